"""Tensors from a direction, from angles, and from a table for each entry."""

import math

import pytest
from program import box


def tensor_of(program, diffusion, dimension, **more):
    """Row i is the flux that u = -x_i drives through the unit cube."""
    axes = "xyz"[:dimension]
    case = {
        "mesh": box(*[2] * dimension),
        "equation": {"diffusion": diffusion},
        "solver": {"tolerance": 1e-13},
        **more,
    }
    rows = []
    for axis in axes:
        report = program.solve(case | {"boundary": {"default": {"dirichlet": f"-{axis}"}}})
        rows += [report["boundary_flux"][f"{side}max"] for side in axes]
    return pytest.approx(rows, abs=1e-9)


def from_axes(values, axes):
    pairs = list(zip(values, axes, strict=True))
    return [sum(k * a[i] * a[j] for k, a in pairs) for i in range(3) for j in range(3)]


@pytest.mark.parametrize(
    ("diffusion", "expected"),
    [
        ({"along": 26, "across": 1, "direction": [3, 4]}, [10, 12, 12, 17]),
        ({"along": 26, "across": 1, "direction": ["3*(1 + x)", "4*(1 + x)"]}, [10, 12, 12, 17]),
        ({"along": 26, "across": 2, "direction": [0, 0]}, [2, 0, 0, 2]),
        ({"along": 10, "across": 1, "direction": [1, 2, 2]}, [2, 2, 2, 5]),
        ({"principal": [5, 1], "angles": 45}, [3, 2, 2, 3]),
        ({"principal": [5, 1], "angles": ["-45 + 0*x"]}, [3, -2, -2, 3]),
        ({"principal": [{"file": "five.txt"}, 1], "angles": {"file": "angle.txt"}}, [3, 2, 2, 3]),
        (
            {"along": {"file": "five.txt"}, "across": 1, "direction": {"file": "b.txt"}},
            [3, 2, 2, 3],
        ),
        ([{"file": "five.txt"}, "2 + 0*x"], [5, 0, 0, 2]),
        ([[9, {"file": "five.txt"}], [{"file": "five.txt"}, 8]], [9, 5, 5, 8]),
    ],
)
def test_in_a_plane(program, diffusion, expected):
    program.write("5\n" * 4, "five.txt")
    program.write("45\n225\n-135\n405\n", "angle.txt")
    program.write("1 1\n2 2\n-1 -1\n1e-9 1e-9\n", "b.txt")
    assert tensor_of(program, diffusion, 2) == expected


def test_three_angles_are_those_of_modflow(program):
    """The first axis has the bearing ANGLE1 and rises by ANGLE2; ANGLE3 lowers the second."""
    angles = [30, 20, 50]
    (c1, s1), (c2, s2), (c3, s3) = ((math.cos(a), math.sin(a)) for a in map(math.radians, angles))
    first, level, upward = (c1 * c2, s1 * c2, s2), (-s1, c1, 0), (-c1 * s2, -s1 * s2, c2)
    second = [c3 * a - s3 * b for a, b in zip(level, upward, strict=True)]
    third = [s3 * a + c3 * b for a, b in zip(level, upward, strict=True)]
    expected = from_axes([7, 3, 1], [first, second, third])
    assert tensor_of(program, {"principal": [7, 3, 1], "angles": angles}, 3) == expected


def test_regions_may_give_their_tensors_in_different_forms(program):
    region = {"left": {"where": "x < 0.5", "diffusion": {"principal": [5, 1], "angles": 45}}}
    assert tensor_of(program, [[3, 2], [2, 3]], 2, region=region) == [3, 2, 2, 3]


@pytest.mark.parametrize(
    ("diffusion", "words"),
    [
        ({"along": 2, "direction": [1, 0]}, '"across" is missing'),
        ({"along": 2, "across": 1, "direction": [1]}, "direction: the mesh has 2 dimensions"),
        ({"along": 2, "across": 1, "direction": [0, "sqrt(-x)"]}, "NaN"),
        ({"along": 2, "across": -1, "direction": [1, 1]}, "not positive definite"),
        ({"principal": [2, 1], "angle": 3}, 'did you mean "angles"'),
        ({"principal": [2, 1], "angles": [1, 2]}, "one angle in a plane"),
        ({"principal": [4, 3, 2, 1], "angles": 0}, "not 4"),
    ],
)
def test_refusals(program, diffusion, words):
    case = {"mesh": box(2, 2), "boundary": {"default": {"dirichlet": 0}}}
    assert words in program.refusal(case | {"equation": {"diffusion": diffusion}})
