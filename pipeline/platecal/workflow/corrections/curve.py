"""One plate's solved points along Re, with their corrections and their uncertainty budget."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from platecal.cfd.cell.regimes import is_transitional
from platecal.cfd.gci import level_errors
from platecal.cfd.records import CellResult, Level
from platecal.correlations.entries.laws import over_re
from platecal.correlations.entries.parts import Edges, ErrorComponent
from platecal.plates.plate import Plate
from platecal.plates.surface import Array
from platecal.workflow.corrections import known_errors
from platecal.workflow.corrections.anchors import kriged_ratio
from platecal.workflow.corrections.edges import DEFAULT_WIDTH, edge_effect
from platecal.workflow.corrections.les_bias import has_known_bias, shipped_les_bias
from platecal.workflow.corrections.model_error import shipped_model_error
from platecal.workflow.plan import Role
from platecal.workflow.study import Study

# Standard errors to a 95 % half-width.
_COVERAGE_FACTOR = 2.0


@dataclass
class SolvedPoint:
    """One solved point, and the `factor` by which the named `corrections` multiply it.

    Each array holds f, and then Nu at each Prandtl number.
    """

    role: Role
    result: CellResult
    factor: Array | float = 1.0
    corrections: list[str] = field(default_factory=list)

    @property
    def re(self) -> float:
        """The Reynolds number."""
        return self.result.point.re

    @property
    def raw(self) -> Array:
        """The solver's values on the finest mesh."""
        return self.result.answer.values

    @property
    def noise(self) -> Array:
        """The relative standard errors of averaging or iterating."""
        return self.result.answer.standard_errors

    @property
    def is_rans(self) -> bool:
        """Whether k-ε gave the answer."""
        return self.result.answer.model == "k-epsilon"

    @property
    def is_unsteady_rans(self) -> bool:
        """Whether this is URANS, whose energy equation has no near-wall limit."""
        return self.is_rans and self.result.answer.averaged_time is not None

    @property
    def is_transitional_rans(self) -> bool:
        """Whether k-ε stood in for an LES, as it does where OpenFOAM cannot run one."""
        return self.is_rans and is_transitional(self.result.point)

    def mesh_error(self, partners: Sequence["SolvedPoint"] = ()) -> Array:
        """The 95 % mesh error. An anchor cancels the part shared with its k-ε point."""
        if has_known_bias(self.result):
            return (
                shipped_les_bias().extrapolation(self.result.point, self.result.answer).plate_error
            )
        against: Sequence[Level] = ()
        if partners and self.is_rans:
            nearest = min(partners, key=lambda flow: abs(np.log(flow.re / self.re)))
            if _meshes(nearest) == _meshes(self):
                against = nearest.result.levels
        errors = [each.error for each in level_errors(self.result.levels, against)]
        return np.array([known_errors.ONE_MESH if error is None else error for error in errors])

    def correct(self, name: str, factor: Array) -> None:
        """Multiply the values by `factor`, and record why."""
        self.factor = self.factor * factor
        self.corrections.append(name)


class CorrectedSweep:
    """The points of one plate, corrected in turn for the LES's mesh, for k-ε and for the edges.

    `errors` is the uncertainty budget. `coverage` holds, for each Re at which k-ε took the learned
    correction, how far the training set covers it, from 0 to 1.
    """

    def __init__(self, study: Study, plate: Plate, solved: Sequence[tuple[Role, CellResult]]):
        self.plate = plate
        self.flows = [SolvedPoint(role, result) for role, result in solved]
        self.errors: list[ErrorComponent] = []
        self.edges: Edges | None = None
        self.anchored_at: list[float] = []
        self.coverage: dict[float, float] = {}
        self.pairs = self._pair_anchors()
        self._fitted = fitted = sorted(self._usable("sweep"), key=lambda flow: flow.re)
        if not fitted:
            return
        self._rans = np.array([flow.is_rans for flow in fitted])[:, None]
        mesh = np.array(
            [flow.mesh_error([partner for _, partner in self.pairs]) for flow in fitted]
        )
        # The mesh error that an extrapolated LES has left is counted in `_add_reference_error`.
        mesh[[has_known_bias(flow.result) for flow in fitted]] = 0
        self._extrapolate_les()
        if self.pairs:
            self._anchor()
        elif self._rans.any() and study.near_wall == "two-layer" and plate.pattern != "flat":
            mesh = self._apply_learned_correction(mesh)
        elif self._rans.any():
            known = known_errors.uncorrected(plate, study.near_wall)
            table = [over_re(self._re, known.re, each) for each in (known.friction, known.nusselt)]
            self._add(known.name, known.method, np.transpose(table) * self._rans)
        self._add("mesh", "the grid convergence index", mesh)
        noise = np.array([flow.noise for flow in fitted])
        self._add("averaging", "twice the standard error", _COVERAGE_FACTOR * noise)
        self._add_reference_error()
        if plate.pattern == "chevron":
            self._add_edges(study.width or DEFAULT_WIDTH)

    @property
    def unanchored(self) -> bool:
        """Whether k-ε gave some points, and no LES of this plate corrects them."""
        return not self.anchored_at and any(flow.is_rans for flow in self._usable("sweep"))

    @property
    def kriging_error(self) -> ErrorComponent | None:
        """The model error that grows away from the anchors. Without any, all points share it."""
        return next((e for e in self.errors if e.name == "model" and self.anchored_at), None)

    @property
    def _re(self) -> Array:
        return np.array([flow.re for flow in self._fitted])

    def _usable(self, role: Role) -> list[SolvedPoint]:
        return [flow for flow in self.flows if flow.role == role and flow.result.usable]

    def _pair_anchors(self) -> list[tuple[SolvedPoint, SolvedPoint]]:
        """Each anchor with k-ε at its Re. An anchor that has no such partner joins the sweep."""
        sweep = {flow.re: flow for flow in self._usable("sweep")}
        pairs = []
        for anchor in self._usable("anchor"):
            if (partner := sweep.get(anchor.re)) is None:
                anchor.role = "sweep"
            elif partner.is_rans:
                pairs.append((anchor, partner))
        return pairs

    def _extrapolate_les(self) -> None:
        for flow in self._fitted + self._usable("anchor"):
            if has_known_bias(flow.result):
                bias = shipped_les_bias().extrapolation(flow.result.point, flow.result.answer)
                flow.correct("mesh extrapolation", bias.factor)

    def _anchor(self) -> None:
        pairs = self.pairs
        self.anchored_at = [anchor.re for anchor, _ in pairs]
        ratios = np.array([anchor.raw * anchor.factor / partner.raw for anchor, partner in pairs])
        noise = np.array([np.hypot(anchor.noise, partner.noise) for anchor, partner in pairs])
        curves = [
            kriged_ratio(self.anchored_at, *columns, self._re.tolist())
            for columns in zip(ratios.T, noise.T, strict=True)
        ]
        ratio, deviation = np.transpose(curves, (1, 2, 0))
        for flow, factor in zip(self._fitted, ratio, strict=True):
            if flow.is_rans:
                flow.correct("anchors", factor)
        method = "kriging of the ratio of LES to k-epsilon, in ln Re"
        self._add("model", method, _COVERAGE_FACTOR * deviation * self._rans)
        if has_known_bias(pairs[0][0].result):
            return
        # One anchor's two meshes may agree by chance, so the pooled error is a lower bound.
        own = np.array([anchor.mesh_error() for anchor, _ in pairs])
        pooled = np.maximum(own, np.sqrt(np.mean(own**2, axis=0)))
        method = "the change between two LES meshes"
        self._add("anchor mesh", method, self._from_anchors(pooled) * self._rans)

    def _from_anchors(self, table: Array) -> Array:
        """A row for each anchor, interpolated to a row for each fitted point."""
        return np.transpose([over_re(self._re, self.anchored_at, column) for column in table.T])

    def _apply_learned_correction(self, mesh: Array) -> Array:
        """Correct the k-ε points, and return the share of their `mesh` errors that remains.

        The correction was learned on the coarse mesh, so it includes that mesh's error.
        """
        model, remaining = np.zeros_like(mesh), mesh.copy()
        for row, flow in enumerate(self._fitted):
            if not flow.is_rans:
                continue
            if flow.is_unsteady_rans:
                plain = known_errors.PLAIN_K_EPSILON
                model[row, 0] = over_re(flow.re, plain.re, plain.friction)
                model[row, 1:] = over_re(flow.re, plain.re, plain.nusselt)
                continue
            learned = shipped_model_error().correction(
                self.plate, flow.re, flow.result.point.prandtl
            )
            coarse = [level.values for level in flow.result.levels if level.mesh == "coarse"]
            to_coarse = (coarse[0] / flow.raw) ** learned.coverage if coarse else 1.0
            if learned.coverage > known_errors.NEGLIGIBLE_COVERAGE:
                flow.correct("learned model error", learned.factor * to_coarse)
            self.coverage[flow.re] = learned.coverage
            model[row] = learned.half_width
            if flow.is_transitional_rans:
                model[row, 0] = max(model[row, 0], known_errors.TRANSITIONAL_FRICTION)
            remaining[row] *= 1 - learned.coverage
        self._add(
            "model", "errors of corrected k-epsilon on plates left out of its training", model
        )
        return remaining

    def _add_reference_error(self) -> None:
        """The errors of the LES that sets the level: its extrapolation, contact gap and cell."""
        bias = shipped_les_bias()
        shared, scatter = np.zeros((2, len(self._fitted), len(self._fitted[0].raw)))
        anchors = [anchor.result for anchor, _ in self.pairs if has_known_bias(anchor.result)]
        for row, flow in enumerate(self._fitted):
            if flow.re in self.coverage:
                # The correction was learned from many LES on the coarse mesh. Their point-to-point
                # scatter is in its own left-out errors, so only a plate's lasting bias is added.
                columns = [bias.friction] + [bias.nusselt] * (len(flow.raw) - 1)
                shared[row] = [column.shared_error for column in columns]
                scatter[row] = [column.between_plates for column in columns]
            elif has_known_bias(les := anchors[0] if flow.is_rans and anchors else flow.result):
                _, shared[row], scatter[row] = bias.extrapolation(les.point, les.answer)
        if shared.any():
            self._add("LES extrapolation", "the interval of the pooled mesh bias", shared)
            method = "the scatter of the mesh bias between plates"
            self._add("LES scatter", method, scatter, bias.correlation)
        if self.coverage:
            # An LES of the plate itself carries the wider scatter of single points instead.
            self.errors.append(known_errors.LES_AGAINST_DNS)
        has_les = any(flow.result.answer.model == "les" for flow in self._fitted) or bool(
            self.pairs
        )
        self.errors += known_errors.of_cell(
            self.plate, resolved_contacts=bool(shared.any()), les=has_les
        )

    def _add_edges(self, width: float) -> None:
        strips = [flow.result for flow in self.flows if flow.role == "strip"]
        effect = edge_effect(self.plate, strips, width)
        if effect is None:
            self.errors.append(known_errors.NO_EDGES)
            return
        self.edges = edges = effect[0]
        self.errors.append(effect[1])
        for flow in self._fitted:
            friction, nusselt = (
                float(edges.factor(table, flow.re, width))
                for table in (edges.friction, edges.nusselt)
            )
            flow.correct("edges", np.array([friction] + [nusselt] * (len(flow.raw) - 1)))

    def _add(self, name: str, method: str, table: Array, correlation: float = 0.0) -> None:
        """An entry's errors do not vary with Pr, so the worst Prandtl number stands for all."""
        self.errors.append(
            ErrorComponent(
                name=name,
                method=method,
                re=self._re.tolist(),
                nusselt=table[:, 1:].max(axis=1).tolist(),
                friction=table[:, 0].tolist(),
                correlation=correlation,
            )
        )


def _meshes(flow: SolvedPoint) -> list[str]:
    return [level.mesh for level in flow.result.levels]
