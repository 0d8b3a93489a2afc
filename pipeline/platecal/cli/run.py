"""`platecal run`."""

import shlex
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from platecal.cli.output import warn
from platecal.core.errors import RunError

if TYPE_CHECKING:
    from platecal.workflow.outputs.study_run import StudyRun
    from platecal.workflow.study import Study


class Executor(StrEnum):
    """Where Snakemake's jobs run."""

    local = "local"
    slurm = "slurm"


Out = Annotated[Path, typer.Option(help="The folder for the results. A run resumes there.")]
Cores = Annotated[
    int | None, typer.Option(help="Cores to use (default: all). With Slurm, jobs at once.")
]
Where = Annotated[Executor, typer.Option(help="Where the jobs run.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="List the jobs and their cost only.")]


def command(
    study: Annotated[Path, typer.Argument(help="A study file.")],
    out: Out,
    cores: Cores = None,
    ranks: Annotated[int, typer.Option(help="MPI ranks or threads for each point.")] = 1,
    executor: Where = Executor.local,
    snakemake: Annotated[str, typer.Option(help="More options for Snakemake, in quotes.")] = "",
    dry_run: DryRun = False,
    keep: Annotated[bool, typer.Option("--keep", help="Keep the solver folders.")] = False,
    force: Annotated[
        bool,
        typer.Option(
            "--force", help="Overwrite results from a different study in the output folder."
        ),
    ] = False,
) -> None:
    """Simulate a study, fit correlations and write a report.

    \b
    Example:
      platecal run study.yaml --out my-run --cores 4
    """
    from platecal.fluids.quick_start import load_coolprop_for_single_phases
    from platecal.workflow.run import run_study

    load_coolprop_for_single_phases()
    if dry_run:
        show_jobs(study, out)
        return
    run = run_study(
        study,
        out,
        cores=cores,
        ranks=ranks,
        executor=executor.value,
        keep=keep,
        force=force,
        snakemake_options=shlex.split(snakemake),
        progress=print_progress,
    )
    show_entries(run)
    show_outputs(run)


def print_progress(line: str) -> None:
    """Print `line` to standard error at once."""
    print(line, file=sys.stderr, flush=True)


def show_jobs(study: "Study | Path", out: Path) -> None:
    """Print the points that `out` still lacks, with their estimated cost."""
    from platecal.workflow.cost import duration
    from platecal.workflow.paths import RunFolder
    from platecal.workflow.plan import plan_study

    plan, _ = plan_study(study)
    for line in plan.study.describe_plates():
        print_progress(line)
    if any(plate.scan for plate in plan.study.plates):
        print_progress("To see a scan as it was read: platecal inspect PLATE.yaml --plot plate.png")
    jobs = plan.unsolved(RunFolder(out)).values()
    for job in jobs:
        cost = f"{job.cost.cells:,} cells, about {duration(job.cost.core_seconds)}"
        print(f"mesh and solve {job.label}: {cost}")
    done = len({job.key for job in plan.jobs}) - len(jobs)
    total = duration(sum(job.cost.core_seconds for job in jobs))
    print("then measure, fit, pictures and report")
    print(f"{len(jobs)} points to solve, {done} done. Estimated cost: {total} on one core.")


def show_entries(run: "StudyRun") -> None:
    """Print each fitted correlation, and all warnings."""
    from platecal.correlations.entries.parametric_summary import describe_parametric
    from platecal.correlations.entries.schema import Entry, ParametricEntry, load_entry
    from platecal.correlations.entries.summary import describe_fit
    from platecal.workflow.paths import RunFolder
    from platecal.workflow.plan import load_plan

    plan = load_plan(RunFolder(run.points.parent))
    shapes = {plan.study.plates[i].label for group in plan.shape_groups for i in group.plates}
    for name, path in run.entries.items():
        if name in shapes:
            continue
        entry = load_entry(path)
        print(f"\n{name}: {path}")
        if isinstance(entry, ParametricEntry):
            print(*(f"  {line}" for line in describe_parametric(entry)), sep="\n", flush=True)
        if isinstance(entry, Entry):
            lines = describe_fit("Nu", entry.nusselt)
            lines += describe_fit("f", entry.friction) if entry.friction else []
            print(*(f"  {line}" for line in lines), sep="\n", flush=True)
        for warning in entry.warnings:
            warn(f"{name}: {warning}")
    for message in run.messages:
        warn(message)


def show_outputs(run: "StudyRun") -> None:
    """Print where the results are. Raises RunError if any point failed."""
    print(f"\nPoints: {run.points}\nReport: {run.report}", flush=True)
    if run.failures:
        heading = f"{len(run.failures)} point(s) failed and were not fitted:"
        logs = f"Their logs are under {run.points.parent / 'work'}; the next run tries them again."
        raise RunError("\n".join([heading, *(f"  {line}" for line in run.failures), logs]))
