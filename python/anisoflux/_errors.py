"""Exceptions and warnings."""

import difflib

from ._report import Report


class Error(Exception):
    """The base of the exceptions that anisoflux raises."""


class InputError(Error, ValueError):
    """The mesh, a coefficient, an option or a file is wrong. The text names the cause."""


class ConvergenceError(Error, RuntimeError):
    """An iteration stopped short of its tolerance. `report` tells how far it came."""

    def __init__(self, message: str, report: Report) -> None:
        super().__init__(message, report)  # both, so that it can be pickled
        self.report = report

    def __str__(self) -> str:
        return str(self.args[0])


class AnisofluxWarning(UserWarning):
    """A reason to doubt a mesh, a file or an answer."""


def suggest(word: object, known: list[str]) -> str:
    """The end of a message about an unknown word."""
    near = difflib.get_close_matches(str(word), known, 1)
    return f'did you mean "{near[0]}"?' if near else f"the choices are {', '.join(known)}"
