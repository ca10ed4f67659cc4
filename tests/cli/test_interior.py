"""Contacts, fixed cells and axisymmetry in a case file, against closed forms."""

import math

import pytest
from program import box

DROP = {"xmin": {"dirichlet": 1}, "xmax": {"dirichlet": 0}, "default": {"flux": 0}}
HALVES = {"a": {"where": "x < 0.5", "diffusion": 2}, "b": {"where": "x > 0.5", "diffusion": 5}}


@pytest.mark.parametrize(
    "contact",
    [
        {"between": ["a", "b"], "resistance": 0.65},
        {"between": ["b"], "resistance": "1.3 * x"},
        {"where": "abs(x - 0.25) < 1e-9", "multiplier": "1 / (1 + 0.65 * 16)"},
    ],
)
def test_a_contact_adds_to_the_resistance_of_a_wall(program, contact):
    case = {"mesh": box(8, 3), "region": HALVES, "contact": {"joint": contact}, "boundary": DROP}
    report = program.solve(case)
    assert (report["boundary_flux"]["xmax"], report["warnings"]) == (pytest.approx(1), [])
    assert program.report("check", case)["contacts"] == {"joint": 3}


@pytest.mark.parametrize(
    ("contact", "words"),
    [
        ({"resistance": 1}, "between, where"),
        ({"where": "x > 2", "resistance": 1}, "no interior face"),
        ({"between": ["a", "c"], "resistance": 1}, 'no region "c"'),
        ({"between": ["a"], "resistance": -1}, "negative"),
        ({"between": ["a"], "multiplier": "x - 1"}, "multiplier is -0.5 on face"),
    ],
)
def test_a_contact_that_makes_no_sense_is_refused(program, contact, words):
    case = {"mesh": box(8, 3), "region": HALVES, "contact": {"joint": contact}, "boundary": DROP}
    assert words in program.refusal(case)


def test_two_electrodes_pass_a_current(program):
    region = {
        "anode": {"where": "x < 0.2", "fixed_value": 3},
        "cathode": {"where": "x > 0.8", "fixed_value": "t"},
    }
    case = {"mesh": box(10, 2), "region": region, "boundary": {"default": {"flux": 0}}}
    steps = {"equation": {"storage": 0}, "time": {"end": 1.6, "steps": 2}}
    report = program.solve(case | steps)
    assert report["fixed_cells"] == pytest.approx({"inflow": 2, "outflow": 2})
    assert (report["min"], report["max"], report["warnings"]) == (1.6, 3, [])


def test_what_passes_within_an_electrode_is_no_current(program):
    sides = {"xmax": {"flux": 2}, "default": {"flux": 0}}
    case = {"mesh": box(8, 2), "region": {"anode": {"where": "x < 0.5", "fixed_value": 3}}}
    report = program.solve(case | {"boundary": sides, "scheme": {"name": "hho"}})
    assert report["fixed_cells"] == pytest.approx({"inflow": 2, "outflow": 0}, abs=1e-6)


def test_a_table_fixes_the_cells_for_which_it_has_a_number(program):
    fixed = {"file": program.write("nan\n4\nnan\nnan\n", "fixed.txt")}
    case = {"mesh": box(4), "equation": {"fixed_value": fixed}, "boundary": DROP}
    assert program.solve(case)["boundary_flux"] == pytest.approx({"xmin": 8, "xmax": 6.4})


@pytest.mark.parametrize("scheme", ["auto", "hybrid", "hho"])
def test_a_harmonic_function_of_radius_and_height_is_found(program, scheme):
    u = "x^2 - 2*y^2"
    case = {
        "mesh": {"voronoi": {"cells": 200, "lloyd": 5}, "axisymmetric": True},
        "boundary": {"default": {"dirichlet": u}, "xmax": {"flux": -2}},
        "scheme": {"name": scheme},
        "exact": {"u": u},
    }
    report = program.solve(case)
    assert report["error"]["l2"] < 0.01
    assert report["boundary_flux"]["xmin"] == 0
    assert report["boundary_flux"]["xmax"] == pytest.approx(-4 * math.pi)


def test_a_radial_flow_carries_a_constant(program):
    case = {
        "mesh": box(8, min=[1], max=[2]) | {"axisymmetric": True},
        "equation": {"velocity": ["1 / x"], "diffusion": "0.1 * q"},
        "boundary": {"xmin": {"dirichlet": 3}, "xmax": {"outflow": True}},
    }
    assert program.solve(case)["boundary_flux"]["xmax"] == pytest.approx(6 * math.pi)


def test_a_condition_on_the_axis_draws_a_warning(program):
    report = program.solve({"mesh": box(4, 4) | {"axisymmetric": True}, "boundary": DROP})
    assert (report["max"], "on the axis" in report["warnings"][0]) == (0, True)
