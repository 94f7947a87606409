"""Key to sheet 15, who goes next."""

from collections.abc import Callable, Sequence
from itertools import count, permutations
from typing import Any

import numpy as np

from course.keys import Choice, Function, Mistake, Number
from qlib import (
    Deterministic,
    Exponential,
    Gamma,
    Measures,
    Queue,
    Replay,
    erlang_b,
    simulate,
    solve,
)

Numbers = Sequence[float]


def _departures(arrival: Numbers, size: Numbers, rule: str) -> list[float]:
    queue = Queue(Replay(np.diff(arrival, prepend=0)), Replay(size), discipline=rule)
    return simulate(queue).departure.tolist()


_COMES, _NEEDS = [0, 1, 3, 6], [8, 5, 2, 4]
_SRPT = _departures(_COMES, _NEEDS, "srpt")
_RANKED_BY_SIZE = Queue(
    {str(size): Replay([time]) for size, time in sorted(zip(_NEEDS, _COMES, strict=True))},
    {str(size): Deterministic(size) for size in _NEEDS},
    discipline="priority-pr",
)


def _classes(rates: Numbers, services: Sequence[Any], rule: str) -> list[Measures]:
    gaps = {str(k): Exponential(rate=rate) for k, rate in enumerate(rates)}
    result = solve(Queue(gaps, dict(zip(gaps, services, strict=True)), discipline=rule))
    return [result[name] for name in gaps]


def _link(voice: Any, data: Any, rule: str = "priority") -> np.ndarray:
    return np.array([part.waiting_time for part in _classes([0.3, 0.1], [voice, data], rule)])


_VOICE, _DATA = Deterministic(1), Exponential(mean=5)
_WAITS = _link(_VOICE, _DATA)


def _responses(rates: Numbers, means: Numbers, squares: Numbers, *, rule: str) -> np.ndarray:
    services = [
        Gamma(shape=mean**2 / (square - mean**2), mean=mean)
        for mean, square in zip(means, squares, strict=True)
    ]
    return np.array([part.response_time for part in _classes(rates, services, rule)])


def _stretch(rates: Numbers, means: Numbers) -> np.ndarray:
    """What interruptions add to each class's service."""
    loads = np.multiply(rates, means)
    above = np.cumsum(loads) - loads
    return np.multiply(means, above / (1 - above))


_LOADS = [0.2, 0.3, 0.3]
_CLAIMS: dict[str, Numbers] = {
    "A": [2.5, 5, 20],
    "B": [6, 8, 10],
    "C": [25, 7.14, 2.86],
    "D": [20, 5, 5],
    "E": [6.25, 7.5, 15],
}


def _off_ten(weights: Numbers) -> set[str]:
    return {name for name, w in _CLAIMS.items() if abs(np.average(w, weights=weights) - 10) > 0.05}


def _fewest(loss: Callable[[int], float]) -> int:
    return next(m for m in count(1) if loss(m) < 0.035)


def _public_loss(channels: int, call: float = 2) -> float:
    gaps = {"police": Exponential(rate=0.5), "public": Exponential(rate=1.5)}
    mast = Queue(gaps, Exponential(mean=call), channels, channels, discipline="priority-pr")
    return solve(mast)["public"].p_block


_MACHINES = {"A": (0.04, 6, 90), "B": (0.08, 2, 40), "C": (0.4, 1, 12)}
_ORDERS = ["".join(order) for order in permutations(_MACHINES)]


def _cost(order: str) -> float:
    rates, repairs, costs = zip(*(_MACHINES[kind] for kind in order), strict=True)
    parts = _classes(rates, [Exponential(mean=mean) for mean in repairs], "priority")
    return sum(cost * part.in_queue for cost, part in zip(costs, parts, strict=True))


QUESTIONS = [
    Number(
        "disciplines.srpt",
        _SRPT,
        rel=1e-6,
        hints=[
            "The choice can change only when a job arrives or leaves. List those moments.",
            "At each one, write down how much work every job has left, and run the least.",
        ],
        mistakes=[
            Mistake(
                _departures(_COMES, _NEEDS, "sjf"),
                "That is shortest job first. Under SRPT a newcomer may interrupt.",
            ),
            Mistake(
                simulate(_RANKED_BY_SIZE).departure,
                "You have compared the jobs' whole sizes. When D comes, how much has B left?",
            ),
            Mistake(
                np.subtract(_SRPT, _COMES),
                "Those are the response times. Give the time on the clock when each job leaves.",
            ),
            Mistake(sorted(_SRPT), "Give the times by job, in the order A, B, C, D."),
        ],
    ),
    Number(
        "disciplines.voice",
        _WAITS,
        hints=[
            "Put the rates in packets a millisecond, and find each class's load and E[S²].",
            "The packet in the way may be of either class, so W₀ adds λE[S²]/2 over both.",
            "Divide W₀ by (1 − the load above the class) and by (1 − the load down to and "
            "including it).",
        ],
        mistakes=[
            Mistake(_WAITS + np.array([1, 5]), "Those include the sending. Give only the waits."),
            Mistake(_WAITS / 1000, "Those are in seconds. The question asks for milliseconds."),
            Mistake(
                [_link(_VOICE, _DATA, "priority-pr")[0], _WAITS[1]],
                "The data wait is right. Voice cannot interrupt, so a data packet that has begun "
                "is in its way too.",
            ),
            Mistake(
                _link(_VOICE, Deterministic(5)),
                "An exponential time has a mean square of twice its mean squared.",
            ),
            Mistake(
                _link(Exponential(mean=1), _DATA),
                "Voice packets take an exact time, so their mean square has no factor of 2.",
            ),
            Mistake(
                [_WAITS[0], _link(_VOICE, _DATA, "fcfs")[1]],
                "The voice wait is right. Data also waits for the voice packets that arrive "
                "while it is waiting.",
            ),
        ],
        moral="Most of the voice wait is for a data packet that had already begun.",
    ),
    Function(
        "disciplines.preemptive",
        lambda *classes: _responses(*classes, rule="priority-pr"),
        cases=[
            ([0.2, 0.1], [1, 4], [1.5, 40]),
            ([1.0, 2.0, 0.5], [0.3, 0.1, 0.8], [0.1, 0.05, 0.9]),
            ([0.05], [12], [200]),
            ([3, 1, 4, 1], [0.05, 0.2, 0.05, 0.1], [0.005, 0.05, 0.01, 0.03]),
        ],
        hints=[
            "A response has two parts: the wait to begin, and a service that others interrupt.",
            "The wait is Cobham's, but W₀ adds up only this class and those above it.",
            "The service takes its mean divided by 1 − the load of the classes strictly above.",
        ],
        mistakes=[
            Mistake(
                lambda *classes: _responses(*classes, rule="priority"),
                "Those are the responses without preemption. Now the lower classes are never in "
                "the way, and the higher ones interrupt.",
            ),
            Mistake(
                lambda *classes: _responses(*classes, rule="priority-pr") - _stretch(*classes[:2]),
                "The wait to begin is right, but a job that has begun can still be interrupted. "
                "Stretch its service.",
            ),
            Mistake(
                lambda *classes: _responses(*classes, rule="priority") + _stretch(*classes[:2]),
                "Your W₀ counts every class. A job that can interrupt never waits for one below.",
            ),
            Mistake(
                lambda *classes: _responses(*classes, rule="priority-pr") - classes[1],
                "Those are the waits. Add each class's own service time.",
            ),
        ],
    ),
    Function(
        "disciplines.sharing",
        lambda arrival, size: _departures(arrival, size, "ps"),
        cases=[
            ([0, 1], [4, 1]),
            ([2.0, 2.5, 4.0, 20.0, 21.0], [3.0, 5.5, 0.5, 2.0, 2.0]),
            ([1.5], [2.25]),
            ([0, 1, 2, 7], [3, 2, 1.5, 1]),
            ([0.3, 0.7, 1.1, 1.2, 3.9, 4.4], [2.2, 0.1, 3.1, 0.9, 1.7, 0.6]),
        ],
        rel=1e-5,
        hints=[
            "Keep the work left of each job present. Between events, all lose it equally fast.",
            "With n present, the next departure is n times the least work left away, unless "
            "somebody arrives first.",
            "At each event take (time passed)/n off every job, and then add or remove one. When "
            "nobody is present, jump to the next arrival.",
        ],
        mistakes=[
            Mistake(
                np.add,
                "Every job has the full speed there. With n present, each gets only 1/n of it.",
            ),
            Mistake(
                lambda arrival, size: sorted(_departures(arrival, size, "ps")),
                "The times are right, but in order of leaving. List them in the order of the jobs.",
            ),
            Mistake(
                lambda arrival, size: np.subtract(_departures(arrival, size, "ps"), arrival),
                "Those are the response times. Return the times on the clock.",
            ),
        ],
    ),
    Choice(
        "disciplines.vendors",
        _off_ten(_LOADS),
        options=list(_CLAIMS),
        hints=[
            "Something is the same under every one of these schedulers, and under FCFS.",
            "Weigh each class's wait by its load, and add them up.",
        ],
        mistakes=[
            Mistake(
                _off_ten([1, 1, 1]),
                "The plain average of the waits need not stay the same. Weigh each by its load.",
            ),
            Mistake(
                {name for name, waits in _CLAIMS.items() if max(waits) <= 10},
                "That one gives something for nothing. But it is not enough that some class "
                "pays: it must pay the right amount.",
            ),
            Mistake(set(_CLAIMS) - _off_ten(_LOADS), "Those are the claims that can be true."),
        ],
        moral="The conservation law tests a scheduler's claims without knowing how it works.",
    ),
    Number(
        "disciplines.channels",
        _fewest(_public_loss),
        rel=0,
        hints=[
            "The police alone are one Erlang loss system, and all the calls together are another.",
            "Count the calls lost in a minute by each of those. The difference is the public's.",
            "Divide that by the public's rate, and try more channels until it is low enough. A "
            "load is a rate times the mean call.",
        ],
        mistakes=[
            Mistake(
                _fewest(lambda m: erlang_b(servers=m, load=4)),
                "That is enough for all the calls taken together. The public bear more than "
                "their share of the losses, since they are displaced as well as turned away.",
            ),
            Mistake(
                _fewest(lambda m: erlang_b(servers=m, load=3)),
                "That would do if the public had the mast to themselves. The police use it too.",
            ),
            Mistake(
                _fewest(lambda m: _public_loss(m, call=1)),
                "You may have used the rates as loads. Each call lasts 2 minutes.",
            ),
        ],
    ),
    Choice(
        "disciplines.mechanic",
        min(_ORDERS, key=_cost),
        options=_ORDERS,
        hints=[
            "Putting a machine first saves its own cost, and delays the others by its repair.",
            "Rank the kinds by the cost that an hour of the mechanic's time removes.",
        ],
        mistakes=[
            Mistake(
                "ABC",
                "That is the dearest first. A dear machine with a long repair holds up all the "
                "others, so the repair time counts too.",
            ),
            Mistake(
                "CBA",
                "The quickest first gives the least mean wait, but these waits have different "
                "prices.",
            ),
            Mistake(
                "CAB",
                "How often a kind breaks down does not decide its rank. Weigh one waiting "
                "machine against another. Which should come first: a high ratio, or a low one?",
            ),
        ],
        moral="That is the cμ rule. It needs neither the arrival rates nor the variances.",
    ),
]
