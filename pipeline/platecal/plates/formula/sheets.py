"""Two sheets whose heights are formulas of x and y, in periods."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from platecal.core.errors import InputError
from platecal.plates.formula.expression import HeightFormula
from platecal.plates.formula.features import SAMPLES, may_drift, refinement
from platecal.plates.height_map import ALIKE, RepeatedSheet, SecondSheet
from platecal.plates.surface import STEEPEST_SLOPE, Array

_STEPS = np.arange(SAMPLES + 1) / SAMPLES


class SheetFormula(NamedTuple):
    """All that sets one sheet's height, in a form that can be cached."""

    text: str
    key: str
    parameters: tuple[tuple[str, float], ...]
    is_scaled: bool


class FormulaSheet:
    """One sheet's height from 0 to 1, checked to be finite and periodic."""

    def __init__(self, source: SheetFormula) -> None:
        self.key = key = source.key
        self.formula = HeightFormula(source.text, dict(source.parameters), key)
        raw = self.formula(_STEPS[:, None], _STEPS)
        if not np.isfinite(raw).all():
            x, y = _STEPS[np.argwhere(~np.isfinite(raw))[0]]
            raise InputError(
                f"`{key}` has no value at x = {x:.3g}, y = {y:.3g}; look for a division by zero, "
                "or a root or a power of a negative number, and guard it with max(…, 0)"
            )
        low, span = float(raw.min()), float(np.ptp(raw))
        if span > 1 + ALIKE and not source.is_scaled:
            raise InputError(
                f"`{key}` spans {span:.4g} depths, so the sheets would press through each other "
                "and close the channel; keep it from 0 to 1, or add `scaled_to_depth: true`"
            )
        is_as_written = not source.is_scaled and low >= -ALIKE and low + span <= 1 + ALIKE
        self._bottom = 0.0 if is_as_written else low
        self._span = span if source.is_scaled and span > 1e-12 else 1.0
        for name, seam in (("x", raw[-1] - raw[0]), ("y", raw[:, -1] - raw[:, 0])):
            if (step := np.abs(seam).max() / self._span) > ALIKE:
                raise InputError(
                    f"`{key}` does not repeat: it differs by {step:.3g} depths between {name} = 0 "
                    f"and {name} = 1. x and y count periods, so write a wave as cos(2*pi*{name})"
                )
        self.mean = float(self.sampled().mean())

    def __call__(self, x: Array, y: Array) -> Array:
        """Return the height at `x` and `y`, in periods."""
        return np.clip((self.formula(x % 1, y % 1) - self._bottom) / self._span, 0, 1)

    def sampled(self) -> Array:
        """Return the heights on a regular grid over one period, as [along, across]."""
        return self(_STEPS[:-1, None], _STEPS[:-1])

    def summit(self) -> Array:
        """Return x and y of the highest point; of several, one on the period's edge or middle."""
        from scipy.ndimage import gaussian_filter

        heights, middle = self.sampled(), SAMPLES // 2
        if heights[::middle, ::middle].max() >= heights.max() - 1e-6:
            return np.zeros(2)
        # The smoothed heights pick the middle of a flat top.
        rank = heights + 1e-6 * gaussian_filter(heights, SAMPLES / 16, mode="wrap")
        rank[:, ::middle] += 2e-6
        return _STEPS[list(np.unravel_index(np.argmax(rank), rank.shape))]


formula_sheet = lru_cache(maxsize=256)(FormulaSheet)


class FormulaSheets(RepeatedSheet):
    """The sheet of one formula, with the sheet of a `second` or one that follows from the first."""

    def __init__(
        self,
        first: SheetFormula,
        second: SheetFormula | None,
        periods: tuple[float, float],
        second_sheet: SecondSheet,
        offset: float,
    ) -> None:
        super().__init__(*periods, second_sheet, offset)
        self._first = formula_sheet(first)
        self._second = formula_sheet(second) if second else None
        self._origin = np.zeros(2) if second else self._first.summit()
        sheets = [sheet for sheet in (self._first, self._second) if sheet]
        needs = []
        for sheet in sheets:
            heights = sheet.sampled()
            self._check_slope(heights, sheet.key)
            needs.append([refinement(heights, axis) for axis in (0, 1)])
        self.waves = (max(need[0][0] for need in needs), max(need[1][0] for need in needs))
        self.is_resolved = all(follows for need in needs for _, follows in need)
        self.are_alike = second is None
        self.symmetry = self.find_symmetry()
        self.may_drift = may_drift(*self.walls(*self.sample(192)))
        self._enlargement = float(
            np.mean([np.hypot(1, self.slope_of(each, 251)) for each in (self.lower, self.upper)])
        )

    def lower(self, x: Array, y: Array) -> Array:
        """Return the height of the lower sheet, from its formula."""
        return self._first(x / self.length + self._origin[0], y / self.width + self._origin[1])

    def upper(self, x: Array, y: Array) -> Array:
        """Return the height of the upper sheet, from its own formula if it has one."""
        if self._second is None:
            return super().upper(x, y)
        return self._second(x / self.length + self.offset, y / self.width + self.offset)

    def enlargement(self) -> float:
        """Return the mean enlargement factor of the two sheets."""
        return self._enlargement

    def _check_slope(self, heights: Array, key: str) -> None:
        along, across = (
            (np.roll(heights, -1, axis) - heights) * SAMPLES / period
            for axis, period in enumerate((self.length, self.width))
        )
        slopes = np.hypot(along, across)
        if slopes.max() > STEEPEST_SLOPE:
            x, y = _STEPS[list(np.unravel_index(np.argmax(slopes), slopes.shape))]
            raise InputError(
                f"`{key}` has a slope of {slopes.max():.3g} at x = {x:.2g}, y = {y:.2g}, over the "
                f"limit of {STEEPEST_SLOPE}; lengthen the periods, or soften that step, as "
                "smoothstep does"
            )


formula_sheets = lru_cache(maxsize=256)(FormulaSheets)
