"""Loads the compiled module, with settings of OpenMP that suit a shared process."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path

__all__ = ["core"]

_WAITING = ("GOMP_SPINCOUNT", "OMP_WAIT_POLICY", "OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY")


def _words(path: Path | str) -> list[str]:
    try:
        return Path(path).read_text().split()
    except OSError:
        return []


def _check_processor() -> None:
    needed = set(_words(Path(__file__).with_name("instructions.txt")))
    present = set(_words("/proc/cpuinfo")) if needed else set()
    if present and needed - present:
        raise ImportError(
            "this anisoflux was tuned for another processor, and this one lacks "
            f"{', '.join(sorted(needed - present))}. Install it again here with "
            "`pip install --no-cache-dir`, or from a wheel that `pip wheel` has made."
        )


def _cpu_quota() -> float:
    """The cores that a container may keep busy."""
    words = _words("/sys/fs/cgroup/cpu.max") or [
        *_words("/sys/fs/cgroup/cpu/cpu.cfs_quota_us"),
        *_words("/sys/fs/cgroup/cpu/cpu.cfs_period_us"),
    ]
    has_quota = len(words) == 2 and all(word.isdigit() for word in words)
    return int(words[0]) / int(words[1]) if has_quota else math.inf


@contextlib.contextmanager
def _thread_settings() -> Iterator[None]:
    """OpenMP reads its variables as it is loaded. Child processes must not inherit them."""
    settings = {}
    if not any(name in os.environ for name in _WAITING):
        # By default a waiting thread spins for milliseconds, on a core that Python may need.
        settings["GOMP_SPINCOUNT"] = "10000"
        if "OMP_NUM_THREADS" not in os.environ and hasattr(os, "sched_getaffinity"):
            quota = _cpu_quota()
            if quota < len(os.sched_getaffinity(0)):
                settings["OMP_NUM_THREADS"] = str(math.ceil(quota))
    os.environ.update(settings)
    try:
        yield
    finally:
        for name in settings:
            del os.environ[name]


_check_processor()
with _thread_settings():
    from . import _core as core
