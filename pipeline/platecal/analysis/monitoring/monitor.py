"""Find an exchanger's fouling, its cleanings and the time that it has left, from a plant's log."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, get_args

import numpy as np

from platecal.analysis.calibration.rig import Rig, load_rig
from platecal.analysis.monitoring.baseline import FoulingFit, correction_terms, fit_fouling
from platecal.analysis.monitoring.forecast import forecast_of
from platecal.analysis.monitoring.resistances import (
    Resistances,
    noise_of_u,
    reconciled,
    resistances,
)
from platecal.analysis.monitoring.results import Cleaning, FoulingHistory
from platecal.analysis.monitoring.samples import Samples, left_out_warning, read_samples
from platecal.analysis.monitoring.steps import find_steps, spikes
from platecal.core.constants import COVERAGE_FACTOR
from platecal.core.errors import InputError
from platecal.core.notices import Notice
from platecal.core.numerics import Numbers
from platecal.exchangers.duty.duty import DutyLike
from platecal.exchangers.thermal.exchanger import model_of
from platecal.inputs.logs.dates import DateOrder, read_date
from platecal.inputs.logs.times import DAY

if TYPE_CHECKING:
    from pandas import DataFrame

# A smaller fall than this share of the fouling is no cleaning.
_LEAST_CLEANING = 0.2
# Past this factor either way, the clean U differs from the correlation's by more than is usual.
_UNUSUAL_FACTOR = 1.3


def monitor(
    duty: DutyLike,
    log: "str | Path | DataFrame",
    *,
    clean: str | date | None = None,
    dates: DateOrder | None = None,
) -> FoulingHistory:
    """Find the fouling resistance against the date, corrected for flow and temperature.

    Parameters
    ----------
    duty : Duty or path
        The exchanger, its fluids and its target. A file may add `calibrate`'s `columns` and
        `sensors`.
    log : path or DataFrame
        Times, four temperatures and the flows. Stops, gaps and text are left out.
    clean : date or str, optional
        When the exchanger was clean, or "correlation" to trust the duty's for the clean U. By
        default it was clean when the log shows it cleanest.
    dates : {"day-first", "month-first"}, optional
        For dates such as 03/04/2025, where the log itself does not show which.

    Returns
    -------
    FoulingHistory
        In SI.

    Raises
    ------
    InputError
        If a file cannot be read, or too few rows are usable. The message gives the cure.

    Examples
    --------
    >>> history = monitor("cooler.yaml", "historian.csv")  # doctest: +SKIP
    >>> history.cleanings[0].time, history.forecast.time  # doctest: +SKIP
    """
    if dates not in (None, *get_args(DateOrder)):
        raise InputError("dates must be day-first or month-first", "dates")
    rig = load_rig(duty)
    model_of(rig.exchanger)  # An incomplete exchanger is refused before the log is read.
    samples = reconciled(rig, read_samples(log, rig, dates))
    rows = samples.readings
    rated = resistances(rig, rows.flow, rows.inlet, rows.outlet)
    impossible = np.isnan(rated.total)
    samples = samples.without({"show more heat than this arrangement can pass": impossible})
    samples, rated, fit, steps = _separated(rig, samples, rated.where(~impossible))
    cleanings = [
        step
        for step in steps
        if fit.fouling[step - 1] - fit.fouling[step]
        > _LEAST_CLEANING * (fit.fouling[step - 1] - fit.fouling.min())
    ]
    fit, warnings = _levelled(rig, samples, fit, cleanings, clean)
    clean_resistance = rated.clean + correction_terms(rated, rated) @ fit.coefficients
    factor = float(np.median(rated.clean / clean_resistance))
    if not 1 / _UNUSUAL_FACTOR < factor < _UNUSUAL_FACTOR and rig.saturated_side is None:
        text = (
            f"the log's clean U is {factor:.2f} times the duty file's. Check the exchanger's keys"
        )
        text += "; if it was never clean, add --clean correlation" * (factor < 1)
        warnings.append(Notice("unusual-clean-u", text, "exchanger"))
    fouling, sample_fouling = fit.fouling, rated.total - clean_resistance
    # A flow meter's bias scales every resistance.
    variance = fit.variance + fit.correction_variance(fit.terms) + (rig.sensors.flow * fouling) ** 2
    reach, moment = COVERAGE_FACTOR * np.sqrt(variance), samples.timeline.moment
    forecast, growth = forecast_of(rig, samples, rated, fit, cleanings, sample_fouling, warnings)
    return FoulingHistory(
        name=rig.name or (Path(duty).stem if isinstance(duty, str | Path) else None),
        time=[moment(each) for each in samples.seconds.tolist()],
        U=1 / rated.total,
        U_clean=1 / clean_resistance,
        duty=rated.heat,
        fouling=fouling,
        fouling_band=(fouling - reach, fouling + reach),
        sample_fouling=sample_fouling,
        clean_factor=factor,
        cleanings=[
            Cleaning(moment(float(samples.seconds[step])), *fouling[step - 1 : step + 1].tolist())
            for step in cleanings
        ],
        forecast=forecast,
        left_out=samples.left_out,
        warnings=samples.warnings + left_out_warning(samples) + warnings,
        _growth=growth,
    )


def _noise(rig: Rig, samples: Samples, resistance: Numbers) -> Numbers:
    return noise_of_u(rig, samples.readings) * resistance


def _separated(
    rig: Rig, samples: Samples, rated: Resistances
) -> tuple[Samples, Resistances, FoulingFit, list[int]]:
    """Fit the correction, find the spikes and the steps with it, and so on in turn."""
    noise = _noise(rig, samples, rated.clean)
    fit = fit_fouling(samples.seconds, rated, noise, [], rig.sensors.flow, None)
    for _ in range(3):
        clean = rated.clean + correction_terms(rated, rated) @ fit.coefficients
        # Weights from each sample's own U would favour those that read high.
        noise = _noise(rig, samples, np.maximum(clean + fit.fouling, rated.clean / 3))
        series = rated.total - clean
        kept = ~spikes(series, noise)
        samples = samples.without({"stray from their neighbours": ~kept})
        rated, steps = rated.where(kept), find_steps(series[kept], noise[kept])
        fit = fit_fouling(
            samples.seconds, rated, noise[kept], steps, rig.sensors.flow, fit.coefficients
        )
    return samples, rated, fit, steps


def _levelled(
    rig: Rig,
    samples: Samples,
    fit: FoulingFit,
    cleanings: list[int],
    clean: str | date | None,
) -> tuple[FoulingFit, list[str]]:
    """Set the zero of the fouling resistance."""
    if clean == "correlation":
        if rig.saturated_side is not None:
            text = "a side that boils or condenses has no correlation here; give --clean a date"
            raise InputError(text, "clean")
        none = np.zeros_like(fit.coefficients)
        return replace(fit, coefficients=none, covariance=0 * fit.covariance), [
            Notice("clean-u-assumed", "the band leaves out the error of the clean U", "clean")
        ]
    if clean is not None:
        seconds, when = samples.seconds, read_date(str(clean))
        if not seconds[0] - np.ptp(seconds) / 20 <= when <= seconds[-1]:
            raise InputError(f"--clean {clean} is outside the log; give a date in it", "clean")
        # A cleaning on that day is meant, even if it came after midnight.
        first = int(np.searchsorted(seconds, when))
        that_day = [step for step in cleanings if when <= seconds[step] < when + DAY]
        return fit.clean_at(np.array(that_day[-1:] or [first])), []
    cleanest = fit.cleanest(cleanings)
    if cleanings:
        return fit.clean_at(cleanest), []
    level, doubt = fit.fouling[cleanest[0]], fit.correction_variance(fit.terms[cleanest[0]])
    if level > 3 * np.sqrt(doubt) and rig.saturated_side is None:
        text = (
            "the log shows no cleaning, and U is always far below the clean one of the duty file, "
            "which therefore sets the zero; if it was clean at some date, add --clean DATE"
        )
        return fit, [Notice("never-clean", text, "clean")]
    text = (
        "the log shows no cleaning, so the exchanger is taken to be clean at its cleanest; if it "
        "was not, the fouling is higher throughout (see --clean)"
    )
    return fit.clean_at(cleanest), [Notice("assumed-clean", text, "clean")]
