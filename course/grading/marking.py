"""Running one sheet under nbgrader, and reading off its marks."""

import logging
import os
import shutil
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbgrader.preprocessors import Execute
from nbgrader.utils import determine_grade

from course.checking.verdict import NOT_ATTEMPTED, RIGHT, WRONG, Verdict
from course.grading.restore import Cell, Sheet

TRIES = 4
NOT_REACHED = "not reached"
_SILENT = logging.Logger("marking", logging.CRITICAL + 1)  # what goes wrong is in the report


@dataclass(frozen=True)
class Mark:
    status: str
    points: float = 0
    message: str = ""


@dataclass
class Marked:
    marks: dict[str, Mark]
    problems: list[str] = field(default_factory=list)
    open_answer: str = ""

    @property
    def total(self) -> float:
        return sum(mark.points for mark in self.marks.values())


class _Run(Execute):
    """nbgrader's runner, keeping only results and errors: a loop may print without end."""

    running = 0

    def output(self, outs: list[Any], msg: dict[str, Any], *where: Any, **more: Any) -> Any:
        is_kept = msg["msg_type"] in ("execute_result", "error")
        return super().output(outs, msg, *where, **more) if is_kept else None

    def preprocess_cell(self, cell: NotebookNode, resources: Any, index: int) -> Any:
        self.running = index
        return super().preprocess_cell(cell, resources, index)

    def setup_kernel(self, **options: Any) -> Any:
        environment = os.environ | {"NBGRADER_EXECUTION": "autograde", "QLIB_PROGRESS": "0"}
        nowhere = subprocess.DEVNULL
        return super().setup_kernel(env=environment, stdout=nowhere, stderr=nowhere, **options)


def mark_sheet(sheet: Sheet, cells: list[Cell], timeout: int) -> Marked:
    """A cell that runs out of time or kills the kernel is left out, and the sheet run again."""
    marked = Marked({}, open_answer=sheet.open_answer(cells))
    if sheet.is_untouched(cells):
        marked.marks = dict.fromkeys(sheet.checks, Mark(NOT_ATTEMPTED))
        return marked
    notebook = sheet.restored(cells)
    for _ in range(TRIES):
        if (failure := _run(notebook, sheet, timeout)) is None:
            break
        cell, what = failure
        if id := cell.metadata.get("question"):
            marked.marks[id] = Mark(WRONG, message=f"Checking your answer {what}.")
        where = f"the check of {id}" if id else f"cell {cell.metadata.get('number', 1)}"
        marked.problems.append(f"{where} {what}, and was left out")
        cell.source = ""
    else:
        marked.problems.append(f"marking stopped after {TRIES} such cells")
    read = {id: _mark(cell) for cell in notebook.cells if (id := cell.metadata.get("question"))}
    marked.marks = {id: marked.marks.get(id, read[id]) for id in sheet.checks}
    return marked


def _run(notebook: NotebookNode, sheet: Sheet, timeout: int) -> tuple[NotebookNode, str] | None:
    runner = _Run(
        kernel_name="python3",
        timeout=timeout,
        interrupt_on_timeout=False,  # a loop can catch an interrupt, so the kernel is ended
        error_on_timeout={},
        shutdown_kernel="immediate",
        log=_SILENT,
    )
    with tempfile.TemporaryDirectory(prefix="qcourse-", ignore_cleanup_errors=True) as folder:
        lessons = sheet.path.parents[1] / "notebooks"  # sheets read data from there
        shutil.copytree(
            lessons, Path(folder, lessons.name), ignore=shutil.ignore_patterns("*.ipynb")
        )
        (here := Path(folder, "exercises")).mkdir()
        try:
            runner.preprocess(notebook, {"metadata": {"path": str(here)}})
        except CellTimeoutError:
            return notebook.cells[runner.running], f"ran for over {timeout} seconds"
        except DeadKernelError:
            return notebook.cells[runner.running], "crashed Python"
    return None


def _mark(cell: NotebookNode) -> Mark:
    """nbgrader gives full marks to a cell that shows no error, even one that never ran. So the
    verdict must be there as well."""
    points, _ = determine_grade(cell)
    for output in cell.outputs:
        text = output.get("data", {}).get("text/plain", "")
        if points and text.startswith(repr(Verdict(RIGHT))):
            return Mark(RIGHT, points)
        if output.output_type == "error":
            prefix = f"{cell.metadata.question}: "
            if not output.evalue.startswith(prefix):
                cause = f"{output.ename}: {output.evalue}"
                return Mark(WRONG, message=f"The cells above gave the check no answer ({cause}).")
            text = output.evalue.removeprefix(prefix)
        if text.startswith(repr(Verdict(NOT_ATTEMPTED))):
            return Mark(NOT_ATTEMPTED)
        return Mark(WRONG, message=text.removeprefix(repr(Verdict(WRONG))).strip()[:1000])
    return Mark(NOT_REACHED)
