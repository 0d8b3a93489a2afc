"""The solvers of a periodic cell by name, and the two jobs of a point.

Importing this loads neither solver.
"""

from pathlib import Path

from platecal.cfd.cell import CellSolver
from platecal.cfd.errors import NoSteadyState
from platecal.cfd.field_files import save_fields
from platecal.cfd.native.interface import NativeSolver
from platecal.cfd.openfoam.interface import OpenFoamSolver
from platecal.cfd.records import CellPoint, CellResult, SolverName

SOLVERS: dict[SolverName, CellSolver] = {"openfoam": OpenFoamSolver(), "native": NativeSolver()}


def mesh_cell(point: CellPoint, folder: Path) -> None:
    """Build in `folder` the meshes that the point will most likely need, or compile its solver."""
    SOLVERS[point.solver].prepare(point, folder)


def solve_cell(point: CellPoint, folder: Path, fields: Path, cores: int = 1) -> CellResult:
    """Solve, and leave the fields and the time histories in the file `fields`."""
    try:
        result, solution = SOLVERS[point.solver].solve(point, folder, cores)
    except NoSteadyState as reason:
        result, solution = SOLVERS["native"].solve(point.as_native("les"), folder, cores)
        result = result.model_copy(update={"point": point, "notes": (*reason.args, *result.notes)})
    if solution is not None:
        save_fields(solution, fields)
    return result
