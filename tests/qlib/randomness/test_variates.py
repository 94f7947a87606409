import math
from functools import partial
from itertools import cycle
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from qlib.errors import InvalidInput, TooLarge
from qlib.randomness import Congruential
from qlib.randomness import variates as v

LEVEL = 1e-4
ALMOST_ONE = 1 - 2**-53
uniforms = st.floats(0, 1, exclude_max=True)


def giving(*values):
    return SimpleNamespace(random=cycle(values).__next__)


def draws(method, n):
    rng = np.random.default_rng(3)
    return np.array([method(rng) for _ in range(n)])


def mixture_cdf(x):
    return 0.8 * stats.expon.cdf(x, scale=1) + 0.2 * stats.expon.cdf(x, scale=15)


half_normal = partial(
    v.rejection,
    density=lambda x: math.sqrt(2 / math.pi) * math.exp(-x * x / 2),
    envelope=lambda x: math.sqrt(2 * math.e / math.pi) * math.exp(-x),
    propose=partial(v.exponential, rate=1),
)
CONTINUOUS = {
    "uniform": (partial(v.uniform, low=-2, high=5), stats.uniform(-2, 7).cdf),
    "exponential": (partial(v.exponential, rate=4), stats.expon(scale=0.25).cdf),
    "pareto": (partial(v.pareto, shape=1.5, scale=10), stats.pareto(1.5, scale=10).cdf),
    "erlang": (partial(v.erlang, stages=3, mean=6), stats.gamma(3, scale=2).cdf),
    "hyper": (partial(v.hyperexponential, probabilities=[0.8, 0.2], means=[1, 15]), mixture_cdf),
    "normal": (partial(v.normal, mean=-3, std=2), stats.norm(-3, 2).cdf),
    "rejection": (half_normal, stats.halfnorm.cdf),
}
TABLE = stats.rv_discrete(values=([0, 1, 3], [0.25, 0.5, 0.25]))
COUNTS = {
    "bernoulli": (partial(v.bernoulli, p=0.3), stats.bernoulli(0.3), 8000),
    "discrete": (partial(v.discrete, probabilities=[0.25, 0.5, 0, 0.25]), TABLE, 4000),
    "empirical": (partial(v.empirical, samples=[1, 3, 0, 1]), TABLE, 8000),
    "geometric": (partial(v.geometric, p=0.15), stats.geom(0.15), 8000),
    "search": (partial(v.poisson_by_search, mean=3.5), stats.poisson(3.5), 8000),
    "product": (partial(v.poisson_by_product, mean=3.5), stats.poisson(3.5), 8000),
    "search 1000": (partial(v.poisson_by_search, mean=1000), stats.poisson(1000), 400),
    "product 1000": (partial(v.poisson_by_product, mean=1000), stats.poisson(1000), 400),
}


@pytest.mark.parametrize("name", CONTINUOUS)
def test_a_continuous_method_follows_scipy(name):
    method, cdf = CONTINUOUS[name]
    assert stats.kstest(draws(method, 8000), cdf).pvalue > LEVEL


@pytest.mark.parametrize("name", COUNTS)
def test_a_discrete_method_follows_scipy(name):
    method, exact, n = COUNTS[name]
    cuts = np.unique(exact.ppf(np.linspace(0.05, 0.95, 10)))
    cuts = cuts[exact.cdf(cuts) < 1]
    seen = np.bincount(np.searchsorted(cuts, draws(method, n)), minlength=len(cuts) + 1)
    assert stats.chisquare(seen, n * np.diff([0, *exact.cdf(cuts), 1])).pvalue > LEVEL


@pytest.mark.parametrize("u", [1e-9, 0.013, 0.37, 0.62, 0.9991, 1 - 1e-6])
def test_an_inverse_transform_is_scipys_quantile(u):
    assert v.exponential(giving(u), rate=4) == pytest.approx(stats.expon.ppf(u) / 4, 1e-12, 0)
    assert v.pareto(giving(u), shape=1.5, scale=1) == pytest.approx(stats.pareto.ppf(u, 1.5))
    for p in (1e-6, 0.15, 0.99):
        assert v.geometric(giving(u), p=p) == stats.geom.ppf(u, p)
    for mean in (0.01, 3.5, 745, 746, 1000, 20_000):
        assert v.poisson_by_search(giving(u), mean=mean) == stats.poisson.ppf(u, mean)


def test_a_uniform_of_zero_gives_the_least_value():
    zero = giving(0.0)
    assert str(v.exponential(zero, rate=2)) == "0.0"
    assert v.erlang(zero, stages=3, mean=1) == 0
    assert v.pareto(zero, shape=2, scale=10) == 10
    assert v.geometric(zero, p=0.3) == 1
    assert v.poisson_by_search(zero, mean=1000) == v.poisson_by_product(zero, mean=1000) == 0
    assert v.normal(zero, mean=7) == 7
    assert v.hyperexponential(zero, probabilities=[0, 1], means=[1, 2]) == 0


@pytest.mark.parametrize("u", [0.0, 0.5, ALMOST_ONE])
def test_what_is_certain_always_happens(u):
    source = giving(u)
    assert (v.bernoulli(source, p=0), v.bernoulli(source, p=1)) == (0, 1)
    assert v.geometric(source, p=1) == 1
    assert v.poisson_by_search(source, mean=0) == v.poisson_by_product(source, mean=0) == 0
    assert v.discrete(source, probabilities=[0, 1, 0]) == 1


def test_the_greatest_uniform_stays_in_range():
    top = giving(ALMOST_ONE)
    assert v.discrete(top, probabilities=[0.1] * 10 + [0]) == 9
    assert all(v.empirical(top, samples=range(n)) == n - 1 for n in range(1, 200))
    assert v.exponential(top, rate=1) == pytest.approx(53 * math.log(2))
    assert v.pareto(top, shape=0.01, scale=1) == math.inf
    for mean in (0.1, 4, 30, 1000):
        assert 1e-20 < stats.poisson.sf(v.poisson_by_search(top, mean=mean), mean) < 1e-10


def test_long_products_and_small_chances_survive_rounding():
    assert v.poisson_by_product(giving(0.5), mean=1000) == math.floor(1000 / math.log(2))
    assert v.erlang(giving(0.5), stages=2000, mean=1) == pytest.approx(math.log(2))
    assert v.geometric(giving(0.5), p=1e-20) == pytest.approx(1e20 * math.log(2))


@given(uniforms, uniforms, st.floats(1e-9, 1), st.floats(0, 1500))
def test_a_greater_uniform_never_gives_a_smaller_count(a, b, p, mean):
    low, high = giving(min(a, b)), giving(max(a, b))
    assert 1 <= v.geometric(low, p=p) <= v.geometric(high, p=p)
    assert 0 <= v.poisson_by_search(low, mean=mean) <= v.poisson_by_search(high, mean=mean)


@given(uniforms, st.lists(st.integers(0, 9), min_size=1).filter(any))
def test_an_impossible_value_is_never_drawn(u, weights):
    assert weights[v.discrete(giving(u), probabilities=np.divide(weights, sum(weights)))] > 0


@pytest.mark.parametrize(
    ("method", "parameters", "words"),
    [
        (v.uniform, {"low": 3, "high": 3}, "high is 3"),
        (v.bernoulli, {"p": 30}, "p is 30"),
        (v.discrete, {"probabilities": [0.5, 0.6]}, "1.1"),
        (v.empirical, {"samples": []}, "empty"),
        (v.empirical, {"samples": 4}, "flat list"),
        (v.exponential, {"rate": 0}, "rate is 0"),
        (v.geometric, {"p": 0}, "p is 0"),
        (v.poisson_by_search, {"mean": math.nan}, "mean is nan"),
        (v.poisson_by_product, {"mean": -1}, "mean is -1"),
        (v.erlang, {"stages": 2.5, "mean": 1}, "stages is 2.5"),
        (v.hyperexponential, {"probabilities": [1], "means": [1, 2]}, "2 means"),
        (v.hyperexponential, {"probabilities": [1, 0], "means": [1, 0]}, r"means\[1\] is 0"),
        (v.normal, {"std": -1}, "std is -1"),
    ],
)
def test_nonsense_is_refused_by_name(method, parameters, words):
    with pytest.raises(InvalidInput, match=words):
        method(giving(0.5), **parameters)


def test_a_source_must_give_uniforms():
    with pytest.raises(InvalidInput, match="source is 1"):
        v.exponential(1, rate=2)
    with pytest.raises(InvalidInput, match=r"gave 1\.0"):
        v.exponential(giving(1.0), rate=2)


def test_endless_work_is_refused(monkeypatch):
    with pytest.raises(TooLarge, match="NumPy"):
        v.poisson_by_search(giving(0.5), mean=1e12)
    monkeypatch.setattr(v, "MOST_STEPS", 100)
    with pytest.raises(TooLarge, match="100 proposals"):
        v.rejection(giving(0.0), density=lambda x: 2 * x, envelope=lambda x: 2, propose=v.uniform)


def test_an_envelope_below_the_density_is_refused():
    with pytest.raises(InvalidInput, match=r"density is 1\.8 and the envelope is 1"):
        v.rejection(giving(0.9), density=lambda x: 2 * x, envelope=lambda x: 1, propose=v.uniform)


def test_a_poor_source_spoils_a_method_that_takes_two_uniforms():
    def p_value(multiplier):
        source = Congruential(multiplier=multiplier, modulus=2**31 - 1, seed=12345)
        return stats.kstest([v.normal(source) for _ in range(20_000)], "norm").pvalue

    assert p_value(3) < LEVEL < p_value(16807)
