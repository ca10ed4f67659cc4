"""Steady, transient and nonlinear solves."""

import contextlib
import dataclasses
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, clone, to_count, to_field, to_floats, to_list, to_number
from ._errors import Error, InputError
from ._load import core
from ._loans import Loans
from ._mesh import Mesh, require_mesh
from ._options import Options, Settings, check_keywords
from ._problem import Terms, Value
from ._report import Report, make_report
from ._sampling import SHAPE_THE_SCHEME, SampledProblem
from ._solution import EffectiveTensor, Sensitivity, Solution
from ._supply import Window
from ._thread import call_back, run, set_stage, warn, warnings_so_far

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Update: TypeAlias = Callable[[Floats], Mapping[str, Any]]
Observe: TypeAlias = Callable[[Solution], object]

_BLUR = 1e-12  # of the length of a run, within which two times are the same


class Keywords(Terms, Options, total=False):
    """Those of `Terms` and of `Options`."""


class Solver:
    """Solves a sequence of problems on one mesh.

    It takes the keywords of `Terms` and `Options`. Its methods take those of `Terms`, which then
    hold until they are changed again. Each call reads the arrays and samples the functions anew,
    keeps the matrix and the preconditioner as far as they still hold, and starts from the last
    solution.
    """

    def __init__(self, mesh: Mesh, **keywords: Unpack[Keywords]) -> None:
        check_keywords(keywords, Keywords.__annotations__)
        self._mesh = require_mesh(mesh)
        self._terms = {k: v for k, v in keywords.items() if k in Terms.__annotations__}
        self._settings = Settings({k: v for k, v in keywords.items() if k not in self._terms})
        self._progress = self._settings.shows_progress
        self._handle = run(lambda: core.Solver(self._settings.options), False)
        self._time = 0.0
        self._values: Floats | None = None
        self._is_busy = False
        self._is_kept = True
        self._last: SampledProblem | None = None

    @property
    def mesh(self) -> Mesh:
        """The domain."""
        return self._mesh

    @property
    def time(self) -> float:
        """The time that the steps have reached. It is 0 after `start` or `solve`."""
        return run(lambda: self._time, False)

    def start(self, values: Value) -> None:
        """Sets the initial values for time steps, or the first guess for `solve`."""

        def work() -> None:
            mesh, name = self._mesh, "the initial value"
            with self._problem({}) as sampled:
                rows = mesh._cell_rows(values, name, lambda: mesh.cell_centroids)
                if callable(values) and not mesh._is_box:
                    sampled.time, sampled.values = 0.0, rows
                    sampled.fill(SHAPE_THE_SCHEME)
                    rows = mesh._cell_rows(values, name, lambda: sampled.scheme_points()[0])
                self._handle.start(mesh._handle, to_field(rows[:, None]))
                self._time, self._values = 0.0, rows.copy()

        run(work, self._progress)

    def solve(self, *, update: Update | None = None, **changes: Unpack[Terms]) -> Solution:
        """Solves the steady problem.

        A coefficient that depends on u is a function with a parameter `u`. For anything more
        general, `update` takes the cell values and returns a dict of terms. Both are also called
        with trial values, so they should have no other effect.
        """

        def work() -> Solution:
            with self._problem(changes) as sampled:
                sampled.time = 0.0
                sampled.fill()
                if sampled.terms_with(lambda formula: formula.uses_time):
                    warn(["a term depends on t, but the solve is steady: it is taken at t = 0"])
                result = self._handle.solve(sampled.problem, _refresher(sampled, update))
                return self._finish(result, 0.0)

        return run(work, self._progress)

    def step(
        self, dt: float, *, update: Update | None = None, **changes: Unpack[Terms]
    ) -> Solution:
        """Advances by `dt`, with all the data at the end of the step. Call `start` first.

        A step that fails leaves the values as they were.
        """

        def work() -> Solution:
            length = to_number(dt, "dt")
            with self._problem(changes) as sampled:
                sampled.time += length
                sampled.fill()
                result = self._handle.step(sampled.problem, length, _refresher(sampled, update))
                return self._finish(result, self._time + length)

        return run(work, self._progress)

    def march(
        self,
        end: float,
        *,
        steps: int | None = None,
        time_tolerance: float | None = None,
        stops: ArrayLike = (),
        jumps: ArrayLike = (),
        observe: Observe | None = None,
        update: Update | None = None,
        **changes: Unpack[Terms],
    ) -> Solution:
        """Advances from `time` to `end`, and returns the last solution. Call `start` first.

        Sources, wells and boundary fluxes deliver their integral over each step. The report is
        that of the last step, with the warnings of all.

        steps: the number of equal steps. With a tolerance, no step is longer than those.
        time_tolerance: has the steps chosen so that their error is about this share of u's range.
        stops: times at which a step must end.
        jumps: times at which the data jumps. Name both ends of a pulse that is shorter than a step.
        observe: is given the solution after each step.
        """
        if steps is None and not time_tolerance:
            raise InputError("give the number of steps, or a time_tolerance")
        count = 1 if steps is None else to_count(steps, "steps")
        tolerance = to_number(time_tolerance or 0, "time_tolerance")
        last = to_number(end, "end")
        stop_times, jump_times = to_list(stops, "stops"), sorted(to_list(jumps, "jumps"))

        def work() -> Solution:
            first = self._time
            if not last > first:
                raise InputError(f"the end is {last:g}, and must be after the time, {first:g}")
            # The library counts from 0, and the user's own times must survive that.
            named = {time - first: time for time in [*stop_times, *jump_times, last]}
            sampled: SampledProblem

            def absolute(time: float) -> float:
                return named.get(time, first + time)

            def prepare(earlier: float, begin: float, end: float, weight: float) -> None:
                before = sampled.window
                window = Window(
                    absolute(earlier), absolute(begin), absolute(end), weight, jump_times
                )
                set_stage(f"t = {window.begin:.4g} of {last:.4g}")
                # A step that was made to end at a jump takes the data from before it.
                blur = _BLUR * (last - first)
                at_jump = tolerance > 0 and any(abs(window.end - t) <= blur for t in jump_times)
                sampled.time, sampled.window = window.end - (2 * blur if at_jump else 0), window
                if before is None:
                    sampled.fill()
                    return
                window.means = {k: mean for k, mean in before.means.items() if k[2] == window.begin}
                sampled.values = self._values
                sampled.fill(sampled.terms_with(lambda formula: formula.uses_time))

            def record(time: float, result: "core._Result") -> None:
                self._time, self._values = absolute(time), result[0]
                warn(result[4]["warnings"], recurs=True)
                if observe is not None:
                    solution = self._solution(result, make_report(result[4]), True)
                    call_back(lambda: observe(solution))

            with self._problem(changes) as sampled:
                for term in sorted(sampled.terms_with(lambda formula: formula.fixes_time)):
                    warn([f"in the {term}, t keeps its default: remove that to follow the time"])
                result = self._handle.march(
                    sampled.problem,
                    last - first,
                    count,
                    tolerance,
                    [time - first for time in stop_times],
                    [time - first for time in jump_times],
                    prepare,
                    record,
                    _refresher(sampled, update),
                )
                result[4]["warnings"] = []
                return self._finish(result, last)

        return run(work, self._progress)

    def probe(self, points: ArrayLike) -> Floats:
        """The present u at points of the mesh, whose last axis holds the coordinates."""
        array, d = to_floats(points, "points"), self._mesh.dimension
        if d == 1 and array.ndim < 2:
            array = array[..., None]
        if array.shape[-1:] != (d,):
            raise InputError(f"points have the shape {array.shape}, and need {d} coordinates each")
        found = run(lambda: self._handle.probe(array.reshape(-1, d).tolist()), self._progress)
        return np.array(found).reshape(array.shape[:-1])

    def sensitivity(self, weights: Value) -> Sensitivity:
        """Differentiates sum(weights * values) for the last steady solve, by one adjoint solve.

        Coefficients count as independent of u.
        """

        def work() -> Sensitivity:
            with self._turn():
                rows = self._mesh._cell_rows(weights, "weights", lambda: self._mesh.cell_centroids)
                source, diffusion = self._handle.sensitivity(to_field(rows[:, None]))
                return Sensitivity(source=source, diffusion=diffusion)

        return run(work, self._progress)

    def system(self, **changes: Unpack[Terms]) -> "tuple[csr_array, Floats]":
        """Assembles the steady system, and returns copies of its matrix and its right-hand side.

        The unknowns are the cells in the mesh's order, less those left out or merged. With the
        schemes "hybrid" and "hho" they are on the interior faces.
        """
        from scipy.sparse import csr_array

        def work() -> "tuple[csr_array, Floats]":
            with self._problem(changes) as sampled:
                sampled.fill()
                values, columns, offsets, rhs = self._handle.system(sampled.problem)
                if len(rhs) == 0:
                    return csr_array((0, 0)), rhs.copy()
                shape = (len(rhs), len(rhs))
                return csr_array((values, columns, offsets), shape=shape, copy=True), rhs.copy()

        return run(work, self._progress)

    def upscale(self, **changes: Unpack[Terms]) -> EffectiveTensor:
        """Finds the effective tensor of the mesh, the diffusion and the contacts.

        A periodic axis gets a mean gradient. Along any other, u is fixed on the two opposite sides,
        and the other sides are closed. The boundary conditions are not read.
        """

        def work() -> EffectiveTensor:
            with self._problem(changes) as sampled:
                if "diffusion" in sampled.terms_with(lambda formula: formula.uses_solution):
                    raise InputError("a diffusion that depends on u has no effective tensor")
                sampled.fill()
                tensor, entries = self._handle.upscale(sampled.problem)
                return EffectiveTensor(tensor=tensor, report=_tell(entries))

        return run(work, self._progress)

    @contextlib.contextmanager
    def _turn(self) -> Iterator[None]:
        if self._is_busy:
            raise Error("a solver cannot be called from a function that it is running")
        self._is_busy = True
        try:
            yield
        finally:
            self._is_busy = False

    @contextlib.contextmanager
    def _problem(self, changes: Mapping[str, Any]) -> Iterator[SampledProblem]:
        """The changes stay, unless they are refused."""
        if options := sorted(changes.keys() & Options.__annotations__):
            raise TypeError(f"{options[0]} is an option: give it when the Solver is made")
        with self._turn():
            before, loans = self._terms, Loans()
            sampled = SampledProblem(self._mesh, self._handle, {**before, **changes}, loans)
            sampled.time, sampled.values = self._time, self._values
            self._terms = {**before, **changes}
            try:
                yield sampled
            except InputError:
                self._terms = before
                raise
            finally:
                loans.recall()
                self._last = sampled  # the library may still refer to its arrays

    def _solution(self, result: "core._Result", report: Report, copies: bool) -> Solution:
        values, gradients, fluxes = map(clone, result[:3]) if copies else result[:3]
        return Solution(
            mesh=self._mesh,
            values=values,
            gradients=gradients,
            fluxes=fluxes,
            points=result[3],
            report=report,
            time=self._time,
        )

    def _finish(self, result: "core._Result", time: float) -> Solution:
        self._time, self._values = time, result[0]
        return self._solution(result, _tell(result[4]), self._is_kept)


def _tell(entries: dict[str, Any]) -> Report:
    """The report, with all the warnings of the call."""
    warn(entries["warnings"])
    return dataclasses.replace(make_report(entries), warnings=warnings_so_far())


def _refresher(sampled: SampledProblem, update: Update | None) -> Callable[[Floats], None] | None:
    """What the nonlinear iteration calls with each iterate; None if the problem is linear."""
    if update is None and not sampled.terms_with(lambda formula: formula.uses_solution):
        return None

    def ask(update: Update, values: Floats) -> Mapping[str, Any]:
        with np.errstate(all="ignore"):  # a trial value may be out of range
            return update(values)

    def refresh(values: Floats) -> None:
        sampled.values, own = values, values.copy()
        changes = {} if update is None else call_back(lambda: ask(update, own))
        if not isinstance(changes, Mapping):
            raise InputError('update must return a dict of terms, as in {"diffusion": 1 + u}')
        if removed := [name for name, value in changes.items() if value is None]:
            raise InputError(f"update returned None for the {removed[0]}: give it a value")
        sampled.change(changes)
        sampled.fill({*changes, *sampled.terms_with(lambda formula: formula.uses_solution)})

    return refresh


def _for_one_call(mesh: Mesh, initial: Value | None, keywords: Keywords) -> Solver:
    solver = Solver(mesh, **keywords)
    solver._is_kept = False  # so its arrays can be handed over
    if initial is not None:
        solver.start(initial)
    return solver


def solve(
    mesh: Mesh,
    *,
    initial: Value | None = None,
    update: Update | None = None,
    **keywords: Unpack[Keywords],
) -> Solution:
    """Solves one steady problem, given by the keywords of `Terms` and `Options`.

    `initial` is a first guess, and `update` is as for `Solver.solve`. Raises `InputError` for bad
    input, and `ConvergenceError` if a tolerance is missed.
    """
    return _for_one_call(mesh, initial, keywords).solve(update=update)


def march(
    mesh: Mesh,
    end: float,
    *,
    initial: Value = 0.0,
    steps: int | None = None,
    time_tolerance: float | None = None,
    stops: ArrayLike = (),
    jumps: ArrayLike = (),
    observe: Observe | None = None,
    update: Update | None = None,
    **keywords: Unpack[Keywords],
) -> Solution:
    """Solves one transient problem from `initial` at t = 0 to `end`, as `Solver.march` does."""
    return _for_one_call(mesh, initial, keywords).march(
        end,
        steps=steps,
        time_tolerance=time_tolerance,
        stops=stops,
        jumps=jumps,
        observe=observe,
        update=update,
    )


def upscale(mesh: Mesh, **keywords: Unpack[Keywords]) -> EffectiveTensor:
    """Finds the effective tensor of one sample, as `Solver.upscale` does."""
    return Solver(mesh, **keywords).upscale()
