"""A fluid as the user gives it: a name, four properties, or a gas composition."""

import math
from dataclasses import fields
from functools import cache, lru_cache
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    ValidationInfo,
    field_validator,
    model_validator,
)

from platecal.core.constants import ATMOSPHERE
from platecal.core.errors import InputError
from platecal.core.quantities import celsius, kilopascals
from platecal.fluids.blends.composition import blend_name
from platecal.fluids.names import check_name, is_common, substance
from platecal.fluids.power_law import check_power_law, flow_index
from platecal.fluids.properties import ON_THE_LINE, Limits, Properties, Substance
from platecal.fluids.tabulated import (
    PropertyPoints,
    TabulatedSubstance,
    as_pairs,
    interpolate,
    points_of,
)
from platecal.inputs.documents import Model, Name
from platecal.inputs.units.quantities import (
    Conductivity,
    Consistency,
    Density,
    HeatCapacity,
    Number,
    Viscosity,
    has_unit,
    to_si,
)

GASES = ("N2", "O2", "CO2", "H2O", "Ar")
# Typed temperatures differ from a limit by rounding: 32 degF is not exactly 273.15 K.
ROUNDING = 1e-9
# In K. The rounded composition of a saturated gas may put its dew point this far above it.
_DEW_POINT_ROUNDING = 1.0


def _dynamic_viscosity(value: Any, density: float | None) -> Any:
    """Convert a kinematic viscosity, such as `46 cSt`. Anything else is returned as it is."""
    if not has_unit(value, "m2/s"):
        return value
    if density is None:
        raise InputError("a kinematic viscosity needs a valid `density`")
    return f"{to_si(value, 'm2/s') * density:.16e} Pa s"


def _given(fluid: Model) -> dict[str, Any]:
    """The four properties, with NaN for one that is left out."""
    values = dict(fluid)
    if values["consistency"] is not None:
        values["viscosity"] = values["consistency"]
    keys = (field.name for field in fields(Properties))
    return {key: math.nan if values[key] is None else values[key] for key in keys}


def _left_out(fluid: Model) -> tuple[str, ...]:
    return tuple(key for key, value in _given(fluid).items() if value is math.nan)


def _label(fluid: Model, newtonian: str) -> str:
    n = flow_index(fluid)
    return newtonian if n == 1 else f"power law, n = {n:g}"


class ConstantFluid(Model):
    """Properties that do not change with temperature, in SI.

    A power-law fluid has `consistency` in Pa sⁿ and `flow_index` n, in place of `viscosity`.
    """

    density: Density | None = None
    cp: HeatCapacity
    viscosity: Viscosity | None = None
    conductivity: Conductivity | None = None
    consistency: Consistency | None = None
    flow_index: Number | None = None

    _check_power_law = model_validator(mode="before")(check_power_law)

    @field_validator("viscosity", mode="before")
    @classmethod
    def _kinematic(cls, value: Any, info: ValidationInfo) -> Any:
        return _dynamic_viscosity(value, info.data.get("density"))

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, value in self:
            if value is not None and value <= 0:
                raise InputError(f"{key} is {value:g}; it must be above zero")
        return self

    @property
    def label(self) -> str:
        """The fluid's name in a datasheet."""
        return _label(self, "constant properties")

    @property
    def missing(self) -> tuple[str, ...]:
        """The properties that it lacks."""
        return _left_out(self)

    def properties(self, temperature: float, pressure: float = ATMOSPHERE) -> Properties:
        """The same four values at any temperature and pressure."""
        return Properties(**_given(self))


class VariableFluid(Model):
    """A fluid with a property model."""

    @property
    def label(self) -> str:
        """The fluid's name in a datasheet or a message."""
        raise NotImplementedError

    @property
    def missing(self) -> tuple[str, ...]:
        """The properties that it lacks."""
        return ()

    def substance(self) -> Substance:
        """The property model."""
        raise NotImplementedError

    def limits(self, temperature: float, pressure: float) -> Limits:
        """The limits of its phase. A temperature at which it is not in that phase is refused."""
        try:
            limits = self.substance().limits(pressure, temperature)
        except ValueError as error:
            raise InputError(f"{self.label}: {error}") from None
        state = f"{self.label} at {celsius(temperature)} and {kilopascals(pressure)}"
        if limits.boils is not None and 0 < temperature - limits.boils < ON_THE_LINE:
            temperature = limits.boils  # Water at "100 °C" is 0.03 K above its boiling point.
        if limits.boils is not None and temperature > limits.boils:
            needed = self.substance().vapour_pressure(temperature)
            cure = f"give a `pressure` above {kilopascals(needed)}" if needed else "check both"
            raise InputError(f"{state} would boil: it saturates at {celsius(limits.boils)}; {cure}")
        if limits.freezes is not None and temperature < limits.freezes - ROUNDING:
            slip = f"; was {temperature:g} °C meant?" if temperature < 150 else ""
            lowest = celsius(limits.freezes)
            raise InputError(f"{state} would freeze: it is liquid from {lowest}{slip}")
        if limits.condenses is not None and temperature < limits.condenses:
            raise InputError(
                f"{state} would condense: it is a gas from {celsius(limits.condenses)}"
            )
        if limits.dew_point is not None and temperature < limits.dew_point - _DEW_POINT_ROUNDING:
            raise InputError(
                f"{state} cannot hold that much water: its dew point would be "
                f"{celsius(limits.dew_point)}; lower the share of H2O"
            )
        if not limits.coldest - ROUNDING <= temperature <= limits.hottest + ROUNDING:
            raise InputError(
                f"{state} is outside its property model, which holds from "
                f"{celsius(limits.coldest)} to {celsius(limits.hottest)}; "
                "give its properties instead"
            )
        return limits

    def unchecked(self, temperature: float, pressure: float, limits: Limits) -> Properties:
        """The properties of the phase that `limits` describes, held at the ends of its range."""
        temperature = min(max(temperature, limits.coldest + 1e-6), limits.hottest - 1e-6)
        try:
            return self.substance().at(temperature, pressure, limits.liquid)
        except ValueError as error:
            raise InputError(
                f"CoolProp has no properties for {self.label} at {celsius(temperature)} and "
                f"{kilopascals(pressure)} ({error}); give its properties instead"
            ) from None

    def properties(self, temperature: float, pressure: float = ATMOSPHERE) -> Properties:
        """At a temperature in K and an absolute pressure in Pa."""
        return self.unchecked(temperature, pressure, self.limits(temperature, pressure))


class NamedFluid(VariableFluid):
    """`water`, `air`, `milk`, `ethylene glycol 30%`, any name of CoolProp's, or a blend."""

    name: Name

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_name(self.name)
        return self

    @property
    def label(self) -> str:
        """The name as the user wrote it."""
        return self.name

    @property
    def missing(self) -> tuple[str, ...]:
        return () if is_common(self.name) else self.substance().missing

    def substance(self) -> Substance:
        """The property model of this name."""
        return substance(self.name)


def _percent(value: Any) -> Any:
    if isinstance(value, str) and value.strip().endswith("%"):
        try:
            return float(value.strip()[:-1]) / 100
        except ValueError:
            raise InputError(f"cannot read {value!r}; write it as 7.5 % or 0.075") from None
    return value


Fraction = Annotated[Number, BeforeValidator(_percent)]


class _BlendKeys(Model):
    blend: dict[str, Fraction]


class FlueGas(VariableFluid):
    """An ideal gas mixture, by mole (or volume) fractions on a wet basis."""

    composition: dict[str, Fraction]

    def __hash__(self) -> int:
        return hash(frozenset(self.composition.items()))

    @model_validator(mode="after")
    def _check(self) -> Self:
        for gas, share in self.composition.items():
            if gas not in GASES:
                raise InputError(
                    f"unknown gas {gas!r}; give {', '.join(GASES)}, and count traces as N2. "
                    "For refrigerants, write `blend` and the shares by mass"
                )
            if share < 0:
                raise InputError(f"the share of {gas} is negative")
        if abs((total := sum(self.composition.values())) - 1) > 0.01 + ROUNDING:
            raise InputError(
                f"the composition adds up to {total:.1%}; give mole fractions that add up to 1, "
                "or write each with %"
            )
        return self

    @property
    def label(self) -> str:
        """The fluid's name in a datasheet or a message."""
        return "flue gas"

    def substance(self) -> Substance:
        """The ideal mixture of these gases."""
        return _mixture(self)


@lru_cache(maxsize=16)
def _mixture(gas: FlueGas) -> Substance:
    from platecal.fluids.substances import GasMixture

    return GasMixture(gas.composition)


@cache
def _reader(key: str, is_table: bool) -> TypeAdapter[Any]:
    kinds = {"density": Density, "cp": HeatCapacity, "viscosity": Viscosity}
    kinds |= {"consistency": Consistency}
    quantity = kinds.get(key, Conductivity)
    return TypeAdapter(points_of(quantity) if is_table else quantity)


def _is_table(value: Any) -> bool:
    return isinstance(value, dict | list | tuple)


class TabulatedFluid(VariableFluid):
    """Properties in SI, of which one or more are tables against temperature."""

    density: float | PropertyPoints | None = None
    cp: float | PropertyPoints
    viscosity: float | PropertyPoints | None = None
    conductivity: float | PropertyPoints | None = None
    consistency: float | PropertyPoints | None = None
    flow_index: Number | None = None

    _check_power_law = model_validator(mode="before")(check_power_law)

    @field_validator("density", "cp", "viscosity", "conductivity", "consistency", mode="before")
    @classmethod
    def _read(cls, value: Any, info: ValidationInfo) -> Any:
        if value is None:
            return None
        key, density = str(info.field_name), info.data.get("density")
        if key == "viscosity" and density is not None:
            if _is_table(value):
                value = [
                    (at, _dynamic_viscosity(each, interpolate(density, _kelvin(at))))
                    for at, each in as_pairs(value)
                ]
            elif isinstance(density, tuple) and has_unit(value, "m2/s"):
                value = [(f"{at:.16e} K", _dynamic_viscosity(value, each)) for at, each in density]
            else:
                value = _dynamic_viscosity(value, density)
        value = _reader(key, _is_table(value)).validate_python(value, context=info.context)
        if not _is_table(value) and value <= 0:
            raise InputError(f"{key} is {value:g}; it must be above zero")
        return value

    @property
    def label(self) -> str:
        """The fluid's name in a datasheet or a message."""
        return _label(self, "tabulated properties")

    @property
    def missing(self) -> tuple[str, ...]:
        return _left_out(self)

    def substance(self) -> Substance:
        """The interpolation of the tables."""
        return TabulatedSubstance(_given(self), is_power_law=self.consistency is not None)


def _kelvin(temperature: Any) -> float:
    # Anything but text or a number is refused when the table itself is read.
    if isinstance(temperature, str):
        return to_si(temperature, "K")
    return temperature if isinstance(temperature, float | int) else 0.0


Fluid = ConstantFluid | TabulatedFluid | NamedFluid | FlueGas


def _with_kinematic_unit(value: Any, info: ValidationInfo) -> Any:
    if _is_table(value):
        return [(at, _with_kinematic_unit(each, info)) for at, each in as_pairs(value)]
    is_si = isinstance(value, float | int) and "folder" not in (info.context or {})
    return f"{value if is_si else to_si(str(value), 'm2/s'):.16e} m2/s"


def _read(value: Any, info: ValidationInfo) -> Fluid:
    if isinstance(value, Fluid):
        return value
    if isinstance(value, str):
        return NamedFluid(name=value)
    if not isinstance(value, dict):
        raise InputError("give a name such as water, or density, cp, viscosity and conductivity")
    if "blend" in value:
        return NamedFluid(name=blend_name(_BlendKeys.model_validate(value).blend))
    if "composition" in value:
        return FlueGas.model_validate(value, context=info.context)
    if "kinematic_viscosity" in value:
        if "viscosity" in value:
            raise InputError("give `viscosity` or `kinematic_viscosity`, not both")
        value = dict(value)
        value["viscosity"] = _with_kinematic_unit(value.pop("kinematic_viscosity"), info)
    kind = TabulatedFluid if any(map(_is_table, value.values())) else ConstantFluid
    return kind.model_validate(value, context=info.context)


def _write(fluid: Fluid | str) -> Any:
    if isinstance(fluid, str):  # a default that was never validated
        return fluid
    return fluid.name if isinstance(fluid, NamedFluid) else fluid.model_dump(exclude_none=True)


def source_warnings(fluid: Fluid) -> list[str]:
    """Say so if a named fluid's viscosity or conductivity is not CoolProp's own."""
    is_coolprops = isinstance(fluid, NamedFluid) and not is_common(fluid.name)
    return substance(fluid.label).source_warnings() if is_coolprops else []


def require_properties(fluid: Fluid, *keys: str) -> Fluid:
    """Return the fluid, unless it lacks one of these properties; with no `keys`, any of four."""
    if not (lacking := [key for key in fluid.missing if key in keys or not keys]):
        return fluid
    if isinstance(fluid, NamedFluid):
        raise InputError(
            f"CoolProp has no {' or '.join(lacking)} for {fluid.label}, and no estimate holds for "
            "such a fluid; give its properties instead"
        )
    names, many = " and ".join(f"`{key}`" for key in lacking), len(lacking) > 1
    text = f"{names} are missing; add them" if many else f"{names} is missing; add it"
    raise InputError(text, lacking[0])


def require_newtonian(fluid: Fluid) -> Fluid:
    """Return the fluid if it has all four properties, and follows no power law."""
    if flow_index(fluid) != 1:
        raise InputError(
            "a power-law fluid is rated only in a pack of known plates, or with a given U; here, "
            "give its apparent `viscosity`"
        )
    return require_properties(fluid)


# A fluid that may lack properties: its user must require those that it reads.
PartialFluid = Annotated[Fluid, PlainValidator(_read), PlainSerializer(_write)]
FluidField = Annotated[PartialFluid, AfterValidator(require_newtonian)]
WATER = NamedFluid(name="water")
