"""The charts of a study: its points, with each plate's fitted correlation and its band."""

import re as regex
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from platecal.cfd.openfoam.two_stream.records import TwoStreamResult
from platecal.core.constants import ZERO_CELSIUS
from platecal.correlations.base import Channel
from platecal.correlations.entries.fitted import BandedCorrelation
from platecal.correlations.entries.laws import Array
from platecal.display import log_axes
from platecal.plates.plate import Plate
from platecal.report.page import new_figure, plain
from platecal.report.study.content import HeatingConditions, Row, StudyReport

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# As many as there are colours that can be told apart.
PLATES_PER_CHART = 10
_MARKERS = "osD^vP<>Xh"
_LONGEST_LABEL = 40
_GREY = "0.3"


class PlateSeries(NamedTuple):
    """One plate's usable rows."""

    plate: Plate
    rows: list[Row]
    correlation: BandedCorrelation | None

    def at_prandtl(self, pr: float) -> "PlateSeries":
        """Its rows at one Prandtl number."""
        return self._replace(rows=[row for row in self.rows if row["Pr"] == pr])


class ChartQuantity(NamedTuple):
    """A column of points.csv as an axis. `column` has {} where a two-stream row names the side."""

    column: str
    label: str
    scale: float = 1.0
    offset: float = 0.0
    law: Literal["nusselt", "friction"] | None = None

    def shown(self, values: Any) -> Array:
        """Convert `values` from SI to the unit of the axis label."""
        return np.asarray(values, dtype=float) * self.scale + self.offset


FLOW = ChartQuantity("flow_m3_s", "flow through a channel (m³/h)", 3600)
REYNOLDS = ChartQuantity("Re{}", "Re")
NUSSELT = ChartQuantity("Nu{}", "Nu", law="nusselt")
FRICTION = ChartQuantity("f_darcy{}", "f (Darcy)", law="friction")
HEAT_TRANSFER_COEFFICIENT = ChartQuantity("h{}_W_m2K", "h (W/(m² K))", law="nusselt")
PRESSURE_DROP = ChartQuantity("dp{}_Pa", "ΔP (kPa)", 1e-3, law="friction")
OUTLET = ChartQuantity("T_out{}_K", "outlet temperature (°C)", offset=-ZERO_CELSIUS, law="nusselt")
OVERALL = ChartQuantity("U_W_m2K", "U (W/(m² K))")
DUTY = ChartQuantity("Q_cold_W", "duty (kW)", 1e-3)


def plate_series(report: StudyReport) -> list[PlateSeries]:
    """The plates that have points to draw. Strips are left out."""
    drawn = [row for row in report.usable_rows if row["role"] != "strip"]
    return [
        PlateSeries(plate, rows, report.correlations.get(plate.label))
        for plate in report.plates
        if (rows := [row for row in drawn if row["plate"] == plate.label])
    ]


def chart(
    plates: Sequence[PlateSeries],
    x: ChartQuantity,
    quantities: Sequence[ChartQuantity],
    heating: HeatingConditions | None,
    size: tuple[float, float] | None = None,
) -> "Figure":
    """A panel for each quantity. With no `heating`, the rows are of two streams."""
    columns = min(len(quantities), 3)
    lines = -(-len(quantities) // columns)
    figure = new_figure(*size or (11.5, 3.5 * lines if lines > 1 else 4.2))
    panels = figure.subplots(lines, columns, squeeze=False).ravel()
    for axes, y in zip(panels, quantities, strict=False):
        for index, series in enumerate(plates):
            _points(axes, series, x, y, plate_style(index), two_streams=heating is None)
            _fit(axes, series, x, y, plate_style(index)["color"], heating)
        axes.set(xscale="log", yscale="linear" if y is OUTLET else "log")
        axes.set(xlabel=x.label, ylabel=y.label)
        _tidy(axes)
    for spare in panels[len(quantities) :]:
        spare.set_axis_off()
    spare = panels[-1] if len(panels) > len(quantities) else None
    _legend(figure, spare, plates, _keys(plates, two_streams=heating is None))
    return figure


def local_nusselt_chart(plates: Sequence[tuple[Plate, TwoStreamResult]]) -> "Figure":
    """Chart local Nu against the distance from each inlet."""
    figure = new_figure(11.5, 4.2)
    for axes, side in zip(figure.subplots(1, 2), ("hot", "cold"), strict=True):
        for index, (_, result) in enumerate(plates):
            measured, style = getattr(result.figures, side), plate_style(index)
            axes.plot(np.array(measured.distance) * 1e3, measured.local_nusselt, ms=4, **style)
        axes.set(xlabel=f"distance from the {side} inlet (mm)", ylabel=f"local Nu, {side} side")
        axes.set(xlim=(0, None), ylim=(0, None))
        axes.grid(alpha=0.3)
    _legend(figure, None, [PlateSeries(plate, [], None) for plate, _ in plates], [])
    return figure


def short_label(name: str) -> str:
    """A plate's name for a figure. A long one keeps its end, where the shapes of a plate differ."""
    if len(name) > _LONGEST_LABEL // 2 and regex.search(r"_\w+--?\d", name):
        name = regex.sub(r"-(-?\d[^_]*)_?", r" \1, ", name.partition("_")[2]).removesuffix(", ")
    return plain(name if len(name) <= _LONGEST_LABEL else f"{name[:14]}…{name[-25:]}")


def legend_columns(figure: "Figure", labels: Sequence[str]) -> int:
    """As many columns as fit across `figure`, up to four."""
    from matplotlib import rcParams

    # In ems: a letter is about 0.6 wide, and a mark with its spaces takes 4.5.
    ems = 72 * figure.get_figwidth() / rcParams["font.size"]
    return int(np.clip(ems // (0.56 * max(map(len, labels)) + 4.5), 1, 4))


def plate_style(index: int) -> dict[str, Any]:
    """The colour and the marker of a chart's plate."""
    return {"color": f"C{index}", "marker": _MARKERS[index % len(_MARKERS)]}


def _points(
    axes: "Axes",
    series: PlateSeries,
    x: ChartQuantity,
    y: ChartQuantity,
    style: Row,
    *,
    two_streams: bool,
) -> None:
    def plot(rows: list[Row], column: str, side: str = "", **changes: Any) -> None:
        along = x.shown([row[x.column.format(side)] for row in rows])
        look: Row = {**style, "linestyle": "none", "ms": 5 if len(rows) < 40 else 2.5, **changes}
        if rows:
            axes.plot(along, y.shown([row[column] for row in rows]), **look)

    sweep, column = _with_role(series, "sweep"), y.column.format("")
    joined: Row = {"linestyle": ":", "linewidth": 1}
    plot(sweep, column, **(joined if two_streams and y not in (NUSSELT, FRICTION) else {}))
    plot(_with_role(series, "anchor"), column, marker="*", ms=12, mec="black", mew=0.6)
    if two_streams and "{}" in y.column:
        plot(sweep, y.column.format("_hot"), "_hot", fillstyle="none", **joined)
    elif y in (NUSSELT, FRICTION):
        plot(_corrected(sweep, column), f"{column}_raw", fillstyle="none")


def _fit(
    axes: "Axes",
    series: PlateSeries,
    x: ChartQuantity,
    y: ChartQuantity,
    colour: str,
    heating: HeatingConditions | None,
) -> None:
    correlation, sweep, bare = series.correlation, _with_role(series, "sweep"), Channel()
    if not (correlation and y.law and sweep and (y.law == "nusselt" or correlation.has_friction)):
        return
    if heating is None and y not in (NUSSELT, FRICTION):
        return
    re = np.geomspace(min(row["Re"] for row in sweep), max(row["Re"] for row in sweep), 60)
    by_prandtl = {row["Pr"]: row for row in sweep}
    for pr, row in list(by_prandtl.items())[: None if y.law == "nusselt" else 1]:
        spread = np.exp(correlation.half_width(y.law, re, pr, bare))
        is_heat = y.law == "nusselt"
        law = correlation.nusselt(re, pr, bare) if is_heat else correlation.friction(re, bare)
        convert = _conversion(y, row, re, series.plate, heating)
        along = x.shown(row[x.column.format("")] * re / row["Re"])
        value, low, high = (y.shown(convert(law * spread**power)) for power in (0, -1, 1))
        axes.plot(along, value, color=colour, linewidth=1.3)
        axes.fill_between(along, low, high, color=colour, alpha=0.13, linewidth=0)
        if y is NUSSELT and len(by_prandtl) > 1:
            place: Row = {"xytext": (5, 0), "textcoords": "offset points", "va": "center"}
            axes.annotate(f"Pr {pr:.3g}", (along[-1], value[-1]), color=colour, size=8, **place)
            axes.margins(x=0.12)


def _conversion(
    y: ChartQuantity, row: Row, re: Array, plate: Plate, heating: HeatingConditions | None
) -> Callable[[Array], Array]:
    """From Nu or f to the quantity, in the proportions of a row."""
    if y is HEAT_TRANSFER_COEFFICIENT:
        return lambda nusselt: nusselt * row["h_W_m2K"] / row["Nu"]
    if y is PRESSURE_DROP:
        return lambda f: row["dp_Pa"] * f / row["f_darcy"] * (re / row["Re"]) ** 2
    if y is OUTLET and heating:
        per_nusselt = 4 * heating.length / plate.hydraulic_diameter / (re * row["Pr"])
        difference = heating.inlet - heating.wall
        return lambda nusselt: heating.wall + difference * np.exp(-per_nusselt * nusselt)
    return lambda value: value


def _with_role(series: PlateSeries, role: str) -> list[Row]:
    return [row for row in series.rows if row["role"] == role]


def _corrected(rows: list[Row], column: str) -> list[Row]:
    return [row for row in rows if row.get(f"{column}_raw") not in (None, row[column])]


def _keys(plates: Sequence[PlateSeries], *, two_streams: bool) -> list[tuple[str, Row]]:
    """What the kinds of mark mean, for those that appear."""
    rows = [row for series in plates for row in series.rows]
    dot = {"marker": "o", "linestyle": "none"}
    hollow = dot | {"fillstyle": "none"}
    keys: list[tuple[str, Row]] = [("cold side", dot), ("hot side", hollow)] if two_streams else []
    if _corrected(rows, "Nu") or _corrected(rows, "f_darcy"):
        keys += [("final value", dot), ("raw, where corrected", hollow)]
    if any(row["role"] == "anchor" for row in rows):
        keys.append(("LES anchor", dot | {"marker": "*", "markersize": 11}))
    if any(series.correlation for series in plates):
        keys += [("fit", {}), ("95 % band", {"linewidth": 8, "alpha": 0.2})]
    return keys


def _legend(
    figure: "Figure",
    spare: "Axes | None",
    plates: Sequence[PlateSeries],
    keys: list[tuple[str, Row]],
) -> None:
    from matplotlib.lines import Line2D

    labels = [short_label(series.plate.label) for series in plates]
    handles = [
        Line2D([], [], linestyle="none", **plate_style(index)) for index in range(len(plates))
    ]
    labels += [label for label, _ in keys]
    handles += [Line2D([], [], color=_GREY, **look) for _, look in keys]
    if spare is None:
        figure.legend(
            handles,
            labels,
            loc="outside lower center",
            ncols=legend_columns(figure, labels),
            frameon=False,
        )
    else:
        size = 10 if len(labels) < 12 else 8
        spare.legend(handles, labels, loc="center", frameon=False, fontsize=size)


def _tidy(axes: "Axes") -> None:
    for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        low, high = axis.get_view_interval()
        if axis.get_scale() != "log":
            axis.set_major_formatter("{x:,g}")
            continue
        if high / low < 1.1:
            axes.set(**{f"{name}lim": (low / 1.1, high * 1.1)})
        log_axes(axes, name)
    axes.grid(alpha=0.3)
