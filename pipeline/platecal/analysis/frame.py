"""Rate or size the sections of a frame together.

Each pack is an ordinary duty. Given each one's temperature effectiveness, the temperatures between
them solve one linear system; the packs are then solved at those, until nothing moves.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from platecal.analysis.operating_point import operating_point, unknown_of
from platecal.core.errors import InputError, RunError, quoted
from platecal.core.notices import Notice, nested, prefixed
from platecal.core.quantities import celsius, kilopascals
from platecal.exchangers.duty.duty import Duty
from platecal.exchangers.duty.overrides import set_key
from platecal.exchangers.duty.stream import OTHER_SIDE, SIDES, TARGET_KEYS
from platecal.exchangers.frame.keys import Frame, Leg
from platecal.exchangers.frame.results import FrameRating, Passage
from platecal.exchangers.pasteurisation import residence_time, treatment
from platecal.exchangers.plate_pack.sizing import USUAL_MOST_PLATES
from platecal.exchangers.results import Pasteurised, Rating, Sizing, shaped
from platecal.exchangers.thermal.exchanger import model_of
from platecal.exchangers.thermal.streams import prepare_streams
from platecal.exchangers.two_phase.onset import may_change_phase
from platecal.fluids.power_law import flow_index
from platecal.inputs.documents import parse

# In K: where the iteration stops, and the most that a jump in a correlation may leave.
_TOLERANCE, _LARGEST_STEP = 1e-5, 0.02
_ITERATIONS = 25
# First guesses of the temperature effectiveness, in a regenerator and in any other pack.
_REGENERATOR, _OTHER_PACK = 0.8, 0.5
# Sizes may fall in the first rounds of sizing. After those they only grow, so the rounds end.
_FREE_ROUNDS, _ROUNDS = 4, 20
_LIKELY_PLATES = 150


class _Outlet(NamedTuple):
    """A leg's outlet: `own` times its inlet, `facing` times the other side's, and a `constant`."""

    own: float = 1.0
    facing: float = 0.0
    constant: float = 0.0


@contextmanager
def _in_section(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        key = ".".join(filter(None, ("sections", name, error.key)))
        raise InputError(f"section {quoted(name)}: {error}", key) from None


class _Network:
    """The temperature at the inlet of each leg, and the pressure drops that are known so far."""

    def __init__(self, frame: Frame) -> None:
        self.frame, self.paths = frame, frame.paths()
        self.origin = {leg: name for name, path in self.paths.items() for leg in path}
        self.before = {b: a for p in self.paths.values() for a, b in pairwise(p)}
        self.drops: dict[Leg, float | None] = {}
        self.outlets = {leg: self._guess(leg) for leg in self.origin}
        self.inlets = self._temperatures()

    def _facing(self, leg: Leg) -> Leg:
        return Leg(leg.section, leg.side and OTHER_SIDE[leg.side])

    def is_regenerator(self, name: str) -> bool:
        return self.origin[Leg(name, "hot")] == self.origin[Leg(name, "cold")]

    def _guess(self, leg: Leg) -> _Outlet:
        """From the targets, where there are any."""
        if leg.side is None:
            return _Outlet()
        if (target := self.frame.connection(leg).outlet) is not None:
            return _Outlet(0.0, 0.0, target)
        share = _OTHER_PACK
        if self.is_regenerator(leg.section):
            if (target := self.frame.connection(self._facing(leg)).outlet) is not None:
                return _Outlet(1.0, 1.0, -target)
            share = _REGENERATOR
        share = self.frame.packs[leg.section].efficiency or share
        return _Outlet(1 - share, share)

    def _temperatures(self) -> dict[Leg, float]:
        place = {leg: number for number, leg in enumerate(self.origin)}
        matrix, known = np.eye(len(place)), np.zeros(len(place))
        for leg, row in place.items():
            if (last := self.before.get(leg)) is None:
                # A refrigerant whose pressure is yet to be found has no inlet temperature.
                known[row] = max(self.frame.streams[self.origin[leg]].inlet, 0.0)
                continue
            own, facing, known[row] = self.outlets[last]
            matrix[row, place[last]] -= own
            matrix[row, place[self._facing(last)]] -= facing
        return dict(zip(place, np.linalg.lstsq(matrix, known)[0].tolist(), strict=True))

    def pressure(self, leg: Leg, *, at_outlet: bool = False) -> float | None:
        """In Pa; None if none was stated, or a drop on the way is unknown."""
        found = getattr(self.frame.connection(leg), "pressure", None)
        if found is None and leg in self.before:
            found = self.pressure(self.before[leg], at_outlet=True)
        elif found is None and (stream := self.frame.streams[self.origin[leg]]).has_pressure:
            found = stream.pressure
        drop = self.drops.get(leg, 0.0) if at_outlet else 0.0
        return None if found is None or drop is None else found - drop

    def _stream(self, leg: Leg) -> dict[str, Any]:
        source, ends = self.frame.streams[self.origin[leg]], self.frame.connection(leg)
        data = source.model_dump(exclude_none=True)
        stated = ends.model_dump(exclude_none=True, exclude={"source", "to"})
        if len(self.paths[self.origin[leg]]) > 1 and source.volume_flow is not None:
            density = source.fluid.properties(source.inlet, source.pressure).density
            stated["flow"] = source.volume_flow * float(density)
        if leg in self.before:
            stated["inlet"] = self.inlets[leg]
            # With no pressure left, the section upstream has been marked as not valid.
            if (pressure := self.pressure(leg) or 0.0) > 0:
                stated["pressure"] = pressure
        for key, value in stated.items():
            set_key(data, key, value)
        return data

    def duty(self, name: str) -> Duty:
        """One pack as a duty of its own, with the streams that reach it."""
        pack = self.frame.packs[name]
        data: dict[str, Any] = {side: self._stream(Leg(name, side)) for side in SIDES}
        if pack.efficiency is not None:
            hot, cold = (self.inlets[Leg(name, side)] for side in SIDES)
            set_key(data, "cold.outlet", cold + pack.efficiency * (hot - cold))
        others = {"name": name, "exchanger": pack.exchanger, "required_duty": pack.required_duty}
        duty = parse(Duty, data | others, source=None)
        if duty.hot.inlet < duty.cold.inlet and not duty.hot.seeks_pressure:
            raise InputError(
                f"its hot stream arrives at {celsius(duty.hot.inlet)}, below its cold stream's "
                f"{celsius(duty.cold.inlet)}; swap its `hot` and `cold`, or check their `from`"
            )
        return duty

    def _solve_pack(self, name: str) -> None:
        """Update the outlets of one pack that lead to another section."""
        legs = [Leg(name, side) for side in SIDES if Leg(name, side) in self.before.values()]
        if not legs:
            return
        duty = self.duty(name)
        streams = {leg: getattr(duty, leg.side or "") for leg in legs}
        if unknown_of(duty) and all(stream.outlet for stream in streams.values()):
            self.outlets |= {leg: _Outlet(0.0, 0.0, each.outlet) for leg, each in streams.items()}
            return
        results = _outlets_and_drops(duty)
        for leg in legs:
            outlet, self.drops[leg] = results[leg.side]
            inlet, facing = self.inlets[leg], self.inlets[self._facing(leg)]
            share = (outlet - inlet) / (facing - inlet) if facing != inlet else 0.0
            self.outlets[leg] = _Outlet(1 - share, share)

    def settle(self) -> None:
        """Iterate until the temperatures between the sections stand still."""
        for _ in range(_ITERATIONS):
            for name in self.frame.packs:
                with _in_section(name):
                    self._solve_pack(name)
            last, self.inlets = self.inlets, self._temperatures()
            if (step := max(abs(self.inlets[leg] - last[leg]) for leg in last)) < _TOLERANCE:
                return
        if step > _LARGEST_STEP:
            raise RunError(f"the temperatures between the sections still move by {step:.2g} K")


def _outlets_and_drops(duty: Duty) -> dict[Any, tuple[float, float | None]]:
    """By side. In one phase, the heat balance alone is much quicker than a whole rating."""
    if (
        duty.hot.has_flow
        and duty.cold.has_flow
        and not (unknown_of(duty) or may_change_phase(duty))
    ):
        free = {side: getattr(duty, side).model_copy(update={"outlet": None}) for side in SIDES}
        streams = prepare_streams(duty.model_copy(update=free | {"required_duty": None}), ())
        flows: Any = model_of(duty.exchanger).performance(streams).flows
    else:
        rating = operating_point(duty, (), strict=False)
        flows = rating.hot, rating.cold
    return {
        side: (float(flow.outlet), flow.dp and float(flow.dp))
        for side, flow in zip(SIDES, flows, strict=True)
    }


def rate_frame(frame: Frame) -> FrameRating:
    """Rate every section of a frame with the streams that the others hand it."""
    network = _Network(frame)
    network.settle()
    return _rated(network)


def _rated(network: _Network) -> FrameRating:
    frame, paths = network.frame, network.paths
    product = max(paths, key=lambda n: (any(leg.side is None for leg in paths[n]), len(paths[n])))
    ratings: dict[str, Rating[float]] = {}
    held = None
    found: list[str] = []
    # Along the product's path, so that each pressure follows from the drops before it.
    for leg in (*paths[product], *network.origin):
        if leg.side is None and held is None:
            held, found = _held(network, paths[product], leg, ratings)
            network.drops[leg] = held.tube_dp or 0.0
        elif leg.side is not None and leg.section not in ratings:
            with _in_section(leg.section):
                rating = ratings[leg.section] = _rate_pack(network, leg.section)
            network.drops |= {Leg(leg.section, side): getattr(rating, side).dp for side in SIDES}
    ratings = {name: ratings[name] for name in frame.packs}
    passages = [_passage(network, leg, ratings) for leg in network.origin]
    path = [each for each in passages if each.stream == product]
    regenerators = [name for name in ratings if network.is_regenerator(name)]
    recovered = [each for each in path if each.section in regenerators and each.side == "cold"]
    rise = max(each.outlet for each in path) - path[0].inlet
    overpressure, leaks = _overpressure(path)
    for name, rating in ratings.items():
        found += prefixed(f"{name}: ", nested(f"sections.{name}", rating.warnings))

    def utility_duty(side: str) -> float:
        return sum(p.duty for p in path if p.side == side and p.section not in regenerators)

    def all_packs(flag: str) -> bool | None:
        flags = [each for rating in ratings.values() if (each := getattr(rating, flag)) is not None]
        return all(flags) if flags else None

    counts: list[Any] = [rating.plates for rating in ratings.values()]
    gained = sum(each.outlet - each.inlet for each in recovered)
    return FrameRating(
        name=frame.name,
        product=product,
        plates=sum(counts) if all(counts) else None,
        area=sum(rating.area for rating in ratings.values()),
        regeneration_efficiency=gained / rise if recovered and rise > 0 else None,
        regenerated_duty=sum(each.duty for each in recovered),
        heating_duty=utility_duty("cold"),
        cooling_duty=utility_duty("hot"),
        path=path,
        utilities=[each for each in passages if each.stream != product],
        pasteurisation=held,
        pasteurised_overpressure=overpressure,
        valid=bool(all_packs("valid")),
        meets_duty=all_packs("meets_duty"),
        meets_pressure_limits=all_packs("meets_pressure_limits"),
        sections=ratings,
        warnings=leaks + found,
        inputs=frame,
    )


def _rate_pack(network: _Network, name: str) -> Rating[float]:
    rating = operating_point(network.duty(name), (), strict=False)
    for side in SIDES:
        leg = Leg(name, side)
        if getattr(rating, side).phase_change and len(network.paths[network.origin[leg]]) > 1:
            raise InputError(
                f"its {side} stream changes phase, which one that passes through several sections "
                "may not; check its `pressure`",
                f"{side}.pressure",
            )
    return rating


def _held(
    network: _Network, path: list[Leg], tube: Leg, ratings: dict[str, Rating[float]]
) -> tuple[Pasteurised[float], list[str]]:
    stays = [
        (residence_time(ratings[name], side), getattr(ratings[name].profile, side))
        for name, side in path[: path.index(tube)]
        if side
    ]
    name, side = network.before[tube]
    given, rated = (getattr(each, side or "") for each in (ratings[name].inputs, ratings[name]))
    plan = network.frame.connection(tube)
    if plan.tube_diameter is not None and given.fluid.missing:
        text = "a holding tube's length needs the fluid's density, viscosity and conductivity"
        raise InputError(f"{text}; add them, or remove `tube_diameter`", f"sections.{tube.section}")
    leaving = given.fluid.properties(rated.outlet, given.pressure)
    held, warnings = treatment(plan, rated.flow, leaving, stays, flow_index(given.fluid))
    return shaped(held, ()), warnings


def _passage(network: _Network, leg: Leg, ratings: dict[str, Rating[float]]) -> Passage:
    name, side = leg if leg.side else network.before[leg]
    stream = getattr(ratings[name], side or "")
    return Passage(
        stream=network.origin[leg],
        section=leg.section,
        side=leg.side,
        flow=stream.flow,
        duty=ratings[name].duty if leg.side else 0.0,
        inlet=stream.inlet if leg.side else stream.outlet,
        outlet=stream.outlet,
        inlet_pressure=network.pressure(leg),
        outlet_pressure=network.pressure(leg, at_outlet=True),
    )


def _overpressure(path: list[Passage]) -> tuple[float | None, list[str]]:
    """A leak in a regenerator must run from the product's later passage into its earlier one."""
    least, found = None, []
    for number, raw in enumerate(path):
        later = (each for each in path[number + 1 :] if each.section == raw.section)
        if (treated := next(later, None)) is None:
            continue
        lowest, highest, key = treated.outlet_pressure, raw.inlet_pressure, "pasteurisation"
        if lowest is None or highest is None:
            text = (
                "in {name}, the pasteurised side's pressure is not checked against the raw side's; "
                "that needs the product's `pressure`, and packs with a pressure drop"
            )
            found.append(Notice("unchecked", text, key, name=raw.section))
            continue
        least = min(lowest - highest, np.inf if least is None else least)
        if lowest < highest:
            text = (
                "in {name}, the pasteurised side falls to {lowest}, below the raw side's "
                "{highest}, so a leak would contaminate the product; add a booster pump, as a "
                "higher `pressure` on a later section's side"
            )
            values: Any = {"lowest": kilopascals(lowest), "highest": kilopascals(highest)}
            found.append(Notice("raw-side-higher", text, key, name=raw.section, **values))
    return least, list(found)


def size_frame(frame: Frame, size: Callable[[Duty], Sizing]) -> FrameRating:
    """Give each pack that has a target the least `size` for the streams that then reach it."""
    network = _Network(frame)
    sized: dict[str, Sizing] = {}
    failing = names = [name for name in frame.packs if _is_sized(network, name)]
    if not names:
        raise InputError(
            "`size` needs a section with both flows and a target: an `outlet`, an `efficiency` or "
            "a `required_duty`",
            "sections",
        )
    for number in range(_ROUNDS):
        last = {name: each.area for name, each in sized.items()}
        for name in names if number < _FREE_ROUNDS else failing:
            with _in_section(name):
                duty = _within_limits(network.duty(name), frame)
                sized[name] = _sized_near(duty, sized.get(name), size)
        packs = {
            name: frame.packs[name].model_copy(update={"exchanger": each.inputs.exchanger})
            for name, each in sized.items()
        }
        network.frame = frame.model_copy(update={"sections": frame.sections | packs})
        network.settle()
        if number >= _FREE_ROUNDS or all(
            np.isclose(each.area, last.get(name, 0), rtol=1e-4) for name, each in sized.items()
        ):
            rating = _rated(network)
            failing = [name for name in names if _fails(rating.sections[name])]
            if not failing:
                bounds = {name: each.binding_constraint for name, each in sized.items()}
                return replace(rating, binding_constraints=bounds)
    raise RunError(f"the sizes of {', '.join(failing)} did not settle; give one of them its size")


def _sized_near(duty: Duty, last: Sizing | None, size: Callable[[Duty], Sizing]) -> Sizing:
    """A search of the counts that are likely is much quicker than one of them all."""
    likely = 2 * last.plates if last and last.plates else _LIKELY_PLATES
    most = (duty.sizing and duty.sizing.max_plates) or USUAL_MOST_PLATES
    if "sizing.max_plates" in duty.exchanger.duty_keys and likely < most:
        with suppress(InputError):
            return size(duty.changed({"sizing.max_plates": likely}))
    return size(duty)


def _is_sized(network: _Network, name: str) -> bool:
    """A pack with no target keeps its size, and so does one whose utility's flow is found."""
    with _in_section(name):
        duty = network.duty(name)
    targets = [getattr(getattr(duty, side), key) for side in SIDES for key in TARGET_KEYS]
    if any(each is not None for each in (duty.required_duty, *targets)) and not unknown_of(duty):
        return True
    if getattr(duty.exchanger, key := duty.exchanger.size_key) is None:
        text = (
            f"section {quoted(name)}: give its `{key}`, or both flows and a target to size it for"
        )
        raise InputError(text, f"sections.{name}")
    return False


def _within_limits(duty: Duty, frame: Frame) -> Duty:
    """The duty with those of the frame's `sizing` keys that its type takes."""
    limits = {f"sizing.{key}": value for key, value in frame.sizing or () if value is not None}
    return duty.changed({k: v for k, v in limits.items() if k in duty.exchanger.duty_keys})


def _fails(rating: Rating[float]) -> bool:
    return rating.meets_duty is False or rating.meets_pressure_limits is False
