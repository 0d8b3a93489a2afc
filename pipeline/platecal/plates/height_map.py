"""A pattern of the user's own, from a grid of heights over one period."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator

from platecal.core.errors import InputError
from platecal.plates.surface import STEEPEST_SLOPE, Array, Surface, Symmetry

MIN_SAMPLES, MAX_SAMPLES = 8, 256
# Heights that differ by less than this share of the depth count as equal.
ALIKE = 2e-3
# A harmonic under this share of the strongest is roughness, which the mesh does not follow.
_SIGNIFICANT = 0.15


def _listed(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray) else value


# The numbers themselves are kept, so that a stored study needs no other file.
Heights = Annotated[tuple[tuple[float, ...], ...], BeforeValidator(_listed)]
SecondSheet = Literal["mirrored", "same", "turned", "flipped"]


class RepeatedSheet(Surface):
    """Two pressings of one sheet, which has a summit at the origin or half a period from it.

    The second is mirrored about a line along the flow, the same, turned by 180° in its plane, or
    flipped to lie back to back. Then it is moved by `offset` of a period, both along and across.
    """

    def __init__(self, length: float, width: float, second_sheet: SecondSheet, offset: float):
        self.length, self.width, self.second_sheet, self.offset = (
            length,
            width,
            second_sheet,
            offset,
        )

    def upper(self, x: Array, y: Array) -> Array:
        """Return the height of the upper sheet, as it follows from the lower."""
        along = -x if self.second_sheet == "turned" else x
        across = -y if self.second_sheet in ("mirrored", "turned") else y
        height = self.lower(along + self.offset * self.length, across + self.offset * self.width)
        return 1 - height if self.second_sheet == "flipped" else height

    def find_symmetry(self) -> Symmetry:
        """Return the symmetry that both sheets have."""
        x, y = self.sample(48)
        images: dict[Symmetry, tuple[Array, Array]] = {
            "extruded": (x, 0 * y),
            "half-shift": (x + self.length / 2, y + self.width / 2),
            "mirror": (x, -y),
        }
        for symmetry, image in images.items():
            sheets = (self.lower, self.upper)
            if all(np.allclose(sheet(x, y), sheet(*image), atol=ALIKE) for sheet in sheets):
                return symmetry
        return "none"


class HeightMap(RepeatedSheet):
    """Each row of `heights` is one station along the flow. Their range is scaled to the depth."""

    def __init__(
        self,
        heights: Any,
        length: float,
        width: float,
        *,
        second_sheet: SecondSheet = "mirrored",
        offset: float = 0.0,
    ) -> None:
        from scipy.ndimage import spline_filter

        if len({len(row) for row in heights}) != 1:
            raise InputError("every row of `heights` needs the same number of values")
        grid = one_period(np.array(heights, dtype=float))
        super().__init__(length, width, second_sheet, offset)
        self._spline = spline_filter(grid, mode="grid-wrap")
        # The summit goes to the middle, so that it does not matter where the user's grid starts.
        self._origin = np.zeros(2)
        self._origin = self._peak(1) - [length / 2, width / 2]
        # The true crests and troughs lie between the samples.
        top, bottom = (self.lower(*self._peak(sign)[:, None])[0] for sign in (1, -1))
        self._spline = (self._spline - bottom) / (top - bottom)
        self.waves = _waves(grid)
        self.symmetry = self.find_symmetry()
        self._check()

    def lower(self, x: Array, y: Array) -> Array:
        """Return the height of the lower sheet, from a periodic cubic spline through the grid."""
        from scipy.ndimage import map_coordinates

        rows, columns = self._spline.shape
        x, y = x + self._origin[0], y + self._origin[1]
        where = np.broadcast_arrays(x / self.length * rows, y / self.width * columns)
        return map_coordinates(self._spline, where, mode="grid-wrap", prefilter=False)

    def _peak(self, sign: int) -> Array:
        """The highest point of the lower sheet, or with a sign of -1 its lowest."""
        x, y = self.sample(96)
        steps, best = np.stack([x - x.mean(), y - y.mean()]).reshape(2, -1), np.zeros(2)
        for zoom in (1, 1 / 32):
            places = best[:, None] + zoom * steps
            best = places[:, np.argmax(sign * self.lower(*places))]
        return best

    def _check(self) -> None:
        if (slope := float(self.slope().max())) > STEEPEST_SLOPE:
            raise InputError(
                f"the height map has a slope of {slope:.3g}, over the limit of {STEEPEST_SLOPE}; "
                "check its periods and depth, or smooth the map"
            )


def one_period(grid: Array) -> Array:
    """Return `whole_periods(grid)`, or raise InputError if it is too small or too large."""
    if not MIN_SAMPLES <= min(grid.shape) <= max(grid.shape) <= MAX_SAMPLES + 1:
        raise InputError(
            f"the height map is {' by '.join(map(str, grid.shape))}; it needs {MIN_SAMPLES} to "
            f"{MAX_SAMPLES} rows and columns, so resample it"
        )
    return whole_periods(grid)


def whole_periods(grid: Array) -> Array:
    """Drop a last row or column that repeats the first; raise InputError if the edges differ."""
    if not np.isfinite(grid).all() or (span := np.ptp(grid)) == 0:
        raise InputError("the heights must be finite and not all equal; for that use `flat`")
    for name in ("row", "column"):
        seam, steps = np.abs(grid[-1] - grid[0]).max(), np.abs(np.diff(grid, axis=0)).max()
        if seam > 1.5 * steps + ALIKE * span:
            raise InputError(
                f"the last {name} does not lead on to the first; the map must span whole periods, "
                "with no row or column of coordinates"
            )
        # Samples at cell centres can also end as they began, so the smoother reading wins.
        if seam <= ALIKE * span and _roughness(grid[:-1]) < _roughness(grid):
            grid = grid[:-1]
        grid = grid.T
    return grid


def is_noisy(grid: Array) -> bool:
    """Return whether a periodic grid scatters by over 0.5 % of its range from point to point."""
    # An eighth difference all but removes a wave, and multiplies white noise by 113.
    wrapped = np.pad(grid, 4, mode="wrap")
    scatter = min(np.median(np.abs(np.diff(wrapped, 8, axis=axis))) for axis in (0, 1))
    return bool(scatter / (0.6745 * 113) > 0.005 * np.ptp(grid))


def is_tilted(grid: Array) -> bool:
    """Return whether the mean height has a step or a kink where the grid's opposite edges meet."""
    for means in (grid.mean(axis=0), grid.mean(axis=1)):
        # Either with a last sample that repeats the first, or without.
        seams = [np.diff([*part[-2:], *part[:2]], 2) for part in (means, means[:-1])]
        limit = 1.5 * np.abs(np.diff(means, 2)).max() + 0.01 * np.ptp(grid)
        if min(np.abs(seam).max() for seam in seams) > limit:
            return True
    return False


def _roughness(grid: Array) -> float:
    return float(np.abs(np.diff(np.concatenate([grid[-3:], grid[:3]]), 3, axis=0)).sum())


def _waves(grid: Array) -> tuple[int, int]:
    strength = np.abs(np.fft.fft2(grid - grid.mean()))
    strong = np.nonzero(strength >= _SIGNIFICANT * strength.max())
    along, across = (
        max(1, int(np.minimum(index, count - index).max()))
        for index, count in zip(strong, grid.shape, strict=True)
    )
    return along, across
