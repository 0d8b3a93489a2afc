"""The properties of a blend. Importing this module imports CoolProp.

Density and enthalpy are from CoolProp's mixture model. Its transport properties are not used: the
liquid's viscosity is NaN for R454B, and 40 % high for R410A. Each component is instead taken at
the blend's reduced temperature and density (corresponding states), and the logarithms are averaged:
by mole for viscosity, and by mass for conductivity. Surface tension is averaged by mole.
"""

import math
from collections.abc import Callable

import numpy as np
from CoolProp import CoolProp

from platecal.core.errors import InputError
from platecal.core.notices import Notice
from platecal.fluids.blends.composition import BlendComposition
from platecal.fluids.blends.envelope import Envelope
from platecal.fluids.transport import surface_tension, transport_model

# Hydrogen bonds make a solution far more viscous than its components, and no such rule holds.
_ASSOCIATING = {"Water", "HeavyWater", "Ammonia", "Methanol", "Ethanol"}
_LEAST_CRITICAL_TEMPERATURE = 100.0


class Blend:
    """What the states of one blend share. It serves where a pure fluid has its `TransportModel`."""

    def __init__(self, name: str, composition: BlendComposition) -> None:
        self.name, self.composition = name, composition
        for component in composition.components:
            _check_component(component, composition)
        self.models = [transport_model(component) for component in composition.components]
        self.missing = tuple(dict.fromkeys(key for each in self.models for key in each.missing))
        text = (
            "the viscosity and conductivity of {fluid} are mixed from its components'. They may be "
            "10 % off, which no band allows for"
        )
        self.notices = [Notice("property-estimated", text, fluid=name)]
        self.notices += [notice for model in self.models for notice in model.notices]
        try:
            self.mixture()
        except ValueError:
            raise InputError(
                f"CoolProp has no mixing parameters for some pair of "
                f"{', '.join(composition.components)}; choose a similar blend"
            ) from None
        try:
            self.envelope = Envelope(self.mixture(), self.mixture())
        except ValueError:
            raise InputError(
                "CoolProp cannot trace its bubble and dew curves; choose a similar blend"
            ) from None

    def mixture(self) -> CoolProp.AbstractState:
        """A new state of CoolProp's mixture model."""
        components, shares, by_mass = self.composition
        state = CoolProp.AbstractState("HEOS", "&".join(components))
        (state.set_mass_fractions if by_mass else state.set_mole_fractions)(list(shares))
        return state

    def state(self) -> "BlendState":
        """A new state of the blend."""
        return BlendState(self)


def _check_component(component: str, composition: BlendComposition) -> None:
    if composition.components.count(component) > 1:
        raise InputError(f"{component} is listed twice; keep one")
    if CoolProp.get_fluid_param_string(component, "pure") != "true":
        raise InputError(f"{component} is itself a blend; list its components")
    if component in _ASSOCIATING or (
        CoolProp.PropsSI("Tcrit", component) < _LEAST_CRITICAL_TEMPERATURE
    ):
        raise InputError(
            f"the mixing rules are for refrigerants and hydrocarbons, and not for {component}; "
            "name a solution such as `INCOMP::MEA-30%`, or give its properties"
        )


class BlendState:
    """A blend in one phase, or just saturated, with the methods of CoolProp's `AbstractState`.

    Those not defined here are the mixture model's.
    """

    def __init__(self, blend: Blend) -> None:
        self.envelope, self._mixture = blend.envelope, blend.mixture()
        self._components = [model.state() for model in blend.models]
        self._moles = np.array(self._mixture.get_mole_fractions())
        self._masses = np.array(self._mixture.get_mass_fractions())
        self._is_liquid: bool | None = None
        self._is_matched = False

    def __getattr__(self, name: str) -> Callable[..., float]:
        return getattr(self._mixture, name)

    def p_critical(self) -> float:
        """In Pa."""
        return float(self.envelope.critical_pressure)

    def T_critical(self) -> float:
        """In K."""
        return float(self.envelope.critical_temperature)

    def Tmin(self) -> float:
        """The coldest state, in K."""
        return float(self.envelope.coldest)

    Ttriple = Tmin

    def p_triple(self) -> float:
        """The bubble pressure in Pa at `Tmin`."""
        return self.envelope.lowest_pressure

    def melting_line(self, *_: float) -> float:
        """None is known."""
        raise ValueError("a blend has no melting line")

    def specify_phase(self, phase: int) -> None:
        """Take the following states for a liquid, or for a vapour."""
        self._is_liquid = phase == CoolProp.iphase_liquid

    def unspecify_phase(self) -> None:
        """Let the temperature and the pressure decide the phase."""
        self._is_liquid = None

    def update(self, inputs: int, first: float, second: float) -> None:
        """Set the state by p and T, or by p or T and a quality of 0 or 1."""
        self._is_matched = False
        if inputs == CoolProp.PT_INPUTS:
            self._set_single_phase(first, second)
            return
        quality = second if inputs == CoolProp.PQ_INPUTS else first
        curve = {0: self.envelope.bubble, 1: self.envelope.dew}[round(quality)]
        pressure = first if inputs == CoolProp.PQ_INPUTS else curve.pressure(second)
        self._solve_density(pressure, *curve.at(pressure))

    def _set_single_phase(self, pressure: float, temperature: float) -> None:
        envelope, is_liquid = self.envelope, self._is_liquid
        if is_liquid is None and pressure < self.p_critical():
            is_liquid = temperature < envelope.bubble.at(pressure)[0]
        if is_liquid or (is_liquid is None and temperature < self.T_critical()):
            start = 3.5 * self._mixture.rhomolar_reducing()
        else:
            start = pressure / (self._mixture.gas_constant() * temperature)
        self._solve_density(pressure, temperature, start)

    def _solve_density(self, pressure: float, temperature: float, density: float) -> None:
        """Newton's method. From a thin vapour or a dense liquid it meets the stable root first."""
        mixture = self._mixture
        mixture.specify_phase(CoolProp.iphase_gas)  # Any phase spares it the test of stability.
        longest = 0.3 * mixture.rhomolar_reducing()
        for _ in range(100):
            mixture.update(CoolProp.DmolarT_INPUTS, density, temperature)
            slope = mixture.first_partial_deriv(CoolProp.iP, CoolProp.iDmolar, CoolProp.iT)
            step = (pressure - mixture.p()) / max(slope, 1e-6)
            if abs(step) < 1e-10 * density:
                return
            density += min(max(step, -longest, -density / 2), longest)
            longest *= 0.95
        raise ValueError("no density gives this pressure")

    def _corresponding(self) -> list[CoolProp.AbstractState]:
        """The components at the blend's reduced state, or saturated if that is in their dome."""
        mixture = self._mixture
        reduced_density = mixture.rhomolar() / mixture.rhomolar_reducing()
        for state in [] if self._is_matched else self._components:
            temperature, density = self._own_temperature(state), state.rhomolar_reducing()
            density *= reduced_density
            state.unspecify_phase()
            if temperature < state.T_critical():
                state.update(CoolProp.QT_INPUTS, float(reduced_density < 1), temperature)
                density = (min if reduced_density < 1 else max)(density, state.rhomolar())
            state.specify_phase(CoolProp.iphase_gas)
            state.update(CoolProp.DmolarT_INPUTS, density, temperature)
        self._is_matched = True
        return self._components

    def _own_temperature(self, component: CoolProp.AbstractState) -> float:
        reduced = self._mixture.T() / self.T_critical()
        return max(reduced * component.T_critical(), component.Tmin())

    def viscosity(self) -> float:
        """In Pa s."""
        return _log_mean(self._moles, [each.viscosity() for each in self._corresponding()])

    def conductivity(self) -> float:
        """In W/(m K)."""
        return _log_mean(self._masses, [each.conductivity() for each in self._corresponding()])

    def surface_tension(self) -> float:
        """In N/m."""
        self._is_matched = False
        for state in self._components:
            state.unspecify_phase()
            state.update(CoolProp.QT_INPUTS, 0, self._own_temperature(state))
        return float(self._moles @ [surface_tension(state) for state in self._components])


def _log_mean(shares: np.ndarray, values: list[float]) -> float:
    return math.exp(shares @ [math.log(value) for value in values])
