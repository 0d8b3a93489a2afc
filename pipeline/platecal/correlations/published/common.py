"""What published correlations share: the change of length scale, and range checks.

The equations use numpy alone, so that they take arrays and so that an export can trace them.
In their docstrings β is the angle from the flow direction, b the mean gap, φ the enlargement
factor, Dh = 2b/φ the hydraulic diameter and De = 2b the equivalent diameter. Coefficients and
citations are second-hand, from the ht and fluids libraries and from survey tables.
"""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from platecal.core.errors import InputError
from platecal.core.notices import Notice
from platecal.correlations.base import Channel, Correlation, Coverage, Values

UNSETTLED_SCALE = (
    "the surveys that quote it give no length scale. Dh is assumed; if it is 2b, Nu is "
    "6 to 12 % lower at an enlargement of 1.23"
)
_ROUNDING = 1e-9

# Which of a correlation's two results are in use.
Quantities = tuple[Literal["Nu", "f"], ...]
NU_AND_F: Quantities = ("Nu", "f")


@dataclass(frozen=True)
class Limit:
    """The valid range of one quantity. `scope` is text that follows the limit in a warning."""

    low: float = 0.0
    high: float = math.inf
    scope: str = ""

    def passed(self, name: str, label: str, values: Values, unit: str = "") -> list[str]:
        """Return a warning for each end of the range that `values` pass.

        `name` is the correlation's, `label` the quantity's, and `unit` follows each number.
        """
        least, most = np.min(values), np.max(values)
        ends = (
            (least < self.low * (1 - _ROUNDING), least, "below the lower", self.low),
            (most > self.high * (1 + _ROUNDING), most, "above the upper", self.high),
        )
        return [
            Notice(
                "extrapolation",
                f"{name}: {label} {value:.6g}{unit} is {side} limit of {limit:g}{unit}"
                f"{self.scope}, so the result is extrapolated",
            )
            for is_passed, value, side, limit in ends
            if is_passed
        ]


# For a source that states no range. The enlargements are those of sines of 5 to 2 depths.
_USUAL_PRANDTL = Limit(0.6, 1000, " of common fluids (the source states no range)")
_USUAL_ENLARGEMENTS = Limit(1.09, 1.5, " of commercial plates (the source states no range)")


class Published(Correlation):
    """A correlation from the literature, converted to Dh, the developed area and Darcy's f.

    A subclass gives `_nusselt`, `_friction` (Darcy's) and `reynolds` on its source's length scale.
    For a source on De: Re_De = φ Re, Nu = Nu_De / φ and f = f_De / φ.
    """

    # Whether the source's length scale is De = 2b, and not Dh.
    on_twice_gap = False
    patterns: tuple[str, ...] = ("chevron",)
    viscosity_exponent = 0.0
    has_entrance = True
    reynolds = Limit()
    prandtl = Limit()
    angles: Limit | None = None
    enlargements: Limit | None = None
    shared_caveats: tuple[str, ...] = ()
    nusselt_caveats: tuple[str, ...] = ()
    friction_caveats: tuple[str, ...] = ()
    is_traceable = True

    @cached_property
    def coverage(self) -> Coverage:
        return Coverage(
            basis="plates",
            has_entrance=self.has_entrance,
            pattern=self.patterns[0],
            angles=(self.angles.low, self.angles.high) if self.angles else None,
            needs_sine_sheets=True,
            prandtl=(self.prandtl.low, self.prandtl.high),
        )

    def provenance(self) -> dict[str, str]:
        return super().provenance() | {"citation": "second-hand; check before citing"}

    @abstractmethod
    def _nusselt(self, re: Values, pr: Values, channel: Channel) -> Values: ...

    def _friction(self, re: Values, channel: Channel) -> Values:
        raise InputError(
            f"{self.name} has no friction correlation; pair it with one that has, such as martin"
        )

    def nusselt(self, re: Values, pr: Values, channel: Channel) -> Values:
        """Return Nu on Dh at constant properties, for Re on Dh and Pr."""
        scale = self._scale(channel)
        return self._nusselt(re * scale, pr, channel) / scale

    def friction(self, re: Values, channel: Channel) -> Values:
        """Return Darcy's f on Dh, for Re on Dh."""
        scale = self._scale(channel)
        return self._friction(re * scale, channel) / scale

    @property
    def caveats(self) -> tuple[str, ...]:
        """Everything that is uncertain in the source itself, for Nu or f."""
        return self.shared_caveats + self.nusselt_caveats + self.friction_caveats

    def warnings(self, re: Values, pr: Values | None, channel: Channel) -> list[str]:
        """List the limits that Re, Pr and the channel pass, and the caveats of the source.

        With `pr` None only f is in use, so nothing that concerns Nu alone is listed.
        """
        return self._warnings(re, pr, channel, ("f",) if pr is None else NU_AND_F)

    def nusselt_warnings(self, re: Values, pr: Values, channel: Channel) -> list[str]:
        return self._warnings(re, pr, channel, ("Nu",))

    def channel_warnings(self, channel: Channel, used: Quantities = NU_AND_F) -> list[str]:
        """List the warnings that hold for this channel at every Re and Pr, for those `used`."""
        own = {"Nu": self.nusselt_caveats, "f": self.friction_caveats}
        caveats = [*self.shared_caveats, *(text for quantity in used for text in own[quantity])]
        found: list[str] = [Notice("caveat", f"{self.name}: {caveat}") for caveat in caveats]
        if channel.pattern is not None and channel.pattern not in self.patterns:
            text = f"{self.name} is for {self.patterns[0]} plates, not {channel.pattern}"
            found.append(Notice("other-plate", text))
        if self.angles and channel.angle is not None:
            found += self.angles.passed(self.name, "the angle", channel.angle, " deg")
        if channel.enlargement is not None:
            limit = self.enlargements or _USUAL_ENLARGEMENTS
            found += limit.passed(self.name, "the enlargement", channel.enlargement)
        return found

    def reynolds_range(self, channel: Channel) -> tuple[float, float]:
        """Return the range of Re on Dh in which both Nu and f hold, for one channel."""
        limits, scale = self._reynolds_limits(channel, NU_AND_F), float(self._scale(channel))
        return max(lim.low for lim in limits) / scale, min(lim.high for lim in limits) / scale

    def _warnings(
        self, re: Values, pr: Values | None, channel: Channel, used: Quantities
    ) -> list[str]:
        found = self._reynolds_warnings(re * self._scale(channel), channel, used)
        if pr is not None:
            found += self._prandtl_warnings(re, pr)
        return list(dict.fromkeys(found + self.channel_warnings(channel, used)))

    def _reynolds_limits(self, channel: Channel, used: Quantities) -> list[Limit]:
        return [self.reynolds]

    def _reynolds_warnings(self, re: Values, channel: Channel, used: Quantities) -> list[str]:
        label = "Re on 2b (φ · Re)" if self.on_twice_gap else "Re"
        limits = self._reynolds_limits(channel, used)
        return [text for limit in limits for text in limit.passed(self.name, label, re)]

    def _prandtl_warnings(self, re: Values, pr: Values) -> list[str]:
        limit = _USUAL_PRANDTL if self.prandtl == Limit() else self.prandtl
        return limit.passed(self.name, "Pr", pr)

    def _scale(self, channel: Channel) -> Values:
        return self._enlargement(channel) if self.on_twice_gap else 1.0

    def _angle(self, channel: Channel) -> Values:
        if channel.angle is None:
            raise InputError(
                f"{self.name} is for chevron plates and needs their angle from the flow "
                "direction: give --angle, or a chevron plate"
            )
        return channel.angle

    def _enlargement(self, channel: Channel) -> Values:
        if channel.enlargement is None:
            raise InputError(
                f"{self.name} needs the enlargement (developed over projected area): "
                "give --enlargement, such as 1.23"
            )
        return channel.enlargement
