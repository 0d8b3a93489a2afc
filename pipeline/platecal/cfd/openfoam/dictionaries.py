"""Write and read OpenFOAM's files with foamlib. No text of the user's ever reaches them."""

import pickle
import re
import shutil
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from foamlib import FoamFieldFile, FoamFile

from platecal.plates.surface import Array

Entries = dict[str, Any]

DIMENSIONS = {
    "U": [0, 1, -1, 0, 0, 0, 0],
    "p": [0, 2, -2, 0, 0, 0, 0],
    "k": [0, 2, -2, 0, 0, 0, 0],
    "epsilon": [0, 2, -3, 0, 0, 0, 0],
    "omega": [0, 0, -1, 0, 0, 0, 0],
    "nut": [0, 2, -1, 0, 0, 0, 0],
    "T": [0, 0, 0, 1, 0, 0, 0],
    "pressure": [1, -1, -2, 0, 0, 0, 0],
    "alphat": [1, -1, -1, 0, 0, 0, 0],
    "mass flux": [1, 0, -1, 0, 0, 0, 0],
}
# Some compilers get OpenFOAM's in-place transpose wrong, and with it the viscous stress. A cached
# gradient is not transposed in place. On a correct build this changes no digit.
CACHED_GRADIENT: Entries = {"cache": {"grad(U)": True}}

# Stands for a list of cell or face values, so that the text round it can be cached.
_PLACEHOLDER = "$values"
_BINARY_FIELD = re.compile(
    rb'format\s+binary;.*?arch\s+"LSB;label=\d+;scalar=64";.*?'
    rb"internalField\s+nonuniform\s+List<(scalar|vector)>\s*(\d+)\s*\(",
    re.DOTALL,
)


def write_dictionary(path: Path, entries: Mapping[Any, Any], kind: str = "dictionary") -> None:
    """Write `entries` as an OpenFOAM text file of the class `kind`."""
    _write(path, _file_text(path, entries, "ascii", kind))


def write_boundary(path: Path, patches: Mapping[str, Entries]) -> None:
    """Write a polyMesh's `boundary` file, which is a list of dictionaries."""
    header, brace, entries = _file_text(path, patches, "ascii", "polyBoundaryMesh").partition(b"}")
    _write(path, header + brace + b" %d (" % len(patches) + entries + b")\n")


def _file_text(path: Path, entries: Mapping[Any, Any], file_format: str, kind: str) -> bytes:
    header = {"version": 2.0, "format": file_format, "class": kind, "object": path.name}
    parts = [_serialise(pickle.dumps({"FoamFile": header}))]
    for key, value in _as_tokens(entries).items():
        entry = pickle.dumps({"FoamFile": {"format": file_format}, key: value})
        parts.append(_serialise(entry).partition(b"}")[2])
    return b"".join(parts) + b"\n"


# foamlib validates each word by parsing it, which is slow, and most entries recur.
@lru_cache(maxsize=1024)
def _serialise(pickled: bytes) -> bytes:
    return FoamFile.dumps(pickle.loads(pickled))


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def _as_tokens(value: Any) -> Any:
    """foamlib takes an entry of several words, such as `Gauss linear`, as a tuple."""
    if isinstance(value, Mapping):
        return {key: _as_tokens(entry) for key, entry in value.items()}
    if isinstance(value, str) and " " in value:
        return tuple(int(word) if word.isdigit() else word for word in value.split())
    return value


def write_field(
    path: Path,
    internal: Any,
    patches: Mapping[str, Entries],
    dimensions: str | None = None,
    file_format: str = "binary",
) -> None:
    """A cell field: a number, a vector, or an array of either with one row a cell.

    Only a field with no arrays can have the `file_format` "ascii".
    """
    vector = path.name == "U"
    if isinstance(internal, np.ndarray):
        internal = np.ascontiguousarray(internal, dtype=float).reshape((-1, 3) if vector else -1)
    arrays: list[Array] = []

    def without_arrays(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {key: without_arrays(entry) for key, entry in value.items()}
        if isinstance(value, np.ndarray):
            arrays.append(value)
            return _PLACEHOLDER
        return value

    entries = {
        "dimensions": FoamFile.DimensionSet(*DIMENSIONS[dimensions or path.name]),
        "internalField": without_arrays(internal),
        "boundaryField": without_arrays(patches),
    }
    text = _file_text(path, entries, file_format, "volVectorField" if vector else "volScalarField")
    first, *others = text.split(_PLACEHOLDER.encode())
    filled = (_binary_list(values) + rest for values, rest in zip(arrays, others, strict=True))
    _write(path, b"".join([first, *filled]))


def _binary_list(values: Array) -> bytes:
    kind = "vector" if values.ndim == 2 else "scalar"
    return (
        f"nonuniform List<{kind}> {len(values)}(".encode() + values.astype("<f8").tobytes() + b")"
    )


def read_field(path: Path, shape: tuple[int, ...]) -> Array:
    """A cell field at full precision, to start or feed another solve."""
    content = path.read_bytes()
    # As OpenFOAM writes it here. foamlib reads any other form, but parses every patch as well.
    if found := _BINARY_FIELD.search(content, endpos=2000):
        size = int(found[2]) * (3 if found[1] == b"vector" else 1)
        values = np.frombuffer(content, "<f8", size, found.end()).astype(float)
        values = values.reshape(-1, 3) if found[1] == b"vector" else values
    else:
        values = np.asarray(FoamFieldFile(path).internal_field, dtype=float)
    components = (3,) if path.name == "U" else ()
    return np.broadcast_to(values, (int(np.prod(shape)), *components)).reshape(shape + components)


def copy_field(source: Path, target: Path) -> None:
    """Copy a field to a file of another name, which its header must state."""
    name = f"object {target.name};".encode()
    target.write_bytes(re.sub(rb"object\s+\S+;", name, source.read_bytes(), count=1))


def copy_as_mass_flux(source: Path, target: Path) -> None:
    """Copy the volume flux field `source` to `target`, with the dimensions of a mass flux."""
    dimensions = f"dimensions [{' '.join(map(str, DIMENSIONS['mass flux']))}];".encode()
    target.write_bytes(
        re.sub(rb"dimensions\s+\[[^]]*\];", dimensions, source.read_bytes(), count=1)
    )


def fixed(value: Any) -> Entries:
    """A fixedValue (Dirichlet) boundary condition."""
    return {"type": "fixedValue", "value": value}


def write_control(case: Path, *, start: int = 0, end: int = 1, **entries: Any) -> None:
    """The controlDict of a run that writes once, at its end, unless `entries` say otherwise."""
    control = {
        "startFrom": "startTime",
        "startTime": start,
        "stopAt": "endTime",
        "endTime": end,
        "deltaT": 1,
        "writeControl": "runTime",
        "writeInterval": end - start,
        "writeFormat": "binary",
        "writePrecision": 12,
        "timePrecision": 10,
        "runTimeModifiable": False,
    }
    write_dictionary(case / "system" / "controlDict", control | entries)


def times(case: Path) -> list[int]:
    """The written steps, in order. Every case here writes at whole numbers."""
    return sorted(int(folder.name) for folder in case.iterdir() if folder.name.isdigit())


def new_case(case: Path, mesh: Path) -> None:
    """An empty case that borrows the mesh of another."""
    shutil.rmtree(case, ignore_errors=True)
    (case / "constant").mkdir(parents=True)
    shutil.copytree(mesh / "constant" / "polyMesh", case / "constant" / "polyMesh")
