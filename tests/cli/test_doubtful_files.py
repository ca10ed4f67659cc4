"""Mesh files that can be read in two ways, and outputs that could cost another file."""

import subprocess

import pytest
from program import PROGRAM, box

HEATED = {"mesh": box(2, 2), "equation": {"source": 1}, "boundary": {"default": {"dirichlet": 0}}}
NODES = "$Nodes\n6\n1 0 0 0\n2 1 0 0\n3 2 0 0\n4 0 1 0\n5 1 1 0\n6 2 1 0\n$EndNodes\n"
ELEMENTS = ["1 1 2 1 1 1 4", "2 1 2 2 1 3 6", "3 3 2 1 1 1 2 5 4", "4 3 2 2 1 2 3 6 5"]
POLYDATA = """# vtk DataFile Version 3.0
squares
ASCII
DATASET POLYDATA
POINTS 6 float
0 0 0 1 0 0 2 0 0 0 1 0 1 1 0 2 1 0
POLYGONS 2 10
4 0 1 4 3
4 1 2 5 4
LINES 1 3
2 0 3
CELL_DATA 3
"""


def two_squares(program, left="left", right="right", elements=ELEMENTS, rest=""):
    """Its ends are the groups 1 and 2."""
    text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
    text += f'$PhysicalNames\n2\n1 1 "{left}"\n1 2 "{right}"\n$EndPhysicalNames\n{NODES}'
    text += "$Elements\n4\n" + "\n".join(elements) + "\n$EndElements\n"
    return program.write(text + rest, "squares.msh")


def warnings_of(program, path):
    return " ".join(program.report("check", path)["warnings"])


@pytest.mark.parametrize("name", ["default", "2"])
def test_a_misleading_name_gives_way_to_the_number(program, name):
    boundary = {"1": {"dirichlet": 1}, "2": {"dirichlet": 0}, "default": {"flux": 0}}
    mesh = {"file": two_squares(program, left=name)}
    report = program.solve({"mesh": mesh, "boundary": boundary})
    assert report["boundary_flux"]["right"] == pytest.approx(0.5)
    assert "goes by its number" in report["warnings"][0]


def test_groups_of_one_name_lose_their_numbers(program):
    mesh = {"file": two_squares(program, "wall", "wall")}
    refusal = program.refusal({"mesh": mesh, "boundary": {"1": {"dirichlet": 1}}})
    assert 'no boundary "1"' in refusal
    assert 'groups 1 and 2 are both called "wall"' in refusal


def test_a_selection_cannot_take_a_groups_number(program):
    boundary = {"1": {"where": "y > 0.9", "dirichlet": 1}}
    assert "another name" in program.refusal(
        {"mesh": {"file": two_squares(program)}, "boundary": boundary}
    )


def test_an_element_that_lacks_a_node(program):
    path = two_squares(program, elements=[*ELEMENTS[:2], "3 3 2 1 1 1 2 5", ELEMENTS[3]])
    assert "element 3 runs into" in program.report("check", path, status=2)["failure"]


def test_one_piece_of_a_split_mesh(program):
    elements = ["1 1 4 1 1 1 2 1 4", "2 1 4 2 1 1 2 3 6"]
    elements += ["3 3 4 1 1 1 2 1 2 5 4", "4 3 4 2 1 1 2 2 3 6 5"]
    assert "partition 2" in warnings_of(program, two_squares(program, elements=elements))


def test_two_values_for_one_element(program):
    block = '$ElementData\n1\n"k"\n1\n0\n3\n0\n1\n2\n3 1\n4 {}\n$EndElementData\n'
    assert warnings_of(program, two_squares(program, rest=2 * block.format(5))) == ""
    path = two_squares(program, rest=block.format(5) + block.format(6))
    assert "two values" in warnings_of(program, path)


def test_polygonal_data_is_numbered_as_vtk_does(program):
    path = program.write(POLYDATA + "SCALARS material int\nLOOKUP_TABLE default\n7 1 2\n", "a.vtk")
    report = program.report("check", path)
    assert (report["regions"], report["boundaries"]) == ({"1": 1, "2": 1}, {"7": 1})


def test_a_field_of_the_wrong_length(program):
    path = program.write(POLYDATA + "FIELD data 1\nk 1 2 float\n1 2\n", "a.vtk")
    assert "2 rows, but CELL_DATA has 3" in program.report("check", path, status=2)["failure"]


def test_polygons_cut_off_between_their_sections(program):
    path = program.write("vertices\n4\n0 0\n1 0\n0 1\n1 1\ntriangles\n1\n1 2 3\n", "a.typ1")
    assert "truncated" in warnings_of(program, path)


def test_an_output_does_not_replace_the_log(program):
    log = program.write("earlier\n", "log.txt")
    case = program.write(HEATED | {"output": {"csv": "log.txt"}})
    with log.open("a") as file:
        assert subprocess.run([PROGRAM, "solve", case], stdout=file, check=False).returncode == 2
    assert log.read_text() == "earlier\n"


def test_a_bad_exact_solution_leaves_old_outputs_alone(program):
    old = program.write("old\n", "u.csv")
    program.refusal(HEATED | {"exact": {"u": "log(x - 0.5)"}, "output": {"csv": "u.csv"}})
    assert old.read_text() == "old\n"


def test_a_full_disk_under_the_matrix_spares_the_solution(program):
    program.solve(HEATED | {"output": {"matrix": "/dev/full", "csv": "u.csv"}}, status=1)
    assert len(program.table()["u"]) == 4


def test_the_files_of_a_series_collide_with_nothing(program):
    transient = HEATED | {"time": {"end": 1, "steps": 2}}
    program.solve(transient | {"output": {"vtu": "run_0.5"}})
    assert (program.folder / "run_0.5_0002.vtu").exists()
    output = {"vtu": "s.vtu", "csv": "s_0002.vtu"}
    assert "same file" in program.refusal(transient | {"output": output})


def test_a_mesh_is_no_case_file(program):
    assert "is a mesh" in program.refusal(two_squares(program))
