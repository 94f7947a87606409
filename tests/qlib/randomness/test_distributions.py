import math
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

import qlib
from qlib import (
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    Gamma,
    HyperExponential,
    LogNormal,
    Pareto,
    Queue,
    QueueingError,
    Replay,
    Uniform,
)
from qlib.randomness.distribution import as_distribution

CONTINUOUS = [
    (Exponential(rate=4), stats.expon(scale=0.25).cdf),
    (Uniform(2, 8), stats.uniform(2, 6).cdf),
    (Erlang(stages=3, mean=6), stats.erlang(3, scale=2).cdf),
    (Gamma(shape=0.5, mean=2), stats.chi2(1, scale=2).cdf),
    (LogNormal(mean=math.exp(0.5), cv=math.sqrt(math.e - 1)), stats.lognorm(1).cdf),
    (Pareto(shape=4.5, scale=10), lambda x: 1 - (10 / x) ** 4.5),
    (Pareto(shape=4.5, scale=10, shifted=True), lambda x: 1 - (10 / (x + 10)) ** 4.5),
    (
        HyperExponential(probabilities=[0.9, 0.1], means=[1, 20]),
        lambda x: 0.9 * stats.expon.cdf(x) + 0.1 * stats.expon.cdf(x / 20),
    ),
    (as_distribution("x", stats.weibull_min(2)), lambda x: 1 - np.exp(-(x**2))),
]
each = pytest.mark.parametrize(("ours", "cdf"), CONTINUOUS, ids=[repr(d) for d, _ in CONTINUOUS])


@each
def test_samples_follow_the_distribution(ours, cdf):
    assert stats.kstest(ours.sample(100_000, seed=0), cdf).pvalue > 1e-4


@each
def test_cdf_ppf_pdf_and_moments_agree(ours, cdf):
    q = np.array([1e-3, 0.2, 0.5, 0.9, 0.9999])
    assert cdf(ours.ppf(q)) == pytest.approx(q, rel=1e-9)
    assert ours.cdf(ours.ppf(q)) == pytest.approx(q, rel=1e-9)
    assert ours.cdf(-1) == 0
    mean, square = (
        integrate.quad(lambda x, k=k: x**k * ours.pdf(x), ours.ppf(0), ours.ppf(1))[0]
        for k in (1, 2)
    )
    assert (ours.mean, ours.variance) == pytest.approx((mean, square - mean**2), rel=1e-6)
    assert ours.cv == pytest.approx(math.sqrt(square / mean**2 - 1), rel=1e-6)


def test_heavy_tails_have_infinite_moments():
    heavy = Pareto(shape=1.5, scale=10, shifted=True)
    assert (heavy.mean, heavy.variance, heavy.cv) == (20, math.inf, math.inf)
    assert Pareto(shape=1, scale=1).mean == math.inf


def test_distributions_of_listed_values():
    measured = Empirical([3, 1, 2, 2])
    assert (measured.mean, measured.variance) == (2, 0.5)
    assert measured.ppf([0, 0.25, 0.26, 0.75, 1]).tolist() == [1, 1, 2, 2, 3]
    counts = np.bincount(measured.sample(40_000, seed=0).astype(int))[1:]
    assert stats.chisquare(counts, [10_000, 20_000, 10_000]).pvalue > 1e-4
    assert Deterministic(2).cdf([1.9, 2]).tolist() == [0, 1]
    replay = Replay([0, 2.1, 1.7])
    assert replay.sample(3).tolist() == replay.sample(3).tolist() == [0, 2.1, 1.7]


def test_a_seed_fixes_a_sample_and_a_generator_moves_on():
    times, rng = Exponential(rate=1), np.random.default_rng(5)
    assert times.sample(3, seed=5).tolist() == times.sample(3, seed=rng).tolist()
    assert times.sample(3, seed=5).tolist() != times.sample(3, seed=rng).tolist()


def test_descriptions_are_frozen_values():
    def make(*names):
        return Queue({name: Exponential(rate=1) for name in names}, Empirical([1, 2]))

    queue = make("a", "b")
    assert queue == pickle.loads(pickle.dumps(queue)) == make("a", "b") != make("b", "a")
    assert hash(queue) == hash(make("a", "b"))
    with pytest.raises(AttributeError):
        queue.service.mean = 3
    with pytest.raises(TypeError):
        queue.arrivals["c"] = 3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("Exponential(0.2)", r"Exponential\(rate=0.2\).*Exponential\(mean=0.2\)"),
        ("Exponential()", "exactly one"),
        ("Exponential(rate=1, mean=1)", "exactly one"),
        ("Exponential(rate=-1)", "rate is -1"),
        ("Exponential(rate=0)", "rate is 0"),
        ("Exponential(rate=float('nan'))", "rate is nan"),
        ("Exponential(rate=float('inf'))", "rate is inf"),
        ("Exponential(mean='2')", "mean is '2'"),
        ("Uniform(3, 3)", "high is 3"),
        ("Uniform(-1, 3)", "low is -1"),
        ("Erlang(stages=2.5, mean=1)", "stages is 2.5"),
        ("HyperExponential(probabilities=[0.5, 0.6], means=[1, 2])", "is 1.1"),
        ("HyperExponential(probabilities=[1], means=[1, 2])", "1 probabilities and 2 means"),
        ("Empirical([])", "empty"),
        ("Empirical([1, -2])", r"samples\[1\] is -2"),
        ("Replay([1]).sample(2)", "ends after 1"),
        ("Deterministic(1).pdf(1)", "no density"),
        ("Exponential(rate=1).ppf(95)", "q is 95"),
        ("Exponential(rate=1).sample(1e12)", "at most"),
        ("Exponential(rate=1).sample(1, seed=-1)", "seed is -1"),
    ],
)
def test_nonsense_is_refused_by_name(call, message):
    with pytest.raises(QueueingError, match=message):
        eval(call, vars(qlib).copy())
