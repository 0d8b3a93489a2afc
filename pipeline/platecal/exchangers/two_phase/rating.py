"""Rate one two-phase duty: balance it, find its operating point and its band, and report."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from platecal.core.errors import InputError, RunError
from platecal.core.notices import Notice
from platecal.core.quantities import celsius
from platecal.correlations.two_phase.friction import FRICTION
from platecal.correlations.two_phase.uncertainty import band_factor
from platecal.exchangers.duty.duty import Duty
from platecal.exchangers.duty.stream import SIDES, SideName
from platecal.exchangers.pasteurisation import with_pasteurisation
from platecal.exchangers.plate_pack.model import PlatePackModel
from platecal.exchangers.reporting import band_of, completed
from platecal.exchangers.results import Rating, updated
from platecal.exchangers.thermal.exchanger import model_of
from platecal.exchangers.thermal.segments.equations import Segments
from platecal.exchangers.thermal.streams import Streams, prepare_side
from platecal.exchangers.two_phase.channel import (
    BandFactors,
    PhaseChangeChannel,
    PressureExhaustedError,
)
from platecal.exchangers.two_phase.diagnostics import check_phases, two_phase_warnings
from platecal.exchangers.two_phase.onset import (
    boiling_point_at_outlet,
    can_saturate,
    is_declared,
    pressure_is_assumed,
)
from platecal.exchangers.two_phase.operation import OperatingPoint, PackOperator
from platecal.exchangers.two_phase.report import mean_flow, report, side_rating
from platecal.exchangers.two_phase.streams import HeatBalance, heat_balance

# The mean absolute error taken for either friction method. Amalfi's has 74 % within ±30 %.
FRICTION_MEAN_ERROR = 0.22
# The corrections for one phase are gone once this share of the duty is a change of phase.
_CORRECTED_UP_TO = 0.3


def balance_of(duty: Duty) -> HeatBalance:
    """Balance a duty. A liquid that faces a vapour is taken to boil only if its target does."""
    changing: set[SideName] = {name for name in SIDES if is_declared(duty, name)}
    if can_saturate(duty, "hot"):
        changing.add("hot")
    if "cold" not in changing and can_saturate(duty, "cold"):
        balance, boils = heat_balance(duty, changing), boiling_point_at_outlet(duty.cold, 0.0)
        to_boil = balance.cold.flow * np.maximum(balance.cold.heat_per_kg(boils), 0)
        target_boils = (balance.required or 0) > to_boil
        if target_boils and pressure_is_assumed(duty.cold):
            raise InputError(
                f"the target takes the cold stream past {celsius(boils)}, at which "
                f"{duty.cold.fluid.label} boils at one atmosphere; give its `pressure`, or "
                "`outlet_quality` or `superheat` if it should boil",
                "cold.pressure",
            )
        if changing and not target_boils:
            return balance
        changing.add("cold")
    return heat_balance(duty, changing)


def _correct_for_the_pack(duty: Duty, operator: PackOperator) -> None:
    """Apply the pack's end effects, unequal flows and uneven wall, as single-phase segments do.

    They are derived for one phase, so they fade as a change of phase takes over the duty.
    """
    model: Any = operator.layout.model
    balance, pack = operator.balance, operator.model
    is_saturated = duty.hot.quality is not None or duty.cold.quality is not None
    if is_saturated or balance.regulated or (pack and pack.spec.U is not None):
        return
    factor = 1.0
    with suppress(InputError), np.errstate(all="ignore"):
        hot, cold = (replace(prepare_side(duty, s.name, ()), flow=s.flow) for s in balance.sides)
        streams = Streams(hot, cold, None, [])
        mean = model.with_mean_properties(streams, model.duty_per_kelvin)
        mean = mean._replace(varies=model.needs_segments(streams, mean)[1])
        wall = 1 - (pack.added_resistance(mean.transfer) * mean.transfer.U_fouled if pack else 0)
        if (whole := float(wall * model.correction_factor(streams, mean))) != 1:
            # The corrected pack's latent share is 0 just where the single-phase rating ends.
            operator.scale_u(whole)
            solution = operator.solve()
            latent = max(each.latent_share @ solution.heats for each in solution.states)
            factor = whole ** np.clip(1 - latent / (_CORRECTED_UP_TO * solution.heat), 0, 1)
    operator.scale_u(float(factor))


def operate(
    duty: Duty, model: Any, balance: HeatBalance, *, with_margin: bool = True
) -> tuple[PackOperator, OperatingPoint]:
    """Find the operating point; once more if a cold liquid turns out to boil."""
    operator = PackOperator(model, balance)
    _correct_for_the_pack(duty, operator)
    point = operator.operate(with_margin=with_margin)
    solution = point.solution
    if can_saturate(duty, "cold") and not isinstance(solution.channels[1], PhaseChangeChannel):
        cold = side_rating(operator, point, 1)
        boils = boiling_point_at_outlet(duty.cold, (cold.dp or 0.0) + cold.dp_elevation)
        if np.max(solution.states[1].outlet) > boils:
            return operate(duty, model, heat_balance(duty, SIDES), with_margin=with_margin)
    return operator, point


def rate_two_phase(duty: Duty, *, strict: bool = True) -> Rating[float]:
    """Rate one case. Unless `strict`, a target out of reach is marked, not refused."""
    balance = balance_of(duty).judged(strict=strict)
    operator, point = operate(duty, model_of(duty.exchanger), balance)
    check_phases(point.solution)
    rating = report(duty, operator, point)
    rating = updated(rating, two_phase_warnings(rating, operator, point))
    if operator.model is not None and duty.exchanger.U is None:
        rating = _with_band(rating, operator.model, operator, point)
    if duty.pasteurisation is not None and rating.profile is not None:
        if isinstance(product := point.solution.channels[1], PhaseChangeChannel):
            text = (
                "`pasteurisation` is for a product that stays liquid; raise cold.pressure or "
                "remove it"
            )
            raise InputError(text, "pasteurisation")
        rating = with_pasteurisation(rating, product.side, rating.profile.cold)
    return completed(rating, ())


def _band_factors(solution: Segments, side: int) -> BandFactors:
    """The factors that raise a stream's h and its friction to the top of their 95 % bands."""
    channel, flow = solution.channels[side], mean_flow(solution, side)
    if flow is None or not isinstance(channel, PhaseChangeChannel):
        return BandFactors()
    chosen = channel.correlation
    # Nusselt's film is a lower bound, and Han's powers of the angle diverge outside its range.
    left_out = {"nusselt"} | ({"han"} if flow.angle < 45 else set())
    rivals = [
        each.coefficient(flow) for name, each in channel.rivals.items() if name not in left_out
    ]
    error = None if channel.table.is_water else chosen.mean_error
    heat = band_factor(chosen.coefficient(flow), rivals, error)
    if not channel.has_drop:
        return BandFactors(heat)
    drops = {name: channel.two_phase_friction(flow, name) for name in FRICTION}
    friction = band_factor(drops[channel.friction_name], list(drops.values()), FRICTION_MEAN_ERROR)
    return BandFactors(heat, friction)


def at_band_limit(
    operator: PackOperator, point: OperatingPoint, end: int, *, with_friction: bool
) -> tuple[PackOperator, OperatingPoint]:
    """Solve with each correlation at the end of its band that lowers (0) or raises (1) the duty."""
    assert operator.model is not None
    power = 1 if end else -1
    hot, cold = (_band_factors(point.solution, side) for side in (0, 1))
    # Friction lowers the saturation temperature, which hinders condensing and helps boiling.
    friction = power * with_friction
    factors = (
        BandFactors(hot.heat**power, hot.friction**-friction),
        BandFactors(cold.heat**power, cold.friction**friction),
    )
    edge: Any = end
    model = operator.model.at_band_limit(edge, edge if with_friction else None)
    limit = PackOperator(model, operator.balance, factors, point.solution)
    limit.scale_u(operator.layout.u_factor)
    return limit, limit.operate(with_margin=False, start=point.solution.area_share)


def _with_band(
    rating: Rating[Any], model: PlatePackModel, operator: PackOperator, point: OperatingPoint
) -> Rating[Any]:
    ends = [(operator, point)]
    warnings: list[str] = []
    for end in (0, 1):
        limit = partial(at_band_limit, operator, point, end)
        try:
            try:
                ends.append(limit(with_friction=True))
            except PressureExhaustedError as error:
                ends.append(limit(with_friction=False))
                text = (
                    "the flow would choke at an end of the two-phase friction's band, so the "
                    "bands leave that case out; lower the pressure drop"
                )
                warnings.append(Notice("band-chokes", text, error.key))
        except (InputError, RunError) as error:
            text = "there is no band, because at one end of it {cause}"
            key = getattr(error, "key", None)
            return updated(rating, [Notice("no-band", text, key, cause=str(error))])

    def band(values: list[Any]) -> Any:
        return None if None in values or min(values) == max(values) else band_of(*values)

    heats = [each.solution.heat for _, each in ends]
    values = {"duty_band": band_of(*heats)}
    values["margin_band"] = band([each.margin for _, each in ends])
    for side, name in enumerate(SIDES):
        streams = [side_rating(*each, side) for each in ends]
        outlets = [each.outlet for each in streams]
        is_known = (
            streams[0].phase_change is not None
            or (model.correlations.bands_known(streams[0].Re, streams[0].Pr)[1])
        )
        values[name] = replace(
            getattr(rating, name),
            outlet_band=band_of(*outlets),
            dp_band=band([each.dp for each in streams]) if is_known else None,
        )
    return updated(rating, warnings, **values)
