"""Mesh a grid with gmsh, hand it to OpenFOAM, and check it."""

import re
import shutil
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import gmsh
import numpy as np
from numpy.typing import NDArray

from platecal.cfd.errors import SolverError
from platecal.cfd.openfoam.dictionaries import (
    Entries,
    write_boundary,
    write_control,
    write_dictionary,
)
from platecal.cfd.openfoam.runner import run
from platecal.plates.surface import Array

MAX_NON_ORTHOGONALITY = 88.0
MAX_SKEWNESS = 4.0

# gmsh's element types.
_QUADRANGLE, _HEXAHEDRON = 3, 5

Indices = NDArray[np.int64]


# The points of a sweep differ in their wall spacing, but mostly share a few shapes.
@lru_cache(maxsize=4)
def gmsh_box(shape: tuple[int, ...]) -> tuple[Indices, Indices, Indices]:
    """A transfinite box: the [i, j, k] of its nodes, its hexahedra and its boundary faces."""
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        geometry = gmsh.model.geo
        entity = (0, geometry.addPoint(0, 0, 0))
        for axis, count in enumerate(shape):
            entity = geometry.extrude([entity], *count * np.eye(3)[axis])[1]
        geometry.synchronize()
        # The box is one unit long for each cell.
        for _, edge in gmsh.model.getEntities(1):
            extent = np.ptp(np.reshape(gmsh.model.getBoundingBox(1, edge), (2, 3)), axis=0)
            gmsh.model.mesh.setTransfiniteCurve(edge, round(extent.max()) + 1)
        for _, side in gmsh.model.getEntities(2):
            gmsh.model.mesh.setTransfiniteSurface(side)
            gmsh.model.mesh.setRecombine(2, side)
        gmsh.model.mesh.setTransfiniteVolume(entity[1])
        gmsh.model.mesh.generate(3)
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        row_of_tag = np.zeros(int(tags.max()) + 1, dtype=np.int64)
        row_of_tag[tags] = np.arange(len(tags))
        hexahedra, quadrangles = (
            row_of_tag[gmsh.model.mesh.getElementsByType(kind)[1]].reshape(-1, corners)
            for kind, corners in ((_HEXAHEDRON, 8), (_QUADRANGLE, 4))
        )
    finally:
        gmsh.finalize()
    return np.rint(coordinates).astype(np.int64).reshape(-1, 3), hexahedra, quadrangles


def build_mesh(case: Path, nodes: Array, patches: Mapping[str, Mapping[str, Any]]) -> Entries:
    """Write `case/constant/polyMesh`, and return what checkMesh measured.

    Each patch is an OpenFOAM patch entry plus `faces`: a list of (axis, end, first, last), the
    side of the box and the range of cells along the flow that it covers.
    """
    shutil.rmtree(case, ignore_errors=True)
    write_control(case)
    schemes = ("gradSchemes", "divSchemes", "laplacianSchemes")
    write_dictionary(case / "system" / "fvSchemes", {name: {"default": "none"} for name in schemes})
    write_dictionary(case / "system" / "fvSolution", {})
    write_gmsh_mesh(case / "mesh.msh", case / "boundary", nodes, patches)
    # Without the flag, gmshToFoam turns skewed cells inside out.
    run(case, "gmshToFoam", "mesh.msh", "-keepOrientation")
    (case / "mesh.msh").unlink()
    (case / "boundary").replace(case / "constant" / "polyMesh" / "boundary")
    # A box has the same topology whatever the plate, so only the geometry can be at fault.
    return check_mesh(run(case, "checkMesh", "-noTopology"))


def write_gmsh_mesh(
    path: Path, boundary: Path, nodes: Array, patches: Mapping[str, Mapping[str, Any]]
) -> None:
    """Write the mesh for gmshToFoam, and a `boundary` file to replace its one of plain patches.

    Opposite sides of a box have their faces in the same order, so a cyclic pair needs no matching.
    checkMesh confirms that.
    """
    shape = tuple(count - 1 for count in nodes.shape[:3])
    index, hexahedra, quadrangles = gmsh_box(shape)
    hexahedra = hexahedra[np.lexsort(index[hexahedra].min(axis=1).T[::-1])]
    middle = index[quadrangles].mean(axis=1)
    patch_of_face = np.zeros(len(quadrangles), dtype=int)
    for number, patch in enumerate(patches.values(), start=1):
        for axis, end, first, last in patch["faces"]:
            on_side = middle[:, axis] == end * shape[axis]
            patch_of_face[on_side & (middle[:, 0] >= first) & (middle[:, 0] <= last)] = number
    # By patch, which keeps the patches' order. Then in the cells' own order, so that a wall's faces
    # are numbered like the columns above them.
    order = np.lexsort([*middle.T[::-1], patch_of_face])
    volume = len(patches) + 1
    groups = [f'2 {number} "{name}"' for number, name in enumerate(patches, start=1)]
    faces = _element_lines(_QUADRANGLE, quadrangles[order], patch_of_face[order], first=1)
    cells = _element_lines(_HEXAHEDRON, hexahedra, volume, first=len(quadrangles) + 1)
    points = np.column_stack([1 + np.arange(len(index)), nodes[tuple(index.T)]])
    # gmshToFoam reads version 2.2 in ASCII and nothing else. gmsh's own writer drops the last
    # digit of a coordinate, and meshio's takes longer than gmshToFoam itself.
    sections = {
        "MeshFormat": "2.2 0 8",
        "PhysicalNames": "\n".join([str(volume), *groups, f'3 {volume} "cells"']),
        "Nodes": f"{len(points)}\n{_lines('%d %.16e %.16e %.16e', points)}",
        "Elements": f"{len(quadrangles) + len(hexahedra)}\n{faces}\n{cells}",
    }
    path.write_text("".join(f"${name}\n{text}\n$End{name}\n" for name, text in sections.items()))

    sizes = np.bincount(patch_of_face, minlength=volume)[1:]
    inner_faces = (6 * len(hexahedra) - len(quadrangles)) // 2
    starts = inner_faces + np.cumsum(sizes) - sizes
    typed = {
        name: {key: value for key, value in patch.items() if key != "faces"}
        | {"nFaces": int(size), "startFace": int(start)}
        for (name, patch), size, start in zip(patches.items(), sizes, starts, strict=True)
    }
    write_boundary(boundary, typed)


def _element_lines(kind: int, corners: Indices, group: NDArray[Any] | int, first: int) -> str:
    """Each line holds the element's number, its type, two tags, and its nodes counted from 1."""
    columns = np.broadcast_arrays(first + np.arange(len(corners)), kind, 2, group, group)
    table = np.column_stack([*columns, corners + 1])
    return _lines(" ".join(["%d"] * table.shape[1]), table)


def _lines(row_format: str, table: NDArray[Any]) -> str:
    return "\n".join([row_format] * len(table)) % tuple(table.ravel().tolist())


def check_mesh(log: str) -> Entries:
    """Apply limits to checkMesh's figures. Wall cells are thin by design, so aspect has none."""
    quality = {
        name: float(found[1].rstrip("."))
        if (found := re.search(pattern + r" *([\d.e+-]+)", log))
        else np.inf
        for name, pattern in (
            ("non_orthogonality", "non-orthogonality Max:"),
            ("skewness", "Max skewness ="),
        )
    }
    faults = [fault for fault in re.findall(r"\*\*\*(.*)", log) if "aspect ratio" not in fault]
    for name, limit in (("non_orthogonality", MAX_NON_ORTHOGONALITY), ("skewness", MAX_SKEWNESS)):
        if quality[name] > limit:
            faults.append(f"{name} is {quality[name]:.3g}, over the limit of {limit:g}")
    if faults:
        raise SolverError(
            f"the mesh failed its check ({'; '.join(faults)}); "
            "the pattern may be too steep: lengthen its wavelength or use a finer mesh"
        )
    return quality
