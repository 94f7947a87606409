"""Finding out from measured times how finely the clock was read."""

import numpy as np

from qlib._checks import Floats


def clock_tick(values: Floats) -> float:
    """The step of the grid that the values lie on, or 0 if they show none.

    It is seen only if some two values are one step apart. If none are, the rounding is too fine
    to matter. Evenly spaced values are taken to be exactly that, and not rounded.

    >>> clock_tick(np.array([120.0, 0.0, 60.0, 60.0, 300.0])), clock_tick(np.sqrt([1, 2, 3, 5]))
    (60.0, 0.0)
    """
    gaps = np.diff(np.sort(values))
    if not gaps.any():
        return 0.0
    # Subtracting one reading from another leaves equal times a hair apart. How fine a hair
    # depends on the readings, which we do not have, so try a coarse one and then a fine one.
    for hair in (1e-2, 1e-5):
        real = gaps[gaps > hair * gaps.mean()]
        steps = np.round(gaps / real[real < 1.5 * real.min()].mean())
        tick = gaps.sum() / steps.sum()
        if np.ptp(steps) > 0 and np.abs(gaps / tick - steps).max() < 0.01:
            return float(tick)
    return 0.0
