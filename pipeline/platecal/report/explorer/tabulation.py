"""Correlations other than an atlas, as tables in which the page interpolates."""

from typing import Any

import numpy as np

from platecal.core.errors import InputError
from platecal.core.notices import as_notice
from platecal.correlations.base import Channel, Correlation
from platecal.correlations.entries.laws import Array
from platecal.correlations.evaluation import LARGEST, evaluate

_RE_POINTS = 37
# Where a correlation's range of Re has no end.
_USUAL_RE = 10.0, 40_000.0
_PRANDTL = np.geomspace(0.1, 10_000, 16)
_ANGLES = np.arange(10.0, 81.0)
# Those of commercial plates.
_ENLARGEMENTS = np.linspace(1.09, 1.5, 9)


def tabulate(correlation: Correlation) -> dict[str, Any]:
    """Return its curves over its own range of Re, at each angle and enlargement if it needs them.

    `table` has a row for each of `angles`, and in it the curves at each of `enlargements`. An axis
    on which nothing depends is None, and has one item.
    """
    unset = [key for key in correlation.coverage.shape_keys if key != "angle"]
    if unset and not _answer(correlation, angle=np.mean(correlation.coverage.angles or 45)):
        raise InputError(
            f"{correlation.name} is for many shapes; name one, as in "
            f"{correlation.name}@{','.join(f'{key}=VALUE' for key in unset)}"
        )
    angles, enlargements = _plates(correlation)
    # An entry across shapes takes the angle as one of its parameters.
    cells = [
        [
            (correlation.for_shape({"angle": angle}), Channel(angle=angle, enlargement=each))
            for each in enlargements or [None]
        ]
        for angle in angles or [None]
    ]
    stated = correlation.coverage.prandtl or (0, np.inf)
    prandtl = _prandtl_numbers(*cells[0][0], stated)
    inside = float(np.clip(5, *stated))
    # What is said of only some plates names their angle or enlargement, which is not the page's.
    first, *others = (
        shaped.warnings(_reynolds(shaped, channel), inside, channel)
        for row in cells
        for shaped, channel in row[:: max(len(row) - 1, 1)]
    )
    shared = [text for text in first if all(text in each for each in others)]
    tested = getattr(correlation, "enlargements", None)
    return {
        "name": correlation.name,
        "angles": angles,
        "enlargements": enlargements,
        "prandtl": prandtl.tolist(),
        "prandtlRange": np.minimum(stated, LARGEST).tolist(),
        "enlargementRange": tested and [tested.low, min(tested.high, LARGEST)],
        "warnings": [text.removeprefix(f"{correlation.name}: ") for text in shared],
        "table": [[_curves(*cell, prandtl) for cell in row] for row in cells],
    }


def _reynolds(correlation: Correlation, channel: Channel) -> Array:
    low, high = correlation.reynolds_range(channel) or _USUAL_RE
    return np.geomspace(low or _USUAL_RE[0], high if high < np.inf else _USUAL_RE[1], _RE_POINTS)


def _answer(correlation: Correlation, **plate: Any) -> tuple[Any, Any] | None:
    """Nu and f at one flow, or None if it needs more of the geometry."""
    try:
        found = evaluate(correlation, 1000, 5, **plate)
    except InputError:
        return None
    return found.Nu, found.f_darcy


def _plates(correlation: Correlation) -> tuple[Any, Any]:
    """The angles and the enlargements at which it is tabulated."""
    if (answer := _answer(correlation)) and (answer[1] or not correlation.has_friction):
        return None, None
    if ends := correlation.coverage.angles:
        angles = np.unique(np.clip(_ANGLES, *ends)).tolist()
    else:
        counts = np.array([_extrapolations(correlation, each) for each in _ANGLES])
        angles = _ANGLES[counts == counts.min()].tolist()
    angle = angles[len(angles) // 2]
    alone, *given = (
        _answer(correlation, angle=angle, enlargement=each) for each in (None, 1.1, 1.4)
    )
    return angles, None if alone and given == [alone, alone] else _ENLARGEMENTS.tolist()


def _extrapolations(correlation: Correlation, angle: float) -> int:
    warnings = correlation.channel_warnings(Channel(angle=angle, enlargement=1.2))
    return sum(as_notice(each).code == "extrapolation" for each in warnings)


def _prandtl_numbers(
    correlation: Correlation, channel: Channel, stated: tuple[float, float]
) -> Array:
    """Two are enough for a plain power of Pr with no band. A band bends at the range's ends."""
    re, pr = _reynolds(correlation, channel), _PRANDTL[:, None]
    if correlation.has_nusselt:
        logs = np.log(correlation.nusselt(re, pr, channel) * np.ones_like(pr))
        is_power = np.allclose(np.diff(logs, 2, axis=0), 0)
        if not is_power or correlation.nusselt_band(re, pr, channel):
            return np.unique([*_PRANDTL, *np.clip(stated, _PRANDTL[0], _PRANDTL[-1])])
    return _PRANDTL[[0, -1]]


def _curves(correlation: Correlation, channel: Channel, prandtl: Array) -> dict[str, Any]:
    """For Nu and f: the ends of Re, and ln of the value and of any band's ends, by Pr and Re."""

    def curve(re: Array, rows: int, value: Any, band: Any) -> dict[str, Any]:
        logs = [np.broadcast_to(np.log(each), (rows, len(re))) for each in (value, *(band or ()))]
        if not np.isfinite(logs).all():
            raise InputError(f"{correlation.name} has no physical value in part of its range")
        return {"re": re[[0, -1]].tolist(), "logs": np.round(logs, 3).tolist()}

    curves, re, pr = {}, _reynolds(correlation, channel), prandtl[:, None]
    if correlation.has_nusselt:
        found = correlation.nusselt(re, pr, channel), correlation.nusselt_band(re, pr, channel)
        curves["nusselt"] = curve(re, len(pr), *found)
    if correlation.has_friction:
        # An entry's f may be fitted over a range of its own.
        fit = getattr(getattr(correlation, "entry", None), "friction", None)
        if ends := getattr(fit, "re_range", None):
            re = np.geomspace(ends[0], ends[1], _RE_POINTS)
        try:
            found = correlation.friction(re, channel), correlation.friction_band(re, channel)
        except InputError:
            # As in `eval`, Nu is still given where f needs more of the geometry.
            if curves:
                return curves
            raise
        curves["friction"] = curve(re, 1, *found)
    return curves
