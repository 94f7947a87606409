import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qlib import Deterministic, Exponential, Queue, Replay, Run, simulate
from qlib.errors import InvalidInput, Undetermined

PAIRS = simulate(Queue(Replay([0, *[1, 4] * 10, 1]), Deterministic(2)))


def test_pairs_of_arrivals_up_to_the_end_of_the_first():
    window = PAIRS.operational(stop=4)
    assert (window.time, window.arrivals, window.completions) == (4, 2, 2)
    assert (window.busy_time, window.job_time) == (4, 5)
    assert (window.in_system, window.response_time, window.service_time) == (1.25, 2.5, 2)


@pytest.mark.parametrize("periods", [1, 2, 7])
def test_pairs_of_arrivals_over_whole_periods(periods):
    window = PAIRS.operational(stop=5 * periods)
    assert (window.in_system, window.response_time, window.throughput) == (1, 2.5, 0.4)
    assert window.response_time - window.service_time == 0.5
    assert PAIRS.measures(stop=5 * periods).waiting_time == 0.5


def test_five_customers_in_ten_seconds():
    window = Run(arrival=[0, 0, 0, 0, 5], departure=[10] * 5).operational()
    assert (window.throughput, window.in_system, window.response_time) == (0.5, 4.5, 9)


def test_a_disk_holds_one_request():
    window = simulate(Queue(Deterministic(0.01), Deterministic(0.01)), until=2).operational(1, 2)
    assert (window.throughput, window.response_time) == pytest.approx((100, 0.01))
    assert window.in_system == pytest.approx(1)


def test_busy_time_in_a_window_and_under_preemption():
    assert Run([1], [1], [9], until=10).operational(5, 10).utilization == 0.8
    arrivals = {"urgent": Replay([5]), "plain": Replay([1])}
    service = {"urgent": Replay([2]), "plain": Replay([6])}
    window = simulate(Queue(arrivals, service, discipline="priority-pr"), until=10).operational()
    assert (window.busy_time, window.service_time, window.job_time) == (8, 4, 10)


@given(
    st.lists(st.tuples(*[st.integers(0, 12)] * 3), min_size=1, max_size=12),
    st.integers(1, 20),
    st.integers(1, 20),
)
def test_the_totals_are_those_counted_one_unit_of_time_at_a_time(rows, start, length):
    arrival, begin, departure = np.cumsum(rows, axis=1).T
    window = Run(arrival, begin, departure, servers=12).operational(start, start + length)
    ticks = range(start, start + length)
    assert window.arrivals == sum(np.sum(arrival == t + 1) for t in ticks)
    assert window.completions == sum(np.sum(departure == t + 1) for t in ticks)
    assert window.busy_time == sum(np.sum((begin <= t) & (t < departure)) for t in ticks)
    assert window.job_time == sum(np.sum((arrival <= t) & (t < departure)) for t in ticks)
    assert window.utilization == pytest.approx(window.busy_time / 12 / length)


@pytest.mark.parametrize("discipline", ["fcfs", "lcfs", "random", "sjf", "srpt", "lcfs-pr", "ps"])
def test_a_drained_run_gives_the_means_over_its_customers(discipline):
    queue = Queue(Exponential(rate=1.7), Exponential(rate=1), servers=2, discipline=discipline)
    run = simulate(queue, customers=300, seed=3)
    whole = run.operational()
    assert whole.response_time == pytest.approx(np.mean(run.departure - run.arrival))
    assert whole.service_time == pytest.approx(run.service_times.mean())
    halves = run.operational(stop=70), run.operational(start=70)
    for name in ("time", "arrivals", "completions", "busy_time", "job_time"):
        assert sum(getattr(half, name) for half in halves) == pytest.approx(getattr(whole, name))


def test_a_window_that_cuts_a_stay_differs_from_the_measures():
    assert PAIRS.operational(stop=3).response_time == 4
    assert PAIRS.measures(stop=3).response_time == 2


def test_what_is_not_determined_is_refused_and_shows_as_a_dash():
    doors = Run(arrival=[0, 1], departure=[2, 4]).operational()
    for name in ("busy_time", "utilization", "service_time"):
        with pytest.raises(Undetermined, match="no start times"):
            getattr(doors, name)
    assert repr(doors).count("–") == 3
    with pytest.raises(Undetermined, match="no departure times"):
        _ = Run(arrival=[0, 1]).operational().throughput
    with pytest.raises(Undetermined, match="nobody completed"):
        _ = PAIRS.operational(stop=1).service_time
    with pytest.raises(Undetermined, match="no length"):
        _ = PAIRS.operational(1, 1).in_system
    with pytest.raises(InvalidInput, match="start is 3"):
        PAIRS.operational(3, 2)


def test_a_wrong_number_of_servers_spoils_only_the_utilization():
    columns = [0, 0], [0, 0], [2, 4]
    assert Run(*columns).operational().service_time == 3
    with pytest.raises(Undetermined, match="servers=2"):
        _ = Run(*columns).operational().utilization
    assert Run(*columns, servers=math.inf).operational().utilization == 0
