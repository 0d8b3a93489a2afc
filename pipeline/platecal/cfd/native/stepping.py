"""Advance a flow and its temperatures. Lengths are in mean gaps, and the mean speed is 1."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from platecal.cfd.errors import SolverError
from platecal.cfd.mesh.layered import LayeredGrid
from platecal.cfd.native.kernels.integrals import courant_rate, heat_integrals
from platecal.cfd.native.kernels.layout import Field, Metrics
from platecal.cfd.native.kernels.projection import FlowFields, correct, divergence
from platecal.cfd.native.kernels.transport import BDF2, WORK_LAYERS, Transported, transport
from platecal.cfd.native.kernels.wale import wale_viscosity
from platecal.cfd.native.metrics import new_fields, new_layers, single, to_cells, to_field
from platecal.cfd.native.pressure import PressureSolver
from platecal.cfd.records import TURBULENT_PRANDTL
from platecal.plates.surface import Array

WALE_CONSTANT = 0.325
# Of the largest Courant number along the sheets. Among eddies a peak passes before it can grow
# unstable, while in a laminar flow it stays where it is.
_COURANT_WITH_EDDIES, _LAMINAR_COURANT = 0.55, 0.42
# That of the mean speed sets the scheme's dissipation. It binds where the flow is nearly uniform.
_BULK_COURANT = 0.2
# The limit of the explicit part of diffusion on a steep wall. It shares the step with convection.
_DIFFUSION_NUMBER = 0.07
_STEP_GROWTH = 1.005
# Of the usual Rhie-Chow term. More would damp the eddies, and less leaves the pressure chequered.
_RHIE_CHOW = 0.2
# Of third-order upwinding. It damps the wiggles of a temperature at a high Prandtl number.
_HEAT_UPWIND = 0.15
# The eddy viscosity and the Courant number are found anew after this many steps.
_UPDATE_STEPS = 4
# A critically damped controller of the flow rate, which responds within about ten steps.
_PROPORTIONAL, _INTEGRAL = 0.2, 0.01
# In mean speeds.
_IMPOSSIBLE_SPEED = 100.0
_STARTING_PROJECTIONS = 20


@dataclass
class Clock:
    """The numbers that are carried from one step to the next."""

    time: float = 0.0
    steps: int = 0
    step: float = 0.0
    # The recent peak of the Courant number for a step of 1.
    courant_rate: float = 0.0
    # The body force, which stands for the mean pressure gradient, and its slow part.
    force: float = 0.0
    settled_force: float = 0.0
    # The same across the flow, where it keeps the walls from turning the mean flow aside.
    cross_force: float = 0.0
    settled_cross_force: float = 0.0


class TimeStepper:
    """A flow on `grid` at a constant flow rate, with a temperature for each Prandtl number.

    `step_scale` multiplies the time step. `each` maps a function over the transported fields,
    and may do so in threads. With a `uniform_temperature` of the walls, each temperature's source
    is the streamwise velocity times that temperature, and otherwise that velocity alone.
    """

    def __init__(
        self,
        grid: LayeredGrid,
        viscosity: float,
        prandtl: Sequence[float],
        *,
        subgrid: bool,
        uniform_temperature: bool = False,
    ) -> None:
        self.grid, self.subgrid, self.uniform_temperature = grid, subgrid, uniform_temperature
        self.clock, self.step_scale = Clock(), 1.0
        self.each: Callable[..., Iterable[Any]] = map
        lower, upper = (wall[:-1, :-1] for wall in grid.walls())
        self.pressure = PressureSolver(lower, upper - lower, grid.basis, grid.tops)
        self.metrics = metrics = self.pressure.grids[0]
        self.flow = flow = FlowFields(
            velocity=new_fields(metrics, 3),
            pressure=new_fields(metrics),
            pressure_gradient=new_fields(metrics, 3),
            fluxes=new_fields(metrics, 3),
            flux_history=new_fields(metrics, 2),
            streamwise=new_fields(metrics, 1),
            along_x=single(grid.basis[:, 0]),
        )
        self.eddy_viscosity = new_fields(metrics)
        self.momentum = _transported(metrics, flow.velocity, flow.pressure_gradient, viscosity)
        self.momentum.source_scale[:] = -1
        self.heat = [
            _transported(metrics, new_fields(metrics, 1), flow.streamwise, viscosity / pr)._replace(
                eddy_share=np.float32(1 / TURBULENT_PRANDTL), upwind_share=np.float32(_HEAT_UPWIND)
            )
            for pr in prandtl
        ]
        if uniform_temperature:
            self.heat = [heat._replace(source=new_fields(metrics, 1)) for heat in self.heat]
        self._columns = grid.shape[0] * grid.shape[1]
        self._basis, self._reciprocal = single(grid.basis), single(np.linalg.inv(grid.basis).T)
        self._subgrid_length = new_layers(metrics)
        self._subgrid_length[:] = WALE_CONSTANT**2 * (grid.cell_size**2 * metrics.gap) ** (2 / 3)
        diffusivity = viscosity / min([1, *prandtl])
        self._diffusion_rate = diffusivity * float(np.trace(metrics.tensor))
        self._bulk_courant_rate = float(np.abs(self._reciprocal[:, 0]).sum())

    def start(self, velocity: Array, temperatures: Sequence[Array], force: float = 0.0) -> None:
        """Start from a Cartesian `velocity`, freed of divergence and scaled to the flow rate."""
        flow = self.flow
        parts = [*np.moveaxis(velocity[..., :2] @ self._reciprocal.T, -1, 0), velocity[..., 2]]
        for field, part in zip(flow.velocity, parts, strict=True):
            field[:] = to_field(part)
        for _ in range(_STARTING_PROJECTIONS):
            flow_rate = self._project(1.0, rhie_chow=0.0)
            flow.velocity[:] /= flow_rate
        flow.pressure[:] = flow.pressure_gradient[:] = 0
        for heat, temperature in zip(self.heat, temperatures, strict=True):
            heat.values[0] = to_field(temperature)
        for fields in (self.momentum, *self.heat):
            fields.history[:, 0] = -fields.values / 2
        # The history is empty and the pressure unknown, so the first steps are short.
        step = 0.2 * self._longest_step(self._courant_rate())
        self.clock = Clock(step=step, force=force, settled_force=force)

    def advance(self) -> None:
        """Take one step. Raises SolverError if the flow has diverged."""
        metrics, flow, clock = self.metrics, self.flow, self.clock
        if clock.steps % _UPDATE_STEPS == 0:
            clock.courant_rate = max(0.992 * clock.courant_rate, self._courant_rate())
            if self.subgrid:
                geometry = (self._basis, self._reciprocal, self._subgrid_length)
                wale_viscosity(metrics, flow.velocity, *geometry, self.eddy_viscosity)
        step = clock.step
        along_x, along_y = self._reciprocal.T
        self.momentum.uniform_source[:2] = clock.force * along_x + clock.cross_force * along_y
        if self.uniform_temperature:
            for heat in self.heat:
                np.multiply(flow.streamwise, heat.values, out=heat.source)

        def carry(fields: Transported) -> None:
            transport(metrics, fields, flow.fluxes, self.eddy_viscosity, np.float32(step))

        list(self.each(carry, (self.momentum, *self.heat)))
        shortfall = 1 - self._project(step / float(BDF2), _RHIE_CHOW)
        if not (
            abs(shortfall) < 1 and clock.courant_rate * self.grid.cell_size < _IMPOSSIBLE_SPEED
        ):
            raise SolverError(f"the flow diverged at t = {clock.time:.3g}")
        clock.settled_force += _INTEGRAL * shortfall / step
        clock.force = clock.settled_force + _PROPORTIONAL * shortfall / step
        if self.grid.surface.may_drift:
            drift = self.cross_flow_rate()
            clock.settled_cross_force -= _INTEGRAL * drift / step
            clock.cross_force = clock.settled_cross_force - _PROPORTIONAL * drift / step
        clock.time, clock.steps = clock.time + step, clock.steps + 1
        clock.step = min(self._longest_step(clock.courant_rate), _STEP_GROWTH * step)

    def cross_flow_rate(self) -> float:
        """The mean flow across the plate, over that along it."""
        fluxes = self.flow.fluxes[:2, 1 : self.grid.shape[2] + 1]
        along_sides = (fluxes @ self.metrics.interior).sum(axis=1)
        return float(along_sides @ self._basis[:, 1]) / self._columns

    def heat_figures(self, number: int) -> Array:
        """Of one temperature, on the projected area: the heat held, T_bulk, and the wall's heat."""
        heat = self.heat[number]
        stored, carried, flow, gradient = heat_integrals(
            self.metrics, heat.values[0], self.flow.streamwise[0]
        )
        conducted = float(heat.molecular_diffusivity) * gradient
        return np.array([stored / self._columns, carried / flow, conducted / self._columns])

    def velocity(self) -> Array:
        """The Cartesian velocity, as [along, across, layer, xyz]."""
        parts = np.stack([to_cells(self.metrics, part) for part in self.flow.velocity], axis=-1)
        parts[..., :2] = parts[..., :2] @ self.grid.basis
        return parts

    def temperatures(self) -> list[Array]:
        """Each temperature above the wall's, as [along, across, layer]."""
        return [to_cells(self.metrics, heat.values[0]) for heat in self.heat]

    def state(self) -> dict[str, Any]:
        """All that the next steps depend on. The arrays are the stepper's own."""
        return self._arrays() | asdict(self.clock)

    def restore(self, state: Mapping[str, Any]) -> None:
        """Go back to a copy of an earlier `state`."""
        for name, array in self._arrays().items():
            array[:] = state[name]
        self.clock = Clock(
            **{name: np.asarray(state[name]).item() for name in asdict(self.clock) if name in state}
        )

    def _arrays(self) -> dict[str, Field]:
        state = self.flow._asdict() | {"eddy_viscosity": self.eddy_viscosity}
        state["velocity_history"] = self.momentum.history
        for number, heat in enumerate(self.heat):
            state |= {f"heat{number}": heat.values, f"heat{number}_history": heat.history}
        return state

    def _limit_step(self, diffusivity: float) -> None:
        """Keep the steps from now on stable, where the largest diffusivity has changed."""
        self._diffusion_rate = diffusivity * float(np.trace(self.metrics.tensor))
        self.clock.step = min(self.clock.step, self._longest_step(self.clock.courant_rate))

    def _longest_step(self, courant_rate: float) -> float:
        largest = _COURANT_WITH_EDDIES if self.subgrid else _LAMINAR_COURANT
        stability = courant_rate / largest + self._diffusion_rate / _DIFFUSION_NUMBER
        return self.step_scale / max(stability, self._bulk_courant_rate / _BULK_COURANT)

    def _courant_rate(self) -> float:
        return courant_rate(self.metrics, self.flow.fluxes, self.momentum.work[0])

    def _project(self, time_scale: float, rhie_chow: float) -> float:
        """Remove the velocity's divergence, and return the flow rate."""
        metrics, level, scale = self.metrics, self.pressure.levels[0], np.float32(time_scale)
        divergence(metrics, self.flow, level, scale, np.float32(rhie_chow), self.pressure.gain)
        self.pressure.cycle()
        return correct(metrics, self.flow, level, scale) / self._columns


def _transported(grid: Metrics, values: Field, source: Field, diffusivity: float) -> Transported:
    count = len(values)
    return Transported(
        values=values,
        history=new_fields(grid, count, 2),
        source=source,
        source_scale=np.zeros(count, np.float32),
        uniform_source=np.zeros(count, np.float32),
        molecular_diffusivity=np.float32(diffusivity),
        eddy_share=np.float32(1),
        upwind_share=np.float32(0),
        upper=new_fields(grid),
        cross=new_layers(grid, count, 3, 3),
        work=new_layers(grid, WORK_LAYERS),
    )
