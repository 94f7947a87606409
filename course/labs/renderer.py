"""Pixels for a lab, with its words drawn from memory.

Shaping letters is the dearest part of a simple picture, and a lab writes much the same words at
every move. So each line of text is drawn once, and stamped wherever it is wanted after that.
"""

import math
import struct
import zlib
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from numpy.typing import NDArray

Box = tuple[float, float, float, float]
"""Left, bottom, right and top, in pixels from the bottom left corner."""


class Stamp(NamedTuple):
    """The ink of some words, bottom row first, and its corner's offset from where they start."""

    ink: NDArray[np.uint8]
    left: int
    bottom: int


class Renderer(RendererAgg):
    """Agg, but text starts on a whole pixel. `written` collects where it went, unless clipped."""

    def __init__(self, width: int, height: int, dpi: float) -> None:
        super().__init__(width, height, dpi)
        self.written: list[Box] = []

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Text | None = None,
    ) -> None:
        ink, left, bottom = _stamp(s, prop.copy(), angle, ismath, self.dpi)
        left, bottom = left + _nearest(x), bottom + _nearest(self.height - y)
        right, top = left + ink.shape[1], bottom + ink.shape[0]
        if not ink.size:
            return
        if gc.get_clip_rectangle() is None and (mtext is None or mtext.get_in_layout()):
            self.written.append((left, bottom, right, top))
        if right < 0 or top < 0 or left > self.width or bottom > self.height:
            return
        image = np.empty((*ink.shape, 4), np.uint8)
        image[:] = [round(255 * part) for part in gc.get_rgb()]
        image[..., 3] = ink * gc.get_rgb()[3]
        pen = self.new_gc()  # without the text's transparency, which is in the image already
        pen.set_clip_rectangle(gc.get_clip_rectangle())
        self.draw_image(pen, left, bottom, image)

    def png(self) -> bytes:
        """Written here because Pillow tries several filters on each row, which triples the time."""
        pixels = np.asarray(self.buffer_rgba())
        height, width, _ = pixels.shape
        rows = np.zeros((height, 1 + 4 * width), np.uint8)  # a leading 0 means no filter
        rows[:, 1:] = pixels.reshape(height, -1)
        header = struct.pack(">2I5B", width, height, 8, 6, 0, 0, 0)  # 8 bits each of RGBA
        chunks = [b"IHDR" + header, b"IDAT" + zlib.compress(rows.data, 1), b"IEND"]
        return b"\x89PNG\r\n\x1a\n" + b"".join(
            struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
            for chunk in chunks
        )


def _nearest(place: float) -> int:
    """A place that is half way between two pixels goes the same way, whatever its last digits."""
    return math.floor(place + 0.501)


@lru_cache(maxsize=4096)
def _stamp(words: str, font: FontProperties, angle: float, ismath: Any, dpi: float) -> Stamp:
    length, height, _ = RendererAgg(1, 1, dpi).get_text_width_height_descent(words, font, ismath)
    margin = math.ceil(height + font.get_size_in_points() * dpi / 72)
    across, up = (round(length * f(math.radians(angle))) for f in (math.cos, math.sin))
    x, y = margin + max(-across, 0), margin + max(-up, 0)
    paper = RendererAgg(2 * margin + abs(across), 2 * margin + abs(up), dpi)
    paper.draw_text(paper.new_gc(), x, paper.height - y, words, font, angle, ismath)
    ink = np.asarray(paper.buffer_rgba())[::-1, :, 3]
    rows, columns = np.flatnonzero(ink.any(axis=1)), np.flatnonzero(ink.any(axis=0))
    if not rows.size:
        return Stamp(ink[:0, :0].copy(), 0, 0)
    cut = ink[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    return Stamp(cut.copy(), int(columns[0]) - x, int(rows[0]) - y)
