"""Solve one mesh to a steady state, judged on f, Nu and the heat balance themselves."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from platecal.cfd import measure
from platecal.cfd.cell import CellSolution, Fields
from platecal.cfd.errors import SolverError
from platecal.cfd.measure import viscosity
from platecal.cfd.mesh.grid import Grid
from platecal.cfd.openfoam.cell.flow import Numerics, SteadyFlow, cold_start
from platecal.cfd.openfoam.cell.heat import FrozenHeat, first_excess
from platecal.cfd.openfoam.dictionaries import copy_field
from platecal.cfd.openfoam.reader import read_cells
from platecal.cfd.records import RANS_MODELS, CellPoint, FlowModel, Level
from platecal.cfd.statistics import spread
from platecal.plates.surface import Array

# Over the last quarter of all steps, f and Nu must stay within this.
TOLERANCE = 3e-3
MAX_STEPS = 6000
# A limit cycle of f under this is averaged over. Its effect on the mean goes with its square.
SMALL_AMPLITUDE = 0.03
# Once safer settings have failed to damp it, so is one under this.
LARGE_AMPLITUDE = 0.15
_CYCLE_SAMPLES = 6
# Mean eddy viscosity over molecular, under which the model no longer does anything.
_NEGLIGIBLE_EDDY_VISCOSITY = 2e-3

FIRST_STEPS = Numerics(
    velocity_relaxation=0.7, turbulence_relaxation=0.6, pressure_relaxation=0.7, convection="upwind"
)
RELAXATION_SEQUENCE = (
    Numerics(velocity_relaxation=0.95, turbulence_relaxation=0.9, pressure_relaxation=0.8),
    Numerics(
        velocity_relaxation=0.85, turbulence_relaxation=0.7, pressure_relaxation=0.6, correctors=1
    ),
    Numerics(
        velocity_relaxation=0.5,
        turbulence_relaxation=0.4,
        pressure_relaxation=0.5,
        correctors=1,
        convection="linearUpwind grad(U)",
    ),
)


def relaxation_sequence(grid: Grid, model: FlowModel) -> tuple[Numerics, ...]:
    """The settings to try in turn, each more under-relaxed than the last.

    In two dimensions a shear layer rolls up unless each step is long enough to damp it.
    """
    if grid.dimensions == 2 and model in RANS_MODELS:
        return (replace(RELAXATION_SEQUENCE[0], velocity_relaxation=0.99), *RELAXATION_SEQUENCE[1:])
    return RELAXATION_SEQUENCE


class Unsteady(SolverError):
    """The iterations keep oscillating, by the relative `amplitude` in f."""

    def __init__(self, message: str, amplitude: float = np.inf) -> None:
        super().__init__(message)
        self.amplitude = amplitude


class TurbulenceDecayed(SolverError):
    """k-ε found the flow laminar."""


def solve_steady(
    folder: Path,
    mesh: Path,
    grid: Grid,
    point: CellPoint,
    level: str,
    model: FlowModel,
    numerics: Numerics,
    start: CellSolution | None,
    ranks: int = 1,
) -> CellSolution:
    """Solve the point on one mesh, from `start` or from plug flow.

    Raises Unsteady, TurbulenceDecayed or another SolverError where it finds no steady state.
    """
    fields = cold_start(grid, point.re)
    excess = [first_excess(grid, point.re, pr) for pr in point.prandtl]
    if start is not None:
        carried, excess = start.start_for(grid)
        fields |= carried
    flow = SteadyFlow(folder / "flow", mesh, grid, point.re, model, fields, ranks)
    if start is None or numerics in RELAXATION_SEQUENCE[1:]:
        flow.advance(60 if start is None else 20, FIRST_STEPS)
    heats = [
        FrozenHeat(
            folder / f"heat-{number}", flow, pr, guess, point.near_wall, point.wall_condition
        )
        for number, (pr, guess) in enumerate(zip(point.prandtl, excess, strict=True))
    ]
    # The highest Prandtl number is the one most sensitive to the flow.
    watched = max(heats, key=lambda heat: heat.pr)
    try:
        fields, f_error, nusselt_error = _converge(flow, watched, numerics)
    except Unsteady as unsteady:
        limit = LARGE_AMPLITUDE if numerics in RELAXATION_SEQUENCE[1:] else SMALL_AMPLITUDE
        if unsteady.amplitude > limit or model == "laminar":
            raise
        return _average_limit_cycle(flow, heats, numerics, level, limit)
    for heat in heats:
        if heat is not watched:
            solve_heat(heat, fields)
    errors = {"f_error": f_error, "nusselt_error": (nusselt_error,) * len(heats)}
    return _measured(flow, heats, fields, level).with_figures(**errors)


def _measured(
    flow: SteadyFlow, heats: list[FrozenHeat], fields: Fields, level: str
) -> CellSolution:
    grid, re = flow.grid, flow.re
    # With every temperature beside the flow, the mesh is read only once.
    names = [f"T{number}" for number in range(len(heats))]
    for name, heat in zip(names, heats, strict=True):
        copy_field(heat.case / "0" / "T", flow.latest / name)
    velocity, *temperatures = read_cells(flow.case, ["U", *names], grid.shape)
    excess = {heat.pr: heat.excess_of(each) for heat, each in zip(heats, temperatures, strict=True)}
    mean_y_plus, largest_y_plus = measure.y_plus(grid.nodes, viscosity(grid, re), velocity)
    figures = Level(
        mesh=level,
        model=flow.model,
        status="converged",
        cells=grid.cells,
        dimensions=grid.dimensions,
        f_darcy=flow.friction[-1],
        f_error=0,
        nusselt=tuple(
            measure.nusselt(grid, re, pr, measure.bulk_excess(grid, velocity, field))
            for pr, field in excess.items()
        ),
        nusselt_error=(),
        heat_imbalance=max(
            abs(measure.wall_heat_share(grid, re, pr, field) - 1) for pr, field in excess.items()
        ),
        y_plus=mean_y_plus,
        y_plus_max=largest_y_plus,
        steps=flow.step,
    )
    return CellSolution(figures, grid, fields, list(excess.values()))


def _average_limit_cycle(
    flow: SteadyFlow, heats: list[FrozenHeat], numerics: Numerics, level: str, limit: float
) -> CellSolution:
    """Average a small limit cycle. Iterations are not time, so all its scatter counts as error."""
    first, samples = flow.step, []
    for sample in range(_CYCLE_SAMPLES):
        # Uneven intervals, so as not to meet the cycle at one phase.
        flow.advance(40 + 13 * sample, numerics)
        fields = flow.fields()
        samples.append([solve_heat(heat, fields) for heat in heats])
    friction, nusselt = flow.friction[first:], np.array(samples)
    amplitude = max(spread(series) for series in (friction, *nusselt.T))
    if amplitude > 1.5 * limit:
        raise Unsteady(f"f and Nu keep oscillating by {amplitude:.1%}")
    return _measured(flow, heats, fields, level).with_figures(
        status="averaged",
        f_darcy=friction.mean(),
        f_error=friction.std() / friction.mean(),
        nusselt=tuple(nusselt.mean(axis=0)),
        nusselt_error=tuple(nusselt.std(axis=0, ddof=1) / nusselt.mean(axis=0)),
    )


def _converge(
    flow: SteadyFlow, heat: FrozenHeat, numerics: Numerics
) -> tuple[Fields, float, float]:
    """Advance until two checks agree. Returns the fields and the last changes of f and Nu."""
    last_nusselt, last_eddy = np.inf, np.inf
    amplitudes: list[float] = []
    while flow.step < MAX_STEPS:
        steps = max(50, flow.step // 3)
        flow.advance(steps, numerics)
        fields = flow.fields()
        eddy = _eddy_ratio(flow, fields)
        history = flow.friction[-steps:]
        nusselt = np.inf
        if spread(history[steps // 2 :]) < 3 * TOLERANCE:
            nusselt = solve_heat(heat, fields)
            change = abs(nusselt / last_nusselt - 1) if np.isfinite(last_nusselt) else np.inf
            # Turbulence that is slowly growing or dying hides behind a steady f.
            model_converged = abs(eddy - last_eddy) <= 0.02 * eddy
            if spread(history) < TOLERANCE and change < TOLERANCE and model_converged:
                return fields, spread(history), change
        last_nusselt, last_eddy = nusselt, eddy
        amplitudes.append(_oscillation(history))
        # Two dimensions are cheap, and their oscillations decay slowly.
        most_steps = 400 if flow.grid.dimensions == 3 else 2000
        if (
            flow.step > most_steps
            and min(amplitudes[-3:]) > TOLERANCE / 2
            and amplitudes[-1] > 0.6 * amplitudes[-3]
        ):
            raise Unsteady(f"f keeps oscillating by {amplitudes[-1]:.1%}", spread(history))
    raise Unsteady(f"f and Nu had not converged after {flow.step} steps")


def _oscillation(history: Array) -> float:
    """The relative amplitude of oscillation, without any monotonic drift."""
    rise = np.max(history - np.minimum.accumulate(history))
    fall = np.max(np.maximum.accumulate(history) - history)
    return float(min(rise, fall) / abs(history.mean()))


def _eddy_ratio(flow: SteadyFlow, fields: Fields) -> float:
    if "nut" not in fields:
        return 0.0
    ratio = np.average(fields["nut"], weights=flow.grid.volumes) / viscosity(flow.grid, flow.re)
    if ratio < _NEGLIGIBLE_EDDY_VISCOSITY:
        raise TurbulenceDecayed("the modelled turbulence decayed")
    return float(ratio)


def solve_heat(heat: FrozenHeat, fields: Fields) -> float:
    """Solve the energy equation on the flow `fields`, and return Nu."""
    grid, re = heat.grid, heat.flow.re
    heat.freeze(fields)
    last, steps = np.inf, 8
    while steps < 2000:
        heat.advance(steps)
        bulk = measure.bulk_excess(grid, fields["U"], heat.excess)
        if abs(last / bulk - 1) < TOLERANCE / 4:
            return measure.nusselt(grid, re, heat.pr, bulk)
        last, steps = bulk, steps * 3 // 2
    raise SolverError(f"the temperature at Pr {heat.pr:g} did not converge")
