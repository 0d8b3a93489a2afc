"""A channel's constants in creeping flow, from the table of `benchmarks/creeping_table.py`."""

import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from platecal.core.numerics import Numbers
from platecal.correlations.atlas.shapes import wavelength_of
from platecal.correlations.whole_plate.correlation import cell_of
from platecal.exchangers.plate_pack.correlations import PackCorrelations
from platecal.exchangers.plate_pack.viscous.corrections import FLAT_F_RE
from platecal.plates.plate import Plate

# A plate this near to the table's, as a share of a dimension, is taken to be in it.
_TOLERANCE = 0.02


class CreepingFlow(NamedTuple):
    """Darcy's f·Re, and Metzner and Otto's constant over that of a flat channel.

    Unless it `is_tabulated`, they are the nearest plate's in the table. For another pattern, the
    ratio is √(f·Re / 96): that of the root-mean-square shear rates, from the dissipation.
    """

    f_re: Numbers
    shear_ratio: Numbers
    is_tabulated: bool


@cache
def _table() -> dict[str, Any]:
    return json.loads(Path(__file__).with_name("creeping.json").read_text())


def _lagrange_weights(nodes: Numbers, x: Numbers) -> list[Numbers]:
    x = np.clip(x, nodes.min(), nodes.max())
    others = (np.delete(nodes, index) for index in range(len(nodes)))
    return [
        np.prod([(x - other) / (node - other) for other in rest], axis=0)
        for node, rest in zip(nodes, others, strict=True)
    ]


def creeping_flow(plate: Plate, correlations: PackCorrelations) -> CreepingFlow:
    """Interpolate the logarithms in sin²β and b/p; or else estimate from the correlation's f."""
    channel, grid = correlations.channel, _table().get(plate.pattern)
    if plate.pattern == "flat":
        return CreepingFlow(FLAT_F_RE, 1.0, True)
    if grid is None or not _are_touching_sheets(plate):
        cell = cell_of(correlations.friction_source)
        at_one = cell.friction(np.float64(1.0), channel) if cell.has_friction else FLAT_F_RE
        f_re = np.maximum(at_one, FLAT_F_RE / 2)
        return CreepingFlow(f_re, np.sqrt(f_re / FLAT_F_RE), False)
    angle = 90 if channel.angle is None else channel.angle
    wavelength = wavelength_of(channel.enlargement, plate.pattern)  # type: ignore[arg-type]
    by_angle = _lagrange_weights(*(np.sin(np.radians(a)) ** 2 for a in (grid["angles"], angle)))
    by_wavelength = _lagrange_weights(1 / np.array(grid["wavelengths"]), 1 / wavelength)
    f_re, ratio = (
        np.exp(
            sum(
                first * second * np.log(grid[key][i][j])
                for i, first in enumerate(by_angle)
                for j, second in enumerate(by_wavelength)
            )
        )
        for key in ("f_re", "shear_ratio")
    )
    is_inside = all(
        min(nodes) * (1 - _TOLERANCE) <= np.min(own)
        and np.max(own) <= max(nodes) * (1 + _TOLERANCE)
        for nodes, own in ((grid["angles"], angle), (grid["wavelengths"], wavelength))
    )
    return CreepingFlow(f_re, ratio, is_inside)


def _are_touching_sheets(plate: Plate) -> bool:
    is_spaced = abs(plate.gap / plate.depth - 1) > _TOLERANCE
    return not (is_spaced or plate.offset or plate.cup_diameter)
