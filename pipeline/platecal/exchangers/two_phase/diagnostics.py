"""The refusals and warnings of a solved two-phase duty."""

from typing import Any

import numpy as np

from platecal.core.constants import ATMOSPHERE
from platecal.core.errors import InputError
from platecal.core.notices import Notice, prefixed
from platecal.core.quantities import celsius, kelvins, kilopascals, mass_flow
from platecal.exchangers.duty.stream import SIDES
from platecal.exchangers.plate_pack.model import PlatePackModel
from platecal.exchangers.results import Rating
from platecal.exchangers.thermal.phases import Extremes, phase_warnings
from platecal.exchangers.thermal.segments.equations import Segments
from platecal.exchangers.thermal.streams import Side
from platecal.exchangers.two_phase.channel import NOMINAL_ANGLE, PhaseChangeChannel
from platecal.exchangers.two_phase.onset import pressure_is_assumed
from platecal.exchangers.two_phase.operation import OperatingPoint, PackOperator
from platecal.exchangers.two_phase.report import mean_flow, wall_extremes

# A smaller temperature difference than this share of the inlets' is a pinch.
PINCH_SHARE = 0.01
# A single-phase zone with less of the area than this is too small for its range to matter.
_NOTABLE_ZONE = 0.05
_FEW_PLATES = 10
_LARGE_PORT_SHARE = 0.25


def check_phases(solution: Segments) -> None:
    """Refuse a solution that rests on a change of phase that is not modelled."""
    if solution.heat <= 0:
        raise InputError(
            "no heat flows: the pressure drop takes the hot stream's saturation temperature below "
            "the cold stream's. Raise hot.pressure, or enlarge port_diameter",
            "hot.pressure",
        )
    hot, cold = solution.channels
    if isinstance(hot, PhaseChangeChannel):
        freezes: float | None = hot.table.freezes
    else:
        freezes = hot.side.table.limits and hot.side.table.limits.freezes
    wall = wall_extremes(solution, clean=False)[0]
    if freezes is not None and wall < freezes:
        raise InputError(
            f"the hot stream would freeze on the wall: {hot.side.stream.fluid.label} freezes at "
            f"{celsius(freezes)}, and the wall falls to {celsius(wall)}. Ice is not modelled, and "
            "would block the channels: raise cold.pressure or hot.flow, or use a glycol or a brine",
            "cold.pressure",
        )
    if isinstance(cold, PhaseChangeChannel) or (limits := cold.side.table.limits) is None:
        return
    if limits.boils is not None and np.max(solution.states[1].outlet) > limits.boils:
        raise InputError(
            f"the cold stream would boil, at {celsius(limits.boils)}, and boiling is not modelled "
            f"for {cold.side.stream.fluid.label}; raise cold.pressure or cold.flow",
            "cold.pressure",
        )


def two_phase_warnings(
    rating: Rating[Any], operator: PackOperator, point: OperatingPoint
) -> list[str]:
    """List all that a reader of this rating should know."""
    found = _target_warnings(rating, operator, point) + _pinch_warnings(rating)
    for side in (0, 1):
        found += _stream_warnings(rating, point.solution, side, operator.model)
    if operator.model is not None:
        found += _pack_warnings(point.solution, operator.model)
    if rating.inputs.exchanger.U is not None:
        text = "the given U is used in every zone, though a real one differs much between them"
        found.append(Notice("given-u-in-zones", text, "exchanger.U"))
    return found


def _target_warnings(
    rating: Rating[Any], operator: PackOperator, point: OperatingPoint
) -> list[str]:
    balance = operator.balance
    found: list[str] = []
    if point.required is None:
        return found
    if point.margin == 0:
        found += prefixed("the margin is 0: ", [balance.unreachable or _why_no_margin(operator)])
    if (name := balance.regulated) is None:
        return found
    if point.controlled and (point.margin or 0) > 1.25:
        valve = "Its valve will lower its pressure, or condensate will back up in the pack. "
        text = (
            f"the target takes {point.solution.area_share:.0%} of the area, so the {name} stream "
            f"is taken to be controlled to it. {valve if name == 'hot' else ''}Remove the target "
            "to see what the whole pack does"
        )
        found.append(Notice("controlled", text, f"{name}.flow"))
    needed, supply = operator.required_flow(point.solution), mass_flow(balance.supply)
    if needed > balance.supply * 1.001:
        text = (
            "the target needs {needed} of steam if the condensate leaves saturated; hot.flow of "
            "{supply} can meet it only by subcooling"
        )
        found.append(
            Notice("steam-supply", text, "hot.flow", needed=mass_flow(needed), supply=supply)
        )
    elif balance.supply < np.inf and (used := rating.hot.flow) < 0.99 * balance.supply:
        text = (
            "hot.flow ({supply}) is taken as the steam available to a heater with a valve and a "
            "trap, which uses {used}. To impose the flow, remove the target, or give it as "
            "hot.outlet_quality or hot.subcooling"
        )
        found.append(Notice("steam-supply", text, "hot.flow", used=mass_flow(used), supply=supply))
    return found


def _why_no_margin(operator: PackOperator) -> Notice:
    """The margin's search adds area to the same channels, which more plates would not do."""
    if operator.chokes:
        text = (
            "a stream would choke in these channels before the target is met. More plates lower "
            "its pressure drop; `size` finds how many it takes"
        )
        return Notice("target-chokes", text, "exchanger.plates")
    text = "even many times the area misses the target in this flow arrangement"
    if operator.model is None:
        return Notice("unreachable", f"{text}; use counterflow", "exchanger.arrangement")
    text += " and at these pressure drops. More plates lower the drops, so try `size`"
    return Notice("unreachable", text, "exchanger.plates")


def _pinch_warnings(rating: Rating[Any]) -> list[str]:
    pinch, span = rating.pinch, rating.hot.inlet - rating.cold.inlet
    if pinch is None or pinch.difference > PINCH_SHARE * span:
        return []
    gap, text = max(pinch.difference, 0.0), "the streams pinch at {hot} ({place}), {gap} apart"
    if pinch.difference < -0.05:
        gap = -pinch.difference
        text = "the temperatures cross by {gap} at {hot} ({place}), so some heat flows back"
    text += "; more area adds little or nothing"
    hot = celsius(pinch.hot_temperature)
    return [Notice("pinch", text, gap=kelvins(gap), hot=hot, place=pinch.location)]


def _stream_warnings(
    rating: Rating[Any], solution: Segments, side: int, model: PlatePackModel | None
) -> list[str]:
    name, channel = SIDES[side], solution.channels[side]
    result, stream = getattr(rating, name), channel.side.stream
    found: list[str] = []
    if result.dp is not None and model is not None and model.channels[name] > model.passes[name]:
        friction = result.phase_change.dp_friction if result.phase_change else result.dp_channel
        if (ports := result.dp_port / (result.dp_port + friction)) > _LARGE_PORT_SHARE:
            text = (
                f"the ports take {{share:.0%}} of the {name} stream's losses, so expect "
                "maldistribution, which a two-phase rating leaves out; use larger ports"
            )
            found.append(Notice("small-ports", text, "exchanger.port_diameter", share=ports))
    if not isinstance(channel, PhaseChangeChannel):
        extremes = Extremes(result.outlet, result.wall_temperature or result.outlet)
        return found + phase_warnings(channel.side, result.outlet, None, extremes)
    if side and pressure_is_assumed(stream):
        text = (
            "the cold stream would boil: {fluid} boils at {boils} at {pressure}. It is rated as "
            "boiling; if it should stay liquid, give its `pressure`"
        )
        state: dict[str, Any] = {"fluid": stream.fluid.label, "pressure": kilopascals(ATMOSPHERE)}
        boils = celsius(channel.table.liquid.saturation)
        found.append(Notice("assumed-pressure", text, "cold.pressure", boils=boils, **state))
    if (flow := mean_flow(solution, side)) is None or model is None:
        return found
    if channel.has_drop and not channel.follows_pressure:
        text = (
            f"the {name} saturation temperature is held at its inlet value; name a "
            "`two_phase_friction` to have it follow the pressure drop"
        )
        found.append(Notice("saturation-held", text, f"{name}.two_phase_friction"))
    if model.pack.U is not None:
        return found
    correlation, texts = channel.correlation, []
    if channel.table.is_water and not correlation.covers_water:
        texts.append(
            f"{correlation.name} was fitted to refrigerants, so its band is widened for water"
        )
    rises = channel.rises
    if np.any(rises <= 0 if side else rises >= 0):
        process, usual = ("boils", "upward") if side else ("condenses", "downward")
        texts.append(
            f"it {process} in a pass that does not run {usual}, as the correlations assume"
        )
    if side and len(rises) > model.passes[name]:
        texts.append(
            "it faces several hot passes at once and is shared evenly among its channels, but a "
            "real pack starves those that boil most; expect less duty than rated"
        )
    if not side and result.outlet_quality is None and result.phase_change.superheat:
        texts.append("it condenses on the wall, though its mixed outlet is still superheated")
    own_warnings = correlation.warnings(flow) + [Notice("caveat", text) for text in texts]
    return found + prefixed(f"{name} side: ", own_warnings, f"{name}.two_phase_correlation")


def _pack_warnings(solution: Segments, model: PlatePackModel) -> list[str]:
    """Collect the pack's own warnings, and those of its correlation in each single-phase zone."""
    found = model.pack_warnings(solution.channels[0].side.stream.inlet)
    for name, channel, state in zip(SIDES, solution.channels, solution.states, strict=True):
        if isinstance(channel, PhaseChangeChannel):
            dry = state.shares[2] * np.logical_not(state.wet_wall)
            zones: list[tuple[str, Side, Any]] = [(f"{name} liquid", channel.side, state.shares[0])]
            zones.append((f"{name} vapour", channel.vapour, dry))
        else:
            zones = [(f"{name} side", channel.side, 1.0)]
        for label, phase, share in zones:
            areas = share * solution.areas
            if areas.sum() > _NOTABLE_ZONE * solution.areas.sum():
                mean = np.average((state.inlet + state.outlet) / 2, weights=areas)
                own = model.coefficients(phase, mean, mean)
                found += prefixed(f"{label}: ", model.range_warnings(own.Re, own.Pr))
                found += model.power_law_warnings(phase, own.Re)
    if (pattern := model.pack.plate.pattern) != "chevron":
        text = (
            f"the two-phase correlations are for chevron plates, not {pattern}; any that needs an "
            f"angle is given {NOMINAL_ANGLE:g}°"
        )
        found.append(Notice("other-plate", text, "exchanger.plate.pattern"))
    if not model.correlations.friction_source.has_friction:
        text = "with no friction correlation, the saturation temperature is held constant"
        found.append(Notice("saturation-held", text, "exchanger.friction_correlation"))
    if model.plates < _FEW_PLATES:
        text = (
            "the end channels are heated from one side only, which the two-phase model leaves out; "
            f"with under {_FEW_PLATES} plates expect a little less duty than rated"
        )
        found.append(Notice("end-effects", text, "exchanger.plates"))
    return found
