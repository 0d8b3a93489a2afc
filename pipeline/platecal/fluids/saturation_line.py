"""Where a named fluid saturates. CoolProp is imported only for a fluid that needs it."""

from typing import Any

from platecal.core.constants import ATMOSPHERE
from platecal.core.errors import InputError
from platecal.core.quantities import celsius, kilopascals
from platecal.fluids.fluid import Fluid, NamedFluid
from platecal.fluids.properties import glide_share


def _pure_substance(fluid: Fluid) -> Any:
    if not isinstance(fluid, NamedFluid):
        return None
    from platecal.fluids.substances import Pure

    substance = fluid.substance()
    return substance if isinstance(substance, Pure) else None


def bubble_and_dew(fluid: Fluid, pressure: float) -> tuple[float, float] | None:
    """Find the bubble and dew points in K at `pressure` in Pa; None if the fluid has none there."""
    if (substance := _pure_substance(fluid)) is None:
        return None
    try:
        bubble, dew = substance.saturation(pressure, 0.0), substance.saturation(pressure, 1.0)
    except ValueError:
        return None
    return None if bubble is None else (bubble, max(bubble, dew))


def saturating_name(fluid: Fluid, pressure: float) -> str | None:
    """Give CoolProp's name for a fluid that can boil and condense at `pressure` in Pa."""
    return _pure_substance(fluid).name if bubble_and_dew(fluid, pressure) else None


def named_as_liquid(fluid: Fluid) -> bool | None:
    """True for `water` and False for `steam`; None where the name leaves the phase open."""
    return getattr(_pure_substance(fluid), "liquid", None)


def boiling_pressure(fluid: Fluid, temperature: float, quality: float = 0.0) -> float | None:
    """Find the pressure in Pa at which a fluid boils at `temperature` in K, if at any.

    For a blend that is its bubble point, or with a `quality` of 1 its dew point.
    """
    substance = _pure_substance(fluid)
    return substance and substance.vapour_pressure(temperature, quality)


def pressure_hint(fluid: Fluid, temperature: float) -> str:
    """Word the pressure at which a fluid boils at `temperature` in K, to end a message."""
    pressure = boiling_pressure(fluid, temperature)
    return f", and it is {celsius(temperature)} at {kilopascals(pressure)}" if pressure else ""


def saturated_temperature(fluid: Fluid, pressure: float | None, quality: float, key: str) -> float:
    """Find the temperature in K of a saturated state, which the input `key` asks for.

    `pressure` is in Pa, or None where none was given: water is then at one atmosphere.

    Raises
    ------
    InputError
        If the fluid has no saturated state at that pressure.
    """
    if (substance := _pure_substance(fluid)) is None:
        raise InputError(
            f"`{key}` needs a pure fluid or a refrigerant blend, such as steam, R134a or R407C. "
            f"A change of phase is not modelled for {fluid.label}: give temperatures"
        )
    if pressure is None and not substance.is_water:
        raise InputError(f"`{key}` needs the absolute `pressure` at which {fluid.label} saturates")
    pressure = pressure or ATMOSPHERE
    if (points := bubble_and_dew(fluid, pressure)) is not None:
        return points[0] + glide_share(quality, substance.bow(pressure)) * (points[1] - points[0])
    critical = substance.state.p_critical()
    if pressure > 0.9 * critical:
        raise InputError(
            f"`{key}` has no meaning at {kilopascals(pressure)}, as the critical pressure of "
            f"{fluid.label} is {kilopascals(critical)}; give a temperature, or a lower `pressure`"
        )
    raise InputError(
        f"{fluid.label} is never a liquid at {kilopascals(pressure)}, which is below its triple "
        f"point, so `{key}` has no meaning; give a higher `pressure` (it is absolute)"
    )
