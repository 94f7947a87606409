"""Saying how sure we are of what a simulation or a log shows."""

from qlib.statistics.estimate import Estimate
from qlib.statistics.hypotheses import (
    Finding,
    autocorrelation_test,
    chi_squared_test,
    ks_test,
    runs_test,
)
from qlib.statistics.warmup import mser

__all__ = [
    "Estimate",
    "Finding",
    "autocorrelation_test",
    "chi_squared_test",
    "ks_test",
    "mser",
    "runs_test",
]
