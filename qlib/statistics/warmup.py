"""Finding where a run has forgotten how it started."""

import numpy as np
from numpy.typing import ArrayLike

from qlib import _checks


def mser(values: ArrayLike) -> int:
    """How many leading values to drop, by the marginal standard error rule.

    It picks the d that makes  Σ (x[i] - mean of x[d:])² / (n - d)²  over i ≥ d  least, which
    trades the bias of keeping early values against the noise of keeping few. Only d ≤ n/2 is
    tried, so an answer at or near n/2 means that the run never settled.

    >>> mser([0, 1, 5, 6, 5, 6, 5, 6, 5, 6])
    2
    """
    x = _checks.numbers("values", values)
    if len(x) < 2:
        return 0
    x -= x[len(x) // 2 :].mean()  # so that the subtraction below keeps its digits
    kept = np.arange(len(x), 0, -1.0)
    sums, squares = np.cumsum(x[::-1])[::-1], np.cumsum(x[::-1] ** 2)[::-1]
    score = (squares - sums**2 / kept) / kept**2
    return int(score[: min(len(x) // 2, len(x) - 2) + 1].argmin())


def settling_point(values: ArrayLike) -> int:
    """MSER's cut, brought forward to where the values first cross the level that it settles on.

    MSER alone also cuts off a chance excursion that comes early in a settled run. What is left
    then looks calmer than the system is, and an interval made from it covers too rarely.
    """
    x = _checks.numbers("values", values)
    cut = mser(x)
    above = x[:cut] > x[cut:].mean()
    crossings = np.flatnonzero(above[1:] != above[:-1])
    return int(crossings[0]) + 1 if crossings.size else cut
