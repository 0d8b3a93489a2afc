"""Evaluate a correlation: Nu and f at given Re and Pr, with their bands and warnings."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from platecal import display
from platecal.core.errors import InputError
from platecal.core.notices import Notice, with_notices
from platecal.correlations.atlas.shapes import LONGEST, SHORTEST, enlargement_of
from platecal.correlations.base import Channel, Correlation, Values
from platecal.correlations.entries.parametric import ParametricCorrelation
from platecal.correlations.evaluation_plot import draw_curves
from platecal.correlations.library import find_correlation

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

# Far past any exchanger, and well short of overflow.
SMALLEST, LARGEST = 1e-6, 1e9
# In depths.
_WIDEST_JOINT = 2.5
# A float for one point, an array for several.
V = TypeVar("V")


@dataclass(frozen=True, kw_only=True)
class Evaluation(Generic[V]):
    """The result of `evaluate`.

    The numbers are floats, or arrays of one shape if any input was an array.

    Attributes
    ----------
    correlation
        The correlation's name.
    Re, Pr
        The Reynolds number on Dh = 2b/φ, and the Prandtl number.
    Nu, f_darcy
        The Nusselt number and Darcy's friction factor on Dh, or None if it gives none.
    Nu_band, f_darcy_band
        The 95 % uncertainty bands as (low, high), or None where they are not known.
    width
        The plate width in m for which the values hold, or None if they do not depend on it.
    warnings
        Each limit of validity that is exceeded, and the correlation's own caveats.
    geometry
        The geometric inputs that were given, by name: lengths in m, the angle in degrees.
    Re_range
        The correlation's range of validity in Re, where one range holds for all the points.

    Examples
    --------
    >>> result = evaluate("martin", re=[500, 2000], pr=5, angle=60)
    >>> result.to_frame().round(2)
           Re   Pr  angle     Nu  f_darcy
    0   500.0  5.0   60.0  28.58     2.39
    1  2000.0  5.0   60.0  75.20     1.98
    >>> result.plot().get_ylabel()
    'Nusselt number, Nu'
    """

    correlation: str
    Re: V
    Pr: V
    Nu: V | None
    f_darcy: V | None
    Nu_band: tuple[V, V] | None
    f_darcy_band: tuple[V, V] | None
    width: V | None
    warnings: list[str]
    geometry: dict[str, V] = field(default_factory=dict)
    Re_range: tuple[float, float] | None = None
    _index: Any = field(default=None, repr=False, compare=False)

    def as_dict(self) -> dict[str, Any]:
        """Return what `platecal eval --json` prints, with arrays as lists."""
        data: dict[str, Any] = {"correlation": self.correlation}
        for name in ("Re", "Pr", "Nu", "f_darcy", "Nu_band", "f_darcy_band", "width"):
            value = getattr(self, name)
            if isinstance(value, tuple):
                data[name] = tuple(np.asarray(end).tolist() for end in value)
            elif value is not None or name in ("Nu", "f_darcy"):
                data[name] = np.asarray(value).tolist()
        return with_notices(data | {"warnings": self.warnings})

    def columns(self) -> dict[str, NDArray[np.float64]]:
        """Return the inputs and results as flat arrays, under the names that `to_frame` uses."""
        columns: dict[str, Any] = self._inputs()
        for name in ("Nu", "f_darcy"):
            columns[name] = getattr(self, name)
            if band := getattr(self, f"{name}_band"):
                columns[f"{name}_low"], columns[f"{name}_high"] = band
        return {name: np.ravel(value) for name, value in columns.items() if value is not None}

    def to_frame(self) -> "DataFrame":
        """Return a DataFrame with a row for each point.

        The columns are Re, Pr, the geometry, Nu and f_darcy, with `_low` and `_high` for a band.
        Inputs that were pandas Series give it their index. ``attrs["warnings"]`` has the warnings.
        """
        frame = display.data_frame(self.columns())
        if self._index is not None:
            frame.index = self._index
        frame.attrs["warnings"] = list(self.warnings)
        return frame

    def plot(
        self, ax: "Axes | None" = None, *, quantity: Literal["Nu", "f_darcy"] | None = None
    ) -> "Axes":
        """Plot Nu or f, with its 95 % band, against Re or whichever other input varies.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on. By default, those of a new figure.
        quantity
            ``"Nu"`` or ``"f_darcy"``. By default Nu, or f if the correlation gives no Nu.

        Returns
        -------
        matplotlib.axes.Axes
            Curves are dashed, and single points hollow, where Re is outside `Re_range`.

        Raises
        ------
        InputError
            If the correlation does not give that quantity.
        """
        columns = self.columns()
        given = [name for name in ("Nu", "f_darcy") if name in columns]
        chosen = quantity or given[0]
        if chosen not in given:
            raise InputError(f"{self.correlation} gives {' and '.join(given)}, not {chosen!r}")
        inputs = [name for name in self._inputs() if name in columns]
        ax = display.paper_axes(ax)
        draw_curves(ax, self.correlation, columns, inputs, chosen, self.Re_range)
        return ax

    def _inputs(self) -> dict[str, Any]:
        return {"Re": self.Re, "Pr": self.Pr, **self.geometry, "width": self.width}

    def _repr_html_(self) -> str:
        columns = self.columns()
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        return display.html_table(rows, caption=self.correlation, warnings=self.warnings)


def evaluate(
    correlation: str | Path | Correlation,
    re: ArrayLike,
    pr: ArrayLike,
    *,
    angle: ArrayLike | None = None,
    enlargement: ArrayLike | None = None,
    width: ArrayLike | None = None,
    depth: ArrayLike | None = None,
    port_distance: ArrayLike | None = None,
    wavelength: ArrayLike | None = None,
    flat_share: ArrayLike | None = None,
    contact_diameter: ArrayLike | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> Evaluation[Any]:
    """Compute the Nusselt number and Darcy's friction factor, with bands and range warnings.

    Each number may be a list, an array or a pandas Series; they broadcast as in numpy.

    Parameters
    ----------
    correlation
        A name from `platecal library list`, the path of an entry, or a `Correlation`.
    re
        The Reynolds number on the hydraulic diameter Dh = 2b/φ.
    pr
        The Prandtl number.
    angle
        The chevron angle from the main flow direction, in degrees.
    enlargement
        The surface enlargement factor φ: developed over projected area.
    width
        The plate's width in m, for an entry that has edge effects.
    depth
        The pressing depth b, in m.
    port_distance
        The distance between the ports along the flow in m, for the correlations that need it.
    wavelength
        From ridge to ridge, or from cup to cup, in m. With `depth` it sets the enlargement, and
        either of the two selects the plate from an atlas.
    flat_share
        Makes the profile a trapezoid, whose flat lands take this share of the wavelength.
    contact_diameter
        Of the braze joint at each contact, in m. It needs `depth`.
    parameters
        The shape, for an entry that has parameters: numbers in SI, or text with a unit, by name.

    Returns
    -------
    Evaluation
        Nu and f on Dh, their 95 % bands where known, and the warnings.

    Raises
    ------
    InputError
        If the correlation is unknown or needs an input that is not given, or a value is
        impossible, or the arrays do not broadcast.

    Examples
    --------
    >>> round(evaluate("martin", re=2000, pr=5, angle=60).Nu, 1)
    75.2
    >>> evaluate("martin", re=[[1000], [2000]], pr=5, angle=[30, 45, 60]).f_darcy.shape
    (2, 3)
    >>> evaluate("chevron", re=2000, pr=5, angle=60, wavelength=0.0095, depth=0.0025).warnings
    []
    """
    correlation = find_correlation(correlation)
    lengths = {"width": width, "depth": depth, "port_distance": port_distance}
    lengths["wavelength"] = wavelength
    given = {"Re": re, "Pr": pr, "angle": angle, "enlargement": enlargement, **lengths}
    given |= {"flat_share": flat_share, "contact_diameter": contact_diameter}
    geometry = {name: _numbers(name, value) for name, value in given.items() if value is not None}
    correlation, geometry = for_parameters(correlation, parameters, geometry)
    chosen = correlation.values if isinstance(correlation, ParametricCorrelation) else {}
    shape, index = _common_shape(geometry | chosen), _common_index(given | dict(parameters or {}))
    reynolds, prandtl = (_required(name, geometry) for name in ("Re", "Pr"))
    check_positive(Re=reynolds, Pr=prandtl, **{name: geometry.get(name) for name in lengths})
    channel = channel_for(correlation, **geometry)
    warnings = check_corrugation(channel.angle, channel.enlargement)
    warnings += unknown_shapes(correlation, channel)

    def shaped(value: Any) -> Any:
        if value is None:
            return None
        if isinstance(value, tuple):
            return tuple(map(shaped, value))
        return np.array(np.broadcast_to(value, shape), dtype=float) if shape else float(value)

    nusselt = friction = nusselt_band = friction_band = None
    if correlation.has_nusselt:
        nusselt = correlation.nusselt(reynolds, prandtl, channel)
        nusselt_band = correlation.nusselt_band(reynolds, prandtl, channel)
    if correlation.has_friction:
        try:
            friction = correlation.friction(reynolds, channel)
            friction_band = correlation.friction_band(reynolds, channel)
        except InputError as missing:
            # The friction correlation may need more of the geometry than the one for Nu does.
            if nusselt is None:
                raise
            warnings.append(Notice("no-friction", f"f is not given: {missing}"))
    warnings += correlation.warnings(reynolds, prandtl, channel)
    results = [value for value in (nusselt, friction) if value is not None]
    if not all(np.all((value > 0) & np.isfinite(value)) for value in results):
        raise InputError("; ".join([f"{correlation.name} has no physical value here", *warnings]))
    used_width = _width_used(correlation, channel)
    if width is not None and used_width is None:
        text = f"{correlation.name} does not depend on the width, so it is not used"
        warnings.append(Notice("unused-input", text, "width"))
    is_one_plate = not any(np.ndim(value) for value in geometry.values())
    return Evaluation(
        correlation=correlation.name,
        Re=shaped(reynolds),
        Pr=shaped(prandtl),
        Nu=shaped(nusselt),
        f_darcy=shaped(friction),
        Nu_band=shaped(nusselt_band),
        f_darcy_band=shaped(friction_band),
        width=shaped(used_width),
        warnings=warnings,
        geometry={name: shaped(value) for name, value in (geometry | chosen).items()},
        Re_range=correlation.reynolds_range(channel) if is_one_plate else None,
        _index=index if index is not None and shape == (len(index),) else None,
    )


def for_parameters(
    correlation: Correlation, parameters: Mapping[str, Any] | None, geometry: dict[str, Any]
) -> tuple[Correlation, dict[str, Any]]:
    """Return the correlation for one shape, and the `geometry` that is left for its channel.

    A parameter that `parameters` does not set is taken from the geometry.
    """
    given = {key: value for key, value in geometry.items() if value is not None}
    if twice := given.keys() & (parameters or {}).keys():
        raise InputError(f"{min(twice)} is given twice; leave out the option or the parameter")
    named = correlation.with_parameters(parameters or {})
    if (chosen := named.for_shape(given)) is named:
        return named, geometry
    taken = set(named.coverage.shape_keys) - ({"angle"} if named.coverage.angles else set())
    left = {key: value for key, value in given.items() if key not in taken}
    # The enlargement that a wavelength gives is that of the entry's own profile.
    if (
        "wavelength" in left
        and (lands := (chosen.coverage.plate or {}).get("flat_share")) is not None
    ):
        left.setdefault("flat_share", lands)
    return chosen, left


def channel_for(
    correlation: Correlation, *, wavelength: Values | None = None, **geometry: Any
) -> Channel:
    """Return the `Channel` of `geometry`, with the enlargement that a `wavelength` in m gives."""
    channel = Channel(**geometry)
    if (bad := _first_outside(channel.flat_share, 0, math.nextafter(1, 0))) is not None:
        raise InputError(
            f"the flat share is {bad:g}; it is the share of the wavelength that the crest and the "
            "trough take together, from 0 to below 1"
        )
    if (bad := _first_outside(channel.contact_diameter, 0, LARGEST)) is not None:
        raise InputError(f"the contact diameter is {bad:g} m; give 0 for no joints, or more")
    if channel.contact_diameter is not None and channel.depth is not None:
        joint = channel.contact_diameter / channel.depth
        if (bad := _first_outside(joint, 0, _WIDEST_JOINT)) is not None:
            raise InputError(
                f"the contact diameter is {bad:.3g} depths, which would all but close the "
                "channel; a braze joint is about as wide as the depth, so check the units"
            )
    if channel.flat_share is not None:
        channel = replace(channel, profile="trapezoid")
    if wavelength is None:
        return channel
    if channel.enlargement is not None:
        raise InputError("give the wavelength or the enlargement, not both: one sets the other")
    if channel.depth is None:
        raise InputError("the wavelength needs the pressing depth too, such as --depth '2.5 mm'")
    check_positive(wavelength=wavelength, depth=channel.depth)
    relative = wavelength / channel.depth
    enlargement = sine_enlargement(correlation, relative)
    if channel.flat_share is not None:
        enlargement = enlargement_of(relative, None, channel.flat_share)
    return replace(channel, enlargement=enlargement, profile=channel.profile or "sine")


def unknown_shapes(correlation: Correlation, channel: Channel) -> list[str]:
    """Warn of the channel's lands and joints, where the correlation does not allow for them."""
    own = correlation.coverage
    recorded = own.plate or {}
    return [
        Notice(
            "other-plate",
            f"{correlation.name} does not allow for the {key.replace('_', ' ')} that is given; "
            "use the shipped atlas of chevrons, or simulate this plate with `platecal run`",
            key,
        )
        for key in ("flat_share", "contact_diameter")
        if (value := getattr(channel, key)) is not None
        and key not in own.shape_keys
        and not np.allclose(value, recorded.get(key, 0 if key == "contact_diameter" else np.nan))
    ]


def sine_enlargement(correlation: Correlation, wavelength: Values) -> Values:
    """Return φ of sine sheets of the correlation's pattern, for a `wavelength` in depths."""
    if (bad := _first_outside(wavelength, SHORTEST, LONGEST)) is not None:
        raise InputError(
            f"the wavelength is {bad:.3g} depths, outside {SHORTEST:g} to {LONGEST:g}; most plates "
            "have 2 to 10, so check the units of the wavelength and the depth"
        )
    return enlargement_of(wavelength, correlation.coverage.pattern)


def check_positive(**values: Values | None) -> None:
    """Raise InputError, naming the keyword, if any of `values` is not positive and finite."""
    for name, value in values.items():
        if (bad := _first_outside(value, SMALLEST, LARGEST)) is not None:
            raise InputError(
                f"{name.replace('_', ' ')} is {bad:g}; it must be above zero "
                f"(from {SMALLEST:g} to {LARGEST:g})"
            )


def check_corrugation(angle: Values | None, enlargement: Values | None) -> list[str]:
    """Refuse an impossible `angle` (degrees) or `enlargement`, and warn of an unlikely one."""
    if (bad := _first_outside(angle, math.nextafter(0, 1), math.nextafter(90, 0))) is not None:
        raise InputError(
            f"the angle is {bad:g} deg; it is measured from the flow direction, so it lies "
            "between 0 and 90 deg (halve the opening angle of the V)"
        )
    if (bad := _first_outside(enlargement, 1, 3)) is not None:
        raise InputError(
            f"the enlargement is {bad:g}; developed over projected area lies between "
            "1 and 3, and is usually near 1.2"
        )
    if angle is not None and np.max(angle) < math.pi / 2:
        text = f"the angle of {np.max(angle):g} deg looks like radians; give degrees"
        return [Notice("implausible", text, "angle")]
    return []


def _first_outside(values: Values | None, low: float, high: float) -> float | None:
    flat = np.ravel([] if values is None else values)
    return next(iter(flat[~((low <= flat) & (flat <= high))]), None)


def _numbers(name: str, value: Any) -> Any:
    """A float, or an array of floats."""
    name = name.replace("_", " ")
    # numpy would drop a quantity's unit, and take 300 mm for 300 m.
    if hasattr(type(value), "magnitude"):
        raise InputError(f"give the {name} as a plain number: lengths in m, angles in degrees")
    try:
        numbers: NDArray[np.float64] = np.ma.filled(np.ma.asarray(value, dtype=float), np.nan)
    except (TypeError, ValueError):
        raise InputError(
            f"{name} must be a number or an array of numbers, with lengths in m and angles in "
            f"degrees, not {value!r:.60}"
        ) from None
    if numbers.size == 0:
        raise InputError(f"{name} is empty; give at least one value")
    return np.asarray(numbers) if numbers.ndim else float(numbers)


def _required(name: str, values: dict[str, Any]) -> Any:
    if name not in values:
        raise InputError(f"{name} is None; give a number")
    return values.pop(name)


def _common_shape(values: dict[str, Any]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*map(np.shape, values.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {np.shape(v)}" for name, v in values.items() if np.ndim(v))
        raise InputError(
            f"the shapes of the arrays do not broadcast: {shapes}. Give them one length, or for "
            "every combination make one a column, as in re[:, None]"
        ) from None


def _common_index(values: dict[str, Any]) -> Any:
    """The index of the inputs that are pandas Series, which numpy would pair by position."""
    indexes = {name: value.index for name, value in values.items() if hasattr(value, "iloc")}
    first = next(iter(indexes.values()), None)
    if not all(index.equals(first) for index in indexes.values()):
        raise InputError(
            f"the Series given for {' and '.join(indexes)} have different indexes; take them from "
            "one DataFrame, or pass .to_numpy() to pair them by position"
        )
    return first


def _width_used(correlation: Correlation, channel: Channel) -> Values | None:
    if (default := correlation.default_width(channel)) is None:
        return None
    if channel.width is not None:
        return channel.width
    # The default is a number of depths, and is stated for the mean depth.
    return default if channel.depth is None else default * (channel.depth / np.mean(channel.depth))
