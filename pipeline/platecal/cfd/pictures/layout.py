"""Lay the panels of a few plates out in one picture, with axes, labels and a shared colour bar."""

import io
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from platecal.cfd.pictures.index import PictureRequest
from platecal.cfd.pictures.overlays import INK, overlay
from platecal.cfd.pictures.panel import Panel
from platecal.cfd.pictures.renderer import Renderer
from platecal.cfd.pictures.views import Colouring, View
from platecal.plates.surface import Array

DPI = 140
# In inches: the room for a plate, its heading, and the margins of a panel with axes.
_COLUMN, _ROW, _HEADING, _BAR = 3.9, 10.5, 0.5, 0.75
_LEFT, _RIGHT, _ABOVE, _BELOW = 0.62, 0.16, 0.26, 0.52
_TALLEST = 3.4
# A section flatter than this, in height over width, is stretched.
_FLATTEST = 0.12
# Plates whose values span ranges this far apart share a square-root scale.
_UNEVEN = 4


class ColourScale(NamedTuple):
    """A colour map with its normalisation, and a sentence on it for the caption."""

    colouring: Colouring
    norm: Normalize
    remark: str

    def place(self, values: Array) -> Array:
        """Map values in SI to their position on the colour bar, from 0 to 1."""
        return np.ma.filled(self.norm(values + self.colouring.offset), np.nan)


def colour_scale(view: View, plates: list[list[Panel]]) -> ColourScale:
    """One scale for all plates. A few extreme faces, as at an inlet's edge, lie beyond its ends."""
    colouring = view.colouring
    values = [np.concatenate([panel.values for panel in panels]) for panels in plates]
    ends = np.array([np.percentile(v, (0.5, 99.5)) for v in values if len(v)] or [np.arange(2.0)])
    ends = ends + colouring.offset
    if colouring.from_zero:
        ends[:, 0] = 0
    low, high = ends.min(), max(ends.max(), ends.min() + 1e-9)
    narrowest = np.ptp(ends, axis=1).min()
    remark = " All plates share the colour scale" if len(plates) > 1 else ""
    if colouring.from_zero and 0 < _UNEVEN * narrowest < high - low:
        norm = PowerNorm(0.5, low, high)
        return ColourScale(colouring, norm, f"{remark}, which follows the square root.")
    return ColourScale(colouring, Normalize(low, high), remark and f"{remark}.")


def compose_picture(
    renderer: Renderer,
    requests: list[PictureRequest],
    plates: list[list[Panel]],
    scale: ColourScale,
    *,
    side_by_side: bool,
) -> bytes:
    """Cells stand side by side, each with its panels in a column. Long regions get a row each."""
    figure = Figure(dpi=DPI)
    side_by_side = side_by_side or plates[0][0].axes is None
    room = (_COLUMN if len(plates) > 1 else 1.4 * _COLUMN) if side_by_side else _ROW
    # Places are counted from the top left corner, since the height is known only at the end.
    frames: list[tuple[Panel, float, float, float, float]] = []
    headings, bottom = [], 0.0
    for number, panels in enumerate(plates):
        left, top = (number * room, 0.0) if side_by_side else (0.0, bottom)
        headings.append((left + room / 2, top + 0.08))
        top += _HEADING
        for panel, share in zip(panels, _shares(panels, side_by_side), strict=True):
            frame, used = _frame(panel, share * room)
            frames.append((panel, left + frame[0], top + frame[1], *frame[2:]))
            bottom = max(bottom, top + used)
            left, top = (left, top + used) if side_by_side else (left + share * room, top)
    width, height = room * (len(plates) if side_by_side else 1), bottom + _BAR
    figure.set_size_inches(width, height)

    def axes_at(left: float, top: float, across: float, down: float) -> Axes:
        box = (left / width, 1 - (top + down) / height, across / width, down / height)
        return figure.add_axes(box)

    for request, (x, y) in zip(requests, headings, strict=True):
        name = request.name
        name = name if len(name) <= 9 * room else name[: int(9 * room) - 1] + "…"
        for text, drop, size, weight in (
            (name, 0, 12, "bold"),
            (request.conditions, 0.22, 9, None),
        ):
            style = {"fontsize": size, "weight": weight, "color": INK, "parse_math": False}
            figure.text(x / width, 1 - (y + drop) / height, text, style, ha="center", va="top")
    for panel, *box in frames:
        _draw(axes_at(*box), panel, renderer, scale)
    _colour_bar(figure, axes_at(width / 2 - 2.5, bottom + 0.08, 5, 0.14), scale)
    buffer = io.BytesIO()
    # The default level takes twice as long on a smooth colour field, for a slightly smaller file.
    quick = {"compress_level": 3}
    figure.savefig(buffer, metadata={"Software": None}, format="png", pil_kwargs=quick)
    return buffer.getvalue()


def _shares(panels: list[Panel], stacked: bool) -> list[float]:
    if stacked:
        return [1.0] * len(panels)
    lengths = np.array([np.ptp(panel.bounds[0]) for panel in panels])
    lengths = np.maximum(lengths, 0.3 * lengths.max())
    return list(lengths / lengths.sum())


def _limits(panel: Panel) -> Array:
    """As [axis, end]. A 3D view needs room for its marks."""
    corners = np.vstack([panel.bounds[:2].T, *(at for m in panel.marks for at in (m.start, m.end))])
    limits = np.column_stack([corners.min(axis=0), corners.max(axis=0)])
    return limits + (0 if panel.axes else np.ptp(limits[0]) * np.array([-0.035, 0.035]))


def _frame(panel: Panel, room: float) -> tuple[tuple[float, float, float, float], float]:
    """The left, top, width and height of the panel's axes in its room, and the height used."""
    left, right, above, below = (
        (_LEFT, _RIGHT, _ABOVE, _BELOW) if panel.axes else (0.05, 0.05, 0, 0)
    )
    across, up = np.ptp(_limits(panel), axis=1)
    free = room - left - right
    width = min(free, _TALLEST * across / up)
    height = max(width * up / across, _FLATTEST * width if panel.axes else 0)
    return (left + (free - width) / 2, above, width, height), above + height + below


def _draw(axes: Axes, panel: Panel, renderer: Renderer, scale: ColourScale) -> None:
    limits, bounds = _limits(panel), panel.bounds[:2]
    pixels = axes.bbox.size * np.ptp(bounds, axis=1) / np.ptp(limits, axis=1)
    size = (max(2, round(pixels[0])), max(2, round(pixels[1])))
    image = renderer.image(panel, size, scale.colouring.colours, scale.place)
    axes.imshow(image, extent=(*bounds[0], *bounds[1]), aspect="auto", interpolation="nearest")
    overlay(axes, panel)
    axes.set(xlim=limits[0], ylim=limits[1])
    if panel.axes is None:
        axes.set_axis_off()
        return
    stretch = np.divide(*(axes.bbox.size / np.ptp(limits, axis=1))[::-1])
    title = panel.title + (f" ({panel.axes[1][0]} stretched {stretch:.2g}×)" * int(stretch > 1.05))
    axes.set_title(title, fontsize=9, pad=4, y=1)
    axes.set_xlabel(panel.axes[0], fontsize=9, labelpad=2)
    axes.set_ylabel(panel.axes[1], fontsize=9, labelpad=2)
    axes.tick_params(labelsize=8.5, length=2.5)


def _colour_bar(figure: Figure, axes: Axes, scale: ColourScale) -> None:
    colouring, norm = scale.colouring, scale.norm
    mappable = ScalarMappable(norm, colouring.colours)
    extend = "max" if colouring.from_zero else "both"
    bar = figure.colorbar(mappable, cax=axes, orientation="horizontal", extend=extend)
    bar.formatter = StrMethodFormatter("{x:,g}")
    if isinstance(norm, PowerNorm):
        # Square numbers fall evenly along the bar.
        unit = MaxNLocator(30, steps=[1, 2, 5, 10]).tick_values(0, norm.inverse(1))[1]
        bar.set_ticks([unit * root**2 for root in range(6) if norm(unit * root**2) <= 1])
    bar.set_label(colouring.label, fontsize=10, labelpad=2)
    axes.tick_params(labelsize=9)
