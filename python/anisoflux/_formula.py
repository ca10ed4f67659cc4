"""The user's functions of the points, the time and u."""

import inspect
import re
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from ._arrays import Floats
from ._errors import InputError
from ._thread import call_back

_AXES = ("r", "x", "y", "z", "w")
# Any other name, such as T, h or time, may well mean the solution or the time.
_COORDINATE = re.compile(r"[xyzwr]|[xs]_?\d", re.IGNORECASE)
_POINTS = ("p", "point", "points", "xi")


def _parameters_of(function: Callable[..., Any]) -> list[inspect.Parameter]:
    if isinstance(function, np.vectorize):
        function = function.pyfunc
    try:
        return list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):  # some compiled functions have no signature
        return [inspect.Parameter("points", inspect.Parameter.VAR_POSITIONAL)]


def _required(parameters: list[inspect.Parameter]) -> list[inspect.Parameter]:
    required = [p for p in parameters if p.default is p.empty and p.kind is not p.VAR_KEYWORD]
    return [p for p in required if p.kind is not p.VAR_POSITIONAL] or required


def _has_rows(result: Any, count: int) -> bool:
    """Whether a result, or a component of it, may hold a value for each of `count` points."""
    if isinstance(result, list | tuple):
        return len(result) == count or any(_has_rows(part, count) for part in result)
    return count <= 1 or (np.ndim(result) > 0 and np.size(result) % count == 0)


def _are_equal(first: Any, second: Any) -> bool:
    """True too of what is no array of numbers, which is refused later and more clearly."""
    try:
        return np.array_equal(first, second, equal_nan=True)
    except (TypeError, ValueError):
        return True


class Formula:
    """A function, and what its parameters ask for.

    Those called t and u get the time and the solution. Of the others, one alone gets the points,
    and several get a coordinate each. Parameters with a default are left alone.
    """

    def __init__(self, function: Callable[..., Any], name: str, dimension: int) -> None:
        self._function = function
        self._name = name
        parameters = _parameters_of(function)
        self._parameters = _required(parameters)
        names = [parameter.name for parameter in self._parameters]
        places = [name for name in names if name not in ("t", "u")]
        self.uses_points = bool(places)
        self.uses_time = "t" in names
        self.uses_solution = "u" in names
        self.fixes_time = not self.uses_time and any(p.name == "t" for p in parameters)
        for p in self._parameters:
            is_all_points = len(places) == 1 and (p.name in _POINTS or p.kind is p.VAR_POSITIONAL)
            if p.name in places and not is_all_points and not _COORDINATE.fullmatch(p.name):
                raise InputError(
                    f"{name} is a function of {', '.join(names)}, and {p.name} has no meaning "
                    "there. Call the solution u, the time t, and the points p or x, y, z"
                )
        letters = [place.lower() for place in places]
        is_lone_axis = len(places) == 1 and letters != ["x"] and _COORDINATE.fullmatch(places[0])
        if len(places) not in (0, 1, dimension) or (dimension > 1 and is_lone_axis):
            raise InputError(
                f"{name} is a function of {', '.join(names)}. Beside t and u, it must take the "
                f"points as one array, or all their {dimension} coordinates"
            )
        if all(letter in _AXES for letter in letters):
            places.sort(key=lambda place: _AXES.index(place.lower()))
        self._axes = {name: axis for axis, name in enumerate(places)}

    def __call__(self, points: Floats | None, t: float = 0.0, u: Floats | None = None) -> Any:
        """Refuses a function that misreads its points, as its result may well look valid."""
        result = self._evaluate(points, t, u)
        if points is None or not self._axes:
            return result
        if not _has_rows(result, len(points)):
            # One value for all is right only if it does not depend on the points.
            for point in (points[:1], points[-1:]):
                other = self._evaluate(np.broadcast_to(point, points.shape), t, u)
                if not _are_equal(result, other):
                    self._refuse("returns one value for all the points, which depends on them")
        elif (
            self._name == "the diffusion"
            and len(self._axes) == 1
            and points.shape[1] > 1
            and getattr(result, "shape", None) == points.shape
        ):
            self._refuse("would be a diagonal, with an entry from each coordinate")
        return result

    def _refuse(self, fault: str) -> NoReturn:
        raise InputError(
            f"{self._name} {fault}. A function is given all the points at once. A lone parameter p "
            "holds a row for each, so that x is p[:, 0]; or take an array for each coordinate, as "
            "in lambda x, y. The solution is called u"
        )

    def _evaluate(self, points: Floats | None, t: float, u: Floats | None) -> Any:
        given: dict[str, Any] = {"t": t, "u": u}
        if points is not None:
            whole = len(self._axes) == 1
            given |= {name: points if whole else points[:, i] for name, i in self._axes.items()}
            if points.shape[1] == 1:
                given |= {name: points[:, 0] for name in self._axes if _COORDINATE.fullmatch(name)}
        arguments = [given[p.name] for p in self._parameters if p.kind is not p.KEYWORD_ONLY]
        keywords = {p.name: given[p.name] for p in self._parameters if p.kind is p.KEYWORD_ONLY}

        def evaluate() -> Any:
            try:
                # A trial value of u may be out of range. The library refuses what is not finite.
                with np.errstate(all="ignore" if self.uses_solution else None):
                    return self._function(*arguments, **keywords)
            except Exception as error:
                where = f", at {len(points)} points" if self._axes and points is not None else ""
                error.add_note(f"anisoflux was sampling {self._name}{where}")
                raise

        return call_back(evaluate)
