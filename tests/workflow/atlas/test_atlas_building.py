"""Regenerating the atlas, judging it on plates that it never saw, and adding a user's runs."""

import shutil

import numpy as np
import pytest

from platecal import evaluate
from platecal.cli.main import main
from platecal.correlations.atlas.correlation import AtlasCorrelation
from platecal.correlations.atlas.regression import AtlasRegression
from platecal.correlations.atlas.stored import SCOPES, save_atlas
from platecal.correlations.atlas.tabulation import tabulate
from platecal.correlations.library import find_atlas, shipped_atlas
from platecal.inputs.data import data_folder
from platecal.workflow.atlas.building import fit_atlas, unsolved_points
from platecal.workflow.atlas.flow_list import listed_points, shipped_flow_list
from platecal.workflow.atlas.observations import reason_to_leave_out
from platecal.workflow.atlas.solving import stored_result

RESULTS = data_folder("results")
FOLDERS = [
    RESULTS / "atlas",
    RESULTS,
    *(RESULTS / name for name in ("les", "native", "unseen-plates")),
]


@pytest.fixture(scope="module")
def results():
    return [stored_result(point, FOLDERS) for point in listed_points(shipped_flow_list())]


def test_every_listed_point_is_stored():
    assert unsolved_points(shipped_flow_list(), FOLDERS[0], FOLDERS[1:]) == []


@pytest.mark.parametrize("pattern", SCOPES)
def test_the_stored_points_give_the_shipped_atlas(pattern, results):
    shipped = shipped_atlas(pattern)
    own = [result for result in results if result.point.plate.pattern == pattern]
    today, _ = fit_atlas(shipped.scope, own, shipped.hyperparameters)
    assert (today.flows, today.errors, today.edges) == (
        shipped.flows,
        shipped.errors,
        shipped.edges,
    )
    for name in ("nusselt", "friction", "nusselt_error"):
        new, old = (getattr(each, name).coefficients for each in (today, shipped))
        assert new == pytest.approx(old, abs=3e-3)


def test_points_of_another_kind_are_left_out(results):
    scope = SCOPES["chevron"]
    result = next(
        r for r in results if not reason_to_leave_out(r, scope) and r.answer.model == "k-epsilon"
    )

    def reason(**changes):
        point = result.point.model_copy(update=changes)
        return reason_to_leave_out(result.model_copy(update={"point": point}), scope)

    plate = result.point.plate
    assert "near-wall" in reason(near_wall="none")
    assert "lands" in reason(plate=plate.changed(profile="trapezoid", flat_share=0.2))
    assert "flat share" in reason(plate=plate.changed(profile="trapezoid", flat_share=0.7))
    assert "wavelength" in reason(plate=plate.changed(wavelength=0.03))
    assert "failed" in reason_to_leave_out(result.model_copy(update={"status": "failed"}), scope)
    assert "earlier method" in reason_to_leave_out(result.model_copy(update={"tools": {}}), scope)


def test_a_users_runs_narrow_the_band_near_their_plate(tmp_path, capsys):
    whole = shipped_atlas("washboard")
    kept = [flow for flow in whole.flows if flow.wavelength < 9]
    refitted = tabulate(AtlasRegression(whole.scope, kept, whole.hyperparameters))
    before = whole.model_copy(update=refitted | {"flows": kept})
    save_atlas(before, tmp_path / "before.json")
    (tmp_path / "run" / "points").mkdir(parents=True)
    for key in {flow.key for flow in whole.flows if flow.wavelength == 10} | {kept[0].key}:
        shutil.copy(next(RESULTS.rglob(f"{key}.json")), tmp_path / "run" / "points")
    out = tmp_path / "mine.json"
    command = [
        "atlas",
        "add",
        str(tmp_path / "run"),
        "--out",
        str(out),
        "--to",
        str(tmp_path / "before.json"),
    ]
    assert main(command) == 0
    assert "it is there already" in capsys.readouterr().err
    old, new = (
        evaluate(each, 2000, 5, wavelength=[0.03, 0.009], depth=0.003)
        for each in (AtlasCorrelation(before), out)
    )
    narrowing = np.log(old.Nu_band[1] / old.Nu) / np.log(new.Nu_band[1] / new.Nu)
    assert narrowing[0] > 1.05
    assert narrowing[1] == pytest.approx(1, abs=0.03)
    assert find_atlas(out).name == "mine"
    assert main(command) == 2
    assert main([*command[:-1], "cupcake", "--force"]) == 2
    assert "it is a washboard plate" in capsys.readouterr().err


def test_build_solves_only_what_is_missing_and_resumes(tmp_path, capsys):
    lines = (shipped_flow_list().parent / "atlas" / "openfoam.yaml").read_text().splitlines()
    own = [line for line in lines if "washboard" in line]
    own.append("  - {pattern: washboard, wavelength: 9.5, model: laminar, re: [12]}")
    (flows := tmp_path / "flows.yaml").write_text("\n".join(["flows:", *own]))
    command = ["atlas", "build", "--out", str(tmp_path / "out"), "--flows", str(flows)]
    command += [word for folder in FOLDERS for word in ("--reuse", str(folder))]
    assert main(command) == 0
    assert "1 points to solve" in capsys.readouterr().err
    built = find_atlas(tmp_path / "out" / "library" / "washboard.json")
    (new,) = (flow for flow in built.flows if flow.wavelength == 9.5)
    # So long a wave is nearly a flat channel.
    assert new.nusselt == pytest.approx([8.235] * 5, rel=0.03)
    assert main([*command, "--dry-run"]) == 0
    assert "0 points to solve" in capsys.readouterr().err
