"""`qcourse start`"""

import argparse
import json
import os
import secrets
import socket
import tempfile
from pathlib import Path
from typing import Any

from course.content import content_root, lessons
from course.errors import CourseError
from course.kernel import own_kernel
from course.workspace import Changes, update_workspace

LOOPBACK = "127.0.0.1"
DEFAULT_WORKSPACE = "~/queueing-workspace"
NO_POP_UPS = {
    "@jupyterlab/apputils-extension:notification": {"fetchNews": "false", "checkForUpdates": False}
}


def register(commands: Any) -> None:
    parser = commands.add_parser("start", help="open the course in JupyterLab (the default)")
    parser.add_argument(
        "--dir",
        default=DEFAULT_WORKSPACE,
        metavar="D",
        help="the folder for your own copy of the course (default: %(default)s)",
    )
    parser.add_argument(
        "--port", type=int, metavar="P", help="the port (default: 8888, or the next that is free)"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the link")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    if arguments.port is not None:
        _require_free(arguments.port)
    workspace = Path(os.path.expanduser(arguments.dir)).absolute()
    _report(workspace, update_workspace(content_root(), workspace))
    with own_kernel(), tempfile.TemporaryDirectory(prefix="qcourse-") as defaults:
        Path(defaults, "overrides.json").write_text(json.dumps(NO_POP_UPS))
        _serve(workspace, arguments.port, defaults, open_browser=not arguments.no_browser)


def _require_free(port: int) -> None:
    if not 1 <= port <= 65535:
        raise CourseError(f"the port is {port}: it must be from 1 to 65535")
    try:
        socket.create_server((LOOPBACK, port)).close()
    except OSError as error:
        raise CourseError(
            f"port {port} cannot be used: {os.strerror(error.errno or 0).lower()}. Choose "
            "another, or leave --port out to take one that is free"
        ) from error


def _report(workspace: Path, changes: Changes) -> None:
    print(f"Your work is kept in {workspace}")
    if changes.added:
        print(f"  Copied {len(changes.added)} of the course's files there.")
    if changes.refreshed:
        print(f"  Updated {len(changes.refreshed)} that you had not changed.")
    for theirs, ours in changes.kept:
        print(f"  Kept your {theirs}. The course's newer version is beside it, as {ours.name}")


def _serve(workspace: Path, port: int | None, defaults: str, *, open_browser: bool) -> None:
    import zmq
    from jupyter_client.manager import KernelManager
    from jupyterlab.labapp import LabApp

    first = f"/lab/tree/notebooks/{lessons(content_root())[0].path.name}"
    token = secrets.token_hex(24)
    # These go to a server inside this process, so the token is on no command line. They take
    # precedence over the user's Jupyter settings, which may be meant for a public server.
    settings = {
        "ServerApp.ip": LOOPBACK,
        "ServerApp.root_dir": workspace,
        "ServerApp.open_browser": open_browser,
        "ServerApp.allow_root": True,
        "ServerApp.log_level": "ERROR",
        "IdentityProvider.token": token,
        "LabApp.open_browser": open_browser,
        "LabApp.default_url": first,
        "LabApp.log_level": "ERROR",
        "LabApp.app_settings_dir": defaults,
        # One list of open tabs for each folder, so that none points at another folder's files.
        "LabApp.workspaces_dir": workspace / ".jupyter-layout",
    }
    if hasattr(KernelManager, "transport_encryption") and zmq.has("curve"):
        settings["MappingKernelManager.transport_encryption"] = "auto"
    if port is not None:
        settings |= {"ServerApp.port": port, "ServerApp.port_retries": 0}
    server = LabApp.initialize_server([f"--{name}={value}" for name, value in settings.items()])
    print(f"The course is at\n\n  {server.connection_url.rstrip('/')}{first}?token={token}\n")
    print("Leave this window open while you work. Press Ctrl+C twice to stop.", flush=True)
    server.start()
