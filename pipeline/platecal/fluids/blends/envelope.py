"""A blend's bubble and dew curves. Importing this module imports CoolProp.

CoolProp's flash of a mixture fails at scattered pressures from about 30 bar. Its phase envelope is
traced in small steps through the critical point and does not, so saturation is interpolated in it.
"""

import numpy as np
from CoolProp import CoolProp
from scipy.interpolate import Akima1DInterpolator
from scipy.optimize import brentq

from platecal.core.numerics import Numbers

# The envelope repeats some of its points almost exactly. In ln p.
_CLOSEST_POINTS = 2e-3
# The most by which a curve may miss CoolProp's own flash, in K.
_TOLERANCE = 0.05
# Reduced pressures at which the flash is dependable.
_FLASHED = (0.01, 0.03, 0.1, 0.2, 0.35, 0.5)


class SaturationCurve:
    """The bubble or the dew curve, from points by rising pressure that end at the critical one."""

    def __init__(self, log_pressure: Numbers, temperature: Numbers, log_density: Numbers) -> None:
        kept = [len(log_pressure) - 1]
        for point in reversed(range(kept[0])):
            if log_pressure[point] < log_pressure[kept[-1]] - _CLOSEST_POINTS:
                kept.append(point)
        kept.reverse()
        # 1/T is nearly linear in ln p.
        columns = np.c_[1 / temperature[kept], log_density[kept]]
        self._log_pressures = log_pressure[kept]
        self._spline = Akima1DInterpolator(self._log_pressures, columns, method="makima")

    def at(self, pressure: float) -> tuple[float, float]:
        """The temperature in K and the molar density in mol/m³, at a pressure in Pa."""
        inverse, log_density = self._spline(np.log(pressure))
        if np.isnan(inverse):
            raise ValueError(f"it does not saturate at {pressure:g} Pa")
        return float(1 / inverse), float(np.exp(log_density))

    def pressure(self, temperature: float) -> float:
        """The lowest pressure in Pa at which it saturates at a temperature in K."""

        def excess(log_pressure: Numbers) -> Numbers:
            return 1 / self._spline(log_pressure)[..., 0] - temperature

        if not (above := int(np.argmax(excess(self._log_pressures) >= 0))):
            raise ValueError(f"it does not saturate at {temperature:g} K")
        return float(np.exp(brentq(excess, *self._log_pressures[above - 1 : above + 1])))


class Envelope:
    """The `bubble` and `dew` curves of a mixture, and its critical point, in SI.

    `mixture` and `spare` are two new states of it. Raises ValueError unless the curves are sound.
    """

    def __init__(self, mixture: CoolProp.AbstractState, spare: CoolProp.AbstractState) -> None:
        spare.build_phase_envelope("")
        traced = spare.get_phase_envelope_data()
        if not min(*traced.p, *traced.rhomolar_vap, *traced.rhomolar_liq) > 0:
            raise ValueError("its phase envelope has lost its way")
        # It runs up the dew curve and down the bubble curve. The "vapour" is the bulk throughout.
        points = np.array([np.log(traced.p), traced.T, np.log(traced.rhomolar_vap)])
        denser = points[2] - np.log(traced.rhomolar_liq)
        crossings = np.flatnonzero((denser[:-1] < 0) & (denser[1:] >= 0))
        if not crossings.size:
            raise ValueError("its phase envelope has no critical point")
        last = crossings[np.argmax(points[0, crossings])]
        share = denser[last] / (denser[last] - denser[last + 1])
        critical = points[:, last] + share * (points[:, last + 1] - points[:, last])
        self.critical_pressure, self.critical_temperature = np.exp(critical[0]), critical[1]
        self.dew = SaturationCurve(*np.c_[points[:, : last + 1], critical])
        self.bubble = SaturationCurve(*np.c_[points[:, :last:-1], critical])
        # The mixture model starts at the mean of the components' triple points.
        self.coldest = max(mixture.Tmin(), traced.T[0] + 1, traced.T[-1] + 1)
        self.lowest_pressure = self.bubble.pressure(self.coldest)
        bows = {}
        for pressure in self.critical_pressure * np.array(_FLASHED):
            try:
                flashed = [_flash(mixture, pressure, quality) for quality in (0, 0.5, 1)]
            except ValueError:
                continue
            (bubble, liquid), (middle, wet), (dew, vapour) = flashed
            misses = self.bubble.at(pressure)[0] - bubble, self.dew.at(pressure)[0] - dew
            if max(map(abs, misses)) < _TOLERANCE:
                quality = (wet - liquid) / (vapour - liquid)
                rise = (middle - bubble) / (dew - bubble) if dew - bubble > 0.01 else quality
                bows[np.log(pressure)] = (rise - quality) / (quality * (1 - quality))
        if len(bows) < len(_FLASHED) - 2:
            raise ValueError("its phase envelope and its flash disagree")
        self._bows = list(bows), np.clip(list(bows.values()), -0.95, 0.95)

    def bow(self, pressure: float) -> float:
        """The b of `glide_share`, at a pressure in Pa."""
        return float(np.interp(np.log(pressure), *self._bows))


def _flash(mixture: CoolProp.AbstractState, pressure: float, quality: float) -> tuple[float, float]:
    mixture.update(CoolProp.PQ_INPUTS, pressure, quality)
    return mixture.T(), mixture.hmass()
