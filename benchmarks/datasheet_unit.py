"""How well a unit is rated from its datasheet alone.

    python benchmarks/datasheet_unit.py [PACKS] [SEED]

Each seeded pack is rated with a published correlation, and that one point becomes its datasheet.
The pack and the datasheet unit are then compared away from the point.
"""

import sys
from collections import defaultdict

import numpy as np

import platecal

CORRELATIONS = ("martin", "kumar", "muley-manglik", "wanniarachchi")
SIDES = ("hot", "cold")
# Constants are quick to rate. These are of water at 55 and 30 °C, and of 30 % glycol at 30 °C.
FLUIDS = {
    "hot": {"density": 986, "cp": 4183, "viscosity": 0.504e-3, "conductivity": 0.646},
    "cold": {"density": 996, "cp": 4180, "viscosity": 0.797e-3, "conductivity": 0.614},
    "glycol": {"density": 1034, "cp": 3750, "viscosity": 1.66e-3, "conductivity": 0.474},
}


def seeded_pack(random, correlation):
    """A water-to-water pack, with 0.15 to 0.6 m/s in its channels."""
    depth, width = random.uniform(2e-3, 4e-3), random.uniform(0.1, 0.5)
    plates = int(random.integers(15, 120))
    plate = {"pattern": "chevron", "angle": random.uniform(30, 60), "depth": depth}
    plate |= {"wavelength": depth * random.uniform(3, 4), "material": "AISI 316"}
    plate["thickness"] = random.uniform(4e-4, 7e-4)
    section = (plates - 1) / 2 * depth * width
    flows = 1000 * section * np.exp(random.uniform(np.log(0.15), np.log(0.6), 2))
    exchanger = {"plate": plate, "plates": plates, "width": width, "correlation": correlation}
    exchanger["length"] = width * random.uniform(2, 4)
    # Ports for 2 to 4 m/s, within what fits on the plate.
    port = np.sqrt(flows.max() / 1000 / random.uniform(2, 4) * 4 / np.pi)
    exchanger["port_diameter"] = float(np.clip(port, 0.15 * width, 0.45 * width))
    inlets = random.uniform(323, 363), random.uniform(280, 305)
    streams = {
        side: {"fluid": FLUIDS[side], "flow": flow, "inlet": inlet, "pressure": 2e6}
        for side, flow, inlet in zip(SIDES, flows, inlets, strict=True)
    }
    return platecal.Duty(exchanger=exchanger, **streams)


def known_by_datasheet(pack, sizes=("plates", "area")):
    """The same duty, with only the datasheet of its exchanger."""
    rating, sheet = platecal.rate(pack), {}
    for side in SIDES:
        stream = getattr(rating, side)
        sheet[side] = getattr(pack, side).model_dump(exclude_none=True)
        sheet[side] |= {"outlet": stream.outlet, "dp": stream.dp}
    known = {"plates": rating.plates, "area": rating.area}
    known["port_diameter"] = pack.exchanger.port_diameter
    exchanger = {"datasheet": sheet | {key: known[key] for key in sizes}}
    return pack.changed({"exchanger": exchanger})


def changes(pack):
    """The inputs of each comparison, by its name."""
    flows = {f"{side}.flow": getattr(pack, side).flow for side in SIDES}
    plates = pack.exchanger.plates
    return {
        "half the flows": {key: flow / 2 for key, flow in flows.items()},
        "twice the flows": {key: flow * 2 for key, flow in flows.items()},
        "half as many plates again": {"plates": plates + plates // 4 * 2},
        "30 % glycol": {"cold.fluid": FLUIDS["glycol"]},
    }


def errors(pack, unit):
    """The relative error in the duty and both pressure drops, and whether each is in its band."""
    found = [(unit.duty, unit.duty_band, pack.duty)]
    found += [(getattr(unit, s).dp, getattr(unit, s).dp_band, getattr(pack, s).dp) for s in SIDES]
    return [(value / true - 1, band[0] <= true <= band[1]) for value, band, true in found]


def main(packs=40, seed=1):
    """Print the errors for each comparison, and for each size that a sheet may give."""
    random, table = np.random.default_rng(seed), defaultdict(list)
    for number in range(packs):
        pack = seeded_pack(random, CORRELATIONS[number % len(CORRELATIONS)])
        cases = changes(pack)
        truth = {name: platecal.rate(pack.changed(values)) for name, values in cases.items()}
        for sizes in (
            ("plates", "area"),
            ("area",),
            ("plates",),
            ("plates", "area", "port_diameter"),
        ):
            unit = known_by_datasheet(pack, sizes)
            for name in list(cases)[{1: np.s_[:2], 2: np.s_[:], 3: np.s_[2:3]}[len(sizes)]]:
                rated = platecal.rate(unit.changed(cases[name]))
                table[" and ".join(sizes), name].append(errors(truth[name], rated))
    print("sheet gives | case | duty: rms, largest, in band | dp: rms, largest, in band")
    for (sizes, name), rows in table.items():
        cells = []
        for part in (np.array(rows)[:, :1], np.array(rows)[:, 1:]):
            error, inside = part[..., 0], part[..., 1]
            rms, largest = np.sqrt(np.mean(error**2)), np.abs(error).max()
            cells.append(f"{rms:.1%}, {largest:.1%}, {inside.mean():.0%}")
        print(" | ".join([sizes, name, *cells]))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
