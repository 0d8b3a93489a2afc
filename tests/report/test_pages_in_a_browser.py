"""Every kind of page on paper and on a phone, and the design report's front under the mouse."""

import base64
import io
import runpy
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import platecal
from platecal.analysis.design.results import Design, DesignFront
from platecal.cli.main import main
from platecal.correlations.building import build_entry
from platecal.exchangers.duty.design_bounds import DesignBounds
from platecal.report.datasheet_page import comparison_html, datasheet_html
from platecal.report.page import render_page
from platecal.report.patterns import comparison_page
from platecal.workflow.outputs.report import write_report
from platecal.workflow.study import Study

LONG_NAME = "brazed_chevron_plate_from_the_second_batch_of_2024"
COSTS = {"per_m2": 900, "electricity_price": "0.2 /kWh"}


def design_of(duty, plates):
    rating = platecal.rate(duty := duty.changed({"plates": plates}))
    pack, sides = duty.exchanger, {"hot": rating.hot, "cold": rating.cold}
    return Design(
        **pack.plate.model_dump(include={"pattern", "angle", "depth", "wavelength"}),
        **pack.model_dump(include={"width", "length", "port_diameter", "plates", "passes"}),
        area=rating.area,
        metal_area=1.2 * rating.area,
        margin=rating.margin,
        pumping_power=sum(side.flow / side.density * side.dp for side in sides.values()),
        annual_cost=12_345.6,
        pressure_drops={name: side.dp for name, side in sides.items()},
        port_velocities={"hot": 1.1, "cold": 1.2},
        limited_by=[],
        duty=duty,
    )


@pytest.fixture(scope="module")
def found(example):
    """A front with no search. Its middle points lie closer together than a finger is wide."""
    duty = example("demo").changed({"correlation": "chevron", "end_effects": False})
    front = [design_of(duty, plates) for plates in (15, 49, 51, 53, 151)]
    return DesignFront(
        name=LONG_NAME,
        front=front,
        chosen=front[1],
        bounds=DesignBounds(patterns="chevron", costs=COSTS),
        least_wall_shear={"hot": 10.0},
        most_port_velocity={"hot": 6.0, "cold": 6.0},
        seed=0,
        warnings=[],
    )


def write_study_report(path):
    study = runpy.run_path(str(Path(__file__).with_name("test_study_report.py")))
    plate = study["PLATE"].model_copy(update={"name": LONG_NAME})
    rows = [study["row_at"](flow, plate=plate) for flow in study["REYNOLDS"]]
    settings = Study(plates=(plate,), reynolds=(1000,), fluid=study["FLUID"], width=0.1, length=0.5)
    entries = {LONG_NAME: build_entry(LONG_NAME, rows, plate=plate)}
    write_report(settings, rows, entries, [], [], path.parent, path)


@pytest.fixture(scope="module")
def folder(tmp_path_factory, found):
    folder = tmp_path_factory.mktemp("pages")
    platecal.save_designs(found, folder)
    write_study_report(folder / "study.html")
    ratings = [each.rating for each in found.front]
    texts = {
        "datasheet": datasheet_html(found.chosen.rating, units="us"),
        "ratings": comparison_html(ratings, [], "us"),
        "patterns": comparison_page(platecal.compare_patterns(["chevron@60", "cupcake"])),
    }
    for name, text in texts.items():
        (folder / f"{name}.html").write_text(text, encoding="utf-8")
    for starter, name in (("datasheet", "unit"), ("pasteuriser", "frame")):
        main(["init", starter, duty := str(folder / f"{name}.yaml")])
        assert main(["rate", duty, "--html", str(folder / f"{name}.html")]) == 0
    return folder


@pytest.fixture
def page(tab, faults):
    tab.set_viewport_size({"width": 1100, "height": 900})
    yield tab
    assert faults == []


@pytest.mark.parametrize(
    "name", ["report", "study", "datasheet", "unit", "frame", "ratings", "patterns"]
)
def test_nothing_is_wider_than_the_paper_or_a_phone(page, folder, lost_in_print, name):
    page.goto((folder / f"{name}.html").as_uri())
    assert lost_in_print(page) == []
    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 360")


def test_a_phone_shows_both_streams_of_a_datasheet(page, folder):
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto((folder / "datasheet.html").as_uri())
    streams = page.locator("section", has_text="Wall shear").locator("table")
    assert streams.evaluate("table => table.scrollWidth - table.clientWidth") == 0


@pytest.mark.parametrize(("columns", "fits"), [(14, True), (22, True), (40, False)])
def test_a_wide_table_shrinks_or_turns_its_sheet(page, lost_in_print, columns, fits):
    table = f"<table><tr>{'<td>12,345</td>' * columns}</tr></table>"
    page.goto("about:blank")
    page.set_content(render_page("base.html").replace("<main>", f"<main>{table}"))
    assert (lost_in_print(page) == []) == fits


def test_a_click_on_a_point_of_the_front_gives_its_design_and_file(page, folder, found):
    page.goto((folder / "report.html").as_uri())
    shown = page.locator(".design:visible")
    assert "chosen as the cheapest" in shown.inner_text()
    encoded = page.get_attribute(".picture img", "src").partition(",")[2]
    picture = Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGB")
    visited = [0, len(found.front) // 2, len(found.front) - 1]
    for row in visited:
        frame = page.locator(".picture img").bounding_box()
        ring = page.locator(".picture circle").nth(row).bounding_box()
        x, y = ring["x"] + ring["width"] / 2, ring["y"] + ring["height"] / 2
        pixel = np.array([x - frame["x"], y - frame["y"]]) * picture.width / frame["width"]
        assert np.ptp(picture.getpixel(tuple(map(int, pixel)))) > 50, "no coloured point is there"
        page.mouse.click(x, y)
        link = shown.locator("a[href$='.yaml']").get_attribute("href")
        assert link == f"design-{row + 1:02}.yaml"
        rating = platecal.rate(folder / link)
        assert f"{rating.hot.dp / 1e3:.4g}\t{rating.cold.dp / 1e3:.4g}" in shown.inner_text()
    page.go_back()
    assert shown.get_attribute("id") == f"design-{visited[1] + 1:02}"


def test_the_design_report_states_the_streams_the_limits_and_the_prices(page, folder):
    page.goto((folder / "report.html").as_uri())
    text = page.inner_text("main")
    # 2.2 kg/s of water with a cp of 4,179 J/(kg K), cooled by 15 K.
    assert "The duty is 137.9 kW" in text
    for line in (
        "flow, kg/s\t2.2\t2.4",
        "inlet, °C\t50.00\t20.00",
        "greatest pressure drop, kPa\t50\t50",
        "metal\t900 per m²",
        "electricity\t0.2 per kWh",
    ):
        assert line in text
