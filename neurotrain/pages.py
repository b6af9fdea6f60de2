"""Self-contained HTML pages: one look, escaped text, and charts drawn inline."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2
from markupsafe import Markup

from neurotrain import __version__
from neurotrain.files import write_atomically
from neurotrain.i18n import _, language
from neurotrain.resources import asset

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SERIES_COLOURS = ["#0f766e", "#c2570c", "#4f46e5", "#be185d", "#4d7c0f", "#0369a1", "#57534e"]
_CHART_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#8793a1",
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6eaee",
    "legend.frameon": False,
}


@contextmanager
def chart(width: float = 8.6, height: float = 2.8) -> Iterator["Figure"]:
    """A figure in the pages' style, sized in inches. Call `as_svg` inside the block."""
    import matplotlib
    from cycler import cycler
    from matplotlib.figure import Figure

    with matplotlib.rc_context({**_CHART_STYLE, "axes.prop_cycle": cycler(color=SERIES_COLOURS)}):
        yield Figure(figsize=(width, height), layout="constrained")


def as_svg(figure: "Figure") -> Markup:
    """The figure as an inline SVG element."""
    buffer = io.StringIO()
    figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None, "Format": None, "Type": None})
    document = buffer.getvalue()
    return Markup(document[document.index("<svg") :])


def figure_text(value: float | None, decimals: int = 1) -> str:
    """A number for a table, or a dash where there is none."""
    return "–" if value is None or value != value else f"{value:z.{decimals}f}"


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(asset("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(_=_, language=language, version=__version__)
    environment.filters["figure"] = figure_text
    return environment


def write_page(path: Path, template: str, /, **context: object) -> None:
    """Fill a template from `assets/templates` (which extends `page.html`) and save it."""
    write_atomically(path, _templates().get_template(template).render(**context))
