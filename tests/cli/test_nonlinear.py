"""Coefficients and conditions that depend on u, and the bounds of the data."""

import math

import pytest
from program import box

SCHEMES = pytest.mark.parametrize("scheme", ["egh", "egh-normal", "hybrid", "mpfa", "hho"])
SEALED = {"default": {"flux": 0}}


def ends(left, right):
    return {"xmin": {"dirichlet": left}, "xmax": {"dirichlet": right}, **SEALED}


def held(value):
    return {"xmin": {"dirichlet": value}, **SEALED}


def solve(program, case, *more):
    report = program.solve(case | {"output": {"csv": "u.csv"}}, *more)
    assert report["warnings"] == []
    return report


def content(program):
    table = program.table()
    return sum(v * u for v, u in zip(table["volume"], table["u"], strict=True))


@pytest.mark.parametrize(
    ("diffusion", "right", "flux"),
    [
        ("1e-9 + u^2", -1, 2 / 3),
        ("exp(10*u)", 0, math.expm1(10) / 10),
        ("exp(-12*u)", 0, -math.expm1(-12) / 12),
        ("1e-9 + sqrt(u)", 0, 2 / 3),
        ("u < 0.3 ? 100 : 1", 0, 30.7),
    ],
)
def test_steady_flux_is_kirchhoffs(program, diffusion, right, flux):
    case = {"mesh": box(21), "equation": {"diffusion": diffusion}, "boundary": ends(1, right)}
    assert solve(program, case)["boundary_flux"]["xmax"] == pytest.approx(flux, rel=1e-6)


@SCHEMES
def test_steep_diffusion_with_every_scheme(program, scheme):
    case = {"mesh": box(20, 3), "equation": {"diffusion": "exp(10*u)"}, "boundary": ends(1, 0)}
    report = solve(program, case, "--set", f"scheme.name={scheme}")
    assert report["boundary_flux"]["xmax"] == pytest.approx(math.expm1(10) / 10, rel=0.01)


def test_vanishing_diffusion_against_a_flow(program):
    equation = {"diffusion": "1e-9 + u^2", "velocity": [-0.01]}
    report = solve(program, {"mesh": box(21), "equation": equation, "boundary": ends(1, 0)})
    assert report["boundary_flux"]["xmax"] == pytest.approx(0.326, rel=3e-3)


def test_two_materials_meet_at_their_own_value(program):
    # Both halves carry 2 (1 - s^4) = 2 c (exp(5 s) - 1) at s = 1/2.
    c = (1 - 0.5**4) / math.expm1(2.5)
    equation = {"diffusion": f"x < 0.5 ? 1e-12 + 4*u^3 : {5 * c}*exp(5*u)"}
    report = solve(program, {"mesh": box(6), "equation": equation, "boundary": ends(1, 0)})
    assert report["boundary_flux"]["xmax"] == pytest.approx(2 * (1 - 0.5**4), rel=1e-6)


@pytest.mark.parametrize("source", [50, 5000])
def test_heated_slab(program, source):
    case = {
        "mesh": box(50),
        "equation": {"diffusion": "exp(5*u)", "source": source},
        "boundary": {"default": {"dirichlet": 0}},
    }
    assert solve(program, case)["max"] == pytest.approx(math.log1p(5 * source / 8) / 5, rel=1e-5)


def test_a_front_enters_dry_soil(program):
    case = {
        "mesh": box(50),
        "equation": {"diffusion": "1e-6 + u^4"},
        "boundary": held(1),
        "time": {"end": 0.5, "steps": 50},
    }
    report = solve(program, case)
    assert content(program) == pytest.approx(0.4258, rel=0.01)
    assert report["boundary_flux"]["xmin"] == pytest.approx(-0.4258, rel=0.01)
    assert report["min"] >= 0


def test_a_wet_column_drains(program):
    case = {
        "mesh": box(50),
        "equation": {"diffusion": "1e-6 + u^3"},
        "boundary": held(0),
        "time": {"end": 0.5, "steps": 20, "initial": 1},
    }
    report = solve(program, case)
    assert report["boundary_flux"]["xmin"] == pytest.approx(0.2439, rel=0.01)
    assert report["max"] == pytest.approx(0.8526, rel=0.003)


@pytest.mark.parametrize("method", ["bdf2", "backward-euler"])
@pytest.mark.parametrize(
    "storage", ["1 + 10*exp(-(u/0.1)^2)/(0.1*sqrt(pi))", "abs(u - 0.777) < 0.002 ? 2501 : 1"]
)
def test_latent_heat_is_not_stepped_over(program, storage, method):
    case = {
        "mesh": box(4),
        "equation": {"storage": storage, "source": 19},
        "boundary": SEALED,
        "time": {"end": 1, "steps": 10, "initial": -5, "method": method},
    }
    assert solve(program, case)["max"] == pytest.approx(4, rel=1e-4)


def test_melting(program):
    case = {
        "mesh": box(50),
        "equation": {"storage": "u > -0.05 && u < 0.05 ? 11 : 1"},
        "boundary": held(1),
        "time": {"end": 0.1, "steps": 50, "initial": -1},
    }
    report = solve(program, case)
    assert report["boundary_flux"]["xmin"] == pytest.approx(-4.389, rel=0.01)
    assert report["min"] == pytest.approx(-0.915, rel=0.003)


@pytest.mark.parametrize("initial", [0, 1])
@pytest.mark.parametrize("half", [1e-2, 1e-5])
def test_monod_kinetics_stop_at_zero(program, half, initial):
    case = {
        "mesh": box(100),
        "equation": {"source": f"-50*u/({half} + u)"},
        "boundary": held(1),
        "picard": {"initial": initial},
    }
    report = solve(program, case)
    uptake = math.sqrt(100 * (1 - half * math.log1p(1 / half)))
    assert report["boundary_flux"]["xmin"] == pytest.approx(-uptake, rel=2e-3)
    assert report["min"] > -1e-9


def test_a_sink_lets_the_data_take_u_past_zero(program):
    case = {
        "mesh": box(64),
        "equation": {"source": "-8*u/(1 + abs(u)) + 8*(1 - 2*x)/(1 + abs(1 - 2*x))"},
        "boundary": ends(1, -1),
        "picard": {"initial": 1},
        "exact": {"u": "1 - 2*x"},
    }
    assert solve(program, case)["error"]["l2"] < 1e-6


@SCHEMES
@pytest.mark.parametrize(
    "radiation",
    [
        {"flux": "5.67e-8*(u^4 - 300^4)"},
        {"robin": {"coefficient": "5.67e-8*(u^2 + 300^2)*(u + 300)", "value": 300}},
    ],
)
def test_radiation_acts_at_the_surface(program, scheme, radiation):
    # The surface is at 800 if the wall carries what it radiates there.
    flux = 5.67e-8 * (800**4 - 300**4)
    case = {
        "mesh": box(4, 2),
        "equation": {"diffusion": 50},
        "boundary": held(800 + flux / 50) | {"xmax": radiation},
        "scheme": {"name": scheme},
    }
    assert solve(program, case)["boundary_flux"]["xmax"] == pytest.approx(flux, rel=1e-6)


def test_radiation_alone_holds_u(program):
    case = {
        "mesh": box(20),
        "equation": {"diffusion": 400, "source": 5.67e4},
        "boundary": SEALED | {"xmax": {"flux": "5.67e-8*u^4"}},
    }
    assert solve(program, case)["max"] == pytest.approx(1000 + 5.67e4 / 800, rel=1e-6)


def test_a_dirichlet_value_cannot_name_u(program):
    assert "flux and Robin" in program.refusal({"mesh": box(2), "boundary": held("u")})


RING = {
    "mesh": box(24, 24, min=[-1, -1], max=[1, 1]),
    "boundary": SEALED,
    "equation": {
        "diffusion": [
            ["1e-8 + 0.01*y^2/(x^2 + y^2)", "-0.01*x*y/(x^2 + y^2)"],
            ["-0.01*x*y/(x^2 + y^2)", "1e-8 + 0.01*x^2/(x^2 + y^2)"],
        ]
    },
    "time": {
        "end": 4,
        "steps": 4,
        "initial": "abs(sqrt(x^2 + y^2) - 0.6) < 0.1 && abs(atan2(y, x)) > 11*pi/12 ? 10 : 0.1",
    },
}


@pytest.mark.parametrize("method", ["bdf2", "backward-euler"])
def test_ring_keeps_its_bounds_and_its_heat(program, method):
    choice = ("--set", f"time.method={method}")
    loose = program.solve(
        RING | {"output": {"csv": "u.csv"}, "scheme": {"bounds": "ignore"}}, *choice
    )
    heat = content(program)
    assert loose["min"] < 0.09
    assert "keep" in loose["warnings"][-1]
    report = program.solve(RING | {"output": {"csv": "u.csv"}}, *choice)
    assert not any("leaves the range" in warning for warning in report["warnings"])
    assert 0.1 <= report["min"] < report["max"] == pytest.approx(loose["max"], rel=0.05)
    assert report["limited_cells"] > 0
    assert content(program) == pytest.approx(heat, rel=1e-7)
