"""A duty file with `sections`, and the way of each stream through them."""

from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    model_validator,
)

from platecal.core.errors import InputError, quoted
from platecal.exchangers.checks import require_positive
from platecal.exchangers.duty.duty import ExchangerField, SizeLimits
from platecal.exchangers.duty.overrides import full_key, set_key
from platecal.exchangers.duty.pasteurisation import Pasteurisation
from platecal.exchangers.duty.stream import SIDES, FoulingField, SideName, Stream
from platecal.fluids.fluid import Fraction
from platecal.inputs.documents import Model, Name, nearest_hint, parse
from platecal.inputs.units.quantities import Power, Pressure, Temperature

MAX_SECTIONS = 20
_BY_ALIAS: Any = Model.model_config | {"serialize_by_alias": True}


class Connection(Model):
    """One side of a section: the stream that it takes (`from`), and the name of what leaves (`to`).

    Its `outlet`, `fouling` and `max_pressure_drop` are as for a `Stream`. A `pressure` is that at
    its inlet, as a booster pump would set it.
    """

    model_config = _BY_ALIAS

    source: Name = Field(alias="from")
    to: Name | None = None
    outlet: Temperature | None = None
    pressure: Pressure | None = None
    fouling: FoulingField | None = None
    max_pressure_drop: Pressure | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_positive(self, pressure="Pa", max_pressure_drop="Pa")
        return self


_Side = Annotated[Connection, BeforeValidator(lambda v: {"from": v} if isinstance(v, str) else v)]


class PackSection(Model):
    """An exchanger between two streams. Its `efficiency` is a target: the cold one's share of the
    way from its inlet to the hot inlet.
    """

    exchanger: ExchangerField
    hot: _Side
    cold: _Side
    required_duty: Power | None = None
    efficiency: Fraction | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_positive(self, required_duty="W")
        if self.efficiency is not None and not 0 < self.efficiency < 1:
            raise InputError(f"efficiency is {self.efficiency:g}; give one below 100 %, as in 90 %")
        if self.efficiency is not None and self.cold.outlet is not None:
            raise InputError("give `efficiency` or cold.outlet, not both: one sets the other")
        return self


class HoldingTube(Pasteurisation):
    """An insulated tube, which takes a stream (`from`) and hands it on (`to`)."""

    model_config = _BY_ALIAS

    source: Name = Field(alias="from")
    to: Name | None = None


def _section(value: Any, info: ValidationInfo) -> PackSection | HoldingTube:
    if isinstance(value, PackSection | HoldingTube):
        return value
    kind = HoldingTube if isinstance(value, Mapping) and "hold" in value else PackSection
    return kind.model_validate(value, context=info.context)


_Section = Annotated[
    PackSection | HoldingTube,
    PlainValidator(_section),
    PlainSerializer(lambda section: section.model_dump(exclude_none=True)),
]


class _Shared(Model):
    exchanger: ExchangerField


class Leg(NamedTuple):
    """A stream's way through one section. A holding tube has no `side`."""

    section: str
    side: SideName | None


def _by_name(sections: Any) -> Any:
    """Sections may also be a list, each with its `name`."""
    if not isinstance(sections, list | tuple):
        return sections
    names = [each.get("name") if isinstance(each, Mapping) else None for each in sections]
    if not all(isinstance(name, str) for name in names) or len(set(names)) < len(names):
        raise InputError("give each of the `sections` a `name` of its own", "sections")
    return {each["name"]: {k: v for k, v in each.items() if k != "name"} for each in sections}


def _with_exchanger(section: Any, shared: Mapping[str, Any]) -> Any:
    """The keys that are not a section's own are its exchanger's, and replace the frame's."""
    if not isinstance(section, Mapping) or "hold" in section:
        return section
    own = {key: value for key, value in section.items() if key in PackSection.model_fields}
    if isinstance(stated := section.get("exchanger", {}), Mapping):
        others = {key: value for key, value in section.items() if key not in own}
        own["exchanger"] = {**shared, **stated, **others}
    return own


class Frame(Model):
    """Several packs in one frame, joined by named streams: a duty with `sections`.

    Parameters
    ----------
    name : str, optional
    streams : dict
        By name, each `Stream` that enters the frame.
    sections : dict
        By name, each pack or holding tube. A pack has `hot` and `cold`, each with `from` and
        perhaps `to`, and its exchanger's keys. A tube has `hold`, `from` and `to`.
    exchanger : dict, optional
        The keys that all the packs share.
    sizing : SizeLimits or dict, optional
        For every pack.

    Examples
    --------
    >>> from platecal import example_duty
    >>> [leg.section for leg in example_duty("pasteuriser").paths()["raw milk"]]
    ['regeneration', 'heating', 'holding', 'regeneration', 'cooling']
    """

    name: Name | None = None
    streams: dict[Name, Stream] = Field(default_factory=dict)
    sections: dict[Name, _Section] = Field(min_length=1, max_length=MAX_SECTIONS)
    sizing: SizeLimits | None = None

    @model_validator(mode="before")
    @classmethod
    def _share_exchanger(cls, data: Any, info: ValidationInfo) -> Any:
        if not isinstance(data, Mapping):
            return data
        for side in data.keys() & set(SIDES):
            raise InputError(f"with `sections`, name `{side}` and the others under `streams`", side)
        data = dict(data)
        if (shared := data.pop("exchanger", None)) is not None:
            # Checked alone first, so that a fault is reported once and at its own line.
            checked = _Shared.model_validate({"exchanger": shared}, context=info.context).exchanger
            shared = (
                shared if isinstance(shared, Mapping) else checked.model_dump(exclude_none=True)
            )
        if isinstance(sections := _by_name(data.get("sections")), Mapping):
            data["sections"] = {k: _with_exchanger(v, shared or {}) for k, v in sections.items()}
        return data

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in (*self.streams, *self.sections):
            if "." in name:
                raise InputError(f"{quoted(name)} has a full stop, which parts keys; rename it")
        paths = self.paths()
        for name, path in paths.items():
            self._check_stream(name, path)
        if sum(isinstance(each, HoldingTube) for each in self.sections.values()) > 1:
            raise InputError("a frame takes one holding tube; remove the others", "sections")
        return self

    def _check_stream(self, name: str, path: list[Leg]) -> None:
        stream, key = self.streams[name], f"streams.{name}"
        if not path:
            raise InputError(f"no section takes {quoted(name)}; name it in a `from`", key)
        if path[0].side is None:
            raise InputError(f"{quoted(name)} enters the holding tube unheated; heat it first", key)
        if len(path) == 1:
            return
        start = f"{quoted(name)} passes through several sections, so"
        if not stream.has_flow:
            raise InputError(f"{start} give its `flow`", f"{key}.flow")
        if stream.names_saturation:
            raise InputError(f"{start} it must keep its phase; give its `inlet` alone", key)
        for own in ("outlet", "max_pressure_drop"):
            if getattr(stream, own) is not None:
                text = f"{start} give `{own}` in the `hot` or `cold` of the section that it is for"
                raise InputError(text, f"{key}.{own}")

    @property
    def packs(self) -> dict[str, PackSection]:
        """The sections that exchange heat."""
        return {k: v for k, v in self.sections.items() if isinstance(v, PackSection)}

    def connection(self, leg: Leg) -> Any:
        """The keys of one leg: a `Connection`, or the `HoldingTube`."""
        section = self.sections[leg.section]
        return section if leg.side is None else getattr(section, leg.side)

    def paths(self) -> dict[str, list[Leg]]:
        """Each entering stream's legs, in its own order. Raises InputError if they do not join."""
        legs = [
            Leg(name, side)
            for name, section in self.sections.items()
            for side in (SIDES if isinstance(section, PackSection) else (None,))
        ]
        made = [*self.streams, *filter(None, (self.connection(leg).to for leg in legs))]
        takers: dict[str, Leg] = {}
        for leg in legs:
            ends, key = self.connection(leg), ".".join(filter(None, ("sections", *leg)))
            if ends.source not in made:
                hint = nearest_hint(ends.source, made) if made else "add it to `streams`"
                raise InputError(f"{key}: there is no stream {quoted(ends.source)}; {hint}", key)
            if made.count(ends.to) > 1:
                raise InputError(
                    f"{key}: two streams are called {quoted(ends.to)}; rename one", key
                )
            if (first := takers.setdefault(ends.source, leg)) != leg:
                raise InputError(
                    f"{key}: {quoted(ends.source)} already goes into {quoted(first.section)}. Name "
                    "what leaves there with `to`, and take that; or list two streams",
                    key,
                )
        paths: dict[str, list[Leg]] = {name: [] for name in self.streams}
        for name, path in paths.items():
            while name in takers:
                path.append(takers.pop(name))
                name = self.connection(path[-1]).to
        if takers:
            names = ", ".join(dict.fromkeys(quoted(leg.section) for leg in takers.values()))
            raise InputError(
                f"{', '.join(map(quoted, takers))}: this is a loop through {names} with no inlet, "
                "so it has no fluid, flow or temperature. Cut it at one place: list that stream "
                "under `streams`, and remove the `to` that leads back to it",
                "sections",
            )
        return paths

    def full_key(self, key: str) -> str:
        """Expand a short key, such as `heating.plates`, `raw milk.flow` or every pack's `width`."""
        first, _, rest = key.partition(".")
        if first not in ("streams", "sections"):
            for group in ("streams", "sections"):
                if first in getattr(self, group):
                    return self.full_key(f"{group}.{key}")
            if first in ("name", "sizing"):
                return key
            pack = next(iter(self.packs.values()))
            if first not in ("hot", "cold", "efficiency", "required_duty"):
                try:
                    return full_key(pack, key)
                except InputError:
                    pass
            names = ", ".join([*self.streams, *self.sections])
            raise InputError(f"unknown input {key!r}; start it with one of {names}", key)
        name, _, inner = rest.partition(".")
        if name not in (known := getattr(self, first)):
            raise InputError(f"unknown input {key!r}; {nearest_hint(name, known)}", key)
        if first == "sections" and name in self.packs and inner:
            return f"sections.{name}.{full_key(self.packs[name], inner)}"
        return key

    def changed(self, values: Mapping[str, Any]) -> "Frame":
        """Return a checked copy with some inputs replaced, as `Duty.changed` does.

        A key starts with the name of a stream or a section. An exchanger's key alone is set in
        every pack.
        """
        data = self.model_dump(exclude_none=True)
        for short, value in values.items():
            key = self.full_key(short)
            is_shared = key.partition(".")[0] == "exchanger"
            for each in [f"sections.{name}.{key}" for name in self.packs] if is_shared else [key]:
                set_key(data, each, value)
        return parse(Frame, data, source=None)
