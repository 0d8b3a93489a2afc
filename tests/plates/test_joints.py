"""Braze joints, against the geometry of crossing ridges."""

import numpy as np
import pytest

from platecal import InputError
from platecal.plates.plate import Plate

DEPTH = 0.002


def chevron(angle, **keys):
    return Plate(pattern="chevron", angle=angle, depth=DEPTH, wavelength=3.5 * DEPTH, **keys)


@pytest.mark.parametrize("angle", [25, 45, 65])
@pytest.mark.parametrize("keys", [{}, {"profile": "trapezoid", "flat_share": 0.1}])
def test_a_joint_closes_one_disc_for_each_crossing_of_two_ridges(angle, keys):
    plain, joined = (chevron(angle, **keys, contact_diameter=size) for size in (None, DEPTH))
    surface = joined.surface()
    floor, ceiling = surface.walls(*surface.sample(500))
    # Ridges that cross at 2β enclose rhombuses of area p² / sin 2β.
    discs = np.pi / 4 * np.sin(np.radians(2 * angle)) / 3.5**2
    assert np.mean(ceiling - floor < 1e-9) == pytest.approx(discs, rel=0.02)
    assert joined.enlargement == plain.enlargement


def test_sheets_that_do_not_touch_have_no_joints():
    with pytest.raises((InputError, ValueError), match="contact_diameter"):
        chevron(45, gap=1.5 * DEPTH, contact_diameter=DEPTH).surface()
