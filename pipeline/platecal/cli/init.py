"""`platecal init`."""

import shlex
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from platecal.core.errors import InputError

STARTERS = Path(__file__).with_name("starters")


class Kind(StrEnum):
    """The files that `init` can write."""

    study = "study"
    two_stream = "two-stream"
    vary = "vary"
    optimise = "optimise"
    plate = "plate"
    formula = "formula"
    duty = "duty"
    tube_bank = "tube-bank"
    steam_heater = "steam-heater"
    condenser = "condenser"
    evaporator = "evaporator"
    datasheet = "datasheet"
    find_flow = "find-flow"
    crossflow = "crossflow"
    pasteuriser = "pasteuriser"
    blend = "blend"
    viscous_food = "viscous-food"
    monitor = "monitor"


_NEXT_STEP = {
    Kind.study: "run:  platecal run {file} --out {folder}",
    Kind.two_stream: "run:  platecal run {file} --out {folder}",
    Kind.vary: "run:  platecal run {file} --out {folder}",
    Kind.optimise: "run:  platecal optimise {file} --out {folder}",
    Kind.monitor: "run:  platecal monitor {file} YOUR_LOG.csv --plot fouling.png",
    Kind.formula: "look at it:  platecal inspect {file} --plot plate.png",
    Kind.plate: "name it under a study's `plates`, or as a duty's `plate`.",
}


def command(
    kind: Annotated[Kind, typer.Argument(help="What the file describes.")],
    file: Annotated[Path | None, typer.Argument(help="Default: KIND.yaml.")] = None,
) -> None:
    """Write a commented input file to start from.

    It runs as it is, and no existing file is replaced.

    \b
    Example:
      platecal init steam-heater heater.yaml
    """
    from platecal.inputs.files import write_atomic

    file = file or Path(f"{kind.value}.yaml")
    if file.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{file}: give it a name that ends in .yaml")
    if file.exists() or file.is_symlink():
        raise InputError(f"{file} already exists; name another: platecal init {kind.value} FILE")
    write_atomic(file, (STARTERS / f"{kind.value}.yaml").read_bytes(), overwrite=False)
    step = _NEXT_STEP.get(kind, "run:  platecal rate {file}").format(
        file=shlex.quote(str(file)), folder=shlex.quote(str(Path("out", file.stem)))
    )
    print(f"Wrote {file}. Edit it, then {step}")
