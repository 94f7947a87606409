"""`qcourse build`"""

import argparse
from pathlib import Path
from typing import Any

from course.content import FOLDERS, find_lesson, lessons
from course.errors import CourseError


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "build", help="for authors: run the notebooks, tidy them and make the exercise sheets"
    )
    parser.add_argument(
        "lessons", nargs="*", metavar="LESSON", help="a number or part of a name (default: all)"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from course.authoring.build import build_lesson

    root = Path.cwd()
    # A student's workspace has the same folders, and building there would wipe their answers.
    if not all((root / name).exists() for name in ("pyproject.toml", "course", FOLDERS[0])):
        raise CourseError(f"{root} is not a checkout of the course. Run this at the top of one")
    for lesson in [find_lesson(root, name) for name in arguments.lessons] or lessons(root):
        changed = build_lesson(root, lesson.name)
        print(f"{lesson.name}: {'wrote ' + ', '.join(changed) if changed else 'up to date'}")
