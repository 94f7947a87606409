"""What marking leaves behind: the points, the class's summary, and a page for each student."""

import csv
import html
import io
import re
from collections import Counter
from typing import Any

from course.checking.verdict import NOT_ATTEMPTED, RIGHT, WRONG
from course.grading.classroom import Student
from course.grading.restore import Sheet
from qlib import Table


def as_csv(table: Table) -> bytes:
    """With a byte-order mark, which Excel needs for accents, and with no text read as a formula."""

    def cell(value: Any) -> Any:
        if isinstance(value, str):
            return f"'{value}" if re.match(r"[\t\r]|\s*[=+\-@＝＋－＠]", value) else value
        return "" if value is None else f"{value:g}"

    text = io.StringIO()
    # Quoted throughout, or a spreadsheet that splits at semicolons could start a cell mid-name.
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerows([cell(x) for x in row] for row in [table.columns, *table.rows])
    return text.getvalue().encode("utf-8-sig", "replace")


def points(students: list[Student], sheets: list[Sheet]) -> Table:
    """A row a student. A sheet that was not handed in leaves its cells empty."""
    columns = [x for sheet in sheets for x in (*sheet.checks, f"{sheet.path.stem} open answer")]
    out_of = sum(sheet.points(id) for sheet in sheets for id in sheet.checks)
    rows = []
    for student in students:
        row: list[Any] = []
        for sheet in sheets:
            if marked := student.sheets.get(sheet.path.stem):
                row += [mark.points for mark in marked.marks.values()]
                row.append("to mark" if marked.open_answer else "blank")
            else:
                row += [None] * (len(sheet.checks) + 1)
        total = sum(marked.total for marked in student.sheets.values())
        rows.append((student.name, *row, total, out_of, "; ".join(student.notes)))
    return Table(["student", *columns, "total", "out of", "notes"], rows)


def summary(students: list[Student], sheets: list[Sheet]) -> Table:
    """A row a question, the most missed first."""
    rows = []
    for sheet in sheets:
        handed_in = [x for student in students if (x := student.sheets.get(sheet.path.stem))]
        for id in sheet.checks:
            marks = [marked.marks[id] for marked in handed_in]
            count = Counter(mark.status for mark in marks)
            messages = Counter(mark.message for mark in marks if mark.status == WRONG)
            commonest = "".join(f"{n} × {message}" for message, n in messages.most_common(1))
            right, blank = count[RIGHT], count[NOT_ATTEMPTED]
            rows.append((id, right, len(marks) - right - blank, blank, commonest))
    rows.sort(key=lambda row: row[1] / max(sum(row[1:4]), 1))
    return Table(["question", "right", "wrong", "not attempted", "commonest feedback"], rows)


def feedback(student: Student, sheets: list[Sheet]) -> bytes:
    parts = [f"<h1>Feedback for {html.escape(student.name)}</h1>"]
    parts += [f"<p><b>Note:</b> {html.escape(note)}.</p>" for note in student.notes]
    for sheet in sheets:
        parts.append(f"<h2>Sheet {sheet.path.stem}</h2>")
        if (marked := student.sheets.get(sheet.path.stem)) is None:
            parts.append("<p>Not handed in.</p>")
            continue
        rows = [
            (id, f"{mark.points:g} of {sheet.points(id):g}", mark.status, mark.message)
            for id, mark in marked.marks.items()
        ]
        parts.append(Table(["question", "points", "result", "comment"], rows)._repr_html_())
        written = html.escape(marked.open_answer) or "Left blank."
        parts.append(
            f"<h3>Open answer, for a person to mark</h3><blockquote>{written}</blockquote>"
        )
    style = (
        "body{font-family:sans-serif;max-width:60em;margin:2em auto;line-height:1.4}"
        "td,th{padding:.3em .8em;vertical-align:top;border-bottom:1px solid #ddd}"
        "td:not(:last-child){white-space:nowrap}blockquote{white-space:pre-wrap}"
    )
    head = '<!doctype html><html lang="en"><meta charset="utf-8"><title>Feedback</title>'
    return "\n".join([head, f"<style>{style}</style>", *parts]).encode("utf-8", "replace")


def file_names(students: list[Student]) -> list[str]:
    """A name for each page that is safe on any system, and different even ignoring case."""
    names: dict[str, str] = {}
    for student in students:
        name = re.sub(r"[^\w()-]+", "_", student.name).strip("_-")[:60] or "student"
        while name.casefold() in names:
            name += "_"
        names[name.casefold()] = f"{name}.html"
    return list(names.values())
