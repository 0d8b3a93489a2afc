"""Solve a duty for one unknown input."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from platecal.analysis.evaluation import evaluate
from platecal.core.errors import InputError
from platecal.core.numerics import secant_root
from platecal.exchangers.duty.duty import Duty
from platecal.exchangers.results import Rating

# The unknown is sought within this factor of its first guess.
_REACH = 1e6
# Other first guesses, as multiples of the first, for when that cannot be rated.
_RESTARTS = (1, 3, 1 / 3)


class Attempt(NamedTuple):
    """A value of the unknown, its result, and the logarithm of the ratio that should be 1."""

    value: float
    result: Any
    excess: float


class Outcome(NamedTuple):
    """The trial nearest to the root. `fault` is why a value beyond it could not be rated."""

    nearest: Attempt
    is_found: bool
    fault: InputError | None


def seek(
    solve: Callable[[float], Any],
    ratio: Callable[[Any], float],
    start: float,
    limits: tuple[float, float],
    tolerance: float,
) -> Outcome:
    """Find the positive value within `limits` at which `solve` gives a `ratio` of just over 1.

    The ratio rises with the value. Where a correlation jumps past 1, the jump is found.
    """
    trials: dict[float, Attempt] = {}
    faults: list[InputError] = []

    def excess(value: float) -> float:
        if known := next((t for t in trials.values() if math.isclose(t.value, value)), None):
            return known.excess - tolerance
        try:
            result = solve(value)
        except InputError as error:
            faults.append(error)
            # What cannot be rated, such as a choked flow, lies beyond all that can.
            return math.inf if any(value > each for each in trials) else -math.inf
        found = ratio(result)
        trials[value] = Attempt(value, result, math.log(found) if found > 0 else -math.inf)
        return trials[value].excess - tolerance

    for factor in _RESTARTS:
        excess(first := min(max(start * factor, limits[0]), limits[1]))
        if trials:
            break
    else:
        raise faults[0]
    secant_root(excess, first, *limits, tolerance)
    fault = faults[-1] if faults else None
    enough = [each for each in trials.values() if each.excess >= 0]
    if not enough:
        return Outcome(max(trials.values(), key=lambda t: (t.excess, t.value)), False, fault)
    nearest = min(enough, key=lambda each: (each.excess, each.value))
    return Outcome(nearest, len(enough) < len(trials) or nearest.excess < 40 * tolerance, fault)


def rated_with(duty: Duty, key: str, value: float) -> Rating[float]:
    """Rate a trial, in which a target out of reach is marked, not refused."""
    return evaluate(duty.changed({key: value}), (), strict=False)


def solve_for(
    duty: Duty, key: str, ratio: Callable[[Rating[float]], float], start: float, tolerance: float
) -> float | None:
    """Find the value of the input `key` at which a `ratio` of the rating is 1; None if none is.

    The input is positive, and the ratio rises with it. `start` is a first guess, in SI.
    """
    limits = start / _REACH, start * _REACH
    found = seek(lambda value: rated_with(duty, key, value), ratio, start, limits, tolerance)
    return found.nearest.value if found.is_found else None
