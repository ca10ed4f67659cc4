"""Times one solve from C++, from Python and with FiPy, each in a new process.

The tensor has 1.5 on its diagonal and 0.5 elsewhere. u is the product of sin(pi x) over the axes of
the unit square or cube. The time runs from the making of the mesh to the solution. This Python must
have anisoflux and FiPy; FiPy also uses pyamg and petsc4py if they are there.
"""

import argparse
import importlib.util
import json
import os
import subprocess
import sys
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray
from programs import Figures, binary, core_count, figures_of, markdown_table, pinned, progress

Floats = NDArray[np.float64]

# By name: the module that it needs, FiPy's suite, the solver and the preconditioner.
FIPY_SOLVERS = {
    "scipy-lu": ("scipy", "scipy", "LinearLUSolver", None),
    "scipy-cg": ("scipy", "scipy", "LinearCGSolver", None),
    "pyamg-cg": ("pyamg", "scipy", "LinearCGSolver", "SmoothedAggregationPreconditioner"),
    "petsc-ic-cg": ("petsc4py", "petsc", "LinearCGSolver", "ICPreconditioner"),
    "petsc-hypre-cg": ("petsc4py", "petsc", "LinearCGSolver", "HYPREPreconditioner"),
}
# FiPy takes the cross terms from the last iterate, so it must sweep. Both choices favour it: a
# sweep only cuts its residual by this factor, and the sweeps end once the true error settles.
SWEEP_TOLERANCE = 0.03
SETTLED = 0.1
MOST_SWEEPS = 100
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def sine_problem(dimension: int, edge: int) -> tuple[Floats, Floats, Floats]:
    """The tensor, the source and the exact solution. It is the same under any order of axes."""
    angles = np.pi * (np.indices([edge] * dimension).reshape(dimension, -1) + 0.5) / edge
    exact, cotangents = np.sin(angles).prod(axis=0), 1 / np.tan(angles)
    cross = cotangents.sum(axis=0) ** 2 - (cotangents**2).sum(axis=0)
    tensor: Any = np.eye(dimension) + 0.5
    return tensor, np.pi**2 * exact * (1.5 * dimension - 0.5 * cross), exact


def error_of(values: Floats, exact: Floats) -> float:
    return float(np.sqrt(np.sum((values - exact) ** 2) / np.sum(exact**2)))


def with_anisoflux(dimension: int, edge: int) -> Figures:
    import anisoflux as af

    tensor, source, exact = sine_problem(dimension, edge)
    af.thread_count()  # starts Kokkos, as the C++ program does before its clock
    start = time.perf_counter()
    solution = af.solve(
        af.box([edge] * dimension),
        diffusion=tensor.tolist(),
        source=source,
        boundary={"default": af.dirichlet(0)},
    )
    return {"seconds": time.perf_counter() - start, "error": error_of(solution.values, exact)}


def with_fipy(dimension: int, edge: int, name: str) -> Figures:
    _, suite, method, preconditioner = FIPY_SOLVERS[name]
    os.environ["FIPY_SOLVERS"] = suite
    import fipy

    options: dict[str, Any] = {"criterion": "initial", "tolerance": SWEEP_TOLERANCE}
    if preconditioner is not None:
        home = "pyAMG" if name.startswith("pyamg") else suite
        module = importlib.import_module(f"fipy.solvers.{home}.preconditioners")
        options["precon"] = getattr(module, preconditioner)()
    tensor, source, exact = sine_problem(dimension, edge)
    start = time.process_time()  # it has one thread, and so is not charged for a busy machine
    sizes = {
        f"{k}{axis}": v for axis in "xyz"[:dimension] for k, v in (("n", edge), ("d", 1 / edge))
    }
    mesh = getattr(fipy, f"Grid{dimension}D")(**sizes)
    u = fipy.CellVariable(mesh=mesh, value=0.0)
    u.constrain(0.0, mesh.exteriorFaces)
    equation = fipy.DiffusionTerm([tensor]) + fipy.CellVariable(mesh=mesh, value=source) == 0
    solver = getattr(fipy, method)(iterations=100_000, **options)
    errors, seconds = [1.0], [0.0]
    while len(errors) <= MOST_SWEEPS:
        equation.solve(var=u, solver=solver)
        seconds.append(time.process_time() - start)
        errors.append(error_of(u.value, exact))
        if abs(errors[-1] - errors[-2]) < SETTLED * errors[-1]:
            return {"seconds": seconds[-1], "error": errors[-1], "sweeps": len(errors) - 1}
    sys.exit(f"FiPy's sweeps did not settle: the error is {errors[-1]:.1e}")


def row_of(name: str, runs: list[Figures]) -> list[str]:
    run = sorted(runs, key=lambda figures: figures["seconds"])[len(runs) // 2]
    return [name, f"{run['seconds']:.3g}", f"{run['error']:.2e}", str(run.get("sweeps", ""))]


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench fipy", description=__doc__)
    add = parser.add_argument
    add("--dimension", type=int, choices=(2, 3), default=2)
    add("--size", type=float, default=1, help="millions of cells")
    add("--repeats", type=int, default=9, help="of anisoflux; FiPy runs once")
    add("--solvers", nargs="*", choices=FIPY_SOLVERS, default=list(FIPY_SOLVERS), help="FiPy's")
    add("--limit", type=float, default=600, help="the seconds after which FiPy is stopped")
    add("--only", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    dimension, size = arguments.dimension, arguments.size
    edge = max(2, round((1e6 * size) ** (1 / dimension)))
    if arguments.only == "python":
        print(json.dumps(with_anisoflux(dimension, edge)))
        return
    if arguments.only:
        print(json.dumps(with_fipy(dimension, edge, arguments.only)))
        return

    again = [sys.executable, __file__, f"--dimension={dimension}", f"--size={size}", "--only"]
    rows = []
    if arguments.repeats > 0:
        commands = [[binary("bench_sine"), str(dimension), str(edge)], [*again, "python"]]
        threads = pinned(core_count())
        runs = [[figures_of(c, threads) for c in commands] for _ in range(arguments.repeats)]
        rows = [row_of(name, [run[k] for run in runs]) for k, name in enumerate(("C++", "Python"))]
    for name in arguments.solvers:
        if not all(map(importlib.util.find_spec, ("fipy", FIPY_SOLVERS[name][0]))):
            progress(f"{name} is left out: it needs fipy and {FIPY_SOLVERS[name][0]}")
            continue
        try:
            output = subprocess.check_output(
                [*again, name], env=os.environ | ONE_THREAD, text=True, timeout=arguments.limit
            )
            rows.append(row_of(f"FiPy, {name}", [json.loads(output.splitlines()[-1])]))
        except subprocess.TimeoutExpired:
            rows.append([f"FiPy, {name}", f"over {arguments.limit:g}", "", ""])
    print(markdown_table([f"{edge}^{dimension} cells", "seconds", "L² error", "sweeps"], rows))


if __name__ == "__main__":
    main()
