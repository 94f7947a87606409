"""Larger type and pictures, for `qcourse present`."""

import os

ENLARGED = 1.4

STYLE = """<style>
:root {
  --jp-content-font-size1: 24px; --jp-ui-font-size1: 21px; --jp-code-font-size: 20px;
  --jp-widgets-font-size: 19px; --jp-widgets-inline-height: 40px;
  --jp-widgets-slider-handle-size: 26px; --jp-widgets-inline-width-tiny: 110px;
}
#rendered_cells { max-width: 1400px; margin: 0 auto; }
.jp-RenderedHTMLCommon table { font-size: 21px !important; }
.course-lab .widget-readout { min-width: 4.5em; }
</style>"""


def enlargement() -> float:
    """How many times their usual size pictures should be."""
    return ENLARGED if os.environ.get("QCOURSE_PROJECTOR") == "1" else 1.0
