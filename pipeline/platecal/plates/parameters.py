"""The numbers that set a plate's shape: its own keys, and the `parameters` of its formula."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import AfterValidator

from platecal.core.errors import InputError
from platecal.inputs.limits import check_limit
from platecal.inputs.units.quantities import Number
from platecal.plates.formula.expression import check_parameter_name

# Of a plate, and of those that one entry or search may vary.
MAX_PARAMETERS, MAX_VARIED = 20, 6
# The keys of a plate that are numbers and set its shape, with their units.
SHAPE_UNITS = {
    **dict.fromkeys(("angle", "second_angle"), "deg"),
    **dict.fromkeys(("flat_share", "offset"), ""),
    **dict.fromkeys(("depth", "gap", "wavelength", "period_along", "period_across"), "m"),
    **dict.fromkeys(("cup_diameter", "contact_diameter"), "m"),
}
# These would be taken for a key of a formula plate, or for a column of its results.
_TAKEN = {
    *("depth", "gap", "offset", "period_along", "period_across", "contact_diameter"),
    *("Re", "Pr", "Nu", "f_darcy", "plate", "pattern", "enlargement", "name"),
}


class _FrozenValues(dict[str, float]):
    """A plate is frozen, and so may serve as a key."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def check_own_name(name: str) -> None:
    """Raise InputError unless `name` can be that of one of a plate's own `parameters`."""
    check_parameter_name(name)
    if name in _TAKEN:
        raise InputError(f"`{name}` has its own meaning for a plate; rename the parameter")


def _checked(values: dict[str, float]) -> dict[str, float]:
    check_limit(len(values), MAX_PARAMETERS, "parameters")
    for name in values:
        check_own_name(name)
    return _FrozenValues(values)


Parameters = Annotated[dict[str, Number], AfterValidator(_checked)]


def shape_values(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Return the numbers that set the shape of a plate with these `keys`, by name and in SI."""
    own = {key: keys[key] for key in SHAPE_UNITS if keys.get(key) is not None}
    return own | dict(keys.get("parameters") or {})


def is_key(keys: Mapping[str, Any], name: str) -> bool:
    """Return whether, of a plate with these `keys`, `name` is a key and not a parameter."""
    return name in SHAPE_UNITS and (name in _TAKEN or keys.get("pattern") != "formula")


def with_shape_values(keys: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """Return a plate's `keys` with these `values`, each of a parameter or else of a key."""
    own = {name: value for name, value in values.items() if is_key(keys, name)}
    parameters = dict(keys.get("parameters") or {}) | {n: values[n] for n in values if n not in own}
    if "flat_share" in own and keys.get("profile") is None:
        own["profile"] = "trapezoid"
    return dict(keys) | own | ({"parameters": parameters} if parameters else {})


def shown_value(value: float, unit: str) -> str:
    """Format a `value` in SI as a plate file would give it.

    >>> shown_value(0.0095, "m"), shown_value(0.25, "")
    ('9.5 mm', '0.25')
    """
    return f"{value * 1e3:.6g} mm" if unit == "m" else f"{value:.6g} {unit}".strip()
