"""Draw a plate as it will be simulated, beside the scan that it came from."""

from typing import TYPE_CHECKING

import numpy as np

from platecal.plates.plate import Plate
from platecal.plates.scan.reading import ScanReport
from platecal.plates.scan.ridges import identify_profile

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLOURS = "viridis"


def plate_figure(plate: Plate) -> "Figure":
    """Return a figure of `plate` in plan and in section, with the points of its scan if any.

    Raises InputError if the plate gives an enlargement in place of its shape.
    """
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 7.2 if plate.scan else 3.8), layout="constrained")
    panels = figure.subplots(2 if plate.scan else 1, 2, squeeze=False)
    figure.suptitle(plate.label, parse_math=False)
    if plate.scan:
        _scan_plan(panels[0, 0], plate.scan)
        _scan_fit(panels[0, 1], plate.scan)
    _plan(panels[-1, 0], plate)
    _section(panels[-1, 1], plate)
    return figure


def _scale(scan: ScanReport) -> float:
    return scan.unit * 1e3


def _scan_plan(axes: "Axes", scan: ScanReport) -> None:
    fit = scan.pattern.fit
    places = fit.points[:, :2] @ [1, 1j] * np.exp(-1j * np.radians(scan.flow_direction))
    places, heights = places[fit.is_inlier] * _scale(scan), fit.levelled[fit.is_inlier]
    heights = (heights - np.min(fit.levelled - fit.residuals)) * _scale(scan)
    size = np.clip(60_000 / len(heights), 3, 60)
    dots = axes.scatter(places.real, places.imag, size, heights, cmap=_COLOURS, linewidths=0)
    dots.set_rasterized(True)
    axes.figure.colorbar(dots, ax=axes, label="height, mm")
    _label_plan(axes, "The fitted part of the scan, levelled")


def _scan_fit(axes: "Axes", scan: ScanReport) -> None:
    fit, scale = scan.pattern.fit, _scale(scan)
    fitted = fit.levelled - fit.residuals
    if scan.pattern.is_ridges:
        phase = (fit.points[:, :2] @ fit.basis[0] - identify_profile(fit).trough) % 1
        across = phase * scan.pattern.wavelength * scale
        axes.set(title="All waves folded onto one", xlabel="across the ridges, mm")
    else:
        across = (fitted - fitted.min()) * scale
        axes.set(title="The scan against its periodic fit", xlabel="fitted height, mm")
    order = np.argsort(across)
    points = (fit.levelled - fitted.min()) * scale
    axes.plot(across, points, ".", color="0.6", markersize=2, label="points", rasterized=True)
    axes.plot(across[order], (fitted[order] - fitted.min()) * scale, "C3", label="fit")
    axes.set(ylabel="height, mm", ylim=np.array([-0.25, 1.25]) * fit.depth * scale)
    axes.legend(loc="upper left", frameon=False)


def _plan(axes: "Axes", plate: Plate) -> None:
    sheets, scale = plate.surface(), plate.gap * 1e3
    side = 2 * max(sheets.length, sheets.width)
    x, y = np.meshgrid(*[np.linspace(0, side, 241)] * 2)
    image = axes.imshow(
        sheets.lower(x, y) * scale,
        origin="lower",
        extent=(0, side * scale, 0, side * scale),
        cmap=_COLOURS,
        vmin=0,
        vmax=plate.depth * 1e3,
    )
    axes.figure.colorbar(image, ax=axes, label="height, mm")
    if (gaps := sheets.gap(x, y)).min() < 0.03:
        axes.contourf(x * scale, y * scale, gaps, [-1, 0.03], colors="C3")
    _label_plan(
        axes, "The lower sheet" + (", with its contacts in red" if gaps.min() < 0.03 else "")
    )


def _label_plan(axes: "Axes", title: str) -> None:
    axes.set(title=title, xlabel="along the flow →, mm", ylabel="across, mm", aspect="equal")


def _section(axes: "Axes", plate: Plate) -> None:
    sheets, scale = plate.surface(), plate.gap * 1e3
    cell_x, cell_y = sheets.sample(64)
    narrowest = float(cell_y.flat[np.argmin(np.round(sheets.gap(cell_x, cell_y), 6))])
    x = np.linspace(0, 2 * sheets.length, 400)
    y = np.full_like(x, narrowest)
    lower, upper = sheets.lower(x, y) * scale, (1 + sheets.upper(x, y)) * scale
    floor, ceiling = (wall * scale for wall in sheets.walls(x, y))
    axes.fill_between(x * scale, floor, ceiling, color="C0", alpha=0.25, linewidth=0)
    # Between a wall and its sheet lies the metal of a joint.
    for wall, sheet in ((floor, lower), (ceiling, upper)):
        axes.fill_between(x * scale, wall, sheet, color="C3", linewidth=0)
    axes.plot(x * scale, lower, "k", x * scale, upper, "k")
    axes.set(xlabel="along the flow →, mm", ylabel="height, mm", aspect="equal")
    axes.set_title(f"The channel in section, at {narrowest * scale:.3g} mm across")
