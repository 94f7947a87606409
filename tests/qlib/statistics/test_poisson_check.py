import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from qlib.errors import InvalidInput
from qlib.statistics.poisson_check import poisson_check
from qlib.statistics.rounding import clock_tick


def rejected(times):
    check = poisson_check(times)
    return {name for name, finding in check.findings.items() if finding.rejects(0.05 / 3)}


@pytest.mark.parametrize(
    ("n", "mean_gap", "is_rounded"),
    [(30, 1, False), (2000, 1, False), (300, 10, True), (600, 1.5, True), (1000, 0.1, True)],
)
def test_false_alarms_are_about_one_in_twenty(n, mean_gap, is_rounded):
    rng, trials = np.random.default_rng(n), 600
    alarms = 0
    for _ in range(trials):
        times = rng.random() + rng.exponential(mean_gap, n).cumsum()
        verdict = poisson_check(np.floor(times) if is_rounded else times, seed=rng).looks_poisson
        assert verdict is not None
        alarms += not verdict
    assert alarms / trials == pytest.approx(0.05, abs=3 * math.sqrt(0.05 * 0.95 / trials))


def test_a_rush_is_not_a_steady_rate():
    rng = np.random.default_rng(1)
    times = np.concatenate([rng.uniform(0, 6000, 500), rng.uniform(2000, 3000, 100)])
    assert "steady rate" in rejected(times)
    assert "steady rate" in rejected(times.round())


@pytest.mark.parametrize("shape", [0.5, 2])
def test_gamma_gaps_are_not_exponential(shape):
    times = np.random.default_rng(1).gamma(shape, 10 / shape, 500).cumsum()
    assert "exponential gaps" in rejected(times)
    assert "exponential gaps" in rejected(times.round())


def test_exponential_gaps_that_depend_on_each_other_are_caught():
    noise = np.random.default_rng(1).normal(size=1001)
    gaps = stats.expon.ppf(stats.norm.cdf((noise[1:] - noise[:-1]) / math.sqrt(2)))
    assert rejected(gaps.cumsum()) == {"independence"}


def test_pairs_are_not_mistaken_for_rounding():
    times = np.random.default_rng(1).exponential(30, 200).cumsum().repeat(2)
    assert "exponential gaps" in rejected(times)
    assert "exponential gaps" in rejected(times.round())


@pytest.mark.parametrize("times", [np.arange(500) * 0.1, np.arange(500) // 10])
def test_clockwork_is_steady_and_not_poisson_however_coarse_the_clock(times):
    assert rejected(times) == {"exponential gaps"}


@pytest.mark.parametrize("n", [50, 1500])
def test_the_gap_test_agrees_with_scipy(n):
    times = np.random.default_rng(n).exponential(1, n).cumsum()
    ours = poisson_check(times).findings["exponential gaps"]
    theirs = stats.goodness_of_fit(
        stats.expon,
        np.diff(times)[:-1],
        known_params={"loc": 0},
        statistic="ks",
        n_mc_samples=1999,
        random_state=1,
    )
    assert ours.statistic == pytest.approx(theirs.statistic)
    assert ours.p_value == pytest.approx(theirs.pvalue, abs=4 * math.sqrt(0.25 / 1999))


@pytest.mark.parametrize("times", [[], [3], range(29), [7] * 100, [1, 2, 3] * 50])
def test_too_little_gives_no_verdict_and_says_why(times):
    check = poisson_check(times)
    assert (check.looks_poisson, check.findings) == (None, {})
    assert "No verdict" in repr(check)
    assert check.notes[0] in repr(check)


def test_the_order_the_unit_and_the_origin_do_not_matter():
    times = np.random.default_rng(1).exponential(5, 400).cumsum().round()
    plain, stamps = poisson_check(times), poisson_check(1.7e9 + times[::-1] / 1000)
    assert stamps.findings == plain.findings
    assert "steps of 0.001" in repr(stamps)


def test_a_missing_time_is_refused():
    with pytest.raises(InvalidInput, match=r"arrival_times\[1\] is nan"):
        poisson_check([1, math.nan])


@pytest.mark.parametrize("tick", [1, 60, 0.001, 1 / 60])
def test_the_tick_is_found_in_differences_of_readings(tick):
    readings = 1e5 + tick * np.random.default_rng(1).exponential(8, 300).cumsum().round()
    assert clock_tick(np.diff(readings)) == pytest.approx(tick)


@settings(max_examples=60, deadline=None)
@given(st.lists(st.integers(0, 80) | st.floats(0, 1e6, width=32), min_size=25, max_size=90))
def test_any_times_get_an_answer(times):
    check = poisson_check(times)
    assert all(0 <= finding.p_value <= 1 for finding in check.findings.values())
    assert "<table" in check._repr_html_()
