"""Numbers as table cells, in SI or US units."""

import math
from typing import Any, NamedTuple

from platecal.core.notices import as_notice
from platecal.core.quantities import KINDS, Quantity, Units, unit_of
from platecal.inputs.units.quantities import convert


class Section(NamedTuple):
    """Each row is a label, a unit and one cell per heading."""

    title: str
    headings: tuple[str, ...]
    rows: list[tuple[str, ...]]


class Qualified(NamedTuple):
    """A value in SI, and the words that say what it is of, such as "liquid"."""

    value: float
    words: str


def shown(value: Any, kind: str, units: Units) -> Any:
    """A value in SI, converted to the unit in which its kind is shown."""
    return convert(value, KINDS[kind][0], unit_of(kind, units)) if kind else value


def cell(value: Any, kind: str = "", units: Units = "si") -> str:
    """A value in SI, or a band of two, as the text of a table's cell."""
    if value is None or isinstance(value, str):
        return "–" if value is None else value
    if isinstance(value, Qualified):
        return f"{cell(value.value, kind, units)} ({value.words})"
    if isinstance(value, tuple):
        return " to ".join(cell(end, kind, units) for end in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int) and not kind:
        return f"{value:,}"
    if kind in ("share", "change"):
        return f"{round(100 * value, 1) + 0.0:{'+' if kind == 'change' else ''}.1f}"
    value = shown(value, kind, units)
    if kind in ("temperature", "difference"):
        return f"{round(value, 2) + 0.0:,.2f}"
    if math.isinf(value):
        return "never"
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e10 else f"{value:.4g}"


def in_units(warning: str, units: Units) -> str:
    """The warning with its quantities in the units that are shown beside it."""

    def restated(quantity: Quantity) -> str:
        value = shown(quantity.value, quantity.kind, units)
        return f"{cell(float(f'{value:.4g}'))} {unit_of(quantity.kind, units)}"

    return as_notice(warning).worded(restated) if units == "us" else warning


def section(
    title: str, headings: tuple[str, ...], rows: list[tuple[Any, ...]], units: Units
) -> Section:
    """From rows of a label, a kind and values. A row with no value is left out."""
    kept = [row for row in rows if any(value is not None for value in row[2:])]
    cells = [
        (label, unit_of(kind, units), *(cell(value, kind, units) for value in values))
        for label, kind, *values in kept
    ]
    return Section(title, headings, cells)


def as_text(table: Section) -> str:
    """A table in aligned columns, for the terminal."""
    rows = [("", "", *table.headings)] * any(table.headings) + table.rows
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    widths[:2] = max(widths[0], 26), max(widths[1], 8)
    lines = (
        "  ".join(
            text.ljust(width) if column < 2 else text.rjust(width)
            for column, (text, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    )
    return "\n".join([table.title, *(f"  {line}".rstrip() for line in lines)])
