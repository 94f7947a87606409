import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qlib.errors import EstimateWarning, InvalidInput, TooLarge, Undetermined
from qlib.studies.intersection import (
    DIRECTIONS,
    exact_wait,
    replay_intersection,
    simulate_intersection,
)

SURE = 0.9999
VALUES = [(10, 0.2, 0.2, 2.34155), (10, 0.05, 0.05, 1.12966), (20, 0.4, 0.04, 3.90365)]
N, S, E, W = DIRECTIONS


def waits(cars, min_green, **lights):
    return replay_intersection(cars, min_green=min_green, **lights).waiting_times.tolist()


@pytest.mark.parametrize(("t", "a", "b", "wait"), VALUES)
def test_formula_and_simulation_give_the_known_values_on_both_streets(t, a, b, wait):
    rates = (0.7 * a, 0.3 * a, 0.5 * b, 0.5 * b)
    assert exact_wait(rates, min_green=t) == pytest.approx(wait, abs=5e-6)
    run = simulate_intersection(rates, min_green=t, until=100_000 / (a + b), seed=1)
    for part in (run, run["north"], run["west"]):
        estimate = part.estimate(confidence=SURE)
        assert wait in estimate
        assert estimate.half_width < 0.12 * wait


@pytest.mark.parametrize(("left_share", "limit"), [(0, 1 / 4), (0.3, 9 / 8), (1, 1 / 4)])
def test_heavy_traffic_limits(left_share, limit):
    run = simulate_intersection([2] * 4, left_share=left_share, min_green=10, until=8_000, seed=2)
    assert run.waiting_time == pytest.approx(10 * limit, abs=5 * 10 / math.sqrt(len(run)))
    assert exact_wait([1e6] * 4, min_green=10) == 2.5


def test_one_lane_with_a_headway_is_md1():
    run = simulate_intersection([0.25, 0, 0, 0], min_green=10, headway=2, until=200_000, seed=3)
    assert 0.5 * 2 / (2 * (1 - 0.5)) in run.estimate(confidence=SURE)


def test_a_trace_worked_by_hand():
    cars = [(2, N, "through"), (4, E, "through"), (7, S, "left"), (13, W, "through")]
    cars += [(16, N, "through"), (47, W, "left"), (52, S, "through")]
    run = replay_intersection(cars, min_green=10)
    assert run.waiting_times.tolist() == [0, 6, 13, 0, 14, 0, 5]
    greens = ((1, 0, 10), (3, 10, 20), (0, 20, 30), (1, 30, 47), (2, 47, 57), (1, 57, math.inf))
    assert run.greens == greens
    assert (run["south"].waiting_time, run["left"].waiting_time) == (9, 6.5)
    assert waits(cars[::-1], 10) == [5, 0, 14, 0, 13, 6, 0]


def test_a_trace_with_headway_and_clearance_worked_by_hand():
    # East-west left has green from 5, rests from 9 to 9.5, and has it again from 15.5.
    cars = [(1, E, "left")] * 4 + [(2, W, "left"), (9.5, N, "left")]
    assert waits(cars, 4, headway=2, clearance=1) == [4, 6, 8, 14.5, 3, 1]


def test_the_next_phase_is_chosen_when_the_clearance_ends():
    assert waits([(1, N, "left"), (8, E, "left")], 5, clearance=3) == [15, 0]


def test_the_lights_change_last_at_any_instant():
    assert waits([(1, E, "left"), (5, S, "through")], 5) == [4, 0]
    assert waits([(7, E, "left"), (7, N, "through")], 5) == [0, 0]
    assert waits([(7, N, "left"), (7, E, "left")], 5) == [5, 0]


def test_rounding_does_not_cost_the_last_car_its_green():
    cars = [(0, N, "through")] * 4 + [(0, E, "left")]
    assert waits(cars, 0.3, headway=0.1) == pytest.approx([0, 0.1, 0.2, 0.3, 0.3])


@settings(deadline=None, max_examples=60)
@given(
    st.lists(
        st.tuples(
            st.floats(0, 100), st.sampled_from(DIRECTIONS), st.sampled_from(["left", "through"])
        ),
        max_size=30,
    ),
    st.floats(3, 20),
    st.floats(0, 3),
    st.floats(0, 5),
)
def test_every_car_leaves_on_its_green_and_keeps_its_distance(cars, green, headway, clearance):
    run = replay_intersection(cars, min_green=green, headway=headway, clearance=clearance)
    assert (run.waiting_times >= 0).all()
    for phase, time in zip(run.phase, run.departure, strict=True):
        assert any(g.phase == phase and g.start <= time <= g.end for g in run.greens)
    for lane in (run[name][turn] for name in DIRECTIONS for turn in ("left", "through")):
        assert (np.diff(np.sort(lane.departure)) >= headway - 1e-8).all()
    for g in run.greens[1:]:
        assert g.start in run.departure[run.phase == g.phase]


def test_no_cars_at_all():
    empty = simulate_intersection([0] * 4, min_green=10, until=100, seed=1)
    for run in (empty, replay_intersection([], min_green=10)):
        assert (len(run), run.greens) == (0, ((1, 0, math.inf),))
        assert repr(run).splitlines()[-1].split() == ["all", "0", "–", "–", "–"]
        with pytest.raises(Undetermined, match="0 cars"):
            _ = run.waiting_time
        with pytest.raises(Undetermined, match="0 cars"):
            run.estimate()
    with pytest.raises(Undetermined, match="all 0"):
        exact_wait([0] * 4, min_green=10)


def test_no_cars_from_one_direction_or_one_street():
    run = simulate_intersection([0.2, 0, 0.1, 0.1], min_green=10, until=50_000, seed=4)
    assert len(run["south"]) == 0
    assert 2.34155 in run.estimate(confidence=SURE)
    alone = simulate_intersection([0.2, 0.1, 0, 0], min_green=10, until=1_000, seed=4)
    assert alone.waiting_time == exact_wait([0.2, 0.1, 0, 0], min_green=10) == 0


def test_one_seed_gives_the_same_cars_at_every_setting():
    shared = {"left_share": 0.3, "until": 500, "seed": 5}
    one = simulate_intersection([0.1] * 4, min_green=5, **shared)
    other = simulate_intersection([0.1] * 4, min_green=20, headway=2, clearance=3, **shared)
    assert np.array_equal(one.arrival, other.arrival)
    assert np.array_equal(one.phase, other.phase)


def test_an_overloaded_junction_drains_and_its_estimate_warns():
    run = simulate_intersection([0.3] * 4, min_green=4, headway=2, clearance=5, until=3_000, seed=6)
    assert run.arrival.max() <= 3_000 < 5_000 < run.departure.max()
    with pytest.warns(EstimateWarning, match="no steady state"):
        assert run.estimate().caution


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"rates": 0.1}, "four numbers"),
        ({"rates": [0.1] * 3}, "four numbers"),
        ({"rates": [0.1, -1, 0, 0]}, "from the south is -1"),
        ({"left_share": 30}, "left_share is 30"),
        ({"min_green": 0}, "min_green is 0"),
        ({"headway": 11}, "at least one headway"),
        ({"clearance": math.nan}, "clearance is nan"),
        ({"until": math.inf}, "until is inf"),
    ],
)
def test_nonsense_is_refused_by_name(change, words):
    with pytest.raises(InvalidInput, match=words):
        simulate_intersection(**{"rates": [0.1] * 4, "min_green": 10, "until": 10} | change)


def test_other_refusals():
    with pytest.raises(TooLarge, match="5,000,000"):
        simulate_intersection([1] * 4, min_green=10, until=1e7)
    for cars, words in [(3, "list of cars"), ([(1, N)], r"cars\[0\]"), ([(1, N, "right")], "turn")]:
        with pytest.raises(InvalidInput, match=words):
            replay_intersection(cars, min_green=5)
    with pytest.raises(InvalidInput, match="Did you mean 'north'"):
        replay_intersection([], min_green=5)["North"]
