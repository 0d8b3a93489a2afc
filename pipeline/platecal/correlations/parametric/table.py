"""What `platecal fit --param` does: a table with further columns into an entry across shapes."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from platecal.core.errors import InputError, quoted
from platecal.correlations.entries.parametric import ParametricEntry
from platecal.correlations.fit.covariates import Covariate
from platecal.correlations.fit.points_table import find_column, read_points
from platecal.correlations.parametric.building import build_parametric_entry
from platecal.inputs.limits import check_name
from platecal.inputs.units.quantities import convert
from platecal.plates.parameters import SHAPE_UNITS, check_own_name, is_key
from platecal.plates.plate import Plate

if TYPE_CHECKING:
    from pandas import DataFrame

# A heading's name, and then any unit: in brackets, or after a comma, a slash, a space or _.
_HEADING = re.compile(
    r"(.+?)(?:\s*[\[(]\s*(.*?)\s*[\])]|(?:\s*[,/]\s*|[ _])(mm|cm|m|in|deg|rad|°))?\s*", re.DOTALL
)


def fit_shapes(
    path: "str | Path | DataFrame",
    parameters: Sequence[str],
    *,
    name: str = "shapes",
    pr: float | None = None,
    where: Mapping[str, object] | None = None,
    geometry: Plate | None = None,
) -> ParametricEntry:
    """Fit one correlation in Re, Pr and further columns of a table, such as the angle.

    Parameters
    ----------
    path : str, Path or DataFrame
        A table as for `fit_table`, with a column of numbers for each parameter.
    parameters : list of str
        The headings of those columns. One that is a length of a plate needs its unit.
    name : str
        The entry's name.
    pr : float, optional
        The Prandtl number, for a table without that column.
    where : dict, optional
        Fit only the rows with these values.
    geometry : Plate, optional
        The plate whose shape the columns vary.

    Returns
    -------
    ParametricEntry
        The equations, their intervals, and their error on shapes left out.

    Raises
    ------
    InputError
        If the table cannot be read, or a parameter does not vary apart from the others.

    Examples
    --------
    >>> import pandas as pd
    >>> rows = [(re, a, 0.01 * a * re**0.7) for re in (1e3, 2e3, 4e3) for a in (30, 45, 60)]
    >>> entry = fit_shapes(pd.DataFrame(rows, columns=["Re", "angle", "Nu"]), ["angle"], pr=5)
    >>> entry.parameters[0].span, round(entry.nusselt.scatter, 6)
    ('30 deg to 60 deg', 0.0)
    """
    table = read_points(path, where=where, pr=pr)
    source = table.source
    if not table.rows or not parameters:
        lacking = "no parameter is named" if table.rows else "no row can be fitted"
        raise InputError("; ".join([f"{source}: {lacking}", *table.warnings]))
    if "Pr" not in table.rows[0]:
        raise InputError(f"{source} has no Pr column; give the Prandtl number with --pr")
    units, values = {}, {}
    for heading in [parameters] if isinstance(parameters, str) else parameters:
        column = _column(heading, table.columns, source)
        key, unit, numbers = _parameter(column, geometry, table.rows, source)
        units[key], values[key] = unit, numbers
    rows = [
        row | {"shape": {key: own[number] for key, own in values.items()}}
        for number, row in enumerate(table.rows)
    ]
    is_simulated = any("model" in row and "mesh" in row for row in rows)
    caveat = "its band covers the fit alone, and no mesh or turbulence-model error"
    try:
        entry = build_parametric_entry(
            check_name(name, "the entry's name"),
            rows,
            units,
            source=f"fitted to {quoted(Path(source).name)}",
            plate=geometry and geometry.model_dump(mode="json", exclude_none=True),
            warnings=[caveat] * is_simulated,
            notes=[str(text) for text in table.warnings if text.isprintable()],
        )
        for shape in entry.shapes if geometry else ():
            entry.plate_at(shape.values)
    except InputError as error:
        raise error.within(source) from None
    return entry


def _name_and_unit(heading: str) -> tuple[str, str]:
    parts = _HEADING.fullmatch(heading)
    name, unit = (parts[1], parts[2] or parts[3] or "") if parts else (heading, "")
    name = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")
    key = {"pitch": "wavelength", "chevron_angle": "angle"}.get(name.lower(), name.lower())
    return key if key in SHAPE_UNITS else name, unit


def _column(heading: str, columns: Mapping[str, Covariate], source: str) -> Covariate:
    named = [own for own in columns if _name_and_unit(own)[0] == heading]
    return find_column(named[0] if len(named) == 1 else heading, columns, source)


def _parameter(
    column: Covariate, plate: Plate | None, rows: list[dict[str, Any]], source: str
) -> tuple[str, str, Any]:
    """The parameter's name, its unit, and its values in that unit."""
    place = f"{source}, column {quoted(column.heading)}"
    if column.numbers is None:
        raise InputError(f"{place}: a parameter needs plain numbers; for labels, use --by")
    if (blank := ~np.isfinite(column.numbers)).any():
        line = rows[int(np.argmax(blank))]["line"]
        raise InputError(f"{place}: line {line} has no value; fill it in or remove the row")
    name, stated = _name_and_unit(column.heading)
    unit = SHAPE_UNITS.get(name, "")
    try:
        if not is_key(dict(plate or {}), name):
            check_own_name(name)
            return name, "", column.numbers
        if unit == "m" and not stated:
            raise InputError(f"a length needs its unit in the heading, as in '{name} [mm]'")
        is_bare = stated in ("", "-")
        return name, unit, column.numbers if is_bare else convert(column.numbers, stated, unit)
    except InputError as error:
        raise error.within(place) from None
