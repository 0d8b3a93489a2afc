"""The built-in patterns. Lengths are in pressing depths, and angles in degrees from the flow."""

import math

import numpy as np

from platecal.plates.profiles import SINE, WaveProfile
from platecal.plates.surface import Array, Surface

# The shift between the sheets, in wavelengths, of a plate that gives none.
DEFAULT_OFFSETS = {"washboard": 0.0, "cupcake": 0.5}


class Flat(Surface):
    """Two parallel planes."""

    symmetry = "extruded"
    length = 4.0
    width = 3.0

    def lower(self, x: Array, y: Array) -> Array:
        """Return zero everywhere."""
        return np.zeros_like(x + y)

    upper = lower


class _Corrugation(Surface):
    """Straight parallel ridges of one profile."""

    def __init__(self, wavelength: float, profile: WaveProfile) -> None:
        self.wavelength, self.profile = wavelength, profile
        self.waves = (profile.refinement, profile.refinement)

    def enlargement(self) -> float:
        """Return the enlargement factor, which is the profile's arc length over its wavelength."""
        if self.profile is SINE:
            return super().enlargement()
        return self.profile.enlargement(self.wavelength)


class Chevron(_Corrugation):
    """Two corrugated sheets whose ridges cross at ±angle from the flow, and touch there."""

    symmetry = "half-shift"

    def __init__(self, wavelength: float, angle: float, profile: WaveProfile = SINE) -> None:
        super().__init__(wavelength, profile)
        self.length = wavelength / math.sin(math.radians(angle))
        self.width = wavelength / math.cos(math.radians(angle))

    def lower(self, x: Array, y: Array) -> Array:
        """Return the height of the lower sheet, which has a trough through the origin."""
        return self.profile.height(x / self.length + y / self.width)

    def upper(self, x: Array, y: Array) -> Array:
        """Return the height of the upper sheet, the mirror image of the lower."""
        return self.lower(x, -y)


class ChevronPair(_Corrugation):
    """Two sheets whose ridges run at +angle and at -second_angle, such as 30° and 60°.

    The cell is skewed. `length` and `width` are those of a rectangle of its area.
    """

    symmetry = "half-shift"
    may_drift = True

    def __init__(
        self, wavelength: float, angle: float, second_angle: float, profile: WaveProfile = SINE
    ) -> None:
        super().__init__(wavelength, profile)
        angles = np.radians([angle, -second_angle])
        self._wavenumbers = np.column_stack([np.abs(np.sin(angles)), np.cos(angles) * [1, -1]])
        self._wavenumbers /= wavelength
        # A step from one crossing to the next adds a wave of one sheet, and none of the other.
        first, second = np.linalg.inv(self._wavenumbers).T
        self.periods = np.array([first + second, first - second])
        self.length = float(self.periods[0, 0])
        self.width = float(np.linalg.det(self.periods)) / self.length

    def lower(self, x: Array, y: Array) -> Array:
        """Return the height of the lower sheet, which has a trough through the origin."""
        return self.profile.height(x * self._wavenumbers[0, 0] + y * self._wavenumbers[0, 1])

    def upper(self, x: Array, y: Array) -> Array:
        """Return the height of the upper sheet, which has a trough through the origin."""
        return self.profile.height(x * self._wavenumbers[1, 0] + y * self._wavenumbers[1, 1])


class Washboard(_Corrugation):
    """Ridges across the flow. With no offset the sheets nest, and the gap is constant."""

    symmetry = "extruded"
    width = 3.0

    def __init__(self, wavelength: float, offset: float = 0.0, profile: WaveProfile = SINE) -> None:
        super().__init__(wavelength, profile)
        self.length = wavelength
        self.offset = offset

    def lower(self, x: Array, y: Array) -> Array:
        """Return the height of the lower sheet, which has a trough at x = 0."""
        return self.profile.height(x / self.length + 0 * y)

    def upper(self, x: Array, y: Array) -> Array:
        """Return the height of the upper sheet, moved along by `offset` of a wavelength."""
        return self.lower(x + self.offset * self.length, y)


class Cupcake(Surface):
    """A square lattice of adjoining cups. At an offset of 0.5 each rests between four others."""

    def __init__(self, wavelength: float, offset: float = 0.5, profile: WaveProfile = SINE) -> None:
        self.length = self.width = wavelength
        self.shift = offset * wavelength
        self.symmetry = "mirror" if offset in (0, 0.5) else "none"
        self.profile = profile
        self.waves = (profile.refinement, profile.refinement)

    def lower(self, x: Array, y: Array) -> Array:
        """Return the height of the lower sheet: the profile along times the profile across."""
        return self.profile.height(x / self.length) * self.profile.height(y / self.width)

    def upper(self, x: Array, y: Array) -> Array:
        """Return the height of the upper sheet, moved along and across by the offset."""
        return self.lower(x + self.shift, y + self.shift)

    def enlargement(self) -> float:
        """Return the enlargement factor. A profile with corners needs a finer quadrature."""
        return float(np.mean(np.hypot(1, self.slope(64 if self.profile is SINE else 509))))


class SeparateCups(Cupcake):
    """Round cups on a flat sheet, one wavelength apart: z = (1 + cos(2π r / diameter)) / 2."""

    # Above this wavelength the mesh already grows with the cell.
    _LONG_WAVELENGTH = 5

    def __init__(self, wavelength: float, diameter: float, offset: float = 0.5) -> None:
        super().__init__(wavelength, offset)
        self.diameter = diameter
        waves = max(1, round(min(wavelength, self._LONG_WAVELENGTH) / diameter))
        self.waves = (waves, waves)

    def lower(self, x: Array, y: Array) -> Array:
        """Return the height of the lower sheet, which has a cup in the middle of the cell."""
        radius = np.hypot(x % self.length - self.length / 2, y % self.width - self.width / 2)
        return 1 - SINE.height(np.minimum(radius / self.diameter, 0.5))

    def enlargement(self) -> float:
        """Return the enlargement factor, from the area of one cup as a surface of revolution."""
        nodes, weights = np.polynomial.legendre.leggauss(48)
        radius = (nodes + 1) * self.diameter / 4
        slope = np.pi / self.diameter * np.sin(2 * np.pi * radius / self.diameter)
        added = weights @ (2 * np.pi * radius * (np.hypot(1, slope) - 1)) * self.diameter / 4
        return float(1 + added / (self.length * self.width))
