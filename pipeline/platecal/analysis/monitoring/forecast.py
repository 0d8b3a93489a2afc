"""The fouling at which a duty is missed, and when that will be."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from platecal.analysis.calibration.rig import Rig
from platecal.analysis.calibration.runs.readings import unit_streams
from platecal.analysis.monitoring.baseline import FoulingFit, correction_terms
from platecal.analysis.monitoring.growth import Growth, extrapolate
from platecal.analysis.monitoring.resistances import (
    Resistances,
    noise_of_u,
    resistances,
)
from platecal.analysis.monitoring.results import Forecast, Moment
from platecal.analysis.monitoring.samples import Samples
from platecal.core.constants import COVERAGE_FACTOR
from platecal.core.errors import InputError
from platecal.core.notices import Notice
from platecal.core.numerics import Numbers
from platecal.exchangers.duty.stream import SIDES
from platecal.exchangers.thermal.exchanger import model_of
from platecal.exchangers.thermal.streams import prepare_streams


def _limit(rig: Rig, rated: Resistances, fit: FoulingFit) -> tuple[float, float, str]:
    """The fouling at which the duty is just met, its standard deviation, and what sets it."""
    side, streams = rig.saturated_side, [getattr(rig, name) for name in SIDES]
    others = [each for index, each in enumerate(streams) if index != side]
    if rig.required_duty is None and all(each.outlet is None for each in others):
        model = model_of(rig.exchanger)
        allowance = sum(model.area_ratio(name) * getattr(rig, name).fouling for name in SIDES)
        if not allowance:
            raise InputError("the duty has no target and no `fouling`")
        return float(allowance), 0.0, "fouling"
    inlet = np.array([[each.inlet] for each in streams])
    if np.isnan(inlet).any():
        raise InputError("the duty lacks an `inlet`")
    if side is None:
        target = prepare_streams(rig, (1,))
        flow, heat = np.array([each.flow + np.zeros(1) for each in target.sides]), target.required
        outlet = np.array([each.outlet(heat) for each in target.sides])
    else:
        own, given = unit_streams(rig, inlet, side).sides[1 - side], others[0]
        if not any(rig.has_flow):
            raise InputError(f"the duty lacks {own.name}.flow")
        own = replace(own, flow=given.flow or given.volume_flow * own.table.at(own.inlet).density)
        flow, outlet = np.full((2, 1), own.flow), inlet.copy()
        outlet[1 - side] = given.outlet or own.outlet(rig.required_duty)
    point = resistances(rig, flow, inlet, outlet)
    if np.isnan(point.total[0]):
        raise InputError("no area reaches the duty's target")
    terms = correction_terms(point, rated)[0]
    limit = (point.total - point.clean)[0] - terms @ fit.coefficients
    # The correction's error is partly the same in the limit and in the fouling now.
    return float(limit), float(np.sqrt(fit.correction_variance(terms - fit.terms[-1]))), "target"


def forecast_of(
    rig: Rig,
    samples: Samples,
    rated: Resistances,
    fit: FoulingFit,
    cleanings: list[int],
    sample_fouling: Numbers,
    warnings: list[str],
) -> tuple[Forecast | None, Growth | None]:
    """Forecast from the samples' fouling and the indices of the cleanings; add to `warnings`."""
    try:
        limit, doubt, source = _limit(rig, rated, fit)
    except InputError as error:
        warnings.append(Notice("no-forecast", "there is no forecast: {why}", error.key, why=error))
        return None, None
    seconds, fouling, end = samples.seconds, fit.fouling, float(samples.seconds[-1])

    def moment(ahead: float | None) -> Moment | None:
        return None if ahead is None else samples.timeline.moment(float(round(end + ahead)))

    periods = [slice(*ends) for ends in pairwise([0, *cleanings, len(seconds)])]
    last, now = periods[-1], samples.timeline.moment(end)
    if fouling[-1] >= limit:
        below = np.flatnonzero(fouling < limit)
        began = moment(seconds[below[-1] + 1 if below.size else 0] - end)
        return Forecast(limit, source, True, began, None, None, now), None
    # Soon after a cleaning, the period before it says more about what will follow.
    lengths = [np.ptp(seconds[each]) for each in periods]
    if not max(lengths) > 0:
        return None, None
    fitted = next(
        p for p, n in zip(periods[::-1], lengths[::-1], strict=True) if n > max(lengths) / 4
    )
    noise = noise_of_u(rig, samples.readings) * (rated.total - sample_fouling + fouling)
    growth = extrapolate(
        seconds[fitted], sample_fouling[fitted], noise[fitted], lengths[-1], fouling[-1]
    )
    if fitted != last:
        text = (
            "the last cleaning is recent, so the forecast repeats the growth of an earlier period"
        )
        warnings.append(Notice("forecast-from-earlier", text, "log"))
    reach = COVERAGE_FACTOR * np.sqrt(doubt**2 + fit.variance[-1])
    times = (
        moment(growth.reaches(curve, limit + shift))
        for curve, shift in ((growth.best, 0), (growth.high, -reach), (growth.low, reach))
    )
    best, earliest, latest = times
    horizon = samples.timeline.moment(float(round(end + growth.ahead[-1])))
    return Forecast(limit, source, False, best, earliest, latest, horizon), growth
