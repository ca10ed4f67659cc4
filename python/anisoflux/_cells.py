"""Cells and groups, from the user's lists to those of the library."""

import enum
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats, Indices, to_indices
from ._errors import InputError
from ._load import core

Lists: TypeAlias = tuple[Indices, Indices]  # where each list starts, and the items of all
Groups: TypeAlias = list[tuple[str, list[int]]]


class CellType(enum.IntEnum):
    """In the order of the C++ enumeration."""

    SEGMENT = 0
    TRIANGLE = enum.auto()
    QUADRILATERAL = enum.auto()
    POLYGON = enum.auto()
    TETRAHEDRON = enum.auto()
    HEXAHEDRON = enum.auto()
    PRISM = enum.auto()
    PYRAMID = enum.auto()
    POLYHEDRON = enum.auto()


_SOLIDS = {4: CellType.TETRAHEDRON, 5: CellType.PYRAMID, 6: CellType.PRISM, 8: CellType.HEXAHEDRON}
_FLAT = {2: CellType.SEGMENT, 3: CellType.TRIANGLE, 4: CellType.QUADRILATERAL}
_THINNEST_SOLID = 1e-7  # relative to its width; anything flatter is a plane, in single precision


def to_lists(blocks: Sequence[Any], name: str) -> Lists:
    """Each block is an array with a row for each list, or a list of lists."""
    sizes: list[ArrayLike] = [[0]]
    items: list[Indices] = [np.zeros(0, np.int32)]
    for block in blocks:
        if isinstance(block, np.ndarray) and block.ndim == 2:
            sizes.append(np.full(len(block), block.shape[1]))
            items.append(to_indices(block, name).reshape(-1))
        elif np.iterable(block) and all(np.ndim(row) == 1 for row in block):
            sizes.append([len(row) for row in block])
            items.append(to_indices([item for row in block for item in row], name))
        else:
            raise InputError(f"{name} must be a list of lists of vertices")
    return np.cumsum(np.concatenate(sizes)).astype(np.int32), np.concatenate(items)


def number_faces(polyhedra: Any, faces: list[Any]) -> list[range]:
    """Appends the faces of polyhedra to `faces`, and returns their numbers there."""
    numbers = []
    for cell in polyhedra:
        numbers.append(range(len(faces), len(faces) + len(cell)))
        faces.extend(cell)
    return numbers


def _is_solid(vertices: Floats, used: Indices) -> bool:
    points = vertices[np.unique(used[(used >= 0) & (used < len(vertices))])]
    if vertices.shape[1] < 3 or len(points) < 4 or not np.isfinite(points).all():
        return False
    widths = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(widths[2] > _THINNEST_SOLID * widths[0])


def classify(vertices: Floats, cells: Any) -> tuple[NDArray[np.uint8], Lists, Lists]:
    """The types of the cells, their lists, and the faces of those that are polyhedra."""
    faces: list[Any] = []
    if not np.iterable(cells):
        raise InputError("cells must be a list of lists of vertices")
    rows: Any = cells
    are_polyhedra = np.zeros(len(rows), np.bool_)
    if not (isinstance(cells, np.ndarray) and cells.ndim == 2):
        are_polyhedra[:] = [np.iterable(c) and any(map(np.iterable, c)) for c in rows]
        rows = [
            number_faces([cell], faces)[0] if is_polyhedron else cell
            for cell, is_polyhedron in zip(rows, are_polyhedra, strict=True)
        ]
    lists = to_lists([rows], "cells")
    sizes = np.diff(lists[0])
    # Triangles off a plane are a surface, which the library refuses in its own words.
    is_solid = bool(faces) or (np.all(sizes > 3) and _is_solid(vertices, lists[1]))
    types = np.full(len(sizes), CellType.POLYGON, np.uint8)
    for size, kind in (_SOLIDS if is_solid else _FLAT).items():
        types[sizes == size] = kind
    types[are_polyhedra] = CellType.POLYHEDRON
    if is_solid and np.any(types == CellType.POLYGON):
        cell = np.argmax(types == CellType.POLYGON)
        raise InputError(
            f"cell {cell} has {sizes[cell]} vertices; a solid has 4, 5, 6 or 8, or is a list of "
            "its faces"
        )
    return types, lists, to_lists([faces], "the faces of a polyhedron")


def _tag_regions(regions: Mapping[str, ArrayLike], count: int) -> tuple[Indices, Groups]:
    """Regions may overlap, so a tag stands for a set of them."""
    tags = np.zeros(count if regions else 0, np.int32)
    masks = {}
    for name, given in regions.items():
        members = np.asarray(given)
        if members.dtype != bool:
            members = to_indices(members, f'the region "{name}"')
        masks[name] = np.zeros(count, bool)
        try:
            masks[name][members] = True
        except IndexError as error:
            raise InputError(f'the region "{name}" does not fit {count} cells: {error}') from None
        tags = np.unique(2 * tags + masks[name], return_inverse=True)[1].astype(np.int32)
    return tags, [(name, np.unique(tags[m]).tolist()) for name, m in masks.items()]


def make_mesh(
    vertices: Floats,
    cells: tuple[NDArray[np.uint8], Lists, Lists],
    regions: Mapping[str, ArrayLike],
    boundaries: Mapping[str, Sequence[Any]],
    cell_points: Floats,
) -> core.Mesh:
    """Each boundary is a list of blocks of faces."""
    if max(vertices.shape[1], cell_points.shape[1]) > 3:
        raise InputError("a point has at most 3 coordinates: give a row for each point")
    faces = to_lists([block for blocks in boundaries.values() for block in blocks], "a boundary")
    counts = [sum(map(len, blocks)) for blocks in boundaries.values()]
    face_tags = np.repeat(np.arange(1, len(counts) + 1, dtype=np.int32), counts)
    groups = [(name, [tag]) for tag, name in enumerate(boundaries, 1)]
    cell_tags, region_groups = _tag_regions(regions, len(cells[0]))
    return core.make_mesh(
        vertices, *cells, cell_tags, region_groups, faces, face_tags, groups, cell_points
    )
