"""Nu, the heat balance and y+ of a periodic region. The mean gap and velocity are both 1."""

import numpy as np

from platecal.cfd.mesh.grid import Grid, wall_faces
from platecal.plates.surface import Array

# The heat conducted into the walls must match the fluid's loss this closely.
HEAT_BALANCE_LIMIT = 0.02


def viscosity(grid: Grid, re: float) -> float:
    """The kinematic viscosity that gives the Reynolds number `re`."""
    return diameter(grid) / re


def reference_viscosity(consistency: float, flow_index: float, speed: float, dh: float) -> float:
    """A power-law fluid's viscosity in Re and Pr, which gives a flat channel f·Re = 96.

    It is Kozicki's for a slit, K ((2n + 1) / 3n)^n (12 U / Dh)^(n - 1), in any consistent units.
    """
    n = flow_index
    return float(consistency * ((2 * n + 1) / (3 * n)) ** n * (12 * speed / dh) ** (n - 1))


def diameter(grid: Grid) -> float:
    """The hydraulic diameter, in mean gaps."""
    return 2 / grid.enlargement


def bulk_excess(grid: Grid, velocity: Array, excess: Array) -> float:
    """The mixing-cup temperature above the wall's, averaged along the flow."""
    return float(np.average(excess, weights=velocity[..., 0] * grid.volumes))


def nusselt(grid: Grid, re: float, pr: float, bulk: float, heat_share: float = 1.0) -> float:
    """Nu on the developed area, when the walls take `heat_share` of the imposed heat rate.

    The fluid cools by 1 in each mean gap travelled, so it gives up 1 per unit of projected area.
    """
    h = heat_share / (2 * grid.enlargement * bulk)
    return h * diameter(grid) * pr / viscosity(grid, re)


def wall_heat_flux(grid: Grid, re: float, pr: float, excess: Array) -> Array:
    """The heat flux conducted through each wall face, as [along, across, wall]."""
    return viscosity(grid, re) / pr * excess[:, :, [0, -1]] / wall_faces(grid.nodes)[1]


def wall_heat_share(grid: Grid, re: float, pr: float, excess: Array) -> float:
    """The heat conducted into the walls, over that imposed by the periodic temperature jump."""
    heat = wall_heat_flux(grid, re, pr, excess) * wall_faces(grid.nodes)[0]
    return float(heat.sum()) / (grid.length * grid.width)


def wall_shear_rate(nodes: Array, velocity: Array) -> Array:
    """The size of the velocity's gradient on each wall face, as [along, across, wall]."""
    return np.linalg.norm(velocity[:, :, [0, -1]], axis=-1) / wall_faces(nodes)[1]


def y_plus(nodes: Array, kinematic_viscosity: float, velocity: Array) -> tuple[float, float]:
    """The mean and the largest y+ of the wall cells' centres."""
    area, distance = wall_faces(nodes)
    speed = np.linalg.norm(velocity[:, :, [0, -1]], axis=-1)
    local = np.sqrt(speed * distance / kinematic_viscosity)
    return float(np.average(local, weights=area)), float(local.max())
