"""What release 0.1.0 wrote still opens, and today's outputs hold everything that its outputs did.

The folder 0.1.0 has three case files, the outputs that the release's program made of them, and its
bench/baseline.json. REPORTS gives the command of each report. Never make these files anew.
"""

import json
import shutil
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import baseline
import pytest
from program import Program
from test_mpi import MPIEXEC, Launched

RELEASE = Path(__file__).with_name("0.1.0")

# By file name: the arguments, and the exit status.
REPORTS = {
    "steady": ("solve steady.toml", 0),
    "transient": ("solve transient.toml", 0),
    "check": ("check steady.toml", 0),
    "converge": ("converge steady.toml --levels 2", 0),
    "refused": ("solve steady.toml --set equation.diffusion=-1", 2),
    "unconverged": (
        "solve steady.toml --set solver.max_iterations=1 --set solver.preconditioner=none",
        3,
    ),
}


@pytest.fixture
def today(tmp_path):
    for case in RELEASE.glob("*.toml"):
        shutil.copy(case, tmp_path)
    return Program(tmp_path, threads=1)


def released_report(name):
    return json.loads((RELEASE / f"{name}.json").read_text())


def released_case(**changes):
    return {**tomllib.loads((RELEASE / "steady.toml").read_text()), "output": {}, **changes}


def keys(value, path=""):
    """The path of every key of a report, at any depth, with the type of its value."""
    found = {(path, type(value).__name__)}
    if isinstance(value, dict):
        for key, inner in value.items():
            found |= keys(inner, f"{path}/{key}")
    elif isinstance(value, list):
        for item in value:
            found |= keys(item, f"{path}[]")
    return found


def data_arrays(path):
    arrays = ElementTree.parse(path).iterfind(".//CellData/DataArray")
    return {(array.get("Name"), array.get("NumberOfComponents", "1")) for array in arrays}


def series(path):
    steps = ElementTree.parse(path).iter("DataSet")
    return [(float(step.attrib["timestep"]), step.attrib["file"]) for step in steps]


def matrix_market(path):
    """The banner, the shape, and the values by their position."""
    banner, *lines = path.read_text().splitlines()
    size, *rows = [line.split() for line in lines if not line.startswith("%")]
    values = {" ".join(row[:-1]) or place: float(row[-1]) for place, row in enumerate(rows)}
    return banner, size[:2], values


@pytest.mark.parametrize("name", REPORTS)
def test_a_report_has_every_key_of_the_release(today, name):
    words, status = REPORTS[name]
    command, case, *more = words.split()
    report = today.report(command, today.folder / case, *more, status=status)
    assert keys(released_report(name)) - keys(report) == set()


@pytest.mark.skipif(not MPIEXEC, reason="ANISOFLUX_MPIEXEC names no launcher")
def test_a_report_of_two_ranks_has_every_key_of_the_release(today):
    report = Launched(today.folder, 2).solve(today.folder / "ranks.toml")
    assert keys(released_report("ranks")) - keys(report) == set()


def test_a_lost_or_retyped_key_would_be_noticed():
    changed = released_report("converge")
    for level in changed["levels"]:
        del level["seconds"]["setup"]
    changed["converged"] = 1
    lost = keys(released_report("converge")) - keys(changed)
    assert lost == {("/levels[]/seconds/setup", "float"), ("/converged", "bool")}


def test_its_csv_opens_and_holds_todays_solution(today):
    exact = {"u": {"file": RELEASE / "steady.csv", "select": "u"}}
    assert today.solve(released_case(exact=exact))["error"]["l2"] < 1e-9


def test_its_vtu_opens_and_holds_todays_solution(today):
    case = released_case(mesh={"file": RELEASE / "steady.vtu"}, exact={"u": {"field": "u"}})
    assert today.solve(case)["error"]["l2"] < 1e-9


def test_each_step_of_its_series_opens(today):
    steps = series(RELEASE / "transient.pvd")
    assert len(steps) == 3
    for _, name in steps:
        report = today.report("check", RELEASE / name)
        assert (report["cells"], report["fields"]) == (12, {"u": 1, "gradient": 3})


def test_todays_steady_outputs_are_those_of_the_release(today):
    today.solve(today.folder / "steady.toml")
    released, table = Program(RELEASE).table("steady.csv"), today.table("steady.csv")
    assert list(table)[: len(released)] == list(released)
    for name, column in released.items():
        assert table[name] == pytest.approx(column, rel=1e-9), name
    assert data_arrays(today.folder / "steady.vtu") >= data_arrays(RELEASE / "steady.vtu")
    for name in ("matrix.mtx", "rhs.mtx"):
        *form, values = matrix_market(today.folder / name)
        *released_form, released_values = matrix_market(RELEASE / name)
        assert form == released_form
        assert values == pytest.approx(released_values, rel=1e-12)


def test_todays_series_has_the_steps_of_the_release(today):
    today.solve(today.folder / "transient.toml")
    steps = series(RELEASE / "transient.pvd")
    assert series(today.folder / "transient.pvd") == steps
    for _, name in steps:
        assert data_arrays(today.folder / name) >= data_arrays(RELEASE / name)


def test_its_baseline_opens_and_its_figures_are_still_kept():
    released = baseline.read(RELEASE / "baseline.json")
    assert len(released) == 9
    assert keys(released) - keys(baseline.read(baseline.FILE)) == set()
    assert baseline.regressions(released, released) == []
