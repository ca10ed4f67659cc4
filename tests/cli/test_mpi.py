"""The program under mpirun gives what it gives alone."""

import math
import os
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from problems import FVCA5_1_1, MILD
from program import PROGRAM, ROOT, Program, box

MPIEXEC = os.environ.get("ANISOFLUX_MPIEXEC", "")
pytestmark = pytest.mark.skipif(not MPIEXEC, reason="ANISOFLUX_MPIEXEC names no launcher")

TIGHT = {"solver": {"tolerance": 1e-11}, "output": {"csv": "u.csv"}}
VORONOI = {"voronoi": {"cells": 150}}
WALLS = {"default": {"flux": 0}}


class Launched(Program):
    def __init__(self, folder, ranks):
        super().__init__(folder, threads=1)
        self.command = [MPIEXEC, "-n", str(ranks), PROGRAM]

    def run(self, *arguments):
        return subprocess.run(
            [*self.command, *arguments],
            capture_output=True,
            encoding="utf-8",
            env=self.environment,
            timeout=200,
            check=False,
        )


def compare(program, case, ranks):
    """Returns the report of the run on several ranks."""
    case = {**TIGHT, **case}
    alone = program.solve(case)
    expected = program.table()
    (program.folder / "u.csv").unlink()
    report = Launched(program.folder, ranks).solve(case)
    assert report["ranks"] == ranks
    for key in ("cells", "scheme", "unknowns", "nonzeros", "warnings"):
        assert report[key] == alone[key], key
    for key in ("volume", "min", "max", "boundary_flux", "error"):
        assert report.get(key) == pytest.approx(alone.get(key), rel=1e-6, abs=1e-8), key
    found = program.table()
    assert list(found) == list(expected)
    for name, column in expected.items():
        scale = max(abs(value) for value in column if not math.isnan(value))
        assert found[name] == pytest.approx(column, abs=1e-7 * scale, nan_ok=True), name
    return report


@pytest.mark.parametrize("mesh", [box(9, 8), VORONOI])
def test_transport_with_its_balance_and_probes(program, mesh):
    wells = [{"position": [0.1, 0.5], "rate": 1}, {"position": [0.8, 0.5], "rate": -1}]
    program.write({"boundary": WALLS, "well": wells, **TIGHT}, "flow.toml")
    case = TIGHT | {
        "mesh": mesh,
        "equation": {
            "velocity": {"case": "flow.toml"},
            "diffusion": "x < 0.5 ? 0.01 : 0",
            "source": "exp(-((x - 0.5)^2 + (y - 0.5)^2)/0.01^2)/(pi*0.01^2)",
        },
        "boundary": {"default": {"total_flux": 0}},
        "well": [{"position": [0.1, 0.5], "value": "t < 0.07 ? 2 : 0"}],
        "time": {"end": 0.5, "tolerance": 0.1},
        "output": {"history": "h.csv", "probes": {"a": [0.3, 0.4], "b": [0.7, 0.5]}},
    }
    program.solve(case)
    alone = program.table("h.csv")
    Launched(program.folder, 2).solve(case)
    for name, column in program.table("h.csv").items():
        assert column == pytest.approx(alone[name], rel=1e-5, abs=1e-8), name
    assert (alone["injected"][-1], alone["source"][-1]) == pytest.approx((0.14, 0.5), rel=1e-4)


def piece_sizes(index):
    root = ElementTree.parse(index).getroot()
    fields = {array.get("Name") for array in root.iterfind(".//PCellData/*")}
    sizes = []
    for piece in root.iter("Piece"):
        grid = ElementTree.parse(index.parent / piece.attrib["Source"])
        assert {array.get("Name") for array in grid.iterfind(".//CellData/*")} == fields
        sizes += [int(part.attrib["NumberOfCells"]) for part in grid.iter("Piece")]
    return sizes


@pytest.mark.parametrize(("scheme", "ranks"), [("egh", 1), ("egh-normal", 4), ("hybrid", 3)])
def test_a_box_is_solved_and_written_in_pieces(program, scheme, ranks):
    output = {"csv": "u.csv", "vtu": "u.vtu", "png": "u.png"}
    case = {**FVCA5_1_1, "mesh": box(12, 12), "scheme": {"name": scheme}, "output": output}
    compare(program, case, ranks)
    assert piece_sizes(program.folder / "u.pvtu") == [144 // ranks] * ranks


def test_a_mesh_file_with_a_rank_that_gets_no_cell(program):
    mesh = {"file": ROOT / "tests/io/samples/hanging.typ2"}
    case = {**FVCA5_1_1, "mesh": mesh, "output": {"csv": "u.csv", "vtu": "u.vtu"}}
    cells = compare(program, case, 4)["cells"]
    assert cells < 4
    assert piece_sizes(program.folder / "u.pvtu") == [1] * cells


def test_tables_selections_and_wells_with_no_dirichlet_face(program):
    rows = (f"{1 + k % 7} {0.1 * (k % 5)} {1 + k % 3}\n" for k in range(150))
    (program.folder / "k.txt").write_text("".join(rows))
    case = {
        "mesh": VORONOI,
        "equation": {"diffusion": {"file": "k.txt"}},
        "region": {"hole": {"where": "(x-0.8)^2 + (y-0.2)^2 < 0.01", "diffusion": 0}},
        "boundary": {**WALLS, "corner": {"where": "x + y < 0.3", "flux": 0}},
        "well": [{"position": [0.1, 0.1], "rate": 1}, {"position": [0.9, 0.9], "rate": -1}],
        "output": {"csv": "u.csv", "vtu": "u.vtu", "png": "u.png"},
    }
    assert compare(program, case, 3)["inactive_cells"] > 0
    assert sum(piece_sizes(program.folder / "u.pvtu")) == 150


@pytest.mark.parametrize("mesh", [box(7, 6), VORONOI], ids=["box", "voronoi"])
def test_a_run_starts_from_the_pieces_of_another(program, mesh):
    case = {
        "mesh": mesh,
        "region": {"hole": {"where": "x > 0.8 && y > 0.6", "diffusion": 0}},
        "boundary": WALLS,
    }
    first = {"time": {"end": 0.01, "steps": 1, "initial": "x*y"}}
    output = {"output": {"vtu": "old.vtu", "csv": "old.csv"}}
    Launched(program.folder, 3).solve(case | first | output)
    expected = program.solve(
        case | {"time": {"end": 1, "steps": 1, "initial": {"file": "old.csv"}}}
    )
    case["time"] = {"end": 1, "steps": 1, "initial": {"file": "old.pvtu"}}
    for runner in (program, Launched(program.folder, 2)):
        report = runner.solve(case)
        assert report["warnings"] == expected["warnings"]
        assert [report["min"], report["max"]] == pytest.approx([expected["min"], expected["max"]])


def test_a_periodic_cell(program):
    case = {
        "mesh": box(14, 12, periodic=[True, True]),
        "equation": {"diffusion": "2 + sin(2*pi*(x + y)) + x", "mean_gradient": [1, 0.5]},
        "output": {"csv": "u.csv", "vtu": "u.vtu", "png": "u.png"},
    }
    assert compare(program, case, 4)["warnings"] == []
    assert piece_sizes(program.folder / "u.pvtu") == [42] * 4


def test_time_steps_with_a_flow_and_picard_iteration(program):
    ends = {**WALLS, "xmin": {"dirichlet": 1}, "xmax": {"dirichlet": 0}}
    flow = {"equation": {"diffusion": MILD}, "boundary": ends, "solver": TIGHT["solver"]}
    program.write(flow, "flow.toml")
    case = {
        "mesh": VORONOI,
        "equation": {"diffusion": "0.1 + 0.01*u^2 + 0.02*qx^2", "velocity": {"case": "flow.toml"}},
        "boundary": {"xmin": {"dirichlet": "1 + t"}, "default": {"outflow": True}},
        "time": {"end": 0.1, "steps": 2, "initial": "y"},
        "output": {"csv": "u.csv", "vtu": "u.vtu"},
    }
    assert compare(program, case, 2)["picard_iterations"] > 2
    steps = ElementTree.parse(program.folder / "u.pvd").iter("DataSet")
    assert [sum(piece_sizes(program.folder / step.get("file"))) for step in steps] == [150] * 3


@pytest.mark.parametrize(
    ("keys", "status", "words"),
    [
        ({"equation": {"source": "sqrt(1.9 - x - y)"}}, 2, "cell 143 at"),
        ({"equation": {"diffusion": "1.9 - x - y"}}, 2, "cell 143 at"),
        (
            {"equation": {"source": "sqrt(2.5 - t - x - y)"}, "time": {"end": 0.6, "steps": 2}},
            2,
            "t = 0.6",
        ),
        ({"output": {"matrix": "a.mtx"}}, 2, "several MPI ranks"),
        ({"solver": {"max_iterations": 1}}, 3, "did not converge"),
    ],
)
def test_a_failure_ends_all_ranks_with_one_message(tmp_path, keys, status, words):
    launched = Launched(tmp_path, 4)
    result = launched.run("solve", launched.write({**FVCA5_1_1, "mesh": box(12, 12), **keys}))
    assert result.returncode == status
    assert result.stderr.count("error: ") == 1
    assert words in result.stderr


def test_an_output_that_one_rank_cannot_write_is_refused(tmp_path):
    (tmp_path / "u_rank1.vtu").mkdir()
    case = {**FVCA5_1_1, "mesh": box(4, 4), "output": {"vtu": "u.vtu"}}
    assert "u_rank1.vtu" in Launched(tmp_path, 2).refusal(case)
    assert not (tmp_path / "u.pvtu").exists()


def test_ranks_share_the_cores(tmp_path):
    launched = Launched(tmp_path, 2)
    del launched.environment["OMP_NUM_THREADS"]
    threads = launched.solve({**FVCA5_1_1, "mesh": box(4, 4)})["threads"]
    assert threads <= max(1, len(os.sched_getaffinity(0)) // 2)


def test_check_reports_once_on_the_whole_mesh(tmp_path):
    assert Launched(tmp_path, 2).report("check", {"mesh": box(6, 5)})["cells"] == 30


def test_a_program_without_mpi_refuses_several_ranks(tmp_path):
    launched = Launched(tmp_path, 2)
    launched.command[-1] = shutil.copy(PROGRAM, tmp_path)
    result = launched.run("solve", launched.write({**FVCA5_1_1, "mesh": box(4, 4)}))
    assert result.returncode == 1
    assert "needs " + str(tmp_path / "anisoflux-mpi") in result.stderr


@pytest.mark.parametrize(("scheme", "mesh"), [("auto", box(12, 8)), ("hybrid", VORONOI)])
def test_contacts_and_fixed_cells_about_an_axis(program, scheme, mesh):
    case = {
        "mesh": mesh | {"axisymmetric": True},
        "region": {
            "core": {"where": "x < 0.5"},
            "wire": {"where": "x + y < 0.5", "fixed_value": 2},
        },
        "contact": {"gap": {"between": ["core"], "resistance": "1 + y"}},
        "boundary": WALLS | {"xmax": {"dirichlet": 0}},
        "scheme": {"name": scheme},
    }
    report = compare(program, case, 3)
    fixed = report["fixed_cells"]
    assert fixed["inflow"] - fixed["outflow"] == pytest.approx(report["boundary_flux"]["xmax"])


def test_a_sample_is_upscaled(program):
    deck = "DIMENS\n6 3 2 /\nDX\n36*1 /\nDY\n36*1 /\nDZ\n36*2 /\nTOPS\n18*0 /\nMULTX\n"
    deck += " ".join(str(0.1 + cell % 7 / 5) for cell in range(36)) + " /\n"
    diffusion = [["2 + sin(6*x + 12*y)", 0.5, 0], [0.5, 2, 0.2], [0, 0.2, 1]]
    thin = {"mesh": box(14, 6, 1, periodic=True), "equation": {"diffusion": diffusion}}
    for case in (thin, thin | {"scheme": {"name": "hybrid"}}, program.write(deck, "a.grdecl")):
        alone = program.report("upscale", case)["effective_tensor"]
        found = Launched(program.folder, 2).report("upscale", case)["effective_tensor"]
        assert found == [pytest.approx(row, abs=1e-6) for row in alone]
