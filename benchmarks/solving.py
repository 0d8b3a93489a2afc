"""Solve loose points side by side, and keep each result, so that a check can be resumed."""

import os
import shutil
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from platecal.cfd.records import CellPoint, CellResult
from platecal.cfd.solvers import solve_cell
from platecal.inputs.data import data_folder
from platecal.workflow.atlas.solving import stored_result
from platecal.workflow.paths import RunFolder
from platecal.workflow.point_files import save_result

RESULTS = RunFolder(data_folder("results"))
# The keys of a study that gives OpenFOAM's values as they come.
RAW_OPENFOAM = {"solver": "openfoam", "anchors": "none"}


def solve_all(points: list[CellPoint], out: Path, cores: int) -> list[CellResult]:
    """A point of the shipped library is read from there, not solved again."""
    if all(stored(point, out) for point in points):
        return [solved(point, out) for point in points]
    # A process for each point, so that each records its own cost.
    with ProcessPoolExecutor(cores, max_tasks_per_child=1) as pool:
        return list(pool.map(solved, points, [out] * len(points)))


def solved(point: CellPoint, out: Path) -> CellResult:
    if result := stored(point, out):
        return result
    folder, key = RunFolder(out), point.key
    result = solve_cell(point, folder.case(key), folder.case(key) / "fields.npz")
    save_result(result, folder.result(key))
    if result.usable:
        shutil.rmtree(folder.case(key))
    return result


def cpu_seconds() -> float:
    """Of this process, and of all its children that have ended."""
    return sum(os.times()[:4])


def timed(action, *arguments, **keys):
    started = cpu_seconds()
    outcome = action(*arguments, **keys)
    return cpu_seconds() - started, outcome


def percent(share: float, decimals: int = 0) -> str:
    return f"{100 * share:+.{decimals}f} %"


def table(header: list[str], rows: list[list[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)


def stored(point: CellPoint, out: Path) -> CellResult | None:
    """The point's result, if it is shipped for the library or the atlas, or is in `out`."""
    return stored_result(point, [RESULTS.root, RESULTS.root / "atlas", RESULTS.root / "les", out])
