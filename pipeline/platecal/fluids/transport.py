"""Viscosity, conductivity and surface tension, where CoolProp lacks them or has them wrong.

Importing this module imports CoolProp.
"""

import json
import math
from functools import cache
from typing import Any, NamedTuple

from CoolProp import CoolProp

from platecal.core.notices import Notice
from platecal.fluids.properties import Properties

TRANSPORT = ("viscosity", "conductivity")
_BOLTZMANN, _AVOGADRO = 1.380649e-23, 6.02214076e23
# CoolProp's viscosity models whose liquid is 20 % or more below both the VDI Heat Atlas's and
# REFPROP's, each with the reference fluid of its replacement. For R14, R32 and SF6 it is VDI's
# fits that are high: CoolProp and REFPROP agree within 3 %.
_TOO_LOW = {
    ("R22", "Bell-PURDUE-2016-ETA"): "Propane",
    ("R143a", "Klein-IJR-1997"): "Propane",
    ("n-Pentane", "QuinonesCisneros-JPCB-2006"): "Propane",
    ("Cyclopentane", "Chung-IECR-1988"): "R134a",
}
# Corresponding states fail for quantum fluids, and for long or hydrogen-bonded molecules.
_LEAST_CRITICAL_TEMPERATURE, _LARGEST_ACENTRIC_FACTOR = 100.0, 0.45


class TransportModel(NamedTuple):
    """CoolProp's key for the fluid as it is used, what it still lacks, and what was filled in."""

    key: str
    missing: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()

    def state(self) -> CoolProp.AbstractState:
        """A new state of the fluid."""
        return CoolProp.AbstractState("HEOS", self.key)


def read_properties(state: CoolProp.AbstractState, missing: tuple[str, ...]) -> Properties:
    """The properties at a state, with NaN for those `missing`. Raises ValueError if one fails."""
    values = {"density": state.rhomass(), "cp": state.cpmass()}
    values |= {key: getattr(state, key)() for key in TRANSPORT if key not in missing}
    if any(map(math.isnan, values.values())):
        raise ValueError("a property is not a number")
    return Properties(**dict.fromkeys(missing, math.nan) | values)


@cache
def transport_model(name: str) -> TransportModel:
    """Complete a pure fluid's viscosity and conductivity, in a copy that is added to CoolProp."""
    sources = {key: CoolProp.get_BibTeXKey(name, key.upper()) for key in TRANSPORT}
    lacking = tuple(key for key in TRANSPORT if not sources[key])
    reference = _TOO_LOW.get((name, sources["viscosity"]))
    if not (lacking or reference):
        return TransportModel(name)
    state = CoolProp.AbstractState("HEOS", name)
    if (
        state.T_critical() < _LEAST_CRITICAL_TEMPERATURE
        or state.acentric_factor() > _LARGEST_ACENTRIC_FACTOR
    ):
        return TransportModel(name, lacking)
    fluid = json.loads(CoolProp.get_fluid_param_string(name, "JSON"))[0]
    models = fluid.setdefault("TRANSPORT", {})
    if reference:
        # CoolProp keeps, but does not use, Klein, McLinden and Laesecke's (1997) fit for R22.
        own = models["viscosity"]
        if isinstance(own, list):
            models["viscosity"] = own[1]
        else:
            models["viscosity"] = _corresponding_states(state, reference)["viscosity"]
            if own.get("type") == "ECS":  # Its collision parameters are right for the vapour.
                models["viscosity"] |= {key: own[key] for key in ("sigma_eta", "epsilon_over_k")}
        text = (
            "CoolProp's viscosity of liquid {fluid} is some 20 % too low, so one by "
            "extended corresponding states is used in its place"
        )
        notice = Notice("property-corrected", text, fluid=name)
    else:
        # With propane as the reference, CoolProp fails at many states of a thin vapour.
        models |= {key: _corresponding_states(state, "R134a")[key] for key in lacking}
        text = (
            "CoolProp has no {keys} for {fluid}. The estimate by extended corresponding states may "
            "be 45 % off, which no band allows for; give its properties if you know them"
        )
        notice = Notice("property-estimated", text, fluid=name, keys=" or ".join(lacking))
    key = f"platecal-{name}"
    fluid["INFO"] |= {"NAME": key, "CAS": key, "ALIASES": [], "REFPROP_NAME": "N/A"}
    CoolProp.add_fluids_as_JSON("HEOS", json.dumps([fluid]))
    return TransportModel(key, (), (notice,))


def _corresponding_states(state: CoolProp.AbstractState, reference: str) -> dict[str, Any]:
    """Huber, Laesecke and Perkins's model (Ind. Eng. Chem. Res. 42 (2003) 3163), with no fit.

    The shape factors are 1, the Eucken factor is 1.32, and the collision parameters are Chung's.
    """
    density = state.rhomolar_critical()
    shape = {"a": [1.0], "t": [0], "rhomolar_reducing": density}
    model = {"type": "ECS", "BibTeX": "Huber-IECR-2003", "psi": shape}
    model["reference_fluid"] = reference
    collision = {
        "sigma_eta": 0.809e-9 * (1e3 / density) ** (1 / 3),
        "epsilon_over_k": state.T_critical() / 1.2593,
    }
    internal = {"f_int": {"a": [1.32e-3], "t": [0], "T_reducing": 1.0}, "q_D": 2e9}
    return {"viscosity": model | collision, "conductivity": model | internal}


def surface_tension(state: CoolProp.AbstractState) -> float:
    """In N/m, at a saturated state: CoolProp's, or else by Miqueu's corresponding states.

    σ = k Tc (N_A / Vc)^⅔ (4.35 + 4.14 ω) t^1.26 (1 + 0.19 √t - 0.25 t), with t = 1 - T / Tc
    (Miqueu et al., Fluid Phase Equilibria 172 (2000) 169).
    """
    if len(state.fluid_names()) > 1 or has_surface_tension(state.name()):
        return state.surface_tension()
    critical = state.T_critical()
    t = max(1 - state.T() / critical, 0.0)
    scale = _BOLTZMANN * critical * (_AVOGADRO * state.rhomolar_critical()) ** (2 / 3)
    shape = t**1.26 * (1 + 0.19 * math.sqrt(t) - 0.25 * t)
    return scale * (4.35 + 4.14 * state.acentric_factor()) * shape


@cache
def has_surface_tension(name: str) -> bool:
    """Whether CoolProp has a curve for this fluid."""
    return bool(CoolProp.get_BibTeXKey(name, "SURFACE_TENSION"))
