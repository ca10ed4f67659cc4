"""Runs the benchmark programs. `programs.py NAME ARGUMENT...` runs one with its threads pinned."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
Figures = dict[str, Any]
# Threads wait actively, as MPI ranks do: a busy host is slow to wake an idle virtual core.
PLACEMENT = {"OMP_PROC_BIND": "spread", "OMP_PLACES": "cores", "OMP_WAIT_POLICY": "active"}


def binary(name: str) -> str:
    path = Path(os.environ.get("ANISOFLUX_BIN", ROOT / "build" / "bin")) / name
    if not path.exists():
        sys.exit(f"{path} has not been built")
    return str(path)


def core_count() -> int:
    """Physical cores that this process may use."""
    cpus = os.sched_getaffinity(0)
    try:
        files = (f"/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list" for cpu in cpus)
        return len({Path(file).read_text() for file in files})
    except OSError:
        return len(cpus)


def pinned(threads: int) -> dict[str, str]:
    return PLACEMENT | {"OMP_NUM_THREADS": str(threads)}


def output_of(command: list[str], settings: dict[str, str]) -> str:
    result = subprocess.run(
        command, env=os.environ | settings, capture_output=True, text=True, check=False
    )
    if result.returncode != 0:
        sys.exit(f"{' '.join(command)} failed:\n{result.stdout}{result.stderr}")
    return result.stdout


def figures_of(command: list[str], settings: dict[str, str]) -> Figures:
    """The JSON object on the command's last line."""
    figures: Figures = json.loads(output_of(command, settings).splitlines()[-1])
    return figures


def bench_solve(threads: int, *words: object) -> Figures:
    return figures_of([binary("bench_solve"), *map(str, words)], pinned(threads))


def solve_case(threads: int, case: Path, *options: str) -> Figures:
    """The program's report, with the peak `resident_bytes` of its process."""
    command = [binary("anisoflux"), "solve", str(case), "--json", *options]
    environment = os.environ | pinned(threads)
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"{' '.join(command)} failed with status {process.returncode}")
    report: Figures = json.loads(output)
    return report | {"resident_bytes": 1024 * usage.ru_maxrss}


def progress(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def markdown_table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


if __name__ == "__main__":
    program = binary(sys.argv[1])
    os.execve(program, [program, *sys.argv[2:]], pinned(core_count()) | dict(os.environ))
