"""The result of rating or sizing a frame. Every number is SI, with temperatures in K."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from platecal.core.constants import ZERO_CELSIUS
from platecal.core.notices import Warned, with_notices
from platecal.display import data_frame, html_table, paper_axes, plain_label
from platecal.exchangers.duty.stream import OTHER_SIDE
from platecal.exchangers.frame.keys import Frame
from platecal.exchangers.notebook import COLOURS, flat_columns, ratings_html
from platecal.exchangers.results import Pasteurised, Rating, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True)
class Passage:
    """One stream's way through one section.

    Attributes
    ----------
    stream, section : str
        The name under which it entered the frame, and the section's.
    side : str or None
        "hot" or "cold"; None in the holding tube.
    flow, duty : float
        In kg/s, and the heat in W that it gives or takes.
    inlet, outlet : float
        In K.
    inlet_pressure, outlet_pressure : float or None
        Absolute, in Pa, without static heads. None where no pressure or no drop is known.
    """

    stream: str
    section: str
    side: str | None
    flow: float
    duty: float
    inlet: float
    outlet: float
    inlet_pressure: float | None
    outlet_pressure: float | None


@dataclass(frozen=True, kw_only=True)
class FrameRating(Warned):
    """The performance of a duty with `sections`: the result of `rate` and `size`.

    Attributes
    ----------
    name, type, product : str
        `product` is the stream that passes through the hold, or else through the most sections.
    sections : dict of Rating
        Each pack, as it would be rated alone with the streams that reach it.
    plates, area : int and float
        Of all the packs. The area is in m².
    regeneration_efficiency : float or None
        The share of the product's rise in temperature that it gains from itself.
    regenerated_duty, heating_duty, cooling_duty : float
        In W: the heat that the product recovers, and that other streams give it and take from it.
    path, utilities : list of Passage
        The product's way, in order; and every other stream's.
    pasteurisation : Pasteurised or None
        With the time and the units in all the plate packs before the hold.
    pasteurised_overpressure : float or None
        The lowest pressure of the pasteurised side less the highest of the raw side, in Pa, in the
        regenerator where that is least.
    binding_constraints : dict or None
        From `size`: what set the size of each pack that was sized.
    valid, meets_duty, meets_pressure_limits : bool or None
        For all the packs together.
    warnings : list of str
    inputs : Frame
        With any sizes filled in.

    Examples
    --------
    >>> from platecal import example_duty, rate
    >>> round(rate(example_duty("pasteuriser")).regeneration_efficiency, 1)
    0.9
    """

    name: str | None
    type: str = "frame"
    product: str
    plates: int | None = None
    area: float
    regeneration_efficiency: float | None = None
    regenerated_duty: float
    heating_duty: float
    cooling_duty: float
    path: list[Passage]
    utilities: list[Passage]
    pasteurisation: Pasteurised[float] | None = None
    pasteurised_overpressure: float | None = None
    binding_constraints: dict[str, str] | None = None
    valid: bool
    meets_duty: bool | None = None
    meets_pressure_limits: bool | None = None
    sections: dict[str, Rating[float]]
    warnings: list[str]
    inputs: Frame = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain dictionaries, lists and numbers, as `--json` prints it."""
        sections = {name: rating.to_dict() for name, rating in self.sections.items()}
        return with_notices(plain(self)) | {"sections": sections}

    def to_frame(self) -> "DataFrame":
        """Return a DataFrame with a row for each pack, and the columns of `Rating.to_frame`."""
        return data_frame([flat_columns(rating) for rating in self.sections.values()])

    def plot(self, ax: "Axes | None" = None, scale: Any = ("°C", 1, -ZERO_CELSIUS)) -> "Axes":
        """Plot the product's temperature along its path, on `ax` or new axes; return them.

        Beside it is the stream that it faces. `scale` is a unit, and the factor and offset to it.
        """
        ax, (unit, factor, offset) = paper_axes(ax), scale
        for place, step in enumerate(self.path):
            x, own = np.array([0.0, 1.0]), np.array([step.inlet, step.outlet])
            if step.side is not None:
                profile, other = self.sections[step.section].profile, OTHER_SIDE[step.side]
                x, own = getattr(profile, f"{step.side}_position"), getattr(profile, step.side)
                along, facing = getattr(profile, f"{other}_position"), getattr(profile, other)
                if x[0] > x[-1]:
                    x, along = 1 - x, 1 - along
                style: Any = {"color": COLOURS[other], "lw": 1, "label": f"the {other} side"}
                ax.plot(place + along, facing * factor + offset, **style)
            label = plain_label(self.product)
            ax.plot(place + x, own * factor + offset, color="black", lw=2, label=label)
            ax.axvline(place, color="#8793a1", lw=0.5)
        if self.pasteurisation is not None:
            hold = self.pasteurisation.hold_temperature * factor + offset
            ax.axhline(hold, color="black", ls=":", lw=1, label="hold temperature")
        names = [plain_label(step.section) for step in self.path]
        ax.set_xticks(np.arange(len(names)) + 0.5, names)
        ax.set(xlim=(0, len(names)), ylabel=f"Temperature [{unit}]")
        lines = dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
        ax.legend(lines.values(), lines, frameon=False, fontsize="small")
        return ax

    def _repr_html_(self) -> str:
        rows = [
            {"Section": step.section, "Outlet [°C]": step.outlet - ZERO_CELSIUS}
            for step in self.path
        ]
        own = [text for text in self.notices if not (text.key or "").startswith("sections.")]
        path = html_table(rows, caption=self.name or self.product, warnings=own)
        return path + ratings_html(self.sections)
