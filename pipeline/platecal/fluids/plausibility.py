"""Checks that four properties could belong to a real fluid."""

import numpy as np

from platecal.core.numerics import Numbers
from platecal.fluids.properties import LIQUID_DENSITY, Properties


def resembles_water(properties: Properties) -> Numbers:
    """Whether the density, cp and conductivity are those of water or a dilute solution."""
    return (properties.density > 850) & (properties.cp > 3900) & (properties.conductivity > 0.55)


def implausible_properties(
    properties: Properties, is_newtonian: bool = True
) -> list[tuple[str, str]]:
    """List what no real fluid has, as pairs of a finding and the unit that was probably meant.

    The bounds are wide, so that oils, molten salts, liquid metals, refrigerants and gases pass.
    """
    density, cp, viscosity, conductivity = map(np.asarray, vars(properties).values())
    liquid, gas = density > LIQUID_DENSITY, density < 60
    metal = (conductivity > 5) & (conductivity < 100) & (cp < 1500) & (properties.prandtl < 0.1)
    viscous_gas = gas & (viscosity > 2e-4)
    # Only hydrogen and helium conduct so well as gases, and their cp is above 5 kJ/(kg K).
    conducts_as_liquid = (conductivity > 0.1) & (cp < 5000)
    rules = [
        ("cp", cp < 90, "is below that of any fluid", "kJ/(kg K)"),
        ("cp", cp > 1e5, "is above that of any ordinary fluid", "J/(kg K)"),
        ("density", density > 2e4, "is above that of any fluid", "kg/m3"),
        ("density", viscous_gas & conducts_as_liquid, "is a gas's, but the rest is a liquid's",
         "g/cm3"),
        ("viscosity", viscous_gas & ~conducts_as_liquid, "is above that of any gas", "mPa s"),
        ("viscosity", viscosity < np.where(liquid, 1e-5, 5e-7), "is below that of any such fluid",
         "Pa s"),
        ("viscosity", viscosity > np.where(resembles_water(properties), 0.1, 30),
         "is far above that of most such liquids", "mPa s"),
        ("conductivity", (conductivity > 0.85) & ~metal,
         "is above that of any liquid but a metal (water has 0.6)", "mW/(m K)"),
        ("conductivity", conductivity < np.where(liquid, 0.02, 0.002),
         "is below that of any such fluid", "kW/(m K)"),
    ]  # fmt: skip
    units = {"density": "kg/m3", "cp": "J/(kg K)", "viscosity": "Pa s", "conductivity": "W/(m K)"}
    found = []
    for key, broken, finding, meant in rules:
        if np.any(broken) and (is_newtonian or key != "viscosity"):
            broken, values = np.broadcast_arrays(broken, getattr(properties, key))
            value = values.flat[np.argmax(broken)]
            found.append((f"{key} of {value:.4g} {units[key]} {finding}", meant))
    return found
