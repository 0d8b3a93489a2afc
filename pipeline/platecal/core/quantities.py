"""The kinds of quantity that are shown to the user, and their text in a message."""

from typing import Literal, NamedTuple

from platecal.core.constants import ZERO_CELSIUS

Units = Literal["si", "us"]

# The unit of the stored value, then the one shown in SI and in US units.
KINDS = {
    "temperature": ("K", "°C", "°F"),
    "difference": ("delta_K", "K", "°F"),
    "flow": ("kg/s", "kg/s", "lb/h"),
    "power": ("W", "kW", "Btu/h"),
    "drive": ("W", "kW", "kW"),
    "pressure": ("Pa", "kPa", "psi"),
    "stress": ("Pa", "Pa", "lbf/ft²"),
    "coefficient": ("W/(m2 K)", "W/(m² K)", "Btu/(h ft² °F)"),
    "fouling": ("m2 K/W", "m² K/kW", "h ft² °F/Btu"),
    "area": ("m2", "m²", "ft²"),
    "density": ("1/m", "m²/m³", "ft²/ft³"),
    "length": ("m", "m", "ft"),
    "small": ("m", "mm", "in"),
    "velocity": ("m/s", "m/s", "ft/s"),
    "mass density": ("kg/m3", "kg/m³", "lb/ft³"),
    "specific heat": ("J/(kg K)", "J/(kg K)", "Btu/(lb °F)"),
    "viscosity": ("Pa s", "mPa s", "cP"),
    "conductivity": ("W/(m K)", "W/(m K)", "Btu/(h ft °F)"),
    "share": ("", "%", "%"),
    "change": ("", "%", "%"),
    "time": ("s", "s", "s"),
    "volume": ("m3", "L", "gal"),
    "mass": ("kg", "kg", "lb"),
    "kg": ("kg", "t", "lb"),
    "m3": ("m3", "m³", "ft³"),
}


class Quantity(NamedTuple):
    """A `value` in SI of one of `KINDS`, which prints as its `text` in metric units."""

    value: float
    kind: str
    text: str

    def __str__(self) -> str:
        return self.text


def unit_of(kind: str, units: Units) -> str:
    """The unit in which a kind of quantity is shown."""
    return KINDS[kind][1 if units == "si" else 2] if kind else ""


def celsius(temperature: float) -> Quantity:
    """A temperature in K, which prints in °C."""
    text = f"{round(temperature - ZERO_CELSIUS, 1) + 0.0:.1f} °C"
    return Quantity(temperature, "temperature", text)


def kelvins(difference: float, digits: str = ".2f") -> Quantity:
    """A temperature difference in K, which prints in the format of `digits`."""
    return Quantity(difference, "difference", f"{difference:{digits}} K")


def kilopascals(pressure: float) -> Quantity:
    """A pressure in Pa, which prints in kPa."""
    digits = ",.1f" if pressure >= 1e3 else ".3g"
    return Quantity(pressure, "pressure", f"{pressure / 1e3:{digits}} kPa")


def watts(power: float) -> Quantity:
    """A power in W, which prints in W, kW or MW."""
    factor, unit = (1e6, "MW") if power >= 1e6 else (1e3, "kW") if power >= 1e3 else (1, "W")
    return Quantity(power, "power", f"{power / factor:.4g} {unit}")


def mass_flow(flow: float) -> Quantity:
    """A flow in kg/s."""
    return Quantity(flow, "flow", f"{flow:.4g} kg/s")


def metres_per_second(velocity: float) -> Quantity:
    """A velocity in m/s."""
    return Quantity(velocity, "velocity", f"{velocity:.3g} m/s")


def millimetres(length: float) -> Quantity:
    """A length in m, which prints in mm."""
    return Quantity(length, "small", f"{length * 1e3:,g} mm")


def coefficient(value: float) -> Quantity:
    """A heat-transfer coefficient in W/(m² K)."""
    return Quantity(value, "coefficient", f"{float(f'{value:.4g}'):,g} W/(m2 K)")
