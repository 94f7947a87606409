"""Key to lesson 00 and its sheet."""

from itertools import count

from course.keys import Choice, Function, Mistake, Number

_BOOTH = (40, 25, 10)


def _response(cpu: float, disk: float, users: int) -> float:
    def g(n: int) -> float:
        return sum(cpu**k * disk ** (n - k) for k in range(n + 1))

    return users * g(users) / g(users - 1)


_CROSSING = next(n for n in count(1) if _response(4.9, 1.0, n) > _response(4.6, 4.0, n))

QUESTIONS = [
    Number(
        "start.first-check",
        3600 / 3.1,
        hints=[
            "Which of that machine's two devices has more work to do for each report?",
            "The bottleneck can pass one report in the time that it spends on each. An hour has "
            "3,600 seconds.",
        ],
        mistakes=[
            Mistake(
                3600 / (3.1 + 1.9),
                "That is the pace for one user. With many, the CPU and the disk work on different "
                "reports at once.",
            ),
            Mistake(3600 / 1.9, "The disk could do that many, but the CPU could not keep up."),
            Mistake(60 / 3.1, "That is in a minute. The question asks about an hour."),
        ],
        moral="That is all there is to it.",
    ),
    Number(
        "start.alone",
        [sum(_BOOTH), 3600 / max(_BOOTH)],
        hints=[
            "An order in an empty shop never waits, but it does visit all three machines.",
            "In a crowded shop every order must pass through the slowest machine, one at a time.",
        ],
        mistakes=[
            Mistake(
                [sum(_BOOTH), 3600 / sum(_BOOTH)],
                "The time is right. Your rate is for a shop that finishes one order before it "
                "starts the next, but the three machines can work at once.",
            ),
            Mistake(
                [sum(_BOOTH), 3600 / min(_BOOTH)],
                "The time is right. But it is the slowest machine that sets the pace.",
            ),
            Mistake(
                [sum(_BOOTH), 60 / max(_BOOTH)],
                "The time is right. Your rate is for a minute, and the question asks for an hour.",
            ),
        ],
        moral="The total governs a quiet system, and the bottleneck a busy one.",
    ),
    Function(
        "start.least-response",
        lambda work, users: max(sum(work), users * max(work)),
        cases=[
            ([3, 1], 5),
            ([2.0, 2.5, 1.5], 2),
            ([0.2, 0.7, 0.4, 0.6], 12),
            ([4.0], 1),
            ([1, 2], 1),
        ],
        hints=[
            "One limit is the time with no waiting at all. The other comes from the bottleneck.",
            "Write each in terms of work and users. If you must be above both, which matters?",
        ],
        mistakes=[
            Mistake(
                lambda work, users: users * max(work),
                "That is the bottleneck's limit. With few users it is less than a request's own "
                "total work, which is a limit too.",
            ),
            Mistake(
                lambda work, users: min(sum(work), users * max(work)),
                "You have both limits, but you return the looser. The response is above both.",
            ),
            Mistake(
                lambda work, users: users * sum(work),
                "That has only one device working at a time, which is the worst that could happen.",
            ),
        ],
    ),
    Choice(
        "start.consultant",
        "D",
        options="ABCD",
        hints=[
            "Which statements are about a quiet shop, and which about a busy one?",
            "Which machine is the bottleneck before the change, and which after it?",
        ],
        mistakes=[
            Mistake("A", "Add up the three machines' times: that statement holds."),
            Mistake("B", "Add up the times again with the new dryer: that statement holds."),
            Mistake("C", "In an empty shop nobody waits, so there the total is all that matters."),
        ],
        moral="A faster dryer only waits longer for the printer.",
    ),
    Number(
        "start.second-offer",
        _CROSSING,
        rel=0,
        hints=[
            "Work out the response of both machines for 1 user, then for 2, and so on.",
            "Add 1 to users for as long as response(4.9, 1.0, users) is no more than today's.",
        ],
        mistakes=[
            Mistake(_CROSSING - 1, "With that many, the new machine is still just ahead."),
            Mistake(2, "That compares the lower limits, which are not the response times."),
        ],
    ),
]
