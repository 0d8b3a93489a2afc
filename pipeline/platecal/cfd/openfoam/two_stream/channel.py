"""The steady flow through one channel, from inlet to outlet. The gap and the velocity are both 1.

With constant properties the flow does not feel the heat, so simpleFoam solves it alone.
"""

import shutil
from pathlib import Path
from typing import Any

import numpy as np
from foamlib import FoamFieldFile

from platecal.cfd.errors import SolverError
from platecal.cfd.measure import diameter, viscosity
from platecal.cfd.openfoam.cell.flow import (
    FIELD_NAMES,
    TURBULENCE,
    WALL_CONDITIONS,
    SteadyFlow,
    write_numerics,
)
from platecal.cfd.openfoam.cell.parallel import run_solver
from platecal.cfd.openfoam.cell.steady import FIRST_STEPS, SMALL_AMPLITUDE, TOLERANCE, Unsteady
from platecal.cfd.openfoam.dictionaries import (
    new_case,
    read_field,
    times,
    write_control,
    write_dictionary,
    write_field,
)
from platecal.cfd.openfoam.two_stream.ends import end_conditions, inlet_areas
from platecal.cfd.openfoam.two_stream.meshes import part_conditions
from platecal.cfd.openfoam.two_stream.stack import Side, Stack, along_x
from platecal.cfd.openfoam.two_stream.start import InitialFields, fallback_settings
from platecal.cfd.records import Record
from platecal.cfd.statistics import spread
from platecal.inputs.files import write_atomic
from platecal.plates.surface import Array

MAX_STEPS = 3000
_STEPS_A_SAMPLE = 10
_LEAST_SAMPLES = 3
_CYCLE_JUDGED_FROM = 300


class Progress(Record):
    """All that a stopped solve needs, beside the fields of its last step."""

    attempt: int
    step: int = 0
    friction: tuple[float, ...] = ()
    notes: tuple[str, ...] = ()


def read_patch(path: Path, patch: str, shape: tuple[int, ...]) -> Array:
    """Read a scalar field's values on one patch, as an array of `shape`."""
    values = np.asarray(FoamFieldFile(path)["boundaryField", patch, "value"], dtype=float)
    return np.broadcast_to(values, int(np.prod(shape))).reshape(shape)


class ChannelFlow(SteadyFlow):
    """A simpleFoam case that goes on from its last write, and falls back to safer settings."""

    def __init__(
        self,
        case: Path,
        mesh: Path,
        stack: Stack,
        side: Side,
        re: float,
        start: InitialFields,
        ranks: int,
    ) -> None:
        self.case, self.mesh, self.stack, self.side = case, mesh, stack, side
        self.grid, self.re, self.model = stack.channels[side], re, start.cell.model
        self.start, self.ranks = start, ranks
        self.oscillating = False
        if (saved := case / "progress.json").exists():
            self.progress = Progress.model_validate_json(saved.read_bytes())
            self._go_on_from(self.progress)
        else:
            self._begin(Progress(attempt=start.cell.attempt))

    @property
    def outflow(self) -> Array:
        """The flux through each face of the outlet, which is negative in a backflow."""
        return read_patch(self.latest / "phi", "outlet", self.grid.shape[1:])

    @property
    def recent(self) -> Array:
        """Darcy's f over the last quarter of all steps."""
        return self.friction[-max(_LEAST_SAMPLES + 1, len(self.friction) // 4) :]

    @property
    def notes(self) -> tuple[str, ...]:
        """The failed attempts, or the fallback settings that were used."""
        attempt = self.progress.attempt
        safer = (f"solved with the safer settings of attempt {attempt + 1}",) if attempt else ()
        return self.progress.notes or safer

    def converge(self, tolerance: float) -> None:
        """Run the solver at least once, until the pressure drop is steady or oscillates little."""
        while True:
            try:
                self._advance_once()
                if self._has_converged(tolerance):
                    return
            except SolverError as error:
                attempt = self.progress.attempt + 1
                if attempt == len(fallback_settings(self.grid)):
                    raise SolverError(f"{self.side} side: {error}") from None
                notes = (*self.progress.notes, f"attempt {attempt}: {error}")
                self._begin(Progress(attempt=attempt, notes=notes))

    def _has_converged(self, tolerance: float) -> bool:
        self.oscillating = False
        if len(self.friction) > _LEAST_SAMPLES and spread(self.recent) < tolerance:
            return True
        if self.step >= _CYCLE_JUDGED_FROM:
            third = len(self.friction) // 3
            earlier, later = self.friction[-2 * third : -third], self.friction[-third:]
            amplitude, drift = spread(later), abs(earlier.mean() / later.mean() - 1)
            if amplitude < SMALL_AMPLITUDE and drift < max(TOLERANCE, amplitude / 4):
                self.oscillating = True
                return True
            lasting = (
                amplitude > max(SMALL_AMPLITUDE, 0.6 * spread(earlier)) and drift < amplitude / 4
            )
            if lasting and self.step >= 2 * _CYCLE_JUDGED_FROM:
                raise Unsteady(f"the pressure drop keeps oscillating by {amplitude:.1%}")
        if self.step >= MAX_STEPS:
            raise Unsteady(f"the pressure drop had not converged after {self.step} steps")
        return False

    def _advance_once(self) -> None:
        first = self.step == 0 and (self.progress.notes or self.start.cell.f_darcy is None)
        numerics = FIRST_STEPS if first else fallback_settings(self.grid)[self.progress.attempt]
        write_numerics(self.case, self.grid, self.model, numerics)
        samples = max(_LEAST_SAMPLES, len(self.friction) // 8)
        end = self.step + samples * _STEPS_A_SAMPLE
        write_control(self.case, start=self.step, end=end, writeInterval=_STEPS_A_SAMPLE)
        run_solver(self.case, "simpleFoam", self.grid, self.ranks)
        friction = [self._friction(step) for step in times(self.case)[1:]]
        if not abs(friction[-1]) < 1e5 * (1 + 1 / self.re):
            raise SolverError("simpleFoam diverged")
        update = {"step": end, "friction": (*self.progress.friction, *friction)}
        self._go_on_from(self.progress.model_copy(update=update))

    def _friction(self, step: int) -> float:
        """From the mean static pressure at the inlet. The outlet's mean is 0."""
        pressure = along_x(read_field(self.case / str(step) / "p", self.grid.shape), self.side)
        drop = np.average(pressure[0], weights=inlet_areas(self.grid))
        return float(2 * drop * diameter(self.grid) / self.grid.length)

    def _go_on_from(self, progress: Progress) -> None:
        write_atomic(self.case / "progress.json", progress.model_dump_json())
        self.progress, self.step = progress, progress.step
        self.friction = np.array(progress.friction)
        # Later steps are those of a stopped run, and may be cut short.
        for step in times(self.case):
            if step != self.step:
                shutil.rmtree(self.case / str(step))

    def _begin(self, progress: Progress) -> None:
        (self.case / "progress.json").unlink(missing_ok=True)
        new_case(self.case, self.mesh)
        transport = {"transportModel": "Newtonian", "nu": viscosity(self.grid, self.re)}
        write_dictionary(self.case / "constant" / "transportProperties", transport)
        turbulence: Any = TURBULENCE[self.model]
        write_dictionary(self.case / "constant" / "turbulenceProperties", turbulence)
        ends = end_conditions(self.grid, self.side, self.start)
        for name in FIELD_NAMES[self.model]:
            wall = WALL_CONDITIONS[name]
            patches = part_conditions(self.stack, self.side, lower=wall, upper=wall, **ends[name])
            write_field(self.case / "0" / name, self.start.fields[name], patches)
        self._go_on_from(progress)
