"""How much of its pressure a stream can lose."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from platecal.core.notices import Notice
from platecal.core.numerics import Numbers, first_where
from platecal.core.quantities import kilopascals
from platecal.exchangers.duty.stream import Stream
from platecal.fluids.fluid import FlueGas, NamedFluid
from platecal.fluids.properties import LIQUID_DENSITY

# Past this share of its pressure, one density no longer describes a gas.
GAS_SHARE = 0.1
# In isothermal flow p1² - p2² = 2 p1 Δp, with Δp at the inlet's density. So p2 is 0 at this share.
_CHOKED_SHARE = 0.5
_AIR_CONSTANT = 287.05  # J/(kg K)


class _State(NamedTuple):
    """Whether it is a gas throughout, and its pressure in Pa: inf for a liquid that states none."""

    gas: Numbers
    pressure: Numbers

    @property
    def greatest_drop(self) -> Numbers:
        return self.pressure * np.where(self.gas, _CHOKED_SHARE, 1.0)


def _state(stream: Stream, changes_phase: bool) -> _State:
    fluid, inlet, pressure = stream.fluid, float(np.min(stream.inlet)), stream.pressure
    if stream.quality is not None:
        return _State(False, pressure)
    if isinstance(fluid, NamedFluid | FlueGas):
        gas = not fluid.limits(inlet, pressure).liquid
    else:
        density = fluid.properties(inlet, pressure).density
        gas = density < LIQUID_DENSITY
        if not stream.has_pressure:
            # Its density may show that it is above the default pressure.
            pressure = np.maximum(pressure, density * _AIR_CONSTANT * stream.inlet)
    return _State(gas & (not changes_phase), np.where(gas | stream.has_pressure, pressure, np.inf))


def follows_default_pressure(stream: Stream) -> bool:
    """Whether it is a gas whose density, and so its pressure drop, rests on the default."""
    is_modelled = isinstance(stream.fluid, NamedFluid | FlueGas)
    return is_modelled and not stream.has_pressure and bool(_state(stream, False).gas)


def greatest_drop(stream: Stream, changes_phase: bool = False) -> Numbers:
    """The rated pressure drop in Pa at which the stream would have no pressure left."""
    return _state(stream, changes_phase).greatest_drop


def allowed_drop(stream: Stream, changes_phase: bool = False) -> float:
    """The pressure drop in Pa within which a stream is sized; inf if nothing limits it."""
    state = _state(stream, changes_phase)
    limit = stream.max_pressure_drop or (GAS_SHARE * state.pressure if state.gas else np.inf)
    return float(min(limit, state.greatest_drop))


def within_limits(*sides: tuple[Stream, Numbers | None]) -> Numbers | None:
    """Where each stream's drop in Pa is within its `max_pressure_drop`; None if none is checked."""
    pairs = ((drop, stream.max_pressure_drop) for stream, drop in sides)
    within = [drop <= limit for drop, limit in pairs if drop is not None and limit is not None]
    return reduce(np.logical_and, within) if within else None


def check_pressure(
    name: str, stream: Stream, drop: Numbers, changes_phase: bool
) -> tuple[Numbers, list[str]]:
    """Where the stream called `name` has pressure left, and warnings where it loses too much."""
    gas, pressure = state = _state(stream, changes_phase)
    exhausted, key = drop > state.greatest_drop, f"{name}.pressure"
    if not np.any(exhausted | gas):
        return np.True_, []
    basis = "{pressure}" + ("" if stream.has_pressure else " (assumed, as none is given)")
    start = f"the {name} pressure drop of {{drop}} is {{share:.0%}} of the stream's {basis}"
    expanded = 2 * drop / (1 + np.sqrt(np.maximum(1 - 2 * drop / pressure, 0)))
    limit, is_possible_gas = stream.max_pressure_drop or np.inf, gas & ~exhausted
    in_doubt = is_possible_gas & (drop <= limit) & (expanded > limit)
    is_large = is_possible_gas & (drop > GAS_SHARE * pressure)
    expansion = "and the gas's expansion, which is left out, makes it about {expanded}"
    cases = (
        ("pressure-exhausted", exhausted & gas, "and a gas expands, so it has none left at 50%"),
        ("pressure-exhausted", exhausted & np.logical_not(gas), "so it has none left"),
        ("verdict-in-doubt", in_doubt, f"{expansion}, above its limit"),
        ("pressure-lost", is_large & ~in_doubt, expansion),
    )
    return ~exhausted, [
        Notice(
            code,
            f"{start}, {outcome}; raise `pressure`, or give the flow more room",
            key,
            drop=kilopascals(lost),
            share=lost / own,
            pressure=kilopascals(own),
            expanded=kilopascals(true),
        )
        for code, where, outcome in cases
        for lost, own, true in first_where(where, drop, pressure, expanded)
    ]
