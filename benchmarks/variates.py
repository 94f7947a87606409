"""A million variates from each qlib distribution, beside NumPy's own sampler.

    python benchmarks/variates.py

The target is at most twice NumPy's CPU time, and the exit status says whether it was met. Each
sample's mean must agree with the distribution's before its speed counts.
"""

import math
import time
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

import qlib

N = 1_000_000
REPEATS = 9
TARGET = 2

Sampler = Callable[[Generator], np.ndarray]

MEASURED = np.linspace(1, 9, 1000)
LISTED = np.linspace(1, 9, N)
CASES: list[tuple[qlib.Distribution, Sampler]] = [
    (qlib.Exponential(mean=2), lambda rng: rng.exponential(2, N)),
    (qlib.Uniform(2, 8), lambda rng: rng.uniform(2, 8, N)),
    (qlib.Erlang(stages=3, mean=6), lambda rng: rng.gamma(3, 2, N)),
    (qlib.Gamma(shape=0.5, mean=1), lambda rng: rng.gamma(0.5, 2, N)),
    (
        qlib.LogNormal(mean=math.exp(0.5), cv=math.sqrt(math.e - 1)),
        lambda rng: rng.lognormal(0, 1, N),
    ),
    (qlib.Pareto(shape=3, scale=1, shifted=True), lambda rng: rng.pareto(3, N)),
    (qlib.Empirical(MEASURED), lambda rng: rng.choice(MEASURED, N)),
    # NumPy has no sampler for the last three, so they meet the plainest NumPy that does the job.
    (
        qlib.HyperExponential(probabilities=[0.9, 0.1], means=[1, 20]),
        lambda rng: rng.exponential(rng.choice([1.0, 20.0], N, p=[0.9, 0.1])),
    ),
    (qlib.Deterministic(2), lambda rng: np.full(N, 2.0)),
    (qlib.Replay(LISTED), lambda rng: LISTED.copy()),
]


def milliseconds(sampler: Sampler, wanted: qlib.Distribution) -> float:
    rng = np.random.default_rng(1)
    began = time.process_time()
    values = sampler(rng)
    spent = time.process_time() - began
    if abs(values.mean() - wanted.mean) > 5 * math.sqrt(wanted.variance / N):
        raise SystemExit(
            f"a sample of {wanted} has mean {values.mean():.5g}, not {wanted.mean:.5g}"
        )
    return 1000 * spent


def race(distribution: qlib.Distribution, plain: Sampler) -> tuple[float, float]:
    """The best time of each. They take turns, so that a busy spell slows both alike."""
    samplers = (lambda rng: distribution.sample(N, seed=rng), plain)
    times = [[milliseconds(sampler, distribution) for sampler in samplers] for _ in range(REPEATS)]
    ours, theirs = np.min(times, axis=0)
    return ours, theirs


def main() -> None:
    rows = []
    for distribution, plain in CASES:
        ours, theirs = race(distribution, plain)
        rows.append((type(distribution).__name__, ours, theirs, ours / theirs if theirs else None))
    title = "CPU milliseconds for a million variates"
    print(qlib.Table(["distribution", "qlib", "NumPy", "ratio"], rows, title=title, digits=3))
    if slow := [name for name, *_, ratio in rows if ratio and ratio > TARGET]:
        raise SystemExit(f"more than {TARGET} times NumPy's time: {', '.join(slow)}")


if __name__ == "__main__":
    main()
