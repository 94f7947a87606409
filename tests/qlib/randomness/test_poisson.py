import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from qlib import Deterministic, Exponential, Queue, simulate, solve
from qlib.errors import InvalidInput, NoSteadyState, TooLarge
from qlib.randomness import poisson
from qlib.randomness.poisson import VaryingPoisson, by_count, by_gaps

LEVEL = 1e-4


def by_thinning(*, rate, until, seed):
    return VaryingPoisson(lambda t: rate + 0 * t, bound=3 * rate + 1).times(until, seed)


def wave(t):
    return 5 + 4 * np.sin(t)


def first_hour(t):
    return 40 if t < 1 else 0


each_method = pytest.mark.parametrize("method", [by_gaps, by_count, by_thinning])


@each_method
def test_gaps_are_exponential_and_sums_of_them_gamma(method):
    times = method(rate=4, until=5000, seed=1)
    assert stats.kstest(np.diff(times), stats.expon(scale=0.25).cdf).pvalue > LEVEL
    assert stats.kstest(np.diff(times[::3]), stats.gamma(3, scale=0.25).cdf).pvalue > LEVEL


@each_method
def test_the_count_is_poisson_and_the_two_halves_are_uncorrelated(method):
    rng, n = np.random.default_rng(1), 2000
    runs = [method(rate=1.5, until=2, seed=rng) for _ in range(n)]
    early, late = np.array([np.histogram(run, [0, 1, 2])[0] for run in runs]).T
    shares = np.diff([0, *stats.poisson.cdf(range(7), 3), 1])
    assert stats.chisquare(np.bincount(np.minimum(early + late, 7)), n * shares).pvalue > LEVEL
    assert abs(np.corrcoef(early, late)[0, 1]) < 4 / math.sqrt(n)


@each_method
@given(rate=st.just(0) | st.floats(1e-3, 50), until=st.floats(0, 20), seed=st.integers(0, 99))
def test_times_ascend_within_the_stretch(method, rate, until, seed):
    times = method(rate=rate, until=until, seed=seed)
    assert np.all(np.diff([0, *times, until]) >= 0)
    assert rate * until > 0 or not len(times)


def test_a_varying_process_is_steady_on_the_clock_of_its_expected_count():
    times = VaryingPoisson(wave, bound=9).times(4000, seed=1)
    expected = 5 * times + 4 * (1 - np.cos(times))
    assert stats.kstest(np.diff(expected), stats.expon.cdf).pvalue > LEVEL


def test_a_longer_stretch_extends_a_shorter_one():
    process = VaryingPoisson(wave, bound=9)
    for draw in (lambda t: process.times(t, seed=1), lambda t: by_gaps(rate=5, until=t, seed=1)):
        short, long = draw(70), draw(900)
        assert short.tolist() == long[long < 70].tolist()


def test_a_rate_for_one_time_or_for_arrays_gives_the_same():
    def in_place(t):
        t %= 2 * math.pi
        return wave(t)

    rates = (wave, lambda t: 5 + 4 * math.sin(t), in_place, lambda t: np.max([wave(t)]))
    first, *others = (VaryingPoisson(rate, bound=9).times(100, seed=1).tolist() for rate in rates)
    assert others == [first] * 3


def test_the_rate_is_not_asked_beyond_the_end():
    def by_hour(t):
        return [30, 0, 60][int(t)]

    closing = VaryingPoisson(by_hour, bound=60, end=3)
    times = VaryingPoisson(by_hour, bound=60).times(3, seed=1).tolist()
    assert closing.times(seed=1).tolist() == closing.times(1e15, seed=1).tolist() == times
    assert {int(t) for t in times} == {0, 2}


@pytest.mark.parametrize(
    ("rate", "bound", "words"),
    [
        (wave, 8, "above the bound of 8"),
        (wave, 1e-9, "above the bound"),  # with no candidate to show it
        (lambda t: math.inf, 8, "is inf, above"),
        (lambda t: 5 - t, 8, "0 or more"),
        (lambda t: math.nan, 8, "is nan"),
        (lambda t: None, 8, "is None"),
        (lambda t: "5", 8, "must be a number"),
        (lambda t: [1, 2], 8, "must be a number"),
        (5, 8, "function of time"),
        (wave, 0, "bound is 0"),
    ],
)
def test_a_bad_rate_or_bound_is_refused(rate, bound, words):
    with pytest.raises(InvalidInput, match=words):
        VaryingPoisson(rate, bound=bound).times(10, seed=1)


def test_a_rate_may_touch_its_bound_but_for_rounding():
    assert len(VaryingPoisson(lambda t: 0.1 + 0.2, bound=0.3).times(1000, seed=1)) > 200


def test_a_fault_in_the_rate_is_the_users_to_see():
    with pytest.raises(ZeroDivisionError):
        VaryingPoisson(lambda t: 1 / 0, bound=1).times(10)


@each_method
def test_too_long_a_stretch_is_refused(method):
    with pytest.raises(TooLarge, match="limit"):
        method(rate=1e6, until=1e6, seed=1)


def test_a_queue_gets_the_same_customers_by_count_and_by_time():
    queue = Queue(VaryingPoisson(wave, bound=9), Exponential(rate=8))
    timed = simulate(queue, until=200, seed=1)
    counted = simulate(queue, customers=len(timed), seed=1)
    assert timed.arrival.tolist() == counted.arrival.tolist()
    with pytest.raises(NoSteadyState, match="varies with time"):
        solve(queue)
    with pytest.raises(InvalidInput, match="above the bound"):
        simulate(Queue(VaryingPoisson(wave, bound=8), queue.service), customers=100, seed=1)


def test_with_a_server_each_those_present_are_the_latest_arrivals():
    queue = Queue(VaryingPoisson(lambda t: 2000 * t, bound=6000), Deterministic(1), math.inf)
    present = np.isnan(simulate(queue, until=3, seed=1).departure).sum()
    expected = 1000 * (3**2 - 2**2)
    assert abs(present - expected) < 4 * math.sqrt(expected)


def test_a_rate_that_falls_to_zero_for_good_never_hangs():
    open_ended = Queue(VaryingPoisson(first_hour, bound=40), Deterministic(0.01))
    closing = Queue(VaryingPoisson(first_hour, bound=40, end=1), Deterministic(0.01))
    came = simulate(open_ended, until=5, seed=1).arrival.tolist()
    assert simulate(open_ended, customers=10, seed=1).arrival.tolist() == came[:10]
    assert simulate(closing, customers=1000, seed=1).arrival.tolist() == came
    with pytest.raises(InvalidInput, match=r"fallen to 0 for good.*until=.*end="):
        simulate(open_ended, customers=1000, seed=1)


def test_a_class_that_ends_leaves_the_others_coming():
    kinds = {"early": VaryingPoisson(first_hour, bound=40, end=1), "all day": Exponential(rate=5)}
    assert len(simulate(Queue(kinds, Deterministic(0.01)), customers=500, seed=1)) == 500


def test_a_queue_that_nobody_comes_to_is_empty():
    queue = Queue(VaryingPoisson(lambda t: 0, bound=1, end=5), Deterministic(1))
    assert len(simulate(queue, until=9)) == len(simulate(queue, customers=3)) == 0


def test_a_very_loose_bound_meets_the_limit(monkeypatch):
    monkeypatch.setattr(poisson, "MAX_SAMPLE", 10_000)
    with pytest.raises(TooLarge, match="Lower the bound"):
        simulate(Queue(VaryingPoisson(wave, bound=1e4), Deterministic(1)), customers=1000, seed=1)
