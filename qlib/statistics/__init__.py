"""Saying how sure we are of what a simulation or a log shows."""

from qlib.statistics.estimate import Estimate
from qlib.statistics.warmup import mser

__all__ = ["Estimate", "mser"]
