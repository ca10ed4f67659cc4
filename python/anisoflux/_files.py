"""Meshes and coefficients from files."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, to_list
from ._errors import InputError
from ._load import core
from ._mesh import Mesh, require_mesh
from ._thread import threaded, warn


def _squeezed(table: Floats) -> Floats:
    return table[:, 0] if table.shape[1] == 1 else table


def _names(given: str | Sequence[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


@threaded
def read_mesh(
    path: str | os.PathLike[str],
    *,
    join: bool = False,
    periodic: bool | Sequence[bool] | None = None,
    boundaries: Sequence[str] = (),
    scale: ArrayLike = 1.0,
) -> Mesh:
    """Reads a mesh (Gmsh, VTK, Exodus II, Eclipse, FVCA) or a voxel image (NumPy, TIFF, VTK).

    The file's cell data is in `Mesh.fields`. The multipliers of an Eclipse deck act in every solve
    on the mesh that has no `flow`.

    join: whether to join parts that touch at coincident or hanging nodes.
    periodic: whether to join opposite sides, for all axes or for each. By default as in the file.
    boundaries: those that stay boundaries even so.
    scale: a factor on the coordinates, such as the size of a voxel, or one for each axis.
    """
    wrap = [] if periodic is None else [bool(flag) for flag in np.ravel(periodic)]
    file = core.read_mesh(
        Path(path),
        bool(join),
        periodic is None or any(wrap),
        _names(boundaries),
        to_list(scale, "scale"),
        wrap if any(wrap) else [],
    )
    warn(file.warnings())
    mesh = Mesh._of(file.mesh())
    mesh._file = file
    mesh.fields.update({name: _squeezed(table) for name, table in file.take_fields().items()})
    if (multiplier := file.face_multiplier()) is not None:
        mesh._face_multiplier = multiplier.values()
    return mesh


@threaded
def read_table(
    path: str | os.PathLike[str],
    mesh: Mesh,
    *,
    select: str | Sequence[str] = (),
    tensor: bool = False,
    decimal: str | None = None,
    top_first: bool | None = None,
    no_data: float | None = None,
) -> Floats:
    """Reads a value or a row for each cell, from text, an array, an Eclipse deck or a mesh file.

    select: the columns, keywords or fields to take; by default all.
    tensor: whether it is a diffusion, so that PERMX, PERMY and PERMZ are taken and turned.
    decimal: the decimal mark, "." or ",". By default it is found from the file.
    top_first: whether the file's rows and layers start at the top of a box.
    no_data: the value of the cells that the file marks as without data.
    """
    if decimal not in (None, ".", ","):
        raise InputError('the decimal mark must be "." or ","')
    handle = require_mesh(mesh)._handle
    table, warnings = core.read_table(
        Path(path), handle, mesh._file, _names(select), tensor, decimal, top_first, no_data
    )
    warn(warnings)
    return _squeezed(table)
