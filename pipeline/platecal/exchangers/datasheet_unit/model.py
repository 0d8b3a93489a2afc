"""A datasheet unit's coefficients: the inferred plate's trends, at the datasheet's level."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from platecal.core.constants import COVERAGE_FACTOR
from platecal.core.errors import InputError
from platecal.core.notices import Notice
from platecal.core.numerics import Numbers, first_where, secant_root
from platecal.exchangers.datasheet_unit.inference import (
    LARGEST_PORT_SHARE,
    LN_RE,
    InferredPlate,
    infer,
    side_shares,
)
from platecal.exchangers.datasheet_unit.keys import DatasheetUnit
from platecal.exchangers.datasheet_unit.point import KEY, blocks_of, makers_point
from platecal.exchangers.duty.duty import Duty
from platecal.exchangers.duty.stream import SIDES
from platecal.exchangers.plate_pack.correlations import resolve_correlation
from platecal.exchangers.plate_pack.geometry import check_passes
from platecal.exchangers.plate_pack.sizing import USUAL_MOST_PLATES
from platecal.exchangers.plate_pack.viscous.corrections import film_exponent, slow_share
from platecal.exchangers.search import CandidateSolver, Selection, SizeSearch, infeasible
from platecal.exchangers.thermal.segmented import SegmentedModel
from platecal.exchangers.thermal.solution import HeatTransfer, SideCoefficients, ThermalSolution
from platecal.exchangers.thermal.streams import Side, Streams

# The standard deviations of the exponent of Pr, and of ln of the ratio of the two sides' h.
_PRANDTL_ERROR, _SIDES_ERROR = 0.04, 0.1
# Past these factors from the correlation's h and f, a sheet is more likely misread than unusual.
_USUAL_HEAT, _USUAL_FRICTION, _USUAL_ASYMMETRY = 2.0, 5.0, 1.6
# Past this factor beyond the sheet's Re, the result is an extrapolation.
_NEAR_THE_SHEET = 4.0
# Past this change in the area, the ports' share of the pressure drop matters.
_RESIZED = 0.1
# In ln Δp, for each unit of ln area: other channels share the ports' flow more or less evenly.
_RESIZING_ERROR = 0.1
# With no count of plates, `size` tries these multiples of the sheet's area.
_AREAS = np.geomspace(1 / 20, 20, 1201)
_REMEMBERED = 16


@dataclass(frozen=True)
class Anchor:
    """What ties the inferred plate to the datasheet.

    `heat` multiplies h. By side, `friction` multiplies f, and `ports` is the port loss of a pass
    over the flow squared and the specific volume. `transfer` is the sheet's point as it is rated.
    """

    plate: InferredPlate
    heat: float
    friction: dict[str, float]
    ports: dict[str, float]
    transfer: HeatTransfer | None = None
    port_shares: dict[str, float] | None = None
    warnings: tuple[str, ...] = ()


_anchors: dict[tuple[str, Any], Anchor] = {}


def _anchor_of(unit: DatasheetUnit) -> Anchor:
    """A search rates one datasheet many times, so the last few are remembered."""
    correlation = resolve_correlation(unit.correlation or "chevron", "exchanger.correlation")
    if not (correlation.has_nusselt and correlation.has_friction):
        text = f"{correlation.name} does not give both Nu and f; choose another, such as martin"
        raise InputError(text, "exchanger.correlation")
    key = repr((unit.datasheet.model_dump(), correlation.provenance())), unit.correlation
    if key not in _anchors:
        if len(_anchors) >= _REMEMBERED:
            del _anchors[next(iter(_anchors))]
        try:
            _anchors[key] = _anchored(DatasheetUnit(datasheet=unit.datasheet), correlation)
        except InputError as error:
            raise InputError(f"{KEY}: {error}", KEY) from None
    return _anchors[key]


def _anchored(unit: DatasheetUnit, correlation: Any) -> Anchor:
    """Scale h and each side's f until the sheet's own unit gives back the sheet."""
    sheet, point = unit.datasheet, makers_point(unit)
    plate = infer(sheet, point, correlation)
    drops = {side: drop for side in SIDES if (drop := getattr(sheet, side).dp) is not None}
    ports: dict[str, float] = dict.fromkeys(drops, plate.port_factor)
    anchor = Anchor(plate, 1.0, dict.fromkeys(drops, 1.0), ports)

    def rated(heat: float) -> Any:
        model = DatasheetModel(unit, replace(anchor, heat=heat))
        model.area = model.area / sheet.margin
        return model.performance(point.streams)

    heat = secant_root(lambda each: np.log(rated(each).heat / point.heat), 1.0, 1e-3, 1e3, 1e-8)
    if heat is None:
        raise InputError(
            "no plate gives its duty on that area, with its fouling; check the units of `area`, "
            "`fouling` and the flows"
        )
    performance, friction, shares = rated(heat), {}, {}
    for flow in performance.flows:
        if (drop := drops.get(name := flow.side.name)) is not None:
            shares[name] = min(float(flow.dp_port / drop), LARGEST_PORT_SHARE)
            ports[name] *= shares[name] * drop / float(flow.dp_port)
            friction[name] = (1 - shares[name]) * drop / float(flow.coefficients.dp_channel)
    warnings = point.warnings + _doubts(heat, friction)
    if point.area is None:
        text = (
            "the datasheet gives no area, so the area and U are inferred, within {factor:.1f}-fold"
        )
        factor = np.exp(COVERAGE_FACTOR * plate.area_spread)
        warnings.append(Notice("inferred-area", text, f"{KEY}.area", factor=factor))
    return Anchor(plate, heat, friction, ports, performance.solution.transfer, shares, (*warnings,))


def _doubts(heat: float, friction: dict[str, float]) -> list[str]:
    factors = [("its U needs {factor:.2g} times the h of a likely plate", heat, _USUAL_HEAT)]
    factors += [
        (f"its {side} dp is {{factor:.2g}} times a likely plate's", factor, _USUAL_FRICTION)
        for side, factor in friction.items()
    ]
    if len(friction) == 2:
        text = "its hot dp is {factor:.2g} times what its cold dp suggests"
        factors.append((text, friction["hot"] / friction["cold"], _USUAL_ASYMMETRY))
    cure = "; check the datasheet's units, `area` and `passes`. The band may be too narrow"
    return [
        Notice("implausible", f"the unit is unusual: {text}{cure}", KEY, factor=factor)
        for text, factor, usual in factors
        if not 1 / usual < factor < usual
    ]


class DatasheetModel(SegmentedModel):
    """More plates or more area are more of the same channels, between the same ports."""

    spec_type = DatasheetUnit
    # The place in the 95 % bands of U and of the pressure drops, in standard deviations.
    _heat_end = _friction_end = 0.0

    def __init__(self, unit: DatasheetUnit, anchor: Anchor | None = None) -> None:
        super().__init__(unit)
        self.unit, self.anchor = unit, anchor or _anchor_of(unit)
        self.plate = self.anchor.plate
        typical, own = self.plate.typical, unit.datasheet.plates
        count: Numbers = unit.plates
        if own is None:
            self.area = unit.area
            channels = self.area / typical.area
        else:
            pack: Any = unit
            check_passes(pack)
            self.area, channels = typical.area * (count - 2) / (own - 2), (count - 1) / (own - 1)
        self.passes: dict[str, int] = {side: getattr(unit.passes, side) for side in SIDES}
        self.sections = {
            side: typical.section * channels * share / self.passes[side]
            for side, share in side_shares(count, unit.odd_channel).items()
        }
        self.wall_resistance = typical.wall_resistance
        self.blocks = blocks_of(unit)

    @classmethod
    def select(cls, duty: Duty, solver: CandidateSolver) -> Selection:
        unit: Any = duty.exchanger
        key, most = unit.size_key, (duty.sizing and duty.sizing.max_plates) or USUAL_MOST_PLATES
        if key == "area":
            sizes, words, wider = unit.datasheet.area * _AREAS, "{:.4g} m2", "use a larger plate"
        else:
            sizes = np.arange(3, most + 1)
            sizes = sizes[unit.passes.shared_by(sizes, unit.odd_channel)]
            words, wider = "{} plates", f"raise sizing.max_plates (now {most}) or the `passes`"
        if not sizes.size:
            text = f"no pack of up to {most} plates has these passes; raise sizing.max_plates"
            raise InputError(text, "sizing.max_plates")
        search = SizeSearch(
            len(sizes),
            lambda indices: solver.solve(duty, {key: sizes[indices]}),
            lambda index: words.format(sizes[index]),
        )
        search.scan(100)
        if (best := search.best()) is None:
            raise infeasible(duty, [search], wider, "use a frame with larger ports")
        size = sizes[best].item()
        found: dict[str, Any] = {"size_found": {key: size}} if key == "area" else {}
        found["binding_constraint"] = search.failures(best - 1) if best else "smallest pack"
        return Selection(duty.changed({key: size, "sizing": None}), found, [])

    def _place(self, re: Numbers) -> Numbers:
        return np.log(re / self.plate.re)

    def coefficients(self, side: Side, bulk: Numbers, wall: Numbers) -> SideCoefficients:
        plate, typical, state = self.plate, self.plate.typical, side.table.at(bulk)
        flux = side.flow / self.sections[side.name]
        re, pr = flux * typical.diameter / state.viscosity, state.prandtl
        place, velocity = self._place(re), flux / state.density
        exponent = np.interp(place, LN_RE, plate.prandtl_exponent)
        nusselt = self.anchor.heat * _trend(place, plate.nusselt) * (pr / plate.pr) ** exponent
        if side.is_liquid:
            ratio = state.viscosity / side.table.viscosity(wall)
            place = place + slow_share(re) * film_exponent(nusselt) * np.log(ratio)
            nusselt = nusselt * ratio**plate.viscosity_exponent
        h = nusselt * state.conductivity / typical.diameter
        if (factor := self.anchor.friction.get(side.name)) is None:
            return SideCoefficients(re, pr, nusselt, h, velocity=velocity)
        friction = factor * _trend(place, plate.friction)
        shear = friction * flux * velocity / 8
        length = self.passes[side.name] * (typical.length + typical.port_diameter)
        drop = 4 * shear * length / typical.diameter
        if self._friction_end:
            port = self.port_loss(side, state.density)
            error = self._drop_error(side.name, place, port / (port + drop))
            drop = (drop + port) * np.exp(self._friction_end * error) - port
        return SideCoefficients(re, pr, nusselt, h, friction, velocity, drop, shear)

    def _drop_error(self, side: str, place: Numbers, port_share: Numbers) -> Numbers:
        """Of ln Δp: from the trend of f, the ports' share of the sheet's Δp, and a new size."""
        assert self.anchor.port_shares is not None
        trend = (1 - port_share) * np.interp(place, LN_RE, self.plate.friction_spread[side])
        on_sheet = self.anchor.port_shares[side]
        ports = self.plate.port_spread * (port_share - on_sheet) / (1 - on_sheet)
        resized = _RESIZING_ERROR * np.log(self.area / self.plate.typical.area)
        return np.sqrt(trend**2 + ports**2 + resized**2)

    def port_loss(self, side: Side, density: Numbers) -> Numbers:
        factor = self.anchor.ports.get(side.name)
        return factor and factor * self.passes[side.name] * side.flow**2 / density

    def _errors(self, transfer: HeatTransfer) -> list[Numbers]:
        """How far one standard deviation of each unknown moves 1/U, over the films' resistance."""
        plate, films = self.plate, transfer.hot_resistance + transfer.cold_resistance
        hot = transfer.hot_resistance / films
        sides = (hot, transfer.hot), (1 - hot, transfer.cold)
        return [
            sum(
                s * np.interp(self._place(own.Re), LN_RE, plate.nusselt_spread) for s, own in sides
            ),
            sum(share * _PRANDTL_ERROR * np.log(own.Pr) for share, own in sides),
            _SIDES_ERROR * (hot - 0.5),
            plate.wall_spread * self.wall_resistance / films,
            plate.area_spread * (1 / transfer.U_fouled / films - 1),
        ]

    def in_series(
        self, sides: Sequence[Side], hot: SideCoefficients, cold: SideCoefficients
    ) -> HeatTransfer:
        transfer = super().in_series(sides, hot, cold)
        if not self._heat_end:
            return transfer
        # Whatever the unknowns are, they give back the sheet, so only the change from it counts.
        assert self.anchor.transfer is not None
        pairs = zip(self._errors(transfer), self._errors(self.anchor.transfer), strict=True)
        factor = np.exp(self._heat_end * np.sqrt(sum((now - then) ** 2 for now, then in pairs)))
        return super().in_series(sides, *(own._replace(h=own.h * factor) for own in (hot, cold)))

    def bands_known(self, re: Numbers, pr: Numbers) -> tuple[bool, bool]:
        return True, len(self.anchor.friction) == 2

    def at_band_limit(self, heat: float | None, friction: float | None) -> Self:
        model = copy(self)
        model._heat_end, model._friction_end = (
            0.0 if end is None else COVERAGE_FACTOR * (2 * end - 1) for end in (heat, friction)
        )
        return model

    def description(self) -> dict[str, Any]:
        plate = self.plate.typical
        trends = resolve_correlation(self.unit.correlation or "chevron", "exchanger.correlation")
        return {
            "correlation": f"datasheet, with the trends of {trends.name}",
            "plate": f"chevron, about {plate.angle:.0f}° and {plate.depth * 1e3:.1f} mm deep",
            "plates": self.unit.plates,
            "passes": self.passes,
        }

    def warnings(self, streams: Streams, solution: ThermalSolution) -> list[str]:
        found, sheet = list(self.anchor.warnings), self.anchor.transfer
        text = (
            "the {side} Re is {ratio:.2g} times the datasheet's, so the result rests on the "
            "inferred plate; see its band"
        )
        for side in SIDES:
            ratio = getattr(solution.transfer, side).Re / getattr(sheet, side).Re
            found += [
                Notice("extrapolation", text, f"{side}.flow", side=side, ratio=each)
                for (each,) in first_where(np.abs(np.log(ratio)) > np.log(_NEAR_THE_SHEET), ratio)
            ]
        is_resized = np.any(np.abs(self.area / self.plate.typical.area - 1) > _RESIZED)
        if is_resized and self.anchor.ports and self.unit.datasheet.port_diameter is None:
            text = (
                "more plates do not lower the loss in the ports, whose size is inferred, so the "
                "pressure drop may lie outside its band; give the datasheet's `port_diameter`"
            )
            found.append(Notice("inferred-ports", text, f"{KEY}.port_diameter"))
        return found


def _trend(place: Numbers, logarithms: Numbers) -> Numbers:
    """A curve over `LN_RE`, which goes on as a power law beyond its ends."""
    first, last = np.diff(logarithms)[[0, -1]] / (LN_RE[1] - LN_RE[0])
    beyond = first * np.minimum(place - LN_RE[0], 0) + last * np.maximum(place - LN_RE[-1], 0)
    return np.exp(np.interp(place, LN_RE, logarithms) + beyond)
