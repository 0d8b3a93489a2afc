"""The enlargement factor of a sheet from its wavelength, and back. Lengths are in depths."""

from functools import cache

import numpy as np

from platecal.correlations.base import Values
from platecal.correlations.entries.laws import Array

SHORTEST, LONGEST = 1.0, 100.0
# The trapezoid that is most like a sine.
SINE_LIKE_SHARE = 0.25


@cache
def _table(is_lattice: bool) -> tuple[Array, Array]:
    """ln of the wavelength, and ln(φ - 1), which is nearly linear in it."""
    wavelength = np.geomspace(SHORTEST, LONGEST, 600)
    phase = (np.arange(16) + 0.5) * np.pi / 16
    squared_slope = np.sin(phase) ** 2
    if is_lattice:
        # A cupcake's height is the product of two such waves.
        along = np.outer(squared_slope, (1 - np.cos(phase)) ** 2 / 4)
        squared_slope = (along + along.T).ravel()
    area = np.sqrt(1 + np.outer((np.pi / wavelength) ** 2, squared_slope)).mean(axis=1)
    return np.log(wavelength), np.log(area - 1)


def enlargement_of(
    wavelength: Values, pattern: str | None, flat_share: Values | None = None
) -> Values:
    """Return φ of a sine, or of a trapezoid. Any pattern but a cupcake has straight ridges.

    >>> round(float(enlargement_of(3, "chevron")), 3)
    1.234
    """
    if flat_share is not None:
        return flat_share + np.hypot(1 - flat_share, 2 / wavelength)
    return 1 + np.exp(np.interp(np.log(wavelength), *_table(pattern == "cupcake")))


def wavelength_of(
    enlargement: Values, pattern: str | None, flat_share: Values | None = None
) -> Values:
    """Return the wavelength in depths that gives this φ, from `SHORTEST` to `LONGEST`."""
    if flat_share is not None:
        rise = np.maximum((enlargement - 1) * (enlargement + 1 - 2 * flat_share), 1e-12)
        return np.clip(2 / np.sqrt(rise), SHORTEST, LONGEST)
    wavelengths, excess = _table(pattern == "cupcake")
    wanted = np.log(np.maximum(enlargement - 1, 1e-12))
    return np.exp(np.interp(wanted, excess[::-1], wavelengths[::-1]))


def joint_blockage(diameter: Values, wavelength: Values, flat_share: Values | None) -> Values:
    """Return a measure of the area that joints close, which is near 1 for the largest.

    A joint adds little until it outgrows the patch on which the sheets all but touch anyway.
    """
    patch = wavelength * (SINE_LIKE_SHARE if flat_share is None else flat_share) / 2
    return 10 * (diameter / wavelength) ** 2 * diameter**2 / (diameter**2 + patch**2 + 1e-12)
