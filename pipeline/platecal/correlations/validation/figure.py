"""Measurements and correlations: an overlay against Re, and a parity plot."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from platecal.correlations.entries.laws import Array
from platecal.correlations.validation.agreement import Prediction
from platecal.correlations.validation.measurements import Measurements
from platecal.correlations.validation.prediction import MeasuredPlate, Predictor
from platecal.display import log_axes, plain_label
from platecal.plates.parameters import shown_value

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "osD^vP<>Xh"
# With more plates than this their curves would be a tangle, so predictions are drawn as points.
_MAX_CURVES = 6
_PARITY_LINES = 0.2
_SYMBOLS = {"Nu": "Nu", "f_darcy": "f (Darcy)"}
_LEGEND: dict[str, Any] = {"frameon": False, "fontsize": "x-small"}


@dataclass(frozen=True)
class ValidationPlot:
    """What the plots need. `predicted` is by the correlation's name, and then by quantity."""

    measured: Measurements
    plates: list[MeasuredPlate]
    predictors: list[Predictor]
    predicted: dict[str, dict[str, Prediction]]

    def overlay(self, ax: "Axes", quantity: str) -> None:
        """The points with their error bars, and each correlation with its band, against Re."""
        measured, (exponent, label) = self.measured, self._prandtl_scaling(quantity)
        scale = np.ones_like(measured.re)
        for plate in self.plates:
            scale[plate.rows] = 1 if plate.pr is None else plate.pr**-exponent
        has_curves = len(self.plates) <= _MAX_CURVES
        for number, predictor in enumerate(self.predictors):
            value = self.predicted[predictor.name][quantity].value
            style: dict[str, Any] = {"color": f"C{number}", "label": plain_label(predictor.name)}
            if not np.isfinite(value).any():
                continue
            if not has_curves:
                ax.plot(measured.re, value * scale, "_", **style)
            for plate in self.plates if has_curves else ():
                self._curve(ax, predictor, plate, quantity, exponent, style)
                style.pop("label", None)
        groups = [(plate.rows, self._describe(plate)) for plate in self.plates]
        for marker, (rows, name) in zip(
            _MARKERS, groups if has_curves else [(measured.re > 0, "")], strict=False
        ):
            re, values = measured.re[rows], (measured.values[quantity] * scale)[rows]
            ax.errorbar(
                re,
                values,
                xerr=self._bars("Re", rows, re),
                yerr=self._bars(quantity, rows, values),
                **_point_style("black", marker, f"measured{name}"),
            )
        ax.set(xlabel="Re", ylabel=label)
        log_axes(ax)
        ax.legend(**_LEGEND)

    def parity(self, ax: "Axes", quantity: str) -> None:
        """Each correlation against the measurements, between lines of equal error."""
        values = self.measured.values[quantity]
        bars, shown = self._bars(quantity, slice(None), values), [values]
        for number, (name, predicted) in enumerate(self.predicted.items()):
            if np.isfinite(value := predicted[quantity].value).any():
                style = _point_style(f"C{number}", _MARKERS[number], plain_label(name))
                ax.errorbar(values, value, xerr=bars, **style)
                shown.append(np.where(np.isfinite(values), value, np.nan))
        ends = np.array([np.nanmin(shown) / 1.25, np.nanmax(shown) * 1.25])
        ax.plot(ends, ends, color="black", linewidth=0.8)
        for sign, label in ((1, f"±{_PARITY_LINES * 100:.0f} %"), (-1, None)):
            ax.plot(ends, ends * (1 + sign * _PARITY_LINES), "--", color="0.5", lw=0.8, label=label)
        symbol = _SYMBOLS[quantity]
        ax.set(xlabel=f"measured {symbol}", ylabel=f"correlation's {symbol}", xlim=ends, ylim=ends)
        log_axes(ax)
        ax.set_box_aspect(1)
        ax.legend(**_LEGEND)

    def _prandtl_scaling(self, quantity: str) -> tuple[float, str]:
        """The power of Pr by which the overlay divides, and the label of its axis."""
        if quantity != "Nu":
            return 0, _SYMBOLS[quantity]
        prandtl = np.concatenate([plate.pr for plate in self.plates if plate.pr is not None])
        if np.ptp(np.log(prandtl)) < 0.01:
            return 0, f"Nu at Pr {prandtl[0]:.3g}"
        return 1 / 3, "Nu / Pr$^{1/3}$"

    def _curve(
        self,
        ax: "Axes",
        predictor: Predictor,
        plate: MeasuredPlate,
        quantity: str,
        exponent: float,
        style: dict[str, Any],
    ) -> None:
        """At the plate's median Pr and μ/μw. It is dotted where Re is extrapolated."""
        own = self.measured.re[plate.rows]
        re = np.geomspace(own.min() / 1.05, own.max() * 1.05, 80)
        pr = None if plate.pr is None else np.full_like(re, np.median(plate.pr))
        ratio = np.full_like(re, np.median(plate.viscosity_ratio))
        found = predictor.predict(re, plate._replace(pr=pr, viscosity_ratio=ratio))
        value, low, high = np.array(found.values[quantity]) * (1 if pr is None else pr**-exponent)
        in_range = (found.re_range[0] <= re) & (re <= found.re_range[1])
        ax.plot(re, value, ":", color=style["color"], linewidth=1)
        ax.plot(re, np.where(in_range, value, np.nan), linewidth=1.3, **style)
        ax.fill_between(re, low, high, color=style["color"], alpha=0.15, linewidth=0)

    def _bars(self, name: str, rows: Any, values: Array) -> Array | None:
        shares = self.measured.uncertainties.get(name)
        return None if shares is None else np.nan_to_num(shares[rows] * values)

    def _describe(self, plate: MeasuredPlate) -> str:
        """The columns in which `plate` differs from the others."""
        parts = []
        for key, column in self.measured.plate.items():
            if np.ptp(column):
                value = shown_value(column[plate.rows][0], self.measured.units[key])
                parts.append(f", {key} {value}")
        return plain_label("".join(parts))


def _point_style(colour: str, marker: str, label: str) -> dict[str, Any]:
    look = {"markersize": 4, "markerfacecolor": "white", "elinewidth": 0.7, "linestyle": "none"}
    return look | {"color": colour, "marker": marker, "label": label}
