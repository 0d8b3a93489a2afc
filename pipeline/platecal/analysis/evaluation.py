"""Rate a duty whose inputs are all known."""

from dataclasses import replace
from typing import Any

from platecal.exchangers.duty.duty import Duty, missing_pressure
from platecal.exchangers.duty.plausibility import explaining_slips, likely_slips
from platecal.exchangers.duty.stream import SIDES
from platecal.exchangers.hold_up import with_hold_up
from platecal.exchangers.results import Rating
from platecal.exchangers.single_phase import rate_single_phase
from platecal.exchangers.two_phase.onset import may_change_phase


def require_pressures(duty: Duty) -> None:
    """Refuse a duty that leaves a saturation pressure to be found."""
    for side in SIDES:
        if (stream := getattr(duty, side)).seeks_pressure:
            raise missing_pressure(side, stream, "the exchanger's size")


def evaluate(duty: Duty, shape: tuple[int, ...], *, strict: bool = True) -> Rating[Any]:
    """Rate a duty whose numbers broadcast to `shape`. Every rating passes through here.

    Unless `strict`, a target that no exchanger could reach is marked in the result, not refused.
    """
    require_pressures(duty)
    with explaining_slips(duty):
        if may_change_phase(duty):
            from platecal.exchangers.two_phase.dispatch import (
                rate_any_phase,  # imports CoolProp and ht
            )

            rating = rate_any_phase(duty, shape, strict=strict)
        else:
            rating = rate_single_phase(duty, shape, strict=strict)
    return with_hold_up(replace(rating, warnings=likely_slips(duty) + rating.warnings), shape)
