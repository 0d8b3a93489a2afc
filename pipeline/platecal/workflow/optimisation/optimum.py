"""The outcome of a search: the best shape and its lead, in numbers, words and a figure."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from platecal.cfd.gci import FORMAL_ORDER, SAFETY_UNOBSERVED
from platecal.cfd.mesh.resolution import LEVELS
from platecal.core.errors import RunError
from platecal.core.notices import Notice, with_notices
from platecal.correlations.parametric.figures import axis_label
from platecal.display import data_frame, html_table, paper_figure, style_axes
from platecal.plates.plate import Plate
from platecal.plates.variation import Shape, describe_shape, parameter_units, shaped
from platecal.workflow.optimisation.objective import MatchedFlow
from platecal.workflow.optimisation.search import BayesianSearch, Trial
from platecal.workflow.plan import mesh_warnings

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

# The grid convergence index of a ratio, for each unit of its change between the two meshes.
_MESH_INDEX = SAFETY_UNOBSERVED / (LEVELS["medium"] ** FORMAL_ORDER - 1)
_ENDINGS = {
    "budget": "the budget ran out",
    "shapes": "it reached its number of shapes",
    "converged": "no untried shape promised more",
}


@dataclass(frozen=True, kw_only=True)
class ShapeOptimum:
    """The result of `optimise_shape`. A gain is h·A over that of the plate as written.

    Attributes
    ----------
    best : dict
        The best shape's values, in SI.
    plate : Plate
        The plate of that shape.
    gain, gain_band
        Its gain on the finer mesh, and the 95 % band from the averaging and from the mesh.
    search_gain : float
        Its gain on the search's mesh.
    confirmed : bool
        Whether it was solved on the finer mesh. If not, `gain` is `search_gain`.
    beyond_noise : bool
        Whether it was confirmed, with all of its band above 1.
    tied : list of dict
        The other shapes from which the search could not tell it.
    at_bounds : list of str
        The parameters that ended on a bound.
    equal : {"pumping-power", "pressure-drop"}
        What all shapes share with the plate as written.
    Re, Pr, Nu, f_darcy : float
        The best shape's operating point.
    reference : dict
        Re, Nu and f_darcy of the plate as written.
    shapes : list of dict
        Each shape that was tried, in order, with its status, operating point and gain.
    solves : int
        The number of flows solved, with those of the reference and the confirmation.
    core_hours : float
        What they cost.
    ended_by : {"budget", "shapes", "converged"}
        Why the search ended.
    warnings : list of str
        Failed shapes, bounds that bind, and caveats of the method.

    Examples
    --------
    >>> from platecal import optimise_shape
    >>> optimum = optimise_shape("search.yaml", "my-search")  # doctest: +SKIP
    >>> optimum.best, optimum.gain_band  # doctest: +SKIP
    """

    best: Shape
    plate: Plate = field(repr=False)
    gain: float
    gain_band: tuple[float, float]
    search_gain: float
    confirmed: bool
    beyond_noise: bool
    tied: list[Shape]
    at_bounds: list[str]
    equal: str
    Re: float
    Pr: float
    Nu: float
    f_darcy: float
    reference: dict[str, float]
    shapes: list[dict[str, Any]] = field(repr=False)
    solves: int
    core_hours: float
    ended_by: str
    warnings: list[str]

    def as_dict(self) -> dict[str, Any]:
        """Return what `platecal optimise --json` prints."""
        plate = self.plate.model_dump(mode="json", exclude_none=True)
        return with_notices({"format_version": 1, **vars(self), "plate": plate})

    def lines(self) -> list[str]:
        """Return the result in words."""
        low, high = (f"{end - 1:+.1%}" for end in self.gain_band)
        verdict = (
            "Its lead is beyond the noise."
            if self.beyond_noise
            else "Its lead is within the noise."
        )
        if self.gain < 1 and self.search_gain < 1:
            verdict = "No shape that was tried beats the plate as written."
        own = self.reference
        mesh = f"on the finer mesh, and {self.search_gain - 1:+.1%} on the search's"
        tied = f"{len(self.tied)} other shape{'s are' if len(self.tied) != 1 else ' is'}"
        return [
            f"Best shape: {describe_shape(self.plate, self.best)}",
            f"  h·A at equal {self.equal.replace('-', ' ')}: {self.gain - 1:+.1%} (95 %: {low} to "
            f"{high}) {mesh if self.confirmed else 'unconfirmed'}",
            f"  it runs at Re {self.Re:,.4g}, with Nu {self.Nu:.4g} at Pr {self.Pr:.3g} and "
            f"f {self.f_darcy:.3g}",
            f"  the plate as written runs at Re {own['Re']:,.4g}, with Nu {own['Nu']:.4g} and "
            f"f {own['f_darcy']:.3g}",
            f"{verdict} {tied} within the noise of the best.",
            f"{len(self.shapes)} shapes took {self.solves} solves and {self.core_hours:.2f} "
            f"core-hours. The search ended as {_ENDINGS[self.ended_by]}.",
        ]

    def to_frame(self) -> "DataFrame":
        """Return `shapes` as a DataFrame."""
        return data_frame(self.shapes)

    def figure(self) -> "Figure":
        """Return the gain of each shape in the order of the search, and against each parameter."""
        units, count = parameter_units(self.plate), len(self.best) + 1
        columns = count if count <= 4 else math.ceil(count / 2)
        figure = paper_figure(3.1 * columns, 3.2 * math.ceil(count / columns))
        first = figure.add_subplot(math.ceil(count / columns), columns, 1)
        solved = [row for row in self.shapes if row["gain"]]
        gains, low, high = (
            np.array([row[key] for row in solved]) for key in ("gain", "gain_low", "gain_high")
        )
        best = next(row for row in solved if all(row[k] == v for k, v in self.best.items()))
        for number, name in enumerate(["shape", *self.best], start=1):
            ax = first
            if number > 1:
                ax = figure.add_subplot(math.ceil(count / columns), columns, number, sharey=first)
            scale = 1e3 if number > 1 and units[name] == "m" else 1
            along = [row[name] * scale for row in solved]
            style_axes(ax).axhline(1, color="k", linewidth=0.8)
            style: dict[str, Any] = {"markerfacecolor": "white", "markersize": 4, "linewidth": 0.8}
            ax.errorbar(along, gains, [gains - low, high - gains], fmt="o", label="tried", **style)
            if self.confirmed:
                ends = np.abs(np.array(self.gain_band) - self.gain)[:, None]
                label = "the best, on the finer mesh"
                ax.errorbar(best[name] * scale, self.gain, ends, fmt="C3*", ms=9, lw=1, label=label)
            ax.set_xlabel(axis_label(name, units[name]) if number > 1 else "Shape, in order")
        first.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        order = [row["shape"] for row in solved]
        first.step(order, np.maximum.accumulate(gains), "C2", where="post", label="best so far")
        first.set_ylabel(f"h·A / reference, at equal {self.equal.replace('-', ' ')}")
        handles = first.get_legend_handles_labels()
        figure.legend(
            *handles, loc="outside upper center", ncols=3, frameon=False, fontsize="small"
        )
        return figure

    def _repr_html_(self) -> str:
        return html_table(self.shapes, caption=" ".join(self.lines()), warnings=self.warnings)


def conclude(search: BayesianSearch, ended_by: str) -> ShapeOptimum:
    """Confirm the best shape of a finished `search`. Raises RunError if none was solved."""
    problem, reference = search.problem, search.reference
    ranked = [pair for pair in search.ranked() if pair[0].shape != problem.reference_shape]
    rows = [_row(search, number, trial) for number, trial in enumerate(search.trials, start=1)]
    failures = [f"shape {row['shape']} failed: {row['note']}" for row in rows if not row["gain"]]
    if not ranked:
        cause = "the budget ran out first; raise it" if ended_by == "budget" else "all failed"
        raise RunError("\n".join([f"no shape was solved: {cause}", *failures]))
    (trial, found), *others = ranked
    search_lead = found.heat - reference.heat
    finer = search.confirm(trial)
    base, best = finer or (reference, found)
    lead = best.heat - base.heat
    noise = math.hypot(base.half_width, best.half_width)
    # What the noise of both meshes does not explain of the change between them is mesh error.
    change = abs(lead - search_lead) - math.hypot(noise, found.half_width, reference.half_width)
    half_width = math.hypot(noise, _MESH_INDEX * max(change, 0))
    shares = dict(zip(problem.ranges, problem.place(trial.shape), strict=True))
    at_bounds = [name for name, share in shares.items() if not 0.01 < share < 0.99]
    warnings = [Notice("shape-failed", text) for text in failures]
    return ShapeOptimum(
        best=trial.shape,
        plate=shaped(problem.reference, trial.shape, f"{problem.reference.name or 'plate'}-best"),
        gain=math.exp(lead),
        gain_band=(math.exp(lead - half_width), math.exp(lead + half_width)),
        search_gain=math.exp(search_lead),
        confirmed=finer is not None,
        beyond_noise=finer is not None and lead > half_width,
        tied=[
            other.shape
            for other, match in others
            if found.heat - match.heat < math.hypot(found.half_width, match.half_width)
        ],
        at_bounds=at_bounds,
        equal=problem.settings.equal,
        Pr=problem.prandtl,
        **_operating_point(best),
        reference=_operating_point(base),
        shapes=rows,
        solves=len(search.results),
        core_hours=search.spent / 3600,
        ended_by=ended_by,
        warnings=[*warnings, *_caveats(search, trial, at_bounds, ended_by, finer is not None)],
    )


def _operating_point(match: MatchedFlow) -> dict[str, Any]:
    return {"Re": float(f"{match.re:.9g}"), "Nu": match.nusselt, "f_darcy": match.friction}


def _row(search: BayesianSearch, number: int, trial: Trial) -> dict[str, Any]:
    row = {"shape": number, **trial.shape, "status": "failed", "solves": len(trial.reynolds)}
    row |= dict.fromkeys(("Re", "Nu", "f_darcy", "gain", "gain_low", "gain_high"))
    row["note"] = trial.refusal or "; ".join(search.causes(trial.shape, trial.reynolds))
    if (match := search.matched(trial)) is None:
        return row
    gain, spread = math.exp(match.heat - search.reference.heat), math.exp(match.half_width)
    gains = {"gain": gain, "gain_low": gain / spread, "gain_high": gain * spread}
    return row | {"status": "solved"} | _operating_point(match) | gains


def _caveats(
    search: BayesianSearch, best: Trial, at_bounds: list[str], ended_by: str, is_confirmed: bool
) -> list[str]:
    problem, found = search.problem, []
    if at_bounds:
        text = f"the best shape lies on a bound of {' and '.join(at_bounds)}; more may lie beyond"
        found.append(Notice("at-bound", text, "vary"))
    if ended_by == "budget":
        text = "the budget ended the search; with a larger one, the same command carries it on"
        found.append(Notice("budget-spent", text, "optimise.budget"))
    if not is_confirmed:
        text = (
            "a solve on the finer mesh failed, so the gain is the search's, which tends to be high"
        )
        found.append(Notice("unconfirmed", text))
    if len(problem.reynolds) > 1 or len(problem.study.prandtl) > 1:
        text = f"the search is at one flow: Re {problem.re:,g} and Pr {problem.prandtl:g}"
        found.append(Notice("unused-input", f"{text}, the middle of those listed", "reynolds"))
    models = {each.answer.model for each in search.results.values() if each and each.usable}
    if models - {"laminar", "les"}:
        text = "no LES corrects the RANS model, whose error differs between shapes and is not in"
        found.append(Notice("unanchored", f"{text} the band; use `solver: native`", "solver"))
    return [*found, *mesh_warnings(search.point(best.shape, best.reynolds[-1]))]
