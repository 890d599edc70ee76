"""HiGHS through highspy. It has no cut callback, so it gets only the rows of our own loop."""

from __future__ import annotations

from typing import Any

import highspy
import numpy as np

from mcnd.data.arrays import Floats, Ints
from mcnd.errors import SolverError
from mcnd.mip.matrix import Columns, Rows
from mcnd.mip.solvers.base import MAX_SECONDS, MIP_GAP, Search, Solver

Status = highspy.HighsModelStatus
DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4


class Highs(Solver):
    def __init__(self, threads: int, seed: int) -> None:
        self._highs = highspy.Highs()
        # A process has one HiGHS thread count, and its simplex and tree search are serial anyway.
        self._set(output_flag=False, threads=1, random_seed=seed)

    def add_columns(self, columns: Columns, *, integer: bool = False) -> None:
        first, count = self._highs.getNumCol(), len(columns.cost)
        start, index, value = columns.entries
        _check(self._highs.addCols(count, *columns[:3], len(index), start[:-1], index, value))
        if integer:
            added = np.arange(first, first + count, dtype=np.int32)
            self._highs.changeColsIntegrality(count, added, np.ones(count, dtype=np.uint8))

    def add_rows(self, rows: Rows) -> None:
        start, index, value = rows.entries
        _check(self._highs.addRows(len(start) - 1, *rows[:2], len(index), start[:-1], index, value))

    def delete(self, rows: Ints, columns: Ints) -> None:
        if len(rows):
            self._highs.deleteRows(len(rows), rows.astype(np.int32))
        if len(columns):
            self._highs.deleteCols(len(columns), columns.astype(np.int32))

    def set_costs(self, costs: Floats) -> None:
        if len(costs):
            self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def set_bounds(self, column: int, lower: float, upper: float) -> None:
        self._highs.changeColBounds(column, lower, upper)

    def solve_lp(self, seconds: float, *, primal: bool = False) -> tuple[Floats, Floats] | None:
        self._set(simplex_strategy=PRIMAL_SIMPLEX if primal else DUAL_SIMPLEX)
        if self._run(seconds) not in (Status.kOptimal, Status.kModelEmpty):
            return None
        solution = self._highs.getSolution()
        return np.array(solution.col_value), np.array(solution.row_dual)

    def solve_mip(self, search: Search) -> bool:
        highs = self._highs

        def on_solution(event: Any) -> None:
            with search.guard():
                search.on_solution(np.array(event.data_out.mip_solution))

        def on_progress(event: Any) -> None:
            with search.guard():
                search.on_bound(event.data_out.mip_dual_bound)
            event.data_in.user_interrupt = search.error is not None

        highs.cbMipImprovingSolution.subscribe(on_solution)
        highs.cbMipInterrupt.subscribe(on_progress)
        self._set(mip_rel_gap=MIP_GAP, presolve="off" if search.cautious else "choose")
        if search.start is not None:
            count = len(search.start)
            highs.setSolution(count, np.arange(count, dtype=np.int32), search.start)
        status = self._run(search.seconds)
        search.finish()
        if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
            search.on_solution(np.array(highs.getSolution().col_value))
        if status in (Status.kOptimal, Status.kTimeLimit):
            search.on_bound(highs.getInfo().mip_dual_bound)
        return status in (Status.kInfeasible, Status.kUnboundedOrInfeasible)

    def _run(self, seconds: float) -> Any:
        # The limit counts all runs of the model together.
        self._set(time_limit=self._highs.getRunTime() + min(max(seconds, 0.0), MAX_SECONDS))
        self._highs.run()
        return self._highs.getModelStatus()

    def _set(self, **options: object) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)


def _check(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("highs refused the model: a volume or cost is out of its range")
