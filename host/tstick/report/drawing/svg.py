"""Charts as inline SVG, in the page's colours, with the same bytes every time."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from markupsafe import Markup, escape
from matplotlib.axes import Axes
from matplotlib.figure import Figure

INK = "#1d2733"
MUTED = "#5a6675"
BLUE = "#1a5fa8"
RED = "#b3261e"
GREEN = "#1d7044"
AMBER = "#946200"

_STYLE: Any = {
    "font.size": 10,
    "font.family": "sans-serif",
    "svg.fonttype": "none",
    "svg.hashsalt": "tstick",
    "text.parse_math": False,
    "text.color": INK,
    "axes.labelcolor": MUTED,
    "axes.edgecolor": "#b8c0ca",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": f"cycler(color={[BLUE, RED, GREEN, AMBER, MUTED]})",
    "grid.color": "#e8ebef",
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "legend.frameon": False,
    "legend.fontsize": 9,
}


@contextmanager
def chart(width_inches: float = 3.9, height_inches: float = 2.6) -> Iterator[Axes]:
    """Axes to draw on. Call `inline` inside the block. The default width fits a phone."""
    with matplotlib.rc_context(_STYLE):
        yield Figure(figsize=(width_inches, height_inches), layout="constrained").add_subplot()


def inline(axes: Axes, description: str) -> Markup:
    """The chart as an `<svg>` element. `description` is read out by screen readers."""
    figure, buffer = axes.get_figure(root=True), io.StringIO()
    assert figure is not None
    blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(buffer, format="svg", transparent=True, metadata=blank)
    svg = buffer.getvalue()
    view_box = re.findall(r'viewBox="[^"]*"', svg)[0]
    body = svg[svg.index(">", svg.index("<svg")) + 1 :]
    # Group IDs would repeat from chart to chart, and the style sheet would apply to the whole page.
    body = re.sub(r'(?<=<g) id="[^"]*"|<style.*?</style>', "", body, flags=re.DOTALL)
    body = re.sub(r"font(-family)?: ([\d.]+px )?[^;\"]*sans-serif", _font_size_only, body)
    return Markup(
        f'<svg class="chart" role="img" aria-label="{escape(description)}" {view_box}>{body}'
    )


def _font_size_only(match: re.Match[str]) -> str:
    return f"font-size: {match[2]}" if match[2] else "font-family: inherit"
