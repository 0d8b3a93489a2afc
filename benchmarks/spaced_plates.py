"""Set our Nu and pressure drop beside the CFD sweeps of Morales Ramírez (UNAM, 2013).

python benchmarks/spaced_plates.py SWEEPS [--out FOLDER] [--cores N]

SWEEPS is a folder with that source's chevron.csv, washboard.csv and cupcake.csv, whose columns
include flow_m3_h, Re and Nu. The default folder holds the shipped results; give a new one to solve
them again.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from solving import RESULTS, solve_all, table

from platecal import load_study
from platecal.inputs.data import data_folder
from platecal.workflow.plan import plan_study

# The source's two-stream runs, read second-hand: Pa over 0.3 m, at 3 m³/h of water a side.
PRESSURE_DROPS = {"chevron": 1036, "washboard": 639, "cupcake": 303}
LENGTH, FLOW = 0.3, 3.0


def at(re, solved_re, values):
    """Interpolate on logarithms, no more than 2 % beyond the ends."""
    assert 0.98 * min(solved_re) < re < 1.02 * max(solved_re)
    return float(np.exp(np.interp(np.log(re), np.log(solved_re), np.log(values))))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sweeps", type=Path)
    parser.add_argument("--out", type=Path, default=RESULTS.root / "spaced-plates")
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    study = load_study(data_folder("cases") / "studies" / "spaced-plates.yaml")
    sweeps = {name: pd.read_csv(options.sweeps / f"{name}.csv") for name in PRESSURE_DROPS}
    water, rows = study.properties(), []
    plan, point_of = plan_study(study)
    for number, plate in enumerate(study.plates):
        points = [point_of[job.key] for job in plan.jobs if job.plate == number]
        results = solve_all(points, options.out, options.cores)
        if failed := [result for result in results if not result.usable]:
            sys.exit(f"{plate.label} failed: {failed[0].notes[-1]}")
        theirs, answers = sweeps[plate.pattern], [result.answer for result in results]
        nusselt = [
            f"{answer.nusselt[0]:.0f} / {at(re, theirs.Re, theirs.Nu):.0f}"
            for re, answer in zip(study.reynolds, answers, strict=True)
        ]
        re = FLOW * float((theirs.Re / theirs.flow_m3_h).mean())
        diameter = plate.hydraulic_diameter
        velocity = re * water.viscosity / (water.density * diameter)
        friction = at(re, study.reynolds, [each.f_darcy for each in answers])
        drop = friction * LENGTH / diameter * water.density * velocity**2 / 2
        shape = [f"`{plate.label}`", f"{plate.enlargement:.3f}", f"{diameter * 1e3:.1f}"]
        rows.append([*shape, *nusselt, f"{drop:,.0f} / {PRESSURE_DROPS[plate.pattern]:,}"])
    flows = [f"Nu at Re {re:,.0f}" for re in study.reynolds]
    print(table(["Plate", "φ", "Dh, mm", *flows, "Δp, Pa"], rows))
    print("Each pair is ours / the source's.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
