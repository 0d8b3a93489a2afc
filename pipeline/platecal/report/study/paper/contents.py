"""Everything for a paper, in the order in which one would show it."""

from dataclasses import dataclass

from platecal.plates.parameters import shape_values
from platecal.report.study import charts
from platecal.report.study.content import StudyReport
from platecal.report.study.paper.histories import time_histories
from platecal.report.study.paper.items import (
    PAGE_WIDTH,
    STYLE,
    PaperFigure,
    PaperItem,
    PaperTable,
    selection,
)
from platecal.report.study.paper.maps import wall_maps
from platecal.report.study.paper.markup import cited, with_exponents
from platecal.report.study.paper.mesh_study import mesh_study
from platecal.report.study.paper.methods import methods
from platecal.report.study.paper.models import model_errors
from platecal.report.study.paper.performance import performance
from platecal.report.study.paper.shapes import across_shapes
from platecal.report.study.tables import correlation_rows, correlation_table, plate_table


@dataclass(frozen=True)
class Paper:
    """The paragraphs of the methods, and the figures and tables by section."""

    title: str
    methods: list[str]
    sections: dict[str, list[PaperItem]]

    @property
    def items(self) -> list[PaperItem]:
        """Every figure and table."""
        return [item for items in self.sections.values() for item in items]

    @property
    def references(self) -> list[str]:
        """The keys of the works that the methods and the captions cite."""
        return cited([*self.methods, *(item.caption for item in self.items)])


def paper_of(report: StudyReport) -> Paper:
    """Draw and tabulate what `report` holds."""
    from matplotlib import rc_context

    with rc_context(STYLE):
        sections: dict[str, list[PaperItem]] = {
            "plates": [_plates(report)],
            "shapes": across_shapes(report),
            "correlations": _correlations(report),
            "performance": performance(report),
            "maps": wall_maps(report),
            "mesh": mesh_study(report),
            "histories": time_histories(report),
            "models": model_errors(report),
        }
    return Paper(report.name, methods(report), sections)


def _plates(report: StudyReport) -> PaperTable:
    shown = [plate for plate in report.plates if plate.label in report.featured]
    rows = [
        {"plate": plate.label, "pattern": plate.pattern}
        | shape_values(plate.model_dump())
        | {"mean_gap": plate.gap, "enlargement": plate.enlargement, "Dh": plate.hydraulic_diameter}
        for plate in report.plates
    ]
    keys = dict.fromkeys(key for row in rows for key in row)
    caption = "The plates. Their CSV file is in m and degrees." + selection(report, "plates")
    table = plate_table(shown or report.plates)
    return PaperTable("plates", [keys | row for row in rows], table, caption)


def _correlations(report: StudyReport) -> list[PaperItem]:
    every = [
        series for series in charts.plate_series(report) if series.plate.label in report.featured
    ]
    if not any(series.correlation for series in every):
        return []
    caption = "Nu and f against Re: the simulated points, and the correlations with their bands."
    if report.heating:
        every = [series.at_prandtl(report.prandtl) for series in every]
        caption += f" Nu is at Pr {report.prandtl:.3g}."
    laws = [charts.NUSSELT, charts.FRICTION]
    figure = charts.chart(every, charts.REYNOLDS, laws, report.heating, (PAGE_WIDTH, 3.4))
    drawn = PaperFigure("correlations", figure, "Nu and f against Re", caption)
    if not (entries := report.single_entries):
        return [drawn]
    table = correlation_table([each for each in entries if each.name in report.featured] or entries)
    lines = [[name, with_exponents(formula), *rest] for name, formula, *rest in table.lines]
    about = (
        "The correlations. The intervals show how well the points fix the coefficients of "
        f"{with_exponents('C Re^(m) Pr^(n)')}, and the band adds every other error."
    )
    return [
        PaperTable(
            "correlations",
            correlation_rows(entries),
            table._replace(lines=lines),
            about + selection(report, "correlations"),
        ),
        drawn,
    ]
