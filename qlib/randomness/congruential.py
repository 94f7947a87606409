"""Congruential generators: random-looking numbers from remainders.

They are here to be studied, and are far poorer than NumPy's. Each has NumPy's `random` method, so
it can stand wherever a source of uniforms is wanted. The arithmetic is exact.
"""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, overload

import numpy as np

from qlib import _checks
from qlib._checks import Floats
from qlib.errors import InvalidInput, TooLarge
from qlib.randomness._primes import least_period, prime_factors
from qlib.tables import ShownAsTable, Table

MAX_MODULUS = 2**64
MAX_DRAWS = 10_000_000
MAX_LAG = 10_000
MAX_STEPS = 200_000
"""The longest period that is looked for one step at a time."""

_BELOW_ONE = math.nextafter(1.0, 0.0)


def _exact(name: str, value: Any, least: int, most: int, rule: str = "") -> int:
    """A whole number in a range. A float beyond 2⁵³ has already lost its last digits."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        value = _checks.whole(name, value, least)
        if value > 2**53:
            raise InvalidInput(
                f"{name} is {float(value)}: a float that large is not exact. Write it with "
                "integers, as in 2**64 - 59"
            )
    if not least <= int(value) <= most:
        raise InvalidInput(f"{name} is {value}: it must be from {least} to {most}{rule}")
    return int(value)


class _Generator(ABC):
    """Turns a sequence of remainders into uniforms."""

    def __init__(self, modulus: int) -> None:
        self.modulus = _exact("modulus", modulus, 2, MAX_MODULUS, ", which is 2**64")

    def _remainder(self, name: str, value: Any, least: int = 0) -> int:
        return _exact(name, value, least, self.modulus - 1, ", one less than the modulus")

    @abstractmethod
    def _step(self) -> int: ...

    def _steps(self, n: int) -> Iterator[int]:
        n = _checks.whole("n", n, least=0)
        if n > MAX_DRAWS:
            raise TooLarge(
                f"n is {n:,}: one call gives at most {MAX_DRAWS:,} values. Call again for more, "
                "or use numpy.random.default_rng(), which is far faster"
            )
        return (self._step() for _ in range(n))

    def outputs(self, n: int) -> list[int]:
        """The next n whole numbers of the sequence. The seed is not among them."""
        return list(self._steps(n))

    @overload
    def random(self, size: None = None) -> float: ...
    @overload
    def random(self, size: int) -> Floats: ...
    def random(self, size: int | None = None) -> float | Floats:
        """The next output divided by the modulus, or an array of `size` of them, in [0, 1).

        With a large modulus the quotient could round up to 1, and is then kept just below it.
        """
        if size is None:
            return min(self._step() / self.modulus, _BELOW_ONE)
        quotients = np.fromiter((x / self.modulus for x in self._steps(size)), float)
        return np.minimum(quotients, _BELOW_ONE)


@dataclass(frozen=True, repr=False)
class FullPeriod(ShownAsTable):
    """The three conditions for a full period. It counts as true when all of them hold."""

    _reasons: tuple[str, str, str]  # why each fails, or nothing if it holds

    @property
    def failed(self) -> tuple[int, ...]:
        """The numbers of the conditions that fail, counting from 1."""
        return tuple(i for i, reason in enumerate(self._reasons, 1) if reason)

    def __bool__(self) -> bool:
        return not self.failed

    def _table(self) -> Table:
        conditions = (
            "1. c and m have no common factor",
            "2. every prime that divides m divides a − 1",
            "3. if 4 divides m, then 4 divides a − 1",
        )
        verdicts = (f"no: {reason}" if reason else "yes" for reason in self._reasons)
        title = "Full period" if self else "Not a full period"
        return Table(["condition", "holds?"], zip(conditions, verdicts, strict=True), title=title)


class Congruential(_Generator):
    """The generator x ← (a·x + c) mod m, with `multiplier` a, `increment` c and `modulus` m.

    It is called multiplicative when c is 0, and mixed otherwise. `seed` is the first x, and
    `state` the latest. The modulus may be up to 2⁶⁴.

    >>> small = Congruential(multiplier=5, increment=1, modulus=16, seed=0)
    >>> small.outputs(4), small.random(), small.period()
    ([1, 6, 15, 12], 0.8125, 16)
    """

    def __init__(self, *, multiplier: int, increment: int = 0, modulus: int, seed: int = 1) -> None:
        super().__init__(modulus)
        self.multiplier = self._remainder("multiplier", multiplier, least=1)
        self.increment = self._remainder("increment", increment)
        self.state = self._remainder("seed", seed)
        if self.state == self.increment == 0:
            raise InvalidInput(
                "seed is 0 and so is the increment: every output would be 0. Start a "
                "multiplicative generator from 1 or more"
            )

    def _step(self) -> int:
        self.state = (self.multiplier * self.state + self.increment) % self.modulus
        return self.state

    def _after(self, x: int, steps: int) -> int:
        """Where x is so many steps on. Two steps by (a, c) make one step by (a², a·c + c)."""
        a, c, m = self.multiplier, self.increment, self.modulus
        while steps:
            if steps % 2:
                x = (a * x + c) % m
            a, c, steps = a * a % m, (a * c + c) % m, steps // 2
        return x

    def period(self) -> int:
        """The length of the cycle that the sequence is on, or will fall into. Nothing is drawn.

        It divides m·∏(p − 1), over the primes p that divide m. So we start from that number and
        take out every factor that is not needed, which is quick for any modulus.

        >>> Congruential(multiplier=16807, modulus=2**31 - 1).period()
        2147483646
        """
        x = self._after(self.state, 64)  # the way into a cycle has at most log₂ m steps
        primes = prime_factors(self.modulus)
        multiple = self.modulus * math.prod(p - 1 for p in primes)
        primes = primes.union(*(prime_factors(p - 1) for p in primes))
        return least_period(multiple, primes, lambda steps: self._after(x, steps) == x)

    def full_period(self) -> FullPeriod:
        """Whether the period is m, by Hull and Dobell's three conditions, and which of them fail.

        A multiplicative generator always fails the first, since it cannot leave 0.

        >>> Congruential(multiplier=3, increment=1, modulus=16).full_period()
        Not a full period
        condition                                    holds?
        1. c and m have no common factor             yes
        2. every prime that divides m divides a − 1  yes
        3. if 4 divides m, then 4 divides a − 1      no: 4 divides 16 but not 2
        """
        b, c, m = self.multiplier - 1, self.increment, self.modulus
        common = math.gcd(c, m)
        missing = [p for p in prime_factors(m) if b % p]
        return FullPeriod(
            (
                f"{common} divides both {c} and {m}" if common > 1 else "",
                f"{min(missing)} divides {m} but not {b}" if missing else "",
                f"4 divides {m} but not {b}" if m % 4 == 0 and b % 4 else "",
            )
        )

    def __repr__(self) -> str:
        return (
            f"Congruential(multiplier={self.multiplier}, increment={self.increment}, "
            f"modulus={self.modulus}, seed={self.state})"
        )


def randu(seed: int = 1) -> Congruential:
    """RANDU, x ← 65539·x mod 2³¹, whose successive triples all lie on 15 planes.

    An odd seed gives its longest period, 2²⁹.

    >>> randu().outputs(3)
    [65539, 393225, 1769499]
    """
    return Congruential(multiplier=65539, modulus=2**31, seed=seed)


class LaggedAdditive(_Generator):
    """The generator x[n] = (x[n − j] + x[n − k]) mod m, with `lags` (j, k) and j < k.

    `seed` is the first k values, oldest first. If it is one whole number, NumPy's generator makes
    them from it, and the first is 1 so that they share no factor with the modulus.

    >>> fibonacci = LaggedAdditive(lags=(1, 2), modulus=10, seed=[0, 1])
    >>> fibonacci.outputs(8), fibonacci.period()
    ([1, 2, 3, 5, 8, 3, 1, 4], 60)
    """

    def __init__(self, *, lags: Sequence[int], modulus: int, seed: int | Iterable[int] = 1) -> None:
        super().__init__(modulus)
        pair = [_exact("a lag", lag, 1, MAX_LAG) for lag in lags] if np.ndim(lags) == 1 else []
        if len(pair) != 2 or pair[0] == pair[1]:
            raise InvalidInput(f"lags is {lags!r}: give two different lags, such as (24, 55)")
        self.lags = (min(pair), max(pair))
        k = self.lags[1]
        if isinstance(seed, Iterable):
            first = [self._remainder(f"seed[{i}]", x) for i, x in enumerate(seed)]
        else:
            rng = np.random.default_rng(_checks.whole("seed", seed, least=0))
            first = [1, *rng.integers(self.modulus, size=k - 1, dtype=np.uint64).tolist()]
        if len(first) != k or not any(first):
            raise InvalidInput(
                f"seed has {len(first)} values, and {first.count(0)} of them are 0: it needs {k}, "
                "as many as the longer lag, and not all 0. Or give one whole number"
            )
        self._recent = deque(first, maxlen=k)

    def _step(self) -> int:
        j, k = self.lags
        self._recent.append((self._recent[-j] + self._recent[-k]) % self.modulus)
        return self._recent[-1]

    def period(self) -> int:
        """The number of steps after which the last k values come round again. Nothing is drawn.

        If m is a power of 2, some value is odd, and the last bits run through all their 2ᵏ − 1
        patterns, the period is (2ᵏ − 1)·m/2. That is recognized for k up to 64. Any other period
        is found by stepping, and refused if it is over 200,000.

        >>> LaggedAdditive(lags=(24, 55), modulus=2**32).period() == (2**55 - 1) * 2**31
        True
        """
        j, k = self.lags
        m = self.modulus // math.gcd(self.modulus, *self._recent)  # a common factor never goes
        if m.bit_count() == 1 and k <= 64 and _is_primitive(j, k):
            return (2**k - 1) * m // 2
        twin = LaggedAdditive(lags=self.lags, modulus=self.modulus, seed=self._recent)
        for steps in range(1, MAX_STEPS + 1):
            if twin._step() == self._recent[-1] and twin._recent == self._recent:
                return steps
        raise TooLarge(
            f"the period with lags {self.lags} and modulus {self.modulus} is over {MAX_STEPS:,}, "
            "the most that is found by stepping, and qlib has no formula for it. Use a smaller "
            "modulus, or a power of 2 with lags such as (5, 17) or (24, 55)"
        )

    def __repr__(self) -> str:
        return f"LaggedAdditive(lags={self.lags}, modulus={self.modulus})"


def _is_primitive(j: int, k: int) -> bool:
    """Whether z has order 2ᵏ − 1 among polynomials mod 2 with zᵏ = zʲ + 1, held as bits."""

    def times(left: int, right: int) -> int:
        product = 0
        for bit in f"{right:b}":
            product = (product << 1) ^ (left * int(bit))
            if product >> k:
                product ^= (1 << k) | (1 << j) | 1
        return product

    def repeats(steps: int) -> bool:
        power = 1
        for bit in f"{steps:b}":
            power = times(times(power, power), 2 ** int(bit))
        return power == 1

    most = 2**k - 1
    return repeats(most) and least_period(most, prime_factors(most), repeats) == most
