"""Braze joints, or flattened spots, at the points where two sheets touch."""

import numpy as np

from platecal.core.errors import InputError
from platecal.plates.surface import Array, Surface

# From a joint's rim each wall rises at this slope until it meets its sheet, as a fillet does.
FILLET_SLOPE = 2.0
# In mean gaps: sheets that are this near are taken to touch.
_TOUCHING = 0.01
_SAMPLES = 192


class JoinedSheets(Surface):
    """The sheets of another surface, with the channel closed within `diameter` round each contact.

    The sheets are unchanged, and with them the enlargement, Dh and the area that h refers to.
    """

    def __init__(self, sheets: Surface, diameter: float) -> None:
        self.sheets, self.diameter = sheets, diameter
        self.take_cell(sheets)
        self.contacts = contact_points(sheets)

    def lower(self, x: Array, y: Array) -> Array:
        """Return the height of the lower sheet."""
        return self.sheets.lower(x, y)

    def upper(self, x: Array, y: Array) -> Array:
        """Return the height of the upper sheet."""
        return self.sheets.upper(x, y)

    def enlargement(self) -> float:
        """Return the sheets' own enlargement factor."""
        return self.sheets.enlargement()

    def walls(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Return the two walls of the channel, which meet half way within a joint."""
        floor, ceiling = self.sheets.walls(x, y)
        distance = np.full(np.shape(floor), np.inf)
        places, to_shares = np.stack(np.broadcast_arrays(x, y), -1), np.linalg.inv(self.periods)
        for contact in self.contacts:
            nearest = (((places - contact) @ to_shares + 0.5) % 1 - 0.5) @ self.periods
            distance = np.minimum(distance, np.hypot(nearest[..., 0], nearest[..., 1]))
        opening = FILLET_SLOPE * np.maximum(distance - self.diameter / 2, 0)
        middle, half_gap = (floor + ceiling) / 2, np.minimum((ceiling - floor) / 2, opening)
        return middle - half_gap, middle + half_gap


def contact_points(sheets: Surface) -> Array:
    """Return x and y of the middle of each patch where `sheets` touch, in one periodic cell."""
    from scipy import ndimage

    # Three cells each way, so that a patch on the cell's border is seen whole.
    overlap = np.tile(np.maximum(_TOUCHING - sheets.gap(*sheets.sample(_SAMPLES)), 0), (3, 3))
    patches, count = ndimage.label(overlap, np.ones((3, 3)))
    longest = max(
        (side.stop - side.start for box in ndimage.find_objects(patches) for side in box), default=0
    )
    if not 0 < longest < _SAMPLES:
        how = "touch along whole lines" if count else "do not touch"
        raise InputError(f"these sheets {how}, so they have no joints; remove `contact_diameter`")
    middles = np.array(ndimage.center_of_mass(overlap, patches, range(1, count + 1)))
    shares = middles.round(6) / _SAMPLES - 1
    return shares[np.all((shares >= 0) & (shares < 1), axis=1)] @ sheets.periods
