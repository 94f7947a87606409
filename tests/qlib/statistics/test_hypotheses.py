import math
from functools import partial
from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

from qlib import Empirical, Exponential, QueueingError
from qlib.randomness.congruential import LaggedAdditive, randu
from qlib.statistics import hypotheses
from qlib.statistics.hypotheses import autocorrelation_test, chi_squared_test, ks_test, runs_test

about_mean = partial(runs_test, kind="mean")
TIMES, COUNTS = Exponential(mean=2), stats.poisson(3)

GOOD = {
    "chi-squared": lambda rng: chi_squared_test(rng.random(500)),
    "chi-squared, times": lambda rng: chi_squared_test(rng.exponential(2, 500), TIMES),
    "chi-squared, counts": lambda rng: chi_squared_test(rng.poisson(3, 100), COUNTS),
    "chi-squared, fitted": lambda rng: chi_squared_test(
        x := rng.exponential(2, 200), Exponential(mean=x.mean()), cells=10, fitted=1
    ),
    "ks": lambda rng: ks_test(rng.exponential(2, 100), TIMES),
    "up-down": lambda rng: runs_test(rng.random(1000)),
    "up-down, ties": lambda rng: runs_test(rng.poisson(1, 1000)),
    "mean": lambda rng: about_mean(rng.random(1000)),
    "mean, skewed": lambda rng: about_mean(rng.lognormal(0, 1.5, 1000)),
    "autocorrelation": lambda rng: autocorrelation_test(rng.random(1000)),
    "autocorrelation, far": lambda rng: autocorrelation_test(rng.exponential(2, 1000), lag=400),
}


@pytest.mark.parametrize("name", GOOD)
def test_a_good_source_is_rejected_at_the_nominal_rate(name):
    rng, trials = np.random.default_rng(1), 1000
    share = np.mean([GOOD[name](rng).rejects() for _ in range(trials)])
    assert abs(share - 0.05) < 3.5 * math.sqrt(0.05 * 0.95 / trials)


@pytest.mark.parametrize("test", [chi_squared_test, ks_test])
def test_the_wrong_distribution_is_rejected(test):
    rng = np.random.default_rng(1)
    assert test(rng.random(5000) ** 1.2).rejects(1e-4)
    assert test(rng.gamma(2, 1, 1000), TIMES).rejects(1e-4)
    assert test(rng.laplace(size=2000), stats.norm(0, math.sqrt(2))).rejects(1e-4)


def test_the_wrong_counts_are_rejected():
    assert chi_squared_test(np.random.default_rng(1).binomial(6, 0.5, 500), COUNTS).rejects(1e-4)


@pytest.mark.parametrize("test", [runs_test, about_mean, autocorrelation_test])
@pytest.mark.parametrize("carry", [0.4, -0.4])
def test_dependence_is_rejected(test, carry):
    noise = np.random.default_rng(1).normal(size=3000)
    assert test(signal.lfilter([1], [1, -carry], noise)).rejects(1e-4)


def test_poor_generators_are_caught():
    assert runs_test(LaggedAdditive(lags=(1, 2), modulus=2**32).random(2000)).rejects(1e-4)
    cubes = (20 * randu().random(150_000)).astype(int).reshape(-1, 3) @ [400, 20, 1]
    assert chi_squared_test(cubes, stats.randint(0, 8000)).rejects(1e-4)


def test_pooling_and_fitted_parameters_against_scipy():
    values = np.repeat(range(9), [2, 6, 14, 9, 8, 6, 3, 1, 1])
    chances = [COUNTS.cdf(1), *COUNTS.pmf([2, 3, 4]), COUNTS.sf(4)]
    wanted = stats.chisquare([8, 14, 9, 8, 11], 50 * np.array(chances), ddof=1)
    finding = chi_squared_test(values, COUNTS, fitted=1)
    assert finding.note.endswith("degrees of freedom: 3")
    assert (finding.statistic, finding.p_value) == pytest.approx(tuple(wanted))


def test_values_on_the_edges_of_cells():
    assert chi_squared_test(np.arange(50) / 50, cells=10).note.endswith("freedom: 9")
    assert chi_squared_test(np.arange(50) / 50, cells=10).statistic == pytest.approx(0)
    listed = [0.5, 2.5, 2.5, 7]
    assert chi_squared_test(listed * 10, Empirical(listed)).statistic == pytest.approx(0)


@given(st.lists(st.floats(0, 20), min_size=1, max_size=30))
def test_pooling_loses_nothing_and_leaves_no_thin_cell(expected):
    observed, pooled = hypotheses._pooled(np.ones(len(expected)), np.array(expected))
    assert observed.sum() == len(expected)
    assert pooled.sum() == pytest.approx(sum(expected))
    assert len(pooled) == 1 or pooled.min() > 4.999


@given(st.lists(st.floats(0, 1), min_size=1, max_size=20))
def test_the_greatest_gap(values):
    n = len(values)
    gap = max(max((i + 1) / n - u, u - i / n) for i, u in enumerate(sorted(values)))
    assert ks_test(values).statistic == pytest.approx(gap)


@pytest.mark.parametrize(
    ("kind", "orders"),
    [
        ("up-down", list(permutations(range(6)))),
        ("mean", [np.isin(range(9), high) for high in combinations(range(9), 3)]),
    ],
)
def test_runs_are_standardized_exactly_over_all_orders(kind, orders, monkeypatch):
    monkeypatch.setattr(hypotheses, "LEAST_VALUES", 2)
    findings = [runs_test(order, kind) for order in orders]
    z = stats.zscore([finding.statistic for finding in findings])
    assert [finding.p_value for finding in findings] == pytest.approx(2 * stats.norm.sf(abs(z)))


def test_autocorrelation_finds_its_own_lag_at_any_scale():
    noise = np.random.default_rng(1).normal(size=20_003)
    echo = 1e-200 * (noise[3:] + noise[:-3])
    assert autocorrelation_test(echo, lag=3).statistic == pytest.approx(0.5, abs=0.03)
    assert autocorrelation_test(echo, lag=2).statistic == pytest.approx(0, abs=0.04)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: chi_squared_test(range(50)), "from 0 to 49"),
        (lambda: chi_squared_test(range(10), TIMES, fitted=1), "more values"),
        (lambda: chi_squared_test(range(50), TIMES, cells=1), "cells is 1"),
        (lambda: chi_squared_test(range(50), stats.poisson(-1)), "median nan"),
        (lambda: ks_test([1, 2], "expon"), "'expon'"),
        (lambda: ks_test([1, 2], COUNTS), "chi_squared_test"),
        (lambda: ks_test([0.1, math.nan]), r"values\[1\]"),
        (lambda: ks_test([0.5]).rejects(5), "level is 5"),
        (lambda: runs_test([1, 2, 3]), "at least 20"),
        (lambda: runs_test([2] * 30), "all 30 values are 2"),
        (lambda: runs_test(range(30), "updown"), "Did you mean 'up-down'"),
        (lambda: autocorrelation_test(range(30), lag=16), "lag is 16"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(QueueingError, match=words):
        call()
