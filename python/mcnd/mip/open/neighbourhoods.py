"""Large neighbourhood search, which mends a plan that breaks a user's rows and then improves it.

A solver finds poor plans in a whole network, and our own search sees added rows only as prices. So
each step frees the commodities around one arc, fixes the others, and gives the solver that small
MIP. A broken row has a price, which rises until the row is met: the cheap repairs come first.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator

import numpy as np

from mcnd.data.arrays import Flags, Floats
from mcnd.mip.matrix import Indices, products
from mcnd.mip.open.formulation import NONE, OpenFormulation
from mcnd.mip.open.program import Program, Subproblem

FIRST_SIZE = 30
"""The commodities that the first step frees."""

GROWTH, MENDING_GROWTH, SHRINKING = 1.1, 1.02, 0.8
"""Factors on that after a step that is solved in time, the same for a broken row, and otherwise."""

STEP_SECONDS = 0.5

UNUSED_ARC_ODDS = 0.1
"""Against a used arc's, for one that would free direct shipments only."""

PATIENCE = 8
"""A plan that meets the rows is left after so many steps without a gain."""

PRICE_RISE = 1.15
"""The factor on a row's price when a step that is aimed at it leaves it broken."""

PROHIBITIVE = 1e3
"""No row's price per mean coefficient passes the plan's cost by more than this factor."""

Solve = Callable[[Subproblem, float], Floats | None]
"""The best solution that a solver finds in some seconds."""


class Neighbourhoods:
    def __init__(
        self, formulation: OpenFormulation, program: Program, solve: Solve, seed: int
    ) -> None:
        self._formulation, self._program, self._solve = formulation, program, solve
        self._rng = np.random.default_rng(seed)
        self._commodities, self._arcs = len(formulation.data.demand), len(formulation.unit_terms)
        further = np.full(len(program.is_integer) - len(formulation.arc), NONE)
        self._commodity = np.concatenate([formulation.commodity, further])
        self._arc = np.concatenate([formulation.arc, further])
        start, index, value = program.added.entries
        sizes = products((start, index, abs(value)), np.ones(len(self._arc)))
        self._weights = np.maximum(np.diff(start), 1) / np.where(sizes > 0, sizes, 1.0)

    def completed(self, solution: Floats, seconds: float) -> Floats:
        """The same routes, with the added variables and spare units that best meet the rows."""
        free = self._free_columns(np.zeros(self._commodities, np.bool_), solution)
        if not free.any():
            return solution
        subproblem = Subproblem(self._program, solution, free, self._most_prices(solution))
        found = self._solve(subproblem, seconds)
        return solution if found is None else found

    def improve(self, solution: Floats, prices: Floats, deadline: float) -> Iterator[Floats]:
        """The solution after each step, until they gain nothing or would free half the plan."""
        program, size, prices = self._program, float(FIRST_SIZE), prices.copy()
        idle = 0
        while 2 * size < self._commodities and idle < PATIENCE:
            if (started := time.monotonic()) >= deadline:
                return
            broken = np.flatnonzero(program.excess(solution))
            row = self._rng.choice(broken) if len(broken) else None
            free = self._free_columns(self._around(solution, row, size), solution)
            seconds = min(STEP_SECONDS, deadline - started)
            found = self._solve(Subproblem(program, solution, free, prices), seconds)
            growth = GROWTH if row is None else MENDING_GROWTH
            size *= growth if time.monotonic() - started < seconds else SHRINKING
            before = program.merit(solution, prices)
            if found is not None and program.merit(found, prices) <= before:
                solution = found
            has_gained = program.merit(solution, prices) < before - 1e-9 * abs(before)
            idle = 0 if has_gained or row is not None else idle + 1
            if row is not None and program.excess(solution)[row]:
                prices[row] = min(prices[row] * PRICE_RISE, self._most_prices(solution)[row])
            yield solution

    def _most_prices(self, solution: Floats) -> Floats:
        cost = float(abs(self._program.columns.cost) @ abs(solution)) or 1.0
        prices: Floats = PROHIBITIVE * cost * self._weights
        return prices

    def _around(self, solution: Floats, row: int | None, size: float) -> Flags:
        """All that ride on some arcs, each of which those freed before could use as well."""
        own, rng = self._formulation, self._rng
        rides = solution[own.leg_column] > 0.5
        is_direct = np.zeros(self._commodities, np.bool_)
        is_direct[own.commodity[own.is_direct & (solution[: len(own.arc)] > 0.5)]] = True
        joins = rides | is_direct[own.leg_commodity]
        freed = np.zeros(self._commodities, np.bool_)
        is_left = np.bincount(own.leg_arc[joins], minlength=self._arcs) > 0
        is_used = np.bincount(own.leg_arc[rides], minlength=self._arcs) > 0
        pull = np.zeros(self._arcs)
        if row is not None:
            columns = self._columns_of(row, solution)
            if (commodities := self._commodity[columns]).max(initial=NONE) != NONE:
                freed[rng.choice(commodities[commodities != NONE], max(int(size) // 2, 1))] = True
            pull[self._arc[columns][self._arc[columns] != NONE]] = 1.0
        while freed.sum() < size and is_left.any():
            odds = next(o for o in (pull * is_left, is_used & is_left, is_left) if o.any())
            arc = rng.choice(self._arcs, p=odds / odds.sum())
            is_left[arc] = False
            freed[own.leg_commodity[joins & (own.leg_arc == arc)]] = True
            sharing = np.bincount(own.leg_arc[freed[own.leg_commodity]], minlength=self._arcs)
            pull[:] = sharing**2 * np.where(is_used, 1.0, UNUSED_ARC_ODDS)
        return freed

    def _columns_of(self, row: int, solution: Floats) -> Indices:
        """Those whose change would help the broken row: in use and too many, or else unused."""
        start, index, value = self._program.added.entries
        span = slice(start[row], start[row + 1])
        adds = value[span] * self._program.excess(solution)[row] > 0
        return np.extract(adds == (solution[index[span]] > 0.5), index[span])

    def _free_columns(self, freed: Flags, solution: Floats) -> Flags:
        """Those of the commodities, their arcs and the broken rows' arcs, and those of neither."""
        own, (start, index, _) = self._formulation, self._program.added.entries
        arcs = np.zeros(self._arcs + 1, np.bool_)
        arcs[own.leg_arc[freed[own.leg_commodity]]] = True
        is_broken = np.repeat(self._program.excess(solution) != 0, np.diff(start))
        arcs[self._arc[index[is_broken]]] = True
        arcs[NONE] = False
        free: Flags = np.append(freed, False)[self._commodity] | arcs[self._arc]
        free |= (self._commodity == NONE) & (self._arc == NONE)
        return free
