"""An exchanger of counterflow and parallel-flow passes, which can be solved in segments."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from platecal.core.numerics import Numbers, nearest_root
from platecal.exchangers.duty.stream import SideName
from platecal.exchangers.results import Profile
from platecal.exchangers.thermal.exchanger import ExchangerModel
from platecal.exchangers.thermal.passes import Blocks, arrange
from platecal.exchangers.thermal.phases import Extremes, clip_to_phase
from platecal.exchangers.thermal.segments.channel import StreamChannel
from platecal.exchangers.thermal.segments.equations import Segments
from platecal.exchangers.thermal.segments.iteration import heats_per_kelvin
from platecal.exchangers.thermal.segments.layout import SegmentLayout
from platecal.exchangers.thermal.segments.solver import solve_segments
from platecal.exchangers.thermal.solution import ThermalSolution
from platecal.exchangers.thermal.streams import Streams

SEGMENTS = 24
# Where cp varies by more than this factor, the segments are this many times shorter.
_PEAKED_CP, _REFINEMENT = 1.5, 3


def refinement(streams: Streams) -> int:
    """The factor on the usual number of segments that these fluids need."""
    return _REFINEMENT if streams.cp_ratio > _PEAKED_CP else 1


def _per_kelvin(segments: Segments) -> Numbers:
    """The heat over the inlets' difference, or its limit where they are equal."""
    difference = segments.streams.inlet_difference
    if np.all(difference > 0):
        return segments.heat / difference
    limit = heats_per_kelvin(segments).sum(axis=0)
    return np.where(difference > 0, segments.heat / np.where(difference > 0, difference, 1), limit)


def _where(mask: Numbers, chosen: Any, other: Any) -> Any:
    """np.where through nested named tuples."""
    if isinstance(chosen, tuple):
        return type(chosen)(*(_where(mask, a, b) for a, b in zip(chosen, other, strict=True)))
    return None if chosen is None or other is None else np.where(mask, chosen, other)


class SegmentedModel(ExchangerModel):
    """One pass of counterflow, unless a subclass sets other `blocks`, from `passes.arrange`.

    The blocks are ideal: endless stacks of equal channels. Whatever sets the real exchanger apart
    is its `heat_factor`. Segments of one phase or of two take that as the LMTD correction factor
    F that gives the same heat.
    """

    blocks: Blocks = arrange(1, 1, opposed=True, first_counter=True)
    # The model of the plates' channels, which the two-phase correlations need, if it has any.
    channel_geometry: Any = None

    @cached_property
    def is_counterflow(self) -> bool:
        return self.blocks.is_counterflow

    def duty_per_kelvin(self, ua: Numbers, hot: Numbers, cold: Numbers) -> Numbers:
        return self.blocks.duty_per_kelvin(ua, hot, cold)

    def segments(self, streams: Streams) -> int:
        """The number of segments in each block."""
        return SEGMENTS * refinement(streams)

    def needs_segments(self, streams: Streams, mean: ThermalSolution) -> tuple[Numbers, Numbers]:
        """Where the `mean` solution will not do, and from 0 to 1 how far the properties vary."""
        return True, True

    def heat_factor(
        self, solution: ThermalSolution, ua: Numbers, hot: Numbers, cold: Numbers
    ) -> Numbers | None:
        """The real exchanger's heat over that of `duty_per_kelvin`, or None if they are equal."""
        return None

    def _real(self, solution: ThermalSolution, ua: Numbers, *rates: Numbers) -> Numbers:
        factor = self.heat_factor(solution, ua, *rates)
        return self.duty_per_kelvin(ua, *rates) * (1 if factor is None else factor)

    def correction_factor(
        self, streams: Streams, solution: ThermalSolution, scale: Numbers = 1.0
    ) -> Numbers:
        """F: the share of the area with which ideal blocks would transfer the same heat."""
        ua = solution.transfer.U_fouled * self.area * scale
        rates = streams.capacities(solution.heat(streams))
        real = self._real(solution, ua, *rates)
        if np.all(is_ideal := real == self.blocks.duty_per_kelvin(ua, *rates)):
            return 1.0
        found = nearest_root(
            lambda share: self.blocks.duty_per_kelvin(share * ua, *rates) / real - 1, 1 + 0 * real
        )
        # In some passes the ends add more heat than any area would.
        return np.where(np.isfinite(found) & ~is_ideal, found, 1.0)

    def march(
        self, streams: Streams, scale: Numbers = 1.0, guess: Segments | None = None
    ) -> Segments:
        """Solve the ideal blocks in segments, with their area times `scale`."""
        if guess is not None:
            return solve_segments(replace(guess, area_share=scale))
        cases = np.shape(streams.inlet_difference)
        layout = SegmentLayout(self, self.blocks, self.segments(streams), cases)
        channels = [StreamChannel(side, self.coefficients) for side in streams.sides]
        return solve_segments(Segments.idle(layout, channels, scale))

    def solve(self, streams: Streams) -> ThermalSolution:
        """Use the effectiveness-NTU method, or segments where the properties call for them."""
        ideal = self.with_mean_properties(streams, self.duty_per_kelvin)
        wanted, varies = (
            (False, False) if streams.is_constant else self.needs_segments(streams, ideal)
        )
        mean = ideal = ideal._replace(marched=wanted, varies=varies)
        if not np.all(wanted):
            ua, rates = ideal.transfer.U_fouled * self.area, streams.capacities(ideal.heat(streams))
            factor = self.heat_factor(ideal, ua, *rates)
            if factor is not None and streams.is_constant:
                mean = ideal._replace(duty_per_kelvin=ideal.duty_per_kelvin * factor)
            elif factor is not None:
                # The mean temperatures move with the heat, and the properties with them.
                mean = self.with_mean_properties(
                    streams, lambda *values: self.duty_per_kelvin(*values) * factor
                )
        if not np.any(wanted):
            return mean
        marched = self.march(streams, self.correction_factor(streams, ideal))
        return ThermalSolution(
            _where(wanted, marched.mean_transfer(), mean.transfer),
            np.where(wanted, _per_kelvin(marched), mean.duty_per_kelvin),
            wanted,
            varies,
            _where(wanted, marched.transfer, mean.transfer),
            (ideal, marched),
        )

    def required_ua(
        self, streams: Streams, solution: ThermalSolution, counterflow_ua: Numbers
    ) -> Numbers:
        wanted = streams.required / streams.inlet_difference
        ua, rates = solution.transfer.U_fouled * self.area, streams.capacities(streams.required)

        def excess(trial: Numbers) -> Numbers:
            return self._real(solution, trial, *rates) / wanted - 1

        mean = super().required_ua(streams, solution, counterflow_ua)
        start = np.where(np.isfinite(mean), mean, counterflow_ua)
        if (factor := self.heat_factor(solution, start, *rates)) is not None:
            root = nearest_root(excess, start)
            if np.any(np.isinf(root) & (factor != 1)):
                # Strong maldistribution puts the root far from that of equal channels.
                root = np.where(np.isinf(root), nearest_root(excess, ua + 0 * start), root)
            mean = np.where(factor != 1, root, mean)
        if not np.any(solution.marched):
            return mean
        ideal, last = solution.steps

        def marched_excess(scale: Numbers) -> Numbers:
            nonlocal last
            # F is that of `solve`, so that a margin of 1 is where the target is just met.
            last = self.march(streams, scale * self.correction_factor(streams, ideal, scale), last)
            return _per_kelvin(last) / wanted - 1

        return np.where(solution.marched, ua * nearest_root(marched_excess, start / ua), mean)

    def extremes(self, streams: Streams) -> dict[SideName, Extremes]:
        segments = self.march(streams)
        hot, cold = map(segments.temperatures, (0, 1))
        hot_walls, cold_walls = segments.transfer.walls(hot, cold)
        return {
            "hot": Extremes(hot.min(axis=(0, 1)), hot_walls.min(axis=(0, 1))),
            "cold": Extremes(cold.max(axis=(0, 1)), cold_walls.max(axis=(0, 1))),
        }

    def paths(self, streams: Streams, solution: ThermalSolution) -> list[Numbers]:
        """Each stream's temperature along its path, scaled to end at the rated outlet."""
        segments, paths = solution.steps[1] if solution.steps else self.march(streams), []
        for side, path in zip(streams.sides, map(segments.path, (0, 1)), strict=True):
            change = side.outlet(solution.heat(streams)) - side.inlet
            marched = np.where(streams.inlet_difference > 0, path[-1] - path[0], 1)
            paths.append(clip_to_phase(side, side.inlet + (path - path[0]) * change / marched))
        return paths

    def profile(self, streams: Streams, solution: ThermalSolution) -> Profile:
        hot, cold = self.paths(streams, solution)
        return profile_of(self.blocks, hot, cold)


def profile_of(blocks: Blocks, hot: Numbers, cold: Numbers) -> Profile:
    """Place both streams' temperatures, at even steps of their paths, along the exchanger."""
    opposed = blocks.opposed if len(blocks.share) > 1 else blocks.counter[0]
    hot_way, cold_way = np.linspace(0, 1, len(hot)), np.linspace(0, 1, len(cold))
    return Profile(hot_way, hot, cold_way[::-1] if opposed else cold_way, cold)
