"""Maps of the local Nu and of the wall shear stress, on both sheets."""

from textwrap import fill
from typing import TYPE_CHECKING, Any

import numpy as np

from platecal.cfd.fields.region import ChannelField, Region
from platecal.cfd.mesh.grid import corner_mean, wall_faces
from platecal.correlations.entries.laws import Array
from platecal.report.page import new_figure
from platecal.report.study.charts import short_label
from platecal.report.study.content import StudyReport
from platecal.report.study.paper.items import PAGE_WIDTH, TICK_SIZE, PaperFigure, PaperItem
from platecal.report.study.tables import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The field of a channel, its colours, the label of its colour bar, and its mean in words.
_QUANTITIES = (
    ("wall_nusselt", "plasma", "local Nu over its mean", "mean Nu {}"),
    ("wall_shear", "viridis", "wall shear stress over its mean", "mean {} Pa"),
)
_SHEETS = ("lower", "upper")
# Each way, in mean gaps: a small cell is repeated to about this size.
_SHOWN_GAPS = 7


def wall_maps(report: StudyReport) -> list[PaperItem]:
    """One figure, with a row for each plate. A flat wall has nothing to show."""
    flat = {plate.label for plate in report.plates if plate.pattern == "flat"}
    requests = [each for each in report.regions if each.region.periodic and each.name not in flat]
    if not requests:
        return []
    from matplotlib.ticker import MaxNLocator

    channels = [_piece(request.region) for request in requests]
    heights = [1.35 * min(channel.width / channel.length, 1.3) + 0.75 for channel in channels]
    figure = new_figure(PAGE_WIDTH, sum(heights) + 0.7)
    grid = figure.subplots(len(channels), 4, squeeze=False, height_ratios=np.array(heights) - 0.7)
    for block, (name, colours, label, words) in zip(np.hsplit(grid, 2), _QUANTITIES, strict=True):
        means = [area_mean(channel, getattr(channel, name)) for channel in channels]
        shares = [getattr(each, name) / mean for each, mean in zip(channels, means, strict=True)]
        highest = max(np.percentile(share, 99) for share in shares)
        style = {"levels": MaxNLocator(16).tick_values(0, highest), "cmap": colours}
        for pair, channel, share, mean in zip(block, channels, shares, means, strict=True):
            for wall, axes in enumerate(pair):
                filled = _draw(axes, channel, share[..., wall], wall, style)
                axes.set_title(f"{_SHEETS[wall]} sheet", fontsize=TICK_SIZE)
            pair[0].set_title(f"lower sheet; {words.format(number(mean))}", fontsize=TICK_SIZE)
        bar = figure.colorbar(filled, ax=block, location="bottom", shrink=0.8, aspect=30, pad=0.02)
        bar.set_label(label)
        bar.ax.tick_params(labelsize=TICK_SIZE)
    for row, request in zip(grid, requests, strict=True):
        row[0].set_ylabel(f"{fill(short_label(request.name), 20)}\ny (mm)")
        for axes in row[1:]:
            axes.tick_params(labelleft=False)
    for axes in grid[-1]:
        axes.set_xlabel("x (mm)")
    conditions = [f"{request.name}: {request.conditions}" for request in requests]
    if len({request.conditions for request in requests}) == 1:
        conditions = [requests[0].conditions]
    caption = (
        "Raw local Nu and wall shear stress, seen from above with the flow from left to right, "
        "each over its mean on both sheets. The local Nu is on the mean difference between bulk "
        "and wall. A white line rings the crests that stand into the channel. "
        + "; ".join(conditions)
        + "."
    )
    return [PaperFigure("wall-maps", figure, "Maps of local Nu and wall shear stress", caption)]


def area_mean(channel: ChannelField, on_walls: Array) -> float:
    """The mean over the developed area of both walls."""
    return float(np.average(on_walls, weights=wall_faces(channel.nodes)[0]))


def _piece(region: Region) -> ChannelField:
    """Whole periods, about as wide as long."""
    period = region.unfolded()
    (channel,) = period.channels
    along = max(1, round(max(_SHOWN_GAPS * channel.gap, channel.width) / channel.length))
    across = int(np.clip(round(along * channel.length / channel.width), 1, 12))
    return period.tiled(along, across).channels[0]


def _draw(axes: "Axes", channel: ChannelField, values: Array, wall: int, style: Any) -> Any:
    x, y, z = np.moveaxis(channel.nodes[:, :, -wall] * 1e3, -1, 0)
    on_nodes = corner_mean(np.pad(values, 1, mode="wrap"), axes=(0, 1))
    filled = axes.contourf(x, y, on_nodes, extend="max", **style)
    # Without an edge, a viewer shows a hairline between two colours.
    filled.set(edgecolor="face", linewidth=0.2)
    inward = -z if wall else z
    if np.ptp(inward) > 1e-6:
        crest = inward.min() + 0.85 * np.ptp(inward)
        axes.contour(x, y, inward, [crest], colors="white", linewidths=0.5, linestyles="solid")
    axes.set_aspect("equal")
    axes.tick_params(labelsize=TICK_SIZE, length=2)
    axes.locator_params(nbins=4)
    return filled
