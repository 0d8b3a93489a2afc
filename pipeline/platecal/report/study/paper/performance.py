"""Colburn's j, j/f, and each plate against a flat channel: heat for power, and entropy."""

import math

import numpy as np

from platecal.correlations.base import Channel
from platecal.correlations.entries.fitted import BandedCorrelation
from platecal.correlations.published.flat import LAMINAR_END, TURBULENT_START, FlatChannel
from platecal.display import log_axes
from platecal.plates.plate import Plate
from platecal.report.study.charts import plate_style, short_label
from platecal.report.study.content import HeatingConditions, Row, StudyReport
from platecal.report.study.paper.items import (
    PaperFigure,
    PaperItem,
    PaperTable,
    legend_below,
    panels,
    selection,
)
from platecal.report.study.paper.markup import cite, raised
from platecal.report.study.tables import TableColumn, make_table, number

_NAME = "performance"
_FLAT, _NO_GEOMETRY = FlatChannel(), Channel()
# Developed laminar flow between flat walls of uniform temperature.
_ISOTHERMAL_NUSSELT = 7.541
# The entropy is for the heat flux that gives about this difference from wall to bulk, in K.
_FILM_DIFFERENCE = 5.0
_COLUMNS: list[TableColumn] = [
    ("plate", "plate", str),
    ("Re", "Re", number),
    ("j", "j", number),
    ("j/f (Fanning)", "j_over_f_fanning", number),
    ("Nu/Nu₀", "Nu_over_flat", number),
    ("f/f₀", "f_over_flat", number),
    ("PEC", "PEC", number),
    ("95 % band of PEC", "band", lambda ends: " to ".join(map(number, ends))),
    ("h·A over flat", "hA_over_flat", number),
    ("S (W/(m² K))", "entropy_W_m2K", number),
    ("Be", "bejan", "{:.3f}".format),
    ("S/S₀", "entropy_over_flat", number),
]
_PANELS = {
    "j": "j",
    "j_over_f_fanning": "j/f (Fanning)",
    "PEC": "PEC, at equal Re",
    "hA_over_flat": "h·A over flat, at equal power",
    "entropy_W_m2K": "S (W/(m² K))",
    "entropy_over_flat": "S/S₀, at equal flow",
}


def performance(report: StudyReport) -> list[PaperItem]:
    """The figure and the table, from the final values of each point of the sweep."""
    sweep = [row for row in report.usable_rows if row["role"] == "sweep"]
    if not (sweep and report.heating):
        return []
    plates, pr = {plate.label: plate for plate in report.plates}, report.prandtl
    typical = np.median([r["h_W_m2K"] * plates[r["plate"]].enlargement for r in sweep])
    flux = float(f"{_FILM_DIFFERENCE * typical:.0e}")
    rows = [criteria(row, plates[row["plate"]], report.heating, flux) for row in sweep]
    rows = [row | _band(row, report.correlations.get(row["plate"])) for row in rows]
    shown = [
        row | {"band": row["PEC_low"] and (row["PEC_low"], row["PEC_high"])}
        for row in rows
        if row["Pr"] == pr and row["plate"] in report.featured
    ]
    third = raised("1/3")
    laminar = _flat_nusselt(1.0, pr, report.heating.wall_condition)
    caption = (
        f"Performance at Pr {pr:.3g}. j = Nu / (Re Pr{third}) {cite('colburn1933')}, and Fanning's "
        f"f is a quarter of Darcy's. PEC = (Nu/Nu₀) / (f/f₀){third} {cite('webb1972')} sets the "
        "plate against a flat channel (subscript 0) at equal Re. It leaves out the plate's larger "
        "area and smaller Dh, which h·A over flat, at equal gap and pumping power, includes. "
        "S is the entropy generated for each m² of projected wall, with a heat flux on it of "
        f"{flux / 1e3:,g} kW/m² at {report.heating.inlet:.0f} K. Be is the share of S that heat "
        "transfer causes, the rest being friction's, and S₀ is the flat channel's at the same flow "
        f"{cite('bejan1980')}. The flat channel has Nu₀ = {laminar:.3f} and f₀ = 96/Re up to Re "
        f"{LAMINAR_END:,.0f}, and Gnielinski's correlation {cite('gnielinski1976')} from "
        f"{TURBULENT_START:,.0f}; its transition puts a kink into each ratio."
    )
    table = PaperTable(_NAME, rows, make_table(shown, _COLUMNS), caption + selection(report, _NAME))
    return [_figure(report, shown), table] if shown else [table]


def criteria(row: Row, plate: Plate, heating: HeatingConditions, flux: float) -> Row:
    """The criteria of one `row` of points.csv, with `flux` in W/m² on the projected wall."""
    from scipy.optimize import brentq

    re, pr, nusselt, friction = (row[key] for key in ("Re", "Pr", "Nu", "f_darcy"))
    phi, fluid, temperature = plate.enlargement, heating.fluid, heating.inlet
    speed = re * fluid.viscosity / (fluid.density * plate.hydraulic_diameter)

    def flat_nusselt(at: float) -> float:
        return _flat_nusselt(at, pr, heating.wall_condition)

    def entropy(nu: float, f: float, enlargement: float) -> tuple[float, float]:
        h = nu * fluid.conductivity * enlargement / (2 * plate.gap)
        by_friction = fluid.density * speed**3 * f * enlargement / (8 * temperature)
        return flux**2 / (h * enlargement * temperature**2), by_friction

    def excess_power(ln_re: float) -> float:
        return math.log(_flat_friction(math.exp(ln_re)) / (friction * re**3 * phi**4)) + 3 * ln_re

    colburn = nusselt / (re * pr ** (1 / 3))
    heat, drag = nusselt / flat_nusselt(re), friction / _flat_friction(re)
    at_equal_power = math.exp(brentq(excess_power, math.log(re) - 7, math.log(re) + 7))
    parts = entropy(nusselt, friction, phi)
    # At one flow and gap, Re goes as Dh.
    flat_entropy = sum(entropy(flat_nusselt(re * phi), _flat_friction(re * phi), 1))
    return {key: row[key] for key in ("plate", "Re", "Pr", "Nu", "f_darcy")} | {
        "f_fanning": friction / 4,
        "j": colburn,
        "j_over_f_fanning": 4 * colburn / friction,
        "Nu_over_flat": heat,
        "f_over_flat": drag,
        "PEC": heat / drag ** (1 / 3),
        "hA_over_flat": nusselt * phi**2 / flat_nusselt(at_equal_power),
        "heat_flux_W_m2": flux,
        "entropy_W_m2K": sum(parts),
        "bejan": parts[0] / sum(parts),
        "entropy_over_flat": sum(parts) / flat_entropy,
    }


def _flat_nusselt(re: float, pr: float, wall_condition: str) -> float:
    nusselt = float(_FLAT.nusselt(re, pr, _NO_GEOMETRY))
    if wall_condition == "uniform-flux":
        return nusselt
    # The wall's condition hardly matters to a turbulent flow.
    less = float(_FLAT.nusselt(1.0, pr, _NO_GEOMETRY)) - _ISOTHERMAL_NUSSELT
    return nusselt - float(np.interp(re, (LAMINAR_END, TURBULENT_START), (less, 0)))


def _flat_friction(re: float) -> float:
    return float(_FLAT.friction(re, _NO_GEOMETRY))


def _band(row: Row, correlation: BandedCorrelation | None) -> Row:
    """The band of PEC, with the errors of Nu and f taken as independent."""
    if correlation is None or not correlation.has_friction:
        return {"PEC_low": None, "PEC_high": None}
    at = (row["Re"], row["Pr"], _NO_GEOMETRY)
    heat, drag = correlation.half_width("nusselt", *at), correlation.half_width("friction", *at)
    factor = math.exp(math.hypot(heat, drag / 3))
    return {"PEC_low": row["PEC"] / factor, "PEC_high": row["PEC"] * factor}


def _figure(report: StudyReport, rows: list[Row]) -> PaperFigure:
    from matplotlib.ticker import LogLocator, MaxNLocator

    figure, grid = panels(2, 3, 2.05, sharex=True)
    for axes, (key, label) in zip(grid.ravel(), _PANELS.items(), strict=True):
        for index, name in enumerate(report.featured):
            if not (own := [row for row in rows if row["plate"] == name]):
                continue
            re, values = np.array([(row["Re"], row[key]) for row in own]).T
            style = plate_style(index)
            axes.plot(re, values, markersize=3.5, label=short_label(name), **style)
            if key == "PEC" and own[0]["band"]:
                low, high = np.transpose([row["band"] for row in own])
                axes.fill_between(re, low, high, color=style["color"], alpha=0.15, linewidth=0)
        if key in ("PEC", "hA_over_flat", "entropy_over_flat"):
            axes.axhline(1, color="0.4", linewidth=0.7, linestyle="--", label="flat channel")
        else:
            log_axes(axes, "y")
        axes.set_ylabel(label)
    for axes in grid[-1]:
        axes.set_xlabel("Re")
    log_axes(grid[-1, 0], "x")
    low, high = grid[-1, 0].get_xlim()
    if high > 1000:
        # A third of a page has room for only a few long labels.
        steps = (1, 2, 5) if high / low < 12 else (1, 3) if high / low < 50 else (1,)
        ticks = LogLocator(subs=steps) if high / low > 4 else MaxNLocator(3)
        grid[-1, 0].xaxis.set_major_locator(ticks)
    legend_below(figure, grid.ravel())
    caption = (
        f"The performance criteria at Pr {report.prandtl:.3g}, as their table defines them. Lines "
        "join the simulated points."
    ) + " Shading is the 95 % band." * any(row["band"] for row in rows)
    return PaperFigure(_NAME, figure, "j, j/f, PEC, h·A and entropy generation against Re", caption)
