"""March one mesh in time until its flow is steady or its averages are known.

The temperature above the wall's is driven by a source in proportion to the streamwise velocity,
which stands for a wall temperature that falls along the flow. With a uniform wall temperature the
source is in proportion to the temperature too, and stands for its exponential decay. It is adjusted
to hold the bulk temperature at 1, as the body force holds the flow rate, so that no slow cooling is
waited for.
"""

import json
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from platecal.cfd.errors import SolverError
from platecal.cfd.mesh.grid import wall_faces
from platecal.cfd.native.field_statistics import FieldStatistics
from platecal.cfd.native.history import History, TimeSample
from platecal.cfd.native.kernels.layout import Field
from platecal.cfd.native.metrics import without_halo
from platecal.cfd.native.stepping import TimeStepper
from platecal.inputs.files import write_atomic
from platecal.plates.surface import Array

# The heat source is set at the start of each round of steps, and a sample has several rounds.
_ROUND_STEPS, _SAMPLE_ROUNDS = 8, 8
# The fields are added to their statistics after this many rounds.
_STATISTICS_ROUNDS = 2
# The share of the bulk temperature's error that one round makes good.
_BULK_GAIN = 0.1
# In mean speeds: a change in one step that single precision and the pressure's lag can make.
_ROUND_OFF = 1e-4
# In bulk temperatures.
_IMPOSSIBLE_TEMPERATURE = 10.0
# A divergence goes back to the start of its segment of samples.
_SEGMENT_SAMPLES = 4
_STEP_REDUCTION, _MAX_REDUCTIONS = 0.7, 4
CHECKPOINT_SECONDS = 20.0


class MarchingRun:
    """Runs `stepper` into `history`. It resumes from the file `checkpoint`, if that exists.

    `notes` lists the setbacks on the way, and `statistics` has the fields after the spin-up.
    """

    def __init__(self, stepper: TimeStepper, history: History, checkpoint: Path) -> None:
        self.stepper, self.history, self.checkpoint = stepper, history, checkpoint
        self.notes: list[str] = []
        self.statistics = FieldStatistics(stepper)
        self._statistics_from = np.inf
        self._step_scale = stepper.step_scale
        areas, distances = wall_faces(stepper.grid.nodes)
        self._shear_weights = areas / distances / areas.sum()

    def resume(self) -> bool:
        """Take up the checkpoint, and say whether there was a sound one."""
        try:
            with np.load(self.checkpoint) as stored:
                saved = json.loads(stored["run"].item())
                self._restore(stored)
        except (OSError, ValueError, KeyError, EOFError, BadZipFile):
            return False
        self.history.samples, self.notes = (
            [TimeSample(*row) for row in saved["samples"]],
            saved["notes"],
        )
        return True

    def run(self, report: Callable[[], None] = lambda: None) -> None:
        """March to the end, calling `report` at each checkpoint. Raises SolverError on failure."""
        history, stepper = self.history, self.stepper
        kept = {name: np.copy(value) for name, value in self._state().items()}
        saved_at = time.monotonic()
        while not (history.is_steady or history.is_averaged()):
            if history.never_settles():
                raise SolverError(f"the time average was still uncertain at t = {history.time:.0f}")
            stepper.step_scale = self._step_scale * _STEP_REDUCTION ** len(self.notes)
            if history.samples and not history.only_starts:
                self._statistics_from = history.planned_times()[0]
            try:
                history.samples += [self.sample() for _ in range(_SEGMENT_SAMPLES)]
            except SolverError as error:
                if len(self.notes) == _MAX_REDUCTIONS:
                    raise
                self.notes.append(f"{error}, and went on with a shorter step")
                self._restore(kept)
                continue
            for name, value in self._state().items():
                kept[name][...] = value
            if time.monotonic() - saved_at > CHECKPOINT_SECONDS:
                self.save()
                report()
                saved_at = time.monotonic()

    def save(self) -> None:
        """Write the checkpoint."""
        run = json.dumps({"samples": self.history.samples, "notes": self.notes})
        write_atomic(self.checkpoint, lambda file: np.savez(file, run=run, **self._state()))

    def _state(self) -> dict[str, Any]:
        return self.stepper.state() | self.statistics.state()

    def _restore(self, state: Mapping[str, Any]) -> None:
        self.statistics.restore(state)
        self.stepper.restore(state)

    def sample(self) -> TimeSample:
        """Take the steps of one sample. Raises SolverError if they diverge."""
        stepper, clock = self.stepper, self.stepper.clock
        start, before = clock.time, self._probes()
        figures = initial = self._heat_figures()
        impulse, integrals, supplied = 0.0, 0 * figures, 0 * figures[0]
        last_steps = []
        for number in range(_SAMPLE_ROUNDS):
            _, bulk, conducted = figures
            rate = min(_BULK_GAIN / (_ROUND_STEPS * clock.step), 1.0)
            sources, began = conducted + rate * (1 - bulk), clock.time
            scales = sources / bulk if stepper.uniform_temperature else sources
            for heat, scale in zip(stepper.heat, scales, strict=True):
                heat.source_scale[0] = scale
            for _ in range(_ROUND_STEPS):
                impulse += clock.force * clock.step
                stepper.advance()
                if -clock.steps % (_SAMPLE_ROUNDS * _ROUND_STEPS) < 3:
                    last_steps.append(self._probes())
            earlier, figures = figures, self._heat_figures()
            integrals += (earlier + figures) / 2 * (clock.time - began)
            if stepper.uniform_temperature:
                sources = scales * (earlier[1] + figures[1]) / 2
            supplied += sources * (clock.time - began)
            if number % _STATISTICS_ROUNDS == 0:
                self._add_to_statistics()
        self._require_stable(*last_steps)
        duration = clock.time - start
        return TimeSample(
            end=clock.time,
            force=impulse / duration,
            change=_rms(last_steps[-1] - before),
            shear=self._wall_shear(),
            bulk=(integrals[1] / duration).tolist(),
            conducted=(integrals[2] / duration).tolist(),
            released=((supplied + initial[0] - figures[0]) / duration).tolist(),
        )

    def _add_to_statistics(self) -> None:
        if self.stepper.clock.time >= self._statistics_from:
            self.statistics.add()
        elif self.statistics.weight:
            # The spin-up has been lengthened since.
            self.statistics.clear()

    def _require_stable(self, first: Field, second: Field, third: Field) -> None:
        """From the probes of three steps. An instability can level off, and pass for eddies."""
        stepper = self.stepper
        if _rms(third - second) > max(_rms(third - first), _ROUND_OFF):
            fault = "the flow oscillated from step to step"
        elif not all(abs(heat.values).max() < _IMPOSSIBLE_TEMPERATURE for heat in stepper.heat):
            fault = "the temperature diverged"
        else:
            return
        raise SolverError(f"{fault} at t = {stepper.clock.time:.3g}")

    def _heat_figures(self) -> Array:
        return np.transpose([self.stepper.heat_figures(n) for n in range(len(self.stepper.heat))])

    def _probes(self) -> Field:
        """The streamwise velocity in a few layers."""
        metrics = self.stepper.metrics
        layers = [round(share * metrics.layers) for share in (0.25, 0.5, 0.75)]
        return without_halo(metrics, self.stepper.flow.streamwise[0, layers])

    def _wall_shear(self) -> float:
        stepper = self.stepper
        beside_walls = stepper.flow.velocity[:, [1, stepper.metrics.layers]]
        along, across, upward = np.moveaxis(without_halo(stepper.metrics, beside_walls), 1, -1)
        in_plan = np.stack([along, across], axis=-1) @ stepper.grid.basis
        speed = np.sqrt((in_plan**2).sum(axis=-1) + upward**2)
        return float(stepper.momentum.molecular_diffusivity * np.sum(speed * self._shear_weights))


def _rms(values: Field) -> float:
    return float(np.sqrt(np.mean(values**2)))
