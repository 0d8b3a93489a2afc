"""`platecal atlas`: regenerate it, add runs to a copy of it, or list its flows."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from platecal.cli.output import warn
from platecal.cli.run import DryRun, Out, print_progress
from platecal.core.errors import InputError

if TYPE_CHECKING:
    from platecal.correlations.atlas.stored import Atlas

command = typer.Typer(
    help="""Add your runs to a copy of the atlas, list its flows, or regenerate it.

    \b
    Example:
      platecal atlas add my-run --out my-atlas.json
    """,
    no_args_is_help=True,
    rich_markup_mode=None,
)


@command.command()
def add(
    runs: Annotated[list[Path], typer.Argument(help="Output folders of `platecal run`.")],
    out: Annotated[Path, typer.Option(help="The file for the new atlas.")],
    to: Annotated[
        str | None,
        typer.Option(help="The atlas to copy, by name or path. Default: the runs' pattern's."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite the file.")] = False,
) -> None:
    """Add simulated points to a copy of an atlas.

    \b
    Example:
      platecal atlas add my-run --out my-atlas.json
    """
    from platecal.correlations.atlas.stored import save_atlas
    from platecal.correlations.atlas.summary import describe_change
    from platecal.correlations.entries.schema import check_destination
    from platecal.inputs.limits import check_name
    from platecal.workflow.atlas.building import extend_atlas, patterns_in

    check_destination(out, overwrite=force)
    if to is None and len(patterns := patterns_in(runs)) != 1:
        raise InputError(
            f"the runs hold {' and '.join(patterns) or 'no pattern that has an atlas'}; an atlas "
            "is of one pattern, so choose chevron, washboard or cupcake with --to"
        )
    atlas = _atlas(to or patterns[0])
    extended, left_out = extend_atlas(atlas, runs, check_name(out.stem, "the name of --out"))
    save_atlas(extended, out, overwrite=force)
    for line in left_out:
        warn(f"left out {line}")
    print(*describe_change(atlas, extended), f"Saved {out}", sep="\n")


@command.command()
def table(
    out: Annotated[Path, typer.Option(help="The CSV file to write.")],
    atlases: Annotated[
        list[str] | None, typer.Argument(help="Names or paths. Default: the three shipped ones.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite the file.")] = False,
) -> None:
    """Write the simulated flows behind an atlas as a data set.

    \b
    Example:
      platecal atlas table --out flows.csv
    """
    from platecal.correlations.atlas.data_set import flow_rows
    from platecal.correlations.atlas.stored import SCOPES
    from platecal.inputs.files import write_csv

    if out.suffix.lower() != ".csv":
        raise InputError(f"{out}: the table is CSV, so its file name ends in .csv")
    rows = [row for name in atlases or SCOPES for row in flow_rows(_atlas(name))]
    write_csv(out, rows, overwrite=force)
    print(f"Saved {len(rows):,} rows in {out}")


def _atlas(name: str) -> "Atlas":
    from platecal.correlations.library import find_atlas

    if (atlas := find_atlas(name)) is None:
        raise InputError(
            f"{name} is not an atlas; give chevron, washboard, cupcake or a copy of one"
        )
    return atlas


@command.command()
def build(
    out: Out,
    flows: Annotated[
        Path | None, typer.Option(help="A list of flows. Default: the shipped cases/atlas.yaml.")
    ] = None,
    reuse: Annotated[
        list[Path] | None, typer.Option(help="A run whose points need no solving; repeat it.")
    ] = None,
    refine: Annotated[
        int,
        typer.Option(min=0, max=100, help="Add so many flows where each atlas is least sure."),
    ] = 0,
    cores: Annotated[int | None, typer.Option(min=1, help="Cores to use (default: all).")] = None,
    dry_run: DryRun = False,
    force: Annotated[
        bool, typer.Option("--force", help="Overwrite entries that are not atlases.")
    ] = False,
) -> None:
    """Solve the flows of the atlas, and fit it. It resumes.

    \b
    Example:
      platecal atlas build --out my-atlas --dry-run
    """
    from platecal.correlations.atlas.stored import SCOPES
    from platecal.correlations.library import find_atlas
    from platecal.inputs.files import not_ours
    from platecal.workflow.atlas.building import build_atlases, unsolved_points
    from platecal.workflow.atlas.flow_list import shipped_flow_list
    from platecal.workflow.cost import duration, estimate
    from platecal.workflow.paths import RunFolder
    from platecal.workflow.run import locked

    flows, reuse, folder = flows or shipped_flow_list(), reuse or [], RunFolder(out)
    for path in reuse:
        if not path.is_dir():
            raise InputError(f"--reuse {path} is not a folder; give the --out folder of a run")
    for path in filter(Path.exists, map(folder.entry, SCOPES)):
        try:
            is_atlas = find_atlas(path) is not None
        except InputError:
            raise not_ours(path, "an entry or an atlas") from None
        if not (is_atlas or force):
            raise InputError(f"{path} is not an atlas; choose another --out, or add --force")
    points = unsolved_points(flows, out, reuse)
    cost = duration(sum(estimate(point).core_seconds for point in points))
    print_progress(f"{len(points)} points to solve. Estimated cost: {cost} on one core.")
    if dry_run:
        return
    with locked(folder):
        built = build_atlases(
            flows, out, reuse=reuse, cores=cores, refine=refine, progress=print_progress
        )
    for line in built.left_out:
        warn(f"left out {line}")
    print(*(f"{name}: {path}" for name, path in built.files.items()), sep="\n")
