"""The tables and plots of docs/validation.md that come from the shipped library. Solves nothing.

    python benchmarks/validation.py [--band BAND.csv] [--demo FOLDER]

BAND.csv has the lowest, median and highest published values at φ 1.23, in the columns angle_deg,
Re, Pr, Nu_min, Nu_median, Nu_max and the same three for f_darcy.
"""

import argparse
import csv
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from solving import RESULTS, table

from platecal import evaluate
from platecal.correlations.library import find_entry
from platecal.inputs.files import write_atomic
from platecal.report.page import figure_png, new_figure
from platecal.workflow.outputs.entries import StudyResults

PR = 5


def models(outcome: StudyResults) -> str:
    figure = new_figure(11, 4.6)
    panels = figure.subplots(1, 2)
    rows = []
    for colour, curve in zip(colormaps["tab10"].colors, outcome.curves, strict=False):
        usable = [flow for flow in curve.flows if flow.result.usable and flow.role != "strip"]
        by_model = {
            model: {flow.re: flow for flow in usable if flow.result.answer.model == model}
            for model in ("k-epsilon", "les")
        }
        column = 1 + usable[0].result.point.prandtl.index(PR)
        for model, style in (("k-epsilon", "o--"), ("les", "*-")):
            re, flows = zip(*sorted(by_model[model].items()), strict=True)
            label = curve.plate.label if model == "les" else None
            for axes, index in zip(panels, (column, 0), strict=True):
                values = [flow.raw[index] for flow in flows]
                axes.loglog(re, values, style, color=colour, label=label, lw=1, mfc="none")
        for re, les in sorted(by_model["les"].items()):
            steady, coarser = by_model["k-epsilon"].get(re), les.result.levels[0]
            on_coarser = np.array([coarser.f_darcy, *coarser.nusselt])
            row = [curve.plate.label, f"{re:,.0f}"]
            for index in (column, 0):
                row += [
                    f"{les.raw[index]:.3g}",
                    f"{100 * (on_coarser[index] / les.raw[index] - 1):+.0f} %",
                    f"{steady.raw[index] / les.raw[index]:.2f}" if steady else "",
                ]
            rows.append(row)
    for axes, label in zip(panels, (f"Nu at Pr {PR}", "Darcy f"), strict=True):
        axes.set(xlabel="Re", ylabel=label, title="LES: stars, solid. k-ε: circles, dashed")
        axes.grid(alpha=0.3)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center")
    write_atomic(RESULTS.root / "figures" / "models.png", figure_png(figure))
    each = ["Draft mesh", "k-ε / LES"]
    return table(["Plate", "Re", "LES Nu", *each, "LES f", *each], rows)


def edges(outcome: StudyResults) -> str:
    rows = []
    for curve in outcome.curves:
        for number, re in enumerate(curve.edges.re if curve.edges else ()):
            strips = curve.edges
            row = [
                curve.plate.label,
                f"{re:,.0f}",
                ", ".join(f"{w * 1e3:.0f}" for w in strips.widths),
            ]
            for factors in (strips.friction, strips.nusselt):
                row.append(", ".join(f"{each[number]:.2f}" for each in factors))
                row.append(f"{strips.factor(factors, re, strips.default_width):.2f}")
            rows.append(row)
    header = ["Plate", "Re", "Widths, mm", "f over the cell's", "At 200 mm", "Nu", "At 200 mm"]
    return table(header, rows)


def laws(outcome: StudyResults) -> str:
    rows = []
    for plate in outcome.study.plates:
        entry = find_entry(plate.label)
        bands = [evaluate(entry.correlation(), re, PR) for re in (30, 500, 5000, 40_000)]
        widths = [
            ", ".join(
                f"{50 * np.ptp(getattr(b, f'{key}_band')) / getattr(b, key):.0f}" for b in bands
            )
            for key in ("Nu", "f_darcy")
        ]
        formulas = [fit.plain.formula() for fit in (entry.nusselt, entry.friction)]
        rows.append([plate.label, formulas[0], widths[0], formulas[1], widths[1]])
    band = "± % at Re 30, 500, 5,000, 40,000"
    text = table(["Entry", "Turbulent Nu", band, "Turbulent f", "± %"], rows)
    seconds = sum(result.cpu_seconds for _, result in outcome.results())
    return f"{text}\n{len(outcome.results())} flows, {seconds / 3600:.1f} core-hours.\n"


def against_band(path: Path) -> str:
    with path.open() as file:
        points = [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]
    rows, deviations, inside = [], [], {"Nu": 0, "f_darcy": 0}
    for point in (point for point in points if point["Re"] >= 500):
        ours = evaluate("chevron", point["Re"], point["Pr"], angle=point["angle_deg"])
        deviations.append(abs(ours.Nu / point["Nu_median"] - 1))
        row = [f"{point['angle_deg']:g}°", f"{point['Re']:,.0f}"]
        for key in inside:
            low, median, high = (point[f"{key}_{end}"] for end in ("min", "median", "max"))
            value, band = getattr(ours, key), getattr(ours, f"{key}_band")
            inside[key] += 0.9 * low <= value <= 1.1 * high
            mark = "" if low <= value <= high else "**"
            row += [f"{mark}{value:.3g}{mark} ± {50 * np.ptp(band) / value:.0f} %"]
            row += [f"{low:.3g}, {median:.3g}, {high:.3g}"]
        rows.append(row)
    header = ["Angle", "Re", "Nu", "Published: low, median, high", "f", "Published"]
    return table(header, rows) + (
        f"\nInside the band widened by 10 %: Nu at {inside['Nu']} of {len(rows)}, f at "
        f"{inside['f_darcy']}. Nu is {np.mean(deviations):.1%} from the median on average.\n"
    )


def against_demo(folder: Path) -> str:
    """The entries of a study with no options, over the atlas, across their range of Re."""
    rows = []
    for path in sorted((folder / "library").glob("*.json")):
        entry = find_entry(path)
        re, pr = np.geomspace(*entry.re_range, 9), entry.pr_range[0]
        own = evaluate(path, re, pr)
        shipped = evaluate(entry.geometry.pattern, re, pr, angle=entry.geometry.angle)
        ratios = (own.Nu / shipped.Nu, own.f_darcy / shipped.f_darcy)
        half_width = 50 * np.ptp(own.Nu_band, axis=0) / own.Nu
        spans = [f"{each.min():.2f}–{each.max():.2f}" for each in ratios]
        rows.append([entry.name, *spans, f"± {half_width.min():.0f} to {half_width.max():.0f} %"])
    return table(["Plate", "Nu over the atlas's", "f", "Band of Nu"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--band", type=Path)
    parser.add_argument("--demo", type=Path, help="the folder that `platecal demo` wrote")
    options = parser.parse_args()
    outcome = StudyResults(RESULTS)
    for part in (laws, models, edges):
        print(part(outcome))
    if options.band:
        print(against_band(options.band))
    if options.demo:
        print(against_demo(options.demo))


if __name__ == "__main__":
    main()
