"""Write a stored point as an OpenFOAM case, whose `Allrun` needs only OpenFOAM and awk.

Only numbers and this package's own words reach its files, and no text of the user's.
"""

import shutil
import tempfile
import textwrap
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from platecal.cfd import measure
from platecal.cfd.cell import Fields
from platecal.cfd.field_files import load_fields
from platecal.cfd.mesh.grid import Grid
from platecal.cfd.mesh.layered import LayeredGrid
from platecal.cfd.openfoam.cell import heat, near_wall, steady
from platecal.cfd.openfoam.cell.flow import FIELD_NAMES, cold_start, write_numerics, write_physics
from platecal.cfd.openfoam.dictionaries import fixed, write_control, write_field
from platecal.cfd.openfoam.mesh.build import write_gmsh_mesh
from platecal.cfd.openfoam.mesh.patches import cell_patches, conditions
from platecal.cfd.records import RANS_MODELS, TURBULENT_PRANDTL, CellPoint, CellResult
from platecal.cfd.regimes import first_model
from platecal.core.errors import InputError
from platecal.plates.surface import Array

_UPWIND_STEPS = 60
# With more than this, a native point's Nu depends on the scheme by over 1 %.
_MOST_FALSE_DIFFUSION = 0.02
_README = """\
# {pattern} plate at Re {re:g}: {model}, {wall}

Run `sh Allrun`, with OpenFOAM (openfoam.com, v1912 or later) on PATH. It works in run/, and prints
Darcy's f and each Nu beside the stored values, which are the solver's own, before any correction.

{expectation}

Lengths are in mean gaps of {gap:.6g} m, and the mean velocity is 1. Re, Nu and f are on
Dh = {diameter:.6g} gaps, and h is on the developed area.

    parameters      the numbers that Allrun reads
    mesh/           {cells:,} cells in gmsh's format, and the patches' types
    mesh/cells.txt  each cell's volume, x, wall temperature and distance to the wall
    flow/           the periodic flow, for simpleFoam
    heat-Pr*/       the temperature on that flow, for thermoFoam
"""


def reproduces(result: CellResult) -> bool:
    """Whether the case of `write_case` should give the stored f and Nu within 1 %."""
    if result.status != "converged" or result.point.flow_index != 1:
        return False
    if result.solver == "openfoam":
        return True
    is_resolved = max(result.answer.nusselt_error) < _MOST_FALSE_DIFFUSION
    return is_resolved and not (result.point.plate.surface().may_drift or _decays_fast(result))


def _decays_fast(result: CellResult) -> bool:
    if result.point.wall_condition != "uniform-temperature":
        return False
    point, grid = _steady_point(result)
    return not heat.decays_slowly(grid, point.re, min(point.prandtl))


def write_case(result: CellResult, folder: Path, fields: Path | None = None) -> None:
    """Write the case of `result` into the new or empty `folder`. It needs no OpenFOAM.

    An OpenFOAM point starts from its stored `fields`, if they are given. A time-averaged point gets
    the steady case of the same flow. Raises InputError for a failed point or a power-law fluid.
    """
    if not result.usable or result.point.flow_index != 1:
        raise InputError(f"{result.point.key} failed or is not Newtonian, so it has no case")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is in use; choose a new folder for the OpenFOAM case")
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        draft = Path(scratch) / "case"
        _write(result, draft, fields)
        draft.replace(folder)


def _steady_point(result: CellResult) -> tuple[CellPoint, Grid]:
    """What OpenFOAM is to solve, and on which grid."""
    point, answer = result.point, result.answer
    if answer.averaged_time is None:
        point = point.model_copy(update={"model": answer.model})
        if result.solver == "openfoam":
            return point, point.grid(answer.mesh, answer.model)
        return point, point.model_copy(update={"periods": 1}).layered_grid(answer.mesh)
    if point.model not in RANS_MODELS:
        keys = {"model": "k-epsilon", "near_wall": "two-layer", "mesh": "coarse"}
        point = point.model_copy(update=keys)
    point = point.model_copy(update={"model": first_model(point)})
    return point, point.grid(point.mesh, point.model)


def _write(result: CellResult, folder: Path, fields: Path | None) -> None:
    point, grid = _steady_point(result)
    is_own = result.solver == "openfoam" and result.answer.averaged_time is None
    start = _stored_start(fields, point, grid) if is_own else {}
    # Each attempt that failed on this mesh moved on to the next settings.
    attempts = sum(note.startswith(f"{point.mesh} mesh, attempt") for note in result.notes)
    sequence = steady.relaxation_sequence(grid, point.model)
    numerics = sequence[min(attempts, len(sequence) - 1) if is_own else 1]

    flow, cold = folder / "flow", cold_start(grid, point.re)
    write_physics(flow, grid, point.re, point.model, start or cold)
    write_numerics(flow, grid, point.model, steady.FIRST_STEPS)
    (flow / "system").rename(flow / "upwind")
    write_numerics(flow, grid, point.model, numerics)
    write_control(flow, writeFormat="ascii")

    wall = heat.wall_temperature(grid, point.re, max(point.prandtl), point.wall_condition)
    # The native solver's convection is central with a little upwinding, as LUST is.
    scheme = "LUST" if isinstance(grid, LayeredGrid) else "linearUpwind"
    for pr in point.prandtl:
        case = folder / f"heat-Pr{pr:.9g}"
        heat.write_heat_physics(case, grid, point.re, pr, scheme)
        _write_heat_start(case, point, grid, pr, wall, cold["U"])
    _write_mesh(folder / "mesh", grid, wall)
    _write_parameters(folder / "parameters", result, point, grid, is_cold=not start)
    (folder / "README.txt").write_text(_readme(result, point, grid), encoding="utf-8")
    shutil.copyfile(Path(__file__).with_name("Allrun"), folder / "Allrun")
    (folder / "Allrun").chmod(0o755)


def _stored_start(fields: Path | None, point: CellPoint, grid: Grid) -> Fields:
    """Nothing, unless the file has every field of the model."""
    try:
        stored = load_fields(fields) if fields else {}
        start = {name: stored[name] for name in FIELD_NAMES[point.model]}
    except (OSError, ValueError, KeyError, EOFError, BadZipFile):
        return {}
    return start if start["p"].shape == grid.shape else {}


def _write_heat_start(
    case: Path, point: CellPoint, grid: Grid, pr: float, wall: Array, velocity: Array
) -> None:
    write_control(case, writeFormat="ascii")
    excess, decay = heat.first_excess(grid, point.re, pr), 0.0
    if point.wall_condition == "uniform-temperature":
        decay = 1 / measure.bulk_excess(grid, velocity, excess)
    heat.write_temperature(case / "0" / "T", grid, wall, excess, decay)
    (case / "decay.txt").write_text(f"{decay:.10g}\n")
    for name in ("alphat", "nut", "k"):
        # As text, since Allrun adds the flow's values.
        write_field(case / "0" / name, 0.0, conditions(grid, fixed(0.0)), file_format="ascii")


def _write_mesh(folder: Path, grid: Grid, wall: Array) -> None:
    folder.mkdir()
    write_gmsh_mesh(folder / "mesh.msh", folder / "boundary", grid.nodes, cell_patches(grid))
    columns = (grid.volumes, heat.along_flow(grid), wall, near_wall.periodic_wall_distance(grid))
    table = np.stack(np.broadcast_arrays(*columns), axis=-1).reshape(-1, len(columns))
    np.savetxt(folder / "cells.txt", table, fmt="%.12g")
    for pair in heat.pairs_with_jump(grid):
        faces = np.broadcast_arrays(pair.first_cells, pair.second_cells, pair.step)
        np.savetxt(folder / f"jump-{pair.names[0]}.txt", np.transpose(faces), fmt="%d %d %.12g")


def _write_parameters(
    path: Path, result: CellResult, point: CellPoint, grid: Grid, *, is_cold: bool
) -> None:
    numbers: dict[str, Any] = {
        "prandtl": point.prandtl,
        "stored_f": result.answer.f_darcy,
        "stored_nu": result.answer.nusselt,
        "diameter": measure.diameter(grid),
        "viscosity": measure.viscosity(grid, point.re),
        "nusselt_scale": measure.nusselt(grid, point.re, 1, 1),
        "turbulent_prandtl": TURBULENT_PRANDTL,
        "two_layer": point.near_wall == "two-layer",
        "c_mu": near_wall.C_MU,
        "c_l": near_wall.C_L,
        "a_mu": near_wall.A_MU,
        "upwind_steps": _UPWIND_STEPS * is_cold,
        "most_steps": steady.MAX_STEPS,
        "tolerance": steady.TOLERANCE,
    }
    lines = [
        f'{name}="{" ".join(f"{float(value):.9g}" for value in np.atleast_1d(values))}"\n'
        for name, values in numbers.items()
    ]
    path.write_text("".join(lines))


def _readme(result: CellResult, point: CellPoint, grid: Grid) -> str:
    if result.answer.averaged_time is not None:
        expectation = (
            "THIS CASE WILL NOT GIVE THE STORED VALUES. They are means in time of an unsteady "
            "flow. This is the steady model of the same plate and flow, and may not converge."
        )
    elif _decays_fast(result):
        expectation = (
            "THIS CASE GIVES f, BUT ITS TEMPERATURE MAY DIVERGE. The fluid nears the walls' "
            "temperature too fast for the jump across the period by which OpenFOAM holds it."
        )
    elif not reproduces(result):
        expectation = (
            "THIS CASE MAY NOT GIVE THE STORED VALUES. They are the mean of iterations that kept "
            "oscillating, or depend on the native solver's schemes: its thermal layers were "
            "thinner than its cells, or it kept the flow from drifting sideways."
        )
    elif result.solver == "native":
        expectation = (
            "The stored values are from platecal's native solver. This case has its mesh, with "
            "OpenFOAM's schemes, so the two differ by part of the mesh error."
        )
    else:
        expectation = "This is the mesh, the model and the numerics of the stored point."
    return _README.format(
        pattern=point.plate.pattern,
        re=point.re,
        model=RANS_MODELS.get(point.model, point.model),
        wall=point.wall_condition.replace("-", " wall "),
        expectation=textwrap.fill(expectation, 100),
        gap=point.plate.gap,
        diameter=measure.diameter(grid),
        cells=grid.cells,
    )
