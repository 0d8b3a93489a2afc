"""Size an exchanger: search for the smallest that meets a duty, then rate it."""

from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any, overload

from platecal.analysis.evaluation import require_pressures
from platecal.analysis.frame import size_frame
from platecal.analysis.rate import frame_with, rate, with_correlation
from platecal.analysis.unknown import solve_for
from platecal.core.errors import InputError
from platecal.core.notices import Notice
from platecal.core.quantities import celsius
from platecal.exchangers import search
from platecal.exchangers.duty.duty import Duty, DutyLike
from platecal.exchangers.duty.plate_pack import CorrelationLike
from platecal.exchangers.duty.plausibility import explaining_slips
from platecal.exchangers.duty.stream import SIDES
from platecal.exchangers.frame.keys import Frame
from platecal.exchangers.frame.results import FrameRating
from platecal.exchangers.loading import loaded
from platecal.exchangers.reporting import INVALID_CODES
from platecal.exchangers.results import Rating, Sizing
from platecal.exchangers.search import CandidateSolver, Selection
from platecal.exchangers.thermal.exchanger import model_type
from platecal.exchangers.thermal.phases import changes_phase, describe_phase_limit, phase_change
from platecal.exchangers.thermal.streams import prepare_streams
from platecal.exchangers.two_phase.onset import (
    can_saturate,
    is_declared,
    may_change_phase,
    pressure_is_assumed,
)
from platecal.inputs.units.quantities import unit_of_field

# A continuous size is found to within this share, in one phase and in two, and then rounded up.
_TOLERANCE, _TWO_PHASE_TOLERANCE = 1e-7, 1e-4


@overload
def size(duty: Duty, *, correlation: CorrelationLike | None = None) -> Sizing: ...
@overload
def size(duty: Frame, *, correlation: CorrelationLike | None = None) -> FrameRating: ...
@overload
def size(duty: str | Path, *, correlation: CorrelationLike | None = None) -> Any: ...
def size(
    duty: DutyLike | Frame, *, correlation: CorrelationLike | None = None
) -> Sizing | FrameRating:
    """Find the smallest exchanger that meets the duty's target and pressure limits.

    For a plate pack that is the fewest plates; for a tube bank or a given U, the least area.

    Parameters
    ----------
    duty : Duty, Frame or path
        With a target: an outlet state, or `required_duty`. Its `sizing` bounds the search.
    correlation : str, path or Correlation, optional
        In place of the duty's: a published name, a library entry or an entry's path.

    Returns
    -------
    Sizing or FrameRating
        The rating of that exchanger, in SI, with the constraint that set its size.

    Raises
    ------
    InputError
        If nothing within the bounds will do. The message says what to relax.

    Examples
    --------
    >>> from platecal import example_duty
    >>> sized = size(example_duty("acid-cooler"))
    >>> sized.meets_duty, sized.binding_constraint
    (True, 'duty')
    """
    if isinstance(duty := loaded(duty), Frame):
        return size_frame(frame_with(duty, correlation), size)
    duty = with_correlation(duty, correlation)
    require_pressures(duty)
    with explaining_slips(duty):
        selection, rating = _select_and_rate(duty, two_phase=needs_two_phase(duty))
        for fault in rating.notices:
            if fault.code in INVALID_CODES:
                raise InputError(f"at the size that gives the duty, {fault}", fault.key)
    for side in SIDES:
        binds = f"{side} pressure drop" in selection.fields["binding_constraint"].split(" and ")
        if binds and (notice := search.unstated_limit(duty, side)):
            selection.warnings.append(notice)
    values = {each.name: getattr(rating, each.name) for each in fields(rating)}
    values["warnings"] = rating.warnings + selection.warnings
    return Sizing(**values, **selection.fields)


def _select_and_rate(duty: Duty, *, two_phase: bool) -> tuple[Selection, Rating[float]]:
    """A single-phase search is repeated in two phases if the exchanger so found changes one."""
    if two_phase:
        from platecal.exchangers.two_phase import sizing  # imports CoolProp and ht

        assess = partial(sizing.assess, sizing.sizing_balance(duty))
    else:
        _check_target(duty)
        assess = partial(search.assess)
    select = model_type(duty.exchanger).select
    solver = CandidateSolver(assess, two_phase)
    selection = select(duty, solver) or _by_size_key(duty, solver)
    rating = rate(selection.duty)
    if rating.zones is not None and not two_phase:
        return _select_and_rate(duty, two_phase=True)
    for notice in rating.notices:
        if notice.code == "pressure-limit":
            raise InputError(f"at the least size that meets the duty, {notice}", notice.key)
    if rating.plates is None or duty.exchanger.U is not None or not (two_phase or rating.duty_band):
        return selection, rating
    most = {"sizing.max_plates": duty.sizing and duty.sizing.max_plates}
    at_low_band = solver._replace(solve=partial(assess, at_low_band=True))
    try:
        low = select(selection.duty.changed(most), at_low_band)
        selection.fields["plates_at_low_band"] = low.duty.exchanger.plates
    except InputError:
        text = "no pack within sizing.max_plates meets the duty at the band's low end"
        selection.warnings.append(Notice("missed-at-low-band", text, "sizing.max_plates"))
    return selection, rating


def _by_size_key(duty: Duty, solver: CandidateSolver) -> Selection:
    """The search of a type that has none of its own."""
    spec = duty.exchanger
    if unit_of_field(type(spec), spec.size_key) == "":
        return search.fewest(duty, solver)
    return _continuous(duty, _TWO_PHASE_TOLERANCE if solver.is_slow else _TOLERANCE)


def _continuous(duty: Duty, tolerance: float) -> Selection:
    """Find the value of the exchanger's `size_key` that just meets the target."""
    name = duty.exchanger.size_key
    key, start = f"exchanger.{name}", getattr(duty.exchanger, name) or 1.0
    size = solve_for(duty, key, lambda rating: rating.margin or 0.0, start, tolerance)
    if size is None:
        text = f"no practical {name} reaches the target; ease it, or use counterflow if it is not"
        raise InputError(text, key)
    size *= 1 + 10 * tolerance
    found = {"binding_constraint": "duty", "size_found": {name: size}}
    return Selection(duty.changed({key: size}), found, [])


def needs_two_phase(duty: Duty) -> bool:
    """Whether a stream boils or condenses on the way to the duty's target."""
    if not may_change_phase(duty):
        return False
    if any(is_declared(duty, name) for name in SIDES):
        return True
    try:
        _check_target(duty)
    except InputError:
        return can_saturate(duty, "hot") or not pressure_is_assumed(duty.cold)
    return False


def _check_target(duty: Duty) -> None:
    streams = prepare_streams(duty, ())
    streams.require_target("size")
    for side in streams.sides:
        outlet = side.outlet(streams.required)
        if (change := phase_change(side)) and changes_phase(side, outlet):
            raise InputError(
                f"the target needs a {side.name} outlet of {celsius(float(outlet))}, but "
                f"{describe_phase_limit(side, change)}; change its `pressure` or ease the target",
                f"{side.name}.pressure",
            )
