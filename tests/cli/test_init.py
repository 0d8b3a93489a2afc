import json

import pytest

import platecal
from platecal.cli.init import STARTERS, Kind
from platecal.cli.main import main


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("kind", ["duty", "tube-bank"])
@pytest.mark.parametrize("command", ["rate", "size"])
def test_a_duty_runs_as_written_and_meets_its_target(kind, command, capsys):
    assert main(["init", kind]) == 0
    capsys.readouterr()
    assert main([command, f"{kind}.yaml", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    # The smallest pack has next to no margin, so its end effects may decide the verdict.
    allowed = {"verdict-in-doubt"} if command == "size" else set()
    assert result["meets_duty"] and {each["code"] for each in result["notices"]} <= allowed


@pytest.mark.parametrize("kind", ["steam-heater", "condenser", "evaporator"])
def test_a_two_phase_duty_runs_as_written_and_meets_its_target(kind, capsys):
    assert main(["init", kind]) == 0
    capsys.readouterr()
    assert main(["rate", f"{kind}.yaml", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["meets_duty"] and result["meets_pressure_limits"] and result["zones"]


def test_every_starter_is_offered():
    assert {path.stem for path in STARTERS.glob("*.yaml")} == set(Kind)


@pytest.mark.parametrize("kind", ["datasheet", "find-flow", "crossflow", "pasteuriser"])
def test_an_existing_unit_runs_as_written_and_meets_its_target(kind, capsys):
    assert main(["init", kind]) == 0
    capsys.readouterr()
    assert main(["rate", f"{kind}.yaml", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["meets_duty"]


@pytest.mark.parametrize("kind", ["study", "two-stream"])
def test_a_study_is_planned_as_written(kind, capsys):
    assert main(["init", kind, "new folder/a.yaml"]) == 0
    assert "platecal run 'new folder/a.yaml' --out out/a" in capsys.readouterr().out
    assert main(["run", "new folder/a.yaml", "--out", "out", "--dry-run"]) == 0


def test_a_plate_can_be_simulated_and_rated():
    main(["init", "plate"])
    plate = platecal.load_plate("plate.yaml")
    assert plate.surface() and plate.thickness and plate.wall_conductivity()


def test_no_file_is_replaced(tmp_path, capsys):
    (tmp_path / "duty.yaml").write_text("mine")
    assert main(["init", "duty"]) == 2
    assert "already exists" in capsys.readouterr().err
    assert (tmp_path / "duty.yaml").read_text() == "mine"
