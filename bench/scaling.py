"""Runs the program on cubes, by threads and by size, for its time and its memory a cell."""

import argparse
import tempfile
from pathlib import Path

from cases import HEATED, toml_of
from programs import Figures, core_count, markdown_table, solve_case
from stolen_time import undisturbed

XY, XZ, YZ = "0.4*x", "0.3*y - 0.2", "0.3*z"
DIFFUSIONS = {
    "scalar": 1,
    "tensor": [["1 + y", XY, XZ], [XY, "2 - z", YZ], [XZ, YZ, "1 + x"]],
}
STAGES = ["mesh", "assemble", "setup", "solve", "total"]


def median_run(diffusion: str, size: float, threads: int, repeats: int) -> Figures:
    edge = max(2, round(100 * size ** (1 / 3)))
    keys = {"mesh.box.cells": [edge] * 3, "equation.diffusion": DIFFUSIONS[diffusion]}
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder) / "cube.toml"
        case.write_text(toml_of(keys | HEATED))
        runs = [undisturbed(lambda: solve_case(threads, case)) for _ in range(repeats)]
    return sorted(runs, key=time_a_cell)[repeats // 2] | {"edge": edge}


def time_a_cell(run: Figures) -> float:
    return float(run["seconds_to_fluxes"]["from_case"] / run["cells"])


def table_row(diffusion: str, run: Figures, reference: Figures) -> str:
    cells = [diffusion, f"{run['edge']}³", f"{run['threads']}", f"{run['iterations']}"]
    cells += [f"{run['seconds'][stage]:.2f}" for stage in STAGES]
    cells += [f"{1e6 * time_a_cell(run):.2f}", f"{time_a_cell(run) / time_a_cell(reference):.2f}"]
    return f"| {' | '.join(cells)} | {run['resident_bytes'] / run['cells']:.0f} |"


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench scaling", description=__doc__)
    add = parser.add_argument
    add("--sizes", type=float, nargs="+", default=[1, 8, 64], help="millions of cells, scalar")
    add("--tensor-sizes", type=float, nargs="*", default=[1, 8], help="with a full tensor a cell")
    add("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    if min(*arguments.sizes, *arguments.tensor_sizes, arguments.repeats) <= 0:
        parser.error("the sizes and the repeats must be positive")
    header = ["diffusion", "cells", "threads", "iterations", "mesh, s", "assembly", "set-up"]
    header += ["solve", "total", "µs a cell", "÷ the first size's", "peak bytes a cell"]
    print(markdown_table(header, []))
    # Row by row, since the largest size may not fit this machine.
    for diffusion, sizes in (("tensor", arguments.tensor_sizes), ("scalar", arguments.sizes)):
        runs = []
        for size in sizes:
            runs.append(median_run(diffusion, size, core_count(), arguments.repeats))
            if len(runs) == 1:
                alone = median_run(diffusion, size, 1, arguments.repeats)
                print(table_row(diffusion, alone, runs[0]))
            print(table_row(diffusion, runs[-1], runs[0]), flush=True)


if __name__ == "__main__":
    main()
