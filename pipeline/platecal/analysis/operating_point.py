"""Find what a duty leaves open: a flow, a saturation temperature, or the steam's at part load."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from platecal.analysis.evaluation import evaluate
from platecal.analysis.unknown import Outcome, rated_with, seek
from platecal.core.constants import ATMOSPHERE
from platecal.core.errors import InputError, RunError
from platecal.core.notices import Notice, without
from platecal.core.quantities import celsius, kilopascals, mass_flow, watts
from platecal.exchangers.duty.duty import Duty
from platecal.exchangers.duty.overrides import cases_of
from platecal.exchangers.duty.stream import OTHER_SIDE, SIDES, SideName, Stream
from platecal.exchangers.reporting import INVALID_CODES
from platecal.exchangers.results import Rating, updated
from platecal.exchangers.search import Assessment
from platecal.exchangers.thermal.exchanger import model_of
from platecal.exchangers.two_phase.onset import can_saturate, is_declared

# Each is a search of its own.
MAX_SOLVED_CASES = 2000
# Of the duty in one phase, of the margin in two, and of a steam heater's duty.
_TOLERANCE, _TWO_PHASE_TOLERANCE, _STEAM_TOLERANCE = 1e-6, 5e-4, 2e-4
# A flow is sought within this factor of its first guess.
_FLOW_REACH = 1e3
# For a first guess, in W/(m² K) and J/(kg K).
_TYPICAL_U, _TYPICAL_CP = 2000.0, 3000.0
# In K: the first guess of the saturation temperature's distance from the other inlet, its limits,
# and how near it may come to the stream's own inlet.
_FIRST_DIFFERENCE, _DIFFERENCES, _OFF_THE_LINE = 10.0, (0.05, 200.0), 0.2


def _is_regulated(duty: Duty, side: SideName) -> bool:
    """Whether a trap or an expansion valve sets this flow, which the rating itself then finds."""
    return is_declared(duty, side) or (side == "hot" and can_saturate(duty, side))


def unknown_of(duty: Duty) -> str | None:
    """The key that is left out and that the target fixes, unless the heat balance gives it."""
    streams: dict[SideName, Stream] = {"hot": duty.hot, "cold": duty.cold}
    for side, stream in streams.items():
        if stream.seeks_pressure:
            return f"{side}.saturation_temperature"
    lacking = [s for s in SIDES if not (streams[s].has_flow or _is_regulated(duty, s))]
    untargeted = [side for side in lacking if streams[side].outlet is None]
    if duty.required_duty or any(s.has_flow and s.target_key for s in streams.values()):
        return f"{untargeted[0]}.flow" if len(untargeted) == 1 else None
    if not lacking or untargeted:
        return None
    return f"{lacking[0]}.flow" if len(lacking) == 1 else "required_duty"


def operating_point(duty: Duty, shape: tuple[int, ...], *, strict: bool = True) -> Rating[Any]:
    """As `evaluate`, after finding the input that the duty leaves open, if there is one."""
    if (key := unknown_of(duty)) is None:
        rating = evaluate(duty, shape, strict=strict)
        return rating if shape else _with_part_load(rating)
    if not shape:
        rating = _solved(duty, key)
        return _with_part_load(rating) if key.endswith(".flow") else rating
    if key.endswith("saturation_temperature"):
        raise InputError(f"{key} is found for one case at a time; use `sweep`", key)
    if (count := math.prod(shape)) > MAX_SOLVED_CASES:
        raise InputError(f"{key} is found in up to {MAX_SOLVED_CASES:,} cases, not {count:,}", key)
    cases = [_solved(cases_of(duty, shape, place), key) for place in np.ndindex(shape)]
    found = {}
    for side in SIDES:
        if (name := f"{side}.flow") in (cases[0].found or {}):
            found[name] = np.reshape([getattr(case, side).flow for case in cases], shape)
            stream = getattr(duty, side).model_copy(update={"flow": found[name]})
            duty = duty.model_copy(update={side: stream})
    return replace(evaluate(duty, shape, strict=strict), found=found)


def _solved(duty: Duty, key: str) -> Rating[float]:
    side: Any = key.partition(".")[0]
    if key.endswith("saturation_temperature"):
        rating = _at_saturation_found(duty, side)
        stream = getattr(rating.inputs, side)
        found = {key: stream.saturation_temperature, f"{side}.pressure": stream.pressure}
    else:
        rating = _at_flow_found(duty, key)
        sides = SIDES if key == "required_duty" else (side,)
        found = {f"{each}.flow": getattr(rating, each).flow for each in sides}
    # With no margin by construction, any effect that is left out would reverse the verdict.
    text = "end effects are left out of what was found; add `end_effects: true`"
    doubt = "verdict-in-doubt", "exchanger.end_effects"
    warnings: list[str] = [
        Notice("end-effects", text, each.key) if (each.code, each.key) == doubt else each
        for each in rating.notices
    ]
    return replace(rating, found=found, warnings=warnings)


def _delivered(rating: Rating[float]) -> float:
    """The duty over the target. A change of phase holds that near 1, so the margin stands in."""
    if rating.zones is not None:
        return rating.margin or 0.0
    return rating.duty / (rating.required_duty or math.inf)


def _at_flow_found(duty: Duty, key: str) -> Rating[float]:
    """`key` is a flow, or the `required_duty` from which both flows follow."""
    side = key.partition(".")[0]
    own: Stream | None = getattr(duty, side, None) if side in SIDES else None
    conductance = (duty.exchanger.U or _TYPICAL_U) * float(model_of(duty.exchanger).area)
    start = conductance / _TYPICAL_CP if own else conductance * (duty.hot.inlet - duty.cold.inlet)
    # More flow helps the other stream to its target, but takes a stream further from its own.
    helps = own is not None and own.outlet is None
    changes_phase = any(_is_regulated(duty, each) for each in SIDES)

    def rated(value: float) -> Rating[float]:
        return rated_with(duty, key, value if helps else start**2 / value)

    start = max(start, 1e-9)
    limits = start / _FLOW_REACH, start * _FLOW_REACH
    tolerance = _TWO_PHASE_TOLERANCE if changes_phase else _TOLERANCE
    outcome = seek(rated, _delivered, start, limits, tolerance)
    rating = outcome.nearest.result
    if not outcome.is_found:
        _refuse_target(rating.inputs)
        raise _no_flow(key, outcome, helps)
    for fault in rating.notices:
        if fault.code in INVALID_CODES:
            flow = f", {mass_flow(getattr(rating, side).flow)}" if own else ""
            raise InputError(f"at the flow that meets the target{flow}, {fault}", fault.key)
    return rating


def _refuse_target(duty: Duty) -> None:
    """Raise the rating's own refusal, if an outlet is asked for that no flow could give."""
    try:
        evaluate(duty, ())
    except InputError as error:
        side, _, last = (error.key or "").partition(".")
        if last != "flow" or getattr(duty, side).target_key:
            raise


def _no_flow(key: str, outcome: Outcome, helps: bool) -> InputError:
    rating, side = outcome.nearest.result, key.partition(".")[0]
    what = f"{side} flow" if side in SIDES else "pair of flows"
    if outcome.nearest.excess > 0:
        cause = f"every {what} that can be rated exceeds the target"
        cure = "ask for more, or use a smaller exchanger"
    else:
        cause = f"no {what} reaches the target"
        cure = "ease the target, part the inlet temperatures further, or add area"
        if helps:
            most, wanted = watts(rating.duty), watts(rating.required_duty or 0.0)
            cause += f" of {wanted}: the most that any gives is {most}"
    beyond = f". Beyond that, {outcome.fault}" if outcome.fault else ""
    return InputError(f"{cause}; {cure}{beyond}", key)


def _at_saturation_found(duty: Duty, side: SideName) -> Rating[float]:
    """Find the condensing or the evaporating temperature at which the margin is 1."""
    stream, key = getattr(duty, side), f"{side}.saturation_temperature"
    sign, facing = (1 if side == "hot" else -1), getattr(duty, OTHER_SIDE[side])
    least, most = _DIFFERENCES
    if stream.quality is None:
        most = sign * (stream.inlet - facing.inlet) - _OFF_THE_LINE
    if most <= least:
        raise InputError("hot.inlet is not above cold.inlet; swap the two streams", "hot.inlet")
    start = _FIRST_DIFFERENCE + (stream.subcooling or stream.superheat or 0.0)
    outcome = seek(
        lambda difference: rated_with(duty, key, facing.inlet + sign * difference),
        lambda rating: rating.margin or 0.0,
        start,
        (least, most),
        _TWO_PHASE_TOLERANCE,
    )
    if outcome.is_found:
        return outcome.nearest.result
    rating, process = outcome.nearest.result, "condensing" if side == "hot" else "evaporating"
    reached = celsius(getattr(rating.inputs, side).saturation_temperature)
    if outcome.nearest.excess > 0:
        cause = f"the target is exceeded even at {reached}; give {side}.pressure"
    else:
        cause = (
            f"at {reached} the margin is {rating.margin or 0:.2f}; add area, raise "
            f"{OTHER_SIDE[side]}.flow or ease the target"
        )
    beyond = f". Beyond that, {outcome.fault}" if outcome.fault else ""
    raise InputError(f"no {process} temperature meets the target: {cause}{beyond}", key)


def _part_load(rating: Rating[float]) -> tuple[Stream, float, bool] | None:
    """The saturated steam with which the whole area just gives the duty, and its pressure drop.

    The flag says that lower steam would do, but chokes.
    """
    from platecal.exchangers.two_phase.sizing import assess, sizing_balance  # imports ht

    cold, ua = rating.cold, rating.U_fouled * rating.area
    unlimited = {f"{side}.max_pressure_drop": None for side in SIDES}
    free = unlimited | {"hot.flow": None, "hot.volume_flow": None, "hot.quality": 1.0}

    def throttled(difference: float) -> tuple[Stream, Assessment]:
        duty = rating.inputs.changed(free | {"hot.saturation_temperature": cold.inlet + difference})
        if (found := assess(sizing_balance(duty), duty, {})).fault:
            raise found.fault
        return duty.hot, found

    assert rating.hot.phase_change is not None
    most = rating.hot.phase_change.inlet_saturation - cold.inlet
    # The effectiveness of a condenser is 1 - exp(-NTU).
    ntu = max(ua * (cold.outlet - cold.inlet) / rating.duty, 1e-9)
    start = rating.duty / ua * ntu / -math.expm1(-ntu)
    try:
        limits = _DIFFERENCES[0], most
        outcome = seek(throttled, lambda each: each[1].delivered, start, limits, _STEAM_TOLERANCE)
    except (InputError, RunError):
        return None
    # Short of a root, the steam is as low as it can be without choking, or the valve is wide open.
    steam, found = outcome.nearest.result
    chokes = not outcome.is_found and outcome.nearest.excess > 0 and outcome.fault is not None
    return steam, float(found.drops.get("hot", 0.0)), chokes


def _with_part_load(rating: Rating[float]) -> Rating[float]:
    """Add the pressure to which a steam heater's valve throttles, and warn if its trap stalls."""
    supply, change = rating.inputs.hot, rating.hot.phase_change
    if not (rating.controlled and change and change.required_flow):
        return rating
    if supply.saturating_fluid() != "Water":
        return rating
    if (found := _part_load(rating)) is None:
        text = "the steam's pressure at this load was not found, so the trap is not checked"
        return updated(rating, [Notice("unchecked", text, "hot.back_pressure")])
    (steam, drop, chokes), behind = found, supply.back_pressure
    pressure, saturation = steam.pressure, steam.inlet
    change = replace(change, part_load_pressure=pressure, part_load_saturation=saturation)
    behind = ATMOSPHERE if behind is None else behind
    values: dict[str, Any] = {"pressure": kilopascals(pressure), "at": celsius(saturation)}
    text = "to hold the target, the valve lowers the steam to {pressure}, which condenses at {at}"
    text += "; any lower, it would choke in the channels" * chokes
    code, key = "controlled", "hot.flow"
    if pressure - drop <= behind:
        code, key = "trap-stalls", "hot.back_pressure"
        values |= {"left": kilopascals(pressure - drop), "behind": kilopascals(behind)}
        text += (
            ". The trap has {left} before it and {behind} behind it, so it stalls, and condensate "
            "floods the exchanger; use less area, or a pumping trap (`back_pressure: 0 bar`)"
        )
    elif all(each.code != code for each in rating.notices):
        return replace(rating, hot=replace(rating.hot, phase_change=change))
    text += ". The other results are at the supply's pressure, on the area that the target takes"
    warnings = [Notice(code, text, key, **values), *without(rating.warnings, "controlled")]
    return replace(rating, hot=replace(rating.hot, phase_change=change), warnings=warnings)
