"""Settings for every test, the notebooks and the examples in docstrings included."""

import os

from hypothesis import settings

os.environ["QLIB_PROGRESS"] = "0"
os.environ.pop("NBGRADER_EXECUTION", None)
# The tests already run a process on each core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
