import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qlib import Exponential, Queue, QueueingError, Run, simulate
from qlib.errors import Undetermined
from qlib.measurement.ledger import RATIOS, Ledger
from qlib.measurement.measures import MEANINGS

PAIRS = {"arrival": [0, 1, 5, 6], "start": [0, 2, 5, 7], "departure": [2, 4, 7, 9]}


def test_windows_worked_by_hand():
    early, whole = Run(**PAIRS).measures(stop=4), Run(**PAIRS).measures(stop=10)
    assert (early.in_system, early.response_time) == (1.25, 2.5)
    assert (whole.in_system, whole.response_time, whole.waiting_time) == (1, 2.5, 0.5)
    assert (whole.throughput, whole.p_wait, whole.utilization) == (0.4, 0.5, 0.8)
    assert [whole.probability(n) for n in range(4)] == pytest.approx([0.2, 0.6, 0.2, 0])
    assert (whole.in_system_std, whole.response_time_std) == pytest.approx((0.4**0.5, 0.5))
    assert (whole.response_quantile(0.5), whole.response_tail(2), whole.waiting_tail(0)) == (
        2,
        0.5,
        0.5,
    )


def test_utilization_in_a_window():
    run = Run(arrival=[1], start=[1], departure=[9])
    assert run.measures(start=5, stop=10).utilization == 0.8


def test_an_event_on_a_boundary_is_counted_once():
    run = Run(**PAIRS)
    assert (run.measures(0, 5).arrival_rate * 5, run.measures(5, 10).arrival_rate * 5) == (3, 1)


@given(st.sampled_from(["fcfs", "ps", "srpt"]), st.integers(0, 99))
def test_slices_add_up_to_the_whole(discipline, seed):
    queue = Queue(Exponential(rate=1), Exponential(rate=1), capacity=4, discipline=discipline)
    record = simulate(queue, until=60, seed=seed)._record
    edges = np.linspace(0, 60, 8)
    for name in RATIOS:
        slices = Ledger(record, edges).ratio(name)[0]
        singly = [Ledger(record, edges[i : i + 2]).ratio(name)[0][0] for i in range(7)]
        assert slices == pytest.approx(singly, abs=1e-9)
        assert slices.sum() == pytest.approx(Ledger(record, edges[[0, -1]]).ratio(name)[0][0])


@pytest.mark.parametrize(
    ("columns", "determined"),
    [
        ([], {"arrival_rate"}),
        (["service"], {"arrival_rate"}),
        (["start"], {"arrival_rate", "in_queue", "waiting_time", "p_wait"}),
        (["departure"], {"arrival_rate", "throughput", "in_system", "response_time"}),
        (["start", "service"], set(MEANINGS) - {"p_block"}),
        (["departure", "service"], set(MEANINGS) - {"p_block"}),
    ],
)
def test_only_what_the_columns_determine_is_reported(columns, determined):
    given = {name: (PAIRS | {"service": [2] * 4})[name] for name in ["arrival", *columns]}
    partial, full = Run(**given, until=10).measures(), Run(**PAIRS, until=10).measures()
    for name in MEANINGS:
        if name in determined:
            assert getattr(partial, name) == getattr(full, name)
        else:
            with pytest.raises(Undetermined, match=name):
                getattr(partial, name)
    assert repr(partial).count("–") == len(MEANINGS) - len(determined)


def test_unsorted_rows_and_customers_who_never_finished():
    run = Run(arrival=[3, 0, 1], start=[4, 0, None], departure=[None, 4, 2], until=5)
    assert run.outcome.tolist() == ["served", "abandoned", "present"]
    assert (run.measures().in_system, run.measures().in_queue) == (7 / 5, 2 / 5)
    assert run.interarrival_times.tolist() == [1, 2] and run.service_times.tolist() == [4]
    assert run.to_frame()["arrival"].tolist() == [0, 1, 3]


def test_too_few_servers_give_no_utilization():
    measures = Run(arrival=[0, 0], start=[0, 0], departure=[1, 1]).measures()
    with pytest.raises(Undetermined, match="servers=2"):
        _ = measures.utilization


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Run([1, 2], departure=[3, 1]), r"departure\[1\] is 1: .* before arrival"),
        (lambda: Run([1], [3], [2]), "before start"),
        (lambda: Run([1], service=[-1]), "negative"),
        (lambda: Run([1, 2], [1]), "1 entries"),
        (lambda: Run([None]), r"arrival\[0\] is nan"),
        (lambda: Run(["noon"]), "list of numbers"),
        (lambda: Run([4], until=3), "until is 3"),
        (lambda: Run([4], until=5).measures(stop=6), "ends at 5"),
        (lambda: Run([4]).measures(start=3, stop=2), "start is 3"),
        (lambda: Run([4]).measures()["urgent"], "no classes"),
    ],
)
def test_impossible_records_are_refused(make, message):
    with pytest.raises(QueueingError, match=message):
        make()
