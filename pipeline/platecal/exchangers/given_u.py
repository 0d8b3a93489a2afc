"""An exchanger known only by its overall coefficient U: its keys and its model."""

from typing import Any, Literal, Self

from pydantic import model_validator

from platecal.core.numerics import Numbers
from platecal.exchangers.checks import require_positive
from platecal.exchangers.duty.exchanger import Exchanger
from platecal.exchangers.thermal.passes import arrange
from platecal.exchangers.thermal.segmented import SegmentedModel
from platecal.exchangers.thermal.solution import SideCoefficients
from platecal.exchangers.thermal.streams import Side
from platecal.inputs.units.quantities import Area, HeatTransferCoefficient


class GivenU(Exchanger):
    """An exchanger with a given overall coefficient and no geometry: the `exchanger` of a duty.

    Parameters
    ----------
    U : float
        In W/(m² K). The streams' `fouling`, if any, is added to 1 / U.
    area : float, optional
        In m². `size` finds it.
    arrangement : {"counter", "parallel"}, default "counter"

    Raises
    ------
    pydantic.ValidationError
        A ValueError, if `U` is missing or a value is not above zero.

    Examples
    --------
    >>> GivenU(U="3 kW/(m2 K)", area="80 m2").U
    3000.0
    """

    type: Literal["given-U"] = "given-U"
    U: HeatTransferCoefficient
    area: Area | None = None
    arrangement: Literal["counter", "parallel"] = "counter"

    size_key = "area"
    allows_phase_change = True
    has_geometry = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_positive(self, U="W/(m2 K)", area="m2")
        return self

    def datasheet_rows(self, rating: Any) -> list[tuple[str, str, Any]]:
        return [("Arrangement", "", self.arrangement)]


class GivenUModel(SegmentedModel):
    """With no geometry, it has no Re, h, wall temperature or pressure drop."""

    spec_type = GivenU

    def __init__(self, spec: GivenU) -> None:
        super().__init__(spec)
        self.area = spec.area
        self.is_counterflow = spec.arrangement == "counter"
        self.blocks = arrange(1, 1, self.is_counterflow, self.is_counterflow)

    def coefficients(self, side: Side, bulk: Numbers, wall: Numbers) -> SideCoefficients:
        """Only the Prandtl number is known."""
        return SideCoefficients(Pr=side.table.at(bulk).prandtl)

    def port_loss(self, side: Side, density: Numbers) -> None:
        """Not known."""

    def description(self) -> dict[str, Any]:
        return {"correlation": "given U"}
