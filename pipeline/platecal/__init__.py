"""From a plate pattern to a heat-transfer correlation and a rated exchanger.

Values are SI, with temperatures in K and angles in degrees. Each name is imported on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from platecal.analysis.calibration.calibrate import calibrate as calibrate
    from platecal.analysis.compare import compare_duty as compare_duty
    from platecal.analysis.design.search import design as design
    from platecal.analysis.monitoring.monitor import monitor as monitor
    from platecal.analysis.rate import rate as rate
    from platecal.analysis.rate import rate_many as rate_many
    from platecal.analysis.sizing import size as size
    from platecal.analysis.sweep import Sweep as Sweep
    from platecal.analysis.sweep import sweep as sweep
    from platecal.core.errors import InputError as InputError
    from platecal.core.errors import RunError as RunError
    from platecal.correlations.comparison import compare_patterns as compare_patterns
    from platecal.correlations.entries.schema import load_entry as load_entry
    from platecal.correlations.entries.schema import save_entry as save_entry
    from platecal.correlations.evaluation import evaluate as evaluate
    from platecal.correlations.library import find_correlation as find_correlation
    from platecal.correlations.parametric.table import fit_shapes as fit_shapes
    from platecal.correlations.table_fit import fit_table as fit_table
    from platecal.correlations.validation.validate import validate as validate
    from platecal.exchangers.duty.duty import Duty as Duty
    from platecal.exchangers.loading import example_duty as example_duty
    from platecal.exchangers.loading import load_duty as load_duty
    from platecal.exchangers.results import Rating as Rating
    from platecal.exchangers.results import Sizing as Sizing
    from platecal.export.exporting import export as _export
    from platecal.plates.plate import Plate as Plate
    from platecal.plates.plate import load_plate as load_plate
    from platecal.report.datasheet_page import datasheet_html as datasheet_html
    from platecal.report.design_files import save_designs as save_designs
    from platecal.report.explorer.page import explorer_html as explorer_html
    from platecal.report.sweep_plot import sweep_figure as sweep_figure
    from platecal.workflow.archive.packing import archive_run as archive_run
    from platecal.workflow.optimisation.running import optimise_shape as optimise_shape
    from platecal.workflow.run import run_study as run_study
    from platecal.workflow.study import Study as Study
    from platecal.workflow.study import load_study as load_study

    export_correlation = _export
    __version__: str

# No name here may be that of a subpackage, which would take its place once imported.
_MODULES = {
    "correlations.comparison": ("compare_patterns",),
    "correlations.entries.schema": ("load_entry", "save_entry"),
    "correlations.evaluation": ("evaluate",),
    "correlations.library": ("find_correlation",),
    "correlations.parametric.table": ("fit_shapes",),
    "correlations.table_fit": ("fit_table",),
    "correlations.validation.validate": ("validate",),
    "export.exporting": ("export_correlation",),
    "core.errors": ("InputError", "RunError"),
    "plates.plate": ("Plate", "load_plate"),
    "analysis.calibration.calibrate": ("calibrate",),
    "analysis.monitoring.monitor": ("monitor",),
    "analysis.compare": ("compare_duty",),
    "analysis.design.search": ("design",),
    "exchangers.duty.duty": ("Duty",),
    "exchangers.loading": ("example_duty", "load_duty"),
    "analysis.rate": ("rate", "rate_many"),
    "exchangers.results": ("Rating", "Sizing"),
    "analysis.sizing": ("size",),
    "analysis.sweep": ("Sweep", "sweep"),
    "report.datasheet_page": ("datasheet_html",),
    "report.design_files": ("save_designs",),
    "report.explorer.page": ("explorer_html",),
    "report.sweep_plot": ("sweep_figure",),
    "workflow.archive.packing": ("archive_run",),
    "workflow.optimisation.running": ("optimise_shape",),
    "workflow.run": ("run_study",),
    "workflow.study": ("Study", "load_study"),
}
_NAMES_AT_HOME = {"export_correlation": "export"}
__all__ = sorted(name for names in _MODULES.values() for name in names)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("platecal")
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"platecal.{module}"), _NAMES_AT_HOME.get(name, name))
    raise AttributeError(f"module 'platecal' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
