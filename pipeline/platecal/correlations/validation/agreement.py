"""How well one correlation gives one measured quantity."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from platecal.correlations.entries.laws import Array


class Prediction(NamedTuple):
    """A correlation's values at some points, with the ends of its 95 % band, or NaN."""

    value: Array
    low: Array
    high: Array


@dataclass(frozen=True, kw_only=True)
class Agreement:
    """The errors of a correlation in one quantity. An error is correlation over measured, less 1.

    Attributes
    ----------
    points
        How many measured values there are.
    bias, mean_absolute_error, rms_error
        The mean of the errors, of their sizes, and the root of the mean of their squares.
    largest_error
        The error of largest size, with its sign.
    within_band
        The share of the points inside the correlation's 95 % band, or None if it has no band.
    within_uncertainty
        The share of the points whose error is within the band and their own uncertainty, added in
        quadrature; None if the table gives no uncertainty.
    extrapolated
        How many points lie outside the correlation's range of Re. They count in every figure.

    Examples
    --------
    >>> import pandas as pd
    >>> from platecal import validate
    >>> measured = pd.DataFrame({"Re": [100, 200], "f_darcy": [1.0, 0.5]})
    >>> round(validate("flat", measured).f_darcy.bias, 3)
    -0.04
    """

    points: int
    bias: float
    mean_absolute_error: float
    rms_error: float
    largest_error: float
    within_band: float | None
    within_uncertainty: float | None
    extrapolated: int

    def as_dict(self) -> dict[str, Any]:
        """Return the figures as `platecal validate --json` prints them."""
        return dict(vars(self))


def agreement(
    measured: Array, uncertainty: Array, predicted: Prediction, is_extrapolated: Array
) -> Agreement | None:
    """Compare where both have a value. `uncertainty` is relative, at 95 %, and NaN if unknown."""
    known = np.isfinite(measured * predicted.value)
    if not known.any():
        return None
    measured, uncertainty = measured[known], uncertainty[known]
    value, low, high = (each[known] for each in predicted)
    errors = value / measured - 1
    # The band is uneven, so it counts on the side of the measurement.
    reach = np.nan_to_num(np.where(measured > value, high - value, value - low))
    allowed = np.hypot(reach, np.nan_to_num(uncertainty) * measured)
    is_inside = (low <= measured) & (measured <= high)
    is_consistent = np.abs(value - measured) <= allowed
    return Agreement(
        points=len(errors),
        bias=float(errors.mean()),
        mean_absolute_error=float(np.abs(errors).mean()),
        rms_error=float(np.sqrt(np.mean(errors**2))),
        largest_error=float(errors[np.abs(errors).argmax()]),
        within_band=float(is_inside.mean()) if np.isfinite(low).all() else None,
        within_uncertainty=float(is_consistent.mean()) if np.isfinite(uncertainty).any() else None,
        extrapolated=int(is_extrapolated[known].sum()),
    )
