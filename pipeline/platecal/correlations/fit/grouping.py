"""The groups of a table with a second variable, and the warnings about columns left unused."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from platecal.core.errors import InputError, quoted
from platecal.core.notices import Notice
from platecal.correlations.fit.covariates import (
    MAX_GROUPS,
    Covariate,
    explained_share,
    second_variables,
)
from platecal.correlations.fit.least_squares import MIN_REYNOLDS
from platecal.correlations.fit.points_table import PointsTable, find_column, name_values
from platecal.correlations.fit.quantity import (
    Symbol,
    friction_rows,
    friction_sample,
    nusselt_sample,
)
from platecal.correlations.fit.sample import Labels, Sample, combine
from platecal.inputs.limits import check_limit

NO_GROUPS = "none"


class Grouping(NamedTuple):
    """The `headings` that split a table, the `names` of its groups, and each row's group."""

    headings: list[str]
    names: list[str]
    labels: Labels

    def samples(self, table: PointsTable) -> dict[Symbol, tuple[Sample, np.ndarray]]:
        """Return Nu and, if three Re have it, f: a series for each group, and the rows used."""
        every, some = np.arange(len(table.rows)), friction_rows(table.rows, self.labels.tolist())
        samples: dict[Symbol, tuple[Sample, np.ndarray]] = {
            "Nu": (nusselt_sample(table.rows).in_series(self.labels), every)
        }
        friction = friction_sample(table.rows, some).in_series(self.labels[some])
        if len(friction.levels()) >= MIN_REYNOLDS:
            samples["f"] = friction, some
        return samples


def group_rows(table: PointsTable, by: str | Sequence[str] | None) -> Grouping:
    """Split a table by the columns `by`; if None, by those that prove to be second variables."""
    columns = _find_second_variables(table) if by is None else _named_columns(table, by)
    if "plate" in table.columns and table.plate is None and len(table.rows):
        plates = table.columns["plate"]
        if plates.labels.max() > 0 and (by is None or not _separates(columns, plates)):
            raise InputError(
                f"{table.source} holds several plates ({name_values(plates.texts.tolist())}), and "
                "one fit cannot describe them all; choose one with --plate, or add --by plate, "
                "or name the columns of their shape with --param"
            )
    return _grouping(columns, len(table.rows))


def unused_column_warnings(table: PointsTable, grouping: Grouping) -> list[str]:
    """Name the columns that were not used, and each that explains the scatter."""
    unused = [heading for heading in table.unused if heading not in grouping.headings]
    if not unused or _is_from_a_study(table):
        return []
    noun = "columns" if len(unused) > 1 else "column"
    warnings: list[str] = [
        Notice(
            "unused-columns", "{noun} not used: {columns}", noun=noun, columns=name_values(unused)
        )
    ]
    for symbol, (sample, rows) in grouping.samples(table).items():
        for heading in unused:
            if share := explained_share(sample, table.columns[heading].where(rows), len(unused)):
                warnings.append(
                    Notice(
                        "second-variable",
                        "the column {column} explains {share:.0%} of the scatter in {symbol}. "
                        "Unless it is computed from {symbol}, it is a second variable that biases "
                        "the fit: group by it with --by, or choose one value with --where; --param "
                        "puts it into the equation",
                        heading=heading,
                        column=quoted(heading),
                        share=share,
                        symbol=symbol,
                    )
                )
    return warnings


def _grouping(columns: Sequence[Covariate], count: int) -> Grouping:
    if not columns or not count:
        return Grouping([], [], np.zeros(count, dtype=np.intp))
    labels = combine(*(c.texts if c.numbers is None else c.numbers for c in columns))
    check_limit(labels.max() + 1, MAX_GROUPS, "groups", cure="choose some rows with --where")
    first = np.unique(labels, return_index=True)[1]
    names = [", ".join(str(column.texts[row]) or "(empty)" for column in columns) for row in first]
    return Grouping([column.heading for column in columns], names, labels)


def _named_columns(table: PointsTable, by: str | Sequence[str]) -> list[Covariate]:
    headings = [by] if isinstance(by, str) else by
    return [
        find_column(heading, table.columns, table.source)
        for heading in headings
        if heading.lower() != NO_GROUPS
    ]


def _find_second_variables(table: PointsTable) -> list[Covariate]:
    if len(table.rows) <= MIN_REYNOLDS or _is_from_a_study(table):
        return []
    for sample, rows in _grouping([], len(table.rows)).samples(table).values():
        found = second_variables(sample, [table.columns[name].where(rows) for name in table.unused])
        columns = [table.columns[covariate.heading] for covariate in found]
        if columns and combine(*(column.labels for column in columns)).max() < MAX_GROUPS:
            return columns
    return []


def _separates(columns: Sequence[Covariate], plates: Covariate) -> bool:
    """Whether each group holds one plate."""
    labels = [column.labels for column in columns]
    return bool(labels) and combine(*labels).max() == combine(plates.labels, *labels).max()


def _is_from_a_study(table: PointsTable) -> bool:
    """The other columns of a study's points.csv are all results of the same solves."""
    return {"role", "status", "point"} <= table.columns.keys()
