"""The nodes of a structured grid between two sheets. Lengths are in mean gaps."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from platecal.plates.surface import Array, Surface

# How the two sides across the flow close: joined, joined half a cell along, mirrored, or 2-D.
# A rhombus is the shifted region cut along the cell's diagonals, where a chevron's ridges run.
Sides = Literal["cyclic", "shifted", "symmetry", "empty", "rhombus"]

# The gap left where the sheets touch, in mean gaps. An LES tolerates a far smaller one than the
# steady solver, and its friction depends on it.
CONTACT_FLOOR, LES_CONTACT_FLOOR = 0.05, 0.005


@dataclass(frozen=True, kw_only=True)
class Grid:
    """A structured grid of `shape` cells along, across and through the gap.

    Cells are numbered with the wall-normal index fastest, which suits the linear solvers.
    """

    surface: Surface
    length: float
    width: float
    shape: tuple[int, int, int]
    # The height of a wall cell times the number of layers, so it is the same on every level.
    wall_spacing: float
    sides: Sides
    floor: float = CONTACT_FLOOR

    @property
    def cells(self) -> int:
        """The number of cells."""
        return int(np.prod(self.shape))

    @property
    def dimensions(self) -> int:
        """2 or 3."""
        return 2 if self.sides == "empty" else 3

    @property
    def cell_size(self) -> float:
        """The square root of a cell's area in plan."""
        return float(np.sqrt(self.length * self.width / (self.shape[0] * self.shape[1])))

    @cached_property
    def enlargement(self) -> float:
        """The surface's enlargement factor φ."""
        return self.surface.enlargement()

    def plan(self, margin: tuple[int, int] = (0, 0)) -> tuple[Array, Array]:
        """x and y of each column of nodes, with `margin` more columns beyond each side."""
        shares = [
            np.arange(-extra, count + extra + 1) / count
            for count, extra in zip(self.shape[:2], margin, strict=True)
        ]
        first, second = np.meshgrid(*shares, indexing="ij")
        (ax, ay), (bx, by) = self.edges
        return first * ax + second * bx, first * ay + second * by

    @property
    def edges(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The two sides of the region in plan, along the first index and along the second."""
        if self.sides == "rhombus":
            along, across = self.surface.periods
            ax, ay = self.length / self.surface.length * (along - across) / 2
            bx, by = self.width / self.surface.width * (along + across)
            return (float(ax), float(ay)), (float(bx), float(by))
        return (self.length, 0.0), (0.0, self.width)

    def walls(self, margin: tuple[int, int] = (0, 0)) -> tuple[Array, Array]:
        """The heights of both walls over `plan(margin)`, eased apart where the sheets touch."""
        lower, upper = self.surface.walls(*self.plan(margin))
        middle, gap = (lower + upper) / 2, floored(upper - lower, self.floor)
        return middle - gap / 2, middle + gap / 2

    @cached_property
    def nodes(self) -> Array:
        """Every node, as [along, across, layer, xyz]."""
        return self.between(*self.walls())

    def between(self, lower: Array, upper: Array) -> Array:
        """Nodes from one wall to the other, as [along, across, layer, xyz]."""
        gap = upper - lower
        z = lower[..., None] + gap[..., None] * graded(self.wall_spacing / gap, self.shape[2])
        x, y = (np.broadcast_to(part[..., None], z.shape) for part in self.plan())
        return np.stack([x, y, z], axis=-1)

    @cached_property
    def centres(self) -> Array:
        """Every cell centre, as [along, across, layer, xyz]."""
        return corner_mean(self.nodes, axes=(0, 1, 2))

    @cached_property
    def volumes(self) -> Array:
        """The cell volumes: exact, because the grid lines through the gap are vertical."""
        footprint = self.length * self.width / (self.shape[0] * self.shape[1])
        return footprint * corner_mean(np.diff(self.nodes[..., 2], axis=2), axes=(0, 1))

    @property
    def mean_velocity(self) -> float:
        """The volume-mean velocity at which flow / (gap · width) is 1, floor included."""
        return self.length * self.width / float(self.volumes.sum())


def floored(gap: Array, floor: float) -> Array:
    """The gap with a smooth lower limit, which leaves an open gap all but unchanged."""
    return (np.maximum(gap, 0) ** 4 + floor**4) ** 0.25


def graded(wall_slope: Array, layers: int) -> Array:
    """Two-sided tanh spacing from 0 to 1 for each column, with the given slope at the walls.

    Each column has its own stretch, so wall cells are as thick in a narrow gap as in a wide one.
    With one stretch for all, the twisted wall cells beside a contact point turn inside out.
    """
    stretches = np.linspace(8, 0.05, 4000)
    softened = wall_slope / np.hypot(1, wall_slope / 0.8)
    stretch = np.interp(softened, 2 * stretches / np.sinh(2 * stretches), stretches)[..., None]
    return (1 + np.tanh(stretch * np.linspace(-1, 1, layers + 1)) / np.tanh(stretch)) / 2


def corner_mean(values: Array, axes: tuple[int, ...]) -> Array:
    """Node values averaged onto the edges, faces or cells that span those axes."""
    for axis in axes:
        values = (np.delete(values, 0, axis) + np.delete(values, -1, axis)) / 2
    return values


def wall_faces(nodes: Array) -> tuple[Array, Array]:
    """The area of each wall face, and the normal distance to its cell's centre: [i, j, wall]."""
    walls = nodes[:, :, [0, -1]]
    normal = np.cross(walls[1:, 1:] - walls[:-1, :-1], walls[:-1, 1:] - walls[1:, :-1]) / 2
    area = np.linalg.norm(normal, axis=-1)
    height = corner_mean(np.abs(nodes[:, :, [1, -2], 2] - walls[..., 2]), axes=(0, 1))
    return area, height / 2 * np.abs(normal[..., 2]) / area
