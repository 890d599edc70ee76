"""`solve`, `bound` and `export`: check the settings, run a method, and build the result."""

from __future__ import annotations

import math
import numbers
import os
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from mcnd.arguments import native_threads, whole_number
from mcnd.checking.infeasibility import evident_infeasibility
from mcnd.data.choices import BOUND_METHODS, DEFAULT_GAP, FORMULATIONS, SOLVE_METHODS, SOLVERS
from mcnd.data.instance import Instance
from mcnd.data.result import Result
from mcnd.data.run_state import Progress, Run
from mcnd.errors import InputError
from mcnd.io import account, atomic, inputs
from mcnd.solving.native import Engine
from mcnd.solving.outcome import build_result
from mcnd.solving.partial import explained
from mcnd.solving.schedule import close_gap
from mcnd.solving.start import Start

MAX_FREE_PAIRS = 26_000_000_000
"""Where any route is allowed: commodities times the arcs between transfer nodes. It is what a full
matrix of 400 terminals has, and keeps one search of the network to seconds."""

SOLVER_MARGIN = 0.1
"""A solver that stops with less than this share of the time left was stopped by the limit."""

FIXING_RUNS = 6
"""Annealing runs for the plan against which an exported model's variables are fixed."""


def solve(
    instance: Instance,
    *,
    time_limit: float = 60,
    gap: float = DEFAULT_GAP,
    method: str = "auto",
    solver: str = "auto",
    threads: int | None = None,
    seed: int = 0,
    start: Any = None,
    progress: Callable[[Progress], object] | None = None,
    iterations: int | None = None,
) -> Result:
    """Find a plan, and a lower bound on the cost of every plan.

    The run ends after `time_limit` seconds, once the relative gap is at most `gap`, or on Ctrl-C.
    `method` is "auto", the paper's "icg", or its plain "bin" or "int" model. `start` is a plan in
    any form that `evaluate` takes; it is repaired if it must be, and changed only for a gain.
    `progress` is called a
    few times a second. `iterations` limits the work of "auto" by a count instead of the clock.
    """
    from mcnd import mip

    _require_choice("method", method, SOLVE_METHODS)
    _require_choice("solver", solver, SOLVERS)
    iterations = _iteration_limit(iterations, allowed=method == "auto")
    if not _is_number(gap) or not 0 <= gap < 1:
        raise InputError(f"gap must be a fraction from 0 to below 1, such as 0.01, not {gap!r}")
    if (method, solver) != ("auto", "auto"):  # The default method can do without a solver.
        solver = mip.require_solver(solver)
    run = new_run(instance, time_limit, threads, seed, progress, float(gap))
    if method != "auto":
        mip.require_model(run)
    begun = None if start is None else Start(instance, start)

    run.iterations = iterations

    def work(engine: Engine) -> str:
        engine.construct(begun.begin(run) if begun else None)
        if method == "auto":
            close_gap(engine, solver)
        else:
            engine.ascend(0, 0)
            if not run.finished:
                mip.solve_mip(run, method=method, solver=solver)
        is_limited = method == "auto" or run.remaining() < SOLVER_MARGIN * run.time_limit
        return "time_limit" if is_limited or run.cost is None else "converged"

    return _conclude(instance, run, work, begun)


def bound(
    instance: Instance,
    *,
    method: str = "lagrangian",
    cuts: str | Iterable[str] | None = None,
    formulation: str = "bin",
    time_limit: float = 60,
    solver: str = "auto",
    threads: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], object] | None = None,
    iterations: int | None = None,
) -> Result:
    """Find a lower bound on the cost of every plan.

    "lagrangian" needs no solver, comes with a certificate, and stops once more steps gain next
    to nothing, or after `iterations`. "lp" runs the paper's cut loop with the families in `cuts`.
    """
    _require_choice("method", method, BOUND_METHODS)
    _require_choice("formulation", formulation, FORMULATIONS)
    _require_choice("solver", solver, SOLVERS)
    iterations = _iteration_limit(iterations, allowed=method == "lagrangian")
    if method == "lp":
        from mcnd import mip

        cuts = mip.parse_cuts(cuts)
        solver = mip.require_solver(solver)
    elif cuts is not None:
        raise InputError("cuts apply to the method 'lp' only; choose it, or leave them out")
    run = new_run(instance, time_limit, threads, seed, progress)
    if method == "lp":
        mip.require_model(run, whole=False)

    run.iterations = iterations

    def work(engine: Engine) -> str:
        if method == "lp":
            converged = mip.lp_bound(run, cuts=cuts, formulation=formulation, solver=solver)
        else:
            converged = engine.ascend(run.remaining(), iterations)
        return "converged" if converged else "time_limit"

    return _conclude(instance, run, work)


def export(
    instance: Instance,
    path: str | os.PathLike[str],
    *,
    formulation: str = "bin",
    cuts: str | Iterable[str] | None = None,
    blocks: bool = False,
    time_limit: float = 60,
    solver: str = "auto",
    threads: int | None = None,
) -> None:
    """Write the model as an MPS or LP file, with the rows that the families in `cuts` find.

    With `blocks`, it also gets one row for each block of the decomposition bound, and loses the
    variables that no best plan uses. Finding the rows takes up to `time_limit` seconds.
    """
    from mcnd import mip
    from mcnd.mip.export import writer_for

    _require_choice("formulation", formulation, FORMULATIONS)
    _require_choice("solver", solver, SOLVERS)
    writer_for(Path(path))  # Refuses an unknown suffix before any time is spent.
    families = () if cuts is None else mip.parse_cuts(cuts)
    if families:
        solver = mip.require_solver(solver)
    atomic.require_writable(path)
    run = new_run(instance, time_limit, threads, 0, None)
    inputs.spare(instance._inputs, path)
    mip.require_model(run)
    strengthening = None
    if blocks and evident_infeasibility(instance, run.threads) is None:
        engine, seconds = Engine(run), run.remaining() * (0.5 if families else 1.0)
        engine.construct(None)
        engine.ascend(0.7 * seconds, None)
        engine.search(0.2 * seconds, runs=FIXING_RUNS)
        strengthening, _ = engine.strengthening()
    mip.write_model(
        run,
        path,
        names=(instance.node_ids, instance.arc_ids, instance.commodity_ids),
        cuts=families or "none",
        formulation=formulation,
        solver=solver,
        strengthening=strengthening,
    )
    for message in run.warnings:
        warnings.warn(message, stacklevel=2)


def new_run(
    instance: Instance,
    time_limit: float,
    threads: int | None,
    seed: int,
    progress: Callable[[Progress], object] | None,
    gap: float = 0.0,
) -> Run:
    if not isinstance(instance, Instance):
        raise InputError("the instance must be an mcnd.Instance; read files with mcnd.read")
    if not _is_number(time_limit) or not time_limit > 0:
        raise InputError(f"time_limit must be a positive number of seconds, not {time_limit!r}")
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function of one argument, not {progress!r}")
    _require_tractable(instance)
    return Run(
        instance._data,
        instance._network,
        time_limit=float(time_limit),
        gap=gap,
        threads=native_threads(threads) or _available_cores(),
        seed=whole_number("seed", seed, 0, 2**31 - 1),
        progress=progress,
    )


def _require_tractable(instance: Instance) -> None:
    data = instance._data
    arcs = int((data.transfer[data.tail] & data.transfer[data.head]).sum())
    if data.paths is None and arcs * len(data.demand) > MAX_FREE_PAIRS:
        raise InputError(
            f"{len(data.demand):,} commodities that may each use {arcs:,} arcs are too many to "
            f"route freely (the limit is {MAX_FREE_PAIRS:,} pairs, a full matrix of 400 "
            "terminals); mark the nodes that allow no transfer in the nodes table, leave out "
            "lanes, or list paths"
        )


def _conclude(
    instance: Instance, run: Run, work: Callable[[Engine], str], start: Start | None = None
) -> Result:
    result = _carry_out(instance, run, work, start)
    if result.status == "infeasible":
        result = explained(instance, result, run, _solve_unexplained)
    read = start.proposal.inputs if start else ()
    if start:
        kept = account.without_plan(result.warnings, instance, start.proposal)
        result = replace(result, warnings=kept)
    if result.plan is None:
        read = inputs.for_keeping(read)
    return inputs.recorded(result, instance._inputs + read)


def _solve_unexplained(instance: Instance, time_limit: float, gap: float, threads: int) -> Result:
    def work(engine: Engine) -> str:
        engine.construct(None)
        close_gap(engine, "auto")
        return "time_limit"

    return _carry_out(instance, new_run(instance, time_limit, threads, 0, None, gap), work, None)


def _carry_out(
    instance: Instance, run: Run, work: Callable[[Engine], str], start: Start | None
) -> Result:
    engine = Engine(run)
    try:
        run.infeasibility = evident_infeasibility(instance, run.threads)
        status = "infeasible" if run.infeasibility else work(engine)
        run.report(force=True)
    except KeyboardInterrupt:
        status = "interrupted"
    if run.infeasibility is not None:
        if run.cost is not None:
            raise AssertionError(
                f"a plan refutes that {run.infeasibility}; this is a defect in mcnd"
            )
        status = "infeasible"
    engine.certify()
    figures = start.finish(run, interrupted=status == "interrupted") if start else None
    if run.gap_met and status != "interrupted":
        status = "optimal"
    return replace(build_result(instance, run, status), start=figures)


def _available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and not math.isnan(value)


def _require_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def _iteration_limit(iterations: int | None, *, allowed: bool) -> int | None:
    if iterations is None:
        return None
    if not allowed:
        raise InputError("iterations applies to the default method only")
    return whole_number("iterations", iterations, 0, 10**12)
