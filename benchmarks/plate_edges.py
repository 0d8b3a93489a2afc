"""Plates between no-slip edges, by the native LES: Focke's, and one with a channel at the gasket.

    python benchmarks/plate_edges.py [focke] [gasket] [--out FOLDER]

Focke, Zachariades and Olivier (1985) pressed straight sine ridges, with a wavelength of two depths,
across plates that are taken to be 20 depths wide. Each strip is set against an endless plate with
the same cells, so most of the mesh error cancels in their ratio. The default folder holds the
shipped results, and only what it lacks is solved.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from les_points import FOCKE_PLATES, FOCKE_RE, plate
from native_points import FOLDER, native
from solving import table

from platecal import evaluate
from platecal.cfd.native.solver import NativePointSolver, compile_kernels
from platecal.cfd.records import Level
from platecal.core.constants import COVERAGE_FACTOR
from platecal.inputs.files import write_atomic
from platecal.plates.joints import FILLET_SLOPE
from platecal.plates.plate import Plate
from platecal.plates.surface import Surface

WIDTH, CELL, CLOSED = 20, 0.11, 0.25
# A usual hard plate, whose ridges fade over RAMP depths into a flat channel of each width.
HARD_PLATE, RAMP, CHANNELS = plate("chevron", 3.8, 60), 0.8, (0, 1)


class Strip(Surface):
    """Whole periods of some sheets, with the channel closed along y = 0 as by a gasket.

    On each side of it, both sheets are flat for `channel` depths.
    """

    def __init__(self, sheets: Surface, periods: int, channel: float) -> None:
        self.sheets, self.length, self.width = sheets, sheets.length, periods * sheets.width
        self.is_closed, self.channel = periods > 1, channel

    def lower(self, x, y):
        return self.sheets.lower(x, y)

    def upper(self, x, y):
        return self.sheets.upper(x, y)

    def enlargement(self) -> float:
        return self.sheets.enlargement()

    def walls(self, x, y):
        floor, ceiling = self.sheets.walls(x, y)
        if not self.is_closed:
            return floor, ceiling
        distance = np.abs((y + self.width / 2) % self.width - self.width / 2)
        if self.channel:
            rise = np.clip((distance - CLOSED / 2 - self.channel) / RAMP, 0, 1)
            pressed = np.sin(np.pi / 2 * rise) ** 2
            floor, ceiling = 0.5 + pressed * (floor - 0.5), 1.5 + pressed * (ceiling - 1.5)
        opening = FILLET_SLOPE * np.maximum(distance - CLOSED / 2, 0)
        middle, half_gap = (floor + ceiling) / 2, np.minimum((ceiling - floor) / 2, opening)
        return middle - half_gap, middle + half_gap

    def open_share(self) -> float:
        """The open width over the region's."""
        return float(self.gap(*self.sample(1024)).mean())


def solved(shape: Plate, out: Path, channel: float | None = None) -> tuple[Level, Strip]:
    """The endless plate, or with a `channel`, which may be 0, the strip."""
    sheets = shape.surface()
    periods = 1 if channel is None else round(WIDTH / sheets.width)
    strip = Strip(sheets, periods, channel or 0)
    kind = "endless" if channel is None else f"channel-{channel:g}"
    path = out / f"strip-{shape.angle:g}-{shape.relative_wavelength():.2g}-{kind}.json"
    if not path.exists():
        # The solver's Re is on the whole region's width.
        point = native(shape, FOCKE_RE * strip.open_share(), averaging=0.6)
        usual = point.layered_grid("coarse")
        along, across = (8 * round(side / CELL / 8) for side in (sheets.length, sheets.width))
        grid = replace(
            usual,
            surface=strip,
            length=strip.length,
            width=strip.width,
            shape=(along, across * periods, usual.shape[2]),
            sides="cyclic",
            floor=0.005,
        )
        with tempfile.TemporaryDirectory() as folder:
            level = NativePointSolver(point, Path(folder)).solve_mesh(grid, "coarse", None).level
        write_atomic(path, level.model_dump_json(indent=1) + "\n")
    return Level.model_validate_json(path.read_bytes()), strip


def edge_effects(shape: Plate, out: Path, channel: float) -> tuple[np.ndarray, np.ndarray, float]:
    """The strip's f and Nu over the endless plate's, their 95 % half-widths, and its width."""
    (endless, _), (edged, strip) = solved(shape, out), solved(shape, out, channel)
    share = strip.open_share()
    effects = edged.values / endless.values * [share**2, 1]
    noise = COVERAGE_FACTOR * effects * np.hypot(edged.standard_errors, endless.standard_errors)
    return effects, noise, share * strip.width


def focke(out: Path) -> str:
    rows = []
    for shape in FOCKE_PLATES:
        (effect, _), (noise, _), width = edge_effects(shape, out, 0)
        sizes = {"angle": shape.angle, "wavelength": shape.wavelength, "depth": shape.depth}
        measured = evaluate("focke", FOCKE_RE, 5, **sizes).f_darcy
        cell, narrow = (
            evaluate("chevron", FOCKE_RE, 5, width=each * shape.depth, **sizes).f_darcy
            for each in (1e5, width)
        )
        rows.append([f"{shape.angle:g}°", f"{measured:.3g}", f"{cell:.3g}"])
        rows[-1] += [f"{effect:.2f} ± {noise:.2f}", f"{cell * effect / measured:.2f}"]
        rows[-1] += [f"{narrow / measured:.2f}"]
    header = ["Angle", "Measured f", "Atlas's cell", "Edges, by LES", "Both, over measured"]
    return table([*header, "The atlas with its own edges"], rows)


def gasket(out: Path) -> str:
    rows = []
    for channel in CHANNELS:
        effects, noise, width = edge_effects(HARD_PLATE, out, channel)
        figures = (f"{each:.2f} ± {error:.2f}" for each, error in zip(effects, noise, strict=True))
        rows.append([f"{width:.0f}", channel, *figures])
    return table(["Width, depths", "Each channel", "f over the endless plate's", "Nu"], rows)


def main() -> None:
    parts = {"focke": focke, "gasket": gasket}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--out", type=Path, default=FOLDER)
    options = parser.parse_args()
    compile_kernels()
    for name in options.parts or parts:
        print(f"{name}\n\n{parts[name](options.out)}", flush=True)


if __name__ == "__main__":
    main()
