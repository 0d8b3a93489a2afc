"""Where the next LES should go: active learning after Cohn (1996)."""

from typing import NamedTuple

import numpy as np

from platecal.correlations.atlas.regression import AtlasRegression
from platecal.correlations.atlas.stored import NO_ANGLE
from platecal.correlations.atlas.trend import Conditions

# Below these the flow is steady, and above them an LES costs many times more.
_REYNOLDS = (130, 180, 250, 350, 500, 700, 1000, 2000, 3500, 5500)
# An error in f matters half as much as one in Nu. With each, a coarse LES's usual error.
_WEIGHTS_AND_NOISE = {"nusselt": (1.0, 0.04), "friction": (0.5, 0.06)}


class Suggestion(NamedTuple):
    """A flow, and by how much its LES would lower the atlas's mean variance in ln."""

    angle: float
    wavelength: float
    re: float
    gain: float


def next_flows(regression: AtlasRegression, count: int, lowest_re: float = 0) -> list[Suggestion]:
    """Choose `count` flows in turn, each where a coarse LES lowers the mean variance most.

    The variance of a Gaussian process does not depend on the values found, so each choice allows
    for those before it. Only flows from `lowest_re` are chosen, and only they count.
    """
    if not count:
        return []
    scope = regression.scope
    angles = np.linspace(*scope.angles, 10) if scope.angles else [NO_ANGLE]
    wavelengths = np.geomspace(*scope.wavelengths, 5 if scope.angles else 9).round(1)
    reynolds = [re for re in _REYNOLDS if re >= lowest_re]
    re, angle, wavelength = (each.ravel() for each in np.meshgrid(reynolds, angles, wavelengths))
    at, size = Conditions.at(scope, re, angle, wavelength), len(re)
    joint = {name: regression.covariance(name, at) for name in _WEIGHTS_AND_NOISE}
    chosen = []
    for _ in range(count):
        gain = np.zeros(size)
        for name, (weight, noise) in _WEIGHTS_AND_NOISE.items():
            variance = joint[name].diagonal() + noise**2
            gain += weight**2 * np.mean(joint[name] ** 2, axis=0) / variance
        best = int(np.argmax(gain))
        chosen.append(Suggestion(*(float(each[best]) for each in (angle, wavelength, re, gain))))
        for name, (_, noise) in _WEIGHTS_AND_NOISE.items():
            column = joint[name][:, best]
            joint[name] = joint[name] - np.outer(column, column) / (column[best] + noise**2)
    return chosen
