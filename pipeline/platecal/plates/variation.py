"""The shapes of one plate over some of its parameters: a grid, or a Latin hypercube sample."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from platecal.core.errors import InputError, quoted
from platecal.inputs.documents import nearest_hint, parse
from platecal.inputs.limits import check_limit
from platecal.inputs.units.quantities import quantity
from platecal.plates.formula.sheets import formula_sheet
from platecal.plates.parameters import SHAPE_UNITS, shown_value, with_shape_values
from platecal.plates.plate import PATTERNS, Plate

Shape = dict[str, float]
Ranges = Mapping[str, Sequence[float]]

_LONGEST_NAME, _MOST_VALUES = 90, 1000
# So many are drawn, and the one of least discrepancy is taken.
_HYPERCUBES = 200


def parameter_units(plate: Plate) -> dict[str, str]:
    """Return the unit of everything that can be varied in `plate`, by name."""
    pattern = PATTERNS[plate.pattern]
    keys = {"depth", "gap", *pattern.needs, *pattern.takes}
    used = {name for each in plate.formulas() for name in formula_sheet(each).formula.names}
    own = {name: "" for name in plate.parameters or {} if name in used}
    return {key: unit for key, unit in SHAPE_UNITS.items() if key in keys} | own


def with_varied_keys(plate: Any, vary: Mapping[str, Any]) -> Any:
    """Give the keys of an inline `plate` the middle value of whatever is varied and left out."""
    if not isinstance(plate, Mapping) or not isinstance(plate.get("parameters") or {}, Mapping):
        return plate
    wanted = {"depth", *re.findall(r"\w+", f"{plate.get('height')} {plate.get('second_height')}")}
    if pattern := PATTERNS.get(str(plate.get("pattern")).casefold()):
        wanted |= {*pattern.needs, *{"wavelength", "flat_share"} & {*pattern.takes}}
    wanted -= {*plate, *(plate.get("parameters") or ()), *["wavelength"] * ("pitch" in plate)}
    lists = {name: own if isinstance(own, list | tuple) else [own] for name, own in vary.items()}
    middles = {name: own[len(own) // 2] for name, own in lists.items() if own and name in wanted}
    return with_shape_values(plate, middles)


def read_ranges(vary: Mapping[str, Any], plates: Sequence[Plate], context: Any) -> Ranges:
    """Return the rising values of each name in `vary`, in SI. `context` is pydantic's."""
    units = {name: unit for plate in plates for name, unit in parameter_units(plate).items()}
    ranges = {}
    for name, values in vary.items():
        if name not in units:
            raise InputError(
                f"no plate has a key {quoted(name)} to vary, or uses such a parameter in its "
                f"formula; {nearest_hint(str(name), units)}"
            )
        listed = list(values) if isinstance(values, list | tuple | np.ndarray) else []
        check_limit(len(listed), _MOST_VALUES, f"values of {name}")
        read = TypeAdapter(quantity(units[name])).validate_python
        try:
            numbers = {float(f"{read(value, context=context):.9g}") for value in listed}
        except ValidationError as error:
            raise InputError(f"{name}: {error.errors()[0]['ctx']['error']}") from None
        if len(numbers) < 2:
            raise InputError(f"{name} needs a list of two or more values; set one in the plate")
        ranges[name] = tuple(sorted(numbers))
    return ranges


def describe_shape(plate: Plate, shape: Mapping[str, float]) -> str:
    """Return the values of a `shape` of `plate` as text, with their units."""
    units = parameter_units(plate)
    return ", ".join(f"{name} {shown_value(value, units[name])}" for name, value in shape.items())


def shaped(plate: Plate, shape: Mapping[str, float], name: str | None = None) -> Plate:
    """Return `plate` with the values of `shape`. An InputError names those values."""
    keys = with_shape_values(plate.model_dump(exclude_none=True), shape) | {"name": name}
    try:
        return parse(Plate, keys, source=None)
    except InputError as error:
        raise InputError(
            f"vary: {plate.label} at {describe_shape(plate, shape)}: {error}. Or narrow that range",
            "vary",
        ) from None


def grid_shapes(ranges: Ranges) -> list[Shape]:
    """Return every combination of the values."""
    return [dict(zip(ranges, values, strict=True)) for values in product(*ranges.values())]


def sampled_shapes(ranges: Ranges, count: int, seed: int) -> list[Shape]:
    """Return a space-filling sample between the least and the greatest of each one's values.

    Each parameter takes `count` evenly spaced values, its two ends among them.

    Examples
    --------
    >>> sorted(shape["angle"] for shape in sampled_shapes({"angle": [30, 60]}, 4, seed=0))
    [30.0, 40.0, 50.0, 60.0]
    """
    from scipy.stats.qmc import LatinHypercube, discrepancy

    design = LatinHypercube(len(ranges), scramble=False, seed=seed)
    most_even = min((design.random(count) for _ in range(_HYPERCUBES)), key=discrepancy)
    shares = (most_even * count - 0.5) / (count - 1)
    return [shape_at(ranges, row) for row in shares]


def shape_at(ranges: Ranges, shares: Any) -> Shape:
    """Return the shape at `shares` of each range, rounded to about a thousandth of the range."""
    shape = {}
    for (name, values), share in zip(ranges.items(), shares, strict=True):
        low, high = min(values), max(values)
        digits = 3 - math.floor(math.log10(3 * (high - low))) if high > low else 12
        shape[name] = float(np.clip(round(float(low + share * (high - low)), digits), low, high))
    return shape


def varied_plates(
    plate: Plate, ranges: Ranges, stem: str, samples: int | None, seed: int
) -> list[Plate]:
    """Return the plates of a grid, or of so many `samples`, named after `stem` and their values."""
    units = parameter_units(plate)
    shapes = sampled_shapes(ranges, samples, seed) if samples else grid_shapes(ranges)
    names = [
        stem + "".join(f"_{k}-{shown_value(v, units[k]).replace(' ', '')}" for k, v in each.items())
        for each in shapes
    ]
    if samples or max(map(len, names)) > _LONGEST_NAME:
        names = [f"{stem[:_LONGEST_NAME]}_{number:02d}" for number in range(1, len(shapes) + 1)]
    return [shaped(plate, shape, name) for shape, name in zip(shapes, names, strict=True)]


def plate_file(plate: Plate) -> str:
    """Return the text of a plate file that gives `plate`."""
    import yaml

    units = SHAPE_UNITS | {"thickness": "m", "conductivity": "W/(m K)"}
    keys = plate.model_dump(mode="json", exclude_none=True)
    keys |= {
        key: shown_value(keys[key], unit) for key, unit in units.items() if unit and key in keys
    }
    return yaml.safe_dump(keys, sort_keys=False, allow_unicode=True, width=1000)
