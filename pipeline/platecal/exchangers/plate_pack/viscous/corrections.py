"""From the developed flow of a Newtonian fluid at one temperature, to that in a real channel."""

import numpy as np

from platecal.core.numerics import Numbers
from platecal.correlations.published.flat import LAMINAR_END, TURBULENT_START

FLAT_NUSSELT = 140 / 17
# Lévêque's mean Nu between flat walls at one temperature is this times (Re Pr Dh / L)^⅓.
LEVEQUE = 1.849
# Allowances at 95 %, in ln: for Lévêque's Nu, and for the `film_exponent`.
ENTRANCE_UNCERTAINTY, FILM_UNCERTAINTY = 0.2, 0.35
# Between these Re a patterned channel turns turbulent.
_TRANSITION = 300.0, 1000.0


def slow_share(re: Numbers, is_flat: bool = False) -> Numbers:
    """The weight of these corrections, which are for laminar flow: 1 in it, and 0 in turbulence."""
    start, end = (LAMINAR_END, TURBULENT_START) if is_flat else _TRANSITION
    return 0.0 if np.min(re) >= end else np.clip((end - re) / (end - start), 0, 1)


def developed_factor(n: float) -> float:
    """Nu of a power-law fluid over a Newtonian one's, between flat walls with a uniform flux."""
    return 12 * (4 * n + 1) * (5 * n + 2) / (32 * n**2 + 17 * n + 2) / FLAT_NUSSELT


def _wall_shear_factor(n: float) -> float:
    """A power-law fluid's shear rate on a flat wall, over a Newtonian one's."""
    return (2 * n + 1) / (3 * n)


def with_entrance(developed: Numbers, graetz: Numbers, n: float) -> Numbers:
    """The mean Nu from the inlet, at a Graetz number Re Pr Dh / L.

    It is the sum of the cubes (Churchill and Usagi) of the developed Nu and of Lévêque's for flat
    walls. A furrow raises the fluid's speed and lengthens its path alike, so the two cancel.
    """
    return np.cbrt(
        developed * developed * developed + graetz * (LEVEQUE**3 * _wall_shear_factor(n))
    )


def film_exponent(nusselt: Numbers, n: float = 1.0) -> Numbers:
    """The m with which f is taken at the viscosity μ (μ_wall / μ)^m.

    It is the share of a flat channel's dissipation that lies in the thermal boundary layer. For a
    Newtonian fluid that is 0.53 in developed flow, and 7.6 / Nu in Lévêque's thin layer.
    """
    thin = 7.6 * _wall_shear_factor(n)
    return thin / (np.maximum(nusselt, FLAT_NUSSELT) + thin - 1.5)
