"""Focke's plates by the native LES, endless and between no-slip edges, against his measured f.

    python benchmarks/focke_plates.py [--out FOLDER]

Focke, Zachariades and Olivier (1985) pressed straight sine ridges, with a wavelength of two depths,
across plates that are taken to be 20 depths wide. Both regions have the same cells, so most of the
mesh error cancels in their ratio. The default folder holds the shipped results, and only what it
lacks is solved.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from les_points import FOCKE_PLATES, FOCKE_RE
from native_points import FOLDER, native
from solving import table

from platecal import Channel, evaluate, find_correlation
from platecal.cfd.native.solver import NativePointSolver, compile_kernels
from platecal.cfd.records import Level
from platecal.core.constants import COVERAGE_FACTOR
from platecal.inputs.files import write_atomic
from platecal.plates.joints import FILLET_SLOPE
from platecal.plates.plate import Plate
from platecal.plates.surface import Surface

WIDTH, CELL, CLOSED = 20, 0.11, 0.25


class Strip(Surface):
    """Whole periods of some sheets, with the channel closed along y = 0 as by a gasket."""

    def __init__(self, sheets: Surface, periods: int) -> None:
        self.sheets, self.length, self.width = sheets, sheets.length, periods * sheets.width
        self.is_closed = periods > 1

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
        opening = FILLET_SLOPE * np.maximum(distance - CLOSED / 2, 0)
        middle, half_gap = (floor + ceiling) / 2, np.minimum((ceiling - floor) / 2, opening)
        return middle - half_gap, middle + half_gap

    def open_share(self) -> float:
        """The open width over the region's."""
        return float(self.gap(*self.sample(1024)).mean())


def solved(plate: Plate, has_edges: bool, out: Path) -> tuple[Level, Strip]:
    sheets = plate.surface()
    periods = round(WIDTH / sheets.width) if has_edges else 1
    strip = Strip(sheets, periods)
    path = out / f"focke-{plate.angle:g}-{'edges' if has_edges else 'endless'}.json"
    if not path.exists():
        # The solver's Re is on the whole region's width.
        point = native(plate, FOCKE_RE * strip.open_share(), averaging=0.6)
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


def row(plate: Plate, out: Path) -> list[str]:
    (endless, _), (edged, strip) = (solved(plate, has_edges, out) for has_edges in (False, True))
    share = strip.open_share()
    effect = edged.f_darcy * share**2 / endless.f_darcy
    noise = COVERAGE_FACTOR * effect * np.hypot(edged.f_error, endless.f_error)
    sizes = {"angle": plate.angle, "wavelength": plate.wavelength, "depth": plate.depth}
    measured = evaluate("focke", FOCKE_RE, 5, **sizes).f_darcy
    cell = evaluate("chevron", FOCKE_RE, 5, width=1000, **sizes).f_darcy
    channel = Channel(
        angle=plate.angle,
        enlargement=plate.enlargement,
        depth=plate.depth,
        width=share * strip.width * plate.depth,
    )
    modelled = find_correlation("chevron").edge_factor("friction", FOCKE_RE, channel)
    figures = [f"{measured:.3g}", f"{cell:.3g}", f"{effect:.2f} ± {noise:.2f}", f"{modelled:.2f}"]
    ratios = [f"{cell * each / measured:.2f}" for each in (effect, modelled)]
    return [f"{plate.angle:g}°", *figures, *ratios]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=FOLDER)
    out = parser.parse_args().out
    compile_kernels()
    header = ["Angle", "Measured f", "Atlas's cell", "Edges, by LES", "Edges, in the atlas"]
    header += ["Over measured, by LES", "In the atlas"]
    print(table(header, [row(plate, out) for plate in FOCKE_PLATES]))


if __name__ == "__main__":
    main()
