"""From what the user gives to arrays of a known shape."""

import enum
import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError
from ._load import core

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]
Shape: TypeAlias = tuple[int, ...]


class Rank(enum.Enum):
    SCALAR = enum.auto()
    VECTOR = enum.auto()
    TENSOR = enum.auto()

    def shapes(self, d: int) -> list[Shape]:
        """Those of one value, in d dimensions."""
        if self is Rank.TENSOR:
            return list(dict.fromkeys([(), (1,), (d,), (d * (d + 1) // 2,), (d, d)]))
        return [(), (1,)] if self is Rank.SCALAR or d == 1 else [(d,)]


def to_floats(value: object, name: str) -> Floats:
    """Without a copy, if it is an array of doubles."""
    if isinstance(value, np.ma.MaskedArray) and value.mask.any():
        raise InputError(f"{name} has masked entries: say what they stand for with filled()")
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise InputError(f"{name} is no regular array of numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        found = type(value).__name__ if array.ndim == 0 else f"an array of {array.dtype}"
        raise InputError(f"{name} must hold real numbers, and is {found}")
    return np.require(array, np.float64, "A")


def to_number(value: object, name: str) -> float:
    array = to_floats(value, name)
    if array.size != 1:
        raise InputError(f"{name} must be one number, and has the shape {array.shape}")
    return float(array.item())


def to_list(value: object, name: str) -> list[float]:
    array = to_floats(value, name)
    if array.ndim > 1:
        raise InputError(f"{name} must be a list of numbers, and has the shape {array.shape}")
    return [float(number) for number in array.reshape(-1)]


def to_indices(value: object, name: str) -> Indices:
    array = np.asarray(value)
    if array.size > 0 and (array.dtype.kind not in "iu" or np.abs(array).max() >= 2**31):
        raise InputError(f"{name} must hold whole numbers below 2**31")
    return np.asarray(array, np.int32, order="C")


def to_count(value: object, name: str) -> int:
    array = to_indices(value, name)
    if array.size != 1 or array.item() < 0:
        raise InputError(f"{name} must be one whole number, and not negative")
    return int(array.item())


def to_flag(value: object, name: str) -> bool:
    if not isinstance(value, int | np.bool_ | np.integer):
        raise InputError(f"{name} must be True or False, and is {value!r}")
    return bool(value)


def to_points(value: object, name: str) -> Floats:
    """A row for each point. Plain numbers are points on a line."""
    points = to_floats(value, name)
    if points.ndim not in (1, 2):
        raise InputError(f"{name} must have a row for each point, and has the shape {points.shape}")
    return points[:, None] if points.ndim == 1 else points


def _holds_arrays(value: object) -> bool:
    if isinstance(value, list | tuple):
        return any(_holds_arrays(item) for item in value[:64])  # a tensor has no more entries
    return isinstance(value, np.ndarray) and value.ndim > 0


def _is_matrix(rows: Sequence[Any]) -> bool:
    return all(isinstance(row, list | tuple) and len(row) == len(rows) for row in rows)


def stack_components(value: object, name: str) -> Floats:
    """A list of components, some of them arrays, as one array with the components last."""
    if not isinstance(value, list | tuple) or not _holds_arrays(value):
        return to_floats(value, name)
    is_matrix = _is_matrix(value)
    entries: Any = [entry for row in value for entry in row] if is_matrix else value
    arrays = [to_floats(entry, name) for entry in entries]
    shapes = {array.shape for array in arrays} - {()}
    if len(shapes) > 1:
        raise InputError(f"the components of {name} differ in shape: {sorted(shapes)}")
    stacked: Floats = np.stack(np.broadcast_arrays(*arrays), axis=-1)
    return stacked.reshape(*stacked.shape[:-1], len(value), -1) if is_matrix else stacked


def _wrong_shape(name: str, shape: Shape, one: list[Shape], layouts: list[Shape]) -> InputError:
    text = f"{name} has the shape {shape}, and must have {' or '.join(map(str, layouts))}"
    if one != [(), (1,)]:
        text += f", followed by that of one value: {' or '.join(map(str, one))}"
    text += "; or give one value for all"
    if len(shape) > 1 and shape[-1:] == layouts[0]:
        text += ". Components that come first must be a list, as in [vx, vy]"
    if len(layouts[-1]) > 1:
        axes = "[y, x]" if len(layouts[-1]) == 2 else "[z, y, x]"
        text += f". A box's arrays are indexed {axes}, so transpose one that has x first"
    return InputError(text)


def to_rows(
    value: object, name: str, rank: Rank, d: int, layouts: list[Shape], *, is_sampled: bool = False
) -> Floats:
    """A table with a row for each item, or one value for all as an array with one axis.

    `layouts` are the shapes in which the items may come. What a function has sampled at the items
    is taken to be theirs wherever its shape allows.
    """
    one = rank.shapes(d)
    is_list = isinstance(value, list | tuple)
    has_components = (
        isinstance(value, list | tuple)
        and rank is not Rank.SCALAR
        and (len(value),) in one
        and _holds_arrays(value)
    )
    array = stack_components(value, name) if has_components else to_floats(value, name)
    each = [*one, (d * d,)] if rank is Rank.TENSOR else one
    if has_components and isinstance(value, list | tuple):
        each = [(len(value),) * (2 if _is_matrix(value) else 1)]
    fits = [items for items in layouts for rest in each if array.shape == items + rest]
    is_one = array.shape in one
    if is_one and fits and array.size > 1 and not (is_sampled and (has_components or not is_list)):
        if not is_list:
            raise InputError(
                f"{name} has the shape {array.shape}, which on this mesh could be one value or a "
                "number for each cell: write a.tolist() for the first, and a[..., None] for the "
                "second"
            )
        fits = []
    if fits:
        count = math.prod(fits[0])
        return array.reshape(count, array.size // count if count > 0 else 1)
    if not is_one:
        raise _wrong_shape(name, array.shape, one, layouts)
    return array.reshape(-1)


def to_table(rows: Floats, count: int) -> Floats:
    return np.broadcast_to(rows, (count, rows.shape[-1]))


def to_field(rows: Floats, kept: list[Floats] | None = None) -> core.Field:
    """With `kept`, the field shares the array, which that list then keeps alive."""
    if rows.ndim == 1:
        return core.Field(rows.tolist())
    if len(rows) == 0:
        return core.Field([0.0] * rows.shape[1])
    if kept is not None:
        if any(stride < 0 or stride % rows.itemsize for stride in rows.strides):
            rows = rows.copy()
        kept.append(rows)
    return core.make_field(rows, kept is not None)


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def clone(array: Floats) -> Floats:
    """A copy of one of the library's arrays, made by all threads: new memory is slow to touch."""
    return core.clone(array.ravel("F")).reshape(array.shape, order="F")
