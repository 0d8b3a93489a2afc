"""A duty rated or sized over a grid of inputs, as a table."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from platecal.analysis import sizing
from platecal.analysis.operating_point import MAX_SOLVED_CASES, operating_point, unknown_of
from platecal.analysis.rate import frame_with, rate, with_correlation
from platecal.core.errors import InputError, concerning
from platecal.core.notices import Notice, Warned, as_notice, prefixed
from platecal.display import data_frame, html_table
from platecal.exchangers.duty.duty import Duty, DutyLike
from platecal.exchangers.duty.exchanger import exchanger_types
from platecal.exchangers.duty.overrides import (
    ARRAY_KEYS,
    changed,
    check_independent,
    takes_arrays,
    with_arrays,
)
from platecal.exchangers.duty.plate_pack import CorrelationLike, Passes, as_plate_pack
from platecal.exchangers.duty.stream import SIDES
from platecal.exchangers.frame.keys import Frame
from platecal.exchangers.frame.results import FrameRating
from platecal.exchangers.loading import loaded
from platecal.exchangers.notebook import plot_grid
from platecal.exchangers.plate_pack.geometry import check_passes
from platecal.exchangers.results import Array, Rating, Sizing, plain
from platecal.exchangers.two_phase.onset import MAX_TWO_PHASE_CASES, is_declared
from platecal.fluids.fluid import ConstantFluid
from platecal.inputs.units.quantities import has_unit, to_si, unit_of_field

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

MAX_CASES, MAX_SIZED_CASES, MAX_FRAME_CASES = 100_000, 2000, 500
# Other inputs that are numbers, and take one rating per value.
UNITS = ARRAY_KEYS | {
    **dict.fromkeys(("hot.pressure", "cold.pressure"), "Pa"),
    **dict.fromkeys(("exchanger.passes.hot", "exchanger.passes.cold", "exchanger.tube_passes"), ""),
    **dict.fromkeys(("exchanger.transverse_pitch", "exchanger.longitudinal_pitch"), "m"),
    **dict.fromkeys(("exchanger.outer_diameter", "exchanger.inner_diameter"), "m"),
    **{f"exchanger.plate.{key}": "m" for key in ("wavelength", "pitch", "gap", "cup_diameter")},
    **dict.fromkeys(("hot.max_pressure_drop", "cold.max_pressure_drop"), "Pa"),
    "exchanger.second_angle": "deg",
    "required_duty": "W",
    **{f"{side}.saturation_temperature": "K" for side in SIDES},
    "hot.back_pressure": "Pa",
    **{f"{side}.fluid.consistency": "Pa s^n" for side in SIDES},
    **{f"{side}.fluid.flow_index": "1" for side in SIDES},
    **{f"{side}.{key}": "delta_K" for side in SIDES for key in ("superheat", "subcooling")},
}
_FRACTIONS = [f"{side}.{key}" for side in SIDES for key in ("quality", "outlet_quality")]
_FRACTIONS.append("efficiency")
UNITS |= dict.fromkeys(_FRACTIONS, "")
_FOUND_UNITS = {"flow": "_kg_s", "saturation_temperature": "_K", "pressure": "_Pa"}
_OVERALL = {"area": "_m2", "U_clean": "_W_m2K", "U_fouled": "_W_m2K", "duty": "_W"}
_OVERALL |= dict.fromkeys(("effectiveness", "ntu", "margin", "meets_duty"), "")
_OVERALL |= dict.fromkeys(("meets_pressure_limits", "single_phase", "valid"), "")
_PER_STREAM = {"outlet": "_K", "Re": "", "h": "_W_m2K", "dp": "_Pa"}
_SIZE = (
    "plates",
    "plates_at_low_band",
    "rows",
    "tubes_per_row",
    "tube_passes",
    "binding_constraint",
)
_BATCH = 5000
# Each refused case is found on its own, which is slow.
MAX_REFUSED = 500


class _TooManyRefusedError(InputError):
    pass


@dataclass(frozen=True)
class Sweep(Warned):
    """A duty rated or sized over a grid of inputs: the result of `sweep`.

    Attributes
    ----------
    name : str or None
    inputs : dict
        Each varied key's values, in SI.
    rows : list of dict
        A case each, with the last key varying fastest. Columns name their SI unit. `status` is
        "rated", or "refused:" and the cause.
    warnings : list of str
        Each holds for one or more cases.
    sized : bool
        Whether each case was sized. The rows then hold `plates`, or a tube bank's size.

    Examples
    --------
    >>> from platecal import example_duty
    >>> result = sweep(example_duty("acid-cooler"), {"hot.flow": [12, 24]})
    >>> result.to_frame()["hot.flow [kg/s]"].tolist()
    [12.0, 24.0]
    """

    name: str | None
    inputs: dict[str, list[Any]]
    rows: list[dict[str, Any]]
    warnings: list[str]
    sized: bool = False

    def to_frame(self) -> "DataFrame":
        """Return `rows` as a DataFrame, with the columns of the CSV file."""
        return data_frame(self.rows)

    def plot(self, ax: "Axes | None" = None, *, column: str | None = None) -> "Axes":
        """Plot one result against the first input, with a curve for each value of the second.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, the axes of a new figure.
        column : str, optional
            A column of `rows`. By default the duty, or the plates or the area of a sized sweep.

        Returns
        -------
        matplotlib.axes.Axes

        Raises
        ------
        InputError
            If there is no such column, or the sweep has more than two inputs.
        """
        by_count = any("plates" in row for row in self.rows)
        usual = "duty_W" if not self.sized else "plates" if by_count else "area_m2"
        return plot_grid(self.rows, list(map(len, self.inputs.values())), column or usual, ax)

    def _repr_html_(self) -> str:
        return html_table(self.rows, caption=self.name or "Sweep", warnings=self.warnings)


def _as_in_duty(key: str) -> str:
    """A frame's full key, as that of the same input in a duty of one exchanger."""
    return re.sub(r"^sections\.[^.]+\.", "", re.sub(r"^streams\.[^.]+\.", "hot.", key))


def input_unit(key: str) -> str | None:
    """The SI unit of a full key: "" for a pure number, and None for what is no number."""
    if (key := _as_in_duty(key)) in UNITS or not key.startswith("exchanger."):
        return UNITS.get(key)
    name = key.removeprefix("exchanger.")
    units = (unit_of_field(each, name) for each in exchanger_types().values())
    return next((unit for unit in units if unit is not None), None)


def is_count(key: str) -> bool:
    """Whether a full key takes whole numbers."""
    return input_unit(key) == "" and _as_in_duty(key) not in _FRACTIONS


def input_column(key: str) -> str:
    """The heading of a varied key's column, such as `angle [deg]`."""
    unit = (input_unit(key) or "").removeprefix("delta_")
    key = re.sub(r"^(streams|sections)\.([^.]+\.)(exchanger\.)?(plate\.)?", r"\2", key)
    return key.removeprefix("exchanger.").removeprefix("plate.") + (f" [{unit}]" if unit else "")


def _number(text: str, unit: str) -> float:
    is_percentage = not unit and text.rstrip().endswith("%")
    return to_si(text.rstrip()[:-1], "") / 100 if is_percentage else to_si(text, unit)


def in_si(duty: Duty | Frame, key: str, values: Sequence[Any]) -> tuple[str, list[Any]]:
    """The full key and its values, which may be text with units."""
    key = duty.full_key(key)
    if isinstance(values, str) or not len(values):
        raise InputError(f"{key} needs a list of values", key)
    if key.endswith(".flow") and has_unit(values[0], "m3/s"):
        key = key.removesuffix("flow") + "volume_flow"
    if key.endswith(".fluid.viscosity") and has_unit(values[0], "m2/s"):
        first, name, *_ = key.split(".")
        fluid = (duty.streams[name] if isinstance(duty, Frame) else getattr(duty, first)).fluid
        if not isinstance(fluid, ConstantFluid) or fluid.density is None:
            raise InputError(f"{key}: a kinematic viscosity is varied at a constant density only")
        return key, [to_si(str(value), "m2/s") * fluid.density for value in values]
    is_named = key.endswith("fouling") and any(str(value)[:1].isalpha() for value in values)
    if (unit := input_unit(key)) is None or is_named:
        return key, list(values)
    with concerning(key, key):
        numbers = [_number(v, unit) if isinstance(v, str) else float(v) for v in values]
    if not is_count(key):
        return key, numbers
    if not all(number.is_integer() for number in numbers):
        raise InputError(f"{key} takes whole numbers", key)
    return key, [int(number) for number in numbers]


def _found_columns(rating: Rating[Any], prefix: str = "") -> dict[str, Any]:
    """What was solved for, such as `hot_flow_kg_s`."""
    return {
        prefix + key.replace(".", "_") + _FOUND_UNITS[key.partition(".")[2]]: value
        for key, value in (rating.found or {}).items()
    }


def _frame_row(rating: FrameRating) -> dict[str, Any]:
    held = rating.pasteurisation
    columns: dict[str, Any] = {}
    for name, pack in rating.sections.items():
        columns |= _found_columns(pack, f"{name}_")
        columns |= {f"{name}_{key}": getattr(pack, key) for key in ("plates", "margin")}
        columns[f"{name}_duty_W"] = pack.duty
        for side, key in product(SIDES, ("outlet", "dp")):
            columns[f"{name}_{side}_{key}{_PER_STREAM[key]}"] = getattr(getattr(pack, side), key)
    whole = {
        "plates": rating.plates,
        "area_m2": rating.area,
        "regeneration_efficiency": rating.regeneration_efficiency,
        "duty_W": sum(pack.duty for pack in rating.sections.values()),
        "heating_duty_W": rating.heating_duty,
        "cooling_duty_W": rating.cooling_duty,
        "product_hottest_K": max(each.outlet for each in rating.path),
        "product_outlet_K": rating.path[-1].outlet,
        "pasteurised_overpressure_Pa": rating.pasteurised_overpressure,
        "reaches_hold": held and held.reaches_hold,
        **{key: getattr(rating, key) for key in ("meets_duty", "meets_pressure_limits", "valid")},
    }
    known = {key: value for key, value in (whole | columns).items() if value is not None}
    return known | {"status": "rated"}


def _rows(rating: Rating[Any]) -> list[dict[str, Any]]:
    columns = _found_columns(rating)
    columns |= {name + unit: getattr(rating, name) for name, unit in _OVERALL.items()}
    if rating.duty_band is not None:
        columns["duty_low_W"], columns["duty_high_W"] = rating.duty_band
    for side, stream in (("hot", rating.hot), ("cold", rating.cold)):
        columns |= {
            f"{side}_{key}{unit}": getattr(stream, key) for key, unit in _PER_STREAM.items()
        }
        columns[f"{side}_wall_K"] = stream.wall_temperature
        if change := stream.phase_change:
            columns[f"{side}_flow_kg_s"] = stream.flow
            columns[f"{side}_outlet_quality"] = stream.outlet_quality
            columns[f"{side}_superheat_delta_K"] = change.superheat
            columns[f"{side}_subcooling_delta_K"] = change.subcooling
            columns[f"{side}_charge_kg"] = stream.charge
            columns[f"{side}_part_load_pressure_Pa"] = change.part_load_pressure
    if rating.pinch is not None:
        columns["pinch_delta_K"] = rating.pinch.difference
    if rating.pasteurisation is not None:
        columns["reaches_hold"] = rating.pasteurisation.reaches_hold
    if rating.economics is not None:
        columns["payback_years"] = rating.economics.payback_years
    known = {
        name: plain(np.atleast_1d(values)) for name, values in columns.items() if values is not None
    }
    return [
        dict(zip(known, row, strict=True), status="rated")
        for row in zip(*known.values(), strict=True)
    ]


def _is_two_phase(duty: Duty) -> bool:
    return any(is_declared(duty, side) for side in SIDES)


def _rate_rows(
    duty: Duty, arrays: dict[str, Array], count: int, warnings: list[str]
) -> list[dict[str, Any]]:
    """A batch that is refused is halved, until the cases at fault stand alone."""
    # Some cases are solved one by one in any event, and a refusal would waste the others.
    one_by_one = _is_two_phase(duty) or unknown_of(duty) is not None
    if count <= (1 if one_by_one else _BATCH):
        try:
            if one_by_one:
                case = changed(duty, {key: values.item() for key, values in arrays.items()})
                rating = operating_point(case, (), strict=False)
            else:
                rating = operating_point(with_arrays(duty, arrays)[0], (count,), strict=False)
            warnings += rating.warnings
            return _rows(rating)
        except InputError as error:
            if count == 1:
                return [_refused(error)]
    rows = []
    for part in (np.s_[: count // 2], np.s_[count // 2 :]):
        half = {key: values[part] for key, values in arrays.items()}
        rows += _rate_rows(duty, half, len(range(count)[part]), warnings)
    if sum(row["status"] != "rated" for row in rows) > MAX_REFUSED:
        first = next(row["status"] for row in rows if row["status"] != "rated")
        raise _TooManyRefusedError(
            f"over {MAX_REFUSED} cases cannot be rated; the first was {first}"
        )
    return rows


def _refused(error: InputError) -> dict[str, Any]:
    return {"status": f"refused: {error}"}


def _one_of_each_kind(warnings: list[str]) -> list[str]:
    kinds = {as_notice(text).kind: text for text in reversed(warnings)}
    return list(reversed(kinds.values()))


def _first_possible(duty: Duty, fixed: dict[str, Any], arrays: dict[str, Array]) -> Duty:
    """The duty with `fixed`, which must suit some case of `arrays`, not the values they replace."""
    sections = {key.partition(".")[0] for key in fixed}
    related = [key for key in arrays if key.partition(".")[0] in sections]
    cases = dict.fromkeys(zip(*(arrays[key].tolist() for key in related), strict=True)) or [()]
    errors = []
    for case in cases:
        try:
            return changed(duty, fixed | dict(zip(related, case, strict=True)))
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _rate_cases(duty: Duty, inputs: dict[str, list[Any]], rows: list[dict[str, Any]]) -> list[str]:
    """Add each case's rating to its row, in batches where the inputs may be arrays."""
    # With several passes many counts are impossible, and it is quicker to refuse each count once.
    by_count = (pack := as_plate_pack(duty.exchanger)) and pack.passes != Passes()
    alone = {"exchanger.plates"} if by_count and len(inputs) > 1 else set()
    arrayed = {key for key in inputs if takes_arrays(duty, key)} - alone
    fast = [
        key in arrayed and not any(isinstance(value, str) for value in each)
        for key, each in inputs.items()
    ]
    groups: dict[tuple[int, ...], list[int]] = {}
    for number, place in enumerate(product(*(range(len(each)) for each in inputs.values()))):
        slow = tuple(-1 if quick else index for index, quick in zip(place, fast, strict=True))
        groups.setdefault(slow, []).append(number)
    warnings: list[str] = []
    for slow, numbers in groups.items():
        fixed = {key: inputs[key][i] for key, i in zip(inputs, slow, strict=True) if i >= 0}
        arrays = {
            key: np.array([rows[number][input_column(key)] for number in numbers])
            for key in inputs
            if key not in fixed
        }
        try:
            group = _first_possible(duty, fixed, arrays)
            if alone & fixed.keys() and (pack := as_plate_pack(group.exchanger)):
                check_passes(pack)
            results = _rate_rows(group, arrays, len(numbers), warnings)
        except _TooManyRefusedError:
            raise
        except InputError as error:
            results = [_refused(error)] * len(numbers)
        for number, result in zip(numbers, results, strict=True):
            rows[number] |= result
    return warnings


def _size_columns(found: Sizing) -> dict[str, Any]:
    columns = {key: getattr(found, key) for key in _SIZE} | {"length_m": found.length}
    columns |= {f"{side}_passes": count for side, count in (found.passes or {}).items()}
    columns |= {
        f"found_{key}": value for key, value in (found.size_found or {}).items() if key != "area"
    }
    if found.alternatives:
        columns["chosen_plate"] = found.plate
    return {key: value for key, value in columns.items() if value is not None}


def _size_cases(duty: Duty, inputs: dict[str, list[Any]], rows: list[dict[str, Any]]) -> list[str]:
    """Add each case's sizing to its row."""
    searched = {f"exchanger.{duty.exchanger.size_key}"}
    if limits := duty.sizing:
        searched |= {
            f"exchanger.{key}" for key in ("tubes_per_row", "length") if getattr(limits, key)
        }
        if limits.max_passes:
            searched |= {"exchanger.passes.hot", "exchanger.passes.cold", "exchanger.tube_passes"}
        if limits.candidates:
            searched |= {key for key in inputs if key.startswith("exchanger.plate.")}
    for key in sorted(searched & inputs.keys()):
        raise InputError(f"sizing chooses {key}, so it cannot also be varied", key)
    return _each_case(duty, inputs, rows, sizing.size)


def _each_case(
    duty: Duty | Frame,
    inputs: dict[str, list[Any]],
    rows: list[dict[str, Any]],
    solve: Callable[[Any], Any],
) -> list[str]:
    """Size a duty, or `solve` a frame, case by case."""
    warnings = []
    for row, case in zip(rows, product(*inputs.values()), strict=True):
        try:
            found = solve(duty.changed(dict(zip(inputs, case, strict=True))))
        except InputError as error:
            row |= _refused(error)
            continue
        if isinstance(found, FrameRating):
            row |= _frame_row(found)
        else:
            row |= _size_columns(found) | _rows(found)[0]
        warnings += found.warnings
    return warnings


def sweep(
    duty: DutyLike | Frame,
    values: Mapping[str, Sequence[Any]],
    *,
    correlation: CorrelationLike | None = None,
    size: bool = False,
) -> Sweep:
    """Rate or size a duty at every combination of some inputs.

    Parameters
    ----------
    duty : Duty, Frame or path
    values : mapping
        From a key, such as "hot.flow" or "material", to its values: numbers in SI, or text.
    correlation : str, path or Correlation, optional
        In place of the duty's: a published name, a library entry or an entry's path.
    size : bool, default False
        Whether to size each case. That takes up to 2,000 cases, and rating up to 100,000;
        where a stream changes phase, 500 and 5,000. A frame takes 500.

    Returns
    -------
    Sweep
        An impossible case keeps its row, with the cause in `status`.

    Raises
    ------
    InputError
        If a key is unknown, there are too many cases, or every case is impossible.

    Examples
    --------
    >>> from platecal import example_duty
    >>> result = sweep(example_duty("geothermal"), {"angle": [30, 60]}, size=True)
    >>> soft, hard = (row["plates"] for row in result.rows)
    >>> soft > hard
    True
    """
    duty = loaded(duty)
    duty = (
        frame_with(duty, correlation)
        if isinstance(duty, Frame)
        else with_correlation(duty, correlation)
    )
    inputs = dict(in_si(duty, key, each) for key, each in values.items())
    if not inputs or len(inputs) < len(values):
        raise InputError("name each input to vary once")
    check_independent(inputs)
    for key, given in zip(inputs, values.values(), strict=True):
        is_kinematic = key.endswith(".viscosity") and has_unit(given[0], "m2/s")
        if is_kinematic and key.replace("viscosity", "density") in inputs:
            raise InputError(f"{key}: a kinematic viscosity is varied at a constant density only")
    most, kind = (MAX_SIZED_CASES, "a sized sweep") if size else (MAX_CASES, "a sweep")
    if isinstance(duty, Frame):
        most, kind = MAX_FRAME_CASES, "a sweep of sections"
    elif not size and (unknown := unknown_of(duty)):
        most, kind = MAX_SOLVED_CASES, f"a sweep that finds {unknown}"
    elif _is_two_phase(duty):
        most, kind = MAX_TWO_PHASE_CASES // (10 if size else 1), f"{kind} with a change of phase"
    if (cases := math.prod(map(len, inputs.values()))) > most:
        raise InputError(f"that is {cases:,} cases; {kind} takes up to {most:,}")
    rows = [
        dict(zip(map(input_column, inputs), case, strict=True))
        for case in product(*inputs.values())
    ]
    if isinstance(duty, Frame):
        warnings = _each_case(duty, inputs, rows, sizing.size if size else rate)
    else:
        warnings = (_size_cases if size else _rate_cases)(duty, inputs, rows)
    refused = [row["status"] for row in rows if row["status"] != "rated"]
    if len(refused) == len(rows):
        raise InputError("every case was " + refused[0])
    warnings = prefixed("in one or more cases, ", _one_of_each_kind(warnings))
    if refused:
        text = f"{len(refused)} of {len(rows)} cases are not rated; the first was {refused[0]}"
        warnings.append(Notice("refused-cases", text))
    return Sweep(duty.name, inputs, rows, warnings, size)
