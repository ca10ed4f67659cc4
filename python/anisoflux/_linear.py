"""The linear solver, for matrices of your own."""

from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, to_floats, to_indices
from ._errors import InputError
from ._load import core
from ._options import LinearOptions, Settings, check_keywords
from ._thread import run

_ASYMMETRY_OF_ROUNDING = 1e-12


def _compressed_rows(matrix: Any) -> tuple[Any, Floats]:
    """A copy with no negative diagonal entry, and the sign that each row was given for that."""
    from scipy.sparse import csr_array

    rows = csr_array(matrix, copy=True)
    if rows.ndim != 2 or rows.shape[0] != rows.shape[1]:
        raise InputError(f"the matrix must be square, and has the shape {rows.shape}")
    rows.data = to_floats(rows.data, "the matrix")
    rows.sum_duplicates()
    signs = np.where(rows.diagonal() < 0, -1.0, 1.0)
    if np.any(signs < 0):
        rows.data *= np.repeat(signs, np.diff(rows.indptr))
    return rows, signs


def _is_symmetric(rows: Any) -> bool:
    difference = (rows - rows.T).tocoo()
    roots = np.sqrt(rows.diagonal())
    limits = _ASYMMETRY_OF_ROUNDING * roots[difference.row] * roots[difference.col]
    return bool(np.all(np.abs(difference.data) <= limits))


class LinearSolver:
    """CG or GMRES with algebraic multigrid, for a real SciPy matrix with no zero on its diagonal.

    It keeps its own copy of the matrix. It takes `method`, `preconditioner`, `tolerance`,
    `max_iterations`, `restart` and `progress` from `Options`.

    symmetric: whether the matrix is symmetric and definite, so that CG applies. By default a
        symmetric matrix is taken to be definite.
    """

    iterations: int
    """The Krylov iterations of the last solve."""
    residual: float
    """Its true residual, relative to the right-hand side."""

    def __init__(
        self, matrix: Any, *, symmetric: bool | None = None, **options: Unpack[LinearOptions]
    ) -> None:
        check_keywords(options, LinearOptions.__annotations__)
        self._settings = Settings(options)
        self._progress = self._settings.shows_progress
        self._handle = run(lambda: core.LinearSolver(self._settings.options), False)
        self._symmetric = symmetric
        self._structure: tuple[Any, ...] | None = None
        self._signs: Any = np.ones(0)
        self._is_busy = False
        self.iterations, self.residual = 0, 0.0
        self.update(matrix)

    def update(self, matrix: Any) -> None:
        """Takes another matrix. If its pattern is the same, the multigrid keeps its structure."""
        rows, signs = _compressed_rows(matrix)
        is_symmetric = _is_symmetric(rows) if self._symmetric is None else bool(self._symmetric)
        columns, offsets = (to_indices(a, "the matrix") for a in (rows.indices, rows.indptr))
        structure: tuple[Any, ...] = (columns, offsets, is_symmetric)

        def work() -> None:
            self._require_idle()
            before, self._structure = self._structure, None
            if before and all(
                np.array_equal(*pair) for pair in zip(before, structure, strict=True)
            ):
                self._handle.update(rows.data)
            else:
                self._handle.setup(rows.data, *structure)
            self._structure, self._signs = structure, signs

        run(work, self._progress)

    def solve(self, rhs: ArrayLike, x0: ArrayLike | None = None) -> Floats:
        """Returns x with matrix @ x = rhs, from the guess `x0`. Raises `ConvergenceError`."""

        def work() -> Floats:
            self._require_idle()
            if self._structure is None:
                raise InputError("the last matrix was refused: give another to update")
            b = to_floats(rhs, "rhs")
            guess = np.zeros(b.shape) if x0 is None else to_floats(x0, "x0")
            count = len(self._signs)
            for name, vector in (("rhs", b), ("x0", guess)):
                if vector.shape not in ((count,), (count, 1)):
                    raise InputError(f"{name} has the shape {vector.shape}, and needs ({count},)")
                if not np.isfinite(vector).all():
                    raise InputError(f"{name} is not finite")
            self._is_busy = True
            try:
                x, self.iterations, self.residual = self._handle.solve(
                    self._signs * np.ravel(b), np.ravel(guess)
                )
            finally:
                self._is_busy = False
            return x.reshape(b.shape)

        return run(work, self._progress)

    def _require_idle(self) -> None:
        if self._is_busy:
            raise InputError("a solver cannot be called from a function that it is running")
