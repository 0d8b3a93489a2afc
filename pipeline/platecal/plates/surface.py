"""What every pattern provides: the heights of its two sheets over one periodic cell."""

from abc import ABC, abstractmethod
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# half-shift: the pattern also repeats half a cell along and half a cell across at once.
# mirror: it is symmetric about y = 0 and half way across. extruded: it does not vary across.
Symmetry = Literal["none", "half-shift", "mirror", "extruded"]

# The steepest wall that the mesh can follow: 73°, a sine whose wavelength is its depth.
STEEPEST_SLOPE = 3.2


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
    waves: tuple[int, int] = (1, 1)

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
        x, y = np.meshgrid(steps * self.length, steps * self.width, indexing="ij")
        return x, y

    def slope(self, count: int = 64) -> Array:
        """Return the magnitude of the lower sheet's gradient at the points of `sample(count)`."""
        x, y = self.sample(count)
        step = 1e-5
        along = (self.lower(x + step, y) - self.lower(x - step, y)) / (2 * step)
        across = (self.lower(x, y + step) - self.lower(x, y - step)) / (2 * step)
        return np.hypot(along, across)

    def enlargement(self) -> float:
        """Return the enlargement factor φ, the developed over the projected area."""
        # On a periodic grid, a plain mean of a smooth function is spectrally accurate.
        return float(np.mean(np.hypot(1, self.slope())))

    def throat(self) -> float:
        """Return the mean gap of the narrowest cross-section that the flow must pass."""
        return float(self.gap(*self.sample(64)).mean(axis=1).min())


class SpacedSheets(Surface):
    """The sheets of another surface, held further apart than their depth by spacers.

    `relative_depth` is the pressing depth over the mean gap. The spacers are not modelled.
    """

    def __init__(self, sheets: Surface, relative_depth: float) -> None:
        self.sheets, self.relative_depth = sheets, relative_depth
        self.length, self.width = sheets.length * relative_depth, sheets.width * relative_depth
        self.symmetry, self.waves = sheets.symmetry, sheets.waves

    def lower(self, x: Array, y: Array) -> Array:
        """Return the height of the lower sheet, in mean gaps."""
        scale = self.relative_depth
        return scale * self.sheets.lower(x / scale, y / scale)

    def upper(self, x: Array, y: Array) -> Array:
        """Return the height of the upper sheet, in mean gaps."""
        scale = self.relative_depth
        return scale * self.sheets.upper(x / scale, y / scale)

    def enlargement(self) -> float:
        """Return the sheets' own enlargement factor, which spacers do not change."""
        return self.sheets.enlargement()
