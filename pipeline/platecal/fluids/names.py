"""Fluids by name. The common names are known without importing CoolProp."""

import re
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from platecal.core.errors import InputError
from platecal.fluids.properties import Substance


class FluidComposition(NamedTuple):
    """The kind of property model, CoolProp's key for it, and the solute's or fat's share."""

    kind: str
    key: str = ""
    fraction: float | None = None


RECIPES = {
    "water": FluidComposition("liquid", "Water"),
    "steam": FluidComposition("gas", "Water"),
    "air": FluidComposition("gas", "Air"),
    "seawater": FluidComposition("solution", "MITSW", 0.035),
    "ethylene glycol": FluidComposition("solution", "MEG"),
    "propylene glycol": FluidComposition("solution", "MPG"),
    "glycerol": FluidComposition("solution", "MGL"),
    "calcium chloride": FluidComposition("solution", "MCA"),
    "sodium chloride": FluidComposition("solution", "MNA"),
    "lithium bromide": FluidComposition("solution", "LiBr"),
    "therminol 66": FluidComposition("oil", "T66"),
    "therminol vp1": FluidComposition("oil", "TVP1"),
    "dowtherm q": FluidComposition("oil", "DowQ"),
    "syltherm 800": FluidComposition("oil", "S800"),
    "milk": FluidComposition("milk", fraction=0.035),
    "skim milk": FluidComposition("milk", fraction=0.001),
}
_ALIASES = {"meg": "ethylene glycol", "mpg": "propylene glycol", "sea water": "seawater"}
_ALIASES |= {"cacl2": "calcium chloride", "nacl": "sodium chloride", "whole milk": "milk"}
_ALIASES |= {"libr": "lithium bromide", "eg": "ethylene glycol", "pg": "propylene glycol"}
_ALIASES |= {"monoethylene glycol": "ethylene glycol", "monopropylene glycol": "propylene glycol"}
_KINDS = {
    "brine": ["calcium chloride", "sodium chloride", "seawater"],
    "oil": [name for name, known in RECIPES.items() if known.kind == "oil"],
}
_SHARE = re.compile(r"-?(\d+(?:[.,]\d+)?)\s*%|\[(0?\.\d+)\]")
_BASIS = re.compile(
    r"[(,]?\s*(?<![a-z])(?:by\s+)?(?:(volume|vol|v/v|v(?=\s*%)|(?<=%)v)|weight|mass|wt|w/w)"
    r"(?![a-z])\.?-?\s*\)?",
    re.IGNORECASE,
)
# The pure liquids at 20 °C in kg/m³, on which a share by volume is measured out.
_DENSITIES = {"MEG": 1113.0, "MPG": 1036.0, "MGL": 1261.0, "Water": 998.2}
# The fits by mass end at this share. ASHRAE's, by volume, go a little further.
_STRONGEST_BY_MASS = 0.6
_ASHRAE = {"MEG": "AEG", "MPG": "APG"}


def recipe(name: str) -> FluidComposition:
    """Read `water`, `ethylene glycol 30% by volume`, or CoolProp's `CO2` or `INCOMP::MEG-30%`."""
    if "&" in name or re.search(r"/.*\(\s*[\d.]+\s*/", name):
        return FluidComposition("other", name)  # a blend, by its components
    basis = _BASIS.search(name) if "%" in name and "::" not in name else None
    text, fraction = name.replace(basis[0], " ", 1) if basis else name, None
    if share := _SHARE.search(text):
        fraction = float(share[1].replace(",", ".")) / 100 if share[1] else float(share[2])
    base = _SHARE.sub("", text, count=1).strip(" ,")
    plain = " ".join(re.split(r"[\s_-]+", base.casefold())).removesuffix(" in water").strip()
    if base.upper().startswith("INCOMP::"):
        return FluidComposition("incompressible", base.partition("::")[2], fraction)
    found = RECIPES.get(_ALIASES.get(plain, plain), FluidComposition("other", base))
    if fraction is None:
        if found.kind == "solution" and found.fraction is None:
            raise InputError(f"add the share by mass in water, such as `{plain} 30%`")
        return found
    if found.kind not in ("solution", "milk"):
        raise InputError(_unknown(name))
    found = found._replace(fraction=fraction)
    return _by_volume(found, plain, fraction) if basis and basis[1] else found


def _by_volume(found: FluidComposition, name: str, share: float) -> FluidComposition:
    if found.key not in _DENSITIES:
        raise InputError(f"give the share of {name} by mass; by volume is for glycols and glycerol")
    solute = share * _DENSITIES[found.key]
    by_mass = solute / (solute + (1 - share) * _DENSITIES["Water"])
    if by_mass > _STRONGEST_BY_MASS and found.key in _ASHRAE:
        return found._replace(key=_ASHRAE[found.key])
    return found._replace(fraction=by_mass)


def _unknown(name: str) -> str:
    # By spelling alone the nearest to `glycol` is glycerol, which is another liquid.
    word = _SHARE.sub("", _BASIS.sub(" ", name)).strip().casefold()
    kin = [known for known in RECIPES if word in known.split()] or _KINDS.get(word)
    nearest = " or ".join(kin or get_close_matches(name.casefold(), RECIPES, n=1))
    return (
        f"unknown fluid {name!r}; "
        + (f"did you mean {nearest}? Give" if nearest else "give")
        + f" one of {', '.join(RECIPES)}, a CoolProp name, a refrigerant's number, "
        "or the properties density, cp, viscosity and conductivity"
    )


def check_name(name: str) -> None:
    """Raise InputError for an unknown name. The common names need no import of CoolProp."""
    found = recipe(name)
    if found not in RECIPES.values():
        substance(name)


def is_common(name: str) -> bool:
    """Whether it is a name of our own, whose properties are known to be whole without CoolProp."""
    return recipe(name).kind not in ("other", "incompressible")


@lru_cache(maxsize=64)
def substance(name: str) -> Substance:
    """The property model of a named fluid. The first call imports CoolProp."""
    from platecal.fluids import substances

    kind, key, fraction = recipe(name)
    if kind != "other" and not re.fullmatch(r"[\w(), -]*", key):
        raise InputError(_unknown(name))
    try:
        if kind == "milk":
            return substances.Milk(fraction or 0.0)
        if kind in ("solution", "oil", "incompressible"):
            return substances.Incompressible(key, fraction)
        if kind == "other":
            return substances.Pure(key)
        return substances.Pure(key, kind == "liquid")
    except InputError as error:
        raise InputError(f"fluid {name!r}: {error}") from None
    except (ValueError, RuntimeError):
        raise InputError(_unknown(name)) from None
