"""Every case file in examples/ and in the manual runs."""

import re
import shutil
import subprocess

import pytest
from program import ROOT

PAGES = [page for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")] if page.exists()]


def blocks(page):
    return re.findall(r"^```toml\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.fixture
def examples(program):
    return shutil.copytree(ROOT / "examples", program.folder / "examples")


def test_anisotropic(program, examples):
    report = program.solve(examples / "anisotropic.toml")
    assert report["error"]["l2"] == pytest.approx(2.378e-4, rel=1e-3)
    assert report["warnings"] == []


def test_island(program, examples):
    report = program.solve(
        examples / "island.toml", "--set", f"output.csv={program.folder / 'u.csv'}"
    )
    assert report["warnings"] == []
    table = program.table()
    # Without the island u would run from 0.65 to 0.35 here.
    inside = [
        u
        for x, y, u in zip(table["x"], table["y"], table["u"], strict=True)
        if abs(x - 2) < 0.5 and abs(y) < 0.3
    ]
    assert max(inside) - min(inside) < 1e-3


def test_fibres(program, examples):
    report = program.solve(examples / "fibres.toml")
    assert report["imbalance"] < 1e-6
    assert (examples / "fibres.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.skipif(shutil.which("gmsh") is None, reason="gmsh is not installed")
def test_two_materials(program, examples):
    subprocess.run(["gmsh", "-3", examples / "two-materials.geo"], capture_output=True, check=True)
    case = examples / "two-materials.toml"
    assert set(program.report("check", case)["regions"]) == {"laminate", "copper"}
    flux = program.solve(case)["boundary_flux"]
    assert flux["heater"] == pytest.approx(-5e4 * 3.1416 * 0.008**2, rel=0.05)
    assert flux["sink"] + flux["air"] == pytest.approx(-flux["heater"], rel=1e-6)
    assert flux["sink"] > flux["air"] > 0


def test_the_manual_shows_case_files():
    assert len(blocks(ROOT / "docs/case-file.md")) >= 5


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p)], ids=lambda page: page.name)
def test_case_files_of_the_manual(program, page):
    """A block that starts with "# NAME.toml" is saved under that name, for later ones to read."""
    for block in blocks(page):
        name = re.match(r"# (\S+\.toml)\n", block)
        assert program.solve(program.write(block, name[1] if name else "case.toml"))["converged"]
