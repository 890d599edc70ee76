"""The best plan that meets a user's rows, and the best bound on the user's objective."""

from __future__ import annotations

import math

import numpy as np

from mcnd.data.arrays import Floats, Routes
from mcnd.data.run_state import SOLVER_TOLERANCE, SUM_TOLERANCE, Run
from mcnd.mip.open.model import OpenModel


class Incumbent:
    """While the objective is the cost, the run hears of each plan and bound too."""

    def __init__(self, model: OpenModel, run: Run) -> None:
        self._model, self._run = model, run
        self._own = formulation = model.formulation
        self.program = program = model.program()
        self.solution: Floats | None = None
        self.routes: Routes | None = None
        self.objective = math.inf
        self.overloading: Floats | None = None
        """A solution that needs more units than it has."""
        self.leans_on_cycles = False
        extra = program.columns.cost.copy()
        extra[: len(formulation.arc)] -= formulation.columns.cost
        extra[abs(extra) <= SUM_TOLERANCE * abs(program.columns.cost)] = 0.0
        self.is_cost = not extra.any() and program.constant == 0
        # The cost has a bound of its own, and each other term is least at an end of its range.
        ends = np.where(extra > 0, program.columns.lower, program.columns.upper)[extra != 0]
        least_extra = float(extra[extra != 0] @ ends) + program.constant
        self._own_bound = (run.lower_bound or 0.0) + least_extra
        self._solver_bound = -math.inf

    @property
    def bound(self) -> float:
        """A solver's bound is dropped if a plan refutes it, and read as equal within rounding."""
        bounds = (self._own_bound, self._solver_bound if self.is_consistent else -math.inf)
        return min(max(bounds), self.objective)

    @property
    def is_consistent(self) -> bool:
        return self._solver_bound <= self.objective + SOLVER_TOLERANCE * abs(self.objective)

    @property
    def is_flawed(self) -> bool:
        """Whether a solution has been seen that is no plan."""
        return self.leans_on_cycles or self.overloading is not None

    def read_model(self) -> None:
        """After mcnd has added to it."""
        self.program = self._model.program()
        if self.solution is not None:
            self.solution = self._model.widened(self.program, self.solution)

    def is_good_enough(self, objective: float) -> bool:
        allowed = (self._run.target_gap + SUM_TOLERANCE) * abs(objective)
        return math.isfinite(objective) and objective - self.bound <= allowed

    def offer_bound(self, value: float) -> None:
        if self._solver_bound < value < math.inf:
            self._solver_bound = value
            if self.is_cost:
                self._run.offer_bound(max(value, 0.0), "mip")

    def offer(self, solution: Floats) -> None:
        """Keep a solution that meets every row and is a plan, after losing any cycles."""
        program = self.program
        solution = program.rounded(solution[: len(program.is_integer)])
        objective = program.objective(solution)
        if objective >= self.objective or not program.holds(solution):
            return
        if (routes := self._own.plan(solution)) is None:
            self.overloading = solution
            return
        if len(cycles := self._own.cycles(solution, routes)):
            solution[cycles] = 0.0
            solution = self._model.widened(program, solution)
            if not self._model.solver.is_plain or not program.holds(solution):
                self.leans_on_cycles = True
                return
            self.leans_on_cycles |= program.objective(solution) > objective
        cost = sum(self._run.network.evaluate(routes)[2])
        objective = cost if self.is_cost else program.objective(solution)
        if objective < self.objective:
            self.solution, self.routes, self.objective = solution, routes, objective
            if self.is_cost:
                self._run.offer_routes(routes)
