"""Figures of an entry across shapes: each parameter's effect, and the shapes left out."""

from typing import TYPE_CHECKING

import numpy as np

from platecal.correlations.entries.parametric import ParametricEntry, ShapeParameter
from platecal.display import log_axes, paper_figure, plain_label, style_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_KEYS = {"Nu": "Nu", "f": "f_darcy"}
_LABELS = {"Nu": "Nu", "f": "Darcy friction factor $f$"}
_MARKERS = "os^"


def effects_figure(entry: ParametricEntry) -> "Figure":
    """Return Nu and f against each parameter, with the others in the middle of their ranges.

    The points are partial residuals: each is moved to those conditions along the equation.
    """
    rows, columns = len(entry.surfaces), len(entry.parameters)
    figure = paper_figure(max(3.4 * columns, 5), 2.8 * rows + 0.6)
    panels = figure.subplots(rows, columns, squeeze=False, sharex="col", sharey="row")
    middle = {each.name: (each.low + each.high) / 2 for each in entry.parameters}
    for row, symbol in zip(panels, entry.surfaces, strict=True):
        for ax, parameter in zip(row, entry.parameters, strict=True):
            _draw_effect(style_axes(ax), entry, symbol, parameter, middle)
        at = f" at Pr {_middle_prandtl(entry):.3g}" * (symbol == "Nu")
        row[0].set_ylabel(_LABELS[symbol] + at)
        log_axes(row[0], "y")
    for ax, parameter in zip(panels[-1], entry.parameters, strict=True):
        ax.set_xlabel(axis_label(parameter.name, parameter.unit))
    panels[0, 0].fill([], [], color="grey", alpha=0.25, linewidth=0, label="95 % band of the fit")
    handles = panels[0, 0].get_legend_handles_labels()
    figure.legend(*handles, loc="outside upper center", ncols=4, frameon=False, fontsize="small")
    return figure


def axis_label(name: str, unit: str) -> str:
    """Return the label of a parameter's axis, on which lengths are in mm."""
    return plain_label(name) + {"m": ", mm", "deg": ", deg"}.get(unit, "")


def _middle_prandtl(entry: ParametricEntry) -> float:
    solved = sorted({point.Pr for point in entry.points}) or entry.pr_range
    return solved[len(solved) // 2]


def _draw_effect(
    ax: "Axes",
    entry: ParametricEntry,
    symbol: str,
    parameter: ShapeParameter,
    middle: dict[str, float],
) -> None:
    surface, name, pr = entry.surfaces[symbol], parameter.name, _middle_prandtl(entry)
    solved = sorted({point.Re for point in entry.points})
    shown = np.array(sorted({solved[0], solved[len(solved) // 2], solved[-1]}))
    if "Re" in surface.assumed:
        shown = shown[len(shown) // 2 :][:1]
    scale = 1e3 if parameter.unit == "m" else 1
    along = np.linspace(parameter.low, parameter.high, 60)
    for number, re in enumerate(shown):
        curve, colour = surface.value(re, pr, middle | {name: along}), f"C{number}"
        band = np.exp(min(surface.half_width, 2))
        ax.fill_between(along * scale, curve / band, curve * band, color=colour, alpha=0.15, lw=0)
        ax.plot(along * scale, curve, color=colour, linewidth=1.2)
        dots = [
            (
                shape.values[name] * scale,
                value
                / surface.value(point.Re, point.Pr, shape.values)
                * surface.value(re, pr, middle | {name: shape.values[name]}),
            )
            for shape in entry.shapes
            for point in shape.points
            if (value := getattr(point, _KEYS[symbol]))
            and np.argmin(np.abs(np.log(shown / point.Re))) == number
        ]
        label = f"Re {float(f'{re:.4g}'):,g}"
        style = {"color": colour, "markerfacecolor": "white", "markersize": 4, "label": label}
        ax.plot(*np.reshape(dots, (-1, 2)).T, _MARKERS[number], **style)  # type: ignore[arg-type]


def left_out_figure(entry: ParametricEntry) -> "Figure":
    """Return the error of each point when the other shapes predict it, for Nu and for f."""
    figure = paper_figure(4.2 * len(entry.surfaces), 3.2)
    panels = figure.subplots(1, len(entry.surfaces), squeeze=False)[0]
    for ax, (symbol, surface) in zip(panels, entry.surfaces.items(), strict=True):
        dots = [
            (getattr(point, _KEYS[symbol]), 100 * np.expm1(error))
            for shape in entry.shapes
            for point, error in zip(
                shape.points,
                shape.nusselt_left_out if symbol == "Nu" else shape.friction_left_out,
                strict=False,
            )
            if error is not None
        ]
        ends = 100 * np.expm1(min(surface.half_width, 2) * np.array([-1, 1]))
        style_axes(ax).axhspan(*ends, color="grey", alpha=0.15, linewidth=0)
        ax.axhline(0, color="k", linewidth=0.8)
        ax.plot(*np.reshape(dots, (-1, 2)).T, "o", markerfacecolor="white", markersize=4)
        ax.set(xlabel=_LABELS[symbol], ylabel="Error with its shape left out, %")
        log_axes(ax, "x")
    return figure
