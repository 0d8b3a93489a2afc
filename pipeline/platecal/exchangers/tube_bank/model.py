"""A tube bank's coefficients, pressure drops and flow arrangement. U is on the outer area."""

from typing import Any

import numpy as np

from platecal.core.errors import InputError
from platecal.core.notices import Notice, prefixed
from platecal.core.numerics import Numbers, first_where
from platecal.exchangers.duty.duty import Duty
from platecal.exchangers.duty.stream import SideName
from platecal.exchangers.duty.tube_bank import TubeBank
from platecal.exchangers.results import Profile
from platecal.exchangers.search import CandidateSolver, Selection
from platecal.exchangers.thermal.exchanger import ExchangerModel
from platecal.exchangers.thermal.phases import Extremes, clip_to_phase
from platecal.exchangers.thermal.solution import Performance, SideCoefficients, ThermalSolution
from platecal.exchangers.thermal.streams import Side, Streams
from platecal.exchangers.tube_bank.boiling import check_boiling, safe_wall
from platecal.exchangers.tube_bank.crossflow import CrossFlow, Rows
from platecal.exchangers.tube_bank.sizing import select_bank
from platecal.fluids.fluid import FlueGas, NamedFluid

# Per pass: 0.5 into the tubes, 1 out of them and 1 in the turn.
HEADER_VELOCITY_HEADS = 2.5


class TubeBankModel(ExchangerModel):
    """A bank of plain tubes, solved row by row with properties at the mean temperatures."""

    spec_type = TubeBank

    def __init__(self, bank: TubeBank) -> None:
        super().__init__(bank, "tubes_per_row", "length")
        self.bank = bank
        self.rows: Numbers = np.asarray(bank.rows)[()]
        self.per_row: Numbers = np.asarray(bank.tubes_per_row)[()]
        self.length: Numbers = np.asarray(bank.length)[()]
        for (rows,) in first_where(self.rows % bank.tube_passes != 0, self.rows):
            raise InputError(
                f"{rows:g} rows cannot be shared equally among {bank.tube_passes} tube passes; "
                f"use a multiple of {bank.tube_passes}",
                "exchanger.rows",
            )
        outer, inner = bank.outer_diameter, bank.inner_diameter
        self.tubes = self.rows * self.per_row
        self.area = self.tubes * np.pi * outer * self.length
        self.wall_resistance = outer * np.log(outer / inner) / (2 * bank.wall_conductivity())
        self.bore_area = self.tubes / bank.tube_passes * np.pi / 4 * inner**2

    @classmethod
    def select(cls, duty: Duty, solver: CandidateSolver) -> Selection:
        return select_bank(duty)

    def own_results(self, duty: Duty, performance: Performance) -> dict[str, Any]:
        """How near a liquid in the tubes comes to boiling."""
        streams = performance.streams
        if (limit := safe_wall(self.bank, streams)) is None:
            return {}
        return check_boiling(duty, streams, performance.extremes["cold"], limit)

    def area_ratio(self, side: SideName) -> Numbers:
        """The outer area over this side's own."""
        bank = self.bank
        return bank.outer_diameter / bank.inner_diameter if side == bank.in_tubes else 1.0

    def coefficients(self, side: Side, bulk: Numbers, wall: Numbers) -> SideCoefficients:
        """Evaluate the inside or the outside correlations at `bulk` and `wall`, in K."""
        from platecal.exchangers.tube_bank import correlations  # ht is slow to import

        bank, properties, within = self.bank, side.table.at(bulk), side.name == self.bank.in_tubes
        diameter = bank.inner_diameter if within else bank.outer_diameter
        section = self.bore_area if within else self.per_row * self.length * bank.narrowest_gap
        flux, pr = side.flow / section, properties.prandtl
        re, velocity = flux * diameter / properties.viscosity, flux / properties.density
        ratio = properties.viscosity / side.table.viscosity(wall) if side.is_liquid else 1.0
        if within:
            nusselt, friction = correlations.inside(re, pr, self.length, diameter)
            nusselt, path = nusselt * ratio**0.11, self.length * bank.tube_passes
        else:
            friction = correlations.row_loss(bank, re) * diameter / bank.longitudinal_pitch
            path = self.rows * bank.longitudinal_pitch
            if bank.correlation == "zukauskas":
                nusselt = correlations.zukauskas(bank, self.rows, re, pr) * ratio**0.25
            else:
                # Grimison's correlation is on the film temperature; Nu is restated on the bulk's.
                near = side.table.at((bulk + wall) / 2)
                nusselt = correlations.grimison(
                    bank, self.rows, flux * diameter / near.viscosity, near.prandtl
                )
                nusselt = nusselt * near.conductivity / properties.conductivity
        shear = friction * flux * velocity / 8
        h = nusselt * properties.conductivity / diameter
        return SideCoefficients(
            re,
            pr,
            nusselt,
            h,
            friction,
            velocity,
            4 * shear * path / diameter,
            shear if within else None,
        )

    def port_loss(self, side: Side, density: Numbers) -> Numbers:
        """The loss in the headers, in Pa."""
        if side.name != self.bank.in_tubes:
            return 0.0
        heads = HEADER_VELOCITY_HEADS * self.bank.tube_passes
        return heads * (side.flow / self.bore_area) ** 2 / (2 * density)

    def _outside_first(self, hot: Any, cold: Any) -> tuple[Any, Any]:
        """Reorder (hot, cold) as (outside, tube), or the other way round."""
        return (hot, cold) if self.bank.in_tubes == "cold" else (cold, hot)

    def _cross_flow(self, ua: Numbers, hot: Numbers, cold: Numbers) -> CrossFlow:
        return CrossFlow(self.rows, self.bank.tube_passes, ua, *self._outside_first(hot, cold))

    def duty_per_kelvin(self, ua: Numbers, hot: Numbers, cold: Numbers) -> Numbers:
        """Compute ε · C_min in W/K, from UA and the heat-capacity rates."""
        return self._cross_flow(ua, hot, cold).duty_per_kelvin()

    def _temperatures(self, streams: Streams, solution: ThermalSolution) -> Rows:
        heat = solution.heat(streams)
        ua = np.broadcast_to(solution.transfer.U_fouled * self.area, np.shape(heat))
        outside, tube = self._outside_first(*streams.sides)
        rows = self._cross_flow(ua, *streams.capacities(heat)).rows()
        return Rows(*(tube.inlet + (outside.inlet - tube.inlet) * share for share in rows))

    def extremes(self, streams: Streams) -> dict[SideName, Extremes]:
        """The extreme bulk and wall temperatures over both ends of every row."""
        solution = self.solve(streams)
        rows = self._temperatures(streams, solution)
        hot, cold = self._outside_first(
            np.concatenate([rows.outside_at_outlet, rows.outside_at_inlet]),
            np.concatenate([rows.tube_outlets, rows.tube_inlets]),
        )
        hot_wall, cold_wall = solution.transfer.walls(hot, cold)
        return {
            "hot": Extremes(hot.min(axis=0), hot_wall.min(axis=0)),
            "cold": Extremes(cold.max(axis=0), cold_wall.max(axis=0)),
        }

    def profile(self, streams: Streams, solution: ThermalSolution) -> Profile:
        """The outside stream after each row, and the outlet of each row's tubes."""
        rows = self._temperatures(streams, solution)
        outside, tube = self._outside_first(*streams.sides)
        edges = np.linspace(0, 1, self.rows + 1)
        hot, cold = self._outside_first(
            (edges, clip_to_phase(outside, np.r_[outside.inlet, rows.outside_outlets])),
            ((edges[1:] + edges[:-1]) / 2, clip_to_phase(tube, rows.tube_outlets)),
        )
        return Profile(*hot, *cold)

    def description(self) -> dict[str, Any]:
        """The result's keys that say which bank this is."""
        bank = self.bank
        cell = bank.transverse_pitch * bank.longitudinal_pitch
        return {
            "tubes": self.tubes,
            "rows": self.rows,
            "tubes_per_row": self.per_row,
            "tube_passes": bank.tube_passes,
            "length": self.length,
            "correlation": bank.correlation,
            "area_density": np.pi * bank.outer_diameter / cell,
        }

    def warnings(self, streams: Streams, solution: ThermalSolution) -> list[str]:
        """Warn of correlations used outside their range, and of boiling that is not checked."""
        from platecal.exchangers.tube_bank import correlations

        outside, tube = self._outside_first(*solution.transfer[:2])
        ranges = correlations.outside_warnings(self.bank, outside.Re, outside.Pr)
        found = prefixed("", ranges, "exchanger.correlation")
        ranges = correlations.inside_warnings(tube.Re, tube.Pr)
        found += prefixed("", ranges, f"{self.bank.in_tubes}.flow")
        if self.bank.in_tubes == "cold" and not isinstance(
            streams.cold.stream.fluid, NamedFluid | FlueGas
        ):
            text = "boiling in the tubes is not checked: that needs a named cold fluid"
            found.append(Notice("unchecked", text, "cold.fluid"))
        return found
