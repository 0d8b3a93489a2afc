"""Separate the fouling from the error of the correlation.

The measured 1/U is the rater's clean 1/U, plus a correction to it, plus the fouling resistance. The
correction is linear in a few terms of flow and temperature, each with a normal prior. The fouling
is piecewise linear in time between its steps. Changes of flow tell the two apart, as in a Wilson
plot, and the level comes from the time at which the exchanger was cleanest.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from platecal.analysis.monitoring.resistances import Resistances
from platecal.core.numerics import Numbers

# The standard deviation of each of `correction_terms`: how far correlations differ.
_PRIORS = np.array([0.3, 0.05, 0.1, 0.05, 0.05, 0.7, 0.7, 0.7, 0.05])
_LARGEST_KINK = 0.1
_INTERVALS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)
_FEWEST_PER_INTERVAL = 8
# The correction is only a model, so more samples than this say no more about it.
_MOST_INDEPENDENT = 300
# Thorough cleanings differ by about this share of the whole range of the fouling.
_UNLIKE_CLEANINGS = 0.02


def correction_terms(rated: Resistances, usual: Resistances) -> Numbers:
    """The correction's columns in m² K/W, centred on the `usual` samples.

    They are Nu's level, the difference between the sides, Re's exponent and its drift, Pr's
    exponent, the correlation's own kinks (as Martin's at Re 2,000), the variation of U along the
    exchanger where that is strong and where it is weak, and a constant such as the wall.
    """

    def powers(samples: Resistances) -> Numbers:
        re, pr = (
            np.log(getattr(samples, key) / np.median(getattr(usual, key), axis=1, keepdims=True))
            for key in ("reynolds", "prandtl")
        )
        return np.stack([np.ones_like(re), re, re**2, pr], axis=-1)

    own = powers(rated)
    laws = [
        np.linalg.lstsq(x, np.log(y))[0] for x, y in zip(powers(usual), usual.films, strict=True)
    ]
    kinks = np.log(rated.films) - np.einsum("snk,sk->sn", own, laws)
    # A point far from the samples is off their power law for other reasons.
    kinks = np.clip(kinks, -_LARGEST_KINK, _LARGEST_KINK)
    factors = (1, np.array([[1], [-1]]), *np.moveaxis(own[..., 1:], -1, 0), kinks)
    constant = np.full_like(rated.clean, np.median(usual.clean))
    films = (np.sum(rated.films * each, axis=0) for each in factors)
    variations = rated.variation * rated.is_marched, rated.variation * ~rated.is_marched
    return np.column_stack([*films, *variations, constant])


class Smoothed(NamedTuple):
    """Smoothed columns, and the variance of each sample's value in units of the noise's own."""

    columns: Numbers
    variance: Numbers


def smoothed(
    seconds: Numbers, columns: Numbers, weights: Numbers, noise: Numbers, steps: list[int]
) -> Smoothed:
    """Fit every column with lines that join, between steps.

    Each period's number of lines is the best, by the Bayesian information criterion, for the sum
    of the columns with these `weights`.
    """
    trend, variance, series = np.empty_like(columns), np.empty_like(seconds), columns @ weights
    for start, end in pairwise([0, *steps, len(seconds)]):
        rows, best = slice(start, end), np.inf
        count, deviation = end - start, noise[start:end, None]
        for intervals in _INTERVALS:
            if intervals > max(count // _FEWEST_PER_INTERVAL, 1):
                break
            knots = np.unique(np.quantile(seconds[rows], np.linspace(0, 1, intervals + 1)))
            basis = np.column_stack(
                [np.interp(seconds[rows], knots, unit) for unit in np.eye(len(knots))]
            )
            scaled = basis / deviation
            inverse = np.linalg.pinv(scaled.T @ scaled, hermitian=True)
            target = series[rows] / noise[rows]
            misfit = np.mean((target - scaled @ (inverse @ (scaled.T @ target))) ** 2)
            criterion = count * np.log(misfit + 1e-6) + len(knots) * np.log(count)
            if criterion < best:
                best = criterion
                trend[rows] = basis @ (inverse @ (scaled.T @ (columns[rows] / deviation)))
                variance[rows] = np.sum(basis @ inverse * basis, axis=1)
    return Smoothed(trend, variance)


@dataclass(frozen=True)
class FoulingFit:
    """The trends of the excess resistance and of the terms, and the terms' coefficients.

    `variance` is that of the excess's trend, and `covariance` that of the coefficients.
    """

    excess: Numbers
    terms: Numbers
    variance: Numbers
    coefficients: Numbers
    covariance: Numbers

    @property
    def fouling(self) -> Numbers:
        """The trend of the fouling resistance at each sample, in m² K/W."""
        return self.excess - self.terms @ self.coefficients

    def correction_variance(self, terms: Numbers) -> Numbers:
        """The variance of the correction to the clean 1/U, at rows of terms."""
        return np.maximum(np.sum(terms @ self.covariance * terms, axis=-1), 0)

    def _observed(self, terms: Numbers, level: Numbers, variance: float) -> Self:
        """Add the knowledge that a fouling of `level`, with these terms, is zero (Kalman)."""
        gain = self.covariance @ terms / (self.correction_variance(terms) + variance)
        return replace(
            self,
            coefficients=self.coefficients + gain * level,
            covariance=self.covariance - np.outer(gain, terms @ self.covariance),
        )

    def clean_at(self, samples: Numbers) -> Self:
        """Take the mean fouling at these samples for zero, and each to be about the same."""
        fit, first = self, samples[0]
        unlike = (_UNLIKE_CLEANINGS * np.ptp(self.fouling)) ** 2
        for other in samples[1:]:
            terms, level = (each[other] - each[first] for each in (fit.terms, fit.fouling))
            fit = fit._observed(terms, level, fit.variance[[first, other]].sum() + unlike)
        weights = 1 / fit.variance[samples]
        terms, level = (
            np.average(each[samples], axis=0, weights=weights) for each in (fit.terms, fit.fouling)
        )
        return fit._observed(terms, level, 1 / weights.sum())

    def cleanest(self, cleanings: list[int]) -> Numbers:
        """The samples, at the start or after cleanings, that cannot be told from the cleanest.

        If the fouling is clearly less at some other time, it is that one sample.
        """
        highest, starts = self.fouling + 2 * np.sqrt(self.variance), np.array([0, *cleanings])
        least, lowest = starts[np.argmin(highest[starts])], np.argmin(highest)

        def above(samples: Numbers, other: Numbers) -> Numbers:
            variance = self.correction_variance(self.terms[samples] - self.terms[other])
            variance += self.variance[samples] + self.variance[other]
            return (self.fouling[samples] - self.fouling[other]) / np.sqrt(variance)

        return np.array([lowest]) if above(least, lowest) > 4 else starts[above(starts, least) < 3]


def fit_fouling(
    seconds: Numbers,
    rated: Resistances,
    noise: Numbers,
    steps: list[int],
    flow_error: float,
    start: Numbers | None,
) -> FoulingFit:
    """Fit the measured 1/U less the rater's, from a first guess of the coefficients at `start`.

    `noise` is each sample's standard deviation up to a common factor, and `flow_error` the flow
    meters' relative one.
    """
    terms, own = correction_terms(rated, rated), slice(len(_PRIORS))
    flows = np.log(rated.flow / np.median(rated.flow, axis=1, keepdims=True)).T
    columns = np.column_stack([rated.total - rated.clean, terms, flows])
    coefficients = np.r_[0 * _PRIORS if start is None else start, 0, 0]
    trend = smoothed(seconds, columns, np.r_[1, -coefficients], noise, steps)
    rest = columns - trend.columns
    # A flow meter's noise is in both U and the terms, and would pass for an effect of flow. The
    # last two columns take it up, as far as it is a share of the changes in the flows.
    shares = flow_error**2 / np.maximum(np.mean(rest[:, -2:] ** 2, axis=0), flow_error**2)
    priors = np.r_[_PRIORS, 2 * shares * np.median(rated.total)]
    rest /= noise[:, None]
    for _ in range(2):
        scatter = max(np.mean((rest @ np.r_[1, -coefficients]) ** 2), 0.01)
        scaled = rest * np.sqrt(min(_MOST_INDEPENDENT / len(seconds), 1) / scatter)
        design = scaled[:, 1:] * priors
        covariance = np.linalg.inv(design.T @ design + np.eye(len(priors)))
        coefficients = priors * (covariance @ design.T @ scaled[:, 0])
    residual = rest[:, 0] - rest[:, 1:-2] @ coefficients[own]
    scatter = max(np.mean(residual**2), 0.01)
    # Errors that last for several samples average out more slowly.
    lag = np.clip(np.mean(residual[1:] * residual[:-1]) / scatter, 0, 0.98)
    return FoulingFit(
        excess=trend.columns[:, 0],
        terms=trend.columns[:, 1:-2],
        variance=trend.variance * scatter * (1 + lag) / (1 - lag),
        coefficients=coefficients[own],
        covariance=(covariance * np.outer(priors, priors))[own, own],
    )
