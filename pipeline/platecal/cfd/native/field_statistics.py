"""The mean in time of a flow's fields, and the RMS of their fluctuations, by Welford's update."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from platecal.cfd.cell import Fields
from platecal.cfd.native.kernels.layout import Field
from platecal.cfd.native.metrics import new_fields, single, to_cells
from platecal.cfd.native.stepping import TimeStepper


class FieldStatistics:
    """Of the Cartesian velocity, the pressure and the temperatures of `stepper`."""

    def __init__(self, stepper: TimeStepper) -> None:
        self.stepper, self.weight = stepper, 0.0
        self._mean, self._squares = new_fields(stepper.metrics, 2, 4 + len(stepper.heat))
        self._basis = single(stepper.grid.basis)

    def add(self) -> None:
        """Add the present fields, weighted by the time step."""
        stepper, flow = self.stepper, self.stepper.flow
        along, across, upward = flow.velocity
        in_plan = [first * along + second * across for first, second in self._basis.T]
        # The solver holds the pressure at one cell, whose fluctuation would add to all the others.
        pressure = flow.pressure - flow.pressure[1:-1].mean()
        fields = [*in_plan, upward, pressure, *(heat.values[0] for heat in stepper.heat)]
        step = stepper.clock.step
        self.weight += step
        share = step / self.weight
        for values, mean, squares in zip(fields, self._mean, self._squares, strict=True):
            change = values - mean
            mean += np.float32(share) * change
            change *= change
            squares += np.float32(step * (1 - share)) * change

    def clear(self) -> None:
        """Forget all that was added."""
        self.weight = self._mean[...] = self._squares[...] = 0.0

    def fields(self) -> tuple[Fields, Fields]:
        """The mean and the RMS of `U`, `p` and `excess`. Both are empty if nothing was added."""
        if not self.weight:
            return {}, {}
        return self._by_name(self._mean), self._by_name(np.sqrt(self._squares / self.weight))

    def state(self) -> dict[str, Any]:
        """The sums so far. The arrays are this object's own."""
        return {"mean": self._mean, "squares": self._squares, "weight": self.weight}

    def restore(self, state: Mapping[str, Any]) -> None:
        """Go back to a copy of an earlier `state`."""
        self._mean[...], self._squares[...] = state["mean"], state["squares"]
        self.weight = float(state["weight"])

    def _by_name(self, fields: Field) -> Fields:
        cells = [to_cells(self.stepper.metrics, values) for values in fields]
        return {"U": np.stack(cells[:3], axis=-1), "p": cells[3], "excess": np.stack(cells[4:])}
