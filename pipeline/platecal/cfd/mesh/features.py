"""Warnings of the features of a plate that a grid is too coarse to follow."""

import numpy as np

from platecal.cfd.mesh.grid import Grid
from platecal.core.notices import Notice
from platecal.plates.plate import Plate

UNRESOLVED = "unresolved-feature"
_CELLS_PER_JOINT = 2


def unresolved_features(plate: Plate, grid: Grid) -> list[str]:
    """Return a warning for each feature of `plate` that `grid` does not follow."""
    found: list[str] = []
    if not grid.surface.is_resolved:
        text = (
            "its formula has a feature that is too fine for the mesh to follow, so Nu and f are "
            "those of a smoother plate; widen that feature, or give a single period of the pattern"
        )
        found.append(Notice(UNRESOLVED, text, "height"))
    cell = float(np.max(np.linalg.norm(grid.edges, axis=1) / grid.shape[:2])) * plate.gap
    if plate.contact_diameter and plate.contact_diameter < _CELLS_PER_JOINT * cell:
        text = (
            f"its joints are under {_CELLS_PER_JOINT} cells wide, so the mesh hardly sees them and "
            "their effect is unsure; choose a finer `mesh`"
        )
        found.append(Notice(UNRESOLVED, text, "contact_diameter"))
    return found
