"""Quantities: text with a unit in files, SI floats in Python (angles in degrees).

A temperature unit alone means a temperature; `delta_K`, `delta_degC` and `delta_degF` mean a
difference.
"""

import math
import re
from functools import partial
from numbers import Real
from types import UnionType
from typing import Annotated, Any, TypeVar, Union, cast, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ValidationInfo

from platecal.core.errors import InputError, quoted
from platecal.inputs.limits import check_limit
from platecal.inputs.units.numerals import read_number, tidy
from platecal.inputs.units.symbols import TEMPERATURE, parse_unit

_Value = TypeVar("_Value")

_LONGEST_QUANTITY = 100
_QUANTITY = re.compile(r"([+-]?[.,]?\d(?:[\d.,']| (?=\d{3}))*(?:[eE][+-]?\d+)?)\s*(.*)", re.DOTALL)
_FRACTION = re.compile(r"(?:(\d+)[ -])?(\d+)/([1-9]\d*)\s*(\D.*)")
_TIME_POWER = re.compile(r"s(?:ec)?(?:\s*(?:\^|\*\*)\s*[({]?(?:n|(\d*[.,]?\d+))[)}]?|[nⁿ]\b)")
_USUAL_UNITS = {
    "m": "mm, m or in",
    "m2": "m2 or ft2",
    "deg": "deg or rad",
    "K": "degC, K or degF",
    "delta_K": "K or degF",
    "Pa": "kPa, bar or psi",
    "s": "s or min",
    "m/s": "m/s or ft/s",
    "kg/s": "kg/s, kg/h or lb/h",
    "m3/s": "m3/h, L/min or gpm",
    "kg/m3": "kg/m3 or lb/ft3",
    "J/(kg K)": "J/(kg K) or kJ/(kg K)",
    "Pa s": "mPa s, Pa s or cP",
    "Pa s^n": "Pa s^n or mPa s^n",
    "m2/s": "cSt, mm2/s or m2/s",
    "W/(m2 K)": "W/(m2 K) or Btu/(h ft2 degF)",
    "J/kg": "kJ/kg or Btu/lb",
    "W": "kW, W or Btu/h",
}


def convert(value: _Value, from_unit: str, to_unit: str) -> _Value:
    """Convert a float or an array from one unit to another of the same kind.

    >>> convert(20.0, "degC", "K")
    293.15
    """
    source, target = parse_unit(from_unit, to_unit), parse_unit(to_unit)
    if source.dimension != target.dimension:
        raise InputError(
            f"{quoted(from_unit)} is the wrong kind of unit here; use {_usual(to_unit)}"
        )
    shift = 0.0 if source.is_difference or target.is_difference else source.offset - target.offset
    return cast(_Value, (cast(Any, value) * source.factor + shift) / target.factor)


def to_si(text: str, unit: str) -> float:
    """Return the value of text such as `3 mm`, in `unit`. An empty `unit` asks for a pure number.

    >>> round(to_si("2 ML/d", "m3/h"), 1)
    83.3
    """
    (value, spelling), usual = _split(text), _usual(unit)
    if unit == "Pa s^n":
        spelling, unit = _TIME_POWER.sub("s", spelling), "Pa s"
    target = parse_unit(unit)
    if not spelling and any(target.dimension):
        raise InputError(f"{quoted(text)} needs a unit, such as {usual}")
    converted = convert(value, spelling, unit)
    if not math.isfinite(converted):
        raise InputError(f"{quoted(text)} is not a finite number")
    if target.dimension == TEMPERATURE and not target.is_difference:
        if parse_unit(spelling).is_difference:
            raise InputError(f"{quoted(text)} is a difference; use {_usual('K')}")
        _check_temperature(convert(value, spelling, "K"), text)
    return converted


def time_exponent(text: str) -> float | None:
    """The n of a consistency such as `3.65 Pa s^0.42`, or None if it states no number."""
    power = _TIME_POWER.search(tidy(text))
    return float(power[1].replace(",", ".")) if power and power[1] else None


def has_unit(text: object, unit: str) -> bool:
    """Whether text is a quantity of the same kind as `unit`.

    Text that cannot be read at all, such as `1,234 kg/h`, raises InputError with its own cause.
    """
    if not isinstance(text, str) or not _QUANTITY.fullmatch(tidy(text)):
        return False
    return parse_unit(_split(text)[1], unit).dimension == parse_unit(unit).dimension


def quantity(kind_unit: str) -> Any:
    """Return a pydantic float type whose Python value is in `kind_unit`."""
    return Annotated[float, _reader(kind_unit)]


def _usual(unit: str) -> str:
    return _USUAL_UNITS.get(unit, unit or "a plain number")


def _split(text: str) -> tuple[float, str]:
    text = tidy(text)
    check_limit(len(text), _LONGEST_QUANTITY, "characters in a quantity")
    if fraction := _FRACTION.fullmatch(text):
        return int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3]), fraction[4]
    parts = _QUANTITY.fullmatch(text)
    # What looks like a second number or a sum is not the start of a unit.
    if parts and not re.match(r"[-*.\d]|\(\d", re.sub(r"^1/", "/", parts[2])):
        return read_number(parts[1]), parts[2]
    raise InputError(f"{quoted(text)} is not one finite number, followed by its unit if it has one")


def _check_temperature(kelvin: float, shown: object) -> None:
    if kelvin <= 0:
        raise InputError(f"{quoted(shown)} is not above absolute zero; check the unit")


def _reader(unit: str) -> BeforeValidator:
    return BeforeValidator(partial(_read, unit))


def _read(unit: str, value: Any, info: ValidationInfo) -> float:
    if isinstance(value, str):
        return to_si(value, unit)
    if isinstance(value, bool) or not isinstance(value, Real):
        found = "nothing" if value is None else quoted(value)
        wanted = f"a number with a unit, such as {_usual(unit)}" if unit else "a number"
        raise InputError(f"expected {wanted}, but found {found}")
    # Only a file has a folder. From Python, a bare number is SI.
    if unit and "folder" in (info.context or {}):
        raise InputError(f"{quoted(value)} needs a unit, such as {_usual(unit)}")
    number = float(value)
    if not math.isfinite(number):
        raise InputError(f"{quoted(value)} is not a finite number")
    if unit == "K":
        _check_temperature(number, f"{number:g} K")
    return number


def unit_of_field(model: type[BaseModel], name: str) -> str | None:
    """Return a field's SI unit: "1" for a pure number, "" for a count, and None for the rest."""
    if (field := model.model_fields.get(name)) is None:
        return None
    kinds: list[Any] = [field.annotation, *field.metadata]
    for kind in kinds:
        read = kind.func if isinstance(kind, BeforeValidator) else None
        if isinstance(read, partial) and read.func is _read:
            return read.args[0] or "1"
        if get_origin(kind) in (Annotated, Union, UnionType):
            kinds += get_args(kind)
    return "" if int in kinds else "1" if float in kinds else None


Number = Annotated[float, _reader("")]
Length = Annotated[float, _reader("m")]
Area = Annotated[float, _reader("m2")]
Angle = Annotated[float, _reader("deg")]
Temperature = Annotated[float, _reader("K")]
TemperatureDifference = Annotated[float, _reader("delta_K")]
Pressure = Annotated[float, _reader("Pa")]
Time = Annotated[float, _reader("s")]
Velocity = Annotated[float, _reader("m/s")]
MassFlow = Annotated[float, _reader("kg/s")]
VolumeFlow = Annotated[float, _reader("m3/s")]
Density = Annotated[float, _reader("kg/m3")]
HeatCapacity = Annotated[float, _reader("J/(kg K)")]
Viscosity = Annotated[float, _reader("Pa s")]
Consistency = Annotated[float, _reader("Pa s^n")]
KinematicViscosity = Annotated[float, _reader("m2/s")]
HeatTransferCoefficient = Annotated[float, _reader("W/(m2 K)")]
SpecificEnthalpy = Annotated[float, _reader("J/kg")]
Conductivity = Annotated[float, _reader("W/(m K)")]
Fouling = Annotated[float, _reader("m2 K/W")]
Power = Annotated[float, _reader("W")]
