"""CoolProp without its superancillary equations, against CoolProp as it is usually loaded."""

import json
import subprocess
import sys

import pytest
from CoolProp.CoolProp import PropsSI

STATES = [("Water", 293.15, 1e5), ("Water", 450, 2e5), ("R134a", 280, 1e6), ("CO2", 310, 9e6)]
SCRIPT = f"""
import json, os
from platecal.fluids.quick_start import load_coolprop_for_single_phases
before = dict(os.environ)
load_coolprop_for_single_phases()
assert os.environ == before
from CoolProp.CoolProp import PropsSI
states = {STATES}
print(json.dumps([[PropsSI(key, "T", t, "P", p, name) for key in "DCVL"] for name, t, p in states]))
"""


def test_single_phases_are_unchanged_and_nothing_else_is_printed(monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    shown = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, check=True)
    for (name, t, p), values in zip(STATES, json.loads(shown.stdout), strict=True):
        usual = [PropsSI(key, "T", t, "P", p, name) for key in "DCVL"]
        assert values == pytest.approx(usual, rel=1e-12)
