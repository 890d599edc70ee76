"""Figures as SVG, for the page and for notebooks."""

from __future__ import annotations

import io
import warnings

import matplotlib
from matplotlib.figure import Figure


class NotebookFigure(Figure):
    """A figure that a notebook shows although pyplot has not been set up."""

    def _repr_svg_(self) -> str:
        return as_svg(self)


def as_svg(figure: Figure) -> str:
    """An `<svg>` element whose text is real text, set in the reader's own fonts."""
    buffer = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(
            buffer, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
    text = buffer.getvalue()
    return text[text.index("<svg") :]
