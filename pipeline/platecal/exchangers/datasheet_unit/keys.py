"""The maker's datasheet, and the unit that is rated from it."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import model_validator

from platecal.core.errors import InputError
from platecal.core.quantities import celsius
from platecal.exchangers.checks import Count, require_positive, require_within
from platecal.exchangers.duty.exchanger import Exchanger
from platecal.exchangers.duty.plate_pack import MAX_PLATES, CorrelationField, Passes
from platecal.exchangers.duty.stream import SIDES, SideName, Stream
from platecal.fluids.fluid import require_newtonian
from platecal.inputs.documents import Model, Name
from platecal.inputs.units.quantities import (
    Area,
    HeatTransferCoefficient,
    Length,
    Number,
    Pressure,
)
from platecal.plates.materials import material_conductivity

# The keys that both the datasheet and the rated unit have. Each takes the other's if it has none.
_SHARED = ("plates", "passes", "arrangement", "odd_channel")


class DatasheetStream(Stream):
    """One side of the maker's point: the keys of `Stream`, and its pressure drop `dp` in Pa."""

    dp: Pressure | None = None

    @model_validator(mode="after")
    def _check_point(self) -> Self:
        require_positive(self, dp="Pa")
        if self.names_saturation:
            raise InputError(
                "a unit is inferred from a single-phase datasheet only; for a condenser or an "
                "evaporator, give its `U` and `area`, or its plates"
            )
        if self.max_pressure_drop is not None:
            text = (
                "give the sheet's own pressure drop as `dp`; a limit belongs to the duty's stream"
            )
            raise InputError(text, "max_pressure_drop")
        require_newtonian(self.fluid)
        return self


class Datasheet(Model):
    """The maker's one operating point, and the unit that it is for.

    Attributes
    ----------
    hot, cold : dict
        `fluid`, `flow`, `inlet`, `outlet` and `dp`, and any `pressure` and `fouling` that the sheet
        states. One flow or one outlet may be left out.
    plates, area : int and float
        One or both. The area is in m².
    U : float, optional
        The service coefficient in W/(m² K), which gives the area where the sheet does not.
    margin : float, default 1
        The unit's area over that which the point needs: 1.1 for 10 % of excess surface.
    passes, arrangement, odd_channel
        As for a plate pack.
    port_diameter, thickness : float, optional
        In m. They narrow the band.
    material : str, optional
        By default, stainless steel.
    """

    hot: DatasheetStream
    cold: DatasheetStream
    plates: Count | None = None
    area: Area | None = None
    U: HeatTransferCoefficient | None = None
    margin: Number = 1.0
    passes: Passes = Passes()
    arrangement: Literal["counter", "parallel"] = "counter"
    odd_channel: SideName = "hot"
    port_diameter: Length | None = None
    thickness: Length | None = None
    material: Name | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_positive(self, area="m2", U="W/(m2 K)", port_diameter="m", thickness="m")
        require_within(self, plates=(3, MAX_PLATES))
        if not 0.5 <= self.margin <= 5:
            raise InputError(f"margin is {self.margin:g}; write 10 % of excess surface as 1.1")
        if self.plates is None and self.area is None:
            raise InputError("give the unit's `area` or its `plates`, and both if the sheet does")
        if self.material is not None:
            material_conductivity(self.material)
        lacking = [f"{side}.flow" for side in SIDES if not getattr(self, side).has_flow]
        lacking += [f"{side}.outlet" for side in SIDES if getattr(self, side).outlet is None]
        if len(lacking) > 1:
            text = f"{' and '.join(lacking)} are missing; the heat balance can give only one"
            raise InputError(text, lacking[0])
        for side in SIDES:
            outlet = getattr(self, side).outlet
            if outlet is not None and not self.cold.inlet < outlet < self.hot.inlet:
                raise InputError(
                    f"{side}.outlet ({celsius(outlet)}) must lie between cold.inlet "
                    f"({celsius(self.cold.inlet)}) and hot.inlet ({celsius(self.hot.inlet)}); "
                    "check that the sides, or an inlet and its outlet, are not swapped",
                    f"{side}.outlet",
                )
        return self


class DatasheetUnit(Exchanger):
    """A plate exchanger that is known by its maker's datasheet: the `exchanger` of a duty.

    A key that the `datasheet` leaves out is taken to be the same there, so to rate another size,
    state the sheet's own inside it.

    Attributes
    ----------
    type : {"datasheet"}
    datasheet : Datasheet or dict
    plates : int, optional
        With both end plates. `size` finds it.
    area : float, optional
        In m². It stands for `plates` where the sheet has no count.
    passes, arrangement, odd_channel
        As for a plate pack.
    correlation : str, path or Correlation, default "chevron"
        It gives the trends with Re and Pr, and the datasheet gives their level.

    Examples
    --------
    >>> from platecal import example_duty
    >>> unit = example_duty("installed-unit").changed({"plates": 25}).exchanger
    >>> unit.plates, unit.datasheet.plates
    (25, 19)
    """

    type: Literal["datasheet"] = "datasheet"
    datasheet: Datasheet
    plates: Count | None = None
    area: Area | None = None
    passes: Passes = Passes()
    arrangement: Literal["counter", "parallel"] = "counter"
    odd_channel: SideName = "hot"
    correlation: CorrelationField | None = None

    duty_keys = ("economics", "sizing.max_plates")

    @property
    def size_key(self) -> str:  # type: ignore[override]
        """The plates, if the sheet counts them."""
        return "area" if self.datasheet.plates is None else "plates"

    @model_validator(mode="before")
    @classmethod
    def _share_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        unit, sheet = dict(data), data.get("datasheet")
        if isinstance(sheet, Datasheet):
            sheet = {key: getattr(sheet, key) for key in sheet.model_fields_set}
        if not isinstance(sheet, Mapping):
            return data
        sheet = dict(sheet)
        if "area" in sheet and "plates" in unit.keys() - sheet.keys():
            raise InputError(
                "it is not clear whether `plates` is the datasheet's; give the sheet's own count "
                "inside `datasheet`, or change the `area`",
                "plates",
            )
        if "U" in unit.keys() - sheet.keys():
            sheet["U"] = unit.pop("U")
        is_same_size = "plates" not in sheet or unit.get("plates") in (None, sheet["plates"])
        if "area" in unit.keys() - sheet.keys() and is_same_size:
            sheet["area"] = unit.pop("area")
        for key in _SHARED:
            if (value := sheet.get(key, unit.get(key))) is not None:
                sheet[key], unit[key] = value, unit.get(key, value)
        if "plates" not in sheet and "area" in sheet:
            unit.setdefault("area", sheet["area"])
        return unit | {"datasheet": sheet}

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_positive(self, area="m2")
        require_within(self, plates=(3, MAX_PLATES))
        if self.U is not None:
            raise InputError("U follows from the datasheet; give the sheet's own inside it", "U")
        if self.area is not None and self.datasheet.plates is not None:
            text = "the area follows from `plates`; give the sheet's own `area` inside `datasheet`"
            raise InputError(text, "area")
        return self

    def datasheet_rows(self, rating: Any) -> list[tuple[str, str, Any]]:
        sheet = self.datasheet
        passes = f"{self.passes.hot} / {self.passes.cold}, {self.arrangement}"
        return [
            ("Known by", "", "its datasheet"),
            ("Plate, inferred with Re and h", "", rating.plate),
            ("Plates", "", rating.plates),
            ("Plates on the datasheet", "", sheet.plates),
            ("Area on the datasheet", "area", sheet.area),
            ("Passes, hot / cold", "", passes),
        ]
