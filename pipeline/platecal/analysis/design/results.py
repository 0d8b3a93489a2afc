"""What `design` returns: the designs on the front, and how they were searched for."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

from platecal import display
from platecal.analysis.rate import rate
from platecal.core.notices import Warned
from platecal.exchangers.duty.design_bounds import DesignBounds
from platecal.exchangers.duty.duty import Duty
from platecal.exchangers.results import Rating

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

_MARKERS = {"chevron": "o", "washboard": "s", "cupcake": "^"}
# Up to this margin, which rounding the length can give, a design just meets its duty.
_ROUNDING_MARGIN = 1.02
# From this margin, no design is near to falling short.
_CLEAR_MARGIN = 1.1


@dataclass(frozen=True, kw_only=True)
class Design:
    """One exchanger that meets a duty, in SI.

    Attributes
    ----------
    pattern, angle, depth, wavelength
        The plate. The angle is in degrees from the flow, or None for a pattern that has none.
    width, length, port_diameter, plates, passes
        The pack. `passes` has the numbers for "hot" and "cold".
    area
        The developed heat-transfer area.
    metal_area
        That of all the plates, with their port zones. It is what is minimised and priced.
    margin
        UA over the UA that the duty needs, with the best estimate of Nu.
    pumping_power
        The sum over both streams of volume flow times pressure drop, with no pump efficiency.
    annual_cost
        Where the duty gives costs.
    pressure_drops, port_velocities
        Of the "hot" and the "cold" stream.
    limited_by
        The constraints and bounds that it lies on.
    duty
        The duty with this exchanger, which `rate` takes.

    Examples
    --------
    >>> import platecal
    >>> best = platecal.design(platecal.example_duty("demo")).chosen  # doctest: +SKIP
    >>> best.rating.meets_duty  # doctest: +SKIP
    True
    """

    pattern: str
    angle: float | None
    depth: float
    wavelength: float
    width: float
    length: float
    port_diameter: float
    plates: int
    passes: dict[str, int]
    area: float
    metal_area: float
    margin: float
    pumping_power: float
    annual_cost: float | None
    pressure_drops: dict[str, float]
    port_velocities: dict[str, float]
    limited_by: list[str]
    duty: Duty = field(repr=False)

    @cached_property
    def rating(self) -> Rating[float]:
        """What `rate` gives for it, with its bands and warnings."""
        return rate(self.duty)

    def as_dict(self) -> dict[str, Any]:
        """Return all but `duty`, as in the JSON of `platecal design`."""
        return {each.name: getattr(self, each.name) for each in fields(self) if each.repr}

    def shown(self) -> dict[str, Any]:
        """Return a row for a table, in the units that people use."""
        row = {
            "pattern": self.pattern,
            "angle, deg": self.angle,
            "depth, mm": self.depth * 1e3,
            "wavelength, mm": self.wavelength * 1e3,
            "plate, mm": f"{self.width * 1e3:.0f} × {self.length * 1e3:.0f}",
            "plates": self.plates,
            "passes": f"{self.passes['hot']}/{self.passes['cold']}",
            "area, m²": self.area,
            "metal, m²": self.metal_area,
            "power, W": self.pumping_power,
            "port, m/s": round(max(self.port_velocities.values()), 1),
        }
        return row if self.annual_cost is None else row | {"cost a year": self.annual_cost}


@dataclass(frozen=True, kw_only=True)
class DesignFront(Warned):
    """The result of `design`.

    Attributes
    ----------
    name
        The duty's.
    front
        The designs that no other beats in both metal and pumping power, by rising metal.
    chosen
        The cheapest of them where costs are given, and otherwise the one of least metal.
    bounds
        The duty's `design` section, with the default patterns and sizes filled in.
    least_wall_shear
        In Pa, for each side that has one.
    most_port_velocity
        In m/s, for each side.
    seed
        Of the search.
    warnings
        About the search as a whole. Each design's own are in its `rating`.

    Examples
    --------
    >>> import platecal
    >>> found = platecal.design(platecal.example_duty("demo"))  # doctest: +SKIP
    >>> found.to_frame()[["angle", "plates", "area", "pumping_power"]]  # doctest: +SKIP
    """

    name: str | None
    front: list[Design]
    chosen: Design
    bounds: DesignBounds
    least_wall_shear: dict[str, float]
    most_port_velocity: dict[str, float]
    seed: int
    warnings: list[str]

    @property
    def choice(self) -> str:
        """Why the chosen design was chosen."""
        return "the least metal" if self.bounds.costs is None else "the cheapest"

    @property
    def basis(self) -> str:
        """A sentence on the confidence with which the limits are met."""
        if self.bounds.confidence > 0.5:
            return (
                "Each design meets the duty and each limit with a confidence of at least "
                f"{100 * self.bounds.confidence:g} %, judged from the bands of Nu and f."
            )
        margins = [each.margin for each in self.front]
        advice = "as likely as not to fall short; for a margin, ask for a confidence such as 90 %."
        if max(margins) < _ROUNDING_MARGIN:
            return (
                "Each design just meets the duty with the best estimates of Nu and f, so it is "
                + advice
            )
        span = " to ".join(dict.fromkeys(f"{end(margins):.2f}" for end in (min, max)))
        text = f"With the best estimates of Nu and f, the margin on the duty is {span}."
        if min(margins) >= _CLEAR_MARGIN:
            return text
        return f"{text} A design with a margin near 1 is {advice}"

    def to_frame(self) -> "DataFrame":
        """Return a DataFrame with a row for each design, in SI. `chosen` marks that one."""
        rows = []
        for each in self.front:
            row = each.as_dict()
            row |= {f"{side}_passes": count for side, count in row.pop("passes").items()}
            row |= {f"{side}_dp": drop for side, drop in row.pop("pressure_drops").items()}
            speeds = row.pop("port_velocities")
            row |= {f"{side}_port_velocity": speed for side, speed in speeds.items()}
            row["limited_by"] = ", ".join(each.limited_by)
            rows.append(row | {"chosen": each is self.chosen})
        frame = display.data_frame(rows)
        frame.attrs["warnings"] = list(self.warnings)
        return frame

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Plot the metal area against the pumping power, and mark the chosen design.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on. By default, those of a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        ax = display.paper_axes(ax)
        for pattern, marker in _MARKERS.items():
            if not (own := [each for each in self.front if each.pattern == pattern]):
                continue
            place = [each.pumping_power for each in own], [each.metal_area for each in own]
            colour: dict[str, Any] = {"color": "0.45"}
            if pattern == "chevron":
                colour = {"c": [each.angle for each in own], "vmin": 18, "vmax": 72}
            points = ax.scatter(*place, s=22, marker=marker, label=pattern, **colour)
            if pattern == "chevron":
                ax.figure.colorbar(points, ax=ax, label="Chevron angle, deg")
        best = self.chosen.pumping_power, self.chosen.metal_area
        ax.scatter(*best, s=150, facecolor="none", edgecolor="C3", label=self.choice)
        ax.set(xlabel="Pumping power, W", ylabel="Metal area, m²")
        display.log_axes(ax)
        ax.legend()
        return ax

    def _repr_html_(self) -> str:
        rows = [each.shown() | {"": "chosen" * (each is self.chosen)} for each in self.front]
        return display.html_table(rows, caption=self.basis, warnings=self.warnings, max_rows=16)
