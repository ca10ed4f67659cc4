"""check_layout.py ROOT: checks the direction of includes, and that schemes stay in their folder."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

from sources import INCLUDE

# Each folder of the core may include those before it.
CORE = ["support", "mesh", "problem", "assembly", "schemes", "diagnostics", "solve"]
USERS_OF_LINALG = ["schemes", "diagnostics", "solve"]

# These hold nothing private to the library, so any folder may include them.
OPEN = ["include", "text"]

# What each folder of src may include, beside itself and those.
MAY_INCLUDE = {
    **{
        folder: CORE[:place] + (["linalg"] if folder in USERS_OF_LINALG else [])
        for place, folder in enumerate(CORE)
    },
    "linalg": ["support"],
    "io": ["support", "mesh"],
    "voronoi": ["support", "mesh"],
    "distributed": [*CORE, "linalg", "io"],
    "c": [*CORE, "linalg", "io", "distributed"],
    "python": ["support", "mesh"],
    "cli": [],
    "text": [],
}
MAY_NAME_SCHEMES = ["schemes", "c"]
SUFFIXES = (".h", ".hpp", ".cpp", ".f90")


def files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.suffix in SUFFIXES)


def folder_of(path: Path, root: Path) -> str:
    """The file's folder in src, or else its folder in the project, such as "tests"."""
    parts = path.relative_to(root).parts
    return parts[1] if parts[0] == "src" else parts[0]


def wrong_includes(path: Path, root: Path) -> Iterator[str]:
    folder = folder_of(path, root)
    if folder != "include" and folder not in MAY_INCLUDE:
        yield f"{path.relative_to(root)}: src/{folder} has no entry in MAY_INCLUDE"
        return
    allowed = [folder] if folder == "include" else [folder, *OPEN, *MAY_INCLUDE[folder]]
    text = path.read_text()
    for match in INCLUDE.finditer(text):
        places = [(place / match[1]).resolve() for place in (path.parent, root / "src", root)]
        found = next((file for file in places if file.is_file() and root in file.parents), None)
        if found is None:
            continue
        if folder_of(found, root) not in allowed:
            line = text.count("\n", 0, match.end()) + 1
            yield f"{path.relative_to(root)}:{line}: {folder} may not include {match[1]}"


def scheme_pattern(root: Path) -> re.Pattern[str]:
    """Finds the name of any scheme as a word, or as a word within an identifier."""
    header = re.sub(r"//.*", "", (root / "include/anisoflux/options.hpp").read_text())
    (values,) = re.findall(r"enum class Scheme \{(.*?)\}", header, re.DOTALL)
    names = [name for name in re.findall(r"[a-z]\w*", values) if name != "automatic"]
    return re.compile(
        "|".join(
            rf"((?<![A-Za-z]){name}|{name.title()})(?![a-z])|(?<![A-Z]){name.upper()}(?![A-Z])"
            for name in names
        )
    )


def stray_scheme_names(root: Path) -> Iterator[str]:
    pattern = scheme_pattern(root)
    places = []
    for path in files_in(root / "src"):
        text = path.read_text()
        if folder_of(path, root) not in MAY_NAME_SCHEMES and (match := pattern.search(text)):
            line = text.count("\n", 0, match.start()) + 1
            places.append(f"{path.relative_to(root)}:{line}: names the scheme {match[0]}")
    if len(places) > 1:
        yield from places
        yield f"outside src/schemes and src/c, one file may name a scheme, and {len(places)} do"


def main() -> int:
    root = Path(sys.argv[1]).resolve()
    files = files_in(root / "include") + files_in(root / "src")
    faults = [fault for path in files for fault in wrong_includes(path, root)]
    faults += stray_scheme_names(root)
    print("\n".join(faults) or f"the layout of {len(files)} files is right")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
