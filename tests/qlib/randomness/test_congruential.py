import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qlib.errors import InvalidInput, TooLarge
from qlib.randomness._primes import prime_factors
from qlib.randomness.congruential import Congruential, LaggedAdditive, randu


def cycle_length(step, state):
    seen = {}
    while state not in seen:
        seen[state] = len(seen)
        state = step(state)
    return len(seen) - seen[state]


def test_the_minimal_standard_generator():
    generator = Congruential(multiplier=16807, modulus=2**31 - 1, seed=1)
    assert generator.outputs(10_000)[-1] == 1043618065
    assert generator.period() == 2**31 - 2
    assert generator.state == 1043618065


@pytest.mark.parametrize(
    ("a", "c", "period", "failed"),
    [(5, 1, 16, ()), (3, 1, 8, (3,)), (5, 2, 8, (1,)), (6, 1, 1, (2, 3)), (5, 0, 4, (1,))],
)
def test_modulus_sixteen(a, c, period, failed):
    generator = Congruential(multiplier=a, increment=c, modulus=16)
    assert generator.period() == period
    assert generator.full_period().failed == failed


def test_every_small_generator_against_stepping():
    for m in range(2, 37):
        for a, c in product(range(1, m), range(m)):
            generator = Congruential(multiplier=a, increment=c, modulus=m)
            length = cycle_length(lambda x, a=a, c=c, m=m: (a * x + c) % m, 1)
            assert generator.period() == length
            assert bool(generator.full_period()) == (length == m)


@given(st.integers(2, 5000), st.data())
def test_period_from_any_seed(m, data):
    a, c, seed = (data.draw(st.integers(least, m - 1)) for least in (1, 0, 1))
    generator = Congruential(multiplier=a, increment=c, modulus=m, seed=seed)
    assert generator.period() == cycle_length(lambda x: (a * x + c) % m, seed)


@pytest.mark.parametrize(
    ("a", "c", "m", "period"),
    [
        (6364136223846793005, 1442695040888963407, 2**64, 2**64),
        (6364136223846793005, 0, 2**64, 2**62),  # a mod 8 is 5
        (2, 0, 2**61 - 1, 61),
        (2, 0, 2**64 - 1, 64),
        (2, 1, 2**64, 1),
        (1, 4294967291, 4294967291 * 4294967279, 4294967279),
    ],
)
def test_sixty_four_bit_periods(a, c, m, period):
    assert Congruential(multiplier=a, increment=c, modulus=m).period() == period


@pytest.mark.parametrize(
    "primes",
    [[2**64 - 59], [4294967291] * 2, [149491, 747451, 34233211], [41] * 11, [151, 751, 28351]],
)
def test_hard_numbers_are_factored(primes):
    assert prime_factors(math.prod(primes)) == set(primes)


def test_numpy_integers_do_not_overflow():
    a, m = 6364136223846793005, 2**63 - 25
    generator = Congruential(multiplier=np.int64(a), modulus=np.int64(m), seed=np.int64(1))
    assert generator.outputs(50)[-1] == pow(a, 50, m)


def test_a_uniform_is_never_one():
    falling = Congruential(multiplier=1, increment=2**64 - 1, modulus=2**64, seed=0)
    assert 0.999 < falling.random() < 1
    assert falling.random(5).max() < 1


@pytest.mark.parametrize("make", [randu, lambda: LaggedAdditive(lags=(24, 55), modulus=2**64)])
def test_one_at_a_time_is_the_same_as_an_array(make):
    one, other = make(), make()
    assert [one.random() for _ in range(200)] == [*other.random(120), *other.random(80)]
    assert one.random(0).shape == (0,)


def test_randu_lies_on_fifteen_planes():
    u = randu().random(30_000)
    assert set(9 * u[:-2] - 6 * u[1:-1] + u[2:]) == set(range(-5, 10))
    assert randu().period() == 2**29


@pytest.mark.parametrize("m", [2, 4, 6, 8, 9, 16, 32])
def test_lagged_periods_against_stepping(m):
    for k in range(2, 6 if m in (6, 9) else 8):
        for j, seed in product(range(1, k), [(1,) * k, (0,) * (k - 1) + (m // 2,)]):
            length = cycle_length(lambda s, j=j: (*s[1:], (s[-j] + s[0]) % m), seed)
            assert LaggedAdditive(lags=(j, k), modulus=m, seed=seed).period() == length


def test_lagged_outputs_follow_the_rule():
    generator = LaggedAdditive(lags=(24, 55), modulus=2**64, seed=3)
    assert generator.period() == (2**55 - 1) * 2**63
    x = generator.outputs(300)
    assert all(x[n] == (x[n - 24] + x[n - 55]) % 2**64 for n in range(55, 300))


def test_a_period_out_of_reach_is_refused():
    with pytest.raises(TooLarge, match="200,000"):
        LaggedAdditive(lags=(24, 55), modulus=2**64 - 59).period()
    with pytest.raises(TooLarge, match="10,000,000"):
        randu().random(10**9)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"modulus": 1}, "modulus is 1"),
        ({"modulus": 10**400}, r"2\*\*64"),
        ({"modulus": 2.0**64 - 59}, "not exact"),
        ({"multiplier": 16}, "multiplier is 16"),
        ({"multiplier": 2.5}, "multiplier is 2.5"),
        ({"increment": -1}, "increment is -1"),
        ({"seed": 0}, "every output would be 0"),
        ({"seed": None}, "seed is None"),
    ],
)
def test_nonsense_is_refused(change, words):
    with pytest.raises(InvalidInput, match=words):
        Congruential(**{"multiplier": 5, "modulus": 16} | change)


@pytest.mark.parametrize(
    "change", [{"lags": 3}, {"lags": (2, 2)}, {"lags": (0, 2)}, {"seed": [0, 0]}, {"seed": [1]}]
)
def test_lagged_nonsense_is_refused(change):
    with pytest.raises(InvalidInput, match=r"lag|seed"):
        LaggedAdditive(**{"lags": (1, 2), "modulus": 16} | change)
