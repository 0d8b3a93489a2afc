"""One segment model serves arrays of cases, tight pinches and changes of phase."""

import numpy as np
import pytest
from ht import temperature_effectiveness_plate

from platecal import Duty
from platecal.exchangers.duty.overrides import with_arrays
from platecal.exchangers.thermal.exchanger import model_of
from platecal.exchangers.thermal.segments import solver
from platecal.exchangers.thermal.streams import prepare_streams
from platecal.exchangers.two_phase.operation import PackOperator
from platecal.exchangers.two_phase.streams import heat_balance


@pytest.fixture(params=["substitution", "continuation"])
def either_way(request, monkeypatch):
    if request.param == "continuation":
        lost = np.array([True, True, True])
        monkeypatch.setattr(solver, "_from_guess", lambda start: (start, lost))


@pytest.mark.parametrize("passes", [(1, 1), (1, 2), (2, 3)])
def test_each_case_of_an_array_has_its_effectiveness(plain, either_way, passes):
    flows = np.array([0.05, 0.7, 3.0])
    pack = {"plates": 25, "U": 3000, "passes": dict(zip(("hot", "cold"), passes, strict=True))}
    clean = {"hot.fouling": 0, "cold.fouling": 0, "cold.flow": 1}
    duty, shape = with_arrays(plain.changed(pack | clean), {"hot.flow": flows})
    model, streams = model_of(duty.exchanger), prepare_streams(duty, shape)
    expected = [
        temperature_effectiveness_plate(flow, 3000 * model.area / (4000 * flow), *passes)
        for flow in flows
    ]
    found = model.march(streams).heat / (4000 * flows * streams.inlet_difference)
    assert found == pytest.approx(expected, 1e-6)


def test_a_liquid_that_may_boil_but_does_not_is_rated_as_one_that_may_not(plain):
    duty = Duty(
        exchanger=plain.exchanger,
        hot={"fluid": "water", "flow": 0.3, "inlet": 380, "pressure": 6e5},
        cold={"fluid": "water", "flow": 1, "inlet": 290, "two_phase_friction": "none"},
    )
    model = model_of(duty.exchanger)
    moving = PackOperator(model, heat_balance(duty, ["cold"])).solve()
    fixed = model.march(prepare_streams(duty, ()))
    assert moving.has_fronts and not fixed.has_fronts
    assert moving.heat == pytest.approx(fixed.heat, 2e-4)
