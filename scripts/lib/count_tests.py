"""Counts the test cases in a folder of JUnit reports, and names those that were skipped.

ctest.xml has an entry for each program. NAME.xml, if there is one, has the cases of program NAME.
"""

import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree


def outcome(case: ElementTree.Element) -> str:
    if case.find("failure") is not None or case.get("status") == "fail":
        return "failed"
    if case.find("skipped") is not None or case.get("status") in ("notrun", "disabled"):
        return "skipped"
    return "passed"


def cases(folder: Path) -> Iterator[tuple[str, str]]:
    for program in ElementTree.parse(folder / "ctest.xml").iter("testcase"):
        name = program.attrib["name"]
        report = folder / f"{name}.xml"
        inner = list(ElementTree.parse(report).iter("testcase")) if report.exists() else []
        for case in inner:
            yield f"{name}: {case.get('classname')}.{case.get('name')}", outcome(case)
        # A program can also fail outside its cases, as when a sanitizer finds a leak at exit.
        if not inner or (outcome(program) == "failed" and "failed" not in map(outcome, inner)):
            yield name, outcome(program)


def main() -> None:
    counts: Counter[str] = Counter()
    for name, result in cases(Path(sys.argv[1])):
        counts[result] += 1
        if result != "passed":
            print(f"{result.upper()} {name}")
    print(f"{counts['passed']} passed, {counts['failed']} failed, {counts['skipped']} skipped")


if __name__ == "__main__":
    main()
