"""The LP cut loop: solve, price routes in, separate, age, until the bound stalls."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence

import numpy as np

from mcnd import _core
from mcnd.mip.families import is_costly
from mcnd.mip.formulation import Formulation
from mcnd.mip.job import Job, Listener
from mcnd.mip.matrix import Columns, Rows
from mcnd.mip.solvers import open_solver

STALL_ROUNDS = 10
STALL_GAIN = 2e-5
"""A loop has stalled when `STALL_ROUNDS` rounds raise the bound by less than this fraction."""

COSTLY_GAIN = 1e-3
"""Costly families join once the others gain less than this over `STALL_ROUNDS` rounds."""

PRICING_SHARE = 0.5
"""Routes are priced in until the LP is this near its bound, relative to the last round's gain."""

EXACT = 1e-9
"""The relative distance between the LP and its bound at which pricing is complete."""

MAX_PENALTY_RISES = 8
"""How often unserved demand is made dearer before the loop goes on with it."""


class Halt(Exception):
    """The loop must end: time is up, the solver failed, or the instance is proved infeasible."""


class CutLoop:
    def __init__(self, formulation: Formulation, job: Job, listener: Listener) -> None:
        self.job = job
        self.listener = listener
        self.lp = _core.cuts.CutLp(formulation.core)
        self.arc_count = len(job.data.tail) + len(formulation.core.hubs())
        self._bound = -math.inf
        self.infeasible = False
        self.metric_seconds = 0.0
        self._formulation = formulation
        self._ceiling = formulation.core.greatest_cost()
        self._solver = open_solver(job.solver, threads=1, seed=job.seed)
        self._rounds = 0
        self._solver_seconds = 0.0
        self._penalty_rises = 0

    def run_phase(self, name: str, work: Callable[[], object]) -> bool:
        """Whether `work` ended by itself."""
        if self.infeasible:
            return True
        self.listener.phase(name)
        try:
            work()
        except Halt:
            return self.infeasible
        finally:
            self.report()
        return True

    def converge(self, families: Sequence[str], deadline: float, gain: float = STALL_GAIN) -> None:
        """Add rows until none is violated or the bound stalls; `Halt` if the deadline comes."""
        cheap = [family for family in families if not is_costly(family)]
        if cheap and len(cheap) < len(families):
            self._separate_until_stalled(cheap, deadline, max(gain, COSTLY_GAIN))
        self._separate_until_stalled(list(families), deadline, gain)

    def optimize(self, deadline: float, tolerance: float = 0.0) -> float:
        """Price routes in until the LP's value is within `tolerance` of its bound; return that."""
        while True:
            bound, value, unserved = self._solve(deadline)
            if not unserved and value - bound <= max(tolerance, EXACT * abs(value)):
                return bound
            if not self.lp.add_routes():
                if not unserved or self._penalty_rises == MAX_PENALTY_RISES:
                    return bound
                self._penalty_rises += 1
                self.lp.raise_penalty()

    def report(self) -> None:
        tallies = self.lp.tallies().items()
        families = {name: {"rows": rows, "seconds": seconds} for name, (rows, seconds) in tallies}
        if "helper" in families:
            families["helper"]["seconds"] = self.metric_seconds
        self.listener.statistics(
            {"rounds": self._rounds, "lp_seconds": self._solver_seconds, "families": families}
        )

    def _separate_until_stalled(self, families: list[str], deadline: float, gain: float) -> None:
        history = [self.optimize(deadline)]
        while len(history) <= STALL_ROUNDS or (
            history[-1] - history[-1 - STALL_ROUNDS] > gain * abs(history[-1])
        ):
            found = self.lp.separate(families)
            self._rounds += 1
            self.report()
            if found:
                self.lp.age()
                step = history[-1] - history[-2] if len(history) > 1 else 0.0
                self.lp.add_routes()
                bound = self.optimize(deadline, PRICING_SHARE * step)
            elif self.lp.add_routes():
                bound = self.optimize(deadline)
            else:
                return
            history.append(max(bound, history[-1]))
        self.optimize(deadline)

    def _solve(self, deadline: float) -> tuple[float, float, bool]:
        started = time.monotonic()
        if started >= deadline:
            raise Halt
        solver, scale = self._solver, self._formulation.cost_scale
        dropped_rows, dropped_columns, costs, columns, rows = self.lp.update()
        solver.delete(dropped_rows, dropped_columns)
        solver.set_costs(costs * scale)
        solver.add_columns(self._formulation.scaled(Columns(*columns)))
        solver.add_rows(Rows(*rows))
        solution = solver.solve_lp(deadline - started, primal=len(rows[0]) == 0)
        self._solver_seconds += time.monotonic() - started
        if solution is None or not all(np.isfinite(part).all() for part in solution):
            if time.monotonic() - started < (deadline - started) / 2:
                self.listener.warn(f"{self.job.solver} failed on an LP, which ended a cut loop")
            raise Halt
        values, duals = solution
        bound, value, unserved = self.lp.observe(values, duals / scale)
        if bound > self._ceiling * (1 + EXACT):
            self.infeasible = True
            self.listener.infeasible("the arcs cannot carry the demand, even in the LP relaxation")
            raise Halt
        if bound > self._bound:
            self._bound = bound
            self.listener.bound(max(bound, 0.0), "lp")
        return bound, value, unserved
