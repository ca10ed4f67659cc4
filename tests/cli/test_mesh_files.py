"""Meshes as users have them: faulted, periodic, in parts that do not match, and pinched out."""

import itertools
import math
import os
import random
import shutil
import subprocess
from pathlib import Path

import pytest

TENSOR = [[3, 1, 0.5], [1, 2, 0.3], [0.5, 0.3, 1]]
DROP = {"xmin": {"dirichlet": 1}, "xmax": {"dirichlet": 0}, "default": {"flux": 0}}


def linear_error(program, mesh, dimension=3):
    """The report of a linear field under a full tensor, which is exact only on closed cells."""
    u = " + ".join(["x", "2*y", "3*z"][:dimension])
    report = program.solve(
        {
            "mesh": mesh,
            "equation": {"diffusion": [row[:dimension] for row in TENSOR[:dimension]]},
            "boundary": {"default": {"dirichlet": u}},
            "exact": {"u": u},
            "solver": {"tolerance": 1e-12},
        }
    )
    assert report["error"]["l2"] < 1e-9
    return report


def drop(program, mesh, diffusion=1, boundary=DROP):
    return program.solve({"mesh": mesh, "equation": {"diffusion": diffusion}, "boundary": boundary})


def write_grid(program, shape, pillar, depth, more=""):
    """`depth(i, j, k, a, b)` is that of level k at corner (a, b) of column (i, j)."""
    nx, ny, nz = shape
    coord = [x for j in range(ny + 1) for i in range(nx + 1) for x in pillar(i, j)]
    zcorn = [
        depth(i, j, k + c, a, b)
        for k, c, j, b, i, a in itertools.product(*map(range, (nz, 2, ny, 2, nx, 2)))
    ]
    arrays = {"SPECGRID": shape, "COORD": coord, "ZCORN": zcorn}
    text = "".join(f"{key}\n{' '.join(map(repr, values))} /\n" for key, values in arrays.items())
    return {"file": program.write(text + more, "grid.grdecl")}


def upright(i, j):
    return (i, j, 0, i, j, 1)


@pytest.mark.parametrize("seed", range(8))
def test_any_faulted_grid_has_its_volume_and_reproduces_a_linear_field(program, seed):
    rng = random.Random(seed)
    shape = (4, 3, 4)
    skew, hand, down = (0.02 * (seed % 2), 1 - 2 * (seed // 2 % 2), 1 - 2 * (seed // 4))
    levels = {}
    for key in itertools.product(range(4), range(3), range(2), range(2)):
        steps = [rng.choice([0, 0.5, rng.uniform(0.2, 1)]) for _ in range(4)]
        levels[key] = list(itertools.accumulate([rng.choice([0, rng.uniform(-1, 1)]), *steps]))
    mask = [int(rng.random() > 0.15) for _ in range(48)]

    def pillar(i, j):
        return (
            i,
            hand * j,
            0,
            i + rng.uniform(-skew, skew),
            hand * j + rng.uniform(-skew, skew),
            1,
        )

    mesh = write_grid(
        program,
        shape,
        pillar,
        lambda i, j, k, a, b: down * levels[i, j, a, b][k],
        f"ACTNUM\n{' '.join(map(str, mask))} /\n",
    )
    report = linear_error(program, mesh)
    assert report["warnings"] == []
    volume = sum(
        mask[(k * 3 + j) * 4 + i] * (depths[k + 1] - depths[k]) / 4
        for (i, j, _, _), depths in levels.items()
        for k in range(4)
    )
    assert report["volume"] == pytest.approx(volume, rel=0.05 if skew else 1e-12)


def test_flow_crosses_a_fault_where_the_layers_overlap(program):
    # The same slab, with its layers tilted against each other on the two sides of the fault.
    def depth(i, _j, k, _a, b):
        return k + (0.4 * (2 * b - 1) * (2 * i - 1) if 0 < k < 3 else 0)

    report = drop(program, write_grid(program, (2, 1, 3), upright, depth))
    assert report["boundary_flux"]["xmax"] == pytest.approx(3 / 2)
    assert report["boundary_flux"]["imax"] == pytest.approx(3 / 2)


def test_layers_meet_across_a_pinched_one_and_layer_one_is_on_top(program):
    more = "PERMX\n1 99 3 /\n"
    mesh = write_grid(program, (1, 1, 3), upright, lambda _i, _j, k, *_: [5, 6, 6, 7][k], more)
    sides = {"top": {"dirichlet": 1}, "zmin": {"dirichlet": 0}, "default": {"flux": 0}}
    for diffusion in ({"field": "PERM"}, {"file": "grid.grdecl"}):
        report = drop(program, mesh, diffusion, sides)
        assert (report["cells"], report["warnings"]) == (2, [])
        assert report["boundary_flux"]["bottom"] == pytest.approx(3 / 4)


@pytest.mark.parametrize(
    ("keywords", "axis", "factor"),
    [
        ("MULTX\n4*0.1 4*0.1 /", 0, 0.1),
        ("MULTY\n8*8 /\nMULTY-\n8*0.5 /", 1, 4),
        ("MULTZ\n4*0.2 4*7 /", 2, 0.2),
        ("EQUALS\nMULTZ- 0.2 4* 2 2 /\n/", 2, 0.2),
        ("MULTX\n8*0.5 /\nFAULTS\nA 2 2 1 2 1 2 X- /\n/\nMULTFLT\nA 0.3 /\n/", 0, 0.15),
    ],
)
def test_multipliers_scale_the_flow_between_two_cells(program, keywords, axis, factor):
    keywords += "\nPERMX\n8*1 /"
    mesh = write_grid(program, (2, 2, 2), upright, lambda _i, _j, k, *_: k, keywords)
    report = program.report("upscale", mesh["file"])
    expected = [2 / (1 + 1 / factor) if i == axis else 1 for i in range(3)]
    assert [report["effective_tensor"][i][i] for i in range(3)] == pytest.approx(expected)
    assert report["warnings"] == []


@pytest.mark.parametrize("diffusion", [{"field": "PERM"}, {"file": "grid.grdecl"}])
def test_permeabilities_lie_along_the_grid(program, diffusion):
    # A block of 3 by 2 by 2, whose I, J and K run along these three.
    axes = [(2 / 7, 3 / 7, 6 / 7), (3 / 7, -6 / 7, 2 / 7), (-6 / 7, -2 / 7, 3 / 7)]

    def corner(*steps):
        return [sum(n * axis[c] for n, axis in zip(steps, axes, strict=True)) for c in range(3)]

    mesh = write_grid(
        program,
        (3, 2, 2),
        lambda i, j: corner(i, j, 0) + corner(i, j, 2),
        lambda i, j, k, a, b: corner(i + a, j + b, k)[2],
        "PERMX\n12*5 /\nPERMY\n12*3 /\nPERMZ\n12*1 /",
    )
    for (inlet, outlet), flow in (("imin", "imax"), 5 * 4 / 3), (("top", "bottom"), 1 * 6 / 2):
        sides = {inlet: {"dirichlet": 1}, outlet: {"dirichlet": 0}, "default": {"flux": 0}}
        assert drop(program, mesh, diffusion, sides)["boundary_flux"][outlet] == pytest.approx(flow)
    case = {"mesh": mesh, "equation": {"diffusion": diffusion}}
    row = program.report("upscale", case)["effective_tensor"][0]
    expected = [
        sum(k * a[0] * a[c] for k, a in zip((5, 3, 1), axes, strict=True)) for c in range(3)
    ]
    assert row == pytest.approx([expected[0], expected[1], -expected[2]])  # z is minus the depth


@pytest.mark.parametrize(
    "seal",
    [
        "MULTX\n0 5*1 /",
        "EQUALS\nMULTX- 0 2 2 1 1 /\n/",
        "FAULTS\nA 1 1 1 1 1 1 X /\n/\nMULTFLT\nA 0.5 /\nA 0 /\n/",
    ],
)
def test_a_multiplier_of_zero_is_a_wall_that_takes_no_condition(program, seal):
    # The middle row is inactive, and the first is sealed halfway.
    deck = f"DIMENS\n2 3 1 /\nDX\n6*1 /\nDY\n6*1 /\nDZ\n6*1 /\nACTNUM\n1 1 0 0 1 1 /\n{seal}\n"
    mesh = {"file": program.write(deck, "deck.data")}
    closed = {"where": "abs(x - 1) < 0.9 && abs(x - 1) > 0.1", "flux": 0}
    sides = {"xmin": {"dirichlet": 1}, "sides": closed, "default": {"dirichlet": 0}}
    report = drop(program, mesh, boundary=sides)
    assert report["warnings"] == []
    assert report["boundary_flux"]["xmin"] == pytest.approx(-1 / 2)
    assert report["boundary_flux"]["xmax"] == pytest.approx(1 / 2)


def write_blocks(program, blocks, place=lambda *point: point):
    """Each block is a list of the coordinates along each axis, and has nodes of its own."""
    points: list[tuple[float, ...]] = []
    cells = []
    dimension = len(blocks[0])
    corners = [c[::-1] for c in itertools.product((0, 1), repeat=dimension)]
    for axes in blocks:
        numbers = {}
        for index in itertools.product(*(range(len(axis)) for axis in axes)):
            numbers[index] = len(points)
            point = [axis[i] for axis, i in zip(axes, index, strict=True)]
            points.append(place(*[*point, 0][:3]))
        for index in itertools.product(*(range(len(axis) - 1) for axis in axes)):
            cells.append([numbers[tuple(map(sum, zip(index, c, strict=True)))] for c in corners])
    # Pixels and voxels are read by their corners, wherever those lie.
    lines = ["# vtk DataFile Version 4.2", "", "ASCII", "DATASET UNSTRUCTURED_GRID"]
    lines += [f"POINTS {len(points)} double", *(" ".join(map(repr, p)) for p in points)]
    lines += [f"CELLS {len(cells)} {len(cells) * (len(corners) + 1)}"]
    lines += [" ".join(map(str, [len(cell), *cell])) for cell in cells]
    lines += [f"CELL_TYPES {len(cells)}", *["8" if dimension == 2 else "11"] * len(cells)]
    return {"file": program.write("\n".join(lines), "blocks.vtk")}


def steps(count, start=0.0, end=1.0):
    return [start + (end - start) * i / count for i in range(count + 1)]


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize(("left", "right"), [(2, 2), (2, 4), (1, 5), (2, 3), (5, 3)])
def test_join_closes_a_seam(program, dimension, left, right):
    blocks = [
        [steps(2, 0, 0.5), steps(left), steps(left)][:dimension],
        [steps(2, 0.5, 1), steps(right), steps(right)][:dimension],
    ]
    mesh = write_blocks(program, blocks)
    assert "mesh.join" in drop(program, mesh)["warnings"][0]
    report = drop(program, mesh | {"join": True})
    assert report["boundary_flux"]["xmax"] == pytest.approx(1)
    assert "default" not in report["boundary_flux"]
    assert report["warnings"] == []


@pytest.mark.parametrize("dimension", [2, 3])
def test_join_keeps_what_one_part_leaves_of_another(program, dimension):
    blocks = [
        [steps(1), steps(2), steps(2)],
        [steps(2, 1, 2), steps(2, 0.2, 0.9), steps(3, 0.3, 1.2)],
    ]
    mesh = write_blocks(
        program,
        [axes[:dimension] for axes in blocks],
        lambda x, y, z: (x + 0.3 * y, y + 0.2 * z, z * (1 + 0.1 * x)),
    )
    assert linear_error(program, mesh | {"join": True}, dimension)["warnings"] == []


@pytest.mark.parametrize("dimension", [2, 3])
def test_join_follows_a_curved_seam(program, dimension):
    blocks = [[steps(2, 1, 1.5), steps(4), steps(1)], [steps(2, 1.5, 2), steps(16), steps(2)]]
    mesh = write_blocks(
        program,
        [axes[:dimension] for axes in blocks],
        lambda r, t, z: (r * math.cos(t), r * math.sin(t), z),
    )
    assert linear_error(program, mesh | {"join": True}, dimension)["warnings"] == []


@pytest.mark.parametrize("dimension", [2, 3])
def test_cells_of_no_thickness_are_bridged(program, dimension):
    mesh = write_blocks(program, [[[0, 0.5, 0.5, 0.5, 1, 1], steps(2), steps(2)][:dimension]])
    report = drop(program, mesh)
    assert report["cells"] == 2**dimension
    assert report["boundary_flux"]["xmax"] == pytest.approx(1)
    (warning,) = report["warnings"]
    assert "no thickness" in warning


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize(("start", "overlaps"), [(0.3, True), (0.9, True), (1.1, False)])
def test_parts_that_overlap_draw_a_warning(program, dimension, start, overlaps):
    blocks = [[steps(3)] * dimension, [steps(2, start, start + 0.3)] * dimension]
    case = {"mesh": write_blocks(program, blocks), "boundary": {"default": {"dirichlet": 0}}}
    assert any("overlap" in line for line in program.solve(case)["warnings"]) == overlaps


SQUARE = """
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {1, 1, 0}; Point(4) = {0, 1, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 3}; Line(4) = {1, 4};
Curve Loop(1) = {1, 2, -3, -4}; Plane Surface(1) = {1}; Mesh.MeshSizeMax = 0.08;
Physical Curve("left") = {4}; Physical Curve("right") = {2}; Physical Curve("ends") = {1, 3};
Physical Surface("plate") = {1};
"""
CUBE = """
SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Mesh.MeshSizeMax = 0.3;
Periodic Surface{2} = {1} Translate{1, 0, 0}; Periodic Surface{4} = {3} Translate{0, 1, 0};
"""


def run_gmsh(program, geometry, *options):
    if shutil.which("gmsh") is None:
        pytest.skip("Gmsh is not installed")
    path = program.write(geometry, "part.geo")
    subprocess.run(["gmsh", path, "-3", *options], check=True, capture_output=True)
    return {"file": path.with_suffix(".msh")}


@pytest.mark.parametrize("options", ["-format msh41", "-format msh41 -bin", "-format msh22 -bin"])
def test_periodic_sides_are_joined_unless_they_have_a_condition(program, options):
    periodic = SQUARE + "Periodic Curve{2} = {4} Translate{1, 0, 0};\n"
    mesh = run_gmsh(program, periodic, *options.split())
    u = "sin(2*pi*x) * sin(pi*y)"
    case = {
        "mesh": mesh,
        "equation": {"source": f"5*pi^2 * {u}"},
        "boundary": {"ends": {"dirichlet": 0}, "default": {"flux": 0}},
        "exact": {"u": u},
    }
    report = program.solve(case)
    assert (report["warnings"], list(report["boundary_flux"])) == ([], ["ends"])
    assert report["error"]["l2"] < 0.02
    assert program.solve(case, "--set", "mesh.periodic=false")["error"]["l2"] > 1
    unsure = case | {"boundary": {"default": {"dirichlet": 0}}}
    assert "mesh.periodic" in program.solve(unsure)["warnings"][0]
    assert program.solve(unsure, "--set", "mesh.periodic=true")["warnings"] == []
    sides = {"left": {"dirichlet": 1}, "right": {"dirichlet": 0}, "default": {"flux": 0}}
    assert drop(program, mesh, boundary=sides)["boundary_flux"]["right"] == pytest.approx(1)


def test_a_doubly_periodic_slab_carries_a_sideways_flux(program):
    sides = {"zmin": {"dirichlet": 1}, "zmax": {"dirichlet": 0}}
    report = drop(program, run_gmsh(program, CUBE), TENSOR, sides)
    assert report["boundary_flux"] == pytest.approx({"zmin": -1, "zmax": 1})


def test_a_periodic_rotation_is_named(program):
    turned = SQUARE + "Periodic Curve{4} = {1} Rotate{{0, 0, 1}, {0, 0, 0}, Pi/2};\n"
    report = drop(program, run_gmsh(program, turned), boundary={"default": {"dirichlet": 0}})
    assert "$Periodic is not applied" in report["warnings"][0]


def test_an_image_takes_a_coefficient_for_each_label(program):
    image = "# vtk DataFile Version 5.1\n\nASCII\nDATASET STRUCTURED_POINTS\nEXTENT 0 2 0 2 0 0\n"
    image += "CELL_DATA 4\nCOLOR_SCALARS phase 1\n0.00392157 0.00392157 0.0117647 0.0117647\n"
    case = {
        "mesh": {"file": program.write(image, "image.vtk"), "scale": [1, 2]},
        "region": {"1": {"diffusion": 2}, "3": {"diffusion": 6}},
        "boundary": DROP,
    }
    assert program.solve(case)["boundary_flux"]["xmax"] == pytest.approx(8)
    assert "goes with a mesh file" in program.refusal({"mesh": {"box": {"cells": [2]}, "scale": 2}})


def public_file(name):
    if not os.environ.get("ANISOFLUX_DATA"):
        pytest.skip("ANISOFLUX_DATA is not set")
    return {"file": Path(os.environ["ANISOFLUX_DATA"]).resolve() / name}


@pytest.mark.parametrize(
    "name",
    ["eclipse/xtgeo_b.grdecl", "eclipse/xtgeo_banal6.grdecl", "exodus/mfem_cylinder-hex-q2.gen"],
)
def test_public_meshes_reproduce_a_linear_field(program, name):
    linear_error(program, public_file(name))


@pytest.mark.parametrize(
    ("name", "published"),
    [("EightCells", (8.96511, 8.80634, 6.52958)), ("Hummocky", (146.257, 149.446, 10.063))],
)
def test_effective_permeabilities_are_near_those_of_opm(program, name, published):
    report = program.report("upscale", public_file(f"eclipse/{name}.grdecl")["file"])
    found = [report["effective_tensor"][axis][axis] for axis in range(3)]
    assert found == pytest.approx(published, rel=0.03)


def test_a_mesh_too_large_for_its_solve_is_refused(program):
    # Two skew polygons, each with so many faces that their couplings overflow the index.
    count = 70000
    arc = [
        (math.cos(t) + 0.5 * math.sin(t) ** 2 * (t < math.pi), math.sin(t))
        for t in steps(2 * count, 0, 2 * math.pi)
    ]
    lines = ["Vertices", str(2 * count), *(f"{x!r} {y!r}" for x, y in arc[:-1]), "cells", "2"]
    for first in (0, count):
        corners = [i % (2 * count) + 1 for i in range(first, first + count + 1)]
        lines.append(" ".join(map(str, [count + 1, *corners])))
    mesh = {"file": program.write("\n".join(lines), "wide.typ2")}
    case = {"mesh": mesh, "equation": {"diffusion": [[2, 1], [1, 2]]}, "boundary": DROP}
    assert "too large" in program.refusal(case)
