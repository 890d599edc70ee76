"""The integer model with nothing fixed and no cap on units, and how plans map to its columns.

A lane's own columns count the units that its freight could need, and only they hold a load. A
*spare* column counts any others, up to `max_units`. So every plan is a solution, and no cut or
block row has to allow for units that a user's row calls for.
"""

from __future__ import annotations

import contextlib

import numpy as np

from mcnd import _core
from mcnd.data.arrays import Floats, Ints, Routes
from mcnd.mip.formulation import Formulation
from mcnd.mip.job import Job
from mcnd.mip.matrix import Rows, products, sparse
from mcnd.mip.names import Ids, Names

NONE = -1
"""The commodity or arc of a column that has none."""


class OpenFormulation:
    def __init__(self, job: Job, ids: Ids) -> None:
        formulation, data = Formulation(job, is_open=True), job.data
        self.data, self.core = data, formulation.core
        core, lanes = self.core, len(data.tail)
        self._network = _core.Network(data)
        self.columns, self.rows = formulation.columns(), formulation.rows()
        self.is_integer = np.arange(len(self.columns.cost)) < core.integer_count()
        self.names = Names(core, ids).columns()

        labels = core.column_labels()
        kinds = np.array([kind for kind, _, _ in labels], np.str_)
        owners = np.array([owner for _, owner, _ in labels], np.int64)
        self.detail = np.array([detail for _, _, detail in labels], np.int64)
        self.is_flow, self.is_path, self.is_direct = (
            kinds == k for k in ("flow", "path", "direct")
        )
        of_commodity = np.isin(kinds, ["direct", "path", "flow", "delay"])
        self.commodity: Ints = np.where(of_commodity, owners, NONE)
        self.arc: Ints = np.where(of_commodity | np.isin(kinds, ["empty", "next"]), NONE, owners)
        """Of a column that counts units or waits. The hubs' arcs follow the lanes."""
        self.leg_column, self.leg_arc = core.legs()
        self.leg_commodity: Ints = self.commodity[self.leg_column]

        self.hub_arcs = {node: a for a, node in enumerate(core.hubs(), lanes)}
        self.unit_terms = [core.unit_columns(a) for a in range(lanes + len(self.hub_arcs))]
        """Per arc, each column with the units that one of it buys."""
        self._units = sparse(
            ([j for j, _ in terms], [n for _, n in terms]) for terms in self.unit_terms[:lanes]
        )

    def plan(self, solution: Floats) -> Routes | None:
        """The routes, without any cycles, and the solver's units; `None` if those are too few."""
        if (arrays := self.core.routes(self.own_part(solution))) is None:
            return None
        units = products(self._units, solution).round().astype(np.int64)
        routes = Routes(*arrays[:3], units)
        with contextlib.suppress(ValueError):
            if np.array_equal(self._network.evaluate(routes)[1], units):
                return routes
        return None

    def cycles(self, solution: Floats, routes: Routes) -> Ints:
        """The flow columns that are in the solution, and not on its `routes`."""
        data, arcs = self.data, len(self.unit_terms)
        owners = np.repeat(np.arange(len(data.demand)), np.diff(routes.start))
        hubs = np.array([self.hub_arcs.get(node, NONE) for node in range(len(data.transfer))])
        transfers = hubs[data.tail[routes.arcs]]
        passed = (owners * arcs + transfers)[transfers != NONE]
        used = self.is_flow[self.leg_column] & (solution[self.leg_column] > 0.5)
        keys = self.leg_commodity[used] * arcs + self.leg_arc[used]
        on_routes = np.append(owners * arcs + routes.arcs, passed)
        return np.extract(~np.isin(keys, on_routes), self.leg_column[used])

    def cover_rows(self, solution: Floats) -> Rows:
        """Rows against the overloads that rounded volumes let pass."""
        return Rows(*self.core.cover_rows(self.own_part(solution))[0])

    def own_part(self, solution: Floats) -> Floats:
        """Without the variables that were added later."""
        return solution[: len(self.arc)]
