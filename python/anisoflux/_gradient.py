"""The discrete gradient and divergence, without a solve."""

import numpy as np

from ._arrays import Floats, Rank, to_field, to_rows, to_table
from ._load import core
from ._mesh import Mesh, of_points, require_mesh
from ._problem import Value
from ._thread import threaded


class Gradient:
    """The gradient in cell K, sum(A_KL (u_L - u_K)) / measure(K), and its adjoint.

    It is exact for linear fields. A_KL is that of Eymard, Gallouët and Herbin where the mesh is
    admissible, and a least-squares fit where it is not. The arrays are read-only.
    """

    coefficients: Floats
    """A_KL, a row for each entry of `Mesh.cell_faces`."""
    cell_points: Floats
    """Where the cell values live."""
    boundary_points: Floats
    """Where the boundary values live, a row for each of `Mesh.boundary_faces`."""

    @threaded
    def __init__(self, mesh: Mesh) -> None:
        self._mesh = require_mesh(mesh)
        self._handle = core.Gradient(mesh._handle)
        self.coefficients = self._handle.coefficients()
        self.cell_points = self._handle.cell_points()
        self.boundary_points = self._handle.boundary_points()

    @threaded
    def apply(self, values: Value, boundary_values: Value) -> Floats:
        """The gradient in each cell, from the values in the cells and on the boundary faces."""
        mesh, name = self._mesh, "boundary_values"
        if callable(boundary_values):
            boundary_values = of_points(boundary_values, name, mesh.dimension)(self.boundary_points)
        rows = to_rows(
            boundary_values, name, Rank.SCALAR, mesh.dimension, [(len(self.boundary_points),)]
        )
        inner = mesh._cell_rows(values, "values", lambda: self.cell_points)
        return self._handle.apply(np.ascontiguousarray(inner), to_field(rows))

    @threaded
    def divergence(self, vectors: Value) -> Floats:
        """The divergence in each cell of a vector for each cell: minus the gradient's adjoint."""
        mesh, name = self._mesh, "vectors"
        is_sampled = callable(vectors)
        if callable(vectors):
            vectors = of_points(vectors, name, mesh.dimension)(self.cell_points)
        rows = to_rows(
            vectors, name, Rank.VECTOR, mesh.dimension, mesh._layouts, is_sampled=is_sampled
        )
        return self._handle.divergence(to_table(rows, mesh.cell_count))
