"""The figures, tables and methods for a paper, from points that obey known laws."""

import csv
import io
import math
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from platecal.cfd.fields.region import ChannelField, Region
from platecal.cfd.pictures.index import PictureIndex, PictureRequest
from platecal.cfd.records import CellPoint, CellResult, Level, shape_only
from platecal.correlations.building import build_entry
from platecal.correlations.parametric.building import build_parametric_entry
from platecal.fluids.properties import Properties
from platecal.plates.plate import Plate
from platecal.report.study.charts import NUSSELT, REYNOLDS, chart, plate_series
from platecal.report.study.comparison import comparison_section
from platecal.report.study.content import HeatingConditions, SolvedFlow, StudyReport
from platecal.report.study.paper.contents import Paper, paper_of
from platecal.report.study.paper.files import write_paper
from platecal.report.study.paper.items import PaperTable
from platecal.report.study.paper.markup import as_html, as_latex, as_plain, cite, raised
from platecal.report.study.paper.methods import methods
from platecal.report.study.paper.performance import criteria
from platecal.report.study.paper.references import REFERENCES

NAME = "[=1] 50% $x_1^2 & <b>\\input{x}"
FLAT = Plate(pattern="flat", depth=0.003)
PLATE = Plate(name=NAME, pattern="chevron", angle=60, depth=0.003, wavelength=0.009)
FLUID = Properties(density=1000.0, cp=3000.0, viscosity=1e-3, conductivity=0.6)
HEATING = HeatingConditions(300.0, 340.0, 0.5, FLUID)
SWEEP = (2000, 4000, 8000)


def result(reynolds, model, meshes, **figures):
    """`meshes` has the cells, Nu and f of each."""
    figures = {"status": "converged", "f_error": 0.011, "nusselt_error": (0.004,)} | figures
    common = {"model": model, "dimensions": 3, "heat_imbalance": 0.003, "steps": 900}
    common |= {"y_plus": 0.4, "y_plus_max": 0.9, **figures}
    levels = [
        Level(mesh=mesh, cells=cells, nusselt=(nusselt,), f_darcy=f, **common)
        for mesh, (cells, nusselt, f) in zip(("draft", "coarse", "medium"), meshes, strict=False)
    ]
    point = CellPoint(
        plate=shape_only(PLATE), re=reynolds, prandtl=(5,), model=model, mesh="coarse"
    )
    return CellResult(
        point=point.model_copy(update={"near_wall": "two-layer"}),
        solver="native" if model == "les" else "openfoam",
        status=figures["status"],
        levels=levels,
        notes=(),
        cpu_seconds=1,
        solver_seconds=1,
        tools={"platecal": "0.1.0", "OpenFOAM": "1912"},
    )


def region():
    """Flat walls whose Nu is 100 ± 50 along the flow, and whose shear is 2 and 6 Pa."""
    axes = np.linspace(0, 0.02, 17), np.linspace(0, 0.02, 5), np.linspace(0, 0.003, 5)
    nodes, ones = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1), np.ones((16, 4, 4))
    wave = np.sin(2 * np.pi * (np.arange(16) + 0.5) / 16)[:, None, None] * ones[..., :2]
    fields = {"velocity": ones[..., None] * [1, 0, 0], "pressure": ones, "temperature": ones}
    walls = {"wall_h": wave, "wall_nusselt": 100 + 50 * wave, "wall_shear": ones[..., :2] * [2, 6]}
    channel = ChannelField(name="fluid", nodes=nodes, **fields, **walls)
    return Region(channels=(channel,), sides="cyclic", periodic=True)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    fields = tmp_path_factory.mktemp("fields") / "anchor.npz"
    time = np.arange(1, 401) / 4
    nusselt = np.where(time > 20, 200 + 10 * np.sin(2 * np.pi * time / 10), 50)
    history = np.column_stack([time, nusselt / 100, nusselt])
    np.savez(fields, history_coarse=history, averaged_from_coarse=20.0)
    # Second order: the cell size halves, and the errors of 16, 4 and 1 % vanish at 180 and 3.
    meshes = [(1000 * 8**n, 180 * (1 - 0.16 / 4**n), 3 * (1 + 0.16 / 4**n)) for n in range(3)]
    sweep = [result(reynolds, "k-epsilon", meshes) for reynolds in SWEEP]
    sst = result(8000, "k-omega-sst", [(1000, 110, 2.2)])
    in_time = {"status": "averaged", "averaged_time": 80.0, "time_step": 0.02}
    les = result(8000, "les", [(20000, 190, 1.9), (50000, 200, 2.0)], **in_time)
    flows = [SolvedFlow(PLATE, "sweep", each, Path("absent")) for each in sweep]
    flows.append(SolvedFlow(PLATE, "anchor", les, fields, np.array([1.1, 1.1]), (sweep[-1], sst)))
    rows = [
        {"plate": NAME, "role": "sweep", "model": "k-epsilon", "status": "converged", "Pr": 5}
        | {"Re": re, "Nu": 0.4 * re**0.7, "Nu_raw": 0.32 * re**0.7, "h_W_m2K": 50 * re**0.7}
        | {"f_darcy": 2.0, "f_darcy_raw": 2.5, "corrected_by": "anchors", "mesh": "coarse"}
        for re in SWEEP
    ]
    return StudyReport(
        name=NAME,
        plates=[PLATE],
        settings={},
        heating=HEATING,
        rows=[*rows, rows[0] | {"Re": 50_000, "status": "failed"}],
        entries={NAME: build_entry(NAME, rows, plate=PLATE)},
        results=[(PLATE, flow.result) for flow in flows],
        messages=[],
        index=PictureIndex(),
        pictures=Path(),
        flows=flows,
        regions=[PictureRequest(NAME, "Re 8,000", region())],
    )


@pytest.fixture(scope="module")
def paper(report):
    return paper_of(report)


@pytest.fixture(scope="module")
def folder(paper, tmp_path_factory):
    write_paper(paper, path := tmp_path_factory.mktemp("run") / "paper")
    return path


def rows_of(folder, name):
    return list(csv.DictReader(io.StringIO((folder / f"{name}.csv").read_text())))


def flat_row(reynolds, nusselt=8.235):
    return {"plate": "flat", "Re": reynolds, "Pr": 5, "Nu": nusselt, "f_darcy": 96 / reynolds}


@pytest.mark.parametrize(
    ("wall", "nusselt"), [("uniform-flux", 8.235), ("uniform-temperature", 7.541)]
)
def test_a_flat_laminar_channel_is_its_own_reference(wall, nusselt):
    found = criteria(flat_row(1000, nusselt), FLAT, HEATING._replace(wall_condition=wall), 1e4)
    for key in ("Nu_over_flat", "f_over_flat", "PEC", "hA_over_flat", "entropy_over_flat"):
        assert found[key] == pytest.approx(1)
    assert found["j_over_f_fanning"] == pytest.approx(nusselt / 5 ** (1 / 3) / 24)


def test_the_entropy_is_that_of_plane_poiseuille_flow():
    found = criteria(flat_row(1000), FLAT, HEATING, 1e3)
    # μ (du/dz)² / T and k (dT/dz)² / T², integrated from the wall to the centre.
    by_friction = 6 * 1e-3 * (1000e-6 / 0.006) ** 2 / 0.003 / 300
    by_heat = 17 / 70 * 1e3**2 * 0.003 / 0.6 / 300**2
    assert found["entropy_W_m2K"] * found["bejan"] == pytest.approx(by_heat, rel=1e-4)
    assert found["entropy_W_m2K"] * (1 - found["bejan"]) == pytest.approx(by_friction)


def test_the_criteria_of_a_corrugated_plate_follow_from_its_dimensions():
    row = flat_row(100) | {"Nu": 3 * 8.235, "f_darcy": 8 * 0.96}
    found, phi = criteria(row, PLATE, HEATING, 1e3), PLATE.enlargement
    assert found["PEC"] == pytest.approx(1.5)
    # The flat channel stays laminar at that power, so its Nu does not change.
    assert found["hA_over_flat"] == pytest.approx(3 * phi**2)
    speed, diameter = 100e-6 / PLATE.hydraulic_diameter, PLATE.hydraulic_diameter
    power = 7.68 / diameter * 500 * speed**2 * speed * 0.003 / 2
    difference = 1e3 / phi / (3 * 8.235 * 0.6 / diameter)
    assert found["entropy_W_m2K"] == pytest.approx(power / 300 + 1e3 * difference / 300**2)


def test_the_mesh_study_finds_the_order_and_the_limit(paper, folder):
    table, figure = paper.sections["mesh"]
    nusselt, friction, les, _ = table.table.lines
    assert nusselt[1:4] == ["8,000", "Launder-Sharma k-ε", "1,000 / 8,000 / 64,000"]
    assert nusselt[6:] == ["151.2 / 172.8 / 178.2", "2.00", "180.0", "1.3 %"]
    assert (friction[8], les[8]) == ("3.000", "220.0")
    assert len(rows_of(folder, "mesh-study")) == 2 * (3 * 3 + 2)
    sizes, changes = figure.figure.axes[0].lines[0].get_xydata().astype(float).T
    assert sizes == pytest.approx([4, 2, 1])
    assert changes == pytest.approx(100 * (np.array([0.84, 0.96, 0.99]) / 0.99 - 1))


def test_the_running_mean_leaves_out_the_spin_up(paper, folder):
    _, running, mean = paper.sections["histories"][1].figure.axes[0].lines
    assert running.get_xydata()[[0, -1], 0].tolist() == [20.25, 100]
    assert running.get_ydata()[-1] == pytest.approx(200) == mean.get_ydata()[0]
    assert sum(int(row["averaged"]) for row in rows_of(folder, "time-histories")) == 320


def test_each_model_is_set_against_the_extrapolated_les(folder):
    errors = {
        row["model"]: (float(row["Nu_error"]), float(row["f_darcy_error"]))
        for row in rows_of(folder, "turbulence-models")
    }
    assert errors["k-ω SST"] == pytest.approx((-0.5, 0))
    assert errors["Launder-Sharma k-ε"] == pytest.approx((178.2 / 220 - 1, 3.03 / 2.2 - 1))


def test_the_maps_are_over_the_mean_of_both_sheets(paper):
    axes = paper.sections["maps"][0].figure.axes
    assert "mean Nu 100" in axes[0].get_title()
    assert "mean 4.00 Pa" in axes[2].get_title()
    ranges = [(each.collections[0].zmin, each.collections[0].zmax) for each in axes[:4]]
    np.testing.assert_allclose(ranges, [(0.5, 1.5)] * 2 + [(0.5, 0.5), (1.5, 1.5)], atol=0.011)


def test_the_methods_state_what_was_run_and_cite_only_that(paper, report):
    text = as_plain(" ".join(paper.methods))
    for fact in (
        "at Re 2,000 to 8,000 and Pr 5.",
        "a chevron pattern of sine profile, with angle 60°, depth 3 mm and wavelength 9 mm.",
        "exponent of Pr was assumed",
        "At Re 2,000 to 8,000, three flows were solved as steady Reynolds-averaged",
        "(Launder and Sharma 1974), in OpenFOAM 1912 (Weller et al. 1998)",
        "At Re 8,000, one flow was solved by large-eddy simulation",
        "had 50,000 cells",
        "at most 1.3 % in Nu and 1.3 % in f",
        "over 80 b/U, which left standard errors of at most 0.4 % in Nu and 1.1 % in f",
        "changed Nu by +10.0 % and f by +10.0 %",
        "changed Nu by +25.0 % and f by −20.0 %",
        "One further flow did not converge",
    ):
        assert fact in text
    assert "menter2003" not in paper.references
    rows = [row | {"model": "laminar", "corrected_by": ""} for row in report.rows[:1]]
    flow = SolvedFlow(PLATE, "sweep", result(50, "laminar", [(9, 1, 1), (27, 1, 1)]), Path())
    heating = HEATING._replace(wall_condition="uniform-temperature")
    text = " ".join(methods(replace(report, rows=rows, flows=[flow], entries={}, heating=heating)))
    assert "a uniform temperature" in text
    assert not re.search("LES|RANS|turbulent|fitted|converge,", text)


def test_the_shapes_of_a_varied_plate_take_the_correlation_across_them(report):
    keys = {"height": "rib * sin(pi*x)**2", "period_along": 0.01, "period_across": 0.02}
    ribs = {f"rib {rib}": rib for rib in (0.2, 0.4, 0.6, 0.8, 1.0)}
    plates = [
        Plate(name=name, pattern="formula", depth=0.003, parameters={"rib": rib}, **keys)
        for name, rib in ribs.items()
    ]
    rows = [
        row | {"plate": name, "Nu": row["Nu"] * rib**0.5, "shape": {"rib": rib}}
        for name, rib in ribs.items()
        for row in report.usable_rows
    ]
    stored = plates[0].model_dump(mode="json", exclude_none=True)
    entry = build_parametric_entry("ribs", rows, {"rib": ""}, source="made up", plate=stored)
    varied = {"parametric": {"ribs": entry}, "shapes": dict.fromkeys(ribs, "ribs")}
    report = replace(report, plates=plates, rows=rows, entries={}, flows=[], **varied)
    axes = chart(plate_series(report), REYNOLDS, [NUSSELT], HEATING).axes[0]
    reynolds, drawn = axes.lines[2].get_xydata().T
    assert drawn == pytest.approx(0.4 * reynolds**0.7 * 0.2**0.5, rel=1e-3)
    assert "ribs@rib=1" in comparison_section(report).headline
    text = as_plain(" ".join(methods(report)))
    assert "period along 10 mm, period across 20 mm and rib 0.2 to 1." in text
    assert "was rib * sin(pi*x)**2, with x along" in text
    assert "Power laws" not in text


def test_the_files_are_vector_and_every_citation_has_its_entry(folder):
    figures = ["correlations", "mesh-study", "performance", "time-histories", "turbulence-models"]
    assert sorted(path.stem for path in folder.glob("*.pdf")) == [*figures, "wall-maps"]
    for path in folder.glob("*.pdf"):
        assert not re.search(rb"/Subtype /(Image|Type3)", path.read_bytes())
        assert "<image" not in path.with_suffix(".svg").read_text()
    latex = " ".join(path.read_text() for path in folder.glob("*.tex"))
    cited = {key for keys in re.findall(r"\\citep{(.+?)}", latex) for key in keys.split(",")}
    assert cited == set(re.findall(r"@\w+{(\w+),", (folder / "references.bib").read_text()))
    assert r"\input{x}" not in latex
    assert rows_of(folder, "performance")[0]["plate"] == NAME


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_latex_builds_the_paper_with_every_reference(folder, tmp_path):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    entries = (each.bibtex(key) for key, each in REFERENCES.items())
    (tmp_path / "references.bib").write_text("\n".join(entries))
    (tmp_path / "methods.tex").write_text((folder / "methods.tex").read_text() + r"\nocite{*}")
    latex = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "-draftmode", "paper"]
    for command in (latex, ["bibtex", "paper"], latex):
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "paper.bbl").read_text().count(r"\bibitem") == len(REFERENCES)


def test_markup_sets_citations_and_exponents_and_escapes_the_rest():
    text = f"<5 % Pr{raised('1/3')} {cite('webb1972', 'celik2008')}"
    assert as_html(text) == "&lt;5 % Pr<sup>1/3</sup> (Webb and Eckert 1972; Celik et al. 2008)"
    assert as_latex(text) == r"\textless{}5\,\% Pr\ensuremath{^{1/3}} \citep{webb1972,celik2008}"


def test_a_file_that_the_user_changed_or_made_is_kept(tmp_path):
    def write(text, *tables):
        sections = {"all": [PaperTable(name, [{"Re": math.pi}]) for name in tables]}
        return write_paper(Paper("study", [text], sections), tmp_path / "paper")

    assert write("First.", "old", "edited") == []
    for name in ("methods.tex", "edited.csv", "new.csv"):
        (tmp_path / "paper" / name).write_text("mine")
    assert write("Second.", "new") == ["paper/methods.tex", "paper/new.csv"]
    assert write("Third.", "new") == ["paper/methods.tex", "paper/new.csv"]
    texts = {path.name: path.read_text() for path in (tmp_path / "paper").iterdir()}
    assert [texts[name] for name in ("methods.tex", "edited.csv", "new.csv")] == ["mine"] * 3
    assert "Third." in texts["methods.txt"]
    assert "old.csv" not in texts
