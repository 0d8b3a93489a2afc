"""A study: which plates to simulate, at which flows, and how."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    PrivateAttr,
    ValidationInfo,
    WrapValidator,
    field_validator,
    model_validator,
)

from platecal.cfd.records import RANS_MODELS, FlowModel, MeshLevel, WallCondition, rounded
from platecal.core.constants import ATMOSPHERE
from platecal.core.errors import InputError
from platecal.fluids.fluid import WATER, FluidField, source_warnings
from platecal.fluids.properties import Properties
from platecal.inputs.documents import Model, Name, load
from platecal.inputs.files import file_stem
from platecal.inputs.units.quantities import (
    Length,
    Number,
    Pressure,
    Temperature,
    Time,
    VolumeFlow,
)
from platecal.plates.description import describe_plate
from platecal.plates.parameters import MAX_VARIED
from platecal.plates.plate import Plate, PlateField
from platecal.plates.variation import parameter_units, read_ranges, varied_plates, with_varied_keys
from platecal.workflow.notices import StudyNotice

MAX_FLOWS = 2000
MAX_PLATES = 100
MAX_PRANDTL_NUMBERS = 12
REYNOLDS_LIMITS = (0.1, 200_000.0)
PRANDTL_LIMITS = (0.1, 1000.0)

VARY_KEYS = ("vary", "samples", "seed", "optimise")
_CELL_KEYS = (
    *("reynolds", "prandtl", "fluid", "inlet", "pressure", "wall"),
    *("extra_anchors", "edges", "laminar_mesh", "wall_condition", *VARY_KEYS),
)
_TWO_STREAM_KEYS = ("hot", "cold", "stack")


def _listed(value: Any) -> Any:
    values = value if isinstance(value, list | tuple) else [value]
    if len(values) > MAX_FLOWS:
        raise InputError(f"{len(values):,} values are over the limit of {MAX_FLOWS:,}; split it")
    return [] if value is None else values


def _few_plates(value: Any) -> Any:
    if len(plates := _listed(value)) > MAX_PLATES:
        raise InputError(f"{len(plates)} plates are over the limit of {MAX_PLATES}; split them")
    return plates


def _rising(values: tuple[float, ...]) -> tuple[float, ...]:
    if values and min(values) <= 0:
        raise InputError(f"{min(values):g} is not above zero")
    return tuple(sorted({rounded(value) for value in values}))


Numbers = Annotated[tuple[Number, ...], BeforeValidator(_listed), AfterValidator(_rising)]
Flows = Annotated[tuple[VolumeFlow, ...], BeforeValidator(_listed), AfterValidator(_rising)]


def _anchors(value: Any, read_numbers: Callable[[Any], Any]) -> Any:
    """`auto` is the same as listing none, which is how a study with no options was stored."""
    word = value.strip().casefold() if isinstance(value, str) else None
    return "none" if word == "none" else read_numbers(() if word == "auto" else value)


if TYPE_CHECKING:
    Anchors = tuple[float, ...] | Literal["none"]
else:
    Anchors = Annotated[Numbers, WrapValidator(_anchors), PlainSerializer(lambda value: value)]


class Inflow(Model):
    """One side of a two-stream study. The pressure is absolute."""

    fluid: FluidField = WATER
    inlet: Temperature
    pressure: Pressure = ATMOSPHERE


class Strips(Model):
    """Chevron strips from the centre line to the edge, each some whole periods wide."""

    periods: Numbers = (2, 4)
    reynolds: Numbers

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.periods) < 2 or any(count % 1 or count > 20 for count in self.periods):
            raise InputError("`periods` needs two or more whole numbers up to 20, such as [2, 4]")
        if not self.reynolds:
            raise InputError("`reynolds` needs at least one number")
        return self


class ShapeSearch(Model):
    """What `optimise` holds equal, and its limits: core-seconds, and the number of shapes."""

    equal: Literal["pumping-power", "pressure-drop"] = "pumping-power"
    budget: Time = Field(default=7200.0, gt=0)
    shapes: int | None = Field(default=None, ge=3, le=500)


class ShapeGroup(Model):
    """The shapes of the written plate with index `origin`, as indices into the expanded plates."""

    name: str
    origin: int
    plates: list[int]


class Study(Model):
    """The plates to simulate, the flows at which to simulate them, and the method.

    Numbers are in SI, with temperatures in K; a string may carry its own unit. A study file has the
    same keys, which docs/studies.md describes at more length.

    Attributes
    ----------
    name
        Marks the output folder as this study's.
    plates
        `Plate` objects, mappings of their keys, or paths of plate files.
    region
        "cell" for a periodic unit cell; "two-stream" for conjugate hot and cold channels.
    reynolds
        The Reynolds numbers of the sweep, on Dh = 2 · gap / enlargement.
    flow_rates, width
        In place of `reynolds`: the flows through one channel, in m³/s, and its width, in m.
    length
        The channel length behind the pressure drop and the outlet temperature, in m.
    model
        "k-epsilon" (Launder-Sharma), "k-omega-sst", "realizable-k-epsilon", "laminar" or "les".
    wall_condition
        "uniform-flux", as a wall temperature that falls along the flow, or "uniform-temperature".
    near_wall
        "two-layer" limits k-ε's eddy diffusivity by Wolfshtein's length scale; "none" does not.
    mesh
        "coarse", "medium" or "fine".
    laminar_mesh
        The mesh of the laminar flows of a cell study, which are cheap. By default, `mesh`.
    prandtl
        The Prandtl numbers solved on each flow. By default, the fluid's.
    fluid, inlet, pressure
        The fluid, and the temperature (K) and absolute pressure (Pa) of its properties.
    wall
        The wall temperature behind the outlet temperature, in K. By default, `inlet` + 40 K.
    solver
        "auto" gives k-ε to OpenFOAM and the rest to the native solver. "native" solves by LES what
        k-ε would, and needs no OpenFOAM. "openfoam" uses it for everything.
    anchors
        Where an LES of the plate corrects k-ε: "auto", "none", or Reynolds numbers. The attribute
        is empty for "auto".
    extra_anchors
        More Reynolds numbers of anchors, by plate name.
    edges
        Strips that give the effect of a chevron plate's side edges.
    family
        The name of an entry across angle, fitted to five or more chevrons.
    vary
        Lists of values, by a plate's key or parameter. Every combination is a shape to simulate,
        and each plate gets one entry across its shapes.
    samples, seed
        In place of every combination: so many shapes between the ends of those lists, and the seed
        that places them.
    optimise
        The settings of `optimise_shape`: `equal`, `budget` in core-seconds, and `shapes`.
    hot, cold, stack
        The inlets of a two-stream study, and whether its pair of channels is "repeating" or
        "insulated".

    Raises
    ------
    ValueError
        If a key is unknown, out of range, or has no meaning for the region.

    Examples
    --------
    >>> from platecal import Plate, Study
    >>> plate = Plate(pattern="chevron", angle=60, depth=0.003, wavelength=0.009)
    >>> study = Study(plates=[plate], reynolds=[4000, 2000, 8000], prandtl=[3, 7])
    >>> study.reynolds, study.model, study.near_wall
    ((2000.0, 4000.0, 8000.0), 'k-epsilon', 'two-layer')
    """

    name: Name = "study"
    plates: Annotated[tuple[PlateField, ...], BeforeValidator(_few_plates)]
    region: Literal["cell", "two-stream"] = "cell"
    reynolds: Numbers = ()
    flow_rates: Flows = ()
    width: Length | None = None
    length: Length = 0.3
    model: FlowModel = "k-epsilon"
    near_wall: Literal["two-layer", "none"] = "two-layer"
    mesh: MeshLevel = "coarse"
    solver: Literal["auto", "openfoam", "native"] = "auto"
    anchors: Anchors = ()

    laminar_mesh: MeshLevel | None = None
    wall_condition: WallCondition = "uniform-flux"
    prandtl: Numbers = ()
    fluid: FluidField = WATER
    inlet: Temperature = 293.15
    pressure: Pressure = ATMOSPHERE
    wall: Temperature = Field(default_factory=lambda keys: keys.get("inlet", 293.15) + 40)
    extra_anchors: dict[str, Numbers] = Field(default_factory=dict)
    edges: Strips | None = None
    family: Name | None = None
    vary: dict[str, tuple[float, ...]] | None = None
    samples: int | None = Field(default=None, ge=3, le=MAX_PLATES)
    seed: int | None = Field(default=None, ge=0, lt=2**32)
    optimise: ShapeSearch | None = None

    hot: Inflow | None = None
    cold: Inflow | None = None
    stack: Literal["repeating", "insulated"] = "repeating"

    _properties: Properties | None = PrivateAttr(default=None)

    @model_validator(mode="before")
    @classmethod
    def _complete_plates(cls, data: Any) -> Any:
        if not (isinstance(data, Mapping) and isinstance(data.get("vary"), Mapping)):
            return data
        plates = [with_varied_keys(each, data["vary"]) for each in _few_plates(data.get("plates"))]
        return {**data, "plates": plates}

    @field_validator("vary", mode="before")
    @classmethod
    def _read_vary(cls, vary: Any, info: ValidationInfo) -> Any:
        if not isinstance(vary, Mapping) or not info.data.get("plates"):
            return None if isinstance(vary, Mapping) else vary
        return read_ranges(vary, info.data["plates"], info.context) or None

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_plates()
        self._check_vary()
        for key in ("width", "length", "pressure"):
            if (value := getattr(self, key)) is not None and value <= 0:
                raise InputError(f"`{key}` must be above zero")
        foreign = _TWO_STREAM_KEYS if self.region == "cell" else (*_CELL_KEYS, "family")
        if stray := [key for key in foreign if key in self.model_fields_set]:
            raise InputError(f"`{stray[0]}` has no meaning with `region: {self.region}`")
        if self.flow_rates and self.width is None:
            raise InputError("`flow_rates` needs the channel's `width`, such as 140 mm")
        self._check_method()
        if self.region == "cell":
            self._check_cell()
        else:
            self._check_two_stream()
        strips = len(self.edges.periods) * len(self.edges.reynolds) if self.edges else 0
        flows = len(self.reynolds + self.flow_rates) + strips
        if (count := sum(flows + len(self.anchors_of(p)) for p in self.plates)) > MAX_FLOWS:
            raise InputError(f"{count:,} flows are over the limit of {MAX_FLOWS:,}; split them")
        return self

    def _check_plates(self) -> None:
        if not self.plates:
            raise InputError("`plates` is empty; list plate files, or plates inline")
        names = [plate.label for plate in self.plates] + ([self.family] if self.family else [])
        stems = [file_stem(name).casefold() for name in names]
        for name, stem in zip(names, stems, strict=True):
            if stems.count(stem) > 1:
                raise InputError(f"the name {name!r} is used twice; give each plate its own `name`")
        for plate in self.plates:
            plate.surface()

    def _check_vary(self) -> None:
        if not self.vary:
            if stray := [key for key in VARY_KEYS if getattr(self, key)]:
                raise InputError(f"`{stray[0]}` needs `vary`, such as {{angle: [30 deg, 60 deg]}}")
            return
        if stray := [key for key in ("edges", "family") if getattr(self, key)]:
            raise InputError(f"`vary` makes one entry of the periodic cells; remove `{stray[0]}`")
        for plate in self.plates:
            if len(ranges := self.ranges_of(plate)) > MAX_VARIED:
                raise InputError(f"`vary` takes up to {MAX_VARIED} keys of a plate; remove some")
            if plate.stated_axis == "cross" and ranges.keys() & {"angle", "second_angle"}:
                raise InputError(
                    "`vary` takes angles from the flow; remove the plate's `angle_from`"
                )
            if self.samples and self.samples < (least := len(ranges) + 2):
                raise InputError(f"{len(ranges)} parameters need {least} `samples` or more")

    def ranges_of(self, plate: Plate) -> dict[str, tuple[float, ...]]:
        """The part of `vary` that applies to `plate`."""
        units = parameter_units(plate)
        return {name: values for name, values in (self.vary or {}).items() if name in units}

    def expanded(self) -> tuple["Study", list[ShapeGroup]]:
        """The study with each shape of `vary` as a plate, and which plates make up each entry."""
        if not self.vary:
            return self, []
        grids = [math.prod(map(len, self.ranges_of(plate).values())) for plate in self.plates]
        if (count := sum(self.samples or n if n > 1 else 1 for n in grids)) > MAX_PLATES:
            raise InputError(
                f"`vary` makes {count:,} shapes, over the limit of {MAX_PLATES}; list fewer "
                "values, or set `samples`"
            )
        plates: list[Plate] = []
        groups = []
        anchors: dict[str, tuple[float, ...]] = {}
        for origin, plate in enumerate(self.plates):
            own = [plate]
            if ranges := self.ranges_of(plate):
                stem = plate.name or (plate.pattern if "angle" in ranges else plate.label)
                own = varied_plates(plate, ranges, stem, self.samples, self.seed or 0)
                numbers = list(range(len(plates), len(plates) + len(own)))
                groups.append(ShapeGroup(name=stem, origin=origin, plates=numbers))
            plates += own
            if extra := self.extra_anchors.get(plate.label):
                anchors |= {each.label: extra for each in own}
        unvaried = dict.fromkeys(VARY_KEYS)
        study = self.model_copy(
            update={"plates": tuple(plates), "extra_anchors": anchors} | unvaried
        )
        return study._check(), groups  # type: ignore[operator]

    def _check_method(self) -> None:
        anchors = [re for plate in self.plates for re in self.anchors_of(plate)]
        for re in anchors:
            require_within("Re", re, REYNOLDS_LIMITS)
        if anchors and self.model not in RANS_MODELS:
            raise InputError("`anchors` correct a k-epsilon sweep; remove them or `model`")
        if anchors and self.anchors == "none":
            raise InputError("`anchors` is none, but there are `extra_anchors`; remove one of them")
        if self.solver == "native" and (self.edges or self.region != "cell"):
            key = "`edges`" if self.edges else "a two-stream study"
            raise InputError(f"{key} needs OpenFOAM; remove `solver: native`")

    def _check_cell(self) -> None:
        if bool(self.reynolds) == bool(self.flow_rates):
            raise InputError("give either `reynolds`, or `flow_rates` with a `width`")
        names = [plate.label for plate in self.plates]
        if unknown := [name for name in self.extra_anchors if name not in names]:
            raise InputError(
                f"`extra_anchors` names {unknown[0]!r}, but the plates are {', '.join(names)}"
            )
        for re in self.reynolds + (self.edges.reynolds if self.edges else ()):
            require_within("Re", re, REYNOLDS_LIMITS)
        for pr in self.prandtl:
            require_within("Pr", pr, PRANDTL_LIMITS)
        if len(self.prandtl) > MAX_PRANDTL_NUMBERS:
            raise InputError(f"`prandtl` takes up to {MAX_PRANDTL_NUMBERS} numbers")
        chevrons = [plate for plate in self.plates if plate.pattern == "chevron"]
        if self.edges and not chevrons:
            raise InputError("`edges` applies to chevron plates, and this study has none")
        pairs = [plate for plate in chevrons if plate.second_angle not in (None, plate.angle)]
        if pairs and (key := "edges" if self.edges else self.family and "family"):
            raise InputError(
                f"`{key}` is for chevrons of one angle, and {pairs[0].label} has two; remove it"
            )
        shapes = {rounded(plate.relative_wavelength()) for plate in chevrons}
        pressings = {tuple(plate.shape_features()) for plate in chevrons}
        alike = len(shapes) == len(pressings) == 1
        if self.family and (len({plate.angle for plate in chevrons}) < 5 or not alike):
            raise InputError("`family` needs chevrons of one corrugation at five or more angles")

    def _check_two_stream(self) -> None:
        for key in ("flow_rates", "hot", "cold"):
            if not getattr(self, key):
                raise InputError(f"a two-stream study needs `{key}`")
        for plate in self.plates:
            unlike = plate.second_height is not None or plate.second_sheet == "flipped"
            if plate.contact_diameter or unlike or plate.second_angle:
                what = "joints" if plate.contact_diameter else "unlike sheets"
                raise InputError(
                    f"plate {plate.label} has {what}, which a two-stream study cannot mesh; "
                    "simulate it with `region: cell`, and `rate` with its entry"
                )
        if self.model == "les":
            raise InputError("a two-stream study is steady; use `model: k-epsilon` or laminar")
        if self.model not in ("k-epsilon", "laminar"):
            raise InputError(f"a two-stream study has no {self.model}; use `model: k-epsilon`")

    def anchors_of(self, plate: Plate) -> tuple[float, ...]:
        """The Reynolds numbers that the study lists as anchors of `plate`, in rising order."""
        listed = () if isinstance(self.anchors, str) else self.anchors
        return _rising(listed + self.extra_anchors.get(plate.label, ()))

    def properties(self) -> Properties:
        """The properties of a cell study's fluid at the inlet, in SI."""
        if self._properties is None:
            self._properties = self.fluid.properties(self.inlet, self.pressure)
        return self._properties

    def properties_at(self, pr: float) -> Properties:
        """The inlet properties, with the heat capacity that gives the Prandtl number `pr`."""
        own = self.properties()
        return replace(own, cp=own.cp * pr / own.prandtl)

    def describe_plates(self) -> list[str]:
        """What was understood from each scan or height map, and every plate's warnings."""
        lines = []
        for plate in self.plates:
            if plate.scan or plate.pattern == "height-map":
                lines += describe_plate(plate)
        return lines + [f"warning: {each.labelled()}" for each in self.plate_notices()]

    def plate_notices(self) -> list[StudyNotice]:
        """Likely slips of units, and what was assumed of a scan or of a fluid's properties."""
        fluids = [each.fluid for each in (self.hot, self.cold) if each] or [self.fluid]
        return [
            StudyNotice.of(text, plate.label) for plate in self.plates for text in plate.warnings()
        ] + [StudyNotice.of(text) for fluid in fluids for text in source_warnings(fluid)]

    def as_data(self, plates: tuple[Plate, ...] | None = None) -> dict[str, Any]:
        """The study as JSON data that needs no other file, for all plates or only for `plates`."""
        foreign = _TWO_STREAM_KEYS if self.region == "cell" else (*_CELL_KEYS, "family")
        keys = self.model_dump(mode="json", exclude=set(foreign), exclude_none=True)
        if plates is None:
            return keys
        if all(plate.pattern != "chevron" for plate in plates):
            keys.pop("edges", None)
        if extra := keys.get("extra_anchors"):
            keys["extra_anchors"] = {p.label: extra[p.label] for p in plates if p.label in extra}
        if self.vary:
            keys["vary"] = {
                k: list(v) for plate in plates for k, v in self.ranges_of(plate).items()
            }
        if len(plates) == 1:
            keys.pop("family", None)
        return keys | {"plates": [p.model_dump(mode="json", exclude_none=True) for p in plates]}


def require_within(name: str, value: float, limits: tuple[float, float]) -> None:
    """Raise InputError, naming the quantity `name`, unless `value` lies within `limits`."""
    if not limits[0] <= value <= limits[1]:
        raise InputError(
            f"{name} {value:,.4g} is outside the limits of {limits[0]:g} to {limits[1]:,g}; "
            "check the numbers and their units"
        )


def migrate_stored_study(stored: dict[str, Any]) -> dict[str, Any]:
    """Complete the study stored in a study.json or an entry, so that it means what it meant then.

    Method version 1 had no near-wall limit, and stored no `near_wall`. Later versions always do.
    A study with no `solver` is OpenFOAM's. With two streams it had no anchors.
    """
    is_raw = "solver" not in stored and stored.get("region") == "two-stream"
    return {"near_wall": "none", "solver": "openfoam", "anchors": "none" if is_raw else []} | stored


def load_study(path: str | Path) -> Study:
    r"""Read and check a study file.

    Parameters
    ----------
    path
        A YAML file. Paths in it are relative to it. A study with no `name` takes the file's.

    Returns
    -------
    Study
        The study, in SI.

    Raises
    ------
    InputError
        If the file cannot be read, or a key or value is wrong. The message names the place.

    Examples
    --------
    >>> from pathlib import Path
    >>> from platecal import load_study
    >>> text = "plates: [{pattern: flat, depth: 3 mm}]\nreynolds: [100, 200, 400]"
    >>> _ = Path("laminar.yaml").write_text(text)
    >>> study = load_study("laminar.yaml")
    >>> study.name, study.plates[0].depth
    ('laminar', 0.003)
    """
    study = load(Study, Path(path))
    if "name" in study.model_fields_set:
        return study
    return study.model_copy(update={"name": file_stem(Path(path).stem)})
