"""The paper's Algorithm 1: helper metric inequalities, and the LP point that comes next."""

from __future__ import annotations

import time
from collections.abc import Sequence
from functools import partial

from mcnd.mip.loop import CutLoop
from mcnd.mip.matrix import Columns, Rows
from mcnd.mip.solvers import open_solver

MAX_MISSES = 10
"""After this many duals in a row without a tight solution, the other arcs are given up."""

DUAL_SHARE = 0.6
"""Of Algorithm 1's time, what the duals may take. The rest is for the LP that follows."""

PHASE_SHARE = 0.2
"""Of the remaining time, what each of the three steps of `find_helpers` may take."""

PACKING_GAIN = 1e-3
"""The cuts between the two passes only move the point, so their loop may stall early."""


def find_helpers(loop: CutLoop, families: Sequence[str]) -> None:
    """ICG's first phase: Algorithm 1, cuts of `families`, and Algorithm 1 again."""
    share = partial(loop.job.share, PHASE_SHARE)
    loop.run_phase("metric inequalities", lambda: algorithm_1(loop, share()))
    loop.run_phase("packing cuts", lambda: loop.converge(families, share(), PACKING_GAIN))
    loop.run_phase("more metric inequalities", lambda: algorithm_1(loop, share()))
    loop.lp.restore_objective()


def collect_helpers(loop: CutLoop, deadline: float) -> None:
    """Find a metric inequality that is tight at the loop's point for every full arc.

    The cuts around origins and destinations need no LP and cover most arcs. Each arc that is still
    uncovered gets a dual solve, grouped by destination and, failing that, by origin.
    """
    lp, arc_count = loop.lp, loop.arc_count
    started = time.monotonic()
    uncovered = lp.uncovered_arcs()
    for by_origin in (False, True):
        if not uncovered or time.monotonic() >= deadline:
            break
        columns, rows = lp.metric_dual(by_origin)
        solver = open_solver(loop.job.solver, threads=1, seed=loop.job.seed)
        solver.add_columns(Columns(*columns))
        solver.add_rows(Rows(*rows))
        misses = 0
        for arc in list(uncovered):
            if arc not in uncovered:
                continue
            solver.set_bounds(arc, 1.0, 1.0)
            solution = solver.solve_lp(deadline - time.monotonic())
            if solution is None:
                break
            solver.set_bounds(arc, 0.0, Columns(*columns).upper[arc])
            lp.add_metric(solution[0][:arc_count])
            uncovered = lp.uncovered_arcs()
            misses = misses + 1 if arc in uncovered else 0
            if misses == MAX_MISSES or time.monotonic() >= deadline:
                break
    loop.metric_seconds += time.monotonic() - started
    loop.report()


def algorithm_1(loop: CutLoop, deadline: float) -> None:
    """Collect helpers, solve with their roundings, and move those into the objective."""
    loop.optimize(deadline)
    now = time.monotonic()
    collect_helpers(loop, now + DUAL_SHARE * (deadline - now))
    loop.lp.separate(["metric"])
    loop.optimize(deadline)
    loop.lp.move_metric_rows_to_objective()
