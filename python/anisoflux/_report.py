"""The report of a solve."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Seconds:
    """The time spent on the system, on the preconditioner, and on the linear solve."""

    assemble: float
    setup: float
    solve: float


@dataclass(frozen=True, kw_only=True)
class Balance:
    """Amounts, summed over the time steps since the start.

    stored = initial + source - reaction + injected - drawn - outflow + error. `injected` and
    `drawn` are those of wells and fixed cells, and `outflow` is by boundary name.
    """

    initial: float
    source: float
    reaction: float
    injected: float
    drawn: float
    outflow: dict[str, float]
    error: float


@dataclass(frozen=True, kw_only=True)
class Report:
    """What one steady solve or time step did."""

    scheme: str
    """The scheme that was used."""
    scheme_reason: str
    """Why that scheme."""
    method: str
    """The linear solver that was used."""
    method_reason: str
    """Why "auto" turned to the direct solver, if it did."""
    unknowns: int
    """The number of rows of the matrix."""
    nonzeros: int
    """The number of its entries."""
    inactive_cells: int
    """Cells left out because their tensor is zero."""
    limited_cells: int
    """Cells whose fluxes were limited, to keep u within the bounds of its data."""
    converged: bool
    """Whether the tolerances were met. False only in a `ConvergenceError`."""
    iterations: int
    """Krylov iterations, summed over the Picard iterations."""
    picard_iterations: int
    """Iterations for coefficients that depend on u."""
    rejected_steps: int
    """The attempts at this step that were given up for a shorter one."""
    residual: float
    """The true residual, relative to the right-hand side."""
    assemblies: int
    """How often the matrix was assembled; 0 if the last one still held."""
    setups: int
    """How often the preconditioner was set up; 0 if the last one still held."""
    min: float
    """The least cell value."""
    max: float
    """The greatest cell value."""
    boundary_flux: dict[str, float]
    """The total outflow, by boundary name."""
    mean_flux: list[float]
    """On a periodic mesh, the mean flux density along each axis."""
    fixed_inflow: float
    """What enters through the cells with a fixed value."""
    fixed_outflow: float
    """What leaves through them."""
    imbalance: float
    """The relative error in conservation."""
    error_estimate: float
    """The estimated relative error at strong anisotropy; 0 if there was no need for one."""
    stored: float
    """After a time step, the integral of storage times u."""
    balance: Balance
    """Where the stored amount came from."""
    seconds: Seconds
    """Where the time went."""
    warnings: list[str]
    """Reasons to doubt the answer. Each is also issued as an `AnisofluxWarning`."""


def make_report(entries: dict[str, Any]) -> Report:
    parts = {"balance": Balance(**entries["balance"]), "seconds": Seconds(**entries["seconds"])}
    return Report(**(entries | parts))
