"""Detect a single-phase stream that would boil, freeze or condense."""

from typing import Any, NamedTuple

import numpy as np

from platecal.core.constants import ZERO_CELSIUS
from platecal.core.notices import Notice, prefixed
from platecal.core.numerics import Numbers, first_where
from platecal.core.quantities import celsius, kilopascals
from platecal.exchangers.thermal.streams import Side
from platecal.fluids.fluid import ROUNDING, ConstantFluid


class Extremes(NamedTuple):
    """A stream's hottest (cold side) or coldest (hot side) bulk and wall temperature, in K."""

    bulk: Numbers
    wall: Numbers


class PhaseChange(NamedTuple):
    """`boil`, `condense` or `freeze`, and the temperature in K at which that begins."""

    verb: str
    temperature: float


def phase_change(side: Side) -> PhaseChange | None:
    """The change of phase towards which the stream is moving."""
    if (limits := side.table.limits) is None:
        return None
    ahead = {"condense": limits.condenses, "freeze": limits.freezes}
    if limits.dew_point is not None:
        ahead = {"freeze": ZERO_CELSIUS} if side.table.is_wet else {"condense": limits.dew_point}
    for verb, temperature in ({"boil": limits.boils} if side.name == "cold" else ahead).items():
        if temperature is not None:
            return PhaseChange(verb, temperature)
    return None


def changes_phase(side: Side, temperature: Numbers) -> Numbers:
    """Whether `temperature`, in K, lies past the stream's change of phase."""
    change = phase_change(side)
    return (
        np.False_ if change is None else side.sign * (temperature - change.temperature) > ROUNDING
    )


def is_condensing(side: Side, temperature: Numbers) -> Numbers:
    """Whether water condenses out of a humid gas by `temperature`, in K, and that is modelled."""
    limits: Any = side.table.limits
    return np.asarray(side.table.is_wet and temperature < limits.dew_point)


def clip_to_phase(side: Side, temperature: Numbers) -> Numbers:
    """Limit `temperature`, in K, to that at which the stream starts to change phase."""
    change = phase_change(side)
    if change is None:
        return temperature
    return np.where(changes_phase(side, temperature), change.temperature, temperature)


def describe_phase_limit(side: Side, change: PhaseChange) -> Notice:
    """Describe the change, as in `water boils at 100.0 °C at 101.3 kPa`."""
    text = f"{{fluid}} {change.verb}s at {{temperature}} at {{pressure}}"
    if side.table.limits and side.table.limits.dew_point is not None:
        text = f"the water in {text}"
        if not side.table.is_wet:
            text += " (its dew point), which is modelled only with a given U and no geometry"
    return Notice(
        "phase-limit",
        text,
        fluid=side.stream.fluid.label,
        temperature=celsius(change.temperature),
        pressure=kilopascals(side.stream.pressure),
    )


def phase_warnings(
    side: Side, outlet: Numbers, target: Numbers | None, clean: Extremes
) -> list[str]:
    """Warn where the `outlet`, the `target` or the wall leaves the fluid's phase or its data.

    `clean` is from the exchanger with no fouling, whose temperatures are the most extreme.
    """
    name, fluid, limits = side.name, side.stream.fluid, side.table.limits
    if isinstance(fluid, ConstantFluid) or limits is None:
        return []
    found: list[str] = []

    def warn(where: Numbers, at: Numbers, code: str, key: str, text: str, **values: Any) -> None:
        for (value,) in first_where(where, at):
            found.append(Notice(code, text, f"{name}.{key}", reached=celsius(value), **values))

    if change := phase_change(side):
        start, limit = f"the {name} stream would {change.verb}", describe_phase_limit(side, change)
        mixed, end = changes_phase(side, outlet), celsius(change.temperature)
        text = (
            start + ": {limit}, and the single-phase model takes it to {reached}. That is not "
            "valid past {end}, so the outlet, the duty and the pressure drop are only estimates"
        )
        warn(mixed, outlet, "phase-change", "pressure", text, limit=limit, end=end)
        text = (
            start + " before it mixes at the outlet: {limit}, and when clean, part of it is taken "
            "past that, towards {reached}"
        )
        in_part = changes_phase(side, clean.bulk) & ~mixed
        warn(in_part, clean.bulk, "local-phase-change", "pressure", text, limit=limit)
        text = start + " at the wall: {limit}, and the clean wall reaches {reached}"
        at_wall = changes_phase(side, clean.wall) & (change.temperature != limits.dew_point)
        warn(at_wall, clean.wall, "wall-phase-change", "pressure", text, limit=limit)
        if target is not None:
            text = f"the target needs a {name} outlet of {{reached}}, but {{limit}}"
            warn(changes_phase(side, target), target, "unreachable", "outlet", text, limit=limit)
    if name == "hot" and limits.dew_point is not None:
        text = (
            "the clean wall falls to {reached}, below the flue gas's water dew point of {dew} at "
            "{pressure}: expect condensation and corrosion"
        )
        state = {"dew": celsius(limits.dew_point), "pressure": kilopascals(side.stream.pressure)}
        wet_wall = (clean.wall < limits.dew_point) & (not side.table.is_wet)
        warn(wet_wall, clean.wall, "dew-point", "fluid", text, **state)
        text = (
            "the hot gas is cooled to {reached}, below its dew point of {dew} at {pressure}. It is "
            "taken to leave saturated, so the duty includes latent heat, and the given U is used "
            "on the dry and the wet wall alike"
        )
        warn(is_condensing(side, outlet), outlet, "condensing-gas", "fluid", text, **state)
    last = limits.hottest if name == "cold" else limits.coldest
    if change is None or last != change.temperature:
        text = (
            f"the {name} wall reaches {{reached}}, but the properties of {{label}} end at {{end}} "
            "and are held from there"
        )
        beyond, end = side.sign * (clean.wall - last) > ROUNDING, celsius(last)
        warn(beyond, clean.wall, "property-range", "fluid", text, label=fluid.label, end=end)
    bulk = np.min(np.minimum(side.inlet, outlet)), np.max(np.maximum(side.inlet, outlet))
    wall = np.max(clean.wall) if name == "cold" else np.min(clean.wall)
    ranges = fluid.substance().range_warnings(float(bulk[0]), float(bulk[1]), float(wall))
    return found + prefixed(f"{name} side: ", ranges, f"{name}.fluid")
