"""The atlas's splines and its enlargement factor, against scipy and closed forms."""

import numpy as np
import pytest
from scipy.interpolate import NdBSpline
from scipy.special import ellipe

from platecal import Plate
from platecal.correlations.atlas.shapes import enlargement_of, wavelength_of
from platecal.correlations.atlas.splines import Spline, SplineAxis, interpolating_spline

AXES = [SplineAxis(low=0, high=2, intervals=4), SplineAxis(low=-1, high=5, intervals=3)]
GRID = np.meshgrid(*(axis.sites() for axis in AXES), indexing="ij")


def test_a_spline_is_scipys_for_any_mix_of_numbers_and_arrays():
    random = np.random.default_rng(0)
    axes = [*AXES, SplineAxis(low=1, high=2, intervals=1)]
    table = random.normal(size=[axis.size for axis in axes])
    ours = Spline(axes=axes, coefficients=table.ravel().tolist())
    knots = tuple(axis.low + axis.step * np.arange(-3, axis.intervals + 4) for axis in axes)
    columns = [random.uniform(axis.low, axis.high, 5000) for axis in axes]
    for varying in np.ndindex(2, 2, 2):
        at = [each if varies else each[0] for each, varies in zip(columns, varying, strict=True)]
        theirs = NdBSpline(knots, table, 3)(np.stack(np.broadcast_arrays(*at), axis=-1))
        np.testing.assert_allclose(ours(*at), theirs, atol=1e-12)


def test_a_cubic_is_interpolated_exactly_and_continued_by_its_tangent():
    spline = interpolating_spline(AXES, GRID[0] ** 3 - GRID[0] * GRID[1] ** 2)
    assert spline(0.77, 3.1) == pytest.approx(0.77**3 - 0.77 * 3.1**2, abs=1e-3)
    assert spline(3.0, 1.0) == pytest.approx(6 + 11 * 1, abs=1e-3)


def test_least_slopes_hold_everywhere_however_the_values_fall():
    values = np.random.default_rng(1).normal(size=GRID[0].shape)
    spline = interpolating_spline(AXES, values, {0: 0.1, 1: -0.05})
    x, y = np.meshgrid(np.linspace(0, 2, 81), np.linspace(-1, 5, 61), indexing="ij")
    assert np.diff(spline(x, y), axis=0).min() / 0.025 > 0.1 - 1e-3
    assert np.diff(spline(x, y), axis=1).min() / 0.1 > -0.05 - 1e-3


@pytest.mark.parametrize("wavelength", [1.3, 2, 3.7, 10, 40])
def test_the_enlargement_is_a_sines_arc_length_and_gives_the_wavelength_back(wavelength):
    arc_length = 2 / np.pi * ellipe(-((np.pi / wavelength) ** 2))
    assert enlargement_of(wavelength, "chevron") == pytest.approx(arc_length, rel=1e-5)
    cups = Plate(pattern="cupcake", depth=0.001, wavelength=wavelength / 1000).enlargement
    assert enlargement_of(wavelength, "cupcake") == pytest.approx(cups, rel=1e-4)
    assert wavelength_of(cups, "cupcake") == pytest.approx(wavelength, rel=1e-3)
