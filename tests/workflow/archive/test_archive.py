"""A run that a release stored, packed, unpacked elsewhere and solved again."""

import json
import re
import shutil
import subprocess
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pytest

from platecal.cli.main import main
from platecal.core.errors import InputError
from platecal.inputs.data import data_folder
from platecal.plates.plate import Plate
from platecal.workflow.archive.packing import archive_run
from platecal.workflow.archive.rerun import changed_files, compare_runs
from platecal.workflow.archive.study_file import study_file
from platecal.workflow.paths import RunFolder
from platecal.workflow.plan import plan_study
from platecal.workflow.study import Study, load_study

STORED = Path(__file__).parents[2] / "release" / "0d85739" / "run"
POINT = "flat-re100-laminar-237635b6cb"


@pytest.fixture
def run(tmp_path):
    return shutil.copytree(STORED, tmp_path / "run")


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    run = shutil.copytree(STORED, folder / "run")
    for name in ("notes.txt", "library/mine.json", "paper/draft.tex", "pictures/holiday.png"):
        (run / name).parent.mkdir(exist_ok=True)
        (run / name).write_text("private")
    assert main(["archive", str(run), "--out", str(folder / "run.zip"), "--case", POINT]) == 0
    shutil.rmtree(run)
    with ZipFile(folder / "run.zip") as packed:
        packed.extractall(folder / "elsewhere")
    (root,) = (folder / "elsewhere").iterdir()
    return root


def test_it_holds_the_run_with_true_checksums_and_nothing_of_the_user_s(unpacked):
    subprocess.run(["sha256sum", "--check", "--quiet", "SHA256SUMS"], cwd=unpacked, check=True)
    listed = {line[66:] for line in (unpacked / "SHA256SUMS").read_text().splitlines()}
    stored = {path.relative_to(STORED).as_posix() for path in STORED.rglob("*.*")}
    assert stored | {"README.txt", "study.yaml", f"openfoam/{POINT}/Allrun"} <= listed
    for name in listed:
        assert not re.search(rb"private|pytest-of", (unpacked / name).read_bytes()), name
    versions = json.loads((unpacked / "versions.json").read_text())
    assert versions["solved_with"]["OpenFOAM"] == ["1912"]
    assert versions["packed_with"]["numpy"] == np.__version__


def test_the_case_run_by_hand_gives_the_stored_point(unpacked, tmp_path):
    case = shutil.copytree(unpacked / "openfoam" / POINT, tmp_path / "case")
    shown = subprocess.run(["sh", "Allrun"], cwd=case, check=True, capture_output=True, text=True)
    (level, *_) = reversed(json.loads((STORED / "points" / f"{POINT}.json").read_text())["levels"])
    found = [float(value) for value in re.findall(r" = (\S+) ", shown.stdout)]
    assert found == pytest.approx([level["f_darcy"], *level["nusselt"]], rel=0.01)
    assert found == pytest.approx([96 / 100, 8.235], rel=0.01)


def test_it_regenerates(unpacked, tmp_path, capsys):
    command = ["regenerate", str(unpacked), "--cores", "1", "--json", "--out"]
    assert main([*command, str(unpacked)]) == 2
    assert main([*command, str(tmp_path / "again")]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["points"], found["not_compared"], found["warnings"]) == (3, 0, [])
    assert (found["Nu"], found["f_darcy"]) == pytest.approx((0, 0), abs=1e-3)


def test_an_entry_s_name_comes_before_a_folder_of_that_name(run, monkeypatch, capsys):
    monkeypatch.chdir(run.rename(run.with_name("cupcake")).parent)
    for name, pattern in (("cupcake", "cupcake, Re"), ("./cupcake", "flat, Re")):
        assert main(["regenerate", name, "--out", "again", "--dry-run"]) == 0
        assert pattern in capsys.readouterr().out


def test_a_changed_file_and_a_changed_value_are_found(unpacked, tmp_path):
    copy = shutil.copytree(unpacked, tmp_path / "copy")
    header, first, second, _ = (copy / "points.csv").read_text().splitlines()
    cells, column = first.split(","), header.split(",").index("Nu")
    cells[column] = str(1.1 * float(cells[column]))
    (copy / "points.csv").write_text("\n".join([header, ",".join(cells), second]))
    assert changed_files(copy)[0].endswith("packed: points.csv")
    found = compare_runs(RunFolder(unpacked), RunFolder(copy))
    assert found == {"points": 2, "not_compared": 1, "Nu": pytest.approx(0.1), "f_darcy": 0}


@pytest.mark.parametrize("name", ["demo", "land-widths", "two-stream", "best-chevron"])
def test_a_study_file_names_the_same_points_as_its_source(name, tmp_path):
    study = load_study(data_folder("cases") / "studies" / f"{name}.yaml")
    (tmp_path / "study.yaml").write_text(study_file(study), encoding="utf-8")
    assert plan_study(tmp_path / "study.yaml")[1].keys() == plan_study(study)[1].keys()


def test_a_study_file_keeps_formulas_tables_and_odd_names(tmp_path):
    formula = {"height": "width * sin(pi*x)**2", "parameters": {"width": 0.5}, "depth": 0.003}
    periods = {"period_along": 0.01, "period_across": 0.01}
    plate = Plate(name="no: #1", pattern="formula", **formula, **periods)
    fluid = {"density": 900, "cp": 2000, "conductivity": 0.1, "viscosity": {280: 0.05, 330: 0.01}}
    study = Study(
        name="007", plates=[plate], reynolds=[1e-1], fluid=fluid, vary={"width": [0.4, 1]}
    )
    (tmp_path / "study.yaml").write_text(study_file(study), encoding="utf-8")
    assert load_study(tmp_path / "study.yaml").as_data() == study.as_data()


def test_what_cannot_be_packed_is_refused_and_nothing_is_written(run, tmp_path):
    out = tmp_path / "run.zip"
    for arguments, options, message in (
        ((tmp_path, out), {}, "holds no run"),
        ((run, tmp_path / "run.tar"), {}, "ends in .zip"),
        ((run, out), {"cases": ["flat-re100"]}, "no usable periodic cell"),
    ):
        with pytest.raises(InputError, match=message):
            archive_run(*arguments, **options)
    (run / "points" / f"{POINT}.json").unlink()
    with pytest.raises(InputError, match="not finished"):
        archive_run(run, out)
    assert [path.name for path in tmp_path.iterdir()] == ["run"]
    out.write_text("mine")
    with pytest.raises(InputError, match="already exists"):
        archive_run(STORED, out)
    assert out.read_text() == "mine"


def test_a_failed_point_is_packed_as_failed(run, tmp_path):
    (run / "work" / POINT).mkdir(parents=True)
    (run / "points" / f"{POINT}.json").rename(run / "work" / POINT / "failed.json")
    archive = archive_run(run, tmp_path / "run.zip")
    assert f"failed/{POINT}.json" in archive.files
    assert [each.code for each in archive.warnings] == ["failed-points"]
    assert POINT not in archive.cases[0]
