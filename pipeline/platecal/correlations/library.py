"""Where correlations are found: the published ones, the user's folder and the shipped library."""

import difflib
import os
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from platecal.core.errors import InputError, quoted
from platecal.correlations.atlas.correlation import AtlasCorrelation
from platecal.correlations.atlas.stored import Atlas, save_atlas
from platecal.correlations.base import Correlation
from platecal.correlations.entries.schema import (
    KINDS,
    AnyEntry,
    Entry,
    load_entry,
    read_stored,
    save_entry,
    validated,
)
from platecal.inputs.data import data_folder
from platecal.inputs.files import file_stem
from platecal.inputs.limits import check_name


class EntryFile(NamedTuple):
    """An entry's file, under the name that finds it. `origin` is `user` or `shipped`."""

    name: str
    origin: str
    path: Path


def shipped_folder() -> Path:
    """Return the folder of the entries that come with platecal."""
    return data_folder("results") / "library"


def shipped_atlas_folder() -> Path:
    """Return the folder of the atlases. Each stands in for the shipped entry of its name."""
    return data_folder("results") / "atlas" / "library"


def user_folder() -> Path:
    """Return $PLATECAL_LIBRARY, or platecal/library in the user's data folder."""
    if chosen := os.environ.get("PLATECAL_LIBRARY"):
        return Path(chosen).expanduser()
    data = os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share"
    return Path(data) / "platecal" / "library"


def list_entries() -> list[EntryFile]:
    """List the files of the user's entries, then those of the shipped ones."""
    return [
        EntryFile(path.stem, origin, path)
        for origin, folder in (("user", user_folder()), ("shipped", shipped_folder()))
        for path in sorted(folder.glob("*.json"), key=lambda path: path.stem)
    ]


def find_correlation(
    name_or_path: str | Path | Correlation, *, folder: Path | None = None
) -> Correlation:
    """Find a published correlation, an atlas or a library entry, ready to evaluate.

    Parameters
    ----------
    name_or_path
        A name from `platecal library list`, in any case, or the path of an entry's JSON file.
        A `Correlation` is returned as it is. "NAME@angle=40,flat_share=0.2" chooses one shape
        of an entry that has parameters.
    folder
        The folder that a relative path starts from. By default, the current one.

    Returns
    -------
    Correlation
        Its methods `nusselt` and `friction` take arrays.

    Raises
    ------
    InputError
        If the name is unknown or ambiguous, or the file is not a valid entry.

    Examples
    --------
    >>> find_correlation("Martin").name
    'martin'
    """
    if isinstance(name_or_path, Correlation):
        return name_or_path
    if parts := re.fullmatch(r"(.+)@(\w+=[^@/]*)(?<!\.json)", str(name_or_path)):
        values = parameter_settings(re.split(r",\s*(?=\w+=)", parts[2]))
        return find_correlation(parts[1], folder=folder).with_parameters(values)
    if published := find_published(name_or_path):
        return published
    found = find_stored(name_or_path, folder=folder)
    return AtlasCorrelation(found) if isinstance(found, Atlas) else found.correlation()


def parameter_settings(texts: Sequence[str]) -> dict[str, str]:
    """Split each NAME=VALUE of a shape parameter."""
    values: dict[str, str] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        if not value or name in values:
            raise InputError(f"{quoted(text)}: give each parameter once, as in flat_share=0.2")
        values[name] = value
    return values


def find_stored(name_or_path: str | Path, *, folder: Path | None = None) -> AnyEntry | Atlas:
    """Read what a name or a path stands for: an atlas where there is one, or else an entry."""
    path = entry_path(name_or_path, folder=folder)
    if path.parent == shipped_folder() and (shipped_atlas_folder() / path.name).exists():
        return shipped_atlas(path.stem)
    data = read_stored(path)
    kinds = {"atlas": Atlas, **KINDS}
    return validated(kinds.get(str(data.get("kind")), Entry), data, path)


def find_atlas(name_or_path: str | Path | Correlation) -> Atlas | None:
    """Return the atlas that a name, a path or a correlation stands for, or else None."""
    found = find_correlation(name_or_path)
    return found.entry if isinstance(found, AtlasCorrelation) else None


@cache
def shipped_atlas(pattern: str) -> Atlas:
    """Return the atlas of "chevron", "washboard" or "cupcake" that comes with platecal."""
    path = shipped_atlas_folder() / f"{pattern}.json"
    return validated(Atlas, read_stored(path), path)


def find_published(name: str | Path) -> Correlation | None:
    """Return the published correlation called `name`, or None if there is none."""
    return _published().get(name.strip().lower()) if isinstance(name, str) else None


def find_entry(name_or_path: str | Path, *, folder: Path | None = None) -> AnyEntry:
    """Find and read a library entry, with its points and provenance.

    Parameters
    ----------
    name_or_path
        The name of a shipped entry or of one of the user's, or the path of an entry's JSON file.
    folder
        The folder that a relative path starts from. By default, the current one.

    Returns
    -------
    Entry, Family or ParametricEntry
        The stored entry; its method `correlation` gives the form that can be evaluated. For
        `chevron`, `washboard` and `cupcake` it is that of one wavelength, and not the atlas.

    Raises
    ------
    InputError
        If the name is unknown, ambiguous or that of a published correlation, or the file is not
        a valid entry.

    Examples
    --------
    >>> find_entry("chevron-60").geometry.angle
    60.0
    """
    return load_entry(entry_path(name_or_path, folder=folder))


def entry_path(name_or_path: str | Path, *, folder: Path | None = None) -> Path:
    """Resolve `name_or_path` to an entry's file. A relative path starts from `folder`."""
    text = str(name_or_path).strip()
    path = (folder or Path()) / os.path.expanduser(text.replace("\\", "/"))  # noqa: PTH111
    if isinstance(name_or_path, Path) or text.lower().endswith(".json"):
        return path
    matches = _named(text)
    if len(matches) > 1:
        raise InputError(
            f"{text!r} names both {matches[0].path} and {matches[1].path}; "
            "give the path of the one you mean, or rename yours"
        )
    if matches:
        return matches[0].path
    if text.lower() in _published():
        raise InputError(f"{text} is a published correlation, not a library entry")
    if os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises on an overlong name
        return path
    known = [*_published(), *(listed.name for listed in list_entries())]
    nearest = difflib.get_close_matches(text.lower(), known, n=1)
    hint = f"did you mean {nearest[0]}? " if nearest else ""
    raise InputError(
        f"no correlation is called {text!r}; {hint}`platecal library list` shows them all, "
        "and an entry's path ends in .json"
    )


def add_entry(entry: AnyEntry | Atlas, *, name: str | None = None, overwrite: bool = False) -> Path:
    """Store an entry in the user's library, so that it can be used by name.

    Parameters
    ----------
    entry
        The entry, as `load_entry` returns it, or an atlas.
    name
        The name to store it under. By default, its own.
    overwrite
        Whether to replace an entry of the user's that has this name.

    Returns
    -------
    Path
        The file that was written.

    Raises
    ------
    InputError
        If the name is not valid, belongs to a published or shipped correlation, or is taken and
        `overwrite` is false.

    Examples
    --------
    >>> add_entry(find_entry("chevron-60"), name="my-plate").name
    'my-plate.json'
    """
    name = entry.name if name is None else name
    name = check_name(name, "the entry's name")
    if name.lower().endswith(".json"):
        raise InputError(f"the name {name!r} would be taken for a path; leave out .json")
    same = _named(name)
    if name.strip().lower() in _published() or any(found.origin == "shipped" for found in same):
        raise InputError(f"{name!r} comes with platecal; choose another name with --name")
    if same and not overwrite:
        raise InputError(
            f"{same[0].path} exists; replace it with --force, or choose another name with --name"
        )
    path = same[0].path if same else user_folder() / f"{file_stem(name)}.json"
    path.parent.mkdir(parents=True, exist_ok=True)
    renamed = entry.model_copy(update={"name": name})
    if isinstance(renamed, Atlas):
        save_atlas(renamed, path, overwrite=overwrite)
    else:
        save_entry(renamed, path, overwrite=overwrite)
    return path


def remove_entry(name: str) -> Path:
    """Remove an entry from the user's library, keeping its file in the subfolder `removed`.

    Parameters
    ----------
    name
        The name of one of the user's entries.

    Returns
    -------
    Path
        Where the file now is.

    Raises
    ------
    InputError
        If the user has no entry of that name.

    Examples
    --------
    >>> _ = add_entry(find_entry("chevron-60"), name="my-plate")
    >>> remove_entry("my-plate").parent.name
    'removed'
    """
    same = _named(name)
    if not same:
        raise InputError(f"your library has no entry {name!r}; `platecal library list` shows them")
    if same[0].origin != "user":
        raise InputError(f"{name} is shipped with platecal; only your own entries can be removed")
    # An entry can stand for hours of solving, so it is set aside and never deleted.
    kept = user_folder() / "removed" / same[0].path.name
    kept.parent.mkdir(exist_ok=True)
    copy = 1
    while kept.exists():
        copy += 1
        kept = kept.with_name(f"{same[0].name}.{copy}.json")
    return same[0].path.rename(kept)


def has_entry(name: str) -> bool:
    """Whether an entry of the user's, or a shipped one, is called `name`."""
    return bool(_named(name.strip()))


def _named(name: str) -> list[EntryFile]:
    wanted = {name.casefold(), file_stem(name).casefold()}
    return [listed for listed in list_entries() if listed.name.casefold() in wanted]


def _published() -> dict[str, Correlation]:
    from platecal.correlations.published.registry import PUBLISHED

    return PUBLISHED
