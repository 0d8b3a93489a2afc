"""The time column of a log: elapsed numbers, clock times or date stamps."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from platecal.core.errors import InputError
from platecal.inputs.units.quantities import convert

Floats = NDArray[np.float64]

DAY = 86400.0
_HEADING = re.compile(
    r"(?i)\W*(?:(?:elapsed|relative|rel|run|test|scan|sample|log|date|epoch|unix)[\W_]*)?"
    r"(?:time[\W_]*stamp|time|elapsed|epoch|zeit|temps|tiempo|t(?![^\W_])|(?=sec|min|hour))"
    r"(?:[\W_]*elapsed)?(?:[\W_]+(?:in )?([^\W\d_]*)|(sec\w*|min\w*|hours?))?\W*"
)
_CLOCK = re.compile(r"(?i)(?<![\d:+])(\d{1,3}):(\d\d)(?::(\d\d))?(?:[.,:](\d+))?\s*([ap]\.?m)?")
_SECONDS_IN = {"ms": 1e-3, "msec": 1e-3, "secs": 1.0, "seconds": 1.0, "mins": 60.0, "minutes": 60.0}
_SECONDS_IN |= {"hrs": 3600.0, "hours": 3600.0, "days": DAY}


@dataclass(frozen=True)
class TimeColumn:
    """Each row's time since the earliest, in s if `in_seconds` and else in the file's own unit."""

    heading: str
    elapsed: Floats
    in_seconds: bool

    @property
    def interval(self) -> float | None:
        """The usual time between samples in s, where it is known."""
        steps = np.abs(np.diff(self.elapsed))
        if not self.in_seconds or not steps.any():
            return None
        # Stamps that are coarser than the sampling repeat, so their median step is zero.
        return float(np.median(steps) or np.mean(steps))


def find_time_column(columns: Mapping[str, Sequence[str | float]]) -> TimeColumn | None:
    """Find the column that holds clock times, or that is headed as a time and holds numbers.

    Examples
    --------
    >>> find_time_column({"Uhrzeit": ["23:59:50", "00:00:00", "00:00:10"]}).elapsed
    array([ 0., 10., 20.])
    >>> find_time_column({"t [min]": ["0", "0,5", "1"]}).interval
    30.0
    """
    found = []
    for heading, cells in columns.items():
        column = _clock_times(heading, cells) or _elapsed_times(heading, cells)
        if column is not None and np.ptp(column.elapsed) > 0:
            found.append(column)
    # A column of dates changes less often than the one of times beside it.
    return max(found, key=lambda c: (c.in_seconds, len(np.unique(c.elapsed))), default=None)


def as_numbers(cells: Sequence[str | float]) -> Floats:
    """Read cells as plain numbers with either decimal mark, giving NaN for any other text."""

    def number(cell: str | float) -> float:
        try:
            return float(cell.replace(",", ".")) if isinstance(cell, str) else cell
        except ValueError:
            return np.nan

    values = np.array([number(cell) for cell in cells], float)
    return np.where(np.isfinite(values), values, np.nan)


def seconds_of_day(text: str) -> float:
    """Read a clock time such as `14:30` or `2:30:05 PM`, giving NaN if the text holds none."""
    clock = _CLOCK.search(text)
    return _clock_seconds(clock, by_minutes=False) if clock else np.nan


def _clock_times(heading: str, cells: Sequence[str | float]) -> TimeColumn | None:
    probe = cells[:: max(len(cells) // 20, 1)]
    if sum(isinstance(c, str) and bool(_CLOCK.search(c)) for c in probe) <= len(probe) / 2:
        return None
    stamps = np.array([_iso_seconds(str(cell)) for cell in cells])
    if np.isfinite(stamps).mean() > 0.9:
        return _column(heading, stamps, in_seconds=True)
    # Only the time of day is read, so the order of day and month does not matter.
    clocks = [_CLOCK.search(str(cell)) for cell in cells]
    short = [clock for clock in clocks if clock and clock[3] is None]
    by_minutes = bool(re.search(r"(?i)(?<!:)\b(mm|min):s", heading)) or any(
        clock[4] or int(clock[1]) > 24 for clock in short
    )
    seconds = np.array([_clock_seconds(c, by_minutes) if c else np.nan for c in clocks])
    known = np.isfinite(seconds)
    seconds[known] = np.unwrap(seconds[known], period=DAY)
    return _column(heading, seconds, in_seconds=True)


def _iso_seconds(text: str) -> float:
    try:
        stamp = datetime.fromisoformat(text)
    except ValueError:
        return np.nan
    return (stamp - datetime(2000, 1, 1, tzinfo=stamp.tzinfo)).total_seconds()


def _clock_seconds(clock: re.Match[str], by_minutes: bool) -> float:
    first, second, fraction = int(clock[1]), int(clock[2]), float(f"0.{clock[4] or 0}")
    if clock[3] is None and by_minutes:
        return 60 * first + second + fraction
    if clock[5]:
        first = first % 12 + 12 * (clock[5][0].lower() == "p")
    return 3600 * first + 60 * second + int(clock[3] or 0) + fraction


def _elapsed_times(heading: str, cells: Sequence[str | float]) -> TimeColumn | None:
    named = _HEADING.fullmatch(heading)
    if named is None:
        return None
    values, unit = as_numbers(cells), named[1] or named[2]
    if np.isfinite(values).mean() <= 0.5:
        return None
    factor = _seconds_in(unit) if unit else _seconds_by_size(values)
    rises = np.mean(np.diff(values[np.isfinite(values)]) >= 0) if len(values) > 1 else 1
    # `T [K]` is a temperature, and times that go up and down are a stopwatch's.
    if (unit and factor is None) or 0.3 < rises < 0.7:
        return None
    return _column(heading, values * (factor or 1), in_seconds=factor is not None)


def _seconds_in(unit: str) -> float | None:
    try:
        return _SECONDS_IN.get(unit.lower()) or convert(1.0, unit, "s")
    except InputError:
        return None


def _seconds_by_size(values: Floats) -> float | None:
    """Unix time in s or ms, and a spreadsheet's count of days, are known by their size."""
    least, extent = np.nanmin(values), np.nanmax(values) - np.nanmin(values)
    if 30_000 < least < 70_000 and extent < 30:
        return DAY
    return 1e-3 if least > 5e11 else 1.0 if least > 5e8 else None


def _column(heading: str, times: Floats, *, in_seconds: bool) -> TimeColumn:
    """Fill in missing times, and carry on where the clock restarts, as between joined files."""
    index, known = np.arange(len(times)), np.isfinite(times)
    steps = np.diff(np.interp(index, index[known], times[known]))
    usual = np.median(steps[steps != 0]) if steps.any() else 0.0
    elapsed = np.r_[0, np.cumsum(np.where(steps * usual < 0, usual, steps))]
    return TimeColumn(heading, elapsed - elapsed.min(), in_seconds)
