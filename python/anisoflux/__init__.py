"""Finite volumes for diffusion with a full tensor, on any mesh.

    storage du/dt - div(diffusion grad u) + div(velocity u) + reaction u = source

>>> import anisoflux as af
>>> s = af.solve(af.box([80, 80]), diffusion=[[1.5, 0.5], [0.5, 1.5]], source=1,
...              boundary={"default": af.dirichlet(0)})
>>> s.values.shape
(6400,)

`Terms` lists the keywords of a problem, and `Options` those of the solver.
"""

from ._errors import AnisofluxWarning, ConvergenceError, Error, InputError
from ._files import read_mesh, read_table
from ._gradient import Gradient
from ._linear import LinearSolver
from ._load import core as _loaded
from ._mesh import Admissibility, Mesh, box, from_geometry, voronoi
from ._meshio import from_meshio
from ._options import Options
from ._problem import Condition, Terms, Well, dirichlet, flux, outflow, robin, total_flux
from ._report import Balance, Report, Seconds
from ._solution import EffectiveTensor, Sensitivity, Solution, TimeSeries
from ._solver import Solver, march, solve, upscale
from ._tensors import aligned_tensor, rotated_tensor
from ._thread import thread_count

__version__: str = _loaded.version

__all__ = [
    "Admissibility",
    "AnisofluxWarning",
    "Balance",
    "Condition",
    "ConvergenceError",
    "EffectiveTensor",
    "Error",
    "Gradient",
    "InputError",
    "LinearSolver",
    "Mesh",
    "Options",
    "Report",
    "Seconds",
    "Sensitivity",
    "Solution",
    "Solver",
    "Terms",
    "TimeSeries",
    "Well",
    "aligned_tensor",
    "box",
    "dirichlet",
    "flux",
    "from_geometry",
    "from_meshio",
    "march",
    "outflow",
    "read_mesh",
    "read_table",
    "robin",
    "rotated_tensor",
    "solve",
    "thread_count",
    "total_flux",
    "upscale",
    "voronoi",
]
