"""Which heading is which column, and in what unit."""

import re
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

from platecal.core.errors import InputError
from platecal.inputs.choices import comparison_key
from platecal.inputs.units.symbols import parse_unit

_BRACKETED = re.compile(r"([^\[({]+)[\[({](.*)[\])}]", re.DOTALL)
_NUMBER = re.compile(r"([-+.,]?\d[-+\d.,eE]*)?")
_NUMBERS = re.compile(r"(?=.{9})[-+\d.,;:|/\sTZeE]*\d[-+.,;:|/\sZ]*")
_PLUS_MINUS = re.compile(r"(?:±|\+/?-)(?!\s*\d)")
_NO_UNIT = {"", "dimensionless", "unitless", "none"}
LONGEST_HEADING = 100


@dataclass(frozen=True)
class Column:
    """A column to look for. Case, spaces and punctuation in headings do not matter.

    `unit` is the unit to convert to, or several if more than one kind will do, such as
    ("kg/s", "m3/s"). A required column must be present and, unless `allow_empty`, filled in every
    row. Empty cells give NaN, or "" in a `text` column. In a `lenient` column so does any cell that
    is no number, such as a logger's `OVER`. `default_unit` serves where the table states none.
    `recognise` is asked about a heading, less its unit, that no name or alias matches.
    """

    name: str
    _: KW_ONLY
    aliases: tuple[str, ...] = ()
    unit: str | tuple[str, ...] = ""
    required: bool = True
    text: bool = False
    allow_empty: bool = False
    lenient: bool = False
    default_unit: str = ""
    recognise: Callable[[str], bool] | None = None

    @cached_property
    def keys(self) -> set[str]:
        """The name and the aliases, as they are compared."""
        return {comparison_key(name) for name in (self.name, *self.aliases)}

    @property
    def units(self) -> tuple[str, ...]:
        """The units to convert to."""
        return (self.unit,) if isinstance(self.unit, str) else self.unit

    def target_of(self, spelling: str) -> str | None:
        """Return the one of `units` to which this unit converts."""
        dimension = parse_unit(spelling).dimension
        return next((unit for unit in self.units if parse_unit(unit).dimension == dimension), None)

    def accepts(self, spelling: str) -> bool:
        """Tell whether a unit can be read, and is of this column's kind."""
        try:
            return self.target_of(spelling) is not None
        except InputError:
            return False


@dataclass
class LocatedColumn:
    """A column, where it is in the table, and the unit that the table gives it."""

    column: Column
    position: int
    unit: str


def bare_unit(text: str) -> str:
    """Return a unit without its brackets. `[-]` and the like give ""."""
    text = text.strip()
    if text[:1] + text[-1:] in ("[]", "()", "{}"):
        text = text[1:-1].strip()
    return "" if comparison_key(text) in _NO_UNIT and "%" not in text and "°" not in text else text


def match_heading(heading: object, columns: Sequence[Column]) -> tuple[Column, str] | None:
    """Return the column that a heading names, and the unit that it states, if any.

    >>> match_heading("Flow (m3/h)", [Column("flow", unit="m3/s")])[1]
    'm3/h'
    """
    if not isinstance(heading, str) or len(heading) > LONGEST_HEADING or _NUMBER.fullmatch(heading):
        return None
    # A date, or a row of numbers that is split at the wrong delimiter.
    if _NUMBERS.fullmatch(heading):
        return None
    # `Nu ±` is the uncertainty of a column, and not the column.
    if _PLUS_MINUS.search(heading):
        return None
    if match := _match(heading, columns, lambda column, name: comparison_key(name) in column.keys):
        return match
    return _match(heading, [column for column in columns if column.recognise], _recognises)


def _recognises(column: Column, name: str) -> bool:
    return column.recognise is not None and column.recognise(name.strip())


def _match(
    heading: str, columns: Sequence[Column], is_named: Callable[[Column, str], bool]
) -> tuple[Column, str] | None:
    bracketed = _BRACKETED.fullmatch(heading)
    for column in columns:
        # An alias may be the whole heading, with its unit.
        named = bracketed and (is_named(column, bracketed[1]) or is_named(column, heading))
        if bracketed and named and column.accepts(bare_unit(bracketed[2])):
            return column, bare_unit(bracketed[2])
    for column in columns:
        # `dp_Pa`, `flow_m3_h`, `flow, kg/s` and `T / K`. The longest unit is the likeliest.
        for gap in re.finditer(r"[\s_,/]+", heading) if any(column.units) else ():
            name = heading[: gap.start()]
            unit = heading[gap.end() :].replace("_per_", "/").replace("_", "/")
            if _may_split(column, heading, name, unit, is_named) and column.accepts(unit):
                return column, unit
    for column in columns:
        if comparison_key(heading) in column.keys or (not bracketed and is_named(column, heading)):
            return column, ""
    for column in columns:
        if bracketed and is_named(column, bracketed[1]):
            # `Reynolds number (Re)` repeats the name.
            repeats = comparison_key(bracketed[2]) in column.keys
            return column, "" if repeats else bare_unit(bracketed[2])
    return None


def _may_split(
    column: Column, heading: str, name: str, unit: str, is_named: Callable[[Column, str], bool]
) -> bool:
    """Whether a heading may be a name and a unit. The c of `T in c` is cold, and not Celsius."""
    if comparison_key(heading) in column.keys:
        return len(unit) > 1
    return is_named(column, name)
