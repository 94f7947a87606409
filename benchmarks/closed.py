"""Time of mva and convolution for 50 single-server stations, as the population grows.

python benchmarks/closed.py
"""

import os
import timeit
from functools import partial

import numpy as np

from qlib import Table, convolution, mva


def main() -> None:
    os.environ["QLIB_PROGRESS"] = "0"
    demands, rows = np.random.default_rng(1).uniform(0.1, 1, 50), []
    for population in (1_000, 10_000, 100_000):
        calls = [partial(method, demands, population) for method in (mva, convolution)]
        one, other = (call().in_system for call in calls)
        if not np.allclose(one, other, rtol=1e-6):
            raise SystemExit(f"the two methods disagree with {population:,} jobs")
        rows.append((population, *(min(timeit.repeat(call, number=1, repeat=3)) for call in calls)))
    print(Table(["jobs", "mva (s)", "convolution (s)"], rows, digits=2))


if __name__ == "__main__":
    main()
