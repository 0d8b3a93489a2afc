"""What one stream does in a segment: its temperatures, and its coefficients there."""

from collections.abc import Callable
from typing import NamedTuple

from platecal.core.numerics import Numbers
from platecal.exchangers.thermal.segments.layout import StreamRoute
from platecal.exchangers.thermal.solution import SideCoefficients
from platecal.exchangers.thermal.streams import Side


class SegmentStates(NamedTuple):
    """One stream in each segment. The fields with defaults are for one that may change phase.

    Attributes
    ----------
    inlet, outlet
        The temperatures in K at which it enters and leaves the segment.
    warming
        dT/dh at constant pressure, in K kg/J.
    shares, resistances
        For liquid, two-phase and vapour: the share of the segment's heat, and 1 / h in m² K/W.
    volumes, qualities
        At the inlet and the outlet, as in `FluidState`.
    wet_wall
        The share of a superheated vapour's heat that comes from condensing on the wall.
    """

    inlet: Numbers
    outlet: Numbers
    warming: Numbers
    coefficients: SideCoefficients
    shares: tuple[Numbers, ...] = ()
    resistances: tuple[Numbers, ...] = ()
    volumes: Numbers = None
    qualities: Numbers = None
    wet_wall: Numbers = 0.0

    @property
    def latent_share(self) -> Numbers:
        """The share of each segment's heat that is latent."""
        return self.shares[1] + self.shares[2] * self.wet_wall if self.shares else 0 * self.inlet


class StreamChannel:
    """A stream that keeps its phase, with `coefficients` as in `ExchangerModel`.

    Its properties are those of its inlet pressure, so its pressure drop is not an unknown.
    `two_phase.channel` has the subclass for a stream that may change phase.
    """

    changes_phase = has_drop = False

    def __init__(
        self, side: Side, coefficients: Callable[[Side, Numbers, Numbers], SideCoefficients]
    ) -> None:
        self.side, self.coefficients = side, coefficients

    def states(
        self, heats: Numbers, drops: Numbers, film_drop: Numbers, flux: Numbers
    ) -> SegmentStates:
        """Evaluate the segments, at a heat `flux` in W/m² and with `film_drop` K from bulk to wall.

        `heats` in W and `drops` in Pa are what the whole stream would have exchanged and lost at
        each segment's inlet and outlet, which are along the first axis.
        """
        side = self.side
        (inlet, outlet), bulk = side.outlet(heats), side.outlet((heats[0] + heats[1]) / 2)
        coefficients = self.coefficients(side, bulk, bulk + side.sign * film_drop)
        return SegmentStates(inlet, outlet, 1 / side.table.mean_cp(inlet, outlet), coefficients)

    def drops(
        self, states: SegmentStates, route: StreamRoute, lengths: Numbers, area_share: Numbers
    ) -> tuple[Numbers, ...]:
        """The parts of the drop in Pa, in segments that are these shares of a plate's length."""
        return ()

    def share_to_front(self, heats: Numbers, drops: Numbers) -> float:
        """The share of a step that takes the first node just past a bubble or dew point.

        The arguments are as in `states`, but for the nodes before and after the step.
        """
        return 1.0

    def check_pressure(self, drops: Numbers, heat: Numbers, least_share: float) -> None:
        """Refuse a stream that chokes, or that keeps under `least_share` of its pressure.

        `drops` are at its nodes, in Pa, and the last is at its outlet.
        """
