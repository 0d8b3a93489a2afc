from pathlib import Path

import pytest

from platecal import load_duty
from platecal.inputs.data import data_folder

# The closed forms that the tests compare with are for a pack with no ends.
LONG_PACK = {"correlation": "martin", "end_effects": False}


@pytest.fixture(scope="session")
def example():
    return lambda name: load_duty(data_folder("cases") / "duties" / f"{name}.yaml")


@pytest.fixture(scope="session")
def plain(example):
    """A small pack with equal cp on both sides, and with no target or limit."""
    removed = dict.fromkeys(("hot.outlet", "hot.max_pressure_drop", "cold.max_pressure_drop"))
    heat_capacities = {"hot.fluid.cp": 4000, "cold.fluid.cp": 4000}
    return example("demo").changed(removed | heat_capacities | LONG_PACK)


@pytest.fixture(scope="session")
def sample():
    """A duty from tests/duties, as users bring them."""
    return lambda name: load_duty(Path(__file__).parent / "duties" / f"{name}.yaml")


@pytest.fixture(scope="session")
def codes():
    """The codes of a result's notices."""
    return lambda result: [notice.code for notice in result.notices]
