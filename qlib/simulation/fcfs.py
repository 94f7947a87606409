"""First come, first served without an event list.

With unlimited room and nobody giving up, a customer's start depends only on those before them,
so the starts can be worked out in order of arrival.
"""

import math
from collections.abc import Callable
from heapq import heapreplace
from typing import Any

import numpy as np

from qlib._checks import ROUNDING, Floats
from qlib._progress import progress
from qlib.measurement.record import PRESENT, SERVED, Record
from qlib.simulation.customers import Customers

CHUNK = 16_384
"""Customers handled at a time: few enough to stay in the processor's cache."""

Starts = Callable[[Floats, Floats], Floats]


def _one_server() -> Starts:
    """Lindley's recursion, W[i] = max(0, W[i-1] + S[i-1] - gap[i]), for a whole chunk at once.

    Without the max, W would be a running sum. With it, W is the height of that sum above the
    lowest point it has reached.
    """
    free_at = 0.0

    def starts(arrival: Floats, service: Floats) -> Floats:
        nonlocal free_at
        walk = np.empty(len(arrival))
        walk[0] = free_at - arrival[0]
        np.subtract(service[:-1], np.diff(arrival), out=walk[1:])
        np.cumsum(walk, out=walk)
        walk -= np.minimum(np.minimum.accumulate(walk), 0)
        walk += arrival
        free_at = walk[-1] + service[-1]
        return walk

    return starts


def _several_servers(servers: int) -> Starts:
    """Each customer takes the server that is free soonest: the top of a heap of free times."""
    free_at = [0.0] * servers

    def starts(arrival: Floats, service: Floats) -> Floats:
        soonest = [
            heapreplace(free_at, (comes if comes > free_at[0] else free_at[0]) + work)
            for comes, work in zip(arrival.tolist(), service.tolist(), strict=True)
        ]
        return np.maximum(np.fromiter(soonest, float, len(soonest)), arrival)

    return starts


def serve_in_order(customers: Customers, servers: float, until: float, **details: Any) -> Record:
    arrival, service = customers.arrival, customers.service
    start = arrival.copy()
    if servers < len(arrival):
        starts = _one_server() if servers == 1 else _several_servers(int(servers))
        with progress(len(arrival), "Simulating") as report:
            for first in range(0, len(arrival), CHUNK):
                rows = slice(first, first + CHUNK)
                times = starts(arrival[rows], service[rows])
                waits = times - arrival[rows]
                waits *= waits > ROUNDING * times  # a wait that is only rounding is no wait
                start[rows] += waits
                report(first)

    return record_in_order(arrival, start, service, servers, until, rank=customers.rank, **details)


def record_in_order(
    arrival: Floats, start: Floats, service: Floats, servers: float, until: float, **details: Any
) -> Record:
    """The record of services that run unbroken from these starts, cut off at `until`."""
    departure = start + service
    outcome = np.full(len(arrival), SERVED, dtype=np.int8)
    if until < math.inf:
        for times in (start, departure):
            times[times > until * (1 + ROUNDING)] = math.nan
            np.minimum(times, until, out=times)
        outcome[np.isnan(departure)] = PRESENT
    else:
        until = float(departure.max(initial=0))
    return Record(arrival, start, departure, service, outcome, servers, 0.0, until, **details)
