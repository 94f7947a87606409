"""`qcourse site`"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from course.content import content_root
from course.errors import CourseError
from course.extras import require_teach

MARKER = ".qcourse-site"


def register(commands: Any) -> None:
    parser = commands.add_parser("site", help="build the course as a static book")
    parser.add_argument("--out", default="site", metavar="DIR", help="default: %(default)s")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    require_teach("site", "sphinx", "myst_nb", "furo", "sphinx-mathjax-offline")
    from course.book.sources import write_sources

    out = Path(arguments.out).expanduser()
    if out.exists() and not (out / MARKER).exists() and (out.is_file() or any(out.iterdir())):
        raise CourseError(
            f"{out} holds something other than an earlier book. Choose a new folder with --out"
        )
    print("Building the book…", flush=True)
    try:
        out.mkdir(parents=True, exist_ok=True)
        (out / MARKER).touch()
        with tempfile.TemporaryDirectory(prefix="qcourse-") as scratch:
            source, built = Path(scratch, "source"), Path(scratch, "html")
            write_sources(content_root(), source)
            _sphinx(source, built, Path(scratch, "doctrees"))
            # Over the old book, so that a CNAME or a .git of the user's stays.
            shutil.copytree(built, out, dirs_exist_ok=True)
        (out / ".nojekyll").touch()  # or GitHub Pages would leave out _static
    except OSError as error:
        raise CourseError(f"cannot write to {out}: {error.strerror}. Use --out") from None
    print(f"The book is at {(out / 'index.html').absolute()}")


def _sphinx(source: Path, built: Path, doctrees: Path) -> None:
    options = ["-q", "-W", "--keep-going", "--no-color", "-b", "html", "-d", str(doctrees)]
    done = subprocess.run(
        [sys.executable, "-m", "sphinx", *options, str(source), str(built)],
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        complaints = done.stderr.replace(str(source), "").strip()
        raise CourseError(f"Sphinx found faults, so the book was not written:\n{complaints}")
