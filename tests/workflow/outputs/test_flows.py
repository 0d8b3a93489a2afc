"""The choice of the pictured flow, on the stored points of a release's demo."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from platecal.workflow.outputs.entries import StudyResults
from platecal.workflow.outputs.flows import pictured_flow, rans_results
from platecal.workflow.paths import RunFolder
from platecal.workflow.point_files import save_result

DEMO = Path(__file__).parents[2] / "release" / "0d85739" / "demo"


@pytest.fixture
def run(tmp_path):
    """Each plate has four flow rates, and the washboard's lowest two are means in time."""
    run = StudyResults(RunFolder(shutil.copytree(DEMO, tmp_path / "demo")))
    (run.folder.root / "fields").mkdir()
    for job in run.plan.jobs:
        np.savez(run.folder.fields(job.key), U=[0])
    return run


def fields(run, plate, flow):
    return run.folder.fields(run.solved[plate][flow][0].key)


def test_every_plate_is_pictured_at_one_flow_rate(run):
    description, points, left_out = pictured_flow(run)
    assert (description, left_out) == ("1.7 m³/h through a channel", [])
    # With one gap and width, the flow rate goes as Re / Dh.
    speeds = [result.point.re / plate.hydraulic_diameter for plate, result, _ in points]
    assert speeds == pytest.approx([speeds[0]] * 3)


def test_the_mean_of_an_les_is_preferred(run):
    np.savez(fields(run, 1, 0), U_mean=[0])
    assert pictured_flow(run).description.startswith("0.7 m³/h")


def test_a_plate_that_lacks_the_flow_is_named_and_not_pictured_at_another(run):
    for plate, flow in [(0, 1), (0, 2), (0, 3), (1, 0), (2, 0)]:
        fields(run, plate, flow).unlink()
    _, points, left_out = pictured_flow(run)
    assert ([plate.label for plate, *_ in points], left_out) == (
        ["washboard", "cupcake"],
        ["chevron-60"],
    )


def test_another_model_s_result_in_the_folder_stands_beside_the_study_s_own(run):
    own = run.solved[0][0][1]
    point = own.point.model_copy(update={"model": "k-omega-sst", "near_wall": "none"})
    level = own.answer.model_copy(update={"model": "k-omega-sst"})
    other = own.model_copy(update={"point": point, "levels": (level,)})
    save_result(other, run.folder.result(point.key))
    assert rans_results(run.folder, own) == (own, other)
    assert len(rans_results(run.folder, run.solved[0][1][1])) == 1
