"""A run's pictures and its report."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

from pydantic import ValidationError

from platecal.cfd.fields.residence import residence_times
from platecal.cfd.openfoam.two_stream.records import TwoStreamResult
from platecal.cfd.pictures.drawing import draw
from platecal.cfd.pictures.index import INDEX_NAME, PicturedPoint, PictureIndex, PictureRequest
from platecal.cfd.records import K_EPSILON_MODELS, RANS_MODELS, CellResult
from platecal.core.quantities import celsius, kilopascals
from platecal.correlations.entries.schema import Entry
from platecal.inputs.files import write_atomic
from platecal.plates.plate import Plate
from platecal.report.study.content import HeatingConditions, StudyReport, model_name, spread_over
from platecal.report.study.page import study_page
from platecal.report.study.paper.contents import paper_of
from platecal.report.study.paper.files import write_paper
from platecal.report.study.tables import listed, number
from platecal.workflow.notices import StudyNotice
from platecal.workflow.outputs.entries import StudyResults
from platecal.workflow.outputs.fit_summary import load_fit_summary
from platecal.workflow.outputs.flows import pictured_flow, solved_flows
from platecal.workflow.study import Study

Result = CellResult | TwoStreamResult
PAPER_FOLDER = "paper"
_UNREADABLE = (OSError, ValueError, KeyError, EOFError, BadZipFile)


def picture_run(run: StudyResults) -> None:
    """Draw the plates of `run`, all at one flow."""
    flow, shown, left_out = pictured_flow(run)
    problems = [
        f"There are no pictures of {listed(left_out)}: no point at {flow} has usable fields."
    ] * bool(left_out)
    draw_pictures(run.study, shown, run.folder.pictures, flow, problems)


def report_run(run: StudyResults) -> None:
    """Write the report of `run`, and its files for a paper."""
    regions = []
    for shown in spread_over(pictured_flow(run).points) if run.study.region == "cell" else ():
        # The index of the pictures names such a fault.
        with suppress(*_UNREADABLE):
            regions.append(_picture_request(run.study, *shown))
    messages = load_fit_summary(run.folder).messages
    contents = (run.study, run.rows(), run.entries(), run.results(), messages)
    paths = (run.folder.pictures, run.folder.report)
    plates, plan, parametric = run.study.plates, run.plan, run.parametric_entries()
    groups = [group for group in plan.shape_groups if group.name in parametric]
    write_report(
        *contents,
        *paths,
        flows=solved_flows(run),
        regions=regions,
        parametric=parametric,
        shapes={plates[number].label: group.name for group in groups for number in group.plates},
        is_sampled=bool(plan.varied and plan.varied.samples),
    )


def draw_pictures(
    study: Study,
    shown: list[tuple[Plate, Result, Path]],
    folder: Path,
    flow: str = "",
    problems: Sequence[str] = (),
) -> None:
    """Pictures, ParaView files and residence times of one point for each plate, and their index."""
    folder = folder.absolute()
    _remove_earlier(folder)
    requests, problems = [], list(problems)
    for plate, result, fields in shown:
        try:
            requests.append(_picture_request(study, plate, result, fields))
        except _UNREADABLE as error:
            problems.append(
                f"{plate.label} has no pictures: its fields cannot be read ({error}). "
                f"Delete points/{result.point.key}.json to solve that point again."
            )
    pictures, fault = draw(requests, folder) if requests else ([], None)
    points = [
        PicturedPoint(
            plate=request.name,
            conditions=request.conditions,
            paraview=request.paraview_name if (folder / request.paraview_name).exists() else None,
            residence=tuple(residence_times(request.region, study.length)),
        )
        for request in requests
    ]
    problems += [fault] if fault else []
    index = PictureIndex(
        pictures=tuple(pictures), points=tuple(points), problems=tuple(problems), flow=flow
    )
    write_atomic(folder / INDEX_NAME, index.model_dump_json(indent=1) + "\n")


def write_report(
    study: Study,
    rows: list[dict[str, Any]],
    entries: dict[str, Entry],
    results: list[tuple[Plate, Result]],
    messages: list[StudyNotice],
    pictures: Path,
    path: Path,
    **more: Any,
) -> None:
    """Write the report to `path`, with the pictures in the folder `pictures`, and paper/ beside it.

    `more` are further fields of the `StudyReport`.
    """
    heating = None
    if study.region == "cell":
        solved = [result.point for _, result in results if isinstance(result, CellResult)]
        heating = HeatingConditions(study.inlet, study.wall, study.length, study.properties())
        if solved:
            heating = heating._replace(wall_condition=solved[0].wall_condition)
    report = StudyReport(
        name=study.name,
        plates=study.plates,
        settings=_settings(study) | ({"wall condition": heating.wall_condition} if heating else {}),
        heating=heating,
        rows=rows,
        entries=entries,
        results=results,
        messages=[(each.plate, each.message) for each in messages],
        index=_load_index(pictures),
        pictures=pictures,
        **more,
    )
    paper = paper_of(report)
    kept = write_paper(paper, path.parent / PAPER_FOLDER)
    write_atomic(path, study_page(report, paper, kept))


def _picture_request(study: Study, plate: Plate, result: Result, fields: Path) -> PictureRequest:
    if isinstance(result, TwoStreamResult):
        from platecal.cfd.fields.two_stream_region import two_stream_region

        point, region = result.point, two_stream_region(result, fields)
        hot, cold = number(point.re("hot")), number(point.re("cold"))
        conditions = [f"{point.flow_rate * 3600:.4g} m³/h", f"Re {hot} hot and {cold} cold"]
    else:
        from platecal.cfd.fields.cell_region import cell_region, nearest_prandtl

        fluid = study.properties()
        region = cell_region(result, fields, fluid, core=study.inlet, wall=study.wall)
        pr = nearest_prandtl(result, fluid)
        conditions = [f"Re {number(result.point.re)}", f"Pr {pr:.3g}", model_name(result)]
    if region.channels[0].unsteady:
        conditions.append("mean in time")
    elif result.status == "averaged":
        conditions.append("one instant" if region.instantaneous else "last iteration")
    return PictureRequest(plate.label, ", ".join(conditions), region)


def _load_index(folder: Path) -> PictureIndex:
    try:
        return PictureIndex.model_validate_json((folder / INDEX_NAME).read_bytes())
    except (OSError, ValidationError):
        cure = "delete the pictures folder and run the study again"
        return PictureIndex(problems=(f"The index of the pictures cannot be read; {cure}.",))


def picture_files(folder: Path) -> list[Path]:
    """The pictures and ParaView files that the index in `folder` lists."""
    index = _load_index(folder)
    names = [picture.file for picture in index.pictures]
    names += [point.paraview for point in index.points if point.paraview]
    return [folder / Path(name).name for name in names]


def _remove_earlier(folder: Path) -> None:
    """An earlier run's pictures must not pass for this one's. Other files are left alone."""
    for path in picture_files(folder):
        with suppress(OSError):
            path.unlink()


def _settings(study: Study) -> dict[str, str]:
    settings: dict[str, str] = {
        "region": study.region,
        "model": study.model,
        "mesh": study.mesh,
        "solver": study.solver,
    }
    if study.model in K_EPSILON_MODELS:
        settings["near-wall model"] = study.near_wall
    if study.model in RANS_MODELS:
        anchors = (
            study.anchors
            if isinstance(study.anchors, str)
            else "; ".join(map(number, study.anchors))
        )
        settings["LES anchors"] = (
            f"Re {anchors}" if anchors[:1].isdigit() else anchors or "automatic"
        )
    lengths = {"channel length": study.length, "channel width": study.width}
    if study.hot and study.cold:
        # The rows hold each plate's own length, in whole corrugations.
        lengths = {"length asked for": study.length, "channel width": study.width}
        inflows: dict[str, Any] = {"hot stream": study.hot, "cold stream": study.cold}
        more = {"stack": str(study.stack)}
    else:
        inflows = {"fluid": study}
        fluid = study.properties()
        more = {
            "properties": f"{number(fluid.density)} kg/m³, {number(fluid.cp)} J/(kg K), "
            f"{fluid.viscosity * 1e3:.4g} mPa s, {fluid.conductivity:.3g} W/(m K), "
            f"Pr {fluid.prandtl:.3g}",
            "wall": str(celsius(study.wall)),
        } | {
            f"extra anchors of {name}": "Re " + "; ".join(map(number, anchors))
            for name, anchors in study.extra_anchors.items()
            if anchors
        }
    return (
        settings
        | {name: f"{value * 1e3:,g} mm" for name, value in lengths.items() if value}
        | {
            name: f"{one.fluid.label}, in at {celsius(one.inlet)} and {kilopascals(one.pressure)}"
            for name, one in inflows.items()
        }
        | more
    )
