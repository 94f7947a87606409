"""The little number theory that finding a period needs."""

import math
from collections.abc import Callable, Iterable
from itertools import count

_SMALL = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)


def prime_factors(n: int) -> set[int]:
    """The primes that divide n, for n up to 2⁶⁴."""
    found = {p for p in _SMALL if n % p == 0}
    for p in found:
        while n % p == 0:
            n //= p
    if n == 1:
        return found
    if _is_prime(n):
        return found | {n}
    part = _divisor(n)
    return found | prime_factors(part) | prime_factors(n // part)


def _is_prime(n: int) -> bool:
    """Miller and Rabin's test, for n with no small factor. These bases make it exact to 2⁶⁴."""
    odd, twos = n - 1, 0
    while odd % 2 == 0:
        odd, twos = odd // 2, twos + 1
    return all(
        pow(base, odd, n) == 1 or any(pow(base, odd << i, n) == n - 1 for i in range(twos))
        for base in _SMALL
    )


def _divisor(n: int) -> int:
    """A proper divisor of a composite n, by Pollard's rho method, in about n^¼ steps."""
    shifts, common = count(1), n
    while common == n:
        shift, slow, fast, common = next(shifts), 2, 2, 1
        while common == 1:
            slow = (slow * slow + shift) % n
            fast = ((fast * fast + shift) ** 2 + shift) % n
            common = math.gcd(slow - fast, n)
    return common


def least_period(multiple: int, primes: Iterable[int], repeats: Callable[[int], bool]) -> int:
    """The least t with repeats(t), from a known multiple of it and that multiple's primes."""
    for p in primes:
        while multiple % p == 0 and repeats(multiple // p):
            multiple //= p
    return multiple
