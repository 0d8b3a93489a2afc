"""Spikes and steps in a noisy series. A step down in the fouling resistance is a cleaning."""

import numpy as np
from scipy.ndimage import median_filter

from platecal.core.numerics import Numbers

# In standard deviations.
_SPIKE, _SIGNIFICANT = 5.0, 6.0
# A smaller share of the series' whole range is no step.
_SMALLEST_STEP = 0.1
_NARROWEST_WINDOW = 4


def spikes(values: Numbers, noise: Numbers) -> Numbers:
    """Mark the values that stray from their running median (Hampel's filter), which keeps steps.

    `noise` is each one's standard deviation, up to a common factor.
    """
    strays = np.abs(values - median_filter(values, 7, mode="mirror")) / noise
    return strays > _SPIKE * max(noise_factor(values, noise), 1)


def noise_factor(values: Numbers, noise: Numbers) -> float:
    """The factor on `noise` that the differences between neighbours show."""
    return float(np.median(np.abs(np.diff(values)) / np.hypot(noise[1:], noise[:-1])) / 0.6745)


def find_steps(values: Numbers, noise: Numbers) -> list[int]:
    """The index of the first value after each step, in order.

    A straight line is fitted on each side of every place, over ever wider windows.
    """
    count, steps = len(values), list[int]()
    smooth = median_filter(values, min(max(count // 200, 3), 25), mode="mirror")
    smallest = _SMALLEST_STEP * np.ptp(smooth)
    # Noise-free readings still differ from the model.
    noise = noise * max(noise_factor(values, noise), 0.3)
    window = _NARROWEST_WINDOW
    while window <= max(count // 20, _NARROWEST_WINDOW) and 2 * window <= count:
        # The weights that give a line's value half a sample before its window.
        after = np.linalg.pinv(np.vander(np.arange(window) + 0.5, 2))[1]
        kernel = np.r_[-after[::-1], after]
        jump = np.abs(np.correlate(values, kernel))
        score = jump / np.sqrt(np.correlate(noise**2, kernel**2))
        # A plant's errors wander, and so make more of a wide window than noise would.
        score /= max(np.percentile(score, 30) / 0.385, 1)
        score[jump < smallest] = 0
        for step in steps:
            score[max(step - 2 * window + 1, 0) : step] = 0
        while score.max() > _SIGNIFICANT:
            span = slice(start := int(score.argmax()), start + 2 * window)
            steps.append(step := start + _best_split(values[span], noise[span]))
            score[start] = score[max(step - 2 * window + 1, 0) : step] = 0
        window *= 3
    return sorted(set(steps))


def _best_split(values: Numbers, noise: Numbers) -> int:
    """Where a step best adds to one straight line."""
    weights = noise**-2
    line = np.linalg.qr(np.vander(np.arange(len(values)), 2) / noise[:, None])[0]
    scaled = values / noise
    residual = (scaled - line @ (line.T @ scaled)) / noise
    along = np.cumsum(line / noise[:, None], axis=0)
    length = np.cumsum(weights) - np.sum(along**2, axis=1)
    return int(np.argmax(np.cumsum(residual)[:-1] ** 2 / length[:-1])) + 1
