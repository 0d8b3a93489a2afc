"""Any correlation as formulas, with its range and provenance."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from platecal.core.errors import InputError
from platecal.core.notices import Notice
from platecal.correlations.base import Channel, Correlation
from platecal.correlations.entries.laws import TRANSITION_EXPONENT, Law
from platecal.correlations.evaluation import (
    channel_for,
    check_positive,
    for_parameters,
    unknown_shapes,
)
from platecal.correlations.library import find_correlation
from platecal.export.closed_form import closed_forms
from platecal.export.description import OPEN, Subject
from platecal.export.formula import Formula, simplified

_LOOKS_LIKE_RADIANS = math.pi / 2


def find_subject(
    correlation: str | Path | Correlation,
    angle: float | None,
    enlargement: float | None,
    wavelength: float | None = None,
    depth: float | None = None,
    parameters: Mapping[str, Any] | None = None,
    **shape: float | None,
) -> Subject:
    """Look up `correlation` and fix its channel: `angle` in degrees from the flow, lengths in m.

    Raises InputError if it is unknown, or needs a value that is None.
    """
    if angle is not None and not 0 < angle < 90:
        raise InputError(
            f"the angle is {angle:g} deg; it is measured from the flow direction, so it lies "
            "between 0 and 90 deg"
        )
    if enlargement is not None and not 1 <= enlargement < math.inf:
        raise InputError(
            f"the enlargement is {enlargement:g}; developed over projected area is at least 1"
        )
    check_positive(depth=depth)
    shape |= {"angle": angle, "enlargement": enlargement, "wavelength": wavelength, "depth": depth}
    found, geometry = for_parameters(find_correlation(correlation), parameters, shape)
    channel = channel_for(found, **geometry)
    if found.coverage.pattern == "flat" and not found.coverage.plate:
        if channel.enlargement not in (None, 1):
            raise InputError("a flat plate's enlargement is 1; leave out --enlargement")
        channel = Channel(pattern="flat", enlargement=1.0)
    subject = _with_formulas(_subject(found, channel))
    if angle is not None and angle < _LOOKS_LIKE_RADIANS:
        text = f"the angle of {angle:g} deg looks like radians"
        subject.warnings.append(Notice("implausible", text, "angle"))
    return subject


def _subject(correlation: Correlation, channel: Channel) -> Subject:
    # Fails here, with its own message, if it needs an angle or an enlargement that is not given.
    correlation.nusselt(1000.0, 5.0, channel)
    warnings = unknown_shapes(correlation, channel) + correlation.channel_warnings(channel)
    friction: Callable[..., Any] | None = partial(correlation.friction, channel=channel)
    try:
        correlation.friction(1000.0, channel)
    except InputError as error:
        friction = None
        warnings.append(Notice("no-friction", f"only Nu is exported: {error}"))
    plate = correlation.described_plate(channel)
    own = channel if correlation.coverage.wavelengths else replace(channel, depth=None)
    if (width := correlation.default_width(own)) is not None:
        plate["width"] = width
    return Subject(
        correlation=correlation,
        channel=channel,
        plate=plate,
        nusselt=partial(correlation.nusselt, channel=channel),
        friction=friction,
        # An export has one range, and must warn wherever `eval` does.
        reynolds=correlation.checked_range(channel) or OPEN,
        prandtl=correlation.coverage.prandtl or OPEN,
        provenance=correlation.provenance(),
        warnings=warnings,
    )


def _with_formulas(subject: Subject) -> Subject:
    """Its own equations, its fitted laws, or else closed forms that follow it."""
    correlation = subject.correlation
    if correlation.is_traceable:
        return subject
    if not (laws := correlation.power_laws(subject.channel)):
        return closed_forms(subject)
    weights, entries = zip(*laws, strict=True)
    if entries[0].nusselt.law.prandtl_exponent_assumed:
        text = f"{correlation.name}: the exponent of Pr is assumed, not fitted"
        subject.warnings.append(Notice("assumed-exponent", text))
    frictions = [entry.friction.law for entry in entries if entry.friction]
    return replace(
        subject,
        nusselt=partial(_product, [entry.nusselt.law for entry in entries], weights),
        friction=partial(_product, frictions, weights, pr=1.0) if frictions else None,
    )


def _product(laws: list[Law], weights: Sequence[float], re: Any, pr: Any) -> Any:
    return math.prod(_law(law, re, pr) ** weight for law, weight in zip(laws, weights, strict=True))


def _law(law: Law, re: Any, pr: Any) -> Any:
    branches = [simplified(branch.C * re**branch.m * pr**branch.n) for branch in law.branches]
    if not (q := law.blend_exponent):
        return branches[0]
    if jump := law.transition:
        relative = Formula("power", (Formula("divide", (re, jump.re)), float(TRANSITION_EXPONENT)))
        branches[1] *= 1 - jump.drop / (1 + relative)
    if q == 1:
        return sum(branches)
    # Built whole, so that each branch keeps the coefficients that the entry shows.
    first, second = (Formula("power", (branch, q)) for branch in branches)
    return (first + second) ** (1 / q)
