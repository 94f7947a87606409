"""Making sure that notebooks run in the environment that the course is installed in."""

import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

KERNELSPEC = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}

LONGEST_SOCKET_PATH = 95
"""Bytes. Systems allow a little over 100, and Jupyter adds a number to the name."""


@contextmanager
def own_kernel() -> Iterator[None]:
    """While inside, the kernel named python3 is this interpreter, whatever else has that name."""
    from ipykernel.kernelspec import get_kernel_dict

    before = os.environ.get("JUPYTER_PATH")
    with tempfile.TemporaryDirectory(prefix="qcourse-") as folder:
        spec = Path(folder, "kernels", "python3", "kernel.json")
        spec.parent.mkdir(parents=True)
        spec.write_text(json.dumps(get_kernel_dict()))
        os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [folder, before]))
        try:
            yield
        finally:
            if before is None:
                del os.environ["JUPYTER_PATH"]
            else:
                os.environ["JUPYTER_PATH"] = before


@contextmanager
def own_sockets() -> Iterator[dict[str, str]]:
    """Settings for a KernelManager, so that kernels which start together cannot collide.

    Jupyter picks free ports and lets go of them before the kernel takes them, so two kernels can
    be given the same one. Sockets in a private folder have no such race. Windows lacks them.
    """
    with tempfile.TemporaryDirectory(prefix="qcourse-") as folder:
        address = os.path.join(folder, "kernel")
        is_usable = os.name == "posix" and len(os.fsencode(address)) <= LONGEST_SOCKET_PATH
        yield {"transport": "ipc", "ip": address} if is_usable else {}
