"""The result of a calibration, in SI with temperatures in K."""

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from platecal.analysis.calibration import plots
from platecal.analysis.calibration.runs.averaging import RigLog
from platecal.core.notices import Warned, with_notices
from platecal.correlations.entries.schema import Entry
from platecal.display import data_frame, format_value, html_table, paper_axes
from platecal.exchangers.duty.stream import SIDES

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

# (hot, cold). In a one-sided fit, the side whose flow is unknown has None.
SidePair = tuple[float | None, float | None]
_PAIRS = ("flow", "inlet", "outlet", "Re", "Pr", "Nu", "outlet_error", "left_out_error")


@dataclass(frozen=True, kw_only=True)
class Run:
    """One run of a calibration: a row of a table, or the mean of a steady period of a log.

    Pairs are (hot, cold). A run that is not fitted has no flows and no results.

    Attributes
    ----------
    run, line
        Its name, and its first line in the file.
    fitted, flag
        Whether it was fitted, and if not, why.
    imbalance
        The heat that the hot stream gives, less that which the cold one takes, over their mean.
    set_point
        A number from 1, which repeats of one set point share.
    arrangement
        "counter" or "parallel".
    samples, period
        In a log, how many samples were averaged, and the first and last of their times in s.
    flow, inlet, outlet
        Mass flows in kg/s, and the measured temperatures in K.
    Re, Pr, Nu
        At each stream's mean temperature. Nu is that which would reproduce this run.
    outlet_error, left_out_error
        The predicted outlets less the measured ones in K: by the fit, and by a fit that leaves
        out this run's set point.
    """

    run: str
    line: int
    fitted: bool = False
    flag: str | None = None
    imbalance: float | None = None
    set_point: int | None = None
    arrangement: str = "counter"
    samples: int | None = None
    period: tuple[float, float] | None = None
    flow: SidePair | None = None
    inlet: SidePair | None = None
    outlet: SidePair | None = None
    Re: SidePair | None = None
    Pr: SidePair | None = None
    Nu: SidePair | None = None
    outlet_error: SidePair | None = None
    left_out_error: SidePair | None = None

    def shown(self) -> dict[str, str]:
        """Return a row of text for a table."""

        def cells(pair: SidePair | None, spec: str) -> list[str]:
            return ["-" if value is None else format(value, spec) for value in pair or ()]

        errors = " / ".join(cells(self.left_out_error, "+.2f"))
        return {
            "run": self.run,
            "set point": format_value(self.set_point),
            "time, s": "{:,.0f} to {:,.0f}".format(*self.period) if self.period else "",
            "samples": format_value(self.samples),
            "direction": self.arrangement,
            "imbalance": "" if self.imbalance is None else f"{self.imbalance:+.1%}",
            **dict(zip(("Re hot", "Re cold"), cells(self.Re, ",.0f") or ["", ""], strict=True)),
            "outlet error when left out, hot / cold": errors and f"{errors} K",
            "not fitted": self.flag or "",
        }


@dataclass(frozen=True, kw_only=True)
class Calibration(Warned):
    """A correlation fitted to test-rig runs, as `calibrate` returns it.

    Attributes
    ----------
    entry
        The library entry. `entry.nusselt.plain` holds C, m and n with their 95 % intervals.
    m_identified
        Whether the runs alone fix m to within ±0.15.
    m_from
        "runs", "prior", "given" or "assumed".
    prior, prior_factor
        The prior's name, and Nu over the prior's at the middle of the runs.
    runs
        Every run, fitted or not.
    warnings
        About the file, the runs and the fit.
    unused_columns
        The headings of the columns that had no part in the fit.
    other_side_resistance
        In a one-sided fit, that of the side that is saturated or has no flow, in m² K/W.
    friction_re
        The Re of each fitted pressure drop.
    log
        The samples and their steady periods, if the runs came from a time series.

    Examples
    --------
    >>> from pathlib import Path
    >>> from platecal import calibrate
    >>> _ = Path("rig.yaml").write_text('''
    ... exchanger:
    ...   plate: {pattern: flat, depth: 2 mm, thickness: 0.6 mm, material: AISI 316}
    ...   plates: 11
    ...   width: 80 mm
    ...   length: 200 mm
    ... hot: {fluid: &water {density: 990 kg/m3, cp: 4.18 kJ/(kg K), viscosity: 0.65 mPa s,
    ...   conductivity: 0.63 W/(m K)}}
    ... cold: {fluid: *water}''')
    >>> _ = Path("runs.csv").write_text('''
    ... Fh [L/min],Fc [L/min],Thi [degC],Tho [degC],Tci [degC],Tco [degC]
    ... 4,4,60,45,15,30
    ... 9,9,60,48,15,27
    ... 9,9,60,48,15,29''')
    >>> result = calibrate("rig.yaml", "runs.csv", m=0.7)
    >>> result.m_from, [run.fitted for run in result.runs]
    ('given', [True, True, False])
    >>> result.plot().get_xlabel()
    '$Re$'
    """

    entry: Entry
    m_identified: bool
    m_from: str
    prior: str | None
    prior_factor: float | None
    runs: list[Run]
    warnings: list[str]
    unused_columns: list[str] = field(default_factory=list)
    other_side_resistance: float | None = None
    friction_re: list[float] = field(default_factory=list, repr=False)
    log: RigLog | None = field(default=None, repr=False, compare=False)

    @property
    def set_points(self) -> int:
        """How many independent set points the intervals rest on."""
        return max(run.set_point or 0 for run in self.runs)

    @property
    def left_out_errors(self) -> list[float]:
        """The size of every cross-validated outlet error, in K."""
        errors = (error for run in self.runs for error in run.left_out_error or ())
        return [abs(error) for error in errors if error is not None]

    def as_dict(self) -> dict[str, Any]:
        """Return what `platecal calibrate --json` prints."""
        errors, friction = self.left_out_errors, self.entry.friction
        data = {
            "name": self.entry.name,
            "nusselt": self.entry.nusselt.plain.model_dump(),
            "friction": friction.plain.model_dump() if friction else None,
            "m_identified": self.m_identified,
            "m_from": self.m_from,
            "prior": self.prior,
            "prior_factor": self.prior_factor,
            "other_side_resistance": self.other_side_resistance,
            "leave_one_out": {"mean": sum(errors) / len(errors), "max": max(errors)}
            if errors
            else None,
            "set_points": self.set_points,
            "flagged": [run.run for run in self.runs if run.flag],
            "unused_columns": self.unused_columns,
            "runs": [asdict(run) for run in self.runs],
            "warnings": self.warnings,
        }
        return with_notices(data)

    def to_frame(self) -> "DataFrame":
        """Return one row for each run, in SI, with pairs split as in `hot_Re` and `cold_Re`."""
        rows = []
        for run in self.runs:
            row = asdict(run)
            row["start"], row["end"] = row.pop("period") or (None, None)
            for key in _PAIRS:
                pair = row.pop(key) or (None, None)
                row |= {f"{side}_{key}": value for side, value in zip(SIDES, pair, strict=True)}
            rows.append(row)
        frame = data_frame(rows)
        return frame if self.log else frame.drop(columns=["samples", "start", "end"])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Plot Nu/Pr^n against Re: the runs, the fitted correlation and its 95 % band.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on. By default they are those of a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plots.draw_nusselt(paper_axes(ax), self.entry, self.to_frame())

    def figure(self) -> "Figure":
        """Return the figure that `--plot` saves: Nu, the residuals, any f and any log."""
        return plots.whole_figure(self.entry, self.to_frame(), self.friction_re, self.log)

    def shown(self) -> list[dict[str, str]]:
        """Return a row of text for each run, without the columns that are empty."""
        rows = [run.shown() for run in self.runs]
        return [{key: row[key] for key in row if any(each[key] for each in rows)} for row in rows]

    def _repr_html_(self) -> str:
        fits = {"Nu": self.entry.nusselt, "f (Darcy)": self.entry.friction}
        correlations = [
            {
                "": name,
                "fit": fit.plain.formula(),
                "C, 95 %": fit.plain.C_ci95,
                "m, 95 %": fit.plain.m_ci95,
                "Re": fit.plain.re_range,
            }
            for name, fit in fits.items()
            if fit
        ]
        caption, runs = f"{self.entry.name}: {self.entry.source}", self.shown()
        return html_table(correlations, caption=caption) + html_table(runs, warnings=self.warnings)
