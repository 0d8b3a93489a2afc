"""The maker's point as streams that balance, and the UA that they imply."""

from typing import NamedTuple

import numpy as np

from platecal.core.errors import InputError
from platecal.core.notices import Notice
from platecal.core.numerics import nearest_root
from platecal.core.quantities import coefficient, watts
from platecal.exchangers.datasheet_unit.keys import Datasheet, DatasheetUnit
from platecal.exchangers.duty.duty import Duty
from platecal.exchangers.duty.stream import SIDES
from platecal.exchangers.thermal.passes import Blocks, arrange
from platecal.exchangers.thermal.phases import changes_phase
from platecal.exchangers.thermal.streams import (
    IMBALANCE_REFUSED,
    IMBALANCE_WARNED,
    Streams,
    prepare_streams,
)

KEY = "exchanger.datasheet"
# A sheet's U and its area may disagree by this share, from rounding.
_U_ROUNDING = 0.05


class MakersPoint(NamedTuple):
    """The sheet's streams, their heat in W, the unit's fouled UA in W/K and its area if known."""

    streams: Streams
    heat: float
    ua: float
    area: float | None
    warnings: list[str]


def blocks_of(unit: Datasheet | DatasheetUnit) -> Blocks:
    """The counterflow and parallel-flow parts of its passes."""
    opposed = unit.arrangement == "counter"
    return arrange(unit.passes.hot, unit.passes.cold, opposed, opposed)


def _streams(unit: DatasheetUnit, **without: None) -> Streams:
    sides = {side: getattr(unit.datasheet, side).model_copy(update=without) for side in SIDES}
    return prepare_streams(Duty.model_construct(exchanger=unit, **sides), ())


def _balanced(unit: DatasheetUnit) -> tuple[Streams, float, list[str]]:
    """Where the sheet gives both sides' heat, their mean is taken."""
    sides = unit.datasheet.hot, unit.datasheet.cold
    if not all(side.has_flow and side.outlet for side in sides):
        streams = _streams(unit)
        return streams, float(streams.required or 0.0), []
    streams = _streams(unit, outlet=None)
    given, taken = (
        float(side.flow * side.heat_per_kg(stated.outlet))
        for side, stated in zip(streams.sides, sides, strict=True)
    )
    text = "the datasheet does not balance: its hot side gives {given} and its cold takes {taken}; "
    imbalance = 1 - min(given, taken) / max(given, taken)
    if imbalance > IMBALANCE_REFUSED:
        text += "check the flows' units and the fluids, or leave out one flow to have it found"
        raise InputError(text.format(given=watts(given), taken=watts(taken)))
    notice = Notice(
        "heat-balance", text + "the mean is used", KEY, given=watts(given), taken=watts(taken)
    )
    return streams, (given + taken) / 2, [notice] * (imbalance > IMBALANCE_WARNED)


def makers_point(unit: DatasheetUnit) -> MakersPoint:
    """Check the sheet's heat balance, and find the UA with which its passes transfer that heat."""
    sheet = unit.datasheet
    streams, heat, warnings = _balanced(unit)
    for side in streams.sides:
        if changes_phase(side, side.outlet(heat)):
            raise InputError(
                f"its {side.name} stream changes phase, and a unit is inferred from a single-phase "
                f"datasheet only; check its `pressure`, or give the unit's `U` and `area`"
            )
    rates, wanted = streams.capacities(heat), heat / streams.inlet_difference
    ua = np.inf
    if wanted < min(rates):
        start = wanted / np.sqrt(1 - wanted / min(rates))
        ua = nearest_root(
            lambda ua: blocks_of(sheet).duty_per_kelvin(ua, *rates) / wanted - 1, start
        )
    if not np.isfinite(ua):
        raise InputError(
            f"no area gives its outlets with {sheet.passes.hot} hot and {sheet.passes.cold} cold "
            f"passes in {sheet.arrangement} flow; check them, and its temperatures"
        )
    ua, area = float(ua) * sheet.margin, sheet.area
    if sheet.U is not None:
        # A sheet may state the U that its point needs, or that which the unit has.
        areas = ua / sheet.margin / sheet.U, ua / sheet.U
        area = area or areas[0]
        if all(abs(each / area - 1) > _U_ROUNDING for each in areas):
            text = (
                "the datasheet's temperatures and area give a U of {implied}, which is used in "
                "place of its {stated}; if the unit has excess surface, give its `margin`"
            )
            values = {"implied": coefficient(ua / area), "stated": coefficient(sheet.U)}
            warnings.append(Notice("datasheet-conflict", text, f"{KEY}.U", **values))
    return MakersPoint(streams, heat, ua, area, warnings)
