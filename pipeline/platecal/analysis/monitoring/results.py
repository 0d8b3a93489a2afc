"""What `monitor` returns."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from platecal.analysis.monitoring.growth import Growth
from platecal.core.notices import Warned, with_notices
from platecal.core.numerics import Numbers
from platecal.display import data_frame, paper_figure, plain_label, style_axes
from platecal.inputs.logs.times import DAY

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

# A date, or seconds since the first row in a log that has no dates.
Moment = datetime | float


@dataclass(frozen=True)
class Cleaning:
    """A sudden fall of the fouling resistance.

    Attributes
    ----------
    time
        The first usable sample after it.
    before, after
        The fouling resistance on each side of it, in m² K/W.
    """

    time: Moment
    before: float
    after: float


@dataclass(frozen=True)
class Forecast:
    """When the duty will be missed, at the duty file's flows and inlet temperatures.

    Attributes
    ----------
    limit
        The fouling resistance at which it is, in m² K/W.
    limit_from
        "target", or "fouling" where the duty has no target and its allowances serve.
    is_missed
        Whether it is missed already. `time` is then when that began.
    time, earliest, latest
        When, and its 95 % interval. None if that is after `horizon`.
    horizon
        The end of the forecast.
    """

    limit: float
    limit_from: str
    is_missed: bool
    time: Moment | None
    earliest: Moment | None
    latest: Moment | None
    horizon: Moment


@dataclass(frozen=True, kw_only=True)
class FoulingHistory(Warned):
    """An exchanger's fouling against time, as `monitor` returns it. Arrays have a value a sample.

    Attributes
    ----------
    name
        The duty's.
    time
        Dates, or seconds since the first row if the log has none.
    U, U_clean
        In W/(m² K): as measured, and when clean at the same flows and temperatures.
    duty
        The heat passed, in W.
    fouling, fouling_band
        The trend of the resistance of both sides together in m² K/W, and its 95 % band.
    sample_fouling
        1/U - 1/U_clean of each sample, before it is smoothed.
    clean_factor
        The usual U_clean over that which the duty's correlation gives.
    cleanings
        In order.
    forecast
        None if the duty has no target and no fouling allowance.
    left_out
        How many rows were not used, by reason.
    warnings
        About the log and the fit.

    Examples
    --------
    >>> from platecal import monitor
    >>> monitor("cooler.yaml", "historian.csv").to_frame().columns[:3]  # doctest: +SKIP
    Index(['time', 'U', 'fouling_m2K_W'], dtype='str')
    """

    name: str | None
    time: list[Moment] = field(repr=False)
    U: Numbers
    U_clean: Numbers
    duty: Numbers
    fouling: Numbers
    fouling_band: tuple[Numbers, Numbers]
    sample_fouling: Numbers
    clean_factor: float
    cleanings: list[Cleaning]
    forecast: Forecast | None
    left_out: dict[str, int]
    warnings: list[str]
    _growth: Growth | None = field(default=None, repr=False)

    def _columns(self) -> dict[str, Any]:
        return {
            "U": self.U,
            "fouling_m2K_W": self.fouling,
            "fouling_low_m2K_W": self.fouling_band[0],
            "fouling_high_m2K_W": self.fouling_band[1],
            "sample_fouling_m2K_W": self.sample_fouling,
            "U_clean": self.U_clean,
            "duty_W": self.duty,
        }

    def rows(self) -> list[dict[str, Any]]:
        """Return a row for each usable time, as `--out` writes them."""
        columns = {"time": list(map(_plain, self.time))}
        columns |= {name: values.tolist() for name, values in self._columns().items()}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def to_frame(self) -> "DataFrame":
        """Return the rows as a pandas DataFrame."""
        return data_frame({"time": self.time} | self._columns())

    def as_dict(self) -> dict[str, Any]:
        """Return the summary that `--json` prints."""
        summary = {
            "name": self.name,
            "samples": len(self.time),
            "left_out": self.left_out,
            "start": _plain(self.time[0]),
            "end": _plain(self.time[-1]),
            "fouling_m2K_W": float(self.fouling[-1]),
            "fouling_band_m2K_W": [float(each[-1]) for each in self.fouling_band],
            "peak_fouling_m2K_W": float(self.fouling.max()),
            "clean_factor": self.clean_factor,
            "cleanings": [_plain_fields(each) for each in self.cleanings],
            "forecast": self.forecast and _plain_fields(self.forecast),
            "warnings": self.warnings,
        }
        return with_notices(summary)

    def figure(self) -> "Figure":
        """Plot the fouling with its band, the cleanings and the forecast, over both values of U."""
        from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

        figure = paper_figure(7.5, 5.5)
        upper, lower = map(style_axes, figure.subplots(2, sharex=True, height_ratios=(2, 1)))
        days = np.array(list(map(_days, self.time)))
        dots: dict[str, Any] = {"marker": ".", "ls": "", "ms": 2 if len(days) > 500 else 5}
        dots |= {"rasterized": True, "mew": 0}
        upper.plot(days, 1e3 * self.sample_fouling, color="0.7", label="samples", zorder=1, **dots)
        # The line is broken across stops, gaps and cleanings.
        gaps = np.diff(days) > max(5 * np.median(np.diff(days)), np.ptp(days) / 200)
        gaps |= np.isin(days[1:], [_days(each.time) for each in self.cleanings])
        when, trend, low, high = (
            np.insert(each, np.flatnonzero(gaps) + 1, np.nan)
            for each in (days, self.fouling, *self.fouling_band)
        )
        upper.fill_between(when, 1e3 * low, 1e3 * high, color="C0", alpha=0.3, lw=0)
        upper.plot(when, 1e3 * trend, color="C0", label="trend, with its 95 % band")
        for number, cleaning in enumerate(self.cleanings):
            label = None if number else "cleaning"
            upper.axvline(_days(cleaning.time), color="C2", ls=":", lw=1, label=label)
        self._draw_forecast(upper, days)
        upper.set_ylabel("Fouling resistance, m² K/kW")
        upper.set_title(plain_label(self.name or ""))
        lower.plot(days, self.U_clean, color="C2", label="U when clean", **dots)
        lower.plot(days, self.U, color="0.3", label="U as measured", **dots)
        lower.set_ylabel("U, W/(m² K)")
        figure.legend(loc="outside lower center", ncols=4, frameon=False, markerscale=3)
        if isinstance(self.time[0], datetime):
            lower.xaxis.set_major_locator(locator := AutoDateLocator())
            lower.xaxis.set_major_formatter(ConciseDateFormatter(locator))
        else:
            lower.set_xlabel("Days")
        return figure

    def _draw_forecast(self, ax: Any, days: Numbers) -> None:
        if self.forecast is None:
            return
        label = "duty missed" if self.forecast.limit_from == "target" else "fouling allowance"
        ax.axhline(1e3 * self.forecast.limit, color="C3", lw=1, label=label)
        if (growth := self._growth) is None:
            return
        ahead, time = growth.ahead / DAY, self.forecast.time
        reach = np.ptp(days) / 4 if time is None else 1.3 * (_days(time) - days[-1])
        shown = ahead <= np.clip(reach, np.ptp(days) / 20, np.ptp(days))
        when, (best, low, high) = days[-1] + ahead[shown], 1e3 * np.array(growth[1:])[:, shown]
        ax.fill_between(when, low, high, color="C1", alpha=0.3, lw=0)
        ax.plot(when, best, color="C1", ls="--", label="forecast")


def _days(moment: Moment) -> float:
    from matplotlib.dates import date2num

    return float(date2num(moment)) if isinstance(moment, datetime) else moment / DAY


def _plain(value: Any) -> Any:
    return value.isoformat() if isinstance(value, datetime) else value


def _plain_fields(record: Cleaning | Forecast) -> dict[str, Any]:
    return {name: _plain(value) for name, value in vars(record).items()}
