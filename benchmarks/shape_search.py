"""The search for the best shape against a dense grid, on a steady laminar flow.

    python benchmarks/shape_search.py [--out FOLDER]

Ridges across the flow lean by `skew`, and the second sheet is moved along by `shift`, whose best
value lies inside its range. Every shape of an 11 by 11 grid is solved and matched to the
reference's pumping power, as the search would. The search runs with real solves, and for other
seeds on an interpolation of the grid. It takes five core-minutes, and resumes in FOLDER.
"""

import argparse
import math
from pathlib import Path

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from platecal import Plate, Study
from platecal.plates.variation import grid_shapes, sampled_shapes
from platecal.workflow.atlas.solving import solve_points, stored_result
from platecal.workflow.optimisation.optimum import conclude
from platecal.workflow.optimisation.problem import ShapeProblem
from platecal.workflow.optimisation.proposals import propose
from platecal.workflow.optimisation.search import BayesianSearch, SearchState, Trial

SIDE, SEEDS = 11, 8
RIDGE = "0.7 * sin(pi*{x} + skew * sin(pi*{x})**2)**2"
PLATE = Plate(
    pattern="formula",
    depth=0.003,
    period_along=0.010,
    period_across=0.009,
    height=RIDGE.format(x="x"),
    second_height=RIDGE.format(x="(x + shift)"),
    parameters={"skew": 0, "shift": 0},
)
STUDY = Study(
    plates=[PLATE],
    vary={"skew": [-0.6, 0.6], "shift": [0, 0.9]},
    reynolds=[30],
    prandtl=[100],
    optimise={"shapes": 14},
)


def new_search(problem: ShapeProblem, out: Path) -> BayesianSearch:
    def solve(points):
        missing = [point for point in points.values() if not stored_result(point, [out])]
        solve_points(missing, out, 1, lambda line: None)
        return {point.key: stored_result(point, [out]) for point in points.values()}

    return BayesianSearch(problem, SearchState(problem=problem.digest), solve)


def dense_grid(problem: ShapeProblem, out: Path) -> tuple[list[dict], np.ndarray, int]:
    """The shapes, their gains in ln, and the number of solves."""
    axes = {name: np.linspace(*ends, SIDE).round(9) for name, ends in problem.ranges.items()}
    shapes = grid_shapes({name: values.tolist() for name, values in axes.items()})
    grid = new_search(problem, out)
    grid.solve_reference()
    # The corners and the middles first, which tells the others at what Re to solve.
    sparse = [n for n in range(len(shapes)) if n // SIDE % 5 == 0 and n % SIDE % 5 == 0]
    trials = {}
    for numbers in (sparse, [n for n in range(len(shapes)) if n not in sparse]):
        for number in numbers:
            trials[number] = Trial(
                shape=shapes[number], reynolds=[grid.expected_re(shapes[number])]
            )
        grid.trials[:] = trials.values()
        grid.solve_trials()
        while grid.repeat_promising():
            grid.solve_trials()
    gains = [grid.matched(trials[n]).heat - grid.reference.heat for n in range(len(shapes))]
    return shapes, np.array(gains), len(grid.results)


def on_interpolation(gains: np.ndarray, seed: int, count: int) -> float:
    """The best gain in ln that `count` shapes find on a cubic interpolation of the grid."""
    axes = [np.linspace(0, 1, SIDE)] * 2
    surface = RegularGridInterpolator(axes, gains.reshape(SIDE, SIDE), method="cubic")
    first = sampled_shapes({"a": [0, 1], "b": [0, 1]}, 5, seed)
    places = np.array([list(shape.values()) for shape in first])
    while len(places) < count:
        if (place := propose(places, surface(places), np.zeros(len(places)), seed)) is None:
            break
        places = np.vstack([places, place])
    return float(surface(places).max())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--out", type=Path, default=Path("out/shape-search"))
    out, problem = parser.parse_args().out, ShapeProblem(STUDY)
    search = new_search(problem, out)
    optimum = conclude(search, search.run())
    print(*optimum.lines(), sep="\n", flush=True)
    shapes, gains, solves = dense_grid(problem, out)
    best = math.exp(gains.max())
    winner = problem.describe(shapes[gains.argmax()])
    print(f"Grid: {winner} gains {best - 1:+.1%}, in {solves} solves")
    print(f"  {np.mean(np.exp(gains) > 0.98 * best):.0%} of its shapes are within 2 % of that")
    print(
        f"The search is {optimum.search_gain / best - 1:+.2%} from it, "
        f"with {optimum.solves / solves:.1%} of its solves"
    )
    found = [on_interpolation(gains, seed, problem.most_shapes) for seed in range(1, SEEDS + 1)]
    print(f"The worst of {SEEDS} other seeds is {math.exp(min(found)) / best - 1:+.2%} from it")


if __name__ == "__main__":
    main()
