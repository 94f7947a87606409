"""Saying in one sentence where a user's own code failed."""

import inspect
import os
import traceback
from typing import Any


def describe_failure(error: BaseException, function: Any) -> str:
    """The error and its last line in the user's code, worded to follow a subject."""
    frames = traceback.extract_tb(error.__traceback__)
    code = getattr(inspect.unwrap(function), "__code__", None)
    # The cells of one notebook are files in one folder, so this finds the user's helpers too.
    theirs = [
        frame
        for frame in frames
        if code and os.path.dirname(frame.filename) == os.path.dirname(code.co_filename)
    ]
    what = f"raised {type(error).__name__}: {error}".removesuffix(": ")
    if not theirs:
        return what
    last = theirs[-1]
    return f"{what} (in {last.name}, line {last.lineno} of its cell: {last.line})"
