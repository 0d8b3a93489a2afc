"""Solve a list of points into a folder, in the worker processes that a study uses."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import chdir
from pathlib import Path

from platecal.cfd.records import CellPoint, CellResult
from platecal.workflow.paths import RunFolder
from platecal.workflow.plan import require_solvers, write_request
from platecal.workflow.point_files import load_result
from platecal.workflow.workers import run_step, stop_idle_workers


def stored_result(point: CellPoint, folders: Sequence[Path]) -> CellResult | None:
    """Return the point's result from the first of the run `folders` that has it."""
    paths = (RunFolder(folder).result(point.key) for folder in folders)
    return next((load_result(path) for path in paths if path.exists()), None)


def solve_points(
    points: Sequence[CellPoint], out: Path, cores: int | None, progress: Callable[[str], None]
) -> None:
    """Solve `points` into the run folder `out`, in their order. Each is stored as it ends."""
    if not points:
        return
    require_solvers(points)
    folder = RunFolder(out.resolve())
    for point in points:
        write_request(folder, point)
    pool = ThreadPoolExecutor(cores or os.cpu_count())
    with chdir(folder.root):
        try:
            jobs = {pool.submit(run_step, "solve", p.key, 1, False): p for p in points}
            for count, job in enumerate(as_completed(jobs), start=1):
                job.result()
                result = load_result(folder.result(key := jobs[job].key))
                folder.request(key).unlink()
                seconds = f"{result.cpu_seconds:.0f} s"
                progress(
                    f"[{count}/{len(jobs)}] {label(result.point)}: {result.status} ({seconds})"
                )
        finally:
            pool.shutdown(cancel_futures=True)
            # A worker stays in the folder where it started.
            stop_idle_workers()


def label(point: CellPoint) -> str:
    """Name a point in words."""
    plate = point.plate
    wavelength = f", {plate.relative_wavelength():.3g} depths" if plate.wavelength else ""
    features = "".join(f", {feature}" for feature in plate.shape_features())
    return f"{plate.label}{wavelength}{features}, Re {point.re:,g}, {point.model}"
