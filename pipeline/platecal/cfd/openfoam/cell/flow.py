"""The steady flow in a periodic region, by simpleFoam. The mean gap and velocity are both 1."""

import re as regex
import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from platecal.cfd.cell import Fields
from platecal.cfd.errors import SolverError
from platecal.cfd.measure import diameter, viscosity
from platecal.cfd.mesh.grid import Grid
from platecal.cfd.openfoam.cell.parallel import run_solver
from platecal.cfd.openfoam.dictionaries import (
    CACHED_GRADIENT,
    Entries,
    fixed,
    new_case,
    read_field,
    write_control,
    write_dictionary,
    write_field,
)
from platecal.cfd.openfoam.mesh.patches import conditions
from platecal.cfd.records import RANS_MODELS, FlowModel
from platecal.plates.surface import Array

# The solver divides by k and ε, so their wall value is tiny rather than zero.
_AT_WALL = 1e-15
_RANS_CLASSES = {
    "k-epsilon": "LaunderSharmaKE",
    "k-omega-sst": "kOmegaSST",
    "realizable-k-epsilon": "realizableKE",
}
TURBULENCE: dict[str, Entries] = {
    "laminar": {"simulationType": "laminar"},
    **{
        model: {"simulationType": "RAS", "RAS": {"RASModel": name, "turbulence": True}}
        for model, name in _RANS_CLASSES.items()
    },
    "les": {
        "simulationType": "LES",
        "LES": {
            "LESModel": "WALE",
            "turbulence": True,
            "delta": "cubeRootVol",
            "cubeRootVolCoeffs": {"deltaCoeff": 1},
        },
    },
}
WALL_CONDITIONS: dict[str, Entries] = {
    "U": {"type": "noSlip"},
    "p": {"type": "zeroGradient"},
    "k": fixed(_AT_WALL),
    "epsilon": fixed(_AT_WALL),
    "nut": fixed(0.0),
}
# Launder and Sharma's ε is zero on a wall. The other models' ε or ω is set in the wall cells, to
# its limit in the viscous sublayer.
_LOW_RE_NUT = {"type": "nutLowReWallFunction", "value": 0.0}
_OWN_WALL_CONDITIONS: dict[str, dict[str, Entries]] = {
    "k-omega-sst": {"nut": _LOW_RE_NUT, "omega": {"type": "omegaWallFunction", "value": 1.0}},
    "realizable-k-epsilon": {
        "nut": _LOW_RE_NUT,
        "epsilon": {"type": "epsilonWallFunction", "lowReCorrection": True, "value": 1.0},
    },
}
FIELD_NAMES = {
    "laminar": ("U", "p"),
    "k-epsilon": ("U", "p", "k", "epsilon", "nut"),
    "k-omega-sst": ("U", "p", "k", "omega", "nut"),
    "realizable-k-epsilon": ("U", "p", "k", "epsilon", "nut"),
    "les": ("U", "p", "nut"),
}


@dataclass(frozen=True, kw_only=True)
class Numerics:
    """Under-relaxation factors and the convection scheme of a steady solve.

    Relaxation also moves the answer a little, through the Rhie-Chow interpolation.
    """

    velocity_relaxation: float
    turbulence_relaxation: float
    pressure_relaxation: float = 1.0
    correctors: int = 0
    convection: str = "linear"

    def convection_on(self, grid: Grid, model: FlowModel) -> str:
        """The convection scheme for momentum on this grid.

        Upwinding stabilises k-ε, but extrapolates badly in the twisted cells of a chevron.
        """
        if self.convection != "linear" or model not in RANS_MODELS:
            return self.convection
        if grid.sides in ("rhombus", "empty"):
            return "LUST grad(U)"
        return "linear" if grid.surface.symmetry == "half-shift" else "linearUpwind grad(U)"


def cold_start(grid: Grid, re: float) -> Fields:
    """Initial fields: plug flow damped at the walls, with enough turbulence not to decay."""
    z = grid.centres[..., 2]
    walls = grid.nodes[:-1, :-1, [0, -1], 2]
    share = np.cumsum(grid.volumes, axis=2) - grid.volumes / 2
    share /= grid.volumes.sum(axis=2, keepdims=True)
    distance = np.minimum(share, 1 - share) * np.diff(walls)
    damping = 1 - np.exp(-distance * 0.08 / viscosity(grid, re) / 12)
    k = 0.02 * damping**2
    epsilon = 0.09 * k**1.5 / (0.55 * 0.41 * np.minimum(distance, 0.2))
    velocity = np.zeros((*z.shape, 3))
    velocity[..., 0] = damping / np.average(damping, weights=grid.volumes)
    omega = np.hypot(epsilon / (0.09 * k), 6 * viscosity(grid, re) / (0.075 * distance**2))
    return {"U": velocity, "p": 0 * z, "k": k, "epsilon": epsilon, "omega": omega, "nut": 0 * z}


def write_physics(case: Path, grid: Grid, re: float, model: FlowModel, start: Fields) -> None:
    """Write the viscosity, the turbulence model, the body force and the initial fields."""
    transport = {"transportModel": "Newtonian", "nu": viscosity(grid, re)}
    write_dictionary(case / "constant" / "transportProperties", transport)
    write_dictionary(case / "constant" / "turbulenceProperties", TURBULENCE[model])
    drive = {
        "type": "meanVelocityForce",
        "selectionMode": "all",
        "fields": ["U"],
        "Ubar": [grid.mean_velocity, 0.0, 0.0],
    }
    write_dictionary(case / "constant" / "fvOptions", {"drive": drive})
    on_walls = WALL_CONDITIONS | _OWN_WALL_CONDITIONS.get(model, {})
    for name in FIELD_NAMES[model]:
        write_field(case / "0" / name, start[name], conditions(grid, on_walls[name]))


def schemes(time: str, divergence: Entries) -> Entries:
    """An fvSchemes with the given time and convection schemes, and central ones elsewhere."""
    return {
        "ddtSchemes": {"default": time},
        "gradSchemes": {"default": "Gauss linear"},
        "divSchemes": {"default": "Gauss linear"} | divergence,
        "laplacianSchemes": {"default": "Gauss linear corrected"},
        "interpolationSchemes": {"default": "linear"},
        "snGradSchemes": {"default": "corrected"},
        "wallDist": {"method": "meshWave"},
    }


def steady_convection(velocity: str) -> Entries:
    """The convection schemes of a steady solve, with `velocity` as that of momentum."""
    turbulence = "upwind" if velocity == "upwind" else "limitedLinear 1"
    return {
        "div(phi,U)": f"bounded Gauss {velocity}",
        **{f"div(phi,{name})": f"bounded Gauss {turbulence}" for name in ("k", "epsilon", "omega")},
    }


def pressure_solver(relative: float) -> Entries:
    """Multigrid settings that reduce the residual to the share `relative`."""
    return {
        "solver": "GAMG",
        "smoother": "DICGaussSeidel",
        "tolerance": 1e-10,
        "relTol": relative,
        "maxIter": 50,
    }


def transport_solver(relative: float) -> Entries:
    """BiCGStab settings that reduce the residual to the share `relative`."""
    return {
        "solver": "PBiCGStab",
        "preconditioner": "DILU",
        "tolerance": 1e-12,
        "relTol": relative,
        "maxIter": 50,
    }


def write_numerics(case: Path, grid: Grid, model: FlowModel, numerics: Numerics) -> None:
    """Write the fvSchemes and fvSolution of a steady flow."""
    convection = steady_convection(numerics.convection_on(grid, model))
    write_dictionary(case / "system" / "fvSchemes", schemes("steadyState", convection))
    turbulence = dict.fromkeys(("k", "epsilon", "omega"), numerics.turbulence_relaxation)
    solution = {
        "solvers": {
            "p": pressure_solver(0.1),
            '"(U|k|epsilon|omega)"': transport_solver(0.1),
        },
        "SIMPLE": {
            "consistent": True,
            "nNonOrthogonalCorrectors": numerics.correctors,
            "pRefCell": 0,
            "pRefValue": 0,
        },
        "relaxationFactors": {
            "fields": {"p": numerics.pressure_relaxation},
            "equations": {"U": numerics.velocity_relaxation} | turbulence,
        },
    }
    write_dictionary(case / "system" / "fvSolution", solution | CACHED_GRADIENT)


def friction_history(log: str, grid: Grid) -> Array:
    """Darcy's f after each step, from the pressure gradient that drives the flow."""
    steps = log.split("\nTime = ")[1:]
    gradients = [regex.findall(r"pressure gradient = (\S+)", step)[-1] for step in steps]
    return 2 * diameter(grid) * np.array(gradients, dtype=float)


class SteadyFlow:
    """A simpleFoam case that is advanced some iterations at a time."""

    def __init__(
        self,
        case: Path,
        mesh: Path,
        grid: Grid,
        re: float,
        model: FlowModel,
        start: Fields,
        ranks: int = 1,
    ) -> None:
        self.ranks = ranks
        self.case, self.grid, self.re, self.model = case, grid, re, model
        self.step = 0
        self.friction: Array = np.empty(0)
        self._numerics: Numerics | None = None
        new_case(case, mesh)
        write_physics(case, grid, re, model, start)

    @property
    def latest(self) -> Path:
        """The folder of the last iteration written."""
        return self.case / str(self.step)

    def advance(self, steps: int, numerics: Numerics) -> None:
        """Run `steps` more iterations. Raises SolverError if they diverge."""
        if numerics != self._numerics:
            write_numerics(self.case, self.grid, self.model, numerics)
            self._numerics = numerics
        write_control(self.case, start=self.step, end=self.step + steps)
        log = run_solver(self.case, "simpleFoam", self.grid, self.ranks)
        shutil.rmtree(self.latest)
        self.step += steps
        self.friction = np.append(self.friction, friction_history(log, self.grid))
        if not abs(self.friction[-1]) < 1e5 * (1 + 1 / self.re):
            raise SolverError("simpleFoam diverged")

    def fields(self) -> Fields:
        """The fields of the last iteration, by their OpenFOAM names."""
        names = FIELD_NAMES[self.model]
        return {name: read_field(self.latest / name, self.grid.shape) for name in names}
