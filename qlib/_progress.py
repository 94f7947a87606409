"""A progress bar that appears only when work turns out to be slow."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

PATIENCE = 2.0
"""Seconds of work before the bar appears."""


@contextmanager
def progress(total: float, what: str) -> Iterator[Callable[[float], None]]:
    """Give a function to call with the amount done so far. QLIB_PROGRESS=0 keeps it silent."""
    wanted = os.environ.get("QLIB_PROGRESS") != "0"
    began = time.monotonic()
    bar = None

    def report(done: float) -> None:
        nonlocal bar
        if bar is None and wanted and time.monotonic() - began >= PATIENCE:
            from tqdm.auto import tqdm

            layout = "{l_bar}{bar}| {remaining} left"
            bar = tqdm(total=total, initial=done, desc=what, leave=False, bar_format=layout)
        if bar is not None:
            bar.update(min(done, total) - bar.n)

    try:
        yield report
    finally:
        if bar is not None:
            bar.close()
