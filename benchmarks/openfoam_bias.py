"""Fit the mesh bias of OpenFOAM's LES to the points of cases/atlas/openfoam-bias.yaml.

    python benchmarks/openfoam_bias.py [--write]

`--write` stores it in the package.
"""

import argparse
from itertools import pairwise

import numpy as np
from les_points import FOLDER, PRANDTL, TRAINING, les
from scipy.stats import t as student
from solving import stored

from platecal.cfd.records import CellResult
from platecal.inputs.data import data_folder
from platecal.inputs.files import write_atomic
from platecal.workflow.atlas.flow_list import listed_points
from platecal.workflow.corrections import openfoam_bias
from platecal.workflow.corrections.openfoam_bias import Bias, LesBias, relative_cell_size

AT_PR_5 = PRANDTL.index(5)
# The schemes are of second order, and of first on the skewed cells. The plates solved on three
# meshes or more cannot tell the two apart, so the middle is taken, and the ends go into the band.
ORDERS = (1, 2)


def listed_les() -> list[CellResult]:
    """Each listed LES whose mesh bias has set in, on whichever mesh."""
    points = listed_points(data_folder("cases") / "atlas" / "openfoam-bias.yaml")
    own = [point for point in points if (point.solver, point.model) == ("openfoam", "les")]
    wanted = [point for point in own if point.re >= openfoam_bias.ONSET_RE[1]]
    results = [stored(point, FOLDER) for point in wanted]
    return [result for result in results if result and result.usable]


def refinements(results: list[CellResult]) -> np.ndarray:
    """For each pair of meshes: both sizes, the changes in ln f and ln Nu with noise, the plate."""
    rows, plates = [], [result.point.plate for result in results]
    for result in results:
        column = 1 + result.point.prandtl.index(5)
        for coarser, finer in pairwise(result.levels):
            change = np.log(finer.values / coarser.values)
            noise = np.hypot(finer.standard_errors, coarser.standard_errors)
            sizes = [relative_cell_size(result.point, level) for level in (coarser, finer)]
            plate = plates.index(result.point.plate)
            rows.append([*sizes, change[0], noise[0], change[column], noise[column], plate])
    return np.array(rows)


def between_groups(values: np.ndarray, groups: np.ndarray) -> float:
    """The standard deviation between groups, by one-way random-effects analysis of variance."""
    _, group, counts = np.unique(groups, return_inverse=True, return_counts=True)
    means, total = np.bincount(group, values) / counts, len(values)
    within = np.sum((values - means[group]) ** 2) / (total - len(counts))
    between = counts @ (means - values.mean()) ** 2 / (len(counts) - 1)
    usual_count = (total - counts @ counts / total) / (len(counts) - 1)
    return np.sqrt(max(between - within, 0) / usual_count)


def fit_bias(results: list[CellResult]) -> LesBias:
    """The mean and the scatter of the coefficients that the changes between meshes imply."""
    coarser, finer, *columns, plates = refinements(results).T
    order, biases = np.mean(ORDERS), []
    step = coarser**order - finer**order
    for change, noise in columns[:2], columns[2:]:
        each = change / step
        quantile, scatter = student.ppf(0.975, len(each) - 1), each.std(ddof=1)
        means = [np.mean(change / (coarser**assumed - finer**assumed)) for assumed in ORDERS]
        # The averaging error is a part of the band by itself.
        between_points = np.sqrt(max(scatter**2 - np.mean((noise / step) ** 2), 0))
        biases.append(
            Bias(
                coefficient=each.mean(),
                shared_error=np.hypot(quantile * scatter / np.sqrt(len(each)), np.ptp(means) / 2),
                plate_error=quantile * between_points,
                between_plates=quantile * between_groups(each, plates),
            )
        )
    return LesBias(
        order=order,
        friction=biases[0],
        nusselt=biases[1],
        correlation=np.corrcoef(columns[0] / step, columns[2] / step)[0, 1],
        prandtl=PRANDTL,
        prandtl_offsets=prandtl_offsets(results, order),
    )


def prandtl_offsets(results: list[CellResult], order: float) -> list[float]:
    """How far the bias of Nu at each Prandtl number lies from that at Pr 5, on average."""
    offsets = []
    for result in (result for result in results if result.point.prandtl == PRANDTL):
        for levels in pairwise(result.levels):
            coarser, finer = (relative_cell_size(result.point, level) ** order for level in levels)
            each = np.log(np.divide(levels[1].nusselt, levels[0].nusselt)) / (coarser - finer)
            offsets.append(each - each[AT_PR_5])
    return np.mean(offsets, axis=0).tolist()


def change_at_onset() -> np.ndarray:
    """The change in ln Nu from the draft to the coarse mesh, for the library's plates at Re 500."""
    points = [les(shape, openfoam_bias.ONSET_RE[0]) for shape, _ in TRAINING]
    return refinements([result for point in points if (result := stored(point, FOLDER))])[:, 4]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    bias = fit_bias(listed_les())
    print(f"The LES's mesh bias in ln, on the coarse mesh, of order {bias.order:.2f}:")
    for name, each in ("Nu", bias.nusselt), ("f", bias.friction):
        print(
            f"{name}: {each.coefficient:.3f} ± {each.shared_error:.3f}, "
            f"and ± {each.plate_error:.3f} between points, "
            f"± {each.between_plates:.3f} between plates"
        )
    print(f"The two have a correlation coefficient of {bias.correlation:.2f}.")
    print(f"At Pr {PRANDTL}, Nu's differs by {np.round(bias.prandtl_offsets, 3)}.")
    print(f"At its onset, the meshes differ in ln Nu by {np.sort(change_at_onset()).round(2)}.")
    if options.write:
        write_atomic(openfoam_bias.STORED, bias.model_dump_json(indent=1) + "\n")


if __name__ == "__main__":
    main()
