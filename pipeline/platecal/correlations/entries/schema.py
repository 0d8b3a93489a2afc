"""A library entry: one versioned JSON file. Reading and evaluating it needs numpy only."""

import json
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, TypeAdapter, ValidationError

from platecal.core.errors import InputError
from platecal.correlations.entries.family import Family
from platecal.correlations.entries.fitted import Entry
from platecal.correlations.entries.parametric import ParametricEntry
from platecal.correlations.entries.ranges import overlap as overlap
from platecal.inputs.files import write_atomic

FORMAT_VERSION = 1
LARGEST_FILE = 50_000_000

AnyEntry = Entry | Family | ParametricEntry
KINDS = {"plate": Entry, "family": Family, "parametric": ParametricEntry}


def entry_schema() -> dict[str, Any]:
    """Return the JSON Schema of an entry file."""
    adapter: TypeAdapter[Any] = TypeAdapter(Annotated[AnyEntry, Field(discriminator="kind")])
    draft = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": draft, "title": "platecal library entry"} | adapter.json_schema()


def check_destination(path: Path, *, overwrite: bool) -> None:
    """Refuse a path before any work is done. The suffix keeps --force away from other files."""
    if path.suffix.lower() != ".json":
        raise InputError(f"{path}: an entry is JSON, so its file name ends in .json")
    if path.exists() and not overwrite:
        raise InputError(f"{path} already exists; choose another name, or add --force")


def save_entry(entry: AnyEntry, path: str | Path, *, overwrite: bool = False) -> None:
    """Write a library entry as JSON, atomically.

    Parameters
    ----------
    entry : Entry, Family or ParametricEntry
        What to save.
    path : str or Path
        The file. Missing folders are made.
    overwrite : bool
        Whether an existing file may be replaced.

    Returns
    -------
    None

    Raises
    ------
    InputError
        If the file exists and `overwrite` is false, or it cannot be written.

    Examples
    --------
    >>> from platecal.correlations.library import find_entry
    >>> save_entry(find_entry("chevron-60"), "copy.json")
    >>> Path("copy.json").exists()
    True
    """
    write_atomic(Path(path), entry.model_dump_json(indent=1) + "\n", overwrite=overwrite)


def load_entry(path: str | Path) -> AnyEntry:
    """Read a library entry from its JSON file.

    Parameters
    ----------
    path : str or Path
        A file from `save_entry`, or from `platecal run`, `fit --out` or `calibrate --out`.

    Returns
    -------
    Entry, Family or ParametricEntry
        Its `correlation()` gives Nu and f.

    Raises
    ------
    InputError
        If the file is missing, damaged, over 50 MB or of a newer format version.

    Examples
    --------
    >>> from platecal.correlations.library import entry_path
    >>> load_entry(entry_path("chevron-60")).geometry.pattern
    'chevron'
    """
    data = read_stored(Path(path))
    if data.get("kind") == "atlas":
        raise InputError(
            f"{path} is an atlas, not the entry of one plate; use it with `eval`, `rate` or "
            "`export`, or through `find_correlation`"
        )
    return validated(KINDS.get(str(data.get("kind")), Entry), data, path)


def read_stored(path: Path) -> dict[str, Any]:
    """Read the JSON of an entry or an atlas, and check its format version."""
    data = _read_json(path)
    version = data.get("format_version") if isinstance(data, dict) else None
    if type(version) is not int:
        raise InputError(
            f"{path} is not a library entry: it has no `format_version`. "
            "Entries are written by `platecal run`, `fit --out` and `calibrate --out`"
        )
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this platecal reads up to "
            f"{FORMAT_VERSION}; upgrade platecal"
        )
    return data


def validated(model: Any, data: dict[str, Any], path: str | Path) -> Any:
    """Return `data` as a `model`. Raises InputError naming `path` and the first fault."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(f"{path}: {first_problem(error)}; restore or refit the entry") from None


def first_problem(error: ValidationError) -> str:
    """Return the place and the message of a validation's first fault."""
    problem = error.errors()[0]
    place = ".".join(str(part) for part in problem["loc"])
    message = problem["msg"].removeprefix("Value error, ")
    return f"{place!r}: {message}" if place else message


def _read_json(path: Path) -> Any:
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise InputError(f"{path} is over {LARGEST_FILE // 10**6} MB, the limit for an entry")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    try:
        # Given bytes, json detects a byte-order mark and UTF-16 itself.
        return json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a library entry, which is JSON: {error}") from None
