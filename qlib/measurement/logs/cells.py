"""Reading a column of text as numbers, clock times or time stamps.

A million cells come in only a few shapes: with each digit made a 0, 9:41:07 and 8:15:59 are both
0:00:00. So each shape is matched once, and its digits are then read from all its cells together.
"""

import re
import unicodedata
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qlib._checks import Floats
from qlib.measurement.logs.columns import Column

MISSING = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "nat", "null", "none"}
MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]

_NAME = rf"(?P<name>{'|'.join(MONTHS)})[a-z]*\.?"
_YEAR = r"(?P<year>0000|00)"
_DATES = [
    r"(?P<year>0000)[-/.](?P<month>00?)[-/.](?P<day>00?)",
    rf"(?P<day>00?)(?:st|nd|rd|th|\.)?[- ]{_NAME}[- ,]+{_YEAR}",
    rf"{_NAME} (?P<day>00?)(?:st|nd|rd|th)?,? {_YEAR}",
    rf"(?P<first>00?)(?P<mark>[-/.])(?P<second>00?)(?P=mark){_YEAR}",
]
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_CLOCK = (
    r"(?P<hours>0+)(?::(?P<minutes>00)(?::(?P<seconds>00))?(?:[.,](?P<fraction>0+))?|(?= ?[ap]))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)?"
    r" ?(?P<zone>z|utc|gmt|(?P<sign>[+-])(?P<zone_hours>00)(?::?(?P<zone_minutes>00))?)?"
)
_FORMS = [
    ("clock time", re.compile(_CLOCK)),
    *(("date", re.compile(_WEEKDAY + date)) for date in _DATES),
    *(("time stamp", re.compile(rf"{_WEEKDAY}{date}(?:t|,? +){_CLOCK}")) for date in _DATES),
    ("number", re.compile(r"[+-]?(?:0[0.,' ’]*|[.,]0+)(?:e[+-]?0+)?")),
]
_ZEROS = str.maketrans("123456789", "0" * 9)


class Group(NamedTuple):
    """The cells of one column that have one shape."""

    column: Column
    where: NDArray[np.intp]
    text: NDArray[np.str_]
    kind: str
    match: re.Match[str]

    def has(self, field: str) -> bool:
        return self.match.groupdict().get(field) is not None

    def digits(self, field: str) -> Floats:
        """The number in that field of each cell, and 0 if the shape has no such field."""
        if not self.has(field):
            return np.zeros(len(self.where))
        begin, end = self.match.span(field)
        codes = self.text.view(np.uint32).reshape(len(self.text), -1)[:, begin:end]
        return (codes - ord("0")) @ 10.0 ** np.arange(end - begin)[::-1]

    def require(self, is_fine: Any, why: str) -> None:
        if not np.all(is_fine):
            raise self.column.refuse(self.where[np.argmin(is_fine)], why)


def grouped(column: Column) -> Iterator[Group]:
    """The cells that are not missing, by shape, in the order in which shapes first appear."""
    import pandas as pd

    text = unicodedata.normalize("NFKC", "\0".join(column.cells)).lower()
    cells = np.array(text.split("\0"), dtype=object)
    codes, shapes = pd.factorize(np.array(text.translate(_ZEROS).split("\0"), dtype=object))
    members = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    for shape, where in zip(shapes, members, strict=True):
        if shape in MISSING:
            continue
        for kind, form in _FORMS:
            if len(shape) < 80 and (match := form.fullmatch(shape)):
                yield Group(column, where, cells[where].astype(f"U{len(shape)}"), kind, match)
                break
        else:
            raise column.refuse(
                where[0],
                "which is not a number, a clock time such as 14:05:30 or a time stamp such as "
                "2024-01-31 14:05. Correct it, or delete the row if it is no customer",
            )


def _marks(group: Group) -> list[str]:
    return re.findall("[.,]", group.match.string)


def decimal_mark(groups: list[Group], separator: str) -> str:
    """Whether these numbers, of all columns together, have a decimal point or a decimal comma."""
    unclear = []
    for group in groups:
        shape, marks = group.match.string, _marks(group)
        if len(marks) > 1 and len(set(marks)) == 1:
            return "," if marks[0] == "." else "."  # only a mark of thousands can come twice
        if marks:
            could_be_thousands = re.fullmatch(r"[+-]?0{1,3}[.,]000", shape)
            if not could_be_thousands or np.strings.startswith(group.text, "0").any():
                return marks[-1]
            unclear.append(group)
    usual = "," if separator == ";" else "."
    for group in unclear:
        group.require(
            _marks(group) == [usual],
            "where the mark could be a decimal one or stand for thousands. Say which mark is "
            'the decimal one, with decimal="." or decimal=","',
        )
    return usual


def numbers(group: Group, decimal: str) -> Floats:
    thousands = f"[{',' if decimal == '.' else '.'}' ’]"
    form = rf"[+-]?(0*|0{{1,3}}({thousands}000)+)([{decimal}]0*)?(e.*)?"
    group.require(
        re.fullmatch(form, group.match.string) is not None,
        f"but the decimal mark here is {decimal!r}. Write all the numbers in one way",
    )
    text = group.text.tolist()
    if decimal == "," or re.search(thousands, group.match.string):
        text = re.sub(thousands, "", "\0".join(text)).replace(",", ".").split("\0")
    values = np.array(text, dtype=float)
    group.require(np.isfinite(values), "which is too large to be a time. Correct it")
    return values


def clock_seconds(group: Group, *, leading: float = 3600) -> Floats:
    """The clock part as seconds. `leading` is the unit before the colon of a time such as 2:30."""
    hours, minutes, seconds = map(group.digits, ("hours", "minutes", "seconds"))
    group.require((minutes < 60) & (seconds < 60), "but minutes and seconds end at 59. Correct it")
    if group.has("half"):
        group.require(hours <= 12, "but a.m. and p.m. go with hours up to 12. Correct it")
        hours = hours % 12 + 12 * (group.match["half"] == "p")
    if group.kind == "time stamp":
        group.require(hours <= 24, "but a day has 24 hours. Correct it")
    fraction = group.digits("fraction") / 10 ** len(group.match["fraction"] or "")
    if not group.has("seconds") and (leading == 60 or group.has("fraction")):
        return 60 * hours + minutes + fraction  # a stopwatch
    zone = 3600 * group.digits("zone_hours") + 60 * group.digits("zone_minutes")
    whole = 3600 * hours + 60 * minutes + seconds + (zone if group.match["sign"] == "-" else -zone)
    return whole + fraction


def is_day_first(groups: list[Group]) -> bool:
    """Whether dates such as 03/04/2024, of all columns together, have the day first."""
    unclear = [group for group in groups if group.has("first")]
    for group in unclear:
        if group.match["mark"] == "." or (group.digits("first") > 12).any():
            return True
        if (group.digits("second") > 12).any():
            return False
    # The order makes no difference to a log of one day, or of two that follow on either way.
    readings = [[day_numbers(group, first) for group in groups] for first in (True, False)]
    if unclear:
        one, other = (np.concatenate(days) for days in readings)
        unclear[0].require(
            np.array_equal(one - one.min(), other - other.min()),
            "and no date in the file shows whether the day or the month comes first. Say which, "
            "with day_first=True or day_first=False",
        )
    return True


def day_numbers(group: Group, day_first: bool) -> Floats:
    """The date part as days since 1970."""
    year = group.digits("year") + 2000 * (len(group.match["year"]) == 2)
    if group.has("first"):
        day, month = map(group.digits, ("first", "second") if day_first else ("second", "first"))
    else:
        day, month = group.digits("day"), group.digits("month")
        month += MONTHS.index(group.match["name"]) + 1 if group.has("name") else 0
    months = ((year - 1970) * 12 + month - 1).astype(int).astype("datetime64[M]")
    first, following = (m.astype("datetime64[D]").astype(int) for m in (months, months + 1))
    order = f" with the {'day' if day_first else 'month'} first" if group.has("first") else ""
    group.require(
        (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first),
        f"which is no date{order}. Correct it, and write all the dates in one way",
    )
    return first + day - 1
