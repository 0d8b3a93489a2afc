"""How two entries differ: in what they predict, and in how they were made."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from platecal.core.notices import Notice
from platecal.correlations.atlas.stored import Atlas
from platecal.correlations.base import Channel, Correlation
from platecal.correlations.entries.parametric_summary import equation
from platecal.correlations.entries.schema import AnyEntry, Family, ParametricEntry, overlap
from platecal.plates.parameters import shape_values

# For a correlation that states no range.
_USUAL_RE, _USUAL_PR = (10.0, 1e5), (0.01, 1e5)


@dataclass(frozen=True, kw_only=True)
class RelativeChange:
    """The relative change of Nu or f from one entry to another, over their common range.

    Attributes
    ----------
    largest
        The change that is largest in magnitude, as a fraction of the first entry's value.
    at_re
        The Reynolds number at which it occurs.
    mean
        The geometric mean of the ratio, minus one.
    within_band
        Whether the second entry stays inside the first one's 95 % band.

    Examples
    --------
    >>> from platecal.correlations.library import find_entry
    >>> diff_entries(find_entry("chevron-30"), find_entry("chevron-60")).friction.mean > 0
    True
    """

    largest: float
    at_re: float
    mean: float
    within_band: bool


@dataclass(frozen=True, kw_only=True)
class Difference:
    """How two library entries differ, as `diff_entries` finds it.

    Attributes
    ----------
    first, second
        The entries' names.
    identical
        Whether they are equal in everything.
    nusselt, friction
        The `RelativeChange` of each quantity, or None where it cannot be compared.
    re_range
        The range of Re that both cover.
    facts
        Each recorded setting or property that differs, as (first, second).
    warnings
        What limits the comparison.

    Examples
    --------
    >>> from platecal.correlations.library import find_entry
    >>> diff_entries(find_entry("cupcake"), find_entry("cupcake")).lines()
    ['cupcake and cupcake are identical']
    """

    first: str
    second: str
    identical: bool
    nusselt: RelativeChange | None
    friction: RelativeChange | None
    re_range: tuple[float, float] | None
    facts: dict[str, tuple[Any, Any]]
    warnings: list[str]

    def as_dict(self) -> dict[str, Any]:
        """Return what `platecal library diff --json` prints."""
        return asdict(self)

    def lines(self) -> list[str]:
        """Return the lines that `platecal library diff` prints."""
        if self.identical:
            return [f"{self.first} and {self.second} are identical"]
        lines = [f"{self.second} against {self.first}"]
        for label, change in (("Nu", self.nusselt), ("f", self.friction)):
            if change:
                lines.append(
                    f"  {label}: {change.mean:+.2%} on average, at most {change.largest:+.2%} (Re "
                    f"{change.at_re:,.0f}); {'inside' if change.within_band else 'OUTSIDE'} "
                    f"the band of {self.first}"
                )
        return lines + [f"  {key}: {old} -> {new}" for key, (old, new) in self.facts.items()]


def diff_entries(first: AnyEntry | Correlation, second: AnyEntry | Correlation) -> Difference:
    """Compare two entries over the Re and Pr that they share, each at its default width.

    Parameters
    ----------
    first
        The reference entry, as `load_entry` returns it, or any correlation.
    second
        What to compare with it. One that takes any plate is evaluated for the other's.

    Returns
    -------
    Difference
        The relative changes of Nu and f, and the settings that differ.

    Raises
    ------
    InputError
        If one needs an angle and the other records none.

    Examples
    --------
    >>> from platecal.correlations.library import find_entry
    >>> diff_entries(find_entry("chevron-60"), find_entry("chevron-65")).facts["geometry.angle"]
    (60.0, 65.0)
    """
    pair = [
        each if isinstance(each, Correlation) else each.correlation() for each in (first, second)
    ]
    stored = [getattr(each, "entry", each) for each in pair]
    old, new = map(_facts, stored)
    facts = {key: (old.get(key), new.get(key)) for key in old | new if old.get(key) != new.get(key)}
    changes: dict[str, RelativeChange] = {}
    warnings: list[str] = []
    pair = _on_common_shapes(pair, stored)
    channels = _channels(pair)
    low, high = overlap([_USUAL_RE if each is None else each for each in _ranges(pair, channels)])
    if low > high:
        text = "the entries share no range of Re, so their values are not compared"
        warnings.append(Notice("no-common-range", text))
    else:
        prandtl = overlap([_USUAL_PR, *filter(None, (each.coverage.prandtl for each in pair))])
        if prandtl[0] > prandtl[1]:
            text = "the entries share no Prandtl number, so Nu is extrapolated in Pr"
            warnings.append(Notice("extrapolation", text))
        re = np.geomspace(low or _USUAL_RE[0], high if high < np.inf else _USUAL_RE[1], 41)
        if all(each.has_nusselt for each in pair):
            changes["nusselt"] = _change(pair, channels, re, np.geomspace(*prandtl, 3)[:, None])
        if all(each.has_friction for each in pair):
            changes["friction"] = _change(pair, channels, re, None)
    return Difference(
        first=first.name,
        second=second.name,
        identical=stored[0] == stored[1],
        nusselt=changes.get("nusselt"),
        friction=changes.get("friction"),
        re_range=(low, high) if changes else None,
        facts=facts,
        warnings=warnings,
    )


def _change(pair: list[Correlation], channels: list[Channel], re: Any, pr: Any) -> RelativeChange:
    """Of Nu, or of f if `pr` is None."""
    old, new = (
        each.friction(re, channel) if pr is None else each.nusselt(re, pr, channel)
        for each, channel in zip(pair, channels, strict=True)
    )
    first, own = pair[0], channels[0]
    band = first.friction_band(re, own) if pr is None else first.nusselt_band(re, pr, own)
    low, high = band or (old, old)
    ratio = np.asarray(new / old)
    worst = np.unravel_index(np.argmax(np.abs(np.log(ratio))), ratio.shape)
    return RelativeChange(
        largest=float(ratio[worst] - 1),
        at_re=float(re[worst[-1]]),
        mean=float(np.exp(np.mean(np.log(ratio))) - 1),
        within_band=bool(np.all((low * (1 - 1e-9) <= new) & (new <= high * (1 + 1e-9)))),
    )


def _on_common_shapes(pair: list[Correlation], stored: list[Any]) -> list[Correlation]:
    """An entry across shapes is evaluated on the other's plate, or on the first one's shapes."""
    if across := [each for each in stored if isinstance(each, ParametricEntry)]:
        if len(across) == 2:
            shapes = [shape.values for shape in across[0].shapes]
            values = {k: np.array([each[k] for each in shapes])[:, None, None] for k in shapes[0]}
        else:
            values = shape_values(pair[stored[0] is across[0]].coverage.plate or {})
        return [each.for_shape(values) for each in pair]
    return pair


def _channels(pair: list[Correlation]) -> list[Channel]:
    """An entry of one plate is evaluated as it stands, and any other correlation on that plate."""
    coverages = [each.coverage for each in pair]
    is_fixed = [bool(each.plate and not (each.angles or each.wavelengths)) for each in coverages]
    plate = (
        next((c.plate for c, fixed in zip(coverages, is_fixed, strict=True) if fixed), None) or {}
    )
    angle = plate.get("angle")
    if not plate and (ranges := [each.angles for each in coverages if each.angles]):
        angle = np.linspace(*overlap(ranges), 9)[:, None, None]
    channels = []
    for coverage, fixed in zip(coverages, is_fixed, strict=True):
        is_alike = coverage.pattern in (None, plate.get("pattern"))
        enlargement = plate.get("enlargement") if is_alike else None
        channels.append(Channel() if fixed else Channel(angle=angle, enlargement=enlargement))
    return channels


def _ranges(pair: list[Correlation], channels: list[Channel]) -> list[tuple[float, float] | None]:
    return [each.reynolds_range(channel) for each, channel in zip(pair, channels, strict=True)]


def _facts(entry: AnyEntry | Atlas | Correlation) -> dict[str, Any]:
    if isinstance(entry, Correlation):
        return {"name": entry.name, "source": entry.source}
    facts = entry.model_dump(include={"name", "kind", "source", "method_version", "warnings"})
    facts |= {"re_range": list(entry.re_range), "pr_range": list(entry.pr_range)}
    facts |= {f"tools.{tool}": version for tool, version in entry.tools.items()}
    facts |= {f"study.{key}": value for key, value in (entry.study or {}).items()}
    if isinstance(entry, Family):
        return facts | {"angles": entry.angles}
    if isinstance(entry, ParametricEntry):
        equations = {symbol: equation(symbol, each) for symbol, each in entry.surfaces.items()}
        return facts | {each.name: each.span for each in entry.parameters} | equations
    if isinstance(entry, Atlas):
        return facts | {"points": len(entry.flows)}
    if entry.geometry:
        facts |= {f"geometry.{key}": value for key, value in entry.geometry.model_dump().items()}
    return facts | {
        "model": entry.model,
        "mesh": entry.mesh,
        "points": len(entry.points),
        "errors": [error.name for error in entry.errors],
        "default_width": entry.edges and entry.edges.default_width,
        "viscosity_exponent": entry.viscosity_exponent,
        "Nu": entry.nusselt.law.formula(),
        "f": entry.friction and entry.friction.law.formula(),
    }
