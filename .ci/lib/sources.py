"""The project's C++ files, their flags and their includes, gathered into unity files."""

import functools
import json
import re
import shlex
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
INCLUDE = re.compile(r'^\s*#\s*include\s*[<"]([^>"]+)[>"]', re.MULTILINE)
MAIN = re.compile(r"^(int main\(|BENCHMARK_MAIN)", re.MULTILINE)
MOST_FILES_IN_UNIT = 24


@dataclass(frozen=True)
class Source:
    path: Path
    target: str
    flags: tuple[str, ...]  # include folders and definitions


@dataclass(frozen=True)
class Unit:
    name: str
    files: list[Path]
    flags: list[str]
    text: str


def preprocessor_flags(command: str) -> Iterator[str]:
    """All but Kokkos's, since each lane brings its own."""
    words = iter(shlex.split(command))
    for word in words:
        if word == "-isystem":
            folder = next(words)
            if not (Path(folder) / "Kokkos_Core.hpp").exists():
                yield f"-isystem{folder}"
        elif word.startswith(("-I", "-D")) and word != "-DNDEBUG":
            yield word


def read_sources(database: Path) -> list[Source]:
    sources: dict[Path, Source] = {}
    for entry in json.loads(database.read_text()):
        path = Path(entry["file"])
        target = re.search(r"CMakeFiles/([^/]+)\.dir", entry["command"])
        if path.suffix == ".cpp" and target and database.parent not in path.parents:
            flags = tuple(preprocessor_flags(entry["command"]))
            sources.setdefault(path, Source(path, target[1], flags))
    return sorted(sources.values(), key=lambda source: source.path)


@functools.cache
def includes(path: Path) -> list[str]:
    return INCLUDE.findall(path.read_text())


def reach(paths: Iterable[Path], flags: Iterable[str]) -> tuple[set[Path], set[str]]:
    """The project's files that these include, at any depth, and the names of outside headers."""
    folders = [Path(flag[2:]) for flag in flags if flag.startswith("-I")]
    inside, outside, pending = set(paths), set[str](), list(paths)
    while pending:
        path = pending.pop()
        for name in includes(path):
            candidates = (folder / name for folder in [path.parent, *folders])
            found = next((file.resolve() for file in candidates if file.is_file()), None)
            if found is None:
                outside.add(name)
            elif found not in inside:
                inside.add(found)
                pending.append(found)
    return inside, outside


def unity_text(files: list[Path], are_programs: bool) -> str:
    if not are_programs:
        return "".join(f'#include "{file}"\n' for file in files)
    # Each program gets a namespace, from which its headers are kept by coming first.
    text = ""
    for number, file in enumerate(files):
        for name in includes(file):
            beside = file.parent / name
            text += f'#include "{beside}"\n' if beside.is_file() else f"#include <{name}>\n"
        text += f'namespace program_{number} {{\n#include "{file}"\n}}\n'
    return text


def make_units(sources: list[Source]) -> list[Unit]:
    """Parsing Kokkos costs more than most files do, so a target's files share a unit."""
    groups: dict[tuple[str, bool], list[Source]] = defaultdict(list)
    for source in sources:
        is_program = bool(MAIN.search(source.path.read_text()))
        alone = sum(other.target == source.target for other in sources) == 1
        key = ("programs", True) if is_program and alone else (source.target, False)
        groups[key].append(source)
    units = []
    for (name, are_programs), group in groups.items():
        count = -(-len(group) // MOST_FILES_IN_UNIT)
        for part in range(count):
            members = group[part * len(group) // count : (part + 1) * len(group) // count]
            files = [member.path for member in members]
            flags = list(dict.fromkeys(flag for member in members for flag in member.flags))
            text = unity_text(files, are_programs and len(files) > 1)
            units.append(Unit(f"{name}_{part + 1}", files, flags, text))
    return units
