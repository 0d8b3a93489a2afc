"""Heat transfer and friction outside and inside plain tubes. Sources are cited through ht.

ht 1.2's own tube-bank functions are not called. They guess the layout from whether the two pitches
are equal, and their splines swing wildly between the curves of the charts (to a negative Nu, and to
40 times the pressure drop). Its data are read on the curves and interpolated linearly instead.
ht does not export those data, so pyproject.toml holds it to the minor version that is tested.
"""

from functools import cache

import numpy as np
from fluids.numerics import bisplev
from ht import conv_tube_bank as tables
from ht import laminar_entry_thermal_Hausen, turbulent_Gnielinski

from platecal.core.notices import Notice
from platecal.core.numerics import Numbers
from platecal.correlations.published.common import Limit
from platecal.exchangers.duty.tube_bank import TubeBank

LAMINAR_TO, TURBULENT_FROM = 2300.0, 3000.0
_COLUMNS = (1.25, 1.5, 2.0, 3.0)
_FRICTION_CURVES = (1.25, 1.5, 2.0, 2.5)
# From each Re upwards: C and m of Nu = C Re^m Pr^0.36, in Bejan's fit to Zukauskas's charts.
_ZUKAUSKAS = {
    "in-line": ((0, 0.9, 0.4), (100, 0.52, 0.5), (1e3, 0.27, 0.63), (2e5, 0.033, 0.8)),
    "staggered": ((0, 1.04, 0.4), (500, 0.71, 0.5), (1e3, 0.35, 0.6), (2e5, 0.031, 0.8)),
}


def _pitches(bank: TubeBank) -> tuple[float, float]:
    """Across and along the flow, in outer diameters."""
    return (
        bank.transverse_pitch / bank.outer_diameter,
        bank.longitudinal_pitch / bank.outer_diameter,
    )


def _by_rows(factors: list[float], rows: Numbers) -> Numbers:
    return np.array([*factors, 1.0])[np.minimum(rows, len(factors) + 1) - 1]


def _grimison_column(layout: str, across: float) -> Numbers:
    """The longitudinal pitches, C and m for one tabulated transverse pitch."""
    if layout == "in-line":
        index = _COLUMNS.index(across)
        constants = np.array([tables.Grimison_C1_aligned, tables.Grimison_m_aligned])
        return _COLUMNS, *constants[:, :, index]
    listed = [tables.Grimson_SL_staggered, tables.Grimson_C1_staggered, tables.Grimson_m_staggered]
    return np.array(listed)[:, np.array(tables.Grimson_ST_staggered) == across]


def grimison(bank: TubeBank, rows: Numbers, re: Numbers, pr: Numbers) -> Numbers:
    """Grimison's (1937) Nusselt number outside a bank of `rows` rows::

        Nu = 1.13 C1 C2 Re^m Pr^(1/3)

    C1 and m are tabulated against the pitches, and C2 corrects for fewer than ten rows. Re is on
    the outer diameter and the narrowest gap. It holds for Re 2,000 to 40,000, Pr from about 0.7,
    and transverse pitches of 1.25 to 3 diameters.
    """
    across, along = _pitches(bank)
    columns = [_grimison_column(bank.layout, column) for column in _COLUMNS]
    log_c = np.interp(across, _COLUMNS, [np.interp(along, sl, np.log(c)) for sl, c, _ in columns])
    power = np.interp(across, _COLUMNS, [np.interp(along, sl, m) for sl, _, m in columns])
    few = tables.Grimson_Nl_aligned if bank.layout == "in-line" else tables.Grimson_Nl_staggered
    return 1.13 * np.exp(log_c) * re**power * np.cbrt(pr) * _by_rows(few, rows)


def zukauskas(bank: TubeBank, rows: Numbers, re: Numbers, pr: Numbers) -> Numbers:
    """Zukauskas's (1972) Nusselt number outside a bank of `rows` rows, in Bejan's fit::

        Nu = C Re^m Pr^0.36 C_rows

    C and m change with Re. A staggered bank above Re 1,000 has the further factor (S_T / S_L)^0.2.
    Re is on the outer diameter and the narrowest gap. It holds for Re 1 to 2 million and Pr from
    about 0.7 to 500. The caller applies the wall correction.
    """
    starts, constants, powers = np.array(_ZUKAUSKAS[bank.layout]).T
    regime = np.searchsorted(starts, re, side="right") - 1
    nusselt = constants[regime] * re ** powers[regime] * pr**0.36
    if bank.layout == "in-line":
        return nusselt * _by_rows(tables.Zukauskas_Czs_inline, rows)
    spacing = min(bank.transverse_pitch / bank.longitudinal_pitch, 2) ** 0.2
    return nusselt * np.where(
        re < 1000,
        _by_rows(tables.Zukauskas_Czs_low_Re_staggered, rows),
        _by_rows(tables.Zukauskas_Czs_high_Re_staggered, rows) * spacing,
    )


@cache
def _row_loss_curve(layout: str, across: float, along: float) -> tuple[Numbers, Numbers]:
    if layout == "in-line":
        charts = tables.dP_inline_f_tck, tables.dP_inline_correction_tck
        pitch, shape, decades = along, (across - 1) / (along - 1), (3, 4, 5, 6)
    else:
        charts = tables.dP_staggered_f_tck, tables.dP_staggered_correction_tck
        pitch, shape, decades = across, across / along, (2, 3, 4, 5)
    grid = np.linspace(1, 6.25, 211)
    curves = np.log([[bisplev(10**x, each, charts[0]) for each in _FRICTION_CURVES] for x in grid])
    friction = [np.interp(pitch, _FRICTION_CURVES, at_re) for at_re in curves]
    correction = np.log([bisplev(shape, 10.0**decade, charts[1]) for decade in decades])
    return grid, friction + np.interp(grid, decades, correction)


def row_loss(bank: TubeBank, re: Numbers) -> Numbers:
    """Velocity heads lost in each row, from Zukauskas's (1972) charts::

        Δp = rows χ f ρ v² / 2

    This returns χ f, with v at the narrowest gap. The charts cover pitches of 1.25 to 2.5
    diameters, and Re from 10 (staggered) or 30 (in-line) to 1.7 million.
    """
    return np.exp(np.interp(np.log10(re), *_row_loss_curve(bank.layout, *_pitches(bank))))


def inside(re: Numbers, pr: Numbers, length: Numbers, bore: float) -> tuple[Numbers, Numbers]:
    """Nu and Darcy's f in a smooth tube whose `length` and `bore` are in m.

    To Re 2,300 they are Hausen's (1943), with Gz = Re Pr bore / length::

        Nu = 3.66 + 0.0668 Gz / (1 + 0.04 Gz^(2/3)),  f = 64 / Re

    For Re 3,000 to 5 million and Pr 0.5 to 2,000 they are Gnielinski's (1976)::

        Nu = (f/8) (Re - 1000) Pr / (1 + 12.7 √(f/8) (Pr^(2/3) - 1)),  f = (0.79 ln Re - 1.64)^-2

    Between the two they are linear in Re.
    """
    slow, fast = np.minimum(re, LAMINAR_TO), np.maximum(re, TURBULENT_FROM)
    friction = (0.79 * np.log(fast) - 1.64) ** -2
    weight = np.clip((re - LAMINAR_TO) / (TURBULENT_FROM - LAMINAR_TO), 0, 1)
    laminar = laminar_entry_thermal_Hausen(slow, pr, length, bore)
    return (
        (1 - weight) * laminar + weight * turbulent_Gnielinski(fast, pr, friction),
        (1 - weight) * 64 / slow + weight * friction,
    )


def outside_warnings(bank: TubeBank, re: Numbers, pr: Numbers) -> list[str]:
    """Warn where Re, Pr or the pitches are outside the range of the outside correlations."""
    across, along = _pitches(bank)
    name: str = bank.correlation
    in_line = bank.layout == "in-line"
    transverse, longitudinal = "transverse pitch / diameter", "longitudinal pitch / diameter"
    if name == "grimison":
        closest = [_grimison_column(bank.layout, column)[0][0] for column in _COLUMNS]
        found = Limit(2000, 40_000).passed(name, "Re", re) + Limit(0.65).passed(name, "Pr", pr)
        found += Limit(1.25, 3).passed(name, transverse, across)
        found += Limit(float(np.interp(across, _COLUMNS, closest)), 3).passed(
            name, longitudinal, along
        )
    else:
        found = Limit(1, 2e6).passed(name, "Re", re) + Limit(0.65, 500).passed(name, "Pr", pr)
        if in_line:
            found += Limit(0.7).passed(name, "transverse / longitudinal pitch", across / along)
    name = "Zukauskas's pressure-drop chart"
    found += Limit(30 if in_line else 10, 1.7e6).passed(name, "Re", re)
    if in_line:
        found += Limit(1.25, 2.5).passed(name, longitudinal, along)
        return found + Limit(0.02, 5.7).passed(
            name, "the ratio of gaps", (across - 1) / (along - 1)
        )
    found += Limit(1.25, 2.5).passed(name, transverse, across)
    return found + Limit(0.44, 3.54).passed(name, "the ratio of pitches", across / along)


def inside_warnings(re: Numbers, pr: Numbers) -> list[str]:
    """Warn where the flow in the tubes is in transition, or outside Gnielinski's range."""
    found = Limit(0, 5e6).passed("gnielinski", "Re", re)
    if np.any(re > LAMINAR_TO):
        found += Limit(0.5, 2000).passed("gnielinski", "Pr", pr)
    if np.any((re > LAMINAR_TO) & (re < TURBULENT_FROM)):
        text = "the flow in the tubes is in transition (Re 2,300 to 3,000), so its h is uncertain"
        found.append(Notice("transition", text))
    return found
