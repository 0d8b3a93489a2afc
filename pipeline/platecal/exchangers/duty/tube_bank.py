"""A bank of plain tubes in cross flow, as the user describes it."""

import math
from typing import Any, ClassVar, Literal, Self

from pydantic import model_validator

from platecal.core.errors import InputError
from platecal.exchangers.checks import Count, require_positive, require_within
from platecal.exchangers.duty.exchanger import Exchanger, UsualValues
from platecal.exchangers.duty.stream import SideName
from platecal.inputs.documents import Name
from platecal.inputs.units.quantities import (
    Conductivity,
    Length,
    TemperatureDifference,
)
from platecal.plates.materials import material_conductivity

MAX_ROWS = 500
MAX_TUBES_PER_ROW = 1000
MAX_TUBE_PASSES = 40


class TubeBank(Exchanger):
    """A bank of plain tubes in cross flow: the `exchanger` of a duty. Lengths are in m.

    Parameters
    ----------
    layout : {"staggered", "in-line"}
    rows, tubes_per_row : int, optional
        Rows follow one another along the outside flow. `size` finds these and `length`.
    tube_passes : int, default 1
        Equal groups of rows, which run against the outside flow.
    outer_diameter, inner_diameter, length : float
    transverse_pitch, longitudinal_pitch : float
        Across the outside flow, and from row to row.
    material : str, optional
    conductivity : float, optional
        Of the tubes, in W/(m K), in place of `material`.
    in_tubes : {"cold", "hot"}, default "cold"
    correlation : {"grimison", "zukauskas"}, default "grimison"
    U : float, optional
        A given clean coefficient on the outer area, in W/(m² K), in place of the correlations'.
    boiling_margin : float, default 10
        How far the inner wall should stay below saturation, in K.

    Raises
    ------
    pydantic.ValidationError
        A ValueError, if a key is missing or the tubes overlap.

    Examples
    --------
    >>> from platecal import example_duty
    >>> example_duty("recuperator").exchanger.rows
    38
    """

    type: Literal["tube-bank"] = "tube-bank"
    layout: Literal["staggered", "in-line"]
    tubes_per_row: Count | None = None
    rows: Count | None = None
    tube_passes: Count = 1
    outer_diameter: Length
    inner_diameter: Length
    length: Length | None = None
    transverse_pitch: Length
    longitudinal_pitch: Length
    material: Name | None = None
    conductivity: Conductivity | None = None
    in_tubes: SideName = "cold"
    correlation: Literal["grimison", "zukauskas"] = "grimison"
    boiling_margin: TemperatureDifference | None = None

    size_key = "rows"
    most_passes = MAX_TUBE_PASSES
    duty_keys = (
        *("economics", "sizing.max_passes", "sizing.rows", "sizing.tubes_per_row"),
        *("sizing.length", "sizing.length_step"),
    )
    usual_values: ClassVar[UsualValues] = {
        "length": ("m", 0.02, 30.0, "m", "mm or cm"),
        "outer_diameter": ("m", 0.001, 0.3, "m or in", "mm"),
        "inner_diameter": ("m", 0.0005, 0.3, "m or in", "mm"),
        "transverse_pitch": ("m", 0, 1.0, "", "mm"),
        "longitudinal_pitch": ("m", 0, 1.0, "", "mm"),
        "conductivity": ("W/(m K)", 0.1, 500, "kW/(m K)", "W/(m K)"),
    }

    @model_validator(mode="before")
    @classmethod
    def _spellings(cls, data: object) -> object:
        if isinstance(data, dict) and data.get("layout") in ("inline", "in line", "aligned"):
            return data | {"layout": "in-line"}
        return data

    @model_validator(mode="after")
    def _check(self) -> Self:
        lengths = ("outer_diameter", "inner_diameter", "transverse_pitch", "longitudinal_pitch")
        require_positive(self, length="m", conductivity="W/(m K)", **dict.fromkeys(lengths, "m"))
        require_positive(self, U="W/(m2 K)")
        require_within(
            self,
            rows=(1, MAX_ROWS),
            tubes_per_row=(1, MAX_TUBES_PER_ROW),
            tube_passes=(1, MAX_TUBE_PASSES),
            boiling_margin=(0, 200),
        )
        if (self.material is None) == (self.conductivity is None):
            raise InputError("give the tubes' `material` or their `conductivity`, but not both")
        self.wall_conductivity()
        outer = f"the outer_diameter of {self.outer_diameter * 1e3:g} mm"
        if self.inner_diameter >= self.outer_diameter:
            raise InputError(
                f"inner_diameter is {self.inner_diameter * 1e3:g} mm; it must be below {outer}"
            )
        spacings = {"transverse_pitch": self.transverse_pitch}
        if self.layout == "staggered":
            spacings["the diagonal pitch"] = self.diagonal_pitch
            spacings["twice the longitudinal_pitch"] = 2 * self.longitudinal_pitch
        else:
            spacings["longitudinal_pitch"] = self.longitudinal_pitch
        for name, spacing in spacings.items():
            if spacing <= self.outer_diameter:
                raise InputError(
                    f"the tubes overlap: {name} is {spacing * 1e3:.4g} mm, and must exceed {outer}"
                )
        return self

    @property
    def diagonal_pitch(self) -> float:
        """Between tubes of neighbouring rows in a staggered bank, in m."""
        return math.hypot(self.longitudinal_pitch, self.transverse_pitch / 2)

    @property
    def narrowest_gap(self) -> float:
        """The free width per tube of a row, where the outside stream is fastest."""
        across = self.transverse_pitch - self.outer_diameter
        if self.layout == "in-line":
            return across
        return min(across, 2 * (self.diagonal_pitch - self.outer_diameter))

    def wall_conductivity(self) -> float:
        """The tubes' thermal conductivity in W/(m K)."""
        return self.conductivity or material_conductivity(self.material or "")

    def hold_up_volume(self, side: str) -> Any:
        """The bores of the tubes, without the headers."""
        if side != self.in_tubes:
            return None
        sizes: Any = self.rows, self.tubes_per_row, self.length
        return math.prod(sizes) * math.pi / 4 * self.inner_diameter**2

    def datasheet_rows(self, rating: Any) -> list[tuple[str, str, Any]]:
        return [
            ("Layout", "", f"{self.layout}, {self.in_tubes} in tubes"),
            ("Tubes", "", rating.tubes),
            ("Rows × tubes per row", "", f"{rating.rows} × {rating.tubes_per_row}"),
            ("Tube passes", "", rating.tube_passes),
            ("Tube length", "length", rating.length),
            ("Outer diameter", "small", self.outer_diameter),
            ("Inner diameter", "small", self.inner_diameter),
            ("Transverse pitch", "small", self.transverse_pitch),
            ("Longitudinal pitch", "small", self.longitudinal_pitch),
        ]
