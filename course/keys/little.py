"""Key to sheet 05, Little's law."""

import math
from collections.abc import Sequence

from course.keys import Choice, Function, Mistake, Number
from qlib import Run

Times = Sequence[float]

_JOBS = [2, 3, 6, 14, 15], [2, 7, 9, 14, 18], [7, 9, 10, 18, 19]
_PRINTER = Run(*_JOBS, until=20)
_SHIFT = _PRINTER.measures()
_X, _N, _R = _SHIFT.throughput, _SHIFT.in_system, _SHIFT.response_time

_TIME, _ARRIVALS, _COMPLETIONS, _BUSY, _JOB_TIME, _WORKERS = 600, 5000, 4500, 1620, 4860, 4
_SERVICE, _RESPONSE = _BUSY / _COMPLETIONS, _JOB_TIME / _COMPLETIONS
_UTILIZATION = _BUSY / (_WORKERS * _TIME)

_REPORTS = {  # servers, completions a second, S and R in seconds, N
    "A": (1, 40, 0.020, 0.090, 3.6),
    "B": (8, 10, 0.050, 0.050, 0.5),
    "C": (4, 200, 0.015, 0.025, 5.0),
    "D": (1, 25, 0.030, 0.120, 4.8),
    "E": (2, 150, 0.016, 0.060, 9.0),
}
_BREAK_LITTLE = {k for k, (_, x, _, r, n) in _REPORTS.items() if not math.isclose(n, x * r)}
_TOO_BUSY = {k for k, (m, x, s, _, _) in _REPORTS.items() if x * s > m}
_OVER_ONE = {k for k, (_, x, s, _, _) in _REPORTS.items() if x * s > 1}

_OFFERED, _ADMITTED, _OCCUPIED, _MOST_FULL = 30, 24, 108, 0.85
_STAY = _OCCUPIED / _ADMITTED


def _mean_inside(ins: Times, outs: Times, start: float, stop: float) -> float:
    return Run(sorted(ins), departure=sorted(outs)).operational(start, stop).in_system


def _whole_stays(ins: Times, outs: Times, start: float, stop: float) -> float:
    window = Run(sorted(ins), departure=sorted(outs)).measures(start, stop)
    return window.throughput and window.throughput * window.response_time


def _unweighted(ins: Times, outs: Times, start: float, stop: float) -> float:
    return float(Run(sorted(ins), departure=sorted(outs)).path(start, stop)[1][:-1].mean())


QUESTIONS = [
    Number(
        "little.printer",
        [_X, _N, _R, _SHIFT.in_queue],
        hints=[
            "Write down each job's response time and its wait. Their two sums are two areas.",
            "An area divided by the length of the window is a mean number. Divided by the number "
            "of jobs, it is a mean time. The window includes the minutes when nothing happens.",
        ],
        mistakes=[
            Mistake(
                [_X, _N, _R, _SHIFT.waiting_time],
                "The last entry is the mean wait, an average over jobs. The mean number waiting "
                "is an average over time.",
            ),
            Mistake(
                [_X, _R, _N, _SHIFT.in_queue],
                "N and R have changed places. N shares the area among minutes, and R among jobs.",
            ),
            Mistake(
                [_X, _N, _R, _N - 1],
                "The number waiting is not N − 1, because the printer is not always busy.",
            ),
            *(
                Mistake([part.throughput, part.in_system, _R, part.in_queue], message)
                for part, message in [
                    (
                        _PRINTER.measures(stop=19),
                        "You stopped the clock at the last departure. The window goes on.",
                    ),
                    (
                        Run(*_JOBS, since=2).measures(),
                        "You measured from the first arrival to the last departure. The empty "
                        "minutes at both ends belong to the window too.",
                    ),
                ]
            ),
        ],
        moral="Two areas and two divisors give all four means.",
    ),
    Number(
        "little.counters",
        [_UTILIZATION, _SERVICE, _RESPONSE - _SERVICE],
        hints=[
            "Only one of the two counts of requests belongs under the line. Which were served?",
            "The workers had m × T seconds between them in which to be busy.",
            "Job-time is spent either in service or in the line, so take B from J.",
        ],
        mistakes=[
            Mistake(
                [_BUSY / _TIME, _SERVICE, _RESPONSE - _SERVICE],
                "Your first entry is the mean number of busy workers. Utilization is for one.",
            ),
            Mistake(
                [_UTILIZATION, _SERVICE, _RESPONSE],
                "Your last entry is the whole response time. The wait leaves out the service.",
            ),
            Mistake(
                [_UTILIZATION, _BUSY / _ARRIVALS, (_JOB_TIME - _BUSY) / _ARRIVALS],
                "You shared the time among all the arrivals. Those who were refused used none.",
            ),
            Mistake(
                [_UTILIZATION, _SERVICE / _WORKERS, _RESPONSE - _SERVICE / _WORKERS],
                "A request is served by one worker, so the mean service time has no m in it.",
            ),
        ],
        moral="Nobody timed a single request, and yet you know how long the mean one waited.",
    ),
    Function(
        "little.mean-inside",
        _mean_inside,
        cases=[
            ([1, 2, 8], [4, 7, 9], 0, 10),
            ([0.5, 1.0, 4.0, 6.5], [3.0, 5.5, 9.0, 12.0], 2, 8),
            ([1, 2, 3], [20, 30, 40], 5, 15),
            ([1, 9], [2, 12], 3, 8),
            ([0, 4, 4, 6], [4, 6, 7, 11], 4, 7),
        ],
        hints=[
            "Find the area between the two staircases inside the window, and then divide.",
            "The area does not depend on who is who, so you may pair the clicks off in order.",
            "Clip every time to the window with np.clip. A stay that lies outside it then has no "
            "length.",
        ],
        mistakes=[
            Mistake(
                lambda ins, outs, *window: Run(ins, departure=outs).operational(*window).job_time,
                "That is the job-time. The mean number inside spreads it over the window.",
            ),
            Mistake(
                lambda ins, outs, start, stop: (sum(outs) - sum(ins)) / (stop - start),
                "That counts every stay in full. Count only the part that is inside the window.",
            ),
            Mistake(
                lambda ins, outs, start, stop: (
                    _mean_inside(ins, outs, start, stop) * (1 - start / stop)
                ),
                "You divided by the time at which the window closes, and not by its length.",
            ),
            Mistake(
                lambda ins, outs, start, stop: (
                    sum(min(b, stop) - max(a, start) for a, b in zip(ins, outs, strict=True))
                    / (stop - start)
                ),
                "A stay that lies wholly outside the window is adding a negative time. It should "
                "add nothing.",
            ),
            Mistake(
                _whole_stays,
                "That counts the whole stays of those who left in the window, so it has end "
                "effects. Count the time that anybody spent inside the window.",
            ),
            Mistake(
                _unweighted,
                "That is the mean of the values that the count takes. Weight each by how long it "
                "lasted.",
            ),
        ],
    ),
    Number(
        "little.end-effects",
        (5400 + 900 - 2340) / 120,
        hints=[
            "The counters' J is not the sum of the stays of those 120. What does it have too "
            "much of, and what does it lack?",
            "J = (sum of the whole stays) − (their time before the window) + (time in the window "
            "of those still there). Solve for the sum.",
        ],
        mistakes=[
            Mistake(5400 / 120, "That is J / C, with its end effects still in it."),
            Mistake(
                (5400 - 900 + 2340) / 120,
                "Both corrections have the wrong sign. J lacks the time before the window, and "
                "includes the time of those who have not finished.",
            ),
            Mistake(
                (5400 - 2340) / 120,
                "You have mended one end. Some of those who left had come before noon.",
            ),
            Mistake(
                (5400 + 900) / 120,
                "You have mended one end. J also holds the time of people who have not left yet.",
            ),
        ],
        moral="A window that gains more at its end than it loses at its start overstates R.",
    ),
    Choice(
        "little.impossible",
        _BREAK_LITTLE | _TOO_BUSY,
        options=list(_REPORTS),
        hints=[
            "There are two boxes to try in each row: the whole system, and its servers.",
            "Hold X × R against N. Then ask how many servers X × S would keep busy.",
        ],
        mistakes=[
            Mistake(
                _BREAK_LITTLE,
                "That finds what breaks N = XR. A row can obey that and still be impossible: "
                "draw the box round the servers too.",
            ),
            Mistake(
                _TOO_BUSY,
                "That finds what breaks the utilization law. Try the box round the whole system "
                "too.",
            ),
            Mistake(
                _BREAK_LITTLE | _TOO_BUSY | {"B"},
                "A response time may equal the service time. What does that say about the line?",
            ),
            Mistake(
                _BREAK_LITTLE | _OVER_ONE,
                "X × S is the mean number of busy servers. It may pass 1 if there are several.",
            ),
        ],
        moral="Two multiplications test a report, with no model of the system at all.",
    ),
    Number(
        "little.beds",
        math.ceil(_OFFERED * _STAY / _MOST_FULL),
        rel=0,
        hints=[
            "First find the mean stay. Which patients make up the occupied beds?",
            "With that stay and everybody admitted, how many beds are occupied on average?",
            "That mean may be at most 85% of the beds, and beds come whole.",
        ],
        mistakes=[
            Mistake(
                math.ceil(_OCCUPIED / _MOST_FULL),
                "That is enough only for those who are admitted today. To find the stay, divide "
                "by the rate of those who get in.",
            ),
            Mistake(
                _OFFERED * _STAY,
                "That is the mean number of beds in use. The ward would be 100% full on average.",
            ),
            Mistake(
                math.floor(_OFFERED * _STAY / _MOST_FULL),
                "With that many, the ward is a little over 85% full. Round up.",
            ),
            Mistake(
                math.ceil(_OFFERED * _STAY * (2 - _MOST_FULL)),
                "Adding 15% to the beds in use does not leave 15% of all the beds free.",
            ),
            Mistake(
                math.ceil(_OCCUPIED * 1.2 / _MOST_FULL),
                "A fifth of all referrals are sent away, but they are more than a fifth of those "
                "who are admitted. Work with the two rates.",
            ),
        ],
        moral="The law was used twice: once to measure the stay, and once to plan with it.",
    ),
]
