"""Compare one duty across correlations or plates."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from platecal.analysis.rate import rate, with_correlation
from platecal.analysis.sizing import size
from platecal.core.errors import InputError, concerning
from platecal.core.notices import Notice
from platecal.core.quantities import millimetres
from platecal.correlations.base import Channel
from platecal.display import data_frame
from platecal.exchangers.duty.duty import AlternativePlate, Duty, DutyLike
from platecal.exchangers.duty.overrides import changed
from platecal.exchangers.duty.plate_pack import CorrelationLike, as_plate_pack
from platecal.exchangers.duty.stream import TWO_PHASE_NAMES
from platecal.exchangers.loading import as_duty
from platecal.exchangers.notebook import flat_columns, plot_duties, ratings_html
from platecal.exchangers.plate_pack.correlations import channel_of, resolve_correlation
from platecal.exchangers.results import Rating, updated
from platecal.plates.parameters import SHAPE_UNITS
from platecal.plates.plate import Plate, load_plate

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

Subject = CorrelationLike | Plate
# An entry within this many degrees of the duty's chevron is a correlation for that plate.
SAME_PLATE_ANGLE = 5.0


class DutyComparison(list[Rating[float]]):
    """The result of `compare_duty`: a list with a `Rating` or a `Sizing` for each subject.

    Examples
    --------
    >>> from platecal import example_duty
    >>> compared = compare_duty(example_duty("acid-cooler"), ["kumar", "martin"])
    >>> list(compared.to_frame()["correlation"])
    ['kumar', 'martin']
    """

    def _named(self) -> dict[str, Rating[float]]:
        names = [", ".join(dict.fromkeys(filter(None, (r.plate, r.methods)))) for r in self]
        return {
            name if names.count(name) == 1 else f"{name} ({number})": rating
            for number, (name, rating) in enumerate(zip(names, self, strict=True), 1)
        }

    def to_frame(self) -> "DataFrame":
        """Return a DataFrame with a row for each subject, and the columns of `Rating.to_frame`."""
        return data_frame([flat_columns(rating) for rating in self])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Plot each duty with its band, or each sized area, on `ax` or on new axes; return them."""
        return plot_duties(self._named(), ax)

    def _repr_html_(self) -> str:
        return ratings_html(self._named())


def _scaled(shape: Mapping[str, Any], depth: float) -> dict[str, Any]:
    """The keys of a plate that is geometrically similar to an entry's, at this depth."""
    keys = {key: shape.get(key) for key in ("pattern", "angle", "offset", "profile", "flat_share")}
    own = (
        "second_angle",
        "height",
        "second_height",
        "parameters",
        "scaled_to_depth",
        "second_sheet",
    )
    keys |= {key: shape[key] for key in own if key in shape}
    lengths = [key for key in shape if SHAPE_UNITS.get(key) == "m"]
    keys |= {key: shape[key] * depth / shape["depth"] for key in lengths}
    if shape["pattern"] == "formula":
        return keys | {"depth": depth}
    if "wavelength" not in shape or keys["profile"] == "measured":
        keys |= {"wavelength": None, "enlargement": shape["enlargement"]}
        keys |= {"profile": None} if keys["profile"] == "measured" else {}
    return keys | {"depth": depth}


def _with_entry_shape(duty: Duty, subject: CorrelationLike) -> tuple[Duty, list[str]]:
    """An entry for another pattern or angle brings its shape, at the duty's depth and wall."""
    if (pack := as_plate_pack(duty.exchanger)) is None or str(subject) in TWO_PHASE_NAMES:
        return duty, []
    found = resolve_correlation(subject, "exchanger.correlation")
    if found.coverage.plate is None or found.coverage.angles or found.coverage.shape_keys:
        return duty, []
    shape = dict(found.coverage.plate) | found.described_plate(Channel())
    pattern, angle = shape["pattern"], shape.get("angle")
    apart = abs((angle or 0) - float(channel_of(pack).angle or 0))
    if "enlargement" not in shape or (pattern == pack.plate.pattern and apart <= SAME_PLATE_ANGLE):
        return duty, []
    if pattern == "height-map":
        raise InputError(
            "an entry does not hold its height map; compare the plate's file instead", "subjects"
        )
    wall = pack.plate.model_dump(include={"thickness", "material", "conductivity"})
    keys = {"name": found.name} | _scaled(shape, pack.plate.depth) | wall
    other = AlternativePlate.model_validate({"plate": keys, "correlation": subject})
    at = f" at {angle:g} deg" if angle else ""
    text = (
        f"{{name}}: rated as the entry's own shape, a {{pattern}}{at} "
        f"with an enlargement of {shape['enlargement']:.3f}, at the duty's depth of {{depth}}"
    )
    note = Notice(
        "own-shape", text, name=found.name, pattern=pattern, depth=millimetres(pack.plate.depth)
    )
    return duty.model_copy(update={"exchanger": other.in_place_of(pack)}), [note]


def _variant(duty: Duty, subject: Subject) -> tuple[Duty, list[str]]:
    if isinstance(subject, str | Path) and Path(subject).suffix.lower() in (".yaml", ".yml"):
        subject = load_plate(subject)
    if not isinstance(subject, Plate):
        return _with_entry_shape(with_correlation(duty, subject), subject)
    if (own := as_plate_pack(duty.exchanger)) is None:
        raise InputError(
            f"type {duty.exchanger.type} has no plate; compare its correlations", "exchanger.type"
        )
    pack = AlternativePlate(plate=subject).in_place_of(own)
    return duty.model_copy(update={"exchanger": pack}), []


def compare_duty(duty: DutyLike, subjects: Sequence[Subject]) -> DutyComparison:
    """Rate one duty with each of several correlations or plates.

    A duty with no plate or row count is sized for each instead. A correlation is applied to the
    duty's own plate. A library entry for another pattern, or for an angle more than 5° away,
    brings its shape, scaled to the duty's depth, and a warning says so.

    Parameters
    ----------
    duty : Duty or path
    subjects : sequence
        Each is a correlation (a name, an entry's path or a `Correlation`) or a plate (a YAML path
        or a `Plate`). A two-phase correlation's name, such as "yan", replaces its stream's.

    Returns
    -------
    DutyComparison
        A list of `Rating` or `Sizing`, in the order of `subjects`.

    Raises
    ------
    InputError
        If the duty is impossible with one of the subjects, which it names.

    Examples
    --------
    >>> from platecal import example_duty
    >>> kumar, martin = compare_duty(example_duty("acid-cooler"), ["kumar", "martin"])
    >>> kumar.correlation, kumar.area == martin.area
    ('kumar', True)
    """
    duty = as_duty(duty)
    if not subjects or isinstance(subjects, str):
        raise InputError(
            "list the correlations or plate files to compare, such as martin kumar", "subjects"
        )
    spec = duty.exchanger
    if spec.U is not None:
        raise InputError(
            "with a given `U` every subject transfers alike; remove it to compare them",
            "exchanger.U",
        )
    is_sized = getattr(spec, spec.size_key) is not None
    if duty.sizing is not None:
        duty = changed(duty, {"sizing.candidates": None})
    ratings = DutyComparison()
    for subject in subjects:
        name = subject if isinstance(subject, str | Path) else subject.name
        with concerning(f"with {name}"):
            variant, notes = _variant(duty, subject)
            ratings.append(updated((rate if is_sized else size)(variant), notes))
    return ratings
