"""What every pattern provides: the heights of its two sheets over one periodic cell."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# half-shift: the pattern also repeats half a cell along and half a cell across at once.
# mirror: it is symmetric about y = 0 and half way across. extruded: it does not vary across.
Symmetry = Literal["none", "half-shift", "mirror", "extruded"]

# The steepest wall that the mesh can follow: 73°, a sine whose wavelength is its depth.
STEEPEST_SLOPE = 3.2
# In mean gaps: the narrowest cross-section that still counts as an open channel.
NARROWEST_THROAT = 0.1


class Surface(ABC):
    """Two sheets, with every length in mean gaps and the flow along x.

    Each sheet rises from 0 to its pressing depth, which is 1 unless spacers hold the sheets apart.
    The channel lies between `lower` and 1 + `upper`, so the mean gap is 1, and the next channel of
    the stack between 1 + `upper` and 2 + `lower`. The periodic cell is `length` by `width`.
    """

    length: float
    width: float
    symmetry: Symmetry = "none"
    # How many waves the mesh must resolve in one cell, along and across.
    waves: tuple[float, float] = (1, 1)
    # Whether a mesh for that many follows the finest feature.
    is_resolved: bool = True
    # Whether the two sheets have the same slopes.
    are_alike: bool = True
    # Whether the walls would turn the mean flow aside, which the edges of a real plate prevent.
    may_drift: bool = False

    @cached_property
    def periods(self) -> Array:
        """The cell's two sides as rows of x and y: a rectangle's, unless a subclass skews it."""
        return np.diag([self.length, self.width])

    def take_cell(self, sheets: "Surface", scale: float = 1.0) -> None:
        """Take over the periodic cell of other `sheets`, times `scale`, and what is known of it."""
        self.length, self.width = sheets.length * scale, sheets.width * scale
        self.periods, self.symmetry = sheets.periods * scale, sheets.symmetry
        self.waves, self.is_resolved = sheets.waves, sheets.is_resolved
        self.are_alike, self.may_drift = sheets.are_alike, sheets.may_drift

    @abstractmethod
    def lower(self, x: Array, y: Array) -> Array:
        """Return the height of the lower sheet above its own lowest point."""

    @abstractmethod
    def upper(self, x: Array, y: Array) -> Array:
        """Return the height of the upper sheet above its own lowest point."""

    def walls(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Return the heights of the channel's two walls."""
        return self.lower(x, y), 1 + self.upper(x, y)

    def gap(self, x: Array, y: Array) -> Array:
        """Return the local distance between the walls, normal to the plane of the plate."""
        floor, ceiling = self.walls(x, y)
        return ceiling - floor

    def sample(self, count: int) -> tuple[Array, Array]:
        """Return x and y of a regular `count` by `count` grid over one cell."""
        steps = np.arange(count) / count
        first, second = np.meshgrid(steps, steps, indexing="ij")
        (ax, ay), (bx, by) = self.periods
        return first * ax + second * bx, first * ay + second * by

    def slope(self, count: int = 64) -> Array:
        """Return the slope at the points of `sample(count)`: of unlike sheets, the greater."""
        lower = self.slope_of(self.lower, count)
        return lower if self.are_alike else np.maximum(lower, self.slope_of(self.upper, count))

    def slope_of(self, sheet: Callable[[Array, Array], Array], count: int) -> Array:
        """Return the magnitude of one `sheet`'s gradient at the points of `sample(count)`."""
        x, y = self.sample(count)
        step = 1e-5
        along = (sheet(x + step, y) - sheet(x - step, y)) / (2 * step)
        across = (sheet(x, y + step) - sheet(x, y - step)) / (2 * step)
        return np.hypot(along, across)

    def enlargement(self) -> float:
        """Return the enlargement factor φ, the developed over the projected area."""
        # On a periodic grid, a plain mean of a smooth function is spectrally accurate.
        return float(np.mean(np.hypot(1, self.slope())))

    def throat(self) -> float:
        """Return the mean gap of the narrowest cross-section that the flow must pass."""
        return float(self.gap(*self.sample(64)).mean(axis=1).min())

    def has_passage(self) -> bool:
        """Return whether an open path leads from some point to the same one in the next cell."""
        from scipy.ndimage import label

        count = 64
        regions = label(np.tile(self.gap(*self.sample(count)) > NARROWEST_THROAT, (4, 3)))[0]
        here, ahead = (regions[i * count : (i + 1) * count, count : 2 * count] for i in (1, 2))
        return bool(np.any((here == ahead) & (here > 0)))


class SpacedSheets(Surface):
    """The sheets of another surface, scaled to a mean gap that is not their depth.

    `relative_depth` is the pressing depth over the mean gap. Spacers, which are not modelled, may
    widen the gap. So may unlike sheets, whose upper one is on average `rise` depths higher.
    """

    def __init__(self, sheets: Surface, relative_depth: float, rise: float = 0.0) -> None:
        self.sheets, self.relative_depth, self.rise = sheets, relative_depth, rise
        self.take_cell(sheets, relative_depth)

    def walls(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Return the heights of the channel's two walls, in mean gaps."""
        scale = self.relative_depth
        floor, ceiling = self.sheets.walls(x / scale, y / scale)
        return scale * floor, 1 + scale * (ceiling - 1 - self.rise)

    def lower(self, x: Array, y: Array) -> Array:
        """Return the height of the lower sheet, in mean gaps."""
        scale = self.relative_depth
        return scale * self.sheets.lower(x / scale, y / scale)

    def upper(self, x: Array, y: Array) -> Array:
        """Return the height of the upper sheet, in mean gaps."""
        scale = self.relative_depth
        return scale * (self.sheets.upper(x / scale, y / scale) - self.rise)

    def enlargement(self) -> float:
        """Return the sheets' own enlargement factor, which spacers do not change."""
        return self.sheets.enlargement()
