"""The student's own copy of the course, kept up to date without ever touching their work.

The manifest holds a fingerprint of each file as the course last wrote it. A file that still has
that fingerprint holds no work, and may be replaced. Any other file is the student's.
"""

import hashlib
import json
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from course.content import FOLDERS, content_files
from course.errors import CourseError
from course.files import PARTIAL, write_whole

MANIFEST = ".qcourse.json"
FORMAT = 1


@dataclass
class Changes:
    added: list[Path] = field(default_factory=list)
    refreshed: list[Path] = field(default_factory=list)
    kept: list[tuple[Path, Path]] = field(default_factory=list)  # theirs, and ours beside it


def fingerprint(path: Path) -> str:
    """Of a notebook, only what was typed counts: running and saving it changes nothing."""
    try:
        data = path.read_bytes()
    except OSError:
        return "unreadable"
    if path.suffix == ".ipynb":
        # One that does not parse keeps the fingerprint of its bytes, and so counts as changed.
        with suppress(ValueError, KeyError, TypeError, AttributeError):
            cells = [
                (cell["cell_type"], "".join(cell["source"]), cell.get("attachments") or None)
                for cell in json.loads(data)["cells"]
            ]
            # Running the last cell makes JupyterLab add an empty one.
            data = json.dumps([cell for cell in cells if cell[1].strip()]).encode()
    return hashlib.sha256(data).hexdigest()


def require_separate(source: Path, workspace: Path) -> None:
    if workspace.resolve() == source.resolve():
        raise CourseError(
            f"{workspace} holds the course's own originals. Choose another folder with --dir"
        )


def update_workspace(source: Path, workspace: Path) -> Changes:
    """Bring the files under `source` into `workspace`, which is made if need be."""
    require_separate(source, workspace)
    try:
        workspace.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=workspace).close()  # or the first sign would be a failed save
        return _update(source, workspace)
    except OSError as error:
        in_the_way = isinstance(error, FileExistsError | NotADirectoryError)
        reason = "a file is in the way" if in_the_way else error.strerror or str(error)
        raise CourseError(
            f"cannot write to the folder {workspace}: {reason}. Choose another with --dir"
        ) from error


def _update(source: Path, workspace: Path) -> Changes:
    written = _read_manifest(workspace / MANIFEST)
    _remove_leftovers(workspace)
    changes, before = Changes(), dict(written)

    def is_free(name: Path) -> bool:
        path = workspace / name
        if path.is_symlink():
            return False
        return not path.exists() or fingerprint(path) == written.get(name.as_posix())

    def put(original: Path, name: Path) -> None:
        write_whole(workspace / name, original.read_bytes())
        written[name.as_posix()] = fingerprint(original)

    try:
        for name in content_files(source):
            original, path = source / name, workspace / name
            ours = fingerprint(original)
            if fingerprint(path) == ours:
                written[name.as_posix()] = ours
            elif is_free(name):
                (changes.refreshed if path.exists() else changes.added).append(name)
                put(original, name)
            elif ours not in _versions_given(name, written):
                beside = next(filter(is_free, (_beside(name, n) for n in count(1))))
                put(original, beside)
                changes.kept.append((name, beside))
    finally:
        if written != before:
            manifest = json.dumps({"format": FORMAT, "files": written}, indent=1, sort_keys=True)
            write_whole(workspace / MANIFEST, manifest.encode())
    return changes


def _beside(name: Path, n: int) -> Path:
    return name.with_name(f"{name.stem}.new{n if n > 1 else ''}{name.suffix}")


def _versions_given(name: Path, written: dict[str, str]) -> set[str]:
    """A version is given once. If the student deletes a copy beside theirs, it stays deleted."""
    copies = name.with_name(f"{name.stem}.new").as_posix()
    return {v for key, v in written.items() if key == name.as_posix() or key.startswith(copies)}


def _read_manifest(path: Path) -> dict[str, str]:
    try:
        manifest = json.loads(path.read_bytes())
        if manifest["format"] <= FORMAT:
            return dict(manifest["files"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return {}  # every file that differs then counts as the student's, which is the safe side
    raise CourseError(
        f"{path.parent} was last opened by a newer version of the course (format "
        f"{manifest['format']}). Upgrade the course, or choose another folder with --dir"
    )


def _remove_leftovers(workspace: Path) -> None:
    """Clear what a killed copy left, sparing anything new enough to belong to a live one."""
    patterns = [f".*{PARTIAL}", *(f"{folder}/**/.*{PARTIAL}" for folder in FOLDERS)]
    for path in (path for pattern in patterns for path in workspace.glob(pattern)):
        with suppress(FileNotFoundError):
            if time.time() - path.stat().st_mtime > 60:
                path.unlink()
