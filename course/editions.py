"""The course's notebooks with some of their parts left out."""

import json
import re
from collections.abc import Callable
from pathlib import Path

from course.content import content_files

LINK = re.compile(r"\[([^\[\]]+)\]\((?!\w+:|#)[^)\s]+\)")
TO_A_SOLUTION = re.compile(
    r"(?:^|(?<=[.!?]) )[^.!?\n]*\]\(\.\./solutions/[^)]+\)[^.!?\n]*[.!?]?", re.M
)


def with_prose(notebook: bytes, change: Callable[[str], str]) -> bytes:
    """The notebook with `change` applied to each Markdown cell. Untouched if nothing changes."""
    parsed = json.loads(notebook)
    for cell in parsed["cells"]:
        text = "".join(cell["source"])
        if cell["cell_type"] == "markdown" and (changed := change(text)) != text:
            cell["source"] = changed.strip().splitlines(keepends=True)
            notebook = b""
    return notebook or f"{json.dumps(parsed, indent=1, ensure_ascii=False)}\n".encode()


def without_links(text: str) -> str:
    """Links to other files of the course become plain words."""
    return LINK.sub(r"\1", text)


def copy_without_solutions(source: Path, target: Path) -> None:
    """Each sentence that points to a solution goes too."""
    for name in content_files(source):
        if name.parts[0] == "solutions":
            continue
        data = (source / name).read_bytes()
        if name.suffix == ".ipynb":
            data = with_prose(data, lambda text: TO_A_SOLUTION.sub("", text))
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (target / name).write_bytes(data)
