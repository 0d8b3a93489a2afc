"""report.html: one self-contained page for a study of either region."""

import base64
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from markupsafe import Markup

from platecal.cfd.fields.residence import STAGNANT_BELOW
from platecal.cfd.openfoam.two_stream.records import TwoStreamResult
from platecal.core.quantities import celsius
from platecal.correlations.entries.parametric import ParametricEntry
from platecal.correlations.entries.parts import USABLE_STATUSES
from platecal.correlations.entries.ranges import span
from platecal.correlations.entries.schema import Entry
from platecal.correlations.entries.summary import describe_entry
from platecal.report.page import figure_uri, image_uri, render_page
from platecal.report.study import charts, tables
from platecal.report.study.charts import PlateSeries
from platecal.report.study.comparison import comparison_section
from platecal.report.study.content import HeatingConditions, Row, StudyReport
from platecal.report.study.paper.contents import Paper
from platecal.report.study.paper.items import PaperFigure, PaperItem
from platecal.report.study.paper.markup import as_html
from platecal.report.study.paper.references import REFERENCES
from platecal.report.study.paper.shapes import equations, left_out_errors, widest_bands
from platecal.report.study.symbols import corrections, symbols
from platecal.report.study.tables import counted, listed, number

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Illustration(NamedTuple):
    """An embedded image with its alternative text and caption."""

    uri: str
    alt: str
    caption: str


def study_page(report: StudyReport, paper: Paper, kept: Sequence[str] = ()) -> str:
    """Render `report` as one HTML page. `kept` are the files for a paper that were not renewed."""
    single = report.single_entries
    unfitted = {plate.label: None for plate in report.plates if plate.label not in report.entries}
    failed = _remarks([row for row in report.rows if row["status"] not in USABLE_STATUSES])
    pictures, missing = _pictures(report)
    return render_page(
        "study.html",
        report=report,
        title=f"platecal report: {report.name}",
        summary=_summary(report, len(failed)),
        warnings=_warnings(report, [*report.parametric.values(), *single]),
        failed=failed,
        notes=_remarks([row for row in report.usable_rows if row["note"]]),
        comparison=comparison_section(report),
        correlations=tables.correlation_table(single),
        across_shapes=[_across_shapes(entry) for entry in report.parametric.values()],
        details={entry.name: "\n".join(describe_entry(entry)) for entry in single},
        unfitted=[label for label in unfitted if label not in report.shapes],
        charts=_charts(report),
        paper={
            name: [shown for item in items if (shown := _shown(item))]
            for name, items in paper.sections.items()
        },
        methods=[Markup(as_html(text)) for text in paper.methods],
        references=[REFERENCES[key].full() for key in paper.references],
        bibtex="\n".join(REFERENCES[key].bibtex(key) for key in paper.references),
        kept=kept,
        symbols=symbols(report),
        corrections=corrections(report),
        pictures=pictures,
        picture_problems=[*report.index.problems, *missing],
        residence=tables.residence_table(report.index.points),
        stagnant_below=STAGNANT_BELOW,
        points=tables.point_tables(report.rows, two_streams=report.heating is None),
        plates=tables.plate_table(report.plates),
        tools=report.tools(),
    )


def _shown(item: PaperItem) -> dict[str, Any] | None:
    shown = {"name": item.name, "caption": Markup(as_html(item.caption))}
    if isinstance(item, PaperFigure):
        uri = f"data:image/svg+xml;base64,{base64.b64encode(item.svg).decode()}"
        return shown | {"uri": uri, "alt": item.alt}
    if item.table is None:
        return None
    lines: Any = [[Markup(as_html(cell)) for cell in line] for line in item.table.lines]
    return shown | {"table": item.table._replace(lines=lines)}


def _across_shapes(entry: ParametricEntry) -> dict[str, Any]:
    ranges = [f"{each.name} {each.span}" for each in entry.parameters]
    ranges += [f"Re {span(np.array(entry.re_range))}", f"Pr {span(np.array(entry.pr_range))}"]
    return {
        "name": entry.name,
        "shapes": len(entry.shapes),
        "ranges": listed(ranges),
        "equations": [(Markup(as_html(text)), where) for text, where in equations(entry)],
        "assumed": entry.nusselt.assumed,
        "left_out": left_out_errors(entry),
        "bands": widest_bands(entry),
    }


def _illustration(figure: "Figure", alt: str, caption: str) -> Illustration:
    return Illustration(figure_uri(figure), alt, caption)


def _point_name(row: Row) -> str:
    name = f"{row['plate']}, Re {number(row['Re'])}"
    name += f", {row['flow_m3_s'] * 3600:.4g} m³/h" if row.get("flow_m3_s") else ""
    if row.get("strip_width_m"):
        return f"{name}, strip of {row['strip_width_m'] * 1e3:.4g} mm"
    return name + (", LES anchor" if row["role"] == "anchor" else "")


def _remarks(rows: list[Row]) -> list[tuple[str, str]]:
    """Once for each flow, though it has a row for each Prandtl number."""
    flows = {(row["plate"], row["Re"], row.get("point")): row for row in rows}
    return [(_point_name(row), row["note"] or "no reason recorded") for row in flows.values()]


def _summary(report: StudyReport, failed: int) -> str:
    total = len(_remarks(report.rows))
    region = "as a periodic cell" if report.heating else "with two streams in counterflow"
    return (
        f"{counted(len(report.plates), 'plate')} simulated {region}: {counted(total, 'point')}, "
        f"of which {failed or 'none'} failed."
    )


def _warnings(report: StudyReport, entries: list[Entry | ParametricEntry]) -> list[tuple[str, str]]:
    """Each text once, after the plates that it is about."""
    about: dict[str, list[str]] = {}
    for entry in entries:
        for warning in entry.warnings:
            about.setdefault(warning, []).append(entry.name)
    for label, text in report.messages:
        about.setdefault(text, []).append(label)
    return [(_naming(names, len(report.plates)), text) for text, names in about.items()]


def _naming(names: list[str], plates: int) -> str:
    distinct = list(dict.fromkeys(filter(None, names)))
    return f"all {plates} plates" if len(distinct) == plates > 3 else ", ".join(distinct)


def _charts(report: StudyReport) -> list[Illustration]:
    every = charts.plate_series(report)
    if report.shapes:
        every = [series for series in every if series.plate.label in report.featured]
    figures = []
    for first in range(0, len(every), charts.PLATES_PER_CHART):
        group = every[first : first + charts.PLATES_PER_CHART]
        if report.heating:
            figures += _cell_charts(group, report.heating, report.prandtl)
        else:
            figures += _two_stream_charts(group, report)
    if report.shapes and len(every) < len(report.plates):
        some = f" It shows {len(every)} of the {len(report.plates)} plates."
        figures = [each._replace(caption=each.caption + some) for each in figures]
    return figures


def _cell_charts(
    group: list[PlateSeries], heating: HeatingConditions, pr: float
) -> list[Illustration]:
    solved = {row["Pr"] for series in group for row in series.rows}
    at_pr, own_pr = [series.at_prandtl(pr) for series in group], heating.fluid.prandtl
    x = charts.FLOW if group[0].rows[0].get("flow_m3_s") else charts.REYNOLDS
    laws = [charts.NUSSELT, charts.FRICTION]
    caption = (
        f"At Pr {pr:.3g}. ΔP and the outlet temperature are for developed flow along "
        f"{heating.length * 1e3:,g} mm, with the fluid in at {celsius(heating.inlet)} and both "
        f"walls at {celsius(heating.wall)}."
    )
    if abs(pr / own_pr - 1) > 0.01:
        caption += f" The fluid's own Pr is {own_pr:.3g}; its heat capacity is changed to suit."
    drawn = charts.chart(
        at_pr,
        x,
        [*laws, charts.HEAT_TRANSFER_COEFFICIENT, charts.PRESSURE_DROP, charts.OUTLET],
        heating,
    )
    figures = [
        _illustration(drawn, f"Nu, f, h, ΔP and outlet temperature against {x.label}", caption)
    ]
    if x is charts.FLOW or len(solved) > 1:
        drawn = charts.chart(group, charts.REYNOLDS, laws, heating)
        caption = "The correlations against Re, at each Prandtl number that was solved."
        figures.append(_illustration(drawn, "Nu and f against Re", caption))
    return figures


def _two_stream_charts(group: list[PlateSeries], report: StudyReport) -> list[Illustration]:
    quantities = [
        charts.OVERALL,
        charts.DUTY,
        charts.OUTLET,
        charts.HEAT_TRANSFER_COEFFICIENT,
        charts.PRESSURE_DROP,
    ]
    middle = {s.plate.label: s.rows[len(s.rows) // 2]["flow_m3_s"] for s in group}
    profiles = [
        (plate, result)
        for plate, result in report.results
        if isinstance(result, TwoStreamResult) and middle.get(plate.label) == result.point.flow_rate
    ]
    flows = {plate.label: f"{result.point.flow_rate * 3600:.4g} m³/h" for plate, result in profiles}
    at = "; ".join(f"{flow} for {label}" for label, flow in flows.items())
    at = set(flows.values()).pop() if len(set(flows.values())) == 1 else at
    return [
        _illustration(
            charts.chart(group, charts.FLOW, quantities, None),
            "U, duty, outlet temperatures, h and ΔP against flow",
            "For one hot and one cold channel of the study's width. Dotted lines only join the "
            "points.",
        ),
        _illustration(
            charts.local_nusselt_chart(profiles),
            "Local Nu along the flow on each side",
            f"Nu as solved, along the flow at {at}. The entrance ends where it levels off.",
        ),
        _illustration(
            charts.chart(group, charts.REYNOLDS, [charts.NUSSELT, charts.FRICTION], None),
            "Nu and f of each side against its Re",
            "Means over the whole length, entrance included. A fit is to the cold side alone.",
        ),
    ]


def _pictures(report: StudyReport) -> tuple[dict[str, list[Illustration]], list[str]]:
    by_title: dict[str, list[Illustration]] = {}
    missing = []
    for picture in report.index.pictures:
        try:
            uri = image_uri(report.pictures / Path(picture.file).name)
        except OSError as error:
            missing.append(f"{picture.file} cannot be read ({error.strerror}).")
            continue
        alt = f"{picture.title}: {', '.join(picture.plates)}"
        by_title.setdefault(picture.title, []).append(Illustration(uri, alt, picture.caption))
    return by_title, missing
