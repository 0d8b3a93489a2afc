"""What `platecal archive` does."""

import hashlib
import json
import platform
import re
import shutil
import stat
import tempfile
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, requires, version
from pathlib import Path
from typing import Any, BinaryIO
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from platecal.cfd.openfoam.standalone.case import reproduces, write_case
from platecal.cfd.pictures.index import INDEX_NAME
from platecal.cfd.records import CellResult
from platecal.core.errors import InputError, quoted
from platecal.core.notices import Notice, with_notices
from platecal.inputs.choices import nearest_hint
from platecal.inputs.files import file_stem, write_atomic
from platecal.report.study.paper.files import written_files
from platecal.workflow.archive.study_file import study_file
from platecal.workflow.outputs.flows import rans_results
from platecal.workflow.outputs.report import PAPER_FOLDER, picture_files
from platecal.workflow.paths import RunFolder
from platecal.workflow.plan import StudyPlan, load_plan
from platecal.workflow.point_files import load_result
from platecal.workflow.run import locked

CHECKSUMS = "SHA256SUMS"
_CASES = "openfoam"
# The same run then always gives the same bytes.
_DATE = (1980, 1, 1, 0, 0, 0)

_README = """\
{name}

Simulations of the flow and heat transfer between heat-exchanger plates, made with platecal.
Re, Nu and Darcy's f are on Dh = 2b/φ, where b is the mean gap and φ the developed over the
projected area. h is on the developed area, and numbers are in SI.

Contents

{contents}

To check that no file has changed:

    sha256sum --check --quiet SHA256SUMS

To solve every point again, and compare it with the stored one, install platecal and run:

    platecal regenerate . --out again
{case}"""
_CASE_README = """
To solve one point with OpenFOAM alone:

    cd {folder}
    sh Allrun
"""
_CONTENTS = {
    "report.html": "the report, with every figure",
    "points.csv": "a row for each flow and Prandtl number",
    "study.yaml": "the input, for `platecal run`",
    "study.json": "the same as it was resolved, with the fluid's properties and the list of points",
    "library/": "the fitted correlations",
    "points/": "each point's result on each mesh, and the versions that solved it",
    "failed/": "the points that did not converge, which were not fitted",
    "fields/": "each point's fields and time histories, as NumPy files",
    "pictures/": "pictures, and fields for ParaView",
    "paper/": "figures, tables, the methods and their references",
    "openfoam/": "a point as a case that needs no platecal",
    "versions.json": "the versions of the solvers, and of the Python packages when it was packed",
}


@dataclass(frozen=True, kw_only=True)
class Archive:
    """The result of `archive_run`.

    Attributes
    ----------
    path
        The zip file.
    files
        The names of the files in its one folder.
    cases
        The folders among them that hold an OpenFOAM case.
    warnings
        What the archive lacks, and why.

    Examples
    --------
    >>> from platecal import archive_run
    >>> "points.csv" in archive_run("my-run", "my-run.zip").files  # doctest: +SKIP
    True
    """

    path: Path
    files: list[str]
    cases: list[str]
    warnings: list[str]

    def as_dict(self) -> dict[str, Any]:
        """Return what `platecal archive --json` prints."""
        return with_notices(vars(self) | {"path": str(self.path)})


def archive_run(
    run: str | Path,
    out: str | Path,
    *,
    cases: Sequence[str] = (),
    fields: bool = True,
    overwrite: bool = False,
) -> Archive:
    """Pack a finished run as a zip file, with checksums, versions and an OpenFOAM case.

    Only what platecal wrote is packed, and no file of the user's that lies among it.

    Parameters
    ----------
    run
        The output folder of a study.
    out
        The file to write, which ends in .zip.
    cases
        The points to add as OpenFOAM cases, as the column `point` of points.csv names them. By
        default, the quickest one that such a case reproduces.
    fields
        Whether to pack the fields of every point, which are most of the size.
    overwrite
        Whether `out` may be replaced.

    Returns
    -------
    Archive
        What was packed.

    Raises
    ------
    InputError
        If `run` holds no finished run, or `out` exists.
    RunError
        If a run is using the folder.

    Examples
    --------
    >>> from platecal import archive_run
    >>> archive_run("my-run", "my-run.zip", fields=False).path.name  # doctest: +SKIP
    'my-run.zip'
    """
    folder, path = RunFolder(Path(run)), Path(out)
    if path.suffix.lower() != ".zip":
        raise InputError(f"{path}: give it a name that ends in .zip")
    if path.exists() and not overwrite:
        raise InputError(f"{path} already exists; choose another name, or add --force")
    if not folder.plan.is_file():
        raise InputError(f"{run} holds no run; name the --out folder of `platecal run`")
    in_use = locked(folder) if (folder.work / "run.lock").exists() else nullcontext()
    with in_use, tempfile.TemporaryDirectory() as scratch:
        plan = load_plan(folder)
        results, failed = _results(plan, folder)
        chosen, warnings = _case_points(results, cases)
        files = _run_files(plan, folder, results, fields)
        files |= {f"failed/{key}.json": folder.case(key) / "failed.json" for key in failed}
        if failed:
            text = "{count} of the points failed, and are packed as failed"
            warnings.append(Notice("failed-points", text, count=len(failed)))
        made = Path(scratch)
        names = [f"{_CASES}/{result.point.key}" for result in chosen]
        for result, name in zip(chosen, names, strict=True):
            start = folder.fields(result.point.key)
            write_case(result, made / name, start if start.exists() else None)
        warnings += _describe(plan, results, made)
        files |= {p.relative_to(made).as_posix(): p for p in made.rglob("*") if p.is_file()}
        files["README.txt"] = made / "README.txt"
        write_atomic(files["README.txt"], _readme(plan.study.name, list(files), names))
        stem = file_stem(plan.study.name)
        write_atomic(path, lambda stream: _write_zip(stream, stem, files), overwrite=overwrite)
    return Archive(path=path, files=sorted([*files, CHECKSUMS]), cases=names, warnings=warnings)


def file_digest(path: Path) -> str:
    """The SHA-256 of a file."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _results(plan: StudyPlan, folder: RunFolder) -> tuple[dict[str, Any], list[str]]:
    """The stored results by key, and the keys of the failed points that were set aside."""
    unsolved = plan.unsolved(folder)
    failed = [key for key in unsolved if (folder.case(key) / "failed.json").exists()]
    if len(failed) < len(unsolved) or not folder.table.exists():
        raise InputError(
            f"the run in {folder.root} is not finished; give the same `platecal run` again first"
        )
    keys = dict.fromkeys(job.key for job in plan.jobs if job.key not in unsolved)
    return {key: load_result(folder.result(key)) for key in keys}, failed


def _case_points(
    results: dict[str, Any], wanted: Sequence[str]
) -> tuple[list[CellResult], list[str]]:
    cells = {key: r for key, r in results.items() if isinstance(r, CellResult) and r.usable}
    for key in wanted:
        if key not in cells:
            hint = nearest_hint(key, list(cells)[:200]) if cells else "this run has none"
            raise InputError(f"--case {quoted(key)} is no usable periodic cell; {hint}", "cases")
    if not cells:
        text = "there is no OpenFOAM case, since the run has no usable periodic cell"
        return [], [Notice("no-case", text)]

    def preference(result: CellResult) -> tuple[bool, bool, float]:
        return not reproduces(result), result.solver != "openfoam", result.cpu_seconds

    chosen = [cells[key] for key in dict.fromkeys(wanted)] or [min(cells.values(), key=preference)]
    text = (
        "the OpenFOAM case of {point} may not give the stored figures within 1 %, and its "
        "README.txt says why; `platecal regenerate` repeats the point as it was solved"
    )
    unlike = [each.point.key for each in chosen if not reproduces(each)]
    return chosen, [Notice("inexact-case", text, point=key) for key in unlike]


def _run_files(
    plan: StudyPlan, folder: RunFolder, results: dict[str, Any], fields: bool
) -> dict[str, Path]:
    """The files that the run wrote, by their names in the archive."""
    # The report sets the other RANS models of this folder beside the study's own.
    rivals = [
        rival.point.key
        for result in results.values()
        if isinstance(result, CellResult)
        for rival in rans_results(folder, result)
    ]
    names = [*(plate.label for plate in plan.study.plates), plan.study.family]
    names += [group.name for group in plan.shape_groups]
    paths = [folder.plan, folder.table, folder.report, folder.pictures / INDEX_NAME]
    paths += [folder.entry(name) for name in names if name]
    paths += map(folder.result, [*results, *rivals])
    paths += map(folder.fields, results if fields else ())
    paths += [*picture_files(folder.pictures), *written_files(folder.root / PAPER_FOLDER)]
    return {path.relative_to(folder.root).as_posix(): path for path in paths if path.is_file()}


def _describe(plan: StudyPlan, results: dict[str, Any], made: Path) -> list[str]:
    """Write the versions and the study file into `made`. Returns any warning."""
    solvers: dict[str, set[str]] = {}
    for result in results.values():
        for name, text in result.tools.items():
            solvers.setdefault(name, set()).add(text)
    versions = {
        "format_version": 1,
        "solved_with": {name: sorted(found) for name, found in solvers.items()},
        "packed_with": {"python": platform.python_version(), **_installed()},
    }
    write_atomic(made / "versions.json", json.dumps(versions, indent=1) + "\n")
    try:
        write_atomic(made / "study.yaml", study_file(plan.varied or plan.study))
    except InputError as error:
        text = "the input is packed as study.json alone, which `regenerate` reads: {why}"
        return [Notice("no-study-file", text, why=str(error))]
    return []


def _installed() -> dict[str, str]:
    found: dict[str, str] = {}
    for requirement in ["platecal", *(requires("platecal") or ())]:
        name = re.split(r"[^\w.-]", requirement)[0]
        with suppress(PackageNotFoundError):
            found |= {} if "extra" in requirement else {name: version(name)}
    return found


def _readme(name: str, files: list[str], cases: list[str]) -> str:
    contents = [
        f"    {start:<15}{text}"
        for start, text in _CONTENTS.items()
        if any(file.startswith(start) for file in files)
    ]
    case = _CASE_README.format(folder=cases[0]) if cases else ""
    return _README.format(name=name, contents="\n".join(contents), case=case)


def _write_zip(stream: BinaryIO, root: str, files: dict[str, Path]) -> None:
    def member(name: str) -> ZipInfo:
        info = ZipInfo(f"{root}/{name}", _DATE)
        is_script = name.rpartition("/")[2] == "Allrun"
        info.external_attr = (stat.S_IFREG | (0o755 if is_script else 0o644)) << 16
        info.compress_type = ZIP_DEFLATED
        return info

    lines = []
    with ZipFile(stream, "w") as packed:
        for name, path in sorted(files.items()):
            lines.append(f"{file_digest(path)}  {name}\n")
            info = member(name)
            info.file_size = path.stat().st_size
            with path.open("rb") as source, packed.open(info, "w") as target:
                shutil.copyfileobj(source, target)
        packed.writestr(member(CHECKSUMS), "".join(lines))
