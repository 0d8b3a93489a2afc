"""A pair of unlike chevrons has no rectangle that repeats, so its fields are shown in a window."""

import numpy as np
import pytest

from platecal import Plate
from platecal.cfd.fields.cell_region import _on_rectangular_grid
from platecal.cfd.records import CellPoint


def test_the_window_follows_the_sheets_and_holds_several_cells():
    plate = Plate(pattern="chevron", angle=30, second_angle=60, depth=0.003, wavelength=0.009)
    point = CellPoint(plate=plate, re=20, prandtl=(1,), model="laminar", mesh="coarse")
    rhombus = point.layered_grid("coarse")
    fields = {"U": np.ones((*rhombus.shape, 3)), "z": rhombus.centres[..., 2]}
    window, shown, _ = _on_rectangular_grid(rhombus, fields, {})
    assert window.sides == "cyclic" and window.length >= 2 * rhombus.surface.length
    assert shown["z"] == pytest.approx(window.centres[..., 2], abs=0.02)
