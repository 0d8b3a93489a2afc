"""The rounds of a search, its budget, and the confirmation of its best shape."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Literal

import numpy as np
from pydantic import BaseModel

from platecal.cfd.records import CellPoint, CellResult
from platecal.core.constants import COVERAGE_FACTOR
from platecal.core.errors import InputError, RunError
from platecal.plates.variation import Shape, shape_at
from platecal.workflow.cost import duration, estimate
from platecal.workflow.optimisation.objective import (
    MatchedFlow,
    ReynoldsExponents,
    TrialFlow,
    match_cost,
)
from platecal.workflow.optimisation.problem import ShapeProblem
from platecal.workflow.optimisation.proposals import expected_ln_re, is_new, propose

# Gives the result of each labelled point. One that it leaves out has failed.
Solve = Callable[[Mapping[str, CellPoint]], Mapping[str, CellResult]]

# In ln: a shape that may be the best is solved again until matching the cost errs by less.
_MATCHED, _MOST_FLOWS = 0.008, 3
# A budget must pay for the first sample and so many steps for each parameter, at this many solves.
_LEAST_STEPS, _SOLVES_A_SHAPE = 2, 1.3


class Trial(BaseModel):
    """A shape, the Reynolds numbers at which it is solved, and why it cannot be, if so."""

    shape: Shape
    reynolds: list[float] = []
    refusal: str | None = None


class SearchState(BaseModel):
    """The contents of search.json: the shapes that were chosen, in order."""

    format_version: Literal[1] = 1
    problem: str
    trials: list[Trial] = []


class BayesianSearch:
    """Carries `state` on, in rounds of up to `batch` new shapes. `save` is called before each."""

    def __init__(
        self,
        problem: ShapeProblem,
        state: SearchState,
        solve: Solve,
        *,
        batch: int = 1,
        save: Callable[[], None] = lambda: None,
    ) -> None:
        self.problem, self.trials, self._solve, self._save = problem, state.trials, solve, save
        # Each round should learn from the last, so even a cluster takes several.
        self.batch = max(1, min(batch, problem.most_shapes // 4))
        self.results: dict[str, CellResult | None] = {}
        self._points: dict[tuple[object, ...], CellPoint] = {}
        self._forecasts: dict[str, float] = {}

    def least_budget(self) -> float:
        """The core-seconds that the shortest useful search is expected to take."""
        problem = self.problem
        shapes = [self._cost(self.point(shape, problem.re)) for shape in problem.first_shapes]
        count = len(shapes) + _LEAST_STEPS * len(problem.ranges)
        reference = sum(self._cost(point) for point in self._reference_points().values())
        return reference + _SOLVES_A_SHAPE * count * float(np.mean(shapes)) + self._reserve()

    def check_budget(self) -> None:
        """Raise InputError if the budget is too small for a search to begin."""
        if not self.trials and (least := self.least_budget()) > self.problem.settings.budget:
            enough = (
                f"{math.ceil(least / 60)} min" if least < 7200 else f"{math.ceil(least / 3600)} h"
            )
            raise InputError(
                f"a budget of {duration(self.problem.settings.budget)} on one core is too small: "
                f"the shortest search and its confirmation need about {duration(least)}. Set "
                f"`optimise: {{budget: {enough}}}` or more, or vary fewer parameters",
                "optimise.budget",
            )

    @property
    def spent(self) -> float:
        """The core-seconds of all solves so far, in this run or an earlier one."""
        return sum(result.cpu_seconds for result in self.results.values() if result)

    def solve_reference(self) -> None:
        """Solve the plate as written, which sets the cost. Raises RunError if that fails."""
        self._solve_new(self._reference_points())
        flows = self._flows(None, [self.problem.re, self.problem.second_re])
        if len(flows) < 2:
            raise RunError(
                "the plate as written could not be solved, and it sets the cost that all shapes "
                f"share: {'; '.join(self.causes(None, [self.problem.re, self.problem.second_re]))}"
            )
        power = 3 if self.problem.settings.equal == "pumping-power" else 2
        self.exponents = ReynoldsExponents(0, power, power).between(*flows)
        self.cost, self.reference = flows[0].cost, match_cost(flows, flows[0].cost, self.exponents)

    def solve_trials(self) -> None:
        """Solve the flows that the trials have asked for."""
        self._solve_new(self._trial_points())
        self._planned, self._is_short = 0.0, False

    def run(self) -> str:
        """Search, and return why it ended: "budget", "shapes" or "converged"."""
        self.solve_reference()
        while True:
            self._save()
            self.solve_trials()
            again = self.repeat_promising()
            added, reason = self._add_shapes(self.batch - again if again < self.batch else 0)
            if not again and not added:
                return "budget" if self._is_short else reason

    def matched(self, trial: Trial) -> MatchedFlow | None:
        """The `trial` at the reference's cost, or None if it has no usable solve."""
        flows = self._flows(trial.shape, trial.reynolds)
        return match_cost(flows, self.cost, self.exponents) if flows else None

    def ranked(self) -> list[tuple[Trial, MatchedFlow]]:
        """The solved shapes, the best first. One that is far from its cost counts for less."""
        found = [(trial, match) for trial in self.trials if (match := self.matched(trial))]
        return sorted(found, key=lambda pair: pair[1].step_error - pair[1].heat)

    def confirm(self, trial: Trial) -> tuple[MatchedFlow, MatchedFlow] | None:
        """The reference and the `trial` on the next finer mesh, or None if either failed."""
        match = self.matched(trial)
        assert match
        flows = [(None, self.problem.re), (trial.shape, float(f"{match.re:.3g}"))]
        self._solve_new(
            {
                f"{name} on the finer mesh, Re {re:,g}": self.point(shape, re, finer=True)
                for name, (shape, re) in zip(
                    ("the reference", "the best shape"), flows, strict=True
                )
            }
        )
        reference, best = (self._flows(shape, [re], finer=True) for shape, re in flows)
        if not (reference and best):
            return None
        cost = reference[0].cost
        return match_cost(reference, cost, self.exponents), match_cost(best, cost, self.exponents)

    def causes(self, shape: Shape | None, reynolds: Sequence[float]) -> list[str]:
        """Why each of these solves of a `shape` failed, of those that did."""
        results = [self.results.get(self.point(shape, re).key) for re in reynolds]
        return [
            result.notes[-1] if result else "its solver was stopped"
            for result in results
            if not (result and result.usable)
        ]

    def point(self, shape: Shape | None, re: float, *, finer: bool = False) -> CellPoint:
        """The problem's point, which is planned only once."""
        key = (shape and tuple(shape.values()), re, finer)
        if key not in self._points:
            self._points[key] = self.problem.point(shape, re, finer=finer)
        return self._points[key]

    def _reference_points(self) -> dict[str, CellPoint]:
        flows = (self.problem.re, self.problem.second_re)
        return {f"the reference, Re {re:,g}": self.point(None, re) for re in flows}

    def _trial_points(self) -> dict[str, CellPoint]:
        return {
            f"shape {number} ({self.problem.describe(trial.shape)}), Re {re:,g}": self.point(
                trial.shape, re
            )
            for number, trial in enumerate(self.trials, start=1)
            for re in trial.reynolds
        }

    def _solve_new(self, points: Mapping[str, CellPoint]) -> None:
        if new := {
            label: point for label, point in points.items() if point.key not in self.results
        }:
            solved = self._solve(new)
            for point in new.values():
                self.results[point.key] = solved.get(point.key)
                self._forecasts[point.key] = estimate(point).core_seconds

    def _flows(
        self, shape: Shape | None, reynolds: Sequence[float], *, finer: bool = False
    ) -> list[TrialFlow]:
        results = (self.results.get(self.point(shape, re, finer=finer).key) for re in reynolds)
        prandtl, equal = self.problem.prandtl, self.problem.settings.equal
        return [TrialFlow.of(each, prandtl, equal) for each in results if each and each.usable]

    def _cost(self, point: CellPoint) -> float:
        """Its forecast, corrected by how the forecasts have fared so far."""
        forecast = sum(self._forecasts[key] for key, result in self.results.items() if result)
        return estimate(point).core_seconds * (self.spent / forecast if forecast else 1.0)

    def _reserve(self) -> float:
        """What the confirmation is expected to cost."""
        shapes = [(None, self.problem.re)] * 2
        if self.results and (ranked := self.ranked()):
            shapes[1] = ranked[0][0].shape, float(f"{ranked[0][1].re:.3g}")  # type: ignore[assignment]
        return sum(self._cost(self.point(shape, re, finer=True)) for shape, re in shapes)

    def _request(self, trial: Trial, re: float) -> bool:
        """Add a solve to the `trial`, if the budget allows. Raises InputError if it cannot be."""
        re = float(f"{re:.3g}")
        cost = self._cost(self.point(trial.shape, re))
        if self.spent + self._planned + cost + self._reserve() > self.problem.settings.budget:
            self._is_short = True
            return False
        self._planned += cost
        trial.reynolds.append(re)
        return True

    def repeat_promising(self) -> int:
        """Solve again, nearer the cost, each shape that may be the best. Returns how many."""
        ranked, count = self.ranked(), 0
        surest = max([match.heat - match.step_error for _, match in ranked], default=0.0)
        for trial, match in ranked:
            is_open = match.step_error > _MATCHED and match.heat + match.step_error >= surest
            is_new_flow = float(f"{match.re:.3g}") not in trial.reynolds
            if is_open and is_new_flow and len(trial.reynolds) < _MOST_FLOWS:
                with suppress(InputError):
                    count += self._request(trial, match.re)
        return count

    def _add_shapes(self, count: int) -> tuple[int, str]:
        """Add up to `count` shapes, or the first sample. Returns how many, and why no more."""
        problem, before = self.problem, len(self.trials)
        wanted = max(before + count, len(problem.first_shapes))
        while len(self.trials) < min(wanted, problem.most_shapes):
            if (shape := self._next_shape()) is None:
                return len(self.trials) - before, "converged"
            trial = Trial(shape=shape)
            try:
                if not self._request(trial, self.expected_re(shape)):
                    break
            except InputError as error:
                trial.refusal = str(error)
            self.trials.append(trial)
        return len(self.trials) - before, "shapes"

    def _solved(self) -> list[tuple[Shape, MatchedFlow]]:
        found = [(trial.shape, match) for trial, match in self.ranked()]
        own = self.problem.reference_shape
        if own and all(shape != own for shape, _ in found):
            found.append((own, self.reference))
        return found

    def expected_re(self, shape: Shape) -> float:
        """The Re at which a `shape` should match the cost, as the solved ones suggest."""
        problem, solved = self.problem, self._solved()
        if not solved or shape == problem.reference_shape:
            return problem.re
        places = np.array([problem.place(each) for each, _ in solved])
        ln_re = np.log([match.re for _, match in solved])
        return float(f"{math.exp(expected_ln_re(problem.place(shape), places, ln_re)):.3g}")

    def _next_shape(self) -> Shape | None:
        problem, solved = self.problem, self._solved()
        if len(self.trials) < len(problem.first_shapes):
            return problem.first_shapes[len(self.trials)]
        if not solved:
            return None
        places = [problem.place(shape) for shape, _ in solved]
        gains = [match.heat - self.reference.heat for _, match in solved]
        noise = [match.half_width / COVERAGE_FACTOR for _, match in solved]
        # A failed shape counts as the worst, and one of this round as the mean: a constant liar.
        worst, mean = min(gains), float(np.mean(gains))
        for trial in self.trials:
            if is_new(place := problem.place(trial.shape), np.array(places)):
                keys = [self.point(trial.shape, re).key for re in trial.reynolds]
                places.append(place)
                gains.append(worst if all(key in self.results for key in keys) else mean)
                noise.append(float(np.mean(noise)))
        best = propose(np.array(places), np.array(gains), np.array(noise), problem.seed)
        return None if best is None else shape_at(problem.ranges, best)
