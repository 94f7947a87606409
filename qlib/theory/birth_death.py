"""Queues whose number present is a birth-death chain."""

from qlib.measurement.measures import Measures
from qlib.model import Queue
from qlib.theory.mm1 import mm1


def solve_birth_death(queue: Queue) -> Measures | None:
    """The steady state of a stable queue, or None if it is not one that is covered here."""
    is_plain = not queue._has_classes and queue == Queue(queue.arrivals, queue.service)
    if is_plain and queue.arrivals._memoryless and queue.service._memoryless:
        return mm1(1 / queue.arrivals.mean, 1 / queue.service.mean)
    return None
