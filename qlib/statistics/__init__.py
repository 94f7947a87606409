"""Saying how sure we are of what a simulation or a log shows."""

from qlib.statistics.batches import batch_means
from qlib.statistics.estimate import normal_interval, t_interval
from qlib.statistics.fitting import fit, rank_fits
from qlib.statistics.hypotheses import autocorrelation_test, chi_squared_test, ks_test, runs_test
from qlib.statistics.poisson_check import poisson_check
from qlib.statistics.replications import replicate, replicate_until
from qlib.statistics.variance_reduction import antithetic, common_random_numbers, control_variates
from qlib.statistics.warmup import mser, welch_curve

__all__ = [
    "antithetic",
    "autocorrelation_test",
    "batch_means",
    "chi_squared_test",
    "common_random_numbers",
    "control_variates",
    "fit",
    "ks_test",
    "mser",
    "normal_interval",
    "poisson_check",
    "rank_fits",
    "replicate",
    "replicate_until",
    "runs_test",
    "t_interval",
    "welch_curve",
]
