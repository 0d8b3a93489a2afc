"""How an exchanger is divided into segments, and which of them is upstream of which.

Each block of `passes.Blocks` is a row of segments, numbered along the hot stream's flow. In an
array the rows follow each other on one axis, and the axes after it are the cases.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from platecal.core.numerics import Numbers
from platecal.exchangers.duty.stream import SideName
from platecal.exchangers.thermal.exchanger import ExchangerModel
from platecal.exchangers.thermal.passes import Blocks


@dataclass(frozen=True, eq=False)
class SegmentLayout:
    """An exchanger with `count` segments in each of its blocks.

    Attributes
    ----------
    cases
        The shape of the array of cases.
    u_factor
        A multiplier of U, for the effects of the whole pack that the segments leave out.
    hot_split
        Each block's share of the hot flow, where that is not its share of the channels.
    """

    model: ExchangerModel
    blocks: Blocks
    count: int
    cases: tuple[int, ...] = ()
    u_factor: float = 1.0
    hot_split: Numbers = None

    @cached_property
    def routes(self) -> tuple["StreamRoute", "StreamRoute"]:
        """The hot and the cold stream's route."""
        return StreamRoute(self, "hot", self.hot_split), StreamRoute(self, "cold")

    def spread(self, values: Numbers) -> Numbers:
        """Give each segment its block's value, in an array that broadcasts against the cases."""
        return np.repeat(values, self.count).reshape(-1, *(1 for _ in self.cases))

    def by_block(self, values: Numbers) -> Numbers:
        """Split the segments' axis in two: the block, and the place in it."""
        return np.reshape(values, (-1, self.count, *np.shape(values)[1:]))


class StreamRoute:
    """One stream's way through the segments.

    The flow of a pass is shared among its blocks by `split`, or else by their channels, and mixes
    again after it.

    Attributes
    ----------
    number, forward, flow_share
        For each segment: the pass, whether the stream runs with the numbering, and its share of
        the stream's flow.
    heat_upstream, drop_upstream
        Matrices that sum the segments' heat, and their pressure drops, as far as each one's inlet.
    starts_pass
        The segments that the stream enters from a port.
    """

    def __init__(self, layout: SegmentLayout, name: SideName, split: Numbers = None) -> None:
        blocks, count, is_hot = layout.blocks, layout.count, name == "hot"
        self.passes = blocks.hot_passes if is_hot else blocks.cold_passes
        self.number = np.repeat(blocks.hot_pass if is_hot else blocks.cold_pass, count)
        self.forward = layout.spread(is_hot | ~blocks.counter)
        self.flow_share = layout.spread(blocks.share * self.passes if split is None else split)
        block, place = np.divmod(np.arange(len(self.number)), count)
        order = np.where(self.forward.ravel(), place, count - 1 - place)
        before = (block[:, None] == block) & (order[:, None] > order)
        earlier = self.number[:, None] > self.number
        self.heat_upstream = before / self.flow_share.ravel() + earlier
        self.drop_upstream = before + earlier * self.flow_share.ravel()
        self.starts_pass = order == 0

    def along_numbering(self, inlet: Numbers, outlet: Numbers) -> Numbers:
        """Reorder the values at each segment's inlet and outlet as at its first and last end."""
        return np.where(self.forward, [inlet, outlet], [outlet, inlet])
