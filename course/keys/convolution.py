"""Key to sheet 19, convolution."""

import math
from typing import Any

import numpy as np

from course.keys import Choice, Function, Mistake, Number
from qlib import convolution

_PROCESSOR = [6, 10, 6]
_ONE_VISIT = [3, 10, 6]
_SLOW_MEMORY = [12, 10, 6]
_BANKED = convolution(_SLOW_MEMORY, 10, speeds={0: [1, 1.5, 1.75]})
_MIX = 20 * np.array([0.25 * 2, 0.45 * 1 + 0.10 * 3, 0.20 * 2])  # demands


def _constants(demands: Any, population: int) -> Any:
    return convolution(demands, population).g()[:, -1]


def _marginal(demands: Any, population: int, k: int) -> Any:
    return convolution(demands, population).marginal(k)


def _tails(demands: Any, population: int, k: int) -> Any:
    return np.cumsum(_marginal(demands, population, k)[::-1])[::-1]


def _numbers(demands: Any, fewer: int = 0) -> list[Any]:
    return [convolution(demands, n - fewer).in_system for n in (10, 20, 50)]


def _idle(visits: int) -> Any:
    return np.array([_marginal([visits * time, 10, 6], 10, 1)[0] for time in (3, 4, 5, 6)])


def _slots(demands: Any) -> int:
    return int(np.sum(_tails(demands, 20, 0)[1:] >= 0.01))


def _sum_of_plain_tails() -> float:
    g = _BANKED.g()[:, -1]
    return float(sum(12**j * g[10 - j] / g[10] for j in range(1, 11)))


QUESTIONS = [
    Number(
        "convolution.by-hand",
        _constants(_PROCESSOR, 3)[1:].round(),
        rel=0,
        hints=[
            "Draw a column for each unit, headed by its demand, and a top row of ones.",
            "The first column is the powers of its demand. Every other cell is the one to its "
            "left, plus its column's demand times the one above.",
        ],
        mistakes=[
            Mistake(
                _constants(_ONE_VISIT, 3)[1:].round(),
                "The table is made of demands, and a round visits the memory unit twice.",
            ),
            Mistake(
                [sum(_PROCESSOR) ** n for n in (1, 2, 3)],
                "Powers of the total count a state once for each order of its threads. G counts "
                "each state once.",
            ),
            Mistake(
                _constants(_PROCESSOR, 2).round(), "The top row is G(0). Begin at the next one."
            ),
            Mistake(
                _constants(_PROCESSOR[:2], 3)[1:].round(),
                "That is the second column, with one unit still to add.",
            ),
        ],
    ),
    Function(
        "convolution.marginal",
        _marginal,
        cases=[
            ([1.0, 2.0], 2, 0),
            ([0.3, 1.1, 0.7], 6, 1),
            ([2.5, 2.5, 4.0, 0.5], 9, 3),
            ([900.0, 850.0, 400.0], 300, 1),
            ([0.001, 0.002], 200, 0),
        ],
        floor=1e-10,
        hints=[
            "Find G(0) to G(N), then the tails, and then take each tail less the next.",
            "There are N + 1 probabilities, and the tail beyond N is 0.",
            "If large populations fail, G has left the range of floating point. Divide the "
            "demands by the greatest of them, in the tails as well as in the table.",
        ],
        mistakes=[
            Mistake(_tails, "Those are the tails, of j or more. The question asks for exactly j."),
            Mistake(
                lambda demands, n, k: -_marginal(demands, n, k),
                "Those are negative: the two tails are the wrong way round.",
            ),
            Mistake(
                lambda demands, n, k: _marginal(demands, n, k)[:-1],
                "The last entry is missing. The station can hold the whole population.",
            ),
            Mistake(
                lambda demands, n, k: _marginal(demands, n, k)[1:],
                "The first entry is missing. The station can be empty.",
            ),
        ],
    ),
    Number(
        "convolution.queue-lengths",
        _numbers(_PROCESSOR),
        hints=[
            "A mean is the sum of j times the probability of j, or the sum of the tails from 1.",
            "Each row must add up to its number of threads.",
        ],
        mistakes=[
            Mistake(_numbers(_ONE_VISIT), "The memory unit's demand is that of two visits."),
            Mistake(
                np.add(_numbers(_PROCESSOR), 1),
                "Each is 1 too many. The sum of the tails begins at j = 1, and not at 0.",
            ),
            Mistake(
                _numbers(_PROCESSOR, fewer=1),
                "Each row is one thread short. Those are the numbers that an arrival finds.",
            ),
        ],
        moral="These are the numbers that MVA gave, by a quite different road.",
    ),
    Number(
        "convolution.slower-memory",
        _idle(2),
        hints=[
            "Each service time gives the memory unit a new demand, and so a new table.",
            "Idle is the first entry of the execute unit's marginal, or 1 less its utilization.",
        ],
        mistakes=[
            Mistake(1 - _idle(2), "Those are the shares of time that it is busy."),
            Mistake(_idle(1), "Those times are for one visit, and the memory unit gets two."),
        ],
        moral="A unit begins to starve the bottleneck well before it becomes the bottleneck.",
    ),
    Choice(
        "convolution.two-tails",
        {"2", "5"},
        options=list("12345"),
        hints=[
            "Try each on a case that you can list in full, such as demands 1 and 2 with N = 2.",
            "Which states are in T(j) but not in T(j + 1)? Write both tails out in terms of G.",
        ],
        mistakes=[
            Mistake(
                {"1", "4"},
                "Those two agree with each other. Put in some numbers, and look at the sign.",
            ),
            Mistake(
                {"2", "4"},
                "One of those is the other with its sign changed. Write the tails out in G.",
            ),
            Mistake(
                {"2", "3", "5"},
                "One of those is positive, but is the probability of a different number.",
            ),
        ],
        moral="Test a printed formula on a case that is small enough to list.",
    ),
    Number(
        "convolution.banked-memory",
        _BANKED.in_system[0],
        hints=[
            "The memory unit is load-dependent. Write out its factors f(0) to f(10).",
            "Find the constants of the other two units, and add the memory unit last.",
            "The chance of j there is proportional to f(j) times the others' constant for 10 − j.",
        ],
        mistakes=[
            Mistake(
                convolution(_SLOW_MEMORY, 10).in_system[0],
                "That is for a memory unit that never speeds up.",
            ),
            Mistake(
                convolution([12 / 1.75, 10, 6], 10).in_system[0],
                "That has it at full speed even when only one or two threads are there.",
            ),
            Mistake(
                _sum_of_plain_tails(),
                "The short formula for a tail holds only at a station of constant speed.",
            ),
            Mistake(
                convolution([6, 10, 6], 10, speeds={0: [1, 1.5, 1.75]}).in_system[0],
                "A visit now takes 6 cycles, and there are still two in a round.",
            ),
        ],
    ),
    Number(
        "convolution.slots",
        _slots(_MIX),
        rel=0,
        hints=[
            "A unit's demand is the clock cycles that one round's 20 instructions need there.",
            "With s slots, the unit overflows when s + 1 or more threads are there.",
            "Go up the memory unit's tails until one is below 0.01.",
        ],
        mistakes=[
            Mistake(
                _slots(_MIX) + 1,
                "One fewer will do. A unit whose slots are exactly full has not overflowed.",
            ),
            Mistake(_slots(_MIX) - 1, "With that many it overflows a little over 1% of the time."),
            Mistake(
                _slots(_MIX * (2, 1, 1)),
                "So many are needed only if the memory unit is the bottleneck. Check the "
                "demands: the mix already counts all the work of a round, over both visits.",
            ),
            Mistake(
                math.ceil(convolution(_MIX, 20).in_system[0]),
                "That holds the mean number, and the line is often far above its mean.",
            ),
        ],
        moral="The mean could not have told you that. Sizing a buffer takes a tail.",
    ),
]
