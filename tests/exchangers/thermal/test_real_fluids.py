import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from ht import Nu_plate_Martin

from platecal import InputError, rate, rate_many, size

# CoolProp's name, the range of pressures in bar, and that of inlets in K.
HOT = [
    ("CO2", (74, 78), (306, 400)),
    ("CO2", (74, 120), (306, 400)),
    ("R134a", (41, 60), (380, 440)),
    ("Propane", (43, 60), (375, 440)),
    ("Water", (10, 20), (310, 440)),
    ("Air", (1, 10), (320, 440)),
]
COLD = [
    ("Water", (10, 20), (278, 303)),
    ("CO2", (74, 120), (278, 303)),
    ("Ammonia", (120, 150), (278, 303)),
    ("Nitrogen", (5, 50), (278, 303)),
]


def enthalpy_flows(rating):
    """Each stream's heat, from CoolProp's enthalpies at the rated temperatures."""
    for side in ("hot", "cold"):
        given, rated = getattr(rating.inputs, side), getattr(rating, side)
        ends = np.array([rated.inlet, rated.outlet])
        yield rated.flow * np.ptp(PropsSI("H", "T", ends, "P", given.pressure, given.fluid.name))


def random_changes(seed):
    random = np.random.default_rng(seed)
    values = {}
    for side, choices in (("hot", HOT), ("cold", COLD)):
        name, pressures, inlets = choices[seed % len(choices) if side == "hot" else seed // 6 % 4]
        values[f"{side}.fluid"] = name
        values[f"{side}.pressure"] = random.uniform(*pressures) * 1e5
        values[f"{side}.inlet"] = random.uniform(*inlets)
    values["hot.flow"] = 10 ** random.uniform(-2, 0)
    values["cold.flow"] = values["hot.flow"] * 10 ** random.uniform(-0.5, 0.8)
    passes = [(1, 1), (1, 1), (2, 2), (1, 2), (3, 2)][random.integers(5)]
    return values | {
        "plates": 1 + 12 * int(10 ** random.uniform(0, 1.5)),
        "passes": dict(zip(("hot", "cold"), passes, strict=True)),
        "arrangement": "parallel" if random.random() < 0.15 else "counter",
        "correlation": str(random.choice(["martin", "kumar"])),
    }


@pytest.mark.parametrize(
    "seed", [*range(24), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(24, 240))]
)
def test_both_streams_balance_on_enthalpy(sample, seed):
    rating = rate(sample("co2-75bar").changed(random_changes(seed)))
    assert list(enthalpy_flows(rating)) == pytest.approx([rating.duty] * 2, rel=1e-3)
    for outlet in (rating.hot.outlet, rating.cold.outlet):
        assert rating.cold.inlet - 1e-3 < outlet < rating.hot.inlet + 1e-3


@pytest.mark.parametrize("bar", [74, 75, 80])
def test_carbon_dioxide_matches_an_integral_over_its_enthalpy(sample, bar):
    duty = sample("co2-75bar").changed({"hot.pressure": bar * 1e5, "wall_viscosity": False})
    r = rate(duty)
    heat = (np.arange(200) + 0.5) / 200 * r.duty
    diameter, resistance, temperatures = r.Dh, 0.6e-3 / 16.2, []
    for side, name, taken in (("hot", "CO2", -heat), ("cold", "Water", r.duty - heat)):
        stream = getattr(duty, side)
        inlet = PropsSI("H", "T", stream.inlet, "P", stream.pressure, name)
        state = "H", inlet + taken / stream.flow, "P", stream.pressure, name
        temperature, mu, k, pr = PropsSI(["T", "V", "L", "Prandtl"], *state).T
        re = stream.flow / (5 * 0.003 * 0.1) * diameter / mu
        resistance = resistance + diameter / k / np.vectorize(Nu_plate_Martin)(re, pr, 60, "VDI")
        temperatures.append(temperature)
    area = np.mean(resistance / np.subtract(*temperatures)) * r.duty
    assert area == pytest.approx(r.area, rel=3e-3)
    assert list(enthalpy_flows(r)) == pytest.approx([r.duty] * 2, rel=1e-3)


def test_a_large_gas_cooler_converges(sample):
    rating = rate(sample("co2-80bar"))
    assert list(enthalpy_flows(rating)) == pytest.approx([rating.duty] * 2, rel=1e-3)


def test_a_gas_cooler_is_sized(sample):
    assert size(sample("co2-size").changed({"sizing.max_plates": 100})).plates == 39


def test_a_huge_pack_reaches_its_inner_pinch_and_no_further(sample):
    flows = {"hot.flow": 0.01, "cold.flow": 0.012, "hot.inlet": 370.0, "hot.pressure": 74e5}
    duty = sample("co2-75bar").changed(flows | {"manifold": "even"})
    meeting = np.linspace(288.15, 370, 2000)
    co2 = PropsSI("H", "T", meeting, "P", 74e5, "CO2")
    water = PropsSI("H", "T", meeting, "P", 101325, "Water")
    limit = np.min(0.01 * (co2[-1] - co2) + 0.012 * (water - water[0]))
    duties = rate_many(duty, {"plates": [11, 41, 161, 641]}).duty
    assert np.all(np.diff(duties) > 0)
    assert 0.97 * limit < duties[-1] < 1.001 * limit


@pytest.mark.parametrize("action", [rate, size])
def test_a_target_that_crosses_inside_is_refused(sample, action):
    with pytest.raises(InputError, match=r"would cross by 7\.6 K inside"):
        action(sample("co2-pinch"))


def test_a_blend_is_a_vapour_only_down_to_its_dew_point(sample):
    rating = rate(sample("r407c"))
    dew = PropsSI("T", "P", 15e5, "Q", 1, "R407C")
    assert not rating.single_phase and rating.hot.outlet <= dew + 1e-6


def test_lithium_bromide_is_liquid_below_the_vapour_pressure_of_water(sample):
    rating = rate(sample("libr"))
    assert rating.single_phase and not any("boil" in text for text in rating.warnings)


def test_oils_as_a_datasheet_gives_them(sample):
    assert rate(sample("oil-cst")).hot.viscosity == pytest.approx(46e-6 * 860)
    oil = sample("oil-two-temperatures").changed({"wall_viscosity": False})
    rating = rate(oil)
    assert any("viscosity table covers 40.0 °C to 100.0 °C" in text for text in rating.warnings)
    ends = [rate(oil.changed({"hot.fluid.viscosity": mu})).duty for mu in (40e-3, 5.6e-3)]
    assert ends[0] < rating.duty < ends[1]
