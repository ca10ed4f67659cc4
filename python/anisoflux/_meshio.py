"""Meshes from meshio's objects. meshio itself is not imported."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import to_points
from ._cells import CellType, make_mesh, number_faces, to_lists
from ._errors import InputError
from ._mesh import Mesh
from ._thread import threaded, warn

# By meshio's name without its count of nodes: the dimension, the type and the number of corners.
_SHAPES: dict[str, tuple[int, CellType, int | None]] = {
    "vertex": (0, CellType.SEGMENT, 1),
    "line": (1, CellType.SEGMENT, 2),
    "triangle": (2, CellType.TRIANGLE, 3),
    "quad": (2, CellType.QUADRILATERAL, 4),
    "polygon": (2, CellType.POLYGON, None),
    "tetra": (3, CellType.TETRAHEDRON, 4),
    "hexahedron": (3, CellType.HEXAHEDRON, 8),
    "wedge": (3, CellType.PRISM, 6),
    "pyramid": (3, CellType.PYRAMID, 5),
    "polyhedron": (3, CellType.POLYHEDRON, None),
}
_TAGS = ("gmsh:physical", "medit:ref")


def _shape_of(block: Any) -> tuple[int, CellType, int | None]:
    shape = _SHAPES.get(re.sub(r"\d+$", "", block.type))
    if shape is None:
        raise InputError(f'meshio\'s cells of the type "{block.type}" are not supported')
    return shape


def _corners(block: Any) -> Any:
    count = _shape_of(block)[2]
    return block.data if count is None else np.asarray(block.data)[:, :count]


def _groups(mesh: Any, blocks: list[int], dimension: int) -> dict[str, list[NDArray[np.bool_]]]:
    """For each name, a mask over each of the blocks."""
    groups = {}
    names = {
        int(entry[0]): name
        for name, entry in mesh.field_data.items()
        if np.shape(entry) == (2,) and entry[1] == dimension
    }
    for key in _TAGS:
        tags = [np.ravel(mesh.cell_data[key][b]) for b in blocks if key in mesh.cell_data]
        for tag in sorted({int(tag) for own in tags for tag in np.unique(own)} - {0}):
            groups[names.get(tag, str(tag))] = [own == tag for own in tags]
    for name, members in mesh.cell_sets.items():
        if not name.startswith("gmsh:"):
            groups[name] = [
                np.isin(np.arange(len(mesh.cells[b])), [] if members[b] is None else members[b])
                for b in blocks
            ]
    return {name: masks for name, masks in groups.items() if any(map(np.any, masks))}


@threaded
def from_meshio(mesh: Any) -> Mesh:
    """The mesh of a `meshio.Mesh`.

    Its cells of the highest dimension become the cells, block after block, and their data becomes
    `Mesh.fields`. Cell sets and Gmsh's physical groups name regions, or boundaries if they are one
    dimension lower. Gmsh 2.2 repeats a cell that is in two groups: give that file to `read_mesh`.
    """
    dimensions = {b: _shape_of(block)[0] for b, block in enumerate(mesh.cells) if len(block) > 0}
    top = max(dimensions.values(), default=0)
    if top == 0:
        raise InputError("the meshio mesh holds no cells")
    solids, sides = ([b for b, own in dimensions.items() if own == d] for d in (top, top - 1))

    faces: list[Any] = []
    blocks, types = [], []
    for block in (mesh.cells[b] for b in solids):
        _, kind, corners = _shape_of(block)
        is_polyhedral = kind is CellType.POLYHEDRON
        blocks.append(number_faces(block.data, faces) if is_polyhedral else _corners(block))
        types.append(np.full(len(block), kind, np.uint8))
        if corners is not None and np.shape(block.data)[1] > corners:
            warn([f'elements of the type "{block.type}" were read by their corners'])
    if getattr(mesh, "gmsh_periodic", None):
        warn(["the periodic sides of a meshio mesh are not joined; read_mesh joins a file's"])

    boundaries = {
        name: [
            [face for face, is_in in zip(_corners(mesh.cells[b]), mask, strict=True) if is_in]
            for b, mask in zip(sides, masks, strict=True)
        ]
        for name, masks in _groups(mesh, sides, top - 1).items()
    }
    result = Mesh._of(
        make_mesh(
            to_points(mesh.points, "the points"),
            (np.concatenate(types), to_lists(blocks, "cells"), to_lists([faces], "faces")),
            {name: np.concatenate(masks) for name, masks in _groups(mesh, solids, top).items()},
            boundaries,
            np.zeros((0, 0)),
        )
    )
    for name, data in mesh.cell_data.items():
        values = np.concatenate([data[b] for b in solids])
        if values.dtype.kind in "biuf":
            result.fields[name] = values.astype(float)
    return result
