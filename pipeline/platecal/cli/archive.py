"""`platecal archive`."""

from pathlib import Path
from typing import Annotated

import typer

from platecal.cli.output import print_json, warn


def command(
    run: Annotated[Path, typer.Argument(help="The output folder of a study.")],
    out: Annotated[Path, typer.Option(help="The .zip file to write.")],
    case: Annotated[
        list[str] | None,
        typer.Option(
            metavar="POINT",
            help="Add this point of points.csv as an OpenFOAM case. Default: a quick, steady one.",
        ),
    ] = None,
    fields: Annotated[
        bool, typer.Option(help="Pack every point's fields, which are most of the size.")
    ] = True,
    force: Annotated[bool, typer.Option("--force", help="Overwrite the file at --out.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Pack a run for a data repository, with checksums and an OpenFOAM case.

    \b
    Example:
      platecal archive my-run --out my-run.zip
    """
    from platecal.workflow.archive.packing import archive_run

    archive = archive_run(run, out, cases=case or (), fields=fields, overwrite=force)
    for warning in archive.warnings:
        warn(warning)
    if as_json:
        print_json(archive.as_dict())
        return
    print(f"Saved {out}: {len(archive.files)} files, {out.stat().st_size / 1e6:.3g} MB")
    for name in archive.cases:
        print(f"OpenFOAM case: {name}")
    print("In its unpacked folder, `platecal regenerate . --out again` solves it again.")
