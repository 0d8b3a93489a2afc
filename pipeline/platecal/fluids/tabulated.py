"""Properties that the user gives as tables against temperature."""

import math
from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator

from platecal.core.errors import InputError
from platecal.core.notices import Notice
from platecal.core.quantities import celsius
from platecal.fluids.properties import LIQUID_DENSITY, Limits, Properties, Substance
from platecal.inputs.units.quantities import Temperature

# (temperature, value) pairs in SI, by rising temperature.
PropertyPoints = tuple[tuple[float, float], ...]

MAX_POINTS = 1000
# ASTM D341's two-constant equation holds from this kinematic viscosity up, in mm²/s.
_WALTHER_FROM = 2.0
# Far below its table a liquid's extrapolated viscosity would overflow. In Pa s.
_HIGHEST_VISCOSITY = 1e6


def as_pairs(table: Any) -> Any:
    """Turn `{temperature: value}` into a list of pairs, and refuse a table of another shape."""
    pairs = list(table.items()) if isinstance(table, dict) else table
    if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
        raise InputError("write a table as {40 degC: 40 cP, 100 degC: 5.6 cP}")
    if not 1 <= len(pairs) <= MAX_POINTS:
        raise InputError(f"a table has 1 to {MAX_POINTS:,} points, and this has {len(pairs):,}")
    return pairs


def _sorted_points(points: PropertyPoints) -> PropertyPoints:
    points = tuple(sorted(points))
    for (first, _), (second, _) in pairwise(points):
        if second - first < 1e-6:
            raise InputError(f"{celsius(first)} is listed twice; keep one")
    for temperature, value in points:
        if value <= 0:
            raise InputError(f"the value at {celsius(temperature)} must be above zero")
    return points


def points_of(quantity: Any) -> Any:
    """The pydantic type of a table of `quantity` against temperature."""
    return Annotated[
        tuple[tuple[Temperature, quantity], ...],
        BeforeValidator(as_pairs),
        AfterValidator(_sorted_points),
    ]


def interpolate(given: float | PropertyPoints, temperature: float) -> float:
    """A constant, or a table read linearly at `temperature` in K and held beyond its ends."""
    if not isinstance(given, tuple):
        return given
    return float(np.interp(temperature, *np.transpose(given)))


def _along_line(x: float, xs: Any, ys: Any) -> float:
    """Piecewise linear interpolation that continues the end segments."""
    right = min(max(int(np.searchsorted(xs, x)), 1), len(xs) - 1)
    slope = (ys[right] - ys[right - 1]) / (xs[right] - xs[right - 1])
    return float(ys[right] + slope * (x - xs[right]))


class TabulatedSubstance(Substance):
    """A fluid of one phase whose properties are constants or tables, in SI.

    Density, cp and conductivity are linear in T. Between two points, viscosity follows

    - Walther's equation (ASTM D341), ln ln(ν + 0.7) = A - B ln T with ν in mm²/s, in a liquid
      above 2 mm²/s;
    - Andrade's equation, ln μ = A + B / T, in a thinner liquid, and for the consistency of a
      power-law fluid, which takes the place of its viscosity;
    - a power of T in a gas.
    """

    def __init__(
        self, given: dict[str, float | PropertyPoints], is_power_law: bool = False
    ) -> None:
        self.given, self.is_power_law = given, is_power_law
        # With no density it is taken for a liquid.
        self.is_liquid = not interpolate(given["density"], 0.0) <= LIQUID_DENSITY

    def limits(self, pressure: float, temperature: float) -> Limits:
        """No change of phase is known, so the limits are nominal."""
        return Limits(1.0, 5000.0, liquid=self.is_liquid)

    def at(self, temperature: float, pressure: float, liquid: bool) -> Properties:
        """The properties at `temperature` in K. They do not depend on the pressure."""
        linear = {key: interpolate(given, temperature) for key, given in self.given.items()}
        return Properties(**linear | {"viscosity": self._viscosity(temperature)})

    def _viscosity(self, temperature: float) -> float:
        given, density = self.given["viscosity"], self.given["density"]
        if not isinstance(given, tuple) or len(given) == 1:
            return interpolate(given, temperature)
        known, dynamic = np.transpose(given)
        kinematic = 1e6 * dynamic / [interpolate(density, each) for each in known]
        if not self.is_liquid:
            log = _along_line(math.log(temperature), np.log(known), np.log(dynamic))
        elif self.is_power_law or not kinematic.min() >= _WALTHER_FROM:
            log = _along_line(-1 / temperature, -1 / known, np.log(dynamic))
        else:
            z = _along_line(math.log(temperature), np.log(known), np.log(np.log(kinematic + 0.7)))
            nu = math.exp(math.exp(min(z, 4.0))) - 0.7
            log = math.log(1e-6 * nu * interpolate(density, temperature))
        return math.exp(min(log, math.log(_HIGHEST_VISCOSITY)))

    def range_warnings(self, coldest: float, hottest: float, wall: float | None) -> list[str]:
        """Name each table that the bulk temperatures, or for viscosity the wall's, go beyond."""
        found: list[str] = []
        for key, given in self.given.items():
            if not isinstance(given, tuple):
                continue
            (low, at_low), (high, at_high) = given[0], given[-1]
            name = "consistency" if key == "viscosity" and self.is_power_law else key
            reached = [("the stream", coldest), ("the stream", hottest)]
            if key == "viscosity" and self.is_liquid:
                reached += [("the wall", wall)] if wall is not None else []
                if at_high > at_low:
                    text = f"its {name} rises with temperature; check the table's order"
                    found.append(Notice("implausible", text))
            how = "extrapolated" if key == "viscosity" and len(given) > 1 else "held constant"
            found += [
                Notice(
                    "property-range",
                    f"the {name} table covers {{low}} to {{high}}, but {place} reaches "
                    f"{{reached}}; {name} is {how} there",
                    low=celsius(low),
                    high=celsius(high),
                    reached=celsius(temperature),
                )
                for place, temperature in reached
                if not low - 0.05 <= temperature <= high + 0.05
            ][:1]
        return found
