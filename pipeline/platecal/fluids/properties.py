"""Fluid properties, the limits of a phase, and the interface of a property model."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

from platecal.core.numerics import Numbers

# A fluid that is known only by its properties is taken for a liquid above this, in kg/m³.
LIQUID_DENSITY = 300.0
# In K. A temperature this near saturation may have been meant as either phase.
ON_THE_LINE = 0.05


@dataclass(frozen=True)
class Properties:
    """Density in kg/m³, cp in J/(kg K), viscosity in Pa s and conductivity in W/(m K).

    One that is not known is NaN.
    """

    density: Numbers
    cp: Numbers
    viscosity: Numbers
    conductivity: Numbers

    @property
    def prandtl(self) -> Numbers:
        """The Prandtl number, cp μ / k."""
        return self.cp * self.viscosity / self.conductivity


def glide_share(quality: Numbers, bow: Numbers) -> Numbers:
    """The share of a blend's glide at a share x of its latent heat: x + b x (1 - x)."""
    return quality * (1 + bow * (1 - quality))


class Limits(NamedTuple):
    """Where a fluid keeps its phase at one pressure, and where its property model holds, in K.

    `boils` is a liquid's bubble point and `condenses` a vapour's dew point; for a blend they
    differ by the glide. `dew_point` is that of the water in a flue gas.
    """

    coldest: float
    hottest: float
    liquid: bool = True
    freezes: float | None = None
    boils: float | None = None
    condenses: float | None = None
    dew_point: float | None = None


class Substance(ABC):
    """A fluid whose properties follow the temperature. `missing` names those that it lacks."""

    missing: tuple[str, ...] = ()

    @abstractmethod
    def limits(self, pressure: float, temperature: float) -> Limits:
        """The limits of the phase in which the fluid enters at this temperature."""

    @abstractmethod
    def at(self, temperature: float, pressure: float, liquid: bool) -> Properties:
        """The properties of that phase, with no checks."""

    def with_enthalpy(
        self, temperature: float, pressure: float, liquid: bool
    ) -> tuple[Properties, float | None]:
        """The properties, and the specific enthalpy in J/kg; None if it is the integral of cp."""
        return self.at(temperature, pressure, liquid), None

    def vapour_pressure(self, temperature: float) -> float | None:
        """The bubble pressure in Pa at `temperature` in K, or None where it is not known."""
        return None

    def heat_of_condensate(self, temperature: float, pressure: float) -> float:
        """The J/kg of gas that its water gives up in condensing, until the gas is saturated."""
        return 0.0

    def source_warnings(self) -> list[str]:
        """Say so if its viscosity or conductivity is not CoolProp's own."""
        return []

    def surface_tension_warnings(self) -> list[str]:
        """Say so if its surface tension, or another property of its boiling, is an estimate."""
        return []

    def range_warnings(self, coldest: float, hottest: float, wall: float | None) -> list[str]:
        """Warnings for a stream between these bulk temperatures, with this extreme wall, in K."""
        return []
