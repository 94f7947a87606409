"""Key to sheet 10, Markov chains."""

from collections.abc import Sequence

import numpy as np

from course.keys import Choice, Function, Mistake, Number
from qlib import DTMC

_PRINTER = DTMC([[0.6, 0.4, 0], [0.2, 0.7, 0.1], [0.5, 0, 0.5]])
_STAYS = 1 / (1 - _PRINTER.P.diagonal())

_ARROWS = {"A": "ABC", "B": "D", "C": "AE", "D": "F", "E": "G", "F": "BD", "G": "E"}
_MAZE = DTMC(
    [[(to in ends) / len(ends) for to in _ARROWS] for ends in _ARROWS.values()], list(_ARROWS)
)
_RECURRENT = set(filter(_MAZE.is_recurrent, _ARROWS))
_APERIODIC = {state for state in _ARROWS if _MAZE.period(state) == 1}


def _merged(start: int, from_review: Sequence[float]) -> float:
    """The states are draft, review, merged and dropped."""
    return DTMC([[0, 0.8, 0, 0.2], from_review, [0, 0, 1, 0], [0, 0, 0, 1]]).absorption(start)[2]


_REVIEW = [0.3, 0.1, 0.5, 0.1]


def _forecast(start: np.ndarray, matrices: Sequence[np.ndarray]) -> np.ndarray:
    for matrix in matrices:
        start = start @ matrix
    return start


_TWO = [np.array([[0.9, 0.1], [0.5, 0.5]]), np.array([[0.2, 0.8], [0.3, 0.7]])]
_THREE = [_PRINTER.P, np.array([[0, 1, 0], [0, 0.25, 0.75], [1, 0, 0]]), np.full((3, 3), 1 / 3)]


def _upload_time(pieces: int, saving: float = 6) -> float:
    length = 60 // pieces
    moves = np.diag([0.95] * length, 1)
    moves[:-1, 0], moves[-1, -1] = 0.05, 1
    return pieces * (DTMC(moves).time_to_absorption(0) + saving)


_TIMES = {pieces: _upload_time(pieces) for pieces in range(1, 61) if 60 % pieces == 0}
_BEST = min(_TIMES, key=_TIMES.__getitem__)

QUESTIONS = [
    Number(
        "chains.two-steps",
        _PRINTER.n_step(2)[1, 0],
        hints=[
            "In one minute the printer must be in some state. How many routes does that make?",
            "Multiply the two probabilities along each route, and add up the routes.",
            "That is the row for printing, times the column for ready.",
        ],
        mistakes=[
            Mistake(
                _PRINTER.P[1, 0] ** 2,
                "That squares one entry. The two-step matrix is the matrix product of P with "
                "itself, which adds up every route.",
            ),
            Mistake(
                _PRINTER.n_step(2)[0, 1],
                "That is the journey the other way, from ready to printing. Rows are where you "
                "come from.",
            ),
            Mistake(_PRINTER.P[1, 0], "That is one minute ahead. The question asks about two."),
            Mistake(
                _PRINTER.P[1, 1:] @ _PRINTER.P[1:, 0],
                "One route is missing. The printer may be ready after one minute, and stay so.",
            ),
            Mistake(
                _PRINTER.P[1, :2] @ _PRINTER.P[:2, 0],
                "One route is missing. The printer may jam, and be cleared a minute later.",
            ),
        ],
    ),
    Number(
        "chains.long-run",
        _PRINTER.stationary(),
        hints=[
            "Write π = πP as three equations. Each comes from a column of the table.",
            "Use two of them to give the other two shares as multiples of the share of printing.",
            "The third equation adds nothing. In its place, make the shares sum to 1.",
        ],
        mistakes=[
            Mistake(
                np.full(3, 1 / 3),
                "That solves Pπ = π, as equal shares always do. The vector goes on the left, so "
                "each equation comes from a column.",
            ),
            Mistake(
                _STAYS / _STAYS.sum(),
                "Those are in proportion to the mean stays. A share of time also depends on how "
                "often the state is entered.",
            ),
            Mistake(
                _PRINTER.P.mean(axis=0),
                "That averages the rows, as if the printer were in each state equally often. The "
                "rows must be weighted by π itself.",
            ),
        ],
    ),
    Choice(
        "chains.ergodic",
        _RECURRENT & _APERIODIC,
        options=list(_ARROWS),
        hints=[
            "Draw the diagram, and ring the groups of states that can all reach each other.",
            "Only the states of a closed class are recurrent.",
            "In each closed class, list the lengths of the round trips, and find their greatest "
            "common divisor.",
        ],
        mistakes=[
            Mistake(_RECURRENT, "Those are the recurrent states. Now find the period of each."),
            Mistake(
                _APERIODIC,
                "Those are the aperiodic states. From some of them the chain can leave for good.",
            ),
            Mistake(
                {"A"},
                "A loop makes a state aperiodic, but not recurrent. And a state can be aperiodic "
                "without one.",
            ),
            Mistake(
                set(),
                "A class needs no loop to be aperiodic. The period is the greatest common "
                "divisor of the round trips, and not the shortest of them.",
            ),
        ],
        moral="The arrows alone decide this. Their probabilities play no part.",
    ),
    Number(
        "chains.merged",
        _merged(0, _REVIEW),
        hints=[
            "Name two unknowns: the chance of a merge in the end from draft, and from review.",
            "Split each by what happens on the first day. From merged the chance is 1, and from "
            "dropped it is 0.",
            "The equation for review has both unknowns on its right side. Put the equation for "
            "draft into it.",
        ],
        mistakes=[
            Mistake(_merged(1, _REVIEW), "That is for a change that has already reached review."),
            Mistake(
                _merged(0, [0, 0, 0.5, 0.5]),
                "That is only the shortest route. A change can also be merged after more days in "
                "review, or after going back.",
            ),
            Mistake(
                _merged(0, [0, 0.1, 0.5, 0.4]),
                "That counts a change that is sent back as lost. It is a draft again, with the "
                "same chance as at first.",
            ),
        ],
        moral="Two equations have added up infinitely many routes.",
    ),
    Function(
        "chains.forecast",
        _forecast,
        cases=[
            (np.array([1.0, 0.0]), _TWO),
            (np.array([0.2, 0.3, 0.5]), _THREE[:2]),
            (np.array([0.0, 0.0, 1.0]), [_THREE[2], _THREE[1], _THREE[0], _THREE[0]]),
            (np.array([0.4, 0.6]), _TWO[1:]),
        ],
        hints=[
            "How do you get the distribution after one step from the one before it?",
            "Go through the matrices in order, and replace p by p @ matrix each time.",
        ],
        mistakes=[
            Mistake(
                lambda start, matrices: _forecast(start, [matrix.T for matrix in matrices]),
                "You have the vector on the right of each matrix. Rows are where the chain comes "
                "from, so the distribution goes on the left.",
            ),
            Mistake(
                lambda start, matrices: _forecast(start, matrices[::-1]),
                "You apply the matrices last to first. The earliest step must come next to the "
                "starting vector.",
            ),
            Mistake(
                lambda start, matrices: start @ matrices[-1],
                "Only the last matrix has any effect. Each step must start from the result of "
                "the step before.",
            ),
            Mistake(
                lambda start, matrices: start @ np.prod(matrices, axis=0),
                "You multiply the matrices entry by entry. The matrix product is @, and not *.",
            ),
        ],
    ),
    Function(
        "chains.repair",
        lambda P: DTMC(P).stationary(),
        cases=[
            (np.array([[0.7, 0.3], [0.6, 0.4]]),),
            (np.array([[0, 1, 0], [0.25, 0, 0.75], [0, 1, 0]]),),
            (np.array([[0.99999, 0.00001], [0.00003, 0.99997]]),),
            (np.array([[0, 0.5, 0, 0.5], [0.1, 0, 0.9, 0], [0, 0, 0, 1], [0.6, 0, 0.4, 0]]),),
        ],
        rel=1e-4,
        hints=[
            "The code takes it that the chain has forgotten its start by step 1,000. Which "
            "presets of the lesson's second lab say otherwise?",
            "No number of steps is enough for every chain. Which equations do the shares of time "
            "obey, even when the chain cycles?",
        ],
        mistakes=[
            Mistake(
                lambda P: DTMC(P).distribution(0, 1000),
                "That is still the distribution at step 1,000. Try it on [[0, 1], [1, 0]].",
            ),
            Mistake(
                lambda P: DTMC(P).distribution(0, 10**9),
                "More steps cure a chain that is slow to settle, but not one that never does.",
            ),
            Mistake(
                lambda P: (DTMC(P).distribution(0, 1000) + DTMC(P).distribution(0, 1001)) / 2,
                "Averaging two steps cures a period of 2. But a chain that seldom changes state "
                "still remembers its start at step 1,000.",
            ),
            Mistake(
                lambda P: np.full(len(P), 1 / len(P)),
                "Equal shares solve Pπ = π. You need πP = π, so transpose the matrix.",
            ),
        ],
        moral="The stationary equations give the shares of time, whether or not Pⁿ converges.",
    ),
    Number(
        "chains.pieces",
        [_BEST, _TIMES[_BEST]],
        hints=[
            "Each piece is a success run. The lesson has a formula for its mean time.",
            "With k pieces, each needs a run of 60/k and then one confirmation. Try every k that "
            "divides 60.",
        ],
        mistakes=[
            Mistake(
                [60, _upload_time(60, saving=0)],
                "That leaves out the confirmations, which are the price of small pieces.",
            ),
            Mistake(
                [60 // _BEST, _TIMES[_BEST]],
                "The time is right, but the first number is the blocks in a piece. Give the "
                "number of pieces.",
            ),
            Mistake(
                [_BEST, _TIMES[_BEST] - 6],
                "The last piece has to be confirmed as well.",
            ),
            Mistake(
                [_BEST, _TIMES[_BEST] / _BEST],
                "That is the time for one piece. Give the time for the whole file.",
            ),
            *(
                Mistake(
                    [pieces, _TIMES[pieces]],
                    f"The time is right for {pieces} pieces, but another number is quicker.",
                )
                for pieces in (3, 4, 6, 10)
            ),
        ],
        moral="Saving your progress turns a cost that grows exponentially into a linear one.",
    ),
]
