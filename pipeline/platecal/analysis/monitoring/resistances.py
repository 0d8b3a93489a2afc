"""Each sample's measured U, and the clean U that the rater gives at its flows and temperatures."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from platecal.analysis.calibration.rig import Rig
from platecal.analysis.calibration.runs.readings import Readings, heat_per_kg, unit_streams
from platecal.analysis.monitoring.samples import Samples
from platecal.core.errors import InputError
from platecal.core.notices import Notice
from platecal.core.numerics import Numbers, log_mean
from platecal.exchangers.duty.stream import SIDES
from platecal.exchangers.thermal.exchanger import model_of
from platecal.exchangers.thermal.segmented import SegmentedModel
from platecal.exchangers.thermal.solution import ThermalSolution
from platecal.exchangers.thermal.streams import STRONG_CP, Streams

# In standard deviations of the sensors: a heat balance that is further out is of a transient.
_UNBALANCED = 5.0
# An imbalance that most samples share, and that is above this, is not noise.
_SHARED_IMBALANCE, _IMPOSSIBLE_IMBALANCE = 0.03, 0.25
# With no geometry, each film is taken to hold this share of 1/U, and to follow this power of flow.
_FILM_SHARE, _FLOW_EXPONENT = 0.45, 0.7
_CASES_AT_ONCE = 10_000


class Resistances(NamedTuple):
    """Of each sample, in SI. Arrays of two rows hold the hot side and then the cold.

    `total` is the measured 1/U, or NaN where the arrangement cannot give the readings. `clean` is
    the rater's, of which the `films` are parts. `variation` is the part that is due to U varying
    along the exchanger, and `is_marched` marks where a rating would take segments for that.
    """

    total: Numbers
    clean: Numbers
    films: Numbers
    reynolds: Numbers
    prandtl: Numbers
    flow: Numbers
    heat: Numbers
    variation: Numbers
    is_marched: Numbers

    def where(self, keep: Numbers) -> "Resistances":
        """Select samples by a mask or a slice."""
        return Resistances(*(each[..., keep] for each in self))


def reconciled(rig: Rig, samples: Samples) -> Samples:
    """Give the flows in kg/s, and move the readings least, for their errors, to close the balance.

    A flow that is not logged is found from the balance. With neither, the duty's is used.
    """
    rows, saturated, warnings = samples.readings, rig.saturated_side, list(samples.warnings)
    streams = unit_streams(rig, rows.inlet, saturated)
    heat = heat_per_kg(streams, rows.inlet, rows.outlet)
    densities = [side.table.at(side.inlet).density + 0 * side.inlet for side in streams.sides]
    flow = rows.flow * np.where(np.array(rows.by_volume)[:, None], densities, 1)
    for name, by_volume, density in zip(SIDES, rows.by_volume, densities, strict=True):
        if by_volume and np.isnan(density).any():
            raise InputError(f"{name}.fluid needs a `density`, as its flow is logged by volume")
    if np.isnan(flow).all():
        if not any(rig.has_flow):
            text = "has no flow; head a column like `hot flow [m3/h]`, or give the duty a `flow`"
            raise InputError(f"{rows.source} {text}", "columns")
        side = rig.has_flow.index(True)
        own = getattr(rig, SIDES[side])
        flow[side] = own.flow or own.volume_flow * densities[side]
        text = f"no flow is logged, so the {SIDES[side]} one is taken to be the duty's throughout"
        warnings.append(Notice("flow-from-rig", text, f"{SIDES[side]}.flow"))
    rows = replace(rows, flow=flow, by_volume=(False, False))
    samples = replace(samples, readings=rows, warnings=warnings)
    if not np.isnan(flow).any():
        return _balanced(rig, samples, heat)
    side = int(np.isnan(flow).all(axis=1).argmax())
    if side == saturated:
        flow[side] = flow[1 - side].max()
        return samples
    with np.errstate(all="ignore"):
        flow[side] = (flow * heat)[1 - side] / heat[side]
    text = (
        f"the {SIDES[side]} flow is not logged, and is found from the heat balance; so a faulty "
        "sensor would go unnoticed"
    )
    warnings.append(Notice("flow-from-balance", text, f"{SIDES[side]}.flow"))
    too_small = rows.temperature_change.min(axis=0) < rig.sensors.least_difference
    return samples.without({"change too little in temperature to give a flow": too_small})


def _balanced(rig: Rig, samples: Samples, per_kg: Numbers) -> Samples:
    rows, sensors, signs = samples.readings, rig.sensors, np.array([[1], [-1]])
    heats, change = rows.flow * per_kg, rows.temperature_change
    rates = np.abs(heats) / np.maximum(np.abs(change), 1e-9)
    excess, mean = heats[0] - heats[1], np.abs(heats).mean(axis=0)
    variance = np.sum((sensors.flow * heats) ** 2 + 2 * (sensors.temperature * rates) ** 2, axis=0)
    usual, warnings = float(np.median(excess / mean)), list(samples.warnings)
    text = (
        f"the hot stream usually gives {abs(usual):.0%} {'more' if usual > 0 else 'less'} heat "
        "than the cold one takes; check the flow meters, their units and each fluid"
    )
    if abs(usual) > _IMPOSSIBLE_IMBALANCE:
        cure = "To do without one meter, add `columns: {cold flow: none}` to the duty file"
        raise InputError(f"{rows.source}: {text}. {cure}", "log")
    if abs(usual) > _SHARED_IMBALANCE:
        warnings.append(Notice("shared-imbalance", f"{text}, since the band does not", "log"))
    misfit = np.abs(excess - usual * mean) / np.sqrt(variance)
    unbalanced = misfit > _UNBALANCED * max(np.median(misfit) / 0.6745, 1)
    multiplier = np.where(unbalanced, 0, excess / variance)
    shift = multiplier * sensors.temperature**2 * rates
    flow = rows.flow * (1 - signs * multiplier * sensors.flow**2 * heats)
    rows = replace(rows, flow=flow, inlet=rows.inlet - shift, outlet=rows.outlet + shift)
    crossed = np.any(rows.outlet * signs <= rows.inlet[::-1] * signs, axis=0)
    samples = replace(samples, readings=rows, warnings=warnings)
    return samples.without({"break the heat balance": unbalanced | crossed})


def noise_of_u(rig: Rig, rows: Readings) -> Numbers:
    """The relative standard deviation of each sample's U, roughly, from the sensors' own."""
    ends = np.abs(rows.inlet - rows.outlet[::-1])
    change = rows.temperature_change.max(axis=0)
    squares = 2 / change**2 + 2 / (ends[0] * ends[1])
    return np.sqrt(rig.sensors.flow**2 / 2 + rig.sensors.temperature**2 * squares / 2)


def resistances(rig: Rig, flow: Numbers, inlet: Numbers, outlet: Numbers) -> Resistances:
    """Rate balanced samples, and find the U at which each gives its measured heat."""
    # Every part has the same reference, for a U that is given with no geometry.
    usual = [
        getattr(rig, name).flow or np.median(own) for name, own in zip(SIDES, flow, strict=True)
    ]
    batches = (slice(n, n + _CASES_AT_ONCE) for n in range(0, flow.shape[1], _CASES_AT_ONCE))
    parts = [_rated(rig, flow[:, n], inlet[:, n], outlet[:, n], usual) for n in batches]
    return Resistances(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))


def _rated(
    rig: Rig, flow: Numbers, inlet: Numbers, outlet: Numbers, usual_flows: list[float]
) -> Resistances:
    streams, spec = unit_streams(rig, inlet, rig.saturated_side), rig.exchanger
    measured = 1 if rig.saturated_side == 0 else 0
    if rig.saturated_side is None:  # The larger change of temperature is the surer.
        change = np.median(np.abs(outlet - inlet), axis=1)
        measured = int(change[1] > change[0])
    heat = (flow * heat_per_kg(streams, inlet, outlet))[measured]
    model = model_of(spec.model_copy(update={"U": None}) if spec.has_geometry else spec)
    counterflow_ua = heat / log_mean(*np.abs(inlet - outlet[::-1]))
    walls = bulks = (inlet + outlet) / 2
    fouling = 0 * heat
    # The walls' temperatures follow from the fouling, which is shared between the sides.
    for _ in range(3):
        hot, cold = (
            replace(side, flow=own, fouling=fouling / 2 / model.area_ratio(side.name))
            for side, own in zip(streams.sides, flow, strict=True)
        )
        streams = replace(streams, hot=hot, cold=cold, required=heat)
        if streams.cp_ratio > STRONG_CP:
            solution = model.performance(streams).solution
        else:
            per_kelvin = heat / streams.inlet_difference
            solution = ThermalSolution(model.transfer(streams, bulks, walls), per_kelvin)
        transfer = solution.transfer
        with np.errstate(all="ignore"):
            total = model.area / model.required_ua(streams, solution, counterflow_ua)
        fouling = np.maximum(np.nan_to_num(total) - 1 / transfer.U_clean, 0)
        walls = transfer._replace(U_fouled=1 / (1 / transfer.U_clean + fouling)).walls(*bulks)
    clean, sides = 1 / transfer.U_clean + 0 * heat, transfer[:2]
    if transfer.hot.h is None or transfer.hot.Re is None:
        reynolds, prandtl = flow / np.array(usual_flows)[:, None], np.ones_like(flow)
        films = _FILM_SHARE * clean * reynolds**-_FLOW_EXPONENT
        clean = films.sum(axis=0) + (1 - 2 * _FILM_SHARE) * clean
    else:
        reynolds, prandtl, films = (
            np.array([each + 0 * heat for each in pair])
            for pair in ([s.Re for s in sides], [s.Pr for s in sides], transfer[-2:])
        )
    variation, is_marched = 0 * heat, np.zeros(len(heat), bool)
    if (
        isinstance(model, SegmentedModel)
        and not streams.is_constant
        and not np.any(solution.marched)
    ):
        ends = inlet, outlet, bool(model.blocks.counter[0])
        variation += _mean_resistance(model, streams, *ends) - 1 / transfer.U_clean
        is_marched |= model.needs_segments(streams, solution)[0]
    total = np.where(total > 0, total, np.nan)
    return Resistances(
        total, clean + variation, films, reynolds, prandtl, flow, heat, variation, is_marched
    )


def _mean_resistance(
    model: SegmentedModel, streams: Streams, inlet: Numbers, outlet: Numbers, is_counter: bool
) -> Numbers:
    """The clean 1/U, averaged at two Gauss points in ln ΔT (Roetzel's method)."""
    start, end = inlet.copy(), outlet.copy()
    if is_counter:
        start[1], end[1] = outlet[1], inlet[1]
    growth = np.log(np.maximum(end[0] - end[1], 0.01) / np.maximum(start[0] - start[1], 0.01))
    growth, total = np.where(np.abs(growth) < 1e-6, 1e-6, growth), 0.0
    for point in (0.5 - 3**0.5 / 6, 0.5 + 3**0.5 / 6):
        walls = bulks = start + (end - start) * np.expm1(point * growth) / np.expm1(growth)
        for _ in range(2):
            walls = model.transfer(streams, bulks, walls).walls(*bulks)
        total += 0.5 / model.transfer(streams, bulks, walls).U_clean
    return total
