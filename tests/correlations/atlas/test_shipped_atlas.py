"""The shipped atlas as users meet it: its properties, its inputs and each command."""

import csv
import json
import runpy
import subprocess
import sys

import numpy as np
import pytest

import platecal
from platecal import InputError, evaluate
from platecal.cli.main import main
from platecal.correlations.atlas.shapes import enlargement_of
from platecal.correlations.atlas.stored import SCOPES, save_atlas
from platecal.correlations.library import find_entry, shipped_atlas
from platecal.inputs.data import data_folder

DEPTH = 0.003
each_pattern = pytest.mark.parametrize("pattern", SCOPES)
FEATURES = {"flat_share": (0.01, 0.5), "contact_diameter": (0.1 * DEPTH, 1.2 * DEPTH)}
each_shape = pytest.mark.parametrize(
    ("pattern", "features"),
    [
        *((pattern, ()) for pattern in SCOPES),
        ("chevron", ("contact_diameter",)),
        ("chevron", tuple(FEATURES)),
    ],
)


def random_inputs(pattern, count, features=()):
    scope, random = SCOPES[pattern], np.random.default_rng(7)
    limits = {"re": scope.re, "pr": scope.pr, "wavelength": np.multiply(scope.wavelengths, DEPTH)}
    limits |= {"angle": scope.angles, "width": (0.05, 1)} if scope.angles else {}
    limits |= {key: FEATURES[key] for key in features}
    inputs = {key: np.exp(random.uniform(*np.log(ends), count)) for key, ends in limits.items()}
    return inputs | {"depth": DEPTH}, limits


def logarithms(pattern, inputs):
    found = evaluate(pattern, **inputs)
    return np.log([found.Nu, found.f_darcy])


@each_shape
def test_nu_rises_with_re_and_pr_and_the_pressure_drop_with_the_flow(pattern, features):
    inputs, _ = random_inputs(pattern, 5000, features)
    before = logarithms(pattern, inputs)
    faster, more_viscous = (
        (logarithms(pattern, inputs | {key: 1.01 * inputs[key]}) - before) / np.log(1.01)
        for key in ("re", "pr")
    )
    assert faster[0].min() > 0
    assert more_viscous[0].min() > 0
    # The pressure drop goes as f Re², and rises at least as in creeping flow.
    assert (2 + faster[1]).min() > 0.98


@each_shape
def test_nu_and_f_are_smooth_in_every_input(pattern, features):
    """At a kink the second differences would only halve with the step, and at a jump not shrink."""
    inputs, limits = random_inputs(pattern, 12, features)
    for key, ends in limits.items():
        bends = []
        for count in (401, 801):
            line = inputs | {key: np.geomspace(*ends, count)[:, None]}
            bends.append(np.abs(np.diff(logarithms(pattern, line), 2, axis=1)).max(axis=(1, 2)))
        assert np.all(bends[1] < 0.3 * bends[0] + 2e-6), key
        assert np.all(bends[0] < 0.01), key


@each_pattern
def test_inside_its_range_the_band_of_nu_is_under_15_percent_and_nothing_is_extrapolated(pattern):
    inputs, _ = random_inputs(pattern, 500)
    highest = shipped_atlas(pattern).highest_les
    inputs |= {"re": np.geomspace(1000, highest, 500), "pr": 5}
    inputs.pop("width", None)
    found = evaluate(pattern, **inputs)
    assert np.median(np.ptp(found.Nu_band, axis=0) / (2 * found.Nu)) < 0.15
    assert not [text for text in found.warnings if "extrapolated" in text]


@pytest.mark.parametrize(
    ("name", "entry"), [("chevron", "chevron-60"), ("washboard",) * 2, ("cupcake",) * 2]
)
def test_with_no_wavelength_a_name_means_the_plate_of_its_entry(name, entry):
    plate, re = find_entry(entry).geometry, np.array([30, 1000, 3200])
    plain = evaluate(name, re, 5, angle=plate.angle)
    for keys in (
        {"wavelength": 2 * plate.wavelength, "depth": 2 * plate.depth},
        {"enlargement": plate.enlargement},
    ):
        assert evaluate(name, re, 5, angle=plate.angle, **keys).Nu == pytest.approx(
            plain.Nu, rel=1e-4
        )
    own = evaluate(find_entry(entry).correlation(), re, 5)
    assert np.all((own.Nu_band[0] < plain.Nu) & (own.Nu_band[1] > plain.Nu))


def test_a_long_washboard_in_creeping_flow_is_nearly_a_flat_channel():
    found = evaluate("washboard", 10, 1, wavelength=10 * DEPTH, depth=DEPTH)
    assert found.Nu == pytest.approx(8.235, rel=0.04)
    assert found.f_darcy == pytest.approx(9.6, rel=0.08)


@each_pattern
def test_no_plate_is_far_below_a_flat_channel_in_turbulent_flow(pattern):
    inputs, _ = random_inputs(pattern, 500)
    inputs |= {"re": np.geomspace(10_000, 40_000, 500), "pr": 5}
    own, flat = evaluate(pattern, **inputs), evaluate("flat", inputs["re"], 5)
    assert np.min(own.Nu / flat.Nu) > 0.85
    assert np.min(own.f_darcy / flat.f_darcy) > 1


@pytest.mark.parametrize(
    ("change", "word"),
    [
        ({"re": 0.02}, "Re 0.02 "),
        ({"pr": 5000}, "Pr 5,000"),
        ({"angle": 80}, "the angle 80"),
        ({"flat_share": 0.8}, "the flat share"),
        ({"enlargement": 1.03}, "wavelength in depths"),
        ({"enlargement": 1.0}, "wavelength in depths"),
    ],
)
def test_beyond_its_range_it_warns_and_widens_its_band(change, word):
    usual = {"re": 12, "pr": 900, "angle": 70, "enlargement": 1.1}
    inside, beyond = (evaluate("chevron", **usual | keys) for keys in ({}, change))
    assert not inside.warnings
    assert any(word in text and "extrapolated" in text for text in beyond.warnings)
    assert beyond.Nu_band[1] / beyond.Nu > inside.Nu_band[1] / inside.Nu


@pytest.mark.parametrize(
    ("keys", "cure"),
    [
        ({"wavelength": 0.009}, "--depth"),
        ({"wavelength": 9, "depth": DEPTH}, "check the units"),
        ({"wavelength": 0.009, "depth": DEPTH, "enlargement": 1.2}, "not both"),
        ({"wavelength": -1, "depth": DEPTH}, "above zero"),
    ],
)
def test_a_wavelength_that_cannot_be_used_is_refused(keys, cure):
    with pytest.raises(InputError, match=cure):
        evaluate("chevron", 2000, 5, angle=60, **keys)


def test_a_wavelength_gives_a_published_correlation_its_enlargement():
    by_wavelength = evaluate("muley-manglik", 2000, 5, angle=45, wavelength=0.009, depth=DEPTH)
    stated = evaluate("muley-manglik", 2000, 5, angle=45, enlargement=1.2338)
    assert by_wavelength.Nu == pytest.approx(stated.Nu, rel=2e-3)


def test_evaluating_loads_no_library_but_numpy():
    code = (
        "import sys, platecal; platecal.evaluate('chevron', 2000, 5, angle=50, enlargement=1.17);"
        "print({'scipy', 'sklearn', 'pandas', 'lmfit', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("name", "keys"),
    [("chevron", {"angle": 33, "wavelength": 0.0114}), ("cupcake", {"wavelength": 0.014})],
)
def test_an_export_is_within_the_error_that_it_states(name, keys, tmp_path):
    platecal.export_correlation(name, tmp_path / "law.py", format="python", depth=DEPTH, **keys)
    law, text = runpy.run_path(str(tmp_path / "law.py")), (tmp_path / "law.py").read_text()
    words = text.split("error against the atlas: at most ")[1].split()
    stated = [float(words[place].rstrip("%")) / 100 for place in (0, 4)]
    random = np.random.default_rng(3)
    re, pr = np.exp(random.uniform(np.log([10, 0.7]), np.log([7000, 1000]), (400, 2))).T
    atlas = evaluate(name, re, pr, depth=DEPTH, **keys)
    assert max(stated) < 0.07
    assert list(map(law["nusselt"], re, pr)) == pytest.approx(atlas.Nu, rel=stated[0])
    assert list(map(law["friction"], re)) == pytest.approx(atlas.f_darcy, rel=stated[1])


def test_compare_takes_a_wavelength_for_each_plate():
    names = ["chevron@60:4", "chevron@60", "washboard:4"]
    standings = platecal.compare_patterns(names).rankings["reynolds"].standings
    found = {each.name: each.Nu for each in standings}
    at_four = {"wavelength": 4 * DEPTH, "depth": DEPTH}
    assert found[names[0]] == pytest.approx(evaluate("chevron", 2000, 5, angle=60, **at_four).Nu)
    assert found[names[1]] == pytest.approx(evaluate("chevron", 2000, 5, angle=60).Nu)
    assert found[names[2]] == pytest.approx(evaluate("washboard", 2000, 5, **at_four).Nu)
    with pytest.raises(InputError, match="takes no wavelength"):
        platecal.compare_patterns(["chevron-60:4", "cupcake"])


@pytest.mark.parametrize("shape", [{"wavelength": 0.012}, {"enlargement": 1.16}])
def test_the_rater_takes_the_plates_own_wavelength(shape):
    keys = {"correlation": "chevron", "angle": 52, "whole_plate": False} | shape
    rating = platecal.rate(platecal.example_duty("demo").changed(keys))
    cell = evaluate(
        "chevron", rating.hot.Re, rating.hot.Pr, angle=52, depth=DEPTH, width=0.2, **shape
    )
    assert (rating.hot.Nu, rating.hot.f_darcy) == pytest.approx((cell.Nu, cell.f_darcy), rel=1e-4)
    assert not [text for text in rating.warnings if "another plate" in text or "made for" in text]


def test_the_rater_takes_the_plates_lands_and_joints():
    shape = {"angle": 60, "wavelength": 0.011, "flat_share": 0.45, "contact_diameter": 0.003}
    keys = {"correlation": "chevron", "profile": "trapezoid", "whole_plate": False} | shape
    rating = platecal.rate(platecal.example_duty("demo").changed(keys))
    cell = evaluate("chevron", rating.hot.Re, rating.hot.Pr, depth=DEPTH, width=0.2, **shape)
    assert (rating.hot.Nu, rating.hot.f_darcy) == pytest.approx((cell.Nu, cell.f_darcy), rel=1e-4)
    assert not [text for text in rating.warnings if "another plate" in text]


def test_the_rater_warns_of_a_profile_that_the_atlas_does_not_know():
    keys = {
        "correlation": "chevron",
        "profile": "measured",
        "profile_heights": [0, 3, 4, 3.5, 2, 1, 0.5, 0.2],
    }
    rating = platecal.rate(platecal.example_duty("demo").changed(keys))
    assert any("another plate" in text and "measured" in text for text in rating.warnings)


def test_an_enlargement_alone_gives_the_sine_with_a_band_that_holds_the_usual_lands():
    flow = {"re": np.array([[30], [500], [3000]]), "pr": 5, "angle": np.array([30, 45, 60])}
    sine = evaluate("chevron", wavelength=3.8 * DEPTH, depth=DEPTH, **flow)
    enlargement = enlargement_of(3.8, "chevron")
    unknown = evaluate("chevron", enlargement=enlargement, **flow)
    assert unknown.f_darcy == pytest.approx(sine.f_darcy, rel=1e-4)
    assert np.all(unknown.f_darcy_band[1] > sine.f_darcy_band[1])
    for share in (0.1, 0.4):
        lands = evaluate("chevron", enlargement=enlargement, flat_share=share, **flow).f_darcy
        assert np.all((unknown.f_darcy_band[0] < lands) & (lands < unknown.f_darcy_band[1]))


def test_a_joint_adds_drag_to_creeping_flow_and_a_vanishing_one_changes_nothing():
    """By the theorem of least dissipation, no obstacle lowers the drag of a Stokes flow."""
    plates = {"angle": np.array([[25], [45], [65]]), "wavelength": np.array([2.5, 3.2, 4]) * DEPTH}
    none, tiny, brazed = (
        evaluate("chevron", 0.5, 5, depth=DEPTH, **plates, **keys).f_darcy
        for keys in ({}, {"contact_diameter": 1e-6}, {"contact_diameter": DEPTH})
    )
    assert tiny == pytest.approx(none, rel=1e-4)
    assert np.all(brazed > 0.995 * none)


@each_pattern
def test_in_creeping_flow_f_times_re_is_constant(pattern):
    re = np.array([0.1, 0.2, 0.5])
    product = re * evaluate(pattern, re, 500, angle=50 if pattern == "chevron" else None).f_darcy
    assert product == pytest.approx(product[0], rel=0.005)


def test_the_table_lists_every_flow_and_overwrites_nothing(tmp_path):
    command = ["atlas", "table", "--out", str(path := tmp_path / "flows.csv")]
    assert main(command) == 0
    rows = list(csv.DictReader(path.read_text().splitlines()))
    flows = [flow for pattern in SCOPES for flow in shipped_atlas(pattern).flows]
    assert {row["point"] for row in rows} == {flow.key for flow in flows}
    assert path.read_text() == (data_folder("results") / "atlas" / "flows.csv").read_text()
    assert main(command) == 2


def test_a_washboard_with_no_entry_of_its_own_is_rated_by_the_atlas():
    plate = {"name": "mine", "pattern": "washboard", "depth": DEPTH, "wavelength": 0.012}
    keys = {"plate": plate | {"thickness": 6e-4, "material": "titanium"}, "correlation": None}
    assert platecal.rate(platecal.example_duty("demo").changed(keys)).correlation == "washboard"


def test_a_copy_works_by_path_and_by_name_and_a_damaged_one_is_refused(
    tmp_path, capsys, monkeypatch
):
    monkeypatch.setenv("PLATECAL_LIBRARY", str(tmp_path / "library"))
    save_atlas(shipped_atlas("cupcake"), path := tmp_path / "copy.json")
    assert main(["library", "add", str(path), "--name", "mine"]) == 0
    assert (
        len({evaluate(each, 700, 40, enlargement=1.1).Nu for each in ("cupcake", path, "mine")})
        == 1
    )
    assert main(["library", "show", "mine"]) == main(["library", "list"]) == 0
    assert "wavelength 3 to 10 depths" in capsys.readouterr().out
    data = json.loads(path.read_text())
    data["nusselt"]["coefficients"].pop()
    path.write_text(json.dumps(data))
    with pytest.raises(InputError, match=r"copy\.json: 'nusselt': these axes need"):
        evaluate(path, 700, 40)
