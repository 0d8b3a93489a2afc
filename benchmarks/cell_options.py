"""Measure what a cell can be asked for beside the defaults.

    python benchmarks/cell_options.py {models,cases} [--out FOLDER]

models: each RANS model on the coarse mesh, against the extrapolated LES on the fine one.
cases: standalone OpenFOAM cases, against the points that they were written from.
"""

import argparse
import re as regex
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from native_points import CUPCAKE, FOLDER, HARD, MIDDLE, RE, SOFT, WASHBOARD, native
from solving import percent, solved, table

from platecal.cfd.gci import level_errors
from platecal.cfd.openfoam.standalone.case import reproduces, write_case
from platecal.cfd.records import K_EPSILON_MODELS, RANS_MODELS, CellPoint
from platecal.cfd.solvers import solve_cell
from platecal.workflow.corrections.curve import SolvedPoint


def rans(plate, re, model, **keys) -> CellPoint:
    near_wall = "two-layer" if model in K_EPSILON_MODELS else "none"
    keys |= {"prandtl": (5,), "mesh": "coarse", "extent": "aligned", "near_wall": near_wall}
    return CellPoint(plate=plate, re=re, model=model, **keys)


def models(out: Path) -> str:
    rows = []
    for plate, re in ((SOFT, RE), (MIDDLE, RE), (HARD, RE), (HARD, 10_000)):
        les = SolvedPoint("anchor", solved(native(plate, re, "fine"), FOLDER))
        reference = les.raw * les.extrapolation.factor
        for model, name in RANS_MODELS.items():
            result = solved(rans(plate, re, model), out)
            row = [f"{plate.angle:g}°", f"{re:,}", name, result.status, result.answer.model]
            errors = [percent(error) for error in result.answer.values / reference - 1]
            meshes = [f"{each.error or np.nan:.0%}" for each in level_errors(result.levels)]
            rows.append(row + errors + meshes)
    return table(
        ["Angle", "Re", "Model", "Status", "Solved as", "f", "Nu", "GCI f", "GCI Nu"], rows
    )


def cases(out: Path) -> str:
    rows = []
    for point in (
        rans(HARD, 5000, "k-epsilon", wall_condition="uniform-temperature"),
        native(HARD, 50),
        native(SOFT, 10).model_copy(update={"wall_condition": "uniform-temperature"}),
        native(WASHBOARD, 50),
        native(CUPCAKE, 30),
    ):
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            result = solve_cell(point, folder, folder / "fields.npz")
            write_case(result, folder / "case", folder / "fields.npz")
            run = subprocess.run(["sh", folder / "case" / "Allrun"], capture_output=True, text=True)
        found = "; ".join(regex.findall(r"\S+ %", run.stdout)) + run.stderr.strip()
        rows.append([point.key, result.solver, point.wall_condition, reproduces(result), found])
        print(rows[-1], flush=True)
    return table(["Point", "Solver", "Wall", "Expected within 1 %", "f; Nu"], rows)


if __name__ == "__main__":
    tasks = {"models": models, "cases": cases}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=tasks)
    parser.add_argument("--out", type=Path, default=Path("out/cell-options"))
    arguments = parser.parse_args()
    print(tasks[arguments.task](arguments.out))
