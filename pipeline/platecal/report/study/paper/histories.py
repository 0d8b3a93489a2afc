"""The time histories behind each mean in time."""

from typing import TYPE_CHECKING
from zipfile import BadZipFile

import numpy as np

from platecal.cfd.cell import TimeHistory
from platecal.cfd.field_files import load_histories
from platecal.correlations.entries.laws import Array
from platecal.report.study.charts import short_label
from platecal.report.study.content import Row, SolvedFlow, StudyReport, model_name
from platecal.report.study.paper.items import (
    PaperFigure,
    PaperItem,
    PaperTable,
    legend_below,
    panels,
    selection,
)
from platecal.report.study.tables import TableColumn, make_table, number, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NAME = "time-histories"
_COLUMNS: list[TableColumn] = [
    ("plate", "plate", str),
    ("Re", "Re", number),
    ("model", "model", str),
    ("time steps", "steps", "{:,}".format),
    ("time step (b/U)", "time_step", "{:#.2g}".format),
    ("averaged over (b/U)", "averaged_time", number),
    ("standard error of Nu", "Nu_standard_error", percent),
    ("standard error of f", "f_standard_error", percent),
]


def time_histories(report: StudyReport) -> list[PaperItem]:
    """A table of the means in time and, where they were stored, their histories."""
    if not (unsteady := [flow for flow in report.flows if flow.is_unsteady]):
        return []
    averages = [_average(flow, report.prandtl) for flow in unsteady]
    shown = [row for row in averages if row["plate"] in report.featured]
    caption = (
        f"The means in time on the finest meshes, with Nu at Pr {averages[0]['Pr']:.3g}. Their "
        f"standard errors are from batch means.{selection(report, 'averages')}"
    )
    table = make_table(shown, _COLUMNS)._replace(words=("model",))
    items: list[PaperItem] = [PaperTable("averages", averages, table, caption)]
    stored = [(flow, history) for flow in unsteady if (history := _history(flow))]
    highest = {
        flow.plate.label: (flow, history)
        for flow, history in sorted(stored, key=lambda each: each[0].result.point.re)
    }
    if drawn := [highest[label] for label in report.featured if label in highest]:
        rows = [row for flow, history in stored for row in _rows(flow, history)]
        items += [_figure(report, drawn), PaperTable(_NAME, rows)]
    return items


def running_mean(time: Array, values: Array, start: float) -> tuple[Array, Array]:
    """The times after `start`, and the mean from `start` to each.

    Each value is the mean over the interval that ends at its time.
    """
    weights = np.diff(np.maximum(np.append(0, time), start))
    after = weights > 0
    return time[after], np.cumsum((values * weights)[after]) / np.cumsum(weights[after])


def _average(flow: SolvedFlow, pr: float) -> Row:
    point, level, index = flow.result.point, flow.result.answer, flow.prandtl_index(pr)
    return (
        {"plate": flow.plate.label, "Re": point.re, "Pr": point.prandtl[index]}
        | {"model": model_name(flow.result)}
        | {key: getattr(level, key) for key in ("steps", "time_step", "averaged_time")}
        | {"Nu_standard_error": level.nusselt_error[index], "f_standard_error": level.f_error}
    )


def _history(flow: SolvedFlow) -> TimeHistory | None:
    """That of the finest mesh. The fields may have been deleted, or be of an earlier release."""
    try:
        histories = load_histories(flow.fields)
    except (OSError, ValueError, KeyError, EOFError, BadZipFile):
        return None
    return next((each for each in histories if each.mesh == flow.result.answer.mesh), None)


def _rows(flow: SolvedFlow, history: TimeHistory) -> list[Row]:
    point, values = flow.result.point, np.column_stack([history.f_darcy, history.nusselt])
    names = ["f_darcy", *(f"Nu_at_Pr_{pr:g}" for pr in point.prandtl)]
    return [
        {"plate": flow.plate.label, "Re": point.re, "time": round(time, 4)}
        | {"averaged": int(time > history.averaged_from)}
        | {name: float(f"{value:.6g}") for name, value in zip(names, sample, strict=True)}
        for time, sample in zip(history.time.tolist(), values.tolist(), strict=True)
    ]


def _figure(report: StudyReport, drawn: list[tuple[SolvedFlow, TimeHistory]]) -> PaperFigure:
    figure, grid = panels(len(drawn), 2, 1.45 if len(drawn) > 2 else 1.9)
    for (left, right), (flow, history) in zip(grid, drawn, strict=True):
        index, level = flow.prandtl_index(report.prandtl), flow.result.answer
        _draw(left, history, history.nusselt[:, index], level.nusselt[index], "Nu")
        _draw(right, history, history.f_darcy, level.f_darcy, "f (Darcy)")
        title = f"{short_label(flow.plate.label)}, Re {number(flow.result.point.re)}"
        left.set_title(title, loc="left")
    for axes in grid[-1]:
        axes.set_xlabel("time, t U / b")
    legend_below(figure, grid[0])
    pr = flow.result.point.prandtl[index]
    caption = (
        f"Raw Nu at Pr {pr:.3g} and f against time on the finest mesh, for the unsteady flow of "
        f"highest Re on each plate.{selection(report, _NAME)}"
    )
    return PaperFigure(_NAME, figure, "Nu and f against time, with their running means", caption)


def _draw(axes: "Axes", history: TimeHistory, values: Array, mean: float, label: str) -> None:
    time, start = history.time, history.averaged_from
    axes.axvspan(0, start, color="0.9", linewidth=0, label="spin-up, not averaged")
    axes.plot(time, values, color="C0", linewidth=0.6, label="history")
    axes.plot(*running_mean(time, values, start), color="C3", label="running mean")
    axes.axhline(mean, color="black", linestyle="--", linewidth=0.8, label="mean")
    # The first samples may lie far off, and would flatten the rest.
    settled = values[time > start / 2]
    margin = 0.25 * np.ptp(settled) + 1e-4 * abs(mean)
    axes.set(xlim=(0, time[-1]), ylim=(settled.min() - margin, settled.max() + margin))
    axes.set_ylabel(label)
    axes.ticklabel_format(axis="y", useOffset=False)
