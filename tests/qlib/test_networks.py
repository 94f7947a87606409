import math
from collections import defaultdict
from itertools import pairwise

import numpy as np
import pytest
from helpers.closed import states
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from qlib import (
    CTMC,
    Deterministic,
    Exponential,
    Network,
    QueueingError,
    Replay,
    Station,
    Uniform,
    compare,
    devices,
    simulate,
    solve,
)
from qlib.errors import NoFormula, NoSteadyState, TooLarge
from qlib.randomness.streams import Streams
from qlib.simulation.networks import simulate_network

M = Exponential(rate=1)
THIRD = 1 / 3
ROUTES = {
    "1": {"2": 0.5, "3": 0.5},
    "2": dict.fromkeys("123", THIRD),
    "3": {"1": THIRD, "2": 2 * THIRD},
}
PAIR = Network(
    {"a": Station(Exponential(rate=8)), "b": Station(Exponential(rate=10))},
    {"a": {"b": 0.5}, "b": {"a": 0.25}},
    {"a": Exponential(rate=4), "b": Exponential(rate=5)},
)


def triangle(**changes):
    means = {"1": 1, "2": 0.5, "3": 0.8}
    stations = {name: Station(Exponential(mean=mean)) for name, mean in means.items()}
    return Network(stations | {k[1:]: v for k, v in changes.items()}, ROUTES, population=10)


def series(rate, *stations):
    names = [str(i) for i in range(len(stations))]
    routing = {a: {b: 1} for a, b in pairwise(names)}
    return Network(dict(zip(names, stations, strict=True)), routing, {"0": rate})


def assert_agrees(network, **length):
    """Every row within five standard errors; compare's intervals reach about four."""
    for label, (theory, estimate) in compare(network, **length)._rows.items():
        assert abs(estimate.mean - theory) <= 1.3 * estimate.half_width + 1e-9, label


def test_stages_in_series():
    stages = [Station(Exponential(mean=mean)) for mean in (0.001, 0.01, 0.1, 1)]
    light, heavy = (solve(series(Exponential(rate=r), *stages)).system for r in (0.5, 0.7))
    wanted = (2.116314, 1.058157, 3.451931)
    assert (light.response_time, light.in_system, heavy.response_time) == pytest.approx(
        wanted, abs=5e-7
    )


def test_two_stations_with_feedback():
    result = solve(PAIR)
    assert [result[name].arrival_rate for name in "ab"] == pytest.approx([6, 8])
    assert [result[name].in_system for name in "ab"] == pytest.approx([3, 4])
    assert result.system.response_time == pytest.approx(7 / 9)
    assert_agrees(PAIR, seed=0)


def test_the_closed_triangle():
    result = solve(triangle())
    assert list(triangle().visits().values()) == pytest.approx([1, 1.875, 1.125])
    assert result["1"].throughput == pytest.approx(0.877252, abs=5e-7)
    sizes = [result[name].in_system for name in "123"]
    assert sizes == pytest.approx([3.975414, 3.203548, 2.821038], abs=5e-7)
    assert result.system.response_time == pytest.approx(11.399239, abs=5e-7)


@pytest.mark.parametrize(
    "third",
    [
        Station(Uniform(0.6, 1), discipline="lcfs-pr"),
        Station(Deterministic(1.6), servers=2, discipline="ps"),
        Station(Uniform(0, 6), servers=math.inf),
        Station(Exponential(mean=1.6), servers=2, discipline="random"),
    ],
    ids=lambda station: station.discipline,
)
def test_stations_that_keep_the_product_form(third):
    assert_agrees(triangle(_3=third), customers=12_000, seed=0)


def test_open_stations_that_keep_it():
    stations = [
        Station(Deterministic(0.6), discipline="ps"),
        Station(Exponential(mean=1.2), servers=2, discipline="lcfs"),
        Station(Uniform(0, 4), servers=math.inf),
    ]
    assert_agrees(series(M, *stations), customers=25_000, seed=0)


@st.composite
def closed_networks(draw):
    names = "abc"[: draw(st.integers(2, 3))]
    routing = {}
    for i, name in enumerate(names):
        weights = np.array([draw(st.integers(0, 3)) for _ in names], dtype=float)
        weights[(i + 1) % len(names)] += 1
        routing[name] = dict(zip(names, weights / weights.sum(), strict=True))
    stations = {
        name: Station(
            Exponential(mean=draw(st.floats(0.5, 2))), draw(st.sampled_from([1, 2, math.inf]))
        )
        for name in names
    }
    return Network(
        stations,
        routing,
        population=draw(st.integers(1, 5)),
        reference=draw(st.sampled_from(names)),
    )


@given(closed_networks())
def test_the_product_form_solves_the_networks_markov_chain(network):
    names, all_states = list(network.stations), states(network.population, len(network.stations))
    q, found = np.zeros((len(all_states),) * 2), defaultdict(list)
    for i, state in enumerate(all_states):
        for a, (name, station) in enumerate(network.stations.items()):
            for b, to in enumerate(names if state[a] else []):
                after = [n - (k == a) + (k == b) for k, n in enumerate(state)]
                rate = (
                    min(state[a], station.servers)
                    / station.service.mean
                    * network.routing[name][to]
                )
                q[i, all_states.index(tuple(after))] += rate
                found[to].append((i, rate, after[b] > network.stations[to].servers))
    p, result = CTMC(q - np.diag(q.sum(axis=1)) if q.any() else q).stationary(), solve(network)
    for k, name in enumerate(names):
        for n in range(network.population + 1):
            share = sum(x for x, state in zip(p, all_states, strict=True) if state[k] == n)
            assert result[name].probability(n) == pytest.approx(share)
        flow = sum(p[i] * rate for i, rate, _ in found[name])
        assert result[name].throughput == pytest.approx(flow)
        delayed = sum(p[i] * rate * waits for i, rate, waits in found[name])
        assert result[name].p_wait == pytest.approx(delayed / flow)
    assert result.system.throughput == pytest.approx(result[network.reference].throughput)
    assert devices(result).demands == pytest.approx(network.demands())


@settings(max_examples=12)
@given(closed_networks())
def test_simulation_agrees_on_random_networks(network):
    assert_agrees(network, customers=10_000, seed=0)


@given(
    closed_networks() | st.just(PAIR),
    st.sampled_from([(60, math.inf), (None, 25.0)]),
    st.integers(0, 99),
)
def test_the_fast_path_agrees_with_the_engine(network, stop, seed):
    fast, slow = (simulate_network(network, *stop, Streams(seed), fast=f) for f in (True, False))
    assert fast.moves().rows == slow.moves().rows and fast.until == slow.until
    for one, other in [(fast, slow), *((fast[name], slow[name]) for name in network.stations)]:
        for column in ("arrival", "start", "departure", "waiting_times"):
            assert_allclose(getattr(one, column), getattr(other, column), atol=1e-9)
    assert stop[0] in (None, len(fast.response_times))
    assert_allclose(fast.waiting_times + fast.service_times, fast.response_times)


def test_a_closed_trace_worked_by_hand():
    stations = {"cpu": Station(Deterministic(2)), "disk": Station(Deterministic(3))}
    run = simulate(
        Network(stations, {"cpu": {"disk": 1}, "disk": {"cpu": 1}}, population=2), customers=2
    )
    assert run.moves().rows == (
        (None, "cpu", 0, 0),
        (None, "cpu", 0, 1),
        ("cpu", "disk", 2, 0),
        ("cpu", "disk", 4, 1),
        ("disk", "cpu", 5, 0),
        ("cpu", "disk", 7, 0),
        ("disk", "cpu", 8, 1),
        ("cpu", "disk", 10, 1),
    )
    assert (run.response_times.tolist(), run.waiting_times.tolist()) == ([5, 6], [0, 1])
    assert (run.measures().system.in_system, run.measures()["cpu"].utilization) == (2, 0.8)


def test_a_full_station_loses_a_customer_of_an_open_network():
    stations = Station(Deterministic(1)), Station(Deterministic(2), capacity=1)
    run = simulate(series(Replay([0, 0, 0]), *stations))
    assert run.outcome.tolist() == ["served", "blocked", "served"]
    assert run.departure.tolist() == [3, 2, 5] and run.measures().p_block == pytest.approx(THIRD)
    assert run.measures().in_system == 2


def test_a_full_station_is_skipped_in_a_closed_network():
    stations = {"a": Station(M, capacity=2), "b": Station(Exponential(mean=0.5))}
    run = simulate(
        Network(stations, {"a": {"b": 1}, "b": {"a": 1}}, population=4), until=2e4, seed=0
    )
    # Skipping keeps the product form, cut off at the capacity: weights 1, 2 and 4.
    assert 10 / 7 in run["a"].estimate("in_system", 0.9999)
    assert run.measures().in_system == pytest.approx(4)


def test_a_station_that_nobody_visits():
    network = Network(
        {"a": Station(M), "spare": Station(Uniform(1, 2))}, arrivals={"a": Exponential(rate=0.5)}
    )
    assert solve(network)["spare"].in_system == 0 and solve(network).system.response_time == 2
    assert compare(network, seed=0)["spare: in_system"].agree


def test_the_station_that_breaks_the_theory_is_named():
    with pytest.raises(NoFormula, match=r"'1' serves Uniform.*simulate"):
        solve(triangle(_1=Station(Uniform(0, 2))))
    with pytest.raises(NoFormula, match=r"'2' has a capacity.*'3' chooses by size"):
        solve(triangle(_2=Station(M, capacity=3), _3=Station(M, discipline="sjf")))
    with pytest.raises(NoFormula, match=r"arrivals at '0'.*Poisson"):
        solve(series(Deterministic(2), Station(M)))
    with pytest.raises(NoSteadyState, match=r"at '1', utilization is 2\.00"):
        solve(series(M, Station(Exponential(rate=2)), Station(Exponential(mean=2))))


@pytest.mark.parametrize("stop", [{"customers": 40_000_000}, {"until": 1e12}])
def test_a_run_past_the_limit_is_refused(stop):
    with pytest.raises(TooLarge):
        simulate(triangle(), **stop)


@pytest.mark.parametrize("row", [[1 / 9] * 9, [0.33, 0.56, 0.11]])
def test_rows_that_sum_to_one_but_for_rounding(row):
    names = [f"s{i}" for i in range(len(row))]
    routing = {name: dict(zip(names, row, strict=True)) for name in names}
    visits = Network(dict.fromkeys(names, Station(M)), routing, population=2).visits()
    assert list(visits.values()) == pytest.approx(np.divide(row, row[0]))


LOOP = {"cpu": {"disk": 1}, "disk": {"cpu": 1}}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"routing": LOOP}, "not both"),
        ({"routing": LOOP, "arrivals": {"cpu": M}}, "no way out"),
        ({"routing": {"cpu": {"dsik": 1}}, "population": 1}, "'dsik'.*Did you mean 'disk'"),
        (
            {"routing": {"cpu": {"cpu": 0.5, "disk": 0.6}}, "population": 1},
            r"\['cpu'\] sums to 1\.1",
        ),
        ({"routing": {"cpu": {"disk": 1}}, "population": 1}, r"\['disk'\] sums to 0"),
        ({"routing": {"cpu": {"disk": -1}}, "population": 1}, "is -1"),
        ({"routing": LOOP | {"disk": {"disk": 1}}, "population": 1}, "'disk' never comes"),
        ({"routing": LOOP, "population": 2.5}, "population is 2.5"),
        ({"routing": LOOP, "population": 2, "reference": "tape"}, "'tape'"),
        ({"routing": LOOP, "population": 5}, "hold only 4"),
        ({"arrivals": M}, "dict by station"),
        ({"arrivals": {"cpu": Deterministic(0)}}, "without time passing"),
    ],
)
def test_a_network_that_makes_no_sense_is_refused_when_made(options, message):
    with pytest.raises(QueueingError, match=message):
        Network(dict.fromkeys(["cpu", "disk"], Station(M, capacity=2)), **options)


def test_a_station_refuses_priorities():
    with pytest.raises(QueueingError, match="one class"):
        Station(M, discipline="priority")


def test_the_station_that_is_blamed_is_the_one_whose_line_grows():
    # Unchecked, 2 a minute would reach the doctor. But the scanner sends back only 0.25.
    stations = {
        "doctor": Station(Exponential(rate=1.5)),
        "scanner": Station(Exponential(rate=0.25)),
    }
    clinic = Network(
        stations, {"doctor": {"scanner": 0.5}, "scanner": {"doctor": 1}}, {"doctor": M}
    )
    with pytest.raises(NoSteadyState, match=r"at 'scanner', utilization is 2\.50"):
        solve(clinic)
