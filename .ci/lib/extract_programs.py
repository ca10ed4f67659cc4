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
        # Numbered by block and not by line, so that the compiler cache outlives edits of the text.
        for number, (language, code) in enumerate(BLOCK.findall(page.read_text()), 1):
            # A program that calls MPI needs its launcher, and belongs in the MPI tests.
            if PROGRAM.search(code) and "MPI_" not in code:
                name = f"page_{page.stem}_block_{number}.{SUFFIXES[language]}"
                (folder / name).write_text(code)


if __name__ == "__main__":
    main()
