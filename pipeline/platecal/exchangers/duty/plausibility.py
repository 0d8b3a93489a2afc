"""Values that are possible, but almost surely typed in the wrong unit or left out by mistake."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from platecal.core.constants import ATMOSPHERE, ZERO_CELSIUS
from platecal.core.errors import InputError
from platecal.core.notices import Notice, prefixed
from platecal.core.numerics import Numbers, first_where
from platecal.core.quantities import celsius, kilopascals
from platecal.exchangers.duty.duty import Duty
from platecal.exchangers.duty.exchanger import UsualValues
from platecal.exchangers.duty.plate_pack import as_plate_pack
from platecal.exchangers.duty.stream import SIDES, Stream
from platecal.fluids.fluid import ConstantFluid, NamedFluid, TabulatedFluid, source_warnings
from platecal.fluids.plausibility import implausible_properties, resembles_water
from platecal.fluids.power_law import flow_index
from platecal.fluids.properties import LIQUID_DENSITY, ON_THE_LINE, Properties
from platecal.fluids.saturation_line import boiling_pressure, bubble_and_dew, named_as_liquid

_STREAM: UsualValues = {
    "fouling": ("m2 K/W", 0, 0.005, "", "m2 K/kW"),
    "pressure": ("Pa", 500, 1e8, "kPa or bar", "kPa or Pa"),
    "max_pressure_drop": ("Pa", 10, 1e7, "kPa or bar", "kPa or Pa"),
}
_EXCHANGER: UsualValues = {
    "U": ("W/(m2 K)", 10, 5e4, "kW/(m2 K)", "W/(m2 K)"),
}
_PACK: UsualValues = {
    "port_diameter": ("m", 0.002, 1.0, "m", "mm"),
    "width": ("m", 0.01, 3.0, "m", "mm or cm"),
    "length": ("m", 0.01, 8.0, "m", "mm or cm"),
    "port_distance": ("m", 0.01, 8.0, "m", "mm or cm"),
}


def likely_slips(duty: Duty) -> list[str]:
    """List a warning for each value of the exchanger or the streams that looks like a slip.

    A plate pack's model warns of its own dimensions and its plate's.
    """
    found = _outside(duty.exchanger, "exchanger", _EXCHANGER | duty.exchanger.usual_values)
    for side in SIDES:
        stream = getattr(duty, side)
        found += _outside(stream, side, _STREAM) + _fluid(stream, side)
        found += _phase_by_default(duty, side)
        found += prefixed(f"{side} side: ", source_warnings(stream.fluid), f"{side}.fluid")
    return found


@contextmanager
def explaining_slips(duty: Duty) -> Iterator[None]:
    """Add the likely slips to a refusal, since one of them is often its real cause."""
    try:
        yield
    except InputError as error:
        slips = likely_slips(duty)
        if (pack := as_plate_pack(duty.exchanger)) and not any(
            isinstance(value, np.ndarray) for _, value in pack.plate
        ):
            slips += pack.plate.warnings() + _outside(pack, "exchanger", _PACK)
        if not slips:
            raise
        raise InputError(f"{error}. Note that {'; and '.join(slips)}", error.key) from None


def _outside(model: object, place: str, bounds: UsualValues) -> list[str]:
    found: list[str] = []
    for key, (unit, least, most, if_low, if_high) in bounds.items():
        if (value := getattr(model, key, None)) is None:
            continue
        for broken, word, meant in (
            (value < least, "small", if_low),
            (value > most, "large", if_high),
        ):
            found += [
                Notice(
                    "implausible",
                    f"{place}.{key} of {each:g} {unit} is implausibly {word}; check the unit "
                    f"(was {meant} meant?)",
                    f"{place}.{key}",
                )
                for (each,) in first_where(broken, value)
            ]
    return found


def _phase_by_default(duty: Duty, side: str) -> list[str]:
    """Warn where it is only the default pressure that makes a stream a vapour, or saturates it."""
    stream: Stream = getattr(duty, side)
    fluid = stream.fluid
    if stream.has_pressure or not (points := bubble_and_dew(fluid, ATMOSPHERE)):
        return []
    text = (
        f"{side}.pressure is not given, so {{fluid}} is taken at {{pressure}}, where it saturates "
        "at {saturation}"
    )
    values: dict[str, Any] = {"fluid": fluid.label, "pressure": kilopascals(ATMOSPHERE)}
    values["saturation"] = celsius(points[1])
    inlet = float(np.min(stream.inlet, where=stream.inlet > points[1] + ON_THE_LINE, initial=1e9))
    if inlet < 1e9 and not named_as_liquid(fluid):
        ends = {"inlet": inlet}
        if side == "hot" and stream.outlet is not None:
            ends["outlet"] = float(np.min(stream.outlet))
        elif side == "hot" and named_as_liquid(fluid) is False:
            ends["cold_inlet"] = float(np.min(duty.cold.inlet))
        readings = []
        for end, temperature in ends.items():
            needed = boiling_pressure(fluid, temperature) or 0.0
            if needed > ATMOSPHERE:
                readings.append(f"at {{{end}}} above {{{end}_pressure}}")
                values |= {end: celsius(temperature), f"{end}_pressure": kilopascals(needed)}
        # Far above its critical point, a gas is one at any pressure.
        if not readings and min(ends.values()) > points[1]:
            return []
        text += " and enters as a vapour"
        text += f". It would be a liquid {', and '.join(readings)}" if readings else ""
    elif not stream.names_saturation:
        return []
    text += "; give its `pressure`"
    return [Notice("assumed-pressure", text, f"{side}.pressure", **values)]


def _fluid(stream: Stream, side: str) -> list[str]:
    if stream.inlet is None:
        return []
    try:
        properties = stream.fluid.properties(float(np.min(stream.inlet)), stream.pressure)
    except InputError:
        return []  # The rating itself refuses this state, or treats it as two-phase.
    findings = implausible_properties(properties, is_newtonian=flow_index(stream.fluid) == 1)
    if isinstance(stream.fluid, NamedFluid):
        return [
            Notice(
                "property-model",
                f"CoolProp's {stream.fluid.label} looks wrong: its {finding}; check it against a "
                f"datasheet, and give {side}.fluid's properties yourself",
                f"{side}.fluid",
            )
            for finding, _ in findings
        ]
    found: list[str] = [
        Notice(
            "implausible",
            f"the {side} fluid's {finding}; check the unit (was {meant} meant?)",
            f"{side}.fluid",
        )
        for finding, meant in findings
    ]
    if isinstance(stream.fluid, ConstantFluid | TabulatedFluid):
        found += _temperature(stream.inlet, properties, side)
    return found


def _temperature(inlet: Numbers, properties: Properties, side: str) -> list[str]:
    """A fluid given by its properties has no freezing or boiling point to catch these slips."""
    liquid = properties.density > LIQUID_DENSITY
    cryogen = (properties.viscosity < 4e-4) & (properties.conductivity < 0.25) & (inlet > 55)
    # An ideal gas's density gives its temperature away only with its molar mass, which is unknown.
    too_cold = np.where(liquid, (inlet < 160) & ~np.asarray(cryogen), inlet < 60)
    too_hot = resembles_water(properties) & (inlet > ZERO_CELSIUS + 250)
    texts = [
        f"{side}.inlet of {value:g} K is implausibly cold for a fluid with these properties; "
        f"check the unit (was {value:g} degC meant?)"
        for (value,) in first_where(too_cold, inlet)
    ] + [
        f"{side}.inlet of {value:g} degC is implausibly hot for a liquid like water; check the "
        f"unit (was {value:g} K meant?)"
        for (value,) in first_where(too_hot, inlet - ZERO_CELSIUS)
    ]
    return [Notice("implausible", text, f"{side}.inlet") for text in texts]
