"""Warnings are data, and are worded last."""

import json
import pickle

import pytest

import platecal
from platecal.cli.main import main
from platecal.core.notices import Notice, prefixed
from platecal.core.quantities import celsius
from platecal.inputs.data import data_folder
from platecal.report.datasheet_cells import in_units

DUTIES = sorted((data_folder("cases") / "duties").glob("*.yaml"))


def test_only_quantities_change_with_the_units():
    notice = Notice(
        "test", "{name} is at {at}", "hot.inlet", name="5 kPa {oil}", at=celsius(373.15)
    )
    (inner,) = pickle.loads(pickle.dumps(prefixed("hot side: ", [notice])))
    assert inner == "hot side: 5 kPa {oil} is at 100.0 °C"
    assert in_units(inner, "us") == "hot side: 5 kPa {oil} is at 212 °F"
    assert (inner.code, inner.key) == ("test", "hot.inlet")


def test_a_limit_is_named_by_its_key(capsys):
    duty = str(data_folder("cases") / "duties" / "demo.yaml")
    assert (
        main(["rate", duty, "--set", "hot.max_pressure_drop=1 psi", "--units", "us", "--json"]) == 0
    )
    printed = capsys.readouterr()
    result = json.loads(printed.out)
    assert [each["message"] for each in result["notices"]] == result["warnings"]
    assert ("pressure-limit", "hot.max_pressure_drop") in [
        (each["code"], each["key"]) for each in result["notices"]
    ]
    assert "its limit of 1 psi" in printed.err


@pytest.mark.parametrize("path", DUTIES, ids=lambda path: path.stem)
def test_every_warning_of_the_examples_has_a_code(path):
    duty = platecal.load_duty(path)
    is_frame = not isinstance(duty, platecal.Duty)
    is_sized = is_frame or getattr(duty.exchanger, duty.exchanger.size_key) is not None
    rating = (platecal.rate if is_sized else platecal.size)(duty)
    assert [each for each in rating.notices if each.code == "note"] == []


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"hot.flow": -1}, "hot.flow"),
        ({"hot.flow": "3 m"}, "hot.flow"),
        ({"plates": 2}, "exchanger.plates"),
        ({"width": None}, "exchanger.width"),
        ({"hot.flw": 1}, "hot.flw"),
        ({"correlation": "nobody"}, "exchanger.correlation"),
        ({"hot.inlet": 275}, "hot.inlet"),
        ({"passes.hot": 7}, "exchanger.plates"),
    ],
)
def test_an_error_names_its_key(changes, key):
    with pytest.raises(platecal.InputError) as error:
        platecal.rate(platecal.example_duty("acid-cooler").changed(changes))
    assert error.value.key == key
