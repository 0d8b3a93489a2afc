"""Each RANS model's error against the LES of the same plate and flow."""

import numpy as np

from platecal.cfd.records import K_EPSILON_MODELS, CellResult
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
from platecal.report.study.tables import TableColumn, make_table, number, signed_percent

_NAME = "turbulence-models"
_HATCHES = ("", "////", "....", "xxxx", "\\\\\\\\")
_COLUMNS: list[TableColumn] = [
    ("plate", "plate", str),
    ("Re", "Re", number),
    ("model", "model", str),
    ("Nu", "Nu", number),
    ("Nu of the LES", "Nu_les", number),
    ("error in Nu", "Nu_error", signed_percent),
    ("f", "f_darcy", number),
    ("f of the LES", "f_darcy_les", number),
    ("error in f", "f_darcy_error", signed_percent),
]


def model_errors(report: StudyReport) -> list[PaperItem]:
    """A table and a bar chart, if any anchor has a RANS result beside it."""
    rows = [row for flow in report.flows for rans in flow.rans for row in _rows(flow, rans)]
    if not rows:
        return []
    pr = min((row["Pr"] for row in rows), key=lambda value: abs(np.log(value / report.prandtl)))
    shown = [row for row in rows if row["Pr"] == pr and row["plate"] in report.featured]
    caption = (
        f"The raw result of each RANS model at Pr {pr:.3g}, and its error against the LES of the "
        "same plate and flow. The LES is extrapolated to a vanishing cell size and the model is "
        "not, so the error includes that of the model's mesh, and of its wider gap at any contact."
    )
    table = make_table(shown, _COLUMNS)._replace(words=("model",))
    items: list[PaperItem] = [PaperTable(_NAME, rows, table, caption + selection(report, _NAME))]
    return [*items, _figure(shown, pr)] if shown else items


def _rows(anchor: SolvedFlow, rans: CellResult) -> list[Row]:
    factor = 1 if anchor.extrapolation is None else anchor.extrapolation
    les_friction, *les = (anchor.result.answer.values * factor).tolist()
    friction, point = rans.answer.f_darcy, rans.point
    is_plain = point.model in K_EPSILON_MODELS and point.near_wall == "none"
    name = model_name(rans) + ", no near-wall limit" * is_plain
    return [
        {"plate": anchor.plate.label, "Re": point.re, "Pr": pr, "model": name}
        | {"Nu": nusselt, "Nu_les": reference, "Nu_error": nusselt / reference - 1}
        | {"f_darcy": friction, "f_darcy_les": les_friction}
        | {"f_darcy_error": friction / les_friction - 1}
        for pr, nusselt, reference in zip(point.prandtl, rans.answer.nusselt, les, strict=True)
    ]


def _figure(rows: list[Row], pr: float) -> PaperFigure:
    flows = list(dict.fromkeys((row["plate"], row["Re"]) for row in rows))
    models = list(dict.fromkeys(row["model"] for row in rows))
    height = 0.6 + len(flows) * (0.12 + 0.14 * len(models))
    figure, (pair,) = panels(1, 2, min(height, 8), sharey=True)
    width = 0.75 / len(models)
    for axes, key, symbol in zip(pair, ("Nu_error", "f_darcy_error"), ("Nu", "f"), strict=True):
        for index, model in enumerate(models):
            own = [row for row in rows if row["model"] == model]
            places = np.array([flows.index((row["plate"], row["Re"])) for row in own])
            axes.barh(
                places + width * (index - (len(models) - 1) / 2),
                [100 * row[key] for row in own],
                width,
                label=model,
                color=f"C{index}",
                edgecolor="white",
                hatch=_HATCHES[index % len(_HATCHES)],
            )
        axes.axvline(0, color="black", linewidth=0.8)
        reach = 115 * max(0.05, *(abs(row[key]) for row in rows))
        axes.set(xlabel=f"error in {symbol} against the LES (%)", xlim=(-reach, reach))
    labels = [f"{short_label(name)}, Re {number(re)}" for name, re in flows]
    pair[0].set_yticks(range(len(flows)), labels)
    pair[0].invert_yaxis()
    legend_below(figure, pair)
    caption = f"The error of each RANS model against the LES, with Nu at Pr {pr:.3g}."
    return PaperFigure(_NAME, figure, "The error of each RANS model in Nu and in f", caption)
