"""Gurobi through gurobipy, which works with any licence, including its own size-limited one."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from mcnd.data.arrays import Floats, Ints
from mcnd.errors import SolverError
from mcnd.mip.matrix import Columns, Rows, vectors
from mcnd.mip.solvers.base import MAX_SECONDS, MIP_GAP, Search, Solver

LICENCE_ERRORS = (GRB.Error.NO_LICENSE, GRB.Error.SIZE_LIMIT_EXCEEDED)
LICENCE_ADVICE = "install a full licence (GRB_LICENSE_FILE names it), or choose cbc or highs"


class Gurobi(Solver):
    def __init__(self, threads: int, seed: int) -> None:
        with _explained():
            environment = gurobipy.Env(params={"OutputFlag": 0, "Threads": threads, "Seed": seed})
            self._model = gurobipy.Model(env=environment)
        self._columns: list[Any] = []
        self._rows: list[Any] = []

    def add_columns(self, columns: Columns, *, integer: bool = False) -> None:
        kind = GRB.INTEGER if integer else GRB.CONTINUOUS
        numbers = zip(*(part.tolist() for part in columns[:3]), strict=True)
        for (cost, lower, upper), (index, value) in zip(
            numbers, vectors(columns.entries), strict=True
        ):
            column = gurobipy.Column(value, [self._rows[i] for i in index]) if index else None
            self._columns.append(self._model.addVar(lower, upper, cost, kind, "", column))

    def add_rows(self, rows: Rows) -> None:
        self._rows += [self._model.addLConstr(*row) for row in self._constraints(rows)]

    def delete(self, rows: Ints, columns: Ints) -> None:
        for own, positions in ((self._rows, rows), (self._columns, columns)):
            self._model.remove([own.pop(position) for position in positions[::-1]])

    def set_costs(self, costs: Floats) -> None:
        if len(costs):
            self._model.setAttr("Obj", self._columns[: len(costs)], costs.tolist())

    def set_bounds(self, column: int, lower: float, upper: float) -> None:
        self._columns[column].LB, self._columns[column].UB = lower, upper

    def solve_lp(self, seconds: float, *, primal: bool = False) -> tuple[Floats, Floats] | None:
        self._model.Params.Method = GRB.METHOD_PRIMAL if primal else GRB.METHOD_DUAL
        if self._optimize(seconds) != GRB.OPTIMAL:
            return None
        return self._read("X", self._columns), self._read("Pi", self._rows)

    def solve_mip(self, search: Search) -> bool:
        model, event = self._model, GRB.Callback

        def callback(_model: Any, where: int) -> None:
            with search.guard():
                if where == event.MIP:
                    search.on_bound(model.cbGet(event.MIP_OBJBND))
                elif where == event.MIPSOL:
                    search.on_solution(np.array(model.cbGetSolution(self._columns)))
                elif where == event.MIPNODE and search.separate:
                    solved = model.cbGet(event.MIPNODE_STATUS) == GRB.OPTIMAL
                    if solved and model.cbGet(event.MIPNODE_NODCNT) == 0:
                        rows = search.separate(np.array(model.cbGetNodeRel(self._columns)))
                        for row in self._constraints(rows):
                            model.cbCut(*row)
            if search.error is not None:
                model.terminate()

        model.Params.MIPGap = MIP_GAP
        # Without this, presolve may make our cuts untranslatable, and Gurobi drops them.
        model.Params.PreCrush = int(search.separate is not None)
        if search.cautious:
            model.Params.Presolve = model.Params.Cuts = 0
        if search.start is not None:
            model.setAttr("Start", self._columns, search.start.tolist())
        status = self._optimize(search.seconds, callback)
        search.finish()
        if model.SolCount:
            search.on_solution(self._read("X", self._columns))
        if status in (GRB.OPTIMAL, GRB.TIME_LIMIT):
            search.on_bound(model.ObjBound)
        return status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD)

    def _optimize(self, seconds: float, callback: Any = None) -> Any:
        self._model.Params.TimeLimit = min(max(seconds, 0.0), MAX_SECONDS)
        with _explained():
            self._model.optimize(callback)
        return self._model.Status

    def _read(self, attribute: str, owners: list[Any]) -> Floats:
        return np.array(self._model.getAttr(attribute, owners) if owners else [], dtype=float)

    def _constraints(self, rows: Rows) -> Iterator[tuple[Any, str, float]]:
        parts = zip(vectors(rows.entries), rows.senses, rows.upper.tolist(), strict=True)
        for (index, value), sense, limit in parts:
            yield gurobipy.LinExpr(value, [self._columns[j] for j in index]), sense, limit


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except gurobipy.GurobiError as error:
        if error.errno not in LICENCE_ERRORS:
            raise
        renewal = "run `pip install gurobipy --upgrade`, " if "expired" in str(error) else ""
        raise SolverError(f"gurobi: {str(error).rstrip('.')}; {renewal}{LICENCE_ADVICE}") from error
