"""The wall condition, the RANS models and the standalone case, through the real OpenFOAM."""

import re
import subprocess

import numpy as np
import pytest

from platecal.cfd.measure import diameter, reference_viscosity, viscosity
from platecal.cfd.native.solver import NativePointSolver
from platecal.cfd.openfoam.cell.flow import SteadyFlow, cold_start
from platecal.cfd.openfoam.cell.steady import RELAXATION_SEQUENCE
from platecal.cfd.openfoam.dictionaries import write_dictionary
from platecal.cfd.openfoam.mesh.store import ensure_mesh
from platecal.cfd.openfoam.standalone.case import reproduces, write_case
from platecal.cfd.records import CellPoint
from platecal.cfd.solvers import SOLVERS, solve_cell
from platecal.core.errors import InputError
from platecal.plates.plate import Plate

FLAT = Plate(pattern="flat", depth=0.003, name="$(touch hacked) #include")
UNIFORM = {"wall_condition": "uniform-temperature"}


def point(re, model, plate=FLAT, **keys):
    keys = {"prandtl": (5,), "mesh": "coarse", "extent": "aligned"} | keys
    return CellPoint(plate=plate, re=re, model=model, **keys)


def solved(folder, *arguments, **keys):
    result = solve_cell(point(*arguments, **keys), folder, folder / "fields.npz")
    assert result.status == "converged", result.notes
    return result


def by_hand(result, folder, fields=None):
    case = folder / "a case, é"
    write_case(result, case, fields)
    assert not any(b"hacked" in path.read_bytes() for path in case.rglob("*") if path.is_file())
    shown = subprocess.run(["sh", case / "Allrun"], capture_output=True, text=True, check=True)
    return [float(value) for value in re.findall(r" = (\S+) ", shown.stdout)]


def test_a_flat_laminar_channel_at_a_uniform_wall_temperature_and_its_case(tmp_path):
    result = solved(tmp_path, 100, "laminar", **UNIFORM)
    assert result.answer.nusselt[0] == pytest.approx(7.541, rel=5e-3)
    assert by_hand(result, tmp_path) == pytest.approx([0.96, 7.541], rel=5e-3)
    with pytest.raises(InputError, match="in use"):
        write_case(result, tmp_path)

    averaged = result.answer.model_copy(update={"averaged_time": 50.0, "model": "les"})
    les = result.model_copy(update={"levels": (averaged,), "status": "averaged"})
    write_case(les, tmp_path / "les")
    assert reproduces(result) and not reproduces(les)
    assert "WILL NOT GIVE" in (tmp_path / "les" / "README.txt").read_text()

    wavy = Plate(pattern="washboard", depth=0.003, wavelength=0.009)
    slow = point(2, "laminar", wavy, **UNIFORM).as_native("laminar")
    creeping = result.model_copy(update={"point": slow, "solver": "native"})
    write_case(creeping, tmp_path / "creeping")
    assert not reproduces(creeping)
    assert "MAY DIVERGE" in (tmp_path / "creeping" / "README.txt").read_text()


def test_k_omega_sst_in_a_flat_channel_is_near_dean_and_gnielinski(tmp_path):
    result = solved(tmp_path, 20_000, "k-omega-sst")
    assert result.answer.model == "k-omega-sst"
    assert result.answer.f_darcy == pytest.approx(4 * 0.073 * 10_000**-0.25, rel=0.05)
    assert result.answer.nusselt[0] == pytest.approx(128.6, rel=0.15)


def test_the_case_of_a_two_layer_point_gives_its_figures(tmp_path):
    result = solved(tmp_path, 20_000, "realizable-k-epsilon", near_wall="two-layer")
    found = by_hand(result, tmp_path, tmp_path / "fields.npz")
    assert found == pytest.approx(list(result.answer.values), rel=5e-3)


@pytest.mark.parametrize(("re", "model"), [(5000, "les"), (10, "laminar")])
def test_a_uniform_wall_temperature_is_refused_where_openfoam_cannot_hold_it(re, model):
    with pytest.raises(InputError, match="solver: native"):
        SOLVERS["openfoam"].require([point(re, model, **UNIFORM)])


@pytest.mark.slow
def test_the_native_power_law_flow_over_a_wavy_wall_matches_openfoams(tmp_path):
    plate, n = Plate(pattern="washboard", depth=0.003, wavelength=0.009), 0.5
    flow = point(5, "laminar", plate, solver="native", flow_index=n)
    native = NativePointSolver(flow, tmp_path).solve_mesh(flow.layered_grid("coarse"), "", None)
    grid = flow.grid("coarse", "laminar")
    mesh = ensure_mesh(tmp_path, grid)
    other = SteadyFlow(tmp_path / "flow", mesh, grid, 5, "laminar", cold_start(grid, 5))
    k = viscosity(grid, 5) / reference_viscosity(1, n, 1, diameter(grid))
    fluid = {"k": k, "n": n, "nuMin": 0.0, "nuMax": 10 * k}
    transport = {"transportModel": "powerLaw", "powerLawCoeffs": fluid}
    write_dictionary(other.case / "constant" / "transportProperties", transport)
    other.advance(400, RELAXATION_SEQUENCE[0])
    assert np.ptp(other.friction[-50:]) < 1e-3 * other.friction[-1]
    assert native.level.f_darcy == pytest.approx(other.friction[-1], rel=0.01)
