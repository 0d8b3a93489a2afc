"""The file of a solved cell's fields and time histories: NumPy's .npz, in mean gaps and speeds.

`U`, `p` and `excess`, whose first index is the Prandtl number's, are the last fields. An unsteady
native solve adds each with `_mean` and `_rms`, and a `history` of each mesh.
"""

from pathlib import Path
from typing import Any

import numpy as np

from platecal.cfd.cell import CellSolution, Fields, TimeHistory
from platecal.inputs.files import write_atomic

_HISTORY, _AVERAGED_FROM = "history_", "averaged_from_"


def save_fields(solution: CellSolution, path: Path) -> None:
    """Write the fields and histories of `solution` to `path`, atomically."""
    last = solution.fields | {"excess": np.stack(solution.excess)}
    arrays: dict[str, Any] = {name: values.astype(np.float32) for name, values in last.items()}
    # Half precision is far finer than the noise of an average.
    for kind, fields in (("mean", solution.mean), ("rms", solution.rms)):
        arrays |= {f"{name}_{kind}": values.astype(np.float16) for name, values in fields.items()}
    for history in solution.histories:
        columns = np.column_stack([history.time, history.f_darcy, history.nusselt])
        arrays[_HISTORY + history.mesh] = columns.astype(np.float32)
        arrays[_AVERAGED_FROM + history.mesh] = history.averaged_from
    write_atomic(path, lambda file: np.savez_compressed(file, **arrays))


def load_fields(path: Path) -> Fields:
    """The cell fields at `path`, by name."""
    with np.load(path) as stored:
        names = [name for name in stored if not name.startswith((_HISTORY, _AVERAGED_FROM))]
        return {name: stored[name].astype(float) for name in names}


def load_histories(path: Path) -> list[TimeHistory]:
    """The history of each mesh at `path`, the finest last. A steady point has none."""
    histories = []
    with np.load(path) as stored:
        for name in (name for name in stored if name.startswith(_HISTORY)):
            mesh, table = name.removeprefix(_HISTORY), stored[name].astype(float)
            start = float(stored[_AVERAGED_FROM + mesh])
            histories.append(TimeHistory(mesh, table[:, 0], table[:, 1], table[:, 2:], start))
    return histories
