"""`platecal compare DUTY.yaml ...`: one duty across correlations or plates."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from platecal.cli.output import print_json, warn
from platecal.cli.rate import check_output, naming
from platecal.core.notices import side_by_side

if TYPE_CHECKING:
    from platecal.core.quantities import Units


def compare_duty(
    duty: Path,
    subjects: Sequence[str],
    *,
    html: Path | None = None,
    force: bool = False,
    as_json: bool = False,
    units: "Units" = "si",
) -> None:
    """Print a duty's rating with each subject: a correlation's name or path, or a plate file."""
    from platecal.analysis import compare
    from platecal.exchangers.loading import as_duty
    from platecal.report.datasheet import comparison
    from platecal.report.datasheet_cells import as_text, in_units

    check_output(html, (".html", ".htm"), force)
    inputs = as_duty(duty)
    with naming(duty):
        ratings = compare.compare_duty(inputs, subjects)
    warnings = side_by_side(
        {Path(s).name: r.warnings for s, r in zip(subjects, ratings, strict=True)}
    )
    if html is not None:
        from platecal.inputs.files import write_atomic
        from platecal.report.datasheet_page import comparison_html

        write_atomic(html, comparison_html(ratings, warnings, units, duty), overwrite=force)
    if as_json:
        print_json({"ratings": [rating.to_dict() for rating in ratings], "warnings": warnings})
    else:
        parts = [inputs.name, as_text(comparison(ratings, units)), f"Saved {html}" if html else ""]
        print("\n\n".join(filter(None, parts)), flush=True)
    for warning in warnings:
        warn(in_units(warning, units))
