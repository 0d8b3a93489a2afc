"""The classical Wilson plot, on runs from ε = 1 - exp(-NTU) with Nu = 0.28 Re^0.69 Pr^(1/3)."""

import numpy as np
import pandas as pd
import pytest

from platecal import InputError

PACK = """
exchanger:
  plates: 21
  plate: {pattern: chevron, angle: 60 deg, depth: 2.5 mm, enlargement: 1.2, thickness: 0.5 mm,
    conductivity: 16 W/(m K)}
  width: 0.15 m
  length: 0.45 m
"""
WATER = """{fluid: {density: 995 kg/m3, cp: 4180 J/(kg K), viscosity: 0.7 mPa s,
  conductivity: 0.62 W/(m K)}}"""
STEAM = f"{PACK}cold: {WATER}\nhot: {{fluid: steam, quality: 1, pressure: 1.5 bar}}\n"
# From the steam tables at 1.5 bar, and a film coefficient of 9 kW/(m² K).
SATURATION, RESISTANCE = 111.35, 1 / 9000
FLOW = np.array([1.5, 2, 2.6, 3.3, 4, 5])


def water_side(side, inlet, saturation):
    diameter = 0.005 / 1.2
    re = FLOW / (10 * 0.0025 * 0.15) * diameter / 0.7e-3
    h = 0.28 * re**0.69 * (0.7e-3 * 4180 / 0.62) ** (1 / 3) * 0.62 / diameter
    ntu = 19 * 1.2 * 0.15 * 0.45 / (1 / h + 0.0005 / 16 + RESISTANCE) / (4180 * FLOW)
    outlet = saturation + (inlet - saturation) * np.exp(-ntu)
    columns = {"flow [kg/s]": FLOW, "inlet [degC]": inlet, "outlet [degC]": outlet}
    return pd.DataFrame(columns).add_prefix(f"{side} ")


def assert_right(result, *others):
    law = result.entry.nusselt.plain
    found = law.C, law.m, result.other_side_resistance
    assert found == pytest.approx((0.28, 0.69, RESISTANCE), rel=2e-3)
    assert [each.code for each in result.notices] == [*others, "one-sided"]


def steam_runs(inlet, outlet, saturation=SATURATION):
    ends = {"hot inlet [degC]": inlet, "hot outlet [degC]": outlet}
    runs = water_side("cold", 20.0, saturation)
    return runs.assign(**{key: value for key, value in ends.items() if value is not None})


@pytest.mark.parametrize(
    ("inlet", "outlet", "notices"),
    [
        (SATURATION, SATURATION, []),
        (None, None, []),
        (SATURATION, None, []),
        (125.0, 98.0, ["not-isothermal"]),
    ],
)
def test_steam_condenses_on_the_other_side(fit, inlet, outlet, notices):
    assert_right(fit(steam_runs(inlet, outlet), text=STEAM), *notices)


def test_a_pressure_that_sags_with_the_load_is_followed(fit):
    measured = SATURATION - 2 * FLOW
    assert_right(fit(steam_runs(measured, measured, measured), text=STEAM), "off-saturation")


def test_the_condensate_flow_is_not_taken_for_a_sensible_heat(fit):
    runs = steam_runs(SATURATION, SATURATION).assign(**{"hot flow [kg/s]": 0.2})
    assert_right(fit(runs, text=STEAM), "unused-column")


def test_water_boils_on_the_other_side(fit):
    text = f"{PACK}hot: {WATER}\ncold: {{fluid: water, quality: 0, pressure: 0.2 bar}}"
    assert_right(fit(water_side("hot", 90.0, 60.06), text=text))


def test_steam_that_is_not_said_to_condense_is_no_gas(fit):
    text = STEAM.replace("quality: 1, ", "")
    assert_right(fit(steam_runs(SATURATION, SATURATION), text=text))
    with pytest.raises(InputError, match="add `quality: 1`") as refusal:
        fit(steam_runs(120.0, SATURATION), text=text)
    assert refusal.value.key == "hot.quality"


def test_water_that_boils_at_a_stated_atmosphere_is_refused(fit):
    runs = water_side("hot", 130.0, 99.97)
    runs["cold inlet [degC]"], runs["cold outlet [degC]"] = 90.0, 99.9
    with pytest.raises(InputError, match="add `quality: 0`") as refusal:
        fit(runs, text=f"{PACK}hot: {WATER}\ncold: {{fluid: water, pressure: 1 atm}}")
    assert refusal.value.key == "cold.quality"


def test_two_saturated_sides_and_too_few_flows_are_refused(fit):
    runs = steam_runs(SATURATION, SATURATION)
    with pytest.raises(InputError, match="only one side"):
        fit(runs, text=STEAM.replace(WATER, "{fluid: water, quality: 0, pressure: 0.2 bar}"))
    with pytest.raises(InputError, match="To separate it, give three or more cold flows"):
        fit(runs[:2], text=STEAM)
