"""Compares two JSON files of bench_kernels, or two commits. Exits with 1 on a slow-down.

A benchmark has slowed if its median has risen by more than the threshold plus the noise, which is
three standard errors of the difference.
"""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from programs import ROOT, core_count, markdown_table, output_of, pinned, progress

Samples = dict[str, list[float]]
SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0}


class UnusableInputError(Exception):
    """The two sides cannot be compared."""


def read_samples(texts: list[str]) -> Samples:
    samples: Samples = defaultdict(list)
    for text in texts:
        for run in json.loads(text)["benchmarks"]:
            if run.get("error_occurred"):
                raise UnusableInputError(f"{run['name']} failed: {run.get('error_message')}")
            if run.get("run_type") != "aggregate":
                name = run["name"].removesuffix("/manual_time")
                samples[name].append(run["real_time"] * SECONDS[run["time_unit"]])
    return samples


def relative_error(times: list[float]) -> float:
    """Of the median, from the median absolute deviation, so that one outlier cannot hide a loss."""
    median = statistics.median(times)
    deviation = 1.483 * statistics.median(abs(time - median) for time in times)
    return 1.253 * deviation / math.sqrt(len(times)) / median


def compare(before: Samples, after: Samples, threshold: float) -> int:
    if not before:
        raise UnusableInputError("the first side holds no single runs")
    if lost := sorted(before.keys() - after.keys()):
        raise UnusableInputError(f"the second side lacks {', '.join(lost)}")
    rows = []
    for name, times in before.items():
        old, new = statistics.median(times), statistics.median(after[name])
        noise = 3 * math.hypot(relative_error(times), relative_error(after[name]))
        change, limit = new / old - 1, threshold + noise
        verdict = "SLOWER" if change > limit else "faster" if change < -limit else "same"
        times_shown = [f"{1e3 * old:.4g}", f"{1e3 * new:.4g}"]
        rows.append([name, *times_shown, f"{change:+.1%}", f"{noise:.1%}", verdict])
    print(markdown_table(["benchmark", "before, ms", "after, ms", "change", "noise", ""], rows))
    if min(map(len, [*before.values(), *after.values()])) < 3:
        progress("warning: with fewer than 3 repetitions the noise is unknown")
    return 1 if any(row[-1] == "SLOWER" for row in rows) else 0


def build_commit(commit: str, folder: Path) -> Path:
    """Builds a copy of the commit, leaving the checkout alone."""
    progress(f"building {commit}")
    folder.mkdir()
    archive = subprocess.run(
        ["git", "-C", ROOT, "archive", commit], capture_output=True, check=False
    )
    if archive.returncode != 0:
        raise UnusableInputError(f"{commit} is neither a file nor a commit")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    settings = os.environ | {"ANISOFLUX_BUILD_DIR": str(folder / "build")}
    command = [str(folder / "scripts" / "bench"), "kernels", "--benchmark_list_tests"]
    subprocess.run(command, env=settings, stdout=subprocess.DEVNULL, check=True)
    return folder / "build" / "bin" / "bench_kernels"


def time_commits(commits: list[str], repeats: int, options: list[str]) -> list[Samples]:
    """Takes turns, so that a drift of the machine hits both alike."""
    with tempfile.TemporaryDirectory() as folder:
        programs = [build_commit(commit, Path(folder) / str(n)) for n, commit in enumerate(commits)]
        outputs: list[list[str]] = [[] for _ in commits]
        for repeat in range(repeats):
            progress(f"round {repeat + 1} of {repeats}")
            for program, texts in zip(programs, outputs, strict=True):
                command = [str(program), "--benchmark_format=json", *options]
                texts.append(output_of(command, pinned(core_count())))
    return [read_samples(texts) for texts in outputs]


def main(words: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="scripts/bench compare", description=__doc__)
    parser.add_argument("before")
    parser.add_argument("after")
    parser.add_argument("--threshold", type=float, default=0.05, help="relative; 0.05 by default")
    parser.add_argument("--repeats", type=int, default=5, help="for commits")
    parser.add_argument("--size", type=float, default=1, help="for commits: factor on the cells")
    parser.add_argument("--filter", default=".", help="for commits: which benchmarks to run")
    arguments = parser.parse_args(words)
    sides = [arguments.before, arguments.after]
    try:
        if any(Path(side).is_file() for side in sides):
            before, after = (read_samples([Path(side).read_text()]) for side in sides)
        else:
            options = [f"--size={arguments.size}", f"--benchmark_filter={arguments.filter}"]
            before, after = time_commits(sides, arguments.repeats, options)
        return compare(before, after, arguments.threshold)
    except (UnusableInputError, OSError, ValueError, KeyError, subprocess.SubprocessError) as error:
        progress(f"cannot compare {sides[0]} with {sides[1]}: {error}")
        return 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
