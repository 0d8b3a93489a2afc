"""The interface of an exchanger model, and its solution at the mean temperatures."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, ClassVar, Self, final

import numpy as np

from platecal.core.errors import InputError
from platecal.core.numerics import Numbers, bracketed_root, fixed_point, nearest_root
from platecal.exchangers.duty.duty import Duty
from platecal.exchangers.duty.exchanger import Exchanger, import_types
from platecal.exchangers.duty.stream import SideName
from platecal.exchangers.results import Profile
from platecal.exchangers.thermal.phases import Extremes
from platecal.exchangers.thermal.solution import (
    HeatTransfer,
    Performance,
    SideCoefficients,
    StreamPerformance,
    ThermalSolution,
)
from platecal.exchangers.thermal.streams import Side, Streams

_WALL_TOLERANCE = 1e-6  # K
_MODELS: dict[type, type["ExchangerModel"]] = {}


class ExchangerModel(ABC):
    """The physics of one type of exchanger, whose numbers may be arrays of cases.

    A subclass names the `Exchanger` that it models as `spec_type`, and takes one as its argument.
    It sets `area` in m² and `wall_resistance` in m² K/W, and gives the two abstract methods.
    The other methods have defaults.
    """

    spec_type: ClassVar[type[Exchanger]]
    area: Numbers
    wall_resistance: Numbers = 0.0

    def __init__(self, spec: Exchanger, *other_sizes: str) -> None:
        for key in (spec.size_key, *other_sizes):
            if getattr(spec, key) is None:
                place = f"exchanger.{key}"
                raise InputError(f"{place} is missing; add it, or use `size` to find it", place)
        self.spec = spec

    def __init_subclass__(cls) -> None:
        if "spec_type" in vars(cls):
            _MODELS[cls.spec_type] = cls

    @cached_property
    def is_counterflow(self) -> bool:
        """Whether it is in pure counterflow, so that the LMTD gives the UA that a target needs."""
        return False

    @abstractmethod
    def coefficients(self, side: Side, bulk: Numbers, wall: Numbers) -> SideCoefficients:
        """Evaluate one side's correlations at its `bulk` and `wall` temperatures, in K."""

    @abstractmethod
    def duty_per_kelvin(self, ua: Numbers, hot: Numbers, cold: Numbers) -> Numbers:
        """Heat per kelvin of inlet difference, from UA and the heat-capacity rates, all in W/K."""

    @classmethod
    def select(cls, duty: Duty, solver: Any) -> Any:
        """Return the `search.Selection` of its own search, or None to search `size_key` alone."""
        return None

    def description(self) -> dict[str, Any]:
        """The fields of `Rating` that say which exchanger this is, beside its `type`."""
        return {"correlation": self.spec.type}

    def warnings(self, streams: Streams, solution: ThermalSolution) -> list[str]:
        """Warnings about the geometry and the correlations' ranges at this solution."""
        return []

    def own_results(self, duty: Duty, performance: Performance) -> dict[str, Any]:
        """The fields of `Rating` that only this type has, with any further `warnings`."""
        return {}

    def port_loss(self, side: Side, density: Numbers) -> Numbers:
        """The pressure drop in the ports or headers, in Pa."""
        return 0.0

    def maldistribution_drop(self, side: Side, own: SideCoefficients) -> Numbers | None:
        """The part of `own.dp_channel` that unequal flows add, in Pa."""
        return None

    def extremes(self, streams: Streams) -> dict[SideName, Extremes]:
        """Solve for each stream's extreme temperatures. By default, those at its outlet."""
        solution = self.solve(streams)
        hot, cold = (side.outlet(solution.heat(streams)) for side in streams.sides)
        return {
            "hot": Extremes(hot, solution.transfer.walls(hot, streams.cold.inlet)[0]),
            "cold": Extremes(cold, solution.transfer.walls(streams.hot.inlet, cold)[1]),
        }

    def paths(self, streams: Streams, solution: ThermalSolution) -> list[Numbers]:
        """Each stream's temperature at even steps of its path. By default, only at its ends."""
        heat = solution.heat(streams)
        return [np.array([side.inlet, side.outlet(heat)]) for side in streams.sides]

    def profile(self, streams: Streams, solution: ThermalSolution) -> Profile:
        """Both streams' temperatures along the exchanger, for a single case."""
        hot, cold = self.paths(streams, solution)
        return Profile(np.linspace(0, 1, len(hot)), hot, np.linspace(1, 0, len(cold)), cold)

    def bands_known(self, re: Numbers, pr: Numbers) -> tuple[bool, bool]:
        """Whether Nu has a 95 % band, and whether f has one."""
        return False, False

    def at_band_limit(self, heat: float | None, friction: float | None) -> Self:
        """A copy with U and f at the low (0) or the high (1) end of their bands, if given."""
        return self

    def rise(self, side: Side) -> Numbers:
        """The height of the outlet above the inlet, in m."""
        return 0.0

    def area_ratio(self, side: SideName) -> Numbers:
        """The area on which U is stated, over this side's own."""
        return 1.0

    def performance(self, streams: Streams) -> Performance:
        """Solve for the heat, outlets and pressure drops, and refuse any that is not finite."""
        # Only absurd inputs overflow; they are refused below, not warned about by numpy.
        with np.errstate(all="ignore"), suppress(OverflowError, ZeroDivisionError):
            solution = self.solve(streams)
            heat = solution.heat(streams)
            hot = self.flow(streams.hot, solution.transfer.hot, heat)
            cold = self.flow(streams.cold, solution.transfer.cold, heat)
            totals = [solution.duty_per_kelvin, *(f.dp for f in (hot, cold) if f.dp is not None)]
            if all(np.min(total) > 0 and np.max(total) < np.inf for total in totals):
                return Performance(self, streams, solution, heat, (hot, cold))
        raise InputError(
            "these inputs give no finite, positive result; check their sizes and units"
        )

    def flow(self, side: Side, own: SideCoefficients, heat: Numbers) -> StreamPerformance:
        """The outlet and the pressure drop of a stream that exchanges `heat` W in one phase."""
        outlet = side.outlet(heat)
        properties = side.mean_properties(outlet)
        port = self.port_loss(side, properties.density)
        drop = None if own.dp_channel is None else own.dp_channel + port
        return StreamPerformance(side, own, outlet, properties, port, drop)

    @final
    def transfer(
        self, streams: Streams, bulks: Sequence[Numbers], walls: Sequence[Numbers]
    ) -> HeatTransfer:
        """Both sides' coefficients and U, at each side's bulk and wall temperature in K."""
        return self.in_series(streams.sides, *map(self.coefficients, streams.sides, bulks, walls))

    def in_series(
        self, sides: Sequence[Side], hot: SideCoefficients, cold: SideCoefficients
    ) -> HeatTransfer:
        """Add the resistances of both films, the wall and the deposits. A given U needs no h."""
        fouling = sum(self.area_ratio(side.name) * side.fouling for side in sides)
        given: Numbers = self.spec.U
        if hot.h is None or cold.h is None:
            return HeatTransfer(hot, cold, given, 1 / (1 / given + fouling), 0.0, 0.0)
        films = [self.area_ratio("hot") / hot.h, self.area_ratio("cold") / cold.h]
        clean = films[0] + films[1] + self.wall_resistance
        if given is not None:
            # The correlation then only shares the resistance out, to place the wall temperatures.
            films = [each / (clean * given) for each in films]
            clean = np.ones_like(clean) / given
        return HeatTransfer(hot, cold, 1 / clean, 1 / (clean + fouling), *films)

    def solve(self, streams: Streams) -> ThermalSolution:
        """Solve the heat balance."""
        return self.with_mean_properties(streams, self.duty_per_kelvin)

    def with_mean_properties(
        self, streams: Streams, duty_per_kelvin: Callable[..., Numbers]
    ) -> ThermalSolution:
        """Solve by the effectiveness-NTU method, with properties at the mean temperatures.

        Where properties vary, the heat is the root of one equation between zero and the pinch
        limit. Each heat-capacity rate is the stream's change of enthalpy over that of temperature.
        """
        hot, cold = streams.sides

        def at_outlets(transfer: HeatTransfer, outlets: Sequence[Numbers]) -> ThermalSolution:
            rates = hot.capacity(outlets[0]), cold.capacity(outlets[1])
            return ThermalSolution(transfer, duty_per_kelvin(transfer.U_fouled * self.area, *rates))

        if streams.is_constant:
            inlets = hot.inlet, cold.inlet
            return at_outlets(self.transfer(streams, inlets, inlets), inlets)
        limit, difference = streams.heat_limit(), streams.inlet_difference
        walls = np.array([(hot.inlet + cold.inlet) / 2] * 2)

        def solution(share: Numbers) -> ThermalSolution:
            nonlocal walls
            outlets = hot.outlet(share * limit), cold.outlet(share * limit)
            means = (hot.inlet + outlets[0]) / 2, (cold.inlet + outlets[1]) / 2
            transfer, walls = self._with_walls(streams, means, walls)
            return at_outlets(transfer, outlets)

        def excess(share: Numbers) -> Numbers:
            heat = solution(share).duty_per_kelvin * difference
            return share - heat / np.where(limit > 0, limit, 1)

        # The heat at the inlets' properties is a close first guess, and one end of the bracket.
        at_zero = excess(np.zeros_like(limit))
        guess = np.minimum(-at_zero, 1)
        at_guess = excess(guess)
        end = np.where(at_guess < 0, 1.0, 0.0)
        at_end: Numbers = np.where(at_guess < 0, excess(end), at_zero) if np.any(end) else at_zero
        share = bracketed_root(excess, (end, guess), (at_end, at_guess), 1e-11)
        share = np.where((at_guess < 0) & (at_end < 0), 1.0, share)
        found = solution(share)
        # The two agree, except at the pinch limit and at a jump in the correlation.
        per_kelvin = share * limit / np.where(limit > 0, difference, 1)
        return found._replace(
            duty_per_kelvin=np.where(limit > 0, per_kelvin, found.duty_per_kelvin)
        )

    def _with_walls(
        self, streams: Streams, bulks: Sequence[Numbers], walls: Numbers
    ) -> tuple[HeatTransfer, Numbers]:
        """Iterate the two wall temperatures from `walls`, with the bulk temperatures held."""

        def step(guess: Numbers) -> Numbers:
            return np.array(self.transfer(streams, bulks, guess).walls(*bulks))

        # The walls act on h so weakly that plain substitution nearly always converges.
        for _ in range(6):
            transfer = self.transfer(streams, bulks, walls)
            last, walls = walls, np.array(transfer.walls(*bulks))
            if not np.any(np.abs(walls - last) > _WALL_TOLERANCE):
                return transfer, walls
        walls = fixed_point(step, walls, _WALL_TOLERANCE, iterations=60)[0]
        return self.transfer(streams, bulks, walls), walls

    def required_ua(
        self, streams: Streams, solution: ThermalSolution, counterflow_ua: Numbers
    ) -> Numbers:
        """The UA at which this arrangement just meets the target; inf if none does."""
        if self.is_counterflow:
            return counterflow_ua
        hot, cold = streams.capacities(streams.required)
        wanted = streams.required / streams.inlet_difference
        start = np.broadcast_to(counterflow_ua, np.shape(wanted))
        return nearest_root(lambda ua: self.duty_per_kelvin(ua, hot, cold) / wanted - 1, start)


def model_type(spec: Exchanger) -> type[ExchangerModel]:
    """The model of this type of exchanger. Nothing else needs to know the types apart."""
    import_types()
    for each in type(spec).__mro__:
        if each in _MODELS:
            return _MODELS[each]
    raise TypeError(f"no ExchangerModel names {type(spec).__name__} as its `spec_type`")


def model_of(spec: Exchanger) -> ExchangerModel:
    """Check the geometry, look up the correlations and return the model to solve."""
    return model_type(spec)(spec)
