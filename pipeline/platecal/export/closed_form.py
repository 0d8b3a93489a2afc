"""A correlation with no equations, such as an atlas, as a smoothly broken power law.

    ln Nu = ln C + m ln Re + n ln Pr + Σ c u(Re) v(Pr, Re·Pr)

u is a break ln(1 + (Re / Re_k)^p) or a step 1 / (1 + (Re / Re_k)^p), and v is 1, ln Pr, or a break
in Pr or in the Péclet number. Terms are added by forward selection until the form is close to the
original. f has the same form without Pr.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from platecal.correlations.entries.laws import Array, power_text
from platecal.export.description import Range, Subject
from platecal.export.formula import Formula

# In ln, at every Re and Pr of the range.
CLOSE_ENOUGH, MOST_TERMS = 0.01, 40
_BREAKS_IN_RE = sorted({float(f"{re:.2g}") for re in [1, 3, 7, *np.geomspace(15, 6000, 21)]})
_SHARPNESS, _BREAKS_IN_PR = (2.0, 6.0), (3, 20, 150)
_BREAKS_IN_PECLET = (20, 100, 400, 2000, 10_000)
# The range of a correlation that states none.
_ANY_RE, _ANY_PR = (10.0, 40_000.0), (0.7, 1000.0)
# Where the plain power law that an export also quotes is fitted.
_TURBULENT_RE, _USUAL_PR = (1000.0, 10_000.0), (1.0, 30.0)

# A function of Re and Pr, which may be numbers or formulas.
Factor = Callable[[Any, Any], Any]


def _one_plus(x: Any, at: float, power: float) -> Any:
    if not isinstance(x, Formula):
        return 1 + (x / at) ** power
    # Built whole, so that the break keeps its round number.
    ratio = Formula("divide", (x, float(at)))
    return 1 + (ratio if power == 1 else Formula("power", (ratio, power)))


def _factors_of_re() -> list[Factor]:
    factors: list[Any] = [lambda re, pr: 1.0, lambda re, pr: np.log(re)]
    for shape in product(_BREAKS_IN_RE, _SHARPNESS):
        factors.append(lambda re, pr, shape=shape: np.log(_one_plus(re, *shape)))
        factors.append(lambda re, pr, shape=shape: 1 / _one_plus(re, *shape))
    return factors


def _factors_of_pr() -> list[Factor]:
    factors: list[Any] = [lambda re, pr: 1.0, lambda re, pr: np.log(pr)]
    factors += [lambda re, pr, at=at: np.log(_one_plus(pr, at, 1)) for at in _BREAKS_IN_PR]
    factors += [lambda re, pr, at=at: np.log(_one_plus(re * pr, at, 1)) for at in _BREAKS_IN_PECLET]
    return factors


def fit_closed_form(
    values: Callable[[Array, Array], Any], reynolds: Range, prandtl: Range | None
) -> tuple[Callable[..., Any], float]:
    """Return a function of Re and Pr that follows `values`, and its largest relative error."""
    of_pr = _factors_of_pr()[: None if prandtl else 1]
    terms = list(product(_factors_of_re(), of_pr))
    numbers = np.geomspace(*prandtl, 13) if prandtl else [1.0]
    re, pr = (each.ravel() for each in np.meshgrid(np.geomspace(*reynolds, 141), numbers))
    wanted = np.log(values(re, pr))
    columns = np.transpose(
        [np.ones_like(re) * first(re, pr) * second(re, pr) for first, second in terms]
    )
    plain = [0, len(of_pr), 1][: 3 if prandtl else 2]
    chosen = _forward_selection(columns, wanted, plain)
    exact = np.linalg.lstsq(columns[:, chosen], wanted)[0]
    coefficients = [float(f"{value:.6g}") for value in exact]
    error = np.abs(np.expm1(columns[:, chosen] @ coefficients - wanted)).max()

    def closed_form(re: Any, pr: Any = 1.0) -> Any:
        ln_c, m, n = [*coefficients[: len(plain)], 0.0][:3]
        pairs = list(zip(coefficients, chosen, strict=True))[len(plain) :]
        rest = sum(c * terms[number][0](re, pr) * terms[number][1](re, pr) for c, number in pairs)
        return math.exp(ln_c) * re**m * pr**n * np.exp(rest)

    return closed_form, float(error)


def _forward_selection(columns: Array, wanted: Array, start: list[int]) -> list[int]:
    """Add, in turn, the column that lowers the sum of squares most."""
    chosen: list[int] = []
    norms, free, residual = np.sum(columns**2, axis=0), columns.copy(), wanted
    while len(chosen) < len(start) or (
        len(chosen) < MOST_TERMS and np.abs(residual).max() > CLOSE_ENOUGH
    ):
        # A column that the chosen ones nearly span would bring huge, cancelling coefficients.
        gains = (residual @ free) ** 2 / (np.einsum("ij,ij->j", free, free) + 1e-6 * norms)
        chosen.append(start[len(chosen)] if len(chosen) < len(start) else int(np.argmax(gains)))
        # Gram-Schmidt: take the new direction out of the residual and of every column.
        direction = free[:, chosen[-1]] / np.linalg.norm(free[:, chosen[-1]])
        residual = residual - direction * (direction @ residual)
        free -= np.outer(direction, direction @ free)
    return chosen


def turbulent_power_laws(subject: Subject) -> str:
    """Return plain power laws for one plate in turbulent flow, with their errors, as text."""
    grid = np.meshgrid(np.geomspace(*_TURBULENT_RE, 11), np.geomspace(*_USUAL_PR, 5))
    re, pr = (each.ravel() for each in grid)
    columns, texts = np.column_stack([np.ones_like(re), np.log(re), np.log(pr)]), []
    values = {"Nu": subject.nusselt(re, pr)} | (
        {"f": subject.friction(re)} if subject.friction else {}
    )
    for name, value in values.items():
        ln_c, m, n = found = np.linalg.lstsq(columns, np.log(value))[0].round(4)
        error = np.abs(np.exp(columns @ found) / value - 1).max()
        texts.append(f"{name} = {power_text(math.exp(ln_c), m, n)} (within {error:.1%})")
    return (
        f"{' and '.join(texts)}, for Re {_TURBULENT_RE[0]:g} to {_TURBULENT_RE[1]:g} and Pr "
        f"{_USUAL_PR[0]:g} to {_USUAL_PR[1]:g}; on Dh and the developed area, with Darcy's f"
    )


def closed_forms(subject: Subject) -> Subject:
    """Return the subject with closed forms that follow its values over its range."""
    reynolds, prandtl = _bounded(subject.reynolds, _ANY_RE), _bounded(subject.prandtl, _ANY_PR)
    nusselt, heat = fit_closed_form(subject.nusselt, reynolds, prandtl)
    friction, drag = None, 0.0
    if (own := subject.friction) is not None:
        friction, drag = fit_closed_form(lambda re, _: own(re), reynolds, None)
    # Rounded up, to hold between the points that were fitted too.
    heat, drag = (math.ceil(1050 * error) / 1000 for error in (heat, drag))
    original = "the atlas" if subject.correlation.coverage.wavelengths else "the correlation"
    errors = f"at most {heat:.1%} in Nu and {drag:.1%} in f, over the range"
    fit = {
        f"error against {original}": errors,
        "as plain power laws": turbulent_power_laws(subject),
    }
    return replace(
        subject,
        nusselt=nusselt,
        friction=friction,
        reynolds=reynolds,
        prandtl=prandtl,
        provenance={"source": subject.correlation.source} | fit | subject.provenance,
        tolerance=max(heat, drag),
    )


def _bounded(stated: Range, usual: Range) -> Range:
    return stated[0] or usual[0], stated[1] if stated[1] < math.inf else usual[1]
