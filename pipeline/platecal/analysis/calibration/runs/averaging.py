"""Tell a log from a table of runs, and average each of its steady periods into one run."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from platecal.analysis.calibration.rig import Sensors
from platecal.analysis.calibration.runs.detection import AveragedPeriod, Detection, RigSignals
from platecal.analysis.calibration.runs.readings import Readings
from platecal.core.errors import InputError
from platecal.core.notices import Notice
from platecal.core.quantities import kelvins
from platecal.correlations.entries.laws import Array
from platecal.inputs.logs.steady_state import MIN_SAMPLES
from platecal.inputs.logs.times import TimeColumn

# Nobody writes down steady runs this often, in s, or this many with their times.
_LOGGING_INTERVAL, _LONGEST_SHEET = 30.0, 100
# Fewer rows than this are runs and their repeats, unless they have times and steady periods.
_SHORTEST_SURE_LOG = 50
# Outside this range in K, a reading is a logger's code for a broken sensor.
COLDEST, HOTTEST = 150.0, 1000.0
# Below this share of its high readings, a flow meter shows a stopped pump or a dropout.
_LEAST_FLOW = 0.01
# Where a smaller share of the rows is complete, the channels were logged in turn.
_MIN_COMPLETE = 0.05
_MIN_BRIDGED = 20


@dataclass(frozen=True)
class RigLog:
    """A logger's samples, and which of them each run is the mean of."""

    samples: Readings
    time: TimeColumn | None
    periods: list[AveragedPeriod]
    warnings: list[str]

    @property
    def seconds(self) -> Array | None:
        """Each sample's time since the first in s, where the file gives it."""
        return self.time.elapsed if self.time and self.time.in_seconds else None

    def runs(self, names: str | None) -> Readings:
        """The mean of each steady period. `names` heads the log's own, unused names for them."""
        samples, periods = self.samples, [period.samples for period in self.periods]
        runs = samples.where(np.array([rows[0] for rows in periods]))

        def means(values: Array) -> Array:
            return np.transpose([values[:, rows].mean(axis=1) for rows in periods])

        def typical(values: NDArray[Any]) -> NDArray[Any]:
            return np.array([_typical(values[rows]) for rows in periods])

        clock = self.time.heading if self.time else None
        unused = {name: typical(values) for name, values in samples.unused.items() if name != clock}
        return replace(
            runs,
            index=np.arange(len(runs)),
            label=np.arange(1, len(runs) + 1).astype(str),
            flow=means(samples.flow),
            inlet=means(samples.inlet),
            outlet=means(samples.outlet)
            + np.transpose([period.settling for period in self.periods]),
            dp=np.array([typical(side) for side in samples.dp]),
            unused=unused | ({names: runs.label} if names else {}),
        )


def as_log(rows: Readings, time: TimeColumn | None, sensors: Sensors) -> RigLog | None:
    """Find the steady periods if the rows are a time series, or return None if they are runs."""
    if len(rows) < (2 * MIN_SAMPLES if time else _SHORTEST_SURE_LOG):
        return None
    if time and time.elapsed[0] > time.elapsed[-1]:
        rows = rows.where(np.arange(len(rows))[::-1])
        time = replace(time, elapsed=time.elapsed[::-1])
    rows, interval = _without_dropouts(rows), time.interval if time else None
    signals = RigSignals(rows, sensors, interval)
    is_long, is_fast = len(rows) > _LONGEST_SHEET, (interval or np.inf) <= _LOGGING_INTERVAL
    if not ((is_long and is_fast) or signals.is_continuous()):
        return None
    found = signals.detect()
    is_logged = time and (is_long or (is_fast and len(rows) >= _SHORTEST_SURE_LOG))
    if not is_logged and found.kept < len(rows) / 5:
        return None
    if not found.periods:
        raise InputError(
            f"{rows.source}: no steady period was found in its {len(rows):,} samples. Hold each "
            "set point until the outlets level off. If the rig is noisy, raise `sensors` in the "
            "rig file; if each row is a steady run, add `columns: {time: none}` there",
            "runs",
        )
    return RigLog(
        rows, time, found.periods, _warnings(rows, found, int(np.sum(~signals.is_complete)))
    )


def _warnings(rows: Readings, found: Detection, incomplete: int) -> list[str]:
    count = len(found.periods)
    text = (
        f"{rows.source} is a time series: {found.kept:,} of its {len(rows):,} samples are steady, "
        f"and are averaged into {count} run{'s' * (count > 1)}; --plot shows which"
    )
    warnings: list[str] = [Notice("time-series", text, "runs")]
    if incomplete:
        text = f"samples that lack a reading, a flow or a temperature difference: {incomplete:,}"
        warnings.append(Notice("incomplete-samples", text, "runs"))
    if found.widening > 1:
        text = f"the log is steady only within {found.widening:g} times `sensors`"
        warnings.append(Notice("noisy-log", text, "sensors"))
    numbered = list(enumerate(found.periods, 1))
    if drifting := ", ".join(str(number) for number, period in numbered if period.drifts):
        text = f"the readings drift during run {drifting}; check them with --plot"
        warnings.append(Notice("drift", text, "runs"))
    if early := ", ".join(str(number) for number, period in numbered if period.settling.any()):
        most = max(np.abs(period.settling).max() for period in found.periods)
        text = (
            f"the outlets had not quite settled in run {early}, and are extrapolated by up to "
            "{most}; hold each set point longer"
        )
        warnings.append(Notice("still-settling", text, "runs", most=kelvins(most)))
    for samples in found.unsettled:
        first, last = sorted(rows.line[samples[[0, -1]]])
        text = (
            f"{rows.row_word}s {first} to {last} have steady flows, but the temperatures never "
            "settle; they are not used"
        )
        warnings.append(Notice("never-settles", text, "runs"))
    return warnings


def _typical(values: NDArray[Any]) -> Any:
    """The commonest text, or a mean of the numbers that spikes cannot move."""
    if values.dtype.kind != "f":
        return Counter(values.tolist()).most_common(1)[0][0]
    known = values[np.isfinite(values)]
    cut = len(known) // 5
    return np.sort(known)[cut : len(known) - cut].mean() if len(known) else np.nan


def _without_dropouts(rows: Readings) -> Readings:
    """Make NaN of codes such as -9999 and 9.9E37, and align channels that seldom share a row."""
    flow, temperatures = rows.flow.copy(), np.vstack([rows.inlet, rows.outlet])
    for side in flow:
        if (side > 0).any():
            high = np.percentile(side[side > 0], 75)
            side[(side < _LEAST_FLOW * high) | (side > high / _LEAST_FLOW)] = np.nan
    temperatures[(temperatures < COLDEST) | (temperatures > HOTTEST)] = np.nan
    channels = np.vstack([flow, temperatures])
    known = np.isfinite(channels)
    logged = np.flatnonzero(known.sum(axis=1) >= _MIN_BRIDGED)
    if known[logged].all(axis=0).mean() < _MIN_COMPLETE:
        for channel in logged:
            channels[channel] = _bridged(channels[channel])
    return replace(rows, flow=channels[:2], inlet=channels[2:4], outlet=channels[4:])


def _bridged(values: Array) -> Array:
    """Interpolate a channel between its readings, except across gaps longer than its usual one."""
    index, known = np.arange(len(values)), np.flatnonzero(np.isfinite(values))
    gaps = np.diff(known, prepend=-len(values), append=2 * len(values))
    is_usual = gaps[np.searchsorted(known, index)] <= 2 * np.median(gaps)
    return np.where(is_usual, np.interp(index, known, values[known]), values)
