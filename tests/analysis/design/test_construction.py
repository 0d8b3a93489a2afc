"""Designs that could be built: their metal, proportions, ports, and what their sheet bears."""

import math

import pytest

import platecal
from platecal import Duty, InputError
from platecal.analysis.design.construction import construction_warnings

PLATE = {"pattern": "chevron", "angle": 60, "depth": "2.5 mm", "wavelength": "9 mm"}
PLATE |= {"thickness": "0.5 mm", "material": "AISI 316"}
HOT = {"density": 980, "cp": 4190, "viscosity": 0.45e-3, "conductivity": 0.65}
COLD = {"density": 995, "cp": 4180, "viscosity": 0.8e-3, "conductivity": 0.61}
ONE_PASS = {"patterns": "chevron", "max_passes": 1}


def substation(**bounds):
    """2 MW of district heating."""
    limits = {"max_pressure_drop": "30 kPa", "fouling": 1e-5}
    sizes = {"width": 0.4, "length": 0.9, "port_diameter": 0.1}
    return Duty(
        exchanger={"plate": PLATE, "gasket": "EPDM", **sizes},
        hot={"fluid": HOT, "inlet": "110 degC", "outlet": "55 degC", "pressure": 25e5, **limits},
        cold={"fluid": COLD, "inlet": "50 degC", "outlet": "80 degC", "pressure": 6e5, **limits},
        required_duty=2e6,
        design=ONE_PASS | bounds,
    )


def fixed_design(**bounds):
    """Bounds that leave one pack, which is far too large."""
    sizes = {"plates": 21, "width": 0.2, "length": 0.5}
    limit = {"max_pressure_drop": "50 kPa"}
    return Duty(
        exchanger={"plate": PLATE, "port_diameter": 0.06, **sizes},
        hot={"fluid": HOT, "flow": 2, "inlet": "80 degC", "outlet": "50 degC", **limit},
        cold={"fluid": COLD, "flow": 2.5, "inlet": "20 degC", **limit},
        design=ONE_PASS
        | sizes
        | {"depth": 0.0025, "angle": 45, "relative_wavelength": 3.6}
        | bounds,
    )


def test_the_plates_are_oblong_their_ports_slow_and_their_whole_metal_priced():
    costs = {"per_m2": 250, "electricity_price": "0.15 /kWh", "interest": 0, "years": 10}
    duty = substation(costs=costs, max_port_velocity="2 m/s")
    found = platecal.design(duty.changed({"hot.pressure": "100 bar", "gasket": "SBR"}))
    volume = 2e6 / (4180 * 30) / 995
    for each in found.front:
        assert each.length > 1.29 * each.width
        velocity = volume / (math.pi / 4 * each.port_diameter**2)
        assert each.port_velocities["cold"] == pytest.approx(velocity)
        assert velocity <= 2
        assert platecal.rate(each.duty.changed({"end_effects": True})).meets_duty
        pressed = each.duty.exchanger.plate.enlargement * each.length
        metal = each.plates * each.width * (pressed + 2 * each.port_diameter)
        assert each.metal_area == pytest.approx(metal)
        assert each.annual_cost == pytest.approx(25 * metal + 1.2 * each.pumping_power / 0.7)
    # The limit binds, as nearly as a whole number of plates allows.
    assert found.front[0].port_velocities["cold"] > 1.8
    assert [(each.code, each.key) for each in found.notices] == [
        ("construction-pressure", "hot.pressure"),
        ("gasket-limit", "exchanger.gasket"),
    ]


def test_a_port_that_is_too_small_is_named():
    # 2.5 kg/s in a port of 60 mm is 0.889 m/s.
    with pytest.raises(InputError, match="cold port velocity limit by 11%") as refusal:
        platecal.design(fixed_design(max_port_velocity=0.8))
    assert refusal.value.key == "design.max_port_velocity"


def test_a_design_with_a_margin_is_not_said_just_to_meet_its_duty():
    found = platecal.design(fixed_design())
    margin = platecal.rate(found.chosen.duty).margin
    assert margin > 1.3
    assert found.basis.endswith(f"the margin on the duty is {margin:.2f}.")


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({}, None, ""),
        (
            {"hot.pressure": "100 bar", "thickness": "0.2 mm", "cold.pressure": "3 bar"},
            "hot.pressure",
            "501.3 kPa that a gasketed",
        ),
        ({"thickness": "0.4 mm"}, "hot.pressure", "1,701.3 kPa"),
        ({"cold.pressure": "30 bar", "thickness": "1 mm"}, "cold.pressure", "2,601.3 kPa"),
        ({"gasket": None, "hot.pressure": "30 bar"}, "hot.pressure", "as a brazed or welded"),
        ({"gasket": None, "hot.pressure": "100 bar"}, "hot.pressure", "that a brazed or welded"),
        ({"gasket": None, "hot.inlet": "250 degC"}, "hot.inlet", "as a brazed or welded"),
        ({"gasket": None, "hot.inlet": "500 degC"}, "hot.inlet", "350.0 °C"),
        ({"cold.inlet": "-60 degC"}, "cold.inlet", "-45.0 °C"),
    ],
)
def test_what_the_construction_does_not_bear_is_named(changes, key, words):
    duty = substation().changed(changes)
    found = construction_warnings(duty, duty.exchanger)
    assert [each.key for each in found] == [key] * bool(key)
    assert all(words in each for each in found)


def test_lands_and_joints_that_no_design_keeps_are_named():
    shape = {"profile": "trapezoid", "flat_share": 0.3, "contact_diameter": "1 mm"}
    notices = platecal.design(fixed_design().changed(shape)).notices
    keys = [each.key for each in notices if each.code == "other-plate"]
    assert keys == ["exchanger.plate.flat_share", "exchanger.plate.contact_diameter"]
