"""Solve one point with the native solver: each mesh in turn, started from the one before."""

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import numpy as np
from filelock import FileLock
from scipy.ndimage import gaussian_filter

from platecal.cfd import measure
from platecal.cfd.cell import CellSolution, TimeHistory
from platecal.cfd.errors import SolverError
from platecal.cfd.measure import diameter, viscosity
from platecal.cfd.mesh.layered import LayeredGrid
from platecal.cfd.native.history import History
from platecal.cfd.native.kernels.compiling import CACHE_FOLDER
from platecal.cfd.native.marching import MarchingRun
from platecal.cfd.native.metrics import to_cells
from platecal.cfd.native.power_law import PowerLawStepper
from platecal.cfd.native.steady_heat import SteadyHeat
from platecal.cfd.native.stepping import TimeStepper
from platecal.cfd.records import NATIVE_VERSION, PROGRESS_FILE, CellPoint, CellResult, Level
from platecal.cfd.regimes import ALWAYS_TURBULENT
from platecal.cfd.timing import cost
from platecal.inputs.files import write_atomic
from platecal.plates.patterns import Flat
from platecal.plates.surface import Array

# The RMS of the seeded noise over the local speed: on plug flow or a steady one, and on eddies.
_NOISE, _NOISE_ON_EDDIES = 0.25, 0.02


class NativePointSolver:
    """Solves `point` with its checkpoints in `folder`, on `threads`. `notes` lists the setbacks."""

    def __init__(self, point: CellPoint, folder: Path, threads: int = 1) -> None:
        self.point, self.folder, self.threads = point, folder, threads
        self.notes: list[str] = []
        # The energy equation on the last mesh whose flow was steady.
        self.steady_heat: SteadyHeat | None = None

    def solve(self) -> tuple[CellResult, CellSolution | None]:
        """The result to store, and the finest mesh's solution unless the point failed."""
        point, before = self.point, cost()["cpu_seconds"]
        self.folder.mkdir(parents=True, exist_ok=True)
        compile_kernels()
        levels: list[Level] = []
        solution = None
        for level in point.levels:
            try:
                solution = self.solve_mesh(point.layered_grid(level), level, solution)
                levels.append(solution.level)
            except SolverError as error:
                self.notes.append(
                    str(error) if level == point.mesh else f"{level} mesh left out: {error}"
                )
                solution = None
        if solution is None:
            # The next attempt starts afresh.
            for checkpoint in self.folder.glob("*.npz"):
                checkpoint.unlink()
        spent = cost()
        spent["solver_seconds"] += round(spent["cpu_seconds"] - before, 1)
        tools = {name: version(name) for name in ("platecal", "numba", "pyvista", "lmfit")}
        result = CellResult(
            point=point,
            solver="native",
            status=solution.level.status if solution else "failed",
            levels=tuple(levels),
            notes=tuple(self.notes),
            tools=tools | {"native solver": str(NATIVE_VERSION)},
            **spent,
        )
        return result, solution

    def solve_mesh(self, grid: LayeredGrid, level: str, start: CellSolution | None) -> CellSolution:
        """Solve on one `grid`, which is called `level`. Raises SolverError if that fails."""
        point = self.point
        stepper = self._stepper(grid)
        stepper.step_scale = point.step_scale
        history = History(
            re=point.re,
            area=grid.length * grid.width,
            developed=start is not None and start.level.status == "averaged",
            only_starts=level != point.mesh,
            averaging=point.averaging,
        )
        run = MarchingRun(stepper, history, self.folder / f"{level}.npz")
        if not run.resume():
            self._start(stepper, start)
        with ThreadPoolExecutor(self.threads) as pool:
            stepper.each = pool.map if self.threads > 1 else map
            try:
                run.run(lambda: self._report(level, history))
            finally:
                self.notes += [f"{level} mesh: {note}" for note in run.notes]
        run.save()
        solution = self._measure(stepper, history, level)
        if history.is_steady and point.model == "les" and point.re > ALWAYS_TURBULENT:
            raise SolverError("the eddies decayed, which they should not at this Reynolds number")
        if point.flow_index != 1 and not history.is_steady:
            raise SolverError("the power-law flow did not become steady")
        if not (imbalance := solution.level.heat_imbalance) < measure.HEAT_BALANCE_LIMIT:
            raise SolverError(f"the heat balance is out by {imbalance:.1%}")
        if history.is_steady:
            return solution
        mean, rms = run.statistics.fields()
        histories = (*(start.histories if start else ()), self._time_history(grid, history, level))
        return replace(solution, mean=mean, rms=rms, histories=histories)

    def _stepper(self, grid: LayeredGrid) -> TimeStepper:
        point, nu = self.point, viscosity(grid, self.point.re)
        is_uniform = point.wall_condition == "uniform-temperature"
        if point.flow_index != 1:
            return PowerLawStepper(
                grid, nu, point.prandtl, point.flow_index, uniform_temperature=is_uniform
            )
        return TimeStepper(
            grid, nu, point.prandtl, subgrid=point.model == "les", uniform_temperature=is_uniform
        )

    def _time_history(self, grid: LayeredGrid, history: History, level: str) -> TimeHistory:
        point, samples = self.point, history.samples
        nusselt = [
            [
                measure.nusselt(grid, point.re, *values)
                for values in zip(point.prandtl, sample.bulk, sample.conducted, strict=True)
            ]
            for sample in samples
        ]
        return TimeHistory(
            mesh=level,
            time=np.array([sample.end for sample in samples]),
            f_darcy=2 * diameter(grid) * np.array([sample.force for sample in samples]),
            nusselt=np.array(nusselt),
            averaged_from=history.planned_times()[0],
        )

    def _start(self, stepper: TimeStepper, start: CellSolution | None) -> None:
        grid, point = stepper.grid, self.point
        if start is None:
            velocity, force = plug_flow(grid), 0.0
            excess = [_blunt_profile(grid)] * len(point.prandtl)
        else:
            fields, excess = start.start_for(grid)
            velocity, force = fields["U"], start.level.f_darcy / (2 * diameter(grid))
        if point.may_have_eddies:
            has_eddies = start is not None and start.level.status == "averaged"
            velocity = with_noise(velocity, _NOISE_ON_EDDIES if has_eddies else _NOISE, point.seed)
        excess = [field / measure.bulk_excess(grid, velocity, field) for field in excess]
        stepper.start(velocity, excess, force)

    def _measure(self, stepper: TimeStepper, history: History, level: str) -> CellSolution:
        grid, point, last = stepper.grid, self.point, history.samples[-1]
        velocity, excess = stepper.velocity(), stepper.temperatures()
        nu, in_time = viscosity(grid, point.re), {}
        if history.is_steady:
            excess, conducted, false_diffusion = self._steady_heat(
                stepper, velocity, excess, last.conducted
            )
            force, shear, errors = last.force, last.shear, [last.change, *false_diffusion]
            bulk = [measure.bulk_excess(grid, velocity, field) for field in excess]
            imbalance = max(abs(heat - 1) for heat in conducted)
        else:
            (force,), (shear,) = history.mean("force"), history.mean("shear")
            bulk, conducted = history.mean("bulk").tolist(), history.mean("conducted").tolist()
            errors, imbalance = history.errors(), history.heat_imbalance()
            in_time = {
                "averaged_time": history.time - history.planned_times()[0],
                "time_step": history.time / stepper.clock.steps,
            }
        mean_y_plus, top_y_plus = measure.y_plus(grid.nodes, nu, velocity)
        figures = Level(
            mesh=level,
            model=point.model,
            status="converged" if history.is_steady else "averaged",
            cells=grid.cells,
            dimensions=3 if point.may_have_eddies or grid.surface.symmetry != "extruded" else 2,
            f_darcy=2 * diameter(grid) * force,
            f_error=errors[0],
            nusselt=tuple(
                measure.nusselt(grid, point.re, *values)
                for values in zip(point.prandtl, bulk, conducted, strict=True)
            ),
            nusselt_error=tuple(errors[1:]),
            heat_imbalance=imbalance,
            y_plus=mean_y_plus,
            y_plus_max=top_y_plus,
            steps=stepper.clock.steps,
            cell_size=grid.cell_size,
            wall_unit=nu / math.sqrt(shear) if point.flow_index == 1 else None,
            **in_time,
        )
        fields = {"U": velocity, "p": to_cells(stepper.metrics, stepper.flow.pressure)}
        return CellSolution(figures, grid, fields, excess)

    def _steady_heat(
        self, stepper: TimeStepper, velocity: Array, marched: list[Array], sources: list[float]
    ) -> tuple[list[Array], list[float], list[float]]:
        """Each temperature for a unit source, the heat that it conducts, and its error."""
        heat = self.steady_heat = SteadyHeat(stepper.metrics, stepper.flow.fluxes)
        source = velocity[..., 0] / (velocity[..., 0] * heat.volumes).sum(axis=2).mean()
        x_gradient = np.linalg.inv(stepper.grid.basis)[0]
        fields, conducted, errors = [], [], []
        for pr, guess, scale in zip(self.point.prandtl, marched, sources, strict=True):
            diffusivity = viscosity(stepper.grid, self.point.re) / pr
            if stepper.uniform_temperature:
                mode, released = heat.decaying_mode(diffusivity, source, x_gradient, guess)
                fields.append(mode / released)
            else:
                fields.append(heat.solve(diffusivity, source, guess / scale))
            conducted.append(diffusivity * heat.wall_gradient(fields[-1]))
            errors.append(heat.false_diffusion(diffusivity, fields[-1]))
        return fields, conducted, errors

    def _report(self, level: str, history: History) -> None:
        needed = sum(history.planned_times())
        text = f"{level} mesh, t = {history.time:.0f} of at least {needed:.0f}"
        if history.time > needed:
            f_error, *nusselt_errors = history.errors()
            text += f"; standard errors {max(nusselt_errors):.1%} in Nu, {f_error:.1%} in f"
        write_atomic(self.folder / PROGRESS_FILE, text)


def plug_flow(grid: LayeredGrid) -> Array:
    """A velocity along x that falls to zero at the walls and the contacts."""
    gap = grid.volumes.sum(axis=2, keepdims=True) / grid.cell_size**2
    return (_blunt_profile(grid) * np.minimum(gap, 1))[..., None] * [1.0, 0, 0]


def with_noise(velocity: Array, strength: float, seed: int) -> Array:
    """Add smooth noise, whose RMS is `strength` times the local speed."""
    noise = np.random.default_rng(seed).normal(size=velocity.shape)
    noise = gaussian_filter(noise, (2, 2, velocity.shape[2] / 12, 0), mode="wrap")
    speed = np.linalg.norm(velocity, axis=-1, keepdims=True)
    return velocity + strength * speed * noise / noise.std()


def _blunt_profile(grid: LayeredGrid) -> Array:
    s = (grid.tops[1:] + grid.tops[:-1]) / 2
    return np.broadcast_to(1 - (2 * s - 1) ** 6, grid.shape)


def compile_kernels() -> None:
    """Compile the kernels or load them, one process at a time so that only the first compiles."""
    lock = FileLock(CACHE_FOLDER / "compiling.lock")
    # Without a cache folder each process compiles for itself.
    with suppress(OSError):
        CACHE_FOLDER.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    try:
        grid = LayeredGrid(
            surface=Flat(), length=4, width=4, shape=(20, 20, 4), wall_spacing=1, sides="cyclic"
        )
        stepper, ones = TimeStepper(grid, 1.0, [1.0], subgrid=True), np.ones(grid.shape)
        stepper.start(ones[..., None] * [1.0, 0, 0], [ones])
        stepper.advance()
        stepper.heat_figures(0)
        SteadyHeat(stepper.metrics, stepper.flow.fluxes).solve(1.0, ones, ones)
    finally:
        lock.release()
