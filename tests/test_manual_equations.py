"""The manual's equations are MathML, which needs no network."""

import re
import runpy
from pathlib import Path

import pytest

pytest.importorskip("sphinx")
SETTINGS = runpy.run_path(str(Path(__file__).parents[1] / "docs" / "conf.py"))


def tags(tex):
    return re.findall(r"<(\w+)", SETTINGS["as_mathml"](tex, False))


def test_an_accented_letter_keeps_its_subscript_beside_it():
    assert SETTINGS["html_math_renderer"] == "mathml"
    for tex in (r"\bar q_w", r"\tilde\varepsilon_0", r"\bar{q}_w"):
        assert {"msub", "mover"} <= set(tags(tex)) and "munderover" not in tags(tex)
