"""Whether a correlation describes the user's plate, and the flow at hand."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from platecal.core.errors import InputError
from platecal.core.notices import Notice, without
from platecal.core.numerics import Numbers, first_where
from platecal.correlations.base import Channel, Correlation
from platecal.correlations.published.registry import PUBLISHED
from platecal.correlations.whole_plate.correlation import CELL_FRICTION_CODES
from platecal.plates.patterns import DEFAULT_OFFSETS
from platecal.plates.plate import Plate

# The correlation checks the first two itself, and Dh allows for the depth. The rest is not shape.
_NOT_COMPARED = {"pattern", "angle", "depth", "name", "thickness", "material", "conductivity"}
_LENGTHS = {
    *("gap", "wavelength", "cup_diameter", "contact_diameter", "period_along", "period_across")
}
# What a key means where it is left out.
_DEFAULTS = {"gap": 1.0, "contact_diameter": 0.0, "profile": "sine", "second_sheet": "mirrored"}
_TOLERANCE = 0.02
# Shifted by more than this share of a wavelength, the sheets form another channel altogether.
_LARGEST_SHIFT = 0.1

# Below this Re a cell's developed Nu levels off, while measured correlations keep falling.
CREEPING_RE = 150
# From this Re an entry of method 1 warns of its friction.
_TURBULENT_RE = 1000


def _shape(keys: Mapping[str, Any]) -> dict[str, Any]:
    """A plate's keys that set its shape, with lengths in depths and the defaults filled in."""
    shape: dict[str, Any] = _DEFAULTS | {"offset": DEFAULT_OFFSETS.get(keys["pattern"])}
    for key, value in keys.items():
        if value is not None and key not in _NOT_COMPARED:
            shape[key] = value / keys["depth"] if key in _LENGTHS else value
    if keys["pattern"] == "formula":
        shape["offset"] = shape["offset"] or 0.0
        formulas = shape.keys() & {"height", "second_height"}
        shape |= {key: "".join(shape[key].split()).replace("^", "**") for key in formulas}
    return shape.pop("parameters", {}) | shape


def _same(own: Any, recorded: Any) -> bool:
    if own is None or recorded is None or isinstance(own, str):
        return bool(own == recorded)
    if np.ndim(own) == 0:
        return bool(np.isclose(own, recorded, rtol=_TOLERANCE, atol=_TOLERANCE / 4))
    if np.shape(own) != np.shape(recorded):
        return False
    own, recorded = (np.subtract(each, np.min(each)) / np.ptp(each) for each in (own, recorded))
    return np.allclose(own, recorded, atol=_TOLERANCE)


def _difference(key: str, own: Any, recorded: Any) -> str:
    if np.ndim(own) or np.ndim(recorded):
        return f"other `{key}`"

    def text(value: Any) -> str:
        if value is None or isinstance(value, str):
            return value or "none"
        return f"{value:.3g}{' depths' if key in _LENGTHS else ''}"

    return f"`{key}` {text(recorded)}, not {text(own)}"


def plate_differences(correlation: Correlation, plate: Plate) -> list[str]:
    """Warn of each way in which `plate` differs from the one that the correlation was made for.

    Raises InputError where the difference makes the correlation meaningless.
    """
    name, coverage = correlation.name, correlation.coverage
    cure = "simulate this plate with `platecal run`, and rate with its entry"
    if (recorded := coverage.plate) is None:
        if (features := plate.shape_features()) and coverage.needs_sine_sheets:
            return [
                Notice(
                    "other-plate",
                    f"{name} is for sine-like sheets that touch, and does not allow for "
                    f"{' or '.join(features)}; {cure}",
                    "exchanger.correlation",
                )
            ]
        return []
    if recorded["pattern"] != plate.pattern:
        return []
    own, theirs = _shape(plate.model_dump() | {"gap": plate.gap}), _shape(recorded)
    if (
        None not in (offsets := (own["offset"], theirs["offset"]))
        and np.ptp(offsets) > _LARGEST_SHIFT
    ):
        raise InputError(
            f"{name} describes sheets with an offset of {offsets[1]:g}, not {offsets[0]:g}, "
            f"which is another channel; {cure}",
            "exchanger.plate.offset",
        )
    # The correlation checks the enlargement. What only one of the two states cannot be compared.
    ignored = {"hydraulic_diameter", "enlargement", *coverage.shape_keys}
    if own["profile"] == "measured":
        ignored.discard("profile")
    if "wavelength" not in own or "wavelength" not in theirs:
        ignored.add("wavelength")
    if not theirs.keys() & {"heights", "height"}:
        ignored |= {"heights", "period_along", "period_across", "second_sheet"}
    if "profile_heights" not in theirs:
        ignored.add("profile_heights")
    differences = [
        _difference(key, own.get(key), theirs.get(key))
        for key in sorted((own.keys() | theirs.keys()) - ignored)
        if not _same(own.get(key), theirs.get(key))
    ]
    if not differences:
        return []
    return [
        Notice(
            "other-plate",
            f"{name} was made for another plate ({'; '.join(differences)}), and neither its "
            f"values nor its band allow for that; {cure}",
            "exchanger.correlation",
        )
    ]


def at_point(
    warnings: list[str],
    heat: Correlation,
    friction: Correlation,
    re: Numbers,
    pr: Numbers,
    channel: Channel,
) -> list[str]:
    """A correlation's `warnings` without those that do not apply here, and with those missing."""
    if friction.coverage.has_ports:
        warnings = without(warnings, *CELL_FRICTION_CODES)
    elif np.max(re) < _TURBULENT_RE:
        warnings = without(warnings, "turbulent-cell-friction")
    if heat.coverage.basis != "cell" or np.min(re) >= CREEPING_RE or channel.pattern == "flat":
        return warnings
    caveat = "a cell gives the Nu of developed flow, which levels off in creeping flow"
    if channel.angle is None:
        text = f"{heat.name}: at Re {np.min(re):.3g} {caveat}; no measurement has checked it"
        return [*warnings, Notice("creeping-flow", text)]
    ratio = heat.nusselt(re, pr, channel) / PUBLISHED["kumar"].nusselt(re, pr, channel)
    return warnings + [
        Notice(
            "creeping-flow",
            f"{heat.name}: at Re {at:.3g} its Nu is {times:.2g} times Kumar's, since {caveat}; the "
            "band does not cover that, so size such a duty with `kumar` too",
        )
        for at, times in first_where((re < CREEPING_RE) & (ratio > 1.2), re, ratio)
    ]
