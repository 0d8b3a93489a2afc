"""An entry gives back its runs whatever the prior, or the conflict is named."""

import numpy as np
import pandas as pd
import pytest

from platecal import Duty, InputError, calibrate, rate
from platecal.correlations.building import build_entry


def prior_of(nusselt, friction):
    points = [
        {"Re": re, "Pr": pr, "Nu": nusselt(re) * pr ** (1 / 3), "f_darcy": friction(re)}
        for re in np.geomspace(10, 1e5, 13)
        for pr in (1, 10)
    ]
    return build_entry("prior", points).correlation()


@pytest.mark.parametrize("prior", ["chevron", "martin"])
def test_one_run_far_from_the_prior_is_given_back(codes, prior):
    plate = {"pattern": "chevron", "angle": 45, "depth": 0.0025, "enlargement": 1.18}
    plate |= {"thickness": 0.0005, "material": "AISI 316"}
    water = {"fluid": "water", "pressure": 3e5}
    duty = Duty(
        exchanger={
            "plate": plate,
            "plates": 19,
            "width": 0.3,
            "length": 0.6215,
            "port_diameter": 0.065,
        },
        hot=water | {"flow": "2.4 L/s", "inlet": "50 degC"},
        cold=water | {"flow": "8 L/s", "inlet": "5.5 degC"},
    )
    run = {"hot flow [L/s]": 2.4, "hot inlet [degC]": 50, "hot outlet [degC]": 20}
    run |= {"cold flow [L/s]": 8, "cold inlet [degC]": 5.5, "cold outlet [degC]": 14.4}
    run |= {"hot dp [kPa]": 4.44, "cold dp [kPa]": 46.9}
    result = calibrate(duty, pd.DataFrame([run]), prior=prior)
    rating = rate(duty, correlation=result.entry.correlation())
    assert (rating.hot.dp, rating.cold.dp) == pytest.approx((4440, 46900), rel=0.02)
    # The run's own imbalance is worth 0.14 K of the hot outlet, and a sensor's error 0.1 K more.
    assert (rating.hot.outlet, rating.cold.outlet) == pytest.approx((293.15, 287.55), abs=0.25)
    assert prior == "martin" or "prior-conflict" in codes(result)
    assert "note" not in codes(result)


@pytest.mark.parametrize("count", [1, 2, 4])
@pytest.mark.parametrize(("factor", "slope"), [(4, 0), (0.2, 0), (1, 0.3), (3, -0.4)])
def test_the_runs_prevail_over_a_wrong_level_or_slope(codes, fit, rig, count, factor, slope):
    def error(re):
        return factor * (re / 700) ** slope

    prior = prior_of(lambda re: 0.3 * re**0.65 * error(re), lambda re: 7 * re**-0.15 * error(re))
    result = fit(rig.runs(rig.set_points[::-1][:: 4 // count], drops=True), prior=prior)
    assert np.abs([run.outlet_error for run in result.runs]).max() < 0.2
    assert result.entry.friction.plain.max_residual < (0.07 if count == 1 else 0.03)
    assert "prior-conflict" in codes(result)


def test_a_prior_of_the_wrong_shape_is_refused(fit, rig):
    prior = prior_of(lambda re: 0.3 * re**0.65, lambda re: np.hypot(1500 / re, 1))
    flows = [(flow, flow) for flow in np.geomspace(0.1, 5, 6)]
    with pytest.raises(InputError, match="contradict the shape of prior's f") as refusal:
        fit(rig.runs(flows, drops=True), prior=prior)
    assert refusal.value.key == "prior"


@pytest.mark.parametrize("prior", [None, "martin"])
def test_two_sides_that_no_one_f_fits_are_refused(fit, rig, prior):
    runs = pd.DataFrame(rig.runs(rig.set_points, drops=True))
    runs["hot dp [Pa]"] *= 3
    with pytest.raises(InputError, match=r"no entry gives back.*one f must serve both"):
        fit(runs, prior=prior)
    assert fit(runs, "columns: {hot dp: none}").entry.friction.plain.m == pytest.approx(-0.15, 1e-3)


def test_a_priors_f_is_not_kept_against_drops_below_the_ports_loss(fit, rig):
    runs = pd.DataFrame(rig.runs(rig.set_points)).assign(**{"hot dp [Pa]": 5.0})
    with pytest.raises(InputError, match="no entry gives back"):
        fit(runs, prior="martin")


def test_one_missed_drop_stays_with_the_entry(fit, rig):
    rows = rig.runs(drops=True)
    rows[4]["cold dp [Pa]"] *= 1.5
    result = fit(rows)
    (notice,) = result.notices
    assert (notice.code, notice.values["run"]) == ("missed-run", "5")
    assert notice.values["measured"].value == pytest.approx(rows[4]["cold dp [Pa]"])
    assert result.entry.warnings == [notice]
    assert result.as_dict()["notices"][0]["key"] == "columns.cold dp"


def test_a_prior_does_not_hide_runs_that_no_nu_gives(fit, rig):
    huge = [{k: v * (100 if "flow" in k else 1) for k, v in row.items()} for row in rig.runs()]
    with pytest.raises(InputError, match="no film resistance"):
        fit(huge, prior="martin")
