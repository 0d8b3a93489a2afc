"""The operating point of a two-phase duty: its duty, its regulated flow and its margin."""

import math
from dataclasses import dataclass, replace

import numpy as np

from platecal.core.errors import InputError, RunError
from platecal.core.numerics import Numbers, secant_root
from platecal.exchangers.duty.stream import SIDES
from platecal.exchangers.plate_pack.model import PlatePackModel
from platecal.exchangers.thermal.segmented import SegmentedModel
from platecal.exchangers.thermal.segments.channel import StreamChannel
from platecal.exchangers.thermal.segments.equations import HEAT, Segments
from platecal.exchangers.thermal.segments.layout import SegmentLayout
from platecal.exchangers.thermal.segments.solver import TYPICAL_U, solve_segments
from platecal.exchangers.thermal.streams import Side
from platecal.exchangers.two_phase.channel import (
    BandFactors,
    CoefficientTable,
    PhaseChangeChannel,
    PressureExhaustedError,
    leaving,
)
from platecal.exchangers.two_phase.streams import HeatBalance, SaturatingSide

SEGMENTS, LEAST_IN_BLOCK = 40, 12
# The area needed is sought up to this many times the pack's, or a first estimate if that is more.
_SEARCH_RANGE = 20.0
_LEAST_AREA_SHARE = 6e-6
# As shares of the duty: the error at which a search stops, and the most that it may leave.
_TOLERANCE, _LARGEST_ERROR = 5e-5, 2e-3


@dataclass(frozen=True)
class OperatingPoint:
    """A solved duty.

    Attributes
    ----------
    required, margin
        The target in W at the outlet pressures, and the area over that which just meets it.
    controlled
        Whether a regulated stream is held back so as to give just the target.
    """

    solution: Segments
    required: float | None = None
    margin: float | None = None
    controlled: bool = False

    @property
    def meets_duty(self) -> bool:
        """Whether the duty reaches the target."""
        return self.required is not None and self.solution.heat >= self.required * (1 - 1e-9)


def _layout(model: SegmentedModel) -> SegmentLayout:
    """Divide a plate pack, or an exchanger with a given U."""
    pack = model.channel_geometry and model.channel_geometry.pack
    if pack is None and model.spec.U is None:
        raise InputError(
            "the two-phase correlations are for plates, so this type needs a given `U` where a "
            "stream changes phase",
            "exchanger.U",
        )
    if pack and pack.end_effects:
        raise InputError(
            "`end_effects` is not modelled where a stream changes phase; remove it",
            "exchanger.end_effects",
        )
    count = max(SEGMENTS, (pack and pack.segments) or 0) // len(model.blocks.share)
    return SegmentLayout(model, model.blocks, max(count, LEAST_IN_BLOCK))


def _rises(model: PlatePackModel, side: Side, condenses: bool) -> Numbers:
    """The height in m that a stream gains in each block."""
    blocks = model.blocks
    hot = np.where(blocks.hot_pass % 2 == 0, 1.0, -1.0)
    cold = np.where(blocks.counter, -hot, hot)
    # Unless the file says otherwise, a vapour enters at the top and a boiling stream below.
    usual = -1 if condenses else cold[np.argmin(blocks.cold_pass)]
    upward = {None: usual, "top": -1, "bottom": 1, "level": 0}[model.pack.hot_enters]
    return (hot if side.name == "hot" else cold) * upward * float(model.port_distance)


def _surplus(solution: Segments, wanted: float, side: int) -> float:
    """Estimate ln(area / area needed) for `wanted` W. It is zero where the duty is just that.

    The duty of an oversized pack hardly depends on its area, so a surplus is measured by the area
    that the stream on this `side` crosses before it has exchanged that heat.
    """
    by_heat = math.log(max(solution.heat, 1e-12) / max(wanted, 1e-12))
    if by_heat < _TOLERANCE:
        return by_heat
    order = np.argsort(solution.layout.routes[side].heat_upstream @ solution.areas)
    heats, areas = (np.r_[0, np.cumsum(each[order])] for each in (solution.heats, solution.areas))
    by_area = math.log(areas[-1] / np.interp(wanted, np.maximum.accumulate(heats), areas))
    # The duty serves while it follows the area. The cap is for a pinch at the outlet, where the
    # area would jump at the root.
    return by_heat if by_area < 4 * by_heat else min(by_area, 30 * by_heat)


class PackOperator:
    """Solves one duty at several areas and flows, each from the last solution.

    Attributes
    ----------
    side
        The regulated stream, or else one that may change phase: 0 for hot and 1 for cold.
    chokes
        The errors of the trials in which a stream choked.
    """

    def __init__(
        self,
        model: SegmentedModel,
        balance: HeatBalance,
        factors: tuple[BandFactors, BandFactors] = (BandFactors(), BandFactors()),
        guess: Segments | None = None,
    ) -> None:
        self.balance, self.factors, self.last = balance, factors, guess
        self.model: PlatePackModel | None = model.channel_geometry
        self.layout, self.condenses = _layout(model), isinstance(balance.hot, SaturatingSide)
        self.side = int(balance.regulated == "cold" or not self.condenses)
        self.chokes: list[PressureExhaustedError] = []
        self._channels = [self._channel(side) for side in balance.sides]
        self._typical_heat = (model.spec.U or TYPICAL_U) * balance.inlet_difference * model.area

    def scale_u(self, factor: float) -> None:
        """Multiply every segment's U by `factor` from now on."""
        self.layout = replace(self.layout, u_factor=factor)

    def _channel(self, side: Side) -> StreamChannel:
        if isinstance(side, SaturatingSide):
            rises = self.model and _rises(self.model, side, self.condenses)
            return PhaseChangeChannel(side, self.model, self.factors[side.name == "cold"], rises)
        temperatures = np.linspace(self.balance.cold.inlet, self.balance.hot.inlet, 129)
        return StreamChannel(side, CoefficientTable(self.layout.model, side, temperatures))

    def _at_flow(self, flow: float | None) -> list[StreamChannel]:
        channels = list(self._channels)
        if flow is not None:
            channels[self.side] = self._channel(replace(channels[self.side].side, flow=flow))
        return channels

    def solve(self, area_share: float = 1.0, flow: float | None = None) -> Segments:
        """Solve with part of the area, and with this flow in kg/s of the regulated stream."""
        start = Segments.idle(self.layout, self._at_flow(flow), area_share)
        if (last := self.last) is not None:
            amounts, pairs = last.amounts.copy(), zip(start.channels, last.channels, strict=True)
            amounts[HEAT] *= min(new.side.flow / old.side.flow for new, old in pairs)
            layout = replace(self.layout, hot_split=last.layout.hot_split)
            start = Segments(layout, start.channels, area_share, last.widths, amounts, last.films)
        self.last = solve_segments(start)
        return self.last

    def required(self, solution: Segments) -> float | None:
        """Compute the target in W, at this solution's outlet pressures."""
        if (name := self.balance.target_side) is None:
            return self.balance.required
        side = leaving(solution, SIDES.index(name))
        return max(getattr(self.balance, name).flow * side.target_heat(), 1e-9)

    def _heat_per_kg(self, solution: Segments) -> float:
        return leaving(solution, self.side).regulated_heat()

    def required_flow(self, solution: Segments) -> float:
        """Compute the regulated stream's flow in kg/s that gives the target at its outlet state."""
        return (self.required(solution) or 0.0) / self._heat_per_kg(solution)

    def _trial(self, area_share: float, flow: float | None) -> Segments | None:
        """Solve within a search; None if a stream chokes."""
        try:
            return self.solve(area_share, flow)
        except PressureExhaustedError as error:
            if not self.chokes and error.key != f"{SIDES[self.side]}.pressure":
                # If the other stream chokes even with no heat, no search will help.
                solve_segments(Segments.idle(self.layout, self._channels, _LEAST_AREA_SHARE))
            self.chokes.append(error)
            return None

    def _target_flow(self) -> float | None:
        """The regulated flow that the target needs at the last solution's outlet state."""
        if self.balance.regulated is None or self.last is None:
            return None
        return min(self.balance.supply, self.required_flow(self.last))

    def area_needed(self, start: float) -> float:
        """Find the share of the area that just meets the target; inf if none is found."""
        if self.balance.unreachable is not None:
            return math.inf
        enough = [math.inf]

        def surplus(share: float) -> float:
            if (solution := self._trial(share, self._target_flow())) is None:
                return math.inf
            if (found := _surplus(solution, self.required(solution) or 1.0, self.side)) > 0:
                enough.append(share)
            return found

        most = _SEARCH_RANGE * max(start, 1.0)
        return secant_root(surplus, start, _LEAST_AREA_SHARE, most, _TOLERANCE) or min(enough)

    def at_capacity(self) -> Segments:
        """Solve at the flow that the pack just takes to its outlet state, or at the supply."""
        own, other = (getattr(self.balance, SIDES[side]) for side in (self.side, 1 - self.side))
        if self.last is not None:
            start = self.last.channels[self.side].side.flow
        else:
            # An oversized pack takes the other stream to this one's inlet, so start from that.
            most = other.flow * other.heat_per_kg(own.inlet)
            start = min(most, self._typical_heat) / own.regulated_heat()
        supply = self.balance.supply
        earlier = len(self.chokes)
        tried: list[tuple[float, Segments]] = []

        def excess(flow: float) -> float:
            if (solution := self._trial(1.0, flow)) is None:
                return math.inf
            wanted = flow * max(self._heat_per_kg(solution), 1e-9)
            tried.append((solution.heat / wanted - 1, solution))
            return -_surplus(solution, wanted, self.side)

        if supply <= start * (1 + 1e-9) and excess(supply) <= 0:
            return tried[-1][1]
        secant_root(excess, min(start, supply), start * 1e-4, min(start * 1e2, supply), _TOLERANCE)
        error, solution = min(tried, key=lambda each: abs(each[0]), default=(math.inf, None))
        if solution is not None and abs(error) < _LARGEST_ERROR:
            # The search's last digits go into the flow, to which the duty is insensitive.
            channels = self._at_flow(solution.heat / self._heat_per_kg(solution))
            return solution.touched_up(channels=channels)
        if tried and all(each < 0 for each, _ in tried):
            raise InputError(
                f"however small its flow, the {own.name} stream does not reach its target, or "
                f"finish its change of phase, against this {other.name} stream; give "
                f"{own.name}.flow or an `outlet_quality` within reach, or change a `pressure`",
                f"{own.name}.flow",
            )
        if chokes := self.chokes[earlier:]:
            raise PressureExhaustedError(
                f"a stream chokes before the {own.name} flow is enough to fill the pack: "
                f"{chokes[-1]}",
                chokes[-1].key,
            )
        if tried[-1][1].channels[self.side].side.flow > supply * (1 - 1e-9):
            return tried[-1][1]
        raise RunError(f"the search for the {own.name} flow did not converge; give {own.name}.flow")

    def operate(self, *, with_margin: bool = True, start: float | None = None) -> OperatingPoint:
        """Find the operating point. `start` is a guess at the share of the area needed."""
        balance = self.balance
        if balance.regulated is None:
            solution = self.solve()
            required = self.required(solution)
            if required is None or not with_margin:
                return OperatingPoint(solution, required)
            share = self.area_needed(math.exp(-_surplus(solution, required, self.side)))
            # The search's tolerance must not put the margin on the wrong side of 1.
            share = min(share, 1.0) if solution.heat >= required else max(share, 1 + 1e-9)
            return OperatingPoint(solution, required, 1 / share)
        if balance.required is None:
            return OperatingPoint(self.at_capacity())
        share = self.area_needed(start or balance.required / self._typical_heat)
        if share > 1:
            solution = self.at_capacity()
            return OperatingPoint(solution, self.required(solution), 1 / share)
        assert self.last is not None
        required, solution = self.required(self.last) or 0.0, self.solve(share, self._target_flow())
        # Remove the last digits of the search's error from the duty.
        amounts = solution.amounts * np.array([[required / solution.heat], [1.0], [1.0]])
        return OperatingPoint(solution.touched_up(amounts=amounts), required, 1 / share, True)
