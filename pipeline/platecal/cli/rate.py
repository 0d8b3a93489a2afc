"""`platecal rate`, and the options and output that the other duty commands share."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from platecal.cli.evaluate import ParamOption
from platecal.cli.output import print_json, warn
from platecal.core.errors import InputError

if TYPE_CHECKING:
    from platecal.core.quantities import Units
    from platecal.exchangers.duty.duty import Duty
    from platecal.exchangers.frame.keys import Frame
    from platecal.exchangers.frame.results import FrameRating
    from platecal.exchangers.results import Rating


class UnitSystem(StrEnum):
    """The units in which a datasheet is shown."""

    si = "si"
    us = "us"


DutyFile = Annotated[Path, typer.Argument(metavar="DUTY", help="A duty file.")]
CorrelationOption = Annotated[
    str | None,
    typer.Option(help="A correlation's name or an entry's path, in place of the duty's."),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change an input: --set 'hot.flow=3 kg/s'."),
]
UnitsOption = Annotated[
    UnitSystem, typer.Option(case_sensitive=False, help="The units shown. JSON and CSV are SI.")
]
HtmlOption = Annotated[Path | None, typer.Option(help="Also write the datasheet as a page.")]
ForceOption = Annotated[bool, typer.Option("--force", help="Overwrite output files that exist.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def command(
    duty: DutyFile,
    correlation: CorrelationOption = None,
    changes: SetOption = None,
    parameters: ParamOption = None,
    units: UnitsOption = UnitSystem.si,
    html: HtmlOption = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Compute the heat duty, outlets and pressure drops of an exchanger.

    \b
    Example:
      platecal rate duty.yaml --set 'hot.flow=3 kg/s' --html sheet.html
    """
    from platecal.analysis.rate import rate
    from platecal.exchangers.loading import as_duty

    check_output(html, (".html", ".htm"), force)
    inputs = read_duty_or_frame(duty, changes)
    if parameters:
        with naming(duty):
            inputs = _with_parameters(as_duty(inputs), parameters)
    with naming(duty):
        rating = rate(inputs, correlation=correlation)
    origin = duty, stated_options([*(changes or ()), *(parameters or ())], correlation=correlation)
    show_rating(rating, units=units.value, html=html, force=force, as_json=as_json, origin=origin)


def stated_options(changes: list[str] | None, **flags: Any) -> list[str]:
    """What the command line changed from the file, as the page lists it."""
    given = {name.replace("_", "-"): value for name, value in flags.items() if value}
    return [*(changes or ()), *(f"--{name} {value}" for name, value in given.items())]


def _with_parameters(duty: "Duty", settings: list[str]) -> "Duty":
    """The duty with the shape of each `--param` given to its plate."""
    from platecal.exchangers.duty.plate_pack import as_plate_pack
    from platecal.plates.parameters import SHAPE_UNITS, with_shape_values

    if (pack := as_plate_pack(duty.exchanger)) is None:
        raise InputError(f"--param sets a plate's shape, and type {duty.exchanger.type} has none")
    values = dict(split_setting("--param", each) for each in settings)
    for name, value in values.items():
        is_angle = SHAPE_UNITS.get(name) == "deg" and pack.plate.pattern == "chevron"
        values[name] += " deg" * (is_angle and value[-1] in "0123456789.")
    keys = with_shape_values(pack.plate.model_dump(exclude_none=True), values)
    with naming("--param"):
        return duty.changed({"exchanger.plate": keys})


@contextmanager
def naming(source: Path | str) -> Iterator[None]:
    """Put the file or the flag before an error's message."""
    try:
        yield
    except InputError as error:
        raise error.within(source) from None


def check_output(path: Path | None, suffixes: tuple[str, ...], force: bool) -> None:
    """Refuse an output path with another suffix, or one that exists unless `force` is set."""
    if path is None:
        return
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: give it a name that ends in {' or '.join(suffixes)}")
    if path.exists() and not force:
        raise InputError(f"{path} already exists; choose another name, or add --force")


def split_setting(flag: str, setting: str) -> tuple[str, str]:
    """Split the `KEY=VALUE` that was given to `flag`."""
    key, _, value = (part.strip() for part in setting.partition("="))
    if not key or not value:
        raise InputError(f"{flag} {setting!r}: write KEY=VALUE, such as 'hot.flow=3 kg/s'")
    return key, value


def setting_value(key: str, text: str) -> Any:
    """Read the value of a setting, which may be `null`, `{keys: values}` or `[a, list]`.

    Numbers stay text, so that a quantity still needs its unit.
    """
    from platecal.inputs.yaml_reader import read_inline

    if text.startswith(("{", "[")) and key.split(".")[-1] != "name":
        with naming(key):
            return read_inline(text)
    return None if text == "null" else text


def read_duty(path: Path, changes: list[str] | None) -> "Duty":
    """As `read_duty_or_frame`, for a command that takes one exchanger."""
    from platecal.exchangers.loading import as_duty

    duty = read_duty_or_frame(path, changes)
    with naming(path):
        return as_duty(duty)


def read_duty_or_frame(path: Path, changes: list[str] | None) -> "Duty | Frame":
    """Load a duty file, and apply the `--set` options in `changes`."""
    from platecal.exchangers.loading import load_duty

    duty = load_duty(path)
    settings = dict(split_setting("--set", each) for each in changes or ())
    with naming("--set"):
        values = {key: setting_value(key, text) for key, text in settings.items()}
        return duty.changed(values) if values else duty


def show_rating(
    rating: "Rating[float] | FrameRating",
    *,
    units: "Units" = "si",
    html: Path | None = None,
    force: bool = False,
    as_json: bool = False,
    origin: tuple[Path | None, list[str]] = (None, []),
) -> None:
    """Print the datasheet or the JSON and the warnings, and write the page if `html` is given.

    `origin` is the duty file and the `stated_options`.
    """
    from platecal.report.datasheet import datasheet, verdict
    from platecal.report.datasheet_cells import as_text, in_units

    if html is not None:
        from platecal.inputs.files import write_atomic
        from platecal.report.datasheet_page import datasheet_html

        page = datasheet_html(rating, units=units, source=origin[0], options=origin[1])
        write_atomic(html, page, overwrite=force)
    if as_json:
        print_json(rating.to_dict())
    else:
        parts = [
            rating.name,
            *map(as_text, datasheet(rating, units)),
            (verdict(rating, units) or [""])[0],
        ]
        print("\n\n".join(filter(None, [*parts, f"Saved {html}" if html else ""])), flush=True)
    for warning in rating.warnings:
        warn(in_units(warning, units))
