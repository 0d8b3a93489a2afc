"""The moving mesh: nodes go onto the bubble and dew points, so each segment lies in one zone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from platecal.core.numerics import Numbers
from platecal.exchangers.thermal.segments.equations import HEAT, Segments

_NARROWEST = 1e-7


def fronts_of(segments: Segments) -> list[tuple[int, float, float]]:
    """Find each bubble or dew point's segment, and the shares of its length and heat before it."""
    found = []
    for state, route in zip(segments.states, segments.layout.routes, strict=True):
        if state.qualities is None:
            continue
        first, last = route.along_numbering(*state.qualities)
        zones = np.ones((3, len(first)))
        if segments.layout.model.spec.U is None:
            others = 1 / segments.transfer.U_fouled - 1 / state.coefficients.h
            zones = others + np.array(state.resistances)
        for level in (0, 1):
            crossed = ((first - level) * (last - level) < 0) & (np.abs(last - first) > 1e-6)
            # A saturated inlet is no front, and would get a segment of no width.
            crossed &= ~(route.starts_pass & (np.abs(state.qualities[0] - level) < 1e-6))
            for index in np.flatnonzero(crossed).tolist():
                heat = (level - first[index]) / (last[index] - first[index])
                both = zones[level : level + 2, index]
                before, after = both if first[index] < level else both[::-1]
                found.append((index, heat * before / (heat * before + (1 - heat) * after), heat))
    return found


def remeshed(segments: Segments) -> Segments:
    """Spread the segments over area, heat and temperature, and put nodes on the fronts."""
    if not segments.has_fronts:
        return segments
    count, fronts = segments.layout.count, fronts_of(segments)
    measures = [segments.widths, np.abs(segments.heats)]
    measures.append(sum(np.abs(state.outlet - state.inlet) for state in segments.states))
    widths, amounts = [], []
    for start in range(0, len(segments.widths), count):
        block = np.s_[start : start + count]
        weights = sum(each[block] / (each[block].sum() + 1e-9) for each in measures)
        own = [(index - start, a, b) for index, a, b in fronts if start <= index < start + count]
        moved = _redistribute(segments.widths[block], weights, own, segments.amounts[:, block])
        widths.append(moved[0])
        amounts.append(moved[1])
    return replace(segments, widths=np.concatenate(widths), amounts=np.hstack(amounts))


def resplit(moved: Segments, solved: Segments) -> Segments:
    """Share a condensing stream among the blocks of a pass, by how they were `solved`.

    Vapour flows to where it condenses, which is where the temperature difference is. A
    single-phase stream is shared by the channels alone.
    """
    layout, (hot, cold) = solved.layout, solved.states
    blocks, heat = layout.blocks, np.abs(solved.heats)
    if not hot.shares or len(blocks.share) == blocks.hot_passes:
        return moved
    dew = solved.streams.hot.saturation_points[-1]
    differences = dew - layout.by_block(cold.inlet).min(axis=1)
    draws = blocks.share * np.maximum(differences, 0.05 * abs(differences.max()) + 1e-6)
    by_draw = draws / np.bincount(blocks.hot_pass, draws)[blocks.hot_pass]
    passes, even = layout.routes[0].number, blocks.share * blocks.hot_passes
    latent = np.bincount(passes, heat * hot.shares[1]) / (np.bincount(passes, heat) + 1e-12)
    shared = replace(layout, hot_split=even + latent[blocks.hot_pass] * (by_draw - even))
    # A block that now gets less of the flow cannot give the heat that it did.
    amounts = moved.amounts.copy()
    amounts[HEAT] *= np.minimum(shared.routes[0].flow_share / layout.routes[0].flow_share, 1)
    return replace(moved, layout=shared, amounts=amounts)


def _redistribute(
    widths: Numbers,
    weights: Numbers,
    fronts: Sequence[tuple[int, float, float]],
    amounts: Numbers,
) -> tuple[Numbers, Numbers]:
    """Move one block's nodes so that its segments have equal weight, with a node on each front.

    Parameters
    ----------
    widths, weights
        Each segment's share of the block's length, and the measure to spread evenly.
    fronts
        Each phase boundary's segment, and the shares of that segment's length and heat before it.
    amounts
        Rows of quantities that add up along the block, such as each segment's heat.

    Returns
    -------
    The new widths, and the amounts in the new segments.
    """
    count = len(widths)
    nodes = np.arange(count + 1.0)
    by_length = np.sort(np.r_[nodes, [index + length for index, length, _ in fronts]])
    by_heat = np.sort(np.r_[nodes, [index + heat for index, _, heat in fronts]])
    cumulative = np.r_[0, np.cumsum(weights)] * count / weights.sum()
    moved = np.interp(nodes, cumulative, nodes)
    free = list(range(1, count))
    for index, length, _ in fronts[: count - 2]:
        level = np.interp(index + length, nodes, cumulative)
        nearest = min(free, key=lambda node: abs(node - level))
        free.remove(nearest)
        moved[nearest] = index + length
    moved.sort()
    positions = np.interp(moved, nodes, np.r_[0, np.cumsum(widths)])
    new_widths = np.maximum(np.diff(positions), _NARROWEST)
    sources = np.interp(moved, by_length, by_heat)
    carried = [np.diff(np.interp(sources, nodes, np.r_[0, np.cumsum(row)])) for row in amounts]
    return new_widths / new_widths.sum(), np.array(carried)
