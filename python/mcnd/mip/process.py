"""Runs a task in a child process, which alone gives a hard deadline whatever a solver does.

The child is a fresh interpreter and no `multiprocessing` process. So it never imports the user's
script, and a daemonic pool worker may start one.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from typing import IO, Any, TypeVar

from mcnd.errors import SolverError
from mcnd.mip.job import Job, Listener
from mcnd.mip.recorder import Recorder
from mcnd.mip.worker import GREETING

T = TypeVar("T")
Message = tuple[str, tuple[Any, ...]]

POLL = 0.05
"""Seconds between looks at the deadline."""

GRACE = 0.5
"""Seconds to wait for a process or thread that is already ending."""

BOOTSTRAP = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from mcnd.mip.worker import main; main(int(sys.argv[1]))"
)


def supervise(task: Callable[[Job, Listener], T], job: Job, recorder: Recorder) -> T | None:
    """The task's result, or `None` if it was stopped or crashed.

    SolverError if the solver cannot take the job at all, for instance for want of a licence.
    """
    messages: queue.SimpleQueue[Message] = queue.SimpleQueue()
    with tempfile.TemporaryFile() as errors:
        try:
            child = _start(errors)
        except OSError as error:
            recorder.warn(f"the {job.solver} process could not start: {error}")
            return None
        relay = threading.Thread(target=_relay, args=(child, (task, job), messages), daemon=True)
        try:
            relay.start()
            while not recorder.is_settled():
                # What has arrived by the deadline still counts.
                overdue = time.monotonic() - job.deadline
                if overdue >= (0 if messages.empty() else POLL):
                    break
                try:
                    name, arguments = messages.get(timeout=POLL)
                except queue.Empty:
                    continue
                if name == "done":
                    result: T = arguments[0]
                    return result
                if name == "refused":
                    raise SolverError(arguments[0])
                if name == "ended":
                    recorder.warn(f"the {job.solver} process crashed: {_cause(child, errors)}")
                    break
                getattr(recorder, name)(*arguments)
            return None
        finally:
            child.kill()
            child.wait()
            recorder.close()
            if relay.is_alive():
                relay.join(timeout=GRACE)


def _start(errors: IO[bytes]) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-c", BOOTSTRAP, str(os.getpid()), *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        # Its own session keeps a terminal's Ctrl-C away from it; we stop it ourselves.
        start_new_session=True,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
    )


def _relay(
    child: subprocess.Popen[bytes], request: object, messages: queue.SimpleQueue[Message]
) -> None:
    assert child.stdin is not None
    assert child.stdout is not None
    try:
        broken = (OSError, EOFError, pickle.UnpicklingError)
        with contextlib.suppress(*broken), child.stdin, child.stdout:
            if not any(line.endswith(GREETING) for line in child.stdout):
                return
            pickle.dump(request, child.stdin)
            child.stdin.flush()
            while True:
                messages.put(pickle.load(child.stdout))
    finally:
        messages.put(("ended", ()))


def _cause(child: subprocess.Popen[bytes], errors: IO[bytes]) -> str:
    with contextlib.suppress(subprocess.TimeoutExpired):
        child.wait(timeout=GRACE)
    code = child.returncode or 0
    errors.seek(0)
    last_line = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
    ending = f"signal {-code}" if code < 0 else f"exit status {code}"
    return f"{last_line[:300]} ({ending})" if last_line else ending
