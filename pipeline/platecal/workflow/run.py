"""Run a study into a folder."""

import os
import shutil
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

from filelock import AcquireReturnProxy, FileLock, Timeout

from platecal.cfd.records import CellResult
from platecal.core.errors import InputError, RunError
from platecal.display import save_figure
from platecal.inputs.files import file_stem
from platecal.workflow.outputs.fit_summary import load_fit_summary
from platecal.workflow.outputs.study_run import StudyRun
from platecal.workflow.paths import RunFolder
from platecal.workflow.plan import (
    Job,
    StudyPlan,
    check_run,
    plan_study,
    require_solvers,
    write_plan,
)
from platecal.workflow.point_files import load_result
from platecal.workflow.snakemake import run_snakemake
from platecal.workflow.study import Study
from platecal.workflow.workers import StepFailure, failures_in

Executor = Literal["local", "slurm"]
CLUSTER_JOBS = 100
_PROGRESS_SECONDS = 30


def run_study(
    study: Study | str | Path,
    out: str | Path,
    *,
    cores: int | None = None,
    ranks: int = 1,
    executor: Executor = "local",
    keep: bool = False,
    force: bool = False,
    snakemake_options: Sequence[str] = (),
    progress: Callable[[str], None] = lambda line: None,
) -> StudyRun:
    """Mesh and solve a study's points, fit a correlation to each plate, and write a report.

    Points that `out` already holds are not solved again, so the same call resumes a run.

    Parameters
    ----------
    study
        A `Study`, or the path of a study file.
    out
        The output folder.
    cores
        How many cores to use; by default all. With Slurm, how many jobs to submit at once.
    ranks
        The cores for each point: OpenFOAM's MPI ranks, or the native solver's threads.
    executor
        "local", or "slurm" to submit each mesh and solve as a job.
    keep
        Whether to keep the OpenFOAM cases and checkpoints of solved points.
    force
        Whether to overwrite results from a different study in `out`.
    snakemake_options
        Further command-line arguments for Snakemake.
    progress
        Called with a line of text at the start, during a long solve, and as each point is solved.

    Returns
    -------
    StudyRun
        The paths of the results. A point that failed is listed in its `failures`, and not fitted.

    Raises
    ------
    InputError
        If the study is wrong, `out` holds other results, or OpenFOAM is missing or faulty.
    RunError
        If the run was cut short, or another run is using `out`.

    Examples
    --------
    >>> from platecal import Plate, Study, run_study
    >>> plate = Plate(name="mine", pattern="chevron", angle=60, depth=0.003, wavelength=0.009)
    >>> study = Study(plates=[plate], reynolds=[2000, 4000, 8000], prandtl=[3, 7])
    >>> run = run_study(study, "my-run", cores=2)  # doctest: +SKIP
    >>> run.entries["mine"].as_posix()  # doctest: +SKIP
    'my-run/library/mine.json'
    """
    arguments = snakemake_arguments(cores, ranks, executor, snakemake_options)
    plan, points = plan_study(study)
    folder = RunFolder(Path(out))
    uses_mpi = ranks > 1 and any(job.solver == "openfoam" for job in plan.jobs)
    if uses_mpi and not shutil.which("mpirun"):
        raise InputError("--ranks needs mpirun, which is not on PATH; install openmpi-bin")
    check_run(plan, points, folder, force=force)
    with locked(folder):
        write_plan(plan, points, folder)
        _show_plates(plan.study, folder, progress)
        reporter = _ProgressReporter(plan, folder, progress)
        status, output = run_snakemake(folder, [*arguments, f"keep={keep}"], reporter)
        failures = failures_in(output)
        if status and not any(each.code == "points-failed" for each in failures):
            raise RunError(_failure_message(plan, folder, failures))
        fits = load_fit_summary(folder)
        _remove_requests(plan, folder)
    entries = {name: folder.entry(name) for name in fits.entries}
    messages = [each.labelled() for each in fits.messages]
    return StudyRun(folder.table, folder.report, entries, messages, fits.failures, reporter.total)


def solve_jobs(
    plan: StudyPlan,
    points: dict[str, Any],
    folder: RunFolder,
    arguments: Sequence[str],
    progress: Callable[[str], None],
) -> None:
    """Solve the jobs of `plan` and do no more. One whose own step broke is left with no result."""
    if not plan.unsolved(folder):
        return
    require_solvers(list(points.values()))
    write_plan(plan, points, folder)
    reporter = _ProgressReporter(plan, folder, progress, announce=False)
    failures = failures_in(run_snakemake(folder, [*arguments, "solve_only=True"], reporter)[1])
    if plan.unsolved(folder).keys() - {each.point for each in failures} or _is_full(folder):
        raise RunError(_failure_message(plan, folder, failures))
    _remove_requests(plan, folder)


def _show_plates(study: Study, folder: RunFolder, progress: Callable[[str], None]) -> None:
    """Before any solve, so that a misread scan or a slip of units costs no core-hours."""
    for line in study.describe_plates():
        progress(line)
    for plate in study.plates:
        if plate.scan:
            from platecal.plates.picture import plate_figure

            path = folder.pictures / f"{file_stem(plate.label)}-scan.png"
            save_figure(plate_figure(plate), path, overwrite=True)
            progress(f"{plate.label} as it was read: {path}")


def jobs_at_once(cores: int | None, executor: Executor) -> int:
    """Return `cores`, or by default this machine's, or a cluster's usual number of jobs."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return cores or (CLUSTER_JOBS if executor == "slurm" else usable or 1)


def snakemake_arguments(
    cores: int | None, ranks: int, executor: Executor, options: Sequence[str]
) -> list[str]:
    """Return Snakemake's arguments. They end in its configuration, to which more may be added."""
    if ranks < 1 or (cores is not None and cores < 1):
        raise InputError("--cores and --ranks must be at least 1")
    count, settings = jobs_at_once(cores, executor), ["--config", "planned=True", f"ranks={ranks}"]
    if executor == "slurm":
        if not shutil.which("sbatch"):
            raise InputError("--executor slurm needs sbatch, which is not on PATH")
        return [
            "--executor",
            "slurm",
            "--jobs",
            str(count),
            *_status_options(),
            *options,
            *settings,
        ]
    if cores and ranks > cores:
        raise InputError(f"--ranks {ranks} is more than --cores {cores}")
    return ["--cores", str(max(count, ranks)), *options, *settings, *["local=True"] * (not options)]


def _status_options() -> list[str]:
    """On a cluster with no accounting, the plugin would ask sacct about its jobs for ever."""
    with suppress(OSError, subprocess.SubprocessError):
        subprocess.run(["sacct", "--allocations"], capture_output=True, check=True, timeout=60)
        return []
    return ["--slurm-status-command", "squeue"]


def locked(folder: RunFolder) -> AcquireReturnProxy:
    """Hold `folder` for one run. Raises RunError if another run holds it."""
    try:
        folder.work.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder.root}: cannot write there ({error.strerror})") from None
    lock = FileLock(folder.work / "run.lock", timeout=0)
    try:
        return lock.acquire()
    except Timeout:
        raise RunError(
            f"another run is using {folder.root}; wait for it, or choose another folder"
        ) from None


class _ProgressReporter:
    """Reports each point as its result appears, wherever it was solved."""

    def __init__(
        self,
        plan: StudyPlan,
        folder: RunFolder,
        report_line: Callable[[str], None],
        *,
        announce: bool = True,
    ) -> None:
        self.folder, self.report_line = folder, report_line
        self.waiting = plan.unsolved(folder)
        self.reported_at = time.time()
        self.total, done = len(self.waiting), len({job.key for job in plan.jobs})
        done -= self.total
        self.announce = announce
        if announce:
            report_line(f"{plan.study.name}: {self.total} points to solve, {done} already done")

    def __call__(self) -> None:
        folder = self.folder.result("any").parent
        for key in self.waiting.keys() & {path.stem for path in folder.glob("*.json")}:
            job = self.waiting.pop(key)
            with suppress(OSError):
                count = f"[{self.total - len(self.waiting)}/{self.total}] "
                self.report_line(count * self.announce + self._describe(job))
        if time.time() - self.reported_at > _PROGRESS_SECONDS:
            self._report_running()

    def _report_running(self) -> None:
        for key, job in self.waiting.items():
            with suppress(OSError):
                if (path := self.folder.progress(key)).stat().st_mtime > self.reported_at:
                    self.report_line(f"  {job.label}: {path.read_text()}")
        self.reported_at = time.time()

    def _describe(self, job: Job) -> str:
        result = load_result(self.folder.result(job.key))
        figures = ""
        if isinstance(result, CellResult) and result.usable:
            nusselt = " / ".join(f"{value:.4g}" for value in result.answer.nusselt)
            figures = f", {result.answer.model}, Nu {nusselt}, f {result.answer.f_darcy:.3g}"
        return f"{job.label}: {result.status}{figures} ({result.cpu_seconds:.0f} s)"


def _is_full(folder: RunFolder) -> bool:
    return shutil.disk_usage(folder.root).free < 8 << 20


def _failure_message(plan: StudyPlan, folder: RunFolder, failures: list[StepFailure]) -> str:
    labels = {job.key: job.label for job in plan.jobs}
    causes = [
        f"{labels.get(point, point)}: {cause}" if point else cause for _, cause, point in failures
    ]
    text = "\n".join(dict.fromkeys(causes))
    if _is_full(folder):
        text = f"the disk that holds {folder.root} is full"
    resume = "The same command goes on from what was finished."
    return f"{text or f'the run stopped; see {folder.log}'}\n{resume}"


def _remove_requests(plan: StudyPlan, folder: RunFolder) -> None:
    for job in plan.jobs:
        if folder.result(job.key).exists():
            for suffix in (".json", ".lock"):
                folder.request(job.key).with_suffix(suffix).unlink(missing_ok=True)
