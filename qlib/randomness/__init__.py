"""Random numbers, and the distributions and processes made from them."""

from qlib.randomness.distribution import Distribution
from qlib.randomness.families import (
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    Gamma,
    HyperExponential,
    LogNormal,
    Pareto,
    Replay,
    Uniform,
)

__all__ = [
    "Deterministic",
    "Distribution",
    "Empirical",
    "Erlang",
    "Exponential",
    "Gamma",
    "HyperExponential",
    "LogNormal",
    "Pareto",
    "Replay",
    "Uniform",
]
