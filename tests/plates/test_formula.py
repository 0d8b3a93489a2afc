"""Formula plates, second sheets and chevron pairs, against closed forms and built-in patterns."""

import math

import numpy as np
import pytest
from pydantic import ValidationError

from platecal import Plate, load_plate
from platecal.cfd.mesh.features import unresolved_features
from platecal.cfd.records import CellPoint
from platecal.inputs.data import data_folder
from platecal.plates.variation import plate_file

CHEVRON = Plate(pattern="chevron", angle=60, depth=0.003, wavelength=0.009)
CUPS = "sin(pi*x)**2 * sin(pi*y)**2"
# Neither even in x nor in y, with one summit.
SKEWED = "(sin(pi*x + 0.4*sin(pi*x)**2) * sin(pi*y + 0.3*sin(pi*y)**2))**2"
X, Y = np.random.default_rng(0).uniform(-9, 9, (2, 200))


def formula(height, **keys):
    periods = {"period_along": 0.018, "period_across": 0.018}
    return Plate(pattern="formula", depth=0.003, height=height, **periods | keys)


def grid_of(plate, re=2000):
    point = CellPoint(plate=plate, re=re, prandtl=(5,), model="les", mesh="coarse")
    return point.layered_grid("coarse")


@pytest.mark.parametrize(
    "own, built_in",
    [
        (formula("sin(pi*(x + y))^2", period_along=0.009 / math.sin(math.pi / 3)), CHEVRON),
        (formula(CUPS, offset=0.5), Plate(pattern="cupcake", depth=0.003, wavelength=0.018)),
        (
            formula("(1 - cos(2*π*x)) / 2", period_across=0.009),
            Plate(pattern="washboard", depth=0.003, wavelength=0.018),
        ),
    ],
)
def test_a_formula_of_a_built_in_pattern_gives_its_grid(own, built_in):
    assert own.hydraulic_diameter == pytest.approx(built_in.hydraulic_diameter, rel=1e-8)
    assert grid_of(own).nodes == pytest.approx(grid_of(built_in).nodes, abs=1e-7)
    assert not own.surface().may_drift


@pytest.mark.parametrize(
    "height, cure",
    [
        ("__import__('os').getcwd()", "cannot hold"),
        ("x.real", "cannot hold"),
        ("[x for x in y]", "cannot hold"),
        ("0,5*sin(pi*x)", "decimal point"),
        ("sin(2pi*x)", r"every product with \*"),
        ("sine(x)", "unknown function.*sin"),
        ("a*sin(pi*x)", "add it to `parameters`"),
        ("pi(x)", r"pi\*"),
        ("sin(x, y)", "takes 1 argument"),
        ("where(x, 1, 0)", "one comparison"),
        ("-" * 900 + "x", "steps in a row"),
        ("x+" * 600 + "x", "limit"),
        ("9**9**9**9", "no value"),
        ("sqrt(x - 0.5)", "no value at x = 0"),
        ("sin(x)", "does not repeat"),
        ("sin(2*pi*x)", "spans 2 depths.*scaled_to_depth"),
        ("where(abs(x - 0.5) < 0.2, 1, 0)", "slope"),
    ],
)
def test_a_bad_formula_is_refused_with_the_cure(height, cure):
    with pytest.raises(ValidationError, match=cure):
        formula(height)


@pytest.mark.parametrize("height, offset", [("sin(pi*x)**2", 0.5), ("sin(pi*(x + y))**2", 0.25)])
def test_ridges_that_touch_along_a_line_close_the_channel(height, offset):
    with pytest.raises(ValidationError, match="close the channel"):
        formula(height, offset=offset, second_sheet="same")


def test_a_height_is_in_depths_unless_it_is_scaled():
    shallow = formula("a * sin(pi*x)**2", parameters={"a": 0.5})
    assert shallow.surface().lower(3.0, 0.0) == pytest.approx(0.5)
    assert shallow.changed(scaled_to_depth=True).surface().lower(3.0, 0.0) == pytest.approx(1)
    assert hash(shallow) == hash(shallow.changed())


@pytest.mark.parametrize("second, signs", [("mirrored", (1, -1)), ("turned", (-1, -1))])
def test_the_second_sheet_is_mirrored_or_turned_about_the_summit(second, signs):
    steps = np.arange(48)[:, None] / 48
    by_formula = formula(SKEWED, second_sheet=second)
    heights = by_formula.surface().lower(6 * steps, 6 * steps.T)
    by_map = by_formula.changed(pattern="height-map", height=None, heights=heights)
    for sheets in (by_formula.surface(), by_map.surface()):
        assert sheets.upper(X, Y) == pytest.approx(sheets.lower(signs[0] * X, signs[1] * Y))
        assert max(sheets.lower(np.array([0.0, 3]), np.array([0.0, 3]))) > 0.999


def test_unlike_sheets_have_their_own_mean_gap_and_the_mean_of_their_areas():
    plate = formula("sin(pi*y)**2", second_height=0)
    ridges = Plate(pattern="washboard", depth=0.003, wavelength=0.018)
    assert plate.gap == pytest.approx(0.0015)
    assert plate.enlargement == pytest.approx((1 + ridges.enlargement) / 2)
    gaps = plate.surface().gap(*plate.surface().sample(32))
    assert (gaps.min(), gaps.mean(), gaps.max()) == pytest.approx((0, 1, 2), abs=1e-6)
    assert "0.5 and 1.5 depths" in plate.warnings()[0]
    assert formula(CUPS, second_sheet="flipped").gap == pytest.approx(0.003 * 1.5)


def test_a_pair_of_chevrons_repeats_on_its_skewed_grid_and_has_a_joint_at_each_crossing():
    plate = CHEVRON.changed(angle=30, second_angle=60, contact_diameter=0.003)
    sheets, grid = plate.surface(), grid_of(plate)
    for x, y in grid.edges:
        assert sheets.gap(X + x, Y + y) == pytest.approx(sheets.gap(X, Y), abs=1e-5)
    # Ridges at 30° and -60° cross at right angles, one wavelength apart.
    assert grid.length * grid.width == pytest.approx(9) == abs(np.linalg.det(grid.edges))
    assert np.mean(sheets.gap(*sheets.sample(300)) == 0) == pytest.approx(np.pi / 4 / 9, rel=0.02)
    assert sheets.may_drift


def test_the_mesh_follows_the_finest_feature_or_says_so():
    def rippled(waves):
        return formula(f"0.9*sin(pi*x)**2 + 0.06*sin({waves}*pi*x)**2")

    assert grid_of(rippled(6), 40).shape[0] >= 10 * 6
    assert not unresolved_features(rippled(6), grid_of(rippled(6)))
    assert "too fine" in unresolved_features(rippled(40), grid_of(rippled(40)))[0]
    pinned = CHEVRON.changed(contact_diameter=0.0003)
    assert "under 2 cells" in unresolved_features(pinned, grid_of(pinned))[0]


@pytest.mark.parametrize("name", ["dimpled-chevron", "capsule", "pillow"])
def test_a_shipped_shape_touches_is_resolved_and_is_written_back(name, tmp_path):
    plate = load_plate(data_folder("geometry") / f"{name}.yaml")
    sheets = plate.surface()
    assert sheets.gap(*sheets.sample(64)).min() == pytest.approx(0, abs=1e-6)
    assert not unresolved_features(plate, grid_of(plate))
    (tmp_path / "copy.yaml").write_text(plate_file(plate))
    assert load_plate(tmp_path / "copy.yaml").enlargement == pytest.approx(plate.enlargement)
