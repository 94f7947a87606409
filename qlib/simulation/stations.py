"""Servers and their line on the event engine, keeping a record with one row a customer."""

import math
import operator
from abc import ABC, abstractmethod
from array import array
from collections.abc import Callable
from heapq import heappop, heappush
from typing import Any

import numpy as np

from qlib._checks import ROUNDING
from qlib.measurement.record import (
    ABANDONED,
    BLOCKED,
    DISPLACED,
    PRESENT,
    SERVED,
    Record,
    Spells,
    or_never,
)
from qlib.simulation.engine import Engine, Event
from qlib.simulation.lines import PlainLine, RandomLine, SortedLine

# At one instant, servers are freed first, then the impatient leave, and only then do others come.
DEPARTURE, ABANDONMENT, ARRIVAL = range(3)

OnExit = Callable[[int], None]


class Facility(ABC):
    """The door and the record, which every discipline shares. A customer is a row number.

    `on_exit(customer)` is called whenever one leaves or is turned away; `outcome` says which.
    """

    def __init__(
        self, engine: Engine, servers: float, capacity: int | None, on_exit: OnExit | None
    ) -> None:
        self.engine, self.servers, self.on_exit = engine, servers, on_exit
        self.capacity = math.inf if capacity is None else capacity
        self.present = 0
        self.arrival, self.start, self.departure, self.service = (array("d") for _ in range(4))
        self.outcome, self.rank = array("b"), array("i")

    def arrive(self, service: float, rank: int = 0, patience: float = math.inf) -> None:
        """A customer comes now, with this much work. Rank 0 is the most urgent."""
        customer = len(self.arrival)
        self.arrival.append(self.engine.now)
        self.start.append(math.nan)
        self.departure.append(math.nan)
        self.service.append(service)
        self.outcome.append(PRESENT)
        self.rank.append(rank)
        if self.present < self.capacity or self._make_room(customer):
            self.present += 1
            self._admit(customer, patience)
        else:
            self.outcome[customer] = BLOCKED
            if self.on_exit:
                self.on_exit(customer)

    @abstractmethod
    def _admit(self, customer: int, patience: float) -> None: ...

    def _make_room(self, newcomer: int) -> bool:
        return False

    def _leave(self, customer: int, outcome: int) -> None:
        self.present -= 1
        self.departure[customer] = self.engine.now
        self.outcome[customer] = outcome
        if self.on_exit:
            self.on_exit(customer)

    def _spells(self) -> Spells | None:
        return None

    def record(self, until: float, **details: Any) -> Record:
        """What happened up to `until` or, if that is infinite, up to the last coming or going.

        The station cannot be used afterwards.
        """
        arrival, start, departure = map(np.asarray, (self.arrival, self.start, self.departure))
        if until == math.inf:
            until = float(np.fmax(arrival, departure).max(initial=0))
        for times in (arrival, start, departure):
            np.minimum(times, until, out=times)  # an event may be past `until` by rounding
        return Record(
            arrival,
            start,
            departure,
            np.asarray(self.service),
            np.asarray(self.outcome),
            self.servers,
            since=0.0,
            until=until,
            spells=self._spells(),
            rank=np.asarray(self.rank) if details.get("classes") else None,
            **details,
        )


class Servers(Facility):
    """Each server takes one customer from the line, and finishes before taking another."""

    def __init__(self, *facility: Any, discipline: str, rng: np.random.Generator) -> None:
        super().__init__(*facility)
        self.discipline = discipline
        self.serving: dict[int, Event] = {}  # by customer, the end of their service
        self.line: PlainLine | RandomLine | SortedLine
        if discipline in ("fcfs", "lcfs"):
            self.line = PlainLine(is_stack=discipline == "lcfs")
        else:
            self.line = RandomLine(rng) if discipline == "random" else SortedLine(self._key())

    def _key(self) -> Callable[[int], Any]:
        """The lower a customer's key, the sooner they are served. Ties go to the earlier."""
        keys: dict[str, Callable[[int], Any]] = {
            "lcfs": operator.neg,
            "sjf": self.service.__getitem__,
            "srpt": self._work_left,
            "priority": self.rank.__getitem__,
        }
        return keys[self.discipline.removesuffix("-pr")]

    def _work_left(self, customer: int) -> float:
        return self.service[customer]

    def _admit(self, customer: int, patience: float) -> None:
        if len(self.serving) < self.servers:
            self._begin(customer)
            return
        self.line.push(customer)
        if patience < math.inf:
            self.engine.schedule(patience, self._give_up, customer, priority=ABANDONMENT)

    def _begin(self, customer: int) -> None:
        engine = self.engine
        if math.isnan(self.start[customer]):
            self.start[customer] = engine.now
        end = engine.now + self._work_left(customer)
        self.serving[customer] = engine.schedule_at(end, self._finish, customer)

    def _finish(self, customer: int) -> None:
        del self.serving[customer]
        while self.line.entries:
            following = self.line.pop()
            if self.outcome[following] == PRESENT:
                self._begin(following)
                break
        self._leave(customer, SERVED)

    def _give_up(self, customer: int) -> None:
        if self.outcome[customer] == PRESENT and math.isnan(self.start[customer]):
            self._leave(customer, ABANDONED)


class PreemptiveServers(Servers):
    """A more urgent arrival interrupts the least urgent service, which resumes where it stopped.

    Under "priority-pr", an arrival who finds no room displaces the least urgent customer below
    them: the latest to arrive, among equals.
    """

    def __init__(self, *facility: Any, discipline: str, rng: np.random.Generator) -> None:
        self._interrupted: dict[int, float] = {}  # by customer, the work left
        self._open_spell: dict[int, int] = {}
        self._owners, self._begins, self._ends = array("q"), array("d"), array("d")
        self._inside: set[int] = set()
        super().__init__(*facility, discipline=discipline, rng=rng)
        self._urgency = self._key()

    def _work_left(self, customer: int) -> float:
        if customer in self.serving:
            return self.serving[customer].time - self.engine.now
        return self._interrupted.get(customer, self.service[customer])

    def _least_urgent(self, customers: Any) -> int:
        return max(zip(map(self._urgency, customers), customers, strict=True))[1]

    def _admit(self, customer: int, patience: float) -> None:
        self._inside.add(customer)
        if len(self.serving) >= self.servers:
            victim = self._least_urgent(self.serving)
            if self._urgency(customer) < self._urgency(victim) - ROUNDING * self._scale():
                self._interrupt(victim)
                self.line.push(victim)
        super()._admit(customer, patience)

    def _scale(self) -> float:
        """What rounding in a key is relative to: remaining times come from the clock."""
        return self.engine.now if self.discipline == "srpt" else 0.0

    def _make_room(self, newcomer: int) -> bool:
        if self.discipline != "priority-pr":
            return False
        victim = self._least_urgent(self._inside)
        if self.rank[victim] <= self.rank[newcomer]:
            return False
        if victim in self.serving:
            self._interrupt(victim)
        self._leave(victim, DISPLACED)
        return True

    def _begin(self, customer: int) -> None:
        super()._begin(customer)
        self._open_spell[customer] = len(self._owners)
        self._owners.append(customer)
        self._begins.append(self.engine.now)
        self._ends.append(math.inf)

    def _interrupt(self, customer: int) -> None:
        self._interrupted[customer] = self._work_left(customer)
        self.engine.cancel(self.serving.pop(customer))
        self._ends[self._open_spell.pop(customer)] = self.engine.now

    def _finish(self, customer: int) -> None:
        self._ends[self._open_spell.pop(customer)] = self.engine.now
        super()._finish(customer)

    def _leave(self, customer: int, outcome: int) -> None:
        self._inside.discard(customer)
        self._interrupted.pop(customer, None)
        super()._leave(customer, outcome)

    def _spells(self) -> Spells:
        return Spells(np.asarray(self._owners), np.asarray(self._begins), np.asarray(self._ends))


class SharedServers(Facility):
    """Processor sharing: each of the n present advances at the speed min(1, servers / n).

    All advance together, so one number, `_work`, says how far. A customer is done when it has
    grown by their service time, and only the first to be done needs an event.
    """

    def __init__(self, *facility: Any) -> None:
        super().__init__(*facility)
        self._goals: list[tuple[float, int]] = []
        self._times, self._work = array("d", [0]), array("d", [0])
        self._next: Event | None = None

    def _speed(self) -> float:
        sharing = len(self._goals)
        return 1.0 if sharing <= self.servers else self.servers / sharing

    def _advance(self) -> None:
        if (elapsed := self.engine.now - self._times[-1]) > 0:
            self._work.append(self._work[-1] + elapsed * self._speed())
            self._times.append(self.engine.now)

    def _reschedule(self) -> None:
        if self._next:
            self.engine.cancel(self._next)
        if self._goals:
            left = max(self._goals[0][0] - self._work[-1], 0.0)
            self._next = self.engine.schedule(left / self._speed(), self._finish)

    def _admit(self, customer: int, patience: float) -> None:
        self._advance()
        self.start[customer] = self.engine.now
        heappush(self._goals, (self._work[-1] + self.service[customer], customer))
        self._reschedule()

    def _finish(self) -> None:
        self._advance()
        _, customer = heappop(self._goals)
        self._reschedule()
        self._leave(customer, SERVED)

    def _spells(self) -> Spells:
        self._advance()
        admitted = np.flatnonzero(np.asarray(self.outcome) != BLOCKED)
        ends = or_never(np.asarray(self.departure)[admitted])
        pace = np.asarray(self._times), np.asarray(self._work)
        return Spells(admitted, np.asarray(self.start)[admitted], ends, pace)


def open_station(
    engine: Engine,
    *,
    servers: float,
    capacity: int | None,
    discipline: str,
    rng: np.random.Generator,
    on_exit: OnExit | None = None,
) -> Facility:
    """The kind of station that the discipline needs. Only "random" draws from `rng`."""
    facility = engine, servers, capacity, on_exit
    if discipline == "ps":
        return SharedServers(*facility)
    is_preemptive = discipline == "srpt" or discipline.endswith("-pr")
    kind = PreemptiveServers if is_preemptive else Servers
    return kind(*facility, discipline=discipline, rng=rng)
