"""What each rule of the Snakefile does, in the output folder. `workers.run_step` calls these."""

import gc
import json
import os
import shutil
import sys
import traceback
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from filelock import FileLock

from platecal.core.errors import InputError, RunError
from platecal.workflow.paths import RunFolder
from platecal.workflow.workers import DONE, StepFailure, die_with_parent

if TYPE_CHECKING:
    from platecal.workflow.outputs.entries import StudyResults

RUN = RunFolder()


class PointsFailed(RunError):
    """Every output was written, but some points have no answer."""


def mesh(key: str) -> None:
    """Build and check every mesh of the point `key`, or compile its solver."""
    point, build, _ = _job(key)
    with _lock(key):
        if not RUN.result(key).exists():
            build(point, RUN.case(key))


def solve(key: str, ranks: str, keep: str) -> None:
    """Solve the point `key` on `ranks` cores, and store its result."""
    from platecal.cfd.timing import cost
    from platecal.workflow.point_files import save_result

    point, _, solve_point = _job(key)
    with _lock(key):
        if RUN.result(key).exists():
            return
        before = cost()
        result = solve_point(point, RUN.case(key), RUN.fields(key), int(ranks))
        # The solver reports the whole process's seconds, which include this worker's earlier jobs.
        own = {name: round(getattr(result, name) - spent, 1) for name, spent in before.items()}
        save_result(result.model_copy(update=own), RUN.result(key))
        # A failed point keeps its logs.
        if result.usable and keep != "True":
            shutil.rmtree(RUN.case(key))


def measure() -> None:
    """Write points.csv from the stored results."""
    from platecal.inputs.files import write_csv

    write_csv(RUN.table, _results().rows())


def fit() -> None:
    """Fit and write the library entries."""
    _results().fit()


def pictures() -> None:
    """Draw one point of each plate."""
    from platecal.workflow.outputs.report import picture_run

    picture_run(_results())


def report() -> None:
    """Write report.html, and the files for a paper."""
    from platecal.workflow.outputs.report import report_run

    report_run(_results())


def check() -> None:
    """Fail if a point did. Its result is moved beside its logs, so the next run tries it again."""
    results = _results()
    failed = {job.key for solved in results.solved for job, result in solved if not result.usable}
    for key in failed:
        RUN.case(key).mkdir(exist_ok=True)
        RUN.result(key).replace(RUN.case(key) / "failed.json")
    if failed:
        count = f"{len(failed)} of {len(results.plan.jobs)}"
        raise PointsFailed(f"{count} points failed, as points.csv and the report show")


STEPS: dict[str, Callable[..., None]] = {
    step.__name__: step for step in (mesh, solve, measure, fit, pictures, report, check)
}


def _results() -> "StudyResults":
    from platecal.workflow.outputs.entries import StudyResults

    return StudyResults(RUN)


def _job(key: str) -> tuple[Any, Callable[..., Any], Callable[..., Any]]:
    """The point, with the functions that mesh and solve it."""
    request = json.loads(RUN.request(key).read_bytes())
    if request["region"] == "cell":
        from platecal.cfd.records import CellPoint
        from platecal.cfd.solvers import mesh_cell, solve_cell

        return CellPoint.model_validate(request["point"]), mesh_cell, solve_cell
    from platecal.cfd.openfoam.two_stream.jobs import mesh_two_stream, solve_two_stream
    from platecal.cfd.openfoam.two_stream.records import TwoStreamPoint

    return TwoStreamPoint.model_validate(request["point"]), mesh_two_stream, solve_two_stream


def _lock(key: str) -> FileLock:
    """A cluster's job can outlive its run, so each point guards its own folder too."""
    return FileLock(RUN.request(key).with_suffix(".lock"))


def main() -> None:
    """Serve as a worker: run each step that arrives on standard input, until one fails."""
    die_with_parent()
    # Whatever a library or a child prints or reads must not reach the two pipes.
    commands, replies = os.fdopen(os.dup(0), "rb"), os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    # The default threshold spends a fifth of the import time on collections that free nothing.
    gc.set_threshold(50_000)
    status = 1
    try:
        for line in commands:
            if not _attempt(*json.loads(line)):
                break
            os.write(replies, DONE)
        else:
            status = 0
    except Exception:
        traceback.print_exc()
    finally:
        sys.stdout.flush()
        # After Ctrl-C, an ordinary exit would wait for PyFoam's thread.
        os._exit(status)


def _attempt(step: str, *arguments: str) -> bool:
    try:
        STEPS[step](*arguments)
    except (InputError, RunError, OSError) as error:
        code = "points-failed" if isinstance(error, PointsFailed) else "error"
        StepFailure(code, str(error), arguments[0] if arguments else None).send()
        return False
    return True


if __name__ == "__main__":
    main()
