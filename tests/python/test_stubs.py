"""The stub of the compiled module against the module. mypy's stubtest cannot read nanobind's."""

import ast
import inspect
import re
from pathlib import Path

import anisoflux as af
from anisoflux import _core

PACKAGE = Path(af.__file__).parent


def compare(body, owner):
    declared = set()
    for node in body:
        if isinstance(node, ast.AnnAssign):
            declared.add(ast.unparse(node.target))
        elif isinstance(node, ast.ClassDef):
            declared.add(node.name)
            compare(node.body, getattr(owner, node.name))
        elif isinstance(node, ast.FunctionDef):
            declared.add(node.name)
            ((signature, _, _),) = getattr(owner, node.name).__nb_signature__
            compiled = re.findall(r"\(self\b|\w+: ", signature)
            assert len(node.args.posonlyargs + node.args.args) == len(compiled), signature
    public = [{name for name in names if name[0] != "_"} for names in (declared, vars(owner))]
    assert public[0] == public[1]


def test_the_stub_has_the_modules_names_and_parameters():
    assert (PACKAGE / "py.typed").exists()
    compare(ast.parse((PACKAGE / "_core.pyi").read_text()).body, _core)


def test_every_public_name_has_a_docstring():
    for name in af.__all__:
        item = getattr(af, name)
        members = [value for key, value in vars(item).items() if key[0] != "_"]
        for part in [item, *filter(inspect.isfunction, members)]:
            assert part.__doc__, part
