"""The picture of the front, and the places in it that lead to each design."""

from typing import Any, NamedTuple

import numpy as np

from platecal.analysis.design.results import DesignFront
from platecal.display import style_axes
from platecal.report.page import figure_uri, new_figure

# In pixels of the picture: how far from its point a click still finds a design, and the least
# distance between two points that are numbered.
_REACH, _LABEL_SPACING = 30.0, 60.0
_LABEL_STYLE: dict[str, Any] = {
    "xytext": (9, 9),
    "textcoords": "offset points",
    "fontsize": 8,
    "arrowprops": {"arrowstyle": "-", "linewidth": 0.5, "relpos": (0, 0), "shrinkA": 0},
}


class Hotspot(NamedTuple):
    """A design's point and the strip round it, in pixels on axes that are turned by 45°.

    The front falls from left to right, so strips across that diagonal never overlap, however
    close the points are.
    """

    along: float
    across: float
    start: float
    end: float


class FrontPicture(NamedTuple):
    """A data URI, its size in pixels, and a hotspot for each design, `reach` to either side."""

    uri: str
    width: float
    height: float
    hotspots: list[Hotspot]
    reach: float = _REACH


def clickable_front(found: DesignFront) -> FrontPicture:
    """Draw the front, with the numbers of as many designs as have room."""
    figure = new_figure(5.2, 4.6)
    axes = found.plot(style_axes(figure.subplots()))
    points = [(each.pumping_power, each.metal_area) for each in found.front]
    axes.margins(0.1)
    figure.draw_without_rendering()
    # The hotspots hold only if saving the figure does not lay it out again.
    figure.set_layout_engine("none")
    width, height = figure.bbox.size
    x, y = axes.transData.transform(points).T
    along, across = (height - y + x) / np.sqrt(2), (height - y - x) / np.sqrt(2)

    numbered = [next(row for row, each in enumerate(found.front) if each is found.chosen)]
    for row, place in enumerate(along):
        if np.abs(along[numbered] - place).min() > _LABEL_SPACING:
            numbered.append(row)
    for row in numbered:
        axes.annotate(str(row + 1), points[row], **_LABEL_STYLE)

    borders = np.concatenate([[np.inf], (along[1:] + along[:-1]) / 2, [-np.inf]])
    starts, ends = np.maximum(borders[1:], along - _REACH), np.minimum(borders[:-1], along + _REACH)
    rows = np.column_stack([along, across, starts, ends]).round(1).tolist()
    return FrontPicture(figure_uri(figure), width, height, [Hotspot(*row) for row in rows])
