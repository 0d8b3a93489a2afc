"""The part of a rating that is the same for every exchanger, in one phase or in two."""

from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from platecal.core.constants import GRAVITY
from platecal.core.notices import Notice, as_notice, prefixed
from platecal.core.numerics import Numbers, first_where
from platecal.core.quantities import coefficient, kilopascals, watts
from platecal.exchangers.duty.duty import Duty
from platecal.exchangers.duty.stream import SIDES
from platecal.exchangers.economics import with_savings
from platecal.exchangers.results import Rating, StreamRating, shaped, updated
from platecal.exchangers.thermal.exchanger import ExchangerModel
from platecal.exchangers.thermal.phases import clip_to_phase
from platecal.exchangers.thermal.pressure import (
    check_pressure,
    follows_default_pressure,
    within_limits,
)
from platecal.exchangers.thermal.solution import StreamPerformance
from platecal.fluids.power_law import flow_index

# The codes of the warnings that say why a rating is not `valid`.
INVALID_CODES = ("phase-change", "pressure-exhausted")


def rating_of(
    duty: Duty, model: ExchangerModel, clean: Numbers, fouled: Numbers, /, **fields: Any
) -> Rating[Any]:
    """A rating with these `fields`, from the clean and the fouled U in W/(m² K)."""
    defaults: dict[str, Any] = {"area_density": None}
    return Rating(
        name=duty.name,
        type=duty.exchanger.type,
        area=model.area,
        U_clean=clean,
        U_fouled=fouled,
        cleanliness=fouled / clean,
        over_surface=clean / fouled - 1,
        meets_pressure_limits=within_limits(
            (duty.hot, fields["hot"].dp), (duty.cold, fields["cold"].dp)
        ),
        inputs=duty,
        **defaults | model.description() | fields,
    )


def stream_rating(
    model: ExchangerModel, flow: StreamPerformance, required: Numbers | None
) -> StreamRating[Any]:
    """Report a stream that keeps its phase. `required` is the target in W."""
    side = flow.side
    return StreamRating(
        flow=side.flow,
        inlet=side.inlet,
        outlet=clip_to_phase(side, flow.outlet),
        **flow.coefficients._asdict(),
        dp_maldistribution=model.maldistribution_drop(side, flow.coefficients),
        **vars(flow.properties),
        dp_port=flow.dp_port,
        dp=flow.dp,
        dp_elevation=flow.properties.density * GRAVITY * model.rise(side),
        required_outlet=None if required is None else side.outlet(required),
    )


def band_of(*values: Numbers) -> tuple[Numbers, Numbers]:
    """The least and the most. Include the rated value: in parallel flow more UA may give less."""
    return reduce(np.minimum, values), reduce(np.maximum, values)


def completed(rating: Rating[Any], shape: tuple[int, ...]) -> Rating[Any]:
    """Judge the rating, add the savings and the last warnings, and give each number its `shape`."""
    if not shape and any(as_notice(each).code in INVALID_CODES for each in rating.warnings):
        rating = replace(rating, valid=False)
    for side in SIDES:
        rating = _with_pressure_checked(_with_known_properties(rating, side), side)
    if rating.meets_duty is not None:
        rating = replace(rating, meets_duty=np.logical_and(rating.meets_duty, rating.valid))
    found = _missed_duty(rating) + rating.warnings + _pressure_limits(rating) + _given_u(rating)
    rating = with_savings(replace(rating, warnings=list(dict.fromkeys(found))))
    return shaped(rating, shape)


def _with_known_properties(rating: Rating[Any], side: str) -> Rating[Any]:
    """Leave out the properties that the fluid lacks, and name an estimated surface tension."""
    fluid, stream = getattr(rating.inputs, side).fluid, getattr(rating, side)
    if fluid.missing:
        unknown: dict[str, Any] = dict.fromkeys(fluid.missing)
        unknown |= {} if fluid.missing == ("density",) else {"Pr": None}
        unknown |= {} if flow_index(fluid) == 1 else {"Pr": None, "viscosity": None}
        stream = replace(stream, **unknown, dp_elevation=0.0)
    elif flow_index(fluid) != 1:
        # Its viscosity is the apparent one in the channels, where there are any.
        pr = None if stream.Re is None else stream.Pr
        apparent = None if pr is None else pr * stream.conductivity / stream.cp
        stream = replace(stream, viscosity=apparent, Pr=pr)
    sources = []
    if stream.phase_change and stream.phase_change.correlation:
        sources = fluid.substance().surface_tension_warnings()
    return updated(rating, prefixed(f"{side} side: ", sources, f"{side}.fluid"), **{side: stream})


def _with_pressure_checked(rating: Rating[Any], side: str) -> Rating[Any]:
    given, stream = getattr(rating.inputs, side), getattr(rating, side)
    if stream.dp is None:
        return rating
    possible, warnings = check_pressure(side, given, stream.dp, stream.phase_change is not None)
    within = rating.meets_pressure_limits
    return updated(
        rating,
        warnings,
        valid=np.logical_and(rating.valid, possible),
        meets_pressure_limits=None if within is None else np.logical_and(within, possible),
    )


def _missed_duty(rating: Rating[Any]) -> list[str]:
    if (required := rating.required_duty) is None:
        return []
    text = "it misses its duty: it delivers {heat} of the {required} required"
    return [
        Notice("missed-duty", text, heat=watts(heat), required=watts(wanted))
        for heat, wanted in first_where(rating.duty < required * (1 - 1e-9), rating.duty, required)
    ]


def _pressure_limits(rating: Rating[Any]) -> list[str]:
    found: list[str] = []
    for side in SIDES:
        drop, key = getattr(rating, side).dp, f"{side}.max_pressure_drop"
        if (most := getattr(rating.inputs, side).max_pressure_drop) is None:
            continue
        if drop is None:
            text = f"{key} is not checked: no pressure drop is computed for this stream"
            found.append(Notice("unchecked", text, key))
            continue
        text = f"the {side} pressure drop of {{drop}} exceeds its limit of {{limit}}"
        if follows_default_pressure(getattr(rating.inputs, side)):
            text += f", at the default of one atmosphere; give {side}.pressure if it is higher"
        found += [
            Notice("pressure-limit", text, key, drop=kilopascals(value), limit=kilopascals(most))
            for (value,) in first_where(drop > most, drop)
        ]
    return found


def _given_u(rating: Rating[Any]) -> list[str]:
    if rating.inputs.exchanger.U is None:
        return []
    text = (
        "fouling is added to the given U, which makes it {fouled}; if U already allows for "
        "fouling, remove `fouling`"
    )
    return [
        Notice("given-u-fouled", text, "exchanger.U", fouled=coefficient(fouled))
        for (fouled,) in first_where(rating.cleanliness < 1 - 1e-9, rating.U_fouled)
    ]
