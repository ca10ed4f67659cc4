"""Sequences of solves, time, nonlinear problems and the parts."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sparse
from numpy.testing import assert_allclose

import anisoflux as af

HELD = {"default": af.dirichlet(0)}
CLOSED = {"default": af.flux(0)}


def test_a_kept_solver_reuses_its_matrix_and_leaves_results_alone():
    source = np.ones((8, 10))
    solver = af.Solver(af.box([10, 8]), source=source, boundary=HELD, tolerance=1e-12)
    first = solver.solve()
    kept = [first.values.copy(), first.gradients.copy(), first.fluxes.copy()]
    source *= 2
    second = solver.solve()
    assert (second.report.assemblies, second.report.setups) == (0, 0)
    assert_allclose(second.values, 2 * kept[0])
    second.values[:] = np.nan
    assert_allclose(solver.solve(diffusion=4).values, kept[0] / 2)
    with pytest.raises(af.InputError):
        solver.solve(diffusion=-1)
    assert_allclose(solver.solve().values, kept[0] / 2)
    assert_allclose(solver.solve(diffusion=None).values, 2 * kept[0])
    del solver
    for array, copy in zip((first.values, first.gradients, first.fluxes), kept, strict=True):
        assert np.array_equal(array, copy)


def test_a_missed_tolerance_raises():
    with pytest.raises(af.ConvergenceError) as caught:
        af.solve(af.box([30, 30]), source=1, boundary=HELD, preconditioner="none", max_iterations=2)
    report = pickle.loads(pickle.dumps(caught.value)).report
    assert not report.converged and report.residual > 1e-8


def test_warnings_point_at_the_callers_line():
    with pytest.warns(af.AnisofluxWarning) as caught:
        s = af.solve(
            af.box([5, 5]), diffusion=[1, 0.9999, 1], source=1, boundary=HELD, scheme="egh"
        )
    assert [str(warning.message) for warning in caught] == s.report.warnings
    assert caught[0].filename == __file__


@pytest.mark.parametrize("schedule", [{"steps": 50}, {"time_tolerance": 1e-4}])
def test_a_mode_decays(schedule):
    seen: list[af.Solution] = []
    s = af.march(
        af.box(200),
        0.1,
        initial=lambda x: np.sin(np.pi * x),
        boundary=HELD,
        stops=[0.033],
        observe=seen.append,
        **schedule,
    )
    assert s.time == 0.1 and 0.033 in [step.time for step in seen]
    for step in seen:
        exact = np.sin(np.pi * s.points[:, 0]) * np.exp(-step.time * np.pi**2)
        assert_allclose(step.values, exact, 2e-3)


def test_steps_and_marches_share_one_clock():
    solver = af.Solver(af.box(4), boundary={"default": af.dirichlet(lambda t: t)}, source=1)
    with pytest.raises(af.InputError, match="start"):
        solver.step(0.1)
    solver.start(0)
    assert_allclose(solver.step(0.25).values, 0.25)
    assert_allclose(solver.march(1, steps=3).values, 1)
    assert solver.time == 1
    assert_allclose(solver.probe([0.3, 0.6]), 1)


def pulse(t):
    return float(0.12 < t < 0.19)


@pytest.mark.parametrize("method", ["bdf2", "backward-euler"])
@pytest.mark.parametrize(
    ("terms", "amount"),
    [
        ({"source": pulse}, 0.07),
        ({"source": lambda x, y, t: 2 * x * np.cos(9 * t)}, np.sin(9) / 9),
        ({"source": lambda x, y, t: 2 * x * pulse(t), "jumps": [0.12, 0.19]}, 0.07),
        ({"wells": [af.Well([0.3, 0.3], rate=pulse)]}, 0.07),
        ({"wells": [af.Well([0.3, 0.3], flow=lambda t: t, value=lambda t: t)]}, 1 / 3),
        ({"boundary": {**CLOSED, "xmin": af.flux(lambda t: -(t**3))}}, 0.25),
    ],
)
def test_supplies_deliver_their_integrals(terms, amount, method):
    s = af.march(af.box([4, 4]), 1, steps=3, time_method=method, **{"boundary": CLOSED, **terms})
    assert s.report.stored == pytest.approx(amount, rel=1e-5)


def test_a_diffusion_that_depends_on_u():
    ends = {"xmin": af.dirichlet(0), "xmax": af.dirichlet(1)}
    for way in ({"diffusion": lambda u: 1 + u}, {"update": lambda u: {"diffusion": 1 + u}}):
        s = af.solve(af.box(20), boundary=ends, **way)
        assert_allclose(s.values, np.sqrt(1 + 3 * s.points[:, 0]) - 1, atol=1e-5)


def test_an_update_cannot_drop_a_term_unnoticed():
    with pytest.raises(af.InputError, match="None for the source"):
        af.solve(af.box(4), source=1, boundary=HELD, update=lambda u: {"source": None})


def test_a_misspelt_choice_gets_a_hint():
    with pytest.raises(af.InputError, match='did you mean "hybrid"'):
        af.Solver(af.box(4), scheme="hybird")


def test_a_nonlinear_problem_on_voronoi_cells():
    def exact(x, y):
        return np.sqrt(1 + 3 * x) - 1

    s = af.solve(
        af.voronoi(200, lloyd_steps=3),
        diffusion=lambda u: 1 + u,
        boundary={"default": af.dirichlet(exact)},
    )
    assert_allclose(s.values, exact(*s.points.T), atol=3e-3)


def test_radiation_holds_a_solution():
    sides = {"xmin": af.flux(-16), "xmax": af.flux(lambda u: u**4)}
    s = af.solve(af.box(10), boundary=sides, initial=1)
    assert_allclose(s.values, 2 + 16 * (1 - s.points[:, 0]), rtol=1e-5)


def test_a_step_takes_up_latent_heat():
    def storage(u):
        return np.where(abs(u - 1) < 0.05, 21, 1)

    s = af.march(af.box(300), 4, steps=2, source=1, storage=storage, boundary=CLOSED)
    assert_allclose(s.values, 2, rtol=1e-4)


@pytest.mark.parametrize("mesh", [af.box([6, 5]), af.voronoi(30)], ids=["box", "voronoi"])
def test_sensitivities_match_differences(mesh):
    weights, change = np.random.default_rng(0).random((2, mesh.cell_count))
    solver = af.Solver(mesh, source=1, boundary=HELD, tolerance=1e-13)
    solver.solve()
    found = solver.sensitivity(weights)
    for name in ("source", "diffusion"):
        up, down = (solver.solve(**{name: 1 + h * change}).values for h in (1e-4, -1e-4))
        slope = weights @ (up - down) / 2e-4
        assert getattr(found, name) @ change == pytest.approx(slope, rel=1e-5)
        solver.solve(source=1, diffusion=1)


def test_the_system_is_that_of_the_solve():
    solver = af.Solver(af.box([9, 7]), diffusion=[2, 0.5, 1], source=1, boundary=HELD)
    matrix, rhs = solver.system()
    assert isinstance(matrix, sparse.csr_array)
    assert_allclose(np.linalg.solve(matrix.toarray(), rhs), solver.solve().values, rtol=1e-6)


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "dia", "lil"])
@pytest.mark.parametrize("stencil", [(-1, 2, -1), (1, -2, 1), (-1.3, 2, -0.7)])
def test_the_multigrid_takes_any_matrix(form, stencil):
    line = sparse.diags(np.array(stencil, float), [-1, 0, 1], shape=(40, 40))
    matrix = sparse.kronsum(line, line).asformat(form)
    x = np.random.default_rng(0).random(1600)
    solver = af.LinearSolver(matrix, tolerance=1e-11)
    assert_allclose(solver.solve(matrix @ x), x, atol=1e-7)
    assert 0 < solver.iterations < 40 and solver.residual <= 1e-11
    solver.update(2 * matrix)
    assert_allclose(solver.solve(matrix @ x), x / 2, atol=1e-7)


def test_the_multigrid_refuses_what_it_cannot_solve():
    for matrix, message in (
        (np.ones((2, 3)), "square"),
        (np.eye(2)[::-1], "diagonal"),
        (1j * np.eye(2), "real"),
    ):
        with pytest.raises(af.InputError, match=message):
            af.LinearSolver(sparse.csr_array(matrix))
    with pytest.raises(af.InputError, match="shape"):
        af.LinearSolver(sparse.eye(3)).solve([1, 2])


def test_the_gradient_is_exact_for_linear_fields_and_follows_from_a_kl():
    mesh = af.voronoi(40)
    gradient, slope = af.Gradient(mesh), np.array([2.0, -1.0])
    found = gradient.apply(gradient.cell_points @ slope, lambda p: p @ slope)
    assert_allclose(found, np.tile(slope, (40, 1)))

    u, q = np.random.default_rng(0).random(40), np.random.default_rng(1).random((40, 2))
    cells = np.repeat(np.arange(40), np.diff(mesh.cell_face_offsets))
    others = mesh.face_cells[mesh.cell_faces].sum(axis=1) - cells
    terms = gradient.coefficients * (np.append(u, 0)[others] - u[cells])[:, None]
    integrals = np.add.reduceat(terms, mesh.cell_face_offsets[:-1])
    assert_allclose(integrals, mesh.cell_measures[:, None] * gradient.apply(u, 0), atol=1e-12)
    assert (mesh.cell_measures * u) @ gradient.divergence(q) == pytest.approx(
        -np.sum(q * integrals)
    )
