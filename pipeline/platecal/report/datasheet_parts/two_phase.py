"""The datasheet's tables and figure for a duty in which a stream changes phase."""

from typing import TYPE_CHECKING, Any

from platecal.core.quantities import Units, unit_of
from platecal.exchangers.notebook import plot_heat_curve
from platecal.exchangers.results import Rating
from platecal.report.datasheet_cells import Section, cell, section, shown
from platecal.report.page import new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HEAT_CURVE_CAPTION = (
    "Temperature against heat, with the zones and the pinch. Two-phase coefficients come from "
    "published correlations: platecal's CFD and library entries are single-phase."
)
_ROWS = (
    ("Two-phase correlation", "", "correlation"),
    ("Two-phase friction", "", "friction"),
    ("Flow that the target needs", "flow", "required_flow"),
    ("Pressure behind the valve", "pressure", "part_load_pressure"),
    ("Saturation behind the valve", "temperature", "part_load_saturation"),
    ("Inlet quality", "", "inlet_quality"),
    ("Saturation at the inlet", "temperature", "inlet_saturation"),
    ("Saturation at the outlet", "temperature", "outlet_saturation"),
    ("Outlet superheat", "difference", "superheat"),
    ("Outlet subcooling", "difference", "subcooling"),
    ("Outlet pressure, absolute", "pressure", "outlet_pressure"),
)


def flow_sentence(rating: Rating[float], units: Units = "si") -> str:
    """State the duty with the flow of a stream that a trap or a valve regulates, if one is."""
    if rating.controlled is None:
        return ""
    name = "cold" if rating.hot.phase_change is None else "hot"
    if rating.cold.phase_change and rating.inputs.hot.flow == rating.hot.flow:
        name = "cold"
    heat, flow = (
        f"{cell(value, kind, units)} {unit_of(kind, units)}"
        for value, kind in ((rating.duty, "power"), (getattr(rating, name).flow, "flow"))
    )
    return f"It transfers {heat} with {flow} of {getattr(rating.inputs, name).fluid.label}."


def two_phase_sections(rating: Rating[float], units: Units = "si") -> list[Section]:
    """Tabulate the streams that change phase, the zones and the pinch; nothing for one phase."""
    if rating.zones is None or rating.pinch is None:
        return []
    streams = {
        name: stream for name in ("hot", "cold") if (stream := getattr(rating, name)).phase_change
    }
    rows: list[tuple[Any, ...]] = [
        (label, kind, *(getattr(each.phase_change, key) for each in streams.values()))
        for label, kind, key in _ROWS
    ]
    rows.insert(6, ("Outlet quality", "", *(each.outlet_quality for each in streams.values())))
    zones = [zone for zone in rating.zones if zone.area > 1e-3 * rating.area]
    table: list[tuple[Any, ...]] = [
        (f"{name.title()} stream", "", *(getattr(zone, name) for zone in zones)) for name in streams
    ]
    table += [
        (label, kind, *(getattr(zone, key) for zone in zones))
        for label, kind, key in (
            ("Duty", "power", "duty"),
            ("Area", "area", "area"),
            ("U fouled", "coefficient", "U"),
            ("h, hot", "coefficient", "h_hot"),
            ("h, cold", "coefficient", "h_cold"),
        )
    ]
    pinch = [
        ("Least temperature difference", "difference", rating.pinch.difference),
        ("At", "", rating.pinch.location),
        ("Hot stream there", "temperature", rating.pinch.hot_temperature),
    ]
    return [
        section(
            "Change of phase (published data; the CFD is single-phase)", tuple(streams), rows, units
        ),
        section("Zones, from the hot inlet", ("",) * len(zones), table, units),
        section("Pinch", ("",), pinch, units),
    ]


def heat_curve_figure(rating: Rating[float], units: Units = "si") -> "Figure":
    """Draw both streams' temperatures against heat, in SI or US units."""
    figure, scales = new_figure(8, 3.8), {}
    for unit, kind in (("K", "temperature"), ("delta_K", "difference"), ("W", "power")):
        offset = shown(0.0, kind, units)
        scales[unit] = unit_of(kind, units), shown(1.0, kind, units) - offset, offset
    plot_heat_curve(rating, figure.subplots(), scales).grid(alpha=0.3)
    return figure
