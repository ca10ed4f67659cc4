"""Compares figures that do not depend on noise with the committed baseline."""

import argparse
import json
import sys
from pathlib import Path

from programs import Figures, bench_solve

FORMAT = 1
FILE = Path(__file__).with_name("baseline.json")

# Factors on the usual number of cells.
SIZES = {
    "box-2d": 0.06,
    "box-3d": 0.06,
    "box-5d": 0.03,
    "voronoi-2d": 0.02,
    "voronoi-3d": 0.02,
    "generated-reservoir": 0.03,
    "rotated": 0.04,
    "closed-lines": 0.04,
    "hybrid-box": 0.03,
    "convection": 0.02,
}
# A figure may reach factor * baseline + extra. Processors round differently, which can cost an
# iteration and its launches.
ALLOWED = {
    "iterations": (1.05, 1),
    "operator_complexity": (1.03, 0),
    "peak_bytes": (1.03, 0),
    "kernel_launches": (1.12, 0),
}
# Only an emulated GPU counts waits.
LIMITS = ALLOWED | {"host_waits": (1.12, 0)}

# The parts of the file: this script's figures, and those of width.py, which release 0.1.0 lacks.
CPU = "problems"
GPU = "emulated_gpu"


def count(name: str) -> Figures:
    """On one thread, since the hierarchy depends on their number."""
    return bench_solve(1, "count", name, SIZES[name])


def count_all() -> dict[str, Figures]:
    return {name: count(name) for name in SIZES}


def read(path: Path, part: str = CPU) -> dict[str, Figures]:
    baseline = json.loads(path.read_text())
    if baseline.get("format") != FORMAT:
        sys.exit(f"{path} has format {baseline.get('format')}, and this script reads {FORMAT}")
    problems: dict[str, Figures] = baseline.get(part, {})
    return problems


def write(path: Path, counts: dict[str, Figures], part: str = CPU) -> None:
    """Keeps the file's other part."""
    parts = {name: read(path, name) for name in (CPU, GPU)} if path.exists() else {}
    parts[part] = {
        name: {key: round(run[key], 3) for key in LIMITS if key in run}
        for name, run in counts.items()
    }
    path.write_text(json.dumps({"format": FORMAT} | parts, indent=2) + "\n")


def regressions(baseline: dict[str, Figures], counts: dict[str, Figures]) -> list[str]:
    found = [f"{name} is on one side only" for name in sorted(baseline.keys() ^ counts.keys())]
    for name in sorted(baseline.keys() & counts.keys()):
        for key, (factor, extra) in LIMITS.items():
            if key not in baseline[name]:
                continue
            before, now = baseline[name][key], counts[name][key]
            if not now <= factor * before + extra:
                found.append(f"{name}: {key} rose from {before} to {now}")
    return found


def main(words: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="scripts/bench baseline", description=__doc__)
    parser.add_argument("--file", type=Path, default=FILE)
    parser.add_argument("--write", action="store_true", help="accept the present figures")
    arguments = parser.parse_args(words)
    counts = count_all()
    if not all(run["on_host"] for run in counts.values()):
        sys.exit("the baseline is that of a CPU build")
    if arguments.write:
        write(arguments.file, counts)
        return 0
    found = regressions(read(arguments.file), counts)
    print("\n".join(found) or f"no regression in {len(counts)} problems")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
