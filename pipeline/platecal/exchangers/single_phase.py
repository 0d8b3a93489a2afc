"""Rate a single-phase duty: check the streams, build the exchanger, solve, and report."""

from dataclasses import replace
from typing import Any

import numpy as np

from platecal.core.notices import Notice
from platecal.core.numerics import first_where
from platecal.core.quantities import celsius, coefficient, kelvins, metres_per_second
from platecal.exchangers.duty.duty import Duty
from platecal.exchangers.duty.stream import SIDES
from platecal.exchangers.pasteurisation import with_pasteurisation
from platecal.exchangers.reporting import band_of, completed, rating_of, stream_rating
from platecal.exchangers.results import Rating, updated
from platecal.exchangers.thermal.exchanger import model_of
from platecal.exchangers.thermal.phases import clip_to_phase, phase_warnings
from platecal.exchangers.thermal.solution import Performance
from platecal.exchangers.thermal.streams import prepare_streams
from platecal.fluids.properties import LIQUID_DENSITY

# The least and the most velocity at which any exchanger is run, in m/s.
VELOCITIES = {"gas": (0.01, 150.0), "liquid": (0.001, 10.0)}
# Past this factor between its extremes, a stream's cp makes a mean-property rating unreliable.
PEAKED_CP = 1.3


def rate_single_phase(duty: Duty, shape: tuple[int, ...], *, strict: bool = True) -> Rating[Any]:
    """Rate a duty whose numbers broadcast to `shape`; `strict` is as in `prepare_streams`."""
    streams, model = prepare_streams(duty, shape, strict=strict), model_of(duty.exchanger)
    performance = model.performance(streams)
    solution, transfer = performance.solution, performance.solution.transfer
    least = np.minimum(*streams.capacities(performance.heat))
    own = model.own_results(duty, performance)
    warnings = streams.warnings + model.warnings(streams, solution) + own.pop("warnings", [])
    rating = rating_of(
        duty,
        model,
        transfer.U_clean,
        transfer.U_fouled,
        duty=performance.heat,
        effectiveness=np.minimum(solution.duty_per_kelvin / least, 1.0),
        ntu=transfer.U_fouled * model.area / least,
        marched=solution.marched,
        single_phase=performance.single_phase,
        valid=performance.is_modelled,
        warnings=warnings + _variable_cp(performance),
        profile=None if shape else model.profile(streams, solution),
        **{
            flow.side.name: stream_rating(model, flow, streams.required)
            for flow in performance.flows
        },
        **own,
    )
    for step in (_phases, _target, _hydraulics, _bands, _given_u):
        rating = step(rating, performance)
    if duty.pasteurisation is not None:
        rating = with_pasteurisation(rating, streams.cold, model.paths(streams, solution)[1])
    return completed(rating, shape)


def _phases(rating: Rating[Any], performance: Performance) -> Rating[Any]:
    if performance.streams.is_constant:
        return rating
    for flow in performance.flows:
        name, clean = flow.side.name, performance.extremes[flow.side.name]
        wall = None if flow.coefficients.h is None else clean.wall
        stream = replace(getattr(rating, name), wall_temperature=wall)
        warnings = phase_warnings(flow.side, flow.outlet, stream.required_outlet, clean)
        rating = updated(rating, warnings, **{name: stream})
    return rating


def _variable_cp(performance: Performance) -> list[str]:
    streams, heat = performance.streams, performance.heat
    found: list[str] = []
    if streams.cp_ratio < PEAKED_CP:
        return found
    for side in streams.sides:
        cp = side.capacity_at(side.outlet(np.linspace(0, heat, 17)))
        ratio, is_mean = cp.max(axis=0) / cp.min(axis=0), ~np.asarray(performance.solution.marched)
        text = (
            f"the {side.name} stream's cp varies {{ratio:.1f}}-fold along the exchanger, which is "
            "rated with mean properties, so the duty is only an estimate"
        )
        found += [
            Notice("mean-properties", text, f"{side.name}.fluid", ratio=each)
            for (each,) in first_where((ratio > PEAKED_CP) & is_mean, ratio)
        ]
    least, place = streams.pinch(heat)
    hot, cold = (flow.outlet for flow in performance.flows)
    inside = least < 0.5 * np.minimum(streams.hot.inlet - cold, hot - streams.cold.inlet)
    text = (
        "the streams pinch inside the exchanger: they are within {gap} where the hot one is at "
        "{hot}, so more area adds little duty"
    )
    return found + [
        Notice("pinch", text, gap=kelvins(max(gap, 0), ".2g"), hot=celsius(temperature))
        for gap, temperature in first_where(inside & (heat > 0), least, place)
    ]


def _target(rating: Rating[Any], performance: Performance) -> Rating[Any]:
    model, streams, required = performance.model, performance.streams, performance.streams.required
    if required is None:
        return rating
    with np.errstate(all="ignore"):
        lmtd = streams.lmtd()
        # Where the target is out of reach, the search is given a harmless start and then ignored.
        start = np.where(streams.reachable, required / lmtd, rating.U_fouled * rating.area)
        needed = np.where(
            streams.reachable, model.required_ua(streams, performance.solution, start), np.inf
        )
        correction = required / lmtd / needed
    texts = []
    if not np.all(streams.reachable):
        texts.append("at the target the streams' temperatures would cross, so the margin is 0")
    if np.any(np.isinf(needed) & streams.reachable):
        cure = "ease it" if model.is_counterflow else "use counterflow"
        texts.append(f"no area reaches the target in this flow arrangement; {cure}")
    return updated(
        rating,
        [Notice("unreachable", text) for text in texts],
        required_duty=required,
        lmtd=lmtd,
        lmtd_correction=correction,
        margin=rating.U_fouled * rating.area / needed,
        required_area=needed / rating.U_fouled,
        meets_duty=performance.meets_duty,
    )


def _hydraulics(rating: Rating[Any], performance: Performance) -> Rating[Any]:
    found: list[str] = []
    for flow in performance.flows:
        if (velocity := flow.coefficients.velocity) is None:
            continue
        name, liquid = flow.side.name, np.min(flow.properties.density) > LIQUID_DENSITY
        least, most = VELOCITIES["liquid" if liquid else "gas"]
        text = (
            f"the {name} velocity of {{speed}} is implausibly {{word}}; check the units of its "
            "flow, its density and the exchanger's dimensions"
        )
        found += [
            Notice("implausible", text, f"{name}.flow", speed=metres_per_second(value), word=word)
            for word, broken in (("low", velocity < least), ("high", velocity > most))
            for (value,) in first_where(broken, velocity)
        ]
    return updated(rating, found)


def _bands(rating: Rating[Any], performance: Performance) -> Rating[Any]:
    """Both sides use one correlation, so its error moves them together."""
    model = performance.model
    heat_known, friction_known = model.bands_known(rating.hot.Re, rating.hot.Pr)
    # The correlation's band says nothing of a U that it did not give.
    heat_known = heat_known and model.spec.U is None
    if not (heat_known or friction_known):
        return rating
    low, high = (model.at_band_limit(end, end).performance(performance.streams) for end in (0, 1))
    heats = band_of(low.heat, performance.heat, high.heat)
    values: dict[str, Any] = {"duty_band": heats} if heat_known else {}
    for flows in zip(low.flows, performance.flows, high.flows, strict=True):
        side = flows[0].side
        outlets = band_of(*(clip_to_phase(side, each.outlet) for each in flows))
        values[side.name] = replace(
            getattr(rating, side.name),
            outlet_band=outlets if heat_known else None,
            dp_band=band_of(*(each.dp for each in flows)) if friction_known else None,
        )
    return replace(rating, **values)


def _given_u(rating: Rating[Any], performance: Performance) -> Rating[Any]:
    model = performance.model
    if (given := model.spec.U) is None or rating.hot.h is None:
        return rating
    convection = sum(model.area_ratio(side) / getattr(rating, side).h for side in SIDES)
    predicted = 1 / (convection + model.wall_resistance)
    text = (
        "the given U of {given} is above the {clean} that {name} predicts for this exchanger when "
        "clean"
    )
    found: list[str] = [
        Notice(
            "given-u-high",
            text,
            "exchanger.U",
            given=coefficient(stated),
            clean=coefficient(expected),
            name=rating.correlation,
        )
        for stated, expected in first_where(given > 1.1 * predicted, given, predicted)
    ]
    return updated(rating, found)
