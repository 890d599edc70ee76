"""Many scenarios on any `concurrent.futures` executor."""

from __future__ import annotations

import inspect
import os
from collections.abc import Iterable, Mapping
from concurrent import futures
from typing import Any, overload

from mcnd.data.instance import Instance
from mcnd.data.result import Result
from mcnd.errors import InputError, McndError
from mcnd.io.read import read
from mcnd.solving.entry import solve

Scenario = Instance | str | os.PathLike[str]
Outcome = Result | McndError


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
    that fails, or that Ctrl-C leaves unsolved, has an `McndError` in place of its `Result`.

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
            _on_executor(executor, scenarios, {"threads": 1, **settings}, finished)
    except KeyboardInterrupt:
        pass
    outcomes = [
        finished.get(i) or McndError("not solved: interrupted") for i in range(len(scenarios))
    ]
    return (
        dict(zip(instances, outcomes, strict=True)) if isinstance(instances, Mapping) else outcomes
    )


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
    pending: dict[int, futures.Future[Outcome]] = {}
    try:
        for i, scenario in enumerate(scenarios):
            try:
                pending[i] = executor.submit(_solve_one, scenario, settings)
            except Exception as error:
                finished[i] = _failure(error)
        for i, future in pending.items():
            finished[i] = _outcome(future)
    finally:
        for i, future in pending.items():
            if i not in finished and not future.cancel() and future.done():
                finished[i] = _outcome(future)

    # One dead process breaks its whole pool. Alone in a process, each scenario can harm no other.
    for i, outcome in list(finished.items()):
        lost = isinstance(outcome, McndError) and isinstance(
            outcome.__cause__, futures.BrokenExecutor
        )
        if lost and isinstance(executor, futures.ProcessPoolExecutor):
            with futures.ProcessPoolExecutor(1, getattr(executor, "_mp_context", None)) as alone:
                finished[i] = _outcome(alone.submit(_solve_one, scenarios[i], settings))


def _outcome(future: futures.Future[Outcome]) -> Outcome:
    try:
        return future.result()
    except Exception as error:
        return _failure(error)
