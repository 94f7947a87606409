"""What the commands that start a server share."""

import argparse
import os
import socket
from typing import Any

from course.errors import CourseError

LOOPBACK = "127.0.0.1"


def add_server_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=int, metavar="P", help="the port (default: one that is free)"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the link")


def free_port(wanted: int | None, usual: int) -> int:
    """The port that was asked for; or else the usual one, one of the next few, or any at all."""
    if wanted is not None and not 1 <= wanted <= 65535:
        raise CourseError(f"the port is {wanted}: it must be from 1 to 65535")
    for port in [*range(usual, usual + 20), 0] if wanted is None else [wanted]:
        try:
            with socket.create_server((LOOPBACK, port)) as probe:
                return probe.getsockname()[1]
        except OSError as error:
            reason = os.strerror(error.errno or 0).lower()
    raise CourseError(
        f"port {wanted or usual} cannot be used: {reason}. Choose another, or leave --port out to "
        "take one that is free"
    )


def server_flags(settings: dict[str, Any]) -> list[str]:
    """The settings as a Jupyter server takes them, with kernels encrypted where they can be."""
    import zmq
    from jupyter_client.manager import KernelManager

    if hasattr(KernelManager, "transport_encryption") and zmq.has("curve"):
        settings = settings | {"MappingKernelManager.transport_encryption": "auto"}
    return [f"--{key}={value}" for key, value in settings.items()]


def announce(what: str, link: str, how_to_stop: str) -> None:
    print(f"{what} is at\n\n  {link}\n")
    print(f"Leave this window open while you work. Press {how_to_stop} to stop.", flush=True)
