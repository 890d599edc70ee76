"""Stops the running tasks of a batch and fetches what they have found.

An executor offers neither. Worse, Ctrl-C kills a process pool's idle workers, upon which the pool
terminates the busy ones and fails their futures. So tasks and caller share a private folder:

    wanted      removed by the caller, to stop every task
    N.running   there while task N works
    N.pickle    the outcome of task N, if it was stopped

A task on another machine cannot see the folder, and runs to its end.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import shutil
import signal
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Ticket:
    """One task's place in the folder. No two are equal, so Dask never takes two tasks for one."""

    folder: str
    """As text, since a `Path` cannot be unpickled on another operating system."""
    number: int
    caller: int
    is_local: bool
    """The task is sure to run on this machine, so a missing folder means the caller has left."""

    def attend(self, work: Callable[[Callable[[], bool]], T]) -> T | None:
        """Do the work, which may ask whether to stop. `None` if it was recalled before it began."""
        try:
            self._file("running").touch()
        except OSError:
            return None if self.is_local else work(lambda: False)
        with _deferred_signals(enabled=os.getpid() != self.caller) as signals:

            def is_recalled() -> bool:
                return bool(signals) or not self._is_wanted()

            try:
                outcome = None if is_recalled() else work(is_recalled)
                if is_recalled():
                    with contextlib.suppress(OSError):
                        self._file("pickle").write_bytes(pickle.dumps(outcome))
                return outcome
            finally:
                self._file("running").unlink(missing_ok=True)

    def stand_by(self) -> None:
        """Keep a worker that has nothing to do from dying of Ctrl-C, until the caller leaves."""
        with _deferred_signals(enabled=True):
            while self._is_wanted():
                time.sleep(POLL_SECONDS)

    def is_running(self) -> bool:
        return self._file("running").exists()

    def left_behind(self) -> Any:
        """The outcome of a task that was stopped, or `None`."""
        try:
            return pickle.loads(self._file("pickle").read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):
            return None

    def _is_wanted(self) -> bool:
        return Path(self.folder, "wanted").exists()

    def _file(self, kind: str) -> Path:
        return Path(self.folder, f"{self.number}.{kind}")


class Recall:
    """The caller's side. Leaving the `with` block stops whatever still runs."""

    def __init__(self, *, is_local: bool) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix=f"mcnd-{uuid.uuid4().hex}"))
        self._is_local = is_local
        (self._folder / "wanted").touch()

    def ticket(self, number: int) -> Ticket:
        return Ticket(str(self._folder), number, os.getpid(), self._is_local)

    def stop(self) -> None:
        (self._folder / "wanted").unlink(missing_ok=True)

    def __enter__(self) -> Recall:
        return self

    def __exit__(self, *_: object) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)


@contextlib.contextmanager
def _deferred_signals(*, enabled: bool) -> Iterator[set[int]]:
    """Gathers Ctrl-C and requests to terminate, unless they have handlers of someone else's.

    A request to terminate takes effect when the block ends.
    """
    received: set[int] = set()
    standard: dict[int, Any] = {
        signal.SIGINT: signal.default_int_handler,
        signal.SIGTERM: signal.SIG_DFL,
    }
    enabled = enabled and threading.current_thread() is threading.main_thread()
    taken = [n for n, handler in standard.items() if enabled and signal.getsignal(n) == handler]
    for number in taken:
        signal.signal(number, lambda number, _frame: received.add(number))
    try:
        yield received
    finally:
        for number in taken:
            signal.signal(number, standard[number])
        if signal.SIGTERM in received:
            signal.raise_signal(signal.SIGTERM)
