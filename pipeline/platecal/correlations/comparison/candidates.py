"""The patterns of a comparison: each a correlation with the channel that it is evaluated on."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from re import fullmatch
from typing import Any, Self

import numpy as np

from platecal.core.errors import InputError, quoted
from platecal.core.notices import Notice
from platecal.correlations.atlas.correlation import AtlasCorrelation
from platecal.correlations.atlas.stored import Atlas
from platecal.correlations.base import Channel, Correlation, Values
from platecal.correlations.entries.family import FamilyCorrelation
from platecal.correlations.entries.fitted import (
    Entry,
    EntryCorrelation,
    Quantity,
)
from platecal.correlations.entries.laws import Array, Interval, over_re
from platecal.correlations.entries.parametric import ParametricCorrelation, ParametricEntry
from platecal.correlations.entries.parts import Geometry
from platecal.correlations.evaluation import check_corrugation, sine_enlargement
from platecal.correlations.library import find_correlation, has_entry
from platecal.correlations.published.flat import FlatChannel

MAX_CANDIDATES = 20
# The errors that one method makes in the same direction on every plate, so that they cancel in a
# ratio. Any other counts as independent between plates. docs/compare.md gives the reasons.
SHARED_ERRORS = ("LES extrapolation", "LES model", "anchor mesh", "contacts")
# A correlation, with any angle and any wavelength in depths of its own.
Named = tuple[Correlation, float | None, float | None]


@dataclass(frozen=True)
class Candidate:
    """A named correlation, with the channel and enlargement factor that it is evaluated for."""

    name: str
    correlation: Correlation
    channel: Channel
    enlargement: float

    @classmethod
    def flat(cls) -> Self:
        """The flat channel to which every gain refers."""
        return cls("flat", FlatChannel(), Channel(enlargement=1.0), 1.0)

    @property
    def width(self) -> float | None:
        """The plate width in m for which its values hold, where they depend on it."""
        default = self.correlation.default_width(self.channel)
        return default and float(self.channel.width or default)

    @property
    def re_range(self) -> Interval:
        """The range of Re over which the correlation holds."""
        return self.correlation.reynolds_range(self.channel) or (0.0, np.inf)

    def nusselt(self, re: Values, pr: float) -> Array:
        """Nu at `re` and `pr`."""
        return np.asarray(self.correlation.nusselt(re, pr, self.channel))

    def friction(self, re: Values) -> Array:
        """Darcy's friction factor at `re`."""
        return np.asarray(self.correlation.friction(re, self.channel))

    def half_widths(self, re: Values, pr: float) -> tuple[Array, Array] | None:
        """The 95 % half-widths in ln Nu and in ln f, or None without a band."""
        nusselt = self.correlation.nusselt_band(re, pr, self.channel)
        friction = self.correlation.friction_band(re, self.channel)
        if nusselt is None or friction is None:
            return None
        heat, drag = (np.asarray(np.log(high / low) / 2) for low, high in (nusselt, friction))
        return heat, drag

    def shared_errors(self, quantity: Quantity, re: Values) -> dict[Hashable, Array]:
        """The parts of the half-width of `quantity` that entries of one method have in common.

        Two entries share a part if its key is equal: its name, its method and the solver's.
        """
        parts: dict[Hashable, Array] = {}
        for weight, entry in self._weighted_entries():
            for error in entry.errors:
                if error.name in SHARED_ERRORS and entry.method_version is not None:
                    key = (
                        quantity,
                        error.name,
                        error.method,
                        entry.method_version,
                        entry.near_wall,
                    )
                    size = weight * over_re(re, error.re, getattr(error, quantity))
                    parts[key] = parts.get(key, 0) + size
        return parts

    def covariance(self, re: Values) -> Array:
        """The covariance of the errors in ln Nu and ln f, as a product of 95 % half-widths."""
        total = np.zeros(np.shape(re))
        for weight, entry in self._weighted_entries():
            for error in entry.errors:
                heat, drag = (
                    over_re(re, error.re, each) for each in (error.nusselt, error.friction)
                )
                total = total + weight * error.correlation * heat * drag
        return total

    def _weighted_entries(self) -> list[tuple[float, Entry | ParametricEntry | Atlas]]:
        if isinstance(
            self.correlation, EntryCorrelation | ParametricCorrelation | AtlasCorrelation
        ):
            return [(1.0, self.correlation.entry)]
        if isinstance(self.correlation, FamilyCorrelation) and self.channel.angle is not None:
            # A family's band is interpolated linearly between its members'.
            family = self.correlation.entry
            hats = np.eye(len(family.angles))
            weights = [float(np.interp(self.channel.angle, family.angles, hat)) for hat in hats]
            return list(zip(weights, family.members, strict=True))
        return []


def find_candidates(
    named: Sequence[str | Path | Correlation],
    angle: float | None,
    enlargement: float | None,
    width: float | None,
    wavelength: float | None = None,
    depth: float | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> tuple[list[Candidate], list[str]]:
    """The candidates and warnings. The geometry serves those that have none, and is in SI."""
    if not 0 < len(named) <= MAX_CANDIDATES:
        raise InputError(f"name 1 to {MAX_CANDIDATES} correlations to compare, not {len(named)}")
    warnings = check_corrugation(angle, enlargement)
    common = {"angle": angle, "wavelength": wavelength, "depth": depth}
    found = _with_shapes([resolve_name(item) for item in named], parameters or {}, common)
    if wavelength is not None and (enlargement is not None or depth is None):
        raise InputError("give the wavelength with the depth, and with no enlargement")
    relative = wavelength and depth and wavelength / depth
    plates = [plate for correlation, *_ in found if (plate := plate_of(correlation))]
    depth = depth or (plates[0].mean_gap if plates else None)
    if depth and len({plate.mean_gap for plate in plates}) > 1:
        text = (
            "the plates differ in their gap; each is scaled, its shape unchanged, to "
            f"{depth * 1e3:g} mm"
        )
        warnings.append(Notice("scaled-plates", text, "depth"))
    candidates = []
    for correlation, own_angle, own_wavelength in found:
        warnings += check_corrugation(own_angle, None)
        if not (correlation.has_nusselt and correlation.has_friction):
            raise InputError(
                f"{correlation.name} does not give both Nu and f, as a comparison needs"
            )
        phi, is_own = _enlargement(correlation, own_wavelength, relative, enlargement)
        used = own_angle or (angle if _takes_angle(correlation) else None)
        name = correlation.name + (f"@{used:g}" if used else "")
        if isinstance(correlation, ParametricCorrelation):
            name, used, is_own = correlation.shape_name(), None, False
        name += f":{own_wavelength:g}" if own_wavelength else ""
        if relative and is_own:
            text = f"{name} is of one plate, so the wavelength has no effect on it"
            warnings.append(Notice("unused-input", text, "wavelength"))
        # As in `eval`, an atlas's plate is a sine unless only its enlargement is given.
        is_sine = isinstance(correlation, AtlasCorrelation) and phi != enlargement
        profile = "sine" if is_sine else None
        channel = Channel(angle=used, enlargement=phi, depth=depth, width=width, profile=profile)
        candidates.append(Candidate(name, correlation, channel, phi))
    names = [candidate.name for candidate in candidates]
    for index, name in enumerate(names):
        if names.count(name) > 1:
            numbered = f"{name} ({names[: index + 1].count(name)})"
            candidates[index] = replace(candidates[index], name=numbered)
    if width is not None and (fixed := [c.name for c in candidates if c.width is None]):
        text = f"the width has no effect on {', '.join(fixed)}"
        warnings.append(Notice("unused-input", text, "width"))
    return candidates, warnings


def _with_shapes(
    found: list[Named], parameters: Mapping[str, Any], common: Mapping[str, float | None]
) -> list[Named]:
    """Each entry across shapes takes what it lacks from `parameters`, and then from `common`."""
    shaped, unused = [], set(parameters)
    for correlation, angle, wavelength in found:
        if isinstance(correlation, ParametricCorrelation):
            wanted = correlation.coverage.shape_keys
            own = {name: value for name, value in parameters.items() if name in wanted}
            unused -= own.keys()
            own |= {"angle": angle} if angle else {}
            correlation = correlation.with_parameters(own).for_shape(common)
            correlation.shape()
        shaped.append((correlation, angle, wavelength))
    if unused:
        raise InputError(f"none of these correlations lacks a parameter {quoted(min(unused))}")
    return shaped


def resolve_name(item: str | Path | Correlation) -> Named:
    """The correlation, with the angle after any @ and the wavelength in depths after any colon."""
    if isinstance(item, Correlation):
        return item, None, None
    number = r"(\d+(?:\.\d+)?)"
    parts = isinstance(item, str) and fullmatch(rf"(.+?)(?:@{number})?(?::{number})?", item)
    # An entry's own name may end in a colon and a number.
    if not parts or (parts[3] and has_entry(str(item))):
        return find_correlation(item), None, None
    angle, wavelength = (None if text is None else float(text) for text in parts.groups()[1:])
    return find_correlation(parts[1]), angle, wavelength


def _takes_angle(correlation: Correlation) -> bool:
    coverage = correlation.coverage
    return coverage.angles is not None or not (coverage.plate or coverage.pattern == "flat")


def _enlargement(
    correlation: Correlation, own: float | None, common: float | None, stated: float | None
) -> tuple[float, bool]:
    """φ from its `own` wavelength, the `common` one or as `stated`; and if its plate is fixed."""
    plate = plate_of(correlation)
    if plate or isinstance(correlation, FlatChannel):
        if own is not None:
            raise InputError(f"{correlation.name} is of one plate, so it takes no wavelength")
        return (plate.enlargement, True) if plate else (1.0, False)
    wavelength = common if own is None else own
    # A stated enlargement is that of the chevrons, which another pattern does not share.
    if isinstance(correlation, AtlasCorrelation) and not (stated and _takes_angle(correlation)):
        wavelength = correlation.scope.default_wavelength if wavelength is None else wavelength
    if wavelength is not None:
        return float(sine_enlargement(correlation, wavelength)), False
    if stated is None:
        raise InputError(
            f"{correlation.name} has no plate of its own; give --enlargement, such as 1.23"
        )
    return stated, False


def plate_of(correlation: Correlation) -> Geometry | None:
    """The plate that a library entry was made for, or None for any other correlation."""
    if isinstance(correlation, FamilyCorrelation):
        return correlation.entry.members[0].geometry
    if isinstance(correlation, ParametricCorrelation):
        return correlation.geometry
    return correlation.entry.geometry if isinstance(correlation, EntryCorrelation) else None
