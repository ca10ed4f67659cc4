"""Solves problems on an emulated GPU, and finds the kernels that would leave a real one idle."""

import argparse
import functools
import sys
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import baseline
from programs import Figures, binary, figures_of, markdown_table, progress

PROBLEMS = ["box", "tetrahedra", "all-neumann", "periodic", "pieces", "convection"]
PHASES = ["mesh", "assemble", "setup", "solve", "other"]
# Kokkos Kernels shapes its launches for the processor that it runs on, so they are only listed.
OURS = "anisoflux::"
# In millions of cells.
BASELINE_SIZE = 1 / 64

# A kernel fails if launches with fewer threads than this share of their rows...
LEAST_WIDTH = 1 / 4
# ...do more than this share of all the work.
MOST_NARROW_WORK = 0.01
# It also fails if its longest item grows by this factor twice, as the cells grow by 8 twice. A loop
# along one side of a cube doubles, and a binary search grows by less than 1.3.
MOST_GROWTH = 1.5

# A launch may take one colour of a level, or give each row several threads.
THREADS_PER_ROW = [2.0**power for power in range(-2, 6)]
# A level that one team could take excuses no launch.
LEAST_LEVEL = 1024
PADDING = 32


@dataclass
class Kernel:
    """All the launches with one label."""

    launches: int = 0
    share: float = 0
    narrow_share: float = 0
    span: int = 0
    # Of the launches that do most work.
    steps: int = -1
    width: int = 0
    rows: int = 0


@functools.cache
def record(name: str, size: float) -> Figures:
    progress(f"{name}, {size:.3g} million cells")
    settings = {"OMP_NUM_THREADS": "1", "OMP_PROC_BIND": "false"}
    return figures_of([binary("bench_width"), name, str(size)], settings)


def row_counts(run: Figures) -> list[int]:
    """The sizes of what kernels work on: the mesh's items, and the levels of multigrid.

    A level shows as a width that several kernels of the iteration share.
    """
    labels = defaultdict(set)
    for launch in run["launches"]:
        if launch["phase"] == "solve" and launch["label"].startswith(OURS):
            labels[-(-launch["width"] // PADDING) * PADDING].add(launch["label"])
    levels = [width for width, sharing in labels.items() if len(sharing) > 1]
    return [rows for rows in [*run["other_items"], *levels] if rows >= LEAST_LEVEL]


def rows_of(launch: Figures, counts: list[int], cells: int) -> int:
    """The count that the launch's threads or teams go with. Any other works on the cells."""
    for factor in sorted(THREADS_PER_ROW, key=lambda factor: max(factor, 1 / factor)):
        for rows in counts:
            if any(abs(launch[key] / factor - rows) <= PADDING for key in ("width", "items")):
                return rows
    return cells


def kernels_of(run: Figures) -> dict[str, Kernel]:
    counts = row_counts(run)
    work = sum(launch["steps"] for launch in run["launches"])
    kernels: dict[str, Kernel] = defaultdict(Kernel)
    for launch in run["launches"]:
        kernel = kernels[launch["label"]]
        rows = rows_of(launch, counts, run["cells"])
        kernel.launches += launch["count"]
        kernel.share += launch["steps"] / work
        if launch["width"] < LEAST_WIDTH * rows:
            kernel.narrow_share += launch["steps"] / work
        kernel.span = max(kernel.span, launch["span"])
        if launch["steps"] > kernel.steps:
            kernel.steps, kernel.width, kernel.rows = launch["steps"], launch["width"], rows
    return dict(kernels)


def faults(runs: list[Figures]) -> list[str]:
    """The runs are of one problem, each with 8 times the cells of the one before."""
    found = []
    sized = [kernels_of(run) for run in runs]
    for label, kernel in sized[-1].items():
        if not label.startswith(OURS):
            continue
        if kernel.narrow_share > MOST_NARROW_WORK:
            found.append(
                f"{label} has {kernel.narrow_share:.1%} of the work in narrow launches;"
                f" its heaviest has {kernel.width} threads for {kernel.rows} rows"
            )
        spans = [kernels[label].span for kernels in sized if label in kernels]
        if len(spans) > 1 and all(now > MOST_GROWTH * before for before, now in pairwise(spans)):
            found.append(f"an item of {label} grows with the mesh: {spans} steps")
    return found


def launches_by_phase(run: Figures) -> Counter[str]:
    counts: Counter[str] = Counter()
    for launch in run["launches"]:
        counts[launch["phase"]] += launch["count"]
    return counts


def describe(name: str, run: Figures, least_share: float) -> str:
    launches = launches_by_phase(run)
    phases = [[phase, str(launches[phase]), str(run["waits"].get(phase, 0))] for phase in PHASES]
    kernels = [
        [
            label.removeprefix(OURS),
            f"{k.share:.1%}",
            *map(str, (k.launches, k.width, k.rows, k.span)),
        ]
        for label, k in sorted(kernels_of(run).items(), key=lambda item: -item[1].share)
        if k.share >= least_share
    ]
    return "\n\n".join(
        [
            f"## {name}: {run['cells']} cells, {run['iterations']} iterations",
            markdown_table(["phase", "launches", "waits"], phases),
            markdown_table(
                ["kernel", "work", "launches", "width", "rows", "longest item"], kernels
            ),
            "",
        ]
    )


def counts_of(run: Figures) -> Figures:
    return {
        "kernel_launches": launches_by_phase(run).total(),
        "host_waits": sum(run["waits"].values()),
    }


def main(words: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="scripts/bench width", description=__doc__)
    parser.add_argument("problems", nargs="*", default=PROBLEMS, help=", ".join(PROBLEMS))
    parser.add_argument("--size", type=float, default=1, help="millions of cells")
    parser.add_argument("--all", action="store_true", help="list kernels below 0.5%% of the work")
    parser.add_argument("--counts-only", action="store_true", help="only check the baseline")
    parser.add_argument("--write", action="store_true", help="accept the launches and waits")
    parser.add_argument("--file", type=Path, default=baseline.FILE)
    arguments = parser.parse_args(words)
    names = [name for name in arguments.problems if name in PROBLEMS]
    counts = {name: counts_of(record(name, BASELINE_SIZE)) for name in names}
    accepted = baseline.read(arguments.file, baseline.GPU)
    if arguments.write:
        baseline.write(arguments.file, accepted | counts, baseline.GPU)
        return 0
    found = baseline.regressions({n: accepted[n] for n in names if n in accepted}, counts)
    for name in [] if arguments.counts_only else arguments.problems:
        runs = [record(name, arguments.size / fewer) for fewer in (64, 8, 1)]
        print(describe(name, runs[-1], 0 if arguments.all else 0.005), flush=True)
        found += [f"{name}: {fault}" for fault in faults(runs)]
    print("\n".join(found) or f"no fault in {len(arguments.problems)} problems")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
