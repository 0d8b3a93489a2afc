"""The plate that is rated is the user's, and each warning is about the point at hand."""

import pytest

from platecal import InputError, rate, size

SHEET = {"depth": "3 mm", "thickness": "0.6 mm", "material": "AISI 316"}
WASHBOARD = {"pattern": "washboard", "wavelength": "18 mm"} | SHEET
CUPCAKE = {"pattern": "cupcake", "wavelength": "18 mm"} | SHEET
CHEVRON = {"pattern": "chevron", "angle": 60, "wavelength": "9 mm"} | SHEET
SYRUP = {"density": 1100, "cp": 3500, "viscosity": 4e-3, "conductivity": 0.48}


def warned(duty, plate, correlation):
    return " ".join(rate(duty.changed({"plate": plate, "correlation": correlation})).warnings)


@pytest.mark.parametrize(
    ("plate", "correlation"),
    [(WASHBOARD | {"offset": 0.35}, "washboard"), (CUPCAKE | {"offset": 0}, "cupcake")],
)
def test_sheets_shifted_far_from_the_entrys_are_refused(plain, plate, correlation):
    with pytest.raises(InputError, match="offset"):
        warned(plain, plate, correlation)


@pytest.mark.parametrize(
    ("plate", "correlation", "word"),
    [
        (WASHBOARD | {"offset": 0.05}, "washboard", "offset"),
        (WASHBOARD | {"gap": "5 mm"}, "washboard", "gap"),
        (CUPCAKE | {"cup_diameter": "10 mm"}, "cupcake", "cup"),
        (CHEVRON | {"profile": "trapezoid", "flat_share": 0.3}, "chevron-60", "trapezoid"),
        (CHEVRON | {"profile": "trapezoid", "flat_share": 0.3}, "martin", "trapezoid"),
        (CHEVRON | {"gap": "4 mm"}, "martin", "gap"),
    ],
)
def test_a_difference_of_shape_is_named(plain, plate, correlation, word):
    assert word in warned(plain, plate, correlation)


@pytest.mark.parametrize(
    ("plate", "correlation"),
    [
        (WASHBOARD | {"depth": "2 mm", "wavelength": "12 mm", "offset": 0}, "washboard"),
        (CUPCAKE | {"offset": 0.5, "gap": "3 mm"}, "cupcake"),
    ],
)
def test_a_similar_plate_is_the_same_plate(plain, plate, correlation):
    assert "platecal run" not in warned(plain, plate, correlation)


def test_spacers_widen_the_channel(plain):
    touching, spaced = rate(plain), rate(plain.changed({"gap": "6 mm"}))
    assert spaced.Dh == pytest.approx(2 * touching.Dh)
    assert spaced.hot.velocity == pytest.approx(touching.hot.velocity / 2)


def test_a_viscous_duty_is_warned_of_its_own_reynolds_number(plain):
    streams = {"hot.flow": 0.2, "hot.inlet": "80 degC", "cold.flow": 0.12, "cold.fluid": SYRUP}
    pack = {"angle": 30, "correlation": "chevron-30", "plates": None}
    warnings = " ".join(size(plain.changed(streams | pack | {"cold.outlet": "77 degC"})).warnings)
    assert "times Kumar's" in warnings
    assert "above Re 1,000" not in warnings
    assert "Kumar" not in warned(plain, CHEVRON, "chevron-60")


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("port_diameter", "300 mm"),
        ("port_diameter", "5 mm"),
        ("width", "200 m"),
        ("length", "600 m"),
        ("length", "60 mm"),
        ("port_distance", "6.5 m"),
    ],
)
def test_a_slip_in_the_packs_dimensions_is_named(plain, key, value):
    warnings = rate(plain.changed({key: value})).warnings
    assert any(text.startswith(f"{key} is") and "units" in text for text in warnings)


def test_a_gasket_goes_by_its_trade_name(plain):
    hot = {"hot.inlet": "190 degC", "gasket": "viton"}
    assert any("180" in text for text in rate(plain.changed(hot)).warnings)
