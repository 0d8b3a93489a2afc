"""Assess the candidate sizes of a two-phase duty, one at a time."""

from collections.abc import Mapping
from dataclasses import replace

from platecal.exchangers.duty.duty import Duty
from platecal.exchangers.duty.stream import SIDES
from platecal.exchangers.results import Array
from platecal.exchangers.search import DUTY, Assessment, check_drop
from platecal.exchangers.thermal.exchanger import model_of
from platecal.exchangers.two_phase.channel import PressureExhaustedError
from platecal.exchangers.two_phase.rating import at_band_limit, balance_of, operate
from platecal.exchangers.two_phase.report import side_rating
from platecal.exchangers.two_phase.streams import HeatBalance


def sizing_balance(duty: Duty) -> HeatBalance:
    """Balance a duty that is to be sized, and refuse it if it has no target within reach."""
    balance = balance_of(duty)
    balance.require_target("size")
    return balance.judged(strict=True)


def assess(
    balance: HeatBalance, duty: Duty, values: Mapping[str, Array], at_low_band: bool = False
) -> Assessment:
    """Solve the one candidate in `values`, as `search.assess` does for one phase."""
    sizes = {key: each.item() for key, each in values.items()}
    duty = duty.model_copy(update={"exchanger": duty.exchanger.model_copy(update=sizes)})
    # With no limit on a regulated stream's drop, the whole pack at the target's flow decides.
    if balance.regulated and getattr(duty, balance.regulated).max_pressure_drop is None:
        balance = replace(balance, regulated=None)
    try:
        operator, point = operate(duty, model_of(duty.exchanger), balance, with_margin=False)
        if at_low_band:
            operator, point = at_band_limit(operator, point, 0, with_friction=False)
    except PressureExhaustedError as error:
        return Assessment({DUTY: False, "choking": False}, 0.0, {}, {}, error)
    found = Assessment(
        {DUTY: point.meets_duty}, point.solution.heat / (point.required or 1), {}, {}
    )
    for side, name in enumerate(SIDES):
        stream = side_rating(operator, point, side)
        check_drop(found, duty, name, stream.dp, stream.dp_port, bool(stream.phase_change))
    return found
