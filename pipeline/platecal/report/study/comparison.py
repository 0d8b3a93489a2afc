"""The plates side by side, and the flows over which that comparison holds."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from platecal.correlations.comparison import BASES, Comparison, compare_entries
from platecal.correlations.comparison.candidates import Candidate
from platecal.correlations.comparison.matching import match_reference, matched_re
from platecal.correlations.comparison.ranking import describe_winner
from platecal.correlations.entries.laws import Array
from platecal.report import patterns
from platecal.report.study.content import StudyReport
from platecal.report.study.tables import ReportTable, listed

_BASIS = "pumping_power"
_STEPS = 81


class ComparisonSection(NamedTuple):
    """The verdict at one flow, how far it holds, and the plates pair by pair."""

    headline: str
    reach: list[str]
    conditions: str
    table: ReportTable
    ratios: patterns.PairwiseRatios | None
    warnings: list[str]


def comparison_section(report: StudyReport) -> ComparisonSection | None:
    """None for a two-stream study, and unless there are 2 to 20 plates with a correlation."""
    # Among the many shapes of a varied study, the effect of each parameter says more than pairs.
    has_pairs, fitted = not report.shapes, list(report.correlations.values())
    by_basis = {
        basis: comparison
        for basis in (BASES if has_pairs else [_BASIS])
        if report.heating
        and (comparison := compare_entries(fitted, report.heating.fluid.prandtl, basis))
    }
    if not by_basis:
        return None
    comparison = by_basis[_BASIS]
    headings, *lines = patterns.short_rows(comparison.rankings[_BASIS])
    # An entry's own caveats stand beside its correlation.
    entries = [*report.entries.values(), *report.parametric.values()]
    stated = {f"{entry.name}: {text}" for entry in entries for text in entry.warnings}
    return ComparisonSection(
        headline=headline(comparison),
        reach=reach_of_verdict(comparison)[: None if has_pairs else 1],
        conditions=patterns.describe_conditions(comparison),
        table=ReportTable(headings, lines),
        ratios=patterns.pairwise_ratios(by_basis) if has_pairs else None,
        warnings=[
            f"At {BASES[basis]}, {text}"
            for basis in by_basis
            for text in patterns.pattern_warnings(by_basis[basis], basis)
            if text not in stated
        ],
    )


def headline(comparison: Comparison) -> str:
    """The verdict at equal pumping power, with the flow at which it was reached."""
    return (
        f"At equal pumping power, that of {comparison.candidates[0].name} at Re "
        f"{comparison.Re:,g}, {describe_winner(comparison.rankings[_BASIS].standings)}"
    )


def reach_of_verdict(comparison: Comparison) -> list[str]:
    """Over which flows the first plate leads each other one. Nothing is extrapolated."""
    by_name = {candidate.name: candidate for candidate in comparison.candidates}
    best, *others = (by_name[row.name] for row in comparison.rankings[_BASIS].standings)
    ends = [matched_re(best, each, _BASIS, np.array(each.re_range)) for each in (best, *others)]
    low, high = max(each[0] for each in ends), min(each[1] for each in ends)
    common = "At no pumping power were all the plates simulated, so that verdict is extrapolated."
    if low <= high:
        common = (
            f"{best.name} was simulated {_between(*best.re_range)}. The other plates were all "
            f"simulated at its pumping power {_between(low, high)}."
        )
    lines = [
        _against(best, other, max(own[0], ends[0][0]), min(own[1], ends[0][1]), comparison.Pr)
        for other, own in zip(others, ends[1:], strict=True)
    ]
    return [common, *lines]


def _against(best: Candidate, other: Candidate, low: float, high: float, pr: float) -> str:
    if low > high:
        return f"It shares no simulated pumping power with {other.name}."
    re = np.geomspace(low, high, _STEPS)
    first, second = (match_reference(each, best, _BASIS, re, pr) for each in (best, other))
    ratio, band = first.ratio(second)
    lowest, highest = band or (ratio, ratio)
    verdicts = np.select([lowest > 1, highest < 1], ["ahead", "behind"], "level within the errors")
    parts = [
        f"{verdict} {_between(*_ends(re, [place for place, _ in run]))}"
        for verdict, run in groupby(enumerate(verdicts), key=lambda each: each[1])
    ]
    times = " to ".join(dict.fromkeys(f"{value:.2f}" for value in (ratio[0], ratio[-1])))
    return f"Against {other.name} it is {listed(parts)}, with {times} times the h·A."


def _ends(re: Array, places: list[int]) -> tuple[float, float]:
    return re[places[0]], re[min(places[-1] + 1, len(re) - 1)]


def _range(low: float, high: float) -> str:
    return " to ".join(dict.fromkeys(f"{float(f'{end:.3g}'):,g}" for end in (low, high)))


def _between(low: float, high: float) -> str:
    text = _range(low, high)
    return f"{'from' if ' to ' in text else 'at'} Re {text}"
