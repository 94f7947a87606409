"""`qcourse present`"""

import argparse
import logging
import os
import secrets
import shutil
import tempfile
import threading
import webbrowser
from pathlib import Path
from typing import Any

from course.content import content_root, find_lesson
from course.editions import with_prose, without_links
from course.extras import require_teach
from course.kernel import own_kernel
from course.serving import LOOPBACK, add_server_options, announce, free_port, server_flags


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "present", help="show a lesson on a projector, with its code hidden and its labs live"
    )
    parser.add_argument("lesson", metavar="LESSON", help="a number, or part of a name")
    add_server_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    require_teach("present", "voila")
    lesson = find_lesson(content_root(), arguments.lesson)
    port = free_port(arguments.port, usual=8866)
    with own_kernel(), tempfile.TemporaryDirectory(prefix="qcourse-") as folder:
        # A copy, so that a lesson that writes a file leaves nothing in the course.
        copy = Path(folder, "notebooks", lesson.path.name)
        shutil.copytree(lesson.path.parent, copy.parent, ignore=shutil.ignore_patterns("*.ipynb"))
        copy.write_bytes(with_prose(lesson.path.read_bytes(), without_links))
        os.environ["QCOURSE_PROJECTOR"] = "1"
        _serve(copy, port, open_browser=not arguments.no_browser)


def _serve(notebook: Path, port: int, *, open_browser: bool) -> None:
    from voila.app import Voila

    token = secrets.token_urlsafe(24).replace("-", "x")
    settings = {
        "Voila.ip": LOOPBACK,
        "Voila.port": port,
        "Voila.token": token,
        "Voila.open_browser": False,  # Voila's own link would leave the token out
        "Voila.log_level": "ERROR",
        "VoilaConfiguration.strip_sources": True,
        "VoilaConfiguration.show_tracebacks": True,
        # Each loading of the page starts a kernel. End those whose page has been closed.
        "MappingKernelManager.cull_idle_timeout": 600,
    }
    logging.getLogger("tornado").setLevel(logging.ERROR)
    server = Voila.instance()
    server.initialize([str(notebook), *server_flags(settings)])
    link = f"http://{LOOPBACK}:{port}/?token={token}"
    announce(f"Lesson {notebook.stem}", link, "Ctrl+C")
    if open_browser:
        threading.Timer(1, webbrowser.open, [link]).start()
    server.start()
