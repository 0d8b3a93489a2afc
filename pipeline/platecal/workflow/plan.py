"""Resolve a study into the points to solve, check that it can run, and store that plan."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, ValidationError, field_serializer, field_validator

from platecal.cfd.mesh.features import unresolved_features
from platecal.cfd.records import (
    K_EPSILON_MODELS,
    METHOD_VERSION,
    ONE_PERIOD_FROM,
    RANS_MODELS,
    CellPoint,
    SolverName,
    rounded,
    shape_only,
)
from platecal.cfd.regimes import first_model, is_transitional, transitional_below
from platecal.cfd.solvers import SOLVERS
from platecal.core.errors import InputError
from platecal.core.notices import Notice
from platecal.fluids.properties import Properties
from platecal.inputs.files import not_ours, write_atomic
from platecal.plates.plate import Plate
from platecal.workflow.cost import CostEstimate, estimate
from platecal.workflow.notices import StudyNotice
from platecal.workflow.paths import RunFolder
from platecal.workflow.study import (
    PRANDTL_LIMITS,
    REYNOLDS_LIMITS,
    ShapeGroup,
    Study,
    load_study,
    migrate_stored_study,
    require_within,
)

Role = Literal["sweep", "anchor", "strip"]

# An automatic anchor is no higher than this, above which k-ε carries the trend alone.
HIGHEST_ANCHOR = 10_000.0
# In this range of Re, a native LES can afford a mesh one level finer than the study's.
FINER_LES = (ONE_PERIOD_FROM, 5000.0)
# Two anchors are within the first factor in Re of each other, and no nearer than the second.
_ANCHORS_APART = (5.0, 1.1)
FREE_DRIFT = Notice(
    "free-drift",
    "its walls turn the flow aside, which OpenFOAM's cell allows and a real plate's edges do not, "
    "so f may be too low; use `solver: auto` or `native`",
    key="solver",
)


class Job(BaseModel):
    """One point of one plate. Plates that differ only in name or metal share their points."""

    plate: int
    role: Role
    key: str
    label: str
    cost: CostEstimate
    solver: SolverName = "openfoam"


class StudyPlan(BaseModel):
    """The contents of study.json: the study, its fluid properties and one job for each point."""

    format_version: Literal[1] = 1
    method_version: int = METHOD_VERSION
    study: Study
    properties: Properties | None
    jobs: list[Job]
    # Kept here because the stored study no longer knows what was assumed of a scan.
    notices: list[StudyNotice] = []
    # The same, as they are printed.
    warnings: list[str] = []
    # With `vary`, `study` has each shape as a plate, and this is the study as it was written.
    varied: Study | None = None
    shape_groups: list[ShapeGroup] = []

    @field_validator("study", mode="before")
    @classmethod
    def _migrate(cls, study: Any) -> Any:
        return migrate_stored_study(study) if isinstance(study, dict) else study

    @field_serializer("study", "varied")
    def _self_contained(self, study: Study | None) -> dict[str, Any] | None:
        return study.as_data() if study else None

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


def _make_plan(written: Study) -> tuple[StudyPlan, dict[str, Any]]:
    """The plan, and its points by key. Whatever cannot be run is refused here."""
    study, groups = written.expanded()
    cell = study.region == "cell"
    jobs, points = [], {}
    notices = study.plate_notices()
    for number, plate in enumerate(study.plates):
        for role, label, point in (_cell_requests if cell else _two_stream_requests)(study, plate):
            label, key = f"{plate.label}, {label}", point.key
            points[key] = point
            cost = estimate(point)
            jobs.append(
                Job(plate=number, role=role, key=key, label=label, cost=cost, solver=point.solver)
            )
            if cell and role != "strip":
                notices += [StudyNotice.of(text, plate.label) for text in mesh_warnings(point)]
    notices = _each_once(notices, {study.plates[i].label: g.name for g in groups for i in g.plates})
    return StudyPlan(
        study=study,
        properties=study.properties() if cell else None,
        jobs=jobs,
        notices=notices,
        warnings=[each.labelled() for each in notices],
        varied=written if groups else None,
        shape_groups=groups,
    ), points


def mesh_warnings(point: CellPoint) -> list[str]:
    """Warn of what the point's finest mesh does not follow, and of a drift that it leaves free."""
    if point.solver == "native":
        return unresolved_features(point.plate, point.layered_grid(point.mesh))
    grid = point.grid(point.mesh, first_model(point))
    is_corrected = point.fallback == "native"
    return unresolved_features(point.plate, grid) + [FREE_DRIFT] * (
        grid.surface.may_drift and not is_corrected
    )


def _each_once(notices: list[StudyNotice], group_of: dict[str, str]) -> list[StudyNotice]:
    """Of the shapes of one plate, the first to have a warning stands for the others."""
    first: dict[Any, StudyNotice] = {}
    for each in notices:
        kind = (group_of[each.plate], each.code, each.key) if each.plate in group_of else None
        first.setdefault(kind or (each.plate, each.message), each)
    return list(first.values())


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
        keys["wall_condition"] = study.wall_condition
        if keys["model"] in K_EPSILON_MODELS:
            keys["near_wall"] = study.near_wall
        point = CellPoint(plate=shape, re=re, prandtl=prandtl, **keys)
        if role == "sweep" and study.laminar_mesh and first_model(point) == "laminar":
            point = point.model_copy(update={"mesh": study.laminar_mesh})
        return _Request(
            role, _name(re) + remark, point if role == "strip" else _assigned(study, point)
        )

    modelled = [re for re in sweep if _is_modelled(request("sweep", re).point)]
    anchors = _anchors(study, plate, modelled)
    if study.solver == "native":
        # With no k-ε to correct, an anchor is one more point.
        return [request("sweep", re) for re in sorted(sweep.union(anchors))]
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
    from platecal.cfd.openfoam.two_stream.stack import SIDES
    from platecal.workflow.two_stream import two_stream_point

    points = {flow: two_stream_point(study, plate, flow) for flow in study.flow_rates}
    requests = [
        _Request("sweep", f"{flow * 3600:.4g} m3/h", point) for flow, point in points.items()
    ]
    cells = [point.cell(side) for point in points.values() for side in SIDES]
    prandtl = tuple(sorted({rounded(cell.prandtl[0]) for cell in cells}))
    modelled = [cell for cell in cells if first_model(cell) == "k-epsilon"]
    # An anchor is compared with a k-ε cell that is meshed as the channels are.
    for re in _anchors(study, plate, [rounded(cell.re) for cell in modelled]) if modelled else ():
        cell = modelled[0].model_copy(update={"re": re, "prandtl": prandtl})
        les = cell.model_copy(update={"model": "les", "extent": "aligned", "near_wall": "none"})
        requests += [
            _Request("anchor", f"{_name(re)}, LES anchor", _assigned(study, les)),
            _Request("anchor", f"{_name(re)}, cell for the anchor", _assigned(study, cell)),
        ]
    return requests


def _name(re: float) -> str:
    return f"Re {re:,.{0 if re >= 10 else 1}f}"


def _is_modelled(point: CellPoint) -> bool:
    """Whether a RANS model is expected to give the point's answer."""
    return first_model(point) in RANS_MODELS and not is_transitional(point)


def _assigned(study: Study, point: CellPoint) -> CellPoint:
    """The point as the study's `solver` would have it solved."""
    if study.solver == "openfoam":
        return point
    if study.solver == "auto" and _is_modelled(point):
        return point.model_copy(update={"fallback": "native"})
    native = point.as_native("laminar" if first_model(point) == "laminar" else "les")
    if native.model == "les" and FINER_LES[0] <= native.re < FINER_LES[1]:
        return native.model_copy(update={"mesh": "medium" if point.mesh == "coarse" else "fine"})
    return native


def _anchors(study: Study, plate: Plate, modelled: Sequence[float]) -> list[float]:
    """The anchors of `plate`, whose flows at the Reynolds numbers `modelled` are k-ε's."""
    # k-ε is calibrated on flat walls, and the plain model is asked for to see it as it is.
    is_automatic = study.anchors == () and plate.pattern != "flat" and study.near_wall != "none"
    placed = automatic_anchors(modelled) if is_automatic else []
    return sorted({*study.anchors_of(plate), *placed})


def automatic_anchors(modelled: Sequence[float]) -> list[float]:
    """The lowest and the highest Re of k-ε's flows, and as many between as they need."""
    if not modelled:
        return []
    widest, closest = _ANCHORS_APART
    highest = min(max(modelled), HIGHEST_ANCHOR)
    # Above the highest anchor its ratio to k-ε is extrapolated, so its slope must be known.
    lowest = min(*modelled, highest / 2) if max(modelled) > highest else min(modelled)
    if highest < closest * lowest:
        return [highest]
    steps = math.ceil(math.log(highest / lowest) / math.log(widest) - 1e-9)
    return [rounded(lowest * (highest / lowest) ** (step / steps)) for step in range(steps + 1)]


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
    _check_owner(plan, folder, force=force)
    if unsolved := plan.unsolved(folder):
        require_solvers([points[key] for key in unsolved])


def require_solvers(points: Sequence[Any]) -> None:
    """Raise InputError unless the solvers at hand are sound, and can solve these `points`."""
    for name, solver in SOLVERS.items():
        if own := [point for point in points if point.solver == name]:
            solver.require(own)


def _check_owner(plan: StudyPlan, folder: RunFolder, *, force: bool) -> None:
    """`force` gives up the results of another study, and never a file that no run wrote."""
    has_run = "jobs" in _json_keys(folder.plan)
    fixed = (folder.plan, folder.table, folder.report, folder.pictures, folder.fits, folder.log)
    names = [*(plate.label for plate in plan.study.plates), plan.study.family]
    names += [group.name for group in plan.shape_groups]
    entries = [folder.entry(name) for name in names if name]
    # An entry from `fit` or `calibrate` records no study.
    unsimulated = [path for path in entries if "study" not in _json_keys(path)]
    for path in unsimulated if has_run else [*fixed, *entries]:
        if path.exists():
            raise not_ours(path, "from a run in this folder", "choose another folder with --out")
    if has_run and not force and (owner := load_plan(folder).study.name) != plan.study.name:
        raise InputError(
            f"{folder.root} holds the results of the study {owner!r}; choose another folder with "
            "--out, or add --force"
        )


def _json_keys(path: Path) -> set[str]:
    """The keys that have a value; none if the file is missing or is not a JSON object."""
    try:
        return {key for key, value in json.loads(path.read_bytes()).items() if value is not None}
    except (OSError, ValueError, AttributeError):
        return set()


def write_plan(plan: StudyPlan, points: dict[str, Any], folder: RunFolder) -> None:
    """Write study.json and the inputs of each unsolved point, for the rules to read.

    An unchanged file keeps its date, so that Snakemake reruns nothing.
    """
    _write_if_changed(folder.plan, plan.model_dump_json(indent=1) + "\n")
    folder.work.mkdir(exist_ok=True)
    for key in plan.unsolved(folder):
        write_request(folder, points[key])
    if folder.fits.exists():
        names = json.loads(folder.fits.read_bytes())["entries"]
        if not all(folder.entry(name).exists() for name in names):
            folder.fits.unlink()


def write_request(folder: RunFolder, point: Any) -> None:
    """Write the inputs of a point that is still to be solved."""
    region = "cell" if isinstance(point, CellPoint) else "two-stream"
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
