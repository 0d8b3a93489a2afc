"""When the fouling will reach a limit, by Kern and Seaton's asymptotic law or a straight line."""

from typing import NamedTuple

import numpy as np

from platecal.core.constants import COVERAGE_FACTOR
from platecal.core.numerics import Numbers, decay_mean

# It looks this many times as far ahead as the period that it was fitted to.
HORIZON = 5.0
# That period's length over the law's time constant. At 0 the growth is linear.
_DECAYS = np.r_[0, np.geomspace(0.02, 20, 60)]
_BINS = 24


class Growth(NamedTuple):
    """Curves in m² K/W at the times `ahead`, in s: the best fit, and the ends of its 95 % band."""

    ahead: Numbers
    best: Numbers
    low: Numbers
    high: Numbers

    def reaches(self, curve: Numbers, limit: float) -> float | None:
        """How many s ahead one of the curves reaches `limit`; None if not within the horizon."""
        curve = np.maximum.accumulate(curve)
        return float(np.interp(limit, curve, self.ahead)) if curve[-1] >= limit else None


def extrapolate(
    seconds: Numbers, fouling: Numbers, noise: Numbers, age: float, now: float
) -> Growth:
    """Fit R = R₀ + R∞ (1 - exp(-t/τ)) to one period's samples, and carry it on.

    The curves start from the resistance `now`, at `age` seconds after a cleaning.
    """
    length, weights = seconds[-1] - seconds[0], noise**-2.0
    # Means of bins are nearly independent, and their scatter holds the law's own misfit.
    bins = np.arange(len(seconds)) * min(_BINS, len(seconds)) // len(seconds)
    totals = np.bincount(bins, weights)
    times = (seconds - seconds[0]) / length
    scale = np.sqrt(totals / totals.mean())
    means = np.bincount(bins, weights * fouling) / totals * scale
    ahead = HORIZON * np.linspace(0, 1, 400) ** 2
    future = age / length + ahead
    misfits, rises, spreads = [], [], []
    for decay in _DECAYS:
        shape = np.bincount(bins, weights * times * decay_mean(decay * times)) / totals
        design = np.c_[np.ones_like(shape), shape] * scale[:, None]
        inverse = np.linalg.pinv(design.T @ design)
        fitted = inverse @ design.T @ means
        growth = future * decay_mean(decay * future)
        misfits.append(np.sum((means - design @ fitted) ** 2))
        rises.append(fitted[1] * (growth - growth[0]))
        spreads.append(np.sqrt(inverse[1, 1]) * (growth - growth[0]))
    variance = max(min(misfits) / max(len(totals) - 3, 1), 1e-30)
    # The profile likelihood: what a worse time constant leaves of the interval goes to the rate.
    spare = COVERAGE_FACTOR**2 * variance - (np.array(misfits) - min(misfits))
    likely = spare >= 0
    curves = now + np.array(rises)
    reach = np.sqrt(spare[likely, None]) * np.array(spreads)[likely]
    best = curves[0 if likely[0] else np.argmin(misfits)]
    return Growth(
        ahead * length,
        best,
        (curves[likely] - reach).min(axis=0),
        (curves[likely] + reach).max(axis=0),
    )
