"""Meshes, and the functions that generate them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _cells
from ._arrays import (
    Floats,
    Indices,
    Rank,
    Shape,
    read_only,
    to_count,
    to_floats,
    to_indices,
    to_list,
    to_points,
    to_rows,
    to_table,
)
from ._errors import InputError, suggest
from ._formula import Formula
from ._load import core
from ._problem import Value
from ._thread import run, threaded, warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True)
class Admissibility:
    """Whether the line between neighbouring cell points is normal to their face, as "egh" needs."""

    admissible: bool
    """Whether it is, at every face."""
    admissible_when_merged: bool
    """The same, once neighbours that share their point count as one."""
    regularity: float
    """The least distance from a cell point to a face, over the cell's diameter."""
    points_outside: int
    """The number of cells whose point lies outside them."""
    inadmissible_faces: int
    """The number of faces at which it is not."""
    worst_faces: dict[int, str]
    """A few of those by their numbers, and what is wrong."""


class Mesh:
    """An immutable mesh. Its arrays are read-only, and a box builds each when it is first read.

    `Mesh(vertices, cells)` builds one from arrays. The others come from `box`, `voronoi`,
    `read_mesh`, `from_meshio` and `from_geometry`.

    vertices: a row for each, of 1 to 3 coordinates.
    cells: the vertices of each, in VTK's order, as an array or a list of lists. Their number tells
        the cell's type. Any other polyhedron is a list of its faces.
    regions: for each name, the numbers of its cells, or a mask.
    boundaries: for each name, the vertices of each of its faces. Without any, the faces on the
        bounding box are named xmin, xmax, ymin and so on.
    cell_points: where the unknowns live. By default at circumcentres or centroids.
    """

    @threaded
    def __init__(
        self,
        vertices: ArrayLike,
        cells: ArrayLike | Sequence[Any],
        *,
        regions: Mapping[str, ArrayLike] | None = None,
        boundaries: Mapping[str, ArrayLike | Sequence[Any]] | None = None,
        cell_points: ArrayLike | None = None,
    ) -> None:
        points = to_points(vertices, "vertices")
        handle = _cells.make_mesh(
            points,
            _cells.classify(points, cells),
            regions or {},
            {name: [faces] for name, faces in (boundaries or {}).items()},
            to_points([] if cell_points is None else cell_points, "cell_points"),
        )
        self._adopt(handle)
        warn(handle.warnings())

    def _adopt(self, handle: core.Mesh) -> None:
        self._handle = handle
        self._coordinates = [np.array(faces) for faces in handle.coordinates()]
        self._is_box = bool(self._coordinates)
        self._fields: dict[str, Floats] = {}
        self._file: core.MeshFile | None = None
        self._face_multiplier: Floats | None = None

    @classmethod
    def _of(cls, handle: core.Mesh) -> "Mesh":
        mesh = cls.__new__(cls)
        mesh._adopt(handle)
        warn(handle.warnings())
        return mesh

    def __repr__(self) -> str:
        return f"<anisoflux.Mesh of {self.cell_count} cells in {self.dimension}D>"

    def __deepcopy__(self, memo: object) -> "Mesh":
        return self

    @property
    def dimension(self) -> int:
        """The number of coordinates of a point."""
        return self._handle.dimension()

    @property
    def cell_count(self) -> int:
        """The number of cells."""
        return self._handle.cell_count()

    @property
    def face_count(self) -> int:
        """The number of faces, interior and boundary."""
        return self._handle.face_count()

    @property
    def volume(self) -> float:
        """The sum of the cells' measures."""
        return self._handle.volume()

    @property
    def shape(self) -> Shape:
        """That of an array over the cells: (nz, ny, nx) on a box, else (cell_count,)."""
        return tuple(len(faces) - 1 for faces in self._coordinates[::-1]) or (self.cell_count,)

    @property
    def fields(self) -> dict[str, Floats]:
        """The cell data of the file or the meshio object that the mesh came from, by name."""
        return self._fields

    @property
    def frame(self) -> tuple[Floats, Floats]:
        """An origin and a row for each axis, which place a line or a plane in 3D.

        Points, vectors and tensors are in the mesh's own coordinates p. In space, p is at
        `origin + p @ axes`.
        """
        origin, axes = self._handle.frame()
        return np.array(origin), np.array(axes)[: self.dimension]

    @cached_property
    def cell_centroids(self) -> Floats:
        """The centre of mass of each cell."""
        return run(self._handle.cell_centroids)

    @cached_property
    def cell_measures(self) -> Floats:
        """The length, area or volume of each cell."""
        return run(self._handle.cell_measures)

    @cached_property
    def cell_faces(self) -> Indices:
        """The faces of all cells, cell after cell."""
        return run(self._handle.cell_faces)

    @cached_property
    def cell_face_offsets(self) -> Indices:
        """Where each cell's faces start in `cell_faces`, and at last where they all end."""
        return run(self._handle.cell_face_offsets)

    @cached_property
    def face_cells(self) -> Indices:
        """The two cells beside each face. On the boundary the second is -1."""
        return run(self._handle.face_cells)

    @cached_property
    def face_centroids(self) -> Floats:
        """The centre of mass of each face."""
        return run(self._handle.face_centroids)

    @cached_property
    def face_measures(self) -> Floats:
        """The length or area of each face."""
        return run(self._handle.face_measures)

    @cached_property
    def face_normals(self) -> Floats:
        """The unit normal of each face, which points out of its first cell."""
        return run(self._handle.face_normals)

    @cached_property
    def boundary_faces(self) -> Indices:
        """The faces with one cell, ascending."""
        return run(self._handle.boundary_faces)

    @cached_property
    def boundaries(self) -> dict[str, Indices]:
        """The faces of each named boundary, ascending."""
        return {name: read_only(self.boundary_faces[mask]) for name, mask in self._sides.items()}

    @cached_property
    def regions(self) -> dict[str, Indices]:
        """The cells of each named region, ascending."""
        groups = self._handle.regions()
        tags: ArrayLike = run(self._handle.cell_tags) if groups else []
        return {name: read_only(np.flatnonzero(np.isin(tags, own))) for name, own in groups}

    @threaded
    def with_boundary(self, name: str, where: Value) -> "Mesh":
        """A copy with one more boundary, whose faces leave the boundaries that they were in.

        `where` is a function of the faces' centroids, or a mask over `boundary_faces`.
        """
        what = f'the choice of boundary "{name}"'
        if callable(where):
            where = of_points(where, what, self.dimension)(self._boundary_centroids)
        count = len(self.boundary_faces)
        rows = to_rows(where, what, Rank.SCALAR, self.dimension, [(count,)])
        if not np.isin(rows, (0, 1)).all():
            raise InputError(f"{what} must be true or false for each boundary face")
        mesh = Mesh.__new__(Mesh)
        mesh._adopt(self._handle.with_boundary(name, to_table(rows, count)[:, 0] != 0))
        mesh._fields, mesh._file = self._fields, self._file
        mesh._face_multiplier = self._face_multiplier
        return mesh

    @threaded
    def admissibility(self) -> Admissibility:
        """Tells whether the schemes "egh" and "egh-normal" apply."""
        return Admissibility(**self._handle.admissibility())

    def plot(self, values: Value, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draws a value for each cell with Matplotlib, and returns the axes.

        A line gets a curve and a plane gets colours. Of a solid, the middle section across z is
        drawn. Keywords go to Matplotlib, as in `cmap="magma"`.
        """
        from ._plot import draw

        rows = run(lambda: self._cell_rows(values, "values", lambda: self.cell_centroids))
        return draw(self, rows, ax, style)

    @property
    def _layouts(self) -> list[Shape]:
        return list(dict.fromkeys([(self.cell_count,), self.shape]))

    @cached_property
    def _boundary_centroids(self) -> Floats:
        return run(self._handle.boundary_centroids)

    @cached_property
    def _sides(self) -> dict[str, NDArray[np.bool_]]:
        """For each boundary, a mask over `boundary_faces`."""
        tags = run(self._handle.boundary_tags)
        return {name: np.isin(tags, own) for name, own in self._handle.boundaries()}

    def _slots_under(self, name: str, named: Iterable[str]) -> NDArray[np.intp]:
        """The places in `boundary_faces` of a boundary's faces, if `named` have conditions."""
        if name in self._sides:
            return np.flatnonzero(self._sides[name])
        if name != "default":
            hint = suggest(name, [*self._sides, "default"])
            raise InputError(f'the mesh has no boundary "{name}"; {hint}')
        rest = np.ones(len(self.boundary_faces), bool)
        for other in self._sides.keys() & named:
            rest &= ~self._sides[other]
        return np.flatnonzero(rest)

    def _cell_rows(self, value: Any, name: str, points: Callable[[], Floats]) -> Floats:
        """A number for each cell."""
        if callable(value):
            value = of_points(value, name, self.dimension)(points())
        rows = to_rows(value, name, Rank.SCALAR, self.dimension, self._layouts)
        return to_table(rows, self.cell_count)[:, 0]


def of_points(function: Callable[..., Any], name: str, dimension: int) -> Formula:
    formula = Formula(function, name, dimension)
    if formula.uses_solution:
        raise InputError(f"{name} cannot depend on u")
    return formula


def require_mesh(mesh: object) -> Mesh:
    if not isinstance(mesh, Mesh):
        raise TypeError(
            f"the mesh is a {type(mesh).__module__}.{type(mesh).__name__}: make an anisoflux.Mesh "
            "with box, voronoi, read_mesh, from_meshio or Mesh"
        )
    return mesh


def _corner(given: ArrayLike | None, name: str, default: float, dimension: int) -> list[float]:
    corner = to_list(default if given is None else given, name)
    return corner * dimension if given is None or np.ndim(given) == 0 else corner


@threaded
def box(
    cells: ArrayLike | None = None,
    *,
    min: ArrayLike | None = None,
    max: ArrayLike | None = None,
    coordinates: Sequence[ArrayLike] | None = None,
    periodic: bool | Sequence[bool] = False,
) -> Mesh:
    """A Cartesian mesh in 1 to 8 dimensions, with the sides xmin, xmax, ymin and so on.

    Cells are numbered with x fastest. So the arrays of `box([nx, ny])` have the shape (ny, nx).

    cells: how many along x, y and so on.
    min, max: two opposite corners; by default those of the unit cube.
    coordinates: instead of those three, the increasing positions of the faces along each axis.
    periodic: whether opposite sides are joined, for all axes or for each.
    """
    if (cells is None) == (coordinates is None):
        raise InputError("a box needs either cells or coordinates")
    counts = [int(n) for n in to_indices([] if cells is None else cells, "cells").reshape(-1)]
    faces = [] if coordinates is None else [to_list(axis, "coordinates") for axis in coordinates]
    d = len(counts) or len(faces)
    low = [] if min is None else _corner(min, "min", 0, d)
    high = [] if max is None else _corner(max, "max", 1, d)
    joined = [bool(flag) for flag in _corner(periodic, "periodic", 0, d)]
    return Mesh._of(core.make_box(counts, low, high, faces, joined))


@threaded
def voronoi(
    sites: ArrayLike,
    *,
    min: ArrayLike | None = None,
    max: ArrayLike | None = None,
    seed: int = 1,
    lloyd_steps: int = 0,
) -> Mesh:
    """The Voronoi cells of some sites, clipped to a box in 2D or 3D, with the sides of `box`.

    sites: a row for each, strictly inside the box; or how many to draw at random, with `seed`.
    min, max: two opposite corners; by default those of the unit square or cube.
    lloyd_steps: how often the sites move to their cells' centroids, which makes the cells rounder.
    """
    is_count = np.ndim(sites) == 0
    points = np.zeros((0, 0)) if is_count else to_points(sites, "sites")
    corners = [np.size(corner) for corner in (min, max) if corner is not None and np.ndim(corner)]
    d = (corners or [2])[0] if is_count else points.shape[1]
    if d not in (2, 3) or any(size != d for size in corners):
        raise InputError("the sites, min and max must all have 2 coordinates, or all 3")
    count = to_count(sites, "the number of sites") if is_count else 0
    low, high = _corner(min, "min", 0, d), _corner(max, "max", 1, d)
    if not isinstance(seed, int | np.integer) or not 0 <= seed < 2**64:
        raise InputError(f"the seed is {seed!r}, and must be a whole number from 0 to 2**64 - 1")
    steps = to_count(lloyd_steps, "lloyd_steps")
    return Mesh._of(core.make_voronoi(count, low, high, seed, steps, points))


@threaded
def from_geometry(
    *,
    cell_points: ArrayLike,
    cell_measures: ArrayLike,
    face_cells: ArrayLike,
    face_measures: ArrayLike,
    face_normals: ArrayLike,
    face_centroids: ArrayLike,
    cell_centroids: ArrayLike | None = None,
    face_shifts: ArrayLike | None = None,
) -> Mesh:
    """A mesh without vertices, from the arrays that `Mesh` describes. They are copied.

    Name its boundaries with `Mesh.with_boundary`.

    cell_points: where the unknowns live. They are also the centroids, unless those are given.
    face_shifts: if periodic, the translation that brings each face's second cell beside it.
    """
    pairs = to_indices(face_cells, "face_cells")
    if pairs.ndim != 2:
        raise InputError("face_cells must have a row for each face")
    return Mesh._of(
        core.mesh_from_geometry(
            to_points(cell_points, "cell_points"),
            to_points(cell_points if cell_centroids is None else cell_centroids, "cell_centroids"),
            np.ravel(to_floats(cell_measures, "cell_measures")),
            pairs,
            np.ravel(to_floats(face_measures, "face_measures")),
            to_points(face_normals, "face_normals"),
            to_points(face_centroids, "face_centroids"),
            to_points([] if face_shifts is None else face_shifts, "face_shifts"),
        )
    )
