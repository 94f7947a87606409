"""Arrival times, whether they come from independent gaps or from a process of their own."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from qlib._checks import Floats
from qlib.randomness.distribution import Distribution
from qlib.randomness.families import Deterministic
from qlib.randomness.streams import block_sizes


class ArrivalProcess(ABC):
    """Arrivals that no one distribution of gaps describes, such as those of a rush hour."""

    @abstractmethod
    def _times(self, rng: np.random.Generator, until: float) -> Iterator[Floats]:
        """Successive blocks of ascending times. They may stop once `until` is passed."""

    @property
    @abstractmethod
    def _peak_rate(self) -> float:
        """The most arrivals to expect in a unit of time."""


def arrival_times(
    arrivals: Distribution | ArrivalProcess, rng: np.random.Generator, until: float
) -> Iterator[Floats]:
    """Blocks of ascending times, of which the first is one gap after time 0."""
    if isinstance(arrivals, ArrivalProcess):
        yield from arrivals._times(rng, until)
    elif isinstance(arrivals, Deterministic):
        # Multiply rather than add: a million tenths add up to visibly more than 100,000.
        done = 0
        for size in block_sizes():
            yield arrivals.value * np.arange(done + 1, done + size + 1, dtype=float)
            done += size
    else:
        clock = 0.0
        for gaps in arrivals._blocks(rng):
            times = np.cumsum(gaps)
            times += clock
            clock = times[-1]
            yield times
