"""Turns ptxas's demangled report, on standard input, into a table with a row for each kernel."""

import re
import sys

ENTRY = re.compile(
    r"Compiling entry function '(.*?)' for .*?(\d+) bytes stack frame, (\d+) bytes spill stores"
    r".*?Used (\d+) registers",
    re.DOTALL,
)
# What Kokkos and the launch helpers wrap around the function or functor that defines a kernel.
WRAPPERS = re.compile(r"\(anonymous namespace\)::|anisoflux::detail::(SumOf|FirstWhere)<")
VIEW = re.compile(r"Kokkos::View<([\w ]+)[^<>]*(<[^<>]*>[^<>]*)*>")
ARGUMENTS = re.compile(r"\([^()]*\)( const)?")


def kernel_name(signature: str) -> str | None:
    """The first of the project's names in the signature, with its template arguments."""
    text = WRAPPERS.sub("", signature)
    start = re.search(r"anisoflux::(detail::)?", text)
    if start is None:
        return None
    text = re.sub(r"anisoflux::(detail::)?", "", text[start.start() :])
    depth = 0
    for end, letter in enumerate(text):
        depth += (letter == "<") - (letter == ">")
        if depth < 0 or (depth == 0 and letter in "(,"):
            return ARGUMENTS.sub("", VIEW.sub(r"\1", text[:end])).strip()
    return text


def main() -> None:
    # A function may hold several kernels, and Kokkos compiles each in several ways.
    worst: dict[str, tuple[int, ...]] = {}
    for signature, stack, spills, registers in ENTRY.findall(sys.stdin.read()):
        if name := kernel_name(signature):
            figures = (int(registers), int(stack), int(spills))
            worst[name] = tuple(map(max, figures, worst.get(name, figures)))
    print("| kernel | registers | stack bytes | spilled bytes |\n|---|--:|--:|--:|")
    for name, row in sorted(worst.items()):
        print(f"| `{name}` | {' | '.join(map(str, row))} |")


if __name__ == "__main__":
    main()
