"""All that sets a real pack apart from a long one of equal channels, as a factor on its heat."""

from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from typing import Any

import numpy as np

from platecal.core.errors import InputError
from platecal.core.notices import Notice
from platecal.core.numerics import Numbers, first_where
from platecal.core.quantities import millimetres
from platecal.exchangers.duty.plate_pack import PlatePack, channel_counts
from platecal.exchangers.duty.stream import SIDES, SideName
from platecal.exchangers.plate_pack.channels.end_effects import end_effect, pack_duty_per_kelvin
from platecal.exchangers.plate_pack.channels.maldistribution import (
    ChannelGroup,
    SideDistribution,
    uneven_duty_per_kelvin,
)
from platecal.exchangers.plate_pack.channels.manifold import NEGLIGIBLE, Manifold
from platecal.exchangers.plate_pack.channels.two_kinds import TwoKinds
from platecal.exchangers.plate_pack.correlations import BandLimit, PackCorrelations, correlations_of
from platecal.exchangers.thermal.passes import Blocks
from platecal.exchangers.thermal.solution import HeatTransfer, SideCoefficients, ThermalSolution
from platecal.exchangers.thermal.streams import Streams

# End effects that change the heat by more than this are applied, or else warned of.
END_EFFECT_NOTED = 0.01
# At a high NTU a little heat takes much area, so they are also warned of past this in the margin.
_MARGIN_NOTED = 0.03
# The error in the heat of tabulated end effects. So many cases this near the target are solved.
_TABLE_ERROR, _CASES_SOLVED = 0.002, 16
# Unasked, they fade in between these changes. A cell has no end plates at all, whereas a
# correlation of measurements holds those of the small packs that were tested. One of a single
# rig holds its own.
_FADES = {"cell": (END_EFFECT_NOTED, 0.015), "plates": (0.02, 0.03), "rig": None}
# In a large array, end effects are sought in about this many cases for the warning.
_CASES_SAMPLED = 2000
# At this m² the usual port loss is a quarter of a side's pressure drop.
SMALL_PORT = 0.24
# Exponents of Re are measured over this factor.
_FASTER = 1.5


class PackChannels:
    """The channels of a pack: their kinds, the ports that feed them, and the end plates."""

    def __init__(self, pack: PlatePack, blocks: Blocks, correlations: PackCorrelations) -> None:
        self.pack, self.blocks = pack, blocks
        hot, cold = channel_counts(pack.plates, pack.odd_channel)
        self.per_pass = {"hot": hot // pack.passes.hot, "cold": cold // pack.passes.cold}
        self.kinds: PackCorrelations | TwoKinds = self._kinds(correlations)
        channel: Any = correlations.channel
        self._length_over_diameter = channel.port_distance * channel.enlargement / channel.depth / 2
        self._port_diameter: Numbers = pack.port_diameter
        self._fade = _FADES[correlations.heat.coverage.basis] if pack.end_effects is None else None

    def _kinds(self, first: PackCorrelations) -> PackCorrelations | TwoKinds:
        pack, kind = self.pack, self.pack.second_channel
        if kind is None:
            return first
        if kind.share is None:
            raise InputError(
                "second_channel.share is missing; add it, or use `size` to find it",
                "exchanger.second_channel.share",
            )
        if not first.friction_source.has_friction:
            raise InputError(
                "`second_channel` shares the flow by pressure drop; add `friction_correlation`",
                "exchanger.friction_correlation",
            )
        plate = pack.plate.model_copy(update={"angle": kind.angle})
        other = pack.model_copy(update={"plate": plate, "second_angle": kind.second_angle})
        channels = np.minimum(*self.per_pass.values())
        return TwoKinds(first, correlations_of(other), np.round(kind.share * channels) / channels)

    def at_band_limit(self, nusselt: BandLimit, friction: BandLimit) -> "PackChannels":
        """A copy whose correlations give these ends of their bands."""
        channels = copy(self)
        channels.kinds = self.kinds.at_band_limit(nusselt, friction)
        return channels

    def m_squared(self, side: SideName, friction: Numbers) -> Numbers:
        """The port's velocity head over the channels' pressure drop, at Darcy's `friction`."""
        pack, channels = self.pack, self.per_pass[side]
        areas = channels * pack.plate.gap * pack.width / (np.pi / 4 * self._port_diameter**2)
        return (channels > 1) * areas**2 / self._length_over_diameter / friction

    def manifold(self, side: SideName, re: Numbers, friction: Numbers | None) -> Manifold | None:
        """The ports of one pass, or None if they share the flow evenly."""
        if self.pack.manifold == "even" or not self._exceeds(side, friction, NEGLIGIBLE):
            return None
        faster: Numbers = self.kinds.friction_parts(_FASTER * re)[0]
        own: Numbers = self.kinds.friction_parts(re)[0]
        exponent = np.clip(2 + np.log(faster / own) / np.log(_FASTER), 1, 2)
        # Each of several passes hands its stream on to the next, at its far end.
        is_z_type = self.pack.manifold == "Z" or getattr(self.pack.passes, side) > 1
        return Manifold(is_z_type, self.m_squared(side, friction), exponent)

    def _exceeds(self, side: SideName, friction: Numbers | None, m_squared: float) -> bool:
        if friction is None or self.pack.port_diameter is None:
            return False
        return bool(np.max(self.m_squared(side, np.min(friction))) > m_squared)

    def _distribution(self, side: SideName, transfer: HeatTransfer) -> SideDistribution | None:
        own: SideCoefficients = getattr(transfer, side)
        manifold = self.manifold(side, own.Re, own.f_darcy)
        if isinstance(self.kinds, TwoKinds):
            groups = self.kinds.groups(own.Re, own.Pr)
        elif manifold is None:
            return None
        else:
            groups = [ChannelGroup(1.0, 1.0, 1.0)]
        faster, usual = (self.kinds.nusselt(re, own.Pr) for re in (_FASTER * own.Re, own.Re))
        exponent = np.log(faster / usual) / np.log(_FASTER)
        resistance = getattr(transfer, f"{side}_resistance") * transfer.U_fouled
        return SideDistribution(groups, manifold, resistance, exponent)

    def maldistribution(
        self, transfer: HeatTransfer, ua: Numbers, hot: Numbers, cold: Numbers
    ) -> Numbers | None:
        """The relative change in the heat from unequal flows, or None if they are equal.

        `ua` and the heat-capacity rates `hot` and `cold` are in W/K.
        """
        found = {side: self._distribution(side, transfer) for side in SIDES}
        if not any(found.values()):
            return None
        even = SideDistribution([ChannelGroup(1.0, 1.0, 1.0)], None, 0.0, 0.0)
        sides = {side: distribution or even for side, distribution in found.items()}
        uneven = uneven_duty_per_kelvin(self.blocks, sides, ua, hot, cold)
        return uneven / self.blocks.duty_per_kelvin(ua, hot, cold) - 1

    def _applied_part(self, change: Numbers, varies: Numbers) -> Numbers:
        """End effects are found with mean properties, so they fade as those vary strongly."""
        if self._fade is None:
            return 0.0
        start, end = self._fade
        return (1 - varies) * change * np.clip((np.abs(change) - start) / (end - start), 0, 1)

    def automatic_end_effect(
        self, ua: Numbers, hot: Numbers, cold: Numbers, varies: Numbers
    ) -> Numbers | None:
        """The relative change in the heat that is applied unasked, or None if there is none."""
        if self._fade is None:
            return None
        pack = self.pack
        change = end_effect(
            self.blocks, pack.plates, ua, hot, cold, pack.odd_channel, self._fade[0]
        )
        applied = self._applied_part(change, varies) if np.any(change) else 0
        return applied if np.any(applied) else None

    def left_out_end_effect(
        self, plates: Numbers, rates: Sequence[Numbers], varies: Numbers, negligible: float = 0.0
    ) -> tuple[Numbers, Numbers]:
        """The parts of the end effect that a rating leaves out, and that it applies unasked.

        `rates` are UA and both heat-capacity rates, in W/K.
        """
        ua, hot, cold = rates
        change = end_effect(self.blocks, plates, ua, hot, cold, self.pack.odd_channel, negligible)
        applied = self._applied_part(change, varies) + 0 * change
        return change - applied, applied

    def duty_factor(
        self, solution: ThermalSolution, ua: Numbers, hot: Numbers, cold: Numbers
    ) -> Numbers | None:
        """The factor on the heat from both of those, or None if neither applies."""
        ends = self.automatic_end_effect(ua, hot, cold, solution.varies)
        flows = self.maldistribution(solution.transfer, ua, hot, cold)
        if flows is None:
            return None if ends is None else 1 + ends
        return (1 + flows) * (1 if ends is None else 1 + ends)

    def warnings(self, streams: Streams, solution: ThermalSolution, area: Numbers) -> list[str]:
        """Ports that are too small, and end effects that are left out."""
        transfer = solution.transfer
        found = [text for side in SIDES for text in self._small_port(side, getattr(transfer, side))]
        if self.pack.end_effects is not None:
            return found
        heat, counts = solution.heat(streams), np.asarray(self.pack.plates)
        delivered = np.nan if streams.required is None else heat / streams.required
        cases = np.broadcast_arrays(
            solution.varies, counts, delivered, transfer.U_fouled * area, *streams.capacities(heat)
        )
        sample = (each.flat[:: each.size // _CASES_SAMPLED + 1] for each in cases)
        return found + self._left_out(*sample, has_target=streams.required is not None)

    def _left_out(
        self,
        varies: Numbers,
        plates: Numbers,
        delivered: Numbers,
        *rates: Numbers,
        has_target: bool,
    ) -> list[str]:
        """`delivered` is the heat over the target, and `rates` are UA and both capacity rates."""
        blocks, odd_channel, key = self.blocks, self.pack.odd_channel, "exchanger.end_effects"
        ua, hot, cold = rates
        negligible = 0.0 if has_target else END_EFFECT_NOTED
        left_out, applied = self.left_out_end_effect(plates, rates, varies, negligible)
        ideal = blocks.duty_per_kelvin(*rates)
        cure = "add `end_effects: true`"
        if self._fade is None:
            cure = f"a calibration holds its own rig's, so for another pack {cure} to both"
        else:
            in_reach = np.abs(delivered - 1) < np.abs(left_out) + _TABLE_ERROR
            near = np.flatnonzero(in_reach & (left_out != 0))[:_CASES_SOLVED]
            with suppress(InputError):
                for case in near:
                    own = ua[case], hot[case], cold[case]
                    real = pack_duty_per_kelvin(blocks, plates[case], *own, odd_channel)
                    left_out[case] = real / ideal[case] / (1 + applied[case]) - 1
            meets, would_meet = (delivered * each >= 1 - 1e-9 for each in (1, 1 + left_out))
            for value, met in first_where(meets != would_meet, left_out, meets):
                text = (
                    f"the verdict rests on end effects that are left out: with their {value:+.2%} "
                    f"in the duty, the pack {'misses' if met else 'meets'} its target; {cure}"
                )
                return [Notice("verdict-in-doubt", text, key)]
        # d ln(heat) / d ln(UA). Where it is nearly zero, the table's error would swamp the result.
        slope = np.log(blocks.duty_per_kelvin(1.05 * ua, hot, cold) / ideal) / np.log(1.05)
        in_margin = left_out / np.maximum(slope, _TABLE_ERROR / _MARGIN_NOTED)
        noted = np.abs(left_out) > END_EFFECT_NOTED
        noted |= has_target & (np.abs(in_margin) > _MARGIN_NOTED)
        return [
            Notice(
                "end-effects",
                f"end effects of {value:+.1%} in the duty are left out"
                + ("" if abs(value) > END_EFFECT_NOTED else f", about {margin:+.0%} in the margin")
                + f"; {cure}",
                key,
            )
            for value, margin in first_where(noted, left_out, in_margin)
        ]

    def _small_port(self, side: SideName, own: SideCoefficients) -> list[str]:
        if not self._exceeds(side, own.f_darcy, SMALL_PORT):
            return []
        m_squared, manifold = (
            self.m_squared(side, own.f_darcy),
            self.manifold(side, own.Re, own.f_darcy),
        )
        flows = manifold.flow_range(self.per_pass[side]) if manifold else (1, 1)
        enough = self.pack.port_diameter * (m_squared / SMALL_PORT) ** 0.25
        found: list[str] = []
        for least, most, diameter in first_where(m_squared > SMALL_PORT, *flows, enough):
            effect = (
                f"maldistribution gives its channels {least:.0%} to {most:.0%} of the mean flow, "
                "which the duty and the pressure drop allow for"
                if manifold
                else "expect maldistribution among its channels, which `manifold: even` leaves out"
            )
            text = (
                f"the {side} ports are too small for this many channels: "
                f"{effect}; use ports of {{enough}} or more"
            )
            needed = millimetres(np.ceil(diameter * 1e3) / 1e3)
            found.append(Notice("small-ports", text, "exchanger.port_diameter", enough=needed))
        return found
