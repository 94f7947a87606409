"""Random numbers, and the distributions and processes made from them."""

from qlib.randomness.congruential import Congruential, LaggedAdditive, randu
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
    "Congruential",
    "Deterministic",
    "Distribution",
    "Empirical",
    "Erlang",
    "Exponential",
    "Gamma",
    "HyperExponential",
    "LaggedAdditive",
    "LogNormal",
    "Pareto",
    "Replay",
    "Uniform",
    "randu",
]
