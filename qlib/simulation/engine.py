"""A clock and a list of things that are going to happen: all that a simulation needs."""

import math
import sys
from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count
from typing import Any

from qlib import _checks
from qlib._checks import ROUNDING
from qlib._progress import progress
from qlib.errors import InvalidInput


class Event:
    """A call of `action` with `arguments`, which is due at `time`. `Engine.schedule` makes one."""

    __slots__ = ("_is_over", "action", "arguments", "time")

    def __init__(self, time: float, action: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.time, self.action, self.arguments = time, action, arguments
        self._is_over = False  # carried out or cancelled

    def __repr__(self) -> str:
        name = getattr(self.action, "__name__", "action")
        return f"{name}({', '.join(map(repr, self.arguments))}) at t = {self.time:.6g}"


Entry = tuple[float, int, int, Event]
"""An event's time, priority and order of scheduling, by which the heap sorts it, and the event."""


class Engine:
    """Carries out scheduled calls in order of time, moving its clock `now` to each.

    At equal times the lower `priority` goes first, and then whichever was scheduled first.
    Times that differ only by rounding are equal. `last` is the event most recently carried out,
    or None before the first.

    >>> engine = Engine()
    >>> late = engine.schedule(5, print, "never")
    >>> engine.schedule(2, engine.cancel, late).time
    2.0
    >>> _ = engine.schedule(3, lambda: print("it is", engine.now))
    >>> engine.run(until=10)
    it is 3.0
    >>> engine.now
    10.0
    """

    def __init__(self) -> None:
        self.now = 0.0
        self._heap: list[Entry] = []
        self._order = count()
        self.last: Event | None = None
        # What has changed since `last` began, for a picture of the list to mark.
        self._new_from = 0
        self._cancelled: list[Event] = []

    def schedule(
        self, delay: float, action: Callable[..., Any], *arguments: Any, priority: int = 0
    ) -> Event:
        """Arrange for `action(*arguments)` to be called `delay` from now."""
        return self.schedule_at(self.now + delay, action, *arguments, priority=priority)

    def schedule_at(
        self, time: float, action: Callable[..., Any], *arguments: Any, priority: int = 0
    ) -> Event:
        """Arrange for `action(*arguments)` to be called when the clock reads `time`."""
        if not self.now * (1 + ROUNDING) < time < math.inf:
            if not self.now * (1 - ROUNDING) <= time < math.inf:
                raise InvalidInput(
                    f"an event is scheduled for t = {time:g} while the clock reads {self.now:g}: "
                    "its time must be finite and not in the past. Check the delay"
                )
            time = self.now
        if not callable(action):
            raise InvalidInput(
                f"action is {action!r}: it must be a function. Pass the function itself, as in "
                "schedule(2, depart, customer), and not the result of calling it"
            )
        event = Event(time, action, arguments)
        heappush(self._heap, (time, priority, next(self._order), event))
        return event

    def cancel(self, event: Event) -> None:
        """Call an event off. Cancelling one that has happened, or twice, does nothing."""
        if not event._is_over:
            event._is_over = True  # it stays in the heap, and is thrown away on reaching the top
            self._cancelled.append(event)

    def pending(self) -> list[Event]:
        """The events still to come, in the order in which they are due."""
        return [event for *_, event in sorted(self._heap) if not event._is_over]

    def _scheduled(self) -> list[Event]:
        """The pending events that have been scheduled since `last` began."""
        return [e for *_, order, e in self._heap if order >= self._new_from and not e._is_over]

    def peek(self) -> float:
        """The time of the next event, or infinity if there is none."""
        heap = self._heap
        while heap and heap[0][3]._is_over:
            heappop(heap)
        return heap[0][0] if heap else math.inf

    def step(self) -> Event | None:
        """Carry out the next event and return it, or return None if there is none."""
        if self.peek() == math.inf:
            return None
        self._run_some(math.inf, 1)
        return self.last

    def run(self, until: float | None = None, stop: Callable[[], bool] | None = None) -> None:
        """Carry out events until there are none, the time `until`, or `stop()` turns true.

        An event at exactly `until` happens, and the clock ends there unless `stop` came first.
        """
        if until is not None and _checks.number("until", until) < self.now * (1 - ROUNDING):
            raise InvalidInput(
                f"until is {until:g}, but the clock already reads {self.now:g}: it is a time, "
                "not a duration. To go on for that long, use until=engine.now + ..."
            )
        end = math.inf if until is None else float(until)
        while not (stop and stop()) and not self._run_some(end, 1 if stop else 10_000):
            pass

    def _run_some(self, until: float, events: int) -> bool:
        """Carry out at most so many events, and say whether none is left before `until`."""
        heap, horizon = self._heap, min(until * (1 + ROUNDING), sys.float_info.max)
        for _ in range(events):
            if self.peek() > horizon:
                if until < math.inf:
                    self.now = until
                return True
            time, _, _, event = entry = heappop(heap)
            if time > self.now:
                self.now = time
                if heap and heap[0][0] <= time * (1 + ROUNDING):
                    event = self._first_among_ties(entry)
            event._is_over, self.last, self._new_from = True, event, next(self._order)
            if self._cancelled:
                self._cancelled = []
            event.action(*event.arguments)
        return False

    def _first_among_ties(self, entry: Entry) -> Event:
        """Give all the events of this instant one time, so that priority orders them."""
        heap, ties = self._heap, [entry]
        while heap and heap[0][0] <= self.now * (1 + ROUNDING):
            ties.append(heappop(heap))
        for _, priority, order, event in ties:
            if not event._is_over:
                heappush(heap, (self.now, priority, order, event))
        return heappop(heap)[3]


def run_with_progress(
    engine: Engine, until: float, count: int | None, done: Callable[[], int]
) -> None:
    """`engine.run`, for an `until` that may be infinite, with a progress bar if it is slow.

    The bar follows the clock or, if there is no `until`, `done()` out of `count`.
    """
    is_timed = until < math.inf
    with progress(until if is_timed else count or 1, "Simulating") as report:
        while not engine._run_some(until, 10_000):
            report(engine.now if is_timed else done())
