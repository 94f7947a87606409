import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import signal, stats

from qlib import Exponential, Queue, QueueingError, simulate
from qlib.errors import EstimateWarning
from qlib.statistics import batch_means, normal_interval, t_interval, welch_curve

samples = st.lists(st.integers(-1000, 1000), min_size=2, max_size=40).filter(np.ptp)
confidences = st.floats(0.01, 0.9999)


def ends(estimate):
    """The t quantile is good only to a share of itself, and a half-width here can be millions.

    A tail of 5e-5 is rounded by 2e-12 of itself when it is taken from 1, and SciPy 1.13 finds the
    quantile by a search that is off by up to 3e-11.
    """
    return pytest.approx((estimate.low, estimate.high), abs=1e-9 * estimate.half_width, rel=1e-12)


@given(samples, confidences)
@example([1000, -1000], 0.999)
def test_the_t_interval_is_scipys(values, confidence):
    estimate = t_interval(values, confidence)
    assert tuple(stats.ttest_1samp(values, 0).confidence_interval(confidence)) == ends(estimate)
    assert (estimate.count, estimate.confidence) == (len(values), confidence)


@given(samples, confidences)
def test_the_normal_interval_is_scipys_and_narrower(values, confidence):
    estimate, mean = normal_interval(values, confidence), np.mean(values)
    assert stats.norm.interval(confidence, mean, stats.sem(values)) == ends(estimate)
    assert estimate.half_width < t_interval(values, confidence).half_width


def test_equal_values_give_an_interval_of_no_width():
    assert str(t_interval([0.1] * 7)) == str(batch_means([0.1] * 700)) == "0.1 ± 0"


@pytest.mark.filterwarnings("ignore::qlib.errors.EstimateWarning")
@given(st.integers(2, 30), st.integers(1, 30), st.integers(0, 29))
def test_batch_means_is_the_t_interval_of_the_batches(batches, size, extra):
    values = np.random.default_rng(size).exponential(size=batches * size + extra)
    even = values[: batches * size]
    by_hand = t_interval(even.reshape(batches, size).mean(axis=1), 0.9)
    assert (by_hand.low, by_hand.high) == ends(batch_means(even, batches, 0.9))
    assert batch_means(values, batches).mean == pytest.approx(values.mean())


@pytest.mark.filterwarnings("ignore::qlib.errors.EstimateWarning")
def test_twenty_batches_cover_about_94_percent_where_the_naive_interval_fails():
    queue, batched, naive = Queue(Exponential(rate=0.8), Exponential(rate=1)), [], []
    for seed in range(400):
        times = simulate(queue, customers=100_000, seed=seed).response_times
        batched.append(batch_means(times))
        naive.append(5 in t_interval(times))
    # Three standard errors of a share of 400.
    assert np.mean([5 in estimate for estimate in batched]) == pytest.approx(0.94, abs=0.036)
    assert np.mean([bool(estimate.caution) for estimate in batched]) < 0.02
    assert np.mean(naive) < 0.3


def test_batches_shorter_than_the_memory_get_a_caution():
    slow = signal.lfilter([1], [1, -0.99], np.random.default_rng(0).normal(size=2_000))
    with pytest.warns(EstimateWarning, match="batches are too short") as caught:
        assert "correlation" in batch_means(slow).caution
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("ignore::qlib.errors.EstimateWarning")
@pytest.mark.parametrize(("length", "batches"), [(20, 20), (50, 2), (1_000, 20)])
def test_independent_values_rarely_get_a_caution(length, batches):
    rows = np.random.default_rng(0).normal(size=(500, length))
    assert np.mean([bool(batch_means(row, batches).caution) for row in rows]) < 0.025


@given(st.integers(1, 4), st.integers(0, 5), st.integers(1, 10))
def test_welchs_curve_follows_its_definition(count, window, extra):
    runs = np.random.default_rng(extra).random((count, 2 * window + extra))
    wanted = [
        runs[:, : 2 * i + 1].mean() if i < window else runs[:, i - window : i + window + 1].mean()
        for i in range(window + extra)
    ]
    assert welch_curve(runs, window) == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: t_interval([1]), "length 1"),
        (lambda: t_interval([1, np.nan]), r"values\[1\] is nan"),
        (lambda: t_interval([[1, 2], [3, 4]]), "flat list"),
        (lambda: t_interval([1, 2], 95), "confidence is 95"),
        (lambda: normal_interval([]), "length 0"),
        (lambda: batch_means(range(10)), "at least 20"),
        (lambda: batch_means(range(10), 1), "batches is 1"),
        (lambda: welch_curve([[1, 2], [1]]), r"lengths \[1, 2\]"),
        (lambda: welch_curve([]), "one run or more"),
        (lambda: welch_curve(3), "runs is 3"),
        (lambda: welch_curve([1, 2, 3]), r"runs\[0\]"),
        (lambda: welch_curve([[1, 2, 3, 4]], 2), "window is 2"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(QueueingError, match=message):
        call()
