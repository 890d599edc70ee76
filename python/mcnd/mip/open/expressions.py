"""The quantities of a plan as linear expressions of python-mip, by position."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import mip
import numpy as np

from mcnd.data.arrays import Floats, Ints
from mcnd.mip.open.formulation import OpenFormulation


class Expressions:
    """Each call gives a new expression. Some need further variables, and `rows` to define them."""

    def __init__(self, formulation: OpenFormulation, model: Any, variables: list[Any]) -> None:
        self._own, self._model, self._variables = formulation, model, variables
        self._order = np.argsort(formulation.leg_arc, kind="stable")
        self._first = np.searchsorted(
            formulation.leg_arc[self._order], np.arange(len(formulation.data.tail) + 1)
        )
        directs = np.flatnonzero(formulation.is_direct)
        self._direct = dict(zip(formulation.commodity[directs].tolist(), directs, strict=True))
        self._opened: dict[int, Any] = {}
        self._indicators: dict[int, tuple[Any, list[int]]] = {}
        """Per node that is no hub, its 0/1 variable and the columns that transfer there."""
        self._orders: dict[int, tuple[dict[int, Any], list[tuple[int, int, int]]]] = {}
        """Per commodity, a variable for each node, and its columns with their tails and heads."""
        self.rows: list[Any] = []
        self.variables: list[Any] = []

    def cost(self) -> Any:
        costs = self._own.columns.cost
        return self._sum(np.flatnonzero(costs), costs[costs != 0].tolist())

    def units(self, arc: int) -> Any:
        terms = self._own.unit_terms[arc]
        return self._sum([j for j, _ in terms], [float(n) for _, n in terms])

    def load(self, arc: int, measure: int) -> Any:
        columns, chosen = self._riders(arc), self._own.data.all_measures[measure]
        volumes = chosen.demand[self._own.commodity[columns]] / chosen.scale
        return self._sum(columns[volumes > 0], volumes[volumes > 0].tolist())

    def uses(self, commodity: int, arc: int) -> Any:
        columns = self._riders(arc)
        return self._sum(columns[self._own.commodity[columns] == commodity])

    def direct(self, commodity: int) -> Any:
        return self._sum([self._direct[commodity]] if commodity in self._direct else [])

    def transferred(self, node: int) -> Any:
        data = self._own.data
        shares = self._transfers(node).items()
        return mip.xsum(int(data.demand[k]) / data.volume_scale * share for k, share in shares)

    def opened(self, node: int) -> Any:
        """1 exactly if the node transfers some volume."""
        if node not in self._opened:
            shares = self._transfers(node).values()
            if not shares:
                is_open = self._sum([])
            elif node in self._own.hub_arcs:
                is_open = self.units(self._own.hub_arcs[node])
            else:
                variable = self._add_variable(f"opened_n{node + 1}", 1, mip.BINARY)
                self._indicators[node] = variable, [v.idx for s in shares for v in s.expr]
                is_open = mip.xsum([variable])
                self._add_rows(share <= is_open for share in shares)
            self._add_rows([is_open <= mip.xsum(shares)] if shares else [])
            self._opened[node] = is_open
        return self._opened[node].copy()

    def forbid_cycles(self) -> None:
        """Order the nodes of each route, as Miller, Tucker and Zemlin do.

        Where any route is allowed, a flow around a cycle can meet a row that no route meets.
        """
        if self._orders:
            return
        own, data = self._own, self._own.data
        is_lane = own.is_flow[own.leg_column] & (own.leg_arc < len(data.tail))
        legs = defaultdict(list)
        for j, a in zip(own.leg_column[is_lane], own.leg_arc[is_lane], strict=True):
            k, tail, head = int(own.commodity[j]), int(data.tail[a]), int(data.head[a])
            if tail != data.origin[k] and head != data.destination[k]:
                legs[k].append((int(j), tail, head))
        for k, inner in legs.items():
            nodes = sorted({node for _, *ends in inner for node in ends})
            last = len(nodes) - 1
            place = {
                node: self._add_variable(f"order_k{k + 1}_n{node + 1}", last, mip.CONTINUOUS)
                for node in nodes
            }
            self._orders[k] = place, inner
            self._add_rows(
                place[tail] - place[head] + len(nodes) * self._variables[j] <= last
                for j, tail, head in inner
            )

    def opened_columns(self) -> dict[int, int]:
        """Per node that has a variable of its own for `opened`, that variable's column."""
        return {node: variable.idx for node, (variable, _) in self._indicators.items()}

    def derive(self, solution: Floats) -> None:
        """Give the further variables the values that follow from routes without cycles."""
        for variable, columns in self._indicators.values():
            solution[variable.idx] = (solution[columns] > 0.5).any()
        for place, inner in self._orders.values():
            solution[[variable.idx for variable in place.values()]] = 0
            following = {tail: head for j, tail, head in inner if solution[j] > 0.5}
            node, count = min(following.keys() - following.values(), default=None), 0
            while node in following:
                node, count = following.pop(node), count + 1
                solution[place[node].idx] = count

    def _transfers(self, node: int) -> dict[int, Any]:
        """Per commodity with a volume that could change lanes at the node, whether it does."""
        data, columns = self._own.data, defaultdict(list)
        for arc in np.flatnonzero(data.tail == node).tolist():
            for j in self._riders(arc).tolist():
                k = int(self._own.commodity[j])
                if data.demand[k] > 0 and data.origin[k] != node:
                    columns[k].append(j)
        return {k: self._sum(own) for k, own in columns.items()}

    def _riders(self, arc: int) -> Ints:
        return self._own.leg_column[self._order[self._first[arc] : self._first[arc + 1]]]

    def _sum(self, columns: Iterable[Any], weights: list[float] | None = None) -> Any:
        variables = [self._variables[j] for j in columns]
        return mip.LinExpr(variables, [1.0] * len(variables) if weights is None else weights)

    def _add_variable(self, name: str, upper: int, kind: str) -> Any:
        self.variables.append(self._model.add_var(name, ub=upper, var_type=kind))
        return self.variables[-1]

    def _add_rows(self, rows: Iterable[Any]) -> None:
        self.rows += map(self._model.add_constr, rows)
