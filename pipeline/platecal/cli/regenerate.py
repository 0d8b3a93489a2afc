"""`platecal regenerate`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from platecal.cli.output import print_json, warn
from platecal.cli.run import (
    Cores,
    DryRun,
    Executor,
    Out,
    Where,
    print_progress,
    show_jobs,
    show_outputs,
)
from platecal.core.errors import InputError, RunError


def command(
    entry: Annotated[str, typer.Argument(help="An entry's name or path, or the folder of a run.")],
    out: Out,
    cores: Cores = None,
    executor: Where = Executor.local,
    dry_run: DryRun = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Rerun the study behind an entry or an archive, and show what differs.

    \b
    Example:
      platecal regenerate chevron-60 --out again --dry-run
    """
    from platecal.cfd.records import METHOD_VERSION
    from platecal.correlations.difference import diff_entries
    from platecal.correlations.entries.schema import load_entry
    from platecal.correlations.library import entry_path
    from platecal.inputs.documents import parse
    from platecal.workflow.paths import RunFolder
    from platecal.workflow.run import run_study
    from platecal.workflow.study import Study, migrate_stored_study

    if entry.lower().endswith(".zip"):
        raise InputError(f"unpack {entry}, and name its folder")
    try:
        path = entry_path(entry)
    except InputError:
        # An entry's name comes first, since its run's folder is often called the same.
        if not os.path.isfile(RunFolder(Path(entry)).plan):  # noqa: PTH113 - as in entry_path
            raise
        _regenerate_run(Path(entry), out, cores, executor, dry_run, as_json)
        return
    old = load_entry(path)
    if old.study is None:
        raise InputError(f"{path} records no study: it was fitted to a table, so use `fit` again")
    study = parse(Study, migrate_stored_study(old.study), source=f"the study in {path}")
    # The entry may have been renamed since.
    name = study.family or next((g.name for g in study.expanded()[1]), study.plates[0].label)
    if RunFolder(out).entry(name).resolve() == path.resolve():
        raise InputError(f"{out} holds the entry itself; choose another folder with --out")
    if old.method_version not in (None, str(METHOD_VERSION)):
        warn(
            f"{old.name} was made by method version {old.method_version}, with `near_wall: "
            f"{study.near_wall}`; it is rerun with that setting, by version {METHOD_VERSION}"
        )
    if dry_run:
        show_jobs(study, out)
        return
    run = run_study(study, out, cores=cores, executor=executor.value, progress=print_progress)
    if name not in run.entries:
        raise RunError("\n".join([f"{name} was not fitted again", *run.messages, *run.failures]))
    difference = diff_entries(old, load_entry(run.entries[name]))
    for warning in difference.warnings + run.failures:
        warn(warning)
    if as_json:
        print_json(difference.as_dict() | {"entry": str(run.entries[name])})
        raise typer.Exit(1 if run.failures else 0)
    print(*difference.lines(), f"New entry: {run.entries[name]}", sep="\n")
    show_outputs(run)


def _regenerate_run(
    root: Path, out: Path, cores: int | None, executor: Executor, dry_run: bool, as_json: bool
) -> None:
    from platecal.workflow.archive.rerun import changed_files, compare_runs
    from platecal.workflow.paths import RunFolder
    from platecal.workflow.plan import load_plan
    from platecal.workflow.run import run_study

    stored = RunFolder(root)
    if out.resolve() == root.resolve():
        raise InputError(f"{out} holds the run itself; choose another folder with --out")
    if not stored.table.is_file():
        raise InputError(f"{stored.table} is missing, so there is nothing to compare with")
    plan, warnings = load_plan(stored), changed_files(root)
    study = plan.varied or plan.study
    for warning in warnings:
        warn(warning)
    if dry_run:
        show_jobs(study, out)
        return
    run = run_study(study, out, cores=cores, executor=executor.value, progress=print_progress)
    found = compare_runs(stored, RunFolder(out))
    if as_json:
        print_json(found | {"warnings": warnings + run.failures})
        raise typer.Exit(1 if run.failures else 0)
    if found["points"]:
        print(
            f"Against the {found['points']} stored rows of points.csv, the largest change is "
            f"{found['Nu']:+.2%} in Nu and {found['f_darcy']:+.2%} in f."
        )
    if found["not_compared"]:
        warn(f"{found['not_compared']} stored rows have no new one to compare with")
    show_outputs(run)
