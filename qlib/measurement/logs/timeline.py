"""Bringing a log's columns onto one clock, in one unit."""

from collections.abc import Callable

import numpy as np

from qlib._checks import Floats
from qlib.errors import InvalidInput
from qlib.measurement.logs import cells
from qlib.measurement.logs.cells import Group
from qlib.measurement.logs.columns import Column
from qlib.measurement.logs.midnight import DAY, days_of_arrivals, on_the_day_after

EVENTS = ("arrival", "start", "departure")
MACHINE_CLOCK = 1e9
SPREADSHEET_DAYS = (36_526, 54_789)  # the years 2000 to 2049


class Timeline:
    """`times` has an array for each of the EVENTS and for "service", if it has any values.
    `unit` is the seconds in their unit, if that is known."""

    def __init__(
        self,
        columns: dict[str, Column],
        *,
        separator: str,
        unit: float | None,
        day_first: bool | None,
        decimal: str | None,
    ) -> None:
        self._columns, self._given_unit = columns, unit
        self._groups = {r: g for r, column in columns.items() if (g := list(cells.grouped(column)))}
        self._require_filled("arrival", "so there is no customer to count. Fill it in, or delete")
        # A date adds nothing to a time stamp, or to times that are plain numbers.
        in_use = [role for role in self._groups if not role.endswith("date")]
        everything = [group for role in in_use for group in self._groups[role]]
        self._decimal = decimal or cells.decimal_mark(
            [group for group in everything if group.kind == "number"], separator
        )
        self._day_first = day_first
        self._events = [event for event in EVENTS if event in self._groups]
        is_plain = self._kind("arrival") == "number"
        self.unit: float | None = None if is_plain else 1.0
        self.times = self._plain_numbers() if is_plain else self._clock_times()
        if "service" in self._groups:
            self.times["service"] = self._durations()

    def _require_filled(self, role: str, why: str) -> None:
        is_filled = np.zeros(len(self._columns[role].cells), dtype=bool)
        for group in self._groups.get(role, []):
            is_filled[group.where] = True
        if not is_filled.all():
            raise self._columns[role].refuse(int(is_filled.argmin()), f"{why} the row")

    def _kind(self, role: str) -> str:
        first, *others = self._groups[role]
        for group in others:
            group.require(
                group.kind == first.kind,
                f"a {group.kind}, but row {first.column.rows[first.where[0]]} has a {first.kind}. "
                "Write the whole column in one way",
            )
        return first.kind

    def _require_kind(self, role: str, *kinds: str) -> None:
        self._groups[role][0].require(
            self._kind(role) in kinds,
            f"a {self._kind(role)}, where this log needs a {' or a '.join(kinds)}. Correct the "
            f"column, or name the right one with {role.split()[-1]}=",
        )

    def _gather(self, role: str, read: Callable[[Group], Floats]) -> Floats:
        values = np.full(len(self._columns[role].cells), np.nan)
        for group in self._groups[role]:
            values[group.where] = read(group)
        return values

    def _numbers(self, role: str) -> Floats:
        """In the log's unit. A column that names no unit is taken to be in that one."""
        values = self._gather(role, lambda group: cells.numbers(group, self._decimal))
        unit = self._columns[role].unit or self._given_unit
        return values * unit / self.unit if unit and self.unit and unit != self.unit else values

    def _plain_numbers(self) -> dict[str, Floats]:
        units = (self._columns[event].unit or self._given_unit for event in self._events)
        self.unit = next(filter(None, units), None)
        for event in self._events:
            self._require_kind(event, "number")
        days = set(self._columns["date"].cells) - {""} if "date" in self._groups else set()
        if len(days) > 1 and (np.diff(self._numbers("arrival")) < 0).any():
            raise InvalidInput(
                f"the arrivals are plain numbers, and {self._columns['date'].heading!r} holds "
                "several days. Write them as clock times, or remove that column"
            )
        times = {event: self._numbers(event) for event in self._events}
        first, last = times["arrival"].min(), times["arrival"].max()
        if not self.unit and SPREADSHEET_DAYS[0] < first < SPREADSHEET_DAYS[1]:
            self._groups["arrival"][0].require(
                last - first > 100 or not (times["arrival"] % 1).any(),
                "which may be a spreadsheet's number for a date and time. Format the cells as "
                'times, or say what the numbers count with unit="days" or unit="seconds"',
            )
        if first >= MACHINE_CLOCK:
            # So large a clock has few digits to spare, and rounding would swallow short waits.
            times = {event: np.round(t - np.floor(first), 6) for event, t in times.items()}
        return times

    def _clock_times(self) -> dict[str, Floats]:
        dates = {}  # for each event that has a date, the column that holds it
        for event in self._events:
            self._require_kind(event, "clock time", "time stamp")
            role = "date" if event == "arrival" else f"{event} date"
            if self._kind(event) == "time stamp":
                dates[event] = event
            elif role in self._groups:
                self._require_kind(role, "date", "time stamp")
                dates[event] = role
        self._require_one_zone()
        day_first = self._day_first
        if day_first is None:
            day_first = cells.is_day_first([g for r in dates.values() for g in self._groups[r]])
        days = {
            event: self._gather(role, lambda group: cells.day_numbers(group, day_first))
            for event, role in dates.items()
        }
        clocks = {event: self._clock(event) for event in self._events}

        if "arrival" in days:
            self._require_filled(dates["arrival"], "so the day is unknown. Fill it in, or delete")
            origin = days["arrival"].min()
        else:
            if days:
                self._require_kind("arrival", "time stamp")
            has_am_pm = any(group.has("half") for group in self._groups["arrival"])
            origin, days["arrival"] = (
                0,
                days_of_arrivals(clocks["arrival"], self._columns["arrival"], has_am_pm=has_am_pm),
            )
        times = {"arrival": (days["arrival"] - origin) * DAY + clocks["arrival"]}
        for event in self._events[1:]:
            is_elapsed = clocks["arrival"].max() > DAY
            undated = (
                clocks[event] if is_elapsed else on_the_day_after(times["arrival"], clocks[event])
            )
            dated = (days.get(event, np.nan) - origin) * DAY + clocks[event]
            times[event] = np.where(np.isnan(dated), undated, dated)
        return times

    def _clock(self, role: str) -> Floats:
        leading = 60 if self._columns[role].unit == 60 else 3600
        return self._gather(role, lambda group: cells.clock_seconds(group, leading=leading))

    def _require_one_zone(self) -> None:
        first, *others = (group for event in self._events for group in self._groups[event])
        for group in others:
            group.require(
                group.has("zone") == first.has("zone"),
                "but only some of the times name their time zone. Give it for all, or for none",
            )

    def _durations(self) -> Floats:
        column, groups = self._columns["service"], self._groups["service"]
        self._require_kind("service", "number", "clock time")
        unit = column.unit or self._given_unit
        remedy = 'Add the unit to the heading, as in "service (min)", or give unit="minutes"'
        if self._kind("service") == "number":
            is_beside_numbers = self._kind("arrival") == "number"
            groups[0].require(
                bool(unit) or is_beside_numbers, f"with no unit, beside clock times. {remedy}"
            )
            if column.unit and self._given_unit and not is_beside_numbers:
                groups[0].require(
                    column.unit == self._given_unit,
                    "and unit= contradicts the unit in that heading. Leave unit= out",
                )
            return self._numbers("service")
        for group in groups:
            group.require(not group.has("half"), "a time of day, where a duration is needed")
            group.require(
                group.has("seconds") or group.has("fraction") or unit in (60, 3600),
                f"which could be hours and minutes, or minutes and seconds. {remedy}",
            )
        groups[0].require(self.unit is not None, "but the arrivals have no unit. Give unit=")
        seconds = self._gather("service", lambda g: cells.clock_seconds(g, leading=unit or 3600))
        return seconds / (self.unit or 1)
