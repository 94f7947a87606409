"""One figure that a lab draws on again and again.

Making a figure, laying it out and building its ticks cost several times more than drawing the
data. So while a slider moves, all three are kept and only the data is taken off.
"""

import io
from collections.abc import Sequence
from itertools import combinations

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from PIL import Image

from course.projector import enlargement

WIDTH, DPI = 9.0, 100

Panels = int | tuple[int, int] | str


class Canvas:
    def __init__(self, panels: Panels, height: float, projection: str | None) -> None:
        self._panels, self._projection = panels, projection
        self.figure = Figure(figsize=(WIDTH, height), dpi=DPI * enlargement())
        self.figure.set_layout_engine("none")
        self._agg = FigureCanvasAgg(self.figure)
        self.axes: list[Axes] = []
        self._is_laid_out = False

    @property
    def pixels(self) -> tuple[int, int]:
        return self._agg.get_width_height()

    def wipe(self, *, keep_layout: bool) -> Sequence[Axes]:
        """Empty axes to draw on."""
        if keep_layout and self.figure.axes == self.axes and all(map(_is_simple, self.axes)):
            for artist in [*self.figure.legends, *self.figure.texts]:
                artist.remove()
            for ax in self.axes:
                _take_data_off(ax)
            return self.axes
        self.figure.clear()
        keywords = {"projection": self._projection}
        if isinstance(self._panels, str):
            named = self.figure.subplot_mosaic(self._panels, subplot_kw=keywords)
            self.axes = [named[name] for name in sorted(named)]
        else:
            shape = (1, self._panels) if isinstance(self._panels, int) else self._panels
            self.axes = list(self.figure.subplots(*shape, squeeze=False, subplot_kw=keywords).flat)
        self._is_laid_out = False
        return self.axes

    def cross_out_empty_panels(self) -> None:
        for ax in self.axes:
            if not ax.has_data():
                ax.set_axis_off()
                middle = {"ha": "center", "va": "center", "transform": ax.transAxes}
                Axes.text(ax, 0.5, 0.5, "No answer at this setting", middle, color="#555555")

    def png(self) -> bytes:
        if self._is_laid_out:
            self._agg.draw()
        if not self._is_laid_out or self._is_cramped():
            # The padding leaves room for tick labels to grow by a digit.
            ConstrainedLayoutEngine(w_pad=0.14, h_pad=0.07).execute(self.figure)
            self._is_laid_out = True
            self._agg.draw()
        buffer = io.BytesIO()
        picture = Image.fromarray(np.asarray(self._agg.buffer_rgba())).convert("RGB")
        picture.save(buffer, "png", compress_level=1)
        return buffer.getvalue()

    def _is_cramped(self) -> bool:
        """Whether a label has grown out of the room that the kept layout gave it."""
        shown = [ax for ax in self.axes if ax.axison]
        labels = [label for ax in shown for label in (ax.xaxis.label, ax.yaxis.label, ax.title)]
        boxes = [label.get_window_extent() for label in labels if label.get_text()]
        return any(
            box.x0 < 0 or box.y0 < 0 or box.y1 > self.figure.bbox.y1 for box in boxes
        ) or any(a.overlaps(b) for a, b in combinations([*boxes, *(ax.bbox for ax in shown)], 2))


def _is_simple(ax: Axes) -> bool:
    """Axes in three dimensions, or with words or dates along them, remember too much to reuse."""
    return ax.name == "rectilinear" and not (ax.xaxis.have_units() or ax.yaxis.have_units())


def _take_data_off(ax: Axes) -> None:
    groups = (ax.lines, ax.collections, ax.patches, ax.texts, ax.images, ax.artists, ax.tables)
    for artist in [artist for group in (*groups, ax.child_axes) for artist in group]:
        artist.remove()
    if legend := ax.get_legend():
        legend.remove()
    ax.containers.clear()
    for title in (ax.title, ax._left_title, ax._right_title):  # type: ignore[attr-defined]
        title.set_text("")
    # Setting a scale, even the same one, also restores the default ticks.
    ax.set(xscale="linear", yscale="linear", xlabel="", ylabel="", aspect="auto")
    ax.set_axis_on()
    ax.set_prop_cycle(None)
    ax.margins(mpl.rcParams["axes.xmargin"], mpl.rcParams["axes.ymargin"], tight=False)
    ax.relim()
    ax.set_xlim(0, 1, auto=True)
    ax.set_ylim(0, 1, auto=True)
