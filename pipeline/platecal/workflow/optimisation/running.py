"""Run a search into a folder, with each round's points solved under Snakemake."""

import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from pydantic import ValidationError

from platecal.cfd.records import CellPoint, CellResult
from platecal.core.errors import InputError
from platecal.display import save_figure
from platecal.inputs.files import not_ours, together, write_atomic, write_csv
from platecal.plates.variation import plate_file
from platecal.workflow.cost import duration, estimate
from platecal.workflow.optimisation.optimum import ShapeOptimum, conclude
from platecal.workflow.optimisation.problem import ShapeProblem
from platecal.workflow.optimisation.search import BayesianSearch, SearchState
from platecal.workflow.paths import RunFolder
from platecal.workflow.plan import Job, StudyPlan, require_solvers
from platecal.workflow.point_files import load_result
from platecal.workflow.run import Executor, jobs_at_once, locked, snakemake_arguments, solve_jobs
from platecal.workflow.study import ShapeSearch, Study, load_study

STATE, SOLVES = "search.json", "solves"
OUTPUTS = ("optimum.json", "shapes.csv", "best-plate.yaml", "search.png")


def optimise_shape(
    study: Study | str | Path,
    out: str | Path,
    *,
    budget: float | None = None,
    cores: int | None = None,
    executor: Executor = "local",
    force: bool = False,
    snakemake_options: Sequence[str] = (),
    progress: Callable[[str], None] = lambda line: None,
) -> ShapeOptimum:
    """Find the shape with the most h·A at the pumping power, or pressure drop, of a study's plate.

    The same call resumes a search, or with higher limits carries it on.

    Parameters
    ----------
    study
        A `Study` or its file, with one plate. The ends of the lists in `vary` are the bounds.
    out
        The output folder.
    budget
        In core-seconds of solving, in place of the study's.
    cores, executor, snakemake_options, progress
        As for `run_study`. More cores solve more shapes in each round.
    force
        Whether to begin anew where `out` holds another search.

    Returns
    -------
    ShapeOptimum
        The best shape, confirmed on a finer mesh, and all that were tried.

    Raises
    ------
    InputError
        If the study is wrong, a bound gives an impossible plate, or the budget is too small.
    RunError
        If the plate as written, or every shape, could not be solved.

    Examples
    --------
    >>> from platecal import Plate, Study, optimise_shape
    >>> plate = Plate(pattern="chevron", angle=45, depth=0.003, wavelength=0.009)
    >>> study = Study(plates=[plate], vary={"angle": [30, 70]}, reynolds=[2000], prandtl=[5])
    >>> optimise_shape(study, "my-search", budget=1800).best  # doctest: +SKIP
    """
    root, arguments = Path(out), snakemake_arguments(cores, 1, executor, snakemake_options)
    problem = load_problem(study, budget)
    folder, state = RunFolder(root / SOLVES), _stored_state(root, problem, force=force)

    def solve(points: Mapping[str, CellPoint]) -> dict[str, CellResult]:
        jobs = [
            Job(plate=0, role="sweep", key=p.key, label=label, cost=estimate(p), solver=p.solver)
            for label, p in points.items()
        ]
        plan = StudyPlan(study=problem.study, properties=problem.study.properties(), jobs=jobs)
        solve_jobs(
            plan, {point.key: point for point in points.values()}, folder, arguments, progress
        )
        paths = {job.key: folder.result(job.key) for job in jobs}
        return {key: load_result(path) for key, path in paths.items() if path.exists()}

    def save() -> None:
        write_atomic(root / STATE, state.model_dump_json(indent=1) + "\n")

    search = BayesianSearch(problem, state, solve, batch=jobs_at_once(cores, executor), save=save)
    try:
        search.check_budget()
    except InputError as error:
        raise (error if isinstance(study, Study) else error.within(study)) from None
    require_solvers([search.point(None, problem.re)])
    for line in problem.study.describe_plates():
        progress(line)
    progress(f"up to {problem.most_shapes} shapes, within {duration(problem.settings.budget)}")
    with locked(folder):
        save()
        optimum = conclude(search, search.run())
        summary, table, plate, figure = (root / name for name in OUTPUTS)
        with together():
            write_atomic(summary, json.dumps(optimum.as_dict(), indent=1) + "\n")
            write_csv(table, optimum.shapes)
            write_atomic(plate, plate_file(optimum.plate))
            save_figure(optimum.figure(), figure, overwrite=True)
    return optimum


def load_problem(study: Study | str | Path, budget: float | None = None) -> ShapeProblem:
    """Return the search of a `study` or its file, with a `budget` in place of its own."""
    loaded = study if isinstance(study, Study) else load_study(study)
    if budget is not None:
        if not budget > 0:
            raise InputError("the budget must be above zero", "optimise.budget")
        settings = (loaded.optimise or ShapeSearch()).model_copy(update={"budget": budget})
        loaded = loaded.model_copy(update={"optimise": settings})
    try:
        return ShapeProblem(loaded)
    except InputError as error:
        raise (error if isinstance(study, Study) else error.within(study)) from None


def _stored_state(root: Path, problem: ShapeProblem, *, force: bool) -> SearchState:
    """`force` gives up another search, and never a file that no search wrote."""
    if root.exists() and not root.is_dir():
        raise InputError(f"{root} is a file; give --out a folder")
    fresh = SearchState(problem=problem.digest)
    try:
        state = SearchState.model_validate_json((root / STATE).read_bytes())
    except (FileNotFoundError, ValidationError):
        for name in (STATE, SOLVES, *OUTPUTS):
            if (root / name).exists():
                raise not_ours(root / name, "from a search", "choose another folder") from None
        return fresh
    if state.problem != problem.digest and not force:
        raise InputError(
            f"{root} holds a search of another plate, bounds or flow; choose another folder with "
            "--out, or add --force to begin anew"
        )
    return state if state.problem == problem.digest else fresh
