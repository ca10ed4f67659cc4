"""extract_programs.py FOLDER PAGE...: writes each whole program shown in the pages to a file."""

import re
import sys
from pathlib import Path

BLOCK = re.compile(r"^```(cpp|c|fortran)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
PROGRAM = re.compile(r"^(int main\(|program )", re.MULTILINE)
SUFFIXES = {"cpp": "cpp", "c": "c", "fortran": "f90"}


def main() -> None:
    folder = Path(sys.argv[1])
    for page in map(Path, sys.argv[2:]):
        text = page.read_text()
        for block in BLOCK.finditer(text):
            language, code = block.groups()
            # A program that calls MPI needs its launcher, and belongs in the MPI tests.
            if PROGRAM.search(code) and "MPI_" not in code:
                line = text.count("\n", 0, block.start()) + 1
                name = f"page_{page.stem}_line_{line}.{SUFFIXES[language]}"
                (folder / name).write_text(code)


if __name__ == "__main__":
    main()
