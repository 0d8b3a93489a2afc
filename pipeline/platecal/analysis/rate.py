"""Rate an exchanger: one case, or arrays of cases."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, overload

from numpy.typing import ArrayLike

from platecal.analysis.evaluation import evaluate as evaluate
from platecal.analysis.frame import rate_frame
from platecal.analysis.operating_point import operating_point
from platecal.core.errors import InputError
from platecal.exchangers.duty.duty import Duty, DutyLike
from platecal.exchangers.duty.overrides import changed, with_arrays
from platecal.exchangers.duty.plate_pack import CorrelationLike
from platecal.exchangers.duty.stream import TWO_PHASE_NAMES
from platecal.exchangers.frame.keys import Frame
from platecal.exchangers.frame.results import FrameRating
from platecal.exchangers.loading import as_duty, loaded
from platecal.exchangers.results import Array, Rating
from platecal.exchangers.two_phase.onset import can_saturate


@overload
def rate(duty: Duty, *, correlation: CorrelationLike | None = None) -> Rating[float]: ...
@overload
def rate(duty: Frame, *, correlation: CorrelationLike | None = None) -> FrameRating: ...
@overload
def rate(duty: str | Path, *, correlation: CorrelationLike | None = None) -> Any: ...
def rate(
    duty: DutyLike | Frame, *, correlation: CorrelationLike | None = None
) -> Rating[float] | FrameRating:
    """Compute the heat duty, outlet temperatures and pressure drops of an exchanger.

    A flow, or a refrigerant's pressure, that is left out beside a target is found.

    Parameters
    ----------
    duty : Duty, Frame or path
        The exchanger and its two streams, or several `sections`.
    correlation : str, path or Correlation, optional
        In place of the duty's: a published name, a library entry or an entry's path.

    Returns
    -------
    Rating or FrameRating
        In SI, with temperatures in K. A missed target is a result, with a warning.

    Raises
    ------
    InputError
        If the duty is incomplete or impossible. The message gives the cure.
    RunError
        If the temperatures do not converge.

    Examples
    --------
    >>> from platecal import example_duty
    >>> rating = rate(example_duty("acid-cooler"))
    >>> round(rating.duty / 1e6, 1), rating.meets_duty
    (2.5, False)
    """
    if isinstance(duty := loaded(duty), Frame):
        return rate_frame(frame_with(duty, correlation))
    return operating_point(with_correlation(duty, correlation), ())


def rate_many(
    duty: DutyLike, values: Mapping[str, ArrayLike], *, correlation: CorrelationLike | None = None
) -> Rating[Array]:
    """Rate many cases of one duty at once, as arrays.

    Parameters
    ----------
    duty : Duty or path
    values : mapping
        From a key, such as "hot.flow" or "plates", to an array in SI. The arrays broadcast
        together. Flows, temperatures, fouling, constant properties, counts and the main
        dimensions may be arrays; `sweep` varies any other input.
    correlation : str, path or Correlation, optional
        In place of the duty's: a published name, a library entry or an entry's path.

    Returns
    -------
    Rating
        Every number is an array of the broadcast shape. A warning holds for at least one case.

    Raises
    ------
    InputError
        If a key cannot be an array, or any one case is impossible.

    Examples
    --------
    >>> from platecal import example_duty
    >>> many = rate_many(example_duty("acid-cooler"), {"plates": [81, 107, 161]})
    >>> many.meets_duty.tolist()
    [False, False, True]
    """
    return operating_point(*with_arrays(with_correlation(duty, correlation), values))


def frame_with(frame: Frame, correlation: CorrelationLike | None) -> Frame:
    """Put `correlation` in place of every pack's own, if one is given."""
    return frame if correlation is None else frame.changed({"correlation": correlation})


def with_correlation(duty: DutyLike, correlation: CorrelationLike | None) -> Duty:
    """Read the duty if it is a path, and put `correlation` in place of its own if one is given."""
    duty = as_duty(duty)
    if isinstance(correlation, str) and (side := TWO_PHASE_NAMES.get(correlation)):
        if not (getattr(duty, side).names_saturation or can_saturate(duty, side)):
            raise InputError(
                f"{correlation} is a two-phase correlation, and the {side} stream does not change "
                "phase; choose a single-phase one, such as martin",
                "correlation",
            )
        return changed(duty, {f"{side}.two_phase_correlation": correlation})
    return duty if correlation is None else changed(duty, {"exchanger.correlation": correlation})
