"""Read a rig's runs from a table of steady runs, or from a logger's time series."""

import os
import re
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from platecal.analysis.calibration.headings import READINGS
from platecal.analysis.calibration.rig import Rig
from platecal.analysis.calibration.runs.averaging import COLDEST, RigLog, as_log
from platecal.analysis.calibration.runs.columns import (
    UNITS,
    RunsHeader,
    SourceColumn,
    header_probes,
)
from platecal.analysis.calibration.runs.directions import (
    direction_column,
    direction_named,
    read_directions,
)
from platecal.analysis.calibration.runs.readings import Readings
from platecal.analysis.calibration.runs.saturation import with_saturated_readings
from platecal.core.errors import InputError, quoted
from platecal.core.notices import Notice, prefixed
from platecal.exchangers.duty.stream import SIDES
from platecal.inputs.limits import check_limit
from platecal.inputs.logs.lvm import read_lvm
from platecal.inputs.logs.times import TimeColumn, as_numbers, find_time_column
from platecal.inputs.tables.frames import frame_sheet
from platecal.inputs.tables.header_row import choose_sheet
from platecal.inputs.tables.reader import Column, Table, read_table
from platecal.inputs.tables.sheets import Sheet

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_RUNS = 2000
_MAX_COLUMNS_NAMED = 30
_PRESSURE_DROP = re.compile(r"dp|Δp|delta.?p|drop", re.IGNORECASE)

_Columns = dict[str, SourceColumn]


@dataclass(frozen=True)
class RunTable:
    """The steady runs, the log that they are the means of if there is one, and the warnings."""

    runs: Readings
    log: RigLog | None
    warnings: list[str]


def read_runs(source: "str | Path | DataFrame", rig: Rig) -> RunTable:
    """Read a CSV, xlsx or LabVIEW file, or a DataFrame, and average it if it is a time series."""
    sheet, columns = find_columns(source, rig)
    # A log may have dropouts, but in a table of runs a cell that is no number is a slip.
    try:
        table, slip = read_columns(sheet, columns, lenient=False), None
    except InputError as error:
        table, slip = read_columns(sheet, columns, lenient=True), error
    if "arrangement" not in rig.columns and (heading := direction_column(table.unused)):
        columns["arrangement"] = SourceColumn(heading)
    time = _time_column(table, columns, rig)
    runs = with_saturated_readings(rig, _readings(table, columns, rig, time))
    _check_temperatures(runs, table, typical_only=True)
    log = None if rig.columns.get("time", "") is None else as_log(runs, time, rig.sensors)
    if log is not None:
        runs = log.runs(columns["run"].heading if "run" in columns else None)
    elif slip is not None:
        raise slip
    else:
        _check_temperatures(runs, table, typical_only=False)
    cure = "average each steady period into one run, or add a time column"
    check_limit(len(runs), MAX_RUNS, "runs", place=table.source, cure=cure)
    if np.isnan(runs.flow).all() and not any(rig.has_flow):
        raise InputError(
            f"{runs.source} has no flow. Head a column like `hot flow [L/min]`, or add "
            "`columns: {hot flow: HEADING}` or a constant `flow` to the rig file",
            "columns",
        )
    warnings = prefixed("", table.warnings, "runs")
    warnings += (log.warnings if log else []) + _unused(runs)
    return RunTable(runs, log, warnings + _direction_warnings(sheet, runs, columns, rig))


def open_runs(source: "str | Path | DataFrame", rig: Rig) -> Sheet:
    """Find the sheet and the delimiter that give the rig's columns."""
    if not isinstance(source, str | os.PathLike):
        return frame_sheet(source)
    return read_lvm(Path(source)) or choose_sheet(Path(source), header_probes(rig.columns))


def find_columns(source: "str | Path | DataFrame", rig: Rig) -> tuple[Sheet, _Columns]:
    """Open the runs, and find the column of each reading."""
    sheet, mapped = open_runs(source, rig), dict(rig.columns)
    if rig.saturated_side is not None:
        mapped[f"{SIDES[rig.saturated_side]} flow"] = None
    return sheet, RunsHeader.of(sheet, mapped).assign(mapped, rig.required_columns)


def read_columns(sheet: Sheet, columns: _Columns, *, lenient: bool) -> Table:
    """Read the readings in SI. If `lenient`, a cell that is no number is NaN."""
    wanted = [
        Column(
            column.heading,
            unit=UNITS[name.split()[1]],
            default_unit=column.unit,
            required=name.endswith("let"),
            lenient=lenient,
        )
        for name, column in columns.items()
        if name in READINGS
    ]
    if "run" in columns:
        wanted.append(Column(columns["run"].heading, text=True, required=False))
    return read_table(replace(sheet, warnings=list(sheet.warnings)), wanted)


def _time_column(table: Table, columns: _Columns, rig: Rig) -> TimeColumn | None:
    if "time" not in rig.columns:
        headed = {
            f"{heading} [{unit}]" if (unit := table.unused_units.get(heading)) else heading: heading
            for heading in table.unused
        }
    elif "time" in columns:
        heading, unit = columns["time"]
        own = re.search(r"[\[(](.*)[\])]$", heading)
        unit = unit or (own[1] if own else table.unused_units.get(heading, ""))
        headed = {f"time [{unit}]" if unit else "time": heading}
    else:
        return None
    time = find_time_column({key: table.unused.get(h, []) for key, h in headed.items()})
    if time is None and "time" in columns:
        raise InputError(
            f"{table.source}: {quoted(columns['time'].heading)} holds no times; they are clock "
            "times, date stamps, or numbers with a unit such as `[s]`",
            "columns.time",
        )
    return time and replace(time, heading=headed[time.heading])


def _readings(table: Table, columns: _Columns, rig: Rig, time: TimeColumn | None) -> Readings:
    headings = {name: column.heading for name, column in columns.items()}
    used, arrangement = headings.get("arrangement"), [str(rig.pack.arrangement)] * len(table)
    if used is not None:
        arrangement = read_directions(used, table.unused.get(used, [""]), table.place)
    names = table.texts.get(headings.get("run", ""), [""] * len(table))
    labels = (" ".join(filter(str.isprintable, name.split())) for name in names)
    return replace(
        Readings.of(table, headings),
        label=np.array([label or str(row) for row, label in enumerate(labels, 1)]),
        arrangement=np.array(arrangement),
        unused={
            heading: time.elapsed if time and heading == time.heading else _values(table, heading)
            for heading in table.unused
            if heading != used
        },
    )


def _values(table: Table, heading: str) -> NDArray[Any]:
    """An unused column as numbers if nearly all of it is, and otherwise as text."""
    numbers = as_numbers(cells := table.unused[heading])
    is_numeric = np.isfinite(numbers).sum() >= 0.9 * sum(cell != "" for cell in cells)
    return numbers if is_numeric else np.array([str(cell) for cell in cells], dtype=object)


def _check_temperatures(rows: Readings, table: Table, *, typical_only: bool) -> None:
    """Refuse Celsius headed as kelvin. In a log, a few such readings are dropouts."""
    for name, values in (("inlet", rows.inlet), ("outlet", rows.outlet)):
        for side, index in np.argwhere(values < COLDEST):
            if not typical_only or np.mean(values[side] < COLDEST) > 0.9:
                raise InputError(
                    f"{table.place(index)}: {SIDES[side]} {name} is {values[side, index]:g} K, "
                    "which is colder than any plate rig; check the unit in its heading",
                    f"columns.{SIDES[side]} {name}",
                )
            break


def _unused(runs: Readings) -> list[str]:
    drops = [heading for heading in runs.unused if _PRESSURE_DROP.search(heading)]
    others = [quoted(heading) for heading in runs.unused if heading not in drops]
    if (more := len(others) - _MAX_COLUMNS_NAMED) > 0:
        others[_MAX_COLUMNS_NAMED:] = [f"and {more} more"]
    texts = [
        f"the column {heading!r} is not read; a pressure drop is headed like `hot dp [kPa]`"
        for heading in drops
    ]
    texts += [f"columns not used: {', '.join(others)}"] * bool(others)
    return [Notice("unused-column", text, "columns") for text in texts]


def _direction_warnings(sheet: Sheet, runs: Readings, columns: _Columns, rig: Rig) -> list[str]:
    """Warn where a title, a sheet's name or a constant column contradicts the rig file."""
    own, key = rig.pack.arrangement, "exchanger.arrangement"
    if "arrangement" in rig.columns or np.any(runs.arrangement != runs.arrangement[0]):
        return []
    if "arrangement" in columns:
        text = (
            f"the runs are rated as {runs.arrangement[0]} flow, as the column "
            f"{quoted(columns['arrangement'].heading)} says, and not as the rig file's {own}"
        )
        return [] if runs.arrangement[0] == own else [Notice("direction", text, key)]
    names = re.findall(r"sheet '(.*)'$", sheet.label) or [Path(sheet.label).stem]
    above = takewhile(lambda row: row[0] < runs.line.min(), sheet.rows)
    titles = names + [str(cell) for _, cells in above for cell in cells]
    for title in (title for title in titles if direction_named(title) not in (None, own)):
        text = (
            f"{sheet.label} says {quoted(title)}, but the runs are rated as {own} flow; set "
            "`arrangement` under `exchanger` in the rig file"
        )
        return [Notice("direction", text, key)]
    return []
