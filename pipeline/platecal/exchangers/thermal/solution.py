"""What the heat balance gives: coefficients, the heat, and each stream's outlet."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from platecal.core.numerics import Numbers
from platecal.exchangers.thermal.phases import Extremes, changes_phase, is_condensing
from platecal.exchangers.thermal.pressure import greatest_drop, within_limits
from platecal.exchangers.thermal.streams import Side, Streams
from platecal.fluids.properties import Properties


class SideCoefficients(NamedTuple):
    """One side's convection and friction at one state, in SI. `dp_channel` is over its path."""

    Re: Numbers = None
    Pr: Numbers = None
    Nu: Numbers = None
    h: Numbers = None
    f_darcy: Numbers | None = None
    velocity: Numbers = None
    dp_channel: Numbers | None = None
    wall_shear: Numbers | None = None
    # The part of `dp_channel` spent spreading from and to the ports.
    dp_distribution: Numbers | None = None


class HeatTransfer(NamedTuple):
    """U and both sides' coefficients. The convective resistances are on the area of U."""

    hot: SideCoefficients
    cold: SideCoefficients
    U_clean: Numbers
    U_fouled: Numbers
    hot_resistance: Numbers
    cold_resistance: Numbers

    def walls(self, hot: Numbers, cold: Numbers) -> tuple[Numbers, Numbers]:
        """The temperatures of the two wetted surfaces, between these bulk temperatures."""
        flux = self.U_fouled * (hot - cold)
        return hot - flux * self.hot_resistance, cold + flux * self.cold_resistance


class ThermalSolution(NamedTuple):
    """`duty_per_kelvin` is the heat over the inlets' difference, ε·C_min, in W/K."""

    transfer: HeatTransfer
    duty_per_kelvin: Numbers
    marched: Numbers = False
    # From 0 to 1: how far the properties vary too much for the effects found with their means.
    varies: Numbers = False
    # Each segment's coefficients, where it was marched. The correlation's range is checked on them.
    local: HeatTransfer | None = None
    # The solution with mean properties that gave the segments their F, and the `Segments`.
    steps: Any = None

    def heat(self, streams: Streams) -> Numbers:
        """The heat in W that passes between these streams."""
        return self.duty_per_kelvin * streams.inlet_difference


class StreamPerformance(NamedTuple):
    """One stream's solution, in SI. `outlet` assumes one phase, and may be past saturation.

    `properties` are at the mean temperature, with cp as the change of enthalpy over that of T.
    """

    side: Side
    coefficients: SideCoefficients
    outlet: Numbers
    properties: Properties
    dp_port: Numbers
    dp: Numbers | None


@dataclass(frozen=True)
class Performance:
    """The solution, with the `heat` in W: what a search needs, and a rating is made from."""

    model: Any
    streams: Streams
    solution: ThermalSolution
    heat: Numbers
    flows: tuple[StreamPerformance, StreamPerformance]

    @cached_property
    def extremes(self) -> dict[str, Extremes]:
        """Each stream's extreme temperatures, which are those with no fouling."""
        return self.model.extremes(self.streams.clean())

    @property
    def is_modelled(self) -> Numbers:
        """Whether both outlets are short of any change of phase that the model leaves out."""
        hot, cold = (changes_phase(flow.side, flow.outlet) for flow in self.flows)
        return ~(hot | cold)

    @property
    def single_phase(self) -> Numbers:
        """Whether both outlets are in the phase of their inlets."""
        return self.is_modelled & ~is_condensing(self.flows[0].side, self.flows[0].outlet)

    @property
    def breaks_pressure_limit(self) -> Numbers:
        """Whether a stream's drop exceeds its `max_pressure_drop`."""
        within = within_limits(*((flow.side.stream, flow.dp) for flow in self.flows))
        return within is not None and np.logical_not(within)

    @property
    def meets_duty(self) -> Numbers:
        """Whether the heat reaches the target, in a result that is physically possible."""
        required: Numbers = self.streams.required
        meets = (self.heat >= required * (1 - 1e-9)) & self.is_modelled
        for flow in self.flows:
            if flow.dp is not None:
                meets = np.logical_and(meets, flow.dp <= greatest_drop(flow.side.stream))
        return meets
