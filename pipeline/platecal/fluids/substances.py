"""Property models built on CoolProp. Importing this module takes seconds."""

import math
import re
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import TYPE_CHECKING, cast

import numpy as np
from CoolProp import CoolProp

from platecal.core.constants import ZERO_CELSIUS
from platecal.core.errors import InputError
from platecal.core.notices import Notice
from platecal.core.quantities import celsius
from platecal.fluids.blends.composition import UNLISTED_BLENDS, BlendComposition, read_blend
from platecal.fluids.properties import Limits, Properties, Substance
from platecal.fluids.transport import (
    TRANSPORT,
    TransportModel,
    has_surface_tension,
    read_properties,
    transport_model,
)

if TYPE_CHECKING:
    from platecal.fluids.blends.state import Blend

# In K, at a tenth of the critical pressure. Refrigerant blends have up to about this.
_WIDEST_GLIDE = 15.0


@cache
def _spellings() -> dict[str, str]:
    names = CoolProp.get_global_param_string("fluids_list").split(",")
    aliases = {alias: name for name in names for alias in CoolProp.get_aliases(name)}
    return {_plain(alias): name for alias, name in aliases.items()} | {_plain(n): n for n in names}


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).casefold()


@cache
def _numbered_blends() -> dict[str, str]:
    listed = CoolProp.get_global_param_string("predefined_mixtures").split(",")
    names = [each[:-4] for each in listed if re.fullmatch(r"R\d+[A-Z]?\.mix", each)]
    return {_plain(name): name for name in (*names, *UNLISTED_BLENDS)}


def _component_name(name: str) -> str:
    if _plain(name) not in _spellings():
        nearest = get_close_matches(_plain(name), _spellings(), n=1)
        cure = f"did you mean {_spellings()[nearest[0]]}?" if nearest else "give CoolProp's name"
        raise InputError(f"unknown component {name!r}; {cure}")
    return _spellings()[_plain(name)]


@lru_cache(maxsize=64)
def fluid_model(name: str) -> "tuple[str, TransportModel | Blend]":
    """The usual spelling of a pure fluid or a blend, such as R134a for `r-134a`, and its model.

    R404A, R407C, R410A and R507A have equations of their own, unless `.mix` is added.
    """
    if _plain(name) in _spellings():
        return (name := _spellings()[_plain(name)]), transport_model(name)
    number = _numbered_blends().get(_plain(name).removesuffix(".mix"))
    composition = read_blend(UNLISTED_BLENDS.get(number or "", name))
    if composition is None and number is None:
        raise ValueError(f"CoolProp has no fluid {name!r}")
    if composition is None:
        try:
            listed = CoolProp.AbstractState("HEOS", f"{number}.mix")
        except ValueError:
            raise InputError(
                "CoolProp lacks its mixing parameters; choose a similar blend"
            ) from None
        composition = BlendComposition(
            tuple(listed.fluid_names()), tuple(listed.get_mass_fractions())
        )
    components = tuple(map(_component_name, composition.components))
    if len(components) == 1:
        return fluid_model(components[0])
    from platecal.fluids.blends.state import Blend

    return name, Blend(name, composition._replace(components=components))


class Pure(Substance):
    """A pure fluid or a refrigerant blend, with an equation of state.

    Unless `liquid` fixes its phase, the inlet decides.
    """

    def __init__(self, name: str, liquid: bool | None = None) -> None:
        self.name, self.transport = fluid_model(name)
        self.liquid, self.is_water = liquid, self.name == "Water"
        # A blend's state has the same methods as CoolProp's.
        self.state = cast(CoolProp.AbstractState, self.transport.state())
        self.missing = self.transport.missing

    def saturation(self, pressure: float, quality: float = 0.0) -> float | None:
        """The bubble point (`quality` 0) or dew point (1) in K; None where there is none."""
        state = self.state
        state.unspecify_phase()
        if not state.p_triple() < pressure < state.p_critical():
            return None
        state.update(CoolProp.PQ_INPUTS, pressure, quality)
        return state.T()

    def vapour_pressure(self, temperature: float, quality: float = 0.0) -> float | None:
        """The bubble (`quality` 0) or dew pressure (1) in Pa, from triple to critical point."""
        if not self.state.Ttriple() <= temperature < self.state.T_critical():
            return None
        self.state.unspecify_phase()
        self.state.update(CoolProp.QT_INPUTS, quality, temperature)
        return self.state.p()

    def bow(self, pressure: float) -> float:
        """The b of `glide_share`, at a pressure in Pa."""
        if isinstance(self.transport, TransportModel):
            return 0.0
        return self.transport.envelope.bow(pressure)

    def _melting_point(self, pressure: float) -> float:
        if self.is_water:
            return ZERO_CELSIUS
        try:
            melts = self.state.melting_line(CoolProp.iT, CoolProp.iP, pressure)
        except ValueError:
            melts = 0.0
        return max(melts, self.state.Ttriple())

    def limits(self, pressure: float, temperature: float) -> Limits:
        """A liquid ends at its bubble point, and a vapour at its dew point."""
        state, bubble = self.state, self.saturation(pressure)
        freezes = self._melting_point(pressure)
        if pressure >= state.p_critical():
            return Limits(freezes, state.Tmax(), temperature < state.T_critical(), freezes=freezes)
        if bubble is None:
            if self.liquid:
                raise InputError(f"it is never a liquid at {pressure:g} Pa; check `pressure`")
            return Limits(freezes, state.Tmax(), liquid=False)
        if self.liquid or (self.liquid is None and temperature < bubble):
            return Limits(freezes, bubble, freezes=freezes, boils=bubble)
        dew = self.saturation(pressure, 1.0) or bubble
        return Limits(dew, state.Tmax(), liquid=False, condenses=dew)

    def at(self, temperature: float, pressure: float, liquid: bool) -> Properties:
        """The liquid's or the vapour's properties, at `temperature` in K and `pressure` in Pa."""
        state = self.state
        state.unspecify_phase()
        if pressure < state.p_critical() and temperature < state.T_critical():
            state.specify_phase(CoolProp.iphase_liquid if liquid else CoolProp.iphase_gas)
        state.update(CoolProp.PT_INPUTS, pressure, temperature)
        return read_properties(state, self.missing)

    def with_enthalpy(
        self, temperature: float, pressure: float, liquid: bool
    ) -> tuple[Properties, float | None]:
        """The properties, and the enthalpy in J/kg from the equation of state."""
        return self.at(temperature, pressure, liquid), self.state.hmass()

    def source_warnings(self) -> list[str]:
        return list(self.transport.notices)

    def surface_tension_warnings(self) -> list[str]:
        if not isinstance(self.transport, TransportModel):
            envelope = self.transport.envelope
            pressure = envelope.critical_pressure / 10
            glide = envelope.dew.at(pressure)[0] - envelope.bubble.at(pressure)[0]
            text = (
                "{fluid} glides by some {glide:.0f} K. Its temperature inside the dome is only "
                "approximate, and the two-phase correlations were not made for such a mixture"
            )
            wide = Notice("property-model", text, fluid=self.name, glide=glide)
            return [wide] if glide > _WIDEST_GLIDE else []
        if has_surface_tension(self.name):
            return []
        text = (
            "CoolProp has no surface tension for {fluid}; where a correlation or the band needs "
            "one, it is estimated by Miqueu's formula"
        )
        return [Notice("property-estimated", text, fluid=self.name)]


@cache
def water() -> Pure:
    """Liquid water, shared by the models that are built on it."""
    return Pure("Water", liquid=True)


class Incompressible(Substance):
    """An oil, or a solution in water with its solute's share."""

    # These fits do not depend on pressure, but CoolProp refuses one below saturation.
    PRESSURE = 2e7
    # Solutions of ammonia, methanol and ethanol, which boil before water does.
    VOLATILE = ("MAM", "MMA", "VMA", "MEA")

    def __init__(self, name: str, fraction: float | None = None) -> None:
        self.state = state = CoolProp.AbstractState("INCOMP", name)
        solutions = CoolProp.get_global_param_string("incompressible_list_solution").split(",")
        self.aqueous = name in solutions
        if self.aqueous != (fraction is not None):
            raise InputError("add the share, such as 30%" if self.aqueous else "it takes no share")
        if fraction is not None:
            least = state.keyed_output(CoolProp.ifraction_min)
            most = state.keyed_output(CoolProp.ifraction_max)
            if not least <= fraction <= most:
                raise InputError(f"its properties are known from {least:.0%} to {most:.0%}")
            if state.using_volu_fractions():
                state.set_volu_fractions([fraction])
            else:
                state.set_mass_fractions([fraction])
        self.is_volatile = name.rstrip("2") in self.VOLATILE
        # CoolProp has the vapour pressure of few solutions. Pure water's stands in for the rest.
        self.boils_as_water = self.aqueous and self._own_vapour_pressure(state.Tmax()) is None
        self.missing = tuple(key for key in TRANSPORT if not self._has(key))

    def _has(self, key: str) -> bool:
        try:
            self.state.update(CoolProp.PT_INPUTS, self.PRESSURE, self.state.Tmax())
            return not math.isnan(getattr(self.state, key)())
        except ValueError:
            return False

    def vapour_pressure(self, temperature: float) -> float | None:
        """In Pa. A salt or a glycol lowers it, so pure water's errs on the safe side."""
        if self.boils_as_water:
            return water().vapour_pressure(temperature)
        return self._own_vapour_pressure(temperature)

    def _own_vapour_pressure(self, temperature: float) -> float | None:
        try:
            self.state.update(CoolProp.QT_INPUTS, 0, temperature)
        except ValueError:
            return None
        return self.state.p()

    def limits(self, pressure: float, temperature: float) -> Limits:
        """The range of CoolProp's fit, cut short by freezing and boiling."""
        coldest, hottest = self.state.Tmin(), self.state.Tmax()
        try:
            freezes = self.state.keyed_output(CoolProp.iT_freeze)
        except ValueError:
            freezes = None
        if freezes is not None and 100 < freezes < hottest:
            coldest = max(coldest, freezes)
        else:
            freezes = None
        boils = water().saturation(pressure) if self.boils_as_water else self._boils(pressure)
        return Limits(coldest, min(hottest, boils or hottest), freezes=freezes, boils=boils)

    def _boils(self, pressure: float) -> float | None:
        grid = np.linspace(self.state.Tmin(), self.state.Tmax(), 400)
        curve = np.array([self.vapour_pressure(t) or 0.0 for t in grid])
        if curve[-1] < pressure:
            return None
        known = curve > 0
        return float(np.interp(math.log(pressure), np.log(curve[known]), grid[known]))

    def at(self, temperature: float, pressure: float, liquid: bool) -> Properties:
        """The liquid's properties at `temperature` in K."""
        self.state.update(CoolProp.PT_INPUTS, self.PRESSURE, temperature)
        return read_properties(self.state, self.missing)

    def range_warnings(self, coldest: float, hottest: float, wall: float | None) -> list[str]:
        """Warn of a solution that may boil sooner than is checked."""
        if not self.is_volatile:
            return []
        text = "boiling is judged by pure water's vapour pressure, but this solution's is higher"
        return [Notice("property-model", text)]


class Milk(Substance):
    """Cow's milk, from its composition.

    Density, cp and conductivity mix Choi and Okos's (1986) food components, as CoolProp has them,
    with IAPWS water. Viscosity is from the abstract of Bakshi and Smith, J. Dairy Sci. 67 (1984)
    1157: ln(μ / cP) = -8.9 + 0.1 fat% + 2721.5 / T, measured from 0 to 30 °C. Above that, its ratio
    to water's viscosity is held.
    """

    MEASURED_TO = ZERO_CELSIUS + 30

    def __init__(self, fat: float) -> None:
        if not 0 <= fat <= 0.12:
            raise InputError("give a fat content of 0 to 12%")
        self.fat = fat
        skim = {"FoodProtein": 0.034, "FoodCarbohydrate": 0.049, "FoodAsh": 0.007}
        shares = {name: share * (1 - fat) for name, share in skim.items()} | {"FoodFat": fat}
        self.solids = [(CoolProp.AbstractState("INCOMP", name), x) for name, x in shares.items()]

    def vapour_pressure(self, temperature: float) -> float | None:
        """That of pure water, in Pa."""
        return water().vapour_pressure(temperature)

    def limits(self, pressure: float, temperature: float) -> Limits:
        """From -0.5 °C to water's boiling point, or 150 °C at most."""
        boils, hottest = water().saturation(pressure), ZERO_CELSIUS + 150
        freezes = ZERO_CELSIUS - 0.5
        return Limits(freezes, min(hottest, boils or hottest), freezes=freezes, boils=boils)

    def at(self, temperature: float, pressure: float, liquid: bool) -> Properties:
        """The mixture's properties at `temperature` in K and `pressure` in Pa."""
        serum = water().at(temperature, pressure, True)
        parts = [(1 - sum(x for _, x in self.solids), serum.density, serum.cp, serum.conductivity)]
        for state, share in self.solids:
            state.update(CoolProp.PT_INPUTS, Incompressible.PRESSURE, temperature)
            parts.append((share, state.rhomass(), state.cpmass(), state.conductivity()))
        mass, density, cp, conductivity = np.array(parts).T
        volume = mass / density
        measured = min(temperature, self.MEASURED_TO)
        viscosity = 1e-3 * math.exp(-8.9 + 10 * self.fat + 2721.5 / measured)
        viscosity *= serum.viscosity / water().at(measured, pressure, True).viscosity
        return Properties(
            1 / volume.sum(), mass @ cp, viscosity, volume @ conductivity / volume.sum()
        )

    def range_warnings(self, coldest: float, hottest: float, wall: float | None) -> list[str]:
        """Warn above the temperatures at which the viscosity was measured."""
        if hottest <= self.MEASURED_TO:
            return []
        text = "milk's viscosity model was measured to {end}; above that it is scaled as water's"
        return [Notice("property-range", text, end=celsius(self.MEASURED_TO))]


class GasMixture(Substance):
    """Ideal gases by mole fraction, with Wilke's rule for viscosity and conductivity."""

    def __init__(self, fractions: dict[str, float]) -> None:
        self.states = [CoolProp.AbstractState("HEOS", name) for name in fractions]
        self.fractions = np.array(list(fractions.values())) / sum(fractions.values())
        self.masses = np.array([state.molar_mass() for state in self.states])
        self.steam = fractions.get("H2O", 0.0) / sum(fractions.values())
        for state in self.states:
            state.specify_phase(CoolProp.iphase_gas)

    def limits(self, pressure: float, temperature: float) -> Limits:
        """250 to 2,000 K, with the dew point of the water vapour's partial pressure."""
        dew_point = water().saturation(self.steam * pressure)
        return Limits(250.0, 2000.0, liquid=False, dew_point=dew_point)

    def heat_of_condensate(self, temperature: float, pressure: float) -> float:
        """By Dalton's law. Frost is not modelled, so it is held below the triple point."""
        state = water().state
        temperature = min(max(temperature, state.Ttriple()), state.T_critical() - 1)
        saturated = (water().vapour_pressure(temperature) or math.inf) / pressure
        if saturated >= self.steam:
            return 0.0
        liquid = state.hmolar()
        state.update(CoolProp.QT_INPUTS, 1, temperature)
        condensed = (self.steam - saturated) / (1 - saturated)
        return condensed * (state.hmolar() - liquid) / float(self.fractions @ self.masses)

    def at(self, temperature: float, pressure: float, liquid: bool) -> Properties:
        """The mixture's properties at `temperature` in K and `pressure` in Pa."""
        for state in self.states:
            state.update(CoolProp.DmolarT_INPUTS, 1e-3, temperature)
        cp, mu, k = np.array(
            [(s.cpmolar(), s.viscosity(), s.conductivity()) for s in self.states]
        ).T
        x, mass_ratio = self.fractions, self.masses[:, None] / self.masses
        mixing = (1 + np.sqrt(mu[:, None] / mu) * mass_ratio**-0.25) ** 2
        weights = x / (mixing / np.sqrt(8 * (1 + mass_ratio)) @ x)
        molar_mass = x @ self.masses
        density = pressure * molar_mass / (8.314462618 * temperature)
        return Properties(density, x @ cp / molar_mass, weights @ mu, weights @ k)
