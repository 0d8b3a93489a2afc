"""A type of exchanger is one module: its keys and its model."""

from typing import Literal

import numpy as np
import pytest
from pydantic import model_validator

import platecal
from platecal.exchangers.checks import Count, require_within
from platecal.exchangers.duty.exchanger import Exchanger
from platecal.exchangers.thermal.segmented import SegmentedModel
from platecal.exchangers.thermal.solution import SideCoefficients
from platecal.inputs.units.quantities import Length

WATER = {"density": 1000, "cp": 4000, "viscosity": 1e-3, "conductivity": 0.6}


class Ribbon(Exchanger):
    type: Literal["ribbon"] = "ribbon"
    length: Length | None = None

    size_key = "length"
    allows_phase_change = True


class RibbonModel(SegmentedModel):
    """One metre wide, with h = 2,000 W/(m² K) on both sides."""

    spec_type = Ribbon

    def __init__(self, spec):
        super().__init__(spec)
        self.area = spec.length

    def coefficients(self, side, bulk, wall):
        return SideCoefficients(h=2000.0, dp_channel=1000.0 * self.area)


class Hairpins(Exchanger):
    type: Literal["hairpins"] = "hairpins"
    count: Count | None = None
    leg: Length

    size_key = "count"

    @model_validator(mode="after")
    def _check(self):
        require_within(self, count=(2, 9))
        return self


class HairpinsModel(RibbonModel):
    spec_type = Hairpins

    def __init__(self, spec):
        SegmentedModel.__init__(self, spec)
        self.area = 2 * spec.leg * spec.count


def duty(fluid=WATER, **keys):
    return platecal.Duty(
        exchanger={"type": "ribbon", **keys},
        hot={"fluid": fluid, "flow": 1, "inlet": 350},
        cold={"fluid": fluid, "flow": 1, "inlet": 290},
        required_duty=120e3,
    )


def test_it_is_rated_swept_sized_and_printed():
    # In balanced counterflow the effectiveness is NTU / (1 + NTU).
    assert platecal.rate(duty(length=12)).effectiveness == pytest.approx(3 / 4)
    rows = platecal.sweep(duty(), {"length": [4, 8]}).rows
    assert np.array([row["effectiveness"] for row in rows]) == pytest.approx([1 / 2, 2 / 3])
    sized = platecal.size(duty())
    assert sized.to_dict()["size_found"] == pytest.approx({"length": 4}, rel=1e-5)
    assert sized.meets_duty
    assert "ribbon" in platecal.datasheet_html(platecal.size(duty("water")))


@pytest.mark.parametrize(("leg", "count", "binding"), [(0.3, 7, "duty"), (5, 2, "fewest count")])
def test_a_size_that_is_a_count_is_the_least_whole_one_allowed(leg, count, binding):
    # The target takes 4 m².
    sized = platecal.size(duty(type="hairpins", leg=leg))
    assert (sized.size_found, sized.binding_constraint) == ({"count": count}, binding)


def test_a_count_that_is_out_of_reach_is_refused():
    with pytest.raises(platecal.InputError, match=r"the best, 9 count, delivers 62\.0%"):
        platecal.size(duty(type="hairpins", leg=0.1))


def test_what_it_lacks_is_refused_by_key():
    with pytest.raises(platecal.InputError) as missing:
        platecal.rate(duty())
    assert missing.value.key == "exchanger.length"
    with pytest.raises(platecal.InputError) as foreign:
        duty().changed({"sizing.max_plates": 50})
    assert foreign.value.key == "sizing.max_plates"


def test_a_size_that_breaks_a_pressure_limit_is_refused():
    with pytest.raises(platecal.InputError, match=r"4\.0 kPa") as error:
        platecal.size(duty().changed({"cold.max_pressure_drop": "3 kPa"}))
    assert error.value.key == "cold.max_pressure_drop"


def test_steam_is_refused_since_no_correlation_gives_its_film():
    steam = {"fluid": "steam", "pressure": 2e5, "quality": 1, "flow": 0.1}
    with pytest.raises(platecal.InputError, match="needs a given `U`"):
        platecal.rate(duty(length=4).changed({"hot": steam}))
