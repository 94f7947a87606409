"""Making sure that notebooks run in the environment that the course is installed in."""

import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

KERNELSPEC = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}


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
