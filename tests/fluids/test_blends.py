"""Refrigerant blends, by their numbers and by their components."""

import numpy as np
import pytest
from CoolProp import CoolProp
from CoolProp.CoolProp import PropsSI

from platecal import Duty, InputError, datasheet_html, load_duty, rate, size, sweep
from platecal.cli.init import STARTERS
from platecal.fluids.fluid import NamedFluid
from platecal.fluids.saturation import phase_table
from platecal.fluids.saturation_line import boiling_pressure, bubble_and_dew, saturated_temperature
from platecal.fluids.substances import Pure

PLATE = {"pattern": "chevron", "angle": 60, "depth": 0.002, "wavelength": 0.007}
PLATE |= {"thickness": 4e-4, "material": "AISI 316"}
CONDENSER = Duty(
    exchanger={"plate": PLATE, "plates": 34, "width": 0.12, "length": 0.48, "port_diameter": 0.032},
    hot={"fluid": "R454B", "flow": 0.05, "inlet": "75 degC", "pressure": 27e5, "subcooling": 3},
    cold={"fluid": "water", "flow": 0.55, "inlet": "33 degC", "pressure": 3e5},
)
TODAYS = ["R454B", "R454C", "R452B", "R513A", "R448A", "R449A", "R515B"]


def coolprops(name):
    if name != "R515B":
        return CoolProp.AbstractState("HEOS", f"{name}.mix")
    state = CoolProp.AbstractState("HEOS", "R1234ze(E)&R227EA")
    state.set_mass_fractions([0.911, 0.089])
    return state


def test_an_r454b_condenser():
    points = np.array(bubble_and_dew(CONDENSER.hot.fluid, 27e5)) - 273.15
    assert points == pytest.approx([46.54, 47.96], abs=0.01)
    rating = rate(CONDENSER)
    assert rating.required_duty == pytest.approx(11.53e3, rel=1e-3)
    assert ("property-estimated", "hot.fluid") in [(n.code, n.key) for n in rating.notices]
    assert "R454B" in datasheet_html(rating)


@pytest.mark.parametrize("name", TODAYS)
def test_states_match_coolprops_flash(name):
    mixture, pressure = coolprops(name), np.random.default_rng(TODAYS.index(name)).uniform(6e5, 2e6)
    table = phase_table(name, pressure, 250, 400)
    for quality in (0, 0.25, 0.75, 1):
        mixture.update(CoolProp.PQ_INPUTS, pressure, quality)
        state = table.state(mixture.hmass(), pressure)
        assert state.temperature == pytest.approx(mixture.T(), abs=0.1 if quality % 1 else 0.01)
        found = saturated_temperature(NamedFluid(name=name), pressure, state.quality, "quality")
        assert found == pytest.approx(state.temperature, abs=1e-3)
    dew = mixture.T()
    assert boiling_pressure(NamedFluid(name=name), dew, 1) == pytest.approx(pressure, rel=3e-4)
    for phase, temperature in ((CoolProp.iphase_gas, dew + 30), (CoolProp.iphase_liquid, dew - 30)):
        mixture.specify_phase(phase)
        mixture.update(CoolProp.PT_INPUTS, pressure, temperature)
        assert table.enthalpy(temperature, pressure) == pytest.approx(mixture.hmass(), abs=100)


@pytest.mark.parametrize("name", TODAYS)
def test_saturation_is_smooth_where_coolprops_flash_fails(name):
    blend = Pure(name)
    pressures = np.linspace(0.6, 0.97, 40) * blend.state.p_critical()
    for quality in (0, 1):
        steps = np.diff([blend.saturation(each, quality) for each in pressures])
        assert np.all(np.abs(steps[1:] / steps[:-1] - 1) < 0.1)


def test_the_glide_is_inverted():
    table = phase_table("R454B", 10e5, 250, 400)
    enthalpy = table.enthalpy_at_quality(np.linspace(0, 1, 9), 10e5)
    assert table.enthalpy(table.state(enthalpy, 10e5).temperature, 10e5) == pytest.approx(enthalpy)


# CoolProp's own models of these four are Geller's fits to measurements.
@pytest.mark.parametrize("name", ["R410A", "R407C", "R404A", "R507A"])
@pytest.mark.parametrize("quality", [0, 1])
def test_mixed_transport_properties_are_near_measured_ones(name, quality):
    state = Pure(f"{name}.mix").state
    for temperature in (243, 273, 303):
        state.update(CoolProp.QT_INPUTS, quality, temperature)
        mixed = state.viscosity(), state.conductivity(), state.surface_tension()
        measured = [PropsSI(key, "T", temperature, "Q", quality, name) for key in "VLI"]
        assert mixed == pytest.approx(measured, rel=0.1)


@pytest.mark.parametrize(
    "fluid",
    [
        "r-454b",
        "R454B.mix",
        "R-32/R-1234yf (68.9/31.1)",
        "R32[0.829248]&R1234yf[0.170752]",
        {"blend": {"R1234yf": "31.1 %", "R32": 0.689, "R125": 0}},
    ],
)
def test_every_spelling_is_the_same_blend(fluid):
    duty = CONDENSER.changed({"hot.fluid": fluid})
    assert Duty.model_validate(duty.model_dump()) == duty
    ours, theirs = (vars(each.hot.fluid.properties(300, 27e5)) for each in (duty, CONDENSER))
    assert ours == pytest.approx(theirs, rel=1e-4)


@pytest.mark.parametrize(
    ("fluid", "cure"),
    [
        ({"blend": {"R32": 0.6, "R125": 0.3}}, "add up to 90.0%"),
        ({"blend": {"R32": 0.5, "R1234yg": 0.5}}, "did you mean R1234yf"),
        ({"blend": {"R32": 0.5, "r-32": 0.5}}, "listed twice"),
        ({"blend": {"R410A": 0.5, "R32": 0.5}}, "itself a blend"),
        ({"blend": {"ammonia": 0.3, "water": 0.7}}, "not for Ammonia"),
        ({"composition": {"R32": 0.5, "R125": 0.5}}, "write `blend`"),
        ("R32/R125", "shares by mass"),
        ("R32/R125 (50/25/25)", "2 components and 3 shares"),
        ("R401A", "mixing parameters"),
    ],
)
def test_a_blend_that_cannot_be_is_refused(fluid, cure):
    with pytest.raises(InputError, match=cure):
        CONDENSER.changed({"hot.fluid": fluid})


def test_the_starter_is_sized_and_swept():
    duty = load_duty(STARTERS / "blend.yaml")
    sized = size(duty)
    assert rate(duty).meets_duty and sized.meets_duty
    assert not rate(duty.changed({"plates": sized.plates - 1})).meets_duty
    assert len(sweep(duty, {"hot.fluid": ["R452B", "R410A"]}).rows) == 2


def test_a_blend_evaporates_and_is_cooled_above_its_critical_pressure():
    cold = {"fluid": "R454C", "flow": 0.05, "quality": 0.25, "pressure": 5e5, "superheat": 5}
    hot = {"fluid": "water", "flow": 0.55, "inlet": "20 degC"}
    rating = rate(Duty(exchanger=CONDENSER.exchanger, hot=hot, cold=cold))
    assert rating.meets_duty and 0 < rating.cold.outlet - rating.cold.inlet < 25
    rating = rate(CONDENSER.changed({"hot.subcooling": None, "hot.pressure": 60e5}))
    mixture, enthalpies = coolprops("R454B"), []
    mixture.specify_phase(CoolProp.iphase_liquid)
    for temperature in (rating.hot.inlet, rating.hot.outlet):
        mixture.update(CoolProp.PT_INPUTS, 60e5, temperature)
        enthalpies.append(mixture.hmass())
    assert rating.duty == pytest.approx(-0.05 * np.diff(enthalpies)[0], rel=1e-3)
