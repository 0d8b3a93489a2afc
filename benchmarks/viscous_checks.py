"""The rater's viscous flow against direct solves, on plates that are not in creeping_table.py.

    python benchmarks/viscous_checks.py results/viscous [power-law] [entrance] [wall]

The entrance takes about a core-minute, and the other solves are kept in that folder.
"Method" is the error with the solver's own developed, Newtonian flow in place of the atlas.
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np
from creeping_table import answer_of, plate_of, point_of
from scipy.integrate import cumulative_trapezoid
from scipy.linalg import solve_banded
from solving import percent, table

from platecal import Duty, rate
from platecal.cfd.measure import reference_viscosity
from platecal.cfd.native.entrance import thermal_entrance
from platecal.exchangers.plate_pack.viscous.corrections import (
    developed_factor,
    film_exponent,
    with_entrance,
)

LANDS = {"profile": "trapezoid", "flat_share": 0.4}
# The angle, p/b, further keys of the plate, n, Re and Pr.
POWER_LAW = [
    (30, 3.5, {}, 0.42, 0.1, 30),
    (60, 2.5, {}, 0.3, 10, 30),
    (55, 4, {}, 0.7, 50, 10),
    (38, 4.2, {}, 1.4, 1, 30),
    (62, 3.6, LANDS, 0.42, 1, 30),
]
# The angle, p/b, n, Re and Pr.
ENTRANCE = [
    (30, 3.5, 1, 10, 100),
    (60, 2.5, 1, 3, 100),
    (48, 4, 0.5, 20, 100),
    (66, 3.6, 1, 10, 100),
]
LENGTHS = (0.03, 0.1, 0.3)


def duty_of(plate, n, re, pr, length):
    """A pack so wide that its edges do not count, with one channel of this flow."""
    diameter, width = 2 * plate.depth / plate.enlargement, 1000.0
    speed = re * 0.1 / (1000 * diameter)
    fluid = {"density": 1000, "cp": 4000, "conductivity": 400 / pr, "flow_index": n}
    fluid["consistency"] = 0.1 / reference_viscosity(1, n, speed, diameter)
    stream = {"fluid": fluid, "flow": 1000 * speed * width * plate.depth}
    pack = {"plate": plate.changed(thickness=5e-4, conductivity=15), "plates": 3}
    pack |= {"width": width, "length": length, "correlation": "chevron"}
    return Duty(exchanger=pack, hot=stream | {"inlet": 310}, cold=stream | {"inlet": 300})


def power_law(out):
    rows = []
    for angle, wavelength, keys, n, re, pr in POWER_LAW:
        plate = plate_of("chevron", angle, wavelength).changed(**keys)
        rated = rate(duty_of(plate, n, re, pr, 1000.0)).hot
        direct = answer_of(point_of(plate, n, re, (pr,)), out)
        same = round(float(rated.Re), 3)
        plain = answer_of(point_of(plate, 1, same, (round(re * pr / same, 2),)), out)
        heat = plain.nusselt[0] * developed_factor(n)
        errors = [each / direct.f_darcy - 1 for each in (rated.f_darcy, plain.f_darcy)]
        errors += [each / direct.nusselt[0] - 1 for each in (rated.Nu, heat)]
        shape = f"{angle}°", wavelength, plate.profile or "sine"
        rows.append([*shape, n, re, *(percent(each, 1) for each in errors)])
    print(
        table(["Angle", "p/b", "Profile", "n", "Re", "Δp", "method", "Nu", "method"], rows),
        flush=True,
    )


def entrance(_):
    rows = []
    for angle, wavelength, n, re, pr in ENTRANCE:
        plate = plate_of("chevron", angle, wavelength)
        point = point_of(plate, n, re, (pr,), wall_condition="uniform-temperature")
        direct = thermal_entrance(point, LENGTHS[-1])
        developed = direct.developed.answer.nusselt[0]
        for period in np.unique([np.abs(direct.x - each).argmin() for each in LENGTHS]):
            length, nusselt = float(direct.x[period]), direct.nusselt[period, 0]
            rated = rate(duty_of(plate, n, re, pr, length))
            own = with_entrance(developed, re * pr * rated.Dh / length, n)
            errors = rated.hot.Nu / nusselt - 1, own / nusselt - 1
            gain = percent(nusselt / developed - 1)
            rows.append([f"{angle}°", n, re * pr, f"{length:.3f}", gain, *map(percent, errors)])
    print(table(["Angle", "n", "Re Pr", "L, m", "gain", "Nu", "method"], rows), flush=True)


def flat_channel(graetz, contrast, n=1.0, nodes=400, steps=600):
    """Nu, f over that at the bulk's viscosity, and the mean ln(μ_wall / μ_bulk).

    The boundary-layer equations in a stream function, with K = exp(contrast (1 - θ)) and θ = 0 on
    the wall. y is in half gaps from the centre.
    """
    stream = np.sin(np.linspace(0, np.pi / 2, nodes + 1))
    stream = 1.5 * stream - 0.5 * stream**3
    shares, y, theta = np.diff(stream), np.linspace(0, 1, 4001), np.ones(nodes)
    centres, drop, log_ratio = y[:: 4000 // nodes][1:], 0.0, 0.0
    for step in np.diff(np.linspace(0, 1, steps + 1) ** 3):
        local = np.interp(y, np.r_[centres[:-1], 1], np.r_[theta[:-1], 0])
        speed = cumulative_trapezoid(
            (y * np.exp(contrast * (local - 1)))[::-1] ** (1 / n), -y[::-1], initial=0
        )
        flow = cumulative_trapezoid(speed[::-1], y, initial=0)
        centres = np.interp((stream[1:] + stream[:-1]) / 2, flow / flow[-1], y)
        bulk = shares @ theta
        drop += step / ((2 + 1 / n) * flow[-1]) ** n / np.exp(contrast * (1 - bulk))
        log_ratio += step * contrast * bulk
        links = 16 * step / graetz / np.diff(np.r_[centres, 1])
        bands = [
            np.r_[0, -links[:-1]],
            shares + links + np.r_[0, links[:-1]],
            np.r_[-links[:-1], 0],
        ]
        theta = solve_banded((1, 1), np.array(bands), shares * theta)
    return -np.log(shares @ theta) * graetz / 4, drop, log_ratio


def wall(_):
    rows = []
    for n, graetz, contrast in product((1, 0.4), (100, 1000, 10_000), (-2, 0, 2)):
        nusselt, friction, log_ratio = flat_channel(graetz, contrast, n)
        even = with_entrance(140 / 17 * developed_factor(n), graetz, n)
        errors = (
            even * np.exp(-0.11 / n * log_ratio) / nusselt,
            np.exp(log_ratio * film_exponent(even, n)) / friction,
        )
        cells = f"{np.exp(log_ratio):.2f}", f"{friction:.2f}"
        rows.append([n, graetz, *cells, *(percent(each - 1) for each in errors)])
    print(table(["n", "Graetz", "μ_wall / μ", "f / f_bulk", "Nu", "f"], rows), flush=True)


if __name__ == "__main__":
    checks = {"power-law": power_law, "entrance": entrance, "wall": wall}
    for name in sys.argv[2:] or checks:
        checks[name](Path(sys.argv[1]))
