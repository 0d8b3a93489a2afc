"""A fluid on both sides of its saturation dome, tabulated against enthalpy and pressure.

Importing this module imports CoolProp. A blend's quality is its share of the latent heat. Its
temperature glides along a parabola in that, through the equilibrium at half vapour. CoolProp's own
models of R407C, R404A, R410A and R507A glide linearly.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from CoolProp import CoolProp

from platecal.core.constants import GRAVITY, ZERO_CELSIUS
from platecal.core.errors import InputError
from platecal.core.numerics import Numbers
from platecal.core.quantities import kilopascals
from platecal.fluids.properties import Limits, Properties, glide_share
from platecal.fluids.substances import Pure
from platecal.fluids.transport import read_properties, surface_tension

# Nearer the critical point, the correlations' surface tension and latent heat vanish.
HIGHEST_REDUCED_PRESSURE = 0.97
# The table reaches down to this share of the inlet pressure, and up by a liquid column's weight.
LOWEST_PRESSURE_SHARE, TALLEST_COLUMN = 0.2, 4.0
_PRESSURE_NODES, _ISOBAR_EVERY, _TEMPERATURE_NODES = 41, 5, 40


class Saturation(NamedTuple):
    """The saturated liquid and vapour at one pressure, or at an array of them, in SI."""

    bubble: Numbers
    dew: Numbers
    liquid_enthalpy: Numbers
    latent_heat: Numbers
    liquid_density: Numbers
    # Pressure over density, which varies little and so interpolates well.
    vapour_flow_work: Numbers
    liquid_viscosity: Numbers
    vapour_viscosity: Numbers
    liquid_conductivity: Numbers
    liquid_cp: Numbers
    vapour_cp: Numbers
    surface_tension: Numbers
    # The b of `glide_share`.
    bow: Numbers = 0.0


class FluidState(NamedTuple):
    """A state found from enthalpy and pressure.

    `quality` is (h - h_l) / h_fg: below 0 in a liquid, and above 1 in a vapour. `subcooling` and
    `superheat` are in K, and zero where they do not apply. `volume` is the homogeneous one.
    """

    temperature: Numbers
    quality: Numbers
    subcooling: Numbers
    superheat: Numbers
    volume: Numbers


def _locate(grid: Numbers, values: Numbers) -> tuple[Numbers, Numbers]:
    """Find each value's interval and its place in it, which is outside 0 to 1 beyond the grid."""
    index = np.searchsorted(grid[1:-1], values)
    return index, (values - grid[index]) / (grid[index + 1] - grid[index])


def _extrapolated(values: Numbers, grid: Numbers, column: Numbers) -> Numbers:
    index, place = _locate(grid, values)
    return column[index] + place * (column[index + 1] - column[index])


def _sampled(read: Callable[[float], tuple[float, ...]], grid: Numbers) -> Numbers:
    """Call `read` at each node, and interpolate the isolated ones at which CoolProp fails.

    A property that the fluid lacks is NaN at every node, and stays so.
    """
    rows, cause = {}, "a property is not a number"
    for node in grid.tolist():
        try:
            rows[node] = read(node)
        except ValueError as error:
            cause = str(error)
    known = np.isfinite(list(rows.values()))
    usable: Numbers = (known | ~known.any(axis=0)).all(axis=-1)
    rows = {node: row for i, (node, row) in enumerate(rows.items()) if usable[i]}
    if len(rows) < 0.75 * len(grid):
        raise ValueError(cause)
    return np.array([np.interp(grid, list(rows), row) for row in zip(*rows.values(), strict=True)])


class PhaseRegion:
    """The liquid or the vapour, against its distance in kelvin from saturation.

    On the inlet's isobar it also serves as a single-phase property table.
    """

    def __init__(self, fluid: Pure, pressures: Numbers, liquid: bool, span: float) -> None:
        state = fluid.state
        self.sign = -1 if liquid else 1
        isobars = [self._isobar(state, float(pressure), span) for pressure in pressures]
        pressure = float(pressures[len(pressures) // 2])
        self.saturation, self.distances, self._heats = isobars[len(pressures) // 2]
        self._log_pressures = np.log(pressures)
        self._table = np.array([_extrapolated(self._heats, heat, far) for _, far, heat in isobars])
        self.temperatures = self.saturation + self.sign * self.distances

        def properties(distance: float) -> tuple[float, ...]:
            state.update(CoolProp.PT_INPUTS, pressure, self.saturation + self.sign * distance)
            return tuple(vars(read_properties(state, fluid.missing)).values())

        self._columns = _sampled(properties, self.distances)
        self.limits = Limits(self.temperatures.min(), self.temperatures.max(), liquid)

    def _isobar(
        self, state: CoolProp.AbstractState, pressure: float, span: float
    ) -> tuple[float, Numbers, Numbers]:
        state.unspecify_phase()
        state.update(CoolProp.PQ_INPUTS, pressure, float(self.sign > 0))
        saturation, enthalpy = state.T(), state.hmass()
        room = state.Tmax() * 1.5 - saturation if self.sign > 0 else saturation - state.Tmin()
        distances = min(span, room * 0.999) * np.linspace(0, 1, _TEMPERATURE_NODES) ** 2
        state.specify_phase(CoolProp.iphase_gas if self.sign > 0 else CoolProp.iphase_liquid)

        def heat(distance: float) -> tuple[float]:
            if distance == 0:
                return (0.0,)
            state.update(CoolProp.PT_INPUTS, pressure, saturation + self.sign * distance)
            return (self.sign * (state.hmass() - enthalpy),)

        # Near the critical point a flash may land on the wrong root, and the heat must not fall.
        rising = np.maximum.accumulate(_sampled(heat, distances)[0])
        return saturation, distances, rising + 1e-3 * distances

    def distance(self, heat: Numbers, log_pressure: Numbers) -> Numbers:
        """Compute the kelvins from saturation of a state that is `heat` J/kg from it."""
        row, across = _locate(self._log_pressures, log_pressure)
        column, along = _locate(self._heats, heat)
        table = self._table
        lower = table[row, column] * (1 - along) + table[row, column + 1] * along
        upper = table[row + 1, column] * (1 - along) + table[row + 1, column + 1] * along
        return lower + across * (upper - lower)

    def heat(self, distance: Numbers, log_pressure: float) -> Numbers:
        """Compute the J/kg from saturation of a state that is `distance` kelvins from it."""
        return _extrapolated(distance, self.distance(self._heats, log_pressure), self._heats)

    def expansion(self, distance: Numbers) -> Numbers:
        """Compute the specific volume over that at saturation."""
        return np.interp(distance, self.distances, self._columns[0, 0] / self._columns[0])

    def at(self, temperature: Numbers) -> Properties:
        """Look up the properties on the inlet's isobar, held at the ends of the phase."""
        distance = self.sign * (temperature - self.saturation)
        return Properties(*(np.interp(distance, self.distances, row) for row in self._columns))

    def viscosity(self, temperature: Numbers) -> Numbers:
        """Look up the viscosity on the inlet's isobar."""
        distance = self.sign * (temperature - self.saturation)
        return np.interp(distance, self.distances, self._columns[2])


class PhaseTable:
    """A CoolProp fluid near one pressure in Pa, between two temperatures in K.

    Examples
    --------
    >>> steam = PhaseTable("Water", 1e5, 290.0, 400.0)
    >>> round(float(steam.state(1.5e6, 1e5).temperature), 2)
    372.76
    """

    def __init__(self, name: str, pressure: float, coldest: float, hottest: float) -> None:
        fluid = Pure(name)
        self.name, self.is_water, state = fluid.name, fluid.is_water, fluid.state
        self.critical_pressure, self.molar_mass = state.p_critical(), state.molar_mass()
        self.freezes = ZERO_CELSIUS if self.is_water else state.Ttriple()
        if pressure > HIGHEST_REDUCED_PRESSURE * self.critical_pressure:
            raise InputError(
                f"{kilopascals(pressure)} is too near the critical pressure of {name} "
                f"({kilopascals(self.critical_pressure)}) for the two-phase correlations; give a "
                f"`pressure` below {HIGHEST_REDUCED_PRESSURE:.0%} of that, or above it"
            )
        try:
            self._tabulate(fluid, pressure, coldest, hottest)
        except ValueError as error:
            raise InputError(
                f"CoolProp lacks a property that {name} needs in order to boil or condense at "
                f"{kilopascals(pressure)} ({error}); choose a similar fluid or another pressure"
            ) from None

    def _tabulate(self, fluid: Pure, pressure: float, coldest: float, hottest: float) -> None:
        state = fluid.state
        state.update(CoolProp.QT_INPUTS, 0, state.Tmin() + 1)
        self.lowest = min(max(LOWEST_PRESSURE_SHARE * pressure, state.p()), 0.99 * pressure)
        state.update(CoolProp.PQ_INPUTS, pressure, 0)
        column = GRAVITY * TALLEST_COLUMN * state.rhomass()
        self.highest = min(pressure + column, 0.98 * self.critical_pressure)
        # The nodes crowd about the inlet pressure, which is the middle one.
        steps = np.linspace(-1, 1, _PRESSURE_NODES)
        ends = np.where(steps < 0, self.lowest, self.highest)
        pressures = pressure * (ends / pressure) ** (steps**2)
        self._log_pressures = np.log(pressures)
        self._columns = _sampled(lambda each: _saturation(fluid, each), pressures)
        self._slopes = np.diff(self._columns)
        isobars = pressures[::_ISOBAR_EVERY]
        self.liquid = PhaseRegion(fluid, isobars, True, max(self._columns[0, -1] - coldest, 10))
        self.vapour = PhaseRegion(fluid, isobars, False, max(hottest - self._columns[1, 0], 10))

    def clipped(self, pressure: Numbers) -> Numbers:
        """Hold a pressure within the table."""
        return np.minimum(np.maximum(pressure, self.lowest), self.highest)

    def saturation(self, pressure: Numbers) -> Saturation:
        """Look up the saturated properties at a pressure within the table."""
        index, place = _locate(self._log_pressures, np.log(pressure))
        return Saturation(*(self._columns[:, index] + place * self._slopes[:, index]))

    def state(self, enthalpy: Numbers, pressure: Numbers) -> FluidState:
        """Find the state at an enthalpy in J/kg and a pressure in Pa."""
        pressure = self.clipped(pressure)
        saturated, log_pressure = self.saturation(pressure), np.log(pressure)
        heat = enthalpy - saturated.liquid_enthalpy
        quality = heat / saturated.latent_heat
        wet = np.minimum(np.maximum(quality, 0), 1)
        subcooling = self.liquid.distance(np.maximum(-heat, 0), log_pressure)
        superheat = self.vapour.distance(np.maximum(heat - saturated.latent_heat, 0), log_pressure)
        glide = glide_share(wet, saturated.bow) * (saturated.dew - saturated.bubble)
        liquid = self.liquid.expansion(subcooling) / saturated.liquid_density
        vapour = self.vapour.expansion(superheat) * saturated.vapour_flow_work / pressure
        temperature = saturated.bubble + glide + superheat - subcooling
        return FluidState(
            temperature, quality, subcooling, superheat, liquid + wet * (vapour - liquid)
        )

    def enthalpy_at_quality(self, quality: Numbers, pressure: float) -> Numbers:
        """Compute the enthalpy in J/kg of a saturated state."""
        saturated = self.saturation(self.clipped(pressure))
        return saturated.liquid_enthalpy + quality * saturated.latent_heat

    def enthalpy(self, temperature: Numbers, pressure: float) -> Numbers:
        """Compute the enthalpy in J/kg at a temperature; on a pure fluid's line, the liquid's."""
        pressure = self.clipped(pressure)
        saturated, log_pressure = self.saturation(pressure), np.log(pressure)
        glide = max(saturated.dew - saturated.bubble, 1e-9)
        share, bow = np.clip((temperature - saturated.bubble) / glide, 0, 1), saturated.bow
        quality = 2 * share / (1 + bow + np.sqrt((1 + bow) ** 2 - 4 * bow * share))
        below = self.liquid.heat(np.maximum(saturated.bubble - temperature, 0), log_pressure)
        above = self.vapour.heat(np.maximum(temperature - saturated.dew, 0), log_pressure)
        return saturated.liquid_enthalpy + quality * saturated.latent_heat + above - below


def _saturation(fluid: Pure, pressure: float) -> Saturation:
    state, missing = fluid.state, fluid.missing
    state.update(CoolProp.PQ_INPUTS, pressure, 0)
    bubble, enthalpy, tension = state.T(), state.hmass(), surface_tension(state)
    liquid = read_properties(state, missing)
    state.update(CoolProp.PQ_INPUTS, pressure, 1)
    # The vapour's conductivity is not needed, and CoolProp fails at it most often.
    vapour = read_properties(state, (*missing, "conductivity"))
    return Saturation(
        bubble,
        max(state.T(), bubble),
        enthalpy,
        state.hmass() - enthalpy,
        liquid.density,
        pressure / vapour.density,
        liquid.viscosity,
        vapour.viscosity,
        liquid.conductivity,
        liquid.cp,
        vapour.cp,
        tension,
        fluid.bow(pressure),
    )


_cached_table = lru_cache(maxsize=32)(PhaseTable)


def phase_table(name: str, pressure: float, coldest: float, hottest: float) -> PhaseTable:
    """Return a table that covers these temperatures, shared by ratings with similar inlets."""
    return _cached_table(name, pressure, 20 * (coldest // 20) - 20, 20 * (hottest // 20) + 20)
