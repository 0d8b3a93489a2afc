"""Heat on a frozen flow, by thermoFoam.

The wall temperature falls by 1 for each mean gap along the flow, and the fluid's with it, so their
difference repeats from cell to cell. The problem is linear: one flow serves every Prandtl number.

Over a wall at a uniform temperature, the difference is a periodic θ times exp(-λx). The jump across
the period then follows θ, and is found by inverse iteration. θ is scaled to a bulk value of 1/λ, so
that the fluid gives up the same heat under both conditions.
"""

import shutil
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from platecal.cfd.cell import Fields
from platecal.cfd.measure import bulk_excess, diameter, viscosity
from platecal.cfd.mesh.grid import Grid, corner_mean
from platecal.cfd.openfoam.cell.flow import SteadyFlow, schemes, transport_solver
from platecal.cfd.openfoam.cell.near_wall import (
    C_MU,
    limited_eddy_viscosity,
    periodic_wall_distance,
)
from platecal.cfd.openfoam.dictionaries import (
    Entries,
    copy_as_mass_flux,
    fixed,
    new_case,
    read_field,
    write_control,
    write_dictionary,
    write_field,
)
from platecal.cfd.openfoam.mesh.patches import cell_patches, conditions
from platecal.cfd.openfoam.runner import run
from platecal.cfd.records import TURBULENT_PRANDTL, NearWall, WallCondition
from platecal.plates.surface import Array

# Switched off, the model only hands thermoFoam the eddy diffusivity that it is given.
_FROZEN_TURBULENCE = {
    "simulationType": "RAS",
    "RAS": {"RASModel": "kEpsilon", "turbulence": False, "Cmu": C_MU, "Prt": TURBULENT_PRANDTL},
}


def constant_fluid(*, density: float, cp: float, viscosity: float, prandtl: float) -> Entries:
    """A thermophysicalProperties dictionary of constant properties, in any consistent units."""
    return {
        "thermoType": {
            "type": "heRhoThermo",
            "mixture": "pureMixture",
            "transport": "const",
            "thermo": "hConst",
            "equationOfState": "rhoConst",
            "specie": "specie",
            "energy": "sensibleEnthalpy",
        },
        "dpdt": False,
        "mixture": {
            "specie": {"molWeight": 18},
            "equationOfState": {"rho": density},
            "thermodynamics": {"Cp": cp, "Hf": 0},
            "transport": {"mu": viscosity, "Pr": prandtl},
        },
    }


def wall_temperature(
    grid: Grid, re: float, pr: float, condition: WallCondition = "uniform-flux"
) -> Array:
    """The wall temperature under each column of cells, as [along, across, 1].

    It is high enough that no undershoot is negative, which OpenFOAM's thermodynamics forbid.
    """
    base = 20 + grid.length + 5 * _estimated_excess(grid, re, pr)
    return base - (condition == "uniform-flux") * along_flow(grid)


def along_flow(grid: Grid) -> Array:
    """x of each column of cells, as [along, across, 1]."""
    return corner_mean(grid.plan()[0], axes=(0, 1))[..., None]


def _estimated_excess(grid: Grid, re: float, pr: float) -> float:
    nusselt = 8 + 0.1 * re**0.7 * pr**0.35
    return diameter(grid) * re * pr / (4 * nusselt)


def decays_slowly(grid: Grid, re: float, pr: float) -> bool:
    """Whether the jump can stand for a uniform wall temperature: it must leave half of θ."""
    return grid.edges[0][0] / _estimated_excess(grid, re, pr) < np.log(2)


def first_excess(grid: Grid, re: float, pr: float) -> Array:
    """A guess of the fluid's temperature above the wall's, to start from."""
    return _estimated_excess(grid, re, pr) * np.broadcast_to(
        np.sin(np.pi * (np.arange(grid.shape[2]) + 0.5) / grid.shape[2]), grid.shape
    )


class CyclicPair(NamedTuple):
    """Two patches, the second a `step` along the flow from the first, and their faces' cells."""

    names: tuple[str, str]
    step: float
    first_cells: NDArray[np.int64]
    second_cells: NDArray[np.int64]

    def decaying_jump(self, difference: Array, decay: float) -> Array:
        """The jump on each face, where the `difference` from the wall falls as exp(-decay · x)."""
        values, ratio = difference.ravel(), np.exp(-decay * self.step)
        return (values[self.first_cells] + values[self.second_cells] / ratio) / 2 * (ratio - 1)


def pairs_with_jump(grid: Grid) -> list[CyclicPair]:
    """The cyclic pairs of patches that lie apart along the flow."""
    patches, numbers = cell_patches(grid), np.arange(grid.cells).reshape(grid.shape)

    def cells(name: str) -> NDArray[np.int64]:
        ((axis, end, first, last),) = patches[name]["faces"]
        return numbers[first:last].take(-end, axis).ravel()

    cyclic = [name for name, patch in patches.items() if patch["type"] == "cyclic"]
    return [
        CyclicPair((first, second), step, cells(first), cells(second))
        for first, second in zip(cyclic[::2], cyclic[1::2], strict=True)
        if (step := patches[first]["separationVector"][0])
    ]


def write_temperature(
    path: Path, grid: Grid, wall: Array, excess: Array, decay: float = 0.0
) -> None:
    """Write `wall` + `excess` · exp(-`decay` · x), with the jump across each cyclic pair.

    With no decay, the wall temperature falls by 1 in each mean gap.
    """
    patches = conditions(grid, fixed(wall.ravel()))
    difference = excess * np.exp(-decay * along_flow(grid))
    for pair in pairs_with_jump(grid):
        # Both patches of a pair state the jump as seen from the first of them.
        jump = pair.decaying_jump(difference, decay) if decay else ("uniform", -pair.step)
        entry = {"type": "fixedJump", "patchType": "cyclic", "jump": jump}
        patches |= dict.fromkeys(pair.names, entry | {"value": float(wall.mean())})
    write_field(path, wall + difference, patches, "T")


def write_heat_physics(
    case: Path, grid: Grid, re: float, pr: float, scheme: str = "linearUpwind"
) -> None:
    """Write all of a thermoFoam case but its mesh, its temperature and its frozen flow."""
    fluid = constant_fluid(density=1, cp=1, viscosity=viscosity(grid, re), prandtl=pr)
    write_dictionary(case / "constant" / "thermophysicalProperties", fluid)
    write_dictionary(case / "constant" / "turbulenceProperties", _FROZEN_TURBULENCE)
    convection = {"div(phi,h)": f"bounded Gauss {scheme} grad(h)"}
    # Layers conduct in series, and the eddy diffusivity grows steeply from one to the next.
    conduction = {"laplacianSchemes": {"default": "Gauss harmonic corrected"}}
    write_dictionary(case / "system" / "fvSchemes", schemes("steadyState", convection) | conduction)
    solver = transport_solver(0.1) | {"maxIter": 500, "tolerance": 1e-13}
    write_dictionary(case / "system" / "fvSolution", {"solvers": {"h": solver}, "SIMPLE": {}})
    unused = conditions(grid, {"type": "zeroGradient"})
    # The flux carries the heat. A velocity would only add kinetic energy to the balance.
    write_field(case / "0" / "U", [0.0, 0.0, 0.0], unused)
    write_field(case / "0" / "p", 1.0, unused, "pressure")
    write_field(case / "0" / "epsilon", 1.0, unused)


class FrozenHeat:
    """A thermoFoam case for one Prandtl number, advanced some iterations at a time."""

    def __init__(
        self,
        case: Path,
        flow: SteadyFlow,
        pr: float,
        excess: Array,
        near_wall: NearWall = "none",
        wall_condition: WallCondition = "uniform-flux",
    ) -> None:
        self.near_wall, self.wall_condition = near_wall, wall_condition
        self.case, self.flow, self.pr, self.excess = case, flow, pr, excess
        self.grid = grid = flow.grid
        self.wall = wall_temperature(grid, flow.re, pr, wall_condition)
        # λ, which stays zero under a uniform flux.
        self._decay = 0.0
        new_case(case, flow.case)
        write_heat_physics(case, grid, flow.re, pr)

    def freeze(self, fields: Fields) -> None:
        """Take the flow as it now stands. With a density of 1, its flux is also a mass flux."""
        self._velocity, eddy_viscosity = fields["U"], fields.get("nut", 0.0)
        if self.near_wall == "two-layer" and "k" in fields:
            distance = periodic_wall_distance(self.grid)
            molecular = viscosity(self.grid, self.flow.re)
            eddy_viscosity = limited_eddy_viscosity(fields["nut"], fields["k"], distance, molecular)
        copy_as_mass_flux(self.flow.latest / "phi", self.case / "0" / "phi")
        zero_at_wall = conditions(self.grid, fixed(0.0))
        # k is set to match, in case a build works the eddy viscosity out afresh.
        for name, values in (
            ("alphat", eddy_viscosity / TURBULENT_PRANDTL),
            ("nut", eddy_viscosity),
            ("k", (eddy_viscosity / C_MU) ** 0.5),
        ):
            write_field(self.case / "0" / name, values, zero_at_wall)

    def advance(self, steps: int) -> None:
        """Run `steps` more iterations, and update `excess`."""
        grid = self.grid
        if self.wall_condition == "uniform-temperature":
            self._decay = 1 / bulk_excess(grid, self._velocity, self.excess)
        write_temperature(self.case / "0" / "T", grid, self.wall, self.excess, self._decay)
        write_control(self.case, end=steps)
        run(self.case, "thermoFoam")
        written = self.case / str(steps)
        (written / "T").replace(self.case / "0" / "T")
        shutil.rmtree(written)
        self.excess = self.excess_of(read_field(self.case / "0" / "T", grid.shape))

    def excess_of(self, temperature: Array) -> Array:
        """The periodic part of the difference between the last `temperature` and the wall's."""
        return (temperature - self.wall) * np.exp(self._decay * along_flow(self.grid))
