"""Closed networks the slow way, in exact fractions, by listing every state."""

import math
from fractions import Fraction
from itertools import product


def states(population, stations):
    return [s for s in product(range(population + 1), repeat=stations) if sum(s) == population]


def weight(demands, counts, speed):
    """Of one station that holds counts[c] of each class c."""
    mixes = math.prod(
        Fraction(d) ** n / math.factorial(n) for d, n in zip(demands, counts, strict=True)
    )
    return mixes * math.prod(Fraction(j) / speed(j) for j in range(1, sum(counts) + 1))


def enumerate_network(rows, populations, think_times, speeds):
    """G, and each state's probability. A state is by class and then by station, thinking last."""
    columns = [*zip(*rows, strict=True), think_times]
    speeds = [*speeds, lambda n: n]
    weights = {
        state: math.prod(map(weight, columns, zip(*state, strict=True), speeds))
        for state in product(*(states(n, len(columns)) for n in populations))
    }
    g = sum(weights.values())
    return g, {state: w / g for state, w in weights.items()}


def with_servers(servers):
    return [lambda n, m=m: min(n, m) for m in servers]
