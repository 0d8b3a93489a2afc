"""A table of measured Nu and f, with their uncertainties and the plate of each row."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from platecal.core.constants import COVERAGE_FACTOR
from platecal.core.errors import InputError, quoted
from platecal.core.notices import Notice
from platecal.correlations.entries.laws import Array
from platecal.correlations.fit.points_table import COLUMNS, name_values, select_rows
from platecal.inputs.choices import comparison_key
from platecal.inputs.tables.decimals import Numerals
from platecal.inputs.tables.reader import Column, Table, TableSource, read_table

MAX_ROWS = 100_000
QUANTITIES = ("Nu", "f_darcy")
PLATE_COLUMNS = (
    Column(
        "angle",
        aliases=("chevron angle", "beta", "β"),
        unit="deg",
        default_unit="deg",
        required=False,
    ),
    Column("enlargement", aliases=("enlargement factor", "phi", "φ"), required=False),
    Column("flat_share", required=False),
    *(
        Column(name, unit="m", required=False)
        for name in ("wavelength", "depth", "width", "contact_diameter")
    ),
)
_VISCOSITY_RATIO = Column("viscosity_ratio", aliases=("mu/mu_w", "μ/μw"), required=False)
_MEASURED = [
    replace(column, required=False) if column.name == "Nu" else column for column in COLUMNS
]
# The quantity that an uncertainty is of, by the comparison key of its name.
_UNCERTAIN = {"f": "f", "friction": "f"} | {
    key: column.name
    for column in COLUMNS
    if column.name in ("Re", "Nu", "f_darcy", "f_fanning")
    for key in column.keys
}
_STANDARD = r"sd|std(?:dev)?|stdev|sigma|σ|standard(?:deviation|error|uncertainty)|sem?"
_EXPANDED = r"(?:expanded)?unc(?:ert(?:ainty)?)?|err(?:or)?|plusminus|delta|[uδd]|ci"
_UNCERTAINTY = rf"(?:(?P<standard>{_STANDARD})|{_EXPANDED})"
_NAME = rf"(?P<name>{'|'.join(_UNCERTAIN)})"
_HEADINGS = (
    re.compile(rf"{_NAME}{_UNCERTAINTY}"),
    re.compile(rf"{_UNCERTAINTY}(?:of|in)?{_NAME}"),
    # It stands beside its quantity.
    re.compile(r"(?P<standard>sd|std)|plusminus|unc(?:ertainty)?|err(?:or)?"),
)
# Outside these shares of the value, a fraction or a percentage was probably meant.
_LIKELY_UNCERTAINTY = (0.003, 0.6)


@dataclass(frozen=True, kw_only=True)
class Measurements:
    """The usable rows of a table. NaN marks a value that was not measured.

    `uncertainties` are relative 95 % half-widths, of "Re" and of each of `values`. `plate` has the
    columns that describe each row's plate, in SI.
    """

    source: str
    lines: list[int]
    re: Array
    pr: Array | None
    values: dict[str, Array]
    uncertainties: dict[str, Array]
    viscosity_ratio: Array | None
    plate: dict[str, Array]
    units: dict[str, str]
    warnings: list[str]


def read_measurements(
    source: TableSource,
    *,
    plate: str | None = None,
    where: Mapping[str, object] | None = None,
    parameters: Mapping[str, str] | None = None,
) -> Measurements:
    """Read the rows of `plate` that have the values in `where`, with any shape `parameters`.

    Those are given by name, with their units.
    """
    own = [
        Column(name, unit=unit, default_unit="deg" if unit == "deg" else "", required=False)
        for name, unit in (parameters or {}).items()
    ]
    shape = list({column.name: column for column in (*own, *PLATE_COLUMNS)}.values())
    table = read_table(source, [*_MEASURED, *shape, _VISCOSITY_RATIO])
    if len(table) > MAX_ROWS:
        raise InputError(f"{table.source}: {len(table):,} rows are over the limit of {MAX_ROWS:,}")
    shaping = [column.name for column in shape if column.name in table]
    # So that `where` can choose by them too.
    as_written = read_table(source, [*_MEASURED, _VISCOSITY_RATIO]) if where and shaping else table
    chosen, excluded, _ = select_rows(as_written, plate, where)
    _require_one_plate(table, chosen, shaping)
    _require_values(table, chosen, shaping)
    values = _values(table, chosen)
    uncertainties, read, warnings = _uncertainties(table)
    if excluded:
        lines = table.name_lines([row.line for row in excluded])
        text = "left out, as failed or not of a sweep: {lines}"
        warnings.append(Notice("rows-excluded", text, lines=lines))
    selecting = [comparison_key(heading) for heading in where or ()]
    if unused := [
        heading
        for heading in table.unused
        if heading not in read and not comparison_key(heading).startswith(tuple(selecting))
    ]:
        text = "these columns were not used: {columns}"
        warnings.append(Notice("unused-columns", text, columns=name_values(unused)))
    return Measurements(
        source=table.source,
        lines=np.array(table.lines)[chosen].tolist(),
        re=table["Re"][chosen],
        pr=table["Pr"][chosen] if "Pr" in table else None,
        values=values,
        uncertainties={name: column[chosen] for name, column in uncertainties.items()},
        viscosity_ratio=table["viscosity_ratio"][chosen] if "viscosity_ratio" in table else None,
        plate={name: table[name][chosen] for name in shaping},
        units={name: table.units[name] for name in shaping},
        warnings=table.warnings + _unnamed_friction(table) + warnings,
    )


def _require_one_plate(table: Table, chosen: np.ndarray, shaping: list[str]) -> None:
    names = np.array(table.texts.get("plate", [""] * len(table)))[chosen].tolist()
    shapes = {tuple(table[name][row] for name in shaping) for row in np.flatnonzero(chosen)}
    if len(set(names) - {""}) > len(shapes):
        raise InputError(
            f"{table.source} has the plates {name_values(names)}; choose one with --plate"
        )


def _require_values(table: Table, chosen: np.ndarray, shaping: list[str]) -> None:
    for name, column in table.numbers.items():
        is_missing = np.isnan(column) & chosen
        if name == "Pr":
            is_missing &= ~np.isnan(table.numbers.get("Nu", np.nan))
        if name in ("Re", "Pr", "viscosity_ratio", *shaping) and is_missing.any():
            place = table.place(int(is_missing.argmax()))
            raise InputError(f"{place}: {name} has no value; fill it in or remove the row")
        if name not in shaping and (is_bad := ((column < 1e-12) | (column > 1e12)) & chosen).any():
            index = int(is_bad.argmax())
            raise InputError(
                f"{table.place(index)}: {name} is {column[index]:g}; it must be above zero, and "
                "of a physical size. Correct it, or leave the cell empty"
            )


def _values(table: Table, chosen: np.ndarray) -> dict[str, Array]:
    nothing = np.full(len(table), np.nan)
    nusselt, darcy, fanning = (table.numbers.get(n, nothing) for n in (*QUANTITIES, "f_fanning"))
    if (differ := (np.abs(darcy / (4 * fanning) - 1) > 0.02) & chosen).any():
        raise InputError(
            f"{table.place(int(differ.argmax()))}: Darcy's f is not four times Fanning's; correct "
            "or remove one column"
        )
    columns = {"Nu": nusselt, "f_darcy": np.where(np.isnan(darcy), 4 * fanning, darcy)}
    values = {name: each[chosen] for name, each in columns.items() if (each[chosen] > 0).any()}
    if not values:
        cure = _unnamed_friction(table) or ["beside Re it needs a column Nu, f_darcy or f_fanning"]
        raise InputError(f"{table.source} has no measurement to compare with; {cure[0]}")
    return values


def _unnamed_friction(table: Table) -> list[str]:
    if "f_darcy" in table or "f_fanning" in table:
        return []
    text = "{column} may be Darcy's f or Fanning's, a quarter of it; head it f_darcy or f_fanning"
    return [
        Notice("unnamed-friction", text, column=quoted(heading))
        for heading in table.unused
        if comparison_key(heading) in ("f", "friction", "frictionfactor")
    ]


def _uncertainties(table: Table) -> tuple[dict[str, Array], list[str], list[str]]:
    """The relative uncertainties by quantity, the headings that gave them, and warnings."""
    found: dict[str, Array] = {}
    read: list[str] = []
    warnings: list[str] = []
    for heading, cells in table.unused.items():
        if (meaning := _meaning(table, heading)) is None:
            continue
        name, is_standard = meaning
        if (quantity := "f_darcy" if name == "f_fanning" else name) in found:
            raise InputError(
                f"{table.source}: {quoted(heading)} is a second uncertainty of {name}; combine "
                "them in one column"
            )
        # The 95 % of a heading is the coverage, and not the unit.
        unit = re.sub(r"95 ?%", "", heading) + table.unused_units.get(heading, "")
        numbers = _numbers(table, heading)
        if re.search("%|percent|pct", unit, re.I) or any("%" in str(cell) for cell in cells):
            shares, remedy = numbers / 100, "write 5 for 5 %, in a cell that is a plain number"
        elif re.search("rel", heading, re.I):
            shares, remedy = numbers, "if it is a percentage, add [%] to its heading"
        else:
            shares = numbers / table[name]
            remedy = "if it is a percentage add [%] to its heading, and if a fraction, `relative`"
        low, high = _LIKELY_UNCERTAINTY
        usual = float(np.median(shares[shares > 0])) if (shares > 0).any() else low
        if not low / (10 if name == "Re" else 1) <= usual <= high:
            text = "{column} makes {name} uncertain by {share:.2g} %; {remedy}"
            details = {"name": name, "share": 100 * usual, "remedy": remedy}
            warnings.append(Notice("implausible", text, None, column=quoted(heading), **details))
        found[quantity] = shares * (COVERAGE_FACTOR if is_standard else 1)
        read.append(heading)
    return found, read, warnings


def _meaning(table: Table, heading: str) -> tuple[str, bool] | None:
    """The column that `heading` is the uncertainty of, and whether it is a standard deviation."""
    # The reader numbers a heading that it has seen before.
    text, _, number = heading.partition(" column ")
    key = comparison_key(re.sub(r"±|\+/?-", "plusminus", text))
    key = re.sub(r"95|percent|pct|relative|absolute|rel|abs", "", key)
    if not (match := next(filter(None, (each.fullmatch(key) for each in _HEADINGS)), None)):
        return None
    written = match.groupdict().get("name")
    if written is None:
        position = int(number) - 1 if number.isdigit() else table.headings.index(text)
        written = comparison_key(table.headings[position - 1]) if position else ""
    name = _UNCERTAIN.get(written)
    if name == "f":
        name = "f_darcy" if "f_darcy" in table else "f_fanning"
    return (name, bool(match["standard"])) if name and name in table.numbers else None


def _numbers(table: Table, heading: str) -> Array:
    def place(index: int) -> str:
        return f"{table.place(index)}, column {quoted(heading)}"

    cells = table.unused[heading]
    with_sign = ["%" in str(cell) for cell in cells if re.search(r"\d", str(cell))]
    if len(set(with_sign)) > 1 and "%" not in heading:
        raise InputError(f"{table.source}: only some cells of {quoted(heading)} are in %; use one")
    bare = [re.sub(r"^(±|\+/?-)\s*|\s*%$", "", c) if isinstance(c, str) else c for c in cells]
    numbers = Numerals(bare, place).resolve(
        table_marks=table.decimal_marks, delimiter=table.delimiter, warnings=table.warnings
    )
    if (numbers < 0).any():
        raise InputError(f"{place(int((numbers < 0).argmax()))}: an uncertainty is never negative")
    return numbers
