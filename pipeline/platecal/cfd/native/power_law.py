"""The steady laminar flow of a power-law fluid, whose viscosity is K γ^(n-1) at the shear rate γ.

The kernels take the viscosity as its largest value plus a negative eddy viscosity. Two terms that
they lack are added as a source: that of the transposed velocity gradient, and, as a deferred
correction, the lower viscosity on the walls.
"""

from collections.abc import Sequence

import numpy as np

from platecal.cfd.measure import diameter, reference_viscosity
from platecal.cfd.mesh.layered import LayeredGrid
from platecal.cfd.native.kernels.layout import HALO, ONE, Field, fill_boundaries
from platecal.cfd.native.metrics import new_fields, new_layers, single
from platecal.cfd.native.stepping import TimeStepper

# Under this share of the RMS shear rate the viscosity levels off, since it limits the time step.
LEAST_SHEAR_RATE = 0.1
_VISCOSITY_STEPS = 16


class PowerLawStepper(TimeStepper):
    """A laminar flow whose `reference_viscosity` is `viscosity`. Only its steady state is exact."""

    def __init__(
        self,
        grid: LayeredGrid,
        viscosity: float,
        prandtl: Sequence[float],
        flow_index: float,
        *,
        uniform_temperature: bool = False,
    ) -> None:
        super().__init__(
            grid, viscosity, prandtl, subgrid=False, uniform_temperature=uniform_temperature
        )
        metrics = self.metrics
        self.flow_index = flow_index
        self.consistency = viscosity / reference_viscosity(1, flow_index, 1, diameter(grid))
        self.heat = [heat._replace(eddy_share=np.float32(0)) for heat in self.heat]
        self.momentum = self.momentum._replace(source=new_fields(metrics, 3))
        self._transposed_term = new_fields(metrics, 3)
        self._viscosity = new_fields(metrics)
        self._wall_relief = new_layers(metrics, 2)
        self._walls = [1, metrics.layers]
        self._volumes = metrics.thickness[1:, None] * metrics.gap * metrics.interior
        self._heat_diffusivity = viscosity / min(prandtl)

    def advance(self) -> None:
        flow, walls = self.flow, self._walls
        if self.clock.steps % _VISCOSITY_STEPS == 0:
            self._update_viscosity()
        # The kernels subtract the source.
        source = self.momentum.source
        np.subtract(flow.pressure_gradient, self._transposed_term, out=source)
        source[:, walls] -= self._wall_relief * flow.velocity[:, walls]
        super().advance()

    def _update_viscosity(self) -> None:
        metrics, (along, across, upward) = self.metrics, self.flow.velocity
        cartesian = [*(first * along + second * across for first, second in self._basis.T), upward]
        # As [component, direction, layer, column].
        gradient = np.array([self._gradient(part) for part in cartesian])
        strain = gradient + gradient.swapaxes(0, 1)
        squared_rate = np.einsum("ij...,ij...->...", strain, strain) / 2
        least = LEAST_SHEAR_RATE**2 * float(np.average(squared_rate, weights=self._volumes))

        def viscosity(squared: Field) -> Field:
            power = (self.flow_index - 1) / 2
            return single(self.consistency * np.maximum(squared, least) ** power)

        self._viscosity[1:-1] = viscosity(squared_rate)
        fill_boundaries(metrics, self._viscosity, ONE)
        # (2 / thickness)² (1 + slope²) / gap²: the inverse square of the distance to the wall.
        on_walls = np.array([metrics.vertical[0], metrics.vertical.sum(axis=0)])
        nearness = on_walls * metrics.inverse_gap * (2 / metrics.thickness[self._walls, None]) ** 2
        wall_viscosity = viscosity(nearness * sum(part[self._walls] ** 2 for part in cartesian))
        largest = max(
            float((values * metrics.interior).max()) for values in (self._viscosity, wall_viscosity)
        )
        self._wall_relief[:] = (largest - wall_viscosity) * nearness / 2
        self.eddy_viscosity[:] = self._viscosity - largest
        fill_boundaries(metrics, self.eddy_viscosity, -ONE)
        self.momentum = self.momentum._replace(molecular_diffusivity=np.float32(largest))

        # ∇·(ν ∇uᵀ) = ∇u·∇ν where the flow has no divergence.
        force = np.einsum("j...,ji...->i...", self._gradient(self._viscosity), gradient)
        self._transposed_term[:2, 1:-1] = np.tensordot(self._reciprocal, force[:2], axes=1)
        self._transposed_term[2, 1:-1] = force[2]

        self._limit_step(max(largest, self._heat_diffusivity))

    def _gradient(self, field: Field) -> Field:
        """Along x, y and z, in every layer inside the walls."""
        metrics, inside = self.metrics, field[1:-1]
        spacing = (metrics.centres[2:] - metrics.centres[:-2])[:, None]
        upward = (field[2:] - field[:-2]) * (metrics.inverse_gap / spacing)
        along, across = (
            (np.roll(inside, -step, axis=1) - np.roll(inside, step, axis=1)) / 2
            - (metrics.slope[0, n] + metrics.centres[1:-1, None] * metrics.slope[1, n]) * upward
            for n, step in enumerate((1, metrics.cells_along + 2 * HALO))
        )
        in_plan = (first * along + second * across for first, second in self._reciprocal.T)
        return np.array([*in_plan, upward])
