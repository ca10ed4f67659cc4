"""Rates that deliver their integral over each time step."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._arrays import Floats
from ._thread import warn

_TOLERANCE = 1e-7  # of each panel's integral, relative to the greatest rate over the whole step
_MOST_HALVINGS = 2000


@dataclass
class Window:
    """A time step, as `Step` of the C++ library describes it."""

    earlier: float
    begin: float
    end: float
    weight: float
    jumps: list[float]
    means: dict[tuple[str, float, float], Floats] = field(default_factory=dict)
    """Those found so far, by the rate's name and the interval."""

    def supply(self, rate: Callable[[float], Floats], name: str, panels: int, keep: bool) -> Floats:
        """The value that the problem must hold, for the step to deliver the rate's integral."""

        def mean(begin: float, end: float) -> Floats:
            found = self.means.get((name, begin, end)) if keep else None
            if found is None:
                times = [begin, *(jump for jump in self.jumps if begin < jump < end), end]
                found = _mean(rate, name, times, panels)
            if keep:
                self.means[name, begin, end] = found
            return found

        now = mean(self.begin, self.end)
        return now + self.weight * (now - mean(self.earlier, self.begin)) if self.weight else now


def _mean(rate: Callable[[float], Floats], name: str, times: list[float], panels: int) -> Floats:
    """By Simpson's rule, on panels that are halved until they are good."""
    length = times[-1] - times[0]
    scale = 0.0
    halvings = 0

    def sample(time: float) -> Floats:
        nonlocal scale
        values = np.array(rate(time))  # a copy, as the function may fill one array again and again
        scale = max(scale, float(np.abs(values).max(initial=0)))
        return values

    def integrate(a: float, b: float, first: Floats, middle: Floats, last: Floats) -> Any:
        nonlocal halvings
        left, right = sample((3 * a + b) / 4), sample((a + 3 * b) / 4)
        coarse = (first + 4 * middle + last) / 6
        fine = (first + 4 * left + 2 * middle + 4 * right + last) / 12
        error = (b - a) * np.abs(fine - coarse).max(initial=0)
        if error > _TOLERANCE * scale * length:
            halvings += 1
            if halvings <= _MOST_HALVINGS:
                centre = (a + b) / 2
                lower = integrate(a, centre, first, left, middle)
                return lower + integrate(centre, b, middle, right, last)
        return (b - a) * (fine + (fine - coarse) / 15)

    total: Any = 0.0
    for begin, end in itertools.pairwise(times):
        # Just inside, as the rate may jump at the ends.
        first = sample(math.nextafter(begin, end))
        for a, b in itertools.pairwise(map(float, np.linspace(begin, end, panels + 1))):
            last = sample(math.nextafter(b, a))
            total = total + integrate(a, b, first, sample((a + b) / 2), last)
            first = last
    if halvings > _MOST_HALVINGS:
        warn([f"{name} varies too fast in time for its integral: take shorter steps"])
    return np.asarray(total / length)
