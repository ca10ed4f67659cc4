"""The report's times, and --profile. They are checked for their sums, never for their size."""

import pytest
from program import box

STEADY = {
    "mesh": {"voronoi": {"cells": 300}},
    "equation": {"diffusion": "1 + x", "source": 1},
    "boundary": {"default": {"dirichlet": 0}},
    "output": {"csv": "u.csv"},
}
NONLINEAR_STEPS = STEADY | {
    "mesh": box(8, 8),
    "equation": {"diffusion": "1 + u", "source": 1},
    "time": {"end": 1, "steps": 3, "initial": 0},
    "output": {"vtu": "u.vtu"},
}
STAGES = {"mesh", "sample", "assemble", "setup", "solve", "check", "output", "other"}


@pytest.mark.parametrize("case", [STEADY, NONLINEAR_STEPS])
def test_the_parts_of_the_time_add_up(program, case):
    report = program.solve(case)
    seconds = report["seconds"]
    total = seconds.pop("total")
    assert set(seconds) == STAGES
    assert min(seconds.values()) > 0
    assert sum(seconds.values()) == pytest.approx(total, rel=1e-12)
    span = report["seconds_to_fluxes"]
    assert seconds["assemble"] + seconds["setup"] + seconds["solve"] < span["from_mesh"] < total
    assert span["from_mesh"] + seconds["mesh"] < span["from_case"]
    assert "profile" not in report


def test_a_run_without_fluxes_has_no_time_to_them(program):
    case = STEADY | {"mesh": box(60, 60), "solver": {"method": "cg", "max_iterations": 1}}
    report = program.solve(case, "--profile", status=3)
    assert "seconds_to_fluxes" not in report
    assert set(report["profile"]["stages"]) == STAGES


@pytest.mark.parametrize("case", [STEADY, NONLINEAR_STEPS])
def test_the_parts_of_the_profile_add_up(program, case):
    report = program.solve(case, "--profile")
    profile, stages = report["profile"], report["profile"]["stages"]
    assert set(stages) == STAGES
    assert sum(stage["seconds"] for stage in stages.values()) == pytest.approx(profile["seconds"])
    for stage in stages.values():
        assert sum(kernel["seconds"] for kernel in stage["kernels"].values()) < stage["seconds"]
    assert stages["assemble"]["kernels"]
    assert sum(profile["arrays"].values()) == profile["peak_bytes"]
    assert max(stage["peak_bytes"] for stage in stages.values()) == profile["peak_bytes"]
    assert 8 * report["cells"] < profile["peak_bytes"] < profile["resident_bytes"]
    assert report["max"] == program.solve(case)["max"]


def test_the_printed_tables_add_up(program):
    output = program.run("solve", program.write(STEADY), "--profile").stdout
    _, times, arrays = output.split("\n\n")
    for table in times, arrays:
        rows = [row for row in table.splitlines() if "%" in row]
        *parts, total = [row for row in rows if table is arrays or not row.startswith(" ")]
        assert total.startswith("total")
        shares = [float(row.split("%")[0].split()[-1]) for row in parts]
        assert sum(shares) == pytest.approx(100, abs=0.05 * len(shares))
