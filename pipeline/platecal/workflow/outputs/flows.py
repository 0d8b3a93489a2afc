"""A run's flows as its report needs them, and the one flow at which all plates are pictured."""

from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import BadZipFile, ZipFile

from platecal.cfd.openfoam.two_stream.records import TwoStreamResult
from platecal.cfd.records import RANS_MODELS, CellResult
from platecal.core.errors import InputError
from platecal.plates.plate import Plate
from platecal.report.study.content import SolvedFlow, spread_over
from platecal.workflow.outputs.entries import StudyResults
from platecal.workflow.paths import RunFolder
from platecal.workflow.point_files import load_result

_PICTURED_SHAPES = 3


class PicturedFlow(NamedTuple):
    """The flow in words, and each plate that has fields there, with its result and their path."""

    description: str
    points: list[tuple[Plate, CellResult | TwoStreamResult, Path]]
    # The labels of the plates that have fields only at other flows.
    left_out: list[str]


def solved_flows(run: StudyResults) -> list[SolvedFlow]:
    """Every usable periodic cell of `run`."""
    flows = []
    for curve in run.curves:
        partners = {id(anchor): partner.result for anchor, partner in curve.pairs}
        flows += [
            SolvedFlow(
                curve.plate,
                flow.role,
                flow.result,
                run.folder.fields(flow.result.point.key),
                flow.extrapolation.factor if flow.extrapolation else None,
                rans_results(run.folder, partners[id(flow)]) if id(flow) in partners else (),
            )
            for flow in curve.flows
            if flow.result.usable
        ]
    return flows


def rans_results(folder: RunFolder, own: CellResult) -> tuple[CellResult, ...]:
    """The same flow by every RANS model with which the study was ever run in `folder`."""
    found = {own.point.key: own}
    for model in RANS_MODELS:
        for near_wall in ("two-layer", "none"):
            key = own.point.model_copy(update={"model": model, "near_wall": near_wall}).key
            with suppress(OSError, InputError):
                found.setdefault(key, load_result(folder.result(key)))
    usable = [each for each in found.values() if each.usable and each.answer.model in RANS_MODELS]
    return tuple(sorted(usable, key=lambda each: list(RANS_MODELS).index(each.answer.model)))


def pictured_flow(run: StudyResults) -> PicturedFlow:
    """The flow that most plates have fields for, the best solved of those, and near the middle."""
    study = run.study
    by_flow: dict[float, dict[str, list[Any]]] = {}
    # Of a varied plate, the first shape, the last and one between them.
    hidden = {
        number
        for group in run.plan.shape_groups
        for number in set(group.plates) - set(spread_over(group.plates, _PICTURED_SHAPES))
    }
    for number, (plate, solved) in enumerate(zip(study.plates, run.solved, strict=True)):
        for job, result in solved if number not in hidden else ():
            fields = run.folder.fields(job.key)
            is_own_region = isinstance(result, CellResult) == (study.region == "cell")
            if is_own_region and job.role != "strip" and result.usable and fields.exists():
                by_plate = by_flow.setdefault(_flow_of(run, plate, result), {})
                by_plate.setdefault(plate.label, []).append((plate, result, fields))
    if not by_flow:
        return PicturedFlow("", [], [])
    best = {
        flow: [max(points, key=_merit) for points in by_plate.values()]
        for flow, by_plate in sorted(by_flow.items())
    }
    flows = list(best)

    def rank(flow: float) -> tuple[int, int, int]:
        from_middle = abs(flows.index(flow) - len(flows) // 2)
        return len(best[flow]), sum(map(_merit, best[flow])), -from_middle

    flow = max(flows, key=rank)
    with_fields = dict.fromkeys(label for by_plate in by_flow.values() for label in by_plate)
    return PicturedFlow(
        f"{flow * 3600:.4g} m³/h through a channel" if study.flow_rates else f"Re {flow:,g}",
        best[flow],
        [label for label in with_fields if label not in by_flow[flow]],
    )


def _flow_of(run: StudyResults, plate: Plate, result: Any) -> float:
    """Re, or the flow rate in a study of flow rates, to the figures that all plates share."""
    study = run.study
    if isinstance(result, TwoStreamResult):
        return result.point.flow_rate
    if not study.flow_rates:
        return float(result.point.re)
    fluid = study.properties()
    velocity = result.point.re * fluid.viscosity / (fluid.density * plate.hydraulic_diameter)
    flow = velocity * plate.gap * (study.width or 0)
    return next((each for each in study.flow_rates if abs(flow / each - 1) < 1e-6), flow)


def _merit(point: tuple[Plate, Any, Path]) -> int:
    """A flow that no RANS model gave is best, and one instant or iteration of a flow is worst."""
    _, result, fields = point
    if result.status != "converged" and not _has_means(fields):
        return 0
    return 2 + (isinstance(result, CellResult) and result.answer.model not in RANS_MODELS)


def _has_means(fields: Path) -> bool:
    try:
        with ZipFile(fields) as stored:
            return "U_mean.npy" in stored.namelist()
    except (OSError, BadZipFile):
        return False
