"""Steady laminar flow from port to port, and in the cell and the strip of the same mesh.

Lengths are in pressing depths, and velocities in a nominal flow / (depth · width).
"""

import shutil
from pathlib import Path

import numpy as np
from foamlib import FoamFieldFile

from plate_cfd.mesh import PortedChannel
from platecal.cfd.errors import SolverError
from platecal.cfd.measure import diameter, viscosity
from platecal.cfd.mesh.grid import Grid
from platecal.cfd.openfoam.cell.flow import (
    TURBULENCE,
    Numerics,
    SteadyFlow,
    cold_start,
    write_numerics,
)
from platecal.cfd.openfoam.dictionaries import (
    Entries,
    fixed,
    read_field,
    times,
    write_control,
    write_dictionary,
    write_field,
)
from platecal.cfd.openfoam.mesh.store import ensure_mesh
from platecal.cfd.openfoam.runner import run
from platecal.cfd.statistics import spread

# One scheme and one relaxation for the plate and its cells, so that their errors cancel.
NUMERICS = Numerics(
    velocity_relaxation=0.9,
    turbulence_relaxation=0.9,
    pressure_relaxation=0.7,
    convection="linearUpwind grad(U)",
)
TOLERANCE = 3e-3
_STEPS, _MAX_STEPS = 30, 900


def periodic_friction(folder: Path, grid: Grid, re: float) -> float:
    """Darcy's f of a periodic cell or strip. Raises SolverError if it does not converge."""
    mesh = ensure_mesh(folder, grid)
    flow = SteadyFlow(folder / "flow", mesh, grid, re, "laminar", cold_start(grid, re))
    while flow.step < _MAX_STEPS:
        flow.advance(5 * _STEPS, NUMERICS)
        if spread(flow.friction[-2 * _STEPS :]) < TOLERANCE:
            return float(flow.friction[-1])
    raise SolverError(f"f had not converged at Re {re:g}")


class PortToPortFlow(SteadyFlow):
    """A simpleFoam case driven by fixed pressures on the rims of its two open ports.

    `re` and `f_darcy` are a first guess, which sets the viscosity and the pressure drop.
    """

    def __init__(self, case: Path, channel: PortedChannel, re: float, f_darcy: float) -> None:
        self.case, self.channel, self.grid = case, channel, channel.grid
        self.re, self.model, self.guessed_friction = re, "laminar", f_darcy
        if not (case / "ready").exists():
            self._write_case()
        self.step = times(case)[-1]

    def _write_case(self) -> None:
        case, grid = self.case, self.grid
        shutil.rmtree(case, ignore_errors=True)
        write_numerics(self.case, self.grid, self.model, NUMERICS)
        self.channel.write_mesh(case)
        transport = {"transportModel": "Newtonian", "nu": viscosity(grid, self.re)}
        write_dictionary(case / "constant" / "transportProperties", transport)
        write_dictionary(case / "constant" / "turbulenceProperties", TURBULENCE["laminar"])
        drop = self.guessed_friction * self.channel.port_distance / (2 * diameter(grid))
        rim = {"type": "pressureInletOutletVelocity", "value": [0.0, 0.0, 0.0]}
        velocities: dict[str, Entries] = {
            "inlet": rim,
            "outlet": rim,
            "defaultFaces": {"type": "noSlip"},
        }
        write_field(case / "0" / "U", [0.0, 0.0, 0.0], velocities)
        pressures = {"inlet": fixed(drop), "outlet": fixed(0.0)}
        start = drop * (1 - grid.centres[self.channel.is_fluid][..., 0] / grid.length)
        write_field(case / "0" / "p", start, pressures | {"defaultFaces": {"type": "zeroGradient"}})
        (case / "ready").touch()

    def solve(self) -> tuple[float, float]:
        """Re, and Darcy's f from port to port, once the flow rate has converged."""
        velocities: list[float] = []
        while len(velocities) < 3 or spread(np.array(velocities[-3:])) > TOLERANCE:
            if self.step >= _MAX_STEPS:
                raise SolverError(f"the flow rate had not converged after {self.step} steps")
            write_control(self.case, start=self.step, end=self.step + _STEPS)
            run(self.case, "simpleFoam")
            shutil.rmtree(self.latest)
            self.step += _STEPS
            outflow = FoamFieldFile(self.latest / "phi")["boundaryField", "outlet", "value"]
            velocities.append(float(np.asarray(outflow, dtype=float).sum()) / self.grid.width)
        return self.re * velocities[-1], self.guessed_friction / velocities[-1] ** 2

    def inlet_side_share(self) -> float:
        """The share of the flow that passes mid-length in the half nearer the inlet."""
        grid, is_fluid = self.grid, self.channel.is_fluid
        carried = np.zeros(grid.shape)
        velocity = read_field(self.latest / "U", (int(is_fluid.sum()), grid.shape[2]))
        carried[is_fluid] = velocity[..., 0] * grid.volumes[is_fluid]
        middle = np.abs(grid.centres[:, 0, 0, 0] - grid.length / 2) < grid.surface.length / 2
        return float(carried[middle, : grid.shape[1] // 2].sum() / carried[middle].sum())
