"""The page of `explore`, in a real browser."""

import re
import runpy
import shlex
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import platecal
from platecal.cli.main import main
from platecal.correlations.atlas.stored import SCOPES, save_atlas
from platecal.correlations.building import build_entry
from platecal.correlations.library import find_entry, shipped_atlas
from platecal.correlations.published.registry import PUBLISHED
from platecal.report.explorer.tabulation import tabulate

NAME = '</script><img src=x onerror="window.ran=1"><b>&amp;'
RELEASED = Path(__file__).parents[1] / "release"
# A chevron atlas that knows no lands or joints.
OLD_ATLAS = RELEASED / "0d85739" / "entries" / "atlas.json"
FAMILY = RELEASED / "99b2ec4" / "entries" / "family.json"
DEFAULTS = {"re": 2000, "pr": 5, "angle": 60, "wavelength": 9, "depth": 3}
BOXES = {"flat_share": "flat-share-A", "contact_diameter": "joint-A"}
BOXES |= {"angle": "angle-A", "wavelength": "wavelength-A"}
FILL = """([texts, draw]) => {
    for (const [id, text] of Object.entries(texts)) {
        const box = Object.assign(document.getElementById(id), {value: text});
        box.dispatchEvent(new Event("input", {bubbles: true}));
    }
    if (!draw) cancelAnimationFrame(pendingDrawing);
}"""
LENGTHS = ("wavelength", "depth", "width", "contact_diameter")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("explore")
    save_atlas(shipped_atlas("cupcake").model_copy(update={"name": NAME}), folder / "a.json")
    named = find_entry("chevron-45").model_copy(update={"name": NAME})
    platecal.save_entry(named, folder / "b.json")
    rows = [
        {"Re": flow, "Pr": 5.0, "Nu": 0.3 * flow**0.7 * noise, "f_darcy": 8 * flow**-0.2 / noise}
        for flow, noise in ((2600, 1), (3000, 1.03), (3400, 0.98), (3900, 1))
    ]
    platecal.save_entry(build_entry("rig", rows, warnings=["it leaked"]), folder / "rig.json")
    files = [folder / name for name in ("page.html", "a.json", "b.json", "rig.json")]
    assert main(["explore", "--html", *map(str, [*files, OLD_ATLAS, FAMILY]), "okada"]) == 0
    (folder / "elsewhere.html").write_text("<p>another page")
    return folder


@pytest.fixture(scope="module")
def opened(tab, folder):
    tab.goto((folder / "page.html").as_uri())
    return tab


@pytest.fixture
def page(opened, faults):
    opened.evaluate("() => { history.replaceState(null, '', '#re=2000'); showView(''); }")
    yield opened
    assert faults == []


def enter(page, draw=False, **values):
    """Fill boxes, with lengths in mm. The charts take most of the time, so they wait for `draw`."""
    texts = {BOXES.get(key, key.replace("_", "-")): str(value) for key, value in values.items()}
    page.evaluate(
        FILL, [{"profile-A": "trapezoid"} | texts if "flat_share" in values else texts, draw]
    )


def evaluated(source="chevron", **values):
    values = DEFAULTS | values
    lengths = {key: values[key] / 1e3 for key in LENGTHS if key in values}
    return platecal.evaluate(source, **values | lengths)


def numbers(page, name, keys=("value", "low", "high")):
    data = page.evaluate("id => ({...document.getElementById(id).dataset})", name)
    return [float(data[key]) for key in keys]


def assert_shows(page, own):
    # Python goes from the wavelength to the enlargement and back, through a table.
    assert numbers(page, "nusselt-A") == pytest.approx([own.Nu, *own.Nu_band], rel=1e-8)
    assert numbers(page, "friction-A") == pytest.approx([own.f_darcy, *own.f_darcy_band], rel=1e-8)
    warnings = page.locator("#warnings p").all_text_contents()
    assert warnings == [text.replace("`", "") for text in own.warnings]


def traces(page, chart):
    return page.evaluate(
        "id => new Promise(requestAnimationFrame).then(() => document.getElementById(id).data)",
        chart,
    )


def curve(page, chart, name):
    return next(trace for trace in traces(page, chart) if trace.get("name") == name)


@pytest.mark.parametrize("pattern", SCOPES)
def test_its_numbers_bands_and_warnings_are_those_of_eval(page, pattern):
    scope, random = SCOPES[pattern], np.random.default_rng(5)
    enter(page, pattern_A=pattern)
    for flow in (0.5, 430, 25_000):
        pr, ratio = (np.exp(random.uniform(*np.log(x))) for x in (scope.pr, scope.wavelengths))
        given = {"re": flow, "pr": round(pr, 2), "depth": 2.5, "wavelength": round(2.5 * ratio, 2)}
        given |= {"angle": round(random.uniform(*scope.angles), 1)} if scope.angles else {}
        enter(page, **given)
        assert_shows(page, evaluated(pattern, **{"angle": None} | given))
    assert "highest LES" in page.inner_text("#warnings")


@pytest.mark.parametrize(
    "given",
    [
        {"contact_diameter": 2.4, "width": 80, "re": 90},
        {"flat_share": 0, "angle": 33.3},
        {"flat_share": 0.35, "contact_diameter": 3.1, "wavelength": 11.5, "pr": 60},
    ],
)
def test_lands_and_joints_are_those_of_eval(page, given):
    enter(page, **given)
    assert_shows(page, evaluated(**given))


@pytest.mark.parametrize(
    "given",
    [
        {"angle": 80, "pr": 5000},
        {"angle": 1.05, "re": 0.01, "pr": 0.02, "wavelength": 3.3},
        {"angle": 87, "re": 2e5, "wavelength": 40, "width": 30},
        {"flat_share": 0.8, "contact_diameter": 6},
    ],
)
def test_an_input_out_of_range_is_kept_and_answered_as_by_eval(page, given):
    enter(page, **given)
    page.press("#angle-A", "Tab")
    assert_shows(page, own := evaluated(**given))
    assert any("extrapolated" in text for text in own.warnings)
    for key, value in given.items():
        assert page.input_value("#" + BOXES.get(key, key)) == str(value)


def test_an_atlas_of_a_release_is_offered_without_lands_and_joints(page):
    enter(page, flat_share=0.3, contact_diameter=2)
    page.select_option("#pattern-A", index=4)
    assert page.is_hidden("#profile-A") and page.is_hidden("#joint-A")
    assert_shows(page, evaluated(OLD_ATLAS))


@pytest.mark.parametrize(
    ("typed", "millimetres"), [("9.5 mm", 9.5), ("7,8", 7.8), ("0.5in", 12.7), (" 1e-2 m", 10)]
)
def test_a_length_is_read_as_it_is_typed(page, typed, millimetres):
    enter(page, wavelength=typed, angle="55°", re="12 000")
    assert_shows(page, evaluated(wavelength=millimetres, angle=55, re=12_000))


@pytest.mark.parametrize(
    ("key", "typed", "message"),
    [
        ("angle", "120", "halve the opening angle"),
        ("wavelength", "0.009", "check the units"),
        ("wavelength", "9 kg", "use mm"),
        ("contact_diameter", "20", "braze joint"),
        ("re", "2,500", "write 2500 or 2.5"),
        ("pr", "", "give a number"),
        ("depth", "-3", "above zero"),
    ],
)
def test_an_impossible_input_is_named_and_leaves_no_numbers(page, key, typed, message):
    enter(page, **{key: typed})
    assert message in page.inner_text("#fault")
    assert page.get_attribute("[aria-invalid]", "id") == BOXES.get(key, key)
    assert not re.search(r"\d", page.inner_text("#numbers tbody"))
    assert page.is_hidden("#nusselt") and page.is_hidden("#coefficients")


def test_back_and_reload_show_the_plate_that_was_left(page, folder):
    page.fill("#angle-A", "55")
    page.fill("#wavelength-A", "11.4")
    page.goto((folder / "elsewhere.html").as_uri())
    for come_back in (page.go_back, page.reload):
        come_back()
        assert page.input_value("#angle-A") == "55"
        assert_shows(page, evaluated(angle=55, wavelength=11.4))
    page.click("#reset")
    page.wait_for_selector("#legend >> text=A: chevron, 60°")
    page.go_back()
    page.wait_for_selector("#legend >> text=A: chevron, 55°")
    for pattern in ("cupcake", "chevron"):
        page.select_option("#pattern-A", pattern)
    assert_shows(page, evaluated(angle=55, wavelength=11.4))


def test_the_keyboard_moves_a_slider_the_picture_and_the_published_curves(page):
    enter(page, draw=True, angle=45, pr=12, wavelength=10.2)
    picture = "document.getElementById('picture-A').toDataURL()"
    traces(page, "nusselt")
    before = page.evaluate(picture)
    page.focus("#pattern-A")
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    page.wait_for_url("**angle-A=46*")
    assert_shows(page, evaluated(angle=46, pr=12, wavelength=10.2))
    assert page.evaluate(picture) != before
    enter(page, draw=True, angle=47.5)
    for name in ("martin", "kumar", "muley-manglik", "wanniarachchi", "okada"):
        drawn = curve(page, "nusselt", name)
        own = evaluated(name, re=drawn["x"], pr=12, angle=47.5, wavelength=10.2)
        assert drawn["y"] == pytest.approx(own.Nu, rel=0.015), name


def test_the_comparison_is_that_of_the_package(page):
    page.check("#compare")
    enter(page, pattern_B="cupcake", re=1500, angle=62, wavelength=11.1, wavelength_B=15)
    found = platecal.compare_patterns(["chevron@62:3.7", "cupcake:5"], re=1500)
    best, second = found.rankings["pumping_power"].standings
    expected = np.array([second.ratio_to_best, *second.ratio_to_best_band])
    if best.name == "cupcake:5":
        expected = 1 / expected[[0, 2, 1]]
    assert numbers(page, "verdict", ("ratio", "low", "high")) == pytest.approx(expected, rel=0.015)


@pytest.mark.parametrize(("low", "high"), [(2000, 6000), (30, 90_000)])
def test_coefficients_state_their_error_and_the_band_over_the_chosen_range(page, low, high):
    enter(page, re_from=low, re_to=high, pr_from=3, pr_to=40)
    text = page.inner_text("#coefficients")
    found = re.search(r"Nu = (\S+) Re\^(\S+) Pr\^(\S+)\s+within (\S+) .* \+(\S+) %", text)
    c, m, n, error, band = map(float, found.groups())
    own = evaluated(re=np.geomspace(low, high, 200)[:, None], pr=np.geomspace(3, 40, 20))
    assert 100 * np.abs(c * own.Re**m * own.Pr**n / own.Nu - 1).max() == pytest.approx(
        error, abs=0.2
    )
    assert 100 * (own.Nu_band[1] / own.Nu - 1).max() == pytest.approx(band, abs=0.2)
    assert all(f"Warning: {warning}" in text for warning in own.warnings)
    assert ("poor fit" in text) == bool(own.warnings) == (high > 40_000)
    page.click("#copy")
    page.wait_for_selector("text=/Copied|Selected/")


def test_its_command_exports_the_plate_that_is_shown(page, tmp_path, monkeypatch):
    given = {"angle": 52, "flat_share": 0.4, "contact_diameter": 2, "depth": 2.2, "width": 90}
    enter(page, **given)
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(re.search("platecal (.*)", page.inner_text("#coefficients"))[1])) == 0
    exported = runpy.run_path("plate.py")["nusselt"](2000, 5)
    assert exported == pytest.approx(evaluated(**given | {"width": 147}).Nu, rel=0.1)
    assert "at the default width" in page.inner_text("#coefficients")


def test_entries_are_drawn_over_their_own_range_with_band_and_warnings(page, folder):
    enter(page, draw=True, pr=12, angle=52.5)
    drawn = traces(page, "nusselt")
    for source, plate in ((folder / "rig.json", {}), (FAMILY, {"angle": 52.5})):
        name = platecal.find_correlation(source).name
        row = next(row for row, trace in enumerate(drawn) if trace.get("name") == name)
        low, high, line = drawn[row - 2 : row + 1]
        own = platecal.evaluate(source, line["x"], 12, **plate)
        assert (line["x"][0], line["x"][-1]) == pytest.approx(own.Re_range)
        for trace, values in zip((line, low, high), (own.Nu, *own.Nu_band), strict=True):
            assert trace["y"] == pytest.approx(values, rel=0.015)
    warnings = page.inner_text("#entry-warnings")
    assert "rig: fitted at Pr 5 only" in warnings and "rig: it leaked" in warnings
    solid = [each["line"] for each in drawn if each["mode"] == "lines" and "name" in each]
    colours = [line["color"] for line in solid if not line.get("dash")]
    assert len(set(colours)) == len(colours) == 5


@pytest.mark.parametrize("name", PUBLISHED)
def test_every_published_correlation_can_be_drawn(name):
    table = tabulate(platecal.find_correlation(name))
    assert table["table"][0][0]
    assert np.isfinite([*table["prandtlRange"], *(table["enlargementRange"] or ())]).all()


def test_an_entry_across_shapes_is_drawn_for_the_shape_that_is_named(tmp_path):
    flows = product((100, 400, 1600), (1, 2, 4), (30, 45, 60))
    rows = [(flow, rib, angle, 5, rib * angle * flow**0.5) for flow, rib, angle in flows]
    table = pd.DataFrame(rows, columns=["Re", "rib", "angle (deg)", "Pr", "Nu"])
    platecal.save_entry(platecal.fit_shapes(table, ["rib", "angle"]), path := tmp_path / "e.json")
    with pytest.raises(platecal.InputError, match="@rib=VALUE"):
        tabulate(platecal.find_correlation(path))
    drawn = tabulate(platecal.find_correlation(f"{path}@rib=3"))
    at_40, at_pr_5 = drawn["angles"].index(40), drawn["prandtl"].index(5)
    logs = drawn["table"][at_40][0]["nusselt"]["logs"][0][at_pr_5]
    assert np.exp(logs[0]) == pytest.approx(3 * 40 * 100**0.5, rel=0.01)


@pytest.mark.parametrize(
    "pasted",
    [
        "Re,Pr,Nu,f\n1500,7,{0},2.4\n3000,7,{1},",
        "Run 12\r\n\r\nrun\tRe [-]\tPr\tNu\tf_fanning\r\n"
        "a\t1,500\t7\t{0}\t0.6\r\nb\t3,000\t7\t{1}\tNaN",
        '"Re";"Pr";"Nu";"Darcy f"\n1.500;7;{2};2,4\n3.000;7;{3}\n;;;',
        "  Re  Pr  Nu  f\n 1.5e3 7 {0} 2.4\n 3000 7 {1} -",
    ],
)
def test_measured_points_are_laid_over_the_curves(page, pasted):
    cells = [f"{each:.4f}" for each in evaluated(re=[1500, 3000], pr=7).Nu / [1.02, 0.5]]
    enter(
        page, draw=True, measured=pasted.format(*cells, *(each.replace(".", ",") for each in cells))
    )
    heat, friction = (curve(page, chart, "measured") for chart in ("nusselt", "friction"))
    assert (heat["x"], friction["x"]) == ([1500, 3000], [1500])
    assert heat["y"] == pytest.approx(evaluated(re=[1500, 3000]).Nu / [1.02, 0.5], rel=1e-5)
    assert friction["y"] == pytest.approx([2.4])
    expected = "24.0 % below your points, with a mean absolute error of 26.0 %. Its band holds 1 of"
    assert expected in page.inner_text("#measured-summary")


@pytest.mark.parametrize(
    ("pasted", "message"),
    [
        ("1500 70", "line of headings"),
        ("Re;Nu\n1,500;70", "line 2: “1,500” is ambiguous"),
        ("Re,Nu\n1500,70\n2000,80,5", "line 3 has 3 values"),
        ("Re,Nu\n1500,70\n2000,high", "line 3: Nu is “high”"),
        ("Re,Nu,Nu\n1500,70,80", "repeats another column"),
    ],
)
def test_doubtful_measured_points_are_refused_with_their_line(page, pasted, message):
    enter(page, draw=True, measured=pasted)
    assert message in page.inner_text("#measured-fault")
    assert "measured" not in [trace.get("name") for trace in traces(page, "nusselt")]


def test_names_stay_text(page):
    page.select_option("#pattern-A", NAME)
    traces(page, "nusselt")
    legend = page.locator("#legend .name").all_text_contents()
    assert NAME in legend and f"A: {NAME}, wavelength 9 mm" in legend
    assert page.evaluate("[window.ran, document.images.length]") == [None, 0]


def test_on_a_phone_a_swipe_over_a_chart_scrolls_and_nothing_is_cut_off(page):
    window, touch = page.viewport_size, page.context.new_cdp_session(page)
    touch.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    # The ratio is drawn while the window is wide, and is hidden while it shrinks.
    for is_compared in (True, False):
        page.set_checked("#compare", is_compared)
        traces(page, "nusselt")
    page.set_viewport_size({"width": 360, "height": 700})
    traces(page, "nusselt")
    page.check("#compare")
    page.wait_for_function(
        """() => [...document.querySelectorAll("html, #numbers, #coefficients")]
            .every(part => part.scrollWidth <= part.clientWidth)"""
    )
    traces(page, "nusselt")
    page.evaluate("document.getElementById('nusselt').scrollIntoView({block: 'center'})")
    before = page.evaluate("scrollY")
    for kind, y in [("touchStart", 480), ("touchMove", 440), ("touchMove", 340), ("touchEnd", 0)]:
        points = [{"x": 200, "y": y}] if y else []
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    page.wait_for_function("before => scrollY > before + 50", arg=before)
    touch.detach()
    page.set_viewport_size(window)


def test_the_address_and_a_saved_copy_show_a_colleague_the_same_view(page, tmp_path):
    page.check("#compare")
    enter(
        page,
        draw=True,
        pattern_B=NAME,
        angle=48,
        flat_share=0.3,
        re_to=9000,
        measured="Re\tNu\t</textarea>\n900\t40",
    )
    with page.expect_download() as download:
        page.click("#save")
    download.value.save_as(tmp_path / "copy.html")
    sent = traces(page, "nusselt"), page.inner_text("main")
    for address in (page.url, (tmp_path / "copy.html").as_uri()):
        page.goto("about:blank")
        page.goto(address)
        assert (traces(page, "nusselt"), page.inner_text("main")) == sent
    page.goto(page.url + "#pattern-A=hers")
    page.wait_for_selector("#fault >> text=“hers”, which this page does not have")


def test_nothing_is_wider_than_the_paper(page, lost_in_print):
    page.check("#compare")
    enter(page, draw=True, measured="Re,Nu\n1500,70")
    traces(page, "ratio")
    assert lost_in_print(page) == []


def test_a_page_is_not_overwritten(tmp_path):
    (tmp_path / "page.html").write_text("mine")
    assert main(["explore", "--html", str(tmp_path / "page.html")]) == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
