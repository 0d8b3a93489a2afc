"""Fully developed flow between smooth parallel plates."""

import numpy as np

from platecal.core.notices import Notice
from platecal.correlations.base import Channel, Values
from platecal.correlations.published.common import Limit, Published, Quantities

LAMINAR_END, TURBULENT_START = 2300.0, 3000.0
_LAMINAR_NUSSELT = 8.235
_GNIELINSKI_PRANDTL = Limit(0.5, 2000, " in turbulent flow")


def _turbulent_share(re: Values) -> Values:
    return np.minimum(np.maximum((re - LAMINAR_END) / (TURBULENT_START - LAMINAR_END), 0.0), 1.0)


def _petukhov(re: Values) -> Values:
    return (0.79 * np.log(re) - 1.64) ** -2


class FlatChannel(Published):
    """Nu and f of a plane channel, on Dh = 2b.

    Laminar, with a uniform heat flux on both walls, up to Re 2,300::

        Nu = 8.235,    f = 96 / Re

    Turbulent, from Re 3,000, Gnielinski's Nu with Petukhov's f::

        Nu = (f/8) (Re - 1000) Pr / (1 + 12.7 √(f/8) (Pr^⅔ - 1))
        f = (0.79 ln Re - 1.64)^-2

    Between them both are linear in Re. The wall correction is (μ/μw)^0.11.

    Range: Re up to 5,000,000; in turbulent flow, Pr 0.5 to 2,000.

    Source: V. Gnielinski, Int. Chem. Eng. 16, 359-368, 1976.

    Examples
    --------
    >>> from platecal.correlations.base import Channel
    >>> channel = Channel()
    >>> print(f"{FlatChannel().nusselt(2000, 5, channel):.2f}")
    8.23
    >>> print(f"{FlatChannel().friction(2000, channel):.3f}")
    0.048
    """

    name = "flat"
    source = "The laminar closed form; V. Gnielinski, Int. Chem. Eng. 16, 359-368, 1976"
    patterns = ("flat",)
    viscosity_exponent = 0.11
    has_entrance = False
    reynolds = Limit(0, 5e6)
    prandtl = _GNIELINSKI_PRANDTL
    enlargements = Limit(1, 1, " (it is for smooth plates)")

    def _nusselt(self, re: Values, pr: Values, channel: Channel) -> Values:
        share, fast = _turbulent_share(re), np.maximum(re, TURBULENT_START)
        eighth = _petukhov(fast) / 8
        turbulent = eighth * (fast - 1000) * pr / (1 + 12.7 * np.sqrt(eighth) * (pr ** (2 / 3) - 1))
        return (1 - share) * _LAMINAR_NUSSELT + share * turbulent

    def _friction(self, re: Values, channel: Channel) -> Values:
        share = _turbulent_share(re)
        laminar = 96 / np.minimum(re, LAMINAR_END)
        return (1 - share) * laminar + share * _petukhov(np.maximum(re, TURBULENT_START))

    def _reynolds_warnings(self, re: Values, channel: Channel, used: Quantities) -> list[str]:
        found = super()._reynolds_warnings(re, channel, used)
        if np.any((re > LAMINAR_END) & (re < TURBULENT_START)):
            found.append(
                Notice(
                    "transitional",
                    f"flat: between Re {LAMINAR_END:g} and {TURBULENT_START:g} the flow is "
                    "transitional, and Nu and f are interpolated",
                )
            )
        return found

    def _prandtl_warnings(self, re: Values, pr: Values) -> list[str]:
        # Laminar Nu does not depend on Pr.
        is_turbulent, prandtl = np.broadcast_arrays(re > LAMINAR_END, pr)
        return super()._prandtl_warnings(re, prandtl[is_turbulent]) if is_turbulent.any() else []
