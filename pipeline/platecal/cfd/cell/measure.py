"""Nu, the heat balance and y+ from the fields of a periodic region."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyvista

from platecal.cfd.cell.flow import diameter, viscosity
from platecal.cfd.mesh.grid import Grid, wall_faces
from platecal.cfd.openfoam.runner import plain_path
from platecal.plates.surface import Array

# The heat conducted into the walls must match the fluid's loss this closely.
HEAT_BALANCE_LIMIT = 0.02


def read_cells(case: Path, names: Sequence[str], shape: tuple[int, ...]) -> list[Array]:
    """The cell values of each field of `names` at the last time written, read by pyvista."""
    (case / "case.foam").touch()
    with plain_path(case) as alias:
        reader = pyvista.OpenFOAMReader(str(alias / "case.foam"))
        reader.skip_zero_time = False
        reader.cell_to_point_creation = False
        reader.disable_all_patch_arrays()
        reader.enable_patch_array("internalMesh")
        reader.disable_all_cell_arrays()
        for name in names:
            reader.enable_cell_array(name)
        reader.set_active_time_value(reader.time_values[-1])
        cells: Any = reader.read()["internalMesh"]
        fields = [np.array(cells.cell_data[name], dtype=float) for name in names]
    return [values.reshape(shape + values.shape[1:]) for values in fields]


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


def y_plus(nodes: Array, kinematic_viscosity: float, velocity: Array) -> tuple[float, float]:
    """The mean and the largest y+ of the wall cells' centres."""
    area, distance = wall_faces(nodes)
    speed = np.linalg.norm(velocity[:, :, [0, -1]], axis=-1)
    local = np.sqrt(speed * distance / kinematic_viscosity)
    return float(np.average(local, weights=area)), float(local.max())
