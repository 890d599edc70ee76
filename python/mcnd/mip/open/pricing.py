"""A user's rows and objective as prices in the instance, which mcnd's own search can then follow.

This is a Lagrangian relaxation of the added rows. It only steers the search and chooses the block
rows, which hold whatever the costs are, so the prices need not be exact.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mcnd.data.arrays import Floats, Ints, NetworkData
from mcnd.mip.matrix import products, transpose
from mcnd.mip.open.formulation import OpenFormulation
from mcnd.mip.open.program import Program

FIRST_STEP = 0.1
"""Of what a row's columns cost per coefficient."""

LEAST_COST = 0.01
"""Those are taken to cost at least this share of the whole plan."""

LONGER, SHORTER, LEAST_STEP = 1.4, 0.5, 0.03
"""A price's step grows while its row errs to one side and shrinks when that changes, but stays
above a share of the price."""


class Multipliers:
    """A price per added row, moved by the sign of its error alone: rows come in any scale."""

    def __init__(self, program: Program, solution: Floats) -> None:
        self._program, rows = program, program.added
        start, index, value = rows.entries
        costs, size = abs(program.columns.cost), abs(solution)
        used = products((start, index, abs(value)), size)
        mean = products((start, index, abs(value)), np.ones(len(size))) / np.diff(start).clip(1)
        paid = products((start, index, np.ones(len(index))), costs * size)
        paid = np.maximum(paid, LEAST_COST * (costs @ size or 1.0))
        self._steps = FIRST_STEP * paid / np.maximum(np.maximum(used, mean), 1e-12)
        self._first_steps = self._steps.copy()
        self.prices = np.zeros(len(rows.upper))
        self._signs = np.zeros(len(rows.upper))
        self._history: list[Floats] = []

    def move(self, solution: Floats) -> None:
        rows = self._program.added
        signs = np.sign(self._program.excess(solution))
        is_slack = products(rows.entries, solution) < rows.upper - 1e-6
        signs[(signs == 0) & is_slack & (self.prices > 0)] = -1.0
        self._steps *= np.choose((signs * self._signs + 1).astype(int), [SHORTER, 1.0, LONGER])
        self._steps = np.maximum(self._steps, LEAST_STEP * abs(self.prices))
        self.prices += signs * self._steps
        self.prices[(self.prices < 0) & (rows.lower < rows.upper)] = 0.0
        self._signs = signs
        self._history.append(self.prices.copy())

    def settle(self) -> None:
        """The prices swing about their best values, so take the mean of the later ones."""
        if self._history:
            self.prices = np.mean(self._history[len(self._history) // 2 :], axis=0)

    @property
    def penalties(self) -> Floats:
        """Per row, a price for breaking it at which mending about pays."""
        penalties: Floats = np.maximum(2 * abs(self.prices), self._first_steps)
        return penalties

    def costs(self) -> Floats:
        """Per column, with its rows' prices."""
        cost: Floats = self._program.columns.cost.copy()
        cost += products(transpose(self._program.added.entries, len(cost)), self.prices)
        return cost


def priced(own: OpenFormulation, costs: Floats, opened: dict[int, int]) -> NetworkData:
    """The instance whose plans cost about what `costs` make of them.

    `opened` has the column of each node that is no hub and can be opened.
    """
    data, lanes = own.data, len(own.data.tail)
    extra = costs[: len(own.arc)] - own.columns.cost
    per_unit = np.array([extra[t[0][0]] / t[0][1] if t else 0.0 for t in own.unit_terms])
    opening = data.rules.opening_cost.copy()
    opening[list(own.hub_arcs)] += per_unit[lanes:]
    opening[list(opened)] += costs[list(opened.values())]

    is_flow = own.is_flow[own.leg_column] & (own.leg_arc < lanes)
    arcs, columns = own.leg_arc[is_flow], own.leg_column[is_flow]
    volumes = np.bincount(arcs, data.demand[own.commodity[columns]] / data.volume_scale, lanes)
    per_volume = np.bincount(arcs, extra[columns], lanes) / np.where(volumes > 0, volumes, 1.0)

    direct = data.direct_cost.copy()
    direct[own.commodity[own.is_direct]] += extra[own.is_direct]
    paths = data.paths
    if paths is not None:
        columns = np.flatnonzero(own.is_path & ~np.append(data.rules.is_fixed, True)[own.commodity])
        listed, places = (
            paths.cost.copy(),
            paths.first[own.commodity[columns]] + own.detail[columns],
        )
        listed[places] = paths.cost[places] + extra[columns]
        # A commodity takes one option, so a sum that is added to all of them changes nothing.
        owners: Ints = np.repeat(np.arange(len(direct)), np.diff(paths.first))
        least = np.minimum(direct, 0.0)
        np.minimum.at(least, owners, listed)
        paths, direct = replace(paths, cost=listed - least[owners]), direct - least
    fixed = np.maximum(data.fixed_cost + per_unit[:lanes], 0.0)
    return replace(
        data,
        fixed_cost=fixed,
        unit_cost=np.maximum(data.unit_cost + per_volume, 0.0),
        direct_cost=np.maximum(direct, 0.0),
        paths=paths,
        rules=replace(
            data.rules, opening_cost=np.maximum(opening, 0.0), empty_cost=data.empty_cost
        ),
    )
