"""Points into an entry, and chevron entries into a family across angle."""

import math
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import ValidationError

from platecal.core.errors import InputError
from platecal.core.notices import as_notice
from platecal.correlations.entries.family import Family, LeftOut, spline_weights
from platecal.correlations.entries.fitted import Entry
from platecal.correlations.entries.laws import Array, Fit, over_re
from platecal.correlations.entries.parts import (
    USABLE_STATUSES,
    Edges,
    ErrorComponent,
    Geometry,
    Point,
)
from platecal.correlations.entries.ranges import overlap
from platecal.correlations.entries.schema import first_problem
from platecal.correlations.errors import TooFewPoints
from platecal.correlations.fit.least_squares import MIN_REYNOLDS
from platecal.correlations.fit.model_selection import FRICTION, NUSSELT, fit_law
from platecal.correlations.fit.quantity import (
    POOR_FIT,
    TOO_FEW_FOR_FRICTION,
    friction_rows,
    friction_sample,
    nusselt_sample,
    worst_point,
)
from platecal.correlations.fit.sample import Sample

if TYPE_CHECKING:
    from platecal.plates.plate import Plate

MIN_ANGLES = 5
# Where the plain power law beside a blend starts. Corrugations trip the flow early.
TURBULENT_FROM = 1000.0
FLAT_TURBULENT_FROM = 4000.0


def build_entry(
    name: str,
    points: Iterable[Point | Mapping[str, Any]],
    *,
    plate: "Plate | None" = None,
    errors: Iterable[ErrorComponent] = (),
    doubt: ErrorComponent | None = None,
    anchors: Iterable[float] = (),
    edges: Edges | None = None,
    warnings: Iterable[str] = (),
    notes: Iterable[str] = (),
    source: str = "fitted by platecal",
    model: str | None = None,
    mesh: str | None = None,
    tools: Mapping[str, str] | None = None,
    method_version: str | int | None = None,
    study: Mapping[str, Any] | None = None,
) -> Entry:
    """Fit Nu and f to points, and return them as a library entry.

    Each is a power law, or a blend of two where AICc prefers it. Rows of one Re share an error,
    and the intervals and the band allow for it.

    Parameters
    ----------
    name : str
        The entry's name.
    points : iterable of Point or mapping, or a DataFrame
        Rows with Re, Pr and Nu, and optionally f_darcy. Rows with one `set_point` are one flow,
        whatever their Re. A row whose `status` is not converged or averaged is left out, with a
        note. Other keys that `Point` lacks are ignored.
    plate : Plate, optional
        The plate that the points describe.
    errors : iterable of ErrorComponent
        Errors that the points share, such as the mesh's. They widen the band.
    doubt : ErrorComponent, optional
        The points' own uncertainty against Re. Where it is large, they weigh less in the fit.
    anchors : iterable of float
        The Reynolds numbers at which an LES corrected the points.
    edges : Edges, optional
        The effect of the plate's width.
    warnings, notes : iterable of str
        Caveats that every evaluation repeats, and remarks on the fit.
    source : str
        Where the points came from.
    model, mesh : str, optional
        The flow model and the mesh; by default those of the points.
    tools : mapping, optional
        The version of each tool that made the points.
    method_version : str or int, optional
        The version of the simulation method.
    study : mapping, optional
        The study that `platecal regenerate` reruns.

    Returns
    -------
    Entry

    Raises
    ------
    InputError
        If a point is not positive and finite, or there are fewer than three Reynolds numbers.

    Examples
    --------
    >>> points = [{"Re": re, "Pr": 1, "Nu": 0.3 * re**0.7} for re in (1e3, 2e3, 4e3)]
    >>> build_entry("mine", points).nusselt.plain.formula()
    '0.3 Re^0.7000 at Pr 1'
    """
    notices = list(map(as_notice, warnings))
    try:
        usable, rows, remarks = _usable(points)
        start = turbulent_start([p.Re for p in usable if p.model == "laminar"], plate)
        nusselt, flows = nusselt_sample(rows), friction_sample(rows, friction_rows(rows))
        friction: Fit | None = None
        models = {point.model for point in usable}
        turbulent = {"k-epsilon", "k-omega-sst", "realizable-k-epsilon", "les"}
        spans = "laminar" in models and bool(models & turbulent)
        if doubt:
            nusselt = nusselt.with_uncertainty(
                over_re(np.exp(nusselt.ln_re), doubt.re, doubt.nusselt)
            )
            flows = flows.with_uncertainty(over_re(np.exp(flows.ln_re), doubt.re, doubt.friction))
        if len(flows.levels()) >= MIN_REYNOLDS:
            friction = fit_law(flows, FRICTION, turbulent_from=start, spans_transition=spans)
        elif len(flows.ln_re):
            remarks.append(TOO_FEW_FOR_FRICTION)
        heat = fit_law(nusselt, NUSSELT, turbulent_from=start, spans_transition=spans)
        remarks += _misses("Nu", heat, nusselt) + _misses("f", friction, flows)
        return Entry(
            name=name,
            source=source,
            nusselt=heat,
            friction=friction,
            pr_range=(min(p.Pr for p in usable), max(p.Pr for p in usable)),
            geometry=plate and Geometry.of(plate),
            errors=list(errors),
            edges=edges,
            anchors=list(anchors),
            warnings=list(map(str, notices)),
            warning_ranges={
                str(n): n.values["re_range"] for n in notices if "re_range" in n.values
            },
            notes=[*notes, *remarks],
            model=model or all_of(p.model for p in usable),
            mesh=mesh or all_of(p.mesh for p in usable),
            tools=fitting_tools() | dict(tools or {}),
            method_version=None if method_version is None else str(method_version),
            study=None if study is None else dict(study),
            points=usable,
        )
    except ValidationError as error:
        raise InputError(f"entry {name!r}: {first_problem(error)}") from None


def fitting_tools() -> dict[str, str]:
    """Return the version of each library that a fit uses."""
    return {tool: version(tool) for tool in ("platecal", "lmfit", "numpy", "scipy")}


def build_family(
    name: str, entries: Iterable[Entry], *, study: Mapping[str, Any] | None = None
) -> Family:
    """Join chevron entries into one entry that takes the angle, by a natural cubic spline.

    Parameters
    ----------
    name : str
        The family's name.
    entries : iterable of Entry
        Entries of one corrugation at five or more angles, each with Nu and f.
    study : mapping, optional
        The study that `platecal regenerate` reruns.

    Returns
    -------
    Family
        With the leave-one-out error of each angle, which joins the band between the members.

    Raises
    ------
    InputError
        If there are too few angles, or the entries differ in more than their angle.

    Examples
    --------
    >>> from platecal.correlations.library import find_entry
    >>> members = [find_entry(f"chevron-{angle}") for angle in (25, 30, 45, 60, 65)]
    >>> build_family("mine", members).angles
    [25.0, 30.0, 45.0, 60.0, 65.0]
    """
    by_angle = _by_angle(list(entries))
    angles, members = list(by_angle), list(by_angle.values())
    low, high = overlap([member.re_range for member in members])
    if low >= high:
        raise InputError(f"the entries for {name} share no range of Re")
    re = np.geomspace(low, high, 13)
    pr = np.geomspace(*overlap([member.pr_range for member in members]), 3)[:, None]
    nusselt = _left_out(angles, [m.nusselt.law.value(re, pr) for m in members]).max(axis=1)
    friction = _left_out(angles, [m.friction.law.value(re) for m in members if m.friction])
    versions = {member.method_version for member in members}
    return Family(
        name=name,
        source=f"spline across angle through {', '.join(member.name for member in members)}",
        members=members,
        left_out=[
            LeftOut(angle=angle, nusselt=nusselt[i].max(), friction=friction[i].max())
            for i, angle in enumerate(angles)
        ],
        angle_error=ErrorComponent(
            name="angle",
            method="the largest error when one angle is left out and predicted from the others",
            re=re.tolist(),
            nusselt=nusselt.max(axis=0).tolist(),
            friction=friction.max(axis=0).tolist(),
        ),
        tools=fitting_tools(),
        method_version=versions.pop() if len(versions) == 1 else None,
        study=None if study is None else dict(study),
    )


def _left_out(angles: list[float], values: list[Any]) -> Array:
    """For each angle, the error in ln of the spline through the others."""
    logs, errors = np.log(values), []
    for i, angle in enumerate(angles):
        weights = np.array(spline_weights(angles[:i] + angles[i + 1 :], angle))
        errors.append(np.tensordot(weights, np.delete(logs, i, axis=0), 1) - logs[i])
    return np.abs(errors)


def _by_angle(entries: list[Entry]) -> dict[float, Entry]:
    by_angle: dict[float, Entry] = {}
    enlargements, widths, shapes = [], set(), set()
    for entry in entries:
        plate = entry.geometry
        if not (plate and plate.pattern == "chevron" and plate.angle and entry.friction):
            raise InputError(f"{entry.name} is not a chevron entry with an angle and friction")
        lengths = (plate.mean_gap, plate.contact_diameter or 0)
        relative = (round(length / plate.depth, 3) for length in lengths)
        shapes.add((plate.profile, plate.flat_share, plate.second_angle, *relative))
        if plate.angle in by_angle:
            raise InputError(f"{entry.name} repeats the angle of {by_angle[plate.angle].name}")
        by_angle[plate.angle] = entry
        enlargements.append(plate.enlargement)
        if entry.edges:
            widths.add(round(entry.edges.default_width / plate.mean_gap, 3))
    if len(by_angle) < MIN_ANGLES:
        raise TooFewPoints(f"a family needs {MIN_ANGLES} angles, and has {len(by_angle)}")
    if max(enlargements) > 1.01 * min(enlargements) or len(widths) > 1:
        raise InputError("the members of a family must share one enlargement and default width")
    if len(shapes) > 1:
        raise InputError("the members of a family must share one profile, and one gap over depth")
    return dict(sorted(by_angle.items()))


def _usable(
    rows: Iterable[Point | Mapping[str, Any]],
) -> tuple[list[Point], list[dict[str, Any]], list[str]]:
    """The points to store, the same as rows with their set points, and a remark on each other."""
    points, fitted, remarks = [], [], []
    for row in rows.to_dict("records") if hasattr(rows, "to_dict") else rows:
        given = row.model_dump() if isinstance(row, Point) else row
        values = {key: given[key] for key in Point.model_fields if not _is_blank(given.get(key))}
        if values.get("status", "converged") in USABLE_STATUSES:
            points.append(Point.model_validate(values))
            fitted.append(points[-1].model_dump() | {"set_point": given.get("set_point")})
        else:
            remarks.append(
                f"not fitted: Re {values.get('Re')}, Pr {values.get('Pr')}, "
                f"status {values['status']!r}"
            )
    return points, fitted, remarks


def _misses(label: str, fit: Fit | None, sample: Sample) -> list[str]:
    if fit is None or np.max(np.abs(fit.residuals)) <= POOR_FIT:
        return []
    # The band is that of a set point's mean, so it need not hold each of its samples.
    is_in_band = len(sample.set_points.ln_re) == len(sample.ln_re)
    remark = f"{worst_point(sample, fit.residuals)} the fit of {label}"
    return [remark + "; the band allows for it" * is_in_band]


def _is_blank(value: Any) -> bool:
    return value is None or value == "" or (isinstance(value, float) and math.isnan(value))


def turbulent_start(laminar_re: Iterable[float], plate: "Plate | None") -> float:
    """Return the Re from which points count as turbulent, which is above every laminar one."""
    start = FLAT_TURBULENT_FROM if plate and plate.pattern == "flat" else TURBULENT_FROM
    return max([start] + [re * 1.01 for re in laminar_re])


def all_of(values: Iterable[str | None]) -> str | None:
    """Return the distinct `values` as one text, or None if there are none."""
    return ", ".join(dict.fromkeys(value for value in values if value)) or None
