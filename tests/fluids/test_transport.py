"""A property is asked for only where it is read, and is filled in where CoolProp has none."""

import json

import pytest
from CoolProp.CoolProp import PropsSI

from platecal import Duty, InputError, rate, size, sweep
from platecal.fluids import transport
from platecal.fluids.fluid import NamedFluid
from platecal.report.datasheet import datasheet

PLATE = {"pattern": "chevron", "angle": 60, "depth": 0.002, "wavelength": 0.007}
PLATE |= {"thickness": 4e-4, "material": "AISI 316"}
PACK = {"plate": PLATE, "plates": 40, "width": 0.12, "length": 0.48, "port_diameter": 0.05}
WATER = {"fluid": "water", "flow": 0.8, "inlet": "25 degC", "pressure": 3e5}
CONDENSING = {"quality": 1, "outlet_quality": 0}
CP_ONLY = Duty(
    exchanger={"U": 600},
    hot={"fluid": {"cp": 2100}, "flow": 1.5, "inlet": "110 degC", "outlet": "60 degC"},
    cold={"fluid": {"cp": 4180}, "flow": 1.2, "inlet": "20 degC"},
)


def codes(rating):
    return [each.code for each in rating.notices if each.key == "hot.fluid"]


@pytest.mark.parametrize("cp", [2100, {"60 degC": 2100, "110 degC": 2100}])
def test_a_given_u_needs_only_cp(cp):
    sized = size(CP_ONLY.changed({"hot.fluid": {"cp": cp}}))
    assert (sized.duty, sized.area) == pytest.approx((157.5e3, 5.389), rel=1e-4)
    assert (sized.hot.density, sized.hot.Pr) == (None, None)
    assert [each.code for each in sized.notices] == ["constant-u"]
    assert "nan" not in [text for table in datasheet(sized) for row in table.rows for text in row]
    json.dumps(sweep(sized.inputs, {"cold.fluid.cp": [4000, 4200]}).rows, allow_nan=False)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"hot.flow": "5 m3/h"}, "hot.fluid.density"),
        ({"exchanger": PACK, "hot.fluid.density": 800}, "hot.fluid.viscosity"),
        ({"exchanger": PACK, "hot.fluid": "D5"}, "hot.fluid"),
    ],
)
def test_a_property_that_is_read_is_asked_for(changes, key):
    with pytest.raises(InputError) as refusal:
        CP_ONLY.changed(changes)
    assert refusal.value.key == key


def test_a_condenser_with_a_given_u_needs_no_transport_property():
    hot = CONDENSING | {"fluid": "Novec649", "flow": 0.3, "pressure": 1.2e5}
    duty = Duty(exchanger={"U": 900}, hot=hot, cold=WATER)
    sized = size(duty)
    assert sized.area == pytest.approx(1.156, rel=2e-3) and not codes(sized)
    siloxane = size(duty.changed({"hot.fluid": "D5"}))
    liquid, vapour = PropsSI("H", "P", 1.2e5, "Q", [0, 1], "D5")
    assert siloxane.required_duty == pytest.approx(0.3 * (vapour - liquid))
    assert siloxane.hot.viscosity is None


@pytest.mark.parametrize(("fluid", "estimates"), [("R1233zd(E)", 1), ("R1336mzz(Z)", 2)])
def test_a_condenser_is_rated_with_estimates_and_names_them(fluid, estimates):
    hot = CONDENSING | {"fluid": fluid, "flow": 0.12, "pressure": 6e5}
    r = rate(Duty(exchanger=PACK, hot=hot, cold=WATER | {"flow": 0.6, "inlet": "55 degC"}))
    liquid, vapour = PropsSI("H", "P", 6e5, "Q", [0, 1], fluid)
    # The target is at the outlet's pressure.
    assert r.required_duty == pytest.approx(0.12 * (vapour - liquid), rel=5e-3)
    assert codes(r) == ["property-estimated"] * estimates


def test_r22_is_rated_with_a_corrected_viscosity_and_says_so():
    hot = {"fluid": "R22", "flow": 0.3, "inlet": "1 degC", "pressure": 12e5}
    cold = {"fluid": "ethylene glycol 30%", "flow": 0.4, "inlet": "-2 degC"}
    r = rate(Duty(exchanger=PACK, hot=hot, cold=cold))
    assert r.hot.viscosity == pytest.approx(216e-6, rel=0.05)
    assert codes(r) == ["property-corrected"]


# Saturated liquids of the VDI Heat Atlas.
@pytest.mark.parametrize(
    ("name", "temperature", "viscosity"),
    [
        ("R22", 225, 379.4e-6),
        ("R22", 325, 120.1e-6),
        ("n-Pentane", 300, 218.6e-6),
        ("R143a", 242, 237.3e-6),
        ("Cyclopentane", 307, 365.8e-6),
    ],
)
def test_a_corrected_viscosity_is_near_the_handbook(name, temperature, viscosity):
    pressure = 1.01 * PropsSI("P", "T", temperature, "Q", 0, name)
    found = NamedFluid(name=name).properties(temperature, pressure)
    assert found.viscosity == pytest.approx(viscosity, rel=0.07)
    assert PropsSI("V", "T", temperature, "Q", 0, name) < 0.85 * viscosity


# REFPROP's saturated liquids, as the thermo package fits them. VDI's fits are 30 to 110 % higher.
@pytest.mark.parametrize(
    ("name", "temperature", "viscosity"),
    [("R32", 263.4, 167.7e-6), ("R14", 170.6, 153.4e-6), ("SF6", 270.9, 191.9e-6)],
)
def test_a_sound_viscosity_is_left_alone(name, temperature, viscosity):
    fluid, pressure = NamedFluid(name=name), 1.01 * PropsSI("P", "T", temperature, "Q", 0, name)
    assert fluid.properties(temperature, pressure).viscosity == pytest.approx(viscosity, rel=0.03)
    assert not fluid.substance().source_warnings()


@pytest.mark.parametrize("name", ["R134a", "R245fa", "R1234ze(E)", "Propane"])
def test_miqueus_formula_is_near_the_measured_curves(name, monkeypatch):
    from CoolProp import QT_INPUTS

    state = transport.transport_model(name).state()
    state.update(QT_INPUTS, 0, 0.75 * state.T_critical())
    monkeypatch.setattr(transport, "has_surface_tension", lambda _: False)
    assert transport.surface_tension(state) == pytest.approx(state.surface_tension(), rel=0.09)
