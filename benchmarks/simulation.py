"""Customers a second: qlib beside SimPy, on the same machine in the same run.

    python benchmarks/simulation.py

Each model keeps a record of every customer and reports the mean response time, which must agree
with the exact value before its speed counts.
"""

import os
import random
import time
from collections.abc import Callable, Generator
from functools import partial
from typing import Any

import simpy

from qlib import Exponential, Queue, Table, simulate

UTILIZATION = 0.8
REPEATS = 5

Model = Callable[[int], float]


def qlib_mmm(servers: int, customers: int) -> float:
    queue = Queue(Exponential(rate=UTILIZATION * servers), Exponential(rate=1), servers)
    return simulate(queue, customers=customers, seed=1).measures().response_time


def simpy_mmm(servers: int, customers: int) -> float:
    rng, env = random.Random(1), simpy.Environment()
    desk = simpy.Resource(env, servers)
    records = []

    def customer() -> Generator[Any, None, None]:
        arrival = env.now
        with desk.request() as turn:
            yield turn
            start = env.now
            yield env.timeout(rng.expovariate(1))
        records.append((arrival, start, env.now))

    def source() -> Generator[Any, None, None]:
        for _ in range(customers):
            yield env.timeout(rng.expovariate(UTILIZATION * servers))
            env.process(customer())

    env.process(source())
    env.run()
    return sum(departure - arrival for arrival, _, departure in records) / len(records)


def exact_response(servers: int) -> float:
    blocking = 1.0
    for m in range(1, servers + 1):
        blocking = 1 / (1 + m / (UTILIZATION * servers * blocking))
    p_wait = blocking / (1 - UTILIZATION * (1 - blocking))
    return 1 + p_wait / (servers * (1 - UTILIZATION))


def speed(model: Model, customers: int, exact: float) -> float:
    """Customers a second, in the best of several runs."""
    times = []
    for _ in range(REPEATS):
        began = time.perf_counter()
        answer = model(customers)
        times.append(time.perf_counter() - began)
        if abs(answer / exact - 1) > 0.1:  # about five standard errors of the shortest run
            raise SystemExit(f"{model} gives {answer:.4g}, but the exact answer is {exact:.4g}")
    return customers / min(times)


def main() -> None:
    os.environ["QLIB_PROGRESS"] = "0"
    rows = []
    for servers in (1, 4):
        exact = exact_response(servers)
        ours = speed(partial(qlib_mmm, servers), 1_000_000, exact)
        theirs = speed(partial(simpy_mmm, servers), 200_000, exact)
        rows.append((f"M/M/{servers}", ours, theirs, ours / theirs))
    print(Table(["model", "qlib", "SimPy", "ratio"], rows, title="Customers a second", digits=3))


if __name__ == "__main__":
    main()
