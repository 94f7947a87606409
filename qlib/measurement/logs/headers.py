"""Telling from its heading what a column holds, and in which unit."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

UNITS = {
    name: seconds
    for seconds, names in {
        1e-9: "ns nanosecond nanoseconds",
        1e-6: "us μs microsecond microseconds",
        1e-3: "ms msec millis millisecond milliseconds",
        1.0: "s sec secs second seconds",
        60.0: "m min mins minute minutes mm:ss m:ss",
        3600.0: "h hr hrs hour hours hh:mm h:mm hh:mm:ss h:mm:ss",
        86400.0: "d day days",
    }.items()
    for name in names.split()
}

_EVENTS = {
    "arrival": "arrival, arrivals, arrive, arrived, arrives, arr, in, entry, enter, entered, "
    "joined, join, joined queue, queued, enqueued, submitted, submit, received, check in, checkin",
    "start": "start, starts, started, begin, begins, began, service start, service starts, "
    "service started, service begin, service begins, service began, start service, begin service",
    "departure": "departure, departures, depart, departs, departed, dep, out, exit, leave, leaves, "
    "left, end, ends, ended, finish, finished, done, completed, completion, check out, checkout, "
    "service end, service ends, service ended, end service, service finish, service completed",
}
_NAMES = {
    **_EVENTS,
    "service": "service, services, duration, service duration, service length, processing",
    "date": "date, day",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split(", ")}
_CLOCK_WORDS = {"time", "times", "timestamp", "stamp", "ts", "datetime", "clock", "t"}
_FILLER = _CLOCK_WORDS | {"at", "of", "the", "customer", "job", "request", "utc", "local"}


def folded(heading: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", heading).casefold().split())


def _words(heading: str) -> list[str]:
    return re.findall(
        r"[^\W_]+(?::\w+)*", folded(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", heading))
    )


def unit_of(heading: str) -> float | None:
    """The seconds in the unit that ends a heading, as in "service (min)" or "wait_ms"."""
    words = _words(heading)
    return UNITS.get(words[-1]) if words else None


def role_of(heading: str) -> str | None:
    """A key of _NAMES; "start date" and the like; "time" for a bare clock; or None."""
    words = _words(heading)
    has_unit = bool(words) and words[-1] in UNITS and words != ["day"]
    if has_unit:
        words = words[:-2] if words[-2:-1] == ["in"] and len(words) > 2 else words[:-1]
    core = [word for word in words if word not in _FILLER]
    name = " ".join(core)
    has_clock = bool(_CLOCK_WORDS.intersection(words))
    if has_clock and name in ("", "date", "date and"):
        return "time"
    if name in _ROLES:
        return _ROLES[name]
    if "date" in core:
        event = _ROLES.get(" ".join(word for word in core if word != "date"))
        if event in _EVENTS:
            return event if has_clock else f"{event} date"
    # Headings run together in one case, such as ARRIVALTIME.
    return _ROLES.get(name.removesuffix("timestamp").removesuffix("time"))


def candidates(row: Sequence[str], named: Mapping[str, str]) -> dict[str, list[int]]:
    """For each role, the columns that could play it, if `row` is the row of headings.

    `named` holds the headings that the user gave for some roles.
    """
    found = {
        role: [i for i, heading in enumerate(row) if folded(heading) == folded(name)]
        for role, name in named.items()
    }
    taken = {i for columns in found.values() for i in columns}
    for i, heading in enumerate(row):
        role = role_of(heading)
        if role and role not in named and i not in taken:
            found.setdefault(role, []).append(i)
    if "arrival date" in found and "date" not in named:
        found["date"] = found.pop("arrival date")
    clocks = found.pop("time", [])
    if "arrival" not in found and (clocks or "date" in found):
        found["arrival"] = clocks or found.pop("date")
    for event in ("start", "departure"):
        if event not in found and f"{event} date" in found:
            found[event] = found.pop(f"{event} date")
    if len(dates := found.get("date", [])) > 1:  # "Day" beside "Date" holds Mon, Tue and so on
        found["date"] = [i for i in dates if folded(row[i]) != "day"] or dates
    return {role: columns for role, columns in found.items() if columns}
