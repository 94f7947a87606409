"""Seconds to build and solve a birth-death chain of 100,000 states, given in three ways.

    python benchmarks/chains.py

The chain is M/M/∞ with a load of 50,000, whose products overflow if they are taken directly.
Each answer must agree with the Poisson distribution before its speed counts.
"""

import os
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from qlib import CTMC, BirthDeath, Table

STATES, LOAD = 100_000, 50_000
REPEATS = 3


def measure(solve: Callable[[], NDArray[np.float64]]) -> tuple[float, float]:
    """The best time of several, and the worst relative error in any probability above 1e-100."""
    exact, times = stats.poisson(LOAD).pmf(np.arange(STATES)), []
    for _ in range(REPEATS):
        began = time.process_time()
        p = solve()
        times.append(time.process_time() - began)
    error = abs(p[exact > 1e-100] / exact[exact > 1e-100] - 1).max()
    if not error < 1e-8:
        raise SystemExit(f"a probability is out by a share {error:.2g} of itself")
    return min(times), error


def main() -> None:
    os.environ["QLIB_PROGRESS"] = "0"
    births, deaths = np.full(STATES - 1, LOAD), np.arange(1, STATES)
    Q = BirthDeath(births, deaths).Q
    order = np.random.default_rng(1).permutation(STATES)
    shuffled, back = Q[order][:, order], np.argsort(order)
    ways = {
        "BirthDeath": lambda: BirthDeath(births, deaths).stationary(),
        "sparse CTMC": lambda: CTMC(Q).stationary(),
        "sparse CTMC, states shuffled": lambda: CTMC(shuffled).stationary()[back],
    }
    rows = [(name, *measure(solve)) for name, solve in ways.items()]
    print(Table(["given as", "CPU seconds", "error"], rows, title=f"{STATES:,} states", digits=2))


if __name__ == "__main__":
    main()
