"""Turn a solved two-phase pack into a `Rating`: streams, zones, pinch and curves."""

from dataclasses import replace
from typing import Any

import numpy as np

from platecal.core.numerics import Numbers
from platecal.correlations.two_phase.base import TwoPhaseFlow
from platecal.exchangers.duty.duty import Duty
from platecal.exchangers.duty.stream import SIDES
from platecal.exchangers.hold_up import two_phase_density
from platecal.exchangers.reporting import rating_of, stream_rating
from platecal.exchangers.results import (
    HeatCurve,
    PhaseChangeRating,
    PhaseZone,
    PinchPoint,
    Rating,
    StreamRating,
)
from platecal.exchangers.thermal.segmented import profile_of
from platecal.exchangers.thermal.segments.channel import SegmentStates
from platecal.exchangers.thermal.segments.equations import Segments, films_of
from platecal.exchangers.two_phase.channel import PhaseChangeChannel, leaving
from platecal.exchangers.two_phase.operation import OperatingPoint, PackOperator

PHASES = ("liquid", "two-phase", "vapour")
# In quality: an outlet this near the end of the dome is reported as saturated. A node within the
# second figure is at its bubble or dew point, for all that the searches for a flow can tell.
_SATURATED, _AT_THE_FRONT = 1e-4, 2e-3


def mean_flow(solution: Segments, side: int) -> TwoPhaseFlow | None:
    """Average a stream's two-phase state, for its ranges and its band; None if it has none."""
    channel, state = solution.channels[side], solution.states[side]
    if not isinstance(channel, PhaseChangeChannel) or channel.model is None:
        return None
    heat = (state.shares[1] + state.shares[2] * (state.wet_wall > 0)) * np.abs(solution.heats)
    if heat.sum() <= 0:
        return None
    quality = np.clip(state.qualities.mean(axis=0), 0, 1)
    pressure = channel.pressure_after(solution.ends(side)[1][0])
    local = quality, pressure, np.abs(solution.heats) / solution.areas
    return channel.flow_at(*(np.average(each, weights=heat) for each in local))


def wall_extremes(solution: Segments, *, clean: bool) -> tuple[float, float]:
    """The hot stream's coldest wetted surface and the cold stream's hottest, in K.

    Near the ends of the dome h changes too fast for a segment's mean to serve, so it is found at
    the nodes themselves. Where the change of phase is complete, the single phase's lower h gives
    the extreme, so that a trace of subcooling or superheat changes nothing. With `clean`, the
    deposits are taken away at the same bulk temperatures.
    """
    model, sides, points = solution.layout.model, solution.streams.sides, []
    for side, channel in enumerate(solution.channels):
        heats, drops = solution.ends(side)
        if isinstance(channel, PhaseChangeChannel):
            pressures = channel.pressure_after(drops)
            qualities = channel.side.state(heats, pressures).quality
            # A node at a bubble or dew point is moved just downstream of it.
            gap = channel.side.sign * (np.round(np.clip(qualities, 0, 1)) - qualities)
            latent = channel.table.saturation(pressures).latent_heat
            heats += channel.side.flow * latent * (gap + _SATURATED) * (abs(gap) < _AT_THE_FRONT)
        ends = (solution.layout.routes[side].along_numbering(*each) for each in (heats, drops))
        # Each node is a segment of no length.
        points.append([np.array([each, each]) for each in ends])
    hot, cold = map(solution.temperatures, (0, 1))
    flux, films = solution.heats / solution.areas, solution.films
    for _ in range(8):
        states = [
            channel.states(heats, drops, flux * film, flux)
            for channel, (heats, drops), film in zip(solution.channels, points, films, strict=True)
        ]
        transfer = model.in_series(sides, states[0].coefficients, states[1].coefficients)
        transfer = transfer._replace(U_fouled=transfer.U_clean) if clean else transfer
        flux, films = transfer.U_fouled * (hot - cold), films_of(states, transfer)
    walls = transfer.walls(hot, cold)
    return walls[0].min(), walls[1].max()


def _heat_curve(solution: Segments, zones: Numbers) -> HeatCurve:
    """The heat that the hot stream has given up, and both temperatures, at each block's nodes."""
    ends = solution.ends(0)[0], solution.temperatures(0), solution.temperatures(1)
    heat, hot, cold = map(solution.nodes, ends)
    return HeatCurve(heat, hot, cold, solution.layout.by_block(zones))


def _phase_names(state: SegmentStates, outlet_quality: float | None) -> list[str]:
    if not state.shares:
        return ["single-phase"] * len(state.inlet)
    # A stream that leaves saturated has no sliver of a zone beyond saturation.
    first = int(outlet_quality == 0 and state.qualities.min() > -_AT_THE_FRONT)
    last = 2 - int(outlet_quality == 1 and state.qualities.max() < 1 + _AT_THE_FRONT)
    return [PHASES[each] for each in np.argmax(state.shares, axis=0).clip(first, last)]


def _zones(solution: Segments, *outlet_qualities: float | None) -> tuple[list[PhaseZone], Numbers]:
    """List the zones from the hot inlet, and give each segment's index among them."""
    pairs = list(zip(*map(_phase_names, solution.states, outlet_qualities), strict=True))
    kinds = list(dict.fromkeys(pairs))
    index, zones = np.array([kinds.index(pair) for pair in pairs]), []
    for number, (hot, cold) in enumerate(kinds):
        inside = index == number
        area, areas = float(solution.areas @ inside), solution.areas * inside
        h_hot, h_cold = (
            None if each.h is None else float(areas @ each.h / area)
            for each in solution.transfer[:2]
        )
        duty, u = float(solution.heats @ inside), float(solution.ua @ inside / area)
        zones.append(
            PhaseZone(hot=hot, cold=cold, duty=duty, area=area, U=u, h_hot=h_hot, h_cold=h_cold)
        )
    return zones, index


def _pinch(solution: Segments, curve: HeatCurve) -> PinchPoint[Any]:
    differences = curve.hot - curve.cold
    place = np.unravel_index(np.argmin(differences), differences.shape)
    heat = curve.heat[place]
    location = "inside the pack"
    for name, state, route in zip(SIDES, solution.states, solution.layout.routes, strict=True):
        if state.qualities is not None:
            quality = solution.nodes(route.along_numbering(*state.qualities))[place]
            for point, level in (("bubble", 0), ("dew", 1)):
                location = (
                    f"{name} {point} point" if abs(quality - level) < _AT_THE_FRONT else location
                )
    if heat < 1e-4 * solution.heat:
        location = "hot inlet"
    elif heat > (1 - 1e-4) * solution.heat:
        location = "hot outlet"
    return PinchPoint(
        difference=differences[place],
        hot_temperature=curve.hot[place],
        heat=heat,
        location=location,
    )


def side_rating(operator: PackOperator, point: OperatingPoint, side: int) -> StreamRating[Any]:
    """Report the hot (0) or the cold (1) stream, but for its wall temperature."""
    solution, model = point.solution, operator.layout.model
    channel, local = solution.channels[side], solution.states[side].coefficients
    if isinstance(channel, PhaseChangeChannel):
        rating = _changing_stream(operator, point, side, channel)
    else:
        mean = (channel.side.inlet + channel.side.outlet(solution.heat)) / 2
        film = 0.0 if local.h is None else solution.heat / model.area / solution.mean(local.h)
        own = model.coefficients(channel.side, mean, mean + channel.side.sign * film)
        own = own._replace(dp_channel=solution.mean(local.dp_channel))
        rating = stream_rating(model, model.flow(channel.side, own, solution.heat), point.required)
    h = solution.mean(local.h)
    return replace(rating, h=h, Nu=rating.Nu and rating.Nu * h / rating.h)


def _changing_stream(
    operator: PackOperator, point: OperatingPoint, side: int, channel: PhaseChangeChannel
) -> StreamRating[Any]:
    """Re, Pr and the properties are the saturated liquid's, and the velocity is at the inlet."""
    solution, entering, last = point.solution, channel.side, leaving(point.solution, side)
    inlet, outlet = entering.state(0.0, entering.pressure), last.state(solution.heat, last.pressure)
    bubble = channel.table.liquid.saturation
    values = operator.layout.model.coefficients(entering, bubble, bubble)._asdict()
    values |= vars(entering.table.at(bubble)) | {"dp_elevation": 0.0}
    values |= dict.fromkeys(
        ("f_darcy", "wall_shear", "dp_channel", "dp_distribution", "dp_port", "dp")
    )
    is_saturated = -_SATURATED < outlet.quality < 1 + _SATURATED
    if is_saturated:
        end = round(float(outlet.quality))
        at_end = abs(outlet.quality - end) < _SATURATED
        values["outlet_quality"] = float(end) if at_end else outlet.quality
    own: dict[str, Any] = {
        "inlet_quality": entering.stream.quality,
        "inlet_saturation": inlet.temperature + inlet.subcooling - inlet.superheat,
        "outlet_saturation": outlet.temperature + outlet.subcooling - outlet.superheat,
        "outlet_pressure": last.pressure,
        "superheat": None if is_saturated else float(outlet.superheat) or None,
        "subcooling": None if is_saturated else float(outlet.subcooling) or None,
    }
    if point.required is not None:
        values["required_outlet"] = last.outlet(point.required)
        if operator.balance.regulated == SIDES[side]:
            own["required_flow"] = operator.required_flow(solution)
    if channel.model is not None:
        values["velocity"] = channel.mass_flux * inlet.volume
        own |= {"correlation": channel.correlation.name, "friction": channel.friction_name}
        own["mean_density"] = None if point.controlled else _mean_density(solution, side, channel)
    if channel.has_drop:
        parts = [solution.along_path(side, part) for part in solution.drops(side)[:3]]
        own |= dict(zip(("dp_friction", "dp_acceleration", "dp_gravity"), parts, strict=True))
        drop = channel.whole_drop(solution.channel_drop(side), solution.heat)
        in_channels = sum(parts) if channel.port_factor else drop
        values |= {"dp": drop, "dp_channel": in_channels, "dp_port": drop - in_channels}
    return StreamRating(
        flow=last.flow,
        inlet=last.inlet,
        outlet=outlet.temperature,
        phase_change=PhaseChangeRating(**own),
        **values,
    )


def _mean_density(solution: Segments, side: int, channel: PhaseChangeChannel) -> Numbers:
    """The void fraction is strongly curved near a quality of 0, so each segment is subdivided."""
    along = (np.arange(8)[:, None] + 0.5) / 8
    heats, drops = (first + along * (last - first) for first, last in solution.ends(side))
    pressures = channel.pressure_after(drops)
    state, saturated = channel.side.state(heats, pressures), channel.table.saturation(pressures)
    vapour = pressures / saturated.vapour_flow_work
    mixed = two_phase_density(state.quality, saturated.liquid_density, vapour)
    is_wet = (state.quality > 0) & (state.quality < 1)
    return solution.mean(np.where(is_wet, mixed, 1 / state.volume).mean(axis=0))


def report(duty: Duty, operator: PackOperator, point: OperatingPoint) -> Rating[Any]:
    """Gather the results of one operating point, without its band or warnings."""
    solution, model = point.solution, operator.layout.model
    hot, cold = (side_rating(operator, point, side) for side in (0, 1))
    zones, index = _zones(solution, hot.outlet_quality, cold.outlet_quality)
    curve, u = _heat_curve(solution, index), solution.ua / solution.areas
    if operator.model is not None:
        coldest, hottest = wall_extremes(solution, clean=True)
        hot, cold = replace(hot, wall_temperature=coldest), replace(cold, wall_temperature=hottest)
    # As in one phase, a heat-capacity rate is the duty over the change of temperature.
    largest_change = max(hot.inlet - hot.outlet, cold.outlet - cold.inlet)
    return rating_of(
        duty,
        model,
        solution.mean(1 / (1 / u - duty.hot.fouling - duty.cold.fouling)),
        solution.mean(u),
        duty=solution.heat,
        effectiveness=min(largest_change / (duty.hot.inlet - duty.cold.inlet), 1.0),
        ntu=solution.ua.sum() * largest_change / solution.heat,
        marched=True,
        single_phase=not any(state.latent_share.any() for state in solution.states),
        required_duty=point.required,
        margin=point.margin,
        required_area=model.area / point.margin if point.margin else None,
        controlled=point.controlled if operator.balance.regulated else None,
        meets_duty=None if point.required is None else point.meets_duty,
        hot=hot,
        cold=cold,
        zones=zones,
        pinch=_pinch(solution, curve),
        warnings=list(operator.balance.warnings),
        profile=profile_of(solution.layout.blocks, solution.path(0), solution.path(1)),
        heat_curve=curve,
    )
