import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from qlib import Exponential, Queue, QueueingError, replicate, simulate
from qlib.statistics import antithetic, common_random_numbers, control_variates, t_interval

E = math.e


def variance_of_one(estimate):
    reach = stats.t.ppf((1 + estimate.confidence) / 2, estimate.count - 1)
    return estimate.count * (estimate.half_width / reach) ** 2


def test_antithetic_pairs_have_the_exact_variance():
    estimate = antithetic(lambda u: np.exp(u[0]), 2_000, uniforms=1, confidence=0.9999, seed=1)
    variance, covariance = (E**2 - 1) / 2 - (E - 1) ** 2, E - (E - 1) ** 2
    assert E - 1 in estimate
    # The standard error of this sample variance is 2.4%.
    assert variance_of_one(estimate) == pytest.approx((variance + covariance) / 2, rel=0.1)


def test_antithetic_pairs_cancel_a_sum_and_repeat_a_symmetric_function():
    assert str(antithetic(np.sum, 5, uniforms=(2, 3), seed=1)) == "3 ± 0"
    estimate = antithetic(lambda u: abs(u[0] - 0.5), 2_000, uniforms=1, seed=1)
    assert variance_of_one(estimate) == pytest.approx(1 / 48, rel=0.08)


@given(st.integers(3, 50), st.floats(-3, 3), st.sampled_from([1e-9, 1, 1e9]))
def test_one_control_gives_the_intercept_of_scipys_line(n, known, unit):
    c, noise = np.random.default_rng(n).normal(size=(2, n))
    line = stats.linregress(c - known, 2 * c + noise)
    estimate = control_variates(2 * c + noise, unit * c, unit * known, 0.9)
    assert estimate.mean == pytest.approx(line.intercept)
    assert estimate.half_width == pytest.approx(stats.t.ppf(0.95, n - 2) * line.intercept_stderr)


def test_two_controls_cover_at_the_stated_rate_in_small_normal_samples():
    draws = np.random.default_rng(0).normal(size=(2_000, 3, 6))
    covers = [
        7 in control_variates(7 + 5 * a - b + e, np.column_stack([a + 1, a + b]), [1, 0], 0.8)
        for a, b, e in draws
    ]
    assert np.mean(covers) == pytest.approx(0.8, abs=0.027)  # three standard errors


def test_a_control_gains_what_its_correlation_promises():
    u = np.random.default_rng(0).random(20_000)
    plain, controlled = t_interval(np.exp(u), 0.9999), control_variates(np.exp(u), u, 0.5, 0.9999)
    r_squared = 12 * ((3 - E) / 2) ** 2 / ((E**2 - 1) / 2 - (E - 1) ** 2)
    assert E - 1 in controlled
    gain = (plain.half_width / controlled.half_width) ** 2
    assert gain == pytest.approx(1 / (1 - r_squared), rel=0.05)


def test_common_numbers_give_the_exact_difference_with_the_exact_variance():
    def stay(mean):
        queue = Queue(Exponential(mean=1), Exponential(mean=mean))
        return lambda rng: simulate(queue, customers=1, seed=rng).response_times[0]

    estimate = common_random_numbers(stay(5), stay(4), 1_000, confidence=0.9999, seed=1)
    assert 1 in estimate
    assert variance_of_one(estimate) == pytest.approx(1, rel=0.36)  # and 41 if independent


def test_common_numbers_pair_the_results_of_replicate():
    def child(rng):
        return rng.spawn(1)[0].random() + rng.random()

    alone = t_interval(replicate(child, 20, seed=1))
    assert common_random_numbers(child, lambda rng: 0, 20, seed=1) == alone
    assert str(common_random_numbers(child, child, 20)) == "0 ± 0"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: antithetic(np.sum, 1, uniforms=2), "pairs is 1"),
        (lambda: antithetic(np.sum, 5, uniforms=(2, 0)), "uniforms is 0"),
        (lambda: antithetic(np.sum, 5, uniforms=10**10), "at most"),
        (lambda: antithetic(lambda u: u, 5, uniforms=2), "one finite number"),
        (lambda: control_variates([1, 2], [1, 2], 1), "at least 3"),
        (lambda: control_variates([1, 2, 4], [1, 2], 1), r"shape \(2,\)"),
        (lambda: control_variates([1, 2, 4], [1, 2, None], 1), r"controls\[2\]"),
        (lambda: control_variates([1, 2, 4], [0.1] * 3, 0.1), "constant"),
        (lambda: control_variates(range(5), [(i, 2 * i) for i in range(5)], [1, 2]), "follows"),
        (lambda: common_random_numbers(np.sum, 3, 5), "second is of type int"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(QueueingError, match=message):
        call()
