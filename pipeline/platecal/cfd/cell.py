"""The one interface of the solvers of a periodic cell, and what they give for each mesh."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from platecal.cfd.mesh.grid import Grid
from platecal.cfd.mesh.interpolate import transferred
from platecal.cfd.records import CellPoint, CellResult, Level
from platecal.plates.surface import Array

Fields = dict[str, Array]


class TimeHistory(NamedTuple):
    """f and Nu on one `mesh`, as means over the short interval that ends at each `time`.

    Times are in mean gaps travelled, b/U. `nusselt` is [time, Prandtl number].
    """

    mesh: str
    time: Array
    f_darcy: Array
    nusselt: Array
    # The end of the spin-up.
    averaged_from: float


@dataclass(frozen=True)
class CellSolution:
    """The result on one mesh, with the fields from which it was measured."""

    level: Level
    grid: Grid
    fields: Fields
    # The temperature above the wall's, for each Prandtl number.
    excess: list[Array]
    # Of an unsteady native solve: the mean in time of `U`, `p` and `excess`, the RMS of their
    # fluctuations, and the history of each mesh up to this one.
    mean: Fields = field(default_factory=dict)
    rms: Fields = field(default_factory=dict)
    histories: tuple[TimeHistory, ...] = ()

    def with_figures(self, **figures: Any) -> "CellSolution":
        """A copy with some entries of its `Level` replaced."""
        return replace(self, level=Level.model_validate(self.level.model_dump() | figures))

    def start_for(self, grid: Grid) -> tuple[Fields, list[Array]]:
        """The flow fields and excess temperatures, interpolated onto another grid."""
        fields = {name: transferred(each, self.grid, grid) for name, each in self.fields.items()}
        return fields, [transferred(each, self.grid, grid) for each in self.excess]


Outcome = tuple[CellResult, CellSolution | None]


class CellSolver(ABC):
    """A way to find the flow and heat transfer of a `CellPoint`."""

    @abstractmethod
    def require(self, points: Sequence[Any]) -> None:
        """Raise InputError unless this machine can solve `points`."""

    @abstractmethod
    def forecast(self, point: CellPoint) -> tuple[int, float]:
        """The cells of the point's finest mesh, and roughly its core-seconds."""

    @abstractmethod
    def prepare(self, point: CellPoint, folder: Path) -> None:
        """Do in `folder` what can be done before the solve."""

    @abstractmethod
    def solve(self, point: CellPoint, folder: Path, cores: int) -> Outcome:
        """The result, and the finest mesh's solution unless it failed. It resumes in `folder`."""

    @abstractmethod
    def grid(self, point: CellPoint, level: Level) -> Grid:
        """The grid on which `level` was solved."""
