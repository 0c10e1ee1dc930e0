"""What all figures share: a style, safe labels, and SVG. pyplot and its back ends are not used."""

from __future__ import annotations

import io
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.figure import Figure

from reliab.report.headings import SUBSCRIPT, heading_in
from reliab.tables.table import Table

#: Okabe and Ito's colours, which readers with any colour vision can tell apart.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C8C8C"]
BLUE, RED, GREEN = COLOURS[:3]
GREY = COLOURS[-1]
BETA = "Reliability index \u03b2"
WIDTH = 7.2  # inches
_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.formatter.useoffset": False,
    "grid.color": "#E8E8E8",
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.markersize": 4,
    "figure.dpi": 72,  # as in an SVG file
    "savefig.format": "svg",
    "svg.fonttype": "none",
    "svg.hashsalt": "reliab",
}
_LOCK = threading.Lock()


@dataclass(frozen=True)
class Drawn:
    """``name`` becomes part of the file's name: ``figures/<entry>.<name>.svg``."""

    name: str
    caption: str
    figure: Figure


@contextmanager
def style() -> Iterator[None]:
    """Matplotlib's settings are global, so one report draws at a time."""
    with _LOCK, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser's fonts draw the text
        yield


def canvas(panels: int = 1, height: float = 3.0, width: float = WIDTH) -> tuple[Figure, Any]:
    """A figure and its axes, or an array of them if there are several panels."""
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(1, panels)


def plain(text: object, most: int = 60) -> str:
    """A user's text as a label: cut to length, and never read as mathematics."""
    line = re.sub(r"[\x00-\x1f\x7f]", " ", str(text))
    line = line if len(line) <= most else line[: most - 1] + "\u2026"
    return re.sub("^_", "\u200b_", line.replace("$", r"\$"))


def axis_label(table: Table, column: str) -> str:
    return plain(heading_in(table, column))


def svg(drawn: Drawn, *, synthetic: bool) -> bytes:
    if synthetic:
        drawn.figure.suptitle(
            "synthetic data", x=0.995, ha="right", size=8, style="italic", color=RED
        )
    figure, buffer = drawn.figure, io.StringIO()
    if engine := figure.get_layout_engine():  # savefig would draw it all once more for this
        engine.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    # The browser sets a subscript, for which Matplotlib would load its slow parser of formulas.
    subscript = r'<tspan baseline-shift="sub" font-size="75%">\1</tspan>'
    text = re.sub(
        "<text .*?</text>", lambda match: SUBSCRIPT.sub(subscript, match[0]), buffer.getvalue()
    )
    return text.encode()
