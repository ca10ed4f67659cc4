"""The one thread that runs the library.

Kokkos takes its launches from the thread that started it. So each call is handed to that thread as
a job, and calls from several threads take turns. The caller waits in Python, where it can show the
progress and be interrupted, and it runs the user's functions when the job asks for them.
"""

import atexit
import functools
import inspect
import os
import queue
import re
import sys
import threading
import warnings
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, ParamSpec, TypeVar

from ._errors import AnisofluxWarning, Error
from ._load import core
from ._progress import Progress

P = ParamSpec("P")
T = TypeVar("T")

_POLL = 0.1  # seconds; a signal may go to another thread, and then ends no wait


class _Outcome(NamedTuple):
    value: Any = None
    error: BaseException | None = None


class _Job:
    def __init__(self, function: Callable[[], Any]) -> None:
        self.function = function
        self.is_of_main_thread = threading.current_thread() is threading.main_thread()
        # To the caller: functions to run, and at last the outcome.
        self.requests: queue.SimpleQueue[Callable[[], Any] | _Outcome] = queue.SimpleQueue()
        # From the caller: the jobs that such a function starts, and then its outcome.
        self.replies: queue.SimpleQueue[_Job | _Outcome] = queue.SimpleQueue()
        self.is_cancelled = False
        self.stage = ""
        self.warnings: dict[str, str] = {}


class _Worker(threading.Thread):
    def __init__(self) -> None:
        super().__init__(name="anisoflux", daemon=True)
        self.jobs: queue.SimpleQueue[_Job] = queue.SimpleQueue()
        self.running: list[_Job] = []  # each was started by a function of the one before
        self.lock = threading.Lock()
        self.has_kokkos = False
        self.is_closing = False

    def run(self) -> None:
        while True:
            self.do(self.jobs.get())

    def is_abandoned(self, job: _Job) -> bool:
        """A daemon's job must not run into Python's exit."""
        return self.is_closing and not job.is_of_main_thread

    def do(self, job: _Job) -> None:
        with self.lock:
            if job.is_cancelled or self.is_abandoned(job):
                return
            self.running.append(job)
        try:
            if not self.has_kokkos:
                core.start()
                self.has_kokkos = True
            core.take_progress()
            outcome = _Outcome(job.function())
        except BaseException as error:
            outcome = _Outcome(error=error)
        with self.lock:
            self.running.pop()
            core.ask_to_stop(any(other.is_cancelled for other in self.running))
        if not self.is_abandoned(job):
            job.requests.put(outcome)
        del outcome, job  # an error's traceback holds this frame

    def cancel(self, job: _Job) -> None:
        with self.lock:
            job.is_cancelled = True
            if job in self.running:
                core.ask_to_stop(True)
        job.replies.put(_Outcome(error=KeyboardInterrupt()))


_worker = _Worker()
_caller = threading.local()


def _replace_worker() -> None:
    global _worker, _caller
    _worker, _caller = _Worker(), threading.local()


def _finish_jobs() -> None:
    _worker.is_closing = True
    for job in list(_worker.running):
        _worker.cancel(job)
    if _worker.is_alive():
        run(lambda: None, False)


os.register_at_fork(after_in_child=_replace_worker)
atexit.register(_finish_jobs)


def _issue(texts: Iterable[str]) -> None:
    """As warnings of the user's own line."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for text in texts:
        warnings.warn(text, AnisofluxWarning, stacklevel=level)


def _attend(job: _Job, outer: _Job | None, progress: Progress) -> _Outcome:
    while True:
        progress.show(job.stage)
        try:
            request = job.requests.get(timeout=_POLL)
        except queue.Empty:
            continue
        if isinstance(request, _Outcome):
            return request
        try:
            _caller.job = job
            job.replies.put(_Outcome(request()))
        except Exception as error:
            job.replies.put(_Outcome(error=error))
        finally:
            _caller.job = outer


def run(function: Callable[[], T], shows_progress: bool | None = None) -> T:
    """Runs the function on the library's thread. An interrupt leaves it to stop by itself."""
    if threading.current_thread() is _worker:
        return function()
    if sys.is_finalizing():
        raise Error("anisoflux cannot compute while Python shuts down")
    with _worker.lock:
        if _worker.ident is None:
            _worker.start()
    job = _Job(function)
    outer: _Job | None = getattr(_caller, "job", None)
    progress = Progress(shows_progress)
    try:
        (_worker.jobs if outer is None else outer.replies).put(job)
        outcome = _attend(job, outer, progress)
    except BaseException:
        _worker.cancel(job)
        raise
    finally:
        progress.erase()
    if job.warnings:
        _issue(job.warnings.values())
    if outcome.error is not None:
        try:
            raise outcome.error
        finally:
            del outcome  # as above
    value: T = outcome.value
    return value


def threaded(function: Callable[P, T]) -> Callable[P, T]:
    """Makes each call of the function a job."""

    @functools.wraps(function)
    def wrapper(*arguments: P.args, **keywords: P.kwargs) -> T:
        return run(lambda: function(*arguments, **keywords))

    return wrapper


def call_back(function: Callable[[], T]) -> T:
    """Has the present job's caller run a function of the user's."""
    job = _worker.running[-1]
    if job.is_cancelled:
        raise KeyboardInterrupt
    job.requests.put(function)
    while isinstance(reply := job.replies.get(), _Job):
        _worker.do(reply)
    if reply.error is not None:
        raise reply.error
    value: T = reply.value
    return value


def warn(texts: Iterable[str], *, recurs: bool = False) -> None:
    """Keeps warnings for the job's end. One that recurs with other numbers is kept once."""
    for text in texts:
        key = re.sub(r"[-+]?\d[\d.]*(e[-+]?\d+)?", "", text) if recurs else text
        _worker.running[-1].warnings[key] = text


def warnings_so_far() -> list[str]:
    return list(_worker.running[-1].warnings.values())


def set_stage(text: str) -> None:
    _worker.running[-1].stage = text


def thread_count() -> int:
    """The number of threads that a solve uses: OMP_NUM_THREADS at the import, or all cores."""
    return run(core.threads)
