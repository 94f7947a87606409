import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import stats

from qlib import Empirical, Erlang, Exponential, Gamma, HyperExponential, LogNormal, Pareto, Uniform
from qlib.errors import InvalidInput, TooLarge, Undetermined
from qlib.plot.fits import qq
from qlib.statistics.fitting import fit, rank_fits

EXPONENTIAL = Exponential(mean=10)
GAMMA = Gamma(shape=2.5, mean=10)
LOGNORMAL = LogNormal(mean=10, cv=1)
HYPER = HyperExponential(probabilities=[0.8, 0.2], means=[3, 38])
OTHERS = [Erlang(stages=3, mean=10), Pareto(shape=2.5, scale=6), Uniform(4, 16)]


def name(value):
    return type(value).__name__ if hasattr(value, "cdf") else None


def assert_nominal(rejections, level):
    error = math.sqrt(level * (1 - level) / len(rejections))
    assert np.mean(rejections) == pytest.approx(level, abs=3 * error)


@pytest.mark.parametrize(
    ("family", "peer", "fixed"),
    [
        (Exponential, stats.expon, {"floc": 0}),
        (Gamma, stats.gamma, {"floc": 0}),
        (LogNormal, stats.lognorm, {"floc": 0}),
        (Pareto, stats.pareto, {"floc": 0}),
        (Uniform, stats.uniform, {}),
    ],
)
def test_the_fit_agrees_with_scipy(family, peer, fixed):
    x = GAMMA.sample(300, seed=1)
    ours, theirs = fit(x, family), peer(*peer.fit(x, **fixed))
    assert ours.distribution.cdf(x) == pytest.approx(theirs.cdf(x), abs=1e-8)
    assert ours.log_likelihood == pytest.approx(theirs.logpdf(x).sum())
    assert ours.distance == pytest.approx(stats.kstest(x, theirs.cdf).statistic)


@pytest.mark.parametrize("shape", [0.3, 1.45, 2.5, 7.6])
def test_the_erlang_fit_is_the_best_of_all_stages(shape):
    x = Gamma(shape=shape, mean=4).sample(200, seed=2)
    best = max(range(1, 30), key=lambda k: stats.gamma.logpdf(x, k, scale=x.mean() / k).sum())
    assert fit(x, Erlang).distribution == Erlang(stages=best, mean=x.mean())


def test_the_hyperexponential_fit_is_where_expectation_maximization_ends():
    x = HYPER.sample(1000, seed=3)
    p, means = HYPER.probabilities, HYPER.means
    for _ in range(300):
        belongs = p / means * np.exp(-x[:, None] / means)
        belongs /= belongs.sum(axis=1, keepdims=True)
        p, means = belongs.mean(axis=0), x @ belongs / belongs.sum(axis=0)
    found = fit(x, HyperExponential)
    assert [*found.distribution.probabilities, *found.distribution.means] == pytest.approx(
        [*p, *means], rel=1e-3
    )
    assert found.aic == pytest.approx(6 - 2 * np.log(found.distribution.pdf(x)).sum())


@pytest.mark.parametrize("truth", [GAMMA, LOGNORMAL, HYPER, *OTHERS[1:]], ids=name)
def test_the_true_family_ranks_first(truth):
    ranking = rank_fits(truth.sample(3000, seed=4))
    assert type(ranking[0].distribution) is type(truth)
    assert [each.aic for each in ranking] == sorted(each.aic for each in ranking)


@pytest.mark.parametrize(
    ("truth", "is_rounded"),
    [(truth, False) for truth in (EXPONENTIAL, GAMMA, LOGNORMAL, HYPER, *OTHERS)]
    + [(truth, True) for truth in (EXPONENTIAL, GAMMA, LOGNORMAL)],
    ids=name,
)
def test_chi_squared_rejects_the_right_family_at_the_nominal_rate(truth, is_rounded):
    rng = np.random.default_rng(5)
    samples = [truth.sample(300, rng) for _ in range(150 if truth is HYPER else 400)]
    fits = [fit(x.round() if is_rounded else x, type(truth)) for x in samples]
    p_values = np.array([each.chi_squared(seed=rng).p_value for each in fits])
    assert_nominal(p_values < 0.05, 0.05)
    assert_nominal(p_values < 0.5, 0.5)  # far more sensitive to a wrong number of degrees


@pytest.mark.parametrize(
    ("truth", "is_rounded"), [(EXPONENTIAL, True), (GAMMA, False), (LOGNORMAL, True)], ids=name
)
def test_the_bootstrap_rejects_the_right_family_at_the_nominal_rate(truth, is_rounded):
    rng = np.random.default_rng(6)
    samples = [truth.sample(150, rng) for _ in range(100)]
    fits = [fit(x.round() if is_rounded else x, type(truth)) for x in samples]
    p_values = np.array([each.ks(20, seed=rng).p_value for each in fits])
    assert_nominal(p_values < 0.05, 1 / 21)
    assert_nominal(p_values < 0.5, 10 / 21)  # a test that ignores the fitting gives about 0.1


def test_the_bootstrap_agrees_with_scipy():
    x = LOGNORMAL.sample(80, seed=7)
    theirs = stats.goodness_of_fit(
        stats.norm, np.log(x), statistic="ks", n_mc_samples=5000, random_state=1
    )
    ours = fit(x, LogNormal).ks(999)
    assert ours.p_value == pytest.approx(theirs.pvalue, abs=4 * math.sqrt(0.25 / 999))


@pytest.mark.parametrize("is_rounded", [False, True])
@pytest.mark.parametrize(
    ("truth", "family"),
    [(GAMMA, Exponential), (LOGNORMAL, Gamma), (EXPONENTIAL, LogNormal), (GAMMA, HyperExponential)],
    ids=name,
)
def test_both_tests_reject_a_wrong_family(truth, family, is_rounded):
    x = truth.sample(1500, seed=8)
    wrong = fit(x.round() if is_rounded else x, family)
    assert wrong.ks(20).rejects()
    assert wrong.chi_squared().rejects(0.01)


def test_zeros_are_kept_and_reported():
    x = EXPONENTIAL.sample(5000, seed=9).round()
    found = fit(x, Gamma)
    assert found.distribution.shape == pytest.approx(1, abs=4 * 1.25 / math.sqrt(5000))
    assert f"Zeros ({np.sum(x == 0)} of them) are fitted as 0.25" in repr(found)
    assert "coarse" not in repr(found)
    assert "coarse" in repr(fit((x / 10).round(), Gamma))


def test_zeros_that_rounding_cannot_explain_count_against_the_fit():
    x = np.append(EXPONENTIAL.sample(400, seed=10), np.zeros(80))
    assert fit(x, Exponential).ks(20).rejects()


def test_an_outlier_leaves_every_likelihood_finite():
    x = np.append(EXPONENTIAL.sample(2000, seed=11), 1e7)
    assert all(math.isfinite(each.aic) for each in rank_fits(x))


@settings(max_examples=30, deadline=None)
@given(
    st.lists(st.integers(0, 500), min_size=5, max_size=40).filter(lambda x: len(set(x)) > 1),
    st.sampled_from([0.001, 60.0]),
)
def test_the_unit_of_time_does_not_matter(values, unit):
    families = [Exponential, Gamma, LogNormal, Pareto, Uniform]
    for family in families:
        one, other = fit(values, family), fit(np.array(values) * unit, family)
        assert other.distribution.ppf(0.5) == pytest.approx(one.distribution.ppf(0.5) * unit)
        assert other.distance == pytest.approx(one.distance)
    assert "<table" in rank_fits(values)._repr_html_()


@pytest.mark.parametrize(
    ("values", "family", "error", "complaint"),
    [
        ([1, 2], Gamma, InvalidInput, "at least 5"),
        ([1, 2, 3, 4, -5], Gamma, InvalidInput, r"values\[4\] is -5"),
        ([1, 2, 3, 4, math.nan], Gamma, InvalidInput, r"values\[4\] is nan"),
        ([3] * 9, Gamma, Undetermined, r"Deterministic\(3\)"),
        ([0] * 9, Gamma, Undetermined, "no spread"),
        ([1e-90, 1, 2, 3, 1e90], LogNormal, InvalidInput, "too wide"),
        (range(9), "gamma", InvalidInput, "no quotes or brackets"),
        (range(9), GAMMA, InvalidInput, "no quotes or brackets"),
        (range(9), Empirical, InvalidInput, "family is Empirical"),
        (np.ones(1_000_001), Gamma, TooLarge, "at most 1,000,000"),
    ],
)
def test_refusals(values, family, error, complaint):
    with pytest.raises(error, match=complaint):
        fit(values, family)


def test_qq_pairs_each_value_with_its_quantile():
    ax = Figure().subplots()
    qq([7, 1, 4, 2], Uniform(0, 8), unit="s", ax=ax)
    assert ax.lines[0].get_xydata().tolist() == [[1, 1], [3, 2], [5, 4], [7, 7]]
    assert ax.get_ylabel() == "Measured value (s)"


def test_qq_thins_only_the_middle_and_owns_up_to_zeros():
    x, ax = EXPONENTIAL.sample(20_000, seed=12).round(), Figure().subplots()
    qq(x, fit(x, Exponential), log=True, ax=ax)
    drawn = ax.lines[0].get_ydata()
    assert len(drawn) <= 600
    assert drawn[-100:].tolist() == sorted(x)[-100:]
    assert ax.texts[0].get_text() == f"zeros not shown: {np.sum(x == 0):,}"
