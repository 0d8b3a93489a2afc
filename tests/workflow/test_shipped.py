"""The shipped library against today's code, and against published correlations."""

import csv
import os
import runpy
from pathlib import Path

import numpy as np
import pytest

from platecal import evaluate, export_correlation
from platecal.cfd.mesh.grid import CONTACT_FLOOR, LES_CONTACT_FLOOR
from platecal.cfd.solvers import solve_cell
from platecal.correlations.entries.laws import over_re
from platecal.correlations.library import find_entry
from platecal.inputs.data import data_folder
from platecal.workflow.atlas.solving import stored_result
from platecal.workflow.corrections import known_errors
from platecal.workflow.outputs.entries import StudyResults
from platecal.workflow.paths import RunFolder
from platecal.workflow.plan import plan_study
from platecal.workflow.point_files import load_result

RESULTS = RunFolder(data_folder("results"))
REFERENCE = Path(
    os.environ.get("PLATECAL_REFERENCE", Path(__file__).parents[3] / "shared/reference")
)


@pytest.fixture(scope="module")
def shipped():
    return StudyResults(RESULTS)


def test_the_stored_points_are_those_of_the_study_and_all_usable(shipped):
    plan, _ = plan_study(data_folder("cases") / "studies" / "library.yaml")
    assert [job.key for job in plan.jobs] == [job.key for job in shipped.plan.jobs]
    assert all(result.usable for _, result in shipped.results())


@pytest.mark.parametrize(("re", "model"), [(30, "laminar"), (3200, "k-epsilon")])
def test_a_shipped_point_is_solved_the_same_today(tmp_path, shipped, re, model):
    (stored,) = (
        result
        for plate, result in shipped.results()
        if (plate.label, result.point.re, result.point.model) == ("chevron-45", re, model)
        and result.point.extent == "aligned"
    )
    today = solve_cell(stored.point, tmp_path, tmp_path / "fields.npz").answer
    assert today.f_darcy == pytest.approx(stored.answer.f_darcy, rel=0.01)
    assert today.nusselt == pytest.approx(stored.answer.nusselt, rel=0.01)


def test_the_stored_points_give_the_shipped_entries(shipped):
    for number, plate in enumerate(shipped.study.plates):
        stored, today = find_entry(plate.label), shipped.entry(number)
        for re in (10, 300, 4000, 40_000):
            old, new = (evaluate(entry.correlation(), re, 5) for entry in (stored, today))
            assert (new.Nu, new.f_darcy, *new.Nu_band) == pytest.approx(
                (old.Nu, old.f_darcy, *old.Nu_band), rel=0.01
            )


def test_the_band_of_an_entry_without_strips_covers_every_edge_effect(shipped):
    known = known_errors.NO_EDGES
    strips = [curve.edges for curve in shipped.curves if curve.edges]
    assert len(strips) == 5
    for edges in strips:
        for table, allowed in ((edges.friction, known.friction), (edges.nusselt, known.nusselt)):
            effect = np.log(edges.factor(table, np.array(edges.re), edges.default_width))
            assert np.all(np.abs(effect) <= over_re(np.array(edges.re), known.re, allowed))


def test_the_bands_cover_the_effects_of_the_floor_and_of_a_doubled_cell():
    seen = 0
    for varied in map(load_result, (RESULTS.root / "mesh-study" / "points").iterdir()):
        point, new = varied.point, varied.answer
        doubled = point.extent == "doubled"
        # The LES that sets the level cancels what k-ε alone makes of the floor.
        if new.model == "k-epsilon" or not (doubled or point.floor):
            continue
        usual = point.model_copy(update={"floor": None, "extent": "aligned"})
        old = stored_result(usual, [RESULTS.root / "les"]).answer
        known, times = known_errors.CELL, 1
        if not doubled:
            usual_floor = LES_CONTACT_FLOOR if new.model == "les" else CONTACT_FLOOR
            known, times = known_errors.CONTACTS, CONTACT_FLOOR / abs(point.floor - usual_floor)
        for ratio, allowed in (
            (new.nusselt[1] / old.nusselt[1], known.nusselt),
            (new.f_darcy / old.f_darcy, known.friction),
        ):
            assert times * abs(np.log(ratio)) <= over_re(point.re, known.re, allowed)
        seen += 1
    assert seen == 4


def test_a_value_above_the_highest_anchor_warns():
    for name, angle in (("chevron-45", None), ("washboard", None), ("chevron", 50)):
        at, above = (evaluate(name, re, 5, angle=angle).warnings for re in (10_000, 12_000))
        (warning,) = set(above) - set(at)
        assert "highest LES anchor, at 10,000" in warning


def test_a_caveat_on_some_flows_is_given_for_those_flows_and_in_an_export(tmp_path):
    assert not evaluate("chevron-60", 3200, 5).warnings
    (caveat,) = evaluate("chevron-60", [3200, 9000], 5).warnings
    assert "for its coarse mesh" in caveat
    assert caveat in export_correlation("chevron-60", tmp_path / "law.py", format="python")


def test_an_export_is_valid_only_up_to_the_highest_anchor(tmp_path):
    export_correlation("chevron", tmp_path / "law.py", format="python", angle=50)
    with pytest.warns(UserWarning, match="outside the range 0.1 to 10000"):
        runpy.run_path(str(tmp_path / "law.py"))["nusselt"](12_000, 5)


@pytest.mark.parametrize("angle", [25, 30, 45, 60, 65])
def test_a_chevrons_entry_agrees_with_the_atlas(angle):
    re = np.geomspace(1000, 10_000, 7)
    entry, atlas = evaluate(f"chevron-{angle}", re, 5), evaluate("chevron", re, 5, angle=angle)
    assert np.abs(np.log(entry.Nu / atlas.Nu)).mean() < 0.06
    assert np.abs(np.log(entry.f_darcy / atlas.f_darcy)).mean() < 0.1


def test_a_soft_chevron_warns_that_a_whole_plate_has_more_friction():
    (warning,) = evaluate("chevron-30", 3000, 5).warnings
    assert "corrugated field alone" in warning


def test_only_sheets_that_touch_carry_the_error_of_the_contact_floor(shipped):
    without = [
        plate.label
        for plate in shipped.study.plates
        if known_errors.CONTACTS not in known_errors.of_cell(plate)
    ]
    assert without == ["washboard"]


@pytest.mark.skipif(not (REFERENCE / "chevron-band.csv").exists(), reason="needs outside data")
def test_the_chevrons_bands_meet_the_published_band():
    """A cell's Nu lies at its upper end, and docs/validation.md has the figures."""
    with (REFERENCE / "chevron-band.csv").open() as file:
        rows = [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]
    rows = [row for row in rows if row["Re"] >= 500]
    ours = [evaluate(f"chevron-{row['angle_deg']:g}", row["Re"], row["Pr"]) for row in rows]
    pairs = list(zip(rows, ours, strict=True))

    def inside(key):
        return sum(
            0.9 * row[f"{key}_min"] <= getattr(own, key) <= 1.1 * row[f"{key}_max"]
            for row, own in pairs
        )

    assert len(rows) == 15
    assert inside("f_darcy") >= 13
    for row, own in pairs:
        assert own.Nu_band[0] <= row["Nu_max"]
        assert own.Nu >= row["Nu_min"]
