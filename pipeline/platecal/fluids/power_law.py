"""Power-law (Ostwald-de Waele) fluids, whose viscosity is K γ^(n - 1) at a shear rate γ.

In `Properties`, such a fluid's viscosity is that at 1/s, which is the consistency K in Pa sⁿ.
"""

from typing import Any

from platecal.core.errors import InputError, quoted
from platecal.core.numerics import Numbers
from platecal.inputs.units.quantities import time_exponent, to_si

FLOW_INDEX_RANGE = (0.1, 2.0)
# A unit's exponent may be the flow index, rounded.
_ROUNDING = 0.0051


def flow_index(fluid: Any) -> float:
    """The fluid's n, which is 1 if it is Newtonian."""
    return getattr(fluid, "flow_index", None) or 1.0


def check_power_law(keys: Any) -> Any:
    """Refuse a fluid's keys, as they are typed, unless `consistency` and `flow_index` agree."""
    if not isinstance(keys, dict):
        return keys
    consistency, index = keys.get("consistency"), keys.get("flow_index")
    if consistency is None and index is None:
        return keys
    if keys.get("viscosity") is not None:
        raise InputError(
            "give `viscosity`, or `consistency` and `flow_index`; not both", "viscosity"
        )
    if consistency is None or index is None:
        key = "consistency" if consistency is None else "flow_index"
        example = "`consistency: 3.65 Pa s^0.42` and `flow_index: 0.42`"
        raise InputError(f"`{key}` is missing; a power-law fluid has both, as {example}", key)
    index, (least, most) = to_si(str(index), ""), FLOW_INDEX_RANGE
    if not least <= index <= most:
        raise InputError(f"flow_index is {index:g}; give {least:g} to {most:g}", "flow_index")
    for text in consistency.values() if isinstance(consistency, dict) else [consistency]:
        exponent = time_exponent(text) if isinstance(text, str) else None
        if exponent is not None and abs(exponent - index) > _ROUNDING:
            raise InputError(
                f"the unit of {quoted(text)} is not for a flow_index of {index:g}; correct one of "
                "them, or write `Pa s^n`",
                "consistency",
            )
    return keys


def slit_viscosity(consistency: Numbers, n: float, speed: Numbers, diameter: Numbers) -> Numbers:
    """Kozicki's K ((2n + 1) / 3n)^n (12 U / Dh)^(n - 1) in Pa s: a flat channel has f Re = 96."""
    return consistency * ((2 * n + 1) / (3 * n)) ** n * (12 * speed / diameter) ** (n - 1)


def tube_viscosity(consistency: Numbers, n: float, speed: Numbers, diameter: Numbers) -> Numbers:
    """Metzner and Reed's K ((3n + 1) / 4n)^n (8 U / D)^(n - 1) in Pa s: a tube has f Re = 64."""
    return consistency * ((3 * n + 1) / (4 * n)) ** n * (8 * speed / diameter) ** (n - 1)
