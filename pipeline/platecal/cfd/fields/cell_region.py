"""A solved periodic cell, scaled to a real plate and fluid."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from platecal.cfd.cell import Fields
from platecal.cfd.field_files import load_fields
from platecal.cfd.fields.region import ChannelField, Region
from platecal.cfd.measure import bulk_excess, reference_viscosity, wall_shear_rate
from platecal.cfd.mesh.grid import Grid, wall_faces
from platecal.cfd.mesh.interpolate import transferred
from platecal.cfd.records import CellResult
from platecal.cfd.solvers import SOLVERS
from platecal.fluids.properties import Properties

# A skewed cell is shown in a window of so many columns, at least so many gaps and cells long.
_WINDOW_COLUMNS, _WINDOW_GAPS, _WINDOW_CELLS = (128, 96), 14, 2


def nearest_prandtl(result: CellResult, fluid: Properties) -> float:
    """Of the Prandtl numbers solved, the one most like the fluid's."""
    return min(result.point.prandtl, key=lambda pr: abs(np.log(pr / fluid.prandtl)))


def cell_region(
    result: CellResult, fields: Path, fluid: Properties, *, core: float, wall: float
) -> Region:
    """The developed flow, its temperature scaled to run from `core` to `wall`, in K.

    An unsteady flow is given by its mean in time, or by its last instant if no mean was stored.
    """
    point, answer = result.point, result.answer
    grid = SOLVERS[result.solver].grid(point, answer)
    number = point.prandtl.index(nearest_prandtl(result, fluid))
    stored = {
        name: values[number] if name.startswith("excess") else values
        for name, values in load_fields(fields).items()
    }
    if stored["p"].shape != grid.shape:
        raise ValueError(f"{fields.name} holds {stored['p'].shape} cells, not {grid.shape}")
    has_mean = "U_mean" in stored
    shown = {name: stored[name + "_mean" * has_mean] for name in ("U", "p", "excess")}
    bulk = bulk_excess(grid, shown["U"], shown["excess"])
    if has_mean:
        # The solver holds the bulk temperature, fluctuations and all, at 1.
        bulk = 1.0
        shown |= {name: stored[name] for name in ("U_rms", "p_rms", "excess_rms")}
        shown |= {"U_instant": stored["U"], "excess_instant": stored["excess"]}
    on_walls = {
        "slope": shown["excess"][:, :, [0, -1]] / (bulk * wall_faces(grid.nodes)[1]),
        "shear_rate": wall_shear_rate(grid.nodes, shown["U"]),
    }
    if grid.sides == "rhombus":
        grid, shown, on_walls = _on_rectangular_grid(grid, shown, on_walls)

    gap, diameter = point.plate.gap, point.plate.hydraulic_diameter
    speed = point.re * fluid.viscosity / (fluid.density * diameter)
    head, kelvin = fluid.density * speed**2, (core - wall) / shown["excess"].max()
    gradient = -answer.f_darcy * gap / (2 * diameter)
    datum = np.average(shown["p"], weights=grid.volumes)
    consistency = fluid.viscosity / reference_viscosity(1, point.flow_index, speed, diameter)
    unsteady = {}
    if has_mean:
        unsteady = {
            "U_rms_m_s": shown["U_rms"] * speed,
            "p_rms_Pa": shown["p_rms"] * head,
            "T_rms_K": shown["excess_rms"] * abs(kelvin),
            "U_instant_m_s": shown["U_instant"] * speed,
            "T_instant_K": wall + shown["excess_instant"] * kelvin,
        }
    channel = ChannelField(
        name="fluid",
        nodes=grid.nodes * gap,
        velocity=shown["U"] * speed,
        pressure=(shown["p"] + gradient * grid.centres[..., 0] - datum) * head,
        pressure_gradient=gradient * head / gap,
        temperature=wall + shown["excess"] * kelvin,
        wall_h=on_walls["slope"] * fluid.conductivity / gap,
        wall_nusselt=on_walls["slope"] * diameter / gap,
        wall_shear=consistency * (on_walls["shear_rate"] * speed / gap) ** point.flow_index,
        unsteady=unsteady,
    )
    is_instant = answer.averaged_time is not None and not has_mean
    return Region(
        channels=(channel,),
        sides=grid.sides,
        periodic=True,
        instantaneous=is_instant,
        is_window=_is_skewed(grid),
    )


def _is_skewed(grid: Grid) -> bool:
    (_, aside), (ahead, _) = grid.surface.periods
    return not np.allclose([aside, ahead], 0)


def _on_rectangular_grid(
    rhombus: Grid, in_cells: Fields, on_walls: Fields
) -> tuple[Grid, Fields, Fields]:
    """Interpolated onto rows along the flow, with twice the cells so that little is smoothed."""
    along, across, layers = rhombus.shape
    grid = replace(rhombus, sides="shifted", shape=(2 * along, across, layers))
    if _is_skewed(rhombus):
        # No rectangle of it repeats, so one is cut that is large enough not to be tiled.
        length = max(_WINDOW_GAPS, _WINDOW_CELLS * rhombus.surface.length)
        width = length * _WINDOW_COLUMNS[1] / _WINDOW_COLUMNS[0]
        grid = replace(
            rhombus, sides="cyclic", shape=(*_WINDOW_COLUMNS, layers), length=length, width=width
        )
    in_cells = {name: transferred(values, rhombus, grid) for name, values in in_cells.items()}
    in_cells["U"] *= grid.mean_velocity / np.average(in_cells["U"][..., 0], weights=grid.volumes)
    # Each wall is interpolated as a grid of two layers.
    source, target = (replace(each, shape=(*each.shape[:2], 2)) for each in (rhombus, grid))
    on_walls = {name: transferred(values, source, target) for name, values in on_walls.items()}
    return grid, in_cells, on_walls
