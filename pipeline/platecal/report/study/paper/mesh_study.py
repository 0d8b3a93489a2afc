"""The mesh study: each flow's Nu and f on its two or three meshes."""

import numpy as np

from platecal.cfd.gci import level_errors
from platecal.report.study.charts import plate_style, short_label
from platecal.report.study.content import Row, SolvedFlow, StudyReport, model_name
from platecal.report.study.paper.items import (
    PaperFigure,
    PaperItem,
    PaperTable,
    legend_below,
    panels,
    selection,
)
from platecal.report.study.paper.markup import cite
from platecal.report.study.tables import TableColumn, make_table, number, percent

_NAME = "mesh-study"
_LINES = ("-", "--", "-.", ":")


def _figures(value: float) -> str:
    return f"{value:#.4g}".rstrip(".")


_COLUMNS: list[TableColumn] = [
    ("plate", "plate", str),
    ("Re", "Re", number),
    ("model", "model", str),
    ("cells", "cells", lambda cells: " / ".join(f"{each:,}" for each in cells)),
    ("y⁺", "y_plus", "{:.2f}".format),
    ("of", "quantity", str),
    ("on each mesh", "values", lambda values: " / ".join(map(_figures, values))),
    ("order", "order", "{:.2f}".format),
    ("extrapolated", "extrapolated", _figures),
    ("GCI", "gci", percent),
]


def mesh_study(report: StudyReport) -> list[PaperItem]:
    """The table and the plot of the hardest flows, and every flow in the CSV file."""
    if not (hardest := report.hardest_flows()):
        return []
    pr = hardest[0].result.point.prandtl[hardest[0].prandtl_index(report.prandtl)]
    summaries = [summary for flow in hardest for summary in _at_prandtl(flow, pr)]
    caption = (
        f"Mesh study at Pr {pr:.3g}, for the highest Re that each model solved on each plate: the "
        "raw values from the coarsest mesh to the finest, and the finest mesh's y⁺ and grid "
        f"convergence index {cite('celik2008')}. An order needs three meshes on which a steady "
        "flow converges monotonically, and is held between 0.5 and 2."
    )
    if any(flow.extrapolation is not None for flow in hardest):
        caption += " An unsteady flow is extrapolated by its solver's rule, and reported so."
    if any(not flow.is_unsteady for flow in hardest):
        caption += " A steady flow is reported as on its finest mesh."
    table = make_table(summaries, _COLUMNS)._replace(words=("model", "of"))
    rows = [row for flow in report.flows for row in _level_rows(flow)]
    return [
        PaperTable(_NAME, rows, table, caption + selection(report, _NAME)),
        _figure(report, hardest, pr),
    ]


def _summaries(flow: SolvedFlow) -> list[Row]:
    """One for f, and then one for Nu at each Prandtl number."""
    point, levels, rows = flow.result.point, flow.result.levels, []
    for index, error in enumerate(level_errors(levels)):
        values = [float(level.values[index]) for level in levels]
        factor = None if flow.extrapolation is None else float(flow.extrapolation[index])
        rows.append(
            {
                "plate": flow.plate.label,
                "Re": point.re,
                "model": model_name(flow.result),
                "quantity": "Nu" if index else "f",
                "Pr": point.prandtl[index - 1] if index else None,
                "cells": [level.cells for level in levels],
                "y_plus": levels[-1].y_plus,
                "values": values,
                "standard_errors": [float(level.standard_errors[index]) for level in levels],
                "order": error.order,
                "extrapolated": error.extrapolated if factor is None else factor * values[-1],
                "gci": error.error,
                "gci_method": error.method,
            }
        )
    return rows


def _at_prandtl(flow: SolvedFlow, pr: float) -> tuple[Row, Row]:
    friction, *nusselt = _summaries(flow)
    return nusselt[flow.prandtl_index(pr)], friction


def _level_rows(flow: SolvedFlow) -> list[Row]:
    """A row for each quantity and mesh. What is found from all meshes stands beside the finest."""
    return [
        {key: summary[key] for key in ("plate", "Re", "model", "quantity", "Pr")}
        | {"role": flow.role, "mesh": level.mesh, "cells": level.cells, "y_plus": level.y_plus}
        | {"value": value, "standard_error": error}
        | {
            key: summary[key] if level is flow.result.answer else None
            for key in ("order", "extrapolated", "gci", "gci_method")
        }
        for summary in _summaries(flow)
        for level, value, error in zip(
            flow.result.levels, summary["values"], summary["standard_errors"], strict=True
        )
    ]


def _figure(report: StudyReport, flows: list[SolvedFlow], pr: float) -> PaperFigure:
    figure, (pair,) = panels(1, 2, 2.5 + 0.16 * (len(flows) // 2))
    models = list(dict.fromkeys(model_name(flow.result) for flow in flows))
    for flow in flows:
        name, levels = model_name(flow.result), flow.result.levels
        sizes = np.array([level.cells ** (-1 / level.dimensions) for level in levels])
        style = plate_style(report.featured.index(flow.plate.label)) | {"markersize": 4}
        line = _LINES[models.index(name) % len(_LINES)]
        label = f"{short_label(flow.plate.label)}, {name}, Re {number(flow.result.point.re)}"
        for axes, summary in zip(pair, _at_prandtl(flow, pr), strict=True):
            values = np.array(summary["values"])
            bars = 100 * np.array(summary["standard_errors"]) if flow.is_unsteady else None
            changes = 100 * (values / values[-1] - 1)
            axes.errorbar(sizes / sizes[-1], changes, bars, linestyle=line, label=label, **style)
            if summary["extrapolated"] is not None:
                limit = 100 * (summary["extrapolated"] / values[-1] - 1)
                hollow = {"fillstyle": "none", "markevery": [0], "linewidth": 0.5}
                axes.plot([0, 1], [limit, 0], linestyle=line, **style, **hollow)
    for axes, symbol in zip(pair, ("Nu", "f"), strict=True):
        axes.set(xlabel="cell size over that of the finest mesh", xlim=(-0.08, None))
        axes.set_ylabel(f"change in {symbol} from the finest mesh (%)")
    legend_below(figure, pair)
    caption = f"Nu at Pr {pr:.3g} and f against the cell size, for the flows of the mesh study."
    if any(each["extrapolated"] for flow in flows for each in _at_prandtl(flow, pr)):
        caption += " A hollow mark is extrapolated to a vanishing cell size."
    if any(flow.is_unsteady for flow in flows):
        caption += " A bar is the standard error of a mean in time."
    return PaperFigure(_NAME, figure, "The change in Nu and in f against the cell size", caption)
