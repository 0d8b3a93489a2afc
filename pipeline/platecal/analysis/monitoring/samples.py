"""Read a plant's log, and leave out the rows from which no U can be found."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import NDArray

from platecal.analysis.calibration.rig import Rig
from platecal.analysis.calibration.runs.averaging import COLDEST, HOTTEST
from platecal.analysis.calibration.runs.reader import find_columns, read_columns
from platecal.analysis.calibration.runs.readings import Readings
from platecal.analysis.calibration.runs.saturation import at_saturation, with_saturated_readings
from platecal.core.errors import InputError, concerning
from platecal.core.notices import Notice, prefixed
from platecal.core.numerics import Numbers
from platecal.exchangers.duty.stream import SIDES
from platecal.fluids.fluid import ConstantFluid
from platecal.inputs.logs.dates import DateOrder, Timeline, read_timeline
from platecal.inputs.tables.reader import Table

if TYPE_CHECKING:
    from pandas import DataFrame

FEWEST_SAMPLES = 10
# Below this share of its high readings, a flow is of a stop; above its inverse, a meter's fault.
_LEAST_FLOW = 0.05
# A channel that nearly always moves is frozen once it has repeated itself so many times.
_FROZEN = 5


@dataclass(frozen=True)
class Samples:
    """The usable rows by rising time in s, and how many others were left out for each reason."""

    readings: Readings
    seconds: Numbers
    timeline: Timeline
    left_out: dict[str, int]
    warnings: list[str]

    def without(self, faults: dict[str, Numbers]) -> Self:
        """Leave out the rows that these masks mark. Each is counted under its first reason."""
        kept, left_out = np.ones(len(self.seconds), bool), dict(self.left_out)
        for reason, mask in faults.items():
            if count := int(np.sum(mask & kept)):
                left_out[reason] = left_out.get(reason, 0) + count
            kept &= ~mask
        if kept.sum() < FEWEST_SAMPLES:
            reasons = "".join(f"; {count:,} {reason}" for reason, count in left_out.items())
            raise InputError(
                f"{self.readings.source}: {kept.sum()} rows are usable, and {FEWEST_SAMPLES} are "
                f"needed{reasons}. Check which column is which, their units and the duty's fluids",
                "log",
            )
        rows = self.readings.where(kept)
        return replace(self, readings=rows, seconds=self.seconds[kept], left_out=left_out)


def read_samples(source: "str | Path | DataFrame", rig: Rig, order: DateOrder | None) -> Samples:
    """Read a CSV or xlsx file or a DataFrame, with `calibrate`'s headings and its `columns` map."""
    sheet, columns = find_columns(source, rig)
    wanted = {name: column for name, column in columns.items() if not name.endswith(("dp", "run"))}
    table = read_columns(sheet, wanted, lenient=True)
    headings = {name: column.heading for name, column in columns.items()}
    timeline = _timeline(table, headings.get("time"), order)
    rows = with_saturated_readings(rig, Readings.of(table, headings))
    by_time = np.argsort(timeline.seconds, kind="stable")
    samples = Samples(rows.where(by_time), timeline.seconds[by_time], timeline, {}, [])
    samples = samples.without(_faults(samples))
    rows, remarks = at_saturation(rig, samples.readings)
    samples = replace(
        samples, readings=rows, warnings=prefixed("", table.warnings, "log") + remarks
    )
    return samples.without(_impossibilities(rig, rows))


def _timeline(table: Table, chosen: str | None, order: DateOrder | None) -> Timeline:
    # The chosen column comes first, and may have one of clock times beside it.
    headings = sorted(table.unused, key=lambda heading: heading != chosen)
    with concerning(table.source, "log"):
        timeline = read_timeline({heading: table.unused[heading] for heading in headings}, order)
    if timeline is None or np.isnan(timeline.seconds).mean() > 0.5:
        raise InputError(
            f"{table.source} has no times; add a column of stamps such as 2025-03-31 14:00, or of "
            "numbers under a heading such as `time [h]`",
            "columns.time",
        )
    return timeline


def _faults(samples: Samples) -> dict[str, Numbers]:
    rows = samples.readings
    flows = rows.flow[np.isfinite(rows.flow).any(axis=1)]
    temperatures = np.vstack([rows.inlet, rows.outlet])
    channels = np.vstack([flows, temperatures])
    high = np.array(
        [[np.percentile(each[each > 0], 90) if np.any(each > 0) else 1] for each in flows]
    )
    high = high.reshape(-1, 1)
    stamped = np.vstack([samples.seconds, channels])
    repeats = np.ones(len(rows), bool)
    repeats[np.unique(np.nan_to_num(stamped), axis=1, return_index=True)[1]] = False
    stopped = np.any(flows < _LEAST_FLOW * high, axis=0) & np.all(flows > -high, axis=0)
    return {
        "have no readable time": np.isnan(samples.seconds),
        "repeat another row": repeats,
        "are of a stop": stopped,
        "lack a reading": np.isnan(channels).any(axis=0),
        "hold a reading that is out of range": np.any(
            (flows < 0) | (flows > high / _LEAST_FLOW), axis=0
        )
        | np.any((temperatures < COLDEST) | (temperatures > HOTTEST), axis=0),
        "hold a frozen reading": np.any([_is_frozen(each, ~stopped) for each in channels], axis=0),
    }


def _is_frozen(values: Numbers, running: NDArray[np.bool_]) -> Numbers:
    same = np.r_[False, np.diff(values) == 0]
    stretch = np.cumsum(~same)
    frozen = same & (np.bincount(stretch)[stretch] > _FROZEN)
    others = running & ~frozen
    # A coarse or a controlled reading repeats itself by rights, and a typed constant always does.
    moves = others.sum() > running.sum() / 2 and same[others].mean() < 0.1
    return frozen & moves


def _impossibilities(rig: Rig, rows: Readings) -> dict[str, Numbers]:
    (hot_in, cold_in), (hot_out, cold_out) = rows.inlet, rows.outlet
    noise = rig.sensors.least_difference
    change = rows.temperature_change[[side != rig.saturated_side for side in (0, 1)]]
    outside = np.zeros(len(rows), bool)
    for side, name in enumerate(SIDES):
        stream = getattr(rig, name)
        if side != rig.saturated_side and not isinstance(stream.fluid, ConstantFluid):
            with concerning(f"{rows.source}, {name} inlet", f"{name}.fluid"):
                limits = stream.fluid.limits(float(np.median(rows.inlet[side])), stream.pressure)
            ends = np.array([rows.inlet[side], rows.outlet[side]])
            outside |= np.any((ends < limits.coldest) | (ends > limits.hottest), axis=0)
    return {
        "show no heat passing from the hot stream to the cold": (change.max(axis=0) < noise)
        | (change.min(axis=0) < -noise),
        "have an outlet too near the other inlet to give U": (hot_out - cold_in < noise)
        | (hot_in - cold_out < noise),
        "are past boiling, freezing or the fluid's range; check `pressure`": outside,
    }


def left_out_warning(samples: Samples) -> list[str]:
    """Say how many rows were left out, and why."""
    if not (count := sum(samples.left_out.values())):
        return []
    reasons = "; ".join(f"{number:,} {reason}" for reason, number in samples.left_out.items())
    text = f"{count:,} of {count + len(samples.seconds):,} rows are left out: {reasons}"
    return [Notice("rows-left-out", text, "log")]
