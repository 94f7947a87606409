"""The front door of theory: recognize a model, and apply the formula that is exact for it."""

from qlib.errors import InvalidInput, NoFormula, NoSteadyState
from qlib.measurement.measures import Measures
from qlib.model import Queue
from qlib.theory.birth_death import solve_birth_death


def solve(model: Queue) -> Measures:
    """The exact steady state of the model, or a refusal that says why there is none to give.

    >>> from qlib import Exponential, Queue
    >>> solve(Queue(Exponential(rate=5), Exponential(rate=6))).response_time
    1.0
    """
    if not isinstance(model, Queue):
        raise InvalidInput(f"model is {model!r}: it must be a Queue")
    if reason := model._why_unsteady():
        raise NoSteadyState(
            f"{reason}. Add a server, set a capacity, or simulate() to watch it grow"
        )
    if measures := solve_birth_death(model):
        return measures
    raise NoFormula(f"qlib has no exact formula for {model!r}. Use simulate()")
