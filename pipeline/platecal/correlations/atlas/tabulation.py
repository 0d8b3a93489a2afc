"""Write a regression down as splines, so that evaluating the atlas needs numpy only."""

from typing import Any

import numpy as np

from platecal.correlations.atlas.regression import AtlasRegression
from platecal.correlations.atlas.splines import SplineAxis, interpolating_spline
from platecal.correlations.atlas.stored import NO_ANGLE, Scope
from platecal.correlations.atlas.trend import Conditions

# The splines go on to creeping flow, where the trend has the right limits.
_LOWEST_RE = 1.0
# Nu rises with Re and with Pr, if only by this exponent, and f·Re never falls.
_LEAST_EXPONENT, _CREEPING_EXPONENT = 0.001, -1.0


def _axes(scope: Scope, lowest_re: float, re_intervals: int) -> list[SplineAxis]:
    angles = scope.angles or (NO_ANGLE - 1, NO_ANGLE + 1)
    shortest, longest = np.log(scope.wavelengths)
    return [
        SplineAxis(low=np.log(lowest_re), high=np.log(scope.re[1]), intervals=re_intervals),
        SplineAxis(low=angles[0], high=angles[1], intervals=9 if scope.angles else 1),
        SplineAxis(low=shortest, high=longest, intervals=3 if scope.angles else 6),
    ]


def _grid(scope: Scope, axes: list[SplineAxis]) -> tuple[Conditions, tuple[int, ...]]:
    ln_re, angle, ln_wavelength = np.meshgrid(*(axis.sites() for axis in axes), indexing="ij")
    angle = angle if scope.angles else np.full_like(angle, NO_ANGLE)
    return Conditions.at(scope, np.exp(ln_re), angle, np.exp(ln_wavelength)), ln_re.shape


def tabulate(regression: AtlasRegression) -> dict[str, Any]:
    """Return the splines and the hyperparameters, under their keys in an `Atlas`."""
    scope = regression.scope
    axes = _axes(scope, _LOWEST_RE, 34)
    prandtl = SplineAxis(low=np.log(scope.pr[0]), high=np.log(scope.pr[1]), intervals=4)
    at, shape = _grid(scope, axes)
    nusselt = regression.ln_nusselt(at, np.exp(prandtl.sites()).tolist()).reshape(*shape, -1)
    rising = {0: _LEAST_EXPONENT, 3: _LEAST_EXPONENT}
    friction = regression.ln_friction(at).reshape(shape)
    keys: dict[str, Any] = {
        "nusselt": interpolating_spline([*axes, prandtl], nusselt, rising),
        "friction": interpolating_spline(axes, friction, {0: _CREEPING_EXPONENT}),
        "hyperparameters": regression.hyperparameters,
    }
    axes = _axes(scope, scope.re[0], 16)
    at, shape = _grid(scope, axes)
    for name in regression.processes:
        half_width = regression.half_width(name, at).reshape(shape)
        keys[f"{name}_error"] = interpolating_spline(axes, np.log(half_width))
    return keys
