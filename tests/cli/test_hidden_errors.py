"""Cases in which a small residual does not mean a right answer."""

import math

import pytest
from program import box

SEALED = {"default": {"flux": 0}}
SCHEMES = pytest.mark.parametrize("scheme", ["auto", "hybrid"])


def ends(left, right):
    return SEALED | {"xmin": {"dirichlet": left}, "xmax": {"dirichlet": right}}


def solve_cleanly(program, case, scheme="auto"):
    report = program.solve(case | {"scheme": {"name": scheme}})
    assert report["warnings"] == []
    return report


@SCHEMES
@pytest.mark.parametrize("offset", [0, 101325, 1e7])
def test_short_steps_decay_a_wave_on_any_offset(program, scheme, offset):
    time = {"end": 0.1, "steps": 500, "initial": f"{offset} + cos(pi*x)"}
    report = solve_cleanly(program, {"mesh": box(20), "boundary": SEALED, "time": time}, scheme)
    rate = (40 * math.sin(math.pi / 40)) ** 2
    amplitude = math.cos(math.pi / 40) * math.exp(-0.1 * rate)
    assert report["max"] - offset == pytest.approx(amplitude, rel=2e-4)


def test_a_weak_source_heats_a_warm_body(program):
    case = {"mesh": box(14, 14), "boundary": SEALED, "equation": {"source": 1e-3}}
    report = solve_cleanly(program, case | {"time": {"end": 1, "steps": 500, "initial": 300}})
    assert report["min"] - 300 == pytest.approx(1e-3, rel=1e-4)


@pytest.mark.parametrize("storage", [1e7, 1e12])
def test_a_large_store_does_not_freeze_a_small_one(program, storage):
    case = {"mesh": box(20, 10), "boundary": SEALED}
    case["equation"] = {"storage": f"x < 0.5 ? 1 : {storage}"}
    case["time"] = {"end": 2, "steps": 100, "initial": "x < 0.5 ? 0 : 1"}
    assert solve_cleanly(program, case)["min"] == pytest.approx(1, abs=1e-5)


@SCHEMES
@pytest.mark.parametrize(
    ("boundary", "level"),
    [(SEALED, 300.5), (ends(0, 0), 0), (ends(7, 7), 7)],
)
def test_coming_to_rest_draws_no_warning(program, scheme, boundary, level):
    case = {"mesh": box(16, 12), "boundary": boundary}
    case["time"] = {"end": 1e3, "steps": 200, "initial": "300 + x", "method": "backward-euler"}
    assert solve_cleanly(program, case, scheme)["max"] == pytest.approx(level, abs=1e-6)


def test_compartments_rest_at_their_own_levels(program):
    case = {"mesh": box(21, 10), "boundary": SEALED}
    case["equation"] = {"diffusion": "abs(x - 0.5) < 0.03 ? 1e-20 : 1"}
    case["time"] = {"end": 100, "steps": 50, "initial": "x < 0.5 ? 1 + y : 5 + y"}
    case["time"]["method"] = "backward-euler"
    report = solve_cleanly(program, case)
    assert report["min"] == pytest.approx(1.5, abs=0.5)
    assert report["max"] == pytest.approx(5.5, abs=0.5)


@SCHEMES
@pytest.mark.parametrize("penalty", [1e12, 1e20])
def test_a_penalty_holds_its_region(program, scheme, penalty):
    term = f"x > 0.9 ? {penalty} : 0"
    case = {"mesh": box(20, 20), "boundary": SEALED | {"xmin": {"dirichlet": 0}}}
    report = solve_cleanly(program, case | {"equation": {"reaction": term, "source": term}}, scheme)
    assert report["boundary_flux"]["xmin"] == pytest.approx(1 / 0.925, rel=1e-4)


@pytest.mark.parametrize("offset", [0, 1e5, 1e7])
def test_picard_iterates_as_far_on_any_offset(program, offset):
    case = {"mesh": box(50), "boundary": ends(offset, offset + 1), "picard": {"initial": offset}}
    report = solve_cleanly(program, case | {"equation": {"diffusion": f"exp(3*(u - {offset}))"}})
    assert report["boundary_flux"]["xmin"] == pytest.approx((math.exp(3) - 1) / 3, rel=1e-3)


def test_picard_finds_a_constant(program):
    case = {"mesh": box(6, 6), "boundary": SEALED, "picard": {"initial": 2, "relaxation": 0.3}}
    report = solve_cleanly(program, case | {"equation": {"reaction": "u^2", "source": 1}})
    assert report["max"] == pytest.approx(1, abs=1e-6)


@SCHEMES
def test_a_constant_solution_is_in_balance(program, scheme):
    case = {"mesh": box(20, 20), "boundary": {"xmin": {"dirichlet": 1}}}
    case["boundary"]["default"] = {"outflow": True}
    assert solve_cleanly(program, case, scheme)["imbalance"] < 1e-6


def test_a_flow_held_only_downstream_draws_a_warning(program):
    case = {"mesh": box(20, 20), "equation": {"velocity": [20, 0]}}
    case["boundary"] = SEALED | {"xmax": {"dirichlet": "y"}}
    assert "Péclet number of 20 " in " ".join(program.solve(case)["warnings"])
    solve_cleanly(program, case | {"equation": {"velocity": [2, 0]}})
    solve_cleanly(program, case | {"boundary": case["boundary"] | {"ymin": {"dirichlet": 0}}})


def test_a_flow_along_the_boundary_drains_nothing(program):
    vortex = ["sin(pi*x)*cos(pi*y)", "-cos(pi*x)*sin(pi*y)"]
    case = {"mesh": box(10, 10), "boundary": {"default": {"outflow": True}}}
    refusal = program.refusal(case | {"equation": {"velocity": vortex, "source": "x - 0.5"}})
    assert "does not determine u" in refusal


def test_locking_at_moderate_anisotropy_is_mended_or_draws_a_warning(program):
    case = {"mesh": {"voronoi": {"cells": 400}}, "boundary": ends(0, 1)}
    case["equation"] = {"diffusion": [100, 1]}
    assert abs(program.solve(case)["boundary_flux"]["xmax"]) == pytest.approx(100, rel=1e-4)
    assert "locks" in " ".join(program.solve(case, "--set", "scheme.name=egh-normal")["warnings"])
