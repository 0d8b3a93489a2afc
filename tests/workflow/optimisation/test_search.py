"""The search, on a stand-in for the solver whose best shape is known in closed form."""

import math

import numpy as np
import pytest

from platecal import InputError, Plate, RunError, Study
from platecal.cfd.records import CellResult, Level
from platecal.inputs.data import data_folder
from platecal.workflow.optimisation.optimum import conclude
from platecal.workflow.optimisation.problem import ShapeProblem
from platecal.workflow.optimisation.running import load_problem
from platecal.workflow.optimisation.search import BayesianSearch, SearchState

PLATE = Plate(pattern="chevron", angle=35, depth=0.003, wavelength=0.009)
FLUID = {"density": 1000, "cp": 4200, "viscosity": 1e-3, "conductivity": 0.6}


def laws(angle, re):
    """Nu and f, as power laws of Re."""
    return 2 * re**0.5 * math.exp(-(((angle - 60) / 30) ** 2)), math.exp(angle / 20) * re**-0.5


class StandIn:
    def __init__(self, fails=lambda point: False, noise=0.0, seconds=1.0):
        self.fails, self.noise, self.seconds, self.asked = fails, noise, seconds, []

    def __call__(self, points):
        self.asked += [point.key for point in points.values()]
        return {point.key: self.result(point) for point in points.values()}

    def result(self, point):
        nusselt, friction = laws(point.plate.angle, point.re)
        level = Level(
            **{"mesh": point.mesh, "model": "laminar", "status": "converged", "cells": 1},
            **{"dimensions": 3, "heat_imbalance": 0, "y_plus": 1, "y_plus_max": 1, "steps": 1},
            **{"f_darcy": friction, "f_error": 0, "nusselt": (nusselt,)},
            nusselt_error=(self.noise,),
        )
        return CellResult(
            **{"point": point, "solver": "native", "levels": (level,), "tools": {}},
            **{"cpu_seconds": self.seconds, "solver_seconds": 0},
            status="failed" if self.fails(point) else "converged",
            notes=("it diverged",) * self.fails(point),
        )


def search_of(solver, state=None, plate=PLATE, **settings):
    study = Study(
        **{"plates": [plate], "reynolds": [40], "prandtl": [5], "fluid": FLUID},
        vary={"angle": [25, 70]},
        optimise={"shapes": 6} | settings,
    )
    problem = ShapeProblem(study)
    return BayesianSearch(problem, state or SearchState(problem=problem.digest), solver)


def optimum_of(*arguments, **settings):
    search = search_of(*arguments, **settings)
    return conclude(search, search.run())


@pytest.mark.parametrize("equal, power", [("pumping-power", 2.5), ("pressure-drop", 1.5)])
def test_it_finds_the_closed_form_optimum(equal, power):
    def ln_gain(angle):
        return -(((angle - 60) / 30) ** 2) - 0.5 * angle / 20 / power

    angles = np.linspace(25, 70, 451)
    optimum = optimum_of(StandIn(), equal=equal)
    assert optimum.gain == pytest.approx(math.exp(ln_gain(optimum.best["angle"]) - ln_gain(35)))
    assert optimum.gain == pytest.approx(math.exp(ln_gain(angles).max() - ln_gain(35)), rel=0.01)
    assert optimum.Re == pytest.approx(40 * math.exp((35 - optimum.best["angle"]) / 20 / power))
    assert optimum.beyond_noise and not optimum.at_bounds


def test_a_lead_within_the_noise_is_called_so():
    optimum = optimum_of(StandIn(noise=0.1), plate=PLATE.changed(angle=48), shapes=4)
    assert optimum.confirmed and not optimum.beyond_noise and optimum.tied


def test_a_failed_shape_does_not_end_the_search():
    optimum = optimum_of(StandIn(fails=lambda point: point.plate.angle == 70), shapes=5)
    assert [row["note"] for row in optimum.shapes if row["status"] == "failed"] == ["it diverged"]
    assert len(optimum.shapes) == 5 and optimum.beyond_noise
    assert "shape-failed" in [each.code for each in optimum.warnings]


def test_a_failed_reference_ends_it_with_the_cause():
    with pytest.raises(RunError, match=r"plate as written.*it diverged"):
        search_of(StandIn(fails=lambda point: True)).run()


def test_a_small_budget_is_refused_before_any_solve():
    solver = StandIn()
    with pytest.raises(InputError, match=r"too small.*budget: \d+ min"):
        search_of(solver, budget=10).check_budget()
    assert not solver.asked


def test_it_keeps_to_its_budget_and_a_larger_one_carries_it_on():
    state = SearchState(problem="")
    first = search_of(StandIn(seconds=20), state, budget=260)
    optimum = conclude(first, first.run())
    assert optimum.ended_by == "budget" and optimum.core_hours * 3600 <= 260
    tried = [trial.shape for trial in state.trials]
    longer = optimum_of(StandIn(seconds=20), state, shapes=len(tried) + 1)
    assert [{"angle": row["angle"]} for row in longer.shapes[:-1]] == tried


def test_the_shipped_example_can_afford_its_search():
    problem = load_problem(data_folder("cases") / "studies" / "best-chevron.yaml")
    search = BayesianSearch(problem, SearchState(problem=problem.digest), StandIn())
    assert search.least_budget() < problem.settings.budget
