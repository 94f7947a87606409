"""Running a notebook from top to bottom in a fresh kernel."""

import os
import re
from pathlib import Path

from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode
from traitlets.config import Config

from course.errors import CourseError
from course.kernel import own_kernel, own_sockets

CELL_SECONDS = 600


def execute(notebook: NotebookNode, path: Path, **environment: str) -> None:
    """Fill in the outputs, working in the folder of `path` as JupyterLab would."""
    client = NotebookClient(
        notebook,
        kernel_name="python3",
        timeout=CELL_SECONDS,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": str(path.parent)}},
        extra_arguments=["--log-level=ERROR"],
    )
    try:
        with own_kernel(), own_sockets() as sockets:
            client.update_config(Config({"KernelManager": sockets}))
            client.execute(env={**os.environ, "QLIB_PROGRESS": "0", **environment})
    except CellExecutionError as error:
        uncoloured = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
        raise CourseError(f"{path.parent.name}/{path.name} failed. {uncoloured}") from None
