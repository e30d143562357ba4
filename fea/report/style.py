"""The look that all plots share."""

import io
import warnings
from typing import Any

from matplotlib.figure import Figure

from fea.report.pictures import Picture

STYLE: Any = {
    "text.parse_math": False,  # users' text stays text
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
}


def picture(figure: Figure, caption: str) -> Picture:
    data = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the page itself shows such a title properly
        figure.savefig(data, format="png", dpi=150, metadata={"Software": "Runout"}, pil_kwargs={"compress_level": 3})
    return Picture(caption, data.getvalue())


def new_axes(size: tuple[float, float] = (5.0, 3.5)) -> tuple[Figure, Any]:
    figure = Figure(figsize=size)
    figure.subplots_adjust(left=0.15, right=0.97, bottom=0.14, top=0.96)
    return figure, figure.subplots()
