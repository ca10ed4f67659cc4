"""Runs a compiler or clang-tidy on the project's sources, in parallel and in unity files.

In COMMAND, {source} stands for a unity file and {output} for a scratch file. The sources' include
folders and definitions are appended. A unit that has passed is not checked again until it, a
header that it includes, the command or the salt changes.
"""

import argparse
import hashlib
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from sources import ROOT, Source, Unit, make_units, reach, read_sources

KERNELS_HEADERS = ("KokkosSparse", "KokkosBlas", "KokkosGraph", "KokkosKernels", "KokkosBatched")
MOST_LINES_SHOWN = 200


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--database", type=Path, required=True, help="compile_commands.json")
    parser.add_argument("--passed", type=Path, required=True, help="folder that records passes")
    parser.add_argument("--salt", default="", help="tool versions and settings")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--path", type=Path, action="append", help="only this file or folder")
    parser.add_argument("--leave-out", type=Path, action="append", default=[])
    parser.add_argument("--part", choices=("all", "product", "tests"), default="all")
    parser.add_argument("--without-kernels", action="store_true", help="skip Kokkos Kernels' users")
    parser.add_argument("--show-output", action="store_true", help="always run, and print it")
    parser.add_argument("command", nargs="+")
    return parser.parse_args()


def is_within(path: Path, places: list[Path]) -> bool:
    return any(path.is_relative_to(place.resolve()) for place in places)


def select(sources: list[Source], arguments: argparse.Namespace) -> list[Source]:
    for path in arguments.path or []:
        if not any(is_within(source.path, [path]) for source in sources):
            sys.exit(f"the build compiles no C++ file at {path}")
    selected = []
    for source in sources:
        part = "tests" if is_within(source.path, [ROOT / "tests"]) else "product"
        is_named = is_within(source.path, arguments.path or [ROOT])
        if not is_named or arguments.part not in ("all", part):
            continue
        if is_within(source.path, arguments.leave_out):
            continue
        _, headers = reach([source.path], source.flags)
        if arguments.without_kernels and any(name.startswith(KERNELS_HEADERS) for name in headers):
            print(f"left out, as it includes Kokkos Kernels: {source.path.relative_to(ROOT)}")
        else:
            selected.append(source)
    return selected


def fingerprint(unit: Unit, arguments: argparse.Namespace) -> str:
    """The same in every checkout."""
    files, _ = reach(unit.files, unit.flags)
    parts = [arguments.salt, unit.text, *arguments.command, *unit.flags]
    parts += [file.read_text() for file in sorted(files)]
    return hashlib.sha256("\0".join(parts).replace(str(ROOT), "").encode()).hexdigest()


def run(command: list[str]) -> tuple[bool, str, float]:
    """Whether the command succeeded, what it printed, and its processor time."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        output = process.stdout.read().decode(errors="replace") if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    return status == 0, output, usage.ru_utime + usage.ru_stime


def check(unit: Unit, arguments: argparse.Namespace) -> bool:
    title = f"{unit.name} ({len(unit.files)} files)"
    record = arguments.passed / fingerprint(unit, arguments)
    if record.exists() and not arguments.show_output:
        print(f"unchanged  {title}", flush=True)
        return True
    # Within the checkout, where clang-tidy finds its settings.
    with tempfile.TemporaryDirectory(dir=arguments.database.parent) as folder:
        source = Path(folder) / f"{unit.name}.cpp"
        source.write_text(unit.text)
        command = [word.format(source=source, output=f"{source}.o") for word in arguments.command]
        for flag in unit.flags:
            command += ["-isystem", flag[8:]] if flag.startswith("-isystem") else [flag]
        passed, output, seconds = run(command)
    if not arguments.show_output:
        lines = [] if passed else output.splitlines()[:MOST_LINES_SHOWN]
        output = "".join(f"{line[:400]}\n" for line in lines)
    print(f"{output}{'ok' if passed else 'FAILED':9}  {title}, {seconds:.0f} s of CPU", flush=True)
    if passed:
        record.touch()
    return passed


def main() -> int:
    arguments = parse_arguments()
    arguments.passed.mkdir(parents=True, exist_ok=True)
    units = make_units(select(read_sources(arguments.database), arguments))
    units.sort(key=lambda unit: -len(unit.files))
    with ThreadPoolExecutor(arguments.jobs) as pool:
        results = list(pool.map(lambda unit: check(unit, arguments), units))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
