"""Set a run that was solved again beside the stored one, such as an unpacked archive."""

import csv
from pathlib import Path
from typing import Any

from platecal.core.notices import Notice
from platecal.workflow.archive.packing import CHECKSUMS, file_digest
from platecal.workflow.paths import RunFolder

_QUANTITIES = ("Nu", "f_darcy")
_NAMED = 5


def changed_files(root: Path) -> list[str]:
    """A warning if the folder has checksums, and any file is not as they say."""
    if not (root / CHECKSUMS).is_file():
        return []
    changed = []
    for line in (root / CHECKSUMS).read_text(encoding="utf-8", errors="replace").splitlines():
        digest, _, name = line.partition("  ")
        path = (root / name).resolve()
        is_inside = path.is_relative_to(root.resolve()) and path.is_file()
        if name and not (is_inside and file_digest(path) == digest):
            changed.append(name)
    names = ", ".join(changed[:_NAMED]) + f" and {len(changed) - _NAMED} more" * (
        len(changed) > _NAMED
    )
    text = "missing, or changed since they were packed: {names}"
    return [Notice("checksum", text, names=names)] if changed else []


def compare_runs(stored: RunFolder, new: RunFolder) -> dict[str, Any]:
    """How many rows of points.csv both have, and the largest relative change in Nu and in f."""
    before, after = _values(stored), _values(new)
    shared = [key for key in before if key in after]
    changes = {
        name: max(
            (after[key][name] / before[key][name] - 1 for key in shared), key=abs, default=None
        )
        for name in _QUANTITIES
    }
    return {"points": len(shared), "not_compared": len(before) - len(shared), **changes}


def _values(folder: RunFolder) -> dict[tuple[str, ...], dict[str, float]]:
    """Of the usable rows. A point's name is no key, since it changes with the solver's version."""
    with folder.table.open(newline="", encoding="utf-8-sig") as table:
        return {
            (
                *(row["plate"], row["role"], row.get("strip_width_m", "")),
                *(f"{float(row[name]):.5g}" for name in ("Re", "Pr")),
            ): {name: float(row[name]) for name in _QUANTITIES}
            for row in csv.DictReader(table)
            if all(row[name] for name in _QUANTITIES)
        }
