"""A user's model as arrays, and the smaller MIPs that remain when most of it is fixed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mcnd.data.arrays import Flags, Floats
from mcnd.mip.matrix import Columns, Rows, products, restrict, sparse, stack
from mcnd.mip.solvers.base import Solver

TOLERANCE = 1e-6
PRECISION = 1e-9
"""A row may be passed by the first, or by the second as a share of its terms."""


@dataclass(frozen=True, eq=False)
class Program:
    """A minimisation. Our columns come first; `added` holds every row that is not in `rows`."""

    columns: Columns
    is_integer: Flags
    rows: Rows
    added: Rows
    constant: float

    def objective(self, solution: Floats) -> float:
        return float(self.columns.cost @ solution) + self.constant

    def excess(self, solution: Floats) -> Floats:
        """Per added row, by how much its sum is too high, or too low if that is negative."""
        return _excess(self.added, solution)

    def merit(self, solution: Floats, penalties: Floats) -> float:
        """The objective, with a price on each broken row."""
        return self.objective(solution) + float(penalties @ abs(self.excess(solution)))

    def rounded(self, solution: Floats) -> Floats:
        return np.where(self.is_integer, solution.round(), solution)

    def holds(self, solution: Floats) -> bool:
        return not (self.excess(solution).any() or _excess(self.rows, solution).any())


class Subproblem:
    """The program over the `free` columns, with the others as they are in `solution`.

    An added row that `solution` breaks gets a slack column at its price, so that is a start.
    """

    def __init__(self, program: Program, solution: Floats, free: Flags, prices: Floats) -> None:
        self._program, self._solution, self._free = program, solution, free
        excess = program.excess(solution)
        broken = np.flatnonzero(excess)
        rows = stack(_with_slacks(program.added, excess, len(free)), program.rows)
        fixed = np.concatenate([np.where(free, 0.0, solution), np.zeros(len(broken))])
        taken = products(rows.entries, fixed)
        shifted = Rows(rows.lower - taken, rows.upper - taken, rows.entries)
        self._rows = _nonempty(restrict(shifted, np.append(free, np.ones(len(broken), np.bool_))))
        cost, lower, upper, _ = program.columns
        self._cost = np.concatenate([cost[free], prices[broken]])
        self._lower = np.concatenate([lower[free], np.zeros(len(broken))])
        self._upper = np.concatenate([upper[free], np.full(len(broken), np.inf)])
        self._is_integer = np.append(program.is_integer[free], np.zeros(len(broken), np.bool_))
        self.start = np.concatenate([solution[free], abs(excess[broken])])

    def load(self, solver: Solver) -> None:
        load(solver, (self._cost, self._lower, self._upper), self._is_integer, self._rows)

    def whole(self, values: Floats) -> Floats:
        solution = self._solution.copy()
        solution[self._free] = values[: self._free.sum()]
        return self._program.rounded(solution)


def load(solver: Solver, columns: tuple[Floats, ...], is_integer: Flags, rows: Rows) -> None:
    """Give a solver costs, lower and upper bounds, and rows."""
    cost, lower, upper = columns
    for run in np.split(np.arange(len(cost)), np.flatnonzero(np.diff(is_integer)) + 1):
        part = Columns(cost[run], lower[run], upper[run], sparse([([], [])] * len(run)))
        solver.add_columns(part, integer=bool(is_integer[run].any()))
    if not is_integer.any():
        # Without an integer, CBC prints its LP's log and keeps no solution.
        zero = np.zeros(1)
        solver.add_columns(Columns(zero, zero, zero + 1, sparse([([], [])])), integer=True)
    solver.add_rows(rows)


def _excess(rows: Rows, solution: Floats) -> Floats:
    start, index, value = rows.entries
    sums = products(rows.entries, solution)
    excess = sums - np.clip(sums, rows.lower, rows.upper)
    size = products((start, index, abs(value)), abs(solution))
    return np.where(abs(excess) > np.maximum(TOLERANCE, PRECISION * size), excess, 0.0)


def _with_slacks(rows: Rows, excess: Floats, first_slack: int) -> Rows:
    start, index, value = rows.entries
    broken = np.flatnonzero(excess)
    entries = (
        start + np.cumsum(np.append(0, excess != 0), dtype=np.int32),
        np.insert(index, start[broken], first_slack + np.arange(len(broken))),
        np.insert(value, start[broken], -np.sign(excess[broken])),
    )
    return Rows(rows.lower, rows.upper, entries)


def _nonempty(rows: Rows) -> Rows:
    """Rounding can leave a row without entries a hair from true."""
    start, index, value = rows.entries
    kept = np.diff(start) > 0
    return Rows(rows.lower[kept], rows.upper[kept], (start[np.append(True, kept)], index, value))
