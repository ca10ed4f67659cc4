"""Coefficients, conditions, meshes and outputs of steady linear cases."""

import gzip
import math

import problems
import pytest
from program import box

TIGHT = {"tolerance": 1e-12}
ACROSS = {"xmin": {"dirichlet": 1}, "xmax": {"dirichlet": 0}, "default": {"flux": 0}}

TWO_SQUARES = """$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
3
1 5 "côté gauche"
1 6 "right"
2 7 "clay"
$EndPhysicalNames
$Nodes
6
{nodes}
$EndNodes
$Elements
4
1 1 2 5 1 1 4
2 1 2 6 2 3 6
3 3 2 7 1 1 2 5 4
4 3 2 8 2 2 3 6 5
$EndElements
$ElementData
1
"k"
1
0
3
0
1
2
3 1
4 3
$EndElementData
"""


def two_squares(program, place=lambda a, b: (a, b, 0)):
    """The rectangle 0 < a < 2, 0 < b < 1."""
    nodes = [place(a, b) for b in (0, 1) for a in (0, 1, 2)]
    lines = "\n".join(f"{i + 1} {x!r} {y!r} {z!r}" for i, (x, y, z) in enumerate(nodes))
    return {"file": program.write(TWO_SQUARES.format(nodes=lines), "two squares.msh").name}


def tilted(a, b):
    return 0.6 * a + 1, b, 0.8 * a + 5


def test_robin_condition(program):
    case = {
        "mesh": box(5),
        "boundary": {"xmin": {"dirichlet": 0}, "xmax": {"robin": {"coefficient": 1, "value": 2}}},
        "exact": {"u": "x", "gradient": [1]},
        "solver": TIGHT,
    }
    assert max(program.solve(case)["error"].values()) < 1e-10


@pytest.mark.parametrize("scheme", ["egh", "egh-normal", "hybrid"])
def test_varying_conditions_of_every_kind_keep_a_linear_solution(program, scheme):
    u = "(1 + 2*x - 3*y)"  # its flux is (-1.5, 3.5)
    boundary = {
        "xmin": {"dirichlet": u},
        "xmax": {"flux": "-1.5*x"},
        "ymin": {"flux": -3.5},
        "ymax": {"robin": {"coefficient": "1 + x", "value": f"{u} - 3.5/(1 + x)"}},
    }
    mesh = {"box": {"coordinates": [[0, 0.2, 0.7, 1], [0, "1/3", 1]]}}
    case = problems.on_mesh(problems.linear(2), mesh, scheme) | {"boundary": boundary}
    assert max(program.solve(case)["error"].values()) < 1e-9


def test_dirichlet_values_are_sampled_where_the_scheme_wants_them(program):
    case = problems.on_mesh(problems.linear(2), {"voronoi": {"cells": 50, "seed": 4}})
    assert program.solve(case)["error"]["l2"] > 1e-5
    for assignment in ("scheme.exact_boundary_flux=true", "scheme.name=hybrid"):
        assert program.solve(case, "--set", assignment)["error"]["l2"] < 1e-9


def test_pure_flux_data_give_the_zero_mean_solution(program):
    boundary = {"xmin": {"flux": 1}, "xmax": {"flux": -1}, "default": {"flux": 0}}
    case = {"mesh": box(6, 3), "boundary": boundary, "exact": {"u": "x - 0.5"}, "solver": TIGHT}
    assert program.solve(case)["error"]["l2"] < 1e-10


@pytest.mark.parametrize(
    ("row", "inline"),
    [
        ("2", 2),
        ("2 3 4", [2, 3, 4]),
        ("2 0.1 0.2 3 0.3 4", [[2, 0.1, 0.2], [0.1, 3, 0.3], [0.2, 0.3, 4]]),
        ("2 0.1 0.2 0.1 3 0.3 0.2 0.3 4", [[2, 0.1, 0.2], [0.1, 3, 0.3], [0.2, 0.3, 4]]),
        ("2 0.1 0.2 3 0.3 4", [[2, "0.1 + 0*x", 0.2], [0.1, 3, 0.3], [0.2, 0.3, 4]]),
    ],
)
def test_a_table_equals_the_same_tensor_written_out(program, row, inline):
    (program.folder / "k.gz").write_bytes(gzip.compress(f"{row}\n".encode() * 60))
    case = {"mesh": box(3, 4, 5), "boundary": {"default": {"dirichlet": "x^2 + y*z + x*y^3"}}}
    written, read = (
        program.solve(case | {"equation": {"diffusion": given}, "solver": TIGHT})
        for given in (inline, {"file": "k.gz"})
    )
    assert read["nonzeros"] == written["nonzeros"]
    assert read["boundary_flux"] == pytest.approx(written["boundary_flux"], rel=1e-9)


def test_tables_and_csv_run_with_x_fastest(program):
    count = 150 * 120  # more than one block of samples
    program.write("".join(f"{i}\n" for i in range(count)), "f.txt")
    case = {
        "mesh": box(150, 120, max=[150, 120]),
        "equation": {"diffusion": 1e-12, "reaction": 1, "source": {"file": "f.txt"}},
        "boundary": {"default": {"flux": 0}},
        "exact": {"u": "x - 0.5 + 150*(y - 0.5)"},
        "output": {"csv": "u.csv"},
    }
    assert program.solve(case)["error"]["l2"] < 1e-7
    table = program.table()
    assert list(table) == ["x", "y", "volume", "u", "grad_x", "grad_y"]
    assert table["u"] == pytest.approx(range(count), abs=1e-2)
    assert (table["x"][151], table["y"][151]) == pytest.approx((1.5, 1.5))


def test_an_eclipse_keyword(program):
    program.write("PORO\n2*0.2 /\nPERMX -- mD\n1 3 /\n", "grid.inc")
    diffusion = {"file": "grid.inc", "select": "PERMX"}
    case = {"mesh": box(2), "equation": {"diffusion": diffusion}, "boundary": ACROSS}
    assert program.solve(case)["boundary_flux"]["xmax"] == pytest.approx(1.5)


@pytest.mark.parametrize(
    "coefficients",
    [
        {"equation": {"diffusion": 3}, "region": {"clay": {"diffusion": 1}}},
        {"region": {"7": {"diffusion": [1, 9]}, "8": {"diffusion": [[3, 0], [0, 5]]}}},
        {"equation": {"diffusion": {"field": "k"}}},
        {"equation": {"diffusion": 1}, "region": {"8": {"diffusion": {"field": "k"}}}},
    ],
)
def test_regions_and_fields_of_a_mesh_file(program, coefficients):
    boundary = {"côté gauche": {"dirichlet": 1}, "6": {"dirichlet": 0}, "default": {"flux": 0}}
    report = program.solve({"mesh": two_squares(program), "boundary": boundary} | coefficients)
    assert report["boundary_flux"]["right"] == pytest.approx(0.75)
    assert report["warnings"] == []


def test_a_boundary_inside_another_wins(program):
    mesh = two_squares(program)
    path = program.folder / mesh["file"]
    both = "$Elements\n6\n5 1 2 9 1 1 4\n6 1 2 9 2 3 6\n"
    path.write_text(path.read_text("utf-8").replace("$Elements\n4\n", both), "utf-8")
    boundary = {"9": {"dirichlet": "3 + x"}, "right": {"dirichlet": "x"}, "default": {"flux": 0}}
    case = {"mesh": mesh, "boundary": boundary}
    assert program.solve(case)["boundary_flux"]["right"] == pytest.approx(0.5)
    assert "name and its number" in program.refusal(case, "--set", "boundary.6.flux=0")


def test_cells_that_no_section_gives_a_diffusion(program):
    case = {"mesh": box(4), "region": {"a": {"where": "x < 0.3", "diffusion": 2}}}
    assert "3 cells get no diffusion" in program.solve(case | {"boundary": ACROSS})["warnings"][0]


def test_cells_left_out_count_in_no_error(program):
    case = {
        "mesh": box(4, 4),
        "equation": {"diffusion": "y < 0.5"},
        "boundary": ACROSS,
        "exact": {"u": "1 - x + 0*log(0.5 - y)", "gradient": [-1, 0]},
        "output": {"csv": "u.csv"},
        "solver": TIGHT,
    }
    report = program.solve(case)
    assert report["inactive_cells"] == 8
    assert max(report["error"].values()) < 1e-10
    assert [math.isnan(u) for u in program.table()["u"]] == [False] * 8 + [True] * 8


def test_a_selection_takes_its_faces_from_the_named_sides(program):
    boundary = ACROSS | {"xmin": {"flux": -1}, "jet": {"where": "x < 0.01 && y > 0.75", "flux": -8}}
    flux = program.solve({"mesh": box(4, 4), "boundary": boundary})["boundary_flux"]
    assert (flux["xmin"], flux["jet"], flux["xmax"]) == pytest.approx((-0.75, -2, 2.75))


def test_a_selection_by_equality_is_doubted(program):
    boundary = {"top": {"where": "y == 1", "dirichlet": 1}, "default": {"flux": 0}}
    report = program.solve({"mesh": two_squares(program), "boundary": boundary})
    assert "rounded" in report["warnings"][0]


@pytest.mark.parametrize("scale", [1e-20, 1e20])
def test_units_change_nothing(program, scale):
    plain, scaled = (
        program.solve(
            {
                "mesh": box(12, 12),
                "equation": {"diffusion": [[2 * s, s], [s, 2 * s]], "source": f"{s}*x"},
                "boundary": ACROSS,
            }
        )
        for s in (1, scale)
    )
    assert scaled["max"] == pytest.approx(plain["max"], rel=1e-7)
    assert scaled["iterations"] == pytest.approx(plain["iterations"], abs=1)


def test_z_is_the_files_coordinate(program):
    case = {
        "mesh": two_squares(program, lambda a, b: (a + 10, b, 7)),
        "boundary": {"default": {"dirichlet": "x*z"}},
    }
    report = program.solve(case)
    assert (report["min"], report["max"]) == pytest.approx((73.5, 80.5))


def test_a_tilted_plane_projects_tensors_and_vectors(program):
    case = {
        "mesh": two_squares(program, tilted),
        "equation": {"diffusion": [1, 2, 4]},
        "boundary": {"default": {"dirichlet": "z"}},
        "exact": {"u": "z", "gradient": [0, 0, 1]},
        "solver": TIGHT,
    }
    report = program.solve(case)
    assert max(report["error"].values()) < 1e-10
    assert report["boundary_flux"]["right"] == pytest.approx(-0.8 * (0.36 * 1 + 0.64 * 4))
    assert "tilted" in program.refusal(case, "--set", "equation.diffusion=[1, 2]")


def test_a_well_on_a_tilted_plane(program):
    case = {
        "mesh": two_squares(program, tilted),
        "boundary": {"right": {"dirichlet": 0}, "default": {"flux": 0}},
        "well": [{"position": list(tilted(1.5, 0.5)), "rate": 2}],
    }
    report = program.solve(case)
    assert (report["min"], report["max"]) == pytest.approx((1, 1))
    assert "not on the mesh" in program.refusal(case, "--set", "well=[{position=[1,0,9],rate=1}]")


def test_a_periodic_laminate_under_a_mean_gradient(program):
    case = {
        "mesh": box(4, 2, periodic=True),
        "equation": {"diffusion": "x < 0.5 ? 1 : 3", "mean_gradient": [1, 0]},
        "exact": {"u": 0, "gradient": ["x < 0.5 ? 1.5 : 0.5", 0]},
        "solver": TIGHT,
    }
    report = program.solve(case)
    assert "exact.u is zero" in report["warnings"][-1]
    assert report["max"] - report["min"] == pytest.approx(0.75)


def test_voronoi_points_inline_or_from_a_file(program):
    points = [[0.25, 0.5], [0.5, 0.5], [0.9, 0.5]]
    program.write("x,y\n0.25,0.5\n0.5,0.5\n0.9,0.5\n", "sites.csv")
    for given in (points, {"file": "sites.csv"}):
        mesh = {"voronoi": {"points": given}}
        program.solve({"mesh": mesh, "boundary": ACROSS, "output": {"csv": "u.csv"}})
        assert program.table()["u"] == pytest.approx([0.75, 0.5, 0.1])
        assert program.table()["volume"] == pytest.approx([0.375, 0.325, 0.3])


def test_every_output(program):
    files = {"vtu": "u.vtu", "csv": "u.csv", "png": "u.png", "matrix": "a.mtx", "rhs": "b.mtx"}
    report = program.solve(problems.FVCA5_1_1 | {"mesh": box(5, 4), "output": files})
    assert b"<VTKFile" in (program.folder / "u.vtu").read_bytes()
    assert (program.folder / "u.png").read_bytes().startswith(b"\x89PNG")
    matrix, rhs = (
        [
            line.split()
            for line in (program.folder / name).read_text().splitlines()
            if line[0] != "%"
        ]
        for name in ("a.mtx", "b.mtx")
    )
    assert matrix[0] == ["20", "20", str(report["nonzeros"])]
    u, product = program.table()["u"], [0.0] * 20
    for row, column, value in matrix[1:]:
        product[int(row) - 1] += float(value) * u[int(column) - 1]
    assert product == pytest.approx([float(line[0]) for line in rhs[1:]], abs=1e-6)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_case_file_as_windows_saves_it(program, encoding):
    text = """# Écoulement... 'a' "b" [[[ ....................
[mesh]
box\t= { cells = [4.0], max = ["2*pi"] }
[equation]
diffusion = '''2
  *pi'''
[boundary]
xmin.dirichlet = 3
xmax.dirichlet = 0
[output]
csv = "sortie é.csv"
"""
    path = program.folder / "mon cas é.toml"
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert program.solve(path)["boundary_flux"]["xmax"] == pytest.approx(3)
    assert len(program.table("sortie é.csv")["u"]) == 4
