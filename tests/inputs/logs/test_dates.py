import pytest

from platecal import InputError
from platecal.inputs.logs.dates import read_timeline


def stamps(columns, order=None):
    timeline = read_timeline(columns, order)
    return [str(timeline.moment(each)) for each in timeline.seconds]


@pytest.mark.parametrize(
    "columns",
    [
        {"t": ["2025-03-13T14:30:00", "2025-03-14"]},
        {"t": ["2025/3/13 14:30:00.000", "2025/3/14 0:00"]},
        {"t": ["13/03/2025 14:30", "14/03/2025"]},
        {"t": ["3/13/25 2:30 PM", "3/14/25 12:00 AM"]},
        {"t": ["Thu, Mar 13, 2025 2:30 PM", "Fri, Mar 14, 2025 12:00 AM"]},
        {"t": ["14:30 13-Mär-25", "00:00 14-Mär-25"]},
        {"Uhrzeit": ["14:30:00", "00:00:00"], "Datum": ["13.03.2025", "14.03.2025"]},
        {"Timestamp": [45729.604167, 45730.0]},
    ],
)
def test_a_date_however_it_is_written(columns):
    assert stamps(columns) == ["2025-03-13 14:30:00", "2025-03-14 00:00:00"]


@pytest.mark.parametrize(
    "cells", [["2025-10-26T02:30+02:00", "2025-10-26T02:30+01:00"], [1761438600, 1761442200]]
)
def test_a_time_zone_is_taken_to_utc(cells):
    assert stamps({"time": cells}) == ["2025-10-26 00:30:00+00:00", "2025-10-26 01:30:00+00:00"]


def test_day_and_month_are_not_guessed():
    columns = {"date": ["01/03/2025", "01/04/2025", "01/05/2025"]}
    with pytest.raises(InputError, match="--dates day-first"):
        stamps(columns)
    assert stamps(columns, "day-first")[1].startswith("2025-04-01")
    assert stamps(columns, "month-first")[1].startswith("2025-01-04")
    with pytest.raises(InputError, match="order of day and month changes"):
        stamps({"date": ["13/03/2025", "03/14/2025"]})


def test_elapsed_times_have_no_dates():
    assert stamps({"time [h]": ["0", "1,5"]}) == ["0.0", "5400.0"]
