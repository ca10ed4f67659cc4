"""Effective tensors and mean fluxes, against closed forms."""

import math

import pytest
from program import box

IMAGE = (
    "# vtk DataFile Version 5.1\n\nASCII\nDATASET STRUCTURED_POINTS\nEXTENT 0 4 0 2 0 0\n"
    "CELL_DATA 8\nSCALARS phase int\nLOOKUP_TABLE default\n1 1 3 3 1 1 3 3\n"
)


def entries(report):
    return [entry for row in report["effective_tensor"] for entry in row]


@pytest.mark.parametrize(("periodic", "setups"), [("true", 1), ("[false, true]", 2), ("false", 2)])
def test_an_image_goes_to_its_tensor_in_one_command(program, periodic, setups):
    keys = ["region.1.diffusion=2", "region.3.diffusion=6", f"mesh.periodic={periodic}"]
    image = program.write(IMAGE, "image.vtk")
    report = program.report("upscale", image, *(f"--set={key}" for key in keys))
    assert entries(report) == pytest.approx([3, 0, 0, 4], abs=1e-7)
    assert (report["setups"], report["warnings"]) == (setups, [])


def test_an_image_alone_is_taken_as_its_diffusion(program):
    report = program.report("upscale", program.write(IMAGE, "image.vtk"))
    assert entries(report) == pytest.approx([1.5, 0, 0, 2], abs=1e-7)
    assert "each voxel's value" in report["warnings"][0]


def test_a_sample_keeps_its_contacts_and_drops_its_conditions(program):
    case = {
        "mesh": box(4, 2),
        "contact": {"joint": {"where": "abs(x - 0.5) < 1e-9", "resistance": 3}},
        "boundary": {"default": {"dirichlet": 7}},
    }
    assert entries(program.report("upscale", case)) == pytest.approx([0.25, 0, 0, 1], abs=1e-7)
    assert "tensor      0.25 " in program.run("upscale", program.write(case)).stdout


def test_an_insulating_layer_blocks_one_direction(program):
    case = {"mesh": box(8, 4, periodic=True), "equation": {"diffusion": "x < 0.25 ? 0 : 4"}}
    assert entries(program.report("upscale", case)) == pytest.approx([0, 0, 0, 3], abs=1e-7)


def test_a_closed_pore_adds_nothing(program):
    diffusion = "y < 0.25 || abs(x - 0.5) + abs(y - 0.625) < 0.2 ? 4 : 0"
    report = program.report("upscale", {"mesh": box(4, 4), "equation": {"diffusion": diffusion}})
    assert report["effective_tensor"][0][0] == pytest.approx(1)
    assert report["effective_tensor"][1][1] == pytest.approx(0, abs=1e-7)
    assert not any("pore" in text or "other axes" in text for text in report["warnings"])


@pytest.mark.parametrize("shift", [0, 0.5])
def test_a_stiff_layer_leaves_the_harmonic_mean(program, shift):
    diffusion = f"abs(mod(x + {shift}, 1) - 0.5) < 0.25 ? 1 : 1e-10"
    case = {"mesh": box(16, 4, periodic=True), "equation": {"diffusion": diffusion}}
    found = entries(program.report("upscale", case))
    assert (found[0] / 2e-10, found[3]) == pytest.approx((1, 0.5), rel=1e-4)


def test_a_slab_one_cell_thick_has_a_mean_flux(program):
    report = program.solve(
        {
            "mesh": box(16, 1, periodic=[False, True]),
            "equation": {"diffusion": [[2, 1], [1, 3]]},
            "boundary": {"xmin": {"dirichlet": 1}, "xmax": {"dirichlet": 0}},
        }
    )
    assert report["mean_flux"] == pytest.approx([2, 1])


def test_a_mesh_file_is_made_periodic_if_its_sides_match(program):
    def strip(top):
        text = f"Vertices\n6\n0 0\n1 0\n2 0\n0 1\n1 1\n2 {top}\ncells\n4\n"
        return program.write(text + "3 1 2 5\n3 1 5 4\n3 2 3 6\n3 2 6 5\n", "strip.typ2")

    for diffusion, tensor in ((2, [2, 0, 0, 2]), ([[2, 1], [1, 3]], [2, 1, 1, 3])):
        case = {"mesh": {"file": strip(1), "periodic": True}, "equation": {"diffusion": diffusion}}
        assert entries(program.report("upscale", case)) == pytest.approx(tensor, abs=1e-7)
    strip(math.sqrt(2))
    assert "do not match" in program.report("upscale", case, status=2)["failure"]
