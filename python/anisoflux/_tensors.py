"""Diffusion tensors from a direction, or from principal values and angles."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, stack_components, to_field, to_floats
from ._errors import InputError
from ._load import core
from ._thread import threaded


def _matrices(formula: Callable[..., core.Field], *arguments: Floats) -> Floats:
    """Each argument has its components last, and the first has one for each dimension."""
    try:
        shape = np.broadcast_shapes(*(argument.shape[:-1] for argument in arguments))
    except ValueError as error:
        raise InputError(f"the parts of the tensor do not fit each other: {error}") from None
    count, d = math.prod(shape), arguments[0].shape[-1]
    tables = [
        np.broadcast_to(a, shape + a.shape[-1:]).reshape(count, a.shape[-1]) for a in arguments
    ]
    kept: list[Floats] = []
    upper = formula(*(to_field(table, kept) for table in tables)).values()
    rows, columns = np.triu_indices(d)
    matrices = np.empty((count, d, d))
    matrices[:, rows, columns] = matrices[:, columns, rows] = upper
    return matrices.reshape(*shape, d, d)


@threaded
def aligned_tensor(
    direction: ArrayLike | Sequence[Any], along: ArrayLike, across: ArrayLike
) -> Floats:
    """The tensor of fibres or of a magnetic field: `along` in the direction, and `across` it.

    The direction need not have unit length. It is a list of components, or an array with its
    components last. The arguments broadcast, and the result has a d by d matrix last. It can be
    called within a function of the points: `lambda x, y: aligned_tensor([-y, x], 100, 1)`.
    """
    return _matrices(
        core.aligned_tensor,
        np.atleast_1d(stack_components(direction, "the direction")),
        to_floats(along, "along")[..., None],
        to_floats(across, "across")[..., None],
    )


@threaded
def rotated_tensor(values: ArrayLike | Sequence[Any], angles: ArrayLike | Sequence[Any]) -> Floats:
    """The tensor with 2 or 3 principal values, on axes that are turned by angles in degrees.

    A plane has one angle, from x towards y. In 3D there is a list of up to three: MODFLOW 6's
    ANGLE1, ANGLE2 and ANGLE3. Arrays are as for `aligned_tensor`.
    """
    principal = np.atleast_1d(stack_components(values, "the principal values"))
    turns = stack_components(angles, "the angles")
    is_one_angle = principal.shape[-1] == 2 and not (
        isinstance(angles, list | tuple) and len(angles) == 1
    )
    return _matrices(
        core.rotated_tensor, principal, turns[..., None] if is_one_angle else np.atleast_1d(turns)
    )
