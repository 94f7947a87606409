"""Key to sheet 13, servers and limits."""

import math
from collections.abc import Callable
from itertools import count

import numpy as np

from course.keys import Function, Mistake, Number
from qlib import Exponential, Measures, Queue, erlang_b, fewest_servers, solve


def _solved(notation: str, arrival_rate: float, service_rate: float) -> Measures:
    return solve(Queue.kendall(notation, arrival_rate=arrival_rate, service_rate=service_rate))


_DESKS = _solved("M/M/3", 24 / 60, 1 / 5)
_WASH = _solved("M/M/2/4", 12 / 60, 1 / 15)
_LOOMS = _solved("M/M/1//5", 1 / 20, 1 / 4)


def _lines(load: float, target: float) -> int:
    # m lines carry less than m erlangs, so no fewer than this can do.
    least = math.floor(load * (1 - target))
    return next(m for m in count(least) if erlang_b(servers=m, load=load) <= target)


def _lines_by_erlang_c(load: float, target: float) -> int:
    return fewest_servers(arrival_rate=load, service_rate=1, service_level=1 - target, within=0)


def _hang_up(arrival_rate: float, service_rate: float, theta: float, agents: int) -> float:
    gaps, calls, patience = (Exponential(rate=r) for r in (arrival_rate, service_rate, theta))
    return solve(Queue(gaps, calls, servers=agents, patience=patience)).p_abandon


def _faulty(top: int, *, talkers_leave: bool) -> Callable[[float, float, float, int], float]:
    """The sheet's function, with either of its faults or both."""

    def share(arrival_rate: float, service_rate: float, theta: float, agents: int) -> float:
        n = np.arange(top + 1)
        on_hold = np.maximum(n - agents, 0)
        deaths = np.minimum(n, agents) * service_rate + (n if talkers_leave else on_hold) * theta
        weights = np.cumprod(np.append(1, arrival_rate / deaths[1:]))
        return float(theta * (weights @ on_hold) / weights.sum() / arrival_rate)

    return share


def _staff(per_hour: float, minutes: float = 0.5) -> int:
    return fewest_servers(
        arrival_rate=per_hour / 60, service_rate=1 / 6, service_level=0.9, within=minutes
    )


_SHIFTS = (170, 50)

QUESTIONS = [
    Number(
        "servers.check-in",
        _DESKS.waiting_time,
        hints=[
            "Find the load a and the utilization ρ, with both rates in the same unit.",
            "States 0, 1 and 2 weigh 1, a and a²/2. All the rest together weigh "
            "(a³/3!)/(1 − ρ), and their share of the total is C.",
            "Those who wait do so for a mean of 1/(mμ − λ). The others wait for no time at all.",
        ],
        mistakes=[
            Mistake(
                _DESKS.waiting_time / _DESKS.p_wait,
                "That is the mean wait of those who have to wait. Count the others too.",
            ),
            Mistake(_DESKS.response_time, "That is the response time. Leave out the check-in."),
            Mistake(_DESKS.p_wait, "That is C, the share who wait. Now find for how long."),
            Mistake(_DESKS.in_queue, "That is the mean number waiting, and not a time."),
            Mistake(_DESKS.waiting_time / 60, "That is in hours. The question asks for minutes."),
            Mistake(
                _solved("M/M/1", 8 / 60, 1 / 5).waiting_time,
                "That gives each desk a line of its own. Here all three share one.",
            ),
            Mistake(
                _solved("M/M/1", 24 / 60, 3 / 5).waiting_time,
                "That is one desk, three times as fast. With several servers, the share who "
                "wait is C and not ρ.",
            ),
            Mistake(
                erlang_b(servers=3, load=2) / (3 / 5 - 24 / 60),
                "You have stopped the chain at three present, which is Erlang B. Passengers "
                "wait, so add the weights of all the longer lines.",
            ),
        ],
        moral="The mean over everybody is less than half of what those who do wait go through.",
    ),
    Number(
        "servers.car-wash",
        _WASH.response_time,
        hints=[
            "How many cars can be on the site at once? Write the rates up and down for each state.",
            "Multiply out the weights, and divide by their sum. Then find N and the share blocked.",
            "Little's law needs the rate of the cars that come in, and not of all that arrive.",
        ],
        mistakes=[
            Mistake(
                _WASH.in_system / _WASH.arrival_rate,
                "That is less than one wash takes! You have divided N by the rate of all "
                "arrivals, but those who drive on spend no time on the site.",
            ),
            Mistake(_WASH.waiting_time, "That is only the wait. Add the wash."),
            Mistake(_WASH.response_time / 60, "That is in hours. The question asks for minutes."),
            Mistake(_WASH.in_system, "That is the mean number of cars. Turn it into a time."),
            Mistake(
                _solved("M/M/2/2", 12 / 60, 1 / 15).response_time,
                "That leaves no room to wait. The capacity counts the bays as well as the spaces.",
            ),
            Mistake(
                _solved("M/M/1/4", 12 / 60, 2 / 15).response_time,
                "That is one bay, twice as fast. With one car present, only one bay is working.",
            ),
        ],
        moral="A queue with limited room settles at any load. The excess is turned away.",
    ),
    Function(
        "servers.lines-needed",
        _lines,
        cases=[(7, 0.01), (0.4, 0.001), (32.5, 0.02), (60, 0.2), (0.01, 0.05), (2500.0, 0.005)],
        rel=0,
        hints=[
            "There is no waiting room, so which of Erlang's formulas applies?",
            "The recursion gives the loss with m lines from the loss with m − 1, and cannot "
            "overflow.",
            "Start with no lines and a loss of 1. Add a line and update the loss, for as long as "
            "it is above the target.",
        ],
        mistakes=[
            Mistake(
                _lines_by_erlang_c,
                "That is Erlang C, where calls wait. Here a call that finds no line is lost.",
            ),
            Mistake(
                lambda load, target: _lines(load, target) - 1,
                "That is one line short: it is the last number that misses the target.",
            ),
            Mistake(
                lambda load, target: _lines(load, target) + 1,
                "That is one line too many. Stop as soon as the target is met.",
            ),
            *(
                Mistake(
                    lambda load, target, extra=extra: max(
                        _lines(load, target), math.ceil(load + extra)
                    ),
                    f"Your search starts {where} the load. A link that loses calls is steady "
                    "with any number of lines, and a loose target may need fewer than the load.",
                )
                for extra, where in [(0, "at"), (1e-9, "above")]
            ),
        ],
    ),
    Number(
        "servers.looms",
        _LOOMS.p_wait,
        hints=[
            "With n looms jammed, how many can still jam? That gives the rates up.",
            "The question is about a share of jams, and not of time. Are the jams Poisson?",
            "Weight each state's probability by its rate of jams. Or recall which system an "
            "arrival from a finite population sees.",
        ],
        mistakes=[
            Mistake(
                _LOOMS.utilization,
                "That is the share of time that the weaver is busy. Jams are not Poisson: fewer "
                "come while looms are stopped, so PASTA does not hold.",
            ),
            Mistake(1 - _LOOMS.p_wait, "That is the share of jams that find the weaver free."),
            Mistake(
                _LOOMS.utilization - _LOOMS.probability(1),
                "That is the share of time during which some loom is waiting. Count the jams "
                "that find the weaver already busy.",
            ),
            Mistake(
                5 * 4 / 20,
                "That has all five looms jamming at their full rate, as in M/M/1. A loom that "
                "has stopped cannot jam again.",
            ),
            Mistake(
                4 * 4 / 20,
                "You are right to leave the arriving loom out, but the other four are a finite "
                "population too. They jam less often when some have stopped.",
            ),
        ],
        moral="A loom never finds itself in the line: it sees the shed as it would be without it.",
    ),
    Function(
        "servers.hang-ups",
        _hang_up,
        cases=[(3, 0.5, 0.25, 5), (1.0, 1.0, 2.0, 1), (19, 0.2, 0.05, 90), (37, 0.2, 0.02, 150)],
        rel=1e-4,
        hints=[
            "Read the rate down aloud, term by term. Who can hang up?",
            "Try it with 150 agents and a load of 150. Why does nobody hang up?",
            "Only those on hold give up. And the chain has no last state, so it must be followed "
            "until the weights are negligible.",
        ],
        mistakes=[
            Mistake(
                _faulty(100, talkers_leave=True),
                "That gives what the colleague's function gives. Both faults are still there.",
            ),
            Mistake(
                _faulty(100, talkers_leave=False),
                "Your rates are right, and so are your answers for a small centre. Look at the "
                "probability of your last state when the centre is large.",
            ),
            Mistake(
                _faulty(1000, talkers_leave=True),
                "The chain is long enough now. Look again at who can hang up.",
            ),
            *(
                Mistake(
                    _faulty(top, talkers_leave=False),
                    f"Your rates are right, but a cut at {top} is too short for a large centre "
                    "with patient callers. The last state's probability must be negligible.",
                )
                for top in (200, 300, 400, 500, 600)
            ),
        ],
        moral="A chain that is cut too short gives no error, only a wrong number.",
    ),
    Number(
        "servers.two-shifts",
        [_staff(rate) for rate in _SHIFTS],
        rel=0,
        hints=[
            "Treat each shift as an M/M/m queue of its own. What is its load?",
            "The share who wait longer than t is C·exp(−(mμ − λ)t). Use one unit of time for "
            "λ, μ and t.",
            "Start just above the load, and add clerks until that share is 0.1 or less.",
        ],
        mistakes=[
            Mistake(
                [_staff(sum(_SHIFTS) / 2)] * 2,
                "That staffs for the day's average. Clerks who are idle in the afternoon cannot "
                "answer the morning's calls.",
            ),
            Mistake(
                [_staff(rate, 30) for rate in _SHIFTS],
                "That barely keeps up with the work. Count on upwards until the promise holds, "
                "and check that the 30 seconds are in the same unit as your rates.",
            ),
            Mistake(
                [rate / 10 for rate in _SHIFTS],
                "Those are the loads. With no spare clerks there is no steady state.",
            ),
            Mistake(
                [_staff(rate, 0) for rate in _SHIFTS],
                "That has 90% of callers not waiting at all. They may wait up to 30 seconds.",
            ),
            Mistake(
                [_staff(rate) for rate in reversed(_SHIFTS)],
                "Give the morning first, and then the afternoon.",
            ),
        ],
        moral="The quiet shift needs more spare clerks for each erlang than the busy one.",
    ),
]
