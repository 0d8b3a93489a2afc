import json
from datetime import date

import pytest

from platecal import datasheet_html, rate, size
from platecal.cli.main import main
from platecal.report.datasheet import datasheet, verdict

# It leaves below 100 °C, but its wall is well above.
SCORCHED_MILK = {"cold.fluid": "milk", "cold.flow": 5, "cold.inlet": 340, "plates": 9}
SCORCHED_MILK |= {"hot.flow": 9, "hot.inlet": 410}


def test_the_page_has_its_date_its_file_and_what_was_changed(tmp_path):
    file, page = tmp_path / "core.yaml", tmp_path / "core.html"
    main(["init", "crossflow", str(file)])
    file.write_text(file.read_text() + "# <script>\n")
    assert main(["rate", str(file), "--set", "area=1 m2", "--html", str(page)]) == 0
    text = page.read_text()
    assert f"{date.today()}, from core.yaml, with area=1 m2" in text and str(tmp_path) not in text
    assert "area: 40 m2" in text and "<script>" not in text and '<p class="bad">Misses' in text


def test_the_datasheet_has_the_whole_plate(plain):
    plate = {"pattern": "chevron", "angle": 50, "depth": 0.003, "wavelength": 0.011}
    plate |= {"profile": "trapezoid", "flat_share": 0.2, "thickness": 0.0007, "conductivity": 21}
    tables = datasheet(rate(plain.changed({"plate": plate, "correlation": "martin"})))
    rows = {row[0]: row[2] for table in tables if table.title == "Plate" for row in table.rows}
    labels = "Pattern", "Angle from the flow", "Depth", "Wavelength", "Profile", "Flat share"
    assert [rows[label] for label in labels] == ["chevron", "50°", "3", "11", "trapezoid", "20.0"]
    assert (rows["Thickness"], rows["Wall conductivity"]) == ("0.7", "21")


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"gasket": "neoprene", "hot.inlet": 360}, "gaskets"),
        ({"hot.max_pressure_drop": 20}, "pressure limit"),
        ({"pasteurisation": {"hold": "UHT"}}, "pasteurise"),
        (SCORCHED_MILK, "at the wall"),
    ],
)
def test_any_failed_check_turns_a_met_duty_red_and_is_named(plain, changes, named):
    r = rate(plain.changed(changes | {"required_duty": 1e3}))
    assert r.meets_duty and verdict(r)[1] is False and named in verdict(r)[0]


@pytest.mark.parametrize(
    ("duty_share", "drop_share", "said"),
    [(0.5, 2, ""), (0.999, 2, "miss the duty"), (0.5, 1.001, "exceed the cold pressure limit")],
)
def test_a_check_that_passes_by_less_than_its_band_is_named(plain, duty_share, drop_share, said):
    free = rate(duty := plain.changed({"correlation": "chevron", "end_effects": True}))
    limits = {"required_duty": duty_share * free.duty}
    text, is_good = verdict(
        rate(duty.changed(limits | {"cold.max_pressure_drop": drop_share * free.cold.dp}))
    )
    assert is_good and text.partition("95 % band it may ")[2].rstrip(".") == said


def test_a_size_set_by_a_pressure_drop_does_not_pass_for_safe_across_the_band(example):
    sized = size(example("demo").changed({"correlation": "chevron", "cold.max_pressure_drop": 5e3}))
    assert sized.binding_constraint == "cold pressure drop"
    assert "may exceed the cold pressure limit" in verdict(sized)[0]
    assert any("h alone" in row[0] for row in datasheet(sized)[0].rows)


def test_a_limit_that_cannot_be_checked_is_not_green(sample):
    r = rate(sample("crossflow").changed({"required_duty": 1e3, "hot.max_pressure_drop": 100}))
    assert '<p class="undecided">Meets its duty' in datasheet_html(r)


@pytest.mark.parametrize("kind", ["datasheet", "find-flow", "crossflow", "pasteuriser"])
def test_a_starter_runs_as_written_and_meets_its_target(kind, tmp_path, capsys):
    main(["init", kind, file := str(tmp_path / "start.yaml")])
    capsys.readouterr()
    assert main(["rate", file, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["meets_duty"] and result.get("meets_pressure_limits", True)
