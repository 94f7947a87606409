"""The same models in SimPy and in Ciw, written as their users would write them.

Each keeps a record of every visit, and returns the mean response time of a visit.
"""

import random
from collections.abc import Generator
from typing import Any

import ciw
import simpy

Process = Generator[Any, Any, None]
Records = list[tuple[float, float, float]]


def _visit(env: simpy.Environment, desk: simpy.Resource, work: float, records: Records) -> Process:
    arrival = env.now
    with desk.request() as turn:
        yield turn
        start = env.now
        yield env.timeout(work)
    records.append((arrival, start, env.now))


def _mean_response(records: Records) -> float:
    return sum(departure - arrival for arrival, _, departure in records) / len(records)


def simpy_queue(arrival_rate: float, servers: int, customers: int) -> float:
    rng, env = random.Random(1), simpy.Environment()
    desk = simpy.Resource(env, servers)
    records: Records = []

    def source() -> Process:
        for _ in range(customers):
            yield env.timeout(rng.expovariate(arrival_rate))
            env.process(_visit(env, desk, rng.expovariate(1), records))

    env.process(source())
    env.run()
    return _mean_response(records)


def simpy_network(
    means: list[float], routing: list[list[float]], population: int, until: float
) -> float:
    rng, env = random.Random(1), simpy.Environment()
    desks = [simpy.Resource(env) for _ in means]
    records: Records = []

    def customer() -> Process:
        here = 0
        while True:
            yield from _visit(env, desks[here], rng.expovariate(1 / means[here]), records)
            [here] = rng.choices(range(len(means)), routing[here])

    for _ in range(population):
        env.process(customer())
    env.run(until)
    return _mean_response(records)


def _ciw_response(simulation: Any) -> float:
    records = simulation.get_all_records()
    return sum(record.exit_date - record.arrival_date for record in records) / len(records)


def ciw_queue(arrival_rate: float, servers: int, customers: int) -> float:
    ciw.seed(1)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(arrival_rate)],
        service_distributions=[ciw.dists.Exponential(1)],
        number_of_servers=[servers],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_customers(customers)
    return _ciw_response(simulation)


def ciw_network(
    means: list[float], routing: list[list[float]], population: int, until: float
) -> float:
    """Ciw has no closed networks, so everybody arrives in one batch and nobody leaves."""
    ciw.seed(1)
    others = len(means) - 1
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Sequential([0, float("inf")]), *[None] * others],
        batching_distributions=[ciw.dists.Deterministic(population)] * len(means),
        service_distributions=[ciw.dists.Exponential(1 / mean) for mean in means],
        number_of_servers=[1] * len(means),
        routing=routing,
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(until)
    return _ciw_response(simulation)
