"""OpenFOAM as a `CellSolver`. Importing this loads nothing heavy."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from platecal.cfd.cell import CellSolver, Outcome
from platecal.cfd.errors import STEADY_ONLY, SolverError
from platecal.cfd.mesh.grid import Grid
from platecal.cfd.openfoam.installation import NO_FUNCTION_OBJECTS, require_openfoam
from platecal.cfd.records import RANS_MODELS, CellPoint, FlowModel, Level
from platecal.cfd.regimes import first_model, is_transitional, may_be_unstable
from platecal.core.errors import InputError


def _planned_model(point: CellPoint) -> FlowModel:
    return "les" if is_transitional(point) else first_model(point)


def _check_uniform_temperature(point: CellPoint) -> None:
    from platecal.cfd.openfoam.cell.heat import decays_slowly

    model, pr = _planned_model(point), min(point.prandtl)
    if model == "les":
        raise InputError(f"Re {point.re:,.0f} needs an LES, but {STEADY_ONLY}")
    if not decays_slowly(point.grid(point.mesh, model), point.re, pr):
        raise InputError(
            f"at Re {point.re:,g} and Pr {pr:g} the fluid nears the walls' temperature too fast "
            "for OpenFOAM's `wall_condition: uniform-temperature`; use `solver: native`"
        )


class OpenFoamSolver(CellSolver):
    """simpleFoam or pimpleFoam on a mesh from gmsh, with any model and any region."""

    # Core-seconds on a mesh of 10,000 cells. Finer meshes also need more steps, hence the power.
    SECONDS = {"laminar": 4.0, "k-epsilon": 25.0, "transient": 130.0}  # noqa: RUF012
    GROWTH = 4 / 3

    def require(self, points: Sequence[Any]) -> None:
        from platecal.cfd.openfoam import self_check

        for point in points:
            if isinstance(point, CellPoint) and point.wall_condition == "uniform-temperature":
                _check_uniform_temperature(point)
        require_openfoam()
        self_check.verify_openfoam()
        if any(point.model == "les" for point in points) and not self_check.function_objects_work():
            raise InputError(f"an LES cannot run here: {NO_FUNCTION_OBJECTS}")

    def forecast(self, point: CellPoint) -> tuple[int, float]:
        model = _planned_model(point)
        # Above Re 100 a patterned channel's laminar flow is usually unsteady.
        transient = model == "les" or (
            model == "laminar" and may_be_unstable(point) and point.re > 100
        )
        meshes = [point.grid(level, model, eddies=transient).cells for level in point.levels]
        steady = "laminar" if model == "laminar" else "k-epsilon"
        seconds = self.SECONDS["transient" if transient else steady]
        return meshes[-1], seconds * sum((cells / 1e4) ** self.GROWTH for cells in meshes)

    def prepare(self, point: CellPoint, folder: Path) -> None:
        from platecal.cfd.openfoam.mesh.store import ensure_mesh

        model = _planned_model(point)
        for level in point.levels[-2:] if model == "les" else point.levels:
            # The solve meets the same fault again, and records it as the point's failure.
            with suppress(SolverError):
                ensure_mesh(folder, point.grid(level, model, eddies=model == "les"))

    def solve(self, point: CellPoint, folder: Path, cores: int) -> Outcome:
        from platecal.cfd.openfoam.cell.solver import PointSolver

        return PointSolver(point, folder, cores).solve()

    def grid(self, point: CellPoint, level: Level) -> Grid:
        in_time = level.averaged_time is not None
        return point.grid(
            level.mesh, level.model, eddies=in_time and level.model not in RANS_MODELS
        )
