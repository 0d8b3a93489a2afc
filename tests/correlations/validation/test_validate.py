"""Measurements beside correlations. A flat laminar channel has Nu 8.235 and f = 96 / Re."""

import csv
import json

import numpy as np
import pandas as pd
import pytest
from ht import Nu_plate_Martin

from platecal.cli.main import main
from platecal.core.errors import InputError
from platecal.correlations.parametric.table import fit_shapes
from platecal.correlations.published.flat import FlatChannel
from platecal.correlations.validation.measurements import read_measurements
from platecal.correlations.validation.validate import validate

NU = 8.235


class Banded(FlatChannel):
    name = "banded"

    def nusselt_band(self, re, pr, channel):
        return 0.9 * self.nusselt(re, pr, channel), 1.1 * self.nusselt(re, pr, channel)


@pytest.fixture
def table(tmp_path):
    def write(text):
        (path := tmp_path / "measured.csv").write_text(text, encoding="utf-8")
        return path

    return write


def codes(result):
    return [each.code for each in result.warnings]


def test_the_command_gives_bias_and_mean_error_as_correlation_over_measured(table, capsys):
    path = table(f"Re,Pr,Nu,f_fanning\n100,5,{NU / 1.1},0.2\n200,5,{NU / 0.8},\n400,5,,0.05\n")
    plot, out = path.with_suffix(".pdf"), path.with_name("errors.csv")
    files = ["--plot", str(plot), "--out", str(out)]
    assert main(["validate", "flat", "martin@60", str(path), "--json", *files]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["Nu"]["points"] == found["f_darcy"]["points"] == 2
    assert found["Nu"]["bias"] == pytest.approx(-0.05)
    assert found["Nu"]["mean_absolute_error"] == pytest.approx(0.15)
    assert found["Nu"]["largest_error"] == pytest.approx(-0.2)
    assert found["f_darcy"]["bias"] == pytest.approx(0.2)
    assert found["Nu"]["within_band"] is found["Nu"]["within_uncertainty"] is None
    assert [each["correlation"] for each in found["correlations"]] == ["flat", "martin@60"]
    assert found["correlations"][1]["Nu"]["extrapolated"] == 1
    assert plot.read_bytes().startswith(b"%PDF")
    rows = list(csv.DictReader(out.read_text().splitlines()))
    assert [row["line"] for row in rows] == ["2", "3", "4"] * 2
    assert float(rows[0]["Nu_error"]) == pytest.approx(0.1)
    assert main(["validate", "flat", str(path), "--out", str(path), "--force"]) == 2


def test_the_shares_within_the_band_and_within_both_uncertainties():
    # The band reaches 0.1 and the measurement 0.1 of itself: together 0.151 at 1.14, 0.156 at 1.2.
    measured = pd.DataFrame({"Re": [100] * 4, "Nu": NU * np.array([1.05, 0.95, 1.14, 1.2])})
    result = validate(Banded(), measured.assign(**{"Nu uncertainty [%]": 10}), pr=5)
    assert (result.Nu.within_band, result.Nu.within_uncertainty) == (0.5, 0.75)


def test_a_true_correlation_lies_within_95_percent_of_the_uncertainties():
    rng = np.random.default_rng(1)
    re = rng.uniform(50, 2000, 4000)
    noise = 1 + rng.normal(0, 0.02, (2, len(re)))
    columns = {"Re": re * noise[0], "f_darcy": 96 / re * noise[1], "Re sd [%]": 2, "f sd [%]": 2}
    found = validate("flat", pd.DataFrame(columns)).f_darcy
    assert found.within_uncertainty == pytest.approx(0.95, abs=0.012)
    assert found.rms_error == pytest.approx(0.02 * 2**0.5, rel=0.05)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *(("Nu ±", "4"), ("±", "4"), ("u(Nu)", "±4"), ("U95 Nu", "4"), ("ΔNu", "4")),
        *(("Nu_uncertainty", "4"), ("Nu uncertainty (95 %)", "4"), ("Nu_err [%]", "5")),
        *(("Nu +/- %", "5"), ("uncertainty", "5 %"), ("Nu relative error", "0.05")),
        ("Nu_std", str(4 / 1.96)),
    ],
)
def test_an_uncertainty_however_it_is_headed(table, heading, cell):
    measured = read_measurements(table(f"Re,Nu,{heading}\n1000,80,{cell}\n2000,80,{cell}\n"))
    assert measured.uncertainties["Nu"] == pytest.approx(0.05)
    assert measured.warnings == []


def test_plus_minus_belongs_to_the_column_before_it(table):
    measured = read_measurements(table("Re;Nu;±;f_fanning;±\n1000;80;4;0,5;0,05\n"))
    assert measured.uncertainties == {"Nu": pytest.approx(0.05), "f_darcy": pytest.approx(0.1)}
    assert measured.values["f_darcy"] == pytest.approx(2)


def test_each_row_is_compared_at_its_own_angle_and_viscosity_ratio(table):
    lines = [
        f"{angle},{re},4,{Nu_plate_Martin(re, 4, angle, variant='VDI') * 2 ** (1 / 6)},2,{side}"
        for angle, re, side in ((30, 800, "cold"), (60, 800, "cold"), (45, 3000, "hot"))
    ]
    path = table("\n".join(["angle [deg],Re,Pr,Nu,viscosity_ratio,side", *lines]))
    assert validate("martin", path).Nu.mean_absolute_error < 0.004
    assert validate("martin", path, where={"side": "cold", "angle": 60}).Nu.points == 1
    with pytest.raises(InputError, match="leave out --angle"):
        validate("martin", path, angle=60)


def test_a_cell_is_compared_as_the_whole_plate_if_its_ports_are_given():
    measured = pd.DataFrame({"Re": [2000], "f_darcy": [0.4]})
    cell = validate("chevron", measured, angle=30, width=0.16)
    ports = {"port_distance": 0.4, "port_diameter": 0.05}
    whole = validate("chevron", measured, angle=30, width=0.16, **ports)
    assert "cell-against-plate" in codes(cell)
    assert "cell-against-plate" not in codes(whole)
    assert 1 + whole.f_darcy.bias > 1.3 * (1 + cell.f_darcy.bias)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Re,f_darcy\n100,0.24\n", "fourfold-friction"),
        ("Re,Nu,f\n100,8,0.24\n", "unnamed-friction"),
        ("Re,Nu,Nu error\n100,80,0.05\n", "implausible"),
        ("Re,f_darcy,f error\n100,0.96,5\n", "implausible"),
        ("Re,Nu,tilt\n100,8,3\n", "unused-columns"),
        ("Re,Nu,status\n100,8,converged\n200,,failed\n", "rows-excluded"),
    ],
)
def test_a_likely_slip_is_named(table, text, code):
    assert code in codes(validate("flat", table(text), pr=5))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Re,Nu\n100,8\n", "no Pr column"),
        ("Re,f\n100,0.24\n", "head it f_darcy or f_fanning"),
        ("Re,Pr,Nu\n100,5,8\n200,5,-8\n", "line 3: Nu is -8"),
        ("Re,Pr,Nu\n100,5,8\n200,,8\n", "line 3: Pr has no value"),
        ("Re,f_darcy,f_fanning\n100,1,1\n", "four times"),
        ("Re,f_darcy,f error\n100,1,-0.1\n", "never negative"),
        ("plate,Re,f_darcy\na,100,1\nb,100,2\n", "choose one with --plate"),
    ],
)
def test_a_table_that_cannot_be_compared(table, text, message):
    with pytest.raises(InputError, match=message):
        validate("flat", table(text))


def test_the_plots_show_the_points_their_bars_and_the_correlation():
    measured = pd.DataFrame({"Re": [100, 400], "f_darcy": [1.0, 0.2], "f error [%]": 10})
    result = validate("flat", measured)
    overlay, parity = result.figure().axes
    re, f = overlay.lines[0].get_xydata().T
    assert f == pytest.approx(96 / re)
    assert overlay.containers[0][2][0].get_segments()[0][:, 1] == pytest.approx([0.9, 1.1])
    np.testing.assert_allclose(parity.lines[0].get_xydata().astype(float), [[1, 0.96], [0.2, 0.24]])


def test_an_entry_across_shapes_takes_each_row_s_parameters():
    def rows(shapes, factor):
        values = [(re, a, rib) for re in (100, 400, 1600) for a, rib in shapes]
        frame = pd.DataFrame(values, columns=["Re", "angle", "rib"])
        return frame.assign(Pr=5, Nu=factor * frame.rib * frame.angle * frame.Re**0.5 / 100)

    fitted = rows([(angle, rib) for angle in (30, 45, 60) for rib in (1, 2, 3)], 1)
    correlation = fit_shapes(fitted, ["angle", "rib"]).correlation()
    result = validate([correlation, "martin"], rows([(40, 1.5), (55, 2.5)], 1.25))
    assert (result.Nu.bias, result.Nu.rms_error) == pytest.approx((-0.2, 0.2), abs=1e-4)
    assert "martin does not depend on rib" in result.warnings
    one = rows([(40, 1.5)], 1).drop(columns=["angle", "rib"])
    assert validate(correlation, one, angle=40, parameters={"rib": 1.5}).Nu.rms_error < 1e-4
