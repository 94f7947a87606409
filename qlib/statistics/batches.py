"""Intervals from one long run, by cutting it into batches that are nearly independent."""

import math

import numpy as np

from qlib._checks import Floats
from qlib.statistics.estimate import Estimate, t_quantile


def batch_sums(values: Floats, batches: int) -> Floats:
    """The sums of `batches` consecutive parts, as equal in length as they can be."""
    return np.add.reduceat(values, np.arange(batches) * len(values) // batches)


def lag_one_correlation(values: Floats) -> float:
    """The correlation of each value with the next, and 0 if the values do not vary."""
    centred = values - values.mean()
    if np.abs(centred).max() <= 1e-9 * np.abs(values).max():
        return 0.0
    return float(centred[1:] @ centred[:-1] / (centred @ centred))


def ratio_interval(tops: Floats, bottoms: Floats, confidence: float) -> Estimate:
    """A t interval for Σ tops / Σ bottoms, from independent batches.

    With equal bottoms this is the usual interval of the batch means. Batches of equal time hold
    unequal numbers of customers, and the ratio weighs them as it should.
    """
    ratio = float(tops.sum() / bottoms.sum())
    residuals = tops - ratio * bottoms
    error = residuals.std(ddof=1) / bottoms.mean() / math.sqrt(len(tops))
    reach = float(t_quantile(confidence, len(tops) - 1) * error)
    return Estimate(ratio, ratio - reach, ratio + reach, confidence)
