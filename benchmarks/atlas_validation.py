"""The atlas beside outside figures, and at a high Prandtl number.

    python benchmarks/atlas_validation.py [published] [viscous] [unseen] [overview]

published: a figure and ratios. viscous: slow flow at high Pr.
unseen: direct solves at Pr 400, which are stored. overview: the README's figure.
"""

import sys

import numpy as np
from les_validation import zhu_haglind
from matplotlib import colormaps
from solving import RESULTS, solved, table

from platecal import evaluate
from platecal.correlations.library import shipped_atlas
from platecal.display import log_axes, style_axes
from platecal.inputs.files import write_atomic
from platecal.report.page import figure_png, new_figure
from platecal.workflow.atlas.flow_list import PlateFlows

DEPTH = 0.003
# Most plates on the market have about this wavelength, in depths.
USUAL_WAVELENGTH = 3.8
UNSEEN = [
    ("chevron", 33, 4.1, 60),
    ("chevron", 41, 3.55, 40),
    ("chevron", 57, 2.8, 18),
    ("chevron", 61, 3.6, 30),
    ("washboard", None, 5.2, 50),
    ("cupcake", None, 5.3, 50),
]
COMPARED = ("martin", "kumar", "muley-manglik", "wanniarachchi")


def values(name: str, re, pr, angle: float, wavelength: float, **keys):
    """Nu and f, which are NaN outside a published correlation's range of Re."""
    found = evaluate(name, re, pr, angle=angle, wavelength=wavelength * DEPTH, depth=DEPTH, **keys)
    inside = (found.Re_range[0] <= np.asarray(re)) & (np.asarray(re) <= found.Re_range[1])
    return found, np.where(inside, [found.Nu, found.f_darcy], np.nan)


def published() -> str:
    figure, re, ratios = new_figure(12, 7), np.geomspace(10, 10_000, 61), {}
    panels = figure.subplots(2, 4, sharex=True, sharey="row")
    cases = [(USUAL_WAVELENGTH, angle) for angle in (30, 45, 60)]
    for (wavelength, angle), column in zip(cases, panels.T, strict=False):
        found, ours = values("chevron", re, 5, angle, wavelength)
        for ax, own, band in zip(column, ours, (found.Nu_band, found.f_darcy_band), strict=True):
            ax.fill_between(re, *band, color="black", alpha=0.15, lw=0)
            ax.plot(re, own, color="black", lw=2, label="atlas, with its 95 % band")
        others = {name: values(name, re, 5, angle, wavelength)[1] for name in COMPARED}
        another_les = [zhu_haglind(angle, x) if x <= 6000 else np.nan for x in re]
        others["Zhu and Haglind's LES"] = np.array([np.nan * re, another_les])
        for colour, (name, theirs) in zip(colormaps["tab10"].colors, others.items(), strict=False):
            for ax, curve in zip(column, theirs, strict=True):
                ax.plot(re, curve, color=colour, lw=1.2, label=name)
            ratios.setdefault(name, []).append((ours / theirs)[:, re >= 500])
        column[0].set_title(f"{angle}°, {wavelength} depths")
    for angle, colour in (30, "C5"), (45, "C6"), (60, "C9"):
        ours = values("chevron", re, 5, angle, 2)[1]
        theirs = values("focke", re, 5, angle, 2)[1]
        for ax, own, measured in zip(panels[:, 3], ours, theirs, strict=True):
            ax.plot(re, own, color=colour, lw=2)
            ax.plot(
                re[::3],
                measured[::3],
                "o",
                color=colour,
                ms=4,
                label=f"Focke's measured law, {angle}°",
            )
            ax.annotate(f"{angle}°", (re[-1], own[-1]), (3, -3), textcoords="offset points")
        ratios.setdefault("focke, at 2 depths", []).append((ours / theirs)[:, re >= 500])
    panels[0, 3].set(title="2 depths", xlim=(8, 25_000))
    panels[0, 0].set_ylabel("Nu at Pr 5")
    panels[1, 0].set_ylabel("Darcy friction factor, f")
    for ax in panels.flat:
        log_axes(style_axes(ax))
    for ax in panels[1]:
        ax.set_xlabel("Re")
    labelled = {line.get_label(): line for ax in panels[1] for line in ax.lines}
    handles = [line for label, line in labelled.items() if not label.startswith("_")]
    figure.legend(handles=handles, loc="outside lower center", ncols=4)
    write_atomic(RESULTS.root / "figures" / "atlas-published.png", figure_png(figure))
    rows = [
        [name, *(span(each[row]) for row in (0, 1) for each in by_angle)]
        for name, by_angle in ratios.items()
    ]
    return table(["Atlas over", *(f"{q}, {a}°" for q in ("Nu", "f") for a in (30, 45, 60))], rows)


def unseen() -> str:
    """Direct laminar solves at Pr 400, of plates that are not in the atlas."""
    rows = []
    for pattern, angle, wavelength, re in UNSEEN:
        keys = {"model": "laminar", "mesh": "medium", "prandtl": (400,), "re": (re,)}
        (point,) = PlateFlows(pattern=pattern, angle=angle, wavelength=wavelength, **keys).points()
        direct = solved(point, RESULTS.root / "atlas" / "unseen").answer
        found = values(pattern, re, 400, angle, wavelength, width=1000)[0]
        errors = found.Nu / direct.nusselt[0] - 1, found.f_darcy / direct.f_darcy - 1
        plate = f"{point.plate.label}, {wavelength} depths"
        rows.append([plate, re, f"{direct.nusselt[0]:.1f}", *(f"{100 * e:+.1f} %" for e in errors)])
    return table(["Plate", "Re", "Nu, solved", "Atlas's error in Nu", "In f"], rows)


def overview() -> str:
    """The README's picture: three chevrons, and the flows that were simulated through them."""
    figure, re, atlas = new_figure(10, 3.7), np.geomspace(10, 10_000, 91), shipped_atlas("chevron")
    panels = figure.subplots(1, 2)
    for colour, plate in zip(("C0", "C1", "C2"), ((60, 3), (45, 3), (30, 3)), strict=True):
        found = values("chevron", re, 5, *plate, width=1000)[0]
        flows = [
            flow for flow in atlas.flows if flow.shape == (*plate, None, None) and flow.sets_level
        ]
        simulated = [(flow.nusselt[flow.prandtl.index(5)], flow.f_darcy) for flow in flows]
        for ax, key, points in zip(panels, ("Nu", "f_darcy"), np.transpose(simulated), strict=True):
            ax.fill_between(re, *getattr(found, f"{key}_band"), color=colour, alpha=0.2, lw=0)
            ax.plot(re, getattr(found, key), color=colour, label="{}°, {} depths".format(*plate))
            ax.plot([flow.re for flow in flows], points, "o", color=colour, mfc="white", ms=5)
    for ax, label in zip(panels, ("Nusselt number at Pr 5", "Darcy friction factor"), strict=True):
        log_axes(style_axes(ax))
        ax.set(xlabel="Reynolds number", ylabel=label)
    panels[0].legend(title="Chevron angle, wavelength")
    write_atomic(RESULTS.root / "figures" / "atlas.png", figure_png(figure))
    return "results/figures/atlas.png"


def span(ratios: np.ndarray) -> str:
    known = ratios[np.isfinite(ratios)]
    return f"{known.min():.2f}–{known.max():.2f}" if known.size else ""


def viscous() -> str:
    rows = []
    for name in ("kumar", "wanniarachchi"):
        for pr in (5, 30, 150, 1000):
            ratios = [
                np.array(
                    [
                        values("chevron", re, pr, angle, USUAL_WAVELENGTH)[1][0]
                        / values(name, re, pr, angle, USUAL_WAVELENGTH)[1][0]
                        for angle in (30, 45, 60)
                    ]
                )
                for re in (10, 30, 100)
            ]
            rows.append([name, f"{pr:,}", *map(span, ratios)])
    return table(["Atlas's Nu over", "Pr", "Re 10", "Re 30", "Re 100"], rows)


if __name__ == "__main__":
    everything = published, viscous, unseen, overview
    parts = {part.__name__.replace("_", "-"): part for part in everything}
    for name in sys.argv[1:] or parts:
        print(f"{name}\n\n{parts[name]()}\n")
