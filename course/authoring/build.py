"""Bringing one lesson's three notebooks up to date."""

from pathlib import Path

import nbformat

from course.authoring.execute import execute
from course.authoring.normalize import normalize
from course.authoring.sheets import blank_sheet, mark_for_nbgrader
from course.files import write_whole


def as_bytes(notebook: nbformat.NotebookNode) -> bytes:
    nbformat.validate(notebook)
    return f"{nbformat.writes(notebook)}\n".encode()


def build_lesson(root: Path, name: str) -> list[str]:
    """Run the lesson and its solution, and make its sheet. Returns the folders that changed."""
    made = {}
    for folder in ("notebooks", "solutions"):
        path = root / folder / f"{name}.ipynb"
        if not path.exists():
            continue
        made[folder] = notebook = nbformat.read(path, as_version=4)
        execute(notebook, path)
        normalize(notebook)
    if solution := made.get("solutions"):
        mark_for_nbgrader(solution)
        made["exercises"] = blank_sheet(solution, name)

    changed = []
    for folder, notebook in made.items():
        path, data = root / folder / f"{name}.ipynb", as_bytes(notebook)
        if not path.exists() or path.read_bytes() != data:
            write_whole(path, data)
            changed.append(folder)
    return changed
