"""The datasheet's tables and figure for a duty with `sections`."""

from typing import TYPE_CHECKING, Any

from platecal.core.quantities import Units, unit_of
from platecal.exchangers.frame.results import FrameRating, Passage
from platecal.report.datasheet_cells import Section, cell, section, shown
from platecal.report.datasheet_parts.verdict import shown_margin
from platecal.report.page import new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PATH_CAPTION = "The product's temperature along its path, and that of the stream that it faces."
_PASSAGE_ROWS = (
    ("Flow", "flow", "flow"),
    ("Inlet", "temperature", "inlet"),
    ("Outlet", "temperature", "outlet"),
    ("Duty", "power", "duty"),
    ("Inlet pressure, absolute", "pressure", "inlet_pressure"),
    ("Outlet pressure, absolute", "pressure", "outlet_pressure"),
)


def _passages(title: str, headings: list[str], passages: list[Passage], units: Units) -> Section:
    rows: list[tuple[Any, ...]] = [
        (label, kind, *(getattr(each, key) for each in passages))
        for label, kind, key in _PASSAGE_ROWS
    ]
    return section(title, tuple(headings), rows, units)


def frame_sections(rating: FrameRating, units: Units) -> list[Section]:
    """The frame as a whole, the product's path, the utilities, and the packs side by side."""
    whole = [
        ("Plates", "", rating.plates),
        ("Area", "area", rating.area),
        ("Regeneration efficiency", "share", rating.regeneration_efficiency),
        ("Heat regenerated", "power", rating.regenerated_duty or None),
        ("Heating", "power", rating.heating_duty),
        ("Cooling", "power", rating.cooling_duty),
        ("Pasteurised over raw side, least", "pressure", rating.pasteurised_overpressure),
    ]
    packs, bounds = list(rating.sections.values()), rating.binding_constraints or {}
    passes = (each.passes and "{hot} / {cold}".format(**each.passes) for each in packs)
    rows: list[tuple[Any, ...]] = [
        ("Plates", "", *(each.plates for each in packs)),
        ("Passes, hot / cold", "", *passes),
        ("Size set by", "", *map(bounds.get, rating.sections)),
        *(
            (label, kind, *(getattr(each, key) for each in packs))
            for label, kind, key in (
                ("Area", "area", "area"),
                ("U fouled", "coefficient", "U_fouled"),
                ("Duty", "power", "duty"),
                ("Required duty", "power", "required_duty"),
            )
        ),
        ("Margin", "", *map(shown_margin, packs)),
        ("Hot pressure drop", "pressure", *(each.hot.dp for each in packs)),
        ("Cold pressure drop", "pressure", *(each.cold.dp for each in packs)),
    ]
    path, others = rating.path, rating.utilities
    tables = [
        section("Frame", ("",), whole, units),
        section("Sections", tuple(rating.sections), rows, units),
        _passages(f"The path of {rating.product}", [each.section for each in path], path, units),
        _passages("Utilities", [each.stream for each in others], others, units),
    ]
    tables[-1].rows.insert(0, ("Section", "", *(cell(each.section) for each in others)))
    return tables if others else tables[:-1]


def path_figure(rating: FrameRating, units: Units) -> "Figure":
    """Draw the product's temperature through the sections, in SI or US units."""
    figure, offset = new_figure(8, 3.8), shown(0.0, "temperature", units)
    scale = unit_of("temperature", units), shown(1.0, "temperature", units) - offset, offset
    rating.plot(figure.subplots(), scale).grid(axis="y", alpha=0.3)
    return figure
