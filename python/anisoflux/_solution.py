"""Results."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, to_floats
from ._errors import InputError
from ._load import core
from ._mesh import Mesh
from ._report import Report
from ._thread import threaded

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """The result of a solve or a time step. No later call changes its arrays.

    Values and gradients are NaN in cells that were left out.
    """

    mesh: Mesh
    values: Floats
    """u in each cell. On a box, `values.reshape(mesh.shape)` is indexed [z, y, x]."""
    gradients: Floats = field(repr=False)
    """The gradient of u, a row for each cell."""
    fluxes: Floats = field(repr=False)
    """The flux through each face along `mesh.face_normals`, integrated over the face."""
    points: Floats = field(repr=False)
    """Where the values live, a row for each cell. Read-only."""
    report: Report = field(repr=False)
    """What the solve did."""
    time: float
    """The time; 0 after a steady solve."""

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draws the values, as `Mesh.plot` does."""
        return self.mesh.plot(self.values, ax, **style)

    @threaded
    def save(self, path: str | os.PathLike[str], /, **fields: ArrayLike) -> None:
        """Writes a .vtu, .csv or .png file. Keywords add fields, with a value or a row a cell."""
        results = self._results(fields)
        writers = {".vtu": results.write_vtu, ".csv": results.write_csv, ".png": results.write_png}
        write = writers.get(Path(path).suffix.lower())
        if write is None:
            raise InputError(f"{os.fspath(path)}: the name must end in .vtu, .csv or .png")
        write(Path(path), self.mesh._handle)

    def _results(self, fields: dict[str, ArrayLike]) -> core.CellResults:
        tables = {}
        for name, given in fields.items():
            array = to_floats(given, name)
            if not any(array.shape[: len(items)] == items for items in self.mesh._layouts):
                wanted = " or ".join(map(str, self.mesh._layouts))
                raise InputError(
                    f"{name} has the shape {array.shape}, and must begin with {wanted}"
                )
            tables[name] = (array.size // self.mesh.cell_count, np.ravel(array))
        return core.CellResults(self.values, self.gradients, self.points, tables)


class TimeSeries:
    """A series for ParaView: "u.pvd", and beside it "u_0000.vtu" and so on.

    Give its `write` to `march` as `observe`. The series is whole after every step.
    """

    @threaded
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._handle = core.TimeSeries(Path(path))

    @threaded
    def write(self, solution: Solution, /, **fields: ArrayLike) -> None:
        """Adds the solution at its time. Keywords are as for `Solution.save`."""
        self._handle.write(solution.time, solution.mesh._handle, solution._results(fields))


@dataclass(frozen=True, eq=False, kw_only=True)
class Sensitivity:
    """The derivatives of sum(weights * values), one for each cell."""

    source: Floats
    """With respect to the cell's source density."""
    diffusion: Floats
    """With respect to a factor on the cell's tensor, at 1: that is, to its logarithm."""


@dataclass(frozen=True, eq=False, kw_only=True)
class EffectiveTensor:
    """The tensor of the uniform material that conducts as a sample does."""

    tensor: Floats
    """Column j is the mean flux density when u falls by 1 for each unit of length along axis j."""
    report: Report = field(repr=False)
    """That of the last solve, with the work and the warnings of all."""
