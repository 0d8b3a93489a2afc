"""The temperature in a steady flow, by a Krylov method in double precision.

Marching in time would take Re·Pr steps or more, and single precision would lose each step's change.
Diffusion is as in the kernels. Convection is of fourth order in all three directions, with a
little upwinding.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gcrotmk

from platecal.cfd.errors import SolverError
from platecal.cfd.native.kernels.incomplete_lu import factorise, substitute
from platecal.cfd.native.kernels.layout import Field, Metrics
from platecal.cfd.native.metrics import to_cells, without_halo
from platecal.core.numerics import fixed_point
from platecal.plates.surface import Array

# Of third-order upwinding. With less, the iteration stalls at a high Péclet number.
_UPWIND_SHARE = 0.2
_TOLERANCE = 1e-5
_MAX_RESTARTS = 400
# Of the temperature at a uniform wall temperature, in bulk temperatures.
_MODE_TOLERANCE, _MAX_MODE_ITERATIONS = 1e-3, 60


class SteadyHeat:
    """The energy equation on the face `fluxes` of a steady flow, with the walls at zero."""

    def __init__(self, grid: Metrics, fluxes: Field) -> None:
        self.grid, self.shape = grid, (grid.cells_along, grid.cells_across, grid.layers)
        self._identity = sparse.identity(np.prod(self.shape), format="csr")
        self._thickness = grid.thickness[1:].astype(float)
        self.volumes = self._columns(grid.gap) * self._thickness
        self._orthogonal = self._orthogonal_diffusion()
        self._diffusion = self._orthogonal + self._cross_diffusion()
        self.fluxes = [to_cells(grid, flux) for flux in fluxes]
        self._upwind, self._central, self._damping = self.convection(self.fluxes)

    def convection(self, fluxes: list[Array]) -> list[sparse.csr_matrix]:
        """The outflow of each cell: first-order upwind, central, and the damping of the latter."""
        parts = [self._convection(flux, axis) for axis, flux in enumerate(fluxes)]
        return [sum(part) for part in zip(*parts, strict=True)]

    def operators(self, diffusivity: float) -> tuple[sparse.csr_matrix, sparse.csr_matrix]:
        """The heat that leaves each cell: as it is solved for, and a first-order approximation."""
        return (
            (self._central + self._damping + diffusivity * self._diffusion).tocsr(),
            (self._upwind + diffusivity * self._orthogonal).tocsr(),
        )

    def solve(self, diffusivity: float, source: Array, guess: Array) -> Array:
        """The temperature for a `source` per unit volume. Raises SolverError if none is found."""
        solve = krylov_solver(*self.operators(diffusivity))
        return solve((source * self.volumes).ravel(), guess.ravel()).reshape(self.shape)

    def decaying_mode(
        self, diffusivity: float, streamwise: Array, x_gradient: Array, guess: Array
    ) -> tuple[Array, float]:
        """θ and the heat released, where the temperature over a uniform wall is θ exp(-λx).

        θ is periodic with a bulk value of 1, and λ is the least eigenvalue of

            u·∇θ - α∇²θ + 2αλ ∂θ/∂x = λ u_x θ + αλ²θ,

        found by inverse iteration. `x_gradient` is ∂/∂x of the two indices in plan.
        """
        volumes, columns = self.volumes.ravel(), self.shape[0] * self.shape[1]
        flow = streamwise.ravel() * volumes / (streamwise.ravel() @ volumes)
        along_x = self._x_derivative(x_gradient)
        solve = krylov_solver(*self.operators(diffusivity))

        def released(mode: Array) -> float:
            return diffusivity * self.wall_gradient(mode.reshape(self.shape))

        def step(mode: Array) -> Array:
            # The heat balance, λ + αλ² ∫θ = the heat released, gives λ.
            heat, held = released(mode), diffusivity * (volumes @ mode) / columns
            decay = 2 * heat / (1 + np.sqrt(1 + 4 * abs(held * heat)))
            conduction = diffusivity * (decay * volumes * mode - 2 * (along_x @ mode))
            solved = solve(decay * (columns * flow * mode + conduction), mode)
            return solved / (flow @ solved)

        start = guess.ravel() / (flow @ guess.ravel())
        mode, change = fixed_point(step, start, _MODE_TOLERANCE, _MAX_MODE_ITERATIONS)
        # Every higher mode changes its sign.
        if not (change <= _MODE_TOLERANCE and flow @ np.minimum(mode, 0) > -0.01):
            raise SolverError("the decay of the temperature did not converge")
        return step(mode).reshape(self.shape), released(mode)

    def false_diffusion(self, diffusivity: float, temperature: Array) -> float:
        """The share of the temperature's variance that upwinding destroys, and not conduction."""
        values = temperature.ravel()
        false = abs(values @ (self._damping @ values))
        return float(false / (false + diffusivity * values @ (self._diffusion @ values)))

    def wall_gradient(self, temperature: Array) -> float:
        """The normal gradient of `temperature` over both walls, on the projected area."""
        return float((self._wall_conductance() * temperature).sum(axis=2).mean())

    def _columns(self, values: Field) -> Array:
        return without_halo(self.grid, values).astype(float)[..., None]

    def _diagonal(self, values: Array | Field) -> sparse.csr_matrix:
        return sparse.diags(np.broadcast_to(values, self.shape).ravel(), format="csr")

    def _shift(self, axis: int, cells: int) -> sparse.csr_matrix:
        """Takes the value `cells` further along `axis`. Beyond a wall, that is its mirror image."""
        count = self.shape[axis]
        target, sign = np.arange(count) + cells, np.ones(count)
        if axis == 2:
            sign[(target < 0) | (target >= count)] = -1
            target = np.where(target < 0, -1 - target, np.minimum(target, 2 * count - 1 - target))
        factors = [sparse.identity(size) for size in self.shape]
        factors[axis] = sparse.csr_matrix(
            (sign, (np.arange(count), target % count)), (count, count)
        )
        return sparse.kron(sparse.kron(factors[0], factors[1]), factors[2], format="csr")

    def _difference(self, axis: int) -> sparse.csr_matrix:
        """Across the face towards the next cell, and zero at the upper wall."""
        difference = self._shift(axis, 1) - self._identity
        is_open = np.arange(self.shape[2]) < self.shape[2] - 1
        return self._diagonal(is_open.astype(float)) @ difference if axis == 2 else difference

    def _vertical(self, s: Array | Field) -> Array:
        constant, linear, square = self._columns(self.grid.vertical)
        return constant + s * (linear + s * square)

    def _wall_conductance(self) -> Array:
        conductance = np.zeros(self.shape)
        conductance[..., [0, -1]] = 2 * self._vertical(np.array([0, 1])) / self._thickness[[0, -1]]
        return conductance

    def _orthogonal_diffusion(self) -> sparse.csr_matrix:
        grid, gaps = self.grid, self._columns(self.grid.face_gap)
        conductances = [grid.tensor[n, n] * gaps[n] * self._thickness for n in (0, 1)]
        conductances.append(self._vertical(grid.tops[1:]) / np.diff(grid.centres)[1:])
        total = self._diagonal(self._wall_conductance())
        for axis, conductance in enumerate(conductances):
            difference = self._difference(axis)
            total += difference.T @ self._diagonal(conductance) @ difference
        return total

    def _cross_diffusion(self) -> sparse.csr_matrix:
        grid = self.grid
        shares, gradients = self._columns(grid.face_share), []
        for axis, share in enumerate(shares):
            ahead, behind = self._difference(axis), self._identity - self._shift(axis, -1)
            gradients.append(self._diagonal(share) @ ahead + self._diagonal(1 - share) @ behind)
        (along, across), upward = gradients, (self._shift(2, 1) - self._shift(2, -1)) / 2
        at_wall, opening = self._columns(grid.raised_slope)
        slopes = [self._diagonal(part) for part in at_wall + grid.centres[1:-1] * opening]
        skew = self._diagonal(grid.tensor[0, 1] * self.volumes)
        return (
            along.T @ (skew @ across - slopes[0] @ upward)
            + across.T @ (skew @ along - slopes[1] @ upward)
            + upward @ (slopes[0] @ along + slopes[1] @ across)
        )

    def _x_derivative(self, x_gradient: Array) -> sparse.csr_matrix:
        """∂/∂x at constant height times the volume, in a form whose sum over the cells is zero."""
        grid, total = self.grid, 0 * self._identity
        gaps, slopes = self._columns(grid.face_gap), self._columns(grid.slope)
        rise = np.tensordot(x_gradient, slopes[0] + grid.tops[1:] * slopes[1], axes=1)
        areas = [*(x_gradient[n] * gaps[n] * self._thickness for n in (0, 1)), -rise]
        for axis, area in enumerate(areas):
            at_face = (self._identity + self._shift(axis, 1)) / 2
            total -= self._difference(axis).T @ self._diagonal(area) @ at_face
        return total

    def _convection(self, flux: Array, axis: int) -> list[sparse.csr_matrix]:
        forward, backward = self._diagonal(np.maximum(flux, 0)), self._diagonal(np.minimum(flux, 0))
        behind, own, ahead, beyond = (self._shift(axis, cells) for cells in (-1, 0, 1, 2))
        through_faces = (
            forward + backward @ ahead,
            (forward + backward) @ (7 * (own + ahead) - behind - beyond) / 12,
            (forward - backward) @ (beyond - 3 * (ahead - own) - behind) * (_UPWIND_SHARE / 12),
        )
        return [-self._difference(axis).T @ carried for carried in through_faces]


def krylov_solver(
    matrix: sparse.csr_matrix, approximation: sparse.csr_matrix, tolerance: float = _TOLERANCE
) -> Callable[[Array, Array], Array]:
    """A function of a right-hand side and a guess, which raises SolverError if it fails."""
    preconditioner = _incomplete_lu(approximation)

    def solve(known: Array, guess: Array) -> Array:
        solution, failed = gcrotmk(
            matrix, known, guess, rtol=tolerance, maxiter=_MAX_RESTARTS, M=preconditioner
        )
        if failed:
            raise SolverError("the steady temperature did not converge")
        return solution

    return solve


def _incomplete_lu(matrix: sparse.csr_matrix) -> LinearOperator:
    matrix.sort_indices()
    arrays = (matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data)
    pivots = np.empty(matrix.shape[0])
    factorise(*arrays, pivots)

    def precondition(residual: Array) -> Array:
        change = np.array(residual, dtype=float).ravel()
        substitute(*arrays, pivots, change)
        return change

    return LinearOperator(matrix.shape, precondition)
