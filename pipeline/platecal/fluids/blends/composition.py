"""A blend's components and their shares, from its ASHRAE number or as the user lists them."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from platecal.core.errors import InputError

MAX_COMPONENTS = 8
# ASHRAE Standard 34's compositions that CoolProp does not list.
UNLISTED_BLENDS = {"R515A": "R1234ze(E)/R227ea (88/12)", "R515B": "R1234ze(E)/R227ea (91.1/8.9)"}
_NUMBER = r"\d*\.?\d+"
_BY_MASS = re.compile(rf"(.+/.+?)\s*\(\s*({_NUMBER}(?:\s*/\s*{_NUMBER})*)\s*%?\s*\)")
_BY_MOLE = re.compile(rf"\s*([^&\[\]]+)\[({_NUMBER})\]\s*")


class BlendComposition(NamedTuple):
    """The components' names, and their shares of the mass or of the moles, which add up to 1."""

    components: tuple[str, ...]
    shares: tuple[float, ...]
    by_mass: bool = True


def read_blend(name: str) -> BlendComposition | None:
    """Read `R32/R1234yf (68.9/31.1)`, by mass, or CoolProp's `R32[0.83]&R1234yf[0.17]`, by mole.

    Returns None for a name that lists no components.
    """
    if found := _BY_MASS.fullmatch(name.strip()):
        components, shares = found[1].split("/"), [float(each) for each in found[2].split("/")]
        if len(components) != len(shares):
            raise InputError(f"it has {len(components)} components and {len(shares)} shares")
        scale = 1 if sum(shares) < 1.5 else 100
        return _checked(components, [share / scale for share in shares], by_mass=True)
    parts = [part for each in name.split("&") if (part := _BY_MOLE.fullmatch(each))]
    if "&" in name and len(parts) == name.count("&") + 1:
        return _checked([p[1] for p in parts], [float(p[2]) for p in parts], by_mass=False)
    if "/" in name or "&" in name:
        raise InputError("give a blend with its shares by mass, as `R32/R1234yf (68.9/31.1)`")
    return None


def blend_name(mass_fractions: Mapping[str, float]) -> str:
    """Name a blend as ASHRAE lists it: its components, and their shares of the mass in %."""
    components, shares, _ = _checked(list(mass_fractions), list(mass_fractions.values()), True)
    if len(components) == 1:
        return components[0]
    percent = (f"{100 * share:.4f}".rstrip("0").rstrip(".") for share in shares)
    return f"{'/'.join(components)} ({'/'.join(percent)})"


def _checked(components: list[str], shares: list[float], by_mass: bool) -> BlendComposition:
    if len(components) > MAX_COMPONENTS:
        raise InputError(f"a blend has at most {MAX_COMPONENTS} components")
    if any(share < 0 for share in shares):
        raise InputError("a share of the blend is negative")
    if abs((total := sum(shares)) - 1) > 0.005:
        raise InputError(f"the blend's shares add up to {total:.1%}; make them add up to 100 %")
    present = [(name.strip(), x / total) for name, x in zip(components, shares, strict=True) if x]
    return BlendComposition(tuple(n for n, _ in present), tuple(x for _, x in present), by_mass)
