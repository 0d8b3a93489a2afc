"""`platecal size`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from platecal.cli import rate


def command(
    duty: rate.DutyFile,
    max_passes: Annotated[
        int | None, typer.Option(help="Search every pass arrangement up to this many a side.")
    ] = None,
    max_plates: Annotated[int | None, typer.Option(help="The largest pack. Default: 700.")] = None,
    plates: Annotated[
        list[Path] | None, typer.Option("--plate", help="A candidate plate file; repeat it.")
    ] = None,
    correlation: rate.CorrelationOption = None,
    changes: rate.SetOption = None,
    units: rate.UnitsOption = rate.UnitSystem.si,
    html: rate.HtmlOption = None,
    force: rate.ForceOption = False,
    as_json: rate.JsonOption = False,
) -> None:
    """Find the smallest exchanger that meets a duty and its limits.

    \b
    Example:
      platecal size duty.yaml --max-passes 2
    """
    from platecal.analysis.sizing import size

    rate.check_output(html, (".html", ".htm"), force)
    inputs = rate.read_duty_or_frame(duty, changes)
    flags: dict[str, Any] = {
        "max_passes": max_passes,
        "max_plates": max_plates,
        "candidates": plates or None,
    }
    with rate.naming(duty):
        limits = {f"sizing.{key}": value for key, value in flags.items() if value is not None}
        sizing = size(inputs.changed(limits), correlation=correlation)
    flags |= {"candidates": None, "plate": ", ".join(each.name for each in plates or ())}
    origin = duty, rate.stated_options(changes, correlation=correlation, **flags)
    rate.show_rating(
        sizing, units=units.value, html=html, force=force, as_json=as_json, origin=origin
    )
