"""Finding the table in a file, and taking out the columns that matter."""

import csv
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from qlib import _checks
from qlib._progress import progress
from qlib.errors import InvalidInput
from qlib.measurement.logs.files import Reading
from qlib.measurement.logs.headers import candidates, folded, unit_of

TOP = 100
"""The headings must be within this many rows of the top."""


@dataclass
class Column:
    heading: str
    cells: list[str]
    rows: list[int]  # as a spreadsheet numbers them
    unit: float | None  # in seconds, if the file says

    def refuse(self, i: int, why: str) -> InvalidInput:
        cell = self.cells[i] if len(self.cells[i]) < 60 else f"{self.cells[i][:60]}…"
        shown = repr(cell) if cell else "empty"
        return InvalidInput(f"row {self.rows[i]}: {self.heading!r} is {shown}, {why}")


class Header(NamedTuple):
    merit: tuple[int, ...]
    row: int
    headings: Sequence[str]
    roles: dict[str, list[int]]
    reading: Reading


def _top(reading: Reading) -> list[Sequence[str]]:
    rows: list[Sequence[str]] = []
    with suppress(csv.Error):  # the wrong separator, or else a fault to report when it is reached
        rows.extend(islice(reading.rows(), TOP))
    return rows


def _best_header(reading: Reading, named: Mapping[str, str]) -> Header | None:
    """The row with the most known headings. A title such as "Arrivals" has no times below it."""
    top, found = _top(reading), []
    for i, row in enumerate(top):
        roles = candidates(row, named)
        if "arrival" in roles:
            below = next((r for r in top[i + 1 :] if any(map(str.strip, r))), [])
            first = roles["arrival"][0]
            has_times = bool(re.search(r"\d", "".join(below[first : first + 1])))
            merit = (len(roles), has_times, len(row), -i)
            found.append(Header(merit, i + 1, row, roles, reading))
    return max(found, key=lambda header: header.merit, default=None)


def find_header(readings: list[Reading], named: Mapping[str, str], sheet: str | None) -> Header:
    if sheet is not None:
        if not readings[0].sheet:
            raise InvalidInput(f"sheet is {sheet!r}, but this is a text file. Leave sheet= out")
        _checks.one_of("sheet", sheet, [reading.sheet for reading in readings])
        readings = [reading for reading in readings if reading.sheet == sheet]
    headers = [header for reading in readings if (header := _best_header(reading, named))]
    if not headers:
        return _without_headings(readings, named)
    if len(sheets := [h.reading.sheet for h in headers if h.reading.sheet]) > 1:
        raise InvalidInput(f"the worksheets {sheets} each hold a log. Choose one with sheet=")
    header = max(headers, key=lambda header: header.merit)
    for role, name in named.items():
        if role not in header.roles:
            raise _no_column(f"{name!r}", role, header.row, header.headings)
    if {"start", "departure"} <= header.roles.keys():
        header.roles.pop("service", None)  # they give it, and a typed duration is only rounded
    for role, columns in header.roles.items():
        if len(columns) > 1:
            raise InvalidInput(
                f"row {header.row}: {' and '.join(repr(header.headings[i]) for i in columns)} "
                f"could each be the {role}. Rename one, or choose with {role.split()[-1]}="
            )
    return header


def _no_column(wanted: str, role: str, row: int, headings: Sequence[str]) -> InvalidInput:
    shown = ", ".join(repr(heading[:40]) for heading in headings[:20] if heading)
    return InvalidInput(
        f"there is no column {wanted}: row {row} has {shown}. Say which to use with {role}="
    )


def _without_headings(readings: list[Reading], named: Mapping[str, str]) -> Header:
    """A bare list of times is a list of arrivals. Anything else needs its headings."""
    tops = [[(i, r) for i, r in enumerate(_top(x), 1) if any(map(str.strip, r))] for x in readings]
    if not any(tops):
        raise InvalidInput("it is empty. A log needs a row of headings, and a row a customer")
    if not named and tops[0] and all(len(row) == 1 for _, row in tops[0]):
        one_time = r"\s*(\d[\d/.-]+[ T])?\d[\d:.]*(\s*[ap]m|Z)?\s*"
        if re.fullmatch(one_time, tops[0][0][1][0], re.IGNORECASE):
            return Header((), 0, ["arrival"], {"arrival": [0]}, readings[0])
    rows = [numbered for top in tops for numbered in top[:10]]
    row, headings = max(rows, key=lambda r: sum(c[:1].isalpha() for c in map(str.strip, r[1])))
    wanted = repr(named["arrival"]) if "arrival" in named else "of arrival times"
    raise _no_column(wanted, "arrival", row, headings)


def read_columns(header: Header) -> dict[str, Column]:
    """The cells under each heading that has a role. Only rows with nothing in them are skipped."""
    rows: list[int] = []
    columns = {
        role: Column(heading.strip(), [], rows, unit_of(heading))
        for role, (i,) in header.roles.items()
        for heading in [header.headings[i]]
    }
    targets = [(columns[role].cells.append, i) for role, (i,) in header.roles.items()]
    width, number = len(header.headings), header.row
    is_text = not header.reading.sheet
    with progress(header.reading.length, "Reading") as report:
        try:
            below = islice(header.reading.rows(), header.row, None)
            for number, row in enumerate(below, header.row + 1):
                if not "".join(row).strip():
                    continue
                if len(row) != width:
                    if is_text and "".join(row[width:]).strip():
                        raise InvalidInput(
                            f"row {number} has {len(row)} cells under {width} headings. Put "
                            "quotes round any value that holds the separator, as 1,5 may"
                        )
                    row = [*row, *[""] * width]
                rows.append(number)
                for append, i in targets:
                    append(row[i].strip())
                if not number % 4096:
                    report(number)
        except csv.Error as error:
            raise InvalidInput(
                f"row {number + 1} cannot be split into cells ({error}). Look there for a "
                "quotation mark with no partner"
            ) from None
    _take_row_of_units(columns, rows)
    if not rows:
        raise InvalidInput(f"there are no rows under the headings in row {header.row}")
    return columns


def _take_row_of_units(columns: dict[str, Column], rows: list[int]) -> None:
    firsts = [folded(column.cells[0]).strip("-") for column in columns.values()] if rows else []
    if any(firsts) and all(not c or (unit_of(c) and not re.search(r"\d", c)) for c in firsts):
        del rows[0]
        for column in columns.values():
            column.unit = unit_of(column.cells.pop(0)) or column.unit
