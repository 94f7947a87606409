"""Key to sheet 02, random numbers."""

import math
from collections.abc import Sequence
from itertools import pairwise

from scipy import stats

from course.keys import Choice, Function, Mistake, Number
from qlib.randomness import Congruential, LaggedAdditive

_BY_HAND = Congruential(multiplier=7, increment=4, modulus=30, seed=2).outputs(4)
_PROPOSED = {
    "A": (11, 3, 100),
    "B": (21, 7, 100),
    "C": (31, 7, 90),
    "D": (43, 5, 2**20),
    "E": (61, 11, 360),
    "F": (31, 7, 360),
}
_SHORT = {
    name
    for name, (a, c, m) in _PROPOSED.items()
    if not Congruential(multiplier=a, increment=c, modulus=m).full_period()
}
_COUNTS = [62, 41, 55, 38, 47, 65, 44, 48]
_CHI2 = float(stats.chisquare(_COUNTS).statistic)
_BY_OBSERVED = sum((count - 50) ** 2 / count for count in _COUNTS)
_REJECTIONS = {"P": 26, "Q": 2, "R": 41, "S": 15}
_CHANCE = stats.binom(400, 0.05)
_SUSPECT = {name for name, k in _REJECTIONS.items() if abs(k - _CHANCE.mean()) > 3 * _CHANCE.std()}


def _outputs(a: int, c: int, m: int, seed: int, n: int) -> list[int]:
    return Congruential(multiplier=a, increment=c, modulus=m, seed=seed).outputs(n)


def _uniforms(a: int, c: int, m: int, seed: int, n: int) -> list[float]:
    return [x / m for x in _outputs(a, c, m, seed, n)]


def _in_floats(a: int, c: int, m: int, seed: int, n: int) -> list[float]:
    states = [float(seed)]
    for _ in range(n):
        states.append((a * states[-1] + c) % m)
    return [x / m for x in states[1:]]


def _lagged(j: int, k: int, m: int, seeds: Sequence[int], n: int) -> list[int]:
    return LaggedAdditive(lags=(j, k), modulus=m, seed=seeds).outputs(n)


def _turns(values: Sequence[float]) -> int:
    return sum(a != b for a, b in pairwise(x < y for x, y in pairwise(values)))


def _score(runs: int, n: int, power: float = 0.5) -> tuple[int, float]:
    return runs, (runs - (2 * n - 1) / 3) / math.pow((16 * n - 29) / 90, power)


def _runs(values: Sequence[float]) -> tuple[int, float]:
    return _score(_turns(values) + 1, len(values))


QUESTIONS = [
    Number(
        "generators.by-hand",
        _BY_HAND,
        rel=0,
        hints=[
            "Multiply the seed by 7, add 4, and take off as many 30s as you can.",
            "Each output is the x that goes into the next step. The seed itself is not an output.",
        ],
        mistakes=[
            Mistake([2, *_BY_HAND[:3]], "The seed is x₀. The outputs start one step later."),
            Mistake(
                _outputs(7, 0, 30, 2, 4), "You have left out the increment. Add 4 at every step."
            ),
            Mistake(
                _outputs(7, 28, 30, 2, 4), "Multiply first and add afterwards, not the other way."
            ),
        ],
    ),
    Function(
        "generators.congruential",
        _uniforms,
        cases=[
            (13, 5, 64, 9, 6),
            (48271, 0, 2**31 - 1, 2024, 40),
            (21, 3, 1000, 0, 1),
            (6364136223846793005, 1442695040888963407, 2**64, 42, 25),
        ],
        rel=1e-9,
        hints=[
            "Keep the state x as a whole number. In a loop, update it and then append x / m.",
            "Divide only what you hand out. The state must stay a Python int, which is exact "
            "at any size.",
        ],
        mistakes=[
            Mistake(_outputs, "Those are the states. Divide each by m to get a uniform number."),
            Mistake(
                lambda a, c, m, seed, n: [seed / m, *_uniforms(a, c, m, seed, n - 1)],
                "Your list starts with the seed. Take a step before the first output.",
            ),
            Mistake(
                lambda a, c, m, seed, n: [x / (m - 1) for x in _outputs(a, c, m, seed, n)],
                "Dividing by m − 1 can give exactly 1. Divide by m.",
            ),
            Mistake(
                _in_floats,
                "That is right for a small modulus, but loses digits with a large one. Keep the "
                "state as a Python int, not a float or an entry in an array of floats.",
            ),
        ],
    ),
    Function(
        "generators.lagged",
        _lagged,
        cases=[
            (2, 5, 100, [11, 47, 83, 20, 65], 12),
            (1, 2, 16, [3, 10], 7),
            (3, 7, 2**32, [i**11 % 2**32 for i in range(5, 12)], 60),
            (1, 4, 9, [1, 0, 0, 5], 2),
        ],
        rel=0,
        hints=[
            "Keep one list, which starts as a copy of the seeds, and append each new number to it.",
            "The number j places before the new one is x[-j]. Leave the seeds out of what you "
            "return.",
        ],
        mistakes=[
            Mistake(
                lambda j, k, m, seeds, n: [*seeds, *_lagged(j, k, m, seeds, n)],
                "Your list has the seeds in front. Return only the n new numbers.",
            ),
            Mistake(
                lambda j, k, m, seeds, n: [*seeds, *_lagged(j, k, m, seeds, n)][:n],
                "Your list starts with the seeds. Return the n numbers that come after them.",
            ),
            Mistake(
                lambda j, k, m, seeds, n: _lagged(k - j, k, m, seeds, n),
                "The lag j counts back from the new number, not forward from the oldest.",
            ),
            Mistake(
                lambda j, k, m, seeds, n: _lagged(j, k, m, seeds[::-1], n),
                "The seeds are given oldest first, so the last of them is the most recent.",
            ),
            Mistake(
                lambda j, k, m, seeds, n: [x / m for x in _lagged(j, k, m, seeds, n)],
                "This time, return the whole numbers, without dividing by m.",
            ),
        ],
    ),
    Choice(
        "generators.manual",
        _SHORT,
        options=list(_PROPOSED),
        hints=[
            "The lesson has three conditions. Which one has the manual left out?",
            "The missing condition applies only to some moduli. Find those, and look at a − 1.",
        ],
        mistakes=[
            Mistake(
                set(_PROPOSED) - _SHORT, "Those have a full period. Give the ones that do not."
            ),
            Mistake(
                {name for name, (a, _, _) in _PROPOSED.items() if (a - 1) % 4},
                "4 has to divide a − 1 only when it divides m. Look at each modulus again.",
            ),
            Mistake(
                {"D"},
                "That one falls short, and it is not alone. The missing condition is not only "
                "for powers of 2.",
            ),
        ],
        moral="A rule that is right for most cases can survive in print for a long time.",
    ),
    Number(
        "generators.chi-squared",
        [_CHI2, stats.chi2.sf(_CHI2, 7)],
        hints=[
            "How many of the 400 numbers does each cell expect?",
            "Add up (observed − expected)²/expected over the eight cells.",
            "The p-value is the tail beyond your statistic, which is 1 less the cdf there.",
        ],
        mistakes=[
            Mistake(
                [_CHI2, stats.chi2.sf(_CHI2, 8)],
                "The statistic is right. But the counts must add up to 400, so not all eight are "
                "free to vary.",
            ),
            Mistake(
                [_CHI2, stats.chi2.cdf(_CHI2, 7)],
                "The statistic is right. The p-value is the chance of one at least as large.",
            ),
            Mistake(
                [_CHI2, 2 * stats.chi2.sf(_CHI2, 7)],
                "The statistic is right. Misses either way make it larger, so take only one tail.",
            ),
            Mistake(
                [_BY_OBSERVED, stats.chi2.sf(_BY_OBSERVED, 7)],
                "Divide each squared miss by the expected count, not the observed one.",
            ),
        ],
        moral="That is not rejected at the 5% level, which is not the same as being cleared.",
    ),
    Function(
        "generators.runs",
        _runs,
        cases=[
            ([0.31, 0.62, 0.17, 0.08, 0.55, 0.74, 0.93, 0.41],),
            ([i / 30 for i in range(30)],),
            (_uniforms(48271, 0, 2**31 - 1, 77, 200),),
            (_uniforms(1, 501, 1000, 0, 60),),
        ],
        hints=[
            "Mark each step as up or down. How many marks do n values give?",
            "There is one run to begin with, and one more at each change of mark.",
            "z is the number of runs less its mean, divided by the square root of its variance.",
        ],
        mistakes=[
            Mistake(
                lambda u: _score(_turns(u), len(u)),
                "You have counted the changes of direction. The first run needs no change.",
            ),
            Mistake(
                lambda u: _score(_turns(u) + 1, len(u) - 1),
                "The count is right. In the formulas, n is the number of values, not of steps.",
            ),
            Mistake(
                lambda u: _score(_turns(u) + 1, len(u), power=1),
                "The count is right. Divide by the standard deviation, not the variance.",
            ),
            Mistake(
                lambda u: (_runs(u)[0], abs(_runs(u)[1])),
                "Keep the sign of z. It tells too few runs from too many.",
            ),
        ],
    ),
    Choice(
        "generators.suppliers",
        _SUSPECT,
        options=list(_REJECTIONS),
        hints=[
            "How often does a test at the 5% level reject a perfect generator?",
            "The number of rejections is binomial. Find its mean and standard deviation.",
            "A count can be too far from the mean in either direction.",
        ],
        mistakes=[
            Mistake(
                {"R"},
                "That one is suspect, and so is another. Can a generator pass too often?",
            ),
            Mistake(
                {"P", "R"},
                "Being above the mean is not enough: a good generator often is. Measure each "
                "distance in standard deviations, and look on both sides.",
            ),
            Mistake(
                set(_REJECTIONS),
                "A perfect generator is rejected now and then too. How often, at this level?",
            ),
            Mistake(
                set(_REJECTIONS) - _SUSPECT, "Those behave as a good one would. Give the others."
            ),
        ],
        moral="Numbers that are too even are no more random than numbers that are too lumpy.",
    ),
]
