"""Power-law fluids, the thermal entrance and friction at a cold wall, in the rater."""

import runpy
from pathlib import Path

import numpy as np
import pytest

from platecal import Duty, InputError, datasheet_html, load_duty, rate, rate_many, size, sweep
from platecal.cfd.native.solver import NativePointSolver
from platecal.cli.init import STARTERS

BENCHMARKS = Path(__file__).parents[3] / "benchmarks"
FOOD = {"density": 1000, "cp": 4000, "conductivity": 0.5}
COOLANT = {"fluid": FOOD | {"viscosity": 1e-3}, "flow": 1e3, "inlet": 300}
GAP, WIDTH = 0.003, 0.2


def flat(fluid, speed, length):
    """One flat channel of the fluid."""
    plate = {"pattern": "flat", "depth": GAP, "thickness": 5e-4, "conductivity": 15}
    return Duty(
        exchanger={"plate": plate, "plates": 3, "width": WIDTH, "length": length},
        hot={"fluid": FOOD | fluid, "flow": 1000 * speed * GAP * WIDTH, "inlet": 310},
        cold=COOLANT,
    )


def codes(rating):
    return {each.code for each in rating.notices}


@pytest.fixture(scope="module")
def yoghurt(sample):
    return sample("yoghurt").changed({"hot.outlet": None, "cold": COOLANT | {"flow": 3}})


@pytest.fixture(scope="module")
def syrup(sample):
    return sample("cooled-syrup")


@pytest.fixture
def checks(monkeypatch):
    monkeypatch.syspath_prepend(BENCHMARKS)
    return runpy.run_path(str(BENCHMARKS / "viscous_checks.py"))


@pytest.mark.parametrize("correlation", ["kumar", "chevron"])
def test_twice_the_flow_of_yoghurt_gives_two_to_the_n_times_the_drop(yoghurt, correlation):
    slow = rate_many(yoghurt.changed({"correlation": correlation}), {"hot.flow": [0.35, 0.7]}).hot
    assert slow.dp[1] / slow.dp[0] == pytest.approx(2**0.42, rel=0.01)
    assert slow.Re[0] < 0.15
    assert slow.f_darcy[0] * slow.Re[0] == pytest.approx(slow.f_darcy[1] * slow.Re[1], rel=0.01)


def test_the_yoghurt_file_is_rated_as_it_is_written(sample):
    rating = rate(sample("yoghurt"))
    assert rating.required_duty == pytest.approx(5000 / 3600 * 3800 * 23) and rating.valid
    page = datasheet_html(rating)
    assert "power law, n = 0.42" in page and f"{rating.hot.viscosity * 1e3:.1f}" in page


def test_seeded_fluids_in_a_flat_channel_have_the_closed_forms():
    for n, consistency, speed in np.random.default_rng(0).uniform(0.2, (1.5, 20, 0.4), (6, 3)):
        hot = rate(flat({"consistency": consistency, "flow_index": n}, speed, 1e3)).hot
        stress = consistency * ((4 + 2 / n) * speed / GAP) ** n
        assert hot.dp == pytest.approx(2 * stress * 1e3 / GAP, rel=1e-9)
        nusselt = 12 * (4 * n + 1) * (5 * n + 2) / (32 * n**2 + 17 * n + 2)
        assert hot.Nu == pytest.approx(nusselt, rel=0.01)
        assert hot.Re == pytest.approx(1000 * speed * 2 * GAP / hot.viscosity)


def test_a_flow_index_of_one_is_newtonian(yoghurt):
    first, second = (
        rate(yoghurt.changed({"hot.fluid": FOOD | keys}))
        for keys in ({"viscosity": 0.3}, {"consistency": "0.3 Pa s", "flow_index": 1})
    )
    assert (first.duty, first.hot.dp) == (second.duty, second.hot.dp)


def test_a_short_flat_channel_follows_leveque():
    hot = rate(flat({"viscosity": 0.1}, 0.5, 0.02)).hot
    assert hot.Nu == pytest.approx(1.849 * np.cbrt(hot.Re * hot.Pr * 2 * GAP / 0.02), rel=0.01)


def test_cooled_syrup_has_more_friction_at_its_cold_wall(syrup):
    cooled, even = (rate(syrup.changed({"wall_viscosity": each})).hot for each in (True, False))
    # f·Re is nearly constant, and Sieder and Tate's (1000 / 68)^0.25 is 2.
    assert 2 < cooled.f_darcy * cooled.Re / (even.f_darcy * even.Re) < (1000 / 68) ** 0.55
    assert cooled.dp_band[0] < 0.8 * cooled.dp and 1.2 * cooled.dp < cooled.dp_band[1]


def test_cooled_syrup_gains_from_the_entrance_of_a_short_plate(syrup):
    even = syrup.changed({"hot.fluid.viscosity": "68 mPa s", "port_diameter": None})
    short, long = rate_many(even, {"length": [0.1, 2]}).hot.Nu
    assert short > 1.15 * long
    both = [rate(even.changed({"length": 0.1, "whole_plate": each})) for each in (None, False)]
    gain = both[0].U_clean / both[1].U_clean - 1
    assert both[0].corrections.entrance == pytest.approx(gain, abs=0.02)
    measured = rate_many(even.changed({"correlation": "kumar"}), {"length": [0.1, 2]}).hot.Nu
    assert measured[0] == measured[1]


def test_turbulent_flow_takes_neither_term(syrup):
    thin = syrup.changed({"hot.fluid.viscosity": {"10 degC": "1.3 cP", "70 degC": "0.4 cP"}})
    thin = thin.changed({"hot.flow": 4, "segments": 1, "port_diameter": None})
    real = rate(thin).hot
    even = thin.changed({"hot.fluid.viscosity": real.viscosity})
    both = rate_many(even, {"length": [0.1, 2]}).hot
    assert both.Nu[0] == both.Nu[1] and both.f_darcy[0] == pytest.approx(real.f_darcy)


@pytest.mark.parametrize("n", [1, 0.4])
def test_a_cold_wall_against_the_boundary_layer_equations(checks, n):
    _, friction, log_ratio = checks["flat_channel"](1000, 2, n, nodes=100, steps=100)
    # That solve has a Graetz number of 1,000, and a wall whose consistency is e² times the inlet's.
    table = {"300 K": f"{np.e**2} Pa s^n", "310 K": "1 Pa s^n"}
    duty = flat({"consistency": table, "flow_index": n}, 0.5, 144 / 1000)
    cold = {"cold.fluid.conductivity": 500, "conductivity": 2000, "end_effects": False}
    real, even = (rate(duty.changed(cold | {"wall_viscosity": each})).hot for each in (True, False))
    assert log_ratio > 1.9 and real.dp / even.dp == pytest.approx(friction, rel=0.1)


def test_the_shear_rate_of_a_chevron_against_a_direct_solve(checks, tmp_path_factory):
    """The plate lies between those of the table, and n is not the table's."""
    plate, n = checks["plate_of"]("chevron", 58, 3.7), 0.7

    def friction(index):
        point = checks["point_of"](plate, index, 1.0)
        solver = NativePointSolver(point, tmp_path_factory.mktemp("solve"))
        return solver.solve_mesh(point.layered_grid("draft"), "draft", None).level.f_darcy

    thinning, plain = (rate(checks["duty_of"](plate, each, 1, 5, 1e3)).hot.dp for each in (n, 1))
    assert thinning / plain == pytest.approx(friction(n) / friction(1), rel=0.04)


def test_the_starter_is_rated_sized_and_swept():
    duty = load_duty(STARTERS / "viscous-food.yaml").changed({"cold.fluid": COOLANT["fluid"]})
    assert rate(duty).meets_duty and Duty.model_validate(duty.model_dump()) == duty
    constant = duty.changed({"hot.fluid.consistency": "4 Pa s^0.42"})
    assert not rate(constant.changed({"plates": size(constant).plates - 1})).meets_duty
    rows = sweep(constant, {"hot.fluid.consistency": ["2 Pa s^n", "8000 mPa s^n"]}).rows
    assert rows[1]["hot_dp_Pa"] / rows[0]["hot_dp_Pa"] == pytest.approx(4, rel=0.03)


@pytest.mark.parametrize(("n", "peak"), [(0.5, 2), (1.4, 5.2 / 2.4)])
def test_a_holding_tube_has_metzner_and_reeds_pressure_drop(yoghurt, n, peak):
    product = {"fluid": FOOD | {"consistency": 2, "flow_index": n}, "flow": 0.5, "inlet": 280}
    plan = {"hold": "HTST", "tube_diameter": 0.05}
    held = rate(
        yoghurt.changed({"hot": COOLANT | {"flow": 3, "inlet": 360}, "cold": product}).changed(
            {"pasteurisation": plan}
        )
    ).pasteurisation
    speed = 0.5e-3 / (np.pi / 4 * 0.05**2)
    assert held.tube_length == pytest.approx(peak * speed * 15)
    stress = 2 * ((3 * n + 1) / (4 * n) * 8 * speed / 0.05) ** n
    assert held.tube_dp == pytest.approx(4 * stress * held.tube_length / 0.05)


@pytest.mark.parametrize(
    "changes",
    [
        {"hot.fluid.consistency": 0.01},
        {"hot.fluid.flow_index": 0.15},
        {"angle": 80},
        {"gap": 0.006},
    ],
)
def test_what_no_solve_has_checked_is_warned_of(yoghurt, changes):
    assert "power-law" in codes(rate(yoghurt.changed(changes))) - codes(rate(yoghurt))


@pytest.mark.parametrize(
    ("changes", "cure"),
    [
        ({"hot.fluid.flow_index": None}, "`flow_index` is missing"),
        ({"hot.fluid.viscosity": 1}, "not both"),
        ({"hot.fluid.flow_index": 42}, "give 0.1 to 2"),
        ({"hot.fluid.consistency": "3 Pa s^0.6"}, "not for a flow_index of 0.42"),
        ({"hot.fluid.consistency": "3 Pa"}, "Pa s"),
        ({"second_channel": {"angle": 60, "share": 0.5}}, "apparent `viscosity`"),
    ],
)
def test_a_power_law_that_cannot_be_rated_is_refused_with_the_cure(yoghurt, changes, cure):
    with pytest.raises(InputError, match=cure):
        yoghurt.changed(changes)


def test_a_given_u_takes_a_power_law_and_a_datasheet_does_not(yoghurt, example):
    hot = rate(yoghurt.changed({"exchanger": {"U": 400, "area": 10}})).hot
    assert hot.viscosity is None and hot.Pr is None
    for key in ("hot.fluid", "datasheet.hot.fluid"):
        with pytest.raises(InputError, match="apparent `viscosity`"):
            example("installed-unit").changed({key: yoghurt.hot.fluid})
