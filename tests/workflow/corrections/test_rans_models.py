"""A study's RANS model and wall condition, from its plan to its rows."""

import pytest

from platecal.cfd.records import RANS_MODELS, CellResult, Level
from platecal.plates.plate import Plate
from platecal.workflow.corrections.curve import CorrectedSweep
from platecal.workflow.corrections.warnings import entry_warnings
from platecal.workflow.outputs.points_csv import cell_rows
from platecal.workflow.plan import plan_study
from platecal.workflow.study import Study

PLATE = Plate(pattern="chevron", angle=60, depth=0.003, wavelength=0.009)


def planned(**keys):
    study = Study(plates=[PLATE], **{"reynolds": [50, 1000, 5000], "prandtl": [5]} | keys)
    plan, points = plan_study(study)
    return study, [(job.role, points[job.key]) for job in plan.jobs]


def made_up(point, friction, nusselt):
    figures = dict.fromkeys(("f_error", "heat_imbalance", "y_plus", "y_plus_max", "steps"), 0)
    level = Level(
        **{"mesh": "coarse", "model": point.model, "status": "converged", "cells": 1} | figures,
        **{"dimensions": 3, "f_darcy": friction, "nusselt": (nusselt,), "nusselt_error": (0,)},
    )
    costs = {"cpu_seconds": 0, "solver_seconds": 0}
    return CellResult(point=point, status="converged", levels=[level], notes=(), tools={}, **costs)


@pytest.mark.parametrize("model", RANS_MODELS)
def test_a_model_solves_only_the_turbulent_flows_and_shares_the_rest(model):
    points, usual = ([point for _, point in planned(**keys)[1]] for keys in ({"model": model}, {}))
    assert [point.model for point in points] == ["laminar", "les", model, "les"]
    assert [point for point in points if point.solver == "native"] == [*usual[:2], usual[3]]
    assert (points[2].near_wall == "none") == (model == "k-omega-sst")


def test_the_wall_condition_reaches_every_point_and_its_name():
    (_, usual), (_, uniform) = planned(), planned(wall_condition="uniform-temperature")
    assert {point.wall_condition for _, point in uniform} == {"uniform-temperature"}
    assert not {point.key for _, point in usual} & {point.key for _, point in uniform}


@pytest.mark.parametrize("model", RANS_MODELS)
def test_an_anchor_gives_a_models_error_and_corrects_it(model):
    study, ((_, rans), (_, les)) = planned(model=model, reynolds=[5000])
    solved = [("sweep", made_up(rans, 1.0, 150)), ("anchor", made_up(les, 2.0, 120))]
    row, anchor = cell_rows(study, CorrectedSweep(study, PLATE, solved))
    assert (row["f_model_error"], row["Nu_model_error"]) == pytest.approx((-0.5, 0.25))
    assert (row["f_darcy"], row["Nu"]) == pytest.approx((2, 120))
    assert (row["model"], anchor["f_model_error"]) == (model, None)
    alone = entry_warnings(study, CorrectedSweep(study, PLATE, solved[:1]))
    assert "unanchored" in [warning.code for warning in alone]
