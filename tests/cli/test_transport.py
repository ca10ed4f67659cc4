"""Time, convection, wells and coefficients that depend on u."""

import xml.etree.ElementTree as ElementTree

import problems
import pytest
from program import box

TIGHT = {"tolerance": 1e-12}
HEAT = {
    "mesh": box(8),
    "boundary": {"default": {"dirichlet": 0}},
    "time": {"end": 0.1, "steps": 8, "initial": "sin(pi*x)"},
    "exact": {"u": "exp(-pi^2*t)*sin(pi*x)"},
}
# With u = sqrt(1 + 3x), the flux u u' is constant.
NONLINEAR = {
    "mesh": box(16),
    "equation": {"diffusion": "u"},
    "boundary": {"xmin": {"dirichlet": 1}, "xmax": {"dirichlet": 2}},
    "picard": {"initial": 1},
    "exact": {"u": "sqrt(1 + 3*x)"},
}


@pytest.mark.parametrize(("method", "order"), [("bdf2", 2), ("backward-euler", 1)])
def test_order_in_time(program, method, order):
    case = {
        "mesh": box(2),
        "equation": {"reaction": 2, "storage": 2},
        "boundary": {"default": {"flux": 0}},
        "time": {"end": 1, "steps": 40, "initial": 1, "method": method},
        "exact": {"u": "exp(-t)"},
    }
    report = program.report("converge", case, "--levels", "3")
    assert [level["steps"] for level in report["levels"]] == [40, 80, 160]
    assert report["order"]["l2"] == pytest.approx(order, abs=0.1)


def test_everything_that_names_t_follows_it(program):
    u = "(1 + t)*x + t"
    case = {
        "mesh": box(5),
        "equation": {
            "diffusion": "1 + t",
            "storage": "2 + t*x",
            "reaction": "t",
            "source": f"(2 + t*x)*(x + 1) + t*({u})",
        },
        "boundary": {"xmin": {"dirichlet": u}, "xmax": {"flux": "-(1 + t)^2"}},
        "time": {"end": 2, "steps": 4, "initial": u},
        "exact": {"u": u},
        "solver": TIGHT,
    }
    report = program.solve(case)
    assert (report["steps"], report["time"]) == (4, 2)
    assert report["error"]["l2"] < 1e-10


def test_constant_coefficients_are_not_assembled_again(program):
    few, many = (program.solve(HEAT, "--set", f"time.steps={steps}") for steps in (4, 40))
    assert (many["assemblies"], many["setups"]) == (few["assemblies"], few["setups"])
    assert many["error"]["l2"] < 0.02


def test_t_in_a_steady_case_is_pointed_out(program):
    case = {"mesh": box(2), "boundary": {"default": {"dirichlet": "1 + t"}}}
    assert "t = 0" in program.solve(case)["warnings"][0]


@pytest.mark.parametrize(("name", "last_state"), [("u.vtu", True), ("u.pvd", False)])
def test_the_series_holds_the_first_step_every_third_and_the_last(program, name, last_state):
    program.solve(HEAT | {"output": {"vtu": name, "every": 3}})
    entries = list(ElementTree.parse(program.folder / "u.pvd").iter("DataSet"))
    assert [float(e.attrib["timestep"]) for e in entries] == pytest.approx([0, 0.0375, 0.075, 0.1])
    assert all((program.folder / e.attrib["file"]).exists() for e in entries)
    assert (program.folder / "u.vtu").exists() == last_state


def test_a_well_whose_rate_varies(program):
    case = {
        "mesh": box(1, 1, max=[2, 1]),
        "well": [{"position": [0.5, 0.5], "rate": "t > 0.5 ? 4 : 0"}],
        "boundary": {"default": {"flux": 0}},
        "time": {"end": 1, "steps": 4, "method": "backward-euler"},
    }
    assert program.solve(case)["max"] == pytest.approx(1)


def test_exponential_fitting_is_exact_in_a_boundary_layer(program):
    case = {
        "mesh": box(10),
        "equation": {"diffusion": 0.05, "velocity": [1]},
        "boundary": {"xmin": {"dirichlet": 0}, "xmax": {"dirichlet": 1}},
        "exact": {"u": "(exp(20*x) - 1)/(exp(20) - 1)"},
        "solver": TIGHT,
    }
    report = program.solve(case)
    assert report["method"] == "gmres"
    assert report["error"]["l2"] < 1e-9
    assert program.solve(case, "--set", "scheme.convection=upwind")["error"]["l2"] > 0.05


def test_a_velocity_without_divergence_carries_a_constant_out(program):
    case = {
        "mesh": {"voronoi": {"cells": 40}},
        "equation": {"diffusion": 0.01, "velocity": ["x + 1", "2 - y"]},
        "boundary": {
            "xmin": {"dirichlet": 3},
            "ymin": {"dirichlet": 3},
            "default": {"outflow": True},
        },
        "exact": {"u": 3},
        "solver": TIGHT,
    }
    report = program.solve(case)
    assert report["error"]["l2"] < 1e-10
    assert report["boundary_flux"]["xmax"] == pytest.approx(6)


def test_a_velocity_that_varies_in_time_with_a_tensor_that_follows_it(program):
    case = {
        "mesh": box(6, 6),
        "boundary": {"default": {"dirichlet": "x*y"}},
        "time": {"end": 1, "steps": 3},
        "solver": TIGHT,
    }
    reports = [
        program.solve(case | {"equation": {"velocity": ["t*x", "-t*y"], "diffusion": diffusion}})
        for diffusion in ("0.1 + q", "0.1 + t*sqrt(x^2 + y^2)")
    ]
    assert reports[0]["boundary_flux"] == pytest.approx(reports[1]["boundary_flux"], rel=1e-8)


def test_the_flow_of_another_case_and_its_dispersion_tensor(program):
    program.write(problems.linear(2) | {"solver": TIGHT}, "flow.toml")  # its flux is (-1.5, 3.5)
    case = {"mesh": box(8, 6), "boundary": {"default": {"dirichlet": "x + y^2"}}, "solver": TIGHT}
    dispersion = [["0.1 + qx^2/q", "qx*qy/q"], ["qx*qy/q", "0.1 + qy^2/q"]]
    speed = 14.5**0.5
    written_out = [[0.1 + 2.25 / speed, -5.25 / speed], [-5.25 / speed, 0.1 + 12.25 / speed]]
    expected, *others = (
        program.solve(case | {"equation": {"velocity": velocity, "diffusion": diffusion}})
        for velocity, diffusion in [
            ([-1.5, 3.5], written_out),
            ([-1.5, 3.5], dispersion),
            ({"case": "flow.toml"}, dispersion),
        ]
    )
    for report in others:
        assert report["boundary_flux"] == pytest.approx(expected["boundary_flux"], rel=1e-8)


def test_a_flow_case_that_fails_is_named(program):
    flow = problems.FVCA5_1_1 | {"solver": {"max_iterations": 1, "preconditioner": "none"}}
    program.write(flow | {"mesh": box(3, 3)}, "flow.toml")
    case = problems.FVCA5_1_1 | {"mesh": box(8, 8), "equation": {"velocity": {"case": "flow.toml"}}}
    report = program.solve(case, status=3)
    assert "flow.toml" in report["failure"]
    assert "not on its own" in report["warnings"][0]
    assert "flow.toml" in program.refusal(case, "--set", "output.csv=flow.toml")


def test_picard_converges_at_second_order(program):
    # Without a source the values would be exact on any mesh.
    heated = {"equation": {"diffusion": "u", "source": -1}, "exact": {"u": "1 + x"}}
    report = program.report("converge", NONLINEAR | heated, "--levels", "3")
    assert report["levels"][0]["picard_iterations"] > 2
    assert report["order"]["l2"] == pytest.approx(2, abs=0.15)


def test_picard_in_time(program):
    case = {
        "mesh": box(2),
        "equation": {"source": "-u^2"},
        "boundary": {"default": {"flux": 0}},
        "time": {"end": 1, "steps": 100, "initial": 1},
    }
    assert program.solve(case)["max"] == pytest.approx(0.5, rel=1e-3)


def test_picard_that_stops_short_or_blows_up(program):
    assert not program.solve(NONLINEAR, "--set", "picard.max_iterations=2", status=3)["converged"]
    report = program.solve(NONLINEAR | {"equation": {"source": "50*exp(u)"}}, status=3)
    assert "Picard" in report["failure"]
