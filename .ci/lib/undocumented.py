"""undocumented.py XML_FOLDER: lists the public names that have no comment, and fails if any do."""

import sys
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element


def has_comment(item: Element) -> bool:
    parts = item.findall("briefdescription") + item.findall("detaileddescription")
    return any(text.strip() for part in parts for text in part.itertext())


def undocumented(compound: Element) -> Iterator[tuple[Element, str]]:
    """Each name without a comment, with the element that holds its location."""
    if not has_comment(compound):
        yield compound, compound.findtext("compoundname", "")
    for member in compound.iterfind("sectiondef/memberdef[@prot='public']"):
        name = member.findtext("name", "")
        is_include_guard = member.get("kind") == "define" and member.find("initializer") is None
        if name.startswith("~") or member.get("kind") == "friend" or is_include_guard:
            continue
        if not has_comment(member):
            yield member, name
        for value in member.iterfind("enumvalue"):
            if not has_comment(value):
                yield member, f"{name}::{value.findtext('name')}"


def main() -> int:
    faults = []
    for file in sorted(Path(sys.argv[1]).glob("*.xml")):
        for compound in ElementTree.parse(file).iterfind("compounddef"):
            title = compound.findtext("compoundname", "")
            is_ours = title.split("::")[0] != "std" and not title.endswith(".dox")
            is_public = compound.get("prot", "public") == "public"
            if not is_ours or not is_public or compound.get("kind") in ("dir", "page"):
                continue
            for item, name in undocumented(compound):
                place = next(item.iterfind("location")).attrib
                faults.append(f"{place['file']}:{place.get('line', 1)}: {name} has no comment")
    print("\n".join(faults) or "every public name has a comment")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
