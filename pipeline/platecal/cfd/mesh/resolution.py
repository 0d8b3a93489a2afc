"""Choose a grid for a surface, a Reynolds number and a Prandtl number."""

import math
from typing import Literal, NamedTuple

import numpy as np

from platecal.cfd.mesh.grid import CONTACT_FLOOR, LES_CONTACT_FLOOR, Grid, Sides
from platecal.plates.surface import Surface

# Cells in each direction, relative to the coarse mesh. A draft only starts and checks it.
LEVELS = {"draft": 0.7, "coarse": 1.0, "medium": 1.4, "fine": 2.0}

# reduced: the least that the pattern's symmetry allows. whole: one period each way.
# doubled: twice the region. strip: whole periods from the centre line to the plate's edge.
# aligned: reduced, with the grid lines along a chevron's ridges. A doubled region is aligned too.
Extent = Literal["reduced", "aligned", "whole", "doubled", "strip"]


class MeshRecipe(NamedTuple):
    """The coarse mesh for one flow model: cells along a wave, first y+ and wall-normal growth."""

    cells_per_wave: int
    y_plus: float
    growth: float


# k-ε's error lies in the steep rise of its eddy viscosity off the wall, so it gets many layers.
# Resolved eddies need their cells along the wall instead.
RECIPES = {
    "laminar": MeshRecipe(16, 0.8, 1.5),
    "k-epsilon": MeshRecipe(16, 0.3, 1.3),
    "les": MeshRecipe(20, 0.8, 1.6),
}
# Cells along each side of a coarse rhombus, whatever the model.
_RHOMBUS_CELLS = 16
# The largest cell of a coarse LES mesh along the wall, in wall units.
LES_CELL_SIZE = 40.0
# A flat wall sheds no large eddies, so its streaks must be resolved: this spacing across the flow,
# in a box of at least these gaps and these wall units, along and across.
_FLAT_SPANWISE_SIZE = 14.0
_FLAT_BOX, _FLAT_BOX_WALL_UNITS = (2.5, 1.25), (900.0, 450.0)


def plan_grid(
    surface: Surface,
    *,
    re: float,
    prandtl_limit: float,
    level: str,
    model: str,
    extent: Extent = "reduced",
    strip_periods: int = 1,
    floor: float | None = None,
) -> Grid:
    """The grid of one mesh `level`, for Prandtl numbers up to `prandtl_limit`.

    `floor` is the gap left at a contact point, which by default follows the model.
    """
    sides, along, across = _closure(surface, extent, strip_periods)
    scale, recipe, is_les = LEVELS[level], RECIPES[model], model == "les"
    length, width, is_flat = surface.length, surface.width, not surface.slope().any()
    wall_unit = viscous_length(surface, re)
    sizes = [LES_CELL_SIZE * wall_unit if is_les else math.inf] * 2
    # A wave longer than five gaps gets more cells, so that they stay smaller than the gap.
    long_wave = max(1, min(length, width) / 5)
    per_wave = 4 * round(recipe.cells_per_wave * long_wave / 4)
    if is_les and is_flat:
        length, width = flat_box(surface, re)
        sizes[1] = _FLAT_SPANWISE_SIZE * wall_unit
    # In fours, so that a contact point falls on a node of every mesh and they share one shape.
    nx, ny = (
        4 * round(max(per_wave * waves, side / size) * scale / 4)
        for waves, side, size in zip(surface.waves, (length, width), sizes, strict=True)
    )
    spacing, layers = _wall_grading(surface, re, prandtl_limit, recipe)
    if surface.symmetry == "half-shift" and extent in ("aligned", "doubled"):
        # Grid lines along the ridges leave every wall face flat. Twisted faces converge badly.
        sides, across = "rhombus", 0.5
        wavelength = 1 / math.hypot(1 / length, 1 / width)
        count = max(_RHOMBUS_CELLS * long_wave * max(surface.waves), wavelength / sizes[0])
        nx = 2 * round(count * scale / 2)
        ny = 2 * nx
    elif sides == "empty":
        # Two dimensions are cheap enough for more cells. A flat wall needs next to none along it.
        nx = 4 if is_flat else 4 * round(max(16, 2.5 * length, 6 * surface.waves[0]) * scale)
        # With still more layers, k-ε sheds rolls from a ridge and has no steady state to find.
        ny, layers = 1, (layers if model == "k-epsilon" and nx > 4 else 2 * layers)
    return Grid(
        surface=surface,
        length=length * along,
        width=width * across,
        shape=(nx * along, round(ny * across), 2 * round(layers * scale / 2)),
        wall_spacing=spacing,
        sides=sides,
        floor=floor or (LES_CONTACT_FLOOR if is_les else CONTACT_FLOOR),
    )


def flat_box(surface: Surface, re: float) -> list[float]:
    """The length and width of the least flat region that sustains turbulence, in mean gaps."""
    in_gaps = np.multiply(_FLAT_BOX_WALL_UNITS, viscous_length(surface, re))
    return np.maximum(_FLAT_BOX, in_gaps).tolist()


def viscous_length(surface: Surface, re: float) -> float:
    """One wall unit, in mean gaps, from the shear of a flat wall at the same Reynolds number."""
    return 2 / (surface.enlargement() * re * flat_friction_velocity(re))


def flat_friction_velocity(re: float) -> float:
    """The friction velocity over the mean velocity in a flat channel, by Poiseuille or Blasius."""
    return math.sqrt(max(96 / re, 0.316 * re**-0.25) / 8)


def _closure(surface: Surface, extent: Extent, strip_periods: int) -> tuple[Sides, int, float]:
    if extent == "strip":
        return "symmetry", 1, strip_periods
    if extent in ("reduced", "aligned") and surface.symmetry != "none":
        reduced: dict[str, tuple[Sides, int, float]] = {
            "half-shift": ("shifted", 1, 0.5),
            "mirror": ("symmetry", 1, 0.5),
            "extruded": ("empty", 1, 1),
        }
        return reduced[surface.symmetry]
    return "cyclic", 2 if extent == "doubled" else 1, 1


def _wall_grading(
    surface: Surface, re: float, prandtl_limit: float, recipe: MeshRecipe
) -> tuple[float, int]:
    """The wall spacing and the layers of the coarse mesh, from an estimate of the wall shear."""
    _, y_plus, growth = recipe
    # The shear on a corrugated wall exceeds that on a flat one.
    wall_unit = viscous_length(surface, re) / math.sqrt(1 + 2 * float(surface.slope().max()))
    # The conduction layer is thinner than the viscous one by Pr^(1/3).
    thermal = min(1, (10 / prandtl_limit) ** (1 / 3))
    first_cell = min(2 * y_plus * wall_unit * thermal, 0.05 * thermal)
    # Enough layers to reach the middle of the widest gap at a bounded growth rate.
    layers = 2 * math.log(1 + 2.5 * (growth - 1) / first_cell) / math.log(growth)
    count = 2 * math.ceil(layers / 2)
    return first_cell * count / math.sqrt(growth), count
