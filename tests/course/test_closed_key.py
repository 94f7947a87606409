"""Sheet 21's key has a simulator of its own. Here it meets two others."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from course.checking.checker import find_question
from course.commands.closed_network import DISCIPLINES, ROUTING
from course.keys import closed
from qlib import Deterministic, Exponential, Network, Station, Uniform, simulate
from qlib.statistics import t_interval


def network(population, *services):
    stations = {
        q: Station(x, discipline=DISCIPLINES[q]) for q, x in zip("123", services, strict=True)
    }
    return Network(stations, ROUTING, population=population)


def tick_by_tick(population, services, routes, until):
    """The sheet's rules for whole times, with no event list."""
    lines, arrived, left, moves = {1: [], 2: [], 3: []}, [0] * 4, [0] * 4, []

    def join(q, customer):
        lines[q].append([customer, services[q][arrived[q] % len(services[q])]])
        arrived[q] += 1

    for customer in range(population):
        join(1, customer)
    for now in range(1, until + 1):
        done = []
        for q, served in [(1, 0), (2, 0), (3, -1)]:
            if lines[q]:
                lines[q][served][1] -= 1
                if not lines[q][served][1]:
                    done.append((q, lines[q].pop(served)[0]))
        for q, customer in done:
            moves.append((q, routes[q][left[q] % len(routes[q])], now, customer))
            left[q] += 1
            join(moves[-1][1], customer)
    return moves


def lists(options):
    return st.fixed_dictionaries(
        {q: st.lists(st.sampled_from(x), min_size=1, max_size=5) for q, x in options.items()}
    )


@settings(max_examples=100, deadline=None)
@given(
    st.integers(1, 6),
    lists(dict.fromkeys((1, 2, 3), (1, 2, 3, 5))),
    lists({1: (2, 3), 2: (1, 2, 3), 3: (1, 2)}),
    st.integers(0, 50),
)
def test_ties_fall_as_the_rules_say(population, services, routes, until):
    script = population, services, routes, until
    assert closed._trace(*script) == tick_by_tick(*script)


def test_the_key_replays_a_run_of_qlib():
    model = network(5, Uniform(0.5, 1.5), Exponential(mean=0.5), Uniform(0, 2))
    run = simulate(model, until=300, seed=1)
    theirs = [(int(a), int(b), t, who) for a, b, t, who in run.moves().rows if a]
    services = {q: run[str(q)].to_frame()["service"].tolist() for q in (1, 2, 3)}
    routes = {q: [b for a, b, *_ in theirs if a == q] for q in (1, 2, 3)}
    moves = closed._trace(5, services, routes, 300)
    assert np.array(moves) == pytest.approx(np.array(theirs))
    assert sorted(closed._cycle_times(moves)) == pytest.approx(sorted(run.response_times))
    names = ("in_system", "in_system_std", "throughput", "response_time", "response_time_std")
    for q in (1, 2, 3):
        seen = [getattr(run[str(q)].measures(), name) for name in names]
        assert closed._queue_measures(moves, 5, q, 300) == pytest.approx(seen)
    assert tuple(model.visits().values()) == pytest.approx(closed._VISITS)


def test_a_right_long_run_is_far_inside_the_tolerance():
    question = find_question("closed.long-run")
    for population, laws, _ in question.cases:
        runs = [closed._long_run(population, laws, np.random.default_rng(s)) for s in range(12)]
        exact, spread = np.array(closed._theory(population, laws)), np.std(runs, axis=0, ddof=1)
        assert np.all(abs(np.mean(runs, axis=0) - exact) < 4 * spread / np.sqrt(len(runs)))
        # Twelve figures, each missing by 4.5 deviations 7 times in a million.
        assert np.all(np.maximum(question.rel * exact, question.floor) > 4.5 * spread)


def test_a_long_run_with_the_wrong_discipline_is_told_so():
    def service(kind, a, b=None):
        return Exponential(mean=a) if kind == "E" else Uniform(a, b) if a < b else Deterministic(a)

    def by_qlib(population, laws, rng):
        stations = {str(q): Station(service(*law)) for q, law in laws.items()}
        model = Network(stations, ROUTING, population=population)
        seen = simulate(model, until=20_000, seed=rng).measures()
        return [seen["1"].throughput, *(seen[q].in_system for q in "123")]

    assert "order of arrival" in find_question("closed.long-run").judge(by_qlib).message


@pytest.mark.parametrize(("fewest", "jigs"), [(closed._ONE_JIG, 1), (closed._TWO_JIGS, 2)])
def test_the_fewest_pallets_with_jigs(fewest, jigs):
    rng, size, until = np.random.default_rng(1), 200_000, 200_000
    second = rng.uniform(1, 1.3, size) if jigs == 2 else rng.exponential(1.15, size)
    times = [rng.uniform(2, 2.4, size), second, rng.exponential(2, size)]
    services = {q: x.tolist() for q, x in enumerate(times, 1)}
    places = [(2, 3), (1, 2, 3), (1, 2, 2)]
    routes = {q: rng.choice(x, size).tolist() for q, x in enumerate(places, 1)}

    def rate(pallets):
        parts = [t for a, _, t, _ in closed._trace(pallets, services, routes, until) if a == 1]
        return t_interval(np.histogram(parts, 40, (0, until))[0] * 40 / until, 0.99)

    assert rate(fewest - 1).high < 0.33 < rate(fewest).low
