"""End-plate effects: every channel of a pack, solved as one linear system.

Along a plate, channel i obeys ±C_i dT_i/dx = UA_plate · Σ (T_neighbour - T_i). Chebyshev
collocation in x makes that block-tridiagonal, so the work grows in step with the plate count.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from platecal.core.errors import InputError
from platecal.core.numerics import Numbers
from platecal.exchangers.duty.plate_pack import channel_counts
from platecal.exchangers.duty.stream import SideName
from platecal.exchangers.thermal.passes import Blocks, arrange

_MAX_NODES = 160
_CASES_AT_ONCE = 64
# The ratio is tabulated at these steps of ln NTU and of ln(C_hot / C_cold), within these ranges.
_STEP = (0.3, 0.15)
_RANGE = ((-12, 16), (-24, 24))
# In a pack of more plates than this, the effect falls as one over the number of channels.
_LONG_PACK = 32


class ChannelStack(NamedTuple):
    """The order of a pack's channels: the arguments of `arrange`, and the plates."""

    hot_passes: int
    cold_passes: int
    opposed: bool
    first_counter: bool
    odd_channel: SideName
    plates: int

    def channels(self) -> list[tuple[int, bool]]:
        """Each channel's pass (cold ones are numbered after the hot), and if it runs forward."""
        hot, cold = channel_counts(self.plates, self.odd_channel)
        channels = []
        for index in range(self.plates - 1):
            if index % 2 == (cold > hot):
                turn = index // 2 * self.hot_passes // hot
                channels.append((turn, turn % 2 == 0))
            else:
                turn = index // 2 * self.cold_passes // cold
                number = self.cold_passes - 1 - turn if self.opposed else turn
                channels.append((self.hot_passes + number, (turn % 2 == 0) != self.first_counter))
        return channels


def _stack(blocks: Blocks, plates: int, odd_channel: SideName) -> ChannelStack:
    passes = blocks.hot_passes, blocks.cold_passes
    return ChannelStack(*passes, blocks.opposed, bool(blocks.counter[0]), odd_channel, int(plates))


@cache
def _derivative(count: int) -> Numbers:
    """d/dx on Chebyshev nodes from 0 to 1."""
    x = (1 - np.cos(np.pi * np.arange(count) / (count - 1))) / 2
    weights = (-1.0) ** np.arange(count) * np.r_[2, np.ones(count - 2), 2]
    matrix = np.outer(weights, 1 / weights) / (x[:, None] - x + np.eye(count))
    return matrix - np.diag(matrix.sum(axis=1))


def _pass_outlets(channels: list[tuple[int, bool]], gains: Numbers, count: int) -> Numbers:
    """Each pass's mixed outlet as a linear map of all passes' inlets, as [case, outlet, inlet].

    `gains` is one plate's UA over one channel's heat-capacity rate, as [case, pass].
    """
    (cases, passes), derivative, identity = gains.shape, _derivative(count), np.eye(count)
    # Eliminating forward leaves T_i = carry_i · T_(i+1) + known_i.
    carries, knowns = [np.zeros((cases, count, count))], [np.zeros((cases, count, passes))]
    identities = np.broadcast_to(identity, carries[0].shape)
    for index, (number, forward) in enumerate(channels):
        gain, entry = gains[:, number, None, None], 0 if forward else -1
        neighbours = (index > 0) + (index < len(channels) - 1)
        matrix = (derivative if forward else -derivative) + gain * (
            neighbours * identity - carries[-1]
        )
        right = gain * np.concatenate([identities, knowns[-1]], axis=2)
        matrix[:, entry], right[:, entry] = identity[entry], 0
        right[:, entry, count + number] = 1
        solved = np.linalg.solve(matrix, right)
        carries.append(solved[..., :count])
        knowns.append(solved[..., count:])
    outlets, temperature = np.zeros((cases, passes, passes)), knowns[0]
    for index in reversed(range(len(channels))):
        temperature = carries[index + 1] @ temperature + knowns[index + 1]
        number, forward = channels[index]
        outlets[:, number] += temperature[:, -1 if forward else 0]
    return outlets / np.bincount([number for number, _ in channels])[:, None]


def _duty_per_kelvin(
    stack: ChannelStack, ua: Numbers, hot: Numbers, cold: Numbers, least_nodes: int
) -> Numbers:
    """For one-dimensional arrays. 12 nodes give the heat to 1e-9, and 4 to 1e-4."""
    hot_channels, cold_channels = channel_counts(stack.plates, stack.odd_channel)
    first_cold, passes = stack.hot_passes, stack.hot_passes + stack.cold_passes
    per_channel = (hot * stack.hot_passes / hot_channels, cold * stack.cold_passes / cold_channels)
    gains = np.repeat(np.transpose(ua / (stack.plates - 2) / np.array(per_channel)), stack[:2], 1)
    count = least_nodes + math.ceil((2 + least_nodes / 2) * math.sqrt(gains.max()))
    if count > _MAX_NODES:
        text = "the flow is too small for `end_effects` (NTU above 600); turn it off"
        raise InputError(text, "exchanger.end_effects")
    outlets = _pass_outlets(stack.channels(), gains, count)
    feeds = np.roll(outlets, 1, axis=1)
    feeds[:, [0, first_cold]] = 0
    leaving = (outlets @ np.linalg.inv(np.eye(passes) - feeds))[..., 0]
    fall, rise = 1 - leaving[:, first_cold - 1], leaving[:, -1]
    return np.where(hot < cold, hot * np.minimum(fall, 1), cold * np.minimum(rise, 1))


def pack_duty_per_kelvin(
    blocks: Blocks,
    plates: Numbers,
    ua: Numbers,
    hot: Numbers,
    cold: Numbers,
    odd_channel: SideName = "hot",
) -> Numbers:
    """Heat per kelvin of inlet difference for a pack of just this many plates, in W/K.

    `ua` is the pack's UA, and `hot` and `cold` are the heat-capacity rates, all in W/K.
    """
    counts, *values = np.broadcast_arrays(plates, ua, hot, cold)
    found = np.empty(counts.shape)
    for count in np.unique(counts):
        stack, cases = _stack(blocks, count, odd_channel), np.flatnonzero(counts == count)
        for part in np.array_split(cases, math.ceil(len(cases) / _CASES_AT_ONCE)):
            own_ua, own_hot, own_cold = (each.flat[part] for each in values)
            found.flat[part] = _duty_per_kelvin(stack, own_ua, own_hot, own_cold, 12)
    return found


@lru_cache(maxsize=4096)
def _tabulated(stack: ChannelStack, ntus: range, ratios: range) -> Numbers:
    """The relative change in the heat at these steps of ln NTU and ln(C_hot / C_cold)."""
    ntu, hot = np.exp(np.meshgrid(_STEP[0] * np.array(ntus), _STEP[1] * np.array(ratios)))
    ua, hot = (ntu * np.minimum(hot, 1)).T.ravel(), hot.T.ravel()
    cold = np.ones_like(hot)
    endless = arrange(*stack[:4]).duty_per_kelvin(ua, hot, cold)
    return _duty_per_kelvin(stack, ua, hot, cold, 4) / endless - 1


def _place(values: Numbers, axis: int) -> Numbers:
    # fmax also puts a NaN at the limit; the caller refuses such a case.
    return np.fmin(np.fmax(np.log(values) * (1 / _STEP[axis]), _RANGE[axis][0]), _RANGE[axis][1])


def _interpolated(
    stack: ChannelStack, ua: Numbers, hot: Numbers, cold: Numbers, negligible: Numbers
) -> Numbers:
    """Bilinear in a table that is solved only where these cases lie."""
    coordinates = ua / np.minimum(hot, cold), hot / cold
    spans = [
        range(math.floor(_place(np.min(each), axis)), math.floor(_place(np.max(each), axis)) + 2)
        if np.all(np.isfinite([np.min(each), np.max(each)]))
        else range(_RANGE[axis][0], _RANGE[axis][1] + 2)
        for axis, each in enumerate(coordinates)
    ]
    table, row = _tabulated(stack, *spans), len(spans[1])
    if np.abs(table).max() <= negligible:
        return 0.0
    places = [_place(each, axis) - spans[axis].start for axis, each in enumerate(coordinates)]
    steps = [place.astype(np.intp) for place in places]
    shares = [place - step for place, step in zip(places, steps, strict=True)]
    corner = steps[0] * row + steps[1]
    across = np.diff(table, append=0)
    first = table.take(corner) + shares[1] * across.take(corner)
    second = table[row:].take(corner) + shares[1] * across[row:].take(corner)
    return first + shares[0] * (second - first)


def end_effect(
    blocks: Blocks,
    plates: Numbers,
    ua: Numbers,
    hot: Numbers,
    cold: Numbers,
    odd_channel: SideName = "hot",
    negligible: float = 0.0,
) -> Numbers:
    """The relative change in the heat that the end plates cause, to about 0.001, for many cases.

    The arguments are those of `pack_duty_per_kelvin`. A change under `negligible` may be given as
    zero. A long pack is scaled from a shorter one with the same passes and the same odd channel.
    """
    period = 2 * math.lcm(blocks.hot_passes, blocks.cold_passes)
    shortest = max(_LONG_PACK, 4 * (blocks.hot_passes + blocks.cold_passes))
    solved = plates - np.maximum((plates - shortest) // period, 0) * period
    if np.ndim(solved) == 0:
        stack, scale = _stack(blocks, solved, odd_channel), (solved - 1) / (plates - 1)
        return scale * _interpolated(stack, ua, hot, cold, negligible / scale)
    counts, *values = np.broadcast_arrays(solved, ua, hot, cold)
    change = np.empty(counts.shape)
    for count in np.unique(solved):
        cases, stack = counts == count, _stack(blocks, count, odd_channel)
        own_ua, own_hot, own_cold = (each[cases] for each in values)
        change[cases] = _interpolated(stack, own_ua, own_hot, own_cold, negligible)
    return change * ((solved - 1) / (plates - 1))
