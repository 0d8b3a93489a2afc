"""Plate and tube materials, by name."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from functools import lru_cache
from typing import TypeVar

from platecal.core.errors import InputError

Value = TypeVar("Value")

# W/(m K): typical design values near room temperature. They move by about 10 % with the
# composition and the temperature. docs/plates.md says where they come from.
CONDUCTIVITIES = {
    "AISI 304": 16.0,
    "AISI 304L": 16.0,
    "AISI 316": 16.2,
    "AISI 316L": 17.3,
    "AISI 316Ti": 15.0,
    "AISI 321": 16.1,
    "AISI 430": 26.1,
    "904L": 12.0,
    "254 SMO": 14.0,
    "duplex 2205": 15.0,
    "duplex 2507": 15.0,
    "carbon steel": 50.0,
    "titanium": 22.0,
    "nickel 200": 70.2,
    "Monel 400": 21.8,
    "Inconel 600": 14.9,
    "Inconel 625": 9.8,
    "Incoloy 825": 11.1,
    "Hastelloy C-22": 10.1,
    "Hastelloy C-276": 10.6,
    "aluminium": 205.0,
    "copper": 385.0,
    "brass": 111.0,
    "aluminium brass": 100.0,
    "cupronickel 90/10": 45.0,
    "cupronickel 70/30": 29.0,
    "tantalum": 57.5,
    "zirconium": 22.7,
}
# Trade names, EN numbers, and near relatives that take the same value.
_OTHER_NAMES = {
    "AISI 304": ("1.4301",),
    "AISI 304L": ("1.4306", "1.4307"),
    "AISI 316": ("1.4401", "stainless steel", "stainless"),
    "AISI 316L": ("1.4404", "1.4435"),
    "AISI 316Ti": ("1.4571",),
    "904L": ("1.4539",),
    "254 SMO": ("SMO 254", "1.4547"),
    "duplex 2205": ("2205", "SAF 2205", "duplex", "1.4462"),
    "duplex 2507": ("2507", "SAF 2507", "super duplex", "super duplex 2507", "1.4410"),
    "carbon steel": ("mild steel",),
    "titanium": ("Ti", "Ti-Pd", *(f"{ti} {grade}" for ti in ("titanium", "Ti") for grade in "127")),
    "nickel 200": ("nickel", "Ni", "Ni 200", "nickel 201", "Ni 201"),
    "Monel 400": ("Monel", "400"),
    "Inconel 600": ("600",),
    "Inconel 625": ("625",),
    "Incoloy 825": ("825",),
    "Hastelloy C-22": ("C-22",),
    "Hastelloy C-276": ("Hastelloy", "C-276"),
    "aluminium": ("Al",),
    "copper": ("Cu",),
    "brass": ("admiralty brass", "cartridge brass", "brass 70/30"),
    "cupronickel 90/10": ("90/10 cupronickel", "CuNi 90/10", "90/10 CuNi", "CuNi10"),
    "cupronickel 70/30": ("70/30 cupronickel", "CuNi 70/30", "70/30 CuNi", "CuNi30"),
}


@lru_cache(maxsize=512)
def _plain(name: str) -> str:
    name = re.sub(r"[\s_/®™-]+", "", name.casefold()).replace("aluminum", "aluminium")
    return re.sub(r"^(aisi|ss)(?=\d)", "", name)


def _plain_material(name: str) -> str:
    """A material's name without the words that do not tell one grade from another."""
    name = _plain(name).replace("coppernickel", "cupronickel")
    name = re.sub(r"(grade|gr\.?|alloy|type|sus)(?=c?\d)", "", name)
    steel = r"(stainlesssteel|stainless|ss|aisi)"
    return re.sub(rf"^{steel}+(?=\d)|(?<=[\dl]){steel}$", "", name)


_MATERIAL_OF = {
    _plain_material(name): material
    for material in CONDUCTIVITIES
    for name in (material, *_OTHER_NAMES.get(material, ()))
}


def look_up(table: Mapping[str, Value], name: str, kind: str) -> Value:
    """Return the value of `name` in `table`, ignoring case, spaces and hyphens.

    Raises InputError, which calls the name a `kind` and lists the known ones.
    """
    names = {_plain(key): key for key in table}
    if _plain(name) in names:
        return table[names[_plain(name)]]
    nearest = get_close_matches(_plain(name), names, n=1)
    hint = f"did you mean {names[nearest[0]]}? " if nearest else ""
    raise InputError(f"unknown {kind} {name!r}; {hint}Known: {', '.join(table)}")


def material_conductivity(name: str) -> float:
    """Return the thermal conductivity of the material `name`, in W/(m K).

    Examples
    --------
    >>> material_conductivity("Monel 400"), material_conductivity("304 stainless steel")
    (21.8, 16.0)
    """
    try:
        return look_up(CONDUCTIVITIES, _MATERIAL_OF.get(_plain_material(name), name), "material")
    except InputError as error:
        raise InputError(f"{error}. For any other, give `conductivity`") from None
