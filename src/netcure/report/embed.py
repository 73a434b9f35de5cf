"""A plot as an image inside the page, drawn once for a desk and once for a phone."""

from __future__ import annotations

import base64
import io
import threading
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG

from netcure.report.canvas import figure_of, new_axes

_WIDE, _NARROW = 7.2, 3.6  # inches
# Text is left to the browser, which has fonts for more scripts than Matplotlib has.
_STYLE: Any = [
    "default",
    {
        "svg.fonttype": "none",
        "svg.hashsalt": "netcure",
        "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    },
]
_style_in_use = threading.Lock()


class Image(NamedTuple):
    wide: str
    narrow: str
    description: str


def embed(
    draw: Callable[[Axes], object], description: str, height: float, narrow_height: float = 0
) -> Image:
    """The caller's Matplotlib settings do not reach the page, and are as they were afterwards."""
    with _style_in_use, matplotlib.style.context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        wide, narrow = new_axes(_WIDE, height), new_axes(_NARROW, narrow_height or height)
        return Image(_address(draw, wide), _address(draw, narrow), description)


def _address(draw: Callable[[Axes], object], ax: Axes) -> str:
    draw(ax)
    figure, stream = figure_of(ax), io.BytesIO()
    if (layout := figure.get_layout_engine()) is not None:  # saving would draw it all twice
        FigureCanvasSVG(figure)
        layout.execute(figure)
        figure.set_layout_engine(None)
    unsigned = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(stream, format="svg", metadata=unsigned)
    return "data:image/svg+xml;base64," + base64.b64encode(stream.getvalue()).decode()
