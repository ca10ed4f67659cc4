"""Numbers, arrays and functions, and where they are sampled."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose

import anisoflux as af

HELD = {"default": af.dirichlet(0)}
TENSOR = [[1.5, 0.5], [0.5, 1.5]]


def heated(mesh, **terms):
    return af.solve(mesh, **{"source": 1, "boundary": HELD, "tolerance": 1e-12, **terms}).values


def test_second_order_with_a_full_tensor():
    def source(x, y):
        return np.pi**2 * (3 * exact(x, y) - np.cos(np.pi * x) * np.cos(np.pi * y))

    def exact(x, y):
        return np.sin(np.pi * x) * np.sin(np.pi * y)

    errors = []
    for n in (20, 40):
        s = af.solve(af.box([n, n]), diffusion=TENSOR, source=source, boundary=HELD)
        errors.append(np.linalg.norm(s.values - exact(*s.points.T)) / n)
    assert errors[1] < 1e-3 and errors[0] / errors[1] > 3.5


def test_every_form_of_a_tensor_agrees():
    mesh = af.box([5, 3])
    x, y = mesh.cell_centroids.T
    upper = np.stack([1 + x, 0.3 * y, 2 - y], axis=1)
    full = upper[:, [0, 1, 1, 2]].reshape(-1, 2, 2)
    expected = heated(mesh, diffusion=upper)
    for form in (
        full,
        full.reshape(-1, 4),
        full.reshape(3, 5, 2, 2),
        np.asfortranarray(upper),
        upper[::-1].copy()[::-1],
        np.repeat(upper, 2, axis=0)[::2],
        upper.astype(">f8"),
        upper.tolist(),
        [[1 + x, 0.3 * y], [0.3 * y, 2 - y]],
        lambda x, y: [[1 + x, 0.3 * y], [0.3 * y, 2 - y]],
        np.vectorize(lambda x, y: (1 + x, 0.3 * y, 2 - y)),
        lambda y, x: (1 + x, 0.3 * y, 2 - y),
        lambda p: np.stack([1 + p[:, 0], 0.3 * p[:, 1], 2 - p[:, 1]], axis=1),
    ):
        assert_allclose(heated(mesh, diffusion=form), expected, rtol=1e-9)


def test_a_grid_array_has_x_last():
    mesh = af.box([4, 3, 2])
    layers = np.broadcast_to([1, 2, 4, 8], mesh.shape)
    assert mesh.shape == (2, 3, 4)
    assert_allclose(np.diag(af.upscale(mesh, diffusion=layers).tensor), [32 / 15, 3.75, 3.75], 1e-6)


@pytest.mark.parametrize("shape", [(4, 3, 2), (3, 2, 4), (6, 4), (4,), (1, 24), (2, 3, 4, 2), (0,)])
def test_any_other_shape_is_refused(shape):
    with pytest.raises(af.InputError, match=r"\(2, 3, 4\).*\[z, y, x\]"):
        heated(af.box([4, 3, 2]), diffusion=np.ones(shape))


def test_an_ambiguous_array_is_refused_and_both_cures_work():
    mesh, array = af.box([2, 2]), np.array(TENSOR)
    with pytest.raises(af.InputError, match="could be one value"):
        heated(mesh, diffusion=array)
    cures = (array.tolist(), np.tile(array, (4, 1, 1))), (array[..., None], array.ravel())
    for cure, plain in cures:
        assert_allclose(heated(mesh, diffusion=cure), heated(mesh, diffusion=plain))


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"source": "x"}, "real numbers"),
        ({"source": 1j}, "real numbers"),
        ({"source": np.nan}, "source"),
        ({"source": np.ma.masked_less(np.arange(9.0), 1)}, "masked"),
        ({"source": lambda x, y: None}, "real numbers"),
        ({"source": lambda x, y, z: 1}, "2 coordinates"),
        ({"source": lambda y: y}, "2 coordinates"),
        ({"source": lambda p: p}, "shape"),
        ({"diffusion": lambda x: 1 + x}, "would be a diagonal"),
        ({"diffusion": lambda p: 1 + p**2}, "would be a diagonal"),
        ({"diffusion": lambda h: np.exp(h)}, "h has no meaning"),
        ({"source": lambda x, time: time}, "time has no meaning"),
        ({"source": lambda p, x: x}, "p has no meaning"),
        ({"axisymmetric": "no"}, "True or False"),
        ({"diffusion": lambda x: 1 + x[0] ** 2}, "depends on them"),
        ({"source": lambda p: np.linalg.norm(p)}, "depends on them"),
        ({"source": lambda p: np.sum(p**2)}, "depends on them"),
        ({"source": lambda x, y: np.max([x, y])}, "depends on them"),
        ({"velocity": lambda p: [p[0][1], 1]}, "depends on them"),
        ({"boundary": {"default": af.dirichlet(lambda p: p.sum())}}, "depends on them"),
        ({"diffusion": list(np.arange(1, 10).reshape(3, 3))}, "shape"),
        ({"velocity": lambda x, y: np.array([-y, x])}, "must be a list"),
        ({"diffusion": [[1, 2], [2, 1]]}, "positive definite"),
        ({"diffusion": [[1, 0], [0]]}, "regular"),
        ({"velocity": 1}, "shape"),
        ({"velocity": [1, 0], "flow": 0}, "not both"),
        ({"boundary": {"xmn": af.dirichlet(0)}}, "xmin"),
        ({"boundary": {"default": 0}}, "dirichlet"),
        ({"boundary": {"xmin": af.dirichlet(0)}}, "no condition"),
        ({"boundary": {"default": af.dirichlet(lambda u: u)}}, "cannot depend on u"),
        ({"scheme": "best"}, "hybrid"),
        ({"max_iterations": 2.5}, "max_iterations"),
    ],
)
def test_bad_input_is_named(terms, message):
    with pytest.raises(af.InputError, match=message):
        heated(af.box([3, 3]), **terms)


def test_a_function_may_return_one_value_for_all():
    mesh = af.box([3, 3])
    found = heated(mesh, diffusion=lambda p: np.array([2, 1]), source=lambda x, y: 1)
    assert_allclose(found, heated(mesh, diffusion=[2, 1]))


@pytest.mark.parametrize("source", [lambda Y, X: X, lambda z, r: r, lambda s1, s2: s1])  # noqa: N803
def test_coordinates_have_several_names(source):
    mesh = af.box([4, 3])
    assert_allclose(heated(mesh, source=source), heated(mesh, source=lambda p: p[:, 0]))


def test_a_march_tells_of_a_time_that_stands_still():
    with pytest.warns(af.AnisofluxWarning, match="t keeps its default"):
        af.march(af.box(4), 1, steps=2, source=lambda x, t=0: x * t, boundary=HELD)


def test_an_unknown_keyword_is_refused():
    with pytest.raises(TypeError, match="diffusion"):
        heated(af.box([3, 3]), difusion=2)


def test_an_array_is_neither_copied_nor_changed():
    mesh = af.box([200, 100])
    tensors = np.tile(TENSOR, (*mesh.shape, 1, 1))
    tensors.flags.writeable = False
    tracemalloc.start()
    heated(mesh, diffusion=tensors, tolerance=1e-6)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < tensors.nbytes / 8
    assert np.all(tensors == TENSOR)


@pytest.mark.parametrize("scheme", ["auto", "egh", "hybrid", "hho"])
def test_boundary_values_are_sampled_where_the_scheme_wants_them(scheme):
    def linear(x, y):
        return 1 + 2 * x - y

    s = af.solve(
        af.voronoi(60),
        diffusion=TENSOR,
        boundary={"xmax": af.flux(-2.5), "default": af.dirichlet(linear)},
        scheme=scheme,
        exact_boundary_flux=True,
        tolerance=1e-12,
    )
    assert_allclose(s.values, linear(*s.points.T), atol=1e-8)


def test_hho_samples_within_the_cells():
    def source(x, y):
        return 2 * np.pi**2 * np.sin(np.pi * x) * np.sin(np.pi * y)

    mesh = af.box([4, 4])
    flux = [
        af.solve(mesh, source=f, boundary=HELD, scheme="hho").report.boundary_flux["xmin"]
        for f in (source, source(*mesh.cell_centroids.T))
    ]
    assert abs(flux[0] - 2) < 1e-3 < abs(flux[1] - 2)


def test_a_condition_takes_arrays_over_its_faces_the_boundary_or_the_mesh():
    mesh = af.box([4, 3])
    y = mesh.face_centroids[:, 1]
    results = [
        heated(mesh, boundary={"xmin": af.robin(2, value), "default": af.flux(0)})
        for value in (lambda x, y: y, y, y[mesh.boundary_faces], y[mesh.boundaries["xmin"]])
    ]
    assert_allclose(results[1:], [results[0]] * 3)


def test_a_condition_is_sampled_on_its_own_faces_only():
    def inverse(x, y):
        assert np.all(x > 0)
        return 1 / x

    heated(af.box([4, 4]), boundary={"xmin": af.flux(0), "default": af.dirichlet(inverse)})


def test_a_velocity_without_divergence_keeps_a_constant():
    s = af.solve(
        af.voronoi(50),
        velocity=lambda x, y: (x, -y),
        boundary={"default": af.dirichlet(3)},
        tolerance=1e-12,
    )
    assert_allclose(s.values, 3)


def test_the_velocity_of_an_axisymmetric_problem_passes_whole_rings():
    s = af.solve(
        af.box([6, 5]),
        axisymmetric=True,
        velocity=lambda x, y: (0 * x, 1),
        boundary={"default": af.dirichlet(1)},
    )
    assert s.report.boundary_flux["ymax"] == pytest.approx(np.pi)


def test_contacts_fixed_values_and_wells():
    line, ends = af.box(10), {"xmin": af.dirichlet(1), "xmax": af.dirichlet(0)}
    s = af.solve(line, boundary=ends, contact_resistance=lambda x: 3 * np.isclose(x, 0.5))
    assert s.report.boundary_flux["xmax"] == pytest.approx(0.25)
    s = af.solve(line, boundary=HELD, fixed_value=lambda x: np.where(x > 0.9, x, np.nan))
    assert_allclose(s.values, s.points[:, 0])
    s = af.solve(line, boundary=HELD, wells=[af.Well([0.25], rate=2)])
    assert s.report.boundary_flux["xmin"] == pytest.approx(1.5)


def test_tensors_from_a_direction_and_from_angles():
    assert_allclose(af.aligned_tensor([1, 1], 2, 1), TENSOR)
    assert_allclose(af.rotated_tensor([2, 1], [0, 45]), [[[2.0, 0.0], [0.0, 1.0]], TENSOR])
    assert_allclose(af.rotated_tensor([3, 2, 1], [90]), np.diag([2, 3, 1]), atol=1e-15)
    mesh = af.box([3, 4])
    within = heated(mesh, diffusion=lambda x, y: af.aligned_tensor([x / x, 1], 2, 1))
    assert_allclose(within, heated(mesh, diffusion=TENSOR))
