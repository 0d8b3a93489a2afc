"""A stream that may change phase, in the segments: its zones, their h and its pressure drop."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from platecal.core.constants import GRAVITY
from platecal.core.errors import InputError
from platecal.core.numerics import Numbers, log_mean
from platecal.core.quantities import kilopascals
from platecal.correlations.two_phase.base import TwoPhaseCorrelation, TwoPhaseFlow
from platecal.correlations.two_phase.boiling import BOILING
from platecal.correlations.two_phase.condensation import CONDENSATION
from platecal.correlations.two_phase.friction import FRICTION
from platecal.exchangers.plate_pack.model import PlatePackModel
from platecal.exchangers.thermal.exchanger import ExchangerModel
from platecal.exchangers.thermal.segments.channel import SegmentStates, StreamChannel
from platecal.exchangers.thermal.segments.equations import Segments
from platecal.exchangers.thermal.segments.layout import StreamRoute
from platecal.exchangers.thermal.solution import SideCoefficients
from platecal.exchangers.thermal.streams import Side
from platecal.exchangers.two_phase.onset import pressure_is_assumed
from platecal.exchangers.two_phase.streams import SaturatingSide

# In W/m². Coefficients that are powers of the heat flux would be 0 or infinite at a pinch.
_LEAST_FLUX = 50.0
_LEAST_QUALITY = 1e-4
# In a pinch a stream may run along its bubble line, where a segment's shares of the phases
# would jump. So with no flux they are taken over at least this range of quality.
_PINCH_RANGE = 3e-3
# The angle given to correlations that need one, for a pattern that has none.
NOMINAL_ANGLE = 60.0
# In quality: how far one step of Newton's method may take a node past a bubble or dew point.
_OVERSHOOT = 2e-3


class PressureExhaustedError(InputError):
    """The pressure drop of a stream that changes phase uses up its pressure."""


class CoefficientTable:
    """A model's `coefficients` for one phase of a stream, tabulated at these temperatures.

    It is quick, and it smooths any jump in the correlation, which would stall a moving mesh. The
    wall's effect is kept as a power of the ratio of viscosities.
    """

    def __init__(self, model: ExchangerModel, side: Side, temperatures: Numbers) -> None:
        self.grid = grid = np.sort(temperatures)
        walls = np.array([grid, np.full_like(grid, grid[-1 if side.sign > 0 else 0])])
        found = model.coefficients(side, np.array([grid, grid]), walls)
        contrast = _viscosity_contrast(side, *walls)
        self.columns = {}
        for name in ("h", "dp_channel"):
            if (values := getattr(found, name)) is not None:
                even, uneven = np.broadcast_to(values, walls.shape)
                exponent = np.log(uneven / even) / np.where(contrast == 0, np.inf, contrast)
                self.columns[name] = even, exponent

    def __call__(self, side: Side, bulk: Numbers, wall: Numbers) -> SideCoefficients:
        contrast, found = _viscosity_contrast(side, bulk, wall), {}
        for name, (even, exponent) in self.columns.items():
            found[name] = np.interp(bulk, self.grid, even)
            if exponent.any():
                found[name] *= np.exp(np.interp(bulk, self.grid, exponent) * contrast)
        return SideCoefficients(**found)


def _viscosity_contrast(side: Side, bulk: Numbers, wall: Numbers) -> Numbers:
    if not side.is_liquid:
        return 0.0
    return np.log(side.table.viscosity(wall) / side.table.viscosity(bulk))


@dataclass(frozen=True)
class BandFactors:
    """Multipliers of a stream's two-phase coefficient and friction, for the ends of a band."""

    heat: float = 1.0
    friction: float = 1.0


class PhaseChangeChannel(StreamChannel):
    """A stream that may be liquid, two-phase or vapour. `model` is None with no geometry.

    `rises` is the height in m that it gains in each block.
    """

    changes_phase = True
    side: SaturatingSide

    def __init__(
        self,
        side: SaturatingSide,
        model: PlatePackModel | None,
        factors: BandFactors,
        rises: Numbers,
    ) -> None:
        self.side, self.table, self.model = side, side.phases, model
        self.factors, self.rises, self.condenses = factors, rises, side.name == "hot"
        vapour: Any = self.table.vapour
        self.vapour = replace(side, table=vapour)
        regions = self.table.liquid, vapour
        self._cp = [(each.distances, each.at(each.temperatures).cp) for each in regions]
        self.rivals = CONDENSATION if self.condenses else BOILING
        name = side.stream.two_phase_correlation or ("longo" if self.condenses else "amalfi")
        self.correlation: TwoPhaseCorrelation = self.rivals[name]
        self.entry_pressure, self.follows_pressure = side.pressure, False
        self.friction_name, self.port_factor = "none", 0.0
        if model is not None:
            self._use(model)

    def _use(self, model: PlatePackModel) -> None:
        side, given, pack = self.side, self.side.stream, model.pack
        channel, passes = model.correlations.channel, model.passes[side.name]
        section = model.channels[side.name] * pack.plate.gap * pack.width / passes
        self.mass_flux = side.flow / section
        self.length = float(passes * model.port_distance)
        self.geometry = {
            "molar_mass": self.table.molar_mass,
            "gap": pack.plate.gap,
            "enlargement": float(model.enlargement),
            "wavelength": _wavelength(model),
            "length": pack.length,
            "angle": float(channel.angle or NOMINAL_ANGLE),
        }
        # Each phase as if it flowed alone, against its share of the flow.
        shares = np.geomspace(_LEAST_QUALITY, 1, 49)
        self._log_shares, self._alone, self._phases = np.log(shares), [], []
        for phase, region in ((side, self.table.liquid), (self.vapour, self.table.vapour)):
            alone = replace(phase, flow=side.flow * shares)
            found = model.coefficients(alone, region.saturation, region.saturation)
            drop = shares if found.dp_channel is None else found.dp_channel
            self._alone.append((np.log(drop), np.log(found.h)))
            self._phases.append(CoefficientTable(model, phase, region.temperatures))
        if model.correlations.friction_source.has_friction:
            by_amalfi = not self.condenses and channel.angle is not None
            self.friction_name = given.two_phase_friction or ("amalfi" if by_amalfi else "chisholm")
        self.has_drop = self.friction_name != "none"
        # A stated U is on the inlet's saturation temperature, and so allows for its fall. And a
        # liquid with no `pressure` has none from which its drop could be taken.
        is_held = pack.U is not None or (not self.condenses and pressure_is_assumed(given))
        self.follows_pressure = self.has_drop and (
            given.two_phase_friction is not None or not is_held
        )
        self._inlet_flow_work = self.table.saturation(side.pressure).vapour_flow_work
        if self.has_drop:
            # One port's loss for each m³/kg; a pass has two ports.
            self.port_factor = float(model.port_loss(side, 1.0)) / (2 * passes)
            self.entry_pressure -= self.port_factor * side.state(0.0, side.pressure).volume

    def pressure_after(self, drops: Numbers) -> Numbers:
        """The pressure at which states are taken, past these drops in the channels; all in Pa."""
        if not self.follows_pressure:
            return 0 * drops + self.side.pressure
        return self.table.clipped(self.entry_pressure - drops)

    def whole_drop(self, drop: float, heat: float) -> float:
        """The `drop` in the channels with that in both end ports, in Pa, at a duty of `heat` W."""
        volume = self.side.state(heat, self.pressure_after(drop)).volume
        return float(self.side.pressure - self.entry_pressure + drop + self.port_factor * volume)

    def check_pressure(self, drops: Numbers, heat: Numbers, least_share: float) -> None:
        name, inlet = self.side.name, self.side.pressure
        lowest = min(self.entry_pressure - drops.max(), inlet - self.whole_drop(drops[-1], heat))
        if self.follows_pressure and lowest < max(self.table.lowest, least_share * inlet):
            at_port = self.entry_pressure < 0.75 * inlet
            cure = "enlarge port_diameter" if at_port else "add plates, widen or shorten them"
            raise PressureExhaustedError(
                f"the {name} stream changes phase, and its pressure drop uses up its "
                f"{kilopascals(inlet)}: the flow would choke. Raise {name}.pressure, lower "
                f"{name}.flow, or {cure}",
                f"{name}.pressure",
            )

    def share_to_front(self, heats: Numbers, drops: Numbers) -> float:
        side, saturated, share = self.side, self.table.saturation(self.pressure_after(drops)), 1.0
        enthalpies = side.inlet_enthalpy + side.sign * heats / side.flow
        old, new = (enthalpies - saturated.liquid_enthalpy) / saturated.latent_heat
        for level in (0, 1):
            shares = (np.abs(old - level) + _OVERSHOOT) / np.abs(new - old)
            share = shares.min(initial=share, where=(old - level) * (new - level) < 0)
        return share

    def drops(
        self, states: SegmentStates, route: StreamRoute, lengths: Numbers, area_share: Numbers
    ) -> tuple[Numbers, ...]:
        """The drops in Pa by friction, acceleration, gravity, and the ports between passes."""
        # Condensate floods the part of a pack that is not in use.
        lengths = lengths * (min(area_share, 1.0) if self.condenses else 1.0)
        rises = np.repeat(self.rises, len(lengths) // len(self.rises)) * lengths
        inlet, outlet = states.volumes
        return (
            states.coefficients.dp_channel * lengths / route.passes,
            self.mass_flux**2 * (outlet - inlet),
            GRAVITY * rises / log_mean(inlet, outlet),
            2 * self.port_factor * inlet * route.starts_pass * (route.number > 0),
        )

    def flow_at(self, quality: Numbers, pressure: Numbers, flux: Numbers) -> TwoPhaseFlow:
        """Gather the local state that the two-phase correlations take."""
        return self._flow(self.table.saturation(pressure), quality, pressure, flux)

    def _flow(self, saturated: Any, quality: Numbers, pressure: Numbers, flux: Numbers) -> Any:
        return TwoPhaseFlow(
            mass_flux=self.mass_flux,
            quality=np.minimum(np.maximum(quality, _LEAST_QUALITY), 1 - _LEAST_QUALITY),
            heat_flux=np.hypot(flux, _LEAST_FLUX),
            temperature=saturated.bubble,
            reduced_pressure=pressure / self.table.critical_pressure,
            latent_heat=saturated.latent_heat,
            surface_tension=saturated.surface_tension,
            liquid_density=saturated.liquid_density,
            vapour_density=pressure / saturated.vapour_flow_work,
            liquid_viscosity=saturated.liquid_viscosity,
            vapour_viscosity=saturated.vapour_viscosity,
            liquid_conductivity=saturated.liquid_conductivity,
            liquid_cp=saturated.liquid_cp,
            **self.geometry,
        )

    def _expansion(self, flow: TwoPhaseFlow) -> Numbers:
        """The vapour's volume over that at the inlet pressure, at which its drop is tabulated."""
        return self.side.pressure / self._inlet_flow_work / flow.vapour_density

    def two_phase_friction(self, flow: TwoPhaseFlow, name: str) -> Numbers:
        """Compute the frictional drop in Pa of the whole path, by the method of this name."""
        liquid = np.exp(np.interp(np.log(1 - flow.quality), self._log_shares, self._alone[0][0]))
        vapour = np.exp(np.interp(np.log(flow.quality), self._log_shares, self._alone[1][0]))
        return FRICTION[name](flow, self.length, liquid, vapour * self._expansion(flow))

    def states(
        self, heats: Numbers, drops: Numbers, film_drop: Numbers, flux: Numbers
    ) -> SegmentStates:
        table, pressures = self.table, self.pressure_after(drops)
        ends = self.side.state(heats, pressures)
        shares, quality = _zone_shares(ends.quality, flux)
        pressure = (pressures[0] + pressures[1]) / 2
        saturated = table.saturation(pressure)
        subcooling, superheat = ((each[0] + each[1]) / 2 for each in ends[2:4])
        glide = (saturated.dew - saturated.bubble) / saturated.latent_heat
        cp = np.interp(subcooling, *self._cp[0]), np.interp(superheat, *self._cp[1])
        warming = shares[0] / cp[0] + shares[1] * glide + shares[2] / cp[1]
        found = SegmentStates(
            ends.temperature[0],
            ends.temperature[1],
            warming,
            SideCoefficients(),
            shares,
            (),
            ends.volume,
            ends.quality,
        )
        if self.model is None:
            return found
        bulk, gas = table.liquid.saturation - subcooling, table.vapour.saturation + superheat
        liquid = self._phases[0](self.side, bulk, bulk + self.side.sign * film_drop)
        vapour = self._phases[1](self.vapour, gas, gas)
        flow = self._flow(saturated, quality, pressure, flux)
        film = self._two_phase_resistance(flow, glide * saturated.vapour_cp)
        of_vapour, wet_wall, friction = 1 / vapour.h, 0.0, None
        if self.condenses:
            # Webb (1998): on a wall below the dew point, q = h_v (T - T_sat) + h (T_sat - T_w).
            # The superheat is the whole segment's mean, so it is set against the vapour's heat.
            excess = superheat / np.maximum(shares[2] * flux, 1e-6)
            wet = np.maximum(1 - excess * vapour.h, 0)
            of_vapour, wet_wall = np.minimum(excess, of_vapour) + film * wet, wet * (shares[2] > 0)
        if self.has_drop:
            mixed = self.factors.friction * self.two_phase_friction(flow, self.friction_name)
            friction = shares[0] * liquid.dp_channel + shares[1] * mixed
            friction = friction + shares[2] * vapour.dp_channel * self._expansion(flow)
        # The zones are in series along the heat.
        resistances = 1 / liquid.h, film, of_vapour
        h = 1 / sum(share * each for share, each in zip(shares, resistances, strict=True))
        coefficients = SideCoefficients(h=h, dp_channel=friction)
        return found._replace(coefficients=coefficients, resistances=resistances, wet_wall=wet_wall)

    def _two_phase_resistance(self, flow: TwoPhaseFlow, sensible_share: Numbers) -> Numbers:
        """1 / h, with h no less than the liquid's alone, and a blend's mass-transfer resistance."""
        all_liquid = np.exp(self._alone[0][1][-1])
        h = np.maximum(self.factors.heat * self.correlation.coefficient(flow), all_liquid)
        # Silver, Bell and Ghaly: the glide's sensible heat crosses the vapour's boundary layer.
        vapour_alone = np.exp(np.interp(np.log(flow.quality), self._log_shares, self._alone[1][1]))
        return 1 / h + flow.quality * sensible_share / vapour_alone


def leaving(segments: Segments, side: int) -> Any:
    """The hot (0) or the cold (1) side, at the pressure at which its outlet state is taken."""
    channel = segments.channels[side]
    if not (isinstance(channel, PhaseChangeChannel) and channel.follows_pressure):
        return channel.side
    drop = channel.whole_drop(segments.channel_drop(side), segments.heat)
    return replace(channel.side, pressure=channel.side.pressure - drop)


def _zone_shares(qualities: Numbers, flux: Numbers) -> tuple[tuple[Numbers, ...], Numbers]:
    """The shares of a segment's heat in liquid, two phases and vapour, and the mean wet quality."""
    least_range = _PINCH_RANGE * (qualities[0] < 0.5) / (1 + (flux / _LEAST_FLUX) ** 2)
    margin = np.maximum(least_range - np.abs(qualities[1] - qualities[0]), 0) / 2 + 1e-7
    low, high = np.minimum(*qualities) - margin, np.maximum(*qualities) + margin
    wet_low, wet_high = (np.minimum(np.maximum(each, 0), 1) for each in (low, high))
    two_phase = (wet_high - wet_low) / (high - low)
    liquid = np.minimum(np.maximum(-low / (high - low), 0), 1)
    return (liquid, two_phase, np.maximum(1 - liquid - two_phase, 0)), (wet_low + wet_high) / 2


def _wavelength(model: PlatePackModel) -> float:
    """The plate's wavelength, or else that of a sine with about its enlargement."""
    plate = model.pack.plate
    if plate.wavelength is not None:
        return plate.wavelength
    return float(np.pi * plate.depth / np.sqrt(2 * max(model.enlargement**2 - 1, 0.01)))
