"""The tables of a study's report, as text."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from platecal.cfd.pictures.index import PicturedPoint
from platecal.core.constants import ZERO_CELSIUS
from platecal.correlations.base import Channel
from platecal.correlations.entries.fitted import Quantity, span
from platecal.correlations.entries.laws import Fit
from platecal.correlations.entries.schema import Entry
from platecal.plates.plate import Plate
from platecal.report.study.content import Row

EMPTY_CELL = "–"
_NUMBER_WORDS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


class ReportTable(NamedTuple):
    """Column headings and rows of formatted cells."""

    headings: list[str]
    lines: list[list[str]]
    # The headings of the columns that hold words, not numbers.
    words: tuple[str, ...] = ()


def number(value: float) -> str:
    """Format `value` to three significant digits, or as a whole number from 100 up."""
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:#.3g}"


def _scaled(factor: float) -> Callable[[float], str]:
    return lambda value: number(value * factor)


def _degrees(kelvin: float) -> str:
    return f"{kelvin - ZERO_CELSIUS:.2f}"


def percent(share: float) -> str:
    """Format a share as a percentage."""
    return f"{share * 100:.1f} %"


def signed_percent(share: float) -> str:
    """Format a change as a percentage, with its sign."""
    return f"{share * 100:+.1f} %".replace("-", "−")


def counted(amount: int, noun: str, *, words: bool = False) -> str:
    """Such as "1 plate" or "3 plates"; with `words`, "three plates"."""
    text = _NUMBER_WORDS[amount] if words and amount < len(_NUMBER_WORDS) else f"{amount:,}"
    return f"{text} {noun}{'' if amount == 1 else 's'}"


def listed(names: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


# A heading, the key of its value in a row, and how to format that.
TableColumn = tuple[str, str, Callable[[Any], str]]
_PLATE: TableColumn = ("plate", "plate", str)
_FLOW: TableColumn = ("flow (m³/h)", "flow_m3_s", _scaled(3600))
_VELOCITY: TableColumn = ("velocity (m/s)", "velocity_m_s", number)
_METHOD: list[TableColumn] = [(key, key, str) for key in ("model", "solver", "status")]
_WHICH: list[TableColumn] = [
    _PLATE,
    ("role", "role", str),
    ("strip width (mm)", "strip_width_m", _scaled(1e3)),
    ("Re", "Re", number),
    ("Pr", "Pr", number),
]
_FINAL: list[TableColumn] = [
    _FLOW,
    _VELOCITY,
    ("Nu", "Nu", number),
    ("f (Darcy)", "f_darcy", number),
    ("h (W/(m² K))", "h_W_m2K", number),
    ("ΔP (kPa)", "dp_Pa", _scaled(1e-3)),
    ("outlet (°C)", "T_out_K", _degrees),
]
_RAW: list[TableColumn] = [
    ("raw Nu", "Nu_raw", number),
    ("its GCI", "Nu_mesh_error", percent),
    ("raw f", "f_darcy_raw", number),
    ("its GCI", "f_mesh_error", percent),
    ("corrected by", "corrected_by", lambda text: text or EMPTY_CELL),
]
_EXCHANGE: list[TableColumn] = [
    ("length (mm)", "length_m", _scaled(1e3)),
    ("area (m²)", "area_m2", number),
    ("U (W/(m² K))", "U_W_m2K", number),
    ("raw U", "U_raw_W_m2K", number),
    ("heat from hot (kW)", "Q_hot_W", _scaled(1e-3)),
    ("heat to cold (kW)", "Q_cold_W", _scaled(1e-3)),
    ("imbalance", "heat_imbalance", lambda share: f"{share * 100:.2f} %"),
    ("hot outlet (°C)", "T_out_hot_K", _degrees),
    ("cold outlet (°C)", "T_out_cold_K", _degrees),
]
_EACH_SIDE: list[TableColumn] = [
    ("Re {}", "Re_{}", number),
    ("Nu {}", "Nu_{}", number),
    ("f {}", "f_darcy_{}", number),
    ("h {} (W/(m² K))", "h_{}_W_m2K", number),
    ("ΔP {} (kPa)", "dp_{}_Pa", _scaled(1e-3)),
]


def point_tables(rows: Sequence[Row], *, two_streams: bool) -> list[ReportTable]:
    """The main columns of points.csv, in two tables that each fit a page."""
    if two_streams:
        sides = [
            (heading.format(side), key.format(side), text)
            for side in ("hot", "cold")
            for heading, key, text in _EACH_SIDE
        ]
        first = [_PLATE, *_METHOD, _FLOW, _VELOCITY, *_EXCHANGE]
        return [make_table(rows, first), make_table(rows, [_PLATE, _FLOW, *sides])]
    has_roles = any(row["role"] != "sweep" for row in rows)
    which = [column for column in _WHICH if has_roles or column[1] != "role"]
    return [make_table(rows, which + _FINAL), make_table(rows, which + _METHOD + _RAW)]


def make_table(rows: Sequence[Row], columns: list[TableColumn]) -> ReportTable:
    """The `columns` of `rows`, but for those that are empty throughout."""
    kept = [column for column in columns if any(row.get(column[1]) is not None for row in rows)]
    lines = [
        [EMPTY_CELL if row.get(key) is None else text(row[key]) for _, key, text in kept]
        for row in rows
    ]
    return ReportTable(
        [column[0] for column in kept], lines, ("model", "solver", "status", "role", "corrected by")
    )


def correlation_table(entries: Sequence[Entry]) -> ReportTable:
    """The fitted correlations, with confidence intervals, ranges, residuals and bands."""
    headings = ["plate", "correlation", "95 % intervals", "Re", "Pr", "rms residual", "95 % band"]
    lines = []
    for entry in entries:
        lines += _fit_lines(entry, "nusselt", "Nu", entry.nusselt)
        lines += _fit_lines(entry, "friction", "f", entry.friction) if entry.friction else []
    return ReportTable(headings, lines, ("correlation", "95 % intervals"))


def correlation_rows(entries: Sequence[Entry]) -> list[Row]:
    """The same for a CSV file. C, m and n are those of the plain power law."""
    rows = []
    for entry in entries:
        for symbol, quantity in (("Nu", "nusselt"), ("f_darcy", "friction")):
            if fit := getattr(entry, quantity):
                row = {"plate": entry.name, "quantity": symbol, "equation": fit.law.formula()}
                row |= dict(zip(("Re_low", "Re_high"), fit.re_range, strict=True))
                row["widest_band"] = math.expm1(widest_band(entry, quantity))
                for name in "Cmn":
                    low, high = getattr(fit.plain, f"{name}_ci95") or (None, None)
                    row |= {
                        name: getattr(fit.plain, name),
                        f"{name}_low": low,
                        f"{name}_high": high,
                    }
                limits = {"power_law_from_Re": fit.plain.re_range[0], "at_Pr": fit.plain.prandtl}
                rows.append(row | limits)
    return rows


def widest_band(entry: Entry, quantity: Any) -> float:
    """The largest 95 % half-width in ln of "nusselt" or "friction", over its range of Re."""
    low, high = getattr(entry, quantity).re_range
    re = np.geomspace(low, high, 30)
    return float(entry.correlation().half_width(quantity, re, entry.pr_range[0], Channel()).max())


def _fit_lines(entry: Entry, quantity: Quantity, symbol: str, fit: Fit) -> list[list[str]]:
    plain, widest = fit.plain, widest_band(entry, quantity)
    band = f"up to {math.expm1(-widest) * 100:+.0f} / {math.expm1(widest) * 100:+.0f} %".replace(
        "-", "−"
    )
    prandtl = span(np.array(entry.pr_range)) if quantity == "nusselt" else EMPTY_CELL
    ends = {"C": plain.C_ci95, "m": plain.m_ci95, "n": plain.n_ci95}
    intervals = [f"{name} {at[0]:.4g} to {at[1]:.4g}" for name, at in ends.items() if at]

    def line(
        formula: str, ci95: str, re_range: tuple[float, float], rms: float, band: str
    ) -> list[str]:
        return [entry.name, formula, ci95, span(np.array(re_range)), prandtl, percent(rms), band]

    power_law = (f"{symbol} = {plain.formula()}", "\n".join(intervals), plain.re_range)
    if not fit.law.blend_exponent:
        return [line(*power_law, plain.rms_residual, band)]
    rms = float(np.sqrt(np.mean(np.square(fit.residuals or [fit.law.scatter]))))
    return [
        line(
            f"{symbol} = {fit.law.formula()}", "a blend of two power laws", fit.re_range, rms, band
        ),
        line(*power_law, plain.rms_residual, EMPTY_CELL),
    ]


def residence_table(points: Sequence[PicturedPoint]) -> ReportTable:
    """The residence times of each pictured point."""
    rows = [
        {"plate": point.plate, "conditions": point.conditions, **times.model_dump()}
        | {"channel": times.channel if len(point.residence) > 1 else None}
        | {"ratio": times.fastest and times.fastest / times.mean}
        for point in points
        for times in point.residence
    ]
    columns: list[TableColumn] = [
        ("plate", "plate", str),
        ("point", "conditions", str),
        ("stream", "channel", str),
        ("length (mm)", "length", _scaled(1e3)),
        ("mean (s)", "mean", number),
        ("fastest (s)", "fastest", number),
        ("fastest / mean", "ratio", "{:.2f}".format),
        ("stagnant volume", "stagnant_share", percent),
        ("backflow volume", "backflow_share", percent),
    ]
    return make_table(rows, columns)._replace(words=("point", "stream"))


def plate_table(plates: Sequence[Plate]) -> ReportTable:
    """The geometry and material of each plate."""
    columns: list[TableColumn] = [
        ("plate", "label", str),
        ("pattern", "pattern", str),
        ("angle from the flow (°)", "angle", "{:g}".format),
        ("second angle (°)", "second_angle", "{:g}".format),
        ("depth (mm)", "depth", _scaled(1e3)),
        ("gap (mm)", "stated_gap", _scaled(1e3)),
        ("profile", "profile", str),
        ("flat share", "flat_share", "{:g}".format),
        ("cup diameter (mm)", "cup_diameter", _scaled(1e3)),
        ("wavelength (mm)", "wavelength", _scaled(1e3)),
        ("period along (mm)", "period_along", _scaled(1e3)),
        ("period across (mm)", "period_across", _scaled(1e3)),
        ("parameters", "parameters", lambda own: ", ".join(f"{k} {v:g}" for k, v in own.items())),
        ("second sheet", "second_sheet", str),
        ("offset", "offset", "{:g}".format),
        ("joint diameter (mm)", "contact_diameter", _scaled(1e3)),
        ("φ", "enlargement", "{:.3f}".format),
        ("Dh (mm)", "hydraulic_diameter", _scaled(1e3)),
        ("thickness (mm)", "thickness", _scaled(1e3)),
        ("material", "material", str),
        ("conductivity (W/(m K))", "conductivity", number),
    ]
    rows = [{key: getattr(plate, key) for _, key, _ in columns} for plate in plates]
    words = ("pattern", "profile", "parameters", "second sheet", "material")
    return make_table(rows, columns)._replace(words=words)
