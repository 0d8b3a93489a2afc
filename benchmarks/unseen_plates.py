"""A study with no options on six plates to which nothing is fitted, against their own LES.

    python benchmarks/unseen_plates.py [--out FOLDER] [--cores N]

The default folder holds the shipped results, so only what it lacks is solved. What is judged is
the fitted entry and its band, as a user gets them. The reference is the extrapolated LES.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from les_points import les
from les_validation import extrapolated
from solving import RESULTS, solve_all, table

from platecal import evaluate
from platecal.cfd.records import CellPoint, CellResult, shape_only
from platecal.inputs.data import data_folder
from platecal.plates.plate import Plate
from platecal.workflow.outputs.entries import StudyResults
from platecal.workflow.paths import RunFolder
from platecal.workflow.plan import plan_study, write_plan
from platecal.workflow.point_files import save_result

STUDY = data_folder("cases") / "studies" / "unseen-plates.yaml"
# Every plate has an LES on the medium mesh at each of these.
MEDIUM_RE = (1000, 3200)
# And one on the coarse mesh, whose cells follow the wall units there. The highest Re is costly.
COARSE_RE = dict.fromkeys(("chevron-33", "chevron-63", "washboard"), 10_000) | dict.fromkeys(
    ("chevron-40", "chevron-52", "cupcake"), 5600
)
# A coarse LES whose f is this far from its draft's, in ln, is no converged reference.
UNCONVERGED = 0.2
AIMS = {"Nu": 0.15, "f": 0.20}


def references(plate: Plate) -> list[CellPoint]:
    meshes = dict.fromkeys(MEDIUM_RE, "medium") | {COARSE_RE[plate.label]: "coarse"}
    return [les(shape_only(plate), re, mesh, prandtl=(5,)) for re, mesh in meshes.items()]


def is_unconverged(result: CellResult) -> bool:
    change = np.log(result.answer.f_darcy / result.levels[0].f_darcy)
    return result.point.mesh == "coarse" and abs(change) > UNCONVERGED


def compare(entry: Path, reference: CellResult) -> dict[str, tuple[float, float, float, bool]]:
    """For Nu and f: the LES's value, the entry's error, half its band, and whether that covers."""
    fitted = evaluate(entry, reference.point.re, 5)
    friction, nusselt = extrapolated(reference, reference.answer)
    return {
        name: (known, value / known - 1, (high - low) / (2 * value), low <= known <= high)
        for name, known, value, (low, high) in (
            ("Nu", nusselt, fitted.Nu, fitted.Nu_band),
            ("f", friction, fitted.f_darcy, fitted.f_darcy_band),
        )
    }


def describe(rows: list[tuple[list[str], dict]]) -> str:
    lines = []
    for start, compared in rows:
        lines.append(list(start))
        for known, error, band, _ in compared.values():
            lines[-1] += [f"{known:.3g}", f"{100 * error:+.0f} %", f"± {100 * band:.0f} %"]
    text = table(["Plate", "Re", "LES Nu", "Entry", "Band", "LES f", "Entry", "Band"], lines)
    for name, aim in AIMS.items():
        _, errors, bands, covered = np.abs([compared[name] for _, compared in rows]).T
        text += (
            f"\n{name} is off by {errors.mean():.1%} on average and {errors.max():.1%} at most, "
            f"and within {aim:.0%} at {np.sum(errors <= aim)} of {len(rows)} points. "
            f"Its band is at most ± {bands.max():.1%}, and covers {covered.sum():.0f}."
        )
    return text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=RESULTS.root / "unseen-plates")
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    plan, points = plan_study(STUDY)
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        run = RunFolder(Path(scratch))
        for result in solve_all(list(points.values()), options.out, options.cores):
            save_result(result, run.result(result.point.key))
        write_plan(plan, points, run)
        StudyResults(run).fit()
        for plate in plan.study.plates:
            label = f"{plate.label}, {plate.relative_wavelength():.2g} depths"
            for result in solve_all(references(plate), options.out, options.cores):
                if result.usable and is_unconverged(result):
                    first = compare(run.entry(plate.label), result)
                    print(
                        f"{label}, Re {result.point.re:,.0f}: the LES goes on to the medium mesh. "
                        f"Against the coarse one, Nu is {first['Nu'][1]:+.0%} off "
                        f"and f {first['f'][1]:+.0%}.\n"
                    )
                    finer = result.point.model_copy(update={"mesh": "medium"})
                    (result,) = solve_all([finer], options.out, options.cores)
                if not result.usable:
                    print(f"The LES of {label} failed at Re {result.point.re:,.0f}.")
                    continue
                compared = compare(run.entry(plate.label), result)
                rows.append(([label, f"{result.point.re:,.0f}"], compared))
    print(describe(rows))


if __name__ == "__main__":
    main()
