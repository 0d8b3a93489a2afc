"""A polynomial response surface by forward selection, with cross-validation on whole shapes.

The points of one shape share its error, so a shape is always left out whole: to choose the terms,
for the jackknife of their intervals, and, with the choice made again, for the error that is stated.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from platecal.core.errors import InputError
from platecal.correlations.entries.laws import ASSUMED_PRANDTL_EXPONENT, Array
from platecal.correlations.entries.response import (
    CodedVariable,
    PolynomialTerm,
    ResponseSurface,
    monomial,
)
from platecal.correlations.fit.sample import Labels, cluster, combine, group_means
from platecal.correlations.fit.strata import t95

Powers = tuple[int, ...]

MOST_TERMS, MOST_FOLDS = 40, 24
# Of a term, of one parameter in it, of Re and of Pr.
_DEGREE, _PARAMETER_DEGREE, _REYNOLDS_DEGREE, _PRANDTL_DEGREE = 6, 3, 4, 2
# The shortest equation is taken whose error is within this factor of the least, plus this in ln.
_PARSIMONY = (1.05, 0.001)
# The selection ends after so many terms that do not lower the error.
_PATIENCE = 10
# With fewer shapes, leaving one out leaves too little to choose terms by, and a flow is left out.
_FEWEST_SHAPES_TO_CHOOSE = 5
# In ln. Over less, Re or Pr gives no exponent.
_LEAST_SPREAD = 0.1
# The share of a column's square that the others must leave unexplained.
_INDEPENDENT = 1e-6


@dataclass(frozen=True)
class ShapeSample:
    """The logarithm of Nu or of f at each point, with Re, Pr and the parameters by name."""

    columns: Mapping[str, Array]
    ln_value: Array
    shape: Labels
    is_nusselt: bool

    def where(self, keep: np.ndarray) -> "ShapeSample":
        """Return the points that the mask `keep` selects."""
        columns = {name: values[keep] for name, values in self.columns.items()}
        return ShapeSample(columns, self.ln_value[keep], combine(self.shape[keep]), self.is_nusselt)


class _Polynomial(NamedTuple):
    variables: list[CodedVariable]
    powers: list[Powers]
    coefficients: Array
    # The terms whose coefficients are assumed.
    held: dict[Powers, float]
    folds: Labels | None
    error: float

    def predict(self, columns: Mapping[str, Array]) -> Array:
        design = _design(self.variables, [*self.powers, *self.held], columns)
        return design @ [*self.coefficients, *self.held.values()]


def fit_response_surface(sample: ShapeSample) -> tuple[ResponseSurface, Array]:
    """Return the surface, and each point's error in ln when its shape is left out."""
    # Over all shapes: one that is left out may be the only one at zero, which has no logarithm.
    positive = [name for name, values in list(sample.columns.items())[2:] if values.min() > 0]
    fit = _best_coding(sample, positive)
    for number, name in enumerate(sample.columns):
        if number >= 2 and not any(powers[number] for powers in fit.powers):
            raise InputError(
                f"{name} does not vary apart from the other variables, so its effect cannot be "
                "told from theirs; leave it out, or add shapes"
            )
    folds, left_out = sample.shape % MOST_FOLDS, np.empty(len(sample.shape))
    for fold in np.unique(folds):
        others, own = sample.where(folds != fold), sample.where(folds == fold)
        left_out[folds == fold] = _best_coding(others, positive).predict(own.columns) - own.ln_value
    intervals = _jackknife(fit, sample)
    terms = [
        PolynomialTerm(powers=list(powers), coefficient=value, ci95=interval)
        for powers, value, interval in zip(fit.powers, fit.coefficients, intervals, strict=True)
    ] + [PolynomialTerm(powers=list(p), coefficient=value) for p, value in fit.held.items()]
    rms = math.sqrt(group_means(left_out**2, sample.shape).mean())
    return ResponseSurface(
        variables=fit.variables,
        terms=sorted(terms, key=lambda term: (sum(term.powers), [-p for p in term.powers])),
        assumed=[fit.variables[powers.index(1)].name for powers in fit.held],
        scatter=math.sqrt(np.mean((fit.predict(sample.columns) - sample.ln_value) ** 2)),
        left_out_rms=rms,
        left_out_max=np.abs(left_out).max(),
        half_width=t95(int(sample.shape.max()) + 1) * rms,
    ), left_out


def _best_coding(sample: ShapeSample, positive: list[str]) -> _Polynomial:
    """Each `positive` parameter is tried as its logarithm too, which gives a power law."""
    logarithmic = {"Re", "Pr"}
    best = _select(sample, logarithmic)
    for name in positive:
        if (trial := _select(sample, logarithmic | {name})).error < best.error:
            best, logarithmic = trial, logarithmic | {name}
    return best


def _coded(name: str, values: Array, is_logarithmic: bool) -> CodedVariable:
    low, high = float(values.min()), float(values.max())
    if is_logarithmic:
        centre = float(f"{math.sqrt(low * high):.3g}")
        return CodedVariable(name=name, low=low, high=high, centre=centre)
    scale = float(f"{(high - low) / 2:.3g}") or 1.0
    centre = round((low + high) / 2, 2 - math.floor(math.log10(scale)))
    return CodedVariable(name=name, low=low, high=high, centre=centre, scale=scale)


def _design(
    variables: list[CodedVariable], powers: list[Powers], columns: Mapping[str, Array]
) -> Array:
    ones = np.ones(len(columns["Re"]))
    return (
        np.array([ones * monomial(variables, p, columns) for p in powers]).reshape(-1, len(ones)).T
    )


def _degrees(sample: ShapeSample) -> list[int]:
    """The highest power of each variable that its distinct values can bear."""
    ln_re, ln_pr = (np.log(sample.columns[name]) for name in ("Re", "Pr"))
    flows = np.unique(combine(sample.shape, cluster(ln_re)), return_index=True)[1]
    levels = int(np.median(np.bincount(sample.shape[flows])))
    if levels < 2:
        # At one flow rate, Re differs between shapes through Dh alone.
        levels = int(cluster(ln_re).max()) + 1 if np.ptp(ln_re) > 4 * _LEAST_SPREAD else 1
    of_re = min(levels - 1 - (levels > 3), _REYNOLDS_DEGREE)
    of_pr = min(int(cluster(ln_pr).max()), _PRANDTL_DEGREE) if np.ptp(ln_pr) > _LEAST_SPREAD else 0
    parameters = list(sample.columns.values())[2:]
    return [of_re, of_pr, *(min(len(np.unique(v)) - 1, _PARAMETER_DEGREE) for v in parameters)]


def _assumed_exponents(sample: ShapeSample) -> tuple[float, float]:
    """Of Re and of Pr: typical of a corrugated channel in slow flow, or in a turbulent one."""
    slow, fast = (0.3, 0.7) if sample.is_nusselt else (-0.8, -0.15)
    of_re = np.interp(np.log(sample.columns["Re"]).mean(), np.log([30, 500]), [slow, fast])
    return round(float(of_re), 2), ASSUMED_PRANDTL_EXPONENT * sample.is_nusselt


def _select(sample: ShapeSample, logarithmic: set[str]) -> _Polynomial:
    variables = [_coded(name, v, name in logarithmic) for name, v in sample.columns.items()]
    degrees, count = _degrees(sample), len(variables)
    linear = [tuple(row) for row in np.eye(count, dtype=int).tolist()]
    chosen: list[Powers] = [(0,) * count]
    # Pr comes last, since it is the one to assume where it moves in step with the others.
    for number in (0, *range(2, count), 1):
        design = _design(variables, [*chosen, linear[number]], sample.columns)
        if degrees[number] and _is_determined(design.T @ design):
            chosen.append(linear[number])
    exponents = zip(linear, _assumed_exponents(sample), strict=False)
    held = {powers: value for powers, value in exponents if value and powers not in chosen}
    target = sample.ln_value - _design(variables, [*held], sample.columns) @ [*held.values()]
    folds, error = _folds(sample, _design(variables, chosen, sample.columns)), math.inf
    if folds is not None:
        path = []
        for step in _forward_selection(sample, variables, degrees, chosen, target, folds):
            path.append(step)
            errors = [error for _, error in path]
            if min(errors) < _PARSIMONY[1] / 10 or np.argmin(errors) < len(errors) - _PATIENCE:
                break
        enough = _PARSIMONY[0] * min(error for _, error in path) + _PARSIMONY[1]
        chosen, error = next(step for step in path if step[1] <= enough)
    design = _design(variables, chosen, sample.columns)
    coefficients = np.linalg.lstsq(design, target)[0].astype(np.float64)
    # Of two codings that predict alike, the one with fewer terms is the better.
    return _Polynomial(variables, chosen, coefficients, held, folds, error + 1e-4 * len(chosen))


def _is_determined(gram: Array) -> bool:
    scale = np.sqrt(np.maximum(np.diagonal(gram, axis1=-2, axis2=-1), 1e-12))
    return bool(
        np.linalg.eigvalsh(gram / scale[..., None] / scale[..., None, :]).min() > _INDEPENDENT
    )


def _without_each_fold(left: Array, right: Array, folds: Labels) -> Array:
    """leftᵀ · right over all rows but those of one fold, for each fold."""
    own = np.stack([left[folds == fold].T @ right[folds == fold] for fold in np.unique(folds)])
    return own.sum(axis=0) - own


def _folds(sample: ShapeSample, design: Array) -> Labels | None:
    """What to leave out in turn, such that the rest still determines the `design`."""
    flows = combine(sample.shape, cluster(np.log(sample.columns["Re"])))
    has_shapes = sample.shape.max() + 1 >= _FEWEST_SHAPES_TO_CHOOSE
    for labels in [sample.shape] * int(has_shapes) + [flows]:
        if _is_determined(_without_each_fold(design, design, labels % MOST_FOLDS)):
            return labels % MOST_FOLDS
    return None


def _forward_selection(
    sample: ShapeSample,
    variables: list[CodedVariable],
    degrees: list[int],
    chosen: list[Powers],
    target: Array,
    folds: Labels,
) -> Iterator[tuple[list[Powers], float]]:
    """Ever longer lists of terms, each with its cross-validated rms error."""
    most = min(MOST_TERMS, 2 * len(target) // 3)
    column = cache(lambda powers: _design(variables, [powers], sample.columns))
    while True:
        candidates = _next_terms(chosen, degrees)
        design = np.column_stack([*map(column, chosen)])
        others = np.column_stack([target, *map(column, candidates)])
        # Regress the target and every candidate on the chosen terms, without each fold in turn.
        products = _without_each_fold(design, others, folds)
        solved = np.linalg.solve(_without_each_fold(design, design, folds), products)
        unexplained = others - np.einsum("ik,ikc->ic", design, solved[folds])
        yield chosen, math.sqrt(np.mean(unexplained[:, 0] ** 2))

        gram = _without_each_fold(others, others, folds)
        partial = gram - products.transpose(0, 2, 1) @ solved
        own, whole = (np.diagonal(each, axis1=1, axis2=2)[:, 1:] for each in (partial, gram))
        is_free = np.all(own > 1e3 * _INDEPENDENT * whole + 1e-12, axis=0)
        if len(chosen) >= most or not is_free.any():
            return
        gains = partial[:, 0, 1:] / np.where(is_free, own, np.inf)
        errors = np.sum((unexplained[:, :1] - gains[folds] * unexplained[:, 1:]) ** 2, axis=0)
        chosen = [*chosen, candidates[int(np.argmin(np.where(is_free, errors, np.inf)))]]


def _next_terms(chosen: list[Powers], degrees: list[int]) -> list[Powers]:
    """A term may enter once all its factors have, so that the centres do not matter."""

    def stepped(powers: Powers, number: int, step: int) -> Powers:
        return (*powers[:number], powers[number] + step, *powers[number + 1 :])

    numbers = range(len(degrees))
    raised = {stepped(p, i, 1) for p in chosen for i in numbers if p[i] < degrees[i]}
    return sorted(
        powers
        for powers in raised - set(chosen)
        if sum(powers) <= _DEGREE
        and all(stepped(powers, i, -1) in chosen for i in numbers if powers[i])
    )


def _jackknife(fit: _Polynomial, sample: ShapeSample) -> list[tuple[float, float] | None]:
    """The 95 % interval of each fitted coefficient, from its scatter as each fold is left out."""
    if fit.folds is None:
        return [None] * len(fit.powers)
    design = _design(fit.variables, fit.powers, sample.columns)
    residuals = (sample.ln_value - fit.predict(sample.columns))[:, None]
    shifts = np.linalg.solve(
        *(_without_each_fold(design, x, fit.folds) for x in (design, residuals))
    )
    count = len(shifts)
    errors = t95(count - 1) * np.sqrt((count - 1) / count * np.sum(shifts[..., 0] ** 2, axis=0))
    return [(value - e, value + e) for value, e in zip(fit.coefficients, errors, strict=True)]
