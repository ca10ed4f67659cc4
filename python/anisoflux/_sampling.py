"""Fills the library's problem from the user's terms, where and when each is wanted."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from ._arrays import (
    Floats,
    Indices,
    Rank,
    Shape,
    to_field,
    to_flag,
    to_list,
    to_number,
    to_rows,
    to_table,
)
from ._errors import InputError
from ._formula import Formula
from ._load import core
from ._loans import Loans
from ._mesh import Mesh
from ._options import check_keywords
from ._problem import Condition, Terms, Well
from ._supply import Window

_ON_CELLS = ("diffusion", "source", "reaction", "storage", "velocity")
_ON_FACES = ("flow", "face_multiplier", "contact_resistance")
_RANKS = {"diffusion": Rank.TENSOR, "velocity": Rank.VECTOR}
SHAPE_THE_SCHEME = ("diffusion", "face_multiplier", "contact_resistance", "fixed_value")
# A rate that depends on t alone is cheap, and is searched for short pulses.
_PANELS_OF_A_NUMBER = 16


def _rows_at(
    formula: Formula,
    name: str,
    rank: Rank,
    d: int,
    layouts: list[Shape],
    points: Floats | None,
    u: Floats | None,
    time: float,
    window: Window | None,
    keep: bool,
) -> Floats:
    """A function's values. With a window, those that deliver its integral over the time step."""

    def at(t: float) -> Floats:
        value = formula(points, t, None if u is None else u.copy())
        is_sampled = formula.uses_points or formula.uses_solution
        return to_rows(value, name, rank, d, layouts, is_sampled=is_sampled)

    if window is None or not formula.uses_time:
        return at(time)
    panels = 1 if formula.uses_points or formula.uses_solution else _PANELS_OF_A_NUMBER
    return window.supply(at, name, panels, keep and not formula.uses_solution)


class SampledProblem:
    """One call's problem. It keeps alive the arrays that it shares with the library."""

    def __init__(
        self, mesh: Mesh, solver: core.Solver, terms: Mapping[str, Any], loans: Loans
    ) -> None:
        self.problem = core.Problem(mesh._handle)
        self._loans = loans
        self.time = 0.0
        self.window: Window | None = None
        self.values: Floats | None = None
        self._mesh = mesh
        self._solver = solver
        self._terms: dict[str, Any] = {}
        self._kept: list[Floats] = []
        self._shares = True
        self._formulas: dict[str, dict[str, Formula]] = {}
        self._scheme_points: tuple[Floats, Floats] | None = None
        # A file's multipliers belong to its permeability, and not to what a flow carries.
        self._file_multiplier = mesh._face_multiplier if terms.get("flow") is None else None
        if self._file_multiplier is not None:
            self._parse("face_multiplier", 1.0)
        self.change(terms)

    def change(self, terms: Mapping[str, Any]) -> None:
        check_keywords(terms, Terms.__annotations__)
        for name, value in terms.items():
            if value is not None:
                self._parse(name, value)
        if "velocity" in self._terms and "flow" in self._terms:
            raise InputError("give the velocity or the flow, not both")

    def _parse(self, term: str, value: Any) -> None:
        """Finds the functions in a term, and checks what they depend on."""
        parts: list[tuple[str, Any, bool]] = []  # a name, a value, and whether it may depend on u
        if term == "boundary":
            if not isinstance(value, Mapping):
                raise InputError('boundary must be a dict, as in {"default": dirichlet(0)}')
            for key, condition in value.items():
                if not isinstance(key, str) or not isinstance(condition, Condition):
                    raise InputError(
                        f"boundary has {key!r}: {condition!r}, and needs names with conditions, as "
                        'in "xmin": dirichlet(0)'
                    )
                parts += [
                    (f'the {part} of boundary "{key}"', data, condition.kind != "dirichlet")
                    for part, data in vars(condition).items()
                ]
        elif term == "wells":
            if not isinstance(value, list | tuple) or not all(isinstance(w, Well) for w in value):
                raise InputError("wells must be a list of Well")
            for number, well in enumerate(value):
                parts += [(f"the {k} of well {number}", v, False) for k, v in vars(well).items()]
        else:
            parts = [(f"the {term}", value, term in _ON_CELLS)]
        self._terms[term] = value
        self._formulas[term] = {}
        for name, data, takes_solution in parts:
            if callable(data):
                formula = self._formulas[term][name] = Formula(data, name, self._mesh.dimension)
                if formula.uses_solution and not takes_solution:
                    raise InputError(f"{name} cannot depend on u")
                if formula.uses_points and term == "wells":
                    raise InputError(f"{name} can be a function of t only")

    def terms_with(self, test: Callable[[Formula], bool]) -> set[str]:
        return {term for term, found in self._formulas.items() if any(map(test, found.values()))}

    def fill(self, terms: Iterable[str] | None = None) -> None:
        """Samples the named terms again, or all of them for the first time."""
        names = set(self._terms if terms is None else terms) & set(self._terms)
        # What is sampled again and again is copied, and the library frees it in its own time.
        self._shares = terms is None
        for name in ("axisymmetric", "keeps_idle_cells"):
            if name in names:
                setattr(self.problem, name, to_flag(self._terms[name], name))
        if "mean_gradient" in names:
            self.problem.mean_gradient = to_list(self._terms["mean_gradient"], "the mean_gradient")
        for name in _ON_CELLS:
            if name in names:
                self._fill_cells(name)
        for name in _ON_FACES:
            if name in names:
                self._fill_faces(name)
        if "wells" in names:
            self.problem.set_wells([self._well(*pair) for pair in enumerate(self._terms["wells"])])
        if "fixed_value" in names:  # the scheme must know which cells, before it can say where
            self._fill_fixed_values(lambda: self._mesh.cell_centroids)
        before = self._scheme_points
        if before is not None and names.intersection(SHAPE_THE_SCHEME) and not self._mesh._is_box:
            self._scheme_points = None
            if not all(map(np.array_equal, before, self.scheme_points())):
                names |= {"fixed_value", "boundary"} & set(self._terms)
        if "fixed_value" in names and self._formulas["fixed_value"]:
            self._fill_fixed_values(lambda: self.scheme_points()[0])
        if "boundary" in names:
            self.problem.clear_conditions()
            for key, condition in self._terms["boundary"].items():
                self._fill_condition(key, condition)

    def scheme_points(self) -> tuple[Floats, Floats]:
        """Where the scheme has its cell values and its boundary values."""
        if self._scheme_points is None:
            try:
                self._scheme_points = self._solver.choose_scheme(self.problem)
            except InputError:
                if not self.terms_with(lambda formula: formula.uses_solution):
                    raise
                # The iteration may yet mend the diffusion. If it cannot, it says so.
                self._scheme_points = self._mesh.cell_centroids, self._mesh._boundary_centroids
        return self._scheme_points

    def _solution(self) -> Floats:
        return np.zeros(self._mesh.cell_count) if self.values is None else self.values

    def _field(self, rows: Floats, formula: Formula | None) -> core.Field:
        # A function may fill the same array again for another term.
        return to_field(rows, self._kept if self._shares and formula is None else None)

    def _rows(
        self,
        term: str,
        name: str,
        value: Any,
        layouts: list[Shape],
        points: Callable[[], Floats | None],
        solution: Callable[[], Floats | None] = lambda: None,
        is_supply: bool = False,
    ) -> tuple[Floats, Formula | None]:
        rank, d = _RANKS.get(term, Rank.SCALAR), self._mesh.dimension
        formula = self._formulas[term].get(name)
        if formula is None:
            return to_rows(value, name, rank, d, layouts), None
        at = points() if formula.uses_points else None
        u = solution() if formula.uses_solution else None
        window = self.window if is_supply else None
        return _rows_at(formula, name, rank, d, layouts, at, u, self.time, window, True), formula

    def _within(
        self, field: core.Field, name: str, rank: Rank, formula: Formula | None, is_supply: bool
    ) -> core.Field:
        """Lets a scheme of high order sample the function at points of its own."""
        if formula is None or not formula.uses_points:
            return field
        u = self._solution().copy() if formula.uses_solution else None
        d, time, window = self._mesh.dimension, self.time, self.window if is_supply else None

        def sample(points: Floats, items: Indices) -> Floats:
            there = None if u is None else u[items]
            layouts: list[Shape] = [(len(points),)]
            rows = _rows_at(formula, name, rank, d, layouts, points, there, time, window, False)
            return to_table(rows, len(points))

        return field.with_sampler(self._loans.lend(sample))

    def _fill_cells(self, term: str) -> None:
        mesh, name, is_supply = self._mesh, f"the {term}", term == "source"
        formula = self._formulas[term].get(name)
        if term == "velocity" and formula and formula.uses_points and not formula.uses_solution:
            self._fill_flow_by_velocity()
            return
        value = self._terms[term]
        rows, _ = self._rows(
            term, name, value, mesh._layouts, lambda: mesh.cell_centroids, self._solution, is_supply
        )
        if formula is not None and formula.uses_solution:  # the iteration reads rows only
            rows = to_table(rows, mesh.cell_count)
        field = self._field(rows, formula)
        if term in ("diffusion", "source"):
            field = self._within(field, name, _RANKS.get(term, Rank.SCALAR), formula, is_supply)
        self.problem.set_coefficient(term, field)

    def _fill_flow_by_velocity(self) -> None:
        """At the faces, where a velocity without divergence gives a flow without one."""
        mesh = self._mesh
        velocity, _ = self._rows(
            "velocity", "the velocity", None, [(mesh.face_count,)], lambda: mesh.face_centroids
        )
        flow = (velocity * mesh.face_normals).sum(axis=1) * mesh.face_measures
        if self.problem.axisymmetric:
            origin, axes = mesh.frame
            flow *= 2 * np.pi * (origin[0] + mesh.face_centroids @ axes[:, 0])
        self.problem.set_coefficient("flow", to_field(flow[:, None]))

    def _fill_faces(self, term: str) -> None:
        mesh, value = self._mesh, self._terms[term]
        rows, formula = self._rows(
            term, f"the {term}", value, [(mesh.face_count,)], lambda: mesh.face_centroids
        )
        if term == "face_multiplier" and self._file_multiplier is not None:
            rows = np.multiply(rows, self._file_multiplier)
        self.problem.set_coefficient(term, self._field(rows, formula))

    def _fill_fixed_values(self, points: Callable[[], Floats]) -> None:
        term = "fixed_value"
        found = self._rows(term, f"the {term}", self._terms[term], self._mesh._layouts, points)
        self.problem.set_coefficient(term, self._field(*found))

    def _well(self, index: int, well: Well) -> tuple[list[float], float, float, float]:
        """Its position, rate, flow and value."""

        def number(part: str, t: float) -> float:
            name = f"the {part} of well {index}"
            formula = self._formulas["wells"].get(name)
            return to_number(getattr(well, part) if formula is None else formula(None, t), name)

        def supplied_and_drawn(t: float) -> Floats:
            flow = number("flow", t)
            return np.array([number("rate", t) + max(flow, 0) * number("value", t), min(flow, 0)])

        position, now = to_list(well.position, f"the position of well {index}"), self.time
        if self.window is None or not any(map(callable, vars(well).values())):
            return position, number("rate", now), number("flow", now), number("value", now)
        rate, flow = self.window.supply(
            supplied_and_drawn, f"well {index}", _PANELS_OF_A_NUMBER, True
        )
        return position, rate, min(flow, 0.0), 0.0  # BDF2 can carry a fading draw past zero

    def _fill_condition(self, key: str, condition: Condition) -> None:
        mesh = self._mesh
        is_flux = condition.kind in ("flux", "total_flux")
        slots = mesh._slots_under(key, self._terms["boundary"])
        count = len(mesh.boundary_faces)

        def solution() -> Floats:
            cells: Indices = mesh.face_cells[mesh.boundary_faces[slots], 0]
            return self._solution()[cells]

        def field(part: str, value: Any, at_centroids: bool) -> core.Field:
            name = f'the {part} of boundary "{key}"'
            sizes = dict.fromkeys([len(slots), count, mesh.face_count])
            rows, formula = self._rows(
                "boundary",
                name,
                value,
                [(size,) for size in sizes],
                lambda: (mesh._boundary_centroids if at_centroids else self.scheme_points()[1])[
                    slots
                ],
                solution,
                is_flux,
            )
            is_nonlinear = formula is not None and formula.uses_solution
            if (rows.ndim == 2 and len(rows) == len(slots) != count) or is_nonlinear:
                own, rows = rows, np.zeros((count, 1))
                rows[slots] = own
            found = self._field(rows, formula)
            if part == "value" and not is_nonlinear:
                return self._within(found, name, Rank.SCALAR, formula, is_flux)
            return found

        self.problem.set_condition(
            key,
            condition.kind,
            field("value", condition.value, is_flux),
            field("coefficient", condition.coefficient, True),
        )
