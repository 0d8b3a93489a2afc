"""An entry across shapes in words and in rows: its equations, their intervals and their errors."""

import math
from textwrap import wrap
from typing import Any

import numpy as np

from platecal.correlations.entries.parametric import ParametricEntry
from platecal.correlations.entries.response import CodedVariable, ResponseSurface
from platecal.plates.parameters import shown_value


def describe_parametric(entry: ParametricEntry) -> list[str]:
    """Return lines with the parameters, each equation, its intervals and its error."""
    spans = "; ".join(f"{each.name} {each.span}" for each in entry.parameters)
    lines = [f"{len(entry.shapes)} shapes: {spans}"]
    for symbol, surface in entry.surfaces.items():
        # A term is not split over two lines.
        terms = [term.replace(" ", "\0") for term in _terms(symbol, surface, with_intervals=True)]
        wrapped = wrap(" ".join(terms), 96, subsequent_indent="    ", break_on_hyphens=False)
        lines += [line.replace("\0", " ") for line in wrapped]
        lines.append(f"  where {definitions(entry, surface)}; ± is 95 %")
        lines += [f"  the exponent of {name} is assumed, not fitted" for name in surface.assumed]
        lines.append(
            f"  a shape left out is predicted within {math.expm1(surface.left_out_max):.1%} "
            f"({surface.left_out_rms:.1%} rms); the residuals are {surface.scatter:.1%} rms"
        )
    return lines


def equation(symbol: str, surface: ResponseSurface) -> str:
    """Return the polynomial for ln Nu or ln f as text, in the symbols of `definitions`."""
    return " ".join(_terms(symbol, surface, with_intervals=False))


def _terms(symbol: str, surface: ResponseSurface, *, with_intervals: bool) -> list[str]:
    texts = []
    for term in surface.terms:
        is_constant, value = not any(term.powers), term.coefficient
        size = f"{value:.5g}" if is_constant else f"{abs(value):.4g}"
        if with_intervals and term.ci95:
            size = f"({size} ± {term.ci95[1] - value:.2g})"
        sign = "-" if value < 0 else "+"
        texts.append(
            f"ln {symbol} = {size}" if is_constant else f"{sign} {size} {_term(term.powers)}"
        )
    return texts


def definitions(entry: ParametricEntry, surface: ResponseSurface) -> str:
    """Return what each symbol of the `equation` stands for."""
    units = {each.name: each.unit for each in entry.parameters}
    return ", ".join(
        f"{_symbol(number)} = {_coding(variable, units.get(variable.name, ''))}"
        for number, variable in enumerate(surface.variables)
        if any(term.powers[number] for term in surface.terms)
    )


def coefficient_rows(entry: ParametricEntry) -> list[dict[str, Any]]:
    """Return a row for each term of each equation, with its 95 % interval."""
    return [
        {"quantity": f"ln {symbol}"} | row
        for symbol, surface in entry.surfaces.items()
        for row in _coefficients(surface)
    ]


def shape_rows(entry: ParametricEntry) -> list[dict[str, Any]]:
    """Return a row for each shape, with its largest error when the others predict it."""
    rows = []
    for shape in entry.shapes:
        row = {
            each.name: shown_value(shape.values[each.name], each.unit) for each in entry.parameters
        }
        for symbol, errors in (("Nu", shape.nusselt_left_out), ("f", shape.friction_left_out)):
            if known := [error for error in errors if error is not None]:
                row[f"{symbol}, left out"] = f"{np.expm1(max(known, key=abs)):+.1%}"
        rows.append(row)
    return rows


def _coefficients(surface: ResponseSurface) -> list[dict[str, Any]]:
    return [
        {"term": _term(term.powers), "coefficient": term.coefficient, "95 %": term.ci95}
        for term in surface.terms
    ]


def _symbol(number: int) -> str:
    return "RP"[number] if number < 2 else f"z{number - 1}"


def _term(powers: list[int]) -> str:
    factors = (_symbol(i) + f"^{power}" * (power > 1) for i, power in enumerate(powers) if power)
    return " ".join(factors) or "constant"


def _coding(variable: CodedVariable, unit: str) -> str:
    if variable.scale is None:
        return f"ln({variable.name} / {shown_value(variable.centre, unit)})"
    centre = f"{'+' if variable.centre < 0 else '-'} {shown_value(abs(variable.centre), unit)}"
    return f"({variable.name} {centre}) / {shown_value(variable.scale, unit)}"
