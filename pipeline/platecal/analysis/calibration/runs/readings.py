"""The readings of a rig, one column an operating point, and their streams for the rater."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from platecal.analysis.calibration.headings import QUANTITIES
from platecal.analysis.calibration.rig import Rig
from platecal.correlations.entries.laws import Array
from platecal.exchangers.duty.duty import Duty
from platecal.exchangers.duty.overrides import with_arrays
from platecal.exchangers.duty.stream import SIDES, Stream
from platecal.exchangers.thermal.streams import Streams, prepare_streams
from platecal.fluids.fluid import ConstantFluid
from platecal.inputs.tables.reader import Table

# The other side of a one-sided fit: isothermal, and with no film resistance of its own.
_RESERVOIR = ConstantFluid(density=1e3, cp=4e8, viscosity=1e-3, conductivity=6e4)


@dataclass(frozen=True, kw_only=True)
class Readings:
    """Runs, or the samples of a log, in SI. Arrays of two rows hold the hot side and the cold.

    A missing reading is NaN.
    """

    source: str
    row_word: str
    # The place of each among all the runs, its name, and its (first) line in the file.
    index: NDArray[np.intp]
    label: NDArray[np.str_]
    line: NDArray[np.intp]
    arrangement: NDArray[np.str_]
    # In m³/s on a side that is `by_volume`, and otherwise in kg/s.
    flow: Array
    by_volume: tuple[bool, bool]
    inlet: Array
    outlet: Array
    dp: Array
    # The columns that are not readings, by heading: numbers, or else text.
    unused: dict[str, NDArray[Any]]

    @classmethod
    def of(cls, table: Table, headings: dict[str, str]) -> Self:
        """The rows of a table, unnamed and with no direction. `headings` are the readings'."""
        blank, unnamed = np.full(len(table), np.nan), np.full(len(table), "")

        def both_sides(quantity: str) -> Array:
            columns = (headings.get(f"{side} {quantity}", "") for side in SIDES)
            return np.array([table.numbers.get(each, blank) for each in columns])

        hot, cold = (table.units.get(headings.get(f"{side} flow", "")) == "m3/s" for side in SIDES)
        return cls(
            source=table.source,
            row_word=table.row_word,
            index=np.arange(len(table)),
            label=unnamed,
            line=np.array(table.lines),
            arrangement=unnamed,
            by_volume=(hot, cold),
            unused={},
            **{quantity: both_sides(quantity) for quantity in QUANTITIES},
        )

    def __len__(self) -> int:
        return len(self.index)

    @property
    def temperature_change(self) -> Array:
        """The fall of the hot stream and the rise of the cold one, in K."""
        return (self.outlet - self.inlet) * [[-1], [1]]

    def where(self, keep: NDArray[Any]) -> Self:
        """Select runs by a mask or by their positions."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        kept: dict[str, Any] = {
            name: value[..., keep]
            for name, value in values.items()
            if isinstance(value, np.ndarray)
        }
        return replace(self, **kept, unused={k: v[keep] for k, v in self.unused.items()})


def unit_streams(rig: Rig, inlets: Array, unknown_side: int | None) -> Streams:
    """Prepare the rig's streams at these inlet temperatures, each with a flow of 1 kg/s."""
    sides = {
        name: Stream(
            fluid=_RESERVOIR if side == unknown_side else own.fluid,
            fouling=own.fouling,
            inlet=inlets[side, 0],
            flow=1.0,
            **({"pressure": own.pressure} if own.has_pressure else {}),
        )
        for side, (name, own) in enumerate(zip(SIDES, (rig.hot, rig.cold), strict=True))
    }
    duty = Duty.model_validate({"exchanger": rig.exchanger, **sides})
    return prepare_streams(*with_arrays(duty, {"hot.inlet": inlets[0], "cold.inlet": inlets[1]}))


def heat_per_kg(streams: Streams, inlets: Array, outlets: Array) -> Array:
    """The heat in J/kg that the hot stream gives, and that the cold one takes."""
    sides = zip(streams.sides, inlets, outlets, strict=True)
    return np.array([replace(side, inlet=inlet).heat_per_kg(out) for side, inlet, out in sides])
