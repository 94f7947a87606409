"""A real `qcourse`, started as a user starts it and stopped afterwards."""

import os
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def qcourse(scratch, *arguments, program=(sys.executable, "-m", "course"), **environment):
    """Gives the link that it prints. Jupyter's own files stay under `scratch`."""
    port, log = free_port(), scratch / "server.log"
    private = {f"JUPYTER_{x}_DIR": str(scratch / x.lower()) for x in ("CONFIG", "DATA", "RUNTIME")}
    with log.open("w") as output:
        process = subprocess.Popen(
            [*program, *arguments, "--no-browser", "--port", str(port)],
            cwd=scratch,
            env=os.environ | private | environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    try:
        yield _link_once_listening(process, log, port)
    finally:
        process.terminate()
        try:
            process.wait(30)
        except subprocess.TimeoutExpired:
            process.kill()


def _link_once_listening(process, log, port):
    for _ in range(1200):
        text = log.read_text(errors="replace")
        assert process.poll() is None, text
        if link := re.search(r"http://\S+", text):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    return link[0]
        time.sleep(0.1)
    raise AssertionError(f"the server did not start:\n{text}")
