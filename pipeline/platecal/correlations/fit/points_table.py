"""The rows of a table of points that may be fitted, and an account of the others."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from platecal.core.errors import InputError, quoted
from platecal.core.notices import Notice
from platecal.correlations.entries.parts import USABLE_STATUSES
from platecal.correlations.fit.covariates import Covariate
from platecal.correlations.fit.least_squares import MIN_REYNOLDS
from platecal.correlations.fit.sample import cluster
from platecal.inputs.choices import comparison_key, match_choice, nearest_hint
from platecal.inputs.tables.reader import Column, Table, TableSource, read_table
from platecal.inputs.units.numerals import read_with_mark

COLUMNS = (
    Column("Re", aliases=("Reynolds", "Reynolds number", "Reynolds no", "N_Re"), allow_empty=True),
    Column("Nu", aliases=("Nusselt", "Nusselt number", "Nusselt no", "N_Nu"), allow_empty=True),
    Column("Pr", aliases=("Prandtl", "Prandtl number", "Prandtl no", "N_Pr"), required=False),
    Column(
        "f_darcy",
        aliases=("Darcy", "Darcy f", "f_D", "Darcy friction factor", "Darcy friction"),
        required=False,
    ),
    Column(
        "f_fanning",
        aliases=("Fanning", "Fanning f", "Fanning friction factor", "Fanning friction"),
        required=False,
    ),
    Column("Nu_raw", required=False),
    Column("f_darcy_raw", required=False),
    *(
        Column(name, text=True, required=False)
        for name in ("plate", "model", "mesh", "status", "role")
    ),
)
_UNNAMED_FRICTION = ("f", "friction", "frictionfactor")
# A column that may tell which rows share a flow, where Re changes with the temperature.
_SET_POINT = re.compile(r"set.?point|(mass.?|volume.?)?flow(?!.*(dir|type|regime))|m.?dot", re.I)
_MAX_VALUES_NAMED = 20


class Excluded(NamedTuple):
    """A row that was not fitted: its line in the file, and why."""

    line: int
    reason: str


class PointsTable(NamedTuple):
    """The rows to fit. Each has the keys of `Point`, its `line` and its `set_point`.

    `columns` holds every column that can name a group, row for row, and `unused` the headings of
    those that the fit does not read.
    """

    rows: list[dict[str, Any]]
    plate: str | None
    excluded: list[Excluded]
    warnings: list[str]
    source: str
    columns: dict[str, Covariate]
    unused: list[str]

    def where(self, keep: np.ndarray) -> "PointsTable":
        """Return the rows that the mask `keep` selects, with no account of any others."""
        rows = [row for row, kept in zip(self.rows, keep, strict=True) if kept]
        plates = {row.get("plate") for row in rows}
        return self._replace(
            rows=rows,
            plate=plates.pop() if len(plates) == 1 else None,
            excluded=[],
            warnings=[],
            columns={heading: column.where(keep) for heading, column in self.columns.items()},
        )


def read_points(
    source: TableSource,
    *,
    plate: str | None = None,
    where: Mapping[str, object] | None = None,
    pr: float | None = None,
) -> PointsTable:
    """Read the usable sweep rows of a table: those of `plate`, with the values in `where`.

    `pr` is the Prandtl number of a table without that column.
    """
    table = read_table(source, COLUMNS)
    chosen, excluded, columns = select_rows(table, plate, where)
    rows = [_row(table, index) for index in np.flatnonzero(chosen).tolist()]
    if pr is not None:
        if rows and "Pr" in rows[0]:
            raise InputError(f"{table.source} has a Pr column; leave out --pr")
        if not 0 < pr < np.inf:
            raise InputError(f"--pr is {pr:g}; it must be above zero")
        rows = [row | {"Pr": pr} for row in rows]
    columns = {heading: column.where(chosen) for heading, column in columns.items()}
    set_point = _label_set_points(rows, [columns[heading] for heading in table.unused])
    warnings = table.warnings + _account(table, excluded) + _cautions(table, rows)
    excluded += [Excluded(line, f"it {reason}") for line, reason in table.skipped.items()]
    plates = {row.get("plate") for row in rows}
    return PointsTable(
        rows=rows,
        plate=plates.pop() if len(plates) == 1 else None,
        excluded=sorted(excluded),
        warnings=warnings,
        source=table.source,
        columns=columns,
        unused=[heading for heading in table.unused if heading != set_point],
    )


def select_rows(
    table: Table, plate: str | None, where: Mapping[str, object] | None
) -> tuple[np.ndarray, list[Excluded], dict[str, Covariate]]:
    """Return a mask of the usable rows asked for, the unusable ones, and the columns by heading."""
    columns = _columns(table)
    pattern = match_choice("pattern", table.unused)
    if "plate" not in table and pattern in table.unused:
        table.texts["plate"] = columns[pattern].texts.tolist()
        columns["plate"] = Covariate("plate", columns[pattern].texts)
        del table.unused[pattern]
    chosen = np.ones(len(table), dtype=bool)
    for heading, value in [*(where or {}).items(), *([] if plate is None else [("plate", plate)])]:
        chosen &= _matches(find_column(heading, columns, table.source), value, table.source)
    excluded = []
    for index in np.flatnonzero(chosen).tolist():
        if reason := _reason_to_exclude(table, index):
            excluded.append(Excluded(table.lines[index], reason))
            chosen[index] = False
    return chosen, excluded, columns


def find_column(heading: str, columns: Mapping[str, Covariate], source: str) -> Covariate:
    """Return the column with this heading, in any case and with or without its unit."""
    bare = {re.sub(r"\s*[\[(].*", "", name): name for name in columns}
    for names in ({name: name for name in columns}, bare):
        if (name := match_choice(heading, names)) in names:
            return columns[names[name]]
    hint = nearest_hint(heading, columns) if columns else "it has only the fitted ones"
    raise InputError(f"{source} has no column {quoted(heading)} to choose rows by; {hint}")


def name_values(texts: Sequence[str]) -> str:
    """Return the first distinct values of a column, for a message."""
    distinct = list(dict.fromkeys(texts))
    more = len(distinct) - _MAX_VALUES_NAMED
    named = ", ".join(map(quoted, distinct[:_MAX_VALUES_NAMED]))
    return named + (f" and {more} more" if more > 0 else "")


def _columns(table: Table) -> dict[str, Covariate]:
    columns = {name: Covariate(name, np.array(texts)) for name, texts in table.texts.items()}
    if "Pr" in table:
        columns["Pr"] = Covariate("Pr", _as_texts(table["Pr"]), table["Pr"])
    for heading, cells in table.unused.items():
        numbers = table.unused_numbers(heading)
        texts = np.array(cells, dtype=str) if numbers is None else _as_texts(numbers)
        # A merged cell, or a label written once for its block, is empty in the rows below it.
        source = np.maximum.accumulate(np.where(texts != "", np.arange(len(texts)), 0))
        columns[heading] = Covariate(heading, texts, numbers).where(
            source if texts[0] else np.arange(len(texts))
        )
    return columns


def _as_texts(numbers: np.ndarray) -> np.ndarray:
    return np.array(["" if np.isnan(number) else f"{number:.12g}" for number in numbers])


def _matches(column: Covariate, value: object, source: str) -> np.ndarray:
    text = str(value).strip()
    number = read_with_mark(text, ".") if "," not in text else read_with_mark(text, ",")
    if column.numbers is not None and number is not None:
        text = f"{number:.12g}"
    matches = column.texts == text
    if not matches.any():
        matches = np.char.lower(column.texts) == text.lower()
    if not matches.any():
        raise InputError(
            f"{source} has no {column.heading} {quoted(value)}; "
            f"it has {name_values(column.texts.tolist())}"
        )
    return matches


def _reason_to_exclude(table: Table, index: int) -> str | None:
    for column, wanted in (("status", USABLE_STATUSES), ("role", ("sweep",))):
        if column in table and (text := table.texts[column][index]).casefold() not in wanted:
            return f"{column} is {text!r}, not {' or '.join(wanted)}"
    return None


def _row(table: Table, index: int) -> dict[str, Any]:
    row: dict[str, Any] = {"line": table.lines[index]}
    for name, values in table.numbers.items():
        value = float(values[index])
        if np.isnan(value):
            if name in ("Re", "Nu", "Pr"):
                raise InputError(
                    f"{table.place(index)}: {name} has no value; fill it in or remove the row"
                )
        elif not 1e-12 < value < 1e12:
            raise InputError(
                f"{table.place(index)}: {name} is {value:g}; it must be above zero, and of a "
                "physical size. Correct or remove the row"
            )
        else:
            row[name] = value
    if fanning := row.pop("f_fanning", None):
        darcy = row.setdefault("f_darcy", 4 * fanning)
        if abs(darcy / (4 * fanning) - 1) > 0.02:
            raise InputError(
                f"{table.place(index)}: Darcy's f is {darcy:g}, which is not four times "
                f"Fanning's {fanning:g}; correct or remove one column"
            )
    texts = {name: cells[index] for name, cells in table.texts.items() if cells[index]}
    return row | texts | {key: texts[key].casefold() for key in ("status",) if key in texts}


def _label_set_points(rows: list[dict[str, Any]], unused: list[Covariate]) -> str | None:
    """Label each row's flow by Re, or by a column that makes fewer flows. Gives its heading."""
    labels, heading = cluster(np.log([row["Re"] for row in rows])), None
    for column in unused:
        if rows and _SET_POINT.match(column.heading):
            own, numbers = column.labels, column.numbers
            if numbers is not None and np.all(numbers > 0) and "set" not in column.heading.lower():
                own = cluster(np.log(numbers))
            if MIN_REYNOLDS <= own.max() + 1 <= labels.max():
                labels, heading = own, column.heading
    for row, label in zip(rows, labels.tolist(), strict=True):
        row["set_point"] = label
    return heading


def _account(table: Table, excluded: list[Excluded]) -> list[str]:
    lines = defaultdict(list)
    for line, reason in excluded:
        lines[reason].append(line)
    return [
        Notice(
            "rows-excluded",
            "not fitted, as {why}: {lines}",
            why=why,
            lines=table.name_lines(lines[why]),
        )
        for why in lines
    ]


def _cautions(table: Table, rows: list[dict[str, Any]]) -> list[str]:
    cautions: list[str] = []
    without = [row["line"] for row in rows if "f_darcy" not in row]
    if "f_darcy" in table or "f_fanning" in table:
        if without:
            cautions.append(
                Notice(
                    "rows-without-friction",
                    "no f, so used for Nu alone: {lines}",
                    lines=table.name_lines(without),
                )
            )
    elif unnamed := [text for text in table.unused if comparison_key(text) in _UNNAMED_FRICTION]:
        cautions.append(
            Notice(
                "unnamed-friction",
                "the column {column!r} was not fitted, since Darcy's f is four times Fanning's; "
                "head it f_darcy or f_fanning",
                column=unnamed[0],
            )
        )
    methods = defaultdict(set)
    for row in rows:
        methods[row.get("plate"), row["Re"], row.get("Pr")].add((row.get("model"), row.get("mesh")))
    if any(len(used) > 1 for used in methods.values()):
        cautions.append(
            Notice(
                "mixed-methods",
                "some points appear for several models or meshes, and all were fitted",
            )
        )
    return cautions
