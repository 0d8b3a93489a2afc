"""What follows the choice of a design: the export of its correlation, and a study to confirm it."""

import shlex
from typing import Any

import numpy as np

from platecal.analysis.design.results import Design
from platecal.cfd.regimes import transitional_below
from platecal.correlations.evaluation import evaluate
from platecal.display import format_value
from platecal.exchangers.duty.writing import with_units

# The study reaches this factor beyond the Re of the two streams.
_RE_MARGIN = 1.25


def export_command(design: Design) -> str:
    """Return the shell command that exports the correlation of the design's plate."""
    words = ["platecal", "export", str(design.duty.exchanger.correlation)]  # type: ignore[attr-defined]
    words += ["--angle", f"{design.angle:g}"] if design.angle else []
    for key in ("wavelength", "depth"):
        words += [f"--{key}", with_units(getattr(design, key), key)]
    return shlex.join([*words, "--format", "python", "--out", "plate.py"])


def _flows(design: Design) -> tuple[list[float], list[float]]:
    """Three Re that span both streams', and their Pr."""
    sides = design.rating.hot, design.rating.cold
    low, high = sorted(side.Re for side in sides)
    reynolds = np.geomspace(low / _RE_MARGIN, high * _RE_MARGIN, 3 + 2 * (high > 4 * low))
    prandtl = sorted(side.Pr for side in sides)
    ends = max(prandtl[0] / _RE_MARGIN, 0.5), min(prandtl[1] * _RE_MARGIN, 1000)
    return [float(f"{re:.3g}") for re in reynolds], [float(f"{pr:.3g}") for pr in ends]


def confirming_study(design: Design) -> dict[str, Any]:
    """Return the keys of a study that resolves the design's plate over the flows of its duty."""
    plate = design.duty.exchanger.plate  # type: ignore[attr-defined]
    reynolds, prandtl = _flows(design)
    study = {
        "name": "confirm",
        "plates": [{"name": "chosen"} | with_units(plate.model_dump(exclude_none=True))],
        "reynolds": reynolds,
        "prandtl": prandtl,
        "width": with_units(design.width, "width"),
    }
    # A transitional flow is resolved in any case.
    if anchors := [re for re in reynolds if re >= transitional_below(plate)]:
        study["anchors"] = anchors
    if plate.pattern == "chevron":
        # Strips are steady, so they are solved on either side of the transition.
        strips = sorted({max(re, 3200) if re > 200 else min(re, 50) for re in reynolds[1:-1]})
        study["edges"] = {"periods": [1, 3], "reynolds": strips}
    return study


def expected_points(design: Design) -> list[list[str]]:
    """Return rows of what the confirming study should find, if the atlas is right."""
    reynolds, prandtl = _flows(design)
    keys: Any = {key: getattr(design, key) for key in ("angle", "depth", "wavelength")}
    keys["width"] = design.width if design.angle else None
    source: Any = design.duty.exchanger.correlation  # type: ignore[attr-defined]
    found = evaluate(source, np.array(reynolds)[:, None], prandtl, **keys).columns()
    order = ("Re", "Pr", "Nu", "Nu_low", "Nu_high", "f_darcy", "f_darcy_low", "f_darcy_high")
    rows = zip(*(found[name] for name in order), strict=True)
    return [list(map(format_value, row)) for row in rows]
