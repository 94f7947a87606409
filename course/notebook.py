"""The settings that every notebook of the course starts with."""

import warnings
from typing import Any

import numpy as np
from IPython.display import HTML, display

from course.projector import STYLE, enlargement
from qlib import plot
from qlib.errors import EstimateWarning

_show_ordinary_warning = warnings.showwarning


def _show_warning(message: Any, category: type[Warning], *where: Any, **more: Any) -> None:
    if issubclass(category, EstimateWarning):
        print(f"Warning: {message}.")
    else:
        _show_ordinary_warning(message, category, *where, **more)


def setup() -> None:
    """Use the course's look for pictures, short numbers for arrays, and plain-text warnings
    for estimates that should not be trusted."""
    import matplotlib.pyplot as plt

    # Loading the inline back end resets some of matplotlib's settings, so let it do that first.
    plt.switch_backend(plt.get_backend())
    plot.use_style()
    if enlargement() > 1:
        plt.rcParams["figure.dpi"] *= enlargement()
        display(HTML(STYLE))
    np.set_printoptions(precision=4, suppress=True, linewidth=100, legacy="1.25")
    warnings.showwarning = _show_warning
