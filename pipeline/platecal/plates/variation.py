"""The shapes of one plate over some of its parameters: a grid, or a Latin hypercube sample."""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from platecal.core.errors import InputError
from platecal.inputs.documents import parse
from platecal.plates.formula.sheets import formula_sheet
from platecal.plates.parameters import SHAPE_UNITS, shown_value, with_shape_values
from platecal.plates.plate import PATTERNS, Plate

Shape = dict[str, float]
Ranges = Mapping[str, Sequence[float]]

_LONGEST_NAME = 90
# So many are drawn, and the one of least discrepancy is taken.
_HYPERCUBES = 200


def parameter_units(plate: Plate) -> dict[str, str]:
    """Return the unit of everything that can be varied in `plate`, by name."""
    pattern = PATTERNS[plate.pattern]
    keys = {"depth", "gap", *pattern.needs, *pattern.takes}
    used = {name for each in plate.formulas() for name in formula_sheet(each).formula.names}
    own = {name: "" for name in plate.parameters or {} if name in used}
    return {key: unit for key, unit in SHAPE_UNITS.items() if key in keys} | own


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


def shape_names(plate: Plate, stem: str, shapes: Sequence[Shape], *, numbered: bool) -> list[str]:
    """Return a name for each shape: the `stem` with its values, or else with its number."""
    units = parameter_units(plate)
    names = [
        "_".join(
            [stem, *(f"{k}-{shown_value(v, units[k]).replace(' ', '')}" for k, v in s.items())]
        )
        for s in shapes
    ]
    if numbered or max(map(len, names)) > _LONGEST_NAME:
        return [f"{stem[:_LONGEST_NAME]}_{number:02d}" for number in range(1, len(shapes) + 1)]
    return names


def plate_file(plate: Plate) -> str:
    """Return the text of a plate file that gives `plate`."""
    import yaml

    units = SHAPE_UNITS | {"thickness": "m", "conductivity": "W/(m K)"}
    keys = plate.model_dump(mode="json", exclude_none=True)
    keys |= {
        key: shown_value(keys[key], unit) for key, unit in units.items() if unit and key in keys
    }
    return yaml.safe_dump(keys, sort_keys=False, allow_unicode=True, width=1000)
