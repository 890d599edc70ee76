"""Many scenarios on any `concurrent.futures` executor."""

from __future__ import annotations

import inspect
import os
import time
from collections.abc import Callable, Iterable, Mapping
from concurrent import futures
from contextlib import suppress
from pathlib import PurePath
from typing import Any, overload

from mcnd.data.instance import Instance
from mcnd.data.result import Result
from mcnd.data.run_state import Progress
from mcnd.errors import InputError, McndError
from mcnd.io.read import read
from mcnd.solving.entry import solve
from mcnd.solving.recall import POLL_SECONDS, Recall, Ticket

Scenario = Instance | str | os.PathLike[str]
Outcome = Result | McndError

STOP_SECONDS = 10
"""After Ctrl-C, the longest wait for the running scenarios to hand over their results."""

KILLS_WITHOUT_NOTICE = os.name == "nt"
"""A process pool that loses an idle worker to Ctrl-C ends the others. Elsewhere they can put that
off until their results are safe."""


@overload
def solve_many(
    instances: Mapping[Any, Scenario], *, executor: futures.Executor | None = None, **settings: Any
) -> dict[Any, Outcome]: ...
@overload
def solve_many(
    instances: Iterable[Scenario], *, executor: futures.Executor | None = None, **settings: Any
) -> list[Outcome]: ...
def solve_many(
    instances: Mapping[Any, Scenario] | Iterable[Scenario],
    *,
    executor: futures.Executor | None = None,
    **settings: Any,
) -> dict[Any, Outcome] | list[Outcome]:
    """Solve each instance, or each path that `read` takes, with the settings of `solve`.

    The outcomes come in order, as a list, or as a dict if the instances came in one. A scenario
    that fails has an `McndError` in place of its `Result`. Ctrl-C stops the running scenarios and
    keeps their results; those that have not begun get an `McndError`.

    Without an executor the scenarios run here in turn. With one, each takes a single thread unless
    `threads` says otherwise.
    """
    if isinstance(instances, Instance | str | os.PathLike):
        raise InputError("solve_many takes a list or dict of instances; for one, use solve")
    try:
        inspect.signature(solve).bind(None, **settings)
    except TypeError as error:
        raise InputError(f"solve_many {error}") from None
    scenarios = list(instances.values() if isinstance(instances, Mapping) else instances)
    finished: dict[int, Outcome] = {}
    try:
        if executor is None:
            _in_turn(scenarios, settings, finished)
        else:
            sent = {"threads": 1} | {name: _portable(value) for name, value in settings.items()}
            _on_executor(executor, [*map(_portable, scenarios)], sent, finished)
    except KeyboardInterrupt:
        pass
    outcomes = [finished.get(i) or _unsolved() for i in range(len(scenarios))]
    return (
        dict(zip(instances, outcomes, strict=True)) if isinstance(instances, Mapping) else outcomes
    )


def _portable(value: Any) -> Any:
    """A path as text, since a worker on another operating system cannot unpickle a `Path`."""
    if isinstance(value, PurePath):
        return value.as_posix()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _solve_one(scenario: Scenario, settings: dict[str, Any]) -> Outcome:
    try:
        return solve(scenario if isinstance(scenario, Instance) else read(scenario), **settings)
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # A native panic is no `Exception`.
        return _failure(error)


def _failure(error: BaseException) -> McndError:
    """An error that is sure to pickle."""
    if isinstance(error, McndError):
        return error
    failure = McndError(f"{type(error).__name__}: {error}")
    failure.__cause__ = error
    return failure


def _in_turn(
    scenarios: list[Scenario], settings: dict[str, Any], finished: dict[int, Outcome]
) -> None:
    for i, scenario in enumerate(scenarios):
        finished[i] = outcome = _solve_one(scenario, settings)
        if isinstance(outcome, Result) and outcome.status == "interrupted":
            return


def _on_executor(
    executor: futures.Executor,
    scenarios: list[Scenario],
    settings: dict[str, Any],
    finished: dict[int, Outcome],
) -> None:
    _gather(executor, dict(enumerate(scenarios)), settings, finished)

    # One dead process breaks its whole pool. Alone in a process, each scenario can harm no other.
    for i, outcome in list(finished.items()):
        lost = isinstance(outcome, McndError) and isinstance(
            outcome.__cause__, futures.BrokenExecutor
        )
        if lost and isinstance(executor, futures.ProcessPoolExecutor):
            del finished[i]
            with futures.ProcessPoolExecutor(1, getattr(executor, "_mp_context", None)) as alone:
                _gather(alone, {i: scenarios[i]}, settings, finished)


def _gather(
    executor: futures.Executor,
    scenarios: dict[int, Scenario],
    settings: dict[str, Any],
    finished: dict[int, Outcome],
) -> None:
    pending: dict[int, futures.Future[Outcome]] = {}
    is_local = isinstance(executor, futures.ProcessPoolExecutor | futures.ThreadPoolExecutor)
    with Recall(is_local=is_local) as recall:
        try:
            for i, scenario in scenarios.items():
                try:
                    pending[i] = executor.submit(_task, scenario, settings, recall.ticket(i))
                except Exception as error:
                    finished[i] = _failure(error)
            if KILLS_WITHOUT_NOTICE and isinstance(executor, futures.ProcessPoolExecutor):
                _occupy_idle_workers(executor, recall)
            for i, future in pending.items():
                finished[i] = _outcome(future)
        except BaseException:
            _salvage({i: f for i, f in pending.items() if i not in finished}, recall, finished)
            raise


def _occupy_idle_workers(pool: futures.ProcessPoolExecutor, recall: Recall) -> None:
    """These tasks queue behind the scenarios, so they delay none."""
    with suppress(RuntimeError):  # The pool is broken or shut down, as the scenarios will tell.
        for _ in range(len(getattr(pool, "_processes", None) or ()) - 1):
            pool.submit(recall.ticket(-1).stand_by)


def _task(scenario: Scenario, settings: dict[str, Any], ticket: Ticket) -> Outcome:
    def work(is_recalled: Callable[[], bool]) -> Outcome:
        own, interrupted = settings.get("progress"), False

        def progress(state: Progress) -> None:
            nonlocal interrupted
            if own is not None:
                own(state)
            # Only once: a second interrupt would reach the run while it is saving its result.
            if not interrupted and is_recalled():
                interrupted = True
                raise KeyboardInterrupt

        is_valid = own is None or callable(own)
        try:
            return _solve_one(scenario, {**settings, "progress": progress if is_valid else own})
        except KeyboardInterrupt:
            return _unsolved()

    return ticket.attend(work) or _unsolved()


def _salvage(
    pending: dict[int, futures.Future[Outcome]], recall: Recall, finished: dict[int, Outcome]
) -> None:
    """Stop the scenarios that run, and keep their results. A second Ctrl-C waits no longer."""
    recall.stop()
    for future in pending.values():
        future.cancel()
    deadline = time.monotonic() + STOP_SECONDS
    try:
        for i, future in pending.items():
            ticket = recall.ticket(i)
            while (ticket.is_running() or not future.done()) and time.monotonic() < deadline:
                time.sleep(POLL_SECONDS)
    finally:
        for i, future in pending.items():
            arrived = future.done() and not future.cancelled() and future.exception() is None
            if outcome := future.result() if arrived else recall.ticket(i).left_behind():
                finished[i] = outcome


def _unsolved() -> McndError:
    return McndError("not solved: interrupted")


def _outcome(future: futures.Future[Outcome]) -> Outcome:
    # A wait with no end misses a Ctrl-C that reaches another thread, and on Windows any Ctrl-C.
    while not future.done():
        futures.wait([future], POLL_SECONDS)
    try:
        return future.result()
    except Exception as error:
        return _failure(error)
