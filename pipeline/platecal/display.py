"""What results share in a notebook: HTML tables, DataFrames, axes and saved figures.

pandas and matplotlib are imported only when they are used, so this module costs nothing at
start-up.
"""

import io
import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from platecal.core.errors import InputError
from platecal.inputs.files import write_atomic

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

# Without dates and tool versions, the same figure always gives the same bytes.
_FIGURE_METADATA: dict[str, dict[str, Any]] = {
    "png": {"Software": "platecal"},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
# How that stands in the file.
PNG_MARK = b"tEXtSoftware\0platecal"
# Journals refuse Type 3 fonts, which are matplotlib's default in a PDF.
_SAVE_SETTINGS: Any = {"pdf.fonttype": 42, "svg.hashsalt": "platecal"}


def html_table(
    rows: Sequence[Mapping[str, Any]],
    *,
    caption: str = "",
    warnings: Iterable[str] = (),
    max_rows: int = 40,
) -> str:
    """Format rows as an HTML table for `_repr_html_`, with all text escaped.

    Parameters
    ----------
    rows
        One mapping for each row. The columns are all their keys, in order of appearance.
    caption
        A title above the table.
    warnings
        Listed under the table.
    max_rows
        A longer table shows only its first and last rows.

    Examples
    --------
    >>> "<td>a &lt; b</td><td>1,235</td>" in html_table([{"name": "a < b", "Re": 1234.56}])
    True
    """
    columns = _columns(rows)

    def line(row: Mapping[str, Any]) -> str:
        cells = (f"<td>{escape(format_value(row.get(name)))}</td>" for name in columns)
        return f"<tr>{''.join(cells)}</tr>"

    if len(rows) > max_rows:
        half = max(max_rows // 2, 1)
        gap = f'<tr><td colspan="{len(columns)}">… {len(rows) - 2 * half:,} more rows</td></tr>'
        body = [*map(line, rows[:half]), gap, *map(line, rows[-half:])]
    else:
        body = [line(row) for row in rows]
    title = f"<caption>{escape(caption)}</caption>" if caption else ""
    header = "".join(f"<th>{escape(str(name))}</th>" for name in columns)
    notes = "".join(f"<li>Warning: {escape(text)}</li>" for text in warnings)
    # The two classes keep Jupyter's MathJax from typesetting text between dollar signs.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><table>{title}'
        f"<thead><tr>{header}</tr></thead><tbody>{''.join(body)}</tbody></table>"
        f"{f'<ul>{notes}</ul>' if notes else ''}</div>"
    )


def format_value(value: Any) -> str:
    """Format a table cell: four significant digits, a pair as a range, None and NaN as empty."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{int(value):,}"
    if isinstance(value, Real):
        number = float(value)
        if math.isnan(number):
            return ""
        return f"{number:,.0f}" if 999.95 <= abs(number) < 1e9 else f"{number:.4g}"
    if isinstance(value, tuple | list):
        is_range = len(value) == 2 and all(isinstance(end, float) for end in value)
        return (" to " if is_range else ", ").join(map(format_value, value))
    return str(value)


def data_frame(data: Sequence[Mapping[str, Any]] | Mapping[str, Any]) -> "DataFrame":
    """Build a pandas DataFrame from `data`: a list of rows, or a mapping of columns."""
    import pandas as pd

    if isinstance(data, Mapping):
        return pd.DataFrame(dict(data))
    return pd.DataFrame([dict(row) for row in data], columns=_columns(data))


def paper_figure(width: float = 5.0, height: float = 3.6) -> "Figure":
    """Make an empty figure, `width` by `height` inches, that needs no display.

    In IPython it is a pyplot figure, so that the notebook shows it. Elsewhere pyplot is left
    alone, unless the caller has imported it.
    """
    import sys

    options: dict[str, Any] = {"figsize": (width, height), "layout": "constrained"}
    if "ipykernel" in sys.modules or "matplotlib.pyplot" in sys.modules:
        from matplotlib import pyplot

        return pyplot.figure(**options)
    from matplotlib.figure import Figure

    return Figure(**options)


def paper_axes(ax: "Axes | None" = None) -> "Axes":
    """Return `ax` untouched, or else the styled axes of a new figure."""
    return style_axes(paper_figure().subplots()) if ax is None else ax


def style_axes(ax: "Axes") -> "Axes":
    """Give `ax` a journal's style, with inward ticks on all sides and a faint grid."""
    ax.tick_params(which="both", direction="in", top=True, right=True)
    ax.grid(alpha=0.25, linewidth=0.5)
    ax.set_axisbelow(True)
    return ax


def log_axes(ax: "Axes", which: str = "xy") -> None:
    """Make the axes of `ax` named in `which` logarithmic, with ticks written as plain numbers.

    Call it after plotting: the ticks are chosen for the range of the data.
    """
    from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

    for name in which:
        ax.set(**{f"{name}scale": "log"})
        axis = ax.xaxis if name == "x" else ax.yaxis
        low, high = sorted(axis.get_view_interval())
        decades = math.log10(high / low)
        steps: tuple[float, ...]
        steps = (1,) if decades > 2.6 else (1, 2, 5) if decades > 1 else (1, 1.5, 2, 3, 5, 7)
        if name == "x" and high >= 1e4 and decades <= 2.6:
            # Labels of five digits need more room, side by side.
            steps = (1, 3) if decades > 1.6 else (1, 2, 5)
        axis.set_major_locator(LogLocator(subs=steps) if decades > 0.6 else MaxNLocator(5))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
        axis.set_minor_formatter(NullFormatter())


def plain_label(text: str) -> str:
    """Escape `text` so that matplotlib draws it as written."""
    # A legend leaves out any label that starts with an underscore.
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def check_figure_path(path: str | Path, *, overwrite: bool = False) -> str:
    """Return the format that the suffix of `path` names. Call it before any long work.

    Raises
    ------
    InputError
        If the suffix is not .png, .svg or .pdf, or the file exists and `overwrite` is false.
    """
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _FIGURE_METADATA:
        raise InputError(f"{path}: a plot's file name must end in .png, .svg or .pdf")
    if Path(path).is_dir():
        raise InputError(f"{path} is a folder; give the name of a file")
    if not overwrite and Path(path).exists():
        raise InputError(f"{path} already exists; choose another name, or add --force")
    return kind


def save_figure(drawing: "Figure | Axes", path: str | Path, *, overwrite: bool = False) -> None:
    """Save a figure atomically, as PNG (300 dpi), SVG or PDF according to the suffix.

    Parameters
    ----------
    drawing
        A figure, or any axes of it.
    path
        The file to write.
    overwrite
        Whether an existing file may be replaced.

    Raises
    ------
    InputError
        If the suffix names no such format, or the file exists and `overwrite` is false.
    """
    kind = check_figure_path(path, overwrite=overwrite)
    write_atomic(path, figure_bytes(drawing, kind), overwrite=overwrite)


def figure_bytes(drawing: "Figure | Axes", kind: str) -> bytes:
    """Return the file that `save_figure` writes, for the `kind` "png", "svg" or "pdf"."""
    from matplotlib import rc_context

    figure: Any = drawing.figure
    buffer = io.BytesIO()
    with rc_context(_SAVE_SETTINGS):
        figure.savefig(buffer, format=kind, dpi=300, metadata=_FIGURE_METADATA[kind])
    return buffer.getvalue()


def _columns(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    return list(dict.fromkeys(name for row in rows for name in row))
