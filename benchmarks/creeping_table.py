"""Tabulate Metzner and Otto's constant in creeping flow, with the native solver.

    python benchmarks/creeping_table.py results/viscous    3 core-minutes, less for kept points

It rewrites exchangers/plate_pack/viscous/creeping.json. viscous_checks.py tests the table.
"""

import json
import sys
from pathlib import Path

from solving import solved

from platecal import Plate
from platecal.cfd.records import CellPoint

TABLE = Path(__file__).parents[1] / "pipeline/platecal/exchangers/plate_pack/viscous/creeping.json"
RE, FLOW_INDEX, DEPTH = 0.1, 0.5, 0.003
# The angles in degrees and the wavelengths in depths, which span the atlas.
GRIDS = {
    "chevron": ([18, 45, 72], [2, 3, 5]),
    "washboard": ([None], [3, 5, 10]),
    "cupcake": ([None], [3, 5, 10]),
}


def plate_of(pattern, angle, wavelength):
    keys = {"angle": angle} if angle else {}
    return Plate(pattern=pattern, depth=DEPTH, wavelength=wavelength * DEPTH, **keys)


def point_of(plate, flow_index, re=RE, prandtl=(5,), mesh="coarse", **keys):
    keys |= {"model": "laminar", "solver": "native", "extent": "aligned", "mesh": mesh}
    return CellPoint(plate=plate, re=re, prandtl=prandtl, flow_index=flow_index, **keys)


def answer_of(point, out):
    result = solved(point, out)
    if not result.usable:
        sys.exit(f"{point.key} failed: {result.notes}")
    return result.answer


def node(plate, out):
    """The shear rate over a flat channel's."""
    plain, thinning = (answer_of(point_of(plate, n), out).f_darcy for n in (1, FLOW_INDEX))
    ratio = round((thinning / plain) ** (1 / (FLOW_INDEX - 1)), 3)
    print(plate.pattern, plate.angle, f"{plate.wavelength / DEPTH:g}", ratio, flush=True)
    return ratio


def main(out):
    table = {}
    for pattern, (angles, wavelengths) in GRIDS.items():
        nodes = [[node(plate_of(pattern, a, w), out) for w in wavelengths] for a in angles]
        table[pattern] = {
            "angles": [angle or 90 for angle in angles],
            "wavelengths": wavelengths,
            "shear_ratio": nodes,
        }
    lines = (f' "{pattern}": {json.dumps(values)}' for pattern, values in table.items())
    TABLE.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
