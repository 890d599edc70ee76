"""One solve of an open model: plans under priced rows, neighbourhoods, then branch and cut."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Protocol

from mcnd.data.arrays import BlockRow, Floats, NetworkData, Routes
from mcnd.data.result import ModelFigures
from mcnd.data.run_state import Run
from mcnd.mip.branching import SOLVER_SHARE
from mcnd.mip.matrix import stack
from mcnd.mip.open.incumbent import Incumbent
from mcnd.mip.open.model import OpenModel
from mcnd.mip.open.neighbourhoods import Neighbourhoods
from mcnd.mip.open.pricing import Multipliers, priced
from mcnd.mip.open.program import Subproblem, load
from mcnd.mip.open.waiting import wait_for
from mcnd.mip.solvers import open_solver
from mcnd.mip.solvers.base import Search

COMPLETION_SHARE = 0.1
PRICING_SHARE = 0.55
NEIGHBOURHOOD_SHARE = 0.45
"""Of the time that remains, the most for a plan's added variables, and for each stage."""

SECONDS_PER_PAIR = 4e-4
"""The plans under priced rows get at most this for each pair of commodities."""

ROUNDS, ROUND_GROWTH = 40, 1.05
"""Each has a search at new prices, and is that much longer than the last."""

LEAST_ROUND = 0.01
"""A model whose rounds would be shorter is left to the solver."""

BLOCK_SHARE = 0.06
"""Of the rounds' time, what the ascent at the last prices gets on top."""

STARTS = 8
"""So many of the plans are mended and improved, the most promising first."""


class Planner(Protocol):
    """mcnd's own methods, on an instance with other costs."""

    def first_plan(self, data: NetworkData) -> Routes | None: ...

    def plan(self, data: NetworkData, seconds: float) -> Routes | None: ...

    def block_rows(self, data: NetworkData, seconds: float) -> list[BlockRow]: ...


class OpenSearch:
    def __init__(self, model: OpenModel, run: Run, planner: Planner) -> None:
        self._model, self._run, self._planner = model, run, planner
        self.incumbent = Incumbent(model, run)
        self.rounds = self.steps = 0
        self._has_converged = False

    @property
    def status(self) -> str:
        if self._run.infeasibility is not None:
            return "infeasible"
        if self.incumbent.is_good_enough(self.incumbent.objective):
            return "optimal"
        has_plan = self.incumbent.routes is not None
        return "converged" if self._has_converged and has_plan else "time_limit"

    def figures(self) -> ModelFigures:
        incumbent, program = self.incumbent, self.incumbent.program
        has_bound = math.isfinite(incumbent.bound) and self._run.infeasibility is None
        return ModelFigures(
            objective=None if incumbent.routes is None else incumbent.objective,
            objective_bound=incumbent.bound if has_bound else None,
            objective_is_cost=incumbent.is_cost,
            added_rows=len(program.added.upper),
            added_variables=self._model.added_variables,
        )

    def run(self, earlier: Routes | None) -> None:
        """`earlier` is the plan of the last solve."""
        if self._model.solver.is_plain:
            self._run.stage = "first plan"
            self._try_plan(earlier)
            self._find_plans()
        # The solver starts again whenever its solution turns out to be no plan.
        while not self._is_finished:
            self._branch_and_cut()
            if self._is_finished or not self._tighten():
                break
        if not self.incumbent.is_consistent:
            self._run.warn("the solver's bound exceeds a plan's objective, so it was discarded")

    @property
    def _is_finished(self) -> bool:
        return self.incumbent.is_good_enough(self.incumbent.objective) or not self._run.remaining()

    def _find_plans(self) -> None:
        routes = self._planner.first_plan(self._priced(self.incumbent.program.columns.cost))
        if (first := self._try_plan(routes)) is None:
            return
        program, multipliers = self.incumbent.program, Multipliers(self.incumbent.program, first)
        starts = [first, *self._follow_prices(multipliers)]
        starts.sort(key=lambda start: program.merit(start, multipliers.penalties))
        self._run.stage = "neighbourhoods"
        end = time.monotonic() + NEIGHBOURHOOD_SHARE * self._run.remaining()
        for start in starts[:STARTS]:
            self._improve(start, multipliers.penalties, end)

    def _follow_prices(self, multipliers: Multipliers) -> list[Floats]:
        """Search and move the prices in turn, and then renew the block rows. Gives each plan."""
        count, solutions = len(self._model.formulation.data.demand), list[Floats]()
        budget = min(PRICING_SHARE * self._run.remaining(), SECONDS_PER_PAIR * count**2)
        seconds = budget * (ROUND_GROWTH - 1) / (ROUND_GROWTH**ROUNDS - 1)
        if budget < ROUNDS * LEAST_ROUND:
            return []
        self._run.stage = "priced rows"
        end = time.monotonic() + budget
        while (left := end - time.monotonic()) > 0 and not self._is_finished:
            routes = self._planner.plan(self._priced(multipliers.costs()), min(seconds, left))
            if (found := self._try_plan(routes)) is not None:
                solutions.append(found)
                multipliers.move(found)
            self.rounds += 1
            # Where no row binds, nothing is gained by stopping to look.
            seconds *= ROUND_GROWTH if multipliers.prices.any() else 4
        multipliers.settle()
        if not self._is_finished:
            blocks = None
            if multipliers.prices.any() or not self.incumbent.is_cost:
                data = self._priced(multipliers.costs())
                blocks = self._planner.block_rows(data, BLOCK_SHARE * budget)
            self._model.set_blocks(blocks)
        return solutions

    def _improve(self, start: Floats, penalties: Floats, deadline: float) -> None:
        while not self._is_finished:
            start = self._model.widened(self.incumbent.program, start)
            for solution in self._neighbourhoods().improve(start, penalties, deadline):
                self.steps += 1
                self.incumbent.offer(solution)
                if self.incumbent.is_flawed or self._is_finished:
                    break
            if not self._tighten():
                return

    def _priced(self, costs: Floats) -> NetworkData:
        return priced(self._model.formulation, costs, self._model.expressions.opened_columns())

    def _try_plan(self, routes: Routes | None) -> Floats | None:
        """Offer a plan of mcnd's, with the added variables and spare units that suit it best."""
        if routes is None or (own := self._model.formulation.core.values(routes)) is None:
            return None
        solution = self._model.widened(self.incumbent.program, own)
        self.incumbent.offer(solution)
        seconds = COMPLETION_SHARE * self._run.remaining()
        solution = self._neighbourhoods().completed(solution, seconds)
        self.incumbent.offer(solution)
        return solution

    def _neighbourhoods(self) -> Neighbourhoods:
        own, program = self._model.formulation, self.incumbent.program
        return Neighbourhoods(own, program, self._solve, self._run.seed + self.steps)

    def _tighten(self) -> bool:
        """Add rows against the solutions that were no plans, and say whether there are any."""
        incumbent, model = self.incumbent, self._model
        rows = model.solver.model.num_rows
        if incumbent.overloading is not None:
            model.forbid_overloads(incumbent.overloading)
        if incumbent.leans_on_cycles:
            model.expressions.forbid_cycles()
        incumbent.overloading, incumbent.leans_on_cycles = None, False
        if model.solver.model.num_rows == rows:
            return False
        incumbent.read_model()
        self._has_converged = False
        return True

    def _branch_and_cut(self) -> None:
        incumbent, solver, program = self.incumbent, self._model.solver, self.incumbent.program
        self._run.stage = "branch and cut"
        if len(program.is_integer) == 0:
            infeasible = not program.holds(program.columns.cost)
            incumbent.offer(program.columns.cost)
        else:
            infeasible = self._search(solver.solve_mip, cautious=False)
            # Solvers have called feasible models infeasible, so a verdict needs a plainer solve.
            if infeasible and solver.is_plain:
                second = open_solver(self._model.solver_name, threads=1, seed=self._run.seed)
                rows = stack(program.rows, program.added)
                load(second, program.columns[:3], program.is_integer, rows)
                infeasible = self._search(second.solve_mip, cautious=True)
        if infeasible and incumbent.routes is None:
            self._run.infeasibility = "no plan meets the model's rows"
        elif infeasible:
            self._run.warn("the solver called the model infeasible, although a plan is known")

    def _search(self, solve: Callable[[Search], bool], *, cautious: bool) -> bool:
        """Whether the solver calls the model infeasible."""
        incumbent, constant = self.incumbent, self.incumbent.program.constant
        found: list[Floats] = []
        bounds = [-math.inf]

        def take_bound() -> None:
            incumbent.offer_bound(bounds[0] + constant)
            self._run.report()

        def hear_bound(value: float) -> None:
            bounds[0] = max(bounds[0], value)

        search = Search(
            seconds=SOLVER_SHARE * self._run.remaining(),
            start=incumbent.solution,
            cautious=cautious,
            on_bound=hear_bound,
            on_solution=found.append,
            separate=None,
            is_good_enough=lambda value: incumbent.is_good_enough(value + constant),
        )
        started = time.monotonic()
        try:
            infeasible = wait_for(solve, search, self._run, take_bound)
        finally:
            for solution in found[-1:]:
                incumbent.offer(solution)
            incumbent.offer_bound(bounds[0] + constant)
        self._has_converged = time.monotonic() - started < SOLVER_SHARE * search.seconds
        return infeasible

    def _solve(self, subproblem: Subproblem, seconds: float) -> Floats | None:
        solver = open_solver(self._model.solver_name, threads=1, seed=self._run.seed)
        subproblem.load(solver)
        found: list[Floats] = []
        search = Search(seconds, subproblem.start, False, lambda _bound: None, found.append, None)
        wait_for(solver.solve_mip, search, self._run, self._run.report)
        return subproblem.whole(found[-1]) if found else None
