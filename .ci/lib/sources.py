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
        is_ours = target and not target[1].startswith("nanobind")
        if path.suffix == ".cpp" and target and is_ours and database.parent not in path.parents:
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


def unity_text(files: list[Path]) -> str:
    lines = []
    for number, file in enumerate(files):
        include = f'#include "{file}"'
        if len(files) > 1 and has_main(file):
            lines += [f"#define main main_{number}", include, "#undef main"]
        else:
            lines.append(include)
    return "\n".join(lines) + "\n"


def has_main(path: Path) -> bool:
    return bool(MAIN.search(path.read_text()))


def make_units(sources: list[Source]) -> list[Unit]:
    """Parsing Kokkos costs more than most files do, so a target's files share a unit."""
    groups: dict[str, list[Source]] = defaultdict(list)
    for source in sources:
        # Examples and benchmarks are many small programs, and so are joined by folder.
        folder = source.path.relative_to(ROOT).parts[0]
        groups[folder if folder in ("bench", "examples") else source.target].append(source)
    units = []
    for name, group in groups.items():
        count = -(-len(group) // MOST_FILES_IN_UNIT)
        for part in range(count):
            members = group[part * len(group) // count : (part + 1) * len(group) // count]
            files = [member.path for member in members]
            flags = list(dict.fromkeys(flag for member in members for flag in member.flags))
            units.append(Unit(f"{name}_{part + 1}", files, flags, unity_text(files)))
    return units
