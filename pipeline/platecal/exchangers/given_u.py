"""An exchanger known only by its overall coefficient U: its keys and its model."""

from typing import Any, Literal, Self

from pydantic import model_validator

from platecal.core.notices import Notice
from platecal.core.numerics import Numbers
from platecal.exchangers.checks import require_positive
from platecal.exchangers.duty.exchanger import Exchanger
from platecal.exchangers.thermal.passes import arrange
from platecal.exchangers.thermal.segmented import SegmentedModel
from platecal.exchangers.thermal.solution import SideCoefficients, ThermalSolution
from platecal.exchangers.thermal.streams import Side, Streams
from platecal.inputs.units.quantities import Area, HeatTransferCoefficient


class GivenU(Exchanger):
    """An exchanger with a given overall coefficient and no geometry: the `exchanger` of a duty.

    Parameters
    ----------
    U : float
        In W/(m² K). The streams' `fouling`, if any, is added to 1 / U.
    area : float, optional
        In m². `size` finds it.
    arrangement : {"counter", "parallel", "crossflow"}, default "counter"
        In crossflow both streams are unmixed.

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
    arrangement: Literal["counter", "parallel", "crossflow"] = "counter"

    size_key = "area"
    allows_phase_change = True
    has_geometry = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_positive(self, U="W/(m2 K)", area="m2")
        return self

    def datasheet_rows(self, rating: Any) -> list[tuple[str, str, Any]]:
        return [("Arrangement", "", self.arrangement)]


def unmixed_crossflow(ua: Numbers, hot: Numbers, cold: Numbers) -> Numbers:
    """Heat per kelvin of inlet difference with both streams unmixed, from UA and capacity rates.

    Mason's exact series is the mean of the lesser of two Poisson variables, whose means are the
    two streams' NTU. That sums to two values of the noncentral chi-squared distribution.
    """
    from scipy.special import chndtr

    first, second = 2 * ua / hot, 2 * ua / cold
    return hot * chndtr(first, 2, second) + cold * chndtr(second, 4, first)


class GivenUModel(SegmentedModel):
    """With no geometry, it has no Re, h, wall temperature or pressure drop."""

    spec_type = GivenU

    def __init__(self, spec: GivenU) -> None:
        super().__init__(spec)
        self.area = spec.area
        self.is_counterflow = spec.arrangement == "counter"
        self.is_crossflow = spec.arrangement == "crossflow"
        opposed = spec.arrangement != "parallel"
        self.blocks = arrange(1, 1, opposed, opposed)

    def heat_factor(
        self, solution: ThermalSolution, ua: Numbers, hot: Numbers, cold: Numbers
    ) -> Numbers | None:
        """Crossflow is rated as counterflow with its LMTD correction factor."""
        if not self.is_crossflow:
            return None
        return unmixed_crossflow(ua, hot, cold) / self.duty_per_kelvin(ua, hot, cold)

    def warnings(self, streams: Streams, solution: ThermalSolution) -> list[str]:
        text = (
            "U is held constant, though a real one changes with the flows, the fluids and their "
            "temperatures; to rate a plate unit away from its design point, give its `datasheet`"
        )
        return [Notice("constant-u", text, "exchanger.U")]

    def coefficients(self, side: Side, bulk: Numbers, wall: Numbers) -> SideCoefficients:
        """Only the Prandtl number is known."""
        return SideCoefficients(Pr=side.table.at(bulk).prandtl)

    def port_loss(self, side: Side, density: Numbers) -> None:
        """Not known."""

    def description(self) -> dict[str, Any]:
        return {"correlation": "given U"}
