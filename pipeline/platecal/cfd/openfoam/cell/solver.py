"""Solve one point: choose the flow model, refine the mesh, and fall back where a solve fails."""

from functools import cache
from importlib.metadata import version
from pathlib import Path

from platecal.cfd.cell import CellSolution
from platecal.cfd.errors import STEADY_ONLY, NoSteadyState, SolverError
from platecal.cfd.measure import HEAT_BALANCE_LIMIT
from platecal.cfd.openfoam.cell.steady import (
    TurbulenceDecayed,
    Unsteady,
    relaxation_sequence,
    solve_steady,
)
from platecal.cfd.openfoam.cell.unsteady import UnsteadyRun
from platecal.cfd.openfoam.installation import NO_FUNCTION_OBJECTS, openfoam_version
from platecal.cfd.openfoam.mesh.store import ensure_mesh
from platecal.cfd.openfoam.self_check import function_objects_work
from platecal.cfd.records import METHOD_VERSION, RANS_MODELS, CellPoint, CellResult, FlowModel
from platecal.cfd.regimes import (
    ALWAYS_TURBULENT,
    TRANSITIONAL_BELOW,
    falls_back_on_native,
    first_model,
    is_transitional,
    may_be_unstable,
    may_lack_turbulence,
    model_in_time,
)
from platecal.cfd.timing import cost


def provenance() -> dict[str, str]:
    """The versions of the tools and of the method, to store with a result."""
    return _package_versions() | {"OpenFOAM": openfoam_version(), "method": str(METHOD_VERSION)}


@cache
def _package_versions() -> dict[str, str]:
    return {name: version(name) for name in ("platecal", "gmsh", "pyvista", "lmfit")}


class PointSolver:
    """Solves `point` in `folder`, on `ranks` MPI ranks. `notes` lists the setbacks on the way."""

    def __init__(self, point: CellPoint, folder: Path, ranks: int = 1) -> None:
        self.point, self.folder, self.ranks = point, folder, ranks
        self.notes: list[str] = []

    def solve(self) -> tuple[CellResult, CellSolution | None]:
        """The result to store, and the finest mesh's solution unless the point failed."""
        solutions: list[CellSolution] = []
        try:
            solutions = self._solve_meshes(first_model(self.point))
            if not (imbalance := solutions[-1].level.heat_imbalance) < HEAT_BALANCE_LIMIT:
                raise SolverError(f"the heat balance is out by {imbalance:.1%}")
            answer: CellSolution | None = solutions[-1]
        except SolverError as error:
            self.notes.append(str(error))
            if falls_back_on_native(self.point):
                raise NoSteadyState(*self.notes) from None
            answer = None
        result = CellResult(
            point=self.point,
            status=answer.level.status if answer else "failed",
            levels=tuple(solution.level for solution in solutions),
            notes=tuple(self.notes),
            tools=provenance(),
            **cost(),
        )
        return result, answer

    def _solve_meshes(self, model: FlowModel) -> list[CellSolution]:
        """Each mesh in turn, with one model throughout so that the meshes can be compared."""
        point = self.point
        transitional = model in RANS_MODELS and is_transitional(point) and function_objects_work()
        if model == "les" or transitional:
            return self._solve_unsteady("les", self._steady_start())
        solutions: list[CellSolution] = []
        for level in point.levels:
            start = solutions[-1] if solutions else None
            try:
                solutions.append(self.steady(level, model, start))
                if model == "laminar" and level == point.levels[-2] and may_be_unstable(point):
                    self._require_stable(level, solutions[-1])
            except SolverError as error:
                if isinstance(error, TurbulenceDecayed) and may_lack_turbulence(point):
                    self.notes.append(f"{model} finds no turbulence")
                    if point.re > ALWAYS_TURBULENT or falls_back_on_native(point):
                        return self._solve_unsteady("les", None)
                    return self._solve_meshes("laminar")
                unstable = model == "laminar" and may_be_unstable(point)
                if unstable or (isinstance(error, Unsteady) and level == point.mesh):
                    self.notes.append(f"{level} mesh: {error}, so the flow is solved as unsteady")
                    start = solutions[-1] if solutions else None
                    return self._solve_unsteady(model_in_time(point, model), start)
                if level == point.mesh:
                    raise
                self.notes.append(f"{level} mesh left out: {error}")
        return solutions

    def steady(self, level: str, model: FlowModel, start: CellSolution | None) -> CellSolution:
        """Solve one mesh, with more under-relaxation after each failure.

        A coarser mesh gets fewer attempts, since it only starts and checks the last one.
        """
        point = self.point
        grid = point.grid(level, model)
        mesh = ensure_mesh(self.folder, grid)
        failures: list[SolverError] = []
        for numerics in relaxation_sequence(grid, model)[: None if level == point.mesh else 2]:
            try:
                return solve_steady(
                    self.folder / level,
                    mesh,
                    grid,
                    point,
                    level,
                    model,
                    numerics,
                    start,
                    self.ranks,
                )
            except SolverError as error:
                if isinstance(error, TurbulenceDecayed):
                    if may_lack_turbulence(point):
                        raise
                    start = None
                if isinstance(error, Unsteady) and model == "laminar" and may_be_unstable(point):
                    raise
                failures.append(error)
                self.notes.append(f"{level} mesh, attempt {len(failures)}: {error}")
        raise next((error for error in failures if isinstance(error, Unsteady)), failures[-1])

    def _require_stable(self, level: str, steady: CellSolution) -> None:
        grid = self.point.grid(level, "laminar", eddies=True)
        run = UnsteadyRun(
            self.folder / "probe", grid, self.point, "laminar", self.ranks, heat=False
        )
        if not run.disturbance_decays(ensure_mesh(self.folder, grid), steady):
            raise SolverError("the steady solution is unstable")

    def _steady_start(self) -> CellSolution | None:
        """What an LES starts from. It need not be converged, or even be there."""
        if self.point.re < TRANSITIONAL_BELOW:
            # Neither steady model converges here on most plates, and plug flow does as well.
            return None
        # An LES does not depend on the RANS model that it stands in for.
        for model in ("k-epsilon", "laminar"):
            try:
                return self.steady("draft", model, None)
            except SolverError as error:
                self.notes.append(f"no steady {model} start: {error}")
        return None

    def _solve_unsteady(self, model: FlowModel, start: CellSolution | None) -> list[CellSolution]:
        point = self.point
        if falls_back_on_native(point):
            raise NoSteadyState(*self.notes)
        if point.wall_condition == "uniform-temperature":
            raise SolverError(STEADY_ONLY)
        if not function_objects_work():
            raise SolverError(NO_FUNCTION_OBJECTS)
        solutions: list[CellSolution] = []
        for level in point.levels[-2:]:
            try:
                start = self._averaged(level, model, start)
                solutions.append(start)
            except SolverError as error:
                if level == point.mesh:
                    raise
                self.notes.append(f"{level} mesh left out: {error}")
        if model == "les" and point.re > ALWAYS_TURBULENT and solutions[-1].level.f_error < 2e-4:
            raise SolverError("the eddies decayed, which they should not at this Reynolds number")
        return solutions

    def _averaged(self, level: str, model: FlowModel, start: CellSolution | None) -> CellSolution:
        grid = self.point.grid(level, model, eddies=model not in RANS_MODELS)
        mesh = ensure_mesh(self.folder, grid)
        case = self.folder / f"{level}-unsteady"
        run = UnsteadyRun(case, grid, self.point, model, self.ranks)
        return run.solve(mesh, level, start)
