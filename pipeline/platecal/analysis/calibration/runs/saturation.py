"""A side that condenses or boils, which the classical Wilson plot takes at one temperature."""

from dataclasses import replace

import numpy as np

from platecal.analysis.calibration.rig import Rig
from platecal.analysis.calibration.runs.readings import Readings
from platecal.core.errors import InputError
from platecal.core.notices import Notice
from platecal.core.quantities import celsius, kelvins
from platecal.exchangers.duty.stream import SIDES
from platecal.exchangers.thermal.phases import describe_phase_limit, phase_change
from platecal.exchangers.thermal.streams import Streams
from platecal.fluids.saturation_line import bubble_and_dew

# In K. A reading this near to saturation is at it.
_AT_SATURATION = 1.0


def _saturation(rig: Rig, side: int) -> float:
    own = getattr(rig, SIDES[side])
    return float(np.mean(bubble_and_dew(own.fluid, own.pressure) or np.nan))


def with_saturated_readings(rig: Rig, rows: Readings) -> Readings:
    """Fill in a saturated side's unmeasured end from its other end, or else from its pressure."""
    if (side := rig.saturated_side) is None:
        return rows
    ends = np.array([rows.inlet, rows.outlet])
    missing = np.isnan(ends[:, side]).all(axis=1)
    ends[missing, side] = _saturation(rig, side) if missing.all() else ends[missing.argmin(), side]
    return replace(rows, inlet=ends[0], outlet=ends[1])


def at_saturation(rig: Rig, runs: Readings) -> tuple[Readings, list[str]]:
    """Put a saturated side at the temperature between its readings that is nearest saturation.

    So a pressure that sags with the load is followed, and superheat and subcooling are not.
    """
    if (side := rig.saturated_side) is None:
        return runs, []
    ends, stated, name = np.array([runs.inlet, runs.outlet]), _saturation(rig, side), SIDES[side]
    taken = np.clip(stated, *np.sort(ends[:, side], axis=0))
    warnings: list[str] = []
    if (gap := np.abs(taken - stated).max()) > _AT_SATURATION:
        text = (
            f"the {name} readings lie up to {{gap}} from the {{stated}} at which the rig file's "
            "`pressure` saturates; they are taken as the saturation temperature of their runs"
        )
        key, shown = f"{name}.pressure", kelvins(gap, ".1f")
        warnings.append(Notice("off-saturation", text, key, gap=shown, stated=celsius(stated)))
    if (change := np.ptp(ends[:, side], axis=0).max()) > _AT_SATURATION:
        text = (
            f"the {name} inlet and outlet differ by up to {{change}}, but that side is taken at "
            "one temperature, so superheat, subcooling, glide and loss of pressure are left out"
        )
        warnings.append(Notice("not-isothermal", text, name, change=kelvins(change, ".1f")))
    ends[:, side] = taken
    return replace(runs, inlet=ends[0], outlet=ends[1]), warnings


def check_single_phase(streams: Streams, runs: Readings) -> None:
    """Refuse a stream that usually leaves saturated, since its latent heat would go uncounted."""
    for side, outlet in zip(streams.sides, np.median(runs.outlet, axis=1), strict=True):
        change = phase_change(side) if side.stream.saturating_fluid() else None
        # A mixture, or a liquid whose pressure was left out, is only warned of.
        if change is None or (side.is_liquid and not side.stream.has_pressure):
            continue
        if change.verb != "freeze" and side.sign * (outlet - change.temperature) > -_AT_SATURATION:
            raise InputError(
                f"{describe_phase_limit(side, change)}, and the {side.name} stream leaves at "
                f"{celsius(outlet)}. If it {change.verb}s, add `quality: {int(side.sign < 0)}` "
                f"to `{side.name}` in the rig file; otherwise correct its `pressure`",
                f"{side.name}.quality",
            )
