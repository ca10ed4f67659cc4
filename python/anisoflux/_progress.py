"""A line on standard error that shows how a long call is getting on."""

import sys
import time

from ._load import core

_DELAY = 1.0  # seconds, so that short calls show nothing
_PAUSE_ON_SCREEN = 0.2
_PAUSE_IN_LOG = 2.0


def _is_watched() -> bool:
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)


class Progress:
    """On a screen the line is rewritten and at last erased. A log gets a new one at intervals."""

    def __init__(self, wanted: bool | None) -> None:
        self._wanted = wanted
        self._begin = time.monotonic()
        self._due = self._begin + _DELAY
        self._width = 0

    def show(self, stage: str) -> None:
        now = time.monotonic()
        if now < self._due or not (_is_watched() if self._wanted is None else self._wanted):
            return
        iteration, residual = core.take_progress()
        parts = [f"anisoflux: {now - self._begin:.0f} s", stage]
        if iteration > 0:
            parts.append(f"iteration {iteration}, residual {residual:.1e}")
        line = ", ".join(part for part in parts if part)
        if _is_watched():
            print("\r" + line.ljust(self._width), end="", file=sys.stderr, flush=True)
            self._width, self._due = len(line), now + _PAUSE_ON_SCREEN
        else:
            print(line, file=sys.stderr, flush=True)
            self._due = now + _PAUSE_IN_LOG

    def erase(self) -> None:
        if self._width > 0:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)
            self._width = 0
