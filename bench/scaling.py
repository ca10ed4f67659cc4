"""Times whole solves on the 3D box, from the mesh to the fluxes, by threads and by size."""

import argparse

from programs import Figures, bench_solve, core_count, markdown_table
from stolen_time import undisturbed

STAGES = ["mesh", "assemble", "setup", "solve", "total"]


def time_solve(threads: int, size: float) -> Figures:
    return undisturbed(lambda: bench_solve(threads, "run", "box-3d", size))


def table_row(threads: int, run: Figures) -> list[str]:
    cells = run["cells"]
    return [
        f"{cells:,}",
        f"{threads}",
        f"{run['iterations']}",
        *(f"{run[stage]:.2f}" for stage in STAGES),
        f"{1e6 * run['total'] / cells:.2f}",
        f"{run['resident_bytes'] / cells:.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench scaling", description=__doc__)
    parser.add_argument("--sizes", type=float, nargs="+", default=[1, 10], help="millions of cells")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    cases = [(1, arguments.sizes[0])] + [(core_count(), size) for size in arguments.sizes]
    rounds = [[time_solve(*case) for case in cases] for _ in range(arguments.repeats)]
    rows = []
    for (threads, _), runs in zip(cases, zip(*rounds, strict=True), strict=True):
        median = sorted(runs, key=lambda run: run["total"])[len(runs) // 2]
        rows.append(table_row(threads, median))
    header = ["cells", "threads", "iterations", "mesh, s", "assembly", "set-up", "solve", "total"]
    print(markdown_table([*header, "µs a cell", "peak bytes a cell"], rows))


if __name__ == "__main__":
    main()
