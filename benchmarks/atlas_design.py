"""Draw the atlas's flows, and the plates that it is tested on.

    python benchmarks/atlas_design.py

It writes cases/atlas/sample.yaml and cases/atlas/unseen.yaml. The draws are seeded, and each round
goes on with the same Sobol' sequences, so more rounds add flows and leave the earlier ones alone.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml
from scipy.stats import qmc

from platecal.cfd.records import ALWAYS_STEADY
from platecal.cfd.regimes import LAMINAR_UP_TO
from platecal.inputs.files import write_atomic

FOLDER = Path(__file__).parents[1] / "cases" / "atlas"
ROUNDS = 6
# The regression averages over many flows, so each needs less time than one that stands alone.
AVERAGING = 0.4
LARGEST_SHARE, LARGEST_JOINT = 0.5, 1.2


class Stratum(NamedTuple):
    """Flows of one kind, and how many of them a round has."""

    pattern: str
    re: tuple[float, float]
    mesh: str
    count: float


STRATA = [
    Stratum("chevron", (2050, 4000), "coarse", 5),
    Stratum("chevron", (800, 2000), "coarse", 0.75),
    Stratum("chevron", (10, 60), "coarse", 2.5),
    Stratum("chevron", (90, 800), "coarse", 1.75),
    Stratum("chevron", (5000, 10_000), "coarse", 0.5),
    Stratum("chevron", (2050, 4000), "medium", 2.5),
    Stratum("washboard", (300, 10_000), "coarse", 0.25),
    Stratum("cupcake", (300, 6000), "coarse", 0.25),
    Stratum("chevron", (0.5, 4), "coarse", 0.75),
    Stratum("washboard", (1500, 5000), "medium", 0.25),
    Stratum("chevron", (2, 30), "coarse", 7),
]


def between(share: float, low: float, high: float) -> float:
    """A share of the way from `low` to `high` in ln, to two or three figures."""
    value = low * (high / low) ** share
    return round(value, 1) if value < 10 else int(float(f"{value:.2g}"))


def chevron(u: np.ndarray, angles: tuple, wavelengths: tuple, lands: bool, joints: bool) -> dict:
    plate = {"pattern": "chevron", "angle": round(angles[0] + u[0] * (angles[1] - angles[0]))}
    plate["wavelength"] = between(u[1], *wavelengths)
    if lands:
        plate["flat_share"] = round(LARGEST_SHARE * u[2], 2)
    if joints:
        # Evenly in the area that a joint closes.
        plate["contact_diameter"] = min(
            round(LARGEST_JOINT * u[3] ** 0.5, 1), plate["wavelength"] / 2
        )
    return plate


def flow(plate: dict, re: float, **keys) -> dict:
    return plate | {"model": "laminar" if re <= LAMINAR_UP_TO else "les", "re": [re]} | keys


def stratum_flows(stratum: Stratum, seed: int) -> Iterator[dict]:
    for u in qmc.Sobol(7, seed=seed).random(1024).tolist():
        re = between(u[2], *stratum.re)
        is_steady = re <= ALWAYS_STEADY
        if stratum.pattern == "chevron":
            # OpenFOAM has solved the steady flows of plain sines, from Re 10.
            lands = u[5] < 0.6
            joints = u[6] < 0.45 or (is_steady and re >= 10 and not lands)
            # Most plates that are sold have a p/b of 3 to 4.3, so the draw leans that way.
            shape = [u[0], u[1] ** 0.8, u[3], u[4]]
            plate = chevron(shape, (18, 72), (2, 5), lands, joints)
        else:
            plate = {"pattern": stratum.pattern, "wavelength": between(u[0], 3, 10)}
        keys = {} if stratum.mesh == "coarse" else {"mesh": stratum.mesh}
        yield flow(
            plate, re, **keys, **({} if is_steady else {"prandtl": [5], "averaging": AVERAGING})
        )


def sample() -> list[dict]:
    draws = [stratum_flows(stratum, seed) for seed, stratum in enumerate(STRATA)]
    return [
        next(draw)
        for done in range(ROUNDS)
        for stratum, draw in zip(STRATA, draws, strict=True)
        for _ in range(int((done + 1) * stratum.count) - int(done * stratum.count))
    ]


def unseen() -> list[dict]:
    """Twelve plates of the kinds that are sold, each with a turbulent and a transitional flow."""
    turbulent, transitional = [], []
    for number, u in enumerate(qmc.LatinHypercube(6, seed=2026).random(12).tolist()):
        plate = chevron(u, (25, 68), (2.5, 4.5), lands=number % 2 == 1, joints=number % 3 == 2)
        re = between(u[4], 1000, 10_000)
        turbulent.append(
            flow(plate, re, mesh="fine" if 2000 < re < 3500 else "medium", prandtl=[5])
        )
        transitional.append(flow(plate, between(u[5], 100, 1000), prandtl=[5], averaging=0.6))
    return turbulent + transitional


def write(name: str, heading: str, flows: list[dict]) -> None:
    lines = (
        yaml.safe_dump(each, default_flow_style=True, sort_keys=False, width=200) for each in flows
    )
    text = f"# {heading}\n# benchmarks/atlas_design.py writes this file.\nsolver: native\nflows:\n"
    write_atomic(FOLDER / name, text + "".join(f"  - {line}" for line in lines))


if __name__ == "__main__":
    write("sample.yaml", "A space-filling sample of plates and flows.", sample())
    write("unseen.yaml", "The atlas is tested on these plates, and never fitted to them.", unseen())
