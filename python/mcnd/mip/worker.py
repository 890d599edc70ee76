"""The solver process. It reads one task from standard input and streams messages back."""

from __future__ import annotations

import os
import pickle
import threading
import time
from collections.abc import Callable
from typing import Any, BinaryIO, cast

from mcnd.errors import McndError
from mcnd.mip.job import Listener

GREETING = b"mcnd: messages follow\n"
"""Ends whatever the interpreter's start-up has printed, a `sitecustomize` for instance."""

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
    answers = os.fdopen(_take(1, os.O_WRONLY), "wb")
    # On Windows, CBC's Fortran library cannot load while a thread waits on standard input.
    requests = os.fdopen(_take(0, os.O_RDONLY), "rb")
    answers.write(GREETING)
    answers.flush()
    sender = Sender(answers)
    threading.Thread(target=_die_with, args=(parent,), daemon=True).start()
    task, job = pickle.load(requests)
    threading.Thread(target=_die_at_end_of, args=(requests,), daemon=True).start()
    try:
        sender.done(task(job, cast(Listener, sender)))
    except McndError as error:
        sender.refused(str(error))
    os._exit(0)


def _take(descriptor: int, mode: int) -> int:
    """A private copy of a standard descriptor, which leads to the null device from now on."""
    copy, null = os.dup(descriptor), os.open(os.devnull, mode)
    os.dup2(null, descriptor)
    os.close(null)
    return copy


def _die_with(parent: int) -> None:
    """Needed when a fork of the parent keeps our input open. Windows has neither forks nor this."""
    while os.name != "posix" or os.getppid() == parent:
        time.sleep(PARENT_POLL)
    os._exit(1)


def _die_at_end_of(requests: BinaryIO) -> None:
    os.read(requests.fileno(), 1)
    os._exit(1)
