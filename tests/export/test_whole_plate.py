"""An export says whether it is a cell or a whole plate, and gives either."""

import json
import runpy

import numpy as np
import pytest

from platecal import InputError, example_duty, rate_many
from platecal.cli.main import main
from platecal.export.exporting import export

PLATE = {"width": 0.163, "port_distance": 0.392, "port_diameter": 0.05}


@pytest.mark.parametrize(
    ("name", "angle", "plate", "words"),
    [
        ("chevron-30", None, {}, "the periodic cell"),
        ("chevron-30", None, PLATE, "a whole plate with vertical ports"),
        ("martin", 30, {}, "a whole plate"),
    ],
)
def test_a_file_says_what_it_describes(tmp_path, name, angle, plate, words):
    export(name, tmp_path / "out.json", format="json", angle=angle, **plate)
    assert words in json.dumps(json.loads((tmp_path / "out.json").read_text()))


def test_an_exported_whole_plate_gives_the_raters_friction_and_nu(tmp_path):
    flags = ["--width", "163 mm", "--port-distance", "392 mm", "--port-diameter", "50 mm"]
    out = ["--format", "python", "--out", str(tmp_path / "plate.py"), "--port-layout", "Diagonal"]
    assert main(["export", "chevron", "--angle", "33", *flags, *out]) == 0
    module = runpy.run_path(str(tmp_path / "plate.py"))
    text = " ".join((tmp_path / "plate.py").read_text().replace("#", "").split())
    stated = float(text.split("rater within ")[1].split("%")[0]) / 100
    assert stated < 0.07
    pack = PLATE | {
        "correlation": "chevron",
        "angle": 33,
        "length": 0.34,
        "port_layout": "diagonal",
    }
    duty = example_duty("demo").changed(pack | {"hot.outlet": None})
    hot = rate_many(duty, {"hot.flow": np.array([0.02, 0.3, 2.0])}).hot
    assert [module["friction"](re) for re in hot.Re] == pytest.approx(hot.f_darcy, rel=stated)
    assert [module["nusselt"](re, hot.Pr[0]) for re in hot.Re] == pytest.approx(hot.Nu, rel=stated)


@pytest.mark.parametrize("form", ["csv", "xlsx", "latex", "modelica", "ees", "tespy"])
def test_every_format_takes_a_whole_plate(tmp_path, form):
    export("cupcake", tmp_path / "plate", format=form, **PLATE)
    written = (tmp_path / "plate").read_bytes()
    assert written.startswith(b"PK") if form == "xlsx" else b"vertical" in written


@pytest.mark.parametrize(
    ("name", "plate", "message"),
    [
        ("flat", PLATE, "not simulated"),
        ("chevron-30", {"width": 0.2}, "needs all of"),
        ("chevron-30", PLATE | {"port_diameter": 50}, "less than the width"),
        ("chevron-30", PLATE | {"port_spacing": 0.2}, "port spacing"),
        ("chevron-30", PLATE | {"port_layout": "sideways"}, "vertical or diagonal"),
    ],
)
def test_a_plate_that_cannot_be_is_refused(tmp_path, name, plate, message):
    with pytest.raises(InputError, match=message):
        export(name, tmp_path / "out.py", format="python", **plate)
    assert not (tmp_path / "out.py").exists()
