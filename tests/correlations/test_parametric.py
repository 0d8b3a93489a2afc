"""Entries across shapes, fitted to tables that follow a known law."""

import json
import runpy
from itertools import product

import numpy as np
import pandas as pd
import pytest

import platecal
from platecal import InputError, Plate, evaluate, fit_shapes
from platecal.cli.main import main

PLATE = Plate(
    **{"pattern": "chevron", "angle": 45, "depth": 0.003, "wavelength": 0.012},
    **{"profile": "trapezoid", "flat_share": 0.2, "thickness": 6e-4, "material": "AISI 316"},
)
NAMES = ["angle", "flat_share"]


def nusselt(re, pr, angle, flat_share):
    return 0.02 * angle**0.7 * re**0.68 * pr**0.4 * np.exp(0.5 * flat_share - 2 * flat_share**2)


def friction(re, angle, flat_share):
    return np.exp(angle / 20 + flat_share) * re**-0.2


def table(noise=0.0, seed=0, reynolds=(1000, 3000, 9000)):
    rng, rows = np.random.default_rng(seed), []
    for shape in product((30, 45, 60), (0, 0.1, 0.2, 0.3, 0.4)):
        shared = np.exp(rng.normal(0, noise))
        rows += [
            (re, pr, *shape, shared * nusselt(re, pr, *shape), friction(re, *shape))
            for re, pr in product(reynolds, (2, 8))
        ]
    return pd.DataFrame(rows, columns=["Re", "Pr", *NAMES, "Nu", "f_darcy"])


@pytest.fixture(scope="module")
def entry(tmp_path_factory):
    path = tmp_path_factory.mktemp("entry") / "lands.json"
    platecal.save_entry(fit_shapes(table(), NAMES, name="lands", geometry=PLATE), path)
    return path


def run(capsys, *arguments):
    status = main([str(each) for each in arguments])
    out, err = capsys.readouterr()
    return json.loads(out) if "--json" in arguments and not status else (status, out, err)


def test_the_law_is_found_between_the_shapes(entry):
    lands = np.array([0.05, 0.33])
    result = evaluate(entry, 2000, 5, angle=37, parameters={"flat_share": lands})
    assert result.Nu == pytest.approx(nusselt(2000, 5, 37, lands), rel=1e-6)
    assert result.f_darcy == pytest.approx(friction(2000, 37, lands), rel=1e-6)
    assert result.warnings == []


def test_the_band_and_the_intervals_cover_an_error_that_a_shape_shares():
    covered, widths = [], []
    for seed in range(4):
        surface = fit_shapes(table(0.03, seed).drop(columns="f_darcy"), NAMES).nusselt
        shape = {"angle": 40, "flat_share": 0.25}
        error = np.log(surface.value(2000, 5, shape) / nusselt(2000, 5, **shape))
        covered.append(abs(error) < surface.half_width)
        widths.append(surface.left_out_rms)
        low, high = surface.terms[0].ci95
        # Fifteen shapes, and not ninety rows, set the interval of the level.
        assert high - low > 2 * 0.03 / 15**0.5
    assert all(covered) and 0.03 < np.mean(widths) < 0.06


def test_every_way_to_name_a_shape_agrees(entry, capsys):
    flow = ("--re", 2000, "--pr", 5, "--json")
    results = [
        run(capsys, "eval", entry, "--param", "angle=37", "--param", "flat_share=0.25", *flow),
        run(capsys, "eval", entry, "--angle", 37, "--flat-share", 0.25, *flow),
        run(capsys, "eval", f"{entry}@angle=37 deg,flat_share=0.25", *flow),
    ]
    assert [each["Nu"] for each in results] == pytest.approx([nusselt(2000, 5, 37, 0.25)] * 3)
    assert [each["warnings"] for each in results] == [[]] * 3


@pytest.mark.parametrize(
    "parameters, message",
    [
        ({"angle": 40}, "needs a value of flat_share .0 to 0.4"),
        ({"angle": 40, "flat_shar": 0.1}, "no parameter.*flat_share"),
        ({"angle": 40, "flat_share": 20}, "says nothing of 20"),
        ({"angle": 40, "flat_share": float("nan")}, "says nothing of nan"),
    ],
)
def test_a_shape_that_it_cannot_answer_for_is_refused(entry, parameters, message):
    with pytest.raises(InputError, match=message):
        evaluate(entry, 2000, 5, parameters=parameters)


def test_extrapolation_warns_and_widens_the_band(entry):
    result = evaluate(entry, 2000, 5, angle=45, flat_share=0.5)
    assert "flat_share goes outside" in result.warnings[0]
    assert result.Nu_band[0] < nusselt(2000, 5, 45, 0.5) < result.Nu_band[1]
    with pytest.raises(InputError, match="no shape parameter"):
        evaluate("martin", 2000, 5, angle=45, parameters={"flat_share": 0.1})


def test_an_export_is_the_equation_of_one_shape(entry, tmp_path, capsys):
    shape = ("--param", "angle=37", "--param", "flat_share=0.25")
    assert (
        run(capsys, "export", entry, *shape, "--format", "python", "--out", tmp_path / "a.py")[0]
        == 0
    )
    exported = runpy.run_path(str(tmp_path / "a.py"))
    assert exported["nusselt"](2000, 5) == pytest.approx(nusselt(2000, 5, 37, 0.25))
    assert exported["friction"](2000) == pytest.approx(friction(2000, 37, 0.25))


def test_two_shapes_are_compared_on_their_own_areas(entry):
    names = [f"{entry}@flat_share=0", f"{entry}@flat_share=0.4"]
    comparison = platecal.compare_patterns(names, re=3000, parameters={"angle": 50})
    assert [each.enlargement for each in comparison.candidates] == pytest.approx(
        [np.hypot(1, 0.5), 0.4 + np.hypot(0.6, 0.5)]
    )


def test_a_rating_takes_the_shape_of_its_plate(entry):
    plate = PLATE.changed(angle=52, flat_share=0.35, depth=0.002, wavelength=0.008)
    duty = platecal.example_duty("water-water").changed({"exchanger.plate": plate})
    rating = platecal.rate(duty, correlation=str(entry))
    hot = rating.hot
    assert hot.f_darcy == pytest.approx(friction(hot.Re, 52, 0.35), rel=0.02)
    assert "other-plate" not in [each.code for each in rating.notices]
    angles = platecal.rate_many(duty, {"angle": [40.0, 52.0]}, correlation=str(entry))
    assert angles.duty[1] == pytest.approx(rating.duty) and angles.duty[0] < rating.duty
    longer = platecal.rate(duty.changed({"wavelength": 0.01}), correlation=str(entry))
    assert "other-plate" in [each.code for each in longer.notices]


def test_a_length_is_read_in_its_unit_and_scales_with_the_depth():
    rows = [(re, p, re**0.7 / p) for re in (1e3, 2e3, 4e3) for p in (8, 10, 12, 14)]
    frame = pd.DataFrame(rows, columns=["Re", "Wavelength (mm)", "Nu"])
    fitted = fit_shapes(frame, ["wavelength"], pr=5, geometry=PLATE).correlation()
    half_size = evaluate(fitted, 2000, 5, wavelength=0.0055, depth=0.0015)
    assert half_size.Nu == pytest.approx(2000**0.7 / 11)
    with pytest.raises(InputError, match="needs its unit"):
        fit_shapes(frame.rename(columns={"Wavelength (mm)": "pitch"}), ["pitch"], pr=5)


def test_columns_that_vary_together_are_refused():
    frame = table().assign(rib=lambda rows: rows["flat_share"] * 2)
    with pytest.raises(InputError, match="rib does not vary apart"):
        fit_shapes(frame, ["flat_share", "rib"])


def test_one_flow_assumes_its_exponent_and_says_so():
    fitted = fit_shapes(table(reynolds=[3000]), NAMES).correlation()
    shape = {"angle": 45, "flat_share": 0.2}
    assert evaluate(fitted, 3000, 8, parameters=shape).Nu == pytest.approx(
        nusselt(3000, 8, **shape)
    )
    assert "assumed exponent" in evaluate(fitted, 6000, 8, parameters=shape).warnings[0]


def test_fit_saves_a_table_with_second_variables_as_one_entry(tmp_path, capsys):
    table(0.002).to_csv(tmp_path / "t.csv", index=False)
    status, out, _ = run(capsys, "fit", tmp_path / "t.csv", "--out", tmp_path / "e.json")
    assert status == 0 and "a shape left out is predicted within" in out
    assert [each.name for each in platecal.load_entry(tmp_path / "e.json").parameters] == NAMES
    assert run(capsys, "library", "diff", tmp_path / "e.json", tmp_path / "e.json")[0] == 0


def test_the_only_shape_at_zero_is_predicted_without_a_logarithm():
    rows = [(re, rib, (0.1 + rib) * re**0.5) for re in (10, 20, 40) for rib in (0, 0.2, 0.4, 0.6)]
    fitted = fit_shapes(pd.DataFrame(rows, columns=["Re", "rib", "Nu"]), ["rib"], pr=5)
    assert np.isfinite(fitted.shapes[0].nusselt_left_out).all()
