"""Check the two streams, and complete their flows and target by the enthalpy balance."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from platecal.core.errors import InputError, concerning
from platecal.core.notices import Notice
from platecal.core.numerics import Numbers, first_where, log_mean
from platecal.core.quantities import celsius, kelvins, watts
from platecal.exchangers.duty.duty import Duty
from platecal.exchangers.duty.stream import SIDES, SideName, Stream
from platecal.fluids.fluid import ROUNDING
from platecal.fluids.properties import Properties
from platecal.fluids.table import Table, property_table

# Targets given twice may differ by rounding. Past the second figure one of them is a mistake.
IMBALANCE_WARNED, IMBALANCE_REFUSED = 0.01, 0.05
# Past this factor between its extremes, one mean cp no longer describes a stream.
STRONG_CP = 1.1


@dataclass(frozen=True)
class Side:
    """One stream, ready to rate: `flow` in kg/s, `inlet` in K and `fouling` in m² K/W."""

    name: SideName
    stream: Stream
    table: Table
    flow: Numbers
    inlet: Numbers
    fouling: Numbers

    @property
    def sign(self) -> int:
        """+1 for the stream that is heated, and -1 for the one that is cooled."""
        return -1 if self.name == "hot" else 1

    @property
    def is_constant(self) -> bool:
        """Whether its properties are constants."""
        return self.table.limits is None

    @property
    def is_liquid(self) -> bool:
        """Whether it is a liquid whose viscosity at the wall is known."""
        return self.table.limits is not None and self.table.limits.liquid

    @property
    def cp_ratio(self) -> float:
        """The factor by which its cp varies, over about the inlets' range."""
        return self.table.cp_ratio

    @property
    def saturation_points(self) -> tuple[float, ...]:
        """Its bubble and dew point in K, if it is free to pass them."""
        return ()

    def outlet(self, heat: Numbers) -> Numbers:
        """The temperature in K after it has exchanged `heat` W."""
        return self.table.heated(self.inlet, self.sign * heat / self.flow)

    def mean_properties(self, outlet: Numbers) -> Properties:
        """Those at the mean of the inlet and `outlet`, with cp from the change of enthalpy."""
        if self.is_constant:
            return self.table.at(outlet)
        mean = self.table.at((self.inlet + outlet) / 2)
        return replace(mean, cp=self.table.mean_cp(self.inlet, outlet))

    def capacity(self, outlet: Numbers) -> Numbers:
        """The heat-capacity rate in W/K, from the enthalpies at the inlet and at `outlet`."""
        return self.flow * self.table.mean_cp(self.inlet, outlet)

    def capacity_at(self, temperature: Numbers) -> Numbers:
        """The local heat-capacity rate in W/K at `temperature`, in K."""
        return self.flow * self.table.mean_cp(temperature, temperature) + np.zeros_like(temperature)

    def heat_per_kg(self, outlet: Numbers) -> Numbers:
        """The heat exchanged in J/kg between the inlet and `outlet`, in K."""
        return self.sign * (outlet - self.inlet) * self.table.mean_cp(self.inlet, outlet)

    def target_heat(self) -> Numbers | None:
        """The heat in J/kg that its own target asks for, if it has one."""
        return None if self.stream.outlet is None else self.heat_per_kg(self.stream.outlet)

    def target_outlet(self) -> Numbers | None:
        """The temperature in K of its own target, if it has one."""
        return self.stream.outlet


@dataclass(frozen=True)
class Streams:
    """Both streams, with the `required` heat in W where the duty has a target."""

    hot: Side
    cold: Side
    required: Numbers | None
    warnings: list[str]
    # False where the target would make the streams' temperatures cross, and why in one such case.
    reachable: Numbers = True
    unreachable: Notice | None = None

    @property
    def sides(self) -> tuple[Side, Side]:
        """The hot side, then the cold."""
        return self.hot, self.cold

    @property
    def is_constant(self) -> bool:
        """Whether both have constant properties."""
        return self.hot.is_constant and self.cold.is_constant

    @property
    def inlet_difference(self) -> Numbers:
        """The hot inlet less the cold, in K."""
        inlet_difference = self.hot.inlet - self.cold.inlet
        return inlet_difference * (inlet_difference > ROUNDING)

    @property
    def cp_ratio(self) -> float:
        """The largest factor by which either fluid's cp varies, over about the inlets' range."""
        return max(self.hot.cp_ratio, self.cold.cp_ratio)

    def lmtd(self) -> Numbers:
        """The counterflow log-mean temperature difference at the target, in K."""
        hot, cold = (side.outlet(self.required) for side in self.sides)
        return log_mean(self.hot.inlet - cold, hot - self.cold.inlet)

    def capacities(self, heat: Numbers) -> list[Numbers]:
        """Both heat-capacity rates in W/K, from the inlets to the outlets at `heat` W."""
        return [
            each.capacity(each.inlet if each.is_constant else each.outlet(heat))
            for each in self.sides
        ]

    def heat_limit(self) -> Numbers:
        """The heat in W of an infinite counterflow exchanger, whose streams meet at a pinch."""
        return self._limits().min(axis=0) * (self.inlet_difference > 0)

    def _limits(self) -> Numbers:
        """The heat in W if the streams met at each temperature, from the cold inlet's upwards."""
        hot, cold = self.sides
        meeting = np.linspace(cold.inlet, hot.inlet, self._pinch_points)
        if points := hot.saturation_points + cold.saturation_points:
            corners = np.add.outer(points, [-1e-5, 1e-5]).ravel()
            meeting = np.unique(np.clip(np.r_[meeting, corners], cold.inlet, hot.inlet))
        return hot.flow * hot.heat_per_kg(meeting) + cold.flow * cold.heat_per_kg(meeting)

    def pinch(self, heat: Numbers) -> tuple[Numbers, Numbers]:
        """The least temperature difference in counterflow at `heat` W, and the hot stream's there.

        Both are in K. The difference is negative where the temperatures would cross.
        """
        passed = np.linspace(0, heat + np.zeros_like(self.hot.inlet), self._pinch_points)
        hot = self.hot.outlet(passed)
        difference = hot - self.cold.outlet(heat - passed)
        place = difference.argmin(axis=0)[None]
        return difference.min(axis=0), np.take_along_axis(hot, place, axis=0)[0]

    @property
    def _pinch_points(self) -> int:
        # With a nearly constant cp, the streams are closest at one end.
        return 201 if self.cp_ratio > STRONG_CP else 2

    def clean(self) -> "Streams":
        """The same streams with no fouling."""
        return replace(self, hot=replace(self.hot, fouling=0), cold=replace(self.cold, fouling=0))

    def require_target(self, command: str) -> None:
        """Refuse streams that have no target, which this `command` needs."""
        if self.required is None:
            raise InputError(
                f"`{command}` needs a target: give required_duty, or a stream's `flow` with its "
                "`outlet` (or, for a change of phase, `outlet_quality`, `superheat` or "
                "`subcooling`)",
                "required_duty",
            )

    def judged(self, *, strict: bool) -> Self:
        """Mark the cases whose target no exchanger could meet; or refuse them, if `strict`."""
        reachable, reasons = self._within_limit()
        reasons = _beyond_inlets(self.hot, self.cold) + reasons
        if reasons and strict:
            raise InputError(reasons[0], reasons[0].key)
        return replace(self, reachable=reachable, unreachable=next(iter(reasons), None))

    def _within_limit(self) -> tuple[Numbers, list[Notice]]:
        if self.required is None:
            return True, []
        limits = self._limits()
        most = limits.min(axis=0)
        if np.all(within := self.required < most * (1 - 1e-9)):
            return within, []
        crossing = self.pinch(self.required)
        ((target, most, cooled, heated, gap, hot),) = first_where(
            ~within, self.required, most, limits[0], limits[-1], *crossing
        )
        values: dict[str, Any] = {"target": watts(target), "most": watts(max(most, 0))}
        if most == cooled:
            key, cause = "hot.flow", "the hot stream has been cooled to cold.inlet; raise hot.flow"
        elif most == heated:
            key = "cold.flow"
            cause = "the cold stream has been heated to hot.inlet; raise cold.flow"
        else:
            values |= {"gap": kelvins(max(-gap, 0), ".2g"), "hot": celsius(hot)}
            key, cause = (
                None,
                "the streams pinch, and at the target they would cross by {gap} inside the "
                "exchanger, where the hot one is at {hot}; raise a flow, change a `pressure`",
            )
        text = "the target of {target} is out of any exchanger's reach. At {most} "
        return within, [Notice("unreachable", f"{text}{cause} or ask for less", key, **values)]


def prepare_streams(duty: Duty, shape: tuple[int, ...], *, strict: bool = True) -> Streams:
    """Check a duty's streams, whose numbers broadcast to `shape`, and find what they leave out.

    Unless `strict`, a target that is out of any exchanger's reach is marked, not refused.
    """
    inlets = duty.hot.inlet, duty.cold.inlet
    for hot_inlet, cold_inlet in first_where(inlets[0] < inlets[1] - ROUNDING, *inlets):
        raise InputError(
            f"hot.inlet ({celsius(hot_inlet)}) is below cold.inlet ({celsius(cold_inlet)}); "
            "swap the two streams",
            "hot.inlet",
        )
    hot, cold = (prepare_side(duty, name, shape) for name in SIDES)
    # A target outlet that is out of reach would otherwise be reported as an imbalance.
    Streams(hot, cold, None, []).judged(strict=strict)
    required, warnings = agreed_target(asked_heats(duty, hot, cold))
    streams = Streams(with_flow(hot, required), with_flow(cold, required), required, warnings)
    return streams.judged(strict=strict)


def prepare_side(duty: Duty, name: SideName, shape: tuple[int, ...], margin: float = 0.0) -> Side:
    """A stream that keeps its phase, with properties to `margin` K below the cold inlet."""
    stream: Stream = getattr(duty, name)
    coldest, hottest = float(np.min(duty.cold.inlet)) - margin, float(np.max(duty.hot.inlet))
    # A given U holds for a wet wall too. A correlation's h would need a model of mass transfer.
    wet = name == "hot" and not duty.exchanger.has_geometry
    with concerning(name, f"{name}.fluid"):
        table = property_table(stream.fluid, stream.pressure, stream.inlet, coldest, hottest, wet)
    flow = stream.flow
    if stream.volume_flow is not None:
        flow = stream.volume_flow * table.at(stream.inlet).density
    side = Side(name, stream, table, flow, np.broadcast_to(stream.inlet, shape), stream.fouling)
    if stream.outlet is not None:
        backwards = side.sign * (stream.outlet - side.inlet) < ROUNDING
        for target, inlet in first_where(backwards, stream.outlet, side.inlet):
            raise InputError(
                f"the target {name}.outlet ({celsius(target)}) must be "
                f"{'above' if side.sign > 0 else 'below'} {name}.inlet ({celsius(inlet)})",
                f"{name}.outlet",
            )
    return side


def _beyond_inlets(hot: Side, cold: Side) -> list[Notice]:
    found = []
    for side, other in ((hot, cold), (cold, hot)):
        if (outlet := side.target_outlet()) is None:
            continue
        key = f"{side.name}.{side.stream.target_key}"
        text = (
            f"the target {key} is an outlet of {{outlet}}, at or beyond {other.name}.inlet "
            "({inlet}); no exchanger takes a stream that far"
        )
        beyond = side.sign * (outlet - other.inlet) > -ROUNDING
        found += [
            Notice("unreachable", text, key, outlet=celsius(target), inlet=celsius(inlet))
            for target, inlet in first_where(beyond, outlet, other.inlet)
        ]
    return found


def asked_heats(duty: Duty, *sides: Side) -> dict[str, Numbers]:
    """The heat in W that each of the duty's targets asks for, by its key."""
    asked = {} if duty.required_duty is None else {"required_duty": duty.required_duty}
    for side in sides:
        if side.flow is not None and (heat := side.target_heat()) is not None:
            asked[f"{side.name}.{side.stream.target_key}"] = side.flow * heat
    return asked


def agreed_target(asked: dict[str, Numbers]) -> tuple[Numbers | None, list[str]]:
    """The largest of the heats in W that these keys ask for, and a warning if they differ."""
    if len(asked) < 2:
        return next(iter(asked.values()), None), []
    heats = np.broadcast_arrays(*asked.values())
    most = np.max(heats, axis=0)
    imbalance = 1 - np.min(heats, axis=0) / most

    def disagreement(values: tuple[float, ...], outcome: str) -> Notice:
        parts = " and ".join(f"{key} asks for {{heat{n}}}" for n, key in enumerate(asked))
        quantities: dict[str, Any] = {f"heat{n}": watts(heat) for n, heat in enumerate(values)}
        text = f"the targets break the heat balance: {parts}; {outcome}"
        return Notice("heat-balance", text, next(iter(asked)), **quantities)

    for values in first_where(imbalance > IMBALANCE_REFUSED, *heats):
        notice = disagreement(values, "leave out one target or flow to have it found")
        raise InputError(notice, notice.key)
    found = first_where(imbalance > IMBALANCE_WARNED, *heats)
    return most, [disagreement(values, "the larger is used") for values in found]


def with_flow(side: Side, required: Numbers | None) -> Side:
    """The side itself, or with the flow that takes up the `required` heat at its own target."""
    if side.flow is not None:
        return side
    if required is None or (heat := side.target_heat()) is None:
        raise InputError(
            f"{side.name}.flow is missing; add it. With the other stream's `flow` and a target, "
            f"`rate` finds it; `size` needs {side.name}.outlet too",
            f"{side.name}.flow",
        )
    return replace(side, flow=required / heat)
