"""How Nu and f change with a chevron plate's width, from strips and the cell beside them."""

from collections.abc import Sequence

import numpy as np

from platecal.cfd.records import CellResult
from platecal.correlations.entries.parts import EDGE_UNCERTAINTY, Edges, ErrorComponent
from platecal.plates.plate import Plate
from platecal.plates.surface import Array
from platecal.workflow.corrections.known_errors import NO_EDGES

DEFAULT_WIDTH = 0.2
# Strips represent Reynolds numbers within this factor of their own.
_RE_FACTOR = 3


def strip_width(plate: Plate, periods: int) -> float:
    """The whole plate's width in metres: a strip runs from its centre line to one edge."""
    return 2 * periods * plate.surface().width * plate.gap


def edge_effect(
    plate: Plate, results: Sequence[CellResult], width: float
) -> tuple[Edges, ErrorComponent] | None:
    """Find the edge effect and its error. None if no strip can be compared with a cell."""
    strips = [result for result in results if result.point.extent == "strip"]
    cells = {result.point.re: result for result in results if result.point.extent != "strip"}
    periods = sorted({strip.point.strip_periods for strip in strips})
    ratios = {
        (strip.point.re, strip.point.strip_periods): ratio
        for strip in strips
        if (ratio := over_cell(strip, cells.get(strip.point.re))) is not None
    }
    res = sorted({re for re, _ in ratios})
    if not res:
        return None
    # As [quantity][width][Re].
    factors = np.transpose([[_ratio(ratios, re, n) for re in res] for n in periods], (2, 0, 1))
    edges = Edges(
        default_width=width,
        widths=[strip_width(plate, count) for count in periods],
        re=res,
        friction=factors[0].tolist(),
        nusselt=factors[1].tolist(),
    )
    return edges, _error(edges, factors)


def _ratio(ratios: dict[tuple[float, int], tuple[float, float]], re: float, count: int) -> Array:
    """A strip that cannot be compared follows from the nearest that can, as 1/width."""
    nearest = min((n for at, n in ratios if at == re), key=lambda n: abs(n - count))
    ratio, scale = np.array(ratios[re, nearest]), nearest / count
    return np.where(ratio > 1, 1 + (ratio - 1) * scale, ratio**scale)


def _error(edges: Edges, factors: Array) -> ErrorComponent:
    """Far from the strips' Re, the effect that is held there may be wholly wrong."""
    half_widths = dict(
        zip(edges.re, np.transpose([_half_width(edges, t) for t in factors]), strict=True)
    )
    for re, *usual in zip(NO_EDGES.re, NO_EDGES.friction, NO_EDGES.nusselt, strict=True):
        if not edges.re[0] / _RE_FACTOR <= re <= edges.re[-1] * _RE_FACTOR:
            held = [edges.factor(table.tolist(), re, edges.default_width) for table in factors]
            half_widths[re] = np.maximum(usual, np.abs(np.log(held)))
    friction, nusselt = np.transpose([half_widths[re] for re in sorted(half_widths)]).tolist()
    method = "half of the edge effect, and how far the strips depart from a 1/width law"
    return ErrorComponent(
        name="edges", method=method, re=sorted(half_widths), nusselt=nusselt, friction=friction
    )


def over_cell(strip: CellResult, cell: CellResult | None) -> tuple[float, float] | None:
    """f and Nu over the cell's. On one mesh and with one model, their errors largely cancel."""
    if not (strip.usable and cell and cell.usable):
        return None
    own, endless = strip.answer, cell.answer
    if own.model != endless.model:
        return None
    nusselt = np.exp(np.mean(np.log(np.divide(own.nusselt, endless.nusselt))))
    return own.f_darcy / endless.f_darcy, float(nusselt)


def _half_width(edges: Edges, factors: Array) -> Array:
    effect = np.log(edges.factor(factors.tolist(), np.array(edges.re), edges.default_width))
    widths = np.array(edges.widths)[:, None]
    each_alone = np.log(factors) * np.minimum(widths / edges.default_width, 1)
    return np.hypot(EDGE_UNCERTAINTY * effect, np.ptp(each_alone, axis=0))
