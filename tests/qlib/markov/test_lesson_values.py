"""The figures that lessons 10 and 11 quote, against values found in other ways."""

import numpy as np
import pytest
from scipy import stats

from qlib import DTMC, BirthDeath


@pytest.mark.parametrize(
    ("keep", "stages", "right"), [(0.75, 2, 0.625), (0.75, 4, 0.53125), (0.7, 4, 0.5128)]
)
def test_a_bit_through_noisy_stages(keep, stages, right):
    bit = DTMC([[keep, 1 - keep], [1 - keep, keep]])
    assert bit.n_step(stages)[0, 0] == pytest.approx(right, abs=1e-14)


@pytest.mark.parametrize("top", [60, 3_000])
def test_constant_rates_from_an_empty_start(top):
    empty = BirthDeath([0.5] * top, [1] * top).distribution(0, [1, 5])[:, 0]
    assert empty == pytest.approx([0.726255, 0.549166], abs=5e-7)


def test_a_success_run():
    moves = np.diag([0.9] * 30, 1)
    moves[:-1, 0], moves[-1, -1] = 0.1, 1
    assert DTMC(moves).time_to_absorption(0) == pytest.approx((0.9**-30 - 1) / 0.1, rel=1e-12)


def test_pure_death_is_binomial():
    left = BirthDeath([0] * 4, [0.2, 0.4, 0.6, 0.8]).distribution(4, 4)
    assert left == pytest.approx(stats.binom.pmf(range(5), 4, np.exp(-0.8)), rel=1e-12)


def test_discouraged_arrivals_are_poisson():
    shares = BirthDeath(2 / np.arange(1, 61), [1] * 60).stationary()
    assert shares == pytest.approx(stats.poisson.pmf(range(61), 2), rel=1e-12)
