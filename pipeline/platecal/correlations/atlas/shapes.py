"""The enlargement factor of sine sheets from their wavelength in pressing depths, and back."""

from functools import cache

import numpy as np

from platecal.correlations.base import Values
from platecal.correlations.entries.laws import Array

SHORTEST, LONGEST = 1.0, 100.0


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


def enlargement_of(wavelength: Values, pattern: str | None) -> Values:
    """Return φ for a `wavelength` in depths. Any pattern but a cupcake has straight ridges.

    >>> round(float(enlargement_of(3, "chevron")), 3)
    1.234
    """
    return 1 + np.exp(np.interp(np.log(wavelength), *_table(pattern == "cupcake")))


def wavelength_of(enlargement: Values, pattern: str | None) -> Values:
    """Return the wavelength in depths that gives this φ, from `SHORTEST` to `LONGEST`."""
    wavelengths, excess = _table(pattern == "cupcake")
    wanted = np.log(np.maximum(enlargement - 1, 1e-12))
    return np.exp(np.interp(wanted, excess[::-1], wavelengths[::-1]))
