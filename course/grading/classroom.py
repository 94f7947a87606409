"""Marking every student's files."""

from dataclasses import dataclass, field
from pathlib import Path

from course.grading.marking import Marked, mark_sheet
from course.grading.restore import NotASheet, Sheet, read_cells


@dataclass
class Student:
    name: str
    sheets: dict[str, Marked] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)

    @property
    def notes(self) -> list[str]:
        within = (f"{name}: {x}" for name, sheet in self.sheets.items() for x in sheet.problems)
        return [*self.problems, *within]


def mark_student(
    name: str, files: list[Path], sheets: list[Sheet], wanted: list[str], timeout: int
) -> Student:
    """Of two copies of one sheet, the one with more points counts."""
    student = Student(name)
    notebooks = [path for path in files if path.suffix.lower() == ".ipynb"]
    for path in notebooks or files[:5]:
        try:
            cells = read_cells(path)
        except NotASheet as reason:
            student.problems.append(f"{path.name} {reason}")
            continue
        sheet = max(sheets, key=lambda sheet: sheet.resemblance(cells, path.name))
        title = sheet.path.stem
        if not sheet.resemblance(cells, path.name):
            student.problems.append(f"{path.name} is not one of the course's sheets")
        elif title in wanted:
            try:
                marked = mark_sheet(sheet, cells, timeout)
            except Exception as error:  # whatever one sheet does, the rest are still marked
                student.problems.append(f"{path.name} could not be run ({error!r})")
                continue
            if other := student.sheets.get(title):
                student.problems.append(f"{title} was handed in more than once; the best counts")
                marked = max(other, marked, key=lambda x: (x.total, len(x.open_answer)))
            student.sheets[title] = marked
    if not student.sheets and not student.problems:
        student.problems.append("no sheet was handed in")
    return student
