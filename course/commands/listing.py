"""`qcourse list`"""

import argparse
from typing import Any

from course.content import content_root, lessons


def register(commands: Any) -> None:
    commands.add_parser("list", help="show the lessons").set_defaults(run=run)


def run(_: argparse.Namespace) -> None:
    found = lessons(content_root())
    width = max(len(lesson.name) for lesson in found)
    for lesson in found:
        print(f"{lesson.name:<{width}}  {lesson.title}")
