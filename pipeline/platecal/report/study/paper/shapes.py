"""The correlation of a varied study: its coefficients, each parameter's effect, and its error."""

import math

import numpy as np

from platecal.correlations.base import Channel
from platecal.correlations.entries.fitted import Quantity
from platecal.correlations.entries.parametric import ParametricEntry
from platecal.correlations.entries.parametric_summary import (
    coefficient_rows,
    definitions,
    equation,
    shape_rows,
)
from platecal.correlations.parametric.figures import effects_figure, left_out_figure
from platecal.inputs.files import file_stem
from platecal.report.study.content import StudyReport
from platecal.report.study.paper.items import PaperFigure, PaperItem, PaperTable
from platecal.report.study.paper.markup import with_exponents
from platecal.report.study.tables import ReportTable, TableColumn, listed, make_table, percent

_COLUMNS: list[TableColumn] = [
    ("of", "quantity", str),
    ("term", "term", str),
    ("coefficient", "coefficient", "{:.5g}".format),
    ("95 % interval", "95 %", lambda ends: " to ".join(f"{end:.3g}" for end in ends)),
]


def across_shapes(report: StudyReport) -> list[PaperItem]:
    """For each varied plate, the figures and tables of its one correlation."""
    items: list[PaperItem] = []
    for name, entry in report.parametric.items():
        stem, about = "", ""
        if len(report.parametric) > 1:
            stem, about = f"{file_stem(name).replace('.', '-')}-", f"{name}. "
        items += _items(entry, stem, about)
    return items


def equations(entry: ParametricEntry) -> list[tuple[str, str]]:
    """Each equation with markup, and what its symbols stand for."""
    return [
        (with_exponents(equation(symbol, surface)), definitions(entry, surface))
        for symbol, surface in entry.surfaces.items()
    ]


def left_out_errors(entry: ParametricEntry) -> str:
    """How well a shape is predicted by the others."""
    return listed(
        [
            f"{percent(math.expm1(each.left_out_max))} in {symbol} "
            f"({percent(each.left_out_rms)} rms)"
            for symbol, each in entry.surfaces.items()
        ]
    )


def widest_bands(entry: ParametricEntry) -> str:
    """The largest 95 % half-widths within its ranges, with the simulations' own errors."""
    middle = {each.name: (each.low + each.high) / 2 for each in entry.parameters}
    correlation, re = entry.correlation().with_parameters(middle), np.geomspace(*entry.re_range, 30)
    quantities: dict[str, Quantity] = {"Nu": "nusselt", "f": "friction"}
    widths = {
        symbol: correlation.half_width(quantities[symbol], re, entry.pr_range[0], Channel()).max()
        for symbol in entry.surfaces
    }
    return listed([f"{math.expm1(width) * 100:.0f} % in {key}" for key, width in widths.items()])


def _items(entry: ParametricEntry, stem: str, about: str) -> list[PaperItem]:
    terms = coefficient_rows(entry)
    plain = [
        {key: value for key, value in row.items() if key != "95 %"}
        | dict(zip(("low", "high"), row["95 %"] or (None, None), strict=True))
        for row in terms
    ]
    meanings = " ".join(
        f"In ln {symbol}, {definitions(entry, surface)}."
        for symbol, surface in entry.surfaces.items()
    )
    coefficients = make_table(terms, _COLUMNS)
    lines = [[of, with_exponents(term), *rest] for of, term, *rest in coefficients.lines]
    shapes = shape_rows(entry)
    headings = list(dict.fromkeys(key for row in shapes for key in row))
    return [
        PaperFigure(
            f"{stem}parameter-effects",
            effects_figure(entry),
            "Nu and f against each parameter of the shape",
            f"{about}The effect of each parameter, with any others in the middle of their ranges. "
            "Each simulated point is moved to those conditions along the correlation, so its "
            "distance from the line is its residual.",
        ),
        PaperFigure(
            f"{stem}shapes-left-out",
            left_out_figure(entry),
            "The error of each point when its shape is left out of the fit",
            f"{about}The error of each point when the correlation is fitted without its shape. "
            "Shading is the 95 % band of the fit, which leaves out the simulations' own errors.",
        ),
        PaperTable(
            f"{stem}coefficients",
            plain,
            coefficients._replace(lines=lines, words=("term",)),
            f"{about}ln Nu and ln f are each the sum of their terms times the coefficients. "
            f"{meanings}",
        ),
        PaperTable(
            f"{stem}shapes",
            shapes,
            ReportTable(headings, [[row.get(key, "") for key in headings] for row in shapes]),
            f"{about}The shapes, and the largest error on each when it is left out of the fit.",
        ),
    ]
