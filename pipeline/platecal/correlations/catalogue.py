"""The list of all available correlations, with a one-line summary of each."""

from dataclasses import dataclass
from typing import Any

from platecal.core.errors import InputError
from platecal.correlations.atlas.stored import Atlas
from platecal.correlations.atlas.summary import describe_scope
from platecal.correlations.base import Correlation
from platecal.correlations.entries.schema import AnyEntry, Family, ParametricEntry
from platecal.correlations.entries.summary import describe_range
from platecal.correlations.library import find_stored, list_entries
from platecal.correlations.published.common import Limit, Published
from platecal.correlations.published.registry import PUBLISHED
from platecal.inputs.files import file_stem


@dataclass(frozen=True)
class CatalogueItem:
    """One line of `platecal library list`.

    Attributes
    ----------
    name
        The name that finds the correlation.
    origin
        ``"user"``, ``"shipped"`` or ``"published"``.
    summary
        The plate and range of an entry, or the source of a published correlation.
    path
        An entry's file.

    Examples
    --------
    >>> items, _ = list_library()
    >>> sorted({item.origin for item in items})
    ['published', 'shipped']
    """

    name: str
    origin: str
    summary: str
    path: str | None = None


def list_library() -> tuple[list[CatalogueItem], list[str]]:
    """List the user's entries, the shipped entries and the published correlations.

    Returns
    -------
    items : list of CatalogueItem
        Every correlation that can be used by name.
    warnings : list of str
        One for each file that cannot be read, and for each name that is used twice.

    Examples
    --------
    >>> items, warnings = list_library()
    >>> {item.name: item.origin for item in items}["martin"]
    'published'
    """
    items: list[CatalogueItem] = []
    warnings = []
    for listed in list_entries():
        try:
            entry = find_stored(listed.path)
        except InputError as error:
            warnings.append(str(error))
            continue
        # A file that was copied in under another name is found by the file's.
        name = entry.name if file_stem(entry.name) == listed.name else listed.name
        if name.lower() in PUBLISHED or any(item.name == name for item in items):
            warnings.append(f"two correlations are called {name!r}; rename your file")
        items.append(CatalogueItem(name, listed.origin, _summary(entry), str(listed.path)))
    items += [CatalogueItem(name, "published", each.source) for name, each in PUBLISHED.items()]
    return items, warnings


def describe_published(correlation: Correlation) -> dict[str, Any]:
    """Return the name, source, range of validity and caveats of a published `correlation`."""
    facts: dict[str, Any] = {"name": correlation.name, "source": correlation.source, "warnings": []}
    if isinstance(correlation, Published):
        limits = {
            "Re on 2b" if correlation.on_twice_gap else "Re": correlation.reynolds,
            "Pr": correlation.prandtl,
        }
        others = {"angle": correlation.angles, "enlargement": correlation.enlargements}
        ranges = [
            f"{name} {limit.low:,g} to {limit.high:,g}{limit.scope}"
            for name, limit in (limits | others).items()
            if limit and limit != Limit()
        ]
        facts |= {"range": ", ".join(ranges) or "not stated", "warnings": list(correlation.caveats)}
    return facts


def _summary(entry: AnyEntry | Atlas) -> str:
    if isinstance(entry, Atlas):
        return f"atlas of {describe_scope(entry)}"
    if isinstance(entry, Family):
        plate = f"chevron {entry.angles[0]:g} to {entry.angles[-1]:g} deg"
    elif isinstance(entry, ParametricEntry):
        plate = ", ".join(f"{each.name} {each.span}" for each in entry.parameters)
    elif own := entry.geometry:
        plate = own.pattern + (f" {own.angle:g} deg" if own.angle else "")
    else:
        plate = "no plate recorded"
    return f"{plate}; {describe_range(entry)}"
