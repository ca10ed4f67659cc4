"""Runs the anisoflux program on cases given as dictionaries."""

import csv
import json
import os
import subprocess
from pathlib import Path
from typing import Any

Case = dict[str, Any]
Report = dict[str, Any]

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("ANISOFLUX_PROGRAM", str(ROOT / "build/bin/anisoflux"))


def to_toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{to_toml(k)} = {to_toml(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(to_toml, value)) + "]"
    if isinstance(value, float):
        return repr(value)
    return json.dumps(str(value) if isinstance(value, Path) else value, ensure_ascii=False)


def parse_report(text: str) -> Report:
    """Stricter than Python's default, which accepts NaN."""

    def refuse(word: str) -> None:
        raise ValueError(f"{word} is not JSON")

    report: Report = json.loads(text, parse_constant=refuse)
    return report


def box(*cells: int, **keys: object) -> Case:
    return {"box": {"cells": list(cells), **keys}}


class Program:
    """Works in one folder, where it writes each case as case.toml."""

    def __init__(self, folder: Path, threads: int | None = None) -> None:
        self.folder = folder
        self.environment = dict(os.environ)
        if threads is not None:
            self.environment["OMP_NUM_THREADS"] = str(threads)

    def write(self, case: Case | str, name: str = "case.toml") -> Path:
        if not isinstance(case, str):
            case = "".join(f"{key} = {to_toml(value)}\n" for key, value in case.items())
        path = self.folder / name
        path.write_text(case, encoding="utf-8")
        return path

    def run(self, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [PROGRAM, *arguments],
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            env=self.environment,
            check=False,
        )

    def report(self, command: str, case: Case | str | Path, *more: str, status: int = 0) -> Report:
        path = case if isinstance(case, Path) else self.write(case)
        result = self.run(command, path, *more, "--json")
        if result.returncode != status:
            raise AssertionError(f"exit {result.returncode}, not {status}: {result.stderr}")
        return parse_report(result.stdout)

    def solve(self, case: Case | str | Path, *more: str, status: int = 0) -> Report:
        return self.report("solve", case, *more, status=status)

    def refusal(self, case: Case | str | Path, *more: str) -> str:
        """The message with which a case is refused as bad input."""
        return str(self.solve(case, *more, status=2)["failure"])

    def has_direct_solver(self) -> bool:
        case = {
            "mesh": box(2),
            "boundary": {"default": {"dirichlet": 0}},
            "solver": {"method": "direct"},
        }
        return self.run("solve", self.write(case, "direct.toml")).returncode == 0

    def table(self, name: str = "u.csv") -> dict[str, list[float]]:
        with (self.folder / name).open(encoding="utf-8") as file:
            header, *rows = csv.reader(file)
        return {key: [float(row[i] or "nan") for row in rows] for i, key in enumerate(header)}
