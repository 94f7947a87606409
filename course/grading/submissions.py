"""Finding out whose each file is."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

from course.errors import CourseError

EXPORTS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<name>.+)_(?P<id>\d+)_assignsubmission_file.*",  # Moodle
        r".+_(?P<name>[^_]+)_attempt_\d{4}(-\d\d){5}.*",  # Blackboard
        r"(?P<id>\d+)-\d+ - (?P<name>.+?) - .+",  # Brightspace
        r"(?P<name>.+?)(_LATE|_late)?_(?P<id>\d+)_\d+_.+",  # Canvas
    )
]
RECEIPTS = re.compile(r"index\.html|Thumbs\.db|desktop\.ini|.*_attempt_\d{4}(-\d\d){5}\.txt")
NOT_THEIR_WORK = ("notebooks", "solutions")  # of a student who handed in a whole workspace


def find_submissions(folder: Path, sheets: list[str]) -> dict[str, list[Path]]:
    """Each student's files, from a folder each or from files named as a platform exports them."""
    if not folder.is_dir():
        remedy = "Unpack it first" if folder.is_file() else "Check the name"
        raise CourseError(f"{folder} is not a folder. {remedy}")
    found: defaultdict[tuple[str, str], list[Path]] = defaultdict(list)
    for entry in sorted(folder.iterdir()):
        if not _is_hidden(entry) and not RECEIPTS.fullmatch(entry.name):
            found[_whose(entry, sheets)] += _files(entry) if entry.is_dir() else [entry]
    if not found:
        raise CourseError(f"{folder} holds no submissions: give it a folder or a file a student")
    namesakes = Counter(name for name, _ in found)
    return {
        f"{name} ({id})" if namesakes[name] > 1 and id else name: paths
        for (name, id), paths in sorted(found.items())
    }


def _is_hidden(path: Path) -> bool:
    return path.name.startswith((".", "__"))


def _files(folder: Path) -> list[Path]:
    def walk(here: Path) -> Iterator[Path]:
        for entry in sorted(here.iterdir()):
            if _is_hidden(entry) or entry.is_symlink():
                continue
            if entry.is_file():
                yield entry
            elif entry.is_dir() and not (
                entry.name in NOT_THEIR_WORK and (here / "exercises").is_dir()
            ):
                yield from walk(entry)

    return list(walk(folder))


def _whose(entry: Path, sheets: list[str]) -> tuple[str, str]:
    name = unicodedata.normalize("NFC", entry.name)
    for export in EXPORTS:
        if match := export.fullmatch(name):
            return match["name"], match.groupdict().get("id", "")
    if entry.is_dir():
        return name, ""
    stem = name.rpartition(".")[0] or name
    rest = re.sub("|".join(map(re.escape, sheets)), "", stem).strip(" _-.")
    return rest or stem, ""
