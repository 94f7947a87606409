"""A student's sheet made fit to mark: their own code, and the course's own checks."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook

from course.authoring.sheets import CHECK, OPEN_ANSWER, question_id

MOST_BYTES = 50_000_000

# The real check, whatever the student has done to the name `check`.
REAL_CHECK = '__import__("importlib").import_module("course.checking.checker").'
# Calling exit() must end the cell, and not the kernel.
PREAMBLE = 'get_ipython().ask_exit = __import__("sys").exit'


class NotASheet(Exception):
    """A file cannot be marked. The message completes a sentence that starts with its name."""


@dataclass(frozen=True)
class Cell:
    is_code: bool
    source: str
    grade_id: str
    is_open_answer: bool


def read_cells(path: Path) -> list[Cell]:
    """Only what marking needs, so that damage to the rest of the file costs nothing."""

    def cell(raw: dict[str, Any]) -> Cell:
        metadata = raw.get("metadata") or {}
        grade_id = str((metadata.get("nbgrader") or {}).get("grade_id", ""))
        is_open = grade_id == OPEN_ANSWER or OPEN_ANSWER in metadata.get("tags", [])
        return Cell(raw["cell_type"] == "code", "".join(raw["source"]), grade_id, is_open)

    try:
        if path.stat().st_size > MOST_BYTES:
            raise NotASheet(f"is over {MOST_BYTES // 10**6} MB")
        return [cell(raw) for raw in json.loads(path.read_bytes())["cells"]]
    except OSError as error:
        raise NotASheet(f"cannot be read: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise NotASheet("is not a notebook") from None


@dataclass(frozen=True)
class Sheet:
    """One of the course's blank sheets."""

    path: Path

    @cached_property
    def cells(self) -> list[Cell]:
        return read_cells(self.path)

    @cached_property
    def checks(self) -> dict[str, NotebookNode]:
        cells = nbformat.read(self.path, as_version=4).cells
        return {id: cell for cell in cells if (id := question_id(cell))}

    def points(self, id: str) -> float:
        return self.checks[id].metadata.nbgrader.points

    def open_answer(self, cells: list[Cell]) -> str:
        blanks = {cell.source.strip() for cell in self.cells if cell.is_open_answer}
        written = (cell.source.strip() for cell in cells if cell.is_open_answer)
        return "\n\n".join(text for text in written if text not in blanks)

    def is_untouched(self, cells: list[Cell]) -> bool:
        theirs, ours = (
            [c.source for c in x if c.is_code and c.source] for x in (cells, self.cells)
        )
        return theirs == ours

    def resemblance(self, cells: list[Cell], filename: str) -> int:
        """How much of this sheet is in the file, whatever it is now called."""
        ours = {cell.grade_id for cell in self.cells if not cell.is_open_answer} - {""}
        marked = sum(cell.grade_id in ours for cell in cells)
        asked = sum(id in self.checks for cell in cells for id in CHECK.findall(cell.source))
        return marked + asked + (self.path.stem in filename)

    def restored(self, cells: list[Cell]) -> NotebookNode:
        """Their code in their order, with each real check just after their last cell for it."""
        after: dict[int, list[NotebookNode]] = {}
        for id, check in self.checks.items():
            grade_id = check.metadata.nbgrader.grade_id
            places = [
                i
                for i, cell in enumerate(cells)
                if cell.grade_id in (grade_id, f"{grade_id}-working")
                or (cell.is_code and id in CHECK.findall(cell.source))
            ]
            metadata = {"nbgrader": dict(check.metadata.nbgrader), "question": id}
            real = new_code_cell(REAL_CHECK + check.source, metadata=metadata)
            after.setdefault(max(places, default=len(cells) - 1), []).append(real)

        unchanged_checks = {check.source for check in self.checks.values()}
        restored = [new_code_cell(PREAMBLE)]
        for i, cell in enumerate(cells):
            if cell.is_code and cell.source not in unchanged_checks:
                restored.append(new_code_cell(cell.source, metadata={"number": i + 1}))
            restored += after.get(i, [])
        return new_notebook(cells=restored + after.get(-1, []))
