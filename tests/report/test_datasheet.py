"""The datasheet of a plate pack."""

import numpy as np
import pytest
from fluids import friction_plate_Martin_VDI
from scipy import sparse
from scipy.sparse.linalg import spsolve

from platecal import Plate, datasheet_html, example_duty, rate
from platecal.correlations.building import build_entry
from platecal.correlations.entries.schema import save_entry
from platecal.report.datasheet import datasheet
from platecal.report.datasheet_parts.plate import plate_figure
from platecal.report.datasheet_parts.pressure import pressure_parts

# The demo's hot side, on a plate that is stated here in full.
DENSITY, VISCOSITY = 992.2, 0.653e-3
GAP, WIDTH, LENGTH, PORT = 0.003, 0.2, 0.6, 0.05
SHEET = {"depth": GAP, "thickness": 0.0006, "conductivity": 16}


def hot_parts(plate, correlation, flow, **pack):
    """The datasheet's parts of the hot pressure drop, with 60 channels a side."""
    sizes = {"plates": 121, "width": WIDTH, "length": LENGTH, "port_diameter": PORT}
    keys = {"plate": SHEET | plate, "correlation": correlation, "hot.flow": flow}
    rating = rate(example_duty("demo").changed(sizes | keys | pack | {"hot.outlet": None}))
    return {label: hot for label, _, hot, _ in pressure_parts(rating) if hot is not None}


def velocity_head(flow, section):
    return (flow / section) ** 2 / (2 * DENSITY)


def darcy_length(cells=80):
    """The length of even creeping flow that loses as much as that from port to port.

    Laplace's equation by finite differences, with two open and two blank ports in the corners.
    """
    shape = (round(cells * (LENGTH + 2 * PORT) / WIDTH), cells)
    x, y = (np.indices(shape).reshape(2, -1) + 0.5) * WIDTH / cells
    inlet, outlet, *blank = (
        np.hypot(along - PORT / 2, across - PORT / 2) < PORT / 2
        for across in (y, WIDTH - y)
        for along in (x, LENGTH + 2 * PORT - x)
    )
    along, across = (sparse.diags([-1.0, 1.0], [0, 1], (n - 1, n)) for n in shape)
    faces = sparse.vstack(
        [sparse.kron(along, sparse.eye(shape[1])), sparse.kron(sparse.eye(shape[0]), across)]
    ).tocsr()
    faces = faces[abs(faces) @ np.any(blank, axis=0) == 0]
    laplacian = (faces.T @ faces + 1e-12 * sparse.eye(len(x))).tocsr()
    pressure, free = inlet.astype(float), ~(inlet | outlet)
    pressure[free] = spsolve(laplacian[free][:, free], -(laplacian @ pressure)[free])
    return WIDTH / (laplacian @ pressure)[inlet].sum()


def test_friction_port_loss_and_maldistribution_are_those_of_their_sources():
    flow, diameter = 12.0, 2 * GAP / 1.2
    plate = {"pattern": "chevron", "angle": 30, "enlargement": 1.2}
    section = 60 * GAP * WIDTH
    re = flow / section * diameter / VISCOSITY
    # Martin's f is for the whole plate, from the centre of one port to that of the other.
    f, nearby = (friction_plate_Martin_VDI(each, 30) for each in (re, 1.01 * re))
    friction = f * (LENGTH + PORT) / diameter * velocity_head(flow, section)
    port_head = velocity_head(flow, np.pi / 4 * PORT**2)
    # Bassiouny and Martin's U pack, for a loss that goes as the flow to the power n.
    n = 2 + np.log(nearby / f) / np.log(1.01)
    m = np.sqrt(2 / n * port_head / friction)
    uneven = friction * n / 2 * ((m / np.tanh(m)) ** 2 - 1 - 2 * m**2 / 3)
    expected = {
        "Friction loss": friction,
        "Maldistribution": uneven,
        "Port or header loss": 1.4 * port_head,
    }
    assert hot_parts(plate, "martin", flow) == pytest.approx(expected, rel=0.01)


def test_the_spreading_of_a_creeping_flow_is_that_of_laplaces_equation(tmp_path):
    flat = Plate(pattern="flat", depth=GAP)
    rows = [{"Re": re, "Pr": 5, "Nu": 8.235, "f_darcy": 96 / re} for re in (1, 10, 100, 1000)]
    save_entry(build_entry("cell", rows, plate=flat, method_version=2), tmp_path / "cell.json")
    flow = 0.5
    parts = hot_parts({"pattern": "flat"}, tmp_path / "cell.json", flow, manifold="even")
    poiseuille = 12 * VISCOSITY * flow / (DENSITY * 60 * WIDTH * GAP**3)
    assert parts["Friction loss"] == pytest.approx(poiseuille * LENGTH, rel=1e-3)
    spreading = poiseuille * (darcy_length() - LENGTH)
    # The stepped outline of the ports limits the finite differences.
    assert parts["Spreading from the ports"] == pytest.approx(spreading, rel=0.05)


def test_the_properties_are_shown_in_us_units():
    tables = datasheet(rate(example_duty("demo")), "us")
    rows = {row[0]: row[1:3] for table in tables for row in table.rows}
    assert rows["Density"] == ("lb/ft³", f"{992.2 / 16.0185:.4g}")
    assert float(rows["Specific heat"][1]) == pytest.approx(4179 / 4186.8, abs=1e-3)


def test_the_page_draws_the_plate_unless_its_ports_cannot_fit():
    duty = example_duty("demo")
    assert datasheet_html(rate(duty)).count("<img") == 3
    assert plate_figure(rate(duty.changed({"port_diameter": 0.3})), "si") is None
    assert plate_figure(rate(duty.changed({"port_diameter": None})), "si") is None
