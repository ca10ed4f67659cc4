"""Tables and arrays as users have them, and the program's own outputs read back."""

import random
import struct

import pytest
from program import box

ACROSS = {"xmin": {"dirichlet": 1}, "xmax": {"dirichlet": 0}, "default": {"flux": 0}}
WALLS = {"default": {"flux": 0}}
VORONOI = {"voronoi": {"cells": 60}}
# Each square's two triangles share their circumcentre.
TRIANGLES = """# vtk DataFile Version 3.0
triangles
ASCII
DATASET POLYDATA
POINTS 6 double
0 0 0  1 0 0  2 0 0  0 1 0  1 1 0  2 1 0
POLYGONS 4 16
3 0 1 4  3 0 4 3  3 1 2 5  3 1 5 4
"""


def npy(shape, values):
    header = f"{{'descr': '<f8', 'fortran_order': False, 'shape': {shape}, }}\n".encode()
    numbers = struct.pack(f"<{len(values)}d", *values)
    return b"\x93NUMPY\x01\x00" + struct.pack("<H", len(header)) + header + numbers


def save(program, content, name="data"):
    (program.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return {"file": name}


def conducting(mesh, diffusion, boundary=ACROSS):
    return {"mesh": mesh, "equation": {"diffusion": diffusion}, "boundary": boundary}


def read_back(program, mesh, source):
    """With next to no diffusion, u is the source. Returns it and the warnings."""
    report = program.solve(
        {
            "mesh": mesh,
            "equation": {"diffusion": 1e-13, "reaction": 1, "source": source},
            "boundary": WALLS,
            "solver": {"tolerance": 1e-12},
            "output": {"csv": "u.csv"},
        }
    )
    return pytest.approx(program.table()["u"], abs=1e-6), report["warnings"]


@pytest.mark.parametrize(
    ("text", "select"),
    [
        ("kxx,kyy,kxy,porosity\n" + "4,1,0.5,0.3\n" * 12, {"select": ["kxx", "kyy", "kxy"]}),
        ("kxx_mD,kyy_mD,kxy_mD\n" + "4,1,0.5\n" * 12, {}),
        ("kxx [milli darcy]  kyy [milli darcy]  kxy [milli darcy]\n" + "4  1  0.5\n" * 12, {}),
    ],
    ids=["select", "units", "units with spaces"],
)
def test_names_decide_the_order_of_components(program, text, select):
    boundary = {"default": {"dirichlet": "y"}}
    report = program.solve(conducting(box(4, 3), save(program, text) | select, boundary))
    assert report["boundary_flux"]["ymin"] == pytest.approx(1)
    assert report["boundary_flux"]["xmin"] == pytest.approx(0.5)
    assert report["warnings"] == []


def test_row_numbers_and_text_are_passed_over(program):
    text = "No,k_horizontal,k_vertical\n" + "".join(f"{i + 1},0.2,0.05\n" for i in range(12))
    report = program.solve(conducting(box(4, 3), save(program, text)))
    assert report["boundary_flux"]["xmax"] == pytest.approx(0.2)
    assert report["warnings"] == []
    for select in ({}, {"select": "k"}):
        table = save(program, "facies,k\nsand,10\nsand,10\nclay,0.1\nsand,10\n") | select
        report = program.solve(conducting(box(4), table))
        assert report["boundary_flux"]["xmax"] == pytest.approx(4 / (3 / 10 + 1 / 0.1))


def test_rows_with_y_fastest(program):
    centres = [0.125, 0.375, 0.625, 0.875]
    text = "x,y,k\n" + "".join(
        f"{x},{y},{1 if x < 0.5 else 100}\n" for x in centres for y in centres
    )
    report = program.solve(conducting(box(4, 4), save(program, text) | {"select": "k"}))
    assert report["boundary_flux"]["xmax"] == pytest.approx(1 / (0.5 / 1 + 0.5 / 100))
    assert report["warnings"] == []


@pytest.mark.parametrize(
    "mesh", [box(5, 4, 3, max=[100, 10, 0.1]), VORONOI], ids=["box", "voronoi"]
)
def test_coordinates_place_shuffled_rows(program, mesh):
    read_back(program, mesh, 1)
    table = program.table()
    axes = [axis for axis in "zxy" if axis in table]
    rows = [[table[axis][i] for axis in axes] + [i] for i in range(60)]
    random.Random(1).shuffle(rows)

    def source(shift):
        lines = (" ".join(f"{x + shift:.4f}" for x in row[:-1]) + f" {row[-1]}.0\n" for row in rows)
        return save(program, " ".join(axes) + " f\n" + "".join(lines))

    assert read_back(program, mesh, source(0)) == (list(range(60)), [])
    values, warnings = read_back(program, mesh, source(500))
    assert values == (list(range(60)) if "box" in mesh else [row[-1] for row in rows])
    assert "the coordinates are not those of the cells" in warnings[0]


ROWS = [[1, 2, 4, 8], [10, 20, 40, 80], [1, 2, 4, 8]]
FLAT = [value for row in ROWS for value in row]
RASTER = "ncols 4\nnrows 3\nxllcorner 0\nyllcorner 0\ncellsize 1\nNODATA_value -9999\n"
ARRAYS = {
    "modflow": "".join("".join(f"{k:15.6E}" for k in row) + "\n" for row in ROWS),
    "esri": RASTER + "".join(" ".join(map(str, row)) + "\n" for row in ROWS),
    "csv": "".join(",".join(map(str, row)) + "\n" for row in ROWS),
    "gslib": "conductivity, 4 by 3 cells\n1\nk\n" + "".join(f"{k}\n" for k in FLAT),
    "npy": npy((3, 4), FLAT),
}


@pytest.mark.parametrize("kind", ARRAYS)
def test_arrays_laid_out_as_the_grid(program, kind):
    report = program.solve(conducting(box(4, 3, max=[4, 3]), save(program, ARRAYS[kind])))
    assert report["boundary_flux"]["xmax"] == pytest.approx(6.4)
    assert report["warnings"] == []


def test_the_axes_of_a_numpy_array(program):
    mesh, values = box(3, 2), [1, 2, 3, 4, 5, 6]
    for shape in [(2, 3), (6,), (1, 2, 3), (2, 3, 1)]:
        assert read_back(program, mesh, save(program, npy(shape, values))) == (values, [])
    turned = save(program, npy((2, 3), values)) | {"top_first": True}
    assert read_back(program, mesh, turned) == ([4, 5, 6, 1, 2, 3], [])
    found, warnings = read_back(program, mesh, save(program, npy((3, 2), values)))
    assert found == [1, 3, 5, 2, 4, 6]
    assert "first index is taken along x" in warnings[0]
    tensors = save(program, npy((2, 3, 2, 2), [5, 0, 0, 1] * 6))
    assert program.solve(conducting(mesh, tensors))["boundary_flux"]["xmax"] == pytest.approx(5)
    assert "shape 2 x 6" in program.refusal(conducting(box(4, 3), save(program, npy((2, 6), FLAT))))


def test_cells_without_data_are_left_out(program):
    diffusion = save(program, RASTER + "-9999 -9999 -9999 -9999\n" + "2 2 2 2\n" * 2, "k.asc")
    case = conducting(box(4, 3, max=[4, 3]), diffusion) | {"output": {"csv": "u.csv"}}
    case["equation"]["source"] = diffusion
    report = program.solve(case)
    assert program.table()["active"] == [1] * 8 + [0] * 4
    assert sum(report["boundary_flux"].values()) == pytest.approx(16)
    case["equation"]["diffusion"] = 1
    assert "equation.source: the value is missing" in program.refusal(case)


@pytest.mark.parametrize(
    "restart",
    [
        {"initial": {"file": "old.csv", "select": "u"}},
        {"initial": {"file": "old.csv"}},
        {"initial": {"file": "old.vtu"}},
        {"initial": {"field": "u"}, "mesh": {"file": "old.vtu"}},
    ],
    ids=["select", "csv", "vtu", "field"],
)
@pytest.mark.parametrize("diffusion", [1, "1 + u^2"])
def test_a_run_starts_from_its_own_output(program, restart, diffusion):
    case = conducting(box(4, 2), diffusion, WALLS)
    hole = {"region": {"hole": {"where": "x > 0.75", "diffusion": 0}}}
    first = {"time": {"end": 0.1, "steps": 1, "initial": "x"}}
    program.solve(case | hole | first | {"output": {"csv": "old.csv", "vtu": "old.vtu"}})
    case["mesh"] = restart.get("mesh", case["mesh"])
    case["time"] = {"end": 10, "steps": 20, "initial": restart["initial"]}
    report = program.solve(case | hole)
    assert [report["min"], report["max"]] == pytest.approx([0.375, 0.375])
    assert report["warnings"] == []
    assert "NaN) in cell 3" in program.refusal(case)


@pytest.mark.parametrize("mesh", [VORONOI, {"file": "m.vtk"}], ids=["voronoi", "triangles"])
@pytest.mark.parametrize("scheme", ["egh", "hybrid"])
@pytest.mark.parametrize("output", ["csv", "vtu"])
def test_outputs_fit_their_own_cells(program, mesh, scheme, output):
    program.write(TRIANGLES, "m.vtk")
    case = {"mesh": mesh, "boundary": ACROSS, "scheme": {"name": scheme}}
    program.solve(case | {"output": {output: f"old.{output}"}})
    report = program.solve(case | {"exact": {"u": {"file": f"old.{output}"}}})
    assert report["error"]["l2"] < 1e-14
    assert report["warnings"] == []


def test_check_reads_the_tables(program):
    case = conducting(box(2), save(program, "a b\n1 2\n3 4\n") | {"select": "a"})
    case["time"] = {"end": 1, "steps": 1, "initial": save(program, "1\nnan\n", "u.txt")}
    assert program.report("check", case)["tables"] == 2
    case["equation"]["source"] = {"field": "f"}
    assert 'no cell field "f"' in program.report("check", case)["warnings"][0]
    case["equation"]["source"] = save(program, "1\n2\n3\n", "f.txt")
    assert "3 rows" in program.report("check", case, status=2)["failure"]
