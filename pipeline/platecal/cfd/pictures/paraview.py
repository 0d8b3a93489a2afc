"""A region as one .vtu file, in SI. Its parts are numbered from 0, the channels first."""

import tempfile
from pathlib import Path

import numpy as np
import pyvista

from platecal.cfd.fields.region import ChannelField, Region, Solid
from platecal.inputs.files import write_atomic


def write_paraview(region: Region, path: Path) -> None:
    """Write one whole period of `region` to the .vtu file `path`."""
    whole = region.unfolded()
    parts: list[ChannelField | Solid] = [*whole.channels, *whole.solids]
    blocks = pyvista.MultiBlock([_block(part, number) for number, part in enumerate(parts)])
    grid = blocks.combine(merge_points=False)
    grid.set_active_scalars("T_K")
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch) / "region.vtu"
        grid.save(draft)
        write_atomic(path, draft.read_bytes())


def _block(part: ChannelField | Solid, number: int) -> pyvista.StructuredGrid:
    shape = part.temperature.shape
    velocity, pressure, h = np.zeros((*shape, 3)), np.full(shape, np.nan), np.full(shape, np.nan)
    if isinstance(part, ChannelField):
        velocity, pressure = part.velocity, part.pressure
        h[:, :, [0, -1]] = part.wall_h
    block = pyvista.StructuredGrid(*np.moveaxis(part.nodes, -1, 0))
    fields = {"U_m_s": velocity, "p_Pa": pressure, "T_K": part.temperature, "h_W_m2K": h}
    if isinstance(part, ChannelField):
        fields |= part.unsteady
        for name, on_walls in (("Nu", part.wall_nusselt), ("wall_shear_Pa", part.wall_shear)):
            if on_walls is not None:
                fields[name] = np.full(shape, np.nan)
                fields[name][:, :, [0, -1]] = on_walls
    for name, values in fields.items():
        # VTK numbers cells with the first index fastest.
        cells = values.swapaxes(0, 2).reshape(-1, *values.shape[3:])
        block.cell_data[name] = cells.astype(np.float32)
    block.cell_data["part"] = np.full(block.n_cells, number, dtype=np.uint8)
    return block
