"""The points of several shapes into one entry that has the shape's parameters in it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pydantic import ValidationError

from platecal.core.errors import InputError
from platecal.correlations.building import all_of, fitting_tools
from platecal.correlations.entries.laws import over_re
from platecal.correlations.entries.parametric import FittedShape, ParametricEntry, ShapeParameter
from platecal.correlations.entries.parts import ErrorComponent, Point
from platecal.correlations.entries.schema import first_problem
from platecal.correlations.errors import TooFewPoints
from platecal.correlations.fit.sample import combine
from platecal.correlations.parametric.regression import ShapeSample, fit_response_surface
from platecal.inputs.limits import check_limit
from platecal.plates.parameters import MAX_VARIED

MAX_POINTS = 25_000
# In ln. A larger error on a shape left out is a caveat of every evaluation.
POOR_PREDICTION = {"Nu": 0.15, "f": 0.3}


def build_parametric_entry(
    name: str, rows: Sequence[Mapping[str, Any]], units: Mapping[str, str], **header: Any
) -> ParametricEntry:
    """Fit Nu and f across shapes.

    Each of the `rows` has the keys of `Point`, and under "shape" a value for each parameter that
    `units` names. The `header` holds further keys of the entry. Raises TooFewPoints unless every
    parameter takes two values.
    """
    check_limit(len(units), MAX_VARIED, "parameters")
    check_limit(len(rows), MAX_POINTS, "points", cure="average the repeats of each flow")
    points = [Point.model_validate({k: row.get(k) for k in Point.model_fields}) for row in rows]
    columns = {key: np.array([getattr(point, key) for point in points]) for key in ("Re", "Pr")}
    for key in units:
        columns[key] = np.array([row["shape"][key] for row in rows], dtype=float)
        if len(np.unique(columns[key])) < 2:
            raise TooFewPoints(f"the usable points do not have two values of {key}")
    shapes = combine(*(columns[key] for key in units))
    nusselt, heat_errors = fit_response_surface(
        ShapeSample(columns, np.log([point.Nu for point in points]), shapes, is_nusselt=True)
    )
    friction, drag_errors = _fit_friction(points, columns, shapes)
    warnings = list(header.pop("warnings", ()))
    for symbol, surface in (("Nu", nusselt), ("f", friction)):
        if surface and surface.left_out_max > POOR_PREDICTION[symbol]:
            warnings.append(
                f"a shape left out is predicted only within {np.expm1(surface.left_out_max):.0%} "
                f"in {symbol}, and the band is wide to match; add shapes, or narrow their range"
            )
    try:
        return ParametricEntry(
            name=name,
            parameters=[
                ShapeParameter.model_validate(
                    {"name": k, "unit": unit, "low": min(columns[k]), "high": max(columns[k])}
                )
                for k, unit in units.items()
            ],
            nusselt=nusselt,
            friction=friction,
            shapes=[
                FittedShape(
                    values={key: columns[key][own[0]] for key in units},
                    points=[points[i] for i in own],
                    nusselt_left_out=heat_errors[own].tolist(),
                    friction_left_out=[drag_errors[i] for i in own],
                )
                for own in (np.flatnonzero(shapes == each) for each in np.unique(shapes))
            ],
            model=all_of(point.model for point in points),
            mesh=all_of(point.mesh for point in points),
            warnings=warnings,
            tools=fitting_tools() | header.pop("tools", {}),
            **header,
        )
    except ValidationError as error:
        raise InputError(f"entry {name!r}: {first_problem(error)}") from None


def _fit_friction(
    points: list[Point], columns: dict[str, Any], shapes: Any
) -> tuple[Any, list[float | None]]:
    """A sweep repeats f at every Prandtl number, and it counts once."""
    friction = np.array([point.f_darcy or 0.0 for point in points])
    flows = combine(shapes, columns["Re"], friction)
    first = np.unique(flows, return_index=True)[1]
    first = first[friction[first] > 0]
    own = {key: values[first] for key, values in columns.items()} | {"Pr": np.ones(len(first))}
    if any(len(np.unique(values)) < 2 for values in list(own.values())[2:]):
        return None, [None] * len(points)
    surface, errors = fit_response_surface(
        ShapeSample(own, np.log(friction[first]), combine(shapes[first]), is_nusselt=False)
    )
    of_flow = dict(zip(flows[first].tolist(), errors.tolist(), strict=True))
    return surface, [of_flow.get(flow) for flow in flows.tolist()]


def pooled_errors(budgets: Sequence[Sequence[ErrorComponent]]) -> list[ErrorComponent]:
    """Return each error of the shapes' `budgets`, as its rms over the shapes that have it."""
    by_name: dict[tuple[str, str], list[ErrorComponent]] = {}
    for budget in budgets:
        for error in budget:
            by_name.setdefault((error.name, error.method), []).append(error)
    pooled = []
    for errors in by_name.values():
        re = sorted({float(f"{each:.3g}") for error in errors for each in error.re})
        sizes = {
            key: np.sqrt(
                np.mean([over_re(np.array(re), e.re, getattr(e, key)) ** 2 for e in errors], axis=0)
            ).tolist()
            for key in ("nusselt", "friction")
        }
        pooled.append(errors[0].model_copy(update={"re": re, **sizes}))
    return pooled
