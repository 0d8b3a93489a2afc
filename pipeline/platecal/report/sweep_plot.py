"""A sweep of one or two inputs, as curves."""

import re
from textwrap import fill, shorten
from typing import TYPE_CHECKING, Any

import numpy as np

from platecal.analysis.sweep import Sweep, input_unit
from platecal.core.errors import InputError
from platecal.core.quantities import Units, unit_of
from platecal.inputs.units.quantities import convert
from platecal.report.datasheet_cells import in_units, shown
from platecal.report.page import new_figure, plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PANELS = (
    ("duty_W", "Duty", "power"),
    ("hot_outlet_K", "Hot outlet", "temperature"),
    ("hot_dp_Pa", "Hot pressure drop", "pressure"),
    ("U_fouled_W_m2K", "U fouled", "coefficient"),
    ("cold_outlet_K", "Cold outlet", "temperature"),
    ("cold_dp_Pa", "Cold pressure drop", "pressure"),
)
FRAME_PANELS = (
    ("regeneration_efficiency", "Regeneration efficiency", ""),
    ("product_hottest_K", "Product's highest temperature", "temperature"),
    ("heating_duty_W", "Heating", "power"),
    ("area_m2", "Area", "area"),
    ("product_outlet_K", "Product's outlet", "temperature"),
    ("cooling_duty_W", "Cooling", "power"),
)
# What `rate` may have found. It takes the place of U.
FOUND_PANELS = (
    ("hot_saturation_temperature_K", "Condensing temperature", "temperature"),
    ("cold_saturation_temperature_K", "Evaporating temperature", "temperature"),
    ("hot_part_load_pressure_Pa", "Steam behind the valve", "pressure"),
    ("hot_flow_kg_s", "Hot flow", "flow"),
    ("cold_flow_kg_s", "Cold flow", "flow"),
)
SHOWN_UNITS = {
    "K": ("°C", "°F"),
    "kg/s": ("kg/s", "lb/h"),
    "m3/s": ("m³/h", "gpm"),
    "Pa": ("kPa", "psi"),
    "m": ("m", "ft"),
    "mm": ("mm", "in"),
}
MAX_CURVES = 10
# A line of the notes under the plots: its characters, and its height in inches.
_NOTE_WIDTH, _NOTE_HEIGHT = 170, 0.135


def _axis(key: str, values: list[Any], units: Units) -> tuple[str, list[Any]]:
    label = (
        re.sub(r"^(streams|sections)\.|exchanger\.", "", key).replace(".", " ").replace("_", " ")
    )
    if (unit := input_unit(key)) is None or isinstance(values[0], str):
        return label, [plain(shorten(str(value), 40)) for value in values]
    if not unit:
        return label, values
    scale = "mm" if unit == "m" and max(values) < 0.3 else unit
    wanted = SHOWN_UNITS.get(scale, (unit, unit))[units == "us"]
    return f"{label}, {wanted}", [convert(value, unit, wanted) for value in values]


def _panels(sweep: Sweep) -> tuple[tuple[str, str, str], ...]:
    if any("product_outlet_K" in row for row in sweep.rows):
        return FRAME_PANELS
    if not sweep.sized:
        for panel in FOUND_PANELS:
            if len({row.get(panel[0]) for row in sweep.rows} - {None}) > 1:
                return *PANELS[:3], panel, *PANELS[4:]
        return PANELS
    count = ("plates", "Plates", "") if any("plates" in row for row in sweep.rows) else PANELS[0]
    count = ("rows", "Rows", "") if any("rows" in row for row in sweep.rows) else count
    return count, ("area_m2", "Area", "area"), *PANELS[2:4], ("margin", "Margin", ""), PANELS[5]


def sweep_figure(sweep: Sweep, *, units: Units = "si") -> "Figure":
    """Plot the results of a sweep, with its first input along x and a curve for each second one.

    Parameters
    ----------
    sweep
        The result of `sweep`, over one or two inputs.
    units
        "si" or "us".

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If more than two inputs were varied.

    Examples
    --------
    >>> from platecal import example_duty, sweep
    >>> figure = sweep_figure(sweep(example_duty("acid-cooler"), {"hot.flow": [10, 20, 40]}))
    >>> len(figure.axes) > 1
    True
    """
    from matplotlib import colormaps

    if len(sweep.inputs) > 2:
        raise InputError("a plot shows one or two inputs")
    (label, x), *second = (_axis(key, values, units) for key, values in sweep.inputs.items())
    title, names = second[0] if second else ("", [""])

    def grid(column: str) -> Any:
        values = [row.get(column) for row in sweep.rows]
        return np.array(values, dtype=float).reshape(len(x), len(names))

    figure = new_figure(11, 6)
    curves = np.unique(np.linspace(0, len(names) - 1, MAX_CURVES).round().astype(int))
    order = np.arange(len(x)) if isinstance(x[0], str) else np.argsort(x)
    along, changes = np.array(x)[order], grid("single_phase")[order] == 0
    style = "o" if isinstance(x[0], str) else "o-" if len(x) <= 30 else "-"
    for axes, (column, name, kind) in zip(figure.subplots(2, 3).flat, _panels(sweep), strict=True):
        values = shown(grid(column), kind, units)[order]
        for rank, curve in enumerate(curves):
            colour = colormaps["viridis"](0.85 * rank / max(len(curves) - 1, 1))
            text = names[curve] if isinstance(names[curve], str) else f"{names[curve]:.4g}"
            rated = np.isfinite(values[:, curve])
            axes.plot(along[rated], values[rated, curve], style, ms=3.5, color=colour, label=text)
            axes.plot(along[changes[:, curve]], values[changes[:, curve], curve], "rx")
            if column == "duty_W" and style != "o":
                ends = (shown(grid(f"duty_{end}_W"), kind, units) for end in ("low", "high"))
                low, high = (end[order, curve] for end in ends)
                axes.fill_between(
                    along[rated], low[rated], high[rated], color=colour, alpha=0.15, lw=0
                )
        axes.set(xlabel=plain(label), ylabel=f"{name}, {unit_of(kind, units)}" if kind else name)
        axes.margins(x=0.3 if style == "o" else 0.05)
        axes.grid(alpha=0.3)
    if second:
        handles = figure.axes[0].get_legend_handles_labels()
        figure.legend(*handles, title=plain(title), loc="outside right center", frameon=False)
    figure.suptitle(plain(sweep.name or "Sweep"))
    notes = ["×  a stream changes phase, so the point is not valid"] * bool(changes.any())
    notes += [f"Warning: {in_units(text, units)}" for text in sweep.warnings[:4]]
    notes += [f"and {len(sweep.warnings) - 4} more warnings"] * (len(sweep.warnings) > 4)
    if notes:
        text = "\n".join(fill(note, _NOTE_WIDTH, subsequent_indent="    ") for note in notes)
        figure.set_figheight(figure.get_figheight() + _NOTE_HEIGHT * text.count("\n"))
        figure.supxlabel(plain(text), fontsize=8, x=0.01, ha="left", color="#8a5a00")
    return figure
