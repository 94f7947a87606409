"""The optional tools behind the instructors' commands."""

from importlib.util import find_spec

from course.errors import CourseError


def require_teach(command: str, *modules: str) -> None:
    if missing := [name for name in modules if find_spec(name) is None]:
        raise CourseError(
            f"`qcourse {command}` needs the teach extra ({missing[0]} is missing). In the "
            'course\'s folder, run: pip install ".[teach]"'
        )
