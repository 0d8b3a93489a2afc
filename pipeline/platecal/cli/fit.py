"""`platecal fit`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from platecal.cli.output import print_json, warn
from platecal.core.errors import InputError, quoted
from platecal.inputs.limits import check_name

if TYPE_CHECKING:
    from platecal.correlations.table_fit import TableFit


def command(
    points: Annotated[
        Path, typer.Argument(help="A table with Re and Nu, and optionally Pr and f_darcy.")
    ],
    plate: Annotated[str | None, typer.Option(help="Which plate, in a table of several.")] = None,
    pr: Annotated[float | None, typer.Option(help="Pr, for a table without that column.")] = None,
    by: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="Fit each value of this column apart; `none` pools."),
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUE", help="Fit only the rows with this value."),
    ] = None,
    parameters: Annotated[
        list[str] | None,
        typer.Option("--param", metavar="COLUMN", help="Put this column into the equation."),
    ] = None,
    out: Annotated[Path | None, typer.Option(help="Save a library entry (.json) here.")] = None,
    name: Annotated[str | None, typer.Option(help="The entry's name.")] = None,
    geometry: Annotated[Path | None, typer.Option(help="A plate file, for the entry.")] = None,
    plot: Annotated[
        Path | None, typer.Option(help="Plot the points and the fit to a .png, .svg or .pdf file.")
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Overwrite the files at --out and --plot.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Fit Nu and f to a table of points, with 95 % intervals.

    \b
    Example:
      platecal fit points.csv --plot fit.pdf --out my-plate.json
      platecal fit shapes.csv --param angle --param flat_share --out my-plates.json
    """
    from platecal.correlations.entries.schema import check_destination, save_entry
    from platecal.correlations.table_fit import fit_table
    from platecal.display import check_figure_path, save_figure
    from platecal.inputs.files import together
    from platecal.plates.plate import load_plate

    name = None if name is None else check_name(name, "--name")
    if out is not None:
        check_destination(out, overwrite=force)
    elif name or geometry:
        raise InputError("--name and --geometry describe the saved entry; add --out ENTRY.json")
    if plot is not None:
        check_figure_path(plot, overwrite=force)
    described = load_plate(geometry) if geometry else None
    conditions = _conditions(where or [])
    if parameters and by:
        raise InputError("--by fits a column's values apart, and --param together; choose one")
    if not parameters:
        result = fit_table(points, plate=plate, pr=pr, by=by or None, where=conditions)
        # One entry can hold all groups only by having their variable in it.
        if out is not None and not by and (parameters := result.shape_columns):
            warn(f"the points differ by {', '.join(parameters)}, so the entry takes --param")
    entry: Callable[[], Any]
    if parameters:
        from platecal.correlations.entries.parametric_summary import describe_parametric
        from platecal.correlations.parametric.figures import effects_figure
        from platecal.correlations.parametric.table import fit_shapes

        conditions |= {"plate": plate} if plate else {}
        name = name or (out or points).stem
        shapes = fit_shapes(
            points, parameters, name=name, pr=pr, where=conditions, geometry=described
        )
        entry, figure = lambda: shapes, lambda: effects_figure(shapes)
        warnings, lines = [*shapes.notes, *shapes.caveats], describe_parametric(shapes)
        data = shapes.model_dump(include={"parameters", "nusselt", "friction"})
        data |= {"points": len(shapes.points), "shapes": len(shapes.shapes), "warnings": warnings}
    else:
        title = name or result.table.plate or (out or points).stem
        entry, figure = partial(result.entry, title, geometry=described), result.figure
        warnings, lines, data = result.warnings, _describe(result), result.as_dict()
    with together():
        if out is not None:
            save_entry(entry(), out, overwrite=force)
        if plot is not None:
            save_figure(figure(), plot, overwrite=force)
    for warning in warnings:
        warn(warning)
    if as_json:
        print_json(data)
    else:
        print(*lines, *(f"Saved {path}" for path in (out, plot) if path), sep="\n")


def _conditions(texts: list[str]) -> dict[str, str]:
    conditions = {}
    for text in texts:
        heading, equals, value = (part.strip() for part in text.partition("="))
        if not equals or heading in conditions:
            raise InputError(f"--where {quoted(text)}: give each column once, as in angle=30")
        conditions[heading] = value
    return conditions


def _describe(result: "TableFit") -> list[str]:
    from platecal.correlations.entries.summary import describe_fit, describe_power_law

    by = ", ".join(result.group_by)
    lines = [f"Exponents common to every {by}:"] if by else []
    for fit in result.quantities:
        lines += describe_power_law(fit.symbol, fit.power)
        if fit.flows < fit.power.points:
            lines.append(f"  the intervals count {fit.flows} flows, whose rows share an error")
        if factors := [f"{factor:.4g} at {name}" for name, factor in fit.group_factors.items()]:
            lines.append(f"  C is multiplied by {', '.join(factors)}")
        if fit.blend:
            lines.append("AICc prefers a blend, which a saved entry uses:")
            lines += [f"  {line}" for line in describe_fit(fit.symbol, fit.blend)]
    for name, group in result.groups.items():
        lines += ["", f"{by} {name}:", *_describe(group)]
    return lines
