"""Design a plate for the demo's duty, run the study that confirms it, and compare the two.

python benchmarks/design_confirmation.py FOLDER [--cores N]
"""

import argparse
from pathlib import Path

from solving import table

import platecal


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where to work; a study found there is resumed")
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    found = platecal.design(platecal.example_duty("demo"))
    platecal.save_designs(found, options.folder, overwrite=True)
    best = found.chosen
    print(best.shown(), flush=True)
    run = platecal.run_study(
        options.folder / "confirm.yaml", options.folder / "run", cores=options.cores
    )
    shape = {key: getattr(best, key) for key in ("angle", "depth", "wavelength", "width")}
    rows = []
    for point in platecal.load_entry(run.entries["chosen"]).points:
        atlas = platecal.evaluate(best.pattern, point.Re, point.Pr, **shape)
        rows.append([f"{point.Re:,.0f}", f"{point.Pr:g}"])
        for key in ("Nu", "f_darcy"):
            value, band = getattr(atlas, key), getattr(atlas, f"{key}_band")
            rows[-1] += [
                f"{getattr(point, key):.3g}",
                "{:.3g} ({:.3g} to {:.3g})".format(value, *band),
            ]
    print(table(["Re", "Pr", "Nu, study", "Atlas (95 %)", "f, study", "Atlas (95 %)"], rows))
    used, confirmed = best.rating, platecal.rate(best.duty, correlation=run.entries["chosen"])
    for name, value, band in (
        ("duty, kW", confirmed.duty, used.duty_band),
        ("hot Δp, kPa", confirmed.hot.dp, used.hot.dp_band),
        ("cold Δp, kPa", confirmed.cold.dp, used.cold.dp_band),
    ):
        print(f"{name}: {value / 1e3:.1f}, in a band of {band[0] / 1e3:.1f} to {band[1] / 1e3:.1f}")


if __name__ == "__main__":
    main()
