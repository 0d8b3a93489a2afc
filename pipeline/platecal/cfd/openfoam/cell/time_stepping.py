"""The numerics of an unsteady run: pimpleFoam's settings, and the choice of the time step."""

import re as regex
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from platecal.cfd.errors import SolverError
from platecal.cfd.mesh.resolution import LEVELS, flat_friction_velocity, viscous_length
from platecal.cfd.openfoam.cell.flow import pressure_solver, schemes, transport_solver
from platecal.cfd.openfoam.dictionaries import CACHED_GRADIENT, Entries, write_dictionary
from platecal.cfd.records import TURBULENT_PRANDTL
from platecal.plates.surface import Surface

# In mean gaps travelled.
LONGEST_STEP = 0.2
# A Courant number this many times its limit means that the run was close to diverging.
_COURANT_SPIKE = 4.0
# In the narrow gap round a contact point, an exact viscous solve responds to a pressure change far
# more than pimpleFoam expects, and the run diverges. A few sweeps suffice everywhere else.
_BOUNDED_SWEEPS = {
    "solver": "smoothSolver",
    "smoother": "symGaussSeidel",
    "tolerance": 1e-12,
    "relTol": 1e-3,
    "maxIter": 3,
}


@dataclass(frozen=True, kw_only=True)
class TimeStepping:
    """How pimpleFoam advances. docs/validation.md measures the error that the defaults leave."""

    # The 0 drops the old time's flux from the Rhie-Chow interpolation. That term dissipates
    # kinetic energy however short the step (Komen et al. 2020).
    scheme: str = "backward 0"
    # With one outer iteration the convecting flux lags by a step, which is a first-order error.
    outer_iterations: int = 2
    pressure_correctors: int = 1
    # The largest Courant number, in a few cells beside a contact point, limits stability. The
    # volume mean sets the numerical dissipation.
    largest_courant: float = 3.0
    mean_courant: float = 0.6
    # The longest step of an LES on the coarse mesh, in wall units. It binds on flat walls.
    viscous_step: float = 0.6

    def write(self, case: Path) -> None:
        """Write the case's fvSchemes and fvSolution."""
        convection = {
            # Any upwinding damps the eddies that are there to be resolved.
            "div(phi,U)": "Gauss linear",
            "div(phi,T)": "Gauss LUST grad(T)",
            "div(phi,k)": "Gauss limitedLinear 1",
            "div(phi,epsilon)": "Gauss limitedLinear 1",
            "div(phi,omega)": "Gauss limitedLinear 1",
        }
        write_dictionary(case / "system" / "fvSchemes", schemes(self.scheme, convection))
        solution = {
            "solvers": {
                "p": pressure_solver(0.1),
                "pFinal": pressure_solver(0.02),
                '"U(|Final)"': _BOUNDED_SWEEPS,
                '"(k|epsilon|omega)(|Final)"': transport_solver(1e-3),
                '"T.*"': transport_solver(1e-3),
            },
            "PIMPLE": {
                # Plain PISO overcorrects in thin viscous cells, and oscillates from step to step.
                "consistent": True,
                "nOuterCorrectors": self.outer_iterations,
                "nCorrectors": self.pressure_correctors,
                "nNonOrthogonalCorrectors": 0,
                "pRefCell": 0,
                "pRefValue": 0,
            },
            "relaxationFactors": {"fields": {'"p(|Final)"': 0.8}},
        }
        write_dictionary(case / "system" / "fvSolution", solution | CACHED_GRADIENT)

    def longest_les_step(self, surface: Surface, re: float, level: str) -> float:
        """`viscous_step` in mean gaps travelled, shortened with the cells of the mesh `level`."""
        viscous_time = viscous_length(surface, re) / flat_friction_velocity(re)
        return self.viscous_step * viscous_time / LEVELS[level]

    def next_step(self, log: str, step: float) -> float:
        """The longest step within both Courant limits, from the `log` of a run with `step`.

        Raises SolverError if the log shows a numerical instability, which must not pass for an
        unsteady flow.
        """
        found = regex.findall(r"Courant Number mean: (\S+) max: (\S+)", log)
        mean, largest = np.array(found[len(found) // 4 :], dtype=float).T
        residuals = np.array(regex.findall(r"for p, Initial residual = ([^,]+)", log), dtype=float)
        if largest.max() > _COURANT_SPIKE * self.largest_courant or np.median(residuals) > 0.5:
            raise SolverError("the time stepping is numerically unstable")
        limits = (self.largest_courant / np.quantile(largest, 0.8), self.mean_courant / mean.mean())
        return min(step * float(min(limits)), LONGEST_STEP)


def scalar_transport(name: str, pr: float) -> Entries:
    """The function object that carries the temperature field `name` at Prandtl number `pr`."""
    return {
        "type": "scalarTransport",
        "libs": ['"libsolverFunctionObjects.so"'],
        "field": name,
        "schemesField": "T",
        "alphaD": 1 / pr,
        "alphaDt": 1 / TURBULENT_PRANDTL,
        "writeControl": "writeTime",
    }
