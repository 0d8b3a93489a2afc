import json
from html import unescape

import numpy as np
import pytest

from platecal import Duty, InputError, datasheet_html, design, load_duty, rate, size, sweep
from platecal.cli.main import main
from platecal.exchangers.frame.keys import Frame
from platecal.report.datasheet import verdict

LIQUID = {"density": 1000, "cp": 4000, "viscosity": 1e-3, "conductivity": 0.6}
SECTIONS = {
    "regeneration": {
        "area": 16,
        "cold": {"from": "raw", "to": "warm"},
        "hot": {"from": "held", "to": "cooled"},
    },
    "heating": {"area": 4, "cold": {"from": "warm", "to": "hot"}, "hot": "hot water"},
    "holding": {"hold": "HTST", "from": "hot", "to": "held"},
    "cooling": {"area": 4, "hot": "cooled", "cold": "ice water"},
}
STREAMS = {
    name: {"fluid": LIQUID, "flow": 1, "inlet": inlet}
    for name, inlet in (("raw", 280), ("hot water", 355), ("ice water", 274))
}
GIVEN_U = Frame(exchanger={"U": 1000}, streams=STREAMS, sections=SECTIONS)


@pytest.fixture(scope="module")
def pasteuriser(example):
    return rate(example("pasteuriser"))


def test_balanced_sections_match_the_closed_form():
    # Each effectiveness is NTU / (1 + NTU): 0.8, 0.5 and 0.5.
    top = (0.5 * 355 + 0.5 * 0.2 * 280) / (1 - 0.5 * 0.8)
    cooled = top - 0.8 * (top - 280)
    r = rate(GIVEN_U)
    expected = [280 + 0.8 * (top - 280), top, top, cooled, (cooled + 274) / 2]
    assert [each.outlet for each in r.path] == pytest.approx(expected, abs=1e-6)
    assert r.regeneration_efficiency == pytest.approx(0.8)
    assert r.heating_duty == pytest.approx(4000 * 0.2 * (top - 280))
    assert verdict(r)[1] is False and "not pasteurise" in verdict(r)[0]


def test_the_example_closes_its_heat_balance(pasteuriser):
    def gained(name, flow, outlet):
        stream = pasteuriser.inputs.streams[name]
        path = np.linspace(stream.inlet, outlet, 9)
        cp = [stream.fluid.properties(each, stream.pressure).cp for each in path]
        return flow * np.trapezoid(cp, path)

    leaving = [pasteuriser.path[-1], *pasteuriser.utilities]
    total = sum(gained(each.stream, each.flow, each.outlet) for each in leaving)
    assert abs(total) < 1e-3 * pasteuriser.heating_duty
    assert verdict(pasteuriser)[1] and pasteuriser.pasteurisation.reaches_hold


def test_each_section_equals_that_pack_rated_alone(pasteuriser):
    frame, legs, last = pasteuriser.inputs, {}, {}
    for each in (*pasteuriser.path, *pasteuriser.utilities):
        source = frame.streams[each.stream]
        inlet, last[each.stream] = last.get(each.stream, source.inlet), each.outlet
        legs[each.section, each.side] = {"fluid": source.fluid, "flow": each.flow, "inlet": inlet}
        legs[each.section, each.side] |= {
            "fouling": source.fouling,
            "pressure": each.inlet_pressure,
        }
    for name, pack in frame.packs.items():
        alone = rate(Duty(exchanger=pack.exchanger, hot=legs[name, "hot"], cold=legs[name, "cold"]))
        found = pasteuriser.sections[name]
        assert (found.duty, found.hot.dp) == pytest.approx((alone.duty, alone.hot.dp), rel=1e-4)


def test_a_pasteurised_side_below_the_raw_side_is_warned_of(pasteuriser):
    assert pasteuriser.pasteurised_overpressure > 0
    constants = {f"{name}.fluid": LIQUID for name in pasteuriser.inputs.streams}
    r = rate(pasteuriser.inputs.changed(constants | {"heating.cold.pressure": None}))
    regeneration, heating = r.sections["regeneration"], r.sections["heating"]
    lost = regeneration.cold.dp + heating.cold.dp + r.pasteurisation.tube_dp + regeneration.hot.dp
    assert r.pasteurised_overpressure == pytest.approx(-lost)
    assert r.notices[0].code == "raw-side-higher" and "booster" in r.notices[0]
    assert verdict(r)[1] is False and "raw side" in verdict(r)[0]


def test_sections_are_sized_together():
    targets = {"regeneration.efficiency": "90 %", "heating.cold.outlet": 350}
    r = size(GIVEN_U.changed(targets | {"cooling.hot.outlet": 278, "area": None}))
    # The product is at 343 K after regeneration, and returns at 287 K.
    areas = [4 * 9, 4 * 7 / 5, 4 * 9 / 4]
    assert [each.area for each in r.sections.values()] == pytest.approx(areas, rel=1e-3)
    assert r.meets_duty and verdict(r)[1] is None and "could not be made" in verdict(r)[0]


def test_no_sized_section_can_lose_plates(pasteuriser):
    constants = {f"{name}.fluid": LIQUID for name in pasteuriser.inputs.streams}
    r = size(pasteuriser.inputs.changed(constants | {"end_effects": False}))
    assert r.meets_duty
    for name, step in (("regeneration", 10), ("heating", 1), ("cooling", 1)):
        fewer = r.inputs.changed({f"{name}.plates": r.sections[name].plates - step})
        assert rate(fewer).meets_duty is False


def test_a_utility_holds_its_target():
    controlled = GIVEN_U.changed({"heating.cold.outlet": 346, "hot water.flow": None})
    r = rate(controlled)
    assert r.path[1].outlet == pytest.approx(346, abs=1e-3)
    again = rate(GIVEN_U.changed({"hot water.flow": r.utilities[0].flow}))
    assert again.path[-1].outlet == pytest.approx(r.path[-1].outlet, abs=1e-3)
    steam = {"fluid": "steam", "quality": 1, "pressure": 2e5}
    heated = rate(controlled.changed({"streams.hot water": steam}))
    assert heated.utilities[0].flow == pytest.approx(4000 * 0.2 * 66 / 2201.6e3, rel=1e-3)


def test_a_sweep_varies_a_stream_and_a_section():
    rows = sweep(GIVEN_U, {"regeneration.area": ["4 m2", "36 m2"], "raw.inlet": ["5 degC"]}).rows
    assert [row["regeneration_efficiency"] for row in rows] == pytest.approx([0.5, 0.9])
    assert rows[0]["regeneration.area [m2]"] == 4 and rows[0]["raw.inlet [K]"] == 278.15


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"regeneration.cold.from": "out", "cooling.hot.to": "out"}, "loop.*no inlet.*Cut it"),
        ({"heating.cold.from": "wram"}, "no stream `wram`.*warm"),
        ({"cooling.cold.from": "hot water"}, "already goes into"),
        ({"heating.cold.to": "raw"}, "two streams are called"),
        ({"raw.flow": None}, "give its `flow`"),
        ({"raw.outlet": 300}, "section that it is for"),
        ({"hot water.inlet": 275}, "swap its `hot` and `cold`"),
        ({"regeneration.efficiency": 90}, "below 100 %"),
        ({"cooling.area": None}, "section `cooling`.*missing"),
        ({"flow": 2}, "start it with one of raw"),
    ],
)
def test_a_frame_that_does_not_join_is_refused_with_the_cure(changes, message):
    with pytest.raises(InputError, match=message):
        rate(GIVEN_U.changed(changes))


def test_other_commands_say_that_they_take_one_exchanger():
    with pytest.raises(InputError, match="is for `rate`, `size` and `sweep`"):
        design(GIVEN_U)


def test_a_fault_in_the_shared_exchanger_is_reported_once_at_its_line(tmp_path):
    file = tmp_path / "frame.yaml"
    main(["init", "pasteuriser", str(file)])
    file.write_text(file.read_text().replace("width: 250 mm", "width: 250"))
    with pytest.raises(InputError, match=r"^[^\n]*line 7: exchanger.width[^\n]*$"):
        load_duty(file)


def test_the_page_and_the_json_hold_every_section():
    cooling = {"sections": {"<b>" if k == "cooling" else k: v for k, v in SECTIONS.items()}}
    r = rate(Frame(exchanger={"U": 1000}, streams=STREAMS, **cooling))
    page = datasheet_html(r, units="us")
    assert "<b>" not in page and "The datasheet of <b>" in unescape(page)
    data = json.loads(json.dumps(r.to_dict()))
    assert data["sections"]["heating"]["duty"] == r.heating_duty and len(data["path"]) == 5
    assert len(r.to_frame()) == 3 and "regeneration" in r._repr_html_()
