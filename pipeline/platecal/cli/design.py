"""`platecal design`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from platecal.cli import rate
from platecal.cli.compare import print_table
from platecal.cli.output import print_json, warn

if TYPE_CHECKING:
    from platecal.analysis.design.results import DesignFront

PRINTED_DESIGNS = 10


def command(
    duty: rate.DutyFile,
    out: Annotated[Path, typer.Option(help="The folder for the duty files and the report.")],
    patterns: Annotated[
        list[str] | None,
        typer.Option("--pattern", help="chevron, washboard, cupcake or an atlas; repeat it."),
    ] = None,
    confidence: Annotated[
        str | None,
        typer.Option(
            help="Of meeting each limit, such as '90 %'. Default: 50 %, the best estimate."
        ),
    ] = None,
    changes: rate.SetOption = None,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same designs.")] = 0,
    force: rate.ForceOption = False,
    as_json: rate.JsonOption = False,
) -> None:
    """Find the plates that meet a duty with the least metal and pumping power.

    The duty's `design` section holds the bounds and the costs.

    \b
    Example:
      platecal design duty.yaml --out designs --confidence "90 %"
      platecal design duty.yaml --out deep --set "design.depth=3 mm to 4 mm"
    """
    from rich.console import Console
    from rich.progress import Progress

    from platecal.analysis.design.search import design
    from platecal.core.errors import InputError
    from platecal.core.notices import prefixed
    from platecal.report import design_files
    from platecal.report.design_report.confirmation import export_command

    earlier = design_files.check_design_folder(out, overwrite=force)
    inputs = rate.read_duty(duty, changes)
    if any(path.samefile(duty) for path in earlier):
        raise InputError(f"{duty} would be overwritten; choose another folder with --out", "out")
    flags: dict[str, Any] = {"design.patterns": patterns, "design.confidence": confidence}
    with rate.naming(duty):
        inputs = inputs.changed({key: value for key, value in flags.items() if value})
        with Progress(console=Console(stderr=True), redirect_stdout=False) as bar:
            task = bar.add_task("Searching", total=1)
            found = design(
                inputs, seed=seed, progress=lambda done: bar.update(task, completed=done)
            )
    files = design_files.save_designs(found, out, overwrite=force)
    own = (text for text in found.chosen.rating.warnings if text not in found.warnings)
    warnings = found.warnings + prefixed("chosen design: ", own)
    for warning in warnings:
        warn(warning)
    report, chosen, study = (
        out / name for name in (design_files.REPORT, design_files.CHOSEN, design_files.STUDY)
    )
    if not as_json:
        _print(found, files)
        print(f"\nReport: {report}\nThe chosen design: {chosen}\nA study to confirm it: {study}")
        print(f"Its coefficients: {export_command(found.chosen)}")
        return
    front = [
        {"duty_file": str(path.absolute())} | each.as_dict()
        for path, each in zip(files, found.front, strict=True)
    ]
    best = next(row for row, each in zip(front, found.front, strict=True) if each is found.chosen)
    data: dict[str, Any] = {
        "front": front,
        "chosen": best,
        "cheapest": best if found.bounds.costs else None,
    }
    data |= {"confidence": found.bounds.confidence, "least_wall_shear": found.least_wall_shear}
    data["most_port_velocity"] = found.most_port_velocity
    files_written = {"report": str(report.absolute()), "study": str(study.absolute())}
    print_json(data | {"seed": seed} | files_written | {"warnings": warnings})


def _print(found: "DesignFront", files: list[Path]) -> None:
    from textwrap import fill

    import numpy as np

    from platecal.display import format_value

    count = len(found.front)
    best = next(row for row, each in enumerate(found.front) if each is found.chosen)
    shown = sorted({best, *np.linspace(0, count - 1, PRINTED_DESIGNS).round().astype(int).tolist()})
    names, units = zip(*(key.partition(", ")[::2] for key in found.chosen.shown()), strict=True)
    rows = [["", *names], ["", *units]]
    for row in shown:
        name = files[row].stem + " *" * (row == best)
        rows.append([name, *map(format_value, found.front[row].shown().values())])
    title = f"{len(shown)} of the {count} designs on the front; * is {found.choice}"
    print(title if count > 1 else "The one design on the front")
    print_table(rows)
    if limits := found.chosen.limited_by:
        print(fill(f"* is limited by: {', '.join(limits)}.", 96))
    print(fill(found.basis, 96))
