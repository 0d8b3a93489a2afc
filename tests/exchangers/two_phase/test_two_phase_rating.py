import math

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from ht import Nu_plate_Martin

from platecal import Duty, InputError, compare_duty, example_duty, rate, rate_many, size, sweep
from platecal.analysis.rate import evaluate

PLATE = {"pattern": "chevron", "angle": 60, "depth": 2e-3, "enlargement": 1.18}
PLATE |= {"thickness": 0.4e-3, "conductivity": 16.0}
PACK = {"plate": PLATE, "plates": 21, "width": 0.11, "length": 0.47, "correlation": "martin"}
STEAM = {"fluid": "steam", "quality": 1, "pressure": 3e5}
LIQUID = {"density": 1000, "cp": 4000, "viscosity": 1e-3, "conductivity": 0.6}
HEATER = {
    "plate": {"pattern": "chevron", "angle": 60, "depth": 3e-3, "wavelength": 9e-3}
    | {"thickness": 0.6e-3, "material": "AISI 316"},
    "plates": 25,
    "width": 0.2,
    "length": 0.6,
    "port_diameter": 0.05,
}


def duty_of(hot, cold, **pack):
    return Duty.model_validate({"exchanger": PACK | pack, "hot": hot, "cold": cold})


def water(flow, inlet):
    return {"fluid": "water", "flow": flow, "inlet": inlet, "pressure": 6e5}


def r134a(flow, pressure, **keys):
    return {"fluid": "R134a", "flow": flow, "pressure": pressure} | keys


def enthalpy(fluid, pressure, **state):
    ((key, value),) = state.items()
    return PropsSI("H", "P", pressure, key, value, fluid)


def assert_both_balances_close(rating):
    for given, result in ((rating.inputs.hot, rating.hot), (rating.inputs.cold, rating.cold)):
        fluid = given.fluid.name.replace("steam", "water")
        leaving = result.phase_change.outlet_pressure if result.phase_change else given.pressure
        inlet, outlet = (
            enthalpy(fluid, pressure, **({"T": at} if quality is None else {"Q": quality}))
            for pressure, at, quality in (
                (given.pressure, result.inlet, given.quality),
                (leaving, result.outlet, result.outlet_quality),
            )
        )
        assert result.flow * abs(outlet - inlet) == pytest.approx(rating.duty, 1e-3)


def assert_bands_hold_their_values(rating):
    assert rating.duty_band is not None
    for result in (rating, rating.hot, rating.cold):
        for name, band in vars(result).items():
            if name.endswith("_band") and band is not None:
                assert band[0] <= getattr(result, name.removesuffix("_band")) <= band[1], name


def heater(**changes):
    hot = {"fluid": "steam", "flow": 0.2, "inlet": 408.15, "pressure": 3e5}
    return duty_of(hot, water(2, 293.15) | {"outlet": 343.15}, **HEATER).changed(changes)


@pytest.mark.parametrize(
    "exchanger",
    [
        {"U": 2000, "area": 3},
        {"U": 2000, "area": 20, "arrangement": "parallel"},
        HEATER | {"U": 2000},
        HEATER | {"U": 2000, "passes": {"hot": 1, "cold": 2}},
    ],
)
@pytest.mark.parametrize("flow", [1.0, None])
def test_condensing_at_constant_u_is_one_less_exp_ntu(exchanger, flow):
    cold = {"fluid": LIQUID, "flow": 2, "inlet": 293.15}
    rating = rate(Duty(exchanger=exchanger, hot=STEAM | {"flow": flow}, cold=cold))
    span = PropsSI("T", "P", 3e5, "Q", 1, "water") - 293.15
    effectiveness = 1 - math.exp(-2000 * rating.area / 8000)
    tolerance = 5e-4
    assert rating.duty == pytest.approx(effectiveness * 8000 * span, tolerance)
    assert rating.effectiveness == pytest.approx(effectiveness, tolerance)


def test_both_sides_changing_phase_at_constant_u():
    hot, cold = STEAM | {"flow": 1}, {"fluid": "ammonia", "quality": 0, "pressure": 30e5, "flow": 1}
    rating = rate(Duty(exchanger={"U": 1500, "area": 2}, hot=hot, cold=cold))
    span = PropsSI("T", "P", 3e5, "Q", 1, "water") - PropsSI("T", "P", 30e5, "Q", 0, "ammonia")
    assert rating.duty == pytest.approx(3000 * span, 1e-5)
    assert [(zone.hot, zone.cold) for zone in rating.zones] == [("two-phase", "two-phase")]


def test_a_steam_heater_uses_the_steam_that_its_target_needs():
    for rating in (rate(heater()), rate(heater(**{"hot.flow": None}))):
        assert rating.duty == pytest.approx(418e3, 2e-3)
        per_kg = enthalpy("water", 3e5, T=408.15) - enthalpy("water", 3e5, Q=0)
        assert rating.hot.flow == pytest.approx(418e3 / per_kg, 5e-3)
        assert rating.hot.outlet_quality == 0 and rating.controlled and rating.meets_duty
        assert_both_balances_close(rating)


@pytest.mark.parametrize(("plates", "segments"), [(17, None), (15, 80)])
def test_the_coldest_wall_of_a_steam_heater_is_under_its_saturated_condensate(plates, segments):
    plain = {"plates": plates, "segments": segments, "wall_viscosity": False}
    rating = evaluate(example_duty("steam-heater").changed(plain), ())
    channels, pressure = (plates - 1) // 2 * 0.003 * 0.2, rating.hot.phase_change.outlet_pressure
    steam = PropsSI("T", "P", pressure, "Q", 0, "water")

    def resistance(flow, *state):
        mu, k, pr = PropsSI(["V", "L", "Prandtl"], *state, "water")
        return rating.Dh / k / Nu_plate_Martin(flow / channels * rating.Dh / mu, pr, 60, "VDI")

    # The condensate flows alone, and faces the water at its inlet through the clean plate.
    # A liquid's properties are those of its inlet isobar.
    film = resistance(rating.hot.flow, "P", 3e5, "Q", 0)
    share = film / (film + 0.6e-3 / 16.2 + resistance(2, "P", 4e5, "T", 293.15))
    assert rating.hot.wall_temperature == pytest.approx(steam - share * (steam - 293.15), abs=0.1)
    assert [zone.hot for zone in rating.zones if zone.hot != "vapour"] == ["two-phase"]


def test_a_trace_of_subcooling_does_not_move_the_wall():
    heaters = (example_duty("steam-heater").changed({"hot.subcooling": k}) for k in (None, 0.5, 2))
    walls = [evaluate(each, ()).hot.wall_temperature for each in heaters]
    assert walls == pytest.approx([walls[0]] * 3, abs=1.5)


def test_a_heater_short_of_steam_or_of_area_says_so(codes):
    rating = rate(heater(**{"hot.flow": 0.18}))
    assert rating.hot.flow == 0.18 and rating.hot.phase_change.subcooling > 30
    assert "steam-supply" in codes(rating)
    rating = rate(heater(plates=5, angle=30))
    assert not rating.meets_duty and rating.margin < 1 and rating.hot.flow < 0.19
    assert rating.hot.outlet_quality == 0


def test_an_oversized_evaporator_takes_its_vapour_to_the_hot_inlet():
    rating = rate(duty_of(water(0.1, 368.15), r134a(0.07, 9.6e5, inlet=303.15), plates=80))
    leaving = rating.cold.phase_change.outlet_pressure
    most = 0.07 * (enthalpy("R134a", leaving, T=368.15) - enthalpy("R134a", 9.6e5, T=303.15))
    assert rating.duty == pytest.approx(most, 1e-3)
    assert [zone.cold for zone in rating.zones] == ["vapour", "two-phase", "liquid"]
    assert sum(zone.area for zone in rating.zones) == pytest.approx(rating.area)


def test_a_pinch_at_the_bubble_point_is_found(codes):
    cold = r134a(0.1, 20e5, inlet=290.0, two_phase_friction="none")
    rating = rate(duty_of(water(0.05, 360.0), cold, plates=200, U=500))
    bubble = PropsSI("T", "P", 20e5, "Q", 0, "R134a")
    preheat = enthalpy("R134a", 20e5, Q=0) - enthalpy("R134a", 20e5, T=290.0)
    above = enthalpy("water", 6e5, T=360.0) - enthalpy("water", 6e5, T=bubble)
    assert rating.duty == pytest.approx(0.1 * preheat + 0.05 * above, 5e-3)
    assert rating.pinch.location == "cold bubble point"
    assert "pinch" in codes(rating)


def test_the_pressure_drop_has_its_four_parts_and_moves_the_saturation():
    rating = rate(duty_of(water(0.5, 288), r134a(0.1, 3.5e5, quality=0.2), port_diameter=0.02))
    cold, change = rating.cold, rating.cold.phase_change

    def volume(pressure, quality):
        return 1 / PropsSI("D", "P", pressure, "Q", quality, "R134a")

    first, last = volume(3.5e5, 0.2), volume(change.outlet_pressure, cold.outlet_quality)
    assert change.dp_acceleration == pytest.approx((0.1 / 2.2e-3) ** 2 * (last - first), 0.03)
    assert 9.81 * 0.49 / last < change.dp_gravity < 9.81 * 0.49 / first
    assert cold.dp_port == pytest.approx(0.35 * (0.1 / math.pi / 1e-4) ** 2 * (first + last), 0.02)
    parts = change.dp_friction + change.dp_acceleration + change.dp_gravity + cold.dp_port
    assert cold.dp == pytest.approx(parts) == pytest.approx(3.5e5 - change.outlet_pressure)
    assert cold.outlet == pytest.approx(
        PropsSI("T", "P", 3.5e5 - cold.dp, "Q", 0, "R134a"), abs=0.01
    )


def test_a_blend_glides_and_its_flow_follows_the_superheat():
    rating = rate(example_duty("evaporator").changed({"cold.flow": None, "hot.inlet": 283.15}))
    change = rating.cold.phase_change
    dew = PropsSI("T", "P", change.outlet_pressure, "Q", 1, "R407C")
    assert rating.cold.outlet == pytest.approx(dew + 5, abs=0.02) and dew > rating.cold.inlet + 3
    assert_both_balances_close(rating)


@pytest.mark.parametrize(
    ("plate", "pack", "steam", "cold", "expected"),
    [
        (
            {"wavelength": 6.5e-3, "thickness": 0.3e-3},
            {"plates": 112, "length": 0.53, "port_diameter": 0.025},
            1.7e5,
            r134a(0.07, 9.5e5, quality=0),
            17.28e3,
        ),
        (
            {"wavelength": 7e-3, "thickness": 0.4e-3},
            {"plates": 100, "length": 0.48, "port_diameter": 0.03},
            1.8e5,
            r134a(0.08, 9e5, inlet=288.15),
            22.51e3,
        ),
    ],
)
def test_steam_takes_r134a_to_its_own_temperature_in_an_oversized_pack(
    plate, pack, steam, cold, expected
):
    plate = plate | {"pattern": "chevron", "angle": 60, "depth": 2e-3, "material": "AISI 316"}
    exchanger = pack | {"plate": plate, "width": 0.12}
    rating = rate(Duty(exchanger=exchanger, hot=STEAM | {"pressure": steam}, cold=cold))
    assert rating.duty == pytest.approx(expected, 1e-3)
    assert rating.cold.outlet == pytest.approx(rating.hot.inlet, abs=0.1)
    assert_bands_hold_their_values(rating)


def test_an_oversized_condenser_pinches_at_its_dew_point():
    hot = {"fluid": "ammonia", "inlet": 323.5, "pressure": 18e5, "outlet_quality": 0}
    rating = rate(duty_of(hot, water(0.022, 308.6), plates=61))
    dew = PropsSI("T", "P", 18e5, "Q", 1, "ammonia")
    below = 0.022 * (enthalpy("water", 6e5, T=dew) - enthalpy("water", 6e5, T=308.6))
    bubble_h, dew_h = (enthalpy("ammonia", 18e5, Q=quality) for quality in (0, 1))
    whole = (enthalpy("ammonia", 18e5, T=323.5) - bubble_h) / (dew_h - bubble_h)
    assert rating.duty == pytest.approx(below * whole, 5e-3)
    assert_bands_hold_their_values(rating)


@pytest.mark.parametrize("seed", range(12))
def test_seeded_duties_close_both_balances_and_their_bands_hold_them(seed):
    rng = np.random.default_rng(seed)
    fluid = ("R134a", "R410A", "propane", "ammonia")[seed % 4]
    saturation, difference = rng.uniform(295, 320), rng.uniform(8, 18)
    plates = 12 * int(rng.integers(1, 8)) + 1
    load = 60 * plates * difference / 10 ** rng.uniform(0, 1.5)
    pressure = PropsSI("P", "T", saturation, "Q", 0, fluid)
    latent = enthalpy(fluid, pressure, Q=1) - enthalpy(fluid, pressure, Q=0)
    changing = {"fluid": fluid, "pressure": pressure, "flow": load / latent}
    flow = load / (4000 * difference) * rng.uniform(0.7, 3)
    hot, cold = [
        (changing | {"inlet": saturation + 20}, water(flow, saturation - difference)),
        (water(flow, saturation + difference), changing | {"quality": 0.2}),
        (STEAM, changing | {"inlet": saturation - 5}),
    ][seed % 3]
    passes = dict(zip(("hot", "cold"), rng.integers(1, 3, 2).tolist(), strict=True))
    correlation = str(rng.choice(["martin", "chevron"]))
    duty = duty_of(hot, cold, plates=plates, passes=passes, correlation=correlation)
    rating = rate(duty.changed({"required_duty": 0.3 * load} if seed % 2 else {}))
    assert_both_balances_close(rating)
    assert_bands_hold_their_values(rating)


def test_a_margin_of_zero_does_not_deny_that_more_plates_would_do(codes):
    few, enough = (rate(example_duty("steam-heater").changed({"plates": n})) for n in (3, 10))
    assert few.margin == 0 and enough.meets_duty
    assert "target-chokes" in codes(few) and "unreachable" not in codes(few)


@pytest.mark.parametrize("flow", [0.3, None])
def test_a_far_too_small_exchanger_still_has_its_margin(flow):
    hot, cold = r134a(flow, 12e5, quality=1), water(1, 293) | {"outlet": 303}
    small, ample = (
        rate(Duty(exchanger={"U": 100, "area": area}, hot=hot, cold=cold)) for area in (0.02, 30)
    )
    assert small.required_area == pytest.approx(ample.required_area, 1e-3)


def test_a_blend_that_cannot_be_condensed_is_not_said_to_choke():
    hot = {"fluid": "R407C", "quality": 1, "pressure": 13.2e5}
    with pytest.raises(InputError, match="however small its flow") as refusal:
        rate(duty_of(hot, water(0.1, 304.2)))
    assert refusal.value.key == "hot.flow"


# TESPy's duties in W, as `benchmarks/two_phase.py tespy` prints them.
@pytest.mark.parametrize(
    ("hot", "cold", "expected"),
    [
        (r134a(0.075, 12e5, inlet=330, two_phase_correlation="akers"), water(0.5, 303), 14244),
        (water(0.5, 288), r134a(0.1, 3.5e5, quality=0.2, two_phase_correlation="cooper"), 10455),
    ],
)
def test_the_duty_matches_tespy(hot, cold, expected):
    held = {"two_phase_friction": "none"}
    streams = (each | held if each["fluid"] == "R134a" else each for each in (hot, cold))
    assert rate(duty_of(*streams, wall_viscosity=False)).duty == pytest.approx(expected, 0.03)


@pytest.mark.parametrize(
    ("hot", "cold", "pack", "key", "span"),
    [
        (water(0.07, 320), r134a(0.05, 9.6e5, inlet=290), {"plates": 5}, "hot.inlet", (311, 325)),
        (
            r134a(0.02, 12e5, inlet=360),
            water(0.19, 308),
            {"plates": 8, "length": 0.12, "correlation": "chevron"},
            "cold.inlet",
            (322, 312),
        ),
    ],
    ids=["boiling", "condensing"],
)
def test_the_duty_of_a_pack_with_end_effects_has_no_step_at_the_onset(hot, cold, pack, key, span):
    duty, ends = duty_of(hot, cold, **pack), list(span)
    ratings = [rate(duty.changed({key: value})) for value in ends]
    assert [each.single_phase for each in ratings] == [True, False]
    for _ in range(10):
        middle = rate(duty.changed({key: (value := sum(ends) / 2)}))
        place = int(not middle.single_phase)
        ends[place], ratings[place] = value, middle
    assert ratings[1].duty == pytest.approx(ratings[0].duty, 2e-3)


@pytest.mark.parametrize("name", ["heat-pump-condenser", "steam-heater"])
def test_size_finds_the_fewest_plates(name):
    duty = example_duty(name)
    sized = size(duty)
    assert sized.meets_duty and sized.meets_pressure_limits and sized.margin >= 1
    fewer = rate(duty.changed({"plates": sized.plates - 1}))
    assert not (fewer.meets_duty and fewer.meets_pressure_limits)
    assert sized.plates_at_low_band >= sized.plates


def test_size_at_a_given_u_matches_the_log_mean():
    cold = {"fluid": LIQUID, "flow": 2, "inlet": 293.15, "outlet": 343.15}
    steam = PropsSI("T", "P", 3e5, "Q", 1, "water")
    area = 8000 / 3000 * math.log((steam - 293.15) / (steam - 343.15))
    # `size` rounds a two-phase area up by 0.1 %.
    sized = size(Duty(exchanger={"U": 3000}, hot=STEAM, cold=cold))
    assert sized.area == pytest.approx(1.001 * area, 3e-4)


def test_arrays_and_sweeps_mix_single_and_two_phase_cases():
    duty, inlets = duty_of(water(0.3, 320), r134a(0.2, 9.6e5, inlet=290)), [305.0, 310.0, 330.0]
    many = rate_many(duty, {"hot.inlet": inlets})
    assert many.single_phase.tolist() == [True, True, False]
    assert np.isnan(many.cold.outlet_quality[0]) and many.cold.outlet_quality[2] > 0
    assert many.duty[2] == rate(duty.changed({"hot.inlet": 330.0})).duty
    rows = sweep(duty, {"hot.inlet": inlets}).rows
    assert [row["duty_W"] for row in rows] == pytest.approx(many.duty.tolist())
    rows = sweep(duty, {"cold.quality": ["0.1", 1.5]}).rows
    assert rows[0]["cold_outlet_quality"] > 0.1 and "from 0" in rows[1]["status"]


def test_compare_takes_two_phase_correlations():
    duty = duty_of(r134a(0.1, 12e5, quality=1), water(0.5, 308))
    film, default, yan = compare_duty(duty, ["nusselt", "longo", "yan"])
    assert film.duty < default.duty < yan.duty < default.duty_band[1]
    assert yan.methods == "martin + yan"
    with pytest.raises(InputError, match="cold stream does not change phase"):
        compare_duty(duty, ["amalfi"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hot.quality": 1.2}, r"quality is 1.2.*from 0 \(liquid\) to 1"),
        ({"hot.quality": 1, "hot.pressure": 230e5}, "critical pressure.*give a temperature"),
        ({"hot.quality": 1, "hot.pressure": 100}, "triple point"),
        ({"hot.quality": 1, "hot.fluid": "milk"}, "not modelled for milk"),
        ({"hot.inlet": "133.5 degC"}, "on the saturation line.*Give `quality`"),
        ({"hot.inlet": None}, "`inlet` is missing.*`quality`"),
        ({"hot.outlet": "133.52 degC", "cold.outlet": None}, "give `outlet_quality`"),
        ({"hot.flow": 0.1}, "out of any exchanger's reach.*raise hot.flow"),
        ({"hot.superheat": 20, "cold.outlet": None}, "would have to gain heat"),
        ({"hot.two_phase_correlation": "amalfi"}, "for the other stream"),
        ({"hot.flow": 3, "cold.outlet": None}, "would choke"),
        ({"cold.pressure": None, "cold.outlet": "105 degC"}, "give its `pressure`"),
        ({"end_effects": True}, "not modelled where a stream changes phase"),
    ],
)
def test_bad_input_gets_its_cure(changes, message):
    with pytest.raises(InputError, match=message):
        rate(heater(**changes))


def test_freezing_on_the_wall_is_refused():
    with pytest.raises(InputError, match=r"would freeze on the wall.*raise cold.pressure"):
        rate(duty_of(water(0.2, 279), r134a(0.1, 1.8e5, quality=0.2)))


def test_a_tube_bank_is_refused():
    with pytest.raises(InputError, match="not in type tube-bank"):
        rate(example_duty("recuperator").changed({"cold.quality": 0.1}))
