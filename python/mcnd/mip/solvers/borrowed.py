"""A python-mip model that the user holds too. It is solved in place, so variables get values."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator
from typing import Any

import mip
import numpy as np

from mcnd.data.arrays import Flags
from mcnd.errors import InputError, SolverError
from mcnd.mip.matrix import Columns, Rows, sparse
from mcnd.mip.solvers.base import INFINITE, MAX_SECONDS, MIP_GAP, Search, Separator
from mcnd.mip.solvers.generator import Generator
from mcnd.mip.solvers.python_mip import Status, expressions, new_model, values_of

ROOT_PASSES = 10
"""The block rows hold most of what the cuts could add."""


class _Model(mip.Model):  # type: ignore[misc]
    """Notes the constraints that python-mip takes and cannot give back."""

    has_special_constraints = False

    def add_sos(self, sos: Any, sos_type: int) -> None:
        self.has_special_constraints = True
        super().add_sos(sos, sos_type)

    def add_lazy_constr(self, expr: Any) -> None:
        self.has_special_constraints = True
        super().add_lazy_constr(expr)


class Borrowed:
    def __init__(self, solver: str, threads: int, seed: int) -> None:
        self._is_cbc = solver == "cbc"
        # CBC can crash with threads, and takes a seed of zero for the time of day.
        name, threads = (mip.CBC, 1) if self._is_cbc else (mip.GRB, threads)
        self.model = new_model(name, threads, seed % 2_000_000_000 + 1, _Model)
        self._generator: Generator | None = None
        self._watcher: Any = None

    def add_columns(self, columns: Columns, is_integer: Flags, names: list[str]) -> list[Any]:
        numbers = (part.tolist() for part in (*columns[:3], is_integer))
        return [
            self.model.add_var(name, lower, upper, cost, mip.INTEGER if whole else mip.CONTINUOUS)
            for name, cost, lower, upper, whole in zip(names, *numbers, strict=True)
        ]

    def add_rows(self, rows: Rows) -> list[Any]:
        return [self.model.add_constr(row) for row in expressions(rows, list(self.model.vars))]

    def separate_with(self, separate: Separator | None) -> None:
        """For good: once CBC has had a generator, it calls into freed memory without one."""
        nothing = _rows([])
        self._generator = Generator(self.model, separate or (lambda _values: nothing))
        self.model.cuts_generator = self
        self.model.cut_passes = ROOT_PASSES

    def generate_constrs(self, model: Any, depth: int = 0, npass: int = 0) -> None:
        if self._watcher is not None:
            self._watcher.on_root_pass(model.solver.osi, None, None, depth, npass)
        if self._generator is not None:
            self._generator.generate_constrs(model, depth, npass)

    @property
    def is_plain(self) -> bool:
        """Whether columns and rows are all that there is to the model."""
        return not self.model.has_special_constraints and self.model.lazy_constrs_generator is None

    def columns(self) -> tuple[Columns, Flags]:
        """The columns as they now are, and which are integer."""
        if self.model.sense != mip.MINIMIZE:
            raise InputError("a Model minimises; to maximise an expression, minimise its negative")
        variables = list(self.model.vars)
        cost, lower, upper = (
            np.array([getattr(variable, field) for variable in variables], np.float64)
            for field in ("obj", "lb", "ub")
        )
        lower[lower < -INFINITE], upper[upper > INFINITE] = -np.inf, np.inf
        is_integer = np.array([v.var_type != mip.CONTINUOUS for v in variables], np.bool_)
        return Columns(cost, lower, upper, sparse([([], [])] * len(cost))), is_integer

    def read_rows(self, constraints: Iterable[Any]) -> Rows:
        return _rows(row.expr for row in constraints if row.idx >= 0)

    def remove_rows(self, constraints: list[Any]) -> None:
        if remaining := [row for row in constraints if row.idx >= 0]:
            self.model.remove(remaining)
            if not self._is_cbc:
                self.model.solver.update()

    def solve_mip(self, search: Search) -> bool:
        """As `Solver.solve_mip`. What `search` hears leaves out the objective's constant."""
        model = self.model
        model.max_mip_gap, model.max_mip_gap_abs = MIP_GAP, 0.0
        with self._watching(search):
            status = model.optimize(max_seconds=min(search.seconds, MAX_SECONDS))
        search.finish()
        if status == Status.UNBOUNDED:
            raise InputError("the model's objective has no lower limit")
        if status == Status.ERROR:
            raise SolverError("the solver gave up on the model")
        if status in (Status.OPTIMAL, Status.FEASIBLE):
            search.on_solution(values_of(model.vars))
        if status == Status.OPTIMAL:
            search.on_optimum(model.objective_value - model.objective_const)
        elif status in (Status.FEASIBLE, Status.NO_SOLUTION_FOUND) and not self._is_cbc:
            search.on_bound(model.objective_bound - model.objective_const)
        return status in (Status.INFEASIBLE, Status.INT_INFEASIBLE, Status.INF_OR_UNBD)

    @contextlib.contextmanager
    def _watching(self, search: Search) -> Iterator[None]:
        model = self.model
        if not self._is_cbc:
            if search.start is not None:
                model.start = list(zip(model.vars, search.start.tolist(), strict=True))
            yield
            return
        from mcnd.mip.solvers.cbc import Watcher

        # After preprocessing, callbacks see a shifted objective.
        model.preprocess = 0
        self._watcher = Watcher(search, model.num_cols)
        try:
            with self._watcher.watching(model.solver._model):
                yield
        finally:
            self._watcher = None


def _rows(constraints: Iterable[Any]) -> Rows:
    lower, upper, parts = [], [], []
    for row in constraints:
        sign = -1.0 if row.sense == mip.GREATER_OR_EQUAL else 1.0
        upper.append(-sign * row.const)
        lower.append(upper[-1] if row.sense == mip.EQUAL else -np.inf)
        parts.append(([v.idx for v in row.expr], [sign * value for value in row.expr.values()]))
    return Rows(np.array(lower, np.float64), np.array(upper, np.float64), sparse(parts))
