"""Size arrays of designs for a duty, and measure them against its limits."""

from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from platecal.analysis.design.construction import metal_area
from platecal.analysis.design.space import DesignSpace, Geometries
from platecal.core.constants import COVERAGE_FACTOR
from platecal.core.numerics import Numbers, log_mean
from platecal.exchangers.duty.design_bounds import DesignBounds
from platecal.exchangers.duty.duty import Duty
from platecal.exchangers.plate_pack.model import PlatePackModel
from platecal.exchangers.results import Array
from platecal.exchangers.thermal.solution import Performance
from platecal.exchangers.thermal.streams import prepare_streams
from platecal.fluids.fluid import ConstantFluid
from platecal.fluids.power_law import flow_index
from platecal.fluids.properties import LIQUID_DENSITY

# In Pa, for a liquid that fouls. It is a floor for mild service, and a choice.
USUAL_WALL_SHEAR = 10.0
# In m/s, against erosion and noise. Both are choices.
LIQUID_PORT_VELOCITY, GAS_PORT_VELOCITY = 6.0, 50.0
# The length is sought no further than this factor beyond its bounds.
_REACH = 3.0
# For the error of the table of end effects.
_TABLE_ALLOWANCE = 1.1


class SizedDesigns(NamedTuple):
    """Designs at the length that meets the duty, with the metal in m² and the power in W.

    `excess` has ln(value / limit) for each constraint, which is met where that is not above zero.
    `drops` are each side's pressure drop in Pa, and `conductance` is ln(UA / the UA needed).
    """

    length: Array
    metal_area: Array
    pumping_power: Array
    excess: dict[str, Array]
    conductance: Array
    drops: Array

    @property
    def violation(self) -> Array:
        """The largest excess of each design."""
        return np.max(list(self.excess.values()), axis=0)


@dataclass(frozen=True)
class Assessor:
    """Rates designs for `duty`, with U and f moved to the unfavourable side by the confidence.

    A stand-in's `corrections` are added to ln UA, and to ln of the hot and the cold pressure drop.
    """

    duty: Duty
    bounds: DesignBounds
    least_shear: dict[str, float]
    most_port_velocity: dict[str, float]
    # In m³/s, at the end where each stream is less dense.
    volume_flows: dict[str, float]
    is_stand_in: bool = False
    corrections: tuple[Numbers, ...] = (0.0, 0.0, 0.0)

    @classmethod
    def of(cls, duty: Duty, bounds: DesignBounds) -> "Assessor":
        """The assessor that uses the rater as `rate` does."""
        streams, least_shear, fastest, volumes = prepare_streams(duty, ()), {}, {}, {}
        for side in streams.sides:
            name, ends = str(side.name), np.array([side.inlet, side.outlet(streams.required)])
            density = np.min(side.table.at(ends).density)
            is_liquid = density > LIQUID_DENSITY
            usual = USUAL_WALL_SHEAR if is_liquid and side.fouling > 0 else 0.0
            if least := usual if bounds.min_wall_shear is None else bounds.min_wall_shear:
                least_shear[name] = least
            usual = LIQUID_PORT_VELOCITY if is_liquid else GAS_PORT_VELOCITY
            fastest[name] = bounds.max_port_velocity or usual
            volumes[name] = float(side.flow / density)
        return cls(duty, bounds, least_shear, fastest, volumes)

    def port_velocities(self, diameter: Numbers) -> dict[str, Numbers]:
        """Each stream's velocity in m/s in a port of this `diameter`, in m."""
        return {side: flow / (np.pi / 4 * diameter**2) for side, flow in self.volume_flows.items()}

    def with_mean_properties(self) -> "Assessor":
        """A far quicker stand-in, with each fluid's properties fixed at its mean for the target."""
        streams, changes = prepare_streams(self.duty, ()), {}
        for side in streams.sides:
            mean = side.mean_properties(side.outlet(streams.required))
            values = {key: float(value) for key, value in vars(mean).items()}
            if (n := flow_index(side.stream.fluid)) != 1:
                values |= {"consistency": values.pop("viscosity"), "flow_index": n}
            fluid = ConstantFluid(**values)
            keys = {"fluid": fluid, "flow": float(side.flow), "volume_flow": None, "outlet": None}
            changes[str(side.name)] = side.stream.model_copy(update=keys)
        required = {"required_duty": float(np.asarray(streams.required))}
        return replace(self, duty=self.duty.model_copy(update=changes | required), is_stand_in=True)

    def sized(
        self, space: DesignSpace, designs: Geometries, steps: int, start: Array | None = None
    ) -> SizedDesigns:
        """Find each design's length in so many secant `steps`, and assess it there."""
        shortest, longest = space.shortest(designs.width), space.length[1]
        length = np.sqrt(shortest * longest) if start is None else start
        slope, last = np.ones_like(length), None
        for _ in range(steps):
            surplus = self._conductance(*self._solved(space, designs, length))
            if last is not None:
                moved = np.log(length / last[0])
                slope = np.divide(surplus - last[1], moved, out=slope, where=np.abs(moved) > 1e-6)
            last = length, surplus
            length = length * np.exp(-surplus / np.clip(slope, 0.3, 1.5))
            length = np.clip(length, shortest, _REACH * longest)
        return self.at(space, designs, length)

    def at(self, space: DesignSpace, designs: Geometries, length: Array) -> SizedDesigns:
        """Assess designs at these lengths, in m."""
        model, performance = self._solved(space, designs, length)
        scope, conductance = space.atlas.scope, self._conductance(model, performance)
        excess = {"duty": -conductance, "length": np.log(length / space.length[1])}
        excess["single phase"] = np.where(performance.single_phase, -1.0, 1.0) + 0 * length
        power, drops = np.zeros_like(length), []
        for flow, correction in zip(performance.flows, self.corrections[1:], strict=True):
            name, own, stream = flow.side.name, flow.coefficients, flow.side.stream
            assert flow.dp is not None and own.wall_shear is not None
            raised = self._friction_allowance(model, own.Re)
            drops.append(flow.dp * np.exp(correction))
            likeliest = drops[-1] * (1 - (1 - flow.dp_port / flow.dp) * (1 - 1 / raised))
            power = power + flow.side.flow / flow.properties.density * likeliest
            if stream.max_pressure_drop is not None:
                excess[f"{name} pressure drop"] = np.log(drops[-1] / stream.max_pressure_drop)
            if least := self.least_shear.get(name):
                excess[f"{name} wall shear"] = (
                    np.log(least * raised**2 / own.wall_shear) - correction
                )
            beyond = np.maximum(scope.re[0] / own.Re, own.Re / space.atlas.highest_les)
            excess[f"{name} Re"] = np.log(beyond)
        for side, velocity in self.port_velocities(model.pack.port_diameter).items():
            excess[f"{side} port velocity"] = np.log(velocity / self.most_port_velocity[side])
        return SizedDesigns(length, metal_area(model), power, excess, conductance, np.array(drops))

    def matched(self, exact: SizedDesigns, own: SizedDesigns, *, each: bool = False) -> "Assessor":
        """A copy whose corrections bring its `own` results for some designs to the `exact` ones.

        They are the median over the designs, or else those of `each` design.
        """
        misses = [exact.conductance - own.conductance, *np.log(exact.drops / own.drops)]
        steps = misses if each else np.median(misses, axis=1)
        return replace(self, corrections=tuple(map(np.add, self.corrections, steps)))

    @property
    def _band_share(self) -> float:
        return NormalDist().inv_cdf(self.bounds.confidence) / COVERAGE_FACTOR

    def _friction_allowance(self, model: PlatePackModel, re: Array) -> Array | float:
        """f at the confidence over its best estimate."""
        if not self._band_share:
            return 1.0
        likeliest = model.correlations.at_band_limit(None, None)
        return np.divide(model.correlations.friction(re), likeliest.friction(re))  # type: ignore

    def _solved(
        self, space: DesignSpace, designs: Geometries, length: Array
    ) -> tuple[PlatePackModel, Performance]:
        packs = space.packs(designs, length)
        if packs.end_effects and self.is_stand_in:
            # Solving every channel of each trial would take minutes. A table is close enough here.
            packs = packs.model_copy(update={"end_effects": None})
        model = PlatePackModel(packs)
        if share := self._band_share:
            model = model.at_band_limit((1 - share) / 2, (1 + share) / 2)
        return model, model.performance(prepare_streams(self.duty, length.shape))

    def _conductance(self, model: PlatePackModel, performance: Performance) -> Array:
        """ln of the counterflow UA that gives this heat, over the one that gives the target."""
        streams, passed = performance.streams, performance.heat
        if model.pack.end_effects is None and not self.is_stand_in:
            # The rater leaves out a small end effect, but a design has no margin to absorb it.
            solution = performance.solution
            rates = solution.transfer.U_fouled * model.area, *streams.capacities(passed)
            left_out, _ = model.all_channels.left_out_end_effect(
                model.plates, rates, solution.varies
            )
            passed = passed * (1 + _TABLE_ALLOWANCE * np.minimum(left_out, 0))

        def ua(heat: Numbers) -> Array:
            hot, cold = (side.outlet(heat) for side in streams.sides)
            ends = streams.hot.inlet - cold, hot - streams.cold.inlet
            return heat / log_mean(*(np.maximum(end, 1e-9) for end in ends))

        return np.log(ua(passed) / ua(streams.required)) + self.corrections[0]
