"""Infer the plates behind a datasheet, by importance sampling.

Chevron plates are drawn from a wide prior. Each is weighted by how nearly the correlation, on that
plate, gives the sheet's UA and pressure drops. The weighted plates give the trends of Nu and f away
from the sheet's point, and their spread gives the band.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from platecal.core.numerics import Numbers
from platecal.correlations.atlas.shapes import enlargement_of
from platecal.correlations.base import Channel, Correlation
from platecal.exchangers.datasheet_unit.keys import Datasheet
from platecal.exchangers.datasheet_unit.point import MakersPoint
from platecal.exchangers.duty.plate_pack import channel_counts
from platecal.exchangers.duty.stream import SideName
from platecal.exchangers.plate_pack.model import PORT_VELOCITY_HEADS
from platecal.fluids.properties import LIQUID_DENSITY
from platecal.plates.materials import material_conductivity

_DRAWN, _KEPT = 6000, 96
# ln of Re over the geometric mean of the sheet's two.
LN_RE = np.linspace(-10.0, 5.0, 61)

# The prior: ranges that are uniform, for the angle in degrees, or uniform in the logarithm.
_ANGLES, _WAVELENGTHS, _PLATE_AREAS, _COUNTS = (25.0, 65.0), (2.8, 4.5), (0.01, 3.0), (8, 500)
# The median, and the standard deviation of the logarithm. Lengths are in m, for a plate of 0.2 m².
_DEPTH, _THICKNESS = (2.8e-3, 0.25), (0.5e-3, 0.25)
_LENGTH_OVER_WIDTH, _PORT_OVER_WIDTH = (2.7, 0.35), (0.3, 0.25)
# Larger plates are pressed deeper and thicker, as this power of their area.
_GROWTH = 0.15
# The standard deviations of ln h and ln f of a real plate about the correlation, and of the ratio
# of its two sides' f.
_HEAT_ERROR, _FRICTION_ERROR, _ASYMMETRY = 0.25, 0.5, 0.05
# Those of its exponents of Re in Nu and in f.
_HEAT_SLOPE_ERROR, _FRICTION_SLOPE_ERROR = 0.05, 0.08
# Makers size the ports for about this velocity of the larger flow of liquid, in m/s.
_PORT_VELOCITY = 2.5, 0.6
# The textbook exponent of Re in Nu for whole packs in turbulent flow. It takes the place of a
# simulated cell's, and is phased in between these Re.
_MEASURED_EXPONENT, _TURBULENCE = 0.7, (300.0, 1000.0)
# The ports are taken to cause no more than this share of a pressure drop.
LARGEST_PORT_SHARE = 0.8


class DrawnPlates(NamedTuple):
    """Each field has a value for each plate, in SI. `channels` is the mean of the two sides'."""

    angle: Numbers
    enlargement: Numbers
    depth: Numbers
    width: Numbers
    length: Numbers
    port_diameter: Numbers
    wall_resistance: Numbers
    area: Numbers
    channels: Numbers
    # Added to the correlation's exponent of Re in f.
    friction_slope: Numbers

    @property
    def diameter(self) -> Numbers:
        """The hydraulic diameter."""
        return 2 * self.depth / self.enlargement

    @property
    def section(self) -> Numbers:
        """The flow area of one side's channels."""
        return self.channels * self.depth * self.width

    @property
    def port_factor(self) -> Numbers:
        """The port loss of one pass, over the flow squared and the specific volume."""
        return PORT_VELOCITY_HEADS / 2 / (np.pi / 4 * self.port_diameter**2) ** 2

    @property
    def channel(self) -> Channel:
        """As a correlation reads it."""
        return Channel(
            pattern="chevron",
            angle=self.angle,
            enlargement=self.enlargement,
            depth=self.depth,
            width=self.width,
            port_distance=self.length + self.port_diameter,
        )


@dataclass(frozen=True)
class InferredPlate:
    """The typical plate, its trends over `LN_RE`, and the standard deviations of logarithms.

    `nusselt` is ln Nu at the Prandtl number `pr`, and `friction` is ln f. Their spreads are
    about the sheet's point, and that of Nu has the sign of `LN_RE`. `port_spread` is relative.
    """

    typical: DrawnPlates
    re: float
    pr: float
    nusselt: Numbers
    prandtl_exponent: Numbers
    friction: Numbers
    viscosity_exponent: float
    nusselt_spread: Numbers
    friction_spread: dict[str, Numbers]
    port_factor: float
    port_spread: float
    wall_spread: float
    area_spread: float


def side_shares(plates: Numbers, odd_channel: SideName) -> dict[str, Numbers]:
    """Each side's channels over the mean of both. With an even count, one side has one more."""
    hot, cold = (1, 1) if plates is None else channel_counts(plates, odd_channel)
    return {"hot": 2 * hot / (hot + cold), "cold": 2 * cold / (hot + cold)}


def _draw(sheet: Datasheet, area: float | None) -> DrawnPlates:
    random = np.random.default_rng(0)

    def spread(least: float, most: float) -> Numbers:
        return np.exp(random.uniform(np.log(least), np.log(most), _DRAWN))

    def about(median: float, deviation: float, stated: float | None = None) -> Numbers:
        drawn = median * np.exp(deviation * random.standard_normal(_DRAWN).clip(-2.5, 2.5))
        return drawn if stated is None else np.full(_DRAWN, stated)

    plates = spread(*_COUNTS) if sheet.plates is None else np.full(_DRAWN, float(sheet.plates))
    each = spread(*_PLATE_AREAS) if area is None else area / (plates - 2)
    growth, enlargement = (each / 0.2) ** _GROWTH, enlargement_of(spread(*_WAVELENGTHS), "chevron")
    width = np.sqrt(each / enlargement / about(*_LENGTH_OVER_WIDTH))
    thickness = about(*_THICKNESS, sheet.thickness) * (growth if sheet.thickness is None else 1)
    port = about(*_PORT_OVER_WIDTH, sheet.port_diameter) * (1 if sheet.port_diameter else width)
    return DrawnPlates(
        angle=random.uniform(*_ANGLES, _DRAWN),
        enlargement=enlargement,
        depth=about(*_DEPTH) * growth,
        width=width,
        length=each / enlargement / width,
        port_diameter=port,
        wall_resistance=thickness / material_conductivity(sheet.material or "AISI 316"),
        area=each * (plates - 2),
        channels=(plates - 1) / 2,
        friction_slope=_FRICTION_SLOPE_ERROR * random.standard_normal(_DRAWN),
    )


def _likelihood(misfit: Numbers, deviation: float) -> Numbers:
    """Student's t with four degrees of freedom, so that an unusual unit still finds its nearest."""
    return (1 + (misfit / deviation) ** 2 / 4) ** -2.5


def _weigh(
    plates: DrawnPlates, sheet: Datasheet, point: MakersPoint, correlation: Correlation
) -> tuple[Numbers, Numbers, float]:
    """Each plate's weight, its Re on the hot and the cold side, and the sides' mean Pr."""
    channel, shares = plates.channel, side_shares(sheet.plates, sheet.odd_channel)
    states, fluxes, reynolds = [], [], []
    for side in point.streams.sides:
        states.append(side.table.at((side.inlet + side.outlet(point.heat)) / 2))
        passes = getattr(sheet.passes, side.name)
        fluxes.append(side.flow * passes / (plates.section * shares[side.name]))
        reynolds.append(fluxes[-1] * plates.diameter / states[-1].viscosity)
    middle = np.sqrt(reynolds[0] * reynolds[1])
    films, needed, misfits = 0.0, plates.area / point.ua - plates.wall_resistance, []
    for side, state, flux, re in zip(point.streams.sides, states, fluxes, reynolds, strict=True):
        nusselt = correlation.nusselt(re, state.prandtl, channel)
        films, needed = (
            films + plates.diameter / (nusselt * state.conductivity),
            needed - side.fouling,
        )
        if (drop := getattr(sheet, side.name).dp) is not None:
            drop = drop / getattr(sheet.passes, side.name) * state.density
            friction = correlation.friction(re, channel) * (re / middle) ** plates.friction_slope
            field = friction * channel.port_distance / plates.diameter * flux**2 / 2
            misfits.append(
                np.log(np.maximum(drop - plates.port_factor * side.flow**2, 1e-9) / field)
            )
    weights = _likelihood(np.log(np.maximum(needed, 1e-12) / films), _HEAT_ERROR)
    if misfits:
        weights = weights * _likelihood(np.mean(misfits, axis=0), _FRICTION_ERROR)
    if len(misfits) == 2:
        # The side that has the odd channel is seldom known, and f goes as about its square.
        odd = 0.0 if (sheet.plates or 0) % 2 else 1 / plates.channels
        deviation = np.hypot(_ASYMMETRY, odd)
        weights = weights * _likelihood(misfits[0] - misfits[1], deviation) / deviation
    pairs = zip(point.streams.sides, states, strict=True)
    liquids = [side.flow / state.density for side, state in pairs if state.density > LIQUID_DENSITY]
    if liquids and sheet.port_diameter is None:
        velocity = max(liquids) / (np.pi / 4 * plates.port_diameter**2)
        weights = weights * _likelihood(np.log(velocity / _PORT_VELOCITY[0]), _PORT_VELOCITY[1])
    pr = float(np.sqrt(states[0].prandtl * states[1].prandtl))
    return weights / weights.sum(), np.array(reynolds), pr


def _as_measured(nusselt: Numbers, re: Numbers) -> Numbers:
    """Curves of ln Nu over `LN_RE`, with the measured slope in turbulent flow."""
    weight = np.interp(np.log(re[:, 1:] * re[:, :-1]) / 2, np.log(_TURBULENCE), (0, 1))
    change = np.cumsum(weight * (_MEASURED_EXPONENT * np.diff(LN_RE) - np.diff(nusselt)), axis=1)
    return nusselt + np.pad(change, ((0, 0), (1, 0))) - change[:, [np.argmin(LN_RE**2) - 1]]


def infer(sheet: Datasheet, point: MakersPoint, correlation: Correlation) -> InferredPlate:
    """Weigh the prior's plates against the sheet, and average what they predict."""
    drawn = _draw(sheet, point.area)
    weights, reynolds, pr = _weigh(drawn, sheet, point, correlation)
    # Systematic resampling leaves a few plates of equal weight.
    kept = np.searchsorted(np.cumsum(weights), (np.arange(_KEPT) + 0.5) / _KEPT)
    plates = DrawnPlates(*(values[kept, None] for values in drawn))
    middle = np.sqrt(reynolds[:, kept].prod(axis=0))[:, None]
    re, channel = middle * np.exp(LN_RE), plates.channel
    nusselt, thicker = (np.log(correlation.nusselt(re, each, channel)) for each in (pr, np.e * pr))
    exponent = thicker - nusselt
    if correlation.coverage.basis == "cell":
        nusselt = _as_measured(nusselt, re)
    friction = np.log(correlation.friction(re, channel)) + plates.friction_slope * LN_RE

    def spread(curves: Numbers, at: float) -> Numbers:
        anchors = np.array([np.interp(at, LN_RE, curve) for curve in curves])
        return np.std(curves - anchors[:, None], axis=0)

    def typical(values: Numbers) -> float:
        return float(np.exp(np.log(values).mean()))

    plate = DrawnPlates._make([*map(typical, plates[:-1]), 0.0])
    # A pressure drop is linear in the ports' share of it, so that is averaged as it stands.
    ports = np.minimum(plates.port_factor, np.quantile(plates.port_factor, 0.95))
    half = float(np.log(reynolds[0, 0] / reynolds[1, 0]) / 2)
    return InferredPlate(
        typical=plate,
        re=typical(middle),
        pr=pr,
        nusselt=nusselt.mean(axis=0),
        prandtl_exponent=exponent.mean(axis=0),
        friction=friction.mean(axis=0),
        viscosity_exponent=correlation.viscosity_exponent,
        nusselt_spread=np.sign(LN_RE) * np.hypot(spread(nusselt, 0.0), _HEAT_SLOPE_ERROR * LN_RE),
        friction_spread={"hot": spread(friction, half), "cold": spread(friction, -half)},
        port_factor=float(ports.mean()),
        port_spread=float(ports.std() / ports.mean()),
        wall_spread=float(np.log(plates.wall_resistance).std()),
        area_spread=float(np.log(plates.area).std()),
    )
