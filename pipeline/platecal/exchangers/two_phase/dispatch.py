"""Send each case to the single-phase or the two-phase model, and gather the results."""

from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from platecal.core.errors import InputError
from platecal.core.numerics import Numbers
from platecal.exchangers.duty.duty import Duty
from platecal.exchangers.duty.overrides import cases_of
from platecal.exchangers.duty.stream import SIDES
from platecal.exchangers.results import Rating
from platecal.exchangers.single_phase import rate_single_phase
from platecal.exchangers.thermal.streams import prepare_streams
from platecal.exchangers.two_phase.onset import (
    MAX_TWO_PHASE_CASES,
    can_saturate,
    is_declared,
    pressure_is_assumed,
    reaches_saturation,
    target_changes_phase,
)
from platecal.exchangers.two_phase.rating import rate_two_phase


def check_case_count(count: int) -> None:
    """Refuse more two-phase cases than one call may solve."""
    if count > MAX_TWO_PHASE_CASES:
        raise InputError(
            f"a stream changes phase in {count:,} cases, and one call solves up to "
            f"{MAX_TWO_PHASE_CASES:,} such cases; take fewer values"
        )


def screen(duty: Duty, shape: tuple[int, ...]) -> tuple[Rating[Any] | None, Numbers]:
    """Rate as single-phase where that can be done, and mark the cases that change phase."""
    every = np.ones(shape, dtype=bool)
    if any(is_declared(duty, name) for name in SIDES):
        return None, every
    try:
        rating = rate_single_phase(duty, shape, strict=False)
    except InputError:
        # A vapour may lack a flow. Any other fault is met again by the two-phase model.
        if not can_saturate(duty, "hot"):
            raise
        return None, every
    hot, cold = (target_changes_phase(duty, rating, name) for name in SIDES)
    changes = every & (reaches_saturation(duty, rating) | hot)
    # A target above the atmospheric boiling point is far more often a forgotten pressure.
    is_slip = pressure_is_assumed(duty.cold) and not can_saturate(duty, "hot")
    return rating, changes & ~cold if is_slip else changes | cold


def rate_any_phase(duty: Duty, shape: tuple[int, ...], *, strict: bool = True) -> Rating[Any]:
    """Rate a duty in which a stream may change phase; the arguments are those of `evaluate`."""
    single, changes = screen(duty, shape)
    check_case_count(int(changes.sum()))
    if single is not None and not changes.any():
        if strict:
            prepare_streams(duty, shape)
        return single
    if not shape:
        rating = rate_two_phase(duty, strict=strict)
        # Only the clean wall was wet, of which the single-phase rating warns.
        if single is not None and single.single_phase and rating.single_phase:
            return rate_single_phase(duty, shape, strict=strict) if strict else single
        return rating
    places = [tuple(place) for place in np.argwhere(changes)]
    cases = [rate_any_phase(cases_of(duty, shape, place), (), strict=strict) for place in places]
    warnings = [text for case in cases for text in case.warnings]
    if changes.all():
        single = None
    elif single is not None:
        warnings += _single_phase_warnings(duty, shape, changes, strict)
    merged = _merged(single, cases, places, shape)
    return replace(merged, inputs=duty, warnings=list(dict.fromkeys(warnings)))


def _single_phase_warnings(
    duty: Duty, shape: tuple[int, ...], changes: Numbers, strict: bool
) -> list[str]:
    count = int((~changes).sum())
    return rate_single_phase(cases_of(duty, shape, ~changes), (count,), strict=strict).warnings


def _merged(base: Any, cases: list[Any], places: list[Any], shape: tuple[int, ...]) -> Any:
    """Write the results of single cases into a result of arrays, with NaN where one has none."""
    sample = next((each for each in (*cases, base) if each is not None), None)
    if is_dataclass(sample) and not isinstance(sample, type):
        values = {
            each.name: _merged(
                getattr(base, each.name, None),
                [getattr(case, each.name, None) for case in cases],
                places,
                shape,
            )
            if each.repr and each.name not in ("zones", "location")
            else None
            for each in fields(sample)
        }
        return replace(sample, **values)
    if isinstance(sample, tuple):
        return tuple(
            _merged(base and base[end], [case and case[end] for case in cases], places, shape)
            for end in (0, 1)
        )
    if not isinstance(sample, int | float | np.ndarray):
        return sample
    kind = np.asarray(sample).dtype
    merged = np.full(shape, np.nan if kind.kind == "f" else 0, dtype=kind)
    if base is not None:
        merged[...] = base
    for place, case in zip(places, cases, strict=True):
        merged[place] = case if case is not None else np.nan if kind.kind == "f" else 0
    return merged
