"""Values from a separate implementation of the schemes, with direct solves, on generated meshes."""

import problems
import pytest
from program import box

SCHEMES = ("egh", "egh-normal", "hybrid")


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(
    ("problem", "errors"),
    [
        (problems.FVCA5_1_1, (3.750e-4, 2.378e-4, 2.661e-4)),
        (problems.FVCA5_1_2, (1.199e-4, 9.450e-5, 9.192e-5)),
        (problems.ROTATING, (1.363e-4, 1.316e-4, 1.317e-4)),
        (problems.FVCA5_5, (1.053e-2, 8.617e-4, 9.757e-4)),
    ],
    ids=["1.1", "1.2", "rotating", "5"],
)
def test_squares(program, problem, errors, scheme):
    report = program.solve(problems.on_mesh(problem, box(80, 80), scheme))
    assert report["scheme"] == scheme
    assert report["error"]["l2"] == pytest.approx(errors[SCHEMES.index(scheme)], rel=1e-3)


@pytest.mark.parametrize(("scheme", "error"), [("egh", 6.095e-4), ("egh-normal", 4.724e-4)])
def test_five_dimensions(program, scheme, error):
    report = program.solve(problems.on_mesh(problems.FIVE_DIMENSIONS, box(6, 6, 6, 6, 6), scheme))
    assert report["error"]["l2"] == pytest.approx(error, rel=1e-3)


def test_outflow_across_a_fault(program):
    flux = program.solve(problems.FVCA5_4 | {"mesh": box(320, 320)})["boundary_flux"]
    assert [flux["xmin"], flux["xmax"], flux["ymin"]] == pytest.approx(
        [-42.0737, 44.4062, -2.3333], rel=1e-4
    )
