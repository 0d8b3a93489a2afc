"""An entry in words, for `library show` and for the commands that make one."""

import math

import numpy as np

from platecal.correlations.entries.laws import Fit, Interval, PowerLaw
from platecal.correlations.entries.parametric import ParametricEntry
from platecal.correlations.entries.parametric_summary import describe_parametric
from platecal.correlations.entries.parts import ErrorComponent, Geometry
from platecal.correlations.entries.ranges import span
from platecal.correlations.entries.schema import AnyEntry, Entry, Family


def describe_entry(entry: AnyEntry) -> list[str]:
    """Return the lines that `library show` prints."""
    lines = [f"{entry.name}: {entry.source}", f"range: {describe_range(entry)}"]
    if isinstance(entry, ParametricEntry):
        lines += [*describe_parametric(entry), *map(_error, entry.errors)]
    else:
        lines += _family(entry) if isinstance(entry, Family) else _single(entry)
    made = [f"{tool} {version}" for tool, version in entry.tools.items()]
    if entry.method_version:
        made.append(f"method version {entry.method_version}")
    if entry.near_wall:
        made.append(f"near-wall model {entry.near_wall}")
    lines.append(f"made with: {', '.join(made)}")
    lines.append("conventions: Dh = 2b/φ, developed area, Darcy's f, angle from the flow")
    lines += [f"note: {note}" for note in entry.notes]
    return lines + [f"caveat: {warning}" for warning in entry.warnings]


def describe_range(entry: AnyEntry) -> str:
    """Return an entry's range of Re and Pr as text."""
    return f"Re {span(np.array(entry.re_range))}, Pr {span(np.array(entry.pr_range))}"


def describe_power_law(label: str, law: PowerLaw) -> list[str]:
    """Return lines with the power law for `label` (Nu or f), its intervals and its residuals."""
    intervals = [("C", law.C_ci95), ("m", law.m_ci95), ("n", law.n_ci95)]
    lines = [
        f"{label} = {law.formula()}, for Re {span(np.array(law.re_range))}",
        "  95 %: " + "; ".join(f"{name} {_ends(ends)}" for name, ends in intervals if ends),
        f"  residuals of {law.points} points: {law.rms_residual:.1%} rms, "
        f"{math.expm1(law.max_residual):.1%} at most",
    ]
    return lines if law.points else lines[:2]


def describe_fit(label: str, fit: Fit) -> list[str]:
    """Return lines with the equation for `label` (Nu or f) and, for a blend, its power law."""
    if not fit.law.blend_exponent:
        return describe_power_law(label, fit.plain)
    turbulent = describe_power_law(f"as a plain power law: {label}", fit.plain)
    return [
        f"{label} = {fit.law.formula()}",
        f"  a blend for Re {span(np.array(fit.re_range))}, with a scatter of {fit.law.scatter:.1%}",
        *(f"  {line}" for line in turbulent),
    ]


def _single(entry: Entry) -> list[str]:
    lines = [f"plate: {_plate(entry.geometry)}", *describe_fit("Nu", entry.nusselt)]
    if entry.nusselt.law.prandtl_exponent_assumed:
        lines.append(f"  {entry.nusselt.law.prandtl_scaling()} is assumed, not fitted")
    lines += describe_fit("f", entry.friction) if entry.friction else ["f: none"]
    if edges := entry.edges:
        lines.append(
            f"width: the equations hold at {edges.default_width * 1e3:.4g} mm; strips of "
            f"{span(np.array(edges.widths) * 1e3)} mm give the change with width"
        )
    lines += [_error(error) for error in entry.errors]
    method = [f"{key} {text}" for key in ("model", "mesh") if (text := getattr(entry, key))]
    return [*lines, "; ".join([f"points: {len(entry.points)}", *method])]


def _family(family: Family) -> list[str]:
    lines = [f"plate: chevron, {span(np.array(family.angles))} deg"]
    for member, left_out in zip(family.members, family.left_out, strict=False):
        lines.append(f"{left_out.angle:g} deg ({member.name}):")
        for label, fit in (("Nu", member.nusselt), ("f", member.friction)):
            if fit:
                reach = span(np.array(fit.plain.re_range))
                lines.append(f"  {label} = {fit.plain.formula()}, for Re {reach}")
        lines.append(
            f"  left out, it is predicted within {math.expm1(left_out.nusselt):.1%} in Nu and "
            f"{math.expm1(left_out.friction):.1%} in f"
        )
    return lines + list(dict.fromkeys(f"caveat: {w}" for m in family.members for w in m.warnings))


def _plate(plate: Geometry | None) -> str:
    if plate is None:
        return "not recorded"
    parts = [plate.pattern + (f" {plate.angle:g} deg" if plate.angle else "")]
    if plate.second_angle:
        parts.append(f"second sheet at {plate.second_angle:g} deg")
    if plate.profile:
        share = f" with a flat share of {plate.flat_share:g}" if plate.flat_share else ""
        parts.append(f"{plate.profile} profile{share}")
    lengths = {"depth": plate.depth, "gap": plate.gap, "wavelength": plate.wavelength}
    lengths |= {"cup diameter": plate.cup_diameter, "contact diameter": plate.contact_diameter}
    lengths["Dh"] = plate.hydraulic_diameter
    parts += [f"{name} {value * 1e3:.4g} mm" for name, value in lengths.items() if value]
    return ", ".join([*parts, f"enlargement {plate.enlargement:.3f}"])


def _error(error: ErrorComponent) -> str:
    nusselt, friction = (
        span(np.round(np.array(v) * 100, 1)) for v in (error.nusselt, error.friction)
    )
    return f"{error.name} error: Nu ±{nusselt} %, f ±{friction} % ({error.method})"


def _ends(interval: Interval) -> str:
    return f"{interval[0]:.4g} to {interval[1]:.4g}"
