"""What a two-phase duty adds to `thermal.streams`: saturation, and regulated flows."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from platecal.core.errors import InputError, concerning
from platecal.core.numerics import Numbers
from platecal.core.quantities import celsius
from platecal.exchangers.duty.duty import Duty
from platecal.exchangers.duty.stream import SIDES, SideName, Stream
from platecal.exchangers.thermal.streams import (
    Side,
    Streams,
    agreed_target,
    asked_heats,
    prepare_side,
    with_flow,
)
from platecal.fluids.properties import ON_THE_LINE
from platecal.fluids.saturation import FluidState, PhaseTable, phase_table

# In K. A falling saturation temperature can take the hot stream below the cold inlet.
_TABLE_MARGIN = 10.0


@dataclass(frozen=True, kw_only=True)
class SaturatingSide(Side):
    """A stream that may change phase. Its `table` is its liquid's, and it leaves at `pressure`."""

    phases: PhaseTable
    inlet_enthalpy: float
    pressure: float

    @property
    def cp_ratio(self) -> float:
        return np.inf

    @property
    def saturation_points(self) -> tuple[float, ...]:
        return self.phases.saturation(self.pressure)[:2]

    def state(self, heat: Numbers, pressure: Numbers) -> FluidState:
        """Its state at `pressure`, in Pa, after it has exchanged `heat` W."""
        return self.phases.state(self.inlet_enthalpy + self.sign * heat / self.flow, pressure)

    def outlet(self, heat: Numbers) -> Numbers:
        return self.state(heat, self.pressure).temperature

    def heat_per_kg(self, outlet: Numbers) -> Numbers:
        change = self.phases.enthalpy(outlet, self.pressure) - self.inlet_enthalpy
        # A saturated inlet exchanges nothing until the other stream's temperature has passed it.
        return np.where(outlet == self.inlet, 0.0, self.sign * change)

    def _target_enthalpy(self) -> float:
        """That of its own target, or else of the end of its change of phase, in J/kg."""
        stream, phases, pressure = self.stream, self.phases, self.phases.clipped(self.pressure)
        if stream.outlet is not None:
            return phases.enthalpy(stream.outlet, pressure)
        if stream.superheat is not None:
            sensible = phases.vapour.heat(stream.superheat, np.log(pressure))
            return phases.enthalpy_at_quality(1, pressure) + sensible
        if stream.subcooling is not None:
            sensible = phases.liquid.heat(stream.subcooling, np.log(pressure))
            return phases.enthalpy_at_quality(0, pressure) - sensible
        quality = self.name == "cold" if stream.outlet_quality is None else stream.outlet_quality
        return phases.enthalpy_at_quality(quality, pressure)

    def regulated_heat(self) -> float:
        """The heat in J/kg to its own target, or else to the end of its change of phase."""
        return float(self.sign * (self._target_enthalpy() - self.inlet_enthalpy))

    def target_heat(self) -> float | None:
        return None if self.stream.target_key is None else self.regulated_heat()

    def target_outlet(self) -> float | None:
        if self.stream.target_key is None:
            return None
        return self.phases.state(self._target_enthalpy(), self.pressure).temperature

    def includes_latent_heat(self) -> bool:
        """Whether part of the way to the outlet of `regulated_heat` is a change of phase."""
        ends = np.array([self.inlet_enthalpy, self._target_enthalpy()])
        first, last = np.clip(self.phases.state(ends, self.pressure).quality, 0, 1)
        return bool(self.sign * (last - first) > 1e-6)


@dataclass(frozen=True)
class HeatBalance(Streams):
    """Streams of which one may change phase. `required` is at the inlet pressures.

    Attributes
    ----------
    target_side
        The stream whose outlet state is the target, where that moves with its outlet pressure.
    regulated
        The stream whose flow is not imposed, but set by a steam trap or an expansion valve.
    supply
        The most that may flow of that stream, in kg/s.
    """

    target_side: SideName | None = None
    regulated: SideName | None = None
    supply: float = np.inf

    def with_side(self, side: Side) -> Self:
        """A copy with this in place of the side of its name."""
        changes: dict[str, Any] = {side.name: side}
        return replace(self, **changes)


def heat_balance(duty: Duty, changing: Collection[SideName]) -> HeatBalance:
    """Find the missing flows and the target. `changing` names the streams that may change phase."""
    if duty.hot.inlet < duty.cold.inlet + 1e-3:
        note = "; an inlet given by `quality` is at the saturation temperature of its `pressure`"
        raise InputError(
            f"hot.inlet ({celsius(duty.hot.inlet)}) is not above cold.inlet "
            f"({celsius(duty.cold.inlet)}){note}. Change a pressure, or swap the two streams",
            "hot.inlet",
        )
    hot, cold = (
        _saturating(duty, name) if name in changing else prepare_side(duty, name, (), _TABLE_MARGIN)
        for name in SIDES
    )
    asked = asked_heats(duty, hot, cold)
    largest = max(asked, key=asked.__getitem__, default="")
    target_side = next((name for name in changing if largest.startswith(name)), None)
    balance = HeatBalance(hot, cold, *agreed_target(asked), target_side=target_side)
    return _with_flows(balance).judged(strict=False)


def _saturating(duty: Duty, name: SideName) -> SaturatingSide:
    stream: Stream = getattr(duty, name)
    fluid, pressure = stream.saturating_fluid() or "", stream.pressure
    with concerning(name, f"{name}.fluid"):
        phases = phase_table(fluid, pressure, duty.cold.inlet, duty.hot.inlet)
    if stream.quality is None:
        # An inlet that is on the line, and was not refused, is a liquid's.
        bubble = phases.saturation(pressure).bubble
        inlet = bubble - 1e-9 if abs(stream.inlet - bubble) < ON_THE_LINE else stream.inlet
        enthalpy = phases.enthalpy(inlet, pressure)
    else:
        enthalpy = phases.enthalpy_at_quality(stream.quality, pressure)
    flow = stream.flow
    if stream.volume_flow is not None:
        flow = stream.volume_flow / phases.state(enthalpy, pressure).volume
    liquid: Any = phases.liquid
    state: dict[str, Any] = {"phases": phases, "inlet_enthalpy": enthalpy, "pressure": pressure}
    side = SaturatingSide(name, stream, liquid, flow, stream.inlet, stream.fouling, **state)
    _check_target(side)
    return side


def _check_target(side: SaturatingSide) -> None:
    if (heat := side.target_heat()) is None:
        return
    key, outlet = f"{side.name}.{side.stream.target_key}", side.stream.outlet
    bubble, dew = side.saturation_points
    if outlet is not None and dew - bubble < 0.5 and bubble - 0.05 < outlet < dew + 0.05:
        raise InputError(
            f"the target {key} ({celsius(outlet)}) is the saturation temperature, which does not "
            "say how much is vapour; give `outlet_quality` in its place",
            key,
        )
    if heat <= 0:
        way = "lose" if side.name == "cold" else "gain"
        raise InputError(
            f"to reach the target {key}, the {side.name} stream would have to {way} heat; change "
            "the target, or swap the two streams",
            key,
        )


def _with_flows(balance: HeatBalance) -> HeatBalance:
    required, hot = balance.required, balance.hot
    is_free = required is not None and hot.flow is not None and hot.stream.target_key is None
    is_steam = hot.stream.saturating_fluid() == "Water"
    if is_free and is_steam and isinstance(hot, SaturatingSide) and hot.includes_latent_heat():
        # A heater's valve admits only the steam that its target needs, whatever the supply.
        steam = replace(hot, flow=min(hot.flow, (required or 0) / hot.regulated_heat()))
        balance = replace(balance, hot=steam, regulated="hot", supply=hot.flow)
    for side, other in (balance.sides, balance.sides[::-1]):
        is_open = side.flow is None and balance.regulated is None
        is_open &= required is not None or other.flow is not None
        if is_open and isinstance(side, SaturatingSide) and side.includes_latent_heat():
            # With no target this is only the start of a search.
            heat = required or other.flow * other.heat_per_kg(side.inlet) / 2
            side = replace(side, flow=heat / side.regulated_heat())
            balance = replace(balance, regulated=side.name)
        balance = balance.with_side(with_flow(side, required))
    return balance
