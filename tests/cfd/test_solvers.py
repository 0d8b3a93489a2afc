"""The hand-over of a point from one cell solver to the other."""

from platecal.cfd import solvers
from platecal.cfd.fields.cell_region import cell_region
from platecal.cfd.native.history import History
from platecal.cfd.openfoam.cell import solver as openfoam
from platecal.cfd.openfoam.cell.steady import Unsteady
from platecal.cfd.records import CellPoint
from platecal.fluids.properties import Properties
from platecal.plates.plate import Plate


def test_the_native_solver_takes_over_where_k_epsilon_has_no_steady_state(tmp_path, monkeypatch):
    def oscillate(*_):
        raise Unsteady("f keeps oscillating")

    monkeypatch.setattr(openfoam, "solve_steady", oscillate)
    monkeypatch.setattr(History, "planned_times", lambda _: (3.0, 4.0))
    monkeypatch.setattr(History, "errors", lambda _: [0.001, 0.001])
    plate = Plate(pattern="chevron", angle=60, depth=0.003, wavelength=0.009)
    keys = {"extent": "aligned", "near_wall": "two-layer", "fallback": "native"}
    point = CellPoint(plate=plate, re=2000, prandtl=(5,), model="k-epsilon", mesh="coarse", **keys)
    result = solvers.solve_cell(point, tmp_path, tmp_path / "fields.npz")
    assert (result.point, result.solver, result.answer.model) == (point, "native", "les")
    assert "keeps oscillating" in result.notes[0]
    water = Properties(density=1000, cp=4000, viscosity=1e-3, conductivity=0.8)
    region = cell_region(result, tmp_path / "fields.npz", water, core=300, wall=350)
    assert not region.instantaneous and region.channels[0].velocity[..., 0].mean() > 0
