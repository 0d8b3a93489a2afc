"""A response surface: ln Nu or ln f as a polynomial in ln Re, ln Pr and the shape's parameters."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from platecal.correlations.entries.laws import Interval, NonNegative, Positive, Stored
from platecal.correlations.entries.parts import Line

FLOW_VARIABLES = ("Re", "Pr")


class CodedVariable(Stored):
    """One variable v, coded as ln(v / centre), or as (v - centre) / scale if it has a scale."""

    name: Line
    low: float
    high: float
    centre: float
    scale: Positive | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.low > self.high or (self.scale is None and min(self.low, self.centre) <= 0):
            raise ValueError("`low` must not exceed `high`, and a logarithm needs both above zero")
        return self

    def coded(self, value: Any) -> Any:
        """Return the coded `value`, which may be a number, an array or an export's formula."""
        if self.scale is None:
            return np.log(value / self.centre)
        return (value - self.centre) / self.scale

    def power(self, value: Any, exponent: int) -> Any:
        """Return a power of the coded `value`. Beyond the range it goes on along its tangent."""
        if exponent < 2:
            return self.coded(value) if exponent else 1.0
        nearest = self.coded(np.minimum(np.maximum(value, self.low), self.high))
        slope = nearest if exponent == 2 else nearest ** (exponent - 1)
        return slope * (exponent * self.coded(value) - (exponent - 1) * nearest)


class PolynomialTerm(Stored):
    """A coefficient times the product of the coded variables, each raised to its power."""

    powers: list[int] = Field(description="In the order of the variables")
    coefficient: float
    ci95: Interval | None = Field(default=None, description="Null if it is assumed or exact")


class ResponseSurface(Stored):
    """The logarithm of Nu or f, as a sum of `terms`. The first two variables are Re and Pr."""

    variables: list[CodedVariable] = Field(min_length=3)
    terms: list[PolynomialTerm] = Field(min_length=1)
    assumed: list[Line] = Field(default=[], description="Re or Pr, if its exponent is not fitted")
    scatter: NonNegative = Field(description="The rms of the residuals in ln")
    left_out_rms: NonNegative = Field(description="In ln, of shapes that the others predict")
    left_out_max: NonNegative
    half_width: NonNegative = Field(description="95 %, in ln, for a new shape within the range")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if tuple(each.name for each in self.variables[:2]) != FLOW_VARIABLES:
            raise ValueError("the first two variables must be Re and Pr")
        for term in self.terms:
            if len(term.powers) != len(self.variables) or not set(term.powers) <= set(range(9)):
                raise ValueError("each term needs a power from 0 to 8 for each variable")
        return self

    def value(self, re: Any, pr: Any, shape: Mapping[str, Any]) -> Any:
        """Return Nu or f, as C · Re^m · Pr^n times any curvature, so that an export reads so."""
        of_re, of_pr, *parameters = self.variables
        sums: dict[tuple[int, ...], Any] = defaultdict(float)
        for term in self.terms:
            factor = monomial(parameters, term.powers[2:], shape)
            sums[tuple(term.powers[:2])] = sums[tuple(term.powers[:2])] + term.coefficient * factor
        level, m, n = (sums.pop(powers, 0.0) for powers in ((0, 0), (1, 0), (0, 1)))
        level = level - m * math.log(of_re.centre) - n * math.log(of_pr.centre)
        rest = sum(c * of_re.power(re, i) * of_pr.power(pr, j) for (i, j), c in sums.items())
        return np.exp(level) * re**m * pr**n * np.exp(rest)


def monomial(
    variables: Sequence[CodedVariable], powers: Sequence[int], values: Mapping[str, Any]
) -> Any:
    """Return the product of the coded `values`, each raised to its power."""
    pairs = zip(variables, powers, strict=True)
    return math.prod(each.power(values[each.name], power) for each, power in pairs if power)
