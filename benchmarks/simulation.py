"""qlib beside SimPy and Ciw in one run, and how qlib's time and memory grow.

    python benchmarks/simulation.py

Each model keeps a record of every visit and reports the mean response time, which must agree
with the exact value before its speed counts.
"""

import os
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from statistics import fmean
from typing import Any

import peers

from qlib import Exponential, Measures, Network, Queue, Station, Table, simulate, solve

UTILIZATION = 0.8
SIZES = (100_000, 1_000_000, 10_000_000)
MEANS, POPULATION = [1, 0.5, 0.8], 10
ROUTING = [[0.0, 1 / 2, 1 / 2], [1 / 3, 1 / 3, 1 / 3], [1 / 3, 2 / 3, 0.0]]
NAMES = "123"

TRIANGLE = Network(
    {name: Station(Exponential(mean=mean)) for name, mean in zip(NAMES, MEANS, strict=True)},
    {a: dict(zip(NAMES, row, strict=True)) for a, row in zip(NAMES, ROUTING, strict=True)},
    population=POPULATION,
)


def mmm(servers: int) -> Queue:
    return Queue(Exponential(rate=UTILIZATION * servers), Exponential(rate=1), servers)


def qlib_queue(servers: int, customers: int) -> float:
    return simulate(mmm(servers), customers=customers, seed=1).measures().response_time


def qlib_engine(customers: int) -> float:
    """M/M/1 again, with a capacity that is never reached but rules out the fast path."""
    queue = replace(mmm(1), capacity=1_000)
    return simulate(queue, customers=customers, seed=1).measures().response_time


def mean_visit(measures: Measures) -> float:
    return POPULATION / sum(measures[name].throughput for name in NAMES)


def qlib_network(until: float) -> float:
    return mean_visit(simulate(TRIANGLE, until=until, seed=1).measures())


def seconds(model: Callable[[Any], float], size: float, exact: float) -> float:
    """The best of three runs."""
    times = []
    for _ in range(3):
        began = time.perf_counter()
        answer = model(size)
        times.append(time.perf_counter() - began)
        if abs(answer / exact - 1) > 0.15:  # about five standard errors of the noisiest run
            raise SystemExit(f"{model} gives {answer:.4g}, but the exact answer is {exact:.4g}")
    return min(times)


def beside_peers() -> Table:
    rows: list[tuple[Any, ...]] = []
    for servers in (1, 4):
        exact, rate = solve(mmm(servers)).response_time, UTILIZATION * servers
        runs = [
            (partial(qlib_queue, servers), 1_000_000),
            (partial(peers.simpy_queue, rate, servers), 100_000),
            (partial(peers.ciw_queue, rate, servers), 100_000),
        ]
        rows.append((f"M/M/{servers}", *(n / seconds(model, n, exact) for model, n in runs)))
    on_engine = 100_000 / seconds(qlib_engine, 100_000, solve(mmm(1)).response_time)
    rows.append(("M/M/1, event engine", on_engine, *rows[0][2:]))

    exact, until = mean_visit(solve(TRIANGLE)), 30_000
    theirs = (peers.simpy_network, peers.ciw_network)
    models: list[Any] = [
        qlib_network,
        *(partial(model, MEANS, ROUTING, POPULATION) for model in theirs),
    ]
    visits = until * POPULATION / exact
    rows.append(("closed network", *(visits / seconds(model, until, exact) for model in models)))
    return Table(
        ["model", "qlib", "SimPy", "Ciw", "× SimPy", "× Ciw"],
        [(name, ours, a, b, ours / a, ours / b) for name, ours, a, b in rows],
        title="Visits a second",
        digits=3,
    )


def growth() -> Table:
    """A short run is too quick to time alone, so each size is repeated up to the longest."""

    def repeated(customers: int) -> float:
        return fmean(qlib_queue(1, customers) for _ in range(SIZES[-1] // customers))

    rows: list[tuple[Any, ...]] = []
    for customers in SIZES:
        taken = seconds(repeated, customers, solve(mmm(1)).response_time) * customers / SIZES[-1]
        factor = taken / rows[-1][1] if rows else None
        tracemalloc.start()
        qlib_queue(1, customers)
        rows.append((customers, taken, factor, tracemalloc.get_traced_memory()[1] / customers))
        tracemalloc.stop()
    headings = ["customers", "seconds", "× the row above", "peak bytes a customer"]
    return Table(headings, rows, title="M/M/1", digits=3)


if __name__ == "__main__":
    os.environ["QLIB_PROGRESS"] = "0"
    print(beside_peers(), growth(), sep="\n\n")
