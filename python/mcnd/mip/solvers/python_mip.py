"""Any solver of python-mip, through its public interface alone. This is one way to Gurobi."""

from __future__ import annotations

from typing import Any

import mip
import numpy as np

from mcnd.data.arrays import Floats, Ints
from mcnd.errors import SolverError
from mcnd.mip.matrix import Columns, Rows, vectors
from mcnd.mip.solvers.base import MAX_SECONDS, MIP_GAP, Search, Solver

Status = mip.OptimizationStatus


def new_model(solver_name: str, threads: int, seed: int, kind: Any = None) -> Any:
    """A quiet model. The solver is always named, since python-mip would prefer Gurobi."""
    try:
        model = (kind or mip.Model)(solver_name=solver_name)
    except (mip.MipBaseException, OSError, NameError) as error:
        advice = "check its installation and licence, or run `pip install gurobipy`"
        if solver_name == mip.CBC:
            advice = "run `pip install --force-reinstall mip cbcbox`"
        cause = " ".join(str(error).split())
        raise SolverError(f"python-mip cannot start {solver_name} ({cause}); {advice}") from error
    model.verbose, model.threads, model.seed = 0, threads, seed
    model.max_mip_gap, model.max_mip_gap_abs = MIP_GAP, 0.0
    return model


class PythonMip(Solver):
    def __init__(self, solver_name: str, threads: int, seed: int) -> None:
        self._model = new_model(solver_name, threads, seed)
        self._is_gurobi = solver_name != mip.CBC

    def add_columns(self, columns: Columns, *, integer: bool = False) -> None:
        model, kind = self._model, mip.INTEGER if integer else mip.CONTINUOUS
        numbers = zip(*(part.tolist() for part in columns[:3]), strict=True)
        for (cost, lower, upper), (index, value) in zip(
            numbers, vectors(columns.entries), strict=True
        ):
            column = mip.Column([model.constrs[i] for i in index], value) if index else None
            model.add_var(lb=lower, ub=upper, obj=cost, var_type=kind, column=column)

    def add_rows(self, rows: Rows) -> None:
        for expression in expressions(rows, self._model.vars):
            self._model.add_constr(expression)

    def delete(self, rows: Ints, columns: Ints) -> None:
        model = self._model
        model.remove([model.constrs[i] for i in rows] + [model.vars[j] for j in columns])
        if self._is_gurobi:
            # Gurobi deletes lazily and python-mip renumbers at once: a row would miss its columns.
            model.solver.update()

    def set_costs(self, costs: Floats) -> None:
        for variable, cost in zip(self._model.vars, costs.tolist(), strict=False):
            variable.obj = cost

    def set_bounds(self, column: int, lower: float, upper: float) -> None:
        variable = self._model.vars[column]
        variable.lb, variable.ub = lower, upper

    def solve_lp(self, seconds: float, *, primal: bool = False) -> tuple[Floats, Floats] | None:
        model = self._model
        if model.optimize(max_seconds=min(seconds, MAX_SECONDS), relax=True) != Status.OPTIMAL:
            return None
        return values_of(model.vars), np.array([row.pi for row in model.constrs], dtype=float)

    def solve_mip(self, search: Search) -> bool:
        model = self._model
        if search.start is not None:
            model.start = list(zip(model.vars, search.start.tolist(), strict=True))
        # Preprocessing would take columns out of the model that the callback sees.
        if search.cautious or (search.separate and not self._is_gurobi):
            model.preprocess = 0
        if search.cautious:
            model.cuts = 0
        if search.separate:
            model.cuts_generator = _RootCuts(search, model.num_cols)
            if self._is_gurobi:
                model.solver.set_int_param("PreCrush", 1)
        status = model.optimize(max_seconds=min(search.seconds, MAX_SECONDS))
        search.finish()
        if status in (Status.OPTIMAL, Status.FEASIBLE):
            search.on_solution(values_of(model.vars))
        if status in (Status.OPTIMAL, Status.FEASIBLE, Status.NO_SOLUTION_FOUND):
            search.on_bound(model.objective_bound or 0.0)
        return status in (Status.INFEASIBLE, Status.INT_INFEASIBLE, Status.INF_OR_UNBD)


class _RootCuts(mip.ConstrsGenerator):  # type: ignore[misc]
    MAX_CALLS = 50
    """Gurobi's callback is told no depth, so its first calls stand for the root."""

    def __init__(self, search: Search, column_count: int) -> None:
        self._search = search
        self._column_count = column_count
        self._calls = 0

    def generate_constrs(self, model: Any, depth: int = 0, npass: int = 0) -> None:
        with self._search.guard():
            self._calls += 1
            separate = self._search.separate
            at_root = depth == 0 and self._calls <= self.MAX_CALLS
            if separate and at_root and len(model.vars) == self._column_count:
                variables = list(model.vars)
                for expression in expressions(separate(values_of(variables)), variables):
                    model.add_cut(expression)


def values_of(variables: Any) -> Floats:
    return np.array([variable.x for variable in variables], dtype=float)


def expressions(rows: Rows, variables: Any) -> list[Any]:
    parts = zip(vectors(rows.entries), rows.upper.tolist(), rows.senses, strict=True)
    return [
        mip.LinExpr([variables[j] for j in index], value, -limit, sense)
        for (index, value), limit, sense in parts
    ]
