"""A uniform wall temperature, power-law fluids and the thermal entrance, in the native solver.

The figures of a flat channel are those of Shah and London (1978), Laminar Flow Forced Convection
in Ducts.
"""

import numpy as np
import pytest

from platecal.cfd.measure import reference_viscosity
from platecal.cfd.native.entrance import thermal_entrance
from platecal.cfd.native.history import History
from platecal.cfd.native.marching import MarchingRun
from platecal.cfd.native.solver import NativePointSolver, plug_flow
from platecal.cfd.native.stepping import TimeStepper
from platecal.cfd.records import CellPoint
from platecal.core.errors import InputError
from platecal.plates.plate import Plate

FLAT = Plate(pattern="flat", depth=0.003)
CHEVRON = Plate(pattern="chevron", angle=60, depth=0.003, wavelength=0.009)
WASHBOARD = Plate(pattern="washboard", depth=0.003, wavelength=0.012)


def point(plate, re, **keys):
    keys = {"prandtl": (5,), "mesh": "coarse", "model": "laminar", "solver": "native"} | keys
    return CellPoint(plate=plate, re=re, **keys)


def solved(folder, plate, re, **keys):
    flow = point(plate, re, **keys)
    solver = NativePointSolver(flow, folder)
    return solver.solve_mesh(flow.layered_grid("coarse"), "coarse", None).level


@pytest.mark.parametrize(
    ("re", "prandtl", "nusselt"),
    [(100, (5, 1000), (7.541, 7.541)), (1, (0.4444, 1.4232, 9.97), (8.058, 7.964, 7.630))],
)
def test_a_flat_channel_at_a_uniform_wall_temperature(tmp_path, re, prandtl, nusselt):
    level = solved(tmp_path, FLAT, re, prandtl=prandtl, wall_condition="uniform-temperature")
    assert level.nusselt == pytest.approx(nusselt, rel=3e-3)


def test_marching_in_time_holds_a_uniform_wall_temperature_too(tmp_path):
    """This is how an unsteady flow's temperature is found."""
    grid = point(FLAT, 100).layered_grid("draft")
    stepper = TimeStepper(grid, 0.02, [1.0], subgrid=False, uniform_temperature=True)
    stepper.start(plug_flow(grid), [np.ones(grid.shape)])
    history = History(re=100, area=1, developed=False, only_starts=True)
    run = MarchingRun(stepper, history, tmp_path / "unused.npz")
    last = [run.sample() for _ in range(12)][-1]
    assert last.conducted[0] / last.bulk[0] / 0.02 == pytest.approx(7.541, rel=3e-3)
    assert last.released == pytest.approx(last.conducted, rel=1e-3)


@pytest.mark.parametrize("n", [0.2, 0.5, 1.5])
def test_a_power_law_fluid_in_a_flat_channel_has_the_closed_forms(tmp_path, n):
    level = solved(tmp_path, FLAT, 1, flow_index=n)
    # With a gap and a speed of 1, the wall shear rate is 2 (2n + 1) / n, and f is 8 τ.
    consistency = 2 / reference_viscosity(1, n, 1, 2)
    assert level.f_darcy == pytest.approx(8 * consistency * (4 + 2 / n) ** n, rel=0.01)
    nusselt = 12 * (4 * n + 1) * (5 * n + 2) / (32 * n**2 + 17 * n + 2)
    assert level.nusselt[0] == pytest.approx(nusselt, rel=0.01)


@pytest.mark.parametrize(
    "keys", [{"flow_index": 0.1}, {"solver": "openfoam"}, {"model": "les"}, {"re": 100}]
)
def test_a_flow_index_is_refused_where_it_cannot_be_solved(keys):
    with pytest.raises(ValueError, match="flow_index"):
        point(CHEVRON, **{"re": 1, "flow_index": 0.5} | keys)


def test_the_entrance_of_a_flat_channel_follows_leveque_and_graetz():
    entrance = thermal_entrance(point(FLAT, 100, prandtl=(10, 1000)), 0.24)
    graetz, leveque = (entrance.x / (0.006 * 100 * pr) for pr in (10, 1000))
    assert entrance.nusselt[:, 1] == pytest.approx(1.849 * leveque ** (-1 / 3), rel=0.015)
    far = graetz > 0.015
    assert entrance.nusselt[far, 0] == pytest.approx(7.541 + 0.0235 / graetz[far], rel=0.01)
    assert entrance.heat_imbalance.max() < 0.01


def test_an_entrance_tends_to_the_developed_flow_of_a_uniform_wall_temperature():
    """Marching and the eigenvalue problem share only the matrices."""
    flow = point(WASHBOARD, 20, prandtl=(10,), wall_condition="uniform-temperature")
    entrance = thermal_entrance(flow, 0.2)
    local = np.diff(entrance.nusselt[:, 0] * entrance.x) / np.diff(entrance.x)
    assert local[-1] == pytest.approx(entrance.developed.answer.nusselt[0], rel=5e-3)
    assert np.all(np.diff(entrance.nusselt[:, 0]) < 0) and entrance.heat_imbalance[0] < 0.01


@pytest.mark.parametrize(("keys", "length"), [({"model": "les"}, 0.1), ({}, 0), ({}, 1e4)])
def test_an_entrance_that_cannot_be_solved_is_refused_at_once(keys, length):
    with pytest.raises(InputError):
        thermal_entrance(point(FLAT, 100, **keys), length)
