"""The dates of a plant's log, as historians and spreadsheets write them."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Literal

import numpy as np

from platecal.core.errors import InputError, quoted
from platecal.inputs.logs.times import (
    DAY,
    Floats,
    as_numbers,
    find_time_column,
    seconds_of_day,
)

DateOrder = Literal["day-first", "month-first"]
Cells = Sequence[str | float]

_EPOCH = datetime(1970, 1, 1)
_SPREADSHEET_EPOCH = (datetime(1899, 12, 30) - _EPOCH).total_seconds()
_MONTHS = "jan feb mar|mär|mrz apr may|mai jun jul aug sep oct|okt nov dec|dez"
_MONTH_NUMBERS = {
    name: n for n, names in enumerate(_MONTHS.split(), 1) for name in names.split("|")
}
_DATE = re.compile(
    r"(?<![\w:.+-])(\d{1,4}|[^\W\d]{3,9})([-/. ]+)(\d{1,2}|[^\W\d]{3,9})"
    r"[-/., ]+(\d{4}|\d{1,2})(?![\d:])"
)
_ZONE = re.compile(
    r"(?i):\d\d(?:[.,]\d+)? ?(?:[ap]m )?(?:(?:z|utc|gmt)|(?:utc|gmt)?([+-])(\d\d):?(\d\d)?)$"
)
_DATE_HEADING = re.compile(r"(?i)date|time|datum|zeit|epoch|fecha")


@dataclass(frozen=True)
class Timeline:
    """Each row's time in s, or NaN: since 1970 if it `has_dates`, and else since the first row.

    Stamps that name their time zone are taken to UTC.
    """

    seconds: Floats
    has_dates: bool = True
    is_utc: bool = False

    def moment(self, seconds: float) -> datetime | float:
        """A time as a date, or as it is if the log has no dates."""
        if not self.has_dates:
            return seconds
        moment = _EPOCH + timedelta(seconds=round(seconds, 3))
        return moment.replace(tzinfo=UTC) if self.is_utc else moment


def read_timeline(columns: Mapping[str, Cells], order: DateOrder | None = None) -> Timeline | None:
    """Find the dates, in one column or beside one of clock times; or else elapsed times.

    Raises InputError if `03/04/2025` could be either month, and `order` does not say which.

    Examples
    --------
    >>> times = read_timeline({"Date": ["31-Jan-25", "01-Feb-25"], "Time": ["11:00 PM", "0:30"]})
    >>> str(times.moment(times.seconds[1]))
    '2025-02-01 00:30:00'
    """
    for heading, cells in columns.items():
        probe = [str(cell) for cell in cells[:: max(len(cells) // 20, 1)] if cell != ""]
        if sum(bool(_DATE.search(cell)) for cell in probe) > len(probe) / 2:
            others = (each for name, each in columns.items() if name != heading)
            return _stamped(heading, [str(cell).strip() for cell in cells], [*others], order)
    for heading, cells in columns.items():
        values = as_numbers(cells)
        if _DATE_HEADING.search(heading) and np.isfinite(values).mean() > 0.5:
            # A spreadsheet's count of days, and Unix time in s or ms, are known by their size.
            least, most = np.nanmin(values), np.nanmax(values)
            if 30_000 < least <= most < 70_000 and "[" not in heading:
                return Timeline(np.round(values * DAY) + _SPREADSHEET_EPOCH)
            if 5e8 < least <= most < 5e9 or 5e11 < least <= most < 5e12:
                return Timeline(values / (1 if most < 5e9 else 1e3), is_utc=True)
    elapsed = find_time_column(columns)
    return Timeline(elapsed.elapsed, has_dates=False) if elapsed and elapsed.in_seconds else None


def read_date(text: str) -> float:
    """The seconds since 1970 of a date that is typed as 2025-03-31, with or without a time."""
    try:
        stamp = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"cannot read {quoted(text)} as a date; write it as 2025-03-31") from None
    return stamp.timestamp() if stamp.tzinfo else (stamp - _EPOCH).total_seconds()


def _stamped(
    heading: str, cells: list[str], others: list[Cells], order: DateOrder | None
) -> Timeline:
    dates = [_DATE.search(cell) for cell in cells]
    clocks = [
        (cell[date.end() :].lstrip("T") or cell[: date.start()]) if date else ""
        for cell, date in zip(cells, dates, strict=True)
    ]
    within = np.array([seconds_of_day(clock) for clock in clocks])
    for other in [] if np.any(within > 0) else others:
        beside = np.array([seconds_of_day(str(cell)) for cell in other])
        if np.isfinite(beside).mean() > 0.5:
            within, clocks = beside, [str(cell) for cell in other]
            break
    zones = [_ZONE.search(clock) for clock in clocks]
    offsets = [
        int(f"{zone[1]}1") * (3600 * int(zone[2]) + 60 * int(zone[3] or 0))
        if zone and zone[1]
        else 0
        for zone in zones
    ]
    # A spreadsheet leaves the clock off a stamp at midnight.
    seconds = _midnights(heading, dates, order) + np.nan_to_num(within) - offsets
    return Timeline(seconds, is_utc=any(zones))


def _midnights(heading: str, dates: list[re.Match[str] | None], order: DateOrder | None) -> Floats:
    distinct = {date[0]: date for date in dates if date}
    by_day, by_month = (
        np.array([_midnight(date, day_first) for date in distinct.values()])
        for day_first in (True, False)
    )
    if order is None and not np.array_equal(by_day, by_month, equal_nan=True):
        order = _evident_order(heading, list(distinct), by_day, by_month, len(dates))
    known = dict(zip(distinct, by_month if order == "month-first" else by_day, strict=True))
    return np.array([known[date[0]] if date else np.nan for date in dates])


def _evident_order(
    heading: str, texts: list[str], by_day: Floats, by_month: Floats, rows: int
) -> DateOrder:
    readings: dict[DateOrder, Floats] = {"day-first": by_day, "month-first": by_month}
    failed = {
        order: np.isnan(days) & np.isfinite(np.fmin(by_day, by_month))
        for order, days in readings.items()
    }
    possible = [order for order in readings if not failed[order].any()]
    if not possible:
        first, second = (texts[int(each.argmax())] for each in failed.values())
        raise InputError(
            f"column {quoted(heading)} has {quoted(first)} and {quoted(second)}, so the order of "
            "day and month changes; export it again with dates such as 2025-03-31"
        )
    if len(possible) == 2 and "." in texts[0]:
        return "day-first"
    if len(possible) == 2 and rows > 3 * len(texts) > 3:
        # With several rows a day, the days follow one another.
        possible = [o for o in possible if np.nanmedian(np.abs(np.diff(readings[o]))) == DAY]
    if len(possible) != 1:
        example = texts[int(np.argmax(by_day != by_month))]
        raise InputError(
            f"column {quoted(heading)}: {quoted(example)} could start with the day or with the "
            "month; add --dates day-first or --dates month-first",
            "dates",
        )
    return possible[0]


def _midnight(date: re.Match[str], day_first: bool) -> float:
    first, _, second, third = date.groups()
    if len(first) == 4 and first.isdigit():
        year, month, day = first, second, third
    elif second.isalpha() or (day_first and not first.isalpha()):
        day, month, year = first, second, third
    else:
        month, day, year = first, second, third
    with suppress(ValueError, KeyError):
        number = _MONTH_NUMBERS[month[:3].lower()] if month.isalpha() else int(month)
        century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
        return (datetime(century + int(year), number, int(day)) - _EPOCH).total_seconds()
    return np.nan
