"""The page, from rows that obey known laws."""

import html
import math
import re
from pathlib import Path

import numpy as np
import pytest

from platecal.cfd.openfoam.two_stream.records import Figures, SideFigures, TwoStreamResult
from platecal.correlations.building import build_entry
from platecal.correlations.comparison import compare_entries
from platecal.correlations.entries.parts import ErrorComponent
from platecal.plates.plate import Plate
from platecal.report.study import page as study_page
from platecal.report.study.comparison import reach_of_verdict
from platecal.workflow.corrections.curve import CorrectedSweep
from platecal.workflow.notices import StudyNotice
from platecal.workflow.outputs.report import write_report
from platecal.workflow.outputs.two_stream_rows import two_stream_rows
from platecal.workflow.study import Study
from platecal.workflow.two_stream import two_stream_point

ODD_NAME = '<b>=1+1"; $x$'
FLUID = {"density": 1000.0, "cp": 3000.0, "viscosity": 1e-3, "conductivity": 0.6}
PLATE = Plate(name=ODD_NAME, pattern="flat", depth=0.003, thickness=0.001, conductivity=15.0)
STUDY = Study(plates=(PLATE,), reynolds=(1000,), fluid=FLUID, width=0.1, length=0.5)
REYNOLDS = (1000, 2000, 4000, 8000)


def row_at(reynolds, pr=5.0, plate=PLATE, **changes):
    nusselt, f = 0.3 * reynolds**0.7 * (pr / 5) ** 0.4, 8 * reynolds**-0.2
    speed = reynolds * 1e-6 / 0.006
    flow, h = speed * 0.003 * 0.1, nusselt * 0.6 / 0.006
    units = h * 2 * 0.1 * 0.5 / (1000 * flow * 600 * pr)
    return {
        "plate": plate.label,
        "model": "k-epsilon",
        "mesh": "coarse",
        "role": "sweep",
        "status": "converged",
        "note": "",
        "Re": reynolds,
        "Pr": pr,
        "Nu": nusselt,
        "Nu_raw": nusselt,
        "f_darcy": f,
        "f_darcy_raw": f,
        "velocity_m_s": speed,
        "flow_m3_s": flow,
        "h_W_m2K": h,
        "dp_Pa": f * 0.5 / 0.006 * 1000 * speed**2 / 2,
        "T_out_K": STUDY.wall - (STUDY.wall - STUDY.inlet) * math.exp(-units),
    } | changes


def failed_at(reynolds, pr=5.0):
    values = ("Nu", "Nu_raw", "f_darcy", "f_darcy_raw", "h_W_m2K", "dp_Pa", "T_out_K")
    return row_at(reynolds, pr, status="failed", note="<i>diverged", **dict.fromkeys(values))


@pytest.fixture
def figures(monkeypatch):
    """The charts as matplotlib holds them."""
    seen, encode = [], study_page.figure_uri
    monkeypatch.setattr(study_page, "figure_uri", lambda f: seen.append(f) or encode(f))
    return seen


@pytest.fixture
def page(tmp_path, monkeypatch):
    # The figures for a paper have tests of their own, and take most of the time.
    monkeypatch.setattr("platecal.report.study.paper.items.figure_bytes", lambda *_: b"")
    monkeypatch.setattr("platecal.workflow.outputs.report.write_paper", lambda *_: [])

    def write(rows, entries=(), messages=(), study=STUDY, results=()):
        by_name, path = {entry.name: entry for entry in entries}, tmp_path / "report.html"
        write_report(study, rows, by_name, list(results), list(messages), Path(tmp_path), path)
        return path.read_text()

    return write


def words(text):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", text)).split())


def test_fits_pass_through_the_points_of_all_five_quantities(page, figures):
    rows = [row_at(reynolds) for reynolds in REYNOLDS]
    text = page(rows, [build_entry(ODD_NAME, rows, plate=PLATE, warnings=["it overpredicts Nu"])])
    panels = figures[0].axes[:5]
    assert [axes.get_ylabel().split()[0] for axes in panels] == ["Nu", "f", "h", "ΔP", "outlet"]
    for axes in panels:
        points, fit = axes.lines
        np.testing.assert_allclose(fit.get_xydata()[[0, -1]], points.get_xydata()[[0, -1]], 1e-6)
    assert "Nu = 0.3 Re^0.7000" in words(text)
    assert "f = 8 Re^-0.2000" in words(text)
    order = [
        "Nu = 0.3",
        f"{ODD_NAME}: it overpredicts Nu",
        "The hydraulic diameter",
        "Performance at",
    ]
    assert sorted(order, key=words(text).index) == order
    assert "<b>" not in text
    assert not re.search(r'(src|href)="(?!data:|#)', text)


def test_raw_values_and_anchors_are_drawn_and_strips_are_not(page, figures):
    rows = [row_at(reynolds, Nu_raw=999.0) for reynolds in REYNOLDS]
    rows += [row_at(2000, role="anchor", Nu=70.0), row_at(2000, role="strip", Nu=12.0)]
    assert "raw Nu" in page(rows)
    lines = figures[0].axes[0].lines
    assert [list(line.get_ydata()) for line in lines[1:]] == [[70.0], [999.0] * 4]


def test_one_point_without_a_width(page, figures):
    message = StudyNotice(plate=ODD_NAME, message="steady k-epsilon with no LES anchors")
    text = words(page([row_at(1000, flow_m3_s=None)], messages=[message]))
    assert f"No correlation for {ODD_NAME}: too few points" in text
    assert f"{ODD_NAME}: steady k-epsilon with no LES anchors" in text
    assert [figure.axes[0].get_xlabel() for figure in figures] == ["Re"]


def test_all_points_failed(page):
    text = page([failed_at(reynolds, pr) for reynolds in REYNOLDS for pr in (2.0, 5.0)])
    assert "4 points, of which 4 failed" in words(text)
    assert words(text).count("<i>diverged") == 4
    assert "<img" not in text
    assert "<i>" not in text


def test_three_hundred_points_on_more_plates_than_colours(page, figures):
    plates = [PLATE.changed(name=f"plate {number}") for number in range(12)]
    sweep = np.geomspace(1000, 9000, 25)
    rows = [row_at(value, plate=plate, flow_m3_s=None) for plate in plates for value in sweep]
    text = page(rows, study=STUDY.model_copy(update={"plates": tuple(plates)}))
    assert text.count(">converged<") == 300
    assert [len(figure.axes[0].lines) for figure in figures] == [10, 2]


def test_the_main_chart_is_at_the_prandtl_number_nearest_the_fluid_s(page, figures):
    rows = [row_at(reynolds, pr) for reynolds in REYNOLDS for pr in (1.0, 6.0, 30.0)]
    assert "At Pr 6." in page(rows, [build_entry(ODD_NAME, rows, plate=PLATE)])
    main, every = (figure.axes[0].lines for figure in figures)
    assert list(main[0].get_ydata()) == [row["Nu"] for row in rows if row["Pr"] == 6]
    assert len(every) == 1 + 3


def test_two_streams(page, figures):
    hot, cold = ({"fluid": FLUID, "inlet": inlet} for inlet in (350.0, 290.0))
    study = Study(
        plates=(PLATE,), region="two-stream", flow_rates=(1e-5,), width=0.1, hot=hot, cold=cold
    )
    common = {"model": "laminar", "duty": 600, "wall_duty": 600, "h": 900, "nusselt": 9, "dp": 20}
    common |= {"f_darcy": 0.5, "y_plus": 0.1, "extreme_wall": 320, "distance": (0.1, 0.2)}
    common |= {"local_bulk": (320, 320), "local_pressure": (15, 5)}
    measured = Figures(
        hot=SideFigures(outlet=330, local_nusselt=(11, 8.3), **common),
        cold=SideFigures(outlet=310, local_nusselt=(12, 8.4), **common),
        mesh_area=0.06,
        u=437,
        heat_imbalance=0,
    )
    result = TwoStreamResult(
        point=two_stream_point(study, PLATE, 1e-5),
        status="converged",
        figures=measured,
        notes=(),
        cpu_seconds=1,
        solver_seconds=1,
        tools={"OpenFOAM": "v1912"},
    )
    text = page(
        two_stream_rows(study, CorrectedSweep(study, PLATE, []), result),
        study=study,
        results=[(PLATE, result)],
    )
    shown = [[line.get_ydata()[0] for line in axes.lines] for axes in figures[0].axes[:3]]
    assert shown == [[437], [0.6], pytest.approx([36.85, 56.85])]
    assert [list(axes.lines[0].get_ydata()) for axes in figures[1].axes] == [[11, 8.3], [12, 8.4]]
    assert "OpenFOAM v1912" in words(text)


def test_plates_are_told_apart_only_where_they_differ(page):
    plates = [PLATE.changed(name=name) for name in ("plain", "twin", "double")]
    error = ErrorComponent(name="mesh", method="set", re=[1], nusselt=[0.05], friction=[0.0])
    rows, entries = [], []
    for plate, factor in zip(plates, (1, 1.02, 2), strict=True):
        own = [row_at(reynolds, plate=plate) for reynolds in REYNOLDS]
        rows += (own := [row | {"Nu": factor * row["Nu"]} for row in own])
        entries.append(build_entry(plate.label, own, plate=plate, errors=[error]))
    text = words(page(rows, entries, study=STUDY.model_copy(update={"plates": tuple(plates)})))
    assert "that of plain at Re 2,800, double is first, with 1.96 times the h·A of twin" in text
    assert "Against twin it is ahead from Re 1,000 to 8,000, with 1.96 times the h·A." in text
    # Two independent errors of 5 % give the ratio a band of exp(±0.05 √2).
    assert "plain / twin ≈ 0.98 (0.91 to 1.05)" in text
    assert "plain / double 0.50 (0.47 to 0.54)" in text


def test_a_lead_is_claimed_only_over_the_flows_that_show_it():
    error = ErrorComponent(name="mesh", method="set", re=[1], nusselt=[0.05], friction=[0.0])

    def entry(name, sweep, slope):
        rows = [row_at(reynolds) for reynolds in sweep]
        rows = [row | {"Nu": row["Nu"] * (row["Re"] / 4000) ** slope} for row in rows]
        return build_entry(name, rows, plate=PLATE, errors=[error])

    entries = [entry("level", REYNOLDS, 0), entry("steep", (500, 2000, 8000, 16000), 0.2)]
    common, against = reach_of_verdict(compare_entries(entries, 5))
    assert "at its pumping power from Re 1,000 to 8,000" in common
    # The ratio (Re / 4000)^-0.2 leaves its band of exp(±0.05 √2) at Re 2,809 and 5,697.
    verdicts = r"ahead from Re 1,000 to (.+), level within the errors from Re \1 to (.+) and behind"
    ends = [int(end.replace(",", "")) for end in re.search(verdicts, against).groups()]
    assert ends == pytest.approx([2809, 5697], rel=0.03)
    assert "1.32 to 0.87 times the h·A" in against
    apart = [entries[0], entry("fast", (20000, 40000, 80000), 0)]
    assert "that verdict is extrapolated" in reach_of_verdict(compare_entries(apart, 5))[0]


def test_only_the_corrections_that_were_applied_are_explained(page):
    rows = [row_at(reynolds, corrected_by="anchors") for reynolds in REYNOLDS]
    text = page(rows)
    terms = re.findall("<dt>(.+?)</dt>", text)
    assert len(terms) == len(set(terms))
    assert {"Re", "Nu", "Dh", "φ", "band", "GCI", "RANS", "anchors"} <= set(terms)
    assert not {"edges", "mesh extrapolation", "strip"} & set(terms)
