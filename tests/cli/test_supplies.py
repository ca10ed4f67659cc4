"""What sources, wells and boundary fluxes deliver, in time and in space."""

import math
import xml.etree.ElementTree as ElementTree

import pytest
from program import box

TIGHT = {"tolerance": 1e-12}
CLOSED = {"mesh": box(4), "boundary": {"default": {"flux": 0}}, "solver": TIGHT}
METHODS = ["bdf2", "backward-euler"]


def supplied_by(kind, rate):
    if kind == "well":
        return CLOSED | {"well": [{"position": [0.4], "rate": rate}]}
    if kind == "source":
        return CLOSED | {"equation": {"source": f"2*x*({rate})"}}
    return CLOSED | {"boundary": {"xmin": {kind: f"-({rate})"}, "xmax": {"flux": 0}}}


@pytest.mark.parametrize("kind", ["well", "source", "flux"])
@pytest.mark.parametrize(
    ("rate", "integral"),
    [
        ("t > 12 && t < 19 ? 1 : 0", 7),
        ("t <= 10 ? 1 : 0", 10),
        ("abs(t - 33.3) < 1e-4 ? 1e4 : 0", 2),
        ("mod(t, 7) < 0.01", 0.15),
        ("exp(-((t - 47)/0.003)^2)/0.003", math.sqrt(math.pi)),
        ("max(0, 1 - abs(t - 64)/0.5)", 0.5),
        ("1/(1e-4 + (t - 51)^2)", 100 * (math.atan(5100) + math.atan(4900))),
        ("sin(t)^2", 50 - math.sin(200) / 4),
        ("1/sqrt(t)", 20),
    ],
)
def test_a_rate_delivers_its_integral(program, kind, rate, integral):
    report = program.solve(supplied_by(kind, rate) | {"time": {"end": 100, "steps": 10}})
    assert report["stored"] == pytest.approx(integral, rel=1e-6)
    assert abs(report["balance"]["error"]) < 1e-8 * integral


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rate", ["t > 12 && t < 19 ? 1 : 0", "exp(-(t - 15)^2)"])
def test_a_pulse_leaves_no_undershoot(program, method, rate):
    case = supplied_by("well", rate) | {
        "equation": {"reaction": 5},
        "time": {"end": 30, "steps": 3, "method": method},
    }
    assert program.solve(case)["min"] > 0


@pytest.mark.parametrize("start", ["t > 12", "t >= 12"])
def test_steps_that_adapt_follow_a_pulse_from_rest(program, start):
    case = supplied_by("well", f"{start} && t < 19") | {
        "time": {"end": 100, "tolerance": 1e-2},
        "output": {"times": [12]},
    }
    report = program.solve(case)
    assert report["stored"] == pytest.approx(7, rel=1e-8)
    assert not any("as short as can be" in warning for warning in report["warnings"])


def test_a_pulse_that_travels(program):
    source = "t > 10*x && t < 10*x + 0.01 ? 100 : 0"
    case = CLOSED | {"equation": {"source": source}, "time": {"end": 12, "steps": 3}}
    assert program.solve(case | {"mesh": box(1000)})["stored"] == pytest.approx(1, rel=1e-6)


def test_a_smooth_supply_keeps_the_second_order(program):
    case = CLOSED | {
        "equation": {"reaction": 3, "source": "3*sin(t) + cos(t)"},
        "time": {"end": 2, "steps": 20},
        "exact": {"u": "sin(t)"},
    }
    order = program.report("converge", case, "--levels", "3")["order"]["l2"]
    assert order == pytest.approx(2, abs=0.15)


def test_a_value_that_pulses_between_steps_is_pointed_out_or_followed(program):
    case = {
        "mesh": box(1),
        "boundary": {"default": {"dirichlet": "t > 0.31 && t < 0.35 ? 1 : 0"}},
        "time": {"end": 0.5, "steps": 2},
    }
    assert "within one step" in program.solve(case)["warnings"][0]
    report = program.solve(case, "--set", "time.tolerance=1e-4")
    assert report["max"] == pytest.approx(-math.expm1(-4 * 0.04) * math.exp(-4 * 0.15), rel=1e-3)
    assert not report["warnings"]


@pytest.mark.parametrize(("interpolation", "integral"), [("linear", 9), ("step", 12)])
def test_a_series_from_a_file(program, interpolation, integral):
    program.write(
        "day,level,rate\n0,9,0\n1,9,4\n2,9,4\n3,9,1\n3.5,9,1\n3.5,9,7\n4,9,-7\n5,9,0\n", "q.csv"
    )
    series = {"file": "q.csv", "select": ["day", "rate"], "interpolation": interpolation}
    case = supplied_by("well", "pump(t)") | {
        "series": {"pump": series},
        "time": {"end": 4, "steps": 3},
    }
    assert program.solve(case)["stored"] == pytest.approx(integral, rel=1e-9)


@pytest.mark.parametrize(
    ("series", "fault"),
    [
        ({"f": {"times": [0, 2, 1], "values": [1, 1, 1]}}, "must ascend"),
        ({"f": {"times": [0, 1], "values": [1]}}, "2 times and 1 values"),
        ({"exp": {"times": [0], "values": [1]}}, "has a meaning"),
        ({"g": {"times": [0], "values": [1]}}, 'unknown function "f"'),
    ],
)
def test_a_bad_series(program, series, fault):
    assert fault in program.refusal(supplied_by("well", "f(t)") | {"series": series})


def test_a_series_that_ends_early_is_pointed_out(program):
    program.write("time,rate\n0,0\n1,2\n", "f.csv")
    case = supplied_by("well", "f(t)") | {
        "series": {"f": {"file": "f.csv"}},
        "time": {"end": 2, "steps": 1},
    }
    report = program.solve(case)
    assert report["stored"] == pytest.approx(3)
    assert "series.f" in report["warnings"][0]


@pytest.mark.parametrize("steps", [{"steps": 400}, {"tolerance": 1e-4}])
def test_output_times_history_and_probes(program, steps):
    case = {
        "mesh": box(101),
        "boundary": {"default": {"dirichlet": 0}},
        "time": {"end": 0.2, "initial": "sin(pi*x)", **steps},
        "output": {
            "vtu": "u.pvd",
            "times": [0.1, 0.0123],
            "history": "h.csv",
            "probes": {"a": [0.5]},
        },
    }
    report = program.solve(case)
    entries = ElementTree.parse(program.folder / "u.pvd").iter("DataSet")
    assert [float(entry.attrib["timestep"]) for entry in entries] == [0, 0.0123, 0.1, 0.2]
    history = program.table("h.csv")
    decay = [math.exp(-(math.pi**2) * time) for time in history["time"]]
    assert len(decay) == report["steps"] + 1
    assert history["u_a"] == pytest.approx(decay, abs=2e-4)
    assert history["stored"] == pytest.approx([2 / math.pi * u for u in decay], abs=2e-4)
    assert history["outflow_xmin"] == pytest.approx([(1 - u) / math.pi for u in decay], abs=2e-4)
    assert report["probes"] == {"a": history["u_a"][-1]}


DOUBLET = {
    "mesh": box(7, 7),
    "boundary": {"default": {"flux": 0}},
    "well": [{"position": [0.1, 0.1], "rate": 2}, {"position": [0.9, 0.9], "rate": -2}],
    "solver": TIGHT,
}
CARRIED = DOUBLET | {"equation": {"velocity": {"case": "flow.toml"}, "diffusion": 0}}


def test_the_wells_of_the_flow_case_carry_u(program):
    program.write(DOUBLET, "flow.toml")
    report = program.solve(CARRIED | {"well": [{"position": [0.1, 0.1], "value": 3}]})
    assert (report["min"], report["max"]) == pytest.approx((3, 3))
    assert not report["warnings"]
    slug = [{"position": [0.1, 0.1], "value": "t < 0.013 ? 3 : 0"}]
    balance = program.solve(CARRIED | {"well": slug, "time": {"end": 30, "steps": 60}})["balance"]
    assert (balance["injected"], balance["drawn"]) == pytest.approx((0.078, 0.078), rel=1e-3)
    assert "give the well a flow" in program.refusal(
        CARRIED | {"well": [{"position": [0.5, 0.2], "value": 3}]}
    )


def test_a_spread_sink_of_the_flow_case_is_pointed_out(program):
    program.write(
        {"equation": {"source": -1}, "boundary": {"default": {"dirichlet": 0}}}, "flow.toml"
    )
    case = CARRIED | {"time": {"end": 1, "steps": 1}}
    del case["well"]
    assert "evaporation" in program.solve(case)["warnings"][0]


def test_dispersion_in_a_flow_that_starts_from_rest(program):
    case = {
        "mesh": box(200),
        "equation": {"diffusion": "0.02*q", "velocity": ["max(0, t - 0.5)"]},
        "boundary": {"xmin": {"dirichlet": 1}, "xmax": {"outflow": True}},
        "time": {"end": 1.5, "steps": 150},
        "output": {"probes": {"middle": [0.5]}},
    }
    ogata_banks = (1 + math.exp(25) * math.erfc(5)) / 2
    assert program.solve(case)["probes"]["middle"] == pytest.approx(ogata_banks, abs=2e-3)


def test_which_cells_without_diffusion_are_left_out(program):
    case = CLOSED | {
        "region": {"rock": {"where": "x > 0.5", "diffusion": 0}},
        "time": {"end": 1, "steps": 1, "initial": 1},
    }
    assert program.solve(case)["inactive_cells"] == 2
    assert program.solve(case, "--set", "region.rock.storage=3")["stored"] == pytest.approx(2)
    assert program.solve(case, "--set", "region.rock.storage=0")["inactive_cells"] == 2


SPOT_2D = "exp(-((x - 0.5)^2 + (y - 0.5)^2)/(2*0.01^2))/(2*pi*0.01^2)"
SPOT_3D = "exp(-((x - 0.3)^2 + (y - 0.6)^2 + (z - 0.5)^2)/0.02^2)/(0.02^3*pi^1.5)"
CUBE = {"voronoi": {"cells": 30, "min": [0, 0, 0], "max": [1, 1, 1]}}


@pytest.mark.parametrize(
    ("mesh", "source", "scheme"),
    [
        (box(10, 10), SPOT_2D, "auto"),
        (box(11, 11), SPOT_2D, "hho"),
        ({"voronoi": {"cells": 40}}, SPOT_2D, "auto"),
        (box(4, 4, 4), SPOT_3D, "auto"),
        (CUBE, SPOT_3D, "auto"),
        (box(10), "x < 1e-5 ? 1e5 : 0", "auto"),
        (box(10), "abs(x - 0.45) < 0.04 ? 12.5 : 0", "auto"),
        (box(5, 5), "abs(y - 0.37) < 1e-4 ? 5e3 : 0", "auto"),
        (box(5, 5), "(x - 0.33)^2 + (y - 0.4)^2 < 1e-6 ? 1e6/pi : 0", "auto"),
    ],
)
def test_a_source_narrower_than_a_cell_delivers_its_integral(program, mesh, source, scheme):
    case = {
        "mesh": mesh,
        "equation": {"source": source},
        "boundary": {"xmin": {"dirichlet": 0}, "default": {"flux": 0}},
        "scheme": {"name": scheme},
    }
    report = program.solve(case)
    assert report["boundary_flux"]["xmin"] == pytest.approx(1, rel=1e-3)
    assert not any("narrower" in warning for warning in report["warnings"])


def test_a_narrow_source_that_moves(program):
    case = CLOSED | {
        "equation": {"source": "exp(-((x - 0.2 - t)/0.01)^2)/(0.01*sqrt(pi))"},
        "time": {"end": 0.6, "steps": 6},
    }
    assert program.solve(case)["stored"] == pytest.approx(0.6, rel=1e-4)


def test_a_wide_source_is_sampled_at_the_centroids(program):
    case = {
        "mesh": box(10, 10),
        "equation": {"source": "x < 0.53 ? 1 : 0"},
        "boundary": {"xmin": {"dirichlet": 0}, "default": {"flux": 0}},
    }
    assert program.solve(case)["boundary_flux"]["xmin"] == pytest.approx(0.5)


def test_a_narrow_source_beyond_three_dimensions_is_pointed_out(program):
    case = {
        "mesh": box(2, 2, 2, 2),
        "equation": {"source": "abs(x4 - 0.4) < 0.01"},
        "boundary": {"default": {"dirichlet": 0}},
    }
    assert "narrower" in program.solve(case)["warnings"][0]
