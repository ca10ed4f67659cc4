"""The package as a guest in Python's process: threads, interrupts, forks and the exit."""

import os
import re
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import anisoflux as af

ROOT = Path(__file__).parents[2]
HELD = {"default": af.dirichlet(0)}
PREAMBLE = """
import anisoflux as af, numpy as np, os, signal, sys, threading, time
HELD = {"default": af.dirichlet(0)}
# Hours of iterations without a call to Python.
ENDLESS = dict(source=1, boundary=HELD, method="gmres", restart=1, preconditioner="none",
               max_iterations=10**9)
"""


def run(*arguments, folder=None):
    result = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | {"MPLBACKEND": "agg"},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert result.returncode == 0, result.stderr
    return result


def script(text):
    return run("-c", PREAMBLE + textwrap.dedent(text))


def test_threads_take_turns():
    mesh = af.box([20, 20])
    shared = af.Solver(mesh, boundary=HELD, tolerance=1e-12)
    unit = shared.solve(source=1).values

    def work(k):
        solver = shared if k % 2 else af.Solver(mesh, boundary=HELD, tolerance=1e-12)
        return solver.solve(source=lambda x, y: k + 0 * mesh.cell_measures).values / k

    with ThreadPoolExecutor(4) as pool:
        assert_allclose(list(pool.map(work, range(1, 17))), [unit] * 16)


@pytest.mark.parametrize(
    "call", ["solve()", "march(1e6, steps=2)", "solve(diffusion=lambda u: 1 + u * u)"]
)
def test_another_thread_runs_and_can_interrupt(call):
    script(f"""
        signal.signal(signal.SIGINT, signal.default_int_handler)
        solver = af.Solver(af.box(100_000), **ENDLESS)
        solver.start(0)
        def interrupt():
            while af._core.take_progress()[0] == 0:
                time.sleep(0.01)
            os.kill(os.getpid(), signal.SIGINT)
        threading.Thread(target=interrupt).start()
        try:
            solver.{call}
        except KeyboardInterrupt:
            assert solver.time == 0
            assert np.allclose(solver.solve(diffusion=1e-20, reaction=1).values, 1)
        else:
            sys.exit("it was not interrupted")
    """)


@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
def test_a_march_goes_on_after_an_exception(error):
    def observe(solution):
        if solution.time > 0.4:
            raise error

    solver = af.Solver(af.box(5), source=1, boundary={"default": af.flux(0)})
    solver.start(0)
    with pytest.raises(error):
        solver.march(1, steps=4, observe=observe)
    assert solver.time == 0.5
    assert_allclose(solver.march(1, steps=2).values, 1)


@pytest.mark.parametrize("calls", [0, 1, 2, 5])
def test_an_interrupt_is_not_taken_for_a_refused_trial(calls):
    counter = iter(range(10**6))

    def diffusion(u):
        if next(counter) == calls:
            raise KeyboardInterrupt
        return 1 + u

    terms: af.Terms = {"source": 1, "boundary": HELD, "diffusion": diffusion}
    solver = af.Solver(af.box(10), **terms)
    with pytest.raises(KeyboardInterrupt):
        solver.solve()
    assert_allclose(solver.solve().values, af.solve(af.box(10), **terms).values, rtol=1e-5)


def test_a_solver_is_not_entered_twice():
    solver = af.Solver(af.box(5), boundary=HELD)
    with pytest.raises(af.Error, match="running"):
        solver.solve(source=lambda x: solver.solve().values)


def test_progress_is_told():
    seen = []
    s = af.solve(af.box([60, 60]), source=1, boundary=HELD, progress=lambda *now: seen.append(now))
    assert seen[-1][0] == s.report.iterations and seen[-1][1] < 1e-7
    shown = script("""
        for progress in (None, True):
            af.march(af.box(5), 2, steps=1, boundary=HELD, progress=progress,
                     observe=lambda s: time.sleep(1.1))
    """).stderr
    assert re.fullmatch(r"anisoflux: \d+ s, t = 0 of 2.*\n", shown)


def test_results_outlive_the_package_and_the_exit_is_silent():
    result = script("""
        import atexit
        before = dict(os.environ), os.sched_getaffinity(0)
        solver = af.Solver(af.box([9, 9]), source=lambda x, y: x, boundary=HELD, scheme="hho",
                           progress=lambda *state: None)
        solver.solve()
        class Late:
            values = af.solve(af.box(4), boundary={"default": af.dirichlet(2)}).values
            def __del__(self, write=os.write):
                write(1, b"%.3f" % self.values[1])
        late = Late()
        assert before == (dict(os.environ), os.sched_getaffinity(0))
        line = af.box(100_000)
        threading.Thread(target=af.solve, args=[line], kwargs=ENDLESS, daemon=True).start()
        while af._core.take_progress()[0] == 0:
            time.sleep(0.01)
    """)
    assert (result.stdout, result.stderr) == ("2.000", "")


def test_a_forked_child_solves():
    script("""
        import multiprocessing
        def peak(source):
            return af.solve(af.box([50, 50]), source=source, boundary=HELD).values.max()
        unit = peak(1)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            assert np.allclose(pool.map(peak, [2, 3]), [2 * unit, 3 * unit])
    """)


@pytest.mark.parametrize("name", ["voxel_sample", "recover_conductivity"])
def test_the_example_runs(name, tmp_path):
    run("-W", "error::UserWarning", ROOT / "examples" / "python" / f"{name}.py", folder=tmp_path)
    assert np.fromfile(tmp_path / f"{name}.png", "S4", 1) == b"\x89PNG"


def test_the_manual_runs(tmp_path):
    pages = (ROOT / "README.md").read_text() + (ROOT / "docs" / "python.md").read_text()
    blocks = re.findall(r"```python\n(.*?)```", pages, re.DOTALL)
    assert blocks
    run("-W", "error::UserWarning", "-c", "\n".join(blocks), folder=tmp_path)
