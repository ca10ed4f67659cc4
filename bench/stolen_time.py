"""Repeats a measurement from which the host of a virtual machine took processor time."""

import os
import time
from collections.abc import Callable
from pathlib import Path

from programs import Figures, progress

ATTEMPTS = 3
TOLERATED_SHARE = 0.1


def stolen_seconds() -> float:
    """Since the boot, on the processors that this process may use; 0 where Linux does not say."""
    names = {f"cpu{cpu}" for cpu in os.sched_getaffinity(0)}
    try:
        rows = [line.split() for line in Path("/proc/stat").read_text().splitlines()]
        ticks = sum(int(row[8]) for row in rows if row[0] in names)
    except (OSError, IndexError):
        return 0
    return ticks / os.sysconf("SC_CLK_TCK") / len(names)


def undisturbed(
    run: Callable[[], Figures], stolen: Callable[[], float] = stolen_seconds
) -> Figures:
    """The first run that lost little, or else the one that lost least. Its own time has no say."""
    attempts = []
    for _ in range(ATTEMPTS):
        start, before = time.monotonic(), stolen()
        figures = run()
        # The counter is too coarse for a run of less than a second.
        share = (stolen() - before) / max(time.monotonic() - start, 1)
        attempts.append(figures | {"stolen": share})
        if share <= TOLERATED_SHARE:
            return attempts[-1]
    least = min(attempts, key=lambda attempt: attempt["stolen"])
    progress(f"warning: the host took {least['stolen']:.0%} of the processors' time from a run")
    return least
