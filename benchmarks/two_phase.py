"""Check the two-phase rater against TESPy, CoolProp and closed forms, and time it.

    python benchmarks/two_phase.py [tespy] [sample] [continuity] [onset] [mesh] [speed]

With no argument it runs them all, in about three CPU-minutes, and prints a Markdown table.
"""

import math
import os
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from operator import attrgetter

# Idle BLAS threads spin, which would count as CPU time.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import ht
import numpy as np
from CoolProp.CoolProp import PropsSI

import platecal
from platecal.exchangers.two_phase.channel import PressureExhaustedError
from platecal.inputs.data import data_folder

DUTIES = data_folder("cases") / "duties"
EXAMPLES = ("steam-heater", "heat-pump-condenser", "evaporator", "geothermal-condenser")
FLUIDS = ("steam", "R134a", "R410A", "R407C", "propane", "ammonia")
PLATE = {"pattern": "chevron", "angle": 60, "depth": 2e-3, "enlargement": 1.18}
PLATE |= {"thickness": 0.4e-3, "conductivity": 16.0}
PACK = {"plate": PLATE, "plates": 21, "width": 0.11, "length": 0.47, "correlation": "martin"}
ATLAS = {"correlation": "chevron"}
ONSET_PACKS = {
    "5 plates": {"plates": 5},
    "5 plates, atlas": {"plates": 5} | ATLAS,
    "8 short plates, atlas": {"plates": 8, "length": 0.12} | ATLAS,
    "21 plates in 1 and 2 passes": {"plates": 21, "passes": {"hot": 1, "cold": 2}},
    "101 plates": {"plates": 101},
    "101 plates, atlas": {"plates": 101} | ATLAS,
    "101 plates, 20 mm ports": {"plates": 101, "port_diameter": 0.02},
}
Row = tuple[str, str]


def duty_of(hot: dict, cold: dict, **pack: object) -> platecal.Duty:
    return platecal.Duty.model_validate({"exchanger": PACK | pack, "hot": hot, "cold": cold})


def water(flow: float, inlet: float) -> dict:
    return {"fluid": "water", "flow": flow, "inlet": inlet, "pressure": 6e5}


def r134a(flow: float, pressure: float, **keys: object) -> dict:
    return {"fluid": "R134a", "flow": flow, "pressure": pressure} | keys


def tespy_cases() -> dict[str, platecal.Duty]:
    """Packs too small to pinch, so that the duty depends on the coefficients."""
    condensing = {"two_phase_correlation": "akers", "two_phase_friction": "none"}
    boiling = {"two_phase_correlation": "cooper", "two_phase_friction": "none"}
    duties = {
        "condenser, saturated to wet": (r134a(0.1, 12e5, quality=1, **condensing), water(0.5, 308)),
        "condenser, superheated to subcooled": (
            r134a(0.075, 12e5, inlet=330, **condensing),
            water(0.5, 303),
        ),
        "evaporator, wet to wet": (water(0.5, 288), r134a(0.1, 3.5e5, quality=0.2, **boiling)),
        "evaporator, subcooled to superheated": (
            water(0.25, 335),
            r134a(0.09, 9.6e5, inlet=303, **boiling),
        ),
    }
    return {name: duty_of(*streams, wall_viscosity=False) for name, streams in duties.items()}


def tespy_duty(duty: platecal.Duty) -> float:
    """Solve TESPy's moving-boundary exchanger, with each zone's mean h from ht."""
    from tespy.components import MovingBoundaryHeatExchanger, Sink, Source
    from tespy.connections import Connection
    from tespy.networks import Network

    gap, enlargement = PLATE["depth"], PLATE["enlargement"]
    area = (PACK["plates"] - 2) * enlargement * PACK["width"] * PACK["length"]
    section, wall = PACK["plates"] // 2 * gap * PACK["width"], PLATE["thickness"] / 16.0
    exchanger, network = MovingBoundaryHeatExchanger("pack", pr1=1, pr2=1), Network(iterinfo=False)
    inlets, outlets = [], []
    for number, stream in enumerate((duty.hot, duty.cold), 1):
        state = {"T": stream.inlet} if stream.quality is None else {"x": stream.quality}
        state |= {"fluid": {stream.fluid.name: 1}, "m": stream.flow, "p": stream.pressure}
        inlets.append(Connection(Source(f"in {number}"), "out1", exchanger, f"in{number}", **state))
        outlets.append(Connection(exchanger, f"out{number}", Sink(f"out {number}"), "in1"))
    network.add_conns(*inlets, *outlets)

    def martin(stream, enthalpy: float) -> float:
        mu, k, pr = (
            PropsSI(key, "H", enthalpy, "P", stream.pressure, stream.fluid.name)
            for key in ("V", "L", "PRANDTL")
        )
        diameter = 2 * gap / enlargement
        re = stream.flow / section * diameter / mu
        return ht.Nu_plate_Martin(re, pr, PLATE["angle"], variant="VDI") * k / diameter

    side = 0 if duty.hot.fluid.name == "R134a" else 1
    changing, other = (duty.hot, duty.cold) if side == 0 else (duty.cold, duty.hot)

    def saturated(key: str, quality: int = 0) -> float:
        return PropsSI(key, "P", changing.pressure, "Q", quality, "R134a")

    bubble, dew = saturated("H"), saturated("H", 1)
    exchanger.set_attr(Q=-0.3 * changing.flow * (dew - bubble))
    network.solve("design")

    def local_h(quality: float, flux: float) -> float:
        if side == 1:
            return ht.Cooper(changing.pressure, critical, 102.03, q=flux)
        tube_flow = changing.flow / section * math.pi * gap**2
        return ht.Akers_Deans_Crosser(tube_flow, *properties, 2 * gap, quality)

    critical = saturated("PCRIT")
    properties = saturated("D", 1), saturated("D"), saturated("L"), saturated("V"), saturated("C")
    for _ in range(4):
        entering, leaving = inlets[side].h.val_SI, outlets[side].h.val_SI
        low, high = sorted((entering, leaving))
        of_water = martin(other, (inlets[1 - side].h.val_SI + outlets[1 - side].h.val_SI) / 2)
        # TESPy takes one h for a zone: the one that needs the same area as the local values do.
        enthalpies = np.linspace(max(low, bubble), min(high, dew), 41)[1::2]
        opposite = outlets[1 - side].h.val_SI + (enthalpies - entering) * changing.flow / other.flow
        differences = abs(
            PropsSI("T", "H", opposite, "P", other.pressure, "water") - saturated("T")
        )
        qualities, local = (enthalpies - bubble) / (dew - bubble), np.full(20, 2e3)
        for _ in range(30):
            fluxes = differences / (1 / local + wall + 1 / of_water)
            local = np.array(list(map(local_h, qualities, fluxes)))
        two_phase = 1 / np.average(1 / local, weights=1 / differences)
        own = {
            "l": martin(changing, (min(low, bubble - 1) + bubble) / 2),
            "tp": two_phase,
            "g": martin(changing, (max(high, dew + 1) + dew) / 2),
            "sc": 1.0,
        }
        alphas = {f"alpha{side + 1}_{zone}": value for zone, value in own.items()}
        alphas |= {f"alpha{2 - side}_{zone}": of_water for zone in own}
        exchanger.set_attr(Q=None, area_hot=area, area_ratio=1, R_cond=wall / area, **alphas)
        network.solve("design")
        network.assert_convergence()
    return -exchanger.Q.val_SI


def tespy() -> Iterator[Row]:
    for name, duty in tespy_cases().items():
        ours, theirs = platecal.rate(duty).duty, tespy_duty(duty)
        yield f"TESPy: {name}", f"{ours:,.0f} W against {theirs:,.0f} W, {ours / theirs - 1:+.2%}"


def random_duty(rng: np.random.Generator, fluid: str) -> platecal.Duty:
    """A condenser, an evaporator, a cascade, or steam against a boiling fluid.

    A pack is from far too small to amply large, and half are then made up to ten times too large.
    Some duties have a target, and some leave a flow to be found.
    """

    def spread(least: float, most: float) -> float:
        return float(np.exp(rng.uniform(np.log(least), np.log(most))))

    def changing(name: str, saturation: float, sign: int) -> dict:
        name = "water" if name == "steam" and sign < 0 else name
        coolprop = "water" if name == "steam" else name
        pressure = PropsSI("P", "T", saturation, "Q", max(sign, 0), coolprop)
        latent = np.diff([PropsSI("H", "P", pressure, "Q", x, coolprop) for x in (0, 1)])[0]
        inlet = {"inlet": saturation + sign * rng.uniform(0.5, 30 if sign > 0 else 12)}
        wet = 1 - rng.choice([0, 0.3]) * rng.random() if sign > 0 else 0.4 * rng.random()
        stream = {"fluid": name, "pressure": pressure, "flow": load * spread(0.5, 2) / latent}
        return stream | (inlet if rng.random() < 0.5 else {"quality": wet})

    passes = [(1, 1)] * 6 + [(1, 2), (2, 1), (2, 2), (3, 3)]
    hot_passes, cold_passes = passes[rng.integers(len(passes))]
    plates, difference = 12 * int(rng.integers(1, 8)) + 1, spread(3, 40)
    kind = rng.choice(["condenser", "evaporator", "cascade", "steam"], p=[0.35, 0.3, 0.1, 0.25])
    saturation = rng.uniform(330, 450) if fluid == "steam" else rng.uniform(268, 333)
    if kind == "steam":
        difference = max(375 - saturation, 0) + spread(3, 40)
    oversize = rng.choice([1, rng.uniform(1, 10)])
    load = 1500 * 0.06 * plates * difference * spread(0.08, 2) / oversize
    liquid_flow = load / (4000 * difference) * spread(0.7, 6)
    other = saturation + (difference if kind in ("evaporator", "steam") else -difference)
    liquid = {"flow": liquid_flow, "inlet": other, "pressure": 30e5 if other > 276 else 3e5}
    liquid["fluid"] = "water" if other > 276 else "ethylene glycol 50%"
    if kind in ("evaporator", "steam"):
        hot = changing("steam", other, 1) if kind == "steam" else liquid
        cold = changing(fluid, saturation, -1)
    else:
        hot = changing(fluid, saturation, 1)
        cold = liquid if kind == "condenser" else changing(fluid, other, -1)
    if rng.random() < (0.6 if kind == "steam" else 0.25):
        found = cold if kind == "evaporator" else hot
        found |= {"flow": None, "outlet_quality": float(found is cold)}
    target = {"required_duty": 0.25 * load} if rng.random() < 0.25 else {}
    return duty_of(
        hot,
        cold,
        plate=PLATE | {"angle": float(rng.choice([30, 45, 60, 65]))},
        plates=plates,
        port_diameter=0.05,
        passes={"hot": hot_passes, "cold": cold_passes},
        arrangement="parallel" if rng.random() < 0.2 else "counter",
        correlation="chevron" if rng.random() < 0.3 else "martin",
    ).changed(target)


def imbalance(rating: platecal.Rating) -> float:
    """The larger error of the two balances, from the reported states and CoolProp's enthalpy."""
    errors = []
    for given, result in ((rating.inputs.hot, rating.hot), (rating.inputs.cold, rating.cold)):
        names = {"steam": "water", "ethylene glycol 50%": "INCOMP::MEG-50%"}
        fluid = names.get(given.fluid.name, given.fluid.name)
        leaving = result.phase_change.outlet_pressure if result.phase_change else given.pressure
        inlet, outlet = (
            PropsSI("H", "P", pressure, *(("T", at) if quality is None else ("Q", quality)), fluid)
            for pressure, at, quality in (
                (given.pressure, result.inlet, given.quality),
                (leaving, result.outlet, result.outlet_quality),
            )
        )
        errors.append(abs(result.flow * abs(outlet - inlet) / rating.duty - 1))
    return max(errors)


def sample(count: int = 200, seed: int = 16) -> Iterator[Row]:
    rng, errors, times, refusals = np.random.default_rng(seed), [], [], Counter()
    failures = unbanded = 0
    for number in range(count):
        duty, start = random_duty(rng, FLUIDS[number % len(FLUIDS)]), time.process_time()
        try:
            rating = platecal.rate(duty)
        except platecal.InputError as error:
            refusals["choked" if isinstance(error, PressureExhaustedError) else error.key] += 1
        except platecal.RunError:
            failures += 1
        else:
            errors.append(imbalance(rating))
            unbanded += any(each.code == "no-band" for each in rating.notices)
        times.append(time.process_time() - start)
    yield f"Of {count} random duties, rated", f"{len(errors)}; worst balance {max(errors):.3%}"
    yield "Did not converge; rated with no band", f"{failures}; {unbanded}"
    yield "Refused", ", ".join(f"{number} ({cause})" for cause, number in refusals.items())
    yield "CPU time of each", f"median {np.median(times):.2f} s, longest {max(times):.2f} s"


def step_at(regime: Callable, duty: platecal.Duty, key: str, start: float, end: float) -> float:
    """Bisect to where a rating's `regime` first changes, and return the duty's step there."""

    def rated(value: float) -> tuple[object, float]:
        rating = platecal.rate(duty.changed({key: value}))
        return regime(rating), rating.duty

    before, after = rated(start), rated(end)
    assert before[0] != after[0]
    while abs(end / start - 1) > 2e-5:
        middle = rated(value := (start + end) / 2)
        if middle[0] == before[0]:
            start, before = value, middle
        else:
            end, after = value, middle
    return after[1] / before[1] - 1


def continuity() -> Iterator[Row]:
    def zones(rating: platecal.Rating) -> set:
        return {(zone.hot, zone.cold) for zone in rating.zones}

    condenser = duty_of(r134a(0.05, 12e5, quality=0.95), water(0.5, 308))
    evaporator = duty_of(water(0.5, 288), r134a(0.05, 3.5e5, quality=0.2))
    yield "Step as subcooling appears", f"{step_at(zones, condenser, 'hot.flow', 0.04, 0.12):+.3%}"
    yield "Step as superheat appears", f"{step_at(zones, evaporator, 'cold.flow', 0.04, 0.2):+.3%}"


def onset() -> Iterator[Row]:
    """The steps in duty where one method hands over to the next, with flows in step with size."""
    marched, changes = attrgetter("marched"), attrgetter("single_phase")
    for name, pack in ONSET_PACKS.items():
        scale = pack["plates"] / 21
        heater = duty_of(water(0.3 * scale, 320), r134a(0.2 * scale, 9.6e5, inlet=290), **pack)
        cooler = duty_of(r134a(0.05 * scale, 12e5, inlet=360), water(0.5 * scale, 308), **pack)
        steps = {
            "segments near boiling": step_at(marched, heater, "hot.inlet", 300, 330),
            "boiling": step_at(changes, heater, "hot.inlet", 300, 330),
            "segments near condensing": step_at(marched, cooler, "cold.inlet", 325, 310),
            "condensing": step_at(changes, cooler, "cold.inlet", 325, 310),
        }
        yield f"Steps, {name}", ", ".join(f"{key} {step:+.2%}" for key, step in steps.items())


def mesh() -> Iterator[Row]:
    duties = [*tespy_cases().values(), platecal.load_duty(DUTIES / "heat-pump-condenser.yaml")]
    changes = [
        platecal.rate(duty).duty / platecal.rate(duty.changed({"segments": 160})).duty - 1
        for duty in duties
    ]
    yield "Duty on 40 cells against 160, worst of 5", f"{max(map(abs, changes)):.3%}"


def speed() -> Iterator[Row]:
    """Each is the first rating of its fluid in the run, so the time includes its tables."""
    platecal.rate(duty_of(water(0.5, 288), r134a(0.05, 3.5e5, quality=0.2)))
    for name in EXAMPLES:
        start = time.process_time()
        platecal.rate(DUTIES / f"{name}.yaml")
        yield f"CPU time to rate {name}.yaml", f"{time.process_time() - start:.2f} s"


if __name__ == "__main__":
    checks = {each.__name__: each for each in (speed, tespy, continuity, onset, mesh, sample)}
    print("| Check | Result |\n|---|---|")
    for chosen in sys.argv[1:] or checks:
        for row in checks[chosen]():
            print(f"| {row[0]} | {row[1]} |", flush=True)
