"""Each mistake exits 2, with a message that names the cause and the place."""

import math

import pytest
from program import box

GOOD = {"mesh": box(2, 2), "boundary": {"default": {"dirichlet": 0}}}
HELD = {"default": {"dirichlet": 0}}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"equations": {}}, ['did you mean "equation"']),
        ({"equation": {"difusion": 1}}, ["case.toml:3", 'did you mean "diffusion"']),
        ({"equation": {"diffusion": [[1, 2], [2, 1]]}}, ["positive definite"]),
        ({"equation": {"diffusion": [[1, 0.5], [0, 1]]}}, ["symmetric"]),
        ({"equation": {"diffusion": "x > 0.5 && y > 0.5 ? -1 : 1"}}, ["cell 3"]),
        ({"equation": {"diffusion": [1, 2, 3]}}, ["equation.diffusion", "diagonal of 2"]),
        ({"equation": {"diffusion": [[1, 0], [0]]}}, ["diffusion[1]", "square"]),
        ({"equation": {"diffusion": {"field": "k"}}}, ['no cell field "k"']),
        ({"equation": {"diffusion": {"file": "absent.txt"}}}, ["absent.txt"]),
        ({"equation": {"diffusion": "1 + q"}}, ["velocity"]),
        ({"equation": {"diffusion": "u"}}, ["must stay positive"]),
        ({"equation": {"source": math.nan}}, ["equation.source", "NaN"]),
        ({"equation": {"source": "log(0.5 - x)"}}, ["equation.source", "cell 1 at (0.75, 0.25)"]),
        ({"equation": {"source": [1, 2]}}, ["equation.source", "list of 2"]),
        ({"equation": {"source": True}}, ["found true"]),
        ({"equation": {"velocity": 1}}, ["equation.velocity", "list"]),
        ({"equation": {"velocity": [1]}}, ["give 2 components"]),
        ({"equation": {"velocity": {"case": "case.toml"}}}, ["own velocity"]),
        ({"boundary": {"xmin": {"dirichlet": 0}}}, ["xmax"]),
        ({"boundary": {"xmim": {"dirichlet": 0}}}, ['did you mean "xmin"']),
        ({"boundary": {"default": {"dirichlet": 0, "flux": 0}}}, ["not both"]),
        ({"boundary": {"default": {}}}, ["boundary.default", "one of"]),
        ({"boundary": {"default": {"robin": {"value": 0}}}}, ['"coefficient" is missing']),
        ({"boundary": {"default": {"outflow": False}}}, ["outflow = true"]),
        ({"boundary": HELD | {"a": {"where": "x > 2", "flux": 0}}}, ["selects nothing"]),
        ({"boundary": HELD | {"xmin": {"where": "y > 0", "flux": 0}}}, ["another name"]),
        (
            {"boundary": {"a": {"where": "x < 0.1", "flux": 0}, "xmin": {"flux": 1}}},
            ["boundary.xmin", "no face"],
        ),
        (
            {"boundary": {name: {"where": "x < 0.1", "flux": 0} for name in "ab"}},
            ["boundary.b", 'also in the boundary "a"'],
        ),
        ({"region": {"clay": {"source": 1}}}, ['no region "clay"', "where"]),
        (
            {"region": {name: {"where": "x > 0.5", "source": 1} for name in "ab"}},
            ["region.b.source", "cell 1", 'region "a"'],
        ),
        ({"mesh": {}}, ["one of file, box, voronoi"]),
        ({"mesh": box(2, 0)}, ["mesh.box.cells[1]"]),
        ({"mesh": {"box": {"cells": [2.5]}}}, ["whole number"]),
        ({"mesh": box(*[1] * 9)}, ["at most 8"]),
        ({"mesh": box(2, 2, min=[0, 0, 0])}, ["mesh.box", "min"]),
        ({"mesh": box(1300, 1300, 1300)}, ["too large", "index"]),
        ({"mesh": box(700, 700, 700)}, ["too large", "non-zeros"]),
        ({"mesh": box(*[2**31 - 1] * 8)}, ["too large"]),
        ({"mesh": {"voronoi": {"cells": 2e9}}}, ["too large"]),
        ({"scheme": {"name": "egh_normal"}}, ['did you mean "egh-normal"']),
        ({"scheme": {"alpha": 0}}, ["scheme.alpha"]),
        ({"solver": {"tolerance": 1}}, ["solver.tolerance"]),
        ({"solver": {"tolerance": "x"}}, ["position"]),
        ({"time": {"end": 1}}, ['"steps" is missing']),
        ({"time": {"end": -1, "steps": 1}}, ["time.end"]),
        ({"well": {"position": [0, 0], "rate": 1}}, ["[[well]]"]),
        ({"well": [{"position": [0.5], "rate": 1}]}, ["well[0]", "2 components"]),
        ({"exact": {"u": "1/(x - 0.25)"}}, ["exact.u", "infinite"]),
        ({"output": {"csv": "absent/u.csv"}}, ["absent/u.csv"]),
        ({"output": {"csv": "./case.toml"}}, ["input"]),
        ({"output": {"vtu": "u.pvd"}}, ["[time]"]),
    ],
    ids=lambda value: str(value)[:60],
)
def test_mistakes(program, change, words):
    refusal = program.refusal(GOOD | change)
    for word in words:
        assert word in refusal


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", '"mesh" is missing'),
        ("[mesh]\nbox = { cells = [2, 2 }\n", "case.toml:2"),
        ("[mesh]\nfile = \u201ca.msh\u201d\n", "typographic"),
        ("[mesh]\nfile =\u00a0'a.msh'\n", "typographic"),
        ("[mesh]\n[mesh]\n", "case.toml:2"),
        pytest.param("a." * 100000 + "b = 1", "nested", id="dotted"),
        pytest.param("['a'" + '."a"' * 100000 + "]", "nested", id="quoted"),
        pytest.param("a = " + "[" * 100000, "nested", id="lists"),
    ],
)
def test_bad_toml(program, text, message):
    assert message in program.refusal(text)


def test_a_problem_beyond_the_memory(program):
    """Its 1.5e9 non-zeros fit the index, but it needs some 150 GB."""
    with open("/proc/meminfo", encoding="ascii") as file:
        if int(file.readline().split()[1]) > 100e6:
            pytest.skip("this machine may have the memory")
    assert "GB of memory" in program.refusal(GOOD | {"mesh": box(600, 600, 600)})


def test_a_table_of_the_wrong_length_gives_both_counts(program):
    program.write("1\n" * 7, "k.txt")
    refusal = program.refusal(GOOD | {"mesh": box(13), "equation": {"source": {"file": "k.txt"}}})
    reason = refusal.rpartition("k.txt")[2]
    assert "7" in reason
    assert "13" in reason


@pytest.mark.parametrize("name", ["k.txt", "u_0002.vtu"])
def test_an_output_never_overwrites_an_input(program, name):
    table = program.write("1\n2\n3\n4\n", name)
    case = GOOD | {
        "equation": {"source": {"file": name}},
        "time": {"end": 1, "steps": 2},
        "output": {"vtu": "u.vtu", "csv": "k.txt"},
    }
    assert name in program.refusal(case)
    assert table.read_text() == "1\n2\n3\n4\n"
