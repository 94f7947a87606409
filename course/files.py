"""Writing a file so that it is either all there or not changed at all."""

import os
from pathlib import Path

PARTIAL = ".qcourse-partial"


def write_whole(path: Path, data: bytes) -> None:
    """Write beside `path` under a hidden name, and then take its place in one step."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}{PARTIAL}")
    try:
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)
