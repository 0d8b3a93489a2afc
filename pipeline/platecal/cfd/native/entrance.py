"""The thermal entrance of a steady periodic flow, between walls at one uniform temperature.

The fluid enters with a developed velocity and a uniform temperature. The periodic energy equation
is cut open at a plane across the flow, and marched from one period to the next. Each period is
solved together with the following one, which stands for all that lies downstream.
"""

import math
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse

from platecal.cfd import measure
from platecal.cfd.cell import CellSolution
from platecal.cfd.errors import SolverError
from platecal.cfd.mesh.grid import Grid
from platecal.cfd.native.solver import NativePointSolver
from platecal.cfd.native.steady_heat import SteadyHeat, krylov_solver
from platecal.cfd.records import CellPoint, CellResult
from platecal.core.errors import InputError
from platecal.plates.surface import Array

MAX_PERIODS = 2000
# Of the heat that enters a period, of which the walls may take only a thousandth.
_TOLERANCE = 1e-6


class ThermalEntrance(NamedTuple):
    """Nu from the inlet to the end of each period, which lies at `x`, in m.

    `nusselt` is [period, Prandtl number], on the logarithmic mean temperature difference.
    `heat_imbalance` compares, for each Prandtl number, the heat conducted into the walls with the
    fluid's loss. It includes the conduction along the flow, which matters at a low Re·Pr.
    `developed` is the periodic solution, at the point's own wall condition.
    """

    x: Array
    nusselt: Array
    heat_imbalance: Array
    developed: CellResult


def thermal_entrance(point: CellPoint, length: float) -> ThermalEntrance:
    """Solve the flow of `point`, and march its finest mesh's temperature over `length`, in m.

    Raises InputError unless the point is native and laminar, and SolverError unless it is steady.
    """
    if (point.solver, point.model) != ("native", "laminar"):
        raise InputError("a thermal entrance needs `solver: native` and `model: laminar`")
    grid = point.layered_grid(point.mesh)
    (step, _), (other_step, _) = grid.edges
    if grid.sides == "rhombus" and not math.isclose(step, other_step):
        raise InputError("a thermal entrance needs a cell that repeats along the flow")
    period = step * point.plate.gap
    if not 0 < length <= MAX_PERIODS * period:
        raise InputError(f"`length` must be above zero and at most {MAX_PERIODS * period:.3g} m")
    with tempfile.TemporaryDirectory() as scratch:
        solver = NativePointSolver(point, Path(scratch))
        result, solution = solver.solve()
    if solution is None or solver.steady_heat is None or result.status != "converged":
        raise SolverError("; ".join([*result.notes, "a thermal entrance needs a steady flow"]))
    periods = np.arange(1, math.ceil(length / period - 1e-9) + 1)
    nusselt, imbalances = [], []
    for pr in point.prandtl:
        diffusivity = measure.viscosity(grid, point.re) / pr
        transfer_units, imbalance = _march(solver.steady_heat, solution, diffusivity, len(periods))
        rates = transfer_units / (periods * step)
        nusselt.append([measure.nusselt(grid, point.re, pr, 1.0, rate) for rate in rates])
        imbalances.append(imbalance)
    return ThermalEntrance(
        np.multiply(periods, period, dtype=float),
        np.transpose(nusselt),
        np.array(imbalances),
        result,
    )


def _march(
    heat: SteadyHeat, solution: CellSolution, diffusivity: float, periods: int
) -> tuple[Array, float]:
    """ln(T_inlet / T_bulk) at the end of each period, and the heat imbalance of them all."""
    grid = solution.grid
    channel = _OpenChannel(heat, grid, diffusivity)
    flow = (solution.fields["U"][..., 0] * grid.volumes).ravel()
    first, last = (flow * (channel.stations == station) for station in (0, grid.shape[0] - 1))
    before, following = None, np.ones(grid.cells)
    logarithms, conducted = [0.0], 0.0
    for _ in range(periods):
        own, following = channel.solve(before, following)
        wall_heat = diffusivity * heat.wall_gradient(own.reshape(grid.shape))
        conducted += wall_heat * grid.edges[0][0] * math.exp(-logarithms[-1])
        bulks = (last @ own / last.sum(), first @ following / first.sum())
        if not min(bulks) > 0:
            raise SolverError("the fluid reaches the walls' temperature within one period")
        bulk = math.sqrt(math.prod(bulks))
        logarithms.append(logarithms[-1] - math.log(bulk))
        # Each period starts from a bulk temperature of 1.
        before, following = own / bulk, following / bulk
    return np.array(logarithms[1:]), abs(conducted / -math.expm1(-logarithms[-1]) - 1)


class _OpenChannel:
    """The energy equation of two periods in a row.

    `stations` says how many cells each cell lies along the flow within its period.
    """

    def __init__(self, heat: SteadyHeat, grid: Grid, diffusivity: float) -> None:
        self._count, is_rhombus = grid.shape[0], grid.sides == "rhombus"
        along, across, _ = np.indices(grid.shape).reshape(3, -1)
        # Both directions of a rhombus lead equally far along the flow.
        self.stations = stations = (along + across * is_rhombus) % self._count
        # The preconditioner works best on cells in the order of the flow.
        self._order = np.argsort(np.r_[stations, stations + self._count], kind="stable")
        ones = np.ones(grid.cells)
        carried = heat.operators(0.0)[0]
        # In single precision the fluxes have a trace of divergence, which would act as a source.
        leak = sparse.diags(carried @ ones)
        exact, approximate = (operator - leak for operator in heat.operators(diffusivity))
        # Central convection would send wiggles upstream from the outlet.
        at_outlet = sparse.diags(1.0 * (stations >= self._count - 2))
        closing = exact + at_outlet @ (approximate - exact)
        self._upstream = self._cut(exact)[0]
        simpler = self._two_periods(approximate, approximate)
        self._solver = krylov_solver(self._two_periods(exact, closing), simpler, _TOLERANCE)

        # The inlet lets in the flow at a temperature of 1 and conducts nothing (Danckwerts).
        at_plane = (stations == self._count - 1).reshape(grid.shape)
        through = [at_plane, at_plane * is_rhombus, 0]
        upwind, central, damping = heat.convection(
            [flux * share for flux, share in zip(heat.fluxes, through, strict=True)]
        )
        inlet = exact + sparse.diags(1.0 * (stations == 0)) @ (upwind - central - damping)
        conducted = sparse.diags(self._cut(exact - carried)[0] @ ones)
        matrix = self._two_periods(inlet + conducted, closing)
        self._inlet_solver = krylov_solver(matrix, simpler, _TOLERANCE)
        self._inflow = self._cut(inlet)[0] @ ones - conducted @ ones

    def solve(self, before: Array | None, guess: Array) -> list[Array]:
        """Both periods' temperatures, after the period `before`, or else after the inlet."""
        solver = self._inlet_solver if before is None else self._solver
        inflow = self._inflow if before is None else self._upstream @ before
        known, start = np.r_[-inflow, 0 * inflow][self._order], np.tile(guess, 2)[self._order]
        solved = np.empty_like(start)
        solved[self._order] = solver(known, start)
        return np.split(solved, 2)

    def _cut(self, matrix: sparse.csr_matrix) -> list[sparse.csr_matrix]:
        """The entries that reach into the period upstream, into a cell's own, and downstream."""
        entries = matrix.tocoo()
        rows, columns = entries.row, entries.col
        # No stencil reaches half a period, so a longer step has gone round the periodic boundary.
        shift = np.rint((self.stations[rows] - self.stations[columns]) / self._count)
        return [
            sparse.csr_matrix((entries.data[part], (rows[part], columns[part])), matrix.shape)
            for part in (shift == -1, shift == 0, shift == 1)
        ]

    def _two_periods(
        self, first: sparse.csr_matrix, second: sparse.csr_matrix
    ) -> sparse.csr_matrix:
        """From the periodic matrices of the two, with no gradient at the outlet."""
        (_, own, ahead), (behind, following, beyond) = self._cut(first), self._cut(second)
        outlet = sparse.diags(beyond @ np.ones(own.shape[0]))
        matrix = sparse.bmat([[own, ahead], [behind, following + outlet]], format="csr")
        return matrix[self._order][:, self._order]
