"""`platecal demo`."""

from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING

from platecal.cli.compare import print_table
from platecal.cli.run import Cores, Out, print_progress, show_outputs
from platecal.inputs.data import data_folder

if TYPE_CHECKING:
    from platecal.workflow.outputs.study_run import StudyRun

RATED_WITH = "chevron-60"


def command(out: Out = Path("out/demo"), cores: Cores = None) -> None:
    """Simulate three patterns, compare them and rate an exchanger.

    \b
    Example:
      platecal demo --out out/demo
    """
    from platecal.fluids.quick_start import load_coolprop_for_single_phases
    from platecal.workflow.run import run_study

    load_coolprop_for_single_phases()
    study = data_folder("cases") / "studies" / "demo.yaml"
    show_summary(run_study(study, out, cores=cores, progress=print_progress))


def show_summary(run: "StudyRun") -> None:
    """Print the correlations, a rating and the comparison. The report has every caveat."""
    from platecal.report.patterns import pattern_warnings, short_rows
    from platecal.report.study.comparison import headline

    caveats = _show_correlations(run)
    if RATED_WITH in run.entries:
        _show_rating(run.entries[RATED_WITH])
    show_outputs(run)
    if comparison := run.compare():
        ranking = comparison.rankings["pumping_power"]
        print(f"\nThe patterns at equal pumping power, with water (Pr {comparison.Pr:.2g}):")
        print_table(short_rows(ranking))
        _print_paragraph(headline(comparison))
        # A warning on this very comparison, such as an extrapolation, comes before the others.
        own = pattern_warnings(comparison, "pumping_power")
        caveats = [text for text in own if text not in caveats] + caveats
    if caveats:
        more = " The report lists the other caveats." if len(caveats) > 1 else ""
        _print_paragraph(f"Caveat: {caveats[0].rstrip('.')}.{more}")


def _show_correlations(run: "StudyRun") -> list[str]:
    """Returns the caveats of the run and of its entries."""
    from platecal.correlations.entries.fitted import Entry
    from platecal.correlations.entries.schema import load_entry
    from platecal.correlations.entries.summary import describe_range

    rows, caveats = [], list(run.messages)
    for name, path in run.entries.items():
        if isinstance(entry := load_entry(path), Entry) and entry.friction:
            nusselt, friction = entry.nusselt.law.formula(), entry.friction.law.formula()
            rows.append([name, f"Nu = {nusselt}", f"f = {friction}", describe_range(entry)])
            caveats += [f"{name}: {text}" for text in entry.warnings]
    if rows:
        print(f"\nCorrelations, saved in {run.points.parent / 'library'}:")
        print_table(rows)
    return caveats


def _show_rating(entry: Path) -> None:
    from platecal.analysis.rate import rate
    from platecal.core.quantities import celsius, kilopascals

    duty = data_folder("cases") / "duties" / "demo.yaml"
    rating = rate(duty, correlation=entry)
    low, high = rating.duty_band or (rating.duty, rating.duty)
    print(f"\nA pack of {rating.plates} plates, rated with the new {RATED_WITH} entry:")
    print(f"  duty {rating.duty / 1e3:.0f} kW (95 %: {low / 1e3:.0f} to {high / 1e3:.0f})")
    for side, stream in (("hot", rating.hot), ("cold", rating.cold)):
        drop = "" if stream.dp is None else f", pressure drop {kilopascals(stream.dp)}"
        print(f"  {side} outlet {celsius(stream.outlet)}{drop}")
    print(f"  Its datasheet and warnings: platecal rate {duty} --correlation {entry}")


def _print_paragraph(text: str) -> None:
    print("\n" + fill(text, 96, break_on_hyphens=False), flush=True)
