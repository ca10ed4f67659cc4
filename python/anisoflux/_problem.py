"""The keywords that describe a problem."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, TypedDict

from numpy.typing import ArrayLike

Value: TypeAlias = ArrayLike | Sequence[Any] | Callable[..., Any]
Rate: TypeAlias = float | Callable[..., Any]


@dataclass(frozen=True)
class Condition:
    """A boundary condition, from `dirichlet`, `flux`, `robin`, `outflow` or `total_flux`.

    Its data is a number or a function, or an array with an entry for each face of that boundary,
    of the whole boundary or of the mesh. n is the outward normal.
    """

    kind: str
    value: Value = 0.0
    coefficient: Value = 0.0


def dirichlet(value: Value) -> Condition:
    """u = value"""
    return Condition("dirichlet", value)


def flux(value: Value) -> Condition:
    """-diffusion grad u . n = value, so that a positive value flows out."""
    return Condition("flux", value)


def robin(coefficient: Value, value: Value) -> Condition:
    """-diffusion grad u . n = coefficient (u - value)"""
    return Condition("robin", value, coefficient)


def outflow() -> Condition:
    """No diffusive flux. What flows out carries u, and what flows in carries nothing."""
    return Condition("outflow")


def total_flux(value: Value) -> Condition:
    """(velocity u - diffusion grad u) . n = value: 0 for a closed wall, whatever the velocity."""
    return Condition("total_flux", value)


@dataclass(frozen=True)
class Well:
    """A source in the cell that holds `position`. Each of its numbers may be a function of t."""

    position: ArrayLike
    rate: Rate = 0.0
    """The amount of u that it adds in unit time; negative for a sink."""
    flow: Rate = 0.0
    """The volume of fluid that it injects in unit time. If negative, it draws fluid and u."""
    value: Rate = 0.0
    """The u of the fluid that it injects."""


class Terms(TypedDict, total=False):
    """The keywords that describe a problem. None restores a default.

    storage du/dt - div(diffusion grad u) + div(velocity u) + reaction u = source

    A coefficient is one value, an array with a value for each cell, or a function. On a box, an
    array may also have the shape `mesh.shape`, and is then indexed [z, y, x]. A value's components
    come last, in the order x, y, z. A function takes the points as one array, or their coordinates,
    and may also take the time `t` and the solution `u`: `lambda x, y, t: ...`.

    diffusion: 1; a scalar, a diagonal, an upper triangle by rows, or a symmetric matrix. Cells
        where it is zero are left out.
    source, reaction: 0.
    storage: 1; read by time steps only.
    velocity: a vector.
    flow: instead, the velocity's flux through each face, such as another solution's `fluxes`.
    boundary: a `Condition` for each boundary's name. "default" covers every other face.
    wells: a list of `Well`.
    face_multiplier: for each face, a factor on what diffuses through it.
    contact_resistance: for each face, the drop of u for a unit flux density.
    fixed_value: for each cell, the value at which it is held, or NaN.
    mean_gradient: on a periodic mesh, u - mean_gradient . x is periodic.
    axisymmetric: whether a 1D or 2D mesh is turned about the axis x = 0.
    keeps_idle_cells: whether time steps keep the cells that have nothing but storage.
    """

    diffusion: Value | None
    source: Value | None
    reaction: Value | None
    storage: Value | None
    velocity: Value | None
    flow: Value | None
    boundary: Mapping[str, Condition] | None
    wells: Sequence[Well] | None
    face_multiplier: Value | None
    contact_resistance: Value | None
    fixed_value: Value | None
    mean_gradient: ArrayLike | None
    axisymmetric: bool | None
    keeps_idle_cells: bool | None
