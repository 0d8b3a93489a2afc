import pytest

from platecal import datasheet_html, example_duty, rate
from platecal.report.datasheet import datasheet
from platecal.report.datasheet_parts.two_phase import heat_curve_figure


def test_the_page_gives_the_steam_flow_and_says_that_the_cfd_is_single_phase():
    page = datasheet_html(rate(example_duty("steam-heater")))
    assert "418.2 kW with 0.19" in page and "Not valid" not in page
    assert "Zones, from the hot inlet" in page and "are single-phase" in page


def test_a_steam_column_says_which_values_are_the_liquids_and_which_the_inlets():
    tables = datasheet(rate(example_duty("steam-heater")))
    rows = {row[0]: row[2:] for table in tables if table.title == "Streams" for row in table.rows}
    density, state = rows["Density"][0].split()
    # Saturated water, from 100 to 180 °C.
    assert 887 < float(density) < 959 and state == "(liquid)"
    assert rows["Velocity"][0].endswith("(at inlet)")
    assert "(" not in rows["Density"][1] + rows["Velocity"][1]


def test_the_heat_curve_runs_between_the_terminal_temperatures():
    rating = rate(example_duty("heat-pump-condenser"))
    (axes,) = heat_curve_figure(rating, "us").axes
    heat, hot = axes.lines[0].get_data()
    assert heat[-1] == pytest.approx(rating.duty * 3.41214, 1e-4)
    assert hot[0] == pytest.approx(158, abs=0.05)
    labels = axes.get_legend_handles_labels()[1]
    assert labels[:3] == ["hot vapour", "hot two-phase", "hot liquid"]
