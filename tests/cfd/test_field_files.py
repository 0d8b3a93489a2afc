"""The means, fluctuations and histories that are stored with an unsteady point."""

from types import SimpleNamespace

import numpy as np
import pytest

from platecal.cfd.field_files import load_fields, load_histories
from platecal.cfd.fields.cell_region import cell_region
from platecal.cfd.mesh.grid import wall_faces
from platecal.cfd.native import history
from platecal.cfd.native.field_statistics import FieldStatistics
from platecal.cfd.native.metrics import to_field
from platecal.cfd.native.stepping import TimeStepper
from platecal.cfd.records import CellPoint
from platecal.cfd.solvers import solve_cell
from platecal.plates.plate import Plate

WATER = SimpleNamespace(density=1000, viscosity=1e-3, conductivity=0.6, prandtl=5)
CHEVRON = Plate(pattern="chevron", angle=60, depth=0.003, wavelength=0.009)
LES = CellPoint(plate=CHEVRON, re=1500, prandtl=(5,), model="les", mesh="coarse", solver="native")


def region_of(point, folder):
    result = solve_cell(point, folder, folder / "fields.npz")
    return result, cell_region(result, folder / "fields.npz", WATER, core=300, wall=340)


@pytest.mark.parametrize("wall_condition", ["uniform-flux", "uniform-temperature"])
def test_the_history_and_the_mean_map_of_an_les_give_its_figures(
    tmp_path, monkeypatch, wall_condition
):
    monkeypatch.setattr(history.History, "planned_times", lambda _: (4.0, 8.0))
    monkeypatch.setattr(history.History, "errors", lambda _: [0.0, 0.0])
    monkeypatch.setattr(CellPoint, "levels", ("draft",))
    point = LES.model_copy(update={"mesh": "draft", "wall_condition": wall_condition})
    result, region = region_of(point, tmp_path)
    (stored,), (channel,) = load_histories(tmp_path / "fields.npz"), region.channels
    durations = np.diff(np.maximum(stored.time, stored.averaged_from), prepend=stored.averaged_from)
    means = np.average([stored.f_darcy, *stored.nusselt.T], axis=1, weights=durations)
    assert means == pytest.approx(result.answer.values, rel=2e-3)
    assert result.answer.heat_imbalance < 0.01 and not region.instantaneous
    local = np.average(channel.wall_nusselt, weights=wall_faces(channel.nodes)[0])
    assert local == pytest.approx(result.answer.nusselt[0], rel=0.02)
    assert all(channel.unsteady[name].min() >= 0 for name in ("U_rms_m_s", "T_rms_K"))


def test_a_steady_flat_channel_has_the_wall_shear_of_its_pressure_gradient(tmp_path):
    keys = {"plate": Plate(pattern="flat", depth=0.003), "model": "laminar", "re": 1}
    _, region = region_of(LES.model_copy(update=keys | {"flow_index": 0.5}), tmp_path)
    (channel,) = region.tiled(2, 2).channels
    assert channel.wall_shear == pytest.approx(-channel.pressure_gradient * 0.003 / 2, rel=2e-3)
    assert channel.wall_nusselt == pytest.approx(8.757, rel=2e-3)
    assert load_histories(tmp_path / "fields.npz") == []
    assert set(load_fields(tmp_path / "fields.npz")) == {"U", "p", "excess"}


def test_the_statistics_are_numpys_weighted_mean_and_deviation():
    grid, random = LES.layered_grid("draft"), np.random.default_rng(0)
    stepper = TimeStepper(grid, 1.0, [1.0], subgrid=False)
    statistics, steps, seen = FieldStatistics(stepper), random.uniform(1, 2, 5), []
    for stepper.clock.step in steps:
        stepper.flow.velocity[:] = [to_field(random.normal(3, 1, grid.shape)) for _ in range(3)]
        statistics.add()
        seen.append(stepper.velocity())
    mean, rms = statistics.fields()
    expected = np.average(seen, axis=0, weights=steps)
    variance = np.average((seen - expected) ** 2, axis=0, weights=steps)
    np.testing.assert_allclose([mean["U"], rms["U"]], [expected, np.sqrt(variance)], atol=1e-5)
