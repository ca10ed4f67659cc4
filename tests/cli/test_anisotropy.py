"""At strong anisotropy the default is right, and a named scheme that is wrong says so."""

import shutil
from math import cos, pi, sin

import battery
import pytest
from program import box

# From a separate implementation with direct solves, on 64 x 64 squares.
MPFA_ERRORS = {
    1e3: [3.62e-4, 6.19e-4, 3.88e-4, 1.58e-3, 7.18e-4, 4.68e-4],
    1e5: [3.71e-4, 6.73e-4, 3.90e-4, 3.89e-3, 7.26e-4, 5.03e-4],
}
NAMED = {
    "squares": ["egh", "egh-normal", "hybrid", "mpfa"],
    "voronoi": ["egh", "egh-normal", "hybrid"],
    "triangles": ["hybrid"],
}


def mesh_of(program, kind, cells):
    if kind in ("triangles", "tetrahedra") and shutil.which("gmsh") is None:
        pytest.skip("gmsh is not installed")
    return {"mesh": battery.mesh(kind, cells, program.folder)}


def is_flagged(report):
    return any("is estimated at" in warning for warning in report["warnings"])


@pytest.mark.parametrize("ratio", MPFA_ERRORS)
def test_mpfa_reaches_its_reference_errors(program, ratio):
    fixed = {"mesh": box(64, 64), "scheme": {"name": "mpfa"}, "solver": {"max_iterations": 5000}}
    errors = [
        program.solve(battery.PROBLEMS[name].case(ratio) | fixed)["error"]["l2"]
        for name in battery.PLANE
    ]
    assert errors == pytest.approx(MPFA_ERRORS[ratio], rel=0.01)


@pytest.mark.parametrize(
    ("kind", "cells", "names"),
    [
        ("squares", 40**2, battery.PLANE),
        ("triangles", 400, battery.PLANE),
        ("voronoi", 300, battery.PLANE),
        ("tetrahedra", 800, ["island3", "rotated3"]),
    ],
)
@pytest.mark.parametrize("ratio", [30, 1e5])
def test_the_default_is_right(program, kind, cells, names, ratio):
    if (kind, ratio) == ("triangles", 1e5) and not program.has_direct_solver():
        pytest.skip("needs the direct solver")
    mesh = mesh_of(program, kind, cells)
    for name in names:
        report = program.solve(battery.PROBLEMS[name].case(ratio) | mesh)
        assert report["error"]["l2"] < 0.01, name
        assert report["warnings"] == [], name


def test_auto_says_why_it_moved_and_keeps_its_points(program):
    case = battery.PROBLEMS["island"].case(1e3) | mesh_of(program, "voronoi", 200)
    case["output"] = {"csv": "u.csv"}
    program.solve(case | {"scheme": {"name": "egh-normal"}})
    points = program.table()["x"]
    report = program.solve(case)
    assert report["scheme"] == "hho"
    assert '"egh-normal" is estimated at' in report["scheme_reason"]
    assert report["error_estimate"] > 0.01
    assert program.table()["x"] == points


def test_tensors_from_a_table_draw_a_warning_where_they_cannot_resolve_closed_lines(program):
    mesh = mesh_of(program, "voronoi", 300)
    centroids = {"scheme": {"name": "hybrid"}, "output": {"csv": "u.csv"}}
    program.solve(mesh | centroids | {"boundary": {"default": {"dirichlet": 0}}})
    table = program.table()
    for ratio in (100, 1e5):
        rows = []
        for x, y in zip(table["x"], table["y"], strict=True):
            a, b = -sin(pi * x) * cos(pi * y), cos(pi * x) * sin(pi * y)
            along = (ratio - 1) / (a * a + b * b)
            rows.append(f"{1 + along * a * a} {along * a * b} {1 + along * b * b}\n")
        (program.folder / "tensors.txt").write_text("".join(rows))
        case = battery.PROBLEMS["sovinec"].case(ratio) | mesh
        case["equation"]["diffusion"] = {"file": "tensors.txt"}
        report = program.solve(case)
        warned = "within the cells" in " ".join(report["warnings"])
        assert warned == (report["error"]["l2"] > 0.02) == (ratio == 1e5)


def test_converge_warns_if_the_levels_get_different_schemes(program):
    case = battery.PROBLEMS["rotated"].case(100) | {"mesh": box(8, 8)}
    assert "different schemes" in " ".join(program.report("converge", case)["warnings"])
    assert program.report("converge", case, "--set", "scheme.name=mpfa")["order"]["l2"] > 1.8


def test_dipping_beds_pass_a_flux_within_its_energy_bounds(program):
    mixed = 0.999 * 3**0.5 / 4
    case = {"mesh": box(50, 20, max=[100, 1])}
    case["equation"] = {"diffusion": [[0.75025, mixed], [mixed, 0.25075]]}
    case["boundary"] = {"xmin": {"dirichlet": 1}, "xmax": {"dirichlet": 0}, "default": {"flux": 0}}
    report = program.solve(case)
    assert (report["scheme"], report["warnings"]) == ("mpfa", [])
    assert 3.988e-5 < report["boundary_flux"]["xmax"] < 4.058e-5


@pytest.mark.parametrize("kind", NAMED)
def test_a_named_scheme_that_is_wrong_warns_whatever_the_offset(program, kind):
    mesh = mesh_of(program, kind, 600)
    wrong = 0
    for scheme in NAMED[kind]:
        for name in ("island", "fvca5", "mixed"):
            fixed = mesh | {"scheme": {"name": scheme}}
            report = program.solve(battery.PROBLEMS[name].case(1e3) | fixed)
            if report["error"]["l2"] > 0.01:
                wrong += 1
                raised = program.solve(battery.PROBLEMS[name].case(1e3, 1000) | fixed)
                assert is_flagged(report) and is_flagged(raised), (scheme, name)
                assert raised["error_estimate"] == pytest.approx(report["error_estimate"], rel=0.3)
    assert wrong >= 2


@pytest.mark.parametrize("scheme", ["auto", "egh-normal", "hybrid", "mpfa"])
def test_a_right_answer_across_a_jump_in_the_tensor_draws_no_warning(program, scheme):
    # Both sides have the slope 1 along y, and carry the flux 190 along x.
    u = "y + (x < 0.5 ? 1 : 95)*(x - 0.5)"
    case = {"mesh": box(8, 6), "scheme": {"name": scheme}, "exact": {"u": u}}
    case["equation"] = {"diffusion": [[3, -95], [-95, 4000]]}
    case["region"] = {"left": {"where": "x < 0.5", "diffusion": [[100, 90], [90, 82]]}}
    report = program.solve(case | {"boundary": {"default": {"dirichlet": u}}})
    assert report["error"]["l2"] < 1e-6
    assert report["warnings"] == []


def test_a_mild_tensor_is_not_estimated(program):
    report = program.solve(battery.PROBLEMS["island"].case(5) | {"mesh": box(8, 8)})
    assert report["scheme"] == "egh-normal"
    assert "error_estimate" not in report


def test_above_three_dimensions_the_estimate_draws_a_warning(program):
    plane = battery.PROBLEMS["sovinec"]
    case = plane._replace(field=[*plane.field, "0", "0"]).case(1e3) | {"mesh": box(16, 16, 1, 1)}
    case["boundary"] |= {side: {"flux": 0} for side in ("zmin", "zmax", "x4min", "x4max")}
    report = program.solve(case)
    assert report["error"]["l2"] > 0.1
    assert is_flagged(report)
