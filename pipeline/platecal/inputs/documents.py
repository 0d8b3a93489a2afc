"""YAML files to checked models, with errors that name the file, the line and the cure."""

from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from platecal.core.errors import InputError, quoted
from platecal.inputs.choices import literal_choices, match_choice, nearest_hint
from platecal.inputs.limits import check_name
from platecal.inputs.yaml_reader import read_with_lines

_MAX_FAULTS_SHOWN = 8

_Model = TypeVar("_Model", bound=BaseModel)
_Place = tuple[str | int, ...]


class _UnknownKeyError(InputError):
    def __init__(self, key: str, known: Iterable[str]) -> None:
        super().__init__(f"unknown key {quoted(key)}; {nearest_hint(key, known)}", key)


class Model(BaseModel):
    """A frozen set of keys, read from a file or given in Python.

    An unknown key is refused, with the nearest known one. The word of a `Literal` field may be in
    any case, with or without spaces and hyphens.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _check_keys_and_choices(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and cls.model_config.get("extra") == "forbid":
            config = cls.model_config
            known = [field.alias or name for name, field in cls.model_fields.items()]
            by_name = config.get("populate_by_name") or config.get("validate_by_name")
            for key in data:
                if key not in known and not (by_name and key in cls.model_fields):
                    raise _UnknownKeyError(str(key), known)
            choices = _choices_of(cls)
            return {key: _as_listed(value, choices.get(key)) for key, value in data.items()}
        return data


@cache
def _choices_of(model: type[BaseModel]) -> dict[str, list[str]]:
    fields = model.model_fields.items()
    return {field.alias or name: list(literal_choices(field.annotation)) for name, field in fields}


def _as_listed(value: Any, choices: list[str] | None) -> Any:
    if choices and isinstance(value, list | tuple):
        return [match_choice(item, choices) for item in value]
    return match_choice(value, choices) if choices else value


def read_yaml(path: str | Path) -> dict[str, Any]:
    """Return a YAML file's keys and values, unchecked."""
    return read_with_lines(Path(path))[0]


def load(model_cls: type[_Model], path: str | Path) -> _Model:
    """Read a YAML file as a `model_cls`. Raises InputError with the line of each fault."""
    return parse(model_cls, read_yaml(path), source=Path(path), folder=Path(path).parent)


def parse(
    model_cls: type[_Model], data: Any, *, source: Path | str | None, folder: Path | None = None
) -> _Model:
    """Check data. With a `folder` it is a file's: paths start there and quantities need units."""
    try:
        return model_cls.model_validate(data, context={} if folder is None else {"folder": folder})
    except ValidationError as error:
        lines = _lines(source)
        # A default that could not be worked out only follows from another fault.
        causes = [each for each in error.errors() if each["type"] != "default_factory_not_called"]
        described = [_describe(fault, data, source, lines) for fault in causes]
        faults = list(dict.fromkeys(map(str, described)))
        if (more := len(faults) - _MAX_FAULTS_SHOWN) > 0:
            faults[_MAX_FAULTS_SHOWN:] = [f"and {more} more"]
        raise InputError("\n".join(faults), described[0].key) from None


def resolve_path(text: str, info: ValidationInfo) -> Path:
    """Resolve a path written in a file against its folder. Windows slashes are accepted."""
    folder = Path((info.context or {}).get("folder") or "")
    path = Path(text.replace("\\", "/"))
    return folder / (path.expanduser() if text.startswith("~/") else path)


def _lines(source: Path | str | None) -> dict[_Place, int]:
    if not isinstance(source, Path) or source.suffix == ".json" or not source.is_file():
        return {}
    try:
        return read_with_lines(source)[1]
    except InputError:
        return {}


def _place_in(data: Any, location: _Place) -> _Place:
    """A fault's location without the labels that pydantic adds for members of a union."""
    place = []
    for step in location:
        in_list = isinstance(data, list | tuple) and isinstance(step, int) and step < len(data)
        if in_list or (isinstance(data, Mapping) and step in data):
            place.append(step)
            data = data[step]
    return tuple(place)


def _describe(
    fault: Any, data: Any, source: Path | str | None, lines: dict[_Place, int]
) -> InputError:
    place = _place_in(data, fault["loc"])
    cause = fault.get("ctx", {}).get("error")
    inner = fault["loc"][-1] if fault["type"] == "missing" else getattr(cause, "key", None)
    exact = (*place, inner) if isinstance(cause, _UnknownKeyError) else place
    line = f", line {lines[exact]}" if exact and exact in lines else ""
    keys = "".join(f" item {s + 1}" if isinstance(s, int) else f".{s}" for s in place).lstrip(". ")
    parts = (source and f"{source}{line}", keys, cause or _problem(fault))
    key = ".".join(str(step) for step in (*place, inner) if step is not None)
    return InputError(": ".join(str(part) for part in parts if part), key or None)


def _problem(fault: Any) -> str:
    found = "nothing" if fault["input"] is None else quoted(fault["input"])
    if fault["type"] == "missing":
        return f"`{fault['loc'][-1]}` is missing; add it"
    if fault["type"] in ("model_type", "dict_type", "model_attributes_type"):
        return f"expected indented `key: value` lines, but found {found}"
    if fault["type"] in ("list_type", "tuple_type"):
        return f"expected a list in square brackets, but found {found}"
    message = fault["msg"].replace("Input should be", "expected").replace(" after validation", "")
    return f"{message[0].lower()}{message[1:]}; found {found}"


Name = Annotated[str, BeforeValidator(lambda value: check_name(value))]
