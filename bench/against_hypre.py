"""Times set-up plus solve beside hypre's PCG with BoomerAMG, on the same matrices and cores.

Each measurement is a process of its own, so that neither side's idle threads or ranks can spin
while the other runs. The table goes to standard output.
"""

import argparse
import json
import os
import statistics
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from plot import ratio_chart
from programs import (
    Figures,
    bench_solve,
    binary,
    core_count,
    figures_of,
    markdown_table,
    output_of,
    progress,
)
from stolen_time import undisturbed


@dataclass(frozen=True)
class Problem:
    title: str
    target: float


PROBLEMS = {
    "box-2d": Problem("2D box, mild tensor", 2),
    "box-3d": Problem("3D box, mild tensor", 2.5),
    "voronoi-2d": Problem("2D Voronoi, varying tensor", 2),
    "voronoi-3d": Problem("3D Voronoi, mild tensor", 2),
    "box-5d": Problem("5D box", 2),
    "spe10": Problem("SPE10 model 2", 1.5),
    "rotated": Problem("2D box, rotated anisotropy 1000", 1.2),
    "open-lines": Problem("2D box, mpfa, open lines at 1000", 1),
    "closed-lines": Problem("2D box, mpfa, closed lines at 1000", 1),
    "tetrahedra": Problem("Gmsh tetrahedra, hybrid", 1.5),
}
# Strength threshold and aggressive levels. All else is hypre's default.
SETTINGS = [(0.25, 0), (0.5, 0), (0.25, 1), (0.5, 1)]

# One machine: shared memory and loopback only.
OPEN_MPI = {
    "OMP_NUM_THREADS": "1",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_hwloc_base_binding_policy": "core",
}


def tetrahedra_file(folder: Path, size: float) -> Path:
    """Meshes the unit cube, unless that has been done before."""
    mesh = folder / f"cube-{size:g}.msh"
    if not mesh.exists():
        geometry, unfinished = folder / "cube.geo", folder / "unfinished.msh"
        geometry.write_text(
            'SetFactory("OpenCASCADE");\nBox(1) = {0, 0, 0, 1, 1, 1};\n'
            f"Mesh.MeshSizeMax = {0.0208 / size ** (1 / 3)};\n"
        )
        output_of(["gmsh", "-3", "-bin", str(geometry), "-o", str(unfinished)], {})
        unfinished.rename(mesh)
    return mesh


def export(name: str, system: Path, arguments: argparse.Namespace) -> Figures:
    title, inputs = PROBLEMS[name].title, []
    if name == "tetrahedra":
        inputs = [tetrahedra_file(arguments.cache, arguments.size)]
    elif name == "spe10":
        data = Path(os.environ.get("ANISOFLUX_DATA", "")) / "spe10" / "model2_perm.txt.gz"
        if data.exists() and arguments.size == 1:
            inputs = [data]
        else:
            name, title = "generated-reservoir", "Generated field, not SPE10"
    figures = bench_solve(arguments.cores, "export", name, arguments.size, system, *inputs)
    return figures | {"title": title}


def time_hypre(system: Path, setting: tuple[float, int], cores: int) -> Figures:
    command = ["mpirun", "-n", str(cores), binary("bench_hypre"), str(system), *map(str, setting)]
    return undisturbed(lambda: figures_of(command, OPEN_MPI))


def seconds(run: Figures) -> float:
    return float(run["setup"] + run["solve"])


def converged(run: Figures, tolerance: float) -> bool:
    # The check sums in another order than the solvers do.
    return bool(run["residual"] <= 1.01 * tolerance)


def median_run(runs: list[Figures]) -> Figures:
    middle = statistics.median_low(map(seconds, runs))
    return next(run for run in runs if seconds(run) == middle) | {"all": list(map(seconds, runs))}


def race(system: Path, tolerance: float, cores: int, repeats: int) -> tuple[Figures, Figures]:
    """Our median run, and that of hypre's best setting. A setting that trails by half drops out."""
    ours: list[Figures] = []
    theirs: dict[tuple[float, int], list[Figures]] = {setting: [] for setting in SETTINGS}
    for _ in range(repeats):
        ours.append(undisturbed(lambda: bench_solve(cores, "time", system)))
        for setting, runs in theirs.items():
            runs.append(time_hypre(system, setting, cores) | {"setting": setting})
        theirs = {key: runs for key, runs in theirs.items() if converged(runs[-1], tolerance)}
        if not converged(ours[-1], tolerance):
            sys.exit("anisoflux missed the tolerance")
        if not theirs:
            sys.exit("hypre missed the tolerance")
        fastest = {setting: min(map(seconds, runs)) for setting, runs in theirs.items()}
        limit = 1.5 * min(fastest.values())
        theirs = {setting: runs for setting, runs in theirs.items() if fastest[setting] <= limit}
    return median_run(ours), min(map(median_run, theirs.values()), key=seconds)


def measure(name: str, arguments: argparse.Namespace) -> Figures:
    with tempfile.TemporaryDirectory(dir=arguments.cache) as folder:
        system = Path(folder) / "system"
        result = export(name, system, arguments)
        ours, hypre = race(system, result["tolerance"], arguments.cores, arguments.repeats)
    ratio = seconds(hypre) / (seconds(ours) + result["reorder"])
    progress(f"{name}: {ratio:.2f} times as fast as hypre")
    return result | {"ours": ours, "hypre": hypre, "ratio": ratio, "target": PROBLEMS[name].target}


def table_row(result: Figures) -> list[str]:
    ours, hypre = result["ours"], result["hypre"]
    strength, aggressive = hypre["setting"]
    return [
        result["title"],
        f"{result['cells']:,}",
        f"{strength}{', aggressive' if aggressive else ''}",
        f"{hypre['iterations']}",
        f"{hypre['setup']:.2f} + {hypre['solve']:.2f}",
        f"{ours['iterations']}",
        f"{result['reorder']:.2f} + {ours['setup']:.2f} + {ours['solve']:.2f}",
        f"**{result['ratio']:.2f}**",
        f"{result['target']}{'' if result['ratio'] >= result['target'] else ', **missed**'}",
    ]


def table(results: list[Figures]) -> str:
    header = ["problem", "cells", "hypre: best setting", "iterations", "set-up + solve, s"]
    header += ["anisoflux: iterations", "reorder + set-up + solve, s", "hypre ÷ ours", "target"]
    return markdown_table(header, list(map(table_row, results)))


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench hypre", description=__doc__)
    parser.add_argument("problems", nargs="*", help=f"among {', '.join(PROBLEMS)}; all by default")
    parser.add_argument("--size", type=float, default=1, help="factor on the number of cells")
    parser.add_argument("--cores", type=int, default=core_count())
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--cache", type=Path, required=True, help="folder for meshes and matrices")
    parser.add_argument("--json", type=Path, help="also write every figure to this file")
    parser.add_argument("--plot", type=Path, help="also draw the ratios in this SVG file")
    arguments = parser.parse_args()
    if unknown := set(arguments.problems) - set(PROBLEMS):
        parser.error(f"no such problem: {', '.join(sorted(unknown))}")
    if min(arguments.size, arguments.cores, arguments.repeats) <= 0:
        parser.error("the size, the cores and the repeats must be positive")
    arguments.cache.mkdir(parents=True, exist_ok=True)

    results = []
    for name in arguments.problems or PROBLEMS:
        results.append(measure(name, arguments))
        if arguments.json:  # now, so that an interrupt loses nothing
            arguments.json.write_text(json.dumps(results, indent=1) + "\n")
    print(table(results))
    if arguments.plot:
        arguments.plot.write_text(ratio_chart(results))


if __name__ == "__main__":
    main()
