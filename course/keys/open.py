"""Key to sheet 16, open networks."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from course.keys import Choice, Function, Mistake, Number
from qlib import Exponential, Measures, Network, Station, solve


def _station(rate: float, servers: int = 1) -> Station:
    return Station(Exponential(rate=rate), servers)


_SECURITY = solve(
    Network(
        {"pass": _station(1 / 20), "scanner": _station(1 / 30), "bags": _station(1 / 24)},
        {"pass": {"scanner": 1}, "scanner": {"bags": 1}},
        {"pass": Exponential(rate=90 / 3600)},
    )
)
_BENCHES = ("diagnosis", "repair", "test")


def _workshop(repair: Station, back: float = 1, direct: float = 3) -> Measures:
    """`back` scales the feedback, and `direct` is the rate of phones that skip diagnosis."""
    doors = {"diagnosis": 12, "repair": direct}
    return solve(
        Network(
            {"diagnosis": _station(20), "repair": repair, "test": _station(30)},
            {
                "diagnosis": {"repair": 0.75},
                "repair": {"test": 1},
                "test": {"diagnosis": 0.2 * back, "repair": 0.25 * back},
            },
            {name: Exponential(rate=rate) for name, rate in doors.items() if rate},
        )
    )


_REPAIR = _station(12.5, servers=2)
_WORKSHOP = _workshop(_REPAIR)


def _flows(workshop: Measures) -> list[float]:
    return [workshop[name].throughput for name in _BENCHES]


def _traffic(outside: ArrayLike, routing: ArrayLike) -> np.ndarray:
    return np.linalg.solve(np.eye(np.size(outside)) - np.transpose(routing), np.asarray(outside))


def _headroom(
    outside: np.ndarray,
    routing: np.ndarray,
    service_rates: np.ndarray,
    servers: np.ndarray,
    flows: Callable[[np.ndarray, np.ndarray], np.ndarray] = _traffic,
) -> float:
    return float(1 / max(flows(outside, routing) / (servers * service_rates)))


def _factory(assembly: Station, failing: float) -> Measures:
    return solve(
        Network(
            {"assembly": assembly, "inspection": _station(12 / 60)},
            {"assembly": {"inspection": 1}, "inspection": {"assembly": failing}},
            {"assembly": Exponential(rate=6 / 60)},
        )
    )


_PLANS = [(_station(12 / 60), 0.3), (_station(10 / 60), 0.15), (_station(10 / 60, 2), 0.3)]
_FACTORIES = [_factory(*plan) for plan in _PLANS]
_TIMES = [factory.response_time for factory in _FACTORIES]

QUESTIONS = [
    Number(
        "open.security",
        _SECURITY.response_time,
        hints=[
            "What kind of stream leaves the first step? So what kind of queue is the second?",
            "Each step is M/M/1 with the same arrival rate. Bring that rate to seconds.",
            "A step takes its mean service divided by 1 − ρ. Add up the three.",
        ],
        mistakes=[
            Mistake(
                _SECURITY.response_time - _SECURITY.waiting_time,
                "That is the service alone. There is a line at each step too.",
            ),
            Mistake(_SECURITY.waiting_time, "That is the waiting alone. Count the service too."),
            Mistake(
                _SECURITY["scanner"].response_time,
                "That is the time at the bottleneck. It sets the capacity, but a passenger "
                "spends time at the other steps as well.",
            ),
            Mistake(_SECURITY.response_time / 60, "That is in minutes. Give seconds."),
            Mistake(
                _SECURITY.in_system,
                "That is the mean number inside. Little's law turns a number into a time.",
            ),
        ],
        moral="By Burke's theorem, each step can be solved as if it stood alone.",
    ),
    Number(
        "open.flows",
        _flows(_WORKSHOP),
        hints=[
            "Write one equation for each bench: its flow is the sum of the arrows into it.",
            "An arrow carries its probability times the whole flow of the bench that it leaves.",
            "Test and repair have the same flow. Call it x, write the flow at diagnosis in terms "
            "of x, and put that into the equation for repair.",
        ],
        mistakes=[
            Mistake(
                _flows(_workshop(_REPAIR, back=0)),
                "That counts first visits only. Phones that fail the test come round again.",
            ),
            Mistake(
                _flows(_workshop(_REPAIR, direct=0)),
                "You have left out the phones that come from outside straight to repair.",
            ),
            Mistake(
                _traffic([12, 3, 0], np.transpose([[0, 0.75, 0], [0, 0, 1], [0.2, 0.25, 0]])),
                "Your routing matrix is the wrong way round. A bench's flow is made of the arrows "
                "into it, which are a column of P.",
            ),
            Mistake(
                [flow / _WORKSHOP.throughput for flow in _flows(_WORKSHOP)],
                "Those are the visits that one phone pays. Give the flows, in phones a day.",
            ),
        ],
        moral="As a check, the flows out of the workshop add up to the flows in.",
    ),
    Number(
        "open.turnaround",
        _WORKSHOP.response_time,
        hints=[
            "Jackson's theorem gives the mean number at each bench, from its flow.",
            "Repair is M/M/2. Lesson 13's Erlang C gives its mean number.",
            "Add up the three numbers, and use Little's law on the whole workshop. At what rate "
            "do phones enter that box?",
        ],
        mistakes=[
            Mistake(
                sum(_WORKSHOP[name].response_time for name in _BENCHES),
                "That is one visit to each bench. Weight each by its mean number of visits.",
            ),
            Mistake(
                _WORKSHOP.in_system / 12,
                "Phones enter the workshop at two benches. Little's law needs the total rate.",
            ),
            Mistake(
                _WORKSHOP.in_system / sum(_flows(_WORKSHOP)),
                "That is the mean time for a visit. Divide by the rate at which phones enter "
                "from outside, and not by the sum of the flows.",
            ),
            Mistake(
                _workshop(_station(25)).response_time,
                "Two repairers are not one who is twice as fast: a lone phone gets only one of "
                "them. Use M/M/2.",
            ),
            Mistake(
                _workshop(_station(22.5)).response_time,  # holds what two lines would together
                "The two repairers share one line, so repair is M/M/2 and not two M/M/1 queues.",
            ),
            Mistake(_WORKSHOP.in_system, "That is the mean number of phones, and not a time."),
        ],
    ),
    Function(
        "open.headroom",
        _headroom,
        cases=[
            tuple(np.array(part, dtype=float if i < 3 else int) for i, part in enumerate(case))
            for case in [
                ([2, 0], [[0, 0.8], [0.5, 0]], [9, 4], [1, 1]),
                ([1, 2, 0], [[0, 0.3, 0.7], [0, 0.2, 0.6], [0.4, 0, 0]], [2, 1.5, 7], [3, 4, 1]),
                ([3], [[0.6]], [2.5], [2]),
                ([5, 0, 1], [[0, 0.1, 0.9], [1, 0, 0], [0, 0, 0.5]], [20, 1, 3], [1, 1, 5]),
            ]
        ],
        hints=[
            "If every outside rate is doubled, what happens to every flow, and to every ρ?",
            "Solve the traffic equations, and find each station's utilization.",
            "The busiest station gets to 1 first. What must its utilization be multiplied by?",
        ],
        mistakes=[
            Mistake(
                partial(_headroom, flows=lambda outside, routing: _traffic(outside, routing.T)),
                "Your routing matrix is the wrong way round. The equations are λ(I − P) = γ, so "
                "np.linalg.solve needs the transpose.",
            ),
            Mistake(
                partial(_headroom, flows=lambda outside, routing: outside + outside @ routing),
                "That follows each customer for one move only. The flows appear on both sides of "
                "the traffic equations, and must be solved for.",
            ),
            Mistake(
                lambda outside, routing, rates, servers: _headroom(
                    outside, routing, rates, np.ones(len(servers))
                ),
                "You have left out the number of servers. A station can serve mμ.",
            ),
            Mistake(
                lambda a, b, c, d: 1 / _headroom(a, b, c, d),
                "That is the bottleneck's utilization. By what factor can it grow?",
            ),
        ],
        moral="The capacity comes from the traffic equations alone, whatever the distributions.",
    ),
    Choice(
        "open.claims",
        {"B", "D", "E"},
        options=list("ABCDEF"),
        hints=[
            "Sort the claims: which need only the traffic equations, and which need Jackson's "
            "theorem with all its assumptions?",
            "The theorem is about the numbers present at one moment. What does it say about "
            "them, and what does it not say about the streams?",
        ],
        mistakes=[
            Mistake(set("ACF"), "Those are the sound claims. List the false ones."),
            Mistake(
                set("DE"),
                "Those two are false, and so is one more. A bench may hold what an M/M/m queue "
                "holds without being fed as one is.",
            ),
            Mistake(
                set("ABD"),
                "Benches that feed each other ought to be crowded together, you might think. "
                "Look again at what a product form says.",
            ),
            Mistake(
                set("BCDE"),
                "One of those is sound. Which results of the lesson need no distributions?",
            ),
        ],
        moral="Flows need no distributions, numbers need exponentials, and neither makes the "
        "streams Poisson.",
    ),
    Number(
        "open.rework",
        _TIMES,
        hints=[
            "Find the flow round the loop first. One of the plans changes it, at both stations.",
            "If a share p fails, the flow obeys λ = 6 + pλ.",
            "Add the mean numbers at the two stations, and divide by the rate of new boards.",
        ],
        mistakes=[
            Mistake([time / 60 for time in _TIMES], "Those are in hours. Give minutes."),
            Mistake(
                [time * (1 - p) for time, (_, p) in zip(_TIMES, _PLANS, strict=True)],
                "Those are the times for one pass round the loop. Some boards make several.",
            ),
            Mistake(
                [_factory(station, p / (1 + p)).response_time for station, p in _PLANS],
                "You have let a board fail only once. A reworked board can fail again.",
            ),
            Mistake(
                [*_TIMES[:2], _factory(_station(20 / 60), 0.3).response_time],
                "In plan C, two assemblers are not one who is twice as fast. Use M/M/2.",
            ),
        ],
        moral="Less rework relieves every station on the loop at once.",
    ),
]
