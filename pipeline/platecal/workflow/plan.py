"""Resolve a study into the points to solve, check that it can run, and store that plan."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, ValidationError, field_serializer, field_validator

from platecal.cfd.cell.regimes import first_model, transitional_below
from platecal.cfd.openfoam.installation import require_openfoam
from platecal.cfd.records import METHOD_VERSION, CellPoint, rounded, shape_only
from platecal.fluids.properties import Properties
from platecal.inputs.errors import InputError
from platecal.inputs.files import write_atomic
from platecal.plates.plate import Plate
from platecal.workflow.cost import CostEstimate, estimate
from platecal.workflow.paths import RunFolder
from platecal.workflow.study import (
    PRANDTL_LIMITS,
    REYNOLDS_LIMITS,
    Study,
    load_study,
    migrate_stored_study,
    require_within,
)

Role = Literal["sweep", "anchor", "strip"]


class Job(BaseModel):
    """One point of one plate. Plates that differ only in name or metal share their points."""

    plate: int
    role: Role
    key: str
    label: str
    cost: CostEstimate


class StudyPlan(BaseModel):
    """The contents of study.json: the study, its fluid properties and one job for each point."""

    format_version: Literal[1] = 1
    method_version: int = METHOD_VERSION
    study: Study
    properties: Properties | None
    jobs: list[Job]
    # Kept here because the stored study no longer knows what was assumed of a scan.
    warnings: list[str] = []

    @field_validator("study", mode="before")
    @classmethod
    def _migrate(cls, study: Any) -> Any:
        return migrate_stored_study(study) if isinstance(study, dict) else study

    @field_serializer("study")
    def _self_contained(self, study: Study) -> dict[str, Any]:
        return study.as_data()

    def model_post_init(self, _: Any) -> None:
        """Hand the stored properties to the study, so that no later step imports CoolProp."""
        self.study._properties = self.properties

    def unsolved(self, folder: RunFolder) -> dict[str, Job]:
        """The jobs that have no result in `folder`, by key."""
        return {job.key: job for job in self.jobs if not folder.result(job.key).exists()}


class _Request(NamedTuple):
    role: Role
    label: str
    point: Any


def _make_plan(study: Study) -> tuple[StudyPlan, dict[str, Any]]:
    """The plan, and its points by key. Whatever cannot be run is refused here."""
    cell = study.region == "cell"
    jobs, points = [], {}
    for number, plate in enumerate(study.plates):
        for role, label, point in (_cell_requests if cell else _two_stream_requests)(study, plate):
            label, key = f"{plate.label}, {label}", point.key
            points[key] = point
            jobs.append(Job(plate=number, role=role, key=key, label=label, cost=estimate(point)))
    return StudyPlan(
        study=study,
        properties=study.properties() if cell else None,
        jobs=jobs,
        warnings=study.plate_warnings(),
    ), points


def load_plan(folder: RunFolder) -> StudyPlan:
    """Read the study.json of `folder`, whichever method version wrote it."""
    try:
        return StudyPlan.model_validate_json(folder.plan.read_bytes())
    except ValidationError:
        raise InputError(f"{folder.plan} is not the plan of a run; choose another folder") from None


def _cell_requests(study: Study, plate: Plate) -> list[_Request]:
    fluid = study.properties()
    prandtl = study.prandtl or (float(f"{fluid.prandtl:.6g}"),)
    require_within("the fluid's Pr", max(prandtl), PRANDTL_LIMITS)
    sweep = set(study.reynolds)
    for flow in study.flow_rates:
        velocity = flow / (plate.gap * (study.width or 0))
        re = rounded(velocity * plate.hydraulic_diameter * fluid.density / fluid.viscosity)
        require_within(f"at {flow * 3600:g} m3/h, Re", re, REYNOLDS_LIMITS)
        sweep.add(re)
    shape = shape_only(plate)

    def request(role: Role, re: float, remark: str = "", **changes: Any) -> _Request:
        keys = {"model": study.model, "mesh": study.mesh, "extent": "aligned"} | changes
        if keys["model"] == "k-epsilon":
            keys["near_wall"] = study.near_wall
        point = CellPoint(plate=shape, re=re, prandtl=prandtl, **keys)
        if role == "sweep" and study.laminar_mesh and first_model(point) == "laminar":
            point = point.model_copy(update={"mesh": study.laminar_mesh})
        return _Request(role, f"Re {re:,.{0 if re >= 10 else 1}f}{remark}", point)

    anchors = study.anchors_of(plate)
    others = [request("anchor", re, ", LES anchor", model="les") for re in anchors]
    # An anchor needs k-ε at its own Re. A transitional one is fitted as a point of its own.
    sweep.update(re for re in anchors if re >= transitional_below(plate))
    if study.edges and plate.pattern == "chevron":
        for re in study.edges.reynolds:
            # A strip is compared with a cell that is meshed as it is, so mesh errors cancel.
            others.append(
                request("strip", re, ", cell for strips", mesh="coarse", extent="reduced")
            )
            for count in map(int, study.edges.periods):
                strip = {"mesh": "coarse", "extent": "strip", "strip_periods": count}
                others.append(request("strip", re, f", strip of {count}", **strip))
    return [request("sweep", re) for re in sorted(sweep)] + others


def _two_stream_requests(study: Study, plate: Plate) -> list[_Request]:
    from platecal.workflow.two_stream import two_stream_point

    return [
        _Request("sweep", f"{flow * 3600:.4g} m3/h", two_stream_point(study, plate, flow))
        for flow in study.flow_rates
    ]


def plan_study(study: Study | str | Path) -> tuple[StudyPlan, dict[str, Any]]:
    """Return the plan of a study or study file, and its points by key. Nothing is written."""
    if isinstance(study, Study):
        return _make_plan(study)
    loaded = load_study(study)
    try:
        return _make_plan(loaded)
    except InputError as error:
        raise InputError(f"{study}: {error}") from None


def check_run(plan: StudyPlan, points: dict[str, Any], folder: RunFolder, *, force: bool) -> None:
    """Refuse whatever would fail later, or would replace a file that is not this study's."""
    if folder.root.exists() and not folder.root.is_dir():
        raise InputError(f"{folder.root} is a file; give --out a folder")
    if not force:
        _check_owner(plan, folder)
    if unsolved := plan.unsolved(folder):
        require_solvers([points[key] for key in unsolved])


def require_solvers(points: Sequence[Any]) -> None:
    """Raise InputError unless the OpenFOAM at hand is sound, and can solve these `points`."""
    from platecal.cfd.openfoam import self_check

    require_openfoam()
    self_check.verify_openfoam()
    if any(point.model == "les" for point in points) and not self_check.function_objects_work():
        raise InputError(f"an LES cannot run here: {self_check.NO_FUNCTION_OBJECTS}")


def _check_owner(plan: StudyPlan, folder: RunFolder) -> None:
    cure = "choose another folder with --out, or add --force"
    if folder.plan.exists():
        if (owner := load_plan(folder).study.name) != plan.study.name:
            raise InputError(f"{folder.root} holds the results of the study {owner!r}; {cure}")
        return
    entries = [folder.entry(plate.label) for plate in plan.study.plates]
    for path in (folder.table, folder.report, folder.pictures, *entries):
        if path.exists():
            raise InputError(f"{path} exists and is not from a run of this study; {cure}")


def write_plan(plan: StudyPlan, points: dict[str, Any], folder: RunFolder) -> None:
    """Write study.json and the inputs of each unsolved point, for the rules to read.

    An unchanged file keeps its date, so that Snakemake reruns nothing.
    """
    _write_if_changed(folder.plan, plan.model_dump_json(indent=1) + "\n")
    folder.work.mkdir(exist_ok=True)
    for key in plan.unsolved(folder):
        write_request(folder, points[key], plan.study.region)
    if folder.fits.exists():
        names = json.loads(folder.fits.read_bytes())["entries"]
        if not all(folder.entry(name).exists() for name in names):
            folder.fits.unlink()


def write_request(folder: RunFolder, point: Any, region: str) -> None:
    """Write the inputs of a point that is still to be solved."""
    request = {"region": region, "point": point.model_dump(mode="json", exclude_none=True)}
    _write_if_changed(folder.request(point.key), json.dumps(request))


def _write_if_changed(path: Path, text: str) -> None:
    if not path.exists() or path.read_bytes() != text.encode():
        write_atomic(path, text)


def prepare_run(study: str | Path, out: str | Path) -> None:
    """Plan, check and store the file `study` in the folder `out`, for Snakemake run by hand."""
    plan, points = plan_study(study)
    folder = RunFolder(Path(out))
    check_run(plan, points, folder, force=False)
    write_plan(plan, points, folder)
