"""Commands, reports, exit statuses, threads, progress and signals."""

import contextlib
import os
import pty
import resource
import signal
import subprocess
import time
import xml.etree.ElementTree as ElementTree

import problems
import pytest
from program import PROGRAM, Program, box, parse_report

SMALL = problems.FVCA5_1_1 | {"mesh": box(8, 8)}
COOLING = {
    "mesh": box(8, 8),
    "boundary": {"default": {"dirichlet": "sin(1e5*t)"}},
    "time": {"end": 1, "steps": 100000, "initial": 1},
}


def test_the_report_has_the_promised_keys(program):
    report = program.solve(SMALL)
    assert set(report) >= {
        *("dimension", "cells", "volume", "scheme", "unknowns", "nonzeros", "converged"),
        *("iterations", "residual", "min", "max", "boundary_flux", "imbalance", "error"),
        *("seconds", "backend", "threads", "warnings"),
    }
    assert set(report["error"]) == {"l2", "gradient_l2"}
    assert set(report["seconds"]) >= {"mesh", "assemble", "setup", "solve", "total"}
    assert set(report["boundary_flux"]) == {"xmin", "xmax", "ymin", "ymax"}
    assert (report["dimension"], report["cells"], report["converged"]) == (2, 64, True)
    assert report["nonzeros"] == 22**2


def test_text_report_and_silence_on_standard_error(program):
    result = program.run("solve", program.write(SMALL))
    assert (result.returncode, result.stderr) == (0, "")
    assert "64 cells in 2D" in result.stdout


def test_version_and_help(program):
    assert program.run("--version").stdout.startswith("anisoflux 0.")
    assert "--levels" in program.run("converge", "--help").stdout


@pytest.mark.parametrize("words", [[], ["slove", "x.toml"], ["solve"], ["solve", "absent.toml"]])
def test_a_bad_command_line_is_bad_input(program, words):
    result = program.run(*words)
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr.startswith("error: ")


def test_a_missed_tolerance_reports_and_writes_no_solution(program):
    case = SMALL | {
        "solver": {"max_iterations": 2, "preconditioner": "none"},
        "output": {"csv": "u.csv", "matrix": "a.mtx"},
    }
    report = program.solve(case, status=3)
    assert (report["converged"], report["iterations"]) == (False, 2)
    assert report["residual"] > 1e-8
    assert "error" not in report
    assert not (program.folder / "u.csv").exists()
    assert (program.folder / "a.mtx").exists()


def test_a_failed_write_leaves_the_old_file_whole(program):
    old = program.write("old", "u.csv")
    result = subprocess.run(
        [PROGRAM, "solve", program.write(SMALL | {"output": {"csv": "u.csv"}})],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
        capture_output=True,
    )
    assert result.returncode == 1
    assert b"u.csv" in result.stderr
    assert old.read_text() == "old"
    assert {path.name for path in program.folder.iterdir()} == {"u.csv", "case.toml"}


def test_odd_bytes_leave_the_json_valid(program):
    path = program.folder / os.fsdecode(b'caf\xe9 "\\.toml')
    assert 'caf\ufffd "\\.toml' in program.refusal(path)


def test_set_overrides_adds_and_replaces(program):
    assignments = ["mesh.box.cells=[4, 3]", "scheme.name=egh", 'boundary."xmin".flux="y == y"']
    report = program.solve(SMALL, *(word for text in assignments for word in ("--set", text)))
    assert (report["cells"], report["scheme"]) == (12, "egh")
    assert report["boundary_flux"]["xmin"] == pytest.approx(1)
    assert program.solve(SMALL, "--set", "mesh.voronoi.cells=30")["cells"] == 30


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("solver.tolerance", "section.key=VALUE"),
        ("solver.tolerence=1e-3", 'did you mean "tolerance"'),
        ("equation.diffusion=[1, 2", "--set equation.diffusion"),
        ("equation.source.file=a", "equation.source is not a table"),
        ("solver.tolerance=1e-3\nmethod=1", "one value"),
        ("well[0].rate=1", "set the whole list"),
    ],
)
def test_bad_assignments(program, assignment, message):
    assert message in program.refusal(SMALL, "--set", assignment)


def test_all_cores_by_default(program):
    program.environment = {name: value for name, value in os.environ.items() if "OMP_" not in name}
    result = program.run("solve", program.write(SMALL), "--json")
    report = parse_report(result.stdout)
    assert result.stderr == ""
    if report["backend"] == "OpenMP":
        assert report["threads"] >= min(2, len(os.sched_getaffinity(0)))


def right_triangles(n):
    vertices = "".join(f"{i / n} {j / n}\n" for j in range(n + 1) for i in range(n + 1))
    corners = [1 + i + (n + 1) * j for j in range(n) for i in range(n)]
    cells = "".join(f"3 {a} {a + 1} {a + n + 2}\n3 {a} {a + n + 2} {a + n + 1}\n" for a in corners)
    return f"Vertices {(n + 1) ** 2}\n{vertices}cells {2 * n * n}\n{cells}"


@pytest.mark.parametrize("scheme", ["egh", "egh-normal", "hybrid"])
@pytest.mark.parametrize(
    "mesh",
    [box(70, 60), {"voronoi": {"cells": 1500, "lloyd": 1}}, {"file": "m.typ2"}],
    ids=["box", "voronoi", "triangles"],
)
def test_one_and_two_threads_agree(tmp_path, mesh, scheme):
    files = {"csv": "u.csv", "matrix": "a.mtx", "rhs": "b.mtx"}
    problem = problems.FVCA5_1_2 if "file" in mesh else problems.ROTATING
    systems, values = [], []
    for threads in (1, 2):
        program = Program(tmp_path, threads)
        program.write(right_triangles(40), "m.typ2")
        report = program.solve(problems.on_mesh(problem, mesh, scheme) | {"output": files})
        assert report["threads"] == threads or report["backend"] != "OpenMP"
        systems.append([(tmp_path / name).read_bytes() for name in ("a.mtx", "b.mtx")])
        values.append(program.table()["u"])
    assert len({tuple(system) for system in systems}) == 1
    assert values[0] == pytest.approx(values[1], abs=1e-8)


def test_progress_on_a_terminal(program):
    ours, theirs = pty.openpty()
    command = [PROGRAM, "solve", program.write(COOLING), "--set", "time.steps=4"]
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=theirs, check=True)
    os.close(theirs)
    shown = ""
    with contextlib.suppress(OSError):  # how Linux reports the end of a terminal's output
        while part := os.read(ours, 1000):
            shown += part.decode()
    os.close(ours)
    assert "step 3 of 4" in shown
    assert "remaining" in shown


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_the_series_readable(program, stop):
    command = [PROGRAM, "solve", program.write(COOLING | {"output": {"vtu": "u.vtu"}})]
    with subprocess.Popen(command, stderr=subprocess.PIPE, env=program.environment) as process:
        while not (program.folder / "u_0003.vtu").exists() and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(stop)
        assert b"interrupted after step" in process.communicate()[1]
    assert process.returncode == 1
    listed = {e.get("file") for e in ElementTree.parse(program.folder / "u.pvd").iter("DataSet")}
    assert len(listed) >= 4
    assert {path.name for path in program.folder.iterdir()} == listed | {"u.pvd", "case.toml"}


def test_check_counts_names_and_selections(program):
    case = {
        "mesh": box(4, 2, max=[2, 3]),
        "region": {"left": {"where": "x < 0.5"}},
        "boundary": {"inlet": {"where": "x < 0.1 && y < 1", "flux": 0}, "default": {"flux": 0}},
    }
    report = program.report("check", case)
    assert (report["dimension"], report["cells"], report["admissible"]) == (2, 8, True)
    assert report["volume"] == pytest.approx(6)
    assert report["regions"] == {"left": 2}
    assert report["boundaries"] == {"inlet": 1, "xmin": 1, "xmax": 2, "ymin": 4, "ymax": 4}


def test_check_lists_the_names_although_the_case_has_a_wrong_one(program):
    report = program.report("check", {"mesh": box(2), "boundary": {"xmn": {"flux": 0}}})
    assert set(report["boundaries"]) == {"xmin", "xmax"}
    assert 'did you mean "xmin"' in report["warnings"][0]


def test_check_of_two_right_triangles(program):
    mesh = program.write("Vertices 4\n0 0\n1 0\n1 1\n0 1\ncells 2\n3 1 2 3\n3 1 3 4\n", "m.typ2")
    report = program.report("check", mesh)
    assert (report["admissible"], report["admissible_when_merged"]) == (False, True)
    assert len(report["worst_faces"]) == 1


@pytest.mark.parametrize(
    ("mesh", "cells"),
    [
        (box(10, 10), [100, 400, 1600]),
        ({"box": {"coordinates": [[0, 0.1, 0.3, 0.5, 0.7, 1]] * 2}}, [25, 100, 400]),
        ({"voronoi": {"cells": 100, "lloyd": 3}}, [100, 400, 1600]),
    ],
)
def test_converge_finds_second_order(program, mesh, cells):
    case = problems.FVCA5_1_1 | {"mesh": mesh, "output": {"csv": "u.csv"}}
    report = program.report("converge", case, "--levels", "3")
    assert [level["cells"] for level in report["levels"]] == cells
    assert report["order"]["l2"] == pytest.approx(2, abs=0.35)
    assert report["order"]["gradient_l2"] > 0.5
    assert not (program.folder / "u.csv").exists()


@pytest.mark.parametrize(
    ("case", "levels", "message"),
    [
        (SMALL, "1", "at least 2"),
        (SMALL, "40", "too large"),
        (SMALL | {"mesh": {"file": "m.msh"}}, "2", "generated mesh"),
        (COOLING, "2", "[exact]"),
    ],
)
def test_converge_refuses(program, case, levels, message):
    assert message in program.report("converge", case, "--levels", levels, status=2)["failure"]
