"""A solved piece of exchanger in SI, for pictures and residence times. Nothing heavy is imported.

Arrays are indexed [along, across, layer], as in a Grid. Columns of nodes are vertical and evenly
spaced, and x and y start from 0.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from platecal.cfd.mesh.grid import Sides, corner_mean
from platecal.plates.surface import Array


@dataclass(frozen=True, kw_only=True)
class Solid:
    """A plate of a two-stream case: its nodes in m and its cell temperatures in K."""

    name: str
    nodes: Array
    temperature: Array


@dataclass(frozen=True, kw_only=True)
class ChannelField:
    """One stream between two walls, with its fields in the cells. It may flow along x or -x."""

    name: str
    nodes: Array
    velocity: Array
    # Static, from any datum.
    pressure: Array
    temperature: Array
    # On each wall face, as [along, across, wall], the lower wall first. NaN where insulated.
    wall_h: Array
    # In a periodic region, the mean dp/dx that `pressure` includes. The rest of it repeats.
    pressure_gradient: float = 0.0
    # Of a periodic cell, on the faces of `wall_h`: Nu on Dh, and the shear stress in Pa.
    wall_nusselt: Array | None = None
    wall_shear: Array | None = None
    # Beside the means of an unsteady flow, its RMS fluctuations and its last instant. The names
    # carry the unit, as in `U_rms_m_s`.
    unsteady: dict[str, Array] = field(default_factory=dict)

    @property
    def length(self) -> float:
        """The extent along the flow, in m."""
        return float(np.ptp(self.nodes[:, 0, 0, 0]))

    @property
    def width(self) -> float:
        """The extent across the flow, in m."""
        return float(np.ptp(self.nodes[0, :, 0, 1]))

    @cached_property
    def volumes(self) -> Array:
        """The volume of each cell, in m³."""
        along, across, _ = self.pressure.shape
        heights = corner_mean(np.diff(self.nodes[..., 2], axis=2), axes=(0, 1))
        return self.length * self.width / (along * across) * heights

    @property
    def gap(self) -> float:
        """The mean distance between the walls."""
        return float(self.volumes.sum()) / (self.length * self.width)

    @property
    def flow(self) -> float:
        """In m³/s, negative where it runs along -x."""
        return float(np.sum(self.velocity[..., 0] * self.volumes)) / self.length


@dataclass(frozen=True, kw_only=True)
class Region:
    """The channels and plates that were solved, and how they repeat across and along the flow."""

    channels: tuple[ChannelField, ...]
    solids: tuple[Solid, ...] = ()
    sides: Sides
    # Whether it repeats along the flow. If not, it has real inlets and outlets.
    periodic: bool
    # One instant of an unsteady flow, not a mean.
    instantaneous: bool = False
    # A rectangle cut from a skewed pattern, whose opposite sides do not match.
    is_window: bool = False

    def __post_init__(self) -> None:
        if self.sides == "shifted" and not self.periodic:
            raise ValueError("only a periodic region can repeat with a shift along the flow")

    def tiled(self, along: int = 1, across: int = 1) -> "Region":
        """Copies end to end and side by side, each mirrored or shifted as the sides require."""
        if along > 1 and not self.periodic:
            raise ValueError("a region with an inlet does not repeat along the flow")
        tiling = _Tiling(self.sides, along, across)
        paired = self.sides in ("shifted", "symmetry") and across % 2 == 0
        return replace(
            self,
            channels=tuple(tiling.channel(channel) for channel in self.channels),
            solids=tuple(tiling.solid(solid) for solid in self.solids),
            sides="cyclic" if paired else self.sides,
        )

    def unfolded(self) -> "Region":
        """The smallest tiling that is cyclic across the flow, with no mirror plane or shift."""
        return self.tiled(across=2) if self.sides in ("shifted", "symmetry") else self


@dataclass(frozen=True)
class _Tiling:
    sides: Sides
    along: int
    across: int

    def channel(self, channel: ChannelField) -> ChannelField:
        nodes = self.nodes(channel.nodes)
        before, after = (
            channel.pressure_gradient * corner_mean(part[:, 0, 0, 0], axes=(0,))[:, None, None]
            for part in (channel.nodes, nodes)
        )
        return replace(
            channel,
            nodes=nodes,
            velocity=self.cells(channel.velocity),
            pressure=self.cells(channel.pressure - before) + after,
            temperature=self.cells(channel.temperature),
            wall_h=self.cells(channel.wall_h),
            wall_nusselt=None if channel.wall_nusselt is None else self.cells(channel.wall_nusselt),
            wall_shear=None if channel.wall_shear is None else self.cells(channel.wall_shear),
            unsteady={name: self.cells(values) for name, values in channel.unsteady.items()},
        )

    def solid(self, solid: Solid) -> Solid:
        return replace(
            solid, nodes=self.nodes(solid.nodes), temperature=self.cells(solid.temperature)
        )

    def cells(self, values: Array) -> Array:
        neighbour = values
        if self.sides == "shifted":
            neighbour = np.roll(values, len(values) // 2, axis=0)
        elif self.sides == "symmetry":
            neighbour = values[:, ::-1] * ([1, -1, 1] if values.ndim == 4 else 1)
        row = np.concatenate([(values, neighbour)[n % 2] for n in range(self.across)], axis=1)
        return np.concatenate([row] * self.along)

    def nodes(self, nodes: Array) -> Array:
        heights = neighbour = nodes[..., 2]
        if self.sides == "shifted":
            count = len(heights) - 1
            neighbour = heights[(np.arange(count + 1) - count // 2) % count]
        elif self.sides == "symmetry":
            neighbour = heights[:, ::-1]
        copies = [(heights, neighbour)[n % 2][:, 1:] for n in range(1, self.across)]
        row = np.concatenate([heights, *copies], axis=1)
        z = np.concatenate([row] + [row[1:]] * (self.along - 1))
        first, step = nodes[0, 0, 0], nodes[1, 1, 0] - nodes[0, 0, 0]
        i, j, _ = np.indices(z.shape)
        return np.stack([first[0] + i * step[0], first[1] + j * step[1], z], axis=-1)
