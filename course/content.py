"""Where the course's notebooks are, and which lessons they make."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from course.errors import CourseError

FOLDERS = ("notebooks", "exercises", "solutions")


def content_root() -> Path:
    """The folder that holds FOLDERS: inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / "material" if (package / "material").is_dir() else package.parent


def content_files(root: Path) -> Iterator[Path]:
    """Every file that a student gets, relative to `root`."""
    for folder in FOLDERS:
        for path in sorted((root / folder).rglob("*")):
            relative = path.relative_to(root)
            if path.is_file() and not any(part.startswith((".", "__")) for part in relative.parts):
                yield relative


@dataclass(frozen=True)
class Lesson:
    path: Path

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def title(self) -> str:
        """The first heading, less the number that it starts with."""
        first = json.loads(self.path.read_bytes())["cells"][0]
        return "".join(first["source"]).splitlines()[0].lstrip("# ").partition(". ")[2]


def lessons(root: Path) -> list[Lesson]:
    return [Lesson(path) for path in sorted((root / "notebooks").glob("[0-9][0-9]-*.ipynb"))]


def find_lesson(root: Path, wanted: str) -> Lesson:
    """The one lesson with this number, or with this as part of its name."""
    if wanted.isdecimal():
        found = [lesson for lesson in lessons(root) if int(lesson.name[:2]) == int(wanted)]
    else:
        found = [lesson for lesson in lessons(root) if wanted.casefold() in lesson.name]
    if len(found) == 1:
        return found[0]
    if found:
        names = ", ".join(lesson.name for lesson in found)
        raise CourseError(f"{wanted!r} could be any of {names}. Give the lesson's number")
    raise CourseError(f"there is no lesson {wanted!r}. `qcourse list` shows them all")
