"""`platecal compare`: patterns side by side, or one duty across correlations or plates."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from platecal.cli.compare_duty import compare_duty
from platecal.cli.evaluate import (
    AngleOption,
    DepthOption,
    EnlargementOption,
    ParamOption,
    WavelengthOption,
    WidthOption,
    option_value,
)
from platecal.cli.output import print_json, warn
from platecal.cli.rate import UnitsOption, UnitSystem, check_output
from platecal.core.errors import InputError

if TYPE_CHECKING:
    from platecal.correlations.comparison import Comparison


def command(
    subjects: Annotated[
        list[str],
        typer.Argument(
            help="Correlations, such as chevron@60:3.7 cupcake martin@45, with an angle after @ "
            "and a wavelength in depths after a colon, or ENTRY@NAME=VALUE,NAME=VALUE for one "
            "shape; or a duty file, then correlations or plate files."
        ),
    ],
    re: Annotated[float | None, typer.Option(help="Re of the first one. Default: 2000.")] = None,
    pr: Annotated[float | None, typer.Option(help="Prandtl number. Default: 5.")] = None,
    angle: AngleOption = None,
    enlargement: EnlargementOption = None,
    wavelength: WavelengthOption = None,
    depth: DepthOption = None,
    width: WidthOption = None,
    parameters: ParamOption = None,
    units: UnitsOption = UnitSystem.si,
    html: Annotated[Path | None, typer.Option(help="Also write a page here.")] = None,
    plot: Annotated[
        Path | None, typer.Option(help="Also plot h·A at equal pumping power, as PNG, SVG or PDF.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite the page or the plot.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Rank patterns at equal Re, pressure drop and pumping power.

    With a duty file first, rate that duty with each correlation or plate that follows.

    \b
    Example:
      platecal compare chevron-60 washboard cupcake --re 5000 --plot patterns.pdf
    """
    from platecal.correlations.comparison import compare_patterns
    from platecal.correlations.library import parameter_settings
    from platecal.display import check_figure_path, save_figure
    from platecal.inputs.files import together, write_atomic
    from platecal.report.patterns import comparison_page

    if plot is not None:
        check_figure_path(plot, overwrite=force)
    if _is_duty(first := Path(subjects[0])):
        if (re, pr, angle, enlargement, wavelength, depth, width) != (None,) * 7 or parameters:
            raise InputError(
                "a duty sets its own flow and plate; leave out --re, --pr, --angle, "
                "--enlargement, --wavelength, --depth, --width and --param"
            )
        if plot is not None:
            raise InputError(
                "--plot draws patterns against Re; for a duty, use --html, or `sweep --plot`"
            )
        compare_duty(
            first, subjects[1:], html=html, force=force, as_json=as_json, units=units.value
        )
        return
    check_output(html, (".html", ".htm"), force)
    comparison = compare_patterns(
        subjects,
        re=2000.0 if re is None else re,
        pr=5.0 if pr is None else pr,
        angle=option_value("--angle", angle, "deg"),
        enlargement=enlargement,
        width=option_value("--width", width, "m"),
        wavelength=option_value("--wavelength", wavelength, "m"),
        depth=option_value("--depth", depth, "m"),
        parameters=parameter_settings(parameters or ()),
    )
    with together():
        if html is not None:
            write_atomic(html, comparison_page(comparison), overwrite=force)
        if plot is not None:
            save_figure(comparison.plot(), plot, overwrite=force)
    for warning in comparison.warnings:
        warn(warning)
    if as_json:
        print_json(comparison.as_dict())
        return
    _print(comparison)
    if saved := [str(path) for path in (html, plot) if path is not None]:
        print(f"\nSaved {' and '.join(saved)}")


def _is_duty(path: Path) -> bool:
    if path.suffix.lower() not in (".yaml", ".yml"):
        return False
    from platecal.inputs.documents import read_yaml

    if "pattern" in read_yaml(path):
        raise InputError(
            f"{path} is a plate, which has no correlation until it is simulated; name its library "
            "entry, or put a duty file first"
        )
    return True


def _print(comparison: "Comparison") -> None:
    from textwrap import fill

    from platecal.correlations.comparison import BASES
    from platecal.report.patterns import GAIN, HEADINGS, describe_conditions, ranking_rows

    print(fill(f"{describe_conditions(comparison)} {GAIN}", 96, break_on_hyphens=False))
    for basis, ranking in comparison.rankings.items():
        print(f"\nAt {BASES[basis]} (the flat channel at Re {ranking.flat_re:,.0f})")
        print_table([list(HEADINGS), *ranking_rows(ranking)])
        print(fill(ranking.verdict, 96, break_on_hyphens=False))


def print_table(rows: list[list[str]]) -> None:
    """Print `rows` of text, indented, with their columns aligned."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  " + "  ".join(map(str.ljust, row, widths)).rstrip())
