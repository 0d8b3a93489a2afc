"""A figure or a table of a paper, and the style that its figures share."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from platecal.display import figure_bytes, style_axes
from platecal.report.page import new_figure
from platecal.report.study.charts import legend_columns
from platecal.report.study.content import Row, StudyReport
from platecal.report.study.tables import ReportTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# In inches: the text of a journal's page, over both columns.
PAGE_WIDTH = 7.2
STYLE: Any = {"font.size": 8.5, "axes.titlesize": 8.5, "lines.linewidth": 1.1, "legend.fontsize": 8}
# Ticks are made when a figure is drawn, so their size cannot be left to `STYLE`.
TICK_SIZE = 8


@dataclass(frozen=True)
class PaperFigure:
    """A figure that is saved under `name`. Its `caption` may hold markup."""

    name: str
    figure: "Figure"
    alt: str
    caption: str

    @cached_property
    def svg(self) -> bytes:
        """The figure as SVG."""
        drawn = figure_bytes(self.figure, "svg")
        # Finding the layout takes as long as drawing, and once is enough.
        self.figure.set_layout_engine("none")
        return drawn


@dataclass(frozen=True)
class PaperTable:
    """The `rows` of a CSV file, and the `table` of those that are printed, if any are."""

    name: str
    rows: list[Row]
    table: ReportTable | None = None
    caption: str = ""


PaperItem = PaperFigure | PaperTable


def panels(rows: int, columns: int, height: float, **options: Any) -> tuple["Figure", Any]:
    """A figure as wide as a page, and its styled axes as [row, column]. `height` is a row's."""
    figure = new_figure(PAGE_WIDTH, rows * height + 0.5)
    grid = figure.subplots(rows, columns, squeeze=False, **options)
    for axes in np.ravel(grid):
        style_axes(axes).tick_params(labelsize=TICK_SIZE)
    return figure, grid


def legend_below(figure: "Figure", all_axes: Sequence["Axes"]) -> None:
    """One legend for the labels of `all_axes`, each once."""
    keys: dict[str, Any] = {}
    for axes in all_axes:
        handles, labels = axes.get_legend_handles_labels()
        keys |= dict(zip(labels, handles, strict=True))
    columns = legend_columns(figure, list(keys))
    options: dict[str, Any] = {"loc": "outside lower center", "ncols": columns, "frameon": False}
    figure.legend(list(keys.values()), list(keys), **options)


def selection(report: StudyReport, name: str) -> str:
    """A caption's sentence on the plates that are left to the CSV file `name`, if any are."""
    shown, total = len(report.featured), len({row["plate"] for row in report.usable_rows})
    return f" It shows {shown} of the {total} plates; {name}.csv has all." if shown < total else ""
