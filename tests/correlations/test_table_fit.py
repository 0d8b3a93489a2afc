import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from platecal.correlations.evaluation import evaluate
from platecal.correlations.table_fit import fit_table
from platecal.inputs.files import write_csv

ROOT = Path(__file__).parents[2]
SWEEPS = Path(os.environ.get("PLATECAL_REFERENCE", ROOT.parent / "shared/reference")) / "sweeps"


def rows(**extra):
    return [
        {"Re": re, "Nu": 0.3 * re**0.6, "f_darcy": 6 * re**-0.25} | extra
        for re in (1000, 2000, 4000, 8000)
    ]


@pytest.fixture
def fit(cli, tmp_path):
    def run(table, *options):
        write_csv(tmp_path / "points.csv", table)
        return cli("fit", tmp_path / "points.csv", "--json", *options)

    return run


@pytest.mark.skipif(not SWEEPS.is_dir(), reason="the reference sweeps are absent")
@pytest.mark.parametrize(
    ("name", "c", "m", "interval"),
    [
        ("chevron", 0.2859, 0.6118, (0.590, 0.634)),
        ("washboard", 0.4200, 0.5705, (0.533, 0.608)),
        ("cupcake", 0.5569, 0.5406, (0.507, 0.574)),
    ],
)
def test_reference_sweeps(cli, name, c, m, interval):
    law = cli("fit", SWEEPS / f"{name}.csv", "--json")[1]["nusselt"]
    assert (law["C"], law["m"], law["n"]) == pytest.approx((c, m, 0), abs=5e-5)
    assert law["m_ci95"] == pytest.approx(interval, abs=5e-4)


@pytest.mark.parametrize("extra", [{}, {"Pr": 7}])
def test_coefficients(fit, extra):
    result = fit(rows(**extra))[1]
    assert [result["nusselt"][key] for key in "Cmn"] == pytest.approx([0.3, 0.6, 0])
    assert [result["friction"][key] for key in "CmBp"] == pytest.approx([6, -0.25, 6, 0.25])
    assert result["warnings"] == []


def test_only_usable_sweep_rows_are_fitted(fit):
    table = rows(status="Converged", role="sweep", Nu_raw=999)
    table += [
        {"Re": 500, "Nu": None, "status": "failed", "role": "sweep"},
        {"Re": 600, "Nu": -3, "status": "diverged", "role": "sweep"},
        {"Re": 2000, "Nu": 5, "status": "averaged", "role": "anchor"},
    ]
    result = fit(table)[1]
    assert result["nusselt"]["C"] == pytest.approx(0.3)
    assert [row["line"] for row in result["excluded"]] == [6, 7, 8]
    assert len(result["warnings"]) == 3


@pytest.mark.parametrize("heading", ["plate", "Pattern"])
def test_plates_are_not_pooled(fit, heading):
    table = rows(**{heading: "a"}) + rows(**{heading: "b"}, Nu=9)
    assert "--plate" in fit(table)[2]
    assert fit(table, "--plate", "a")[1]["nusselt"]["m"] == pytest.approx(0.6)


def test_fanning_is_converted_and_a_bare_f_is_not_guessed(fit):
    def renamed(name):
        return [{name if key == "f_darcy" else key: row[key] for key in row} for row in rows()]

    assert fit(renamed("f_fanning"))[1]["friction"]["B"] == pytest.approx(24)
    assert "head it f_darcy" in fit(renamed("f"))[1]["warnings"][0]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (rows()[:2], "at least 3"),
        (rows(status="failed"), "status is 'failed'"),
        ([*rows(), {"Re": 10, "Nu": 0}], "line 6: Nu is 0"),
        ([*rows(), {"Re": 10}], "line 6: Nu has no value"),
    ],
)
def test_bad_tables(fit, table, message):
    status, _, err = fit(table)
    assert status == 2
    assert message in err


def test_a_stray_point_is_named(fit):
    assert "Re 3,000" in fit([*rows(), {"Re": 3000, "Nu": 400}])[2]


SIX_RUNS = [
    *("850.5,3.2,38.41", "1200,5.4,58.73", "2400,3.2,79.12"),
    *("3600,5.4,125.6", "5200,3.2,136.2", "8000,5.4,219.5"),
]


def ordinary_least_squares(lines):
    re, pr, nusselt = np.log([[float(cell) for cell in line.split(",")] for line in lines]).T
    ln_c, m, n = np.linalg.lstsq(np.column_stack([re**0, re, pr]), nusselt)[0]
    return pytest.approx([np.exp(ln_c), m, n])


def test_a_total_is_left_out_and_named(cli, tmp_path):
    lines = ["case,Re,Pr,Nu", *(f"{i},{run}" for i, run in enumerate(SIX_RUNS, 1))]
    (path := tmp_path / "t.csv").write_text("\n".join([*lines, "Total,21250.5,25.8,657.56"]))
    result = cli("fit", path, "--json")[1]
    assert [result["nusselt"][key] for key in "Cmn"] == ordinary_least_squares(SIX_RUNS)
    assert [row["line"] for row in result["excluded"]] == [8]
    assert "`Total`" in result["warnings"][0] and "not used: `case`" in result["warnings"][1]


def test_a_decimal_comma_is_settled_by_the_other_columns(tmp_path):
    friction = (2.912, 2.705, 2.431, 2.288, 2.171, 2.034)
    lines = ["Re,Pr,Nu,f_darcy", *(f"{run},{f}" for run, f in zip(SIX_RUNS, friction, strict=True))]
    (path := tmp_path / "t.csv").write_text("\n".join(lines).replace(",", ";").replace(".", ","))
    result = fit_table(path)
    assert tuple(result.to_frame()["f_darcy"]) == friction and result.warnings == []


ANGLES = [
    {"angle": angle, "Re": re * 1e3, "Pr": 0.711, "Nu": nusselt}
    for angle, runs in {
        0: {200: 348.7, 250: 419.8, 300: 483.6},
        10: {250: 486.3, 300: 569.8, 400: 715.8},
        25: {400: 876.4, 450: 957.2, 500: 1047.4},
    }.items()
    for re, nusselt in runs.items()
]


def test_a_second_variable_is_fitted_by_group(fit):
    result = fit(ANGLES)[1]
    assert result["group_by"] == ["angle"] and "`angle`" in result["warnings"][0]
    assert [group["group"] for group in result["groups"]] == ["0", "10", "25"]
    for each in (result, *result["groups"]):
        assert each["nusselt"]["m"] == pytest.approx(0.8, abs=0.025)
    pooled = fit(ANGLES, "--by", "none")[1]
    assert pooled["nusselt"]["m"] > 1.2 and "`angle` explains" in pooled["warnings"][-1]


def test_an_entry_describes_one_group(fit, tmp_path):
    out = tmp_path / "own.json"
    refusal = fit(ANGLES, "--by", "angle", "--out", out)[2]
    assert "--where `angle=0`" in refusal and not out.exists()
    assert "it has `0`, `10`, `25`" in fit(ANGLES, "--where", "angle=5")[2]
    assert "did you mean `angle`" in fit(ANGLES, "--by", "angel")[2]
    assert fit(ANGLES, "--out", out, "--where", "Angle=10.0")[0] == 0
    assert evaluate(out, 3e5, 0.711).Nu == pytest.approx(569.8, rel=0.01)


def test_plates_can_be_fitted_side_by_side(fit):
    table = rows(plate="a") + [row | {"Nu": 2 * row["Nu"]} for row in rows(plate="b")]
    groups = fit(table, "--by", "plate")[1]["groups"]
    assert {g["plate"]: round(g["nusselt"]["C"], 6) for g in groups} == {"a": 0.3, "b": 0.6}


def test_a_long_name_is_refused_before_the_table_is_read(cli, tmp_path):
    status, _, err = cli("fit", "absent.csv", "--out", tmp_path / "e.json", "--name", "x" * 101)
    assert status == 2 and "--name: 101 characters in a name, over the limit of 100" in err


def test_a_data_frame_in_and_out():
    result = fit_table(pd.DataFrame(rows(Pr=7)))
    frame = result.to_frame()
    assert list(frame["Nu_fit"]) == pytest.approx([row["Nu"] for row in rows()])
    assert list(frame["f_darcy_fit"]) == pytest.approx([row["f_darcy"] for row in rows()])
    assert result.entry("mine").source == "fitted to a DataFrame"
    grouped = fit_table(pd.DataFrame(ANGLES)[:-1]).to_frame()
    assert list(grouped["angle"]) == [row["angle"] for row in ANGLES[:-1]]
    assert grouped["Nu_residual"].abs().max() < 0.01


def test_names_stay_text_in_a_page_and_a_plot():
    result = fit_table(pd.DataFrame(ANGLES).rename(columns={"angle": "<b>$a^$"}))
    assert "&lt;b&gt;" in result._repr_html_() and "<b>" not in result._repr_html_()
    ax = result.plot()
    ax.figure.draw_without_rendering()
    assert list(ax.lines[1].get_ydata()) == pytest.approx([348.7, 419.8, 483.6])


def test_plot_overwrites_nothing_unasked(fit, tmp_path):
    assert fit(rows(), "--plot", tmp_path / "fit.pdf")[0] == 0
    assert (tmp_path / "fit.pdf").read_bytes().startswith(b"%PDF")
    assert "--force" in fit(rows(), "--plot", tmp_path / "fit.pdf")[2]


def test_out_saves_an_entry(fit, tmp_path):
    out = tmp_path / "own.json"
    assert "--pr" in fit(rows(), "--out", out)[2]
    assert fit(rows(), "--out", out, "--pr", 7, "--geometry", ROOT / "geometry/flat.yaml")[0] == 0
    assert evaluate(out, 3000, 7).Nu == pytest.approx(0.3 * 3000**0.6)
    assert "--force" in fit(rows(Pr=7), "--out", out)[2]
    assert fit(rows(Pr=7), "--out", tmp_path / "points.csv", "--force")[0] == 2
