"""The keywords that choose how a problem is solved."""

import weakref
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypedDict

import numpy as np

from ._errors import suggest
from ._thread import call_back


class LinearOptions(TypedDict, total=False):
    """The options that `LinearSolver` shares with `Solver`."""

    method: str
    preconditioner: str
    tolerance: float
    max_iterations: int
    restart: int
    progress: bool | Callable[[int, float], object] | None


class Options(LinearOptions, total=False):
    """The keywords that choose how a problem is solved. The first value is the default.

    scheme: "auto", "egh", "egh-normal", "hybrid", "mpfa" or "hho".
    alpha: 1; a factor on the scheme's stabilisation.
    exact_boundary_flux: False; whether to keep linear solutions exact on clipped Voronoi cells.
    convection: "exponential" or "upwind".
    bounds: "auto", "keep" or "ignore"; whether u is kept within the bounds of its data.
    method: "auto", "cg", "gmres", "direct", "kk-cg" or "kk-gmres".
    preconditioner: "amg", "jacobi" or "none".
    tolerance: 1e-8; the limit on the true residual, relative to the right-hand side.
    max_iterations: 1000.
    restart: 30; the length of a GMRES cycle.
    picard_tolerance: 1e-7; the limit on an iteration's change of u, relative to its range.
    picard_max_iterations: 500.
    picard_relaxation: 1; the share of each update that is taken.
    picard_probe: True; whether functions of u may be called with trial values.
    time_method: "bdf2" or "backward-euler".
    progress: None shows a call that takes over a second on a terminal or in a notebook. True shows
        it anywhere, and False nowhere. A function gets each linear iteration and its residual.
    """

    scheme: str
    alpha: float
    exact_boundary_flux: bool
    convection: str
    bounds: str
    picard_tolerance: float
    picard_max_iterations: int
    picard_relaxation: float
    picard_probe: bool
    time_method: str


def check_keywords(given: Iterable[str], known: Iterable[str]) -> None:
    names = list(known)
    for name in given:
        if name not in names:
            raise TypeError(f"unexpected keyword argument {name!r}; {suggest(name, names)}")


class Settings:
    """The options for the compiled module, and whether to show the progress."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        self.options = {
            name: value.item() if isinstance(value, np.generic) else value
            for name, value in given.items()
            if value is not None
        }
        self._progress = self.options.pop("progress", None)
        self.shows_progress = False if callable(self._progress) else self._progress
        if callable(self._progress):
            own = weakref.proxy(self)  # the garbage collector cannot see what the module holds
            self.options["progress"] = lambda *state: call_back(lambda: own._progress(*state))
