"""What the report and the files for a paper are made from."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from platecal.cfd.openfoam.two_stream.records import TwoStreamResult
from platecal.cfd.pictures.index import PictureIndex, PictureRequest
from platecal.cfd.records import RANS_MODELS, CellResult
from platecal.correlations.entries.fitted import BandedCorrelation
from platecal.correlations.entries.laws import Array
from platecal.correlations.entries.parametric import ParametricEntry
from platecal.correlations.entries.parts import USABLE_STATUSES
from platecal.correlations.entries.schema import Entry
from platecal.fluids.properties import Properties
from platecal.plates.parameters import shape_values
from platecal.plates.plate import Plate

Row = dict[str, Any]
# A figure for a paper holds this many plates. Its CSV file has them all.
FEATURED_PLATES = 6
_Item = TypeVar("_Item")


class HeatingConditions(NamedTuple):
    """What a cell study's outlet temperature is for, in SI, and its fluid's properties."""

    inlet: float
    wall: float
    length: float
    fluid: Properties
    wall_condition: str = "uniform-flux"


class SolvedFlow(NamedTuple):
    """A usable periodic cell, with the path of its `fields`.

    `extrapolation` multiplies f and each Nu, where the solver's rule takes them to a vanishing
    cell size. An anchor has in `rans` the result of each RANS model that the run holds for it.
    """

    plate: Plate
    role: str
    result: CellResult
    fields: Path
    extrapolation: Array | None = None
    rans: tuple[CellResult, ...] = ()

    @property
    def is_unsteady(self) -> bool:
        """Whether its answer is a mean in time."""
        return self.result.answer.averaged_time is not None

    def prandtl_index(self, pr: float) -> int:
        """The place of the Prandtl number nearest to `pr` among those that were solved."""
        return int(np.argmin(np.abs(np.log(np.array(self.result.point.prandtl) / pr))))


@dataclass(frozen=True, kw_only=True)
class StudyReport:
    """Everything that report.html shows."""

    name: str
    plates: Sequence[Plate]
    settings: dict[str, str]
    # None for a two-stream study.
    heating: HeatingConditions | None
    rows: list[Row]
    entries: dict[str, Entry]
    results: Sequence[tuple[Plate, CellResult | TwoStreamResult]]
    # Each text after the label of the plate that it is about, which may be empty.
    messages: list[tuple[str, str]]
    index: PictureIndex
    pictures: Path
    flows: Sequence[SolvedFlow] = ()
    # The pictured flow of each featured plate.
    regions: Sequence[PictureRequest] = ()
    # The correlations of a varied study, which have the shape's parameters in them.
    parametric: dict[str, ParametricEntry] = field(default_factory=dict)
    # Which of those each plate is a shape of, by its label, and how the shapes were chosen.
    shapes: Mapping[str, str] = field(default_factory=dict)
    is_sampled: bool = False

    @property
    def single_entries(self) -> list[Entry]:
        """The entries of the plates that are no shapes of a varied one."""
        labels = [plate.label for plate in self.plates if plate.label not in self.shapes]
        return [self.entries[label] for label in labels if label in self.entries]

    @cached_property
    def correlations(self) -> dict[str, BandedCorrelation]:
        """That of each plate that has one. A shape takes the one that was fitted across shapes."""
        found: dict[str, BandedCorrelation] = {}
        for plate in self.plates:
            if plate.label in self.shapes:
                entry = self.parametric[self.shapes[plate.label]]
                values = shape_values(plate.model_dump())
                is_fitted = any(
                    all(values[name] == value for name, value in shape.values.items())
                    for shape in entry.shapes
                )
                if is_fitted:
                    own = {each.name: values[each.name] for each in entry.parameters}
                    found[plate.label] = entry.correlation().with_parameters(own)
            elif plate.label in self.entries:
                found[plate.label] = self.entries[plate.label].correlation()
        return found

    @property
    def usable_rows(self) -> list[Row]:
        """The rows of the points that converged, or were averaged."""
        return [row for row in self.rows if row["status"] in USABLE_STATUSES]

    @property
    def prandtl(self) -> float:
        """Of the Prandtl numbers solved, that nearest the fluid's; with two streams, the first."""
        solved = [row["Pr"] for row in self.rows] or [1.0]
        own = self.heating.fluid.prandtl if self.heating else solved[0]
        return float(min(solved, key=lambda value: abs(math.log(value / own))))

    @property
    def featured(self) -> list[str]:
        """The labels of the plates that the figures for a paper show."""
        usable = {row["plate"] for row in self.usable_rows}
        return spread_over([plate.label for plate in self.plates if plate.label in usable])

    def hardest_flows(self) -> list[SolvedFlow]:
        """Of each featured plate, the flow of highest Re for each way in which it was solved."""
        hardest, featured = {}, self.featured
        for flow in sorted(self.flows, key=lambda flow: flow.result.point.re):
            if flow.role != "strip" and flow.plate.label in featured:
                hardest[featured.index(flow.plate.label), model_name(flow.result)] = flow
        return [hardest[key] for key in sorted(hardest, key=lambda key: key[0])]

    def tools(self) -> dict[str, str]:
        """Every version, since a study can be resumed after an upgrade."""
        versions: dict[str, dict[str, None]] = {}
        sources = [result.tools for _, result in self.results]
        for tools in sources + [entry.tools for entry in self.entries.values()]:
            for name, text in tools.items():
                versions.setdefault(name, {}).update(dict.fromkeys(text.split(", ")))
        return {name: " and ".join(found) for name, found in versions.items()}


def spread_over(items: Sequence[_Item], count: int = FEATURED_PLATES) -> list[_Item]:
    """At most `count` of the `items`, evenly spaced from the first to the last."""
    places = np.linspace(0, len(items) - 1, min(count, len(items))).round().astype(int)
    return [items[place] for place in places]


def model_name(result: CellResult) -> str:
    """How a point's answer was solved, in a word or two."""
    model, is_unsteady = result.answer.model, result.answer.averaged_time is not None
    if model in RANS_MODELS:
        name = RANS_MODELS[model].replace("epsilon", "ε").replace("omega", "ω")
        return f"unsteady {name}" if is_unsteady else name
    if model == "les":
        return "LES" if is_unsteady else "LES, settled steady"
    return "unsteady laminar" if is_unsteady else "laminar"
