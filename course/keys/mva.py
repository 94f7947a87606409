"""Key to sheet 18, mean value analysis."""

import math
from typing import Any

import numpy as np

from course.keys import Function, Mistake, Number
from qlib import mva

_PROCESSOR = np.array([6, 10, 6])
_ONE_VISIT = np.array([3, 10, 6])
_DESIGNS = [(6, 10, 6), (3, 5, 6), (3, 10, 3)]  # clock cycles for one visit
_PROFILE = np.array([2400 + 2 * 800, 2000 + 4 * 375, 2 * 1250]) / 500  # demands


def _response(demands: Any, threads: int) -> float:
    return float(mva(demands, threads).response_time)


def _means(visits: Any, times: Any, population: int, think_time: float) -> tuple[float, Any]:
    result = mva(np.multiply(visits, times), population, think_time)
    return result.response_time, result.in_system


def _with_thinking(visits: Any, times: Any, population: int, think_time: float) -> Any:
    response, numbers = _means(visits, times, population, think_time)
    return response + think_time, numbers


def _rows(demands: Any, extra: int = 0) -> list[list[float]]:
    result = mva(demands, 50 + extra)
    return [[x.response_time, *x.in_system] for x in (result.at(n + extra) for n in (10, 20, 50))]


def _threads_needed(delay: float) -> int:
    busy = mva(_PROCESSOR, 30, think_time=delay).curve("utilization")[:, 1]
    return int(np.argmax(busy >= 0.9)) + 1


QUESTIONS = [
    Number(
        "mva.three-threads",
        _response(_PROCESSOR, 3),
        rel=0.002,
        hints=[
            "Begin with the demands: visits times service time, for each unit.",
            "One thread finds nobody. Share it among the units in proportion to its times there.",
            "For two threads, multiply each demand by 1 plus the number there with one. Share "
            "out the two threads in proportion to those times, and go round once more.",
        ],
        mistakes=[
            Mistake(_response(_ONE_VISIT, 3), "A round visits the memory unit twice."),
            Mistake(_response(_PROCESSOR, 2), "That is for two threads. Go round once more."),
            Mistake(
                _response(_PROCESSOR, 4),
                "That has a thread finding three others. It never finds itself.",
            ),
            Mistake(
                3 * _PROCESSOR.sum(),
                "That has the threads take whole rounds in turn, but the units work side by side.",
            ),
            Mistake(
                _PROCESSOR @ (1 + 2 * _PROCESSOR / _PROCESSOR.sum()),
                "That spreads the other two in proportion to the demands. They are spread in "
                "proportion to the residence times with two threads, so work those out first.",
            ),
        ],
    ),
    Function(
        "mva.recursion",
        _means,
        cases=[
            ([1, 1], [2.0, 3.0], 4, 0),
            ([5, 3, 1], [0.2, 0.5, 1.1], 7, 0),
            ([12, 7, 4, 0.5], [0.01, 0.03, 0.02, 0.4], 25, 6.0),
            ([3], [2], 1, 10),
        ],
        hints=[
            "Turn the visits and service times into demands first. Two lists do not multiply "
            "entry by entry, but two NumPy arrays do.",
            "Start every Q at 0. For n from 1 to the population: the times, the throughput, the "
            "numbers.",
            "The think time belongs in the throughput, X = n/(Z + R), and nowhere else.",
        ],
        mistakes=[
            Mistake(
                lambda visits, times, n, z: _means(1, times, n, z),
                "That leaves out the visits. A station's demand is visits × service time.",
            ),
            Mistake(
                lambda visits, times, n, z: _means(visits, times, n, 0),
                "That is right when nobody thinks. A whole cycle takes Z + R.",
            ),
            Mistake(_with_thinking, "The response time should leave out the think time."),
            Mistake(
                lambda visits, times, n, z: _means(visits, times, n + 1, z),
                "That solves for one customer too many.",
            ),
        ],
    ),
    Number(
        "mva.more-threads",
        _rows(_PROCESSOR),
        hints=[
            "Call your function from question 2 once for each number of threads, with no thinking.",
            "Each row is [R, *numbers], and its three numbers must add up to its threads.",
        ],
        mistakes=[
            Mistake(_rows(_ONE_VISIT), "The memory unit's demand is that of two visits."),
            Mistake(_rows(_PROCESSOR, -1), "Each row has one thread too few. Add up its numbers."),
        ],
        moral="Past the knee, each new thread only lengthens the execute unit's line.",
    ),
    Number(
        "mva.redesign",
        [_response(np.multiply(times, (2, 1, 1)), 10) for times in _DESIGNS],
        rel=0.001,
        hints=[
            "Each design changes one service time, and leaves the other two as they were at first.",
            "The memory unit still gets two visits in a round.",
        ],
        mistakes=[
            Mistake(
                [_response(times, 10) for times in _DESIGNS],
                "Those times are for one visit, and the memory unit gets two.",
            ),
            Mistake(
                [10 * np.multiply(times, (2, 1, 1)).max() for times in _DESIGNS],
                "Those are the bounds from the bottleneck. MVA gives the exact times.",
            ),
        ],
        moral="A change matters as far as it touches the bottleneck, or makes a new one.",
    ),
    Number(
        "mva.instruction-mix",
        [*_PROFILE / (2, 1, 1), _response(_PROFILE, 10)],
        hints=[
            "Add up the clock cycles of work that the whole program gives each unit.",
            "A service time is a unit's work divided by its visits. How many visits do 500 "
            "rounds make to each?",
        ],
        mistakes=[
            Mistake(
                [*_PROFILE, _response(_PROFILE, 10)],
                "The first entry is the memory unit's demand. Its service time is for one visit.",
            ),
            Mistake(
                [*_PROFILE, _response(_PROFILE * (2, 1, 1), 10)],
                "The memory unit's work in a round is split between its two visits. You have "
                "charged all of it to each.",
            ),
            Mistake(
                [*_PROFILE / (2, 1, 1), _response(_PROFILE / (2, 1, 1), 10)],
                "The service times are right. For R, count both visits to the memory unit.",
            ),
        ],
        moral="The bottleneck belongs to the program as much as to the machine.",
    ),
    Number(
        "mva.three-faults",
        [3, 4, 1],
        rel=0,
        hints=[
            "With one thread nobody waits. What must R be, and which faults would change it?",
            "A jump does no harm from 1 to 2, since nothing is skipped. Hold the later columns "
            "against the bound R ≥ N × the greatest demand.",
        ],
        mistakes=[
            Mistake(
                [1, 4, 3],
                "Leaving out visits is wrong even for one thread, and skipping populations is not.",
            ),
            Mistake(
                [4, 3, 1],
                "Leaving out visits loses work, and finding oneself adds a wait. Which way does "
                "each move R?",
            ),
        ],
        moral="Try one customer, and then the bounds. Those two tests catch most faults in MVA.",
    ),
    Number(
        "mva.hide-the-delay",
        _threads_needed(60),
        rel=0,
        hints=[
            "Threads do not queue for the distant memory. What kind of station is that?",
            "A delay centre slows a round just as a think time does.",
            "The execute unit's utilization is X times its demand. Raise N until that is enough.",
        ],
        mistakes=[
            Mistake(_threads_needed(0), "That leaves out the wait for the distant memory."),
            Mistake(
                math.ceil(0.9 * (_PROCESSOR.sum() + 60) / 10),
                "That would do if no thread ever queued. It comes from a bound, and a bound is "
                "not a promise.",
            ),
            Mistake(_threads_needed(60) - 1, "With that many it is just short of 90%."),
        ],
        moral="This is what threads are for: while some are away, the others keep the unit busy.",
    ),
]
