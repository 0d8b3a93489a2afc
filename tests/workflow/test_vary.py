"""A study's `vary`: its shapes, its refusals, and a run from the file to the entry."""

import json

import numpy as np
import pytest

from platecal import InputError, evaluate, load_entry, load_plate, load_study, optimise_shape
from platecal.workflow.plan import StudyPlan, plan_study

FLUID = (
    "fluid: {density: 1000 kg/m3, cp: 4200 J/(kg K), viscosity: 1 mPa s, conductivity: 0.6 W/(m K)}"
)
CHEVRON = "plates: [{pattern: chevron, depth: 3 mm, wavelength: 12 mm}]"
WAVE = """plates:
  - {name: wave, pattern: formula, depth: 3 mm, period_along: 12 mm, period_across: 9 mm,
     height: "a * sin(pi*x)**2"}
"""


@pytest.fixture
def study(tmp_path):
    def write(*lines, flows="[5, 10]"):
        text = "\n".join([*lines, f"reynolds: {flows}", "prandtl: 1", FLUID])
        (tmp_path / "study.yaml").write_text(text)
        return tmp_path / "study.yaml"

    return write


def test_a_grid_has_every_combination_and_is_stored_whole(study):
    plan, points = plan_study(
        study(CHEVRON, "vary: {flat_share: [0, 0.2], angle: [30 deg, 1 rad]}")
    )
    shapes = [(each.flat_share, round(each.angle)) for each in plan.study.plates]
    assert shapes == [(0, 30), (0, 57), (0.2, 30), (0.2, 57)] and len(points) == 8
    stored = StudyPlan.model_validate_json(plan.model_dump_json())
    assert plan_study(stored.varied)[1].keys() == points.keys()


def test_a_sample_is_a_seeded_latin_hypercube(study):
    def angles_and_lands(seed):
        text = "vary: {angle: [30 deg, 60 deg], flat_share: [0, 0.3]}\nsamples: 7"
        plates = load_study(study(CHEVRON, text, f"seed: {seed}")).expanded()[0].plates
        return [(each.angle, each.flat_share) for each in plates]

    assert np.sort(angles_and_lands(1), axis=0) == pytest.approx(np.linspace([30, 0], [60, 0.3], 7))
    assert angles_and_lands(1) == angles_and_lands(1) != angles_and_lands(2)


def test_a_plate_without_the_key_stays_single(study):
    plates = "plates: [{pattern: flat, depth: 3 mm}, {pattern: chevron, depth: 3 mm, pitch: 9 mm}]"
    plan, _ = plan_study(study(plates, "vary: {angle: [30 deg, 60 deg]}"))
    assert [(each.name, each.plates) for each in plan.shape_groups] == [("chevron", [1, 2])]


@pytest.mark.parametrize(
    "lines, message",
    [
        ((WAVE, "vary: {a: [0.5, 1, 1.5]}"), "at a 1.5: .*close the channel"),
        (
            (WAVE, "vary: {a: [0.5, 1], offset: [0, 0.5]}"),
            "at a 1, offset 0.5: .*close the channel",
        ),
        ((WAVE, "vary: {a: [0.5, 1], b: [1, 2]}"), "no plate has a key `b`"),
        ((WAVE, "vary: {a: 0.5}"), "two or more values"),
        ((WAVE, "vary: {a: [0.5, 1], period_along: [9, 12]}"), "period_along: .*needs a unit"),
        ((WAVE, f"vary: {{a: {np.linspace(0, 1, 101).tolist()}}}"), "101 shapes.*`samples`"),
        (("plates: [{pattern: flat, depth: 3 mm}]", "samples: 5"), "`samples` needs `vary`"),
    ],
)
def test_a_bad_variation_is_refused_before_any_solve(study, lines, message):
    with pytest.raises(InputError, match=message):
        plan_study(study(*lines))


def test_a_two_stream_study_refuses_joints(tmp_path):
    (tmp_path / "two.yaml").write_text(
        "plates: [{pattern: chevron, angle: 60 deg, depth: 3 mm, pitch: 9 mm,\n"
        "  contact_diameter: 2 mm}]\n"
        "region: two-stream\nflow_rates: 1 m3/h\nwidth: 140 mm\n"
        "hot: {inlet: 60 degC}\ncold: {inlet: 20 degC}"
    )
    with pytest.raises(InputError, match=r"has joints.*region: cell"):
        load_study(tmp_path / "two.yaml")


@pytest.mark.parametrize("key, value", [("edges", "{reynolds: 3200}"), ("family", "pairs")])
def test_a_pair_of_chevrons_has_no_strips_and_no_family(study, key, value):
    pair = "{pattern: chevron, angle: 30 deg, second_angle: 60 deg, depth: 3 mm, pitch: 9 mm}"
    with pytest.raises(InputError, match=f"`{key}` is for chevrons of one angle"):
        load_study(study(f"plates: [{pair}]", f"{key}: {value}"))


@pytest.mark.slow
def test_a_varied_run_gives_the_flat_channel_at_no_amplitude(study, tmp_path):
    from platecal import run_study

    run = run_study(study(WAVE, "vary: {a: [0, 0.3, 0.6]}"), tmp_path / "run", cores=1)
    assert len(load_entry(run.entries["wave"]).shapes) == 3
    result = evaluate(run.entries["wave"], 10, 1, parameters={"a": 0})
    assert (result.Nu, result.f_darcy) == pytest.approx((140 / 17, 9.6), rel=0.02)
    assert sorted(set(run.to_frame()["a"])) == [0, 0.3, 0.6]


@pytest.mark.slow
def test_a_search_runs_under_snakemake_and_resumes(study, tmp_path):
    path = study(WAVE, "vary: {a: [0.2, 0.8]}", "optimise: {shapes: 4}", flows=10)
    first = optimise_shape(path, tmp_path / "search", cores=1)
    lines = []
    assert optimise_shape(path, tmp_path / "search", cores=1, progress=lines.append) == first
    assert not any("converged" in line for line in lines)
    assert json.loads((tmp_path / "search/optimum.json").read_text())["best"] == first.best
    assert load_plate(tmp_path / "search/best-plate.yaml").parameters == first.best


def test_a_search_replaces_no_file_of_the_users(study, tmp_path):
    (tmp_path / "shapes.csv").write_text("mine")
    with pytest.raises(InputError, match=r"shapes\.csv"):
        optimise_shape(study(WAVE, "vary: {a: [0.2, 0.8]}"), tmp_path, force=True)
