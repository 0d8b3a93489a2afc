"""`platecal optimise`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from platecal.cli.evaluate import option_value
from platecal.cli.output import print_json, warn
from platecal.cli.run import Cores, Executor, Out, Where, print_progress


def command(
    study: Annotated[
        Path, typer.Argument(help="A study of one plate, whose `vary` has the bounds.")
    ],
    out: Out,
    budget: Annotated[
        str | None, typer.Option(help="Time on one core, such as '2 h', in place of the study's.")
    ] = None,
    cores: Cores = None,
    executor: Where = Executor.local,
    snakemake: Annotated[str, typer.Option(help="More options for Snakemake, in quotes.")] = "",
    force: Annotated[
        bool, typer.Option("--force", help="Begin anew where the folder holds another search.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Find the shape with the most h·A at equal pumping power or pressure drop.

    \b
    Example:
      platecal optimise cases/studies/best-chevron.yaml --out my-search --budget "1 h"
    """
    from platecal.fluids.quick_start import load_coolprop_for_single_phases
    from platecal.workflow.optimisation.running import OUTPUTS, optimise_shape

    load_coolprop_for_single_phases()
    optimum = optimise_shape(
        study,
        out,
        budget=option_value("--budget", budget, "s"),
        cores=cores,
        executor=executor.value,
        force=force,
        snakemake_options=shlex.split(snakemake),
        progress=print_progress,
    )
    for warning in optimum.warnings:
        warn(warning)
    if as_json:
        print_json(optimum.as_dict())
    else:
        print(*optimum.lines(), f"\nSaved {', '.join(OUTPUTS)} in {out}", sep="\n")
