"""One look for theory, one for simulation and one for measurement, through the whole course.

They differ in shape as well as colour, and the colours are ones that colour-blind readers can
tell apart (Okabe and Ito's).
"""

from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator

BLACK, BLUE, ORANGE, GREEN = "#000000", "#0072b2", "#d55e00", "#009e73"
PINK, YELLOW, SKY, GREY = "#cc79a7", "#e69f00", "#56b4e9", "#666666"
COLOURS = (BLUE, ORANGE, GREEN, PINK, YELLOW, SKY)
INK, PAPER, OUTLINE = "#23374d", "#f1f4f7", "#b4bfca"

THEORY: dict[str, Any] = {"color": BLACK, "linestyle": "--", "linewidth": 1.8}
SIMULATION: dict[str, Any] = {"color": BLUE, "marker": "o", "linestyle": "none"}
MEASUREMENT: dict[str, Any] = {"color": ORANGE, "marker": "s", "linestyle": "none"}
LOOKS = {"theory": THEORY, "simulation": SIMULATION, "measurement": MEASUREMENT}

SETTINGS: dict[Any, Any] = {
    "figure.figsize": (8, 3.6),
    "figure.dpi": 100,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "font.size": 12,
    "axes.titlesize": 12.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "legend.fontsize": 11,
    "legend.framealpha": 0.9,
    "legend.edgecolor": "none",
    "lines.linewidth": 1.8,
    "lines.markersize": 5.5,
}


def use_style() -> None:
    """Give all later matplotlib pictures the course's sizes and colours."""
    mpl.rcParams.update(SETTINGS)


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots()[1]


def whole_ticks(axis: Axis, most: int = 6) -> None:
    axis.set_major_locator(MaxNLocator(most, integer=True, steps=[1, 2, 5, 10]))


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({literal(unit)})" if unit else label


def literal(text: object) -> str:
    """A name as matplotlib will show it unchanged, and not as a formula between dollar signs."""
    return str(text).replace("$", r"\$")
