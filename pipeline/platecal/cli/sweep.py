"""`platecal sweep`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from platecal.cli import rate
from platecal.cli.output import print_json, warn
from platecal.core.errors import InputError

if TYPE_CHECKING:
    from platecal.exchangers.duty.duty import Duty
    from platecal.exchangers.frame.keys import Frame

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_RANGE = re.compile(rf"({_NUMBER})\s*:\s*({_NUMBER})\s*(?::\s*(\d{{1,9}})\b)?\s*([^:]*)")
USUAL_POINTS = 11
# Headings that the table has had in every release.
_TABLE_MARKS = (b",status", b",duty_W,")


def command(
    duty: rate.DutyFile,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=VALUES",
            help="Once or twice. FROM:TO:COUNT and a unit, as in 'hot.flow=10:80:8 kg/s'; "
            "or a list, as in 'angle=30, 45, 60 deg' or 'material=AISI 316, titanium'.",
        ),
    ],
    out: Annotated[Path | None, typer.Option(help="The CSV file. Default: sweep.csv.")] = None,
    plot: Annotated[
        Path | None, typer.Option(help="The PNG, SVG or PDF file. Default: a PNG beside the CSV.")
    ] = None,
    size: Annotated[
        bool, typer.Option("--size", help="Size each case, in place of rating it.")
    ] = False,
    correlation: rate.CorrelationOption = None,
    changes: rate.SetOption = None,
    units: rate.UnitsOption = rate.UnitSystem.si,
    force: rate.ForceOption = False,
    as_json: rate.JsonOption = False,
) -> None:
    """Rate or size a duty over one or two inputs, to a CSV and a plot.

    \b
    Example:
      platecal sweep duty.yaml --vary 'angle=30:60:7 deg' --size
    """
    from platecal.analysis.sweep import sweep
    from platecal.display import save_figure
    from platecal.inputs.files import together, write_csv
    from platecal.inputs.text import kept_apart_from
    from platecal.report.datasheet_cells import in_units
    from platecal.report.sweep_plot import sweep_figure

    out, plot = _outputs(out, plot, force)
    with kept_apart_from(out):
        inputs = rate.read_duty_or_frame(duty, changes)
        settings = dict(rate.split_setting("--vary", each) for each in vary)
        if len(vary) > 2 or len(settings) < len(vary):
            raise InputError("give --vary once or twice, for different inputs")
        with rate.naming("--vary"):
            values = {key: _values(inputs, key, text) for key, text in settings.items()}
        with rate.naming(duty):
            result = sweep(inputs, values, correlation=correlation, size=size)
    with together():
        write_csv(out, result.rows, overwrite=force)
        save_figure(sweep_figure(result, units=units.value), plot, overwrite=force)
    if as_json:
        print_json({"rows": result.rows, "warnings": result.warnings})
    else:
        print(f"Saved {len(result.rows):,} cases in {out}, and the plot in {plot}", flush=True)
    for warning in result.warnings:
        warn(in_units(warning, units.value))


def _outputs(out: Path | None, plot: Path | None, force: bool) -> tuple[Path, Path]:
    """The table and the plot. Under a default name, only a file of ours may be replaced."""
    from platecal.display import PNG_MARK, check_figure_path
    from platecal.inputs.files import has_mark, not_ours

    if out is None:
        out = Path("sweep.csv")
        if out.exists() and not all(has_mark(out, mark) for mark in _TABLE_MARKS):
            raise not_ours(out, "the table of a sweep", "name a file with --out")
    rate.check_output(out, (".csv",), force)
    if plot is None:
        plot = out.with_suffix(".png")
        if plot.exists() and not has_mark(plot, PNG_MARK):
            raise not_ours(plot, "marked as platecal's plot", "name a file with --plot")
    check_figure_path(plot, overwrite=force)
    return out, plot


def _values(duty: "Duty | Frame", key: str, text: str) -> list[Any]:
    import numpy as np

    from platecal.analysis.sweep import MAX_CASES, input_unit, is_count

    if text.startswith(("{", "[")):
        listed = rate.setting_value(key, text if text.startswith("[") else f"[{text}]")
        return listed if isinstance(listed, list) else [listed]
    if bounds := _RANGE.fullmatch(text):
        count = int(bounds[3] or USUAL_POINTS)
        if not 2 <= count <= MAX_CASES:
            raise InputError(f"{key}: a range has 2 to {MAX_CASES:,} points, not {count:,}")
        numbers = np.linspace(float(bounds[1]), float(bounds[2]), count)
        if is_count(duty.full_key(key)):
            numbers = np.unique(numbers.round())
        return [f"{number:.12e} {bounds[4]}".strip() for number in numbers]
    if re.search(r"\d,\d{3}\b", text) or (", " in text and re.search(r"\d,\d", text)):
        raise InputError(f"{text!r} is ambiguous; put a space after each comma between values")
    items = [item.strip() for item in text.split(",")]
    # A unit after the last value serves them all.
    last = re.fullmatch(rf"{_NUMBER}\s*(.*)", items[-1])
    if last is None or input_unit(duty.full_key(key)) is None:
        return items
    return [f"{item} {last[1]}".strip() if re.fullmatch(_NUMBER, item) else item for item in items]
