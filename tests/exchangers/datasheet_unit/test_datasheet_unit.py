import runpy
from pathlib import Path

import numpy as np
import pytest

from platecal import InputError, rate, size, sweep

BENCHMARK = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks" / "datasheet_unit.py"))
DESIGN_FLOWS = {"hot.flow": "2.4 L/s", "cold.flow": "8 L/s"}


def codes(rating):
    return {each.code for each in rating.notices}


@pytest.fixture(scope="module")
def pack():
    return BENCHMARK["seeded_pack"](np.random.default_rng(5), "martin")


@pytest.fixture(scope="module")
def unit(pack):
    return BENCHMARK["known_by_datasheet"](pack)


def test_a_bare_u_says_that_it_is_held_constant(sample):
    assert "constant-u" in codes(rate(sample("datasheet-unit")))


def test_a_real_datasheet_at_its_point_at_half_flow_and_with_glycol(example):
    duty = example("installed-unit")
    own = rate(duty.changed(DESIGN_FLOWS))
    assert (own.hot.dp, own.cold.dp) == pytest.approx((4440, 46900), rel=1e-6)
    assert own.hot.outlet == pytest.approx(293.15, abs=0.1) and not own.warnings
    assert own.duty_band == pytest.approx((own.duty,) * 2, rel=0.01)
    half = rate(duty)
    assert half.duty == pytest.approx(166e3, rel=0.02)
    assert (half.hot.dp, half.cold.dp) == pytest.approx((1200, 12700), rel=0.12)
    glycol = rate(duty.changed(DESIGN_FLOWS | {"cold.fluid": "ethylene glycol 30%"}))
    assert glycol.duty == pytest.approx(271e3, rel=0.03)


@pytest.mark.parametrize("correlation", ["martin", "kumar"])
def test_half_and_twice_the_flows_follow_the_pack_behind_the_datasheet(correlation):
    random, errors = np.random.default_rng(7), []
    for _ in range(4):
        pack = BENCHMARK["seeded_pack"](random, correlation)
        unit = BENCHMARK["known_by_datasheet"](pack)
        for values in list(BENCHMARK["changes"](pack).values())[:2]:
            found = BENCHMARK["errors"](rate(pack.changed(values)), rate(unit.changed(values)))
            errors.append([error for error, _ in found])
    assert np.all(np.abs(errors).max(axis=0) < [0.03, 0.1, 0.1])


def test_the_band_widens_away_from_the_sheet(unit):
    flow = unit.hot.flow
    rows = sweep(unit, {"hot.flow": [flow, flow / 2, flow / 30]}).rows
    widths = [np.log(row["duty_high_W"] / row["duty_low_W"]) for row in rows]
    assert widths[0] < 1e-6 < widths[1]
    thick = rate(unit.changed({"hot.fluid.viscosity": 0.05}))
    assert thick.duty_band[1] / thick.duty_band[0] > np.exp(widths[1])
    assert "extrapolation" in codes(thick)


def test_other_plate_counts_keep_the_sheets_own(pack, unit):
    plates = pack.exchanger.plates
    true, found = (rate(each.changed({"plates": plates + 20})) for each in (pack, unit))
    assert found.inputs.exchanger.datasheet.plates == plates
    assert (found.area, found.duty) == pytest.approx((true.area, true.duty), rel=0.02)
    sized = size(unit.changed({"required_duty": found.duty}))
    assert (sized.plates, sized.binding_constraint) == (plates + 20, "duty")
    limit = {"required_duty": 1e3, "cold.max_pressure_drop": found.cold.dp * 1.0001}
    assert size(unit.changed(limit)).binding_constraint == "cold pressure drop"


def test_the_area_or_the_count_alone_will_do(pack):
    true = rate(pack)
    by_area, by_count = (BENCHMARK["known_by_datasheet"](pack, [key]) for key in ("area", "plates"))
    assert rate(by_area).duty == pytest.approx(true.duty, rel=1e-6)
    assert rate(by_count).duty == pytest.approx(true.duty, rel=1e-6)
    assert "inferred-area" in codes(rate(by_count))
    sized = size(by_area.changed({"required_duty": true.duty * 0.9999}))
    assert sized.area == pytest.approx(true.area, rel=0.01)
    with pytest.raises(InputError, match="sheet's own count"):
        by_area.changed({"plates": 30})


def test_the_sheets_fouling_and_margin_are_taken_out_of_its_u(unit):
    service = rate(unit).U_fouled
    fouled = rate(unit.changed({"datasheet.hot.fouling": 2e-5}))
    assert 1 / fouled.U_clean == pytest.approx(1 / service - 2e-5, rel=1e-6)
    assert rate(unit.changed({"datasheet.margin": 1.1})).U_clean == pytest.approx(1.1 * service)


def test_passes_on_the_sheet_are_given_back(pack):
    passes = {"hot": 2, "cold": 1}
    two = pack.changed({"plates": 41, "passes": passes, "hot.flow": pack.hot.flow / 2})
    unit = BENCHMARK["known_by_datasheet"](two).changed(
        {"datasheet.passes": passes, "passes": passes}
    )
    assert (rate(unit).duty, rate(unit).hot.dp) == pytest.approx((rate(two).duty, rate(two).hot.dp))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"datasheet.cold.flow": 100}, "does not balance.*leave out one flow"),
        ({"datasheet.hot.outlet": 250}, "must lie between"),
        ({"datasheet.hot.outlet": None, "datasheet.cold.flow": None}, "only one"),
        ({"datasheet.hot.fouling": 1e-2}, "no plate gives its duty"),
        ({"exchanger.area": 5}, "follows from `plates`"),
        ({"datasheet.hot": {"fluid": "steam", "quality": 1}}, "single-phase"),
    ],
)
def test_an_impossible_datasheet_is_refused_with_the_cure(unit, changes, message):
    with pytest.raises(InputError, match=message):
        rate(unit.changed(changes))


def test_a_pressure_drop_in_the_wrong_unit_is_warned_of(unit):
    drop = unit.exchanger.datasheet.hot.dp
    assert "implausible" in codes(rate(unit.changed({"datasheet.hot.dp": drop * 100})))
    assert rate(unit.changed({"datasheet.hot.dp": None})).hot.dp is None
