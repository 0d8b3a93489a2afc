"""The finite-volume equations in enthalpy and pressure.

The unknowns are each segment's heat and, for a stream that changes phase, its pressure drop.
Enthalpies and pressures are sums of those, so energy is conserved exactly, and cp may peak as
sharply as CO₂'s does near its critical point. Each segment obeys::

    q / U = θ ΔT_first + (1 - θ) ΔT_last,   θ = 1 / z - 1 / (e^z - 1),   z = UA (1/C_hot ∓ 1/C_cold)
    Δp = friction + G² Δv + ρ g Δz

The first is the exact mean temperature difference where U and C are constant and the saturation
temperature changes linearly.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from platecal.core.numerics import Numbers, first_end_weight
from platecal.exchangers.thermal.segments.channel import SegmentStates, StreamChannel
from platecal.exchangers.thermal.segments.layout import SegmentLayout
from platecal.exchangers.thermal.solution import HeatTransfer, SideCoefficients
from platecal.exchangers.thermal.streams import Streams

# The rows of `Segments.local`. The cold stream's follows each of the hot one's.
HEAT, DROP, HEAT_UPSTREAM, DROP_UPSTREAM = 0, 1, 3, 5
# A pass of a moving mesh is sampled at this many steps.
_PATH_STEPS = 48


@dataclass(frozen=True, eq=False)
class Segments:
    """The segments at one iterate, and all that follows from it. Pairs are for hot and cold.

    Attributes
    ----------
    area_share, widths
        The part of the area in use, and each segment's share of its block's length.
    amounts
        The unknowns: rows of each segment's heat in W, and of the two pressure drops in Pa.
    films
        Each stream's 1 / h in one phase, from the last iterate. It places the wall temperature.
    growth
        The plate's length over the real one, in a continuation.
    nudges
        What is added to `local` for finite differences, with an axis of trials after its first.
    """

    layout: SegmentLayout
    channels: Sequence[StreamChannel]
    area_share: Numbers
    widths: Numbers
    amounts: Numbers
    films: Numbers
    growth: Numbers = 1.0
    nudges: Numbers = None

    @classmethod
    def idle(
        cls, layout: SegmentLayout, channels: Sequence[StreamChannel], area_share: Numbers
    ) -> "Segments":
        """Segments of equal length, in which no heat flows yet."""
        widths = layout.spread(np.ones_like(layout.blocks.share) / layout.count)
        amounts = np.zeros((3, len(widths), *layout.cases))
        return cls(layout, channels, area_share, widths, amounts, amounts[DROP:])

    def touched_up(self, **changes: Any) -> "Segments":
        """A copy that keeps these `states`, for changes within the tolerance of a search.

        In a pinch, even such a change would move many segments into another phase.
        """
        copy = replace(self, **changes)
        vars(copy)["states"] = self.states
        return copy

    @property
    def streams(self) -> Streams:
        """Both streams, with no target."""
        return Streams(self.channels[0].side, self.channels[1].side, None, [])

    @property
    def has_fronts(self) -> bool:
        """Whether a stream may change phase. The mesh then moves, and there is only one case."""
        return any(channel.changes_phase for channel in self.channels)

    @property
    def heats(self) -> Numbers:
        """Each segment's heat in W."""
        return self.amounts[HEAT]

    @property
    def heat(self) -> Numbers:
        """The duty in W."""
        return self.heats.sum(axis=0)

    @cached_property
    def weights(self) -> Numbers:
        """Each segment's share of the area."""
        return self.layout.spread(self.layout.blocks.share) * self.widths

    @cached_property
    def areas(self) -> Numbers:
        """Each segment's area in m²."""
        whole = self.layout.model.area * self.area_share * self.growth
        return self.weights * np.broadcast_to(whole, self.layout.cases)

    @cached_property
    def local(self) -> Numbers:
        """All on which one segment depends: its `amounts`, and their sums as far as its inlets."""
        local = np.zeros((DROP_UPSTREAM + 2, *self.heats.shape))
        local[:HEAT_UPSTREAM] = self.amounts
        for side, route in enumerate(self.layout.routes):
            local[HEAT_UPSTREAM + side] = np.tensordot(route.heat_upstream, self.heats, axes=1)
            if self.channels[side].has_drop:
                local[DROP_UPSTREAM + side] = route.drop_upstream @ self.amounts[DROP + side]
        return local if self.nudges is None else local[:, None] + self.nudges

    def ends(self, side: int) -> tuple[Numbers, Numbers]:
        """The heat that a stream has exchanged, and its drop, at each inlet and outlet."""
        local, share = self.local, self.layout.routes[side].flow_share
        heat, drop = local[HEAT_UPSTREAM + side], local[DROP_UPSTREAM + side]
        heats = np.array([heat, heat + local[HEAT] / share])
        return heats, np.array([drop, drop + local[DROP + side]])

    @cached_property
    def states(self) -> list[SegmentStates]:
        """Both streams' temperatures and coefficients."""
        flux = self.local[HEAT] / self.areas
        return [
            channel.states(*self.ends(side), flux * self.films[side], flux)
            for side, channel in enumerate(self.channels)
        ]

    @cached_property
    def transfer(self) -> HeatTransfer:
        """Each segment's U, without the layout's `u_factor`."""
        hot, cold = (each.coefficients for each in self.states)
        return self.layout.model.in_series(self.streams.sides, hot, cold)

    @cached_property
    def ua(self) -> Numbers:
        """Each segment's fouled UA in W/K."""
        return self.transfer.U_fouled * self.layout.u_factor * self.areas

    def rises_per_watt(self) -> list[Numbers]:
        """Each stream's 1 / C in K/W, which is negative where it runs against the numbering."""
        return [
            np.where(route.forward, 1, -1) / route.flow_share * (state.warming / channel.side.flow)
            for route, state, channel in zip(
                self.layout.routes, self.states, self.channels, strict=True
            )
        ]

    def next_films(self) -> Numbers:
        """The `films` that this iterate gives."""
        return films_of(self.states, self.transfer)

    def temperatures(self, side: int) -> Numbers:
        """A stream's temperature in K at the first and the last end of each segment."""
        return self.layout.routes[side].along_numbering(*self.states[side][:2])

    def drops(self, side: int) -> tuple[Numbers, ...]:
        """The parts of a stream's pressure drop in each segment, in Pa, if that is an unknown."""
        route, lengths = self.layout.routes[side], self.growth * self.widths
        return self.channels[side].drops(self.states[side], route, lengths, self.area_share)

    def residuals(self) -> dict[int, Numbers]:
        """By row of `amounts`: the errors, over the inlets' difference or the inlet pressure."""
        first, last = self.temperatures(0) - self.temperatures(1)
        theta = first_end_weight(self.ua * sum(self.rises_per_watt()))
        error = self.local[HEAT] / self.ua - last - theta * (first - last)
        found = {HEAT: error / self.streams.inlet_difference}
        for side, channel in enumerate(self.channels):
            if channel.has_drop:
                error = self.local[DROP + side] - sum(self.drops(side))
                found[DROP + side] = error / channel.side.stream.pressure
        return found

    def along_path(self, side: int, values: Numbers) -> Numbers:
        """Sum a part of the pressure drop along a stream's path, averaged over parallel blocks."""
        return np.sum(self.layout.routes[side].flow_share * values, axis=0)

    def channel_drop(self, side: int) -> Numbers:
        """A stream's pressure drop in Pa between its end ports, if that is an unknown."""
        return self.along_path(side, self.amounts[DROP + side])

    def mean(self, local: Numbers | None) -> Numbers | None:
        """The mean over the area of a quantity of the segments."""
        return None if local is None else (self.weights * local).sum(axis=0)

    def mean_transfer(self) -> HeatTransfer:
        """Every coefficient, averaged over the area."""
        hot, cold, *overall = self.transfer
        sides = (SideCoefficients(*map(self.mean, each)) for each in (hot, cold))
        return HeatTransfer(*sides, *map(self.mean, overall))

    def nodes(self, ends: Numbers) -> Numbers:
        """Arrange the values at the segments' first and last ends in one row for each block."""
        first, last = map(self.layout.by_block, ends)
        return np.concatenate([first, last[:, -1:]], axis=1)

    def path(self, side: int) -> Numbers:
        """A stream's mixed temperature in K, at even steps from its inlet to its outlet."""
        layout, route = self.layout, self.layout.routes[side]
        rows = self.nodes(self.temperatures(side))
        if self.has_fronts:
            places = np.pad(np.cumsum(layout.by_block(self.widths), axis=1), ((0, 0), (1, 0)))
            steps = np.linspace(0, 1, _PATH_STEPS + 1)
            rows = np.array([np.interp(steps, *each) for each in zip(places, rows, strict=True)])
        passes = np.zeros((route.passes, *rows.shape[1:]))
        for first, row in zip(range(0, len(route.number), layout.count), rows, strict=True):
            own_way = np.where(route.forward[first], row, row[::-1])
            passes[route.number[first]] += route.flow_share[first] * own_way
        return np.concatenate([passes[0, :1], *passes[:, 1:]])


def films_of(states: Sequence[SegmentStates], transfer: HeatTransfer) -> Numbers:
    """Each stream's convective resistance in m² K/W: its liquid's, if it may change phase."""
    films = [
        film * state.resistances[0] * state.coefficients.h if state.resistances else film
        for state, film in zip(states, transfer[-2:], strict=True)
    ]
    return np.array(np.broadcast_arrays(*films, states[0].inlet)[:2])
