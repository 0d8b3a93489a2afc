"""A stored study as a study file that needs no other file."""

import tempfile
from pathlib import Path
from typing import Any

from platecal.core.errors import InputError
from platecal.exchangers.duty.writing import yaml_text
from platecal.plates.parameters import SHAPE_UNITS
from platecal.plates.variation import parameter_units
from platecal.workflow.study import Study, load_study

# In SI, so that no digit changes and each point keeps its name.
_UNITS = {key: unit for key, unit in SHAPE_UNITS.items() if unit} | {
    **dict.fromkeys(("thickness", "width", "length"), "m"),
    **dict.fromkeys(("inlet", "wall"), "K"),
    "flow_rates": "m3/s",
    "pressure": "Pa",
    "budget": "s",
    "density": "kg/m3",
    "cp": "J/(kg K)",
    "viscosity": "Pa s",
    "conductivity": "W/(m K)",
}
# The keys of these are the user's own names, and their values have no unit.
_NAMED_BY_USER = ("parameters", "extra_anchors")


def study_file(study: Study) -> str:
    """The YAML that reads back as `study`. Raises InputError if none does, as for a large scan."""
    data = study.as_data()
    given = {key: value for key, value in data.items() if value not in ([], {})}
    written = _with_units(given)
    if study.vary:
        # A formula's parameter may share its name with a key that has a unit.
        units = {name: unit for p in study.plates for name, unit in parameter_units(p).items()}
        written["vary"] = {
            name: _with_units(values, name) if units[name] else values
            for name, values in data["vary"].items()
        }
    text = yaml_text(written, "The study of this run, with every default written out.")
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch) / "study.yaml").write_text(text, encoding="utf-8")
        try:
            is_same = load_study(path).as_data() == data
        except InputError as error:
            raise InputError(str(error).replace(str(path), path.name)) from None
    if not is_same:
        raise InputError("it would not read back as the same study")
    return text


def _with_units(value: Any, key: str = "") -> Any:
    if isinstance(value, dict):
        if key in _NAMED_BY_USER:
            return value
        return {name: _with_units(each, name) for name, each in value.items()}
    if isinstance(value, list):
        if key in _UNITS and value and isinstance(value[0], list):
            # A property's table against temperature.
            return {f"{kelvin!r} K": _with_units(each, key) for kelvin, each in value}
        return [_with_units(each, key) for each in value]
    is_number = isinstance(value, int | float)
    return f"{value!r} {_UNITS[key]}" if key in _UNITS and is_number else value
