import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from platecal import InputError, rate, rate_many
from platecal.correlations.base import Correlation

QUICK = settings(max_examples=40, deadline=None, derandomize=True)


class Banded(Correlation):
    name, source = "banded", "a test"

    def nusselt(self, re, pr, channel):
        return 0.3 * re**0.65 * pr**0.33

    def friction(self, re, channel):
        return 8 * re**-0.2

    def warnings(self, re, pr, channel):
        return [f"width {channel.width}"]

    def nusselt_band(self, re, pr, channel):
        return 0.8 * self.nusselt(re, pr, channel), 1.25 * self.nusselt(re, pr, channel)

    def friction_band(self, re, channel):
        return 0.9 * self.friction(re, channel), 1.1 * self.friction(re, channel)


@pytest.mark.parametrize(
    ("name", "overall", "sides", "meets"),
    [
        (
            "acid-cooler",
            (115.0, 724.5, 561.7, 2.539e6, 2.619e6, 38.05, 0.938),
            ((1494, 1747, 31.5, 6.52e3), (98.7, 1307, 24.4, 79.6e3)),
            False,
        ),
        (
            "water-water",
            (110.0, 9889, 6617, 13.95e6, 11.71e6, 22.99, 1.43),
            ((13372, 32600, 41.2, 281.1e3), (8886, 27650, 45.8, 301.4e3)),
            True,
        ),
    ],
)
def test_published_duties(example, name, overall, sides, meets):
    r = rate(example(name))
    found = (r.area, r.U_clean, r.U_fouled, r.duty, r.required_duty, r.lmtd, r.margin)
    assert found == pytest.approx(overall, rel=2e-3)
    for side, expected in zip((r.hot, r.cold), sides, strict=True):
        assert (side.Re, side.h, side.outlet - 273.15, side.dp) == pytest.approx(expected, rel=2e-3)
    assert r.meets_duty is meets


def test_equal_capacity_rates(plain):
    r = rate(plain.changed({"hot.flow": 2.0, "cold.flow": 2.0}))
    assert r.effectiveness == pytest.approx(r.ntu / (1 + r.ntu), rel=1e-12)


def test_end_differences_equal_but_for_rounding(plain):
    ends = {"hot.inlet": 80.1, "hot.outlet": 50.1, "cold.inlet": 20.1, "cold.outlet": 50.1}
    r = rate(plain.changed({k: f"{v} °C" for k, v in ends.items()} | {"cold.flow": None}))
    assert r.lmtd == pytest.approx(30, rel=1e-12)
    assert r.cold.flow == pytest.approx(r.hot.flow)


@pytest.mark.parametrize("inlet", ["0 °C", "32 degF"])
def test_water_entering_at_its_freezing_point(plain, inlet):
    r = rate(plain.changed({"cold.fluid": "water", "cold.inlet": inlet}))
    assert r.duty == pytest.approx(2.4 * 4195 * (r.cold.outlet - 273.15), rel=2e-3)
    assert r.single_phase


@pytest.mark.parametrize("more", [{}, {"cold.fluid": "water"}, {"end_effects": True}])
def test_equal_inlets_give_no_duty(plain, more):
    r = rate(plain.changed({"hot.inlet": "68 degF", "cold.inlet": "20 degC"} | more))
    assert r.duty == 0
    assert r.hot.outlet == r.hot.inlet
    assert 0 < r.effectiveness < 1


@pytest.mark.parametrize("passes", [3, 4])
def test_equal_passes_are_counterflow(plain, passes):
    r = rate(plain.changed({"plates": 25, "passes": {"hot": passes, "cold": passes}}))
    ratio = 2.2 / 2.4
    decay = math.exp(-r.ntu * (1 - ratio))
    assert r.effectiveness == pytest.approx((1 - decay) / (1 - ratio * decay))
    assert r.hot.velocity == pytest.approx(2.2 / 992.2 / (12 / passes * 0.003 * 0.2))
    head = 992.2 * r.hot.velocity**2 / 2
    diameter = plain.exchanger.plate.hydraulic_diameter
    assert r.hot.dp_channel == pytest.approx(r.hot.f_darcy * passes * 0.65 / diameter * head)


def test_three_plates_are_one_wall_with_or_without_end_effects(plain):
    three = plain.changed({"plates": 3, "hot.flow": 0.1, "cold.flow": 0.1})
    for duty in (three, three.changed({"end_effects": True})):
        r = rate(duty)
        assert r.area == pytest.approx(plain.exchanger.plate.enlargement * 0.2 * 0.6)
        assert r.effectiveness == pytest.approx(r.ntu / (1 + r.ntu), rel=1e-9)


def test_the_hot_side_has_the_odd_channel(plain):
    r = rate(plain.changed({"plates": 6}))
    assert r.hot.velocity == pytest.approx(2.2 / 992.2 / (3 * 0.003 * 0.2))
    assert r.cold.velocity == pytest.approx(2.4 / 995.9 / (2 * 0.003 * 0.2))


def test_the_lmtd_correction_of_parallel_flow(plain):
    r = rate(plain.changed({"arrangement": "parallel", "hot.outlet": "38 degC"}))
    last = 38 - (20 + 12 * 2.2 / 2.4)
    assert r.lmtd * r.lmtd_correction == pytest.approx((30 - last) / math.log(30 / last))


def test_a_target_that_the_arrangement_cannot_reach(plain):
    r = rate(plain.changed({"arrangement": "parallel", "hot.outlet": "30 degC"}))
    assert (r.margin, r.meets_duty) == (0, False)
    assert any("no area reaches" in text for text in r.warnings)


def test_a_flat_laminar_pack(plain):
    plate = {"pattern": "flat", "depth": 0.003, "thickness": 0.001, "material": "titanium"}
    values = {"plate": plate, "correlation": None, "hot.flow": 0.1, "cold.flow": 0.1}
    r = rate(plain.changed(values))
    # The developed Nu and Lévêque's for the entrance add as cubes.
    graetz = r.hot.Re * r.hot.Pr * 0.006 / plain.exchanger.length
    nusselt = (8.235**3 + 1.849**3 * graetz) ** (1 / 3)
    assert (r.hot.Nu, r.hot.f_darcy * r.hot.Re) == pytest.approx((nusselt, 96), rel=1e-3)
    assert r.hot.wall_shear == pytest.approx(6 * 0.653e-3 * r.hot.velocity / 0.003)
    assert r.area_density == pytest.approx(250)


def test_mixed_plates_take_the_mean_angle(plain):
    mixed = rate(plain.changed({"second_angle": "30 deg"}))
    assert mixed.duty == pytest.approx(rate(plain.changed({"angle": 45})).duty)


def test_static_head_follows_the_direction(plain):
    r = rate(plain.changed({"hot_enters": "top"}))
    heads = (-992.2 * 9.80665 * 0.65, 995.9 * 9.80665 * 0.65)
    assert (r.hot.dp_elevation, r.cold.dp_elevation) == pytest.approx(heads)
    assert rate(plain.changed({"passes.hot": 2})).hot.dp_elevation == 0


def test_a_correlation_with_no_friction_law_can_be_paired(plain):
    alone = rate(plain, correlation="okada")
    assert alone.to_dict()["hot"]["dp"] is None
    paired = rate(plain.changed({"friction_correlation": "martin"}), correlation="okada")
    assert (paired.duty, paired.hot.dp) == (alone.duty, rate(plain).hot.dp)


def test_bands_come_from_the_correlation(plain):
    r = rate(plain.changed({"cold.flow": 2.2}), correlation=Banded())
    films = 1 / r.hot.h + 1 / r.cold.h
    for factor, heat in zip((0.8, 1.25), r.duty_band, strict=True):
        ntu = r.area / (1 / r.U_fouled - films + films / factor) / 8800
        assert heat == pytest.approx(8800 * 30 * ntu / (1 + ntu))
    assert r.hot.outlet_band[0] < r.hot.outlet < r.hot.outlet_band[1]
    assert r.hot.dp_band[1] == pytest.approx(1.1 * r.hot.dp_channel + r.hot.dp_port)
    assert "width 0.2" in r.warnings


@pytest.mark.parametrize(
    ("values", "warning"),
    [
        ({"angle": "0.79 deg"}, "looks like radians"),
        ({"port_diameter": "20 mm"}, "maldistribution"),
        ({"gasket": "SBR", "hot.inlet": "85 degC"}, "80.0 °C limit of SBR"),
        ({"hot.max_pressure_drop": "1 kPa"}, "exceeds its limit"),
        ({"hot.flow": 0.05}, "hot side: martin: Re"),
        ({"hot.outlet": "38 degC", "cold.outlet": "31.3 degC"}, "the larger is used"),
    ],
)
def test_warnings(plain, values, warning):
    assert rate(plain).warnings == []
    assert any(warning in text for text in rate(plain.changed(values)).warnings)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"hot.outlet": "15 degC"}, "beyond cold.inlet"),
        ({"cold.outlet": "55 degC"}, "beyond hot.inlet"),
        ({"hot.outlet": "55 degC"}, "must be below hot.inlet"),
        (
            {"hot.outlet": "25 degC", "cold.flow": 1},
            "cold stream has been heated to hot.inlet; raise cold.flow",
        ),
        ({"hot.outlet": "38 degC", "cold.outlet": "40 degC"}, "heat balance"),
        ({"hot.inlet": "10 degC"}, "swap"),
        ({"hot.flow": 0}, "above zero"),
        ({"cold.flow": "-1 m3/h"}, "above zero"),
        ({"cold.flow": None}, "cold.flow is missing"),
        ({"passes.hot": 3}, "cannot be shared.*19 or 24 plates"),
        ({"passes.hot": 9}, "1 to 8"),
        ({"plates": 2}, "plates is 2"),
        ({"plates": None}, "use `size`"),
        ({"angle": 120}, "between 0 and 90"),
        ({"enlargement": 0.9}, "at least 1"),
        ({"hot.flow": 1e200}, "no finite"),
    ],
)
def test_refusals(plain, values, cause):
    with pytest.raises(InputError, match=cause):
        rate(plain.changed(values))


@QUICK
@given(
    flows=st.tuples(st.floats(0.02, 30), st.floats(0.02, 30)),
    passes=st.tuples(st.integers(1, 8), st.integers(1, 8)),
    arrangement=st.sampled_from(["counter", "parallel"]),
    extra=st.sampled_from([{}, {"end_effects": True}, {"hot.fluid": "water", "segments": 4}]),
)
def test_heat_balances_and_effectiveness_is_a_fraction(plain, flows, passes, arrangement, extra):
    values = {"hot.flow": flows[0], "cold.flow": flows[1], "arrangement": arrangement}
    values |= {"passes.hot": passes[0], "passes.cold": passes[1]}
    r = rate(plain.changed(values | extra | {"plates": 2 * math.lcm(*passes) + 1}))
    cp = 4181 if "hot.fluid" in extra else 4000
    assert flows[0] * cp * (r.hot.inlet - r.hot.outlet) == pytest.approx(r.duty, rel=5e-4)
    assert flows[1] * 4000 * (r.cold.outlet - r.cold.inlet) == pytest.approx(r.duty)
    assert 0 <= r.effectiveness <= min(1, r.ntu)
    assert r.hot.outlet > r.cold.inlet - 1e-6 and r.cold.outlet < r.hot.inlet + 1e-6


@QUICK
@given(flow=st.floats(0.2, 9), inlet=st.floats(30, 90), width=st.floats(0.1, 0.9))
def test_the_units_typed_do_not_matter(plain, flow, inlet, width):
    si = {"hot.flow": flow, "cold.flow": flow, "hot.inlet": inlet + 273.15, "width": width}
    typed = {
        "hot.flow": f"{flow * 3600 / 0.45359237:.14e} lb/h",
        "cold.flow": f"{flow / 995.9 * 3600:.14e} m3/h",
        "hot.inlet": f"{inlet * 1.8 + 32:.14e} °F",
        "width": f"{width / 0.0254:.14e} in",
    }
    first, second = rate(plain.changed(si)), rate(plain.changed(typed))
    assert (second.duty, second.cold.dp) == pytest.approx((first.duty, first.cold.dp), rel=1e-9)


@pytest.mark.parametrize(
    "extra",
    [{}, {"passes.cold": 2}, {"end_effects": True}, {"hot.fluid": "Therminol 66"}],
)
def test_arrays_give_what_single_ratings_give(plain, extra):
    duty = plain.changed(extra | {"hot.outlet": "44 degC"})
    flows, depths, counts = np.array([[0.5], [9.0]]), [0.002, 0.003, 0.004], [9, 21, 41]
    many = rate_many(duty, {"hot.flow": flows, "depth": depths, "plates": counts})
    assert many.duty.shape == many.area.shape == (2, 3)
    for i, j in np.ndindex(2, 3):
        one = rate(duty.changed({"hot.flow": flows[i, 0], "depth": depths[j], "plates": counts[j]}))
        found = (many.duty[i, j], many.cold.dp[i, j], many.margin[i, j])
        assert found == pytest.approx((one.duty, one.cold.dp, one.margin), rel=1e-6)


@pytest.mark.parametrize(
    "values",
    [
        {"hot.flow": [1, -1]},
        {"hot.flow": [1, np.nan]},
        {"plates": [5.5]},
        {"angle": [30, 95]},
        {"hot.flow": [1, 2], "cold.flow": [1, 2, 3]},
        {"material": [1]},
    ],
)
def test_arrays_are_checked(plain, values):
    with pytest.raises(InputError):
        rate_many(plain, values)


def test_the_result_shows_the_geometry_and_properties_used(example):
    rating = rate(example("acid-cooler"))
    assert rating.Dh == pytest.approx(2 * 3.412e-3 / 1.2877)
    assert rating.enlargement == pytest.approx(1.2877)
    assert rating.over_surface == pytest.approx(0.2934, rel=0.02)  # Pérez Sánchez et al. (2019)
    hot = rating.to_dict()["hot"]
    shown = [hot[key] for key in ("density", "cp", "viscosity", "conductivity")]
    assert shown == pytest.approx([1010.95, 2182.81, 0.7471e-3, 0.1538])
