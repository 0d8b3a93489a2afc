"""The heat treatment that a product gets in the pack and in a holding tube."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from platecal.core.constants import ZERO_CELSIUS
from platecal.core.notices import Notice
from platecal.core.numerics import Numbers, first_where, log_mean
from platecal.core.quantities import celsius
from platecal.exchangers.duty.pasteurisation import Pasteurisation
from platecal.exchangers.results import Pasteurised, Rating, updated
from platecal.exchangers.thermal.streams import Side
from platecal.fluids.power_law import flow_index, tube_viscosity
from platecal.fluids.properties import Properties

# Up to this Re the tube's flow may be laminar, and its centre twice as fast as the mean.
SURELY_TURBULENT = 4000


def units_per_second(temperature: Numbers) -> Numbers:
    """The pasteurisation units gained in one second at a `temperature` in K."""
    return 1.393 ** (temperature - ZERO_CELSIUS - 60) / 60


def _tube_friction(re: Numbers) -> Numbers:
    """Darcy's f of a smooth tube: the laminar law, or Petukhov's if that is more."""
    return np.maximum(64 / re, (0.79 * np.log(np.maximum(re, SURELY_TURBULENT)) - 1.64) ** -2)


def fastest_over_mean(re: Numbers, n: float = 1.0) -> Numbers:
    """2 for laminar flow, and the log law's 1 + 1.33 √f in a smooth turbulent tube.

    A flow index `n` above 1 sharpens the laminar profile. No credit is taken for a flatter one.
    """
    laminar = max(2.0, (3 * n + 1) / (n + 1))
    return np.where(re < SURELY_TURBULENT, laminar, 1 + 1.33 * np.sqrt(_tube_friction(re)))


def residence_time(rating: Rating[Any], side: str) -> Numbers:
    """A stream's mean time in the exchanger, in s; 0 where its path is unknown."""
    length = rating.inputs.exchanger.path_length(side)
    return 0.0 if length is None else length / getattr(rating, side).velocity


def treatment(
    plan: Pasteurisation,
    flow: Numbers,
    leaving: Properties,
    stays: Sequence[tuple[Any, Any]],
    n: float,
) -> tuple[Pasteurised[Any], list[str]]:
    """The treatment of a product of `flow` kg/s, which enters the hold as `leaving`.

    Each of its `stays` before the hold is a time in s, and its temperatures at even steps of that.
    `n` is its flow index.
    """
    units = 0.0
    for time, path in stays:
        # The rate is exponential in temperature, so the logarithmic mean integrates a linear rise.
        rates = units_per_second(path)
        units = units + time * log_mean(rates[1:], rates[:-1]).mean(axis=0)
    tube, outlet = {}, stays[-1][1][-1]
    if (bore := plan.tube_diameter) is not None:
        flux = flow / (np.pi / 4 * bore**2)
        re = flux * bore / tube_viscosity(leaving.viscosity, n, flux / leaving.density, bore)
        peak = fastest_over_mean(re, n)
        length = peak * flux / leaving.density * plan.hold.time
        tube = {"tube_Re": re, "fastest_over_mean": peak, "tube_length": length}
        tube["tube_dp"] = _tube_friction(re) * length / bore * flux**2 / (2 * leaving.density)
    result: Pasteurised[Any] = Pasteurised(
        residence_time=sum(time for time, _ in stays),
        units_in_exchanger=units,
        hold_temperature=plan.hold.temperature,
        hold_time=plan.hold.time,
        reaches_hold=outlet >= plan.hold.temperature - 1e-6,
        units_in_hold=plan.hold.time * units_per_second(outlet),
        **tube,
    )
    text = (
        "the product leaves at {outlet}, below the hold's {hold}: it is not pasteurised, whatever "
        "the tube's length"
    )
    hold = celsius(plan.hold.temperature)
    return result, [
        Notice("not-pasteurised", text, "pasteurisation", outlet=celsius(each), hold=hold)
        for (each,) in first_where(np.logical_not(result.reaches_hold), outlet)
    ]


def with_pasteurisation(rating: Rating[Any], product: Side, path: Numbers) -> Rating[Any]:
    """Add the treatment of the `product`, whose temperatures at even steps of time are `path`."""
    plan, cold = rating.inputs.pasteurisation, rating.cold
    assert plan is not None
    stay = residence_time(rating, "cold"), path
    leaving, n = product.table.at(cold.outlet), flow_index(product.stream.fluid)
    result, warnings = treatment(plan, cold.flow, leaving, [stay], n)
    return updated(rating, warnings, pasteurisation=result)
