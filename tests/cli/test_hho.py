"""The program samples its expressions within the cells for the scheme of high order."""

import pytest
from program import Case, box

CUBIC = "x^3 + x*y^2 + 2*y"


def cubic_case() -> Case:
    return {
        "mesh": box(4, 3),
        "scheme": {"name": "hho"},
        "solver": {"tolerance": 1e-12},
        "equation": {"diffusion": [[2, 1], [1, 3]], "source": "-18*x - 4*y"},
        "boundary": {
            "xmax": {"flux": "-(2*(3*x^2 + y^2) + 2*x*y + 2)"},
            "default": {"dirichlet": CUBIC},
        },
        "exact": {"u": CUBIC, "gradient": ["3*x^2 + y^2", "2*x*y + 2"]},
    }


def test_a_cubic_is_exact(program):
    error = program.solve(cubic_case())["error"]
    assert error["l2"] < 1e-10
    assert error["gradient_l2"] < 1e-9


def test_each_region_has_its_own_expression(program):
    case = cubic_case()
    case["equation"]["source"] = "x < 0.5 ? -18*x - 4*y : 99"
    case["region"] = {"right": {"where": "x > 0.5", "source": "x > 0.5 ? -18*x - 4*y : 99"}}
    assert program.solve(case)["error"]["l2"] < 1e-10


def test_boundary_values_follow_the_time(program):
    case = cubic_case()
    u = f"{CUBIC} + 5*t"
    case["equation"]["source"] += " + 5"
    case["boundary"]["default"] = {"dirichlet": u}
    case |= {"exact": {"u": u}, "time": {"initial": CUBIC, "end": 6, "steps": 12}}
    assert program.solve(case)["error"]["l2"] < 1e-6


def test_a_direction_is_sampled_too(program):
    """The figure is that of an independent implementation in NumPy."""
    u = "sin(pi*x)*sin(pi*y)"
    direction = ["-sin(pi*x)*cos(pi*y)", "cos(pi*x)*sin(pi*y)"]
    case = {
        "mesh": box(32, 32),
        "scheme": {"name": "hho"},
        "equation": {
            "diffusion": {"along": 1e3, "across": 1, "direction": direction},
            "source": f"2*pi^2*{u}",
        },
        "boundary": {"default": {"dirichlet": 0}},
        "exact": {"u": u},
    }
    assert program.solve(case)["error"]["l2"] == pytest.approx(9.99e-8, rel=0.1)


def test_a_fault_between_the_centroids_is_named(program):
    case = cubic_case()
    case["equation"]["source"] = "sqrt(x - 0.1)"
    message = program.refusal(case)
    assert "equation.source" in message
    assert "part of cell 0" in message
