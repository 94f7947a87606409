"""How long each lesson takes to run, and each of its labs to redraw.

    python benchmarks/labs.py [LESSON ...]

A redraw is timed from a slider's new value to the finished PNG, for a few small moves of each
slider. Beside it is the time that `interact` needs for the same pictures: a new figure each time,
shown through IPython's inline formatter.
"""

import json
import statistics
import sys
import time
from pathlib import Path
from typing import Any

import nbformat

from course.authoring.execute import execute
from course.content import content_root, find_lesson, lessons
from course.labs.canvas import Canvas
from course.labs.lab import Lab
from qlib import QueueingError, Table

MOVES = 3


def as_interact_would(lab: Lab) -> None:
    from IPython.core.pylabtools import print_figure

    kept = lab._canvas
    fresh = Canvas(kept._panels, kept.figure.get_figheight(), kept._projection)
    fresh.figure.set_layout_engine("constrained")
    try:
        lab._draw(*fresh.wipe(keep_layout=False), **lab._values())
    except QueueingError:
        fresh.cross_out_empty_panels()
    print_figure(fresh.figure, "png")


def small_moves(lab: Lab, name: str) -> list[Any]:
    """The next few values of a control's widget, away from the nearer end."""
    widget = lab._widgets[name]
    if hasattr(widget, "step"):
        step = widget.step * (1 if widget.value < (widget.min + widget.max) / 2 else -1)
        values = (widget.value + step * i for i in range(1, MOVES + 1))
        return [value for value in values if widget.min <= value <= widget.max]
    others = [i for i in range(len(widget.options)) if i != widget.value]
    return sorted(others, key=lambda i: abs(i - widget.value))[:MOVES]


def time_labs(namespace: dict[str, Any]) -> None:
    """Runs in the lesson's kernel, and prints its findings for `main` to read."""
    found = {}
    for lab in {id(x): x for x in namespace.values() if isinstance(x, Lab)}.values():
        sliders = [name for name, control in lab._controls.items() if control.keeps_layout]
        lists = [name for name, widget in lab._widgets.items() if hasattr(widget, "options")]
        ours, theirs = [], []
        for name in sliders or lists:
            lab._apply()
            for value in small_moves(lab, name):
                began = time.perf_counter()
                lab._widgets[name].value = value
                ours.append(time.perf_counter() - began)
            began = time.perf_counter()
            as_interact_would(lab)
            theirs.append(time.perf_counter() - began)
        if ours:
            found[lab._draw.__name__] = [1000 * statistics.median(x) for x in (ours, theirs)]
    print(json.dumps(found))


def main() -> None:
    root, runs = content_root(), []
    labs: list[tuple[Any, ...]] = []
    for lesson in [find_lesson(root, name) for name in sys.argv[1:]] or lessons(root):
        notebook = nbformat.read(lesson.path, as_version=4)
        notebook.cells += map(
            nbformat.v4.new_code_cell,
            [
                "print(__import__('time').time())",
                f"import sys; sys.path.insert(0, {str(Path(__file__).resolve().parent)!r})\n"
                "__import__('labs').time_labs(dict(globals()))",
            ],
        )
        began = time.time()
        execute(notebook, lesson.path)
        ended, timings = (json.loads(cell.outputs[-1].text) for cell in notebook.cells[-2:])
        runs.append((lesson.name, ended - began))
        labs += [(f"{lesson.name[:2]} {name}", a, b, a / b) for name, (a, b) in timings.items()]

    labs.sort(key=lambda row: -row[1])
    middle = ("median of all", *(statistics.median(row[i] for row in labs) for i in (1, 2, 3)))
    headings = ["lab", "ms", "interact, ms", "ratio"]
    print(Table(headings, [*labs[:8], middle], title=f"The slowest of {len(labs)} labs", digits=3))
    print(Table(["lesson", "seconds"], sorted(runs, key=lambda row: -row[1]), digits=3))


if __name__ == "__main__":
    main()
