"""Compare patterns on all three bases, and hold the result."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from platecal.core.errors import InputError
from platecal.correlations.base import Correlation
from platecal.correlations.comparison.candidates import MAX_CANDIDATES, Candidate, find_candidates
from platecal.correlations.comparison.matching import BASES, match_reference, matched_re
from platecal.correlations.comparison.plot import plot_ratios
from platecal.correlations.comparison.ranking import Ranking, rank_patterns
from platecal.correlations.entries.fitted import Entry
from platecal.correlations.evaluation import check_positive
from platecal.display import data_frame, html_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """Patterns ranked by h·A at equal Re, pressure drop and pumping power.

    Attributes
    ----------
    candidates
        The patterns, as named. The first is the reference.
    Re, Pr
        The reference's Reynolds number, which sets the pressure drop and the pumping power, and
        the Prandtl number of all.
    rankings
        A `Ranking` for each basis: "reynolds", "pressure_drop" and "pumping_power".
    warnings
        Every extrapolation, and every caveat of the correlations.

    Examples
    --------
    >>> from platecal import compare_patterns
    >>> comparison = compare_patterns(["martin@30", "martin@60"], enlargement=1.23)
    >>> comparison.to_frame().query("basis == 'reynolds'")[["name", "Nu"]].round(1)
            name    Nu
    0  martin@60  75.2
    1  martin@30  42.7
    >>> comparison.plot().get_title()
    'At equal pumping power, Pr 5'
    """

    candidates: list[Candidate]
    Re: float
    Pr: float
    rankings: dict[str, Ranking]
    warnings: list[str]

    def as_dict(self) -> dict[str, Any]:
        """Return the data that `platecal compare --json` prints."""
        return {
            "reference": self.candidates[0].name,
            "Re": self.Re,
            "Pr": self.Pr,
            "widths": {c.name: c.width for c in self.candidates if c.width},
            "rankings": {basis: asdict(ranking) for basis, ranking in self.rankings.items()},
            "warnings": self.warnings,
        }

    def to_frame(self) -> "DataFrame":
        """Return a DataFrame with one row for each basis and pattern.

        The columns are `basis` and the fields of `RankedPattern`. Each band becomes two columns,
        such as `Nu_low` and `Nu_high`, which are NaN where there is none.
        """
        rows = []
        for basis, ranking in self.rankings.items():
            for pattern in ranking.standings:
                row: dict[str, Any] = {"basis": basis}
                for key, value in asdict(pattern).items():
                    if (name := key.removesuffix("_band")) != key:
                        row[f"{name}_low"], row[f"{name}_high"] = value or (np.nan, np.nan)
                    else:
                        row[key] = ", ".join(value) if isinstance(value, list) else value
                rows.append(row)
        return data_frame(rows)

    def plot(self, ax: "Axes | None" = None, *, basis: str = "pumping_power") -> "Axes":
        """Plot each pattern's h·A over the reference's, against the reference's Re.

        Shading is the 95 % band of the ratio, and a dotted line is extrapolated in Re.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on. By default, those of a new figure.
        basis
            What is held equal: "pumping_power", "pressure_drop" or "reynolds".

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn on.

        Raises
        ------
        InputError
            If `basis` is none of those.
        """
        if basis not in BASES:
            raise InputError(f"basis {basis!r} is not one of {', '.join(BASES)}")
        return plot_ratios(self.candidates, basis, self.Re, self.Pr, ax)

    def _repr_html_(self) -> str:
        tables: list[str] = []
        for basis, ranking in self.rankings.items():
            rows = [
                {
                    "pattern": pattern.name,
                    "Re": pattern.Re,
                    "Nu": pattern.Nu,
                    "f (Darcy)": pattern.f_darcy,
                    "h·A / flat": pattern.gain,
                    "h·A / best": pattern.ratio_to_best,
                    "95 % of that": pattern.ratio_to_best_band if pattern.rank > 1 else None,
                }
                for pattern in ranking.standings
            ]
            warnings = self.warnings if len(tables) == len(self.rankings) - 1 else ()
            caption = f"At {BASES[basis]}, {ranking.verdict}"
            tables.append(html_table(rows, caption=caption, warnings=warnings))
        return "".join(tables)


def compare_patterns(
    correlations: Sequence[str | Path | Correlation],
    *,
    re: float = 2000.0,
    pr: float = 5.0,
    angle: float | None = None,
    enlargement: float | None = None,
    width: float | None = None,
    wavelength: float | None = None,
    depth: float | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> Comparison:
    """Rank plate patterns by h·A at equal Re, equal pressure drop and equal pumping power.

    All channels share one gap, width, length and fluid. The first pattern runs at `re`, and each
    other at the Re that gives the same f·Re²·φ³ (pressure drop) or f·Re³·φ⁴ (pumping power).

    Parameters
    ----------
    correlations
        Up to 20 names, entry files or correlations. "martin@60" gives one its own angle, and
        "chevron@60:3.7" or "washboard:4" its own wavelength in depths.
    re
        The Reynolds number of the first, on Dh = 2 · gap / enlargement.
    pr
        The Prandtl number.
    angle, enlargement
        The chevron angle, in degrees from the flow, and the ratio φ of developed to projected
        area, for the correlations that have none of their own.
    width
        The plate width in m, for entries that model their side edges.
    wavelength, depth
        In m, for the atlases and the published correlations that have no wavelength of their own.
    parameters
        The shape, for the entries that have parameters. "NAME@flat_share=0.2" gives one its own.

    Returns
    -------
    Comparison
        The three rankings, with 95 % bands on each value and on each ratio.

    Raises
    ------
    InputError
        If a name is unknown, a correlation lacks Nu, f or its geometry, or Re is not positive.

    Examples
    --------
    >>> from platecal import compare_patterns
    >>> comparison = compare_patterns(["martin@30", "martin@60"], re=2000, enlargement=1.23)
    >>> best = comparison.rankings["reynolds"].standings[0]
    >>> best.name, round(best.Nu, 1)
    ('martin@60', 75.2)
    """
    check_positive(Re=re, Pr=pr, width=width, wavelength=wavelength, depth=depth)
    candidates, warnings = find_candidates(
        correlations, angle, enlargement, width, wavelength, depth, parameters
    )
    rankings, flat = {}, Candidate.flat()
    reached: dict[str, list[float]] = {candidate.name: [] for candidate in candidates}
    for basis in BASES:
        curves = {c.name: match_reference(c, candidates[0], basis, re, pr) for c in candidates}
        flat_re = float(matched_re(flat, candidates[0], basis, re))
        rankings[basis] = rank_patterns(curves, flat_re)
        warnings += flat.correlation.warnings(flat_re, pr, flat.channel)
        for name, curve in curves.items():
            reached[name].append(float(curve.re))
    for candidate in candidates:
        used = np.array(reached[candidate.name])
        warnings += candidate.correlation.warnings(used, pr, candidate.channel)
    return Comparison(
        candidates=candidates, Re=re, Pr=pr, rankings=rankings, warnings=[*dict.fromkeys(warnings)]
    )


def compare_entries(
    entries: Sequence[Entry | Correlation], pr: float, basis: str = "pumping_power"
) -> Comparison | None:
    """Compare a study's `entries` at the flow where, on `basis`, they are least extrapolated.

    The Prandtl number is `pr`, or the nearest in range. Returns None unless there are 2 to 20.
    """
    if not 2 <= len(entries) <= MAX_CANDIDATES:
        return None
    correlations = [e if isinstance(e, Correlation) else e.correlation() for e in entries]
    candidates, _ = find_candidates(correlations, None, None, None)
    # The reference's Re at the ends of each entry's range. If they have none in common, low > high.
    ends = np.array([matched_re(candidates[0], c, basis, np.array(c.re_range)) for c in candidates])
    low, high = ends[:, 0].max(), ends[:, 1].min()
    middle = float(np.sqrt(low * high))
    rounded = (float(f"{middle:.{digits}g}") for digits in (2, 3))
    re = next((each for each in rounded if min(low, high) <= each <= max(low, high)), middle)
    pr = float(np.clip(pr, *correlations[0].coverage.prandtl or (pr, pr)))
    return compare_patterns(correlations, re=re, pr=pr)
