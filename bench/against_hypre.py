"""Races the program, with its defaults, against hypre's best method on the same matrix and cores.

Each measurement is a process of its own, so that neither side's idle threads or ranks can spin
while the other runs. The tables go to standard output.
"""

import argparse
import json
import statistics
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from cases import PROBLEMS, MissingDataError, digest, write_case
from hypre_settings import (
    best_by_method,
    method,
    seconds,
    settings_for,
    shortlist,
    time_hypre,
    try_settings,
)
from plot import ratio_chart
from programs import Figures, bench_solve, core_count, markdown_table, progress, solve_case
from stolen_time import undisturbed

# Our times, from the program's report.
SPANS: dict[str, tuple[str, Callable[[Figures], float]]] = {
    "solver": ("set-up + solve", lambda run: run["seconds"]["setup"] + run["seconds"]["solve"]),
    "from_mesh": ("mesh to fluxes", lambda run: run["seconds_to_fluxes"]["from_mesh"]),
    "from_case": ("case file to fluxes", lambda run: run["seconds_to_fluxes"]["from_case"]),
}


def check_agreement(ours: Figures, hypre: Figures, tolerance: float) -> None:
    """Ends the run unless both sides have solved the same problem."""
    if ours["unknowns"] != hypre["unknowns"]:
        sys.exit(f"the program has {ours['unknowns']} unknowns, and hypre {hypre['unknowns']}")
    if not hypre["converged"]:
        sys.exit(f"hypre missed the tolerance with {hypre['setting']}")
    if ours["unknowns"] == ours["cells"]:  # the report does not give the values on faces
        for end in ("min", "max"):
            if not abs(ours[end] - hypre[end]) <= 1e3 * tolerance * (ours["max"] - ours["min"]):
                sys.exit(f"the program's {end} of u is {ours[end]}, and hypre's {hypre[end]}")


def race(case: Path, known: Figures, arguments: argparse.Namespace) -> Figures:
    """`known` is what an earlier search found on this kind of problem. If empty, it is filled."""
    cores = arguments.cores
    options = [word for setting in arguments.set for word in ("--set", setting)]
    with tempfile.TemporaryDirectory(dir=arguments.cache) as folder:
        file = Path(folder) / "system"
        system = bench_solve(cores, "export", case, file)
        settings = shortlist(known["runs"]) if known else settings_for(system)
        if known and case.stem.endswith(f"-{arguments.seeds[0]}"):  # the case of the search
            settings = settings[:1]
        trials = try_settings(file, settings, cores)
        if (winner := method(trials[0])) != method(known.setdefault("runs", trials)[0]):
            # The search saw this method lose, which says little about its best setting here.
            others = [s for s in settings_for(system) if s.startswith(winner) and s not in settings]
            trials = try_settings(file, [trials[0]["setting"], *others], cores)
        ours: list[Figures] = []
        theirs: list[Figures] = []
        for repeat in range(arguments.repeats):
            theirs.append(time_hypre(file, trials[0]["setting"], cores) if repeat else trials[0])
            ours.append(undisturbed(lambda: solve_case(cores, case, *options)))
            check_agreement(ours[-1], theirs[-1], system["tolerance"])
    hypre = statistics.median(map(seconds, theirs))
    times = {span: statistics.median(map(time_of, ours)) for span, (_, time_of) in SPANS.items()}
    return {
        "ours": ours,
        "hypre": theirs,
        "seconds": times | {"hypre": hypre},
        "ratios": {span: hypre / time for span, time in times.items()},
    }


def measure(name: str, arguments: argparse.Namespace) -> Figures:
    cases = {
        seed: write_case(name, seed, arguments.size, arguments.cache) for seed in arguments.seeds
    }
    first = cases[arguments.seeds[0]].read_text()
    memory = arguments.cache / f"{name}-{digest(f'{first}{arguments.cores}')}.json"
    known = json.loads(memory.read_text()) if memory.exists() and not arguments.search else {}
    races: dict[str, Figures] = {}
    for seed, case in cases.items():
        if (text := case.read_text()) not in races:
            races[text] = race(case, known, arguments) | {"seed": seed}
            memory.write_text(json.dumps(known))
            times = ", ".join(f"{key} {time:.2f} s" for key, time in races[text]["seconds"].items())
            progress(f"{name}, seed {seed}: {times}")
    worst = {span: min(result["ratios"][span] for result in races.values()) for span in SPANS}
    problem = PROBLEMS[name]
    about = {"name": name, "title": problem.title, "targets": problem.targets}
    return about | {"search": known["runs"], "races": list(races.values()), "worst": worst}


def verdict(ratio: float, target: float | None) -> str:
    if target is None:
        return f"{ratio:.2f}"
    return f"**{ratio:.2f}** ({'target' if ratio >= target else '**misses**'} {target})"


def ratio_table(results: list[Figures]) -> str:
    rows = [
        [r["title"], *(verdict(r["worst"][span], r["targets"].get(span)) for span in SPANS)]
        for r in results
    ]
    return markdown_table(["problem", *(f"÷ {title}" for title, _ in SPANS.values())], rows)


def time_table(results: list[Figures]) -> str:
    header = ["problem", "seed", "cells", "hypre's best", "iterations", "set-up + solve"]
    header += ["our scheme", "iterations", *(title for title, _ in SPANS.values())]
    rows = []
    for result in results:
        for each in result["races"]:
            ours, hypre, times = each["ours"][0], each["hypre"][0], each["seconds"]
            row = [result["title"], f"{each['seed']}", f"{ours['cells']:,}", hypre["setting"]]
            row += [f"{hypre['iterations']}", f"{times['hypre']:.2f}", ours["scheme"]]
            rows.append([*row, f"{ours['iterations']}", *(f"{times[span]:.2f}" for span in SPANS)])
    return markdown_table(header, rows)


def method_table(results: list[Figures]) -> str:
    def entry(run: Figures | None) -> str:
        if run is None:
            return ""
        if not run["converged"]:
            return "cut off, or failed"
        return f"{seconds(run):.2f} ({run['iterations']}): {run['setting'].split(' ', 1)[1]}"

    methods = ["PFMG", "SMG", "BoomerAMG"]
    rows = [
        [result["title"], *(entry(best_by_method(result["search"]).get(name)) for name in methods)]
        for result in results
    ]
    return markdown_table(["problem", *methods], rows)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/bench hypre", description=__doc__)
    add = parser.add_argument
    add("problems", nargs="*", help=f"among {', '.join(PROBLEMS)}; by default those with targets")
    add("--seeds", type=int, nargs="+", default=[1, 2, 3])
    add("--size", type=float, default=1, help="factor on the number of cells")
    add("--cores", type=int, default=core_count())
    add("--repeats", type=int, default=3)
    add("--search", action="store_true", help="try all of hypre's settings again")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="passed to the program")
    add("--cache", type=Path, required=True, help="folder for cases, meshes and hypre's settings")
    add("--json", type=Path, help="also write every figure to this file")
    add("--plot", type=Path, help="also draw the ratios in this SVG file")
    arguments = parser.parse_args()
    if unknown := set(arguments.problems) - set(PROBLEMS):
        parser.error(f"no such problem: {', '.join(sorted(unknown))}")
    if min(arguments.size, arguments.cores, arguments.repeats) <= 0:
        parser.error("the size, the cores and the repeats must be positive")
    arguments.cache = arguments.cache.resolve()
    return arguments


def main() -> None:
    arguments = parse_arguments()
    arguments.cache.mkdir(parents=True, exist_ok=True)
    results, failures = [], []
    for name in arguments.problems or [name for name in PROBLEMS if PROBLEMS[name].targets]:
        try:
            results.append(measure(name, arguments))
        except MissingDataError as error:
            print(f"{name} is SKIPPED: {error}.\n")
        except SystemExit as failure:  # the other problems are still worth their time
            failures.append(f"{name} FAILED: {failure}")
            progress(failures[-1])
        if arguments.json:  # now, so that an interrupt loses nothing
            arguments.json.write_text(json.dumps(results, indent=1) + "\n")
    print("hypre's best set-up + solve ÷ our time, on the worst seed:")
    print(f"\n{ratio_table(results)}\n\nMedians, in seconds:\n\n{time_table(results)}\n")
    print("Each method's best in the search, on the first seed: seconds (iterations).")
    print(f"\n{method_table(results)}")
    if arguments.plot:
        bars = [
            {"title": f"{r['title']}: {SPANS[span][0]}", "ratio": r["worst"][span], "target": goal}
            for r in results
            for span, goal in (r["targets"] or {"solver": 1}).items()
        ]
        arguments.plot.write_text(ratio_chart(bars))
    if failures:
        sys.exit("\n".join(failures))


if __name__ == "__main__":
    main()
