"""`platecal monitor`."""

from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from platecal.cli.compare import print_table
from platecal.cli.output import print_json, warn
from platecal.core.errors import InputError

if TYPE_CHECKING:
    from platecal.analysis.monitoring.results import Forecast, FoulingHistory, Moment

_CLEANINGS_SHOWN = 12


class Dates(StrEnum):
    """How to read 03/04/2025."""

    day_first = "day-first"
    month_first = "month-first"


def command(
    duty: Annotated[Path, typer.Argument(help="The exchanger, its fluids and its target.")],
    log: Annotated[Path, typer.Argument(help="Times, four temperatures and flows (CSV, xlsx).")],
    out: Annotated[Path | None, typer.Option(help="Save a row for each usable time (CSV).")] = None,
    plot: Annotated[Path | None, typer.Option(help="Plot the fouling (PNG, SVG, PDF).")] = None,
    clean: Annotated[
        str | None,
        typer.Option(
            help="A date when it was clean, or `correlation` to trust the duty's clean U. "
            "Default: when it was cleanest."
        ),
    ] = None,
    dates: Annotated[Dates | None, typer.Option(help="How to read 03/04/2025.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite --out and --plot.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Find the fouling in a plant's log, and when the duty will be missed.

    \b
    Example:
      platecal monitor duty.yaml historian.csv --out fouling.csv --plot fouling.png
    """
    from platecal.analysis.monitoring.monitor import monitor
    from platecal.display import check_figure_path, save_figure
    from platecal.fluids.quick_start import load_coolprop_for_single_phases
    from platecal.inputs.files import together, write_csv

    if out is not None and out.exists():
        if any(each.exists() and out.samefile(each) for each in (duty, log)):
            raise InputError(f"{out} is an input; give --out another name")
        if not force:
            raise InputError(f"{out} already exists; choose another name, or add --force")
    if plot is not None:
        check_figure_path(plot, overwrite=force)
    load_coolprop_for_single_phases()
    order: Any = dates and dates.value
    history = monitor(duty, log, clean=clean, dates=order)
    with together():
        if out is not None:
            write_csv(out, history.rows(), overwrite=force)
        if plot is not None:
            save_figure(history.figure(), plot, overwrite=force)
    for warning in history.warnings:
        warn(warning)
    if as_json:
        print_json(history.as_dict())
        return
    _print(history)
    for path in filter(None, (out, plot)):
        print(f"Saved {path}")


def _resistance(value: float) -> str:
    return f"{round(1e3 * value, 4) + 0.0:.4f}"


def _when(moment: "Moment") -> str:
    return (
        f"{moment:%Y-%m-%d %H:%M}" if isinstance(moment, datetime) else f"day {moment / 86400:.2f}"
    )


def _print(history: "FoulingHistory") -> None:
    low, high = (_resistance(each[-1]) for each in history.fouling_band)
    rows = [
        [
            "Samples",
            f"{len(history.time):,}, {_when(history.time[0])} to {_when(history.time[-1])}",
        ],
        ["Clean U", f"{history.clean_factor:.2f} times the duty file's"],
        ["Fouling now", f"{_resistance(history.fouling[-1])} m² K/kW (95 %: {low} to {high})"],
        ["Fouling at most", f"{_resistance(history.fouling.max())} m² K/kW"],
        ["Cleanings", str(len(history.cleanings))],
    ]
    rows += [
        [
            f"  {_when(each.time)}",
            f"from {_resistance(each.before)} to {_resistance(each.after)} m² K/kW",
        ]
        for each in history.cleanings[-_CLEANINGS_SHOWN:]
    ]
    print_table(rows)
    if history.forecast:
        print(f"\n{_verdict(history.forecast)}")


def _verdict(forecast: "Forecast") -> str:
    event = "The duty is missed" if forecast.limit_from == "target" else "The allowance is used up"
    if forecast.limit <= 0:
        return f"{event} even when the exchanger is clean."
    text = f"{event} at {_resistance(forecast.limit)} m² K/kW"
    if forecast.time is None:
        text += f", which is not expected before {_when(forecast.horizon)}"
        return text + (
            f", but may come from {_when(forecast.earliest)}." if forecast.earliest else "."
        )
    if forecast.is_missed or forecast.earliest is None:
        return f"{text}, which was passed at {_when(forecast.time)}."
    latest = _when(forecast.latest) if forecast.latest else f"after {_when(forecast.horizon)}"
    interval = f"95 %: {_when(forecast.earliest)} to {latest}"
    return f"{text}, expected at {_when(forecast.time)} ({interval})."
