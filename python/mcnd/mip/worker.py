"""The solver process. It reads one task from standard input and streams messages back."""

from __future__ import annotations

import os
import pickle
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, BinaryIO, cast

from mcnd.errors import McndError
from mcnd.mip.job import Listener

PARENT_POLL = 0.2
"""Seconds between checks that the parent is alive."""


class Sender:
    """A `Listener` whose every call becomes a message."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._lock = threading.Lock()

    def __getattr__(self, name: str) -> Callable[..., None]:
        def send(*arguments: Any) -> None:
            with self._lock:
                pickle.dump((name, arguments), self._stream)
                self._stream.flush()

        return send


def main(parent: int) -> None:
    # Solvers print to standard output even when told not to.
    sender = Sender(os.fdopen(os.dup(1), "wb"))
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    threading.Thread(target=_die_with, args=(parent,), daemon=True).start()
    task, job = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_die_at_end_of_input, daemon=True).start()
    try:
        sender.done(task(job, cast(Listener, sender)))
    except McndError as error:
        sender.refused(str(error))
    os._exit(0)


def _die_with(parent: int) -> None:
    """Needed when a fork of the parent keeps our input open. Windows has neither forks nor this."""
    while os.name != "posix" or os.getppid() == parent:
        time.sleep(PARENT_POLL)
    os._exit(1)


def _die_at_end_of_input() -> None:
    os.read(0, 1)
    os._exit(1)
