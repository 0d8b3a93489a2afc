import math

import ht
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from platecal import Duty, InputError, rate, rate_many, size, sweep
from platecal.exchangers.hold_up import two_phase_density
from platecal.report.datasheet import verdict

LIQUID = {"cp": 4000}
COUNTERFLOW = Duty(
    exchanger={"U": 4000, "area": 2},
    hot={"fluid": LIQUID, "flow": 1.0, "inlet": 360},
    cold={"fluid": LIQUID, "flow": 2.0, "inlet": 300},
)
HEAT = ht.effectiveness_from_NTU(2.0, 0.5, "counterflow") * 4000 * 60
HOT_OUTLET, COLD_OUTLET = 360 - HEAT / 4000, 300 + HEAT / 8000


def test_the_flow_that_gives_a_duty_is_found(sample):
    r = rate(sample("flow-for-given-pack"))
    assert r.hot.flow == pytest.approx(1.230, rel=2e-3) and r.found == {"hot.flow": r.hot.flow}
    assert r.hot.outlet - 273.15 == pytest.approx(50.87, abs=0.05)
    assert verdict(r)[1] and "hot flow of 1.2" in verdict(r)[0]


@pytest.mark.parametrize(
    "changes",
    [
        {"hot.flow": None, "required_duty": HEAT},
        {"hot.flow": None, "cold.outlet": COLD_OUTLET},
        {"hot.flow": None, "hot.outlet": HOT_OUTLET},
        {"cold.flow": None, "hot.outlet": HOT_OUTLET},
        {"cold.flow": None, "cold.outlet": COLD_OUTLET},
        {"hot.flow": None, "cold.flow": None, "cold.outlet": COLD_OUTLET, "required_duty": HEAT},
        {"hot.flow": None, "cold.flow": None, "cold.outlet": COLD_OUTLET, "hot.outlet": HOT_OUTLET},
    ],
    ids=lambda changes: " ".join(changes),
)
def test_any_target_gives_back_the_flows_of_the_closed_form(changes):
    r = rate(COUNTERFLOW.changed(changes))
    assert (r.hot.flow, r.cold.flow) == pytest.approx((1, 2), rel=1e-4) and r.meets_duty


def test_seeded_packs_give_back_their_flow(plain):
    random = np.random.default_rng(3)
    for _ in range(6):
        flow = plain.hot.flow * random.uniform(0.2, 2)
        duty = plain.changed({"hot.flow": flow, "plates": int(random.integers(9, 60))})
        found = rate(duty.changed({"hot.flow": None, "required_duty": rate(duty).duty}))
        assert found.hot.flow == pytest.approx(flow, rel=1e-3)


def test_a_target_that_no_flow_reaches_is_refused_with_the_most():
    # An endless hot flow stays at its inlet: 8 kW/K x 60 K x (1 - 1/e) = 303.4 kW.
    with pytest.raises(InputError, match=r"no hot flow .* 303\.\d kW; ease the target") as error:
        rate(COUNTERFLOW.changed({"hot.flow": None, "required_duty": 350e3}))
    assert error.value.key == "hot.flow"
    with pytest.raises(InputError, match=r"beyond cold\.inlet"):
        rate(COUNTERFLOW.changed({"hot.flow": None, "hot.outlet": 290}))
    for job in (rate, size):
        with pytest.raises(InputError, match=r"flow is missing|needs a target"):
            job(COUNTERFLOW.changed({"hot.flow": None}))


def test_a_sweep_and_an_array_find_each_case():
    duty = COUNTERFLOW.changed({"hot.flow": None, "required_duty": HEAT})
    rows = sweep(duty, {"hot.inlet": [320, 360, 380]}).rows
    many = rate_many(duty, {"hot.inlet": [360, 380]})
    assert rows[0]["status"].startswith("refused: no hot flow")
    assert [row["hot_flow_kg_s"] for row in rows[1:]] == pytest.approx(many.hot.flow.tolist())
    assert many.to_dict()["found"]["hot.flow"][0] == pytest.approx(1, rel=1e-4)


def test_steam_at_part_load_is_a_vacuum_and_stalls_its_trap(sample):
    duty = sample("steam-part-load")
    r = rate(duty)
    assert r.hot.phase_change.part_load_saturation - 273.15 == pytest.approx(75.5, abs=0.1)
    assert r.hot.phase_change.part_load_pressure == pytest.approx(39.4e3, rel=3e-3)
    assert r.notices[0].code == "trap-stalls" and "39.4 kPa" in r.notices[0]
    assert verdict(r)[1] is False and "trap stalls" in verdict(r)[0]
    pumped = rate(duty.changed({"hot.back_pressure": "0 bar"}))
    assert verdict(pumped)[1] and "75.5 °C" in pumped.notices[0]


@pytest.mark.parametrize(("side", "sign"), [("hot", 1), ("cold", -1)])
def test_a_refrigerant_settles_where_the_closed_form_has_it(side, sign):
    other = "cold" if side == "hot" else "hot"
    duty = Duty(
        exchanger={"U": 2000, "area": 1},
        required_duty=10e3,
        **{side: {"fluid": "R134a", "quality": int(sign > 0)}},
        **{other: {"fluid": LIQUID, "flow": 0.5, "inlet": 295}},
    )
    expected = 295 + sign * 10e3 / 2000 / (1 - math.exp(-1))
    found = rate(duty).found
    assert found[f"{side}.saturation_temperature"] == pytest.approx(expected, abs=0.03)
    assert found[f"{side}.pressure"] == pytest.approx(
        PropsSI("P", "T", expected, "Q", 1, "R134a"), rel=2e-3
    )
    with pytest.raises(InputError, match="needs the absolute `pressure`"):
        size(duty)
    with pytest.raises(InputError, match="give a target"):
        duty.changed({"required_duty": None})


def test_a_load_that_no_condensing_temperature_carries_is_refused():
    hot = {"fluid": "R134a", "flow": 1, "inlet": "60 degC", "subcooling": "2 K"}
    duty = COUNTERFLOW.changed({"hot": hot, "area": 0.1})
    with pytest.raises(InputError, match=r"no condensing temperature .* add area"):
        rate(duty)


@pytest.mark.parametrize("fluid", ["R134a", "R407C"])
def test_a_saturation_temperature_is_the_dew_point(fluid):
    hot = {"fluid": fluid, "flow": 0.1, "inlet": "70 degC", "saturation_temperature": "45 degC"}
    duty = COUNTERFLOW.changed({"hot": hot})
    assert duty.hot.pressure == pytest.approx(PropsSI("P", "T", 318.15, "Q", 1, fluid), rel=1e-6)
    assert duty.changed({"hot.flow": 1}).hot.pressure == duty.hot.pressure
    assert duty.changed({"hot.pressure": 1e6}).hot.saturation_temperature is None
    for wrong, cure in (
        ({"pressure": 1e6}, "not both"),
        ({"saturation_temperature": 500}, "critical point"),
        ({"fluid": "milk"}, "give `pressure`"),
    ):
        with pytest.raises(InputError, match=cure):
            duty.changed({"hot": hot | wrong})


def test_hold_up_is_the_channels_and_the_ports(plain):
    pack = {"plates": 21, "width": 0.2, "length": 0.5, "port_diameter": 0.05}
    r = rate(plain.changed(pack | {"depth": 0.003, "thickness": 0.0005}))
    litres = 10 * 0.3 + 2 * 1.9635 * 21 * 0.0035
    assert r.hot.hold_up_volume == pytest.approx(litres / 1e3, rel=1e-4)
    assert r.cold.charge == pytest.approx(r.cold.density * litres / 1e3, rel=1e-4)


def test_the_two_phase_density_is_zivis():
    from fluids.two_phase_voidage import Zivi

    void = Zivi(0.3, 1100.0, 50.0)
    densities = two_phase_density(np.array([0, 0.3, 1]), 1100.0, 50.0)
    assert densities == pytest.approx([1100, 50 * void + 1100 * (1 - void), 50])


def test_crossflow_has_both_streams_unmixed(sample):
    r = rate(sample("crossflow"))
    assert (r.effectiveness, r.duty) == pytest.approx((0.645, 6490), rel=1e-3)
    random = np.random.default_rng(0)
    areas, flows = random.uniform(0.1, 10, 8), random.uniform(1.01, 8, 8)
    duty = COUNTERFLOW.changed({"arrangement": "crossflow"})
    expected = [
        ht.effectiveness_from_NTU(a, 1 / f, "crossflow") for a, f in zip(areas, flows, strict=True)
    ]
    many = rate_many(duty, {"area": areas, "cold.flow": flows})
    assert many.effectiveness == pytest.approx(expected, rel=1e-6)
    wanted = ht.effectiveness_from_NTU(3.0, 0.5, "crossflow") * 4000 * 60
    assert size(duty.changed({"required_duty": wanted})).area == pytest.approx(3, rel=1e-4)
