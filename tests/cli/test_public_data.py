"""Tests on the benchmark files in the folder $ANISOFLUX_DATA."""

import os
from pathlib import Path

import problems
import pytest

DATA = Path(os.environ.get("ANISOFLUX_DATA", "")).resolve()
pytestmark = pytest.mark.skipif(
    not os.environ.get("ANISOFLUX_DATA"), reason="ANISOFLUX_DATA is not set"
)

SCHEMES = ("egh", "egh-normal", "hybrid")
MESH_FILES = sorted(
    path for name in ("formats", "fvca5", "fvca6") for path in DATA.glob(f"{name}/*")
)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(
    ("problem", "errors"),
    [
        (problems.FVCA5_1_1, (1.107e-4, 7.760e-5, 1.391e-4)),
        (problems.FVCA5_1_2, (2.792e-5, 2.371e-5, 5.019e-5)),
        (problems.ROTATING, (4.699e-5, 4.696e-5, 5.019e-5)),
        (problems.FVCA5_5, (5.769e-3, 3.827e-4, 4.937e-2)),
    ],
    ids=["1.1", "1.2", "rotating", "5"],
)
def test_triangles(program, problem, errors, scheme):
    mesh = problems.named_mesh("mesh1_5", DATA)
    report = program.solve(problems.on_mesh(problem, mesh, scheme, 1e-10))
    assert report["error"]["l2"] == pytest.approx(errors[SCHEMES.index(scheme)], rel=1e-3)


@pytest.mark.parametrize(
    ("problem", "mesh", "error"),
    [
        (problems.FVCA5_1_1, "mesh4_1", 2.577e-2),
        (problems.FVCA5_1_1, "mesh4_2", 6.960e-3),
        (problems.FVCA6_1, "tet.3", 2.663e-3),
        (problems.FVCA6_1, "vmesh_5", 1.720e-2),
        (problems.FVCA6_1, "dkershaw16", 3.393e-2),
    ],
)
def test_inadmissible_meshes(program, problem, mesh, error):
    report = program.solve(problem | {"mesh": problems.named_mesh(mesh, DATA)})
    assert report["scheme"] == "hybrid"
    assert report["error"]["l2"] == pytest.approx(error, rel=1e-3)


@pytest.mark.parametrize("problem", [problems.FVCA5_6, problems.FVCA5_7], ids=["drain", "barrier"])
def test_oblique_layers_are_exact(program, problem):
    report = program.solve(problems.on_mesh(problem, problems.named_mesh("mesh6", DATA)))
    assert report["error"]["l2"] < 1e-8


@pytest.mark.parametrize("path", MESH_FILES, ids=lambda path: path.name)
def test_linear_solution_under_a_full_tensor(program, path):
    dimension = program.report("check", path)["dimension"]
    case = problems.on_mesh(problems.linear(dimension), {"file": path}, tolerance=1e-12)
    error = program.solve(case)["error"]
    assert error["l2"] < 1e-8
    assert error["gradient_l2"] < 1e-7


def test_spe10_model_2(program):
    report = program.solve(problems.spe10(DATA))
    assert (report["cells"], report["scheme"]) == (1122000, "egh-normal")
    assert report["boundary_flux"]["ymax"] == pytest.approx(5452.217, rel=1e-5)
    assert report["boundary_flux"]["ymin"] == pytest.approx(-5452.217, rel=1e-5)
    assert 0 <= report["min"] < report["max"] <= 1


@pytest.mark.parametrize("delta", [1e5, 1e6])
def test_under_flux_data_the_default_is_right(program, delta):
    if not program.has_direct_solver():
        pytest.skip("needs the direct solver")
    report = program.solve(problems.fvca5_2(delta) | {"mesh": problems.named_mesh("mesh1_3", DATA)})
    assert report["error"]["l2"] < 0.01


def test_under_flux_data_egh_is_accurate_and_the_schemes_that_lock_say_so(program):
    case = problems.fvca5_2(1e6) | {"mesh": problems.named_mesh("mesh1_3", DATA)}
    assert program.solve(case, "--set", "scheme.name=egh")["error"]["l2"] < 0.04
    for scheme in ("egh-normal", "hybrid"):
        report = program.solve(case, "--set", f"scheme.name={scheme}")
        assert any("locks" in warning for warning in report["warnings"])
