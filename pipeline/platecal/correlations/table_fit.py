"""What `platecal fit` does: a table of points into power laws, a blend and an entry."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from platecal.core.errors import InputError, quoted
from platecal.core.notices import Notice, as_notice, prefixed
from platecal.correlations.building import build_entry, turbulent_start
from platecal.correlations.entries.fitted import Entry
from platecal.correlations.fit.figure import draw_fit
from platecal.correlations.fit.grouping import (
    NO_GROUPS,
    Grouping,
    group_rows,
    unused_column_warnings,
)
from platecal.correlations.fit.points_table import PointsTable, name_values, read_points
from platecal.correlations.fit.quantity import TOO_FEW_FOR_FRICTION, QuantityFit, fit_quantity
from platecal.correlations.fit.tabulation import coefficient_row, fitted_values
from platecal.display import data_frame, html_table, paper_axes, paper_figure, style_axes
from platecal.inputs.choices import match_choice
from platecal.inputs.limits import check_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from platecal.plates.plate import Plate


@dataclass(frozen=True, kw_only=True)
class TableFit:
    """The result of `fit_table`.

    Attributes
    ----------
    nusselt : QuantityFit
        Nu = C·Re^m·Pr^n, in `nusselt.power`. In a fit by group the exponents are those common to
        the groups, and C is the geometric mean of theirs.
    friction : QuantityFit or None
        Darcy's f = C·Re^m, where the table has it.
    group_by : list of str
        The headings of the second variables, if there are any.
    groups : dict of str to TableFit
        The separate fit of each group that has three Reynolds numbers, by its value.
    table : PointsTable
        The rows that were fitted, and the lines that were left out.
    path : Path or None
        The file; None for a DataFrame.
    grouping : Grouping
        The group of each row.
    selection : str
        How the rows were chosen from the table, if not all were.
    warnings : list of str
        Rows and columns that were not used, and implausible results.

    Examples
    --------
    >>> import pandas as pd
    >>> fit = fit_table(pd.DataFrame({"Re": [100, 400, 1600], "Nu": [5, 10, 20]}), pr=7)
    >>> fit.to_frame()["Nu_fit"].round(3).tolist()
    [5.0, 10.0, 20.0]
    >>> fit.plot().get_xlabel(), fit.entry("mine").pr_range
    ('Re', (7.0, 7.0))
    """

    path: Path | None
    table: PointsTable = field(repr=False)
    nusselt: QuantityFit
    friction: QuantityFit | None
    warnings: list[str]
    grouping: Grouping = field(repr=False, compare=False)
    groups: dict[str, "TableFit"] = field(default_factory=dict, repr=False)
    selection: str = ""

    @property
    def group_by(self) -> list[str]:
        """The headings of the columns that split the table into groups."""
        return self.grouping.headings

    @property
    def shape_columns(self) -> list[str]:
        """The headings of the second variables, if the fit is by group and all are numbers."""
        noted = {as_notice(each).values.get("heading") for each in self.warnings}
        columns = [
            column
            for heading, column in self.table.columns.items()
            if heading in self.group_by
            or (heading in noted and 2 * (column.labels.max() + 1) <= len(column.labels))
        ]
        is_numeric = self.group_by and all(column.numbers is not None for column in columns)
        return [column.heading for column in columns] if is_numeric else []

    @property
    def quantities(self) -> list[QuantityFit]:
        """The fit of Nu, and that of f if there is one."""
        return [fit for fit in (self.nusselt, self.friction) if fit]

    def as_dict(self) -> dict[str, Any]:
        """Return the result as `platecal fit --json` prints it."""
        prandtl = [row["Pr"] for row in self.table.rows if "Pr" in row]
        return {
            "plate": self.table.plate,
            "points": len(self.table.rows),
            "re_range": self.nusselt.power.re_range,
            "pr_range": (min(prandtl), max(prandtl)) if prandtl else None,
            "nusselt": self.nusselt.as_dict(),
            **({"friction": self.friction.as_dict()} if self.friction else {}),
            "group_by": self.group_by,
            "groups": [{"group": name} | fit.as_dict() for name, fit in self.groups.items()],
            "unused_columns": [name for name in self.table.unused if name not in self.group_by],
            "excluded": [row._asdict() for row in self.table.excluded],
            "warnings": self.warnings,
        }

    def to_frame(self) -> "DataFrame":
        """Return the points as a DataFrame, with the fitted values, their band and the residuals.

        The fitted value is that of the blend where there is one, and of the point's own group.
        Residuals are ln(point / fit).
        """
        rows, labels = self.table.rows, self.grouping.labels
        frame = data_frame(rows).rename(columns={"set_point": "flow_number"})
        for heading in self.group_by:
            column = self.table.columns[heading]
            frame[heading] = column.texts if column.numbers is None else column.numbers
        for common in self.quantities:
            for index, name in enumerate(self.grouping.names or [""]):
                own = self._group_fits(common).get(name)
                factor = 1.0 if own or not name else common.group_factors.get(name, np.nan)
                part = [rows[i] for i in np.flatnonzero(labels == index)]
                for key, values in fitted_values(part, own or common, factor).items():
                    frame.loc[labels == index, key] = values
        return frame

    def plot(self, ax: "Axes | None" = None, *, quantity: str = "Nu") -> "Axes":
        """Plot the points, the fit and its 95 % band against Re, and return the axes.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.
        quantity : {"Nu", "f"}
            The Nusselt number, or Darcy's friction factor.
        """
        fits = {str(fit.symbol): fit for fit in self.quantities}
        if (symbol := match_choice(quantity, fits)) not in fits:
            raise InputError(f"{quoted(quantity)} was not fitted; choose from {', '.join(fits)}")
        ax = paper_axes(ax)
        draw_fit(ax, fits[symbol], self._group_fits(fits[symbol]), ", ".join(self.group_by))
        return ax

    def figure(self) -> "Figure":
        """Return a figure with a panel for Nu and, if it was fitted, one for f."""
        figure = paper_figure(4.6 * len(self.quantities), 3.8)
        panels = figure.subplots(1, len(self.quantities), squeeze=False)[0]
        for ax, fit in zip(panels, self.quantities, strict=True):
            self.plot(style_axes(ax), quantity=fit.symbol)
        return figure

    def entry(self, name: str, *, geometry: "Plate | None" = None) -> Entry:
        """Return the fit as a library entry.

        Parameters
        ----------
        name : str
            One line of at most 100 characters.
        geometry : Plate, optional
            The plate that the points describe.

        Raises
        ------
        InputError
            If Pr is unknown, or the table was fitted by group: take one of `groups`.
        """
        rows, source = self.table.rows, self.table.source
        if len(self.grouping.names) > 1:
            example = " ".join(
                f"--where {quoted(f'{heading}={self.table.columns[heading].texts[0]}')}"
                for heading in self.group_by
            )
            raise InputError(
                f"{source} has groups by {name_values(self.group_by)}, and an entry describes "
                f"one; choose it, as with {example}, or pool them with --by {NO_GROUPS}. "
                "For one entry with a column of numbers in it, name that column with --param"
            )
        if "Pr" not in rows[0]:
            raise InputError(
                f"{source} has no Pr column, and an entry must know the Prandtl number at "
                "which it holds; give it with --pr"
            )
        caveats = []
        if any("model" in row and "mesh" in row for row in rows):
            caveats.append("its band covers the fit alone, and no mesh or turbulence-model error")
        origin = repr(self.path.name) if self.path else "a DataFrame"
        return build_entry(
            check_name(name, "the entry's name"),
            rows,
            plate=geometry,
            source=f"fitted to {origin}" + (f", at {self.selection}" if self.selection else ""),
            warnings=caveats,
            notes=[str(text) for text in self.table.warnings if text.isprintable()],
        )

    def _group_fits(self, common: QuantityFit) -> dict[str, QuantityFit]:
        fits = ((name, fit) for name, group in self.groups.items() for fit in group.quantities)
        return {name: fit for name, fit in fits if fit.symbol == common.symbol}

    def _repr_html_(self) -> str:
        heading = ", ".join(self.group_by)
        rows = [
            ({heading: name} if heading else {}) | coefficient_row(fit)
            for name, result in [("all", self), *self.groups.items()]
            for fit in result.quantities
        ]
        filled = [key for key in rows[0] if any(row[key] is not None for row in rows)]
        return html_table(
            [{key: row[key] for key in filled} for row in rows],
            caption=f"C Re^m Pr^n, fitted to {self.table.source}",
            warnings=self.warnings,
        )


def fit_table(
    path: "str | Path | DataFrame",
    *,
    plate: str | None = None,
    pr: float | None = None,
    by: str | Sequence[str] | None = None,
    where: Mapping[str, object] | None = None,
) -> TableFit:
    """Fit Nu = C·Re^m·Pr^n and f = B·Re^-p to a table, with 95 % intervals.

    Rows of one flow at several Prandtl numbers, and repeated samples of one set point, share an
    error, and the intervals allow for it.

    Parameters
    ----------
    path : str, Path or DataFrame
        A CSV, TSV or xlsx file, or a DataFrame, with the columns Re and Nu, and optionally Pr and
        f_darcy or f_fanning. All are dimensionless.
    plate : str, optional
        Which plate, in a table of several.
    pr : float, optional
        The Prandtl number, for a table without that column.
    by : str or list of str, optional
        The columns whose groups are fitted apart. By default, those that prove to be a second
        variable; "none" pools all rows.
    where : dict, optional
        Fit only the rows with these values, such as ``{"angle": 30}``.

    Returns
    -------
    TableFit
        The coefficients, their intervals, the residuals and the warnings.

    Raises
    ------
    InputError
        If the table cannot be read, or has fewer than three Reynolds numbers.

    Examples
    --------
    >>> _ = Path("points.csv").write_text("Re,Nu\\n1000,31\\n2000,48\\n4000,78\\n8000,123")
    >>> power = fit_table("points.csv").nusselt.power
    >>> power.formula(), [round(end, 2) for end in power.m_ci95]
    ('0.3077 Re^0.6665', [0.63, 0.71])
    """
    table = read_points(path, plate=plate, where=where, pr=pr)
    grouping = group_rows(table, by)
    try:
        result = _fit(Path(path) if isinstance(path, str | os.PathLike) else None, table, grouping)
    except InputError as error:
        raise type(error)("; ".join([f"{table.source}: {error}", *table.warnings])) from None
    chosen = [f"{quoted(heading)} {quoted(value)}" for heading, value in (where or {}).items()]
    result = replace(result, selection=", ".join(chosen))
    if grouping.names:
        result = _with_groups(result, was_asked=by is not None)
    return replace(result, warnings=result.warnings + unused_column_warnings(table, grouping))


def _fit(path: Path | None, table: PointsTable, grouping: Grouping) -> TableFit:
    start = turbulent_start([r["Re"] for r in table.rows if r.get("model") == "laminar"], None)
    fits = {}
    for symbol, (sample, rows) in grouping.samples(table).items():
        names = [grouping.names[i] for i in np.unique(grouping.labels[rows]) if grouping.names]
        fits[symbol] = fit_quantity(symbol, sample, start, names)
    warnings = table.warnings + [text for fit in fits.values() for text in fit.warnings]
    if "f" not in fits and any("f_darcy" in row for row in table.rows):
        warnings.append(TOO_FEW_FOR_FRICTION)
    return TableFit(
        path=path,
        table=table,
        nusselt=fits["Nu"],
        friction=fits.get("f"),
        warnings=warnings,
        grouping=grouping,
    )


def _with_groups(result: TableFit, *, was_asked: bool) -> TableFit:
    """The result with a separate fit of each group, and their warnings."""
    headings, groups, warnings = name_values(result.group_by), {}, list(result.warnings)
    if not was_asked:
        warnings.append(
            Notice(
                "fitted-by-group",
                "the points differ by {headings}, so they were fitted by group: one fit of them "
                "all would be biased. The overall C is the groups' geometric mean, and holds "
                "for none",
                headings=headings,
            )
        )
    for index, name in enumerate(result.grouping.names):
        part = result.table.where(result.grouping.labels == index)
        label = f"{headings} {quoted(name)}"
        try:
            fit = _fit(result.path, part, group_rows(part, NO_GROUPS))
        except InputError as error:
            warnings.append(
                Notice(
                    "group-not-fitted",
                    "{label} has no fit of its own: {error}",
                    label=label,
                    error=str(error),
                )
            )
        else:
            groups[name] = replace(fit, selection=label)
            warnings += prefixed(f"{label}: ", fit.warnings)
    return replace(result, groups=groups, warnings=warnings)
