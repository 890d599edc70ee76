"""Hands the integer model to a MIP solver, and turns its reports into plans and bounds."""

from __future__ import annotations

import math
import time

import numpy as np

from mcnd.data.arrays import Flags, Floats, Routes
from mcnd.mip.formulation import Formulation
from mcnd.mip.job import Job, Listener
from mcnd.mip.matrix import Columns, Rows, restrict, stack
from mcnd.mip.solvers import open_solver
from mcnd.mip.solvers.base import Search, Separator

SOLVER_SHARE = 0.95
"""The solver is asked to stop a little early, so that its last word arrives in time."""

MARGIN = 1e-9
"""Two costs that are this close, relative to their size, may be equal."""


class Branching:
    """`column_bounds` bound the plans that use each column. Those that cannot beat the start go."""

    def __init__(
        self,
        formulation: Formulation,
        job: Job,
        listener: Listener,
        column_bounds: Floats | None = None,
    ) -> None:
        listener.phase("branch and cut")
        self._formulation, self._job, self._listener = formulation, job, listener
        self._has_plan = job.start is not None
        self._bound = -math.inf
        self._last: Floats | None = None
        self._ceiling = formulation.core.greatest_cost() * (1 + MARGIN)
        cost, lower, upper, (start, index, value) = formulation.columns()
        values = None if job.start is None else formulation.core.values(job.start)
        kept = np.ones(len(cost), dtype=bool)
        if values is not None and column_bounds is not None:
            kept = (column_bounds <= cost @ values * (1 + MARGIN)) | (values > 0)
        self._kept = kept
        self._start = None if values is None else values[kept]

        def chosen(mask: Flags) -> Columns:
            no_entries = start[: mask.sum() + 1], index, value
            return formulation.scaled(Columns(cost[mask], lower[mask], upper[mask], no_entries))

        is_integer = np.arange(len(cost)) < formulation.core.integer_count()
        self._integers, self._continuous = chosen(kept & is_integer), chosen(kept & ~is_integer)
        listener.statistics({"columns": int(kept.sum())})

    def run(self, cuts: Rows, separate: Separator | None = None) -> None:
        listener, rows = self._listener, restrict(self._formulation.rows(), self._kept)
        if np.any(np.diff(rows.entries[0]) == 0):
            listener.infeasible("a commodity has no route that it fits on")
            return
        if not self._kept.any():
            self._take_solution(np.zeros(0))
            self._take_bound(0.0)
            return
        infeasible = self._search(stack(rows, restrict(cuts, self._kept)), separate, cautious=False)
        # Solvers have called feasible models infeasible, so a verdict needs a plainer second solve.
        if infeasible and self._search(rows, None, cautious=True):
            solver = self._job.solver
            if self._has_plan:
                listener.warn(f"{solver} called the model infeasible, although a plan is known")
            else:
                listener.infeasible(f"{solver} proved twice that the commodities cannot all fit")

    def _search(self, rows: Rows, separate: Separator | None, *, cautious: bool) -> bool:
        """Whether the solver calls the model infeasible. It starts again after an overload."""
        while not self._solve(rows, separate, cautious=cautious):
            last, self._last = self._last, None
            if last is None:
                return False
            covers, labels = self._formulation.core.cover_rows(last)
            if not labels:
                return False
            rows = stack(rows, restrict(Rows(*covers), self._kept))
        return True

    def _solve(self, rows: Rows, separate: Separator | None, *, cautious: bool) -> bool:
        job = self._job
        solver = open_solver(job.solver, threads=job.threads, seed=job.seed)
        solver.add_columns(self._integers, integer=True)
        solver.add_columns(self._continuous)
        solver.add_rows(rows)
        search = Search(
            seconds=job.share(SOLVER_SHARE) - time.monotonic(),
            start=self._start,
            cautious=cautious,
            on_bound=self._take_bound,
            on_solution=self._take_solution,
            separate=separate and (lambda x: restrict(separate(self._whole(x)), self._kept)),
            is_good_enough=self._is_good_enough,
        )
        return search.seconds > 0 and solver.solve_mip(search)

    def _whole(self, values: Floats) -> Floats:
        whole = np.zeros(len(self._kept))
        whole[self._kept] = values
        return whole

    def _take_solution(self, values: Floats) -> None:
        self._last = self._whole(values)
        if (routes := self._formulation.core.routes(self._last)) is not None:
            self._has_plan = True
            self._listener.plan(Routes(*routes))

    def _take_bound(self, scaled: float) -> None:
        bound = scaled / self._formulation.cost_scale
        if self._bound < bound <= self._ceiling:
            self._bound = bound
            self._listener.bound(max(bound, 0.0), "mip")

    def _is_good_enough(self, scaled: float) -> bool:
        cost = scaled / self._formulation.cost_scale
        return cost * (1 - self._job.gap) <= max(self._bound, self._job.known_bound)
