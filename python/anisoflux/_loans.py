"""Functions that the compiled module holds for the length of one call.

The garbage collector cannot see what the module holds. A user's function refers to its globals,
and so often to the solver itself, and all of those would never be freed.
"""

import weakref
from collections.abc import Callable
from typing import Any


class _Loan:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)


class Loans:
    def __init__(self) -> None:
        self._open: weakref.WeakSet[_Loan] = weakref.WeakSet()

    def lend(self, function: Callable[..., Any]) -> Callable[..., Any]:
        loan = _Loan(function)
        self._open.add(loan)
        return loan

    def recall(self) -> None:
        for loan in list(self._open):
            del loan.function
