"""The simulators that lesson 06 builds in its own cells, against hand traces and against qlib."""

import ast

import numpy as np
import pytest
from helpers.notebooks import ROOT, read
from hypothesis import given
from hypothesis import strategies as st

from qlib import Deterministic, Queue, Replay, simulate

CUSTOMERS = st.lists(st.tuples(st.integers(0, 4), st.integers(1, 6)), min_size=1, max_size=15)


@pytest.fixture(scope="module")
def lesson():
    """The lesson's imports and definitions, without its labs and experiments."""
    names = {"DEPARTURE": 0, "ARRIVAL": 1}
    for cell in read(ROOT / "notebooks/06-discrete-event-simulation.ipynb").cells:
        for node in ast.parse(cell.source).body if cell.cell_type == "code" else []:
            is_kept = isinstance(node, ast.Import | ast.ImportFrom | ast.ClassDef | ast.FunctionDef)
            if is_kept and not getattr(node, "decorator_list", None):
                exec(ast.unparse(node), names)
    return names


def test_the_trace_by_hand(lesson):
    gaps, services = [0, 2.1, 1.7, 1.1, 2.6], [1.8, 3.1, 1.1, 1.5]
    tally = lesson["single_server"](gaps, services, 6.3, lesson["Tally"]())
    assert (tally.departures, tally.area, tally.total_response) == pytest.approx((3, 8.8, 7.4))


def test_five_cars(lesson):
    run = lesson["car_wash"]([6, 11, 12, 17, 19], [8, 10])
    assert run.departure.tolist() == [14, 21, 22, 31, 30]


def test_the_faster_bay_is_preferred_when_both_finish_together(lesson):
    assert lesson["car_wash"]([0, 6, 9], [8, 10]).departure.tolist() == [8, 16, 17]
    assert lesson["car_wash"]([0, 6, 8, 9], [8, 10]).departure.tolist() == [8, 16, 16, 24]


@given(CUSTOMERS, st.integers(1, 3))
def test_the_impatient_shop_agrees_with_simulate_even_at_ties(lesson, customers, servers):
    gaps, services = zip(*customers, strict=True)
    shop = lesson["ImpatientShop"](gaps, services, servers)
    shop.engine.run()
    run = simulate(Queue(Replay(gaps), Replay(services), servers, patience=Deterministic(3)))
    np.testing.assert_array_equal(shop.record().start, run.start)
    np.testing.assert_array_equal(shop.record().departure, run.departure)
