"""The python-mip model of an instance, and what the user has since made of it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mcnd import _core
from mcnd.data.arrays import BlockRow, Floats, Strengthening
from mcnd.errors import InputError
from mcnd.mip.formulation import Formulation
from mcnd.mip.job import Job
from mcnd.mip.matrix import Columns, Rows, sparse, stack
from mcnd.mip.names import Ids
from mcnd.mip.open.expressions import Expressions
from mcnd.mip.open.formulation import OpenFormulation
from mcnd.mip.open.program import Program
from mcnd.mip.solvers.borrowed import Borrowed


class OpenModel:
    def __init__(self, job: Job, ids: Ids, blocks: list[BlockRow]) -> None:
        self._job, self.solver_name = job, job.solver
        self.formulation = own = OpenFormulation(_with_blocks(job, blocks), ids)
        self.solver = Borrowed(job.solver, job.threads, job.seed)
        self._variables = self.solver.add_columns(own.columns, own.is_integer, own.names)
        self._rows, self._first_blocks = self.solver.add_rows(own.rows), _block_rows(own.core)
        self.blocks = self.solver.add_rows(self._first_blocks)
        self._has_first_blocks = True
        self.expressions = Expressions(own, self.solver.model, self._variables)
        self.cut_rows = 0
        self._families = list(job.cuts)
        if job.cuts:
            self._cuts = _core.cuts.CutLp(own.core)
        if "metric" in job.cuts:
            self._cuts.add_node_metrics()
        self.solver.separate_with(self._separate if job.cuts else None)

    def program(self) -> Program:
        """A bound that the user has put on one of our variables counts as an added row."""
        own, model = self.formulation, self.solver.model
        has_moved = any(variable.idx != j for j, variable in enumerate(self._variables))
        if has_moved or any(variable.idx < 0 for variable in self.expressions.variables):
            raise InputError("a variable of mcnd's was removed from the model; build a new Model")
        (cost, lower, upper, entries), is_integer = self.solver.columns()
        count = len(self._variables)
        raised = np.flatnonzero(lower[:count] > own.columns.lower).tolist()
        lowered = np.flatnonzero(upper[:count] < own.columns.upper).tolist()
        limits = np.concatenate([-lower[raised], upper[lowered]])
        sides = sparse([*(([j], [-1.0]) for j in raised), *(([j], [1.0]) for j in lowered)])
        ours = {row.idx for row in (*self._rows, *self.blocks, *self.expressions.rows)}
        added = self.solver.read_rows(row for row in model.constrs if row.idx not in ours)
        added = stack(added, Rows(np.full(len(limits), -np.inf), limits, sides))
        lower[:count], upper[:count] = own.columns[1:3]
        if not is_integer[:count][own.is_integer].all():
            raise InputError("a variable of mcnd's is no longer integer; build a new Model")
        columns = Columns(cost, lower, upper, entries)
        rows = stack(own.rows, self.solver.read_rows(self.expressions.rows))
        return Program(columns, is_integer, rows, added, model.objective_const)

    @property
    def added_variables(self) -> int:
        ours = len(self._variables) + len(self.expressions.variables)
        return len(self.solver.model.vars) - ours

    def widened(self, program: Program, values: Floats) -> Floats:
        """A solution from its first `values`. The user's further ones are as near 0 as may be."""
        solution: Floats = np.clip(0.0, program.columns.lower, program.columns.upper)
        solution[: len(values)] = values
        self.expressions.derive(solution)
        return solution

    def set_blocks(self, blocks: list[BlockRow] | None) -> None:
        """Those for other costs, or else the first again. Both at once would only slow the LP."""
        if self.blocks and (blocks or not self._has_first_blocks):
            rows = self._first_blocks
            if blocks:
                rows = _block_rows(Formulation(_with_blocks(self._job, blocks), is_open=True).core)
            self.solver.remove_rows(self.blocks)
            self.blocks, self._has_first_blocks = self.solver.add_rows(rows), not blocks

    def forbid_overloads(self, solution: Floats) -> None:
        self.expressions.rows += self.solver.add_rows(self.formulation.cover_rows(solution))

    def _separate(self, solution: Floats) -> Rows:
        values = self.formulation.own_part(solution)
        rows, labels = self._cuts.separate_solution(values, self._families)
        self.cut_rows += len(labels)
        return Rows(*rows)


def _block_rows(core: _core.mip.Formulation) -> Rows:
    return Rows(*core.block_rows()[0])


def _with_blocks(job: Job, rows: list[BlockRow]) -> Job:
    """With no limit on units, and no route dropped."""
    return replace(job, strengthening=Strengthening(rows, *[np.zeros(0, np.int64)] * 5))
