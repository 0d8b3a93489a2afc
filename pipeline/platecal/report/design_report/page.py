"""The page of a design search: the front, each design's figures, and what the search was given."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from platecal.analysis.design.results import Design, DesignFront
from platecal.analysis.design.space import USUAL_SHORTEST_WAVELENGTH
from platecal.display import format_value
from platecal.exchangers.duty.design_bounds import DesignCosts
from platecal.exchangers.duty.writing import with_units
from platecal.report.datasheet_cells import Section, cell, section
from platecal.report.design_report.confirmation import expected_points, export_command
from platecal.report.design_report.front import clickable_front
from platecal.report.page import render_page

_SIDES = ("hot", "cold")


def design_report_html(found: DesignFront, files: dict[str, str], commands: Sequence[str]) -> str:
    """Return the page. `files` has the text of each design's duty file by name, in order."""
    designs = [
        {
            "file": name,
            "text": text,
            "id": Path(name).stem,
            "number": Path(name).stem.removeprefix("design-"),
            "is_chosen": design is found.chosen,
            "row": _row(design, found),
            "facts": _facts(design),
            "limited_by": design.limited_by,
            "sides": _sides(design),
            "warnings": [each for each in design.rating.warnings if each not in found.warnings],
            "export": export_command(design),
        }
        for (name, text), design in zip(files.items(), found.front, strict=True)
    ]
    return render_page(
        "design.html",
        title=f"Designs for {found.name or 'a duty'}",
        found=found,
        designs=designs,
        front=clickable_front(found),
        required_duty=cell(found.chosen.rating.required_duty, "power"),
        streams=_streams(found),
        prices=_prices(found.bounds.costs) if found.bounds.costs else None,
        bounds=_bounds(found),
        construction=_construction(found.chosen),
        commands=commands,
        expected=expected_points(found.chosen),
    )


def _row(design: Design, found: DesignFront) -> dict[str, str]:
    row = design.shown()
    if all(each.pattern == design.pattern for each in found.front):
        del row["pattern"]
    row |= {f"{side} Δp, kPa": drop / 1e3 for side, drop in design.pressure_drops.items()}
    return {heading: format_value(value) for heading, value in row.items()}


def _facts(design: Design) -> dict[str, str]:
    facts = {key: format_value(value) for key, value in design.shown().items() if value is not None}
    del facts["port, m/s"]
    return facts | {
        "port diameter, mm": format_value(design.port_diameter * 1e3),
        "margin": f"{design.margin:.2f}",
        "duty, kW": cell(design.rating.duty, "power"),
        "its 95 % band": cell(design.rating.duty_band, "power"),
    }


def _both(holder: Any, key: str) -> list[Any]:
    return [getattr(getattr(holder, side), key) for side in _SIDES]


def _sides(design: Design) -> Section:
    rating = design.rating
    rows: list[tuple[Any, ...]] = [
        ("outlet", "temperature", *_both(rating, "outlet")),
        ("pressure drop", "pressure", *_both(rating, "dp")),
        ("its 95 % band", "pressure", *_both(rating, "dp_band")),
        ("wall shear", "stress", *_both(rating, "wall_shear")),
        ("port velocity", "velocity", *map(design.port_velocities.get, _SIDES)),
        ("Re", "", *_both(rating, "Re")),
    ]
    return section("", _SIDES, rows, "si")


def _streams(found: DesignFront) -> Section:
    duty, rating = found.chosen.duty, found.chosen.rating
    rows: list[tuple[Any, ...]] = [
        ("fluid", "", *(fluid.label for fluid in _both(duty, "fluid"))),
        ("flow", "flow", *_both(rating, "flow")),
        ("inlet", "temperature", *_both(rating, "inlet")),
        ("required outlet", "temperature", *_both(rating, "required_outlet")),
        ("absolute pressure", "pressure", *_both(duty, "pressure")),
        ("density", "mass density", *_both(rating, "density")),
        ("specific heat", "specific heat", *_both(rating, "cp")),
        ("viscosity", "viscosity", *_both(rating, "viscosity")),
        ("conductivity", "conductivity", *_both(rating, "conductivity")),
        ("fouling", "fouling", *_both(duty, "fouling")),
    ]
    limits = {
        ("greatest pressure drop", "pressure"): _both(duty, "max_pressure_drop"),
        ("least wall shear", "stress"): map(found.least_wall_shear.get, _SIDES),
        ("greatest port velocity", "velocity"): map(found.most_port_velocity.get, _SIDES),
    }
    rows += [(*label, *(each or "none" for each in pair)) for label, pair in limits.items()]
    return section("", _SIDES, rows, "si")


def _prices(costs: DesignCosts) -> dict[str, str]:
    return {
        "metal": f"{costs.per_m2:,.10g} per m²",
        "each plate": f"{costs.per_plate:,.10g}",
        "fixed": f"{costs.fixed:,.10g}",
        "electricity": with_units(costs.electricity_price, "electricity_price").replace(
            "/", "per "
        ),
        "hours a year": f"{costs.hours_per_year:,g}",
        "pump efficiency": f"{100 * costs.pump_efficiency:g} %",
        "purchase spread over": f"{costs.years:g} years at {100 * costs.interest:g} %, "
        f"or {100 * costs.capital_recovery_factor:.1f} % of it a year",
    }


def _construction(design: Design) -> dict[str, str]:
    """What the search keeps from the duty."""
    pack: Any = design.duty.exchanger
    keys = pack.plate.model_dump(include={"thickness", "material", "conductivity"})
    keys |= pack.model_dump(include={"gasket", "arrangement", "port_layout", "manifold"})
    return {key.replace("_", " "): with_units(each, key) for key, each in keys.items() if each}


def _bounds(found: DesignFront) -> dict[str, str]:
    bounds = found.bounds

    def text(pair: Any, scale: float = 1, unit: str = "") -> str:
        ends = dict.fromkeys(f"{end * scale:,g}" for end in pair or ())
        return f"{' to '.join(ends)} {unit}".strip() if ends else "the atlas's range"

    return {
        "patterns": ", ".join(Path(str(each)).name for each in bounds.patterns or ()),
        "angle": text(bounds.angle, unit="deg"),
        "wavelength": text(bounds.relative_wavelength, unit="depths")
        + ("" if bounds.relative_wavelength else f", from {USUAL_SHORTEST_WAVELENGTH} depths"),
        **{key: text(getattr(bounds, key), 1e3, "mm") for key in ("depth", "width", "length")},
        "profile": "sine, with no joints",
        "plates": text(bounds.plates),
        "passes a side": text((1, bounds.max_passes)),
        "confidence": f"{100 * bounds.confidence:g} %",
        "seed": str(found.seed),
    }
