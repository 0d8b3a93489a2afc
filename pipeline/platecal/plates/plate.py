"""A plate as the user describes it."""

from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from platecal.core.errors import InputError
from platecal.core.notices import Notice, prefixed
from platecal.inputs.documents import Model, Name, load, resolve_path
from platecal.inputs.units.quantities import Angle, Conductivity, Length, Number
from platecal.plates.formula.sheets import SheetFormula, formula_sheet, formula_sheets
from platecal.plates.height_map import HeightMap, Heights, SecondSheet
from platecal.plates.joints import JoinedSheets
from platecal.plates.materials import material_conductivity
from platecal.plates.parameters import Parameters
from platecal.plates.patterns import Chevron, ChevronPair, Cupcake, Flat, SeparateCups, Washboard
from platecal.plates.plausibility import unit_slips
from platecal.plates.profiles import SINE, MeasuredProfile, TrapezoidProfile, WaveProfile
from platecal.plates.surface import NARROWEST_THROAT, STEEPEST_SLOPE, SpacedSheets, Surface

if TYPE_CHECKING:
    from platecal.plates.scan.reading import ScanReport

# In depths. No sheet is pressed tighter than this; the enlargement is 2.3 there.
SHORTEST_WAVELENGTH = 1.0

_LENGTHS = (
    *("depth", "gap", "wavelength", "cup_diameter"),
    *("period_along", "period_across", "thickness"),
)
_SYNONYMS = {
    "herringbone": "chevron",
    "heightmap": "height-map",
    "sinusoidal": "sine",
    "trapezoidal": "trapezoid",
    "rotated": "turned",
}


def _keyword(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    word = "-".join(value.casefold().replace("_", " ").split())
    return _SYNONYMS.get(word, word)


_Keyword = BeforeValidator(_keyword)
# YAML reads a constant formula as a number.
_FormulaText = Annotated[
    str, BeforeValidator(lambda text: str(text) if type(text) in (int, float) else text)
]


def _is_scan(heights: Any) -> bool:
    """Whether `heights` is a file or rows of x, y and z, and not a grid that is ready for use."""
    if isinstance(heights, str | Path):
        return True
    is_rows = isinstance(heights, list | tuple | np.ndarray) and len(heights) > 3
    return is_rows and all(hasattr(row, "__len__") and len(row) == 3 for row in heights)


class Pattern(NamedTuple):
    """A pattern's required and optional keys, and the function that builds its sheets."""

    needs: tuple[str, ...]
    takes: tuple[str, ...]
    build: Callable[["Plate"], Surface]


def _offset(plate: "Plate") -> dict[str, Any]:
    return {} if plate.offset is None else {"offset": plate.offset}


def _profile(plate: "Plate") -> WaveProfile:
    if plate.flat_share is not None:
        return TrapezoidProfile(plate.flat_share)
    if plate.profile_heights is not None:
        return MeasuredProfile(plate.profile_heights)
    assert plate.profile in (None, "sine", "measured"), f"no shape is built for {plate.profile}"
    return SINE


def _cupcake(plate: "Plate") -> Surface:
    wavelength = plate.relative_wavelength()
    if plate.cup_diameter is None:
        return Cupcake(wavelength, profile=_profile(plate), **_offset(plate))
    return SeparateCups(wavelength, plate.cup_diameter / plate.depth, **_offset(plate))


def _chevron(plate: "Plate") -> Surface:
    wavelength, angle = plate.relative_wavelength(), plate.angle or 0
    if plate.second_angle in (None, angle):
        return Chevron(wavelength, angle, _profile(plate))
    return ChevronPair(wavelength, angle, plate.second_angle or 0, _profile(plate))


def _periods(plate: "Plate") -> tuple[float, float]:
    return (plate.period_along or 0) / plate.depth, (plate.period_across or 0) / plate.depth


def _height_map(plate: "Plate") -> Surface:
    second = plate.second_sheet or "mirrored"
    return HeightMap(plate.heights or (), *_periods(plate), second_sheet=second, **_offset(plate))


def _formula(plate: "Plate") -> Surface:
    first, *second = plate.formulas()
    placing = plate.second_sheet or "mirrored", plate.offset or 0.0
    return formula_sheets(first, second[0] if second else None, _periods(plate), *placing)


_WAVE_KEYS = ("wavelength", "enlargement", "profile", "flat_share")
PATTERNS = {
    "chevron": Pattern(
        ("angle",),
        (*_WAVE_KEYS, "profile_heights", "contact_diameter", "second_angle"),
        _chevron,
    ),
    "washboard": Pattern(
        (),
        (*_WAVE_KEYS, "profile_heights", "offset"),
        lambda plate: Washboard(
            plate.relative_wavelength(), profile=_profile(plate), **_offset(plate)
        ),
    ),
    "cupcake": Pattern((), (*_WAVE_KEYS, "offset", "cup_diameter", "contact_diameter"), _cupcake),
    "height-map": Pattern(
        ("heights", "period_along", "period_across"),
        ("second_sheet", "offset", "contact_diameter"),
        _height_map,
    ),
    "formula": Pattern(
        ("height", "period_along", "period_across"),
        ("second_height", "scaled_to_depth", "second_sheet", "offset", "contact_diameter"),
        _formula,
    ),
    "flat": Pattern((), ("enlargement",), lambda plate: Flat()),
}


class Plate(Model):
    """The pattern, dimensions and material of a heat-exchanger plate.

    Lengths are in metres, or text with a unit such as ``"3 mm"``. A plate cannot be modified;
    `changed` returns a copy. The attributes are also the keys of a plate file and the arguments.

    Attributes
    ----------
    name : str, optional
        Names the plate's library entry.
    pattern : {"chevron", "washboard", "cupcake", "height-map", "formula", "flat"}
    angle : float
        Chevron only: between the ridges and the axis `angle_from`, in degrees. The attribute is
        always from the flow direction.
    second_angle : float, optional
        Chevron only: the angle of the second sheet, where it differs from the first's.
    angle_from : {"flow", "cross"}, default "flow"
    depth : float
        The pressing depth b, from trough to crest, in m. A scan gives its own.
    gap, stated_gap : float, optional
        The mean gap where spacers hold the sheets further apart than `depth`, in m. Give it as
        `gap`; `stated_gap` is None if it was not given.
    wavelength, pitch : float
        Two names for the distance from ridge to ridge, or from cup to cup, in m.
    enlargement, stated_enlargement : float, optional
        Developed over projected area. For rating alone, `enlargement` may replace `wavelength`.
    profile : {"sine", "trapezoid", "measured"}, default "sine"
        The cross-section of a wave. The attribute is None for a sine.
    flat_share : float
        Trapezoid only: the share of the wavelength that the flat crest and trough take together.
    profile_heights : sequence of float
        Measured profile only: evenly spaced heights over one wavelength, in any unit.
    cup_diameter : float, optional
        Cupcake only: makes separate round cups of this diameter on a flat sheet, in m.
    contact_diameter : float, optional
        Of a braze joint or a flattened spot at each point where the sheets touch, in m.
    offset : float, optional
        How far the second sheet is moved, from 0 to 0.5 of a period.
    heights : array_like or path
        Height map only: a grid of heights with rows along the flow, rows of x, y and z, or an STL
        or STEP file. A scan of straight ridges becomes a chevron or a washboard.
    height : str
        Formula only: the height in depths, of `x` along and `y` across the flow, in periods.
    second_height : str, optional
        Formula only: the height of an unlike second sheet, as it lies on the first.
    parameters : dict of str to float, optional
        Named numbers, for the formulas or for an entry that has them as parameters.
    scaled_to_depth : bool, optional
        Formula only: whether to stretch each formula's range to the depth.
    scan_unit : str, optional
        The unit of a scan that states none, such as "mm".
    flow_direction : float, optional
        The direction of the flow in a scan, in degrees from its x axis towards y.
    period_along, period_across : float
        The size of a formula's period, or of the region that a grid covers, in m.
    second_sheet : {"mirrored", "same", "turned", "flipped"}, default "mirrored"
        Height map or formula: how the second sheet follows from the first.
    thickness : float, optional
        Of the sheet, in m. Rating needs it.
    material : str, optional
        Such as "AISI 316". Rating needs it or `conductivity`.
    conductivity : float, optional
        Of the sheet, in W/(m K).

    Raises
    ------
    pydantic.ValidationError
        A ValueError, if a key is missing or the geometry is impossible.

    Examples
    --------
    >>> plate = Plate(pattern="chevron", angle=60, depth="3 mm", wavelength="9 mm")
    >>> round(plate.enlargement, 3), round(plate.hydraulic_diameter, 5)
    (1.234, 0.00486)
    """

    model_config = Model.model_config | {"serialize_by_alias": True}

    name: Name | None = None
    pattern: Annotated[
        Literal["chevron", "washboard", "cupcake", "height-map", "formula", "flat"], _Keyword
    ]
    angle: Angle | None = None
    second_angle: Angle | None = None
    depth: Length
    stated_gap: Length | None = Field(default=None, alias="gap")
    wavelength: Length | None = None
    stated_enlargement: Number | None = Field(default=None, alias="enlargement")
    profile: Annotated[Literal["sine", "trapezoid", "measured"] | None, _Keyword] = None
    flat_share: Number | None = None
    profile_heights: tuple[Number, ...] | None = Field(default=None, repr=False)
    cup_diameter: Length | None = None
    contact_diameter: Length | None = None
    offset: Number | None = None
    heights: Heights | None = Field(default=None, repr=False)
    height: _FormulaText | None = None
    second_height: _FormulaText | None = None
    parameters: Parameters | None = None
    scaled_to_depth: bool | None = None
    period_along: Length | None = None
    period_across: Length | None = None
    second_sheet: Annotated[SecondSheet | None, _Keyword] = None
    thickness: Length | None = None
    material: Name | None = None
    conductivity: Conductivity | None = None
    # Other ways to state the keys above. They are None once the plate is built.
    pitch: Length | None = Field(default=None, exclude=True, repr=False)
    angle_from: Annotated[Literal["flow", "cross"] | None, _Keyword] = Field(
        default=None, exclude=True, repr=False
    )

    scan_unit: str | None = Field(default=None, exclude=True, repr=False)
    flow_direction: Angle | None = Field(default=None, exclude=True, repr=False)

    @model_validator(mode="wrap")
    @classmethod
    def _read_scan(cls, data: Any, build: Callable[[Any], Self], info: ValidationInfo) -> Self:
        is_height_map = isinstance(data, Mapping) and _keyword(data.get("pattern")) == "height-map"
        if not (is_height_map and _is_scan(data.get("heights"))):
            return build(data)
        from platecal.plates.scan.reading import resolve_heights

        keys, report = resolve_heights(data, info)
        plate = build(keys)
        plate.__dict__["scan"] = report
        return plate

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._normalise()
        self._check_keys()
        self._check_values()
        self._check_profile()
        self._check_cups()
        self._check_joints()
        if self.material is not None:
            material_conductivity(self.material)
        if self.stated_enlargement is None:
            self._check_throat(self.surface())
        return self

    def _normalise(self) -> None:
        """Reduce equivalent spellings to one, so that equal plates share their stored results."""
        # The model is frozen, so its values are set through its dictionary.
        values = self.__dict__
        if self.pitch is not None:
            if self.wavelength is not None:
                raise InputError("give `pitch` or `wavelength`, not both: they are the same thing")
            values.update(wavelength=self.pitch, pitch=None)
        for key in ("angle", "second_angle"):
            if (angle := values[key]) is not None and not 0 < angle < 90:
                axis = "cross axis" if self.angle_from == "cross" else "flow direction"
                raise InputError(
                    f"{key} is {angle:g} deg; it is measured from the {axis}, so it lies "
                    "between 0 and 90 deg (halve the opening angle of the V)"
                )
            if angle is not None and self.angle_from == "cross":
                values.update({key: 90 - angle, "stated_axis": "cross"})
        values.update({key: values[key] or None for key in ("parameters", "scaled_to_depth")})
        values.update(angle_from=None, profile=None if self.profile == "sine" else self.profile)

    def _check_keys(self) -> None:
        for key in ("scan_unit", "flow_direction"):
            if getattr(self, key) is not None:
                raise InputError(f"`{key}` is for a scan of points, an STL or a STEP; remove it")
        pattern = PATTERNS[self.pattern]
        given = self.model_dump(exclude_none=True)
        for key in pattern.needs:
            if key not in given:
                raise InputError(f"a {self.pattern} plate needs `{key}`")
        for other in PATTERNS.values():
            for key in other.needs + other.takes:
                if key in given and key not in pattern.needs + pattern.takes:
                    raise InputError(f"a {self.pattern} plate has no `{key}`; remove it")
        for first, second in (
            ("wavelength", "enlargement"),
            ("material", "conductivity"),
            ("second_height", "second_sheet"),
        ):
            if first in given and second in given:
                raise InputError(f"give `{first}` or `{second}`, not both: one sets the other")

    def _check_values(self) -> None:
        given = self.model_dump(exclude_none=True, exclude={"heights"})
        for key in _LENGTHS:
            if (value := given.get(key)) is not None and value <= 0:
                raise InputError(f"{key} is {value * 1e3:g} mm; it must be above zero")
        if self.conductivity is not None and self.conductivity <= 0:
            raise InputError(f"conductivity is {self.conductivity:g}; it must be above zero")
        if (stated := self.stated_enlargement) is not None:
            if stated < 1:
                raise InputError(
                    f"enlargement is {stated:g}; developed over projected area is at least 1"
                )
            if self.pattern == "flat" and stated != 1:
                raise InputError(f"enlargement is {stated:g}, but a flat plate's is 1; remove it")
        if self.offset is not None and not 0 <= self.offset <= 0.5:
            raise InputError(f"offset is {self.offset:g}; give 0 to 0.5 of a wavelength")
        if self.wavelength is not None and self.wavelength < SHORTEST_WAVELENGTH * self.depth:
            raise InputError(
                f"wavelength is {self.wavelength * 1e3:g} mm, less than the depth of "
                f"{self.depth * 1e3:g} mm, which no press can form; check the units of both"
            )
        if self._unspaced_gap < NARROWEST_THROAT * self.depth:
            raise InputError("the two sheets close the channel; change the second sheet")
        if self.gap < self._unspaced_gap * (1 - 1e-9):
            what = "these sheets' own" if self._rise else "the depth"
            raise InputError(
                f"gap is {self.gap * 1e3:g} mm, less than {what} of {self._unspaced_gap * 1e3:g} "
                "mm. Sheets that touch have that mean gap, so leave `gap` out; with spacers, add "
                "the clearance to it"
            )

    def _check_profile(self) -> None:
        for profile, key in (("trapezoid", "flat_share"), ("measured", "profile_heights")):
            if self.profile == profile and getattr(self, key) is None:
                raise InputError(f"a {profile} profile needs `{key}`")
            if self.profile != profile and getattr(self, key) is not None:
                raise InputError(f"`{key}` needs `profile: {profile}`; add that, or remove it")
        if self.flat_share is not None and not 0 <= self.flat_share < 1:
            raise InputError(
                f"flat_share is {self.flat_share:g}; it is the share of the wavelength that the "
                "crest and the trough take together, from 0 to below 1"
            )
        if self.profile is None or self.wavelength is None:
            return
        if (slope := _profile(self).steepest_slope(self.relative_wavelength())) > STEEPEST_SLOPE:
            cure = "lower `flat_share`" if self.flat_share else "smooth the profile"
            raise InputError(
                f"the flanks have a slope of {slope:.3g}, over the limit of {STEEPEST_SLOPE}; "
                f"{cure}, or check the wavelength and the depth"
            )

    def _check_cups(self) -> None:
        if self.cup_diameter is None:
            return
        if self.profile is not None:
            raise InputError(
                "separate cups are rounded, so remove `profile`; for another shape of cup, "
                "use `pattern: height-map`"
            )
        stated = f"cup_diameter is {self.cup_diameter * 1e3:g} mm"
        if self.wavelength is not None and self.cup_diameter > self.wavelength * (1 + 1e-9):
            raise InputError(
                f"{stated}, so cups {self.wavelength * 1e3:g} mm apart would overlap; "
                "it is at most the wavelength"
            )
        if self.cup_diameter < SHORTEST_WAVELENGTH * self.depth:
            raise InputError(
                f"{stated}, less than the depth of {self.depth * 1e3:g} mm, which no press can "
                "form; check the units of both"
            )

    def _check_joints(self) -> None:
        if not self.contact_diameter:
            return
        stated = f"contact_diameter is {self.contact_diameter * 1e3:g} mm"
        if self.contact_diameter < 0:
            raise InputError(f"{stated}; give 0 for sheets that only touch, or more")
        if self.gap > self._unspaced_gap:
            raise InputError("spaced sheets have no joints; remove `gap` or `contact_diameter`")
        if self.wavelength is not None and self.contact_diameter > self.wavelength / 2:
            raise InputError(
                f"{stated}, over half of the wavelength, which would all but close the channel; "
                "a braze joint is about as wide as the depth, so check the units"
            )
        periods = self.period_along, self.period_across
        if any(period and self.contact_diameter > period / 2 for period in periods):
            raise InputError(f"{stated}, over half of a period; check the units")

    def _check_throat(self, sheets: Surface) -> None:
        if self.pattern == "washboard" and self.offset and sheets.throat() < NARROWEST_THROAT:
            raise InputError(
                f"an offset of {self.offset:g} all but closes a washboard channel, since the "
                "ridges meet across the whole width; lower it (a sine allows 0.35), or give a `gap`"
            )
        is_formula = self.pattern == "formula"
        if (is_formula and not sheets.has_passage()) or (
            self.period_along and sheets.throat() < NARROWEST_THROAT
        ):
            cure = "`offset` or `second_sheet`" + ", lower the height, or give a `gap`" * is_formula
            raise InputError(f"the two sheets close the channel; change {cure}")

    def formulas(self) -> list[SheetFormula]:
        """List the formulas of `height` and `second_height`, as far as the plate has them."""
        values, is_scaled = tuple((self.parameters or {}).items()), bool(self.scaled_to_depth)
        texts = {"height": self.height, "second_height": self.second_height}
        return [
            SheetFormula(text, key, values, is_scaled)
            for key, text in texts.items()
            if text is not None
        ]

    @cached_property
    def _rise(self) -> float:
        """The second sheet's mean height less the first's, in depths."""
        if self.second_height is None and self.second_sheet != "flipped":
            return 0.0
        if self.heights:
            sheets = _height_map(self)
            return round(float(sheets.gap(*sheets.sample(96)).mean()) - 1, 6)
        first, *second = (formula_sheet(each).mean for each in self.formulas())
        return round((second[0] if second else 1 - first) - first, 6)

    @property
    def _unspaced_gap(self) -> float:
        return self.depth * (1 + self._rise)

    def relative_wavelength(self) -> float:
        """Return the wavelength in pressing depths; raise InputError if the plate has none."""
        if self.wavelength is None:
            raise InputError(
                f"a {self.pattern} plate needs `wavelength`, such as 9 mm "
                "(`enlargement` may stand in its place for rating alone)"
            )
        return self.wavelength / self.depth

    def surface(self) -> Surface:
        """Return the two sheets, with lengths in units of the mean gap."""
        sheets = PATTERNS[self.pattern].build(self)
        if self.contact_diameter:
            sheets = JoinedSheets(sheets, self.contact_diameter / self.depth)
        if (self.gap == self.depth and not self._rise) or self.pattern == "flat":
            return sheets
        return SpacedSheets(sheets, self.depth / self.gap, self._rise)

    @cached_property
    def enlargement(self) -> float:
        """The enlargement factor φ: the developed area over the projected area."""
        return self.stated_enlargement or self.surface().enlargement()

    @cached_property
    def stated_axis(self) -> Literal["flow", "cross"]:
        """The axis from which the angle was written. A copy from `changed` has "flow"."""
        return "flow"

    @cached_property
    def scan(self) -> "ScanReport | None":
        """What was understood of the scan that this plate was read from, if it was."""
        return None

    @property
    def gap(self) -> float:
        """The mean gap in m: the pressing depth, unless the sheets are spaced or unlike."""
        return self._unspaced_gap if self.stated_gap is None else self.stated_gap

    @property
    def mean_angle(self) -> float | None:
        """The mean of the two sheets' angles, in degrees from the flow."""
        if self.angle is None or self.second_angle is None:
            return self.angle
        return (self.angle + self.second_angle) / 2

    @property
    def hydraulic_diameter(self) -> float:
        """Dh = 2 · gap / φ, in m."""
        return 2 * self.gap / self.enlargement

    @property
    def label(self) -> str:
        """The name, or one made from the pattern and the angle."""
        angles = (f"-{angle:g}" for angle in (self.angle, self.second_angle) if angle is not None)
        return self.name or self.pattern + "".join(angles)

    def shape_features(self) -> list[str]:
        """List what sets the plate apart from touching sine sheets of its pattern.

        Examples
        --------
        >>> Plate(pattern="washboard", depth=0.003, wavelength=0.018, gap=0.006).shape_features()
        ['a gap of 2 depths']
        """
        features = []
        if self.profile == "trapezoid":
            features.append(f"a trapezoidal profile with a flat share of {self.flat_share:g}")
        elif self.profile == "measured":
            features.append("a measured profile")
        if self.second_angle not in (None, self.angle):
            features.append(f"a second sheet at {self.second_angle:g} deg")
        if self.cup_diameter is not None:
            features.append(f"separate cups {self.cup_diameter / self.depth:.3g} depths across")
        if self.contact_diameter:
            features.append(f"joints {self.contact_diameter / self.depth:.3g} depths across")
        if self.pattern != "flat" and self.gap > 1.001 * self.depth:
            features.append(f"a gap of {self.gap / self.depth:.3g} depths")
        return features

    def wall_conductivity(self) -> float:
        """Return the sheet's conductivity in W/(m K); raise InputError if it is not known."""
        if self.conductivity is not None:
            return self.conductivity
        if self.material is None:
            raise InputError(
                f"plate {self.label} needs `material`, such as AISI 316, or `conductivity`"
            )
        return material_conductivity(self.material)

    def warnings(self) -> list[str]:
        """List the values that are probably in the wrong unit, and what a scan leaves open."""
        assumed = (
            prefixed(f"{self.scan.source}: ", self.scan.warnings, "heights") if self.scan else []
        )
        if abs(self._rise) > 0.01:
            text = (
                "the sheets are unlike, so the channels of a pack alternate between mean gaps of "
                "{own:.3g} and {other:.3g} depths; Nu and f are those of the first, and a rating "
                "takes both streams to flow in it"
            )
            own = float(np.mean(self.gap / self.depth))
            assumed.append(
                Notice("unlike-sheets", text, "gap", own=own, other=own - 2 * self._rise)
            )
        from_cross = self.angle is not None and self.stated_axis == "cross"
        return assumed + unit_slips(
            depth=self.depth,
            gap=self.stated_gap,
            wavelength=self.wavelength,
            thickness=self.thickness,
            conductivity=self.conductivity,
            enlargement=self.stated_enlargement,
            angle=90 - (self.angle or 0) if from_cross else self.angle,
        )

    def changed(self, **values: Any) -> "Plate":
        """Return a checked copy with some keys replaced.

        Parameters
        ----------
        **values
            Keys of `Plate`, in SI. None removes a key.

        Examples
        --------
        >>> Plate(pattern="flat", depth=0.003).changed(depth=0.002).hydraulic_diameter
        0.004
        """
        replaced = {"wavelength": None} if "pitch" in values else {}
        copy = Plate.model_validate(self.model_dump() | replaced | values)
        if set(values) <= {"name", "thickness", "material", "conductivity"}:
            copy.__dict__["scan"] = self.scan
        return copy


def load_plate(path: str | Path) -> Plate:
    """Read a plate from a YAML file.

    Parameters
    ----------
    path : str or Path
        A file with the keys of `Plate`, each quantity with its unit.

    Returns
    -------
    Plate
        If the file gives no `name`, the plate takes the file's.

    Raises
    ------
    InputError
        If the file cannot be read or the plate is impossible. It names the line and the cure.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("plain.yaml").write_text("{pattern: flat, depth: 3 mm}")
    >>> plate = load_plate("plain.yaml")
    >>> plate.name, plate.hydraulic_diameter
    ('plain', 0.006)
    """
    plate = load(Plate, Path(path))
    if plate.name:
        return plate
    return plate.model_copy(update={"name": plate.changed(name=Path(path).stem).name})


def _path_or_inline(value: Any, info: ValidationInfo) -> Any:
    return load_plate(resolve_path(str(value), info)) if isinstance(value, str | Path) else value


PlateField = Annotated[Plate, BeforeValidator(_path_or_inline)]
