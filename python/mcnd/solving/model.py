"""`Model`: the instance as a python-mip model, for rules and objectives of the user's own."""

from __future__ import annotations

import difflib
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from mcnd.arguments import fraction, seconds_from_zero, whole_number
from mcnd.checking.infeasibility import evident_infeasibility
from mcnd.data.arrays import Routes
from mcnd.data.choices import DEFAULT_GAP
from mcnd.data.instance import Instance
from mcnd.data.labels import arc_label
from mcnd.data.result import Result
from mcnd.data.run_state import Progress
from mcnd.errors import InputError
from mcnd.io import inputs
from mcnd.io.problems import quoted
from mcnd.solving.entry import new_run
from mcnd.solving.native import Engine
from mcnd.solving.outcome import build_result
from mcnd.solving.planner import Planner, block_rows

DEFAULT_CUTS = ("sac-pack", "lifted", "cutset")


class Model:
    """An instance as the python-mip model `mip`, for your own rows, variables and objective.

    Nothing in it is fixed, and only `max_units` limits a lane's units. It gets a row from each
    block of the decomposition after up to `ascent` seconds, and the families in `cuts` from a
    callback. With `ascent=0` and `cuts="none"` it is the plain formulation.
    """

    def __init__(
        self,
        instance: Instance,
        formulation: str = "bin",
        solver: str = "auto",
        *,
        cuts: str | Iterable[str] | None = None,
        ascent: float = 5,
        threads: int | None = None,
        seed: int = 0,
    ) -> None:
        from mcnd import mip

        families = mip.parse_cuts(DEFAULT_CUTS if cuts is None else cuts)
        solver, ascent = mip.require_python_mip(solver), seconds_from_zero("ascent", ascent)
        self._instance = instance
        self._root = root = new_run(instance, math.inf, threads, seed, None)
        mip.require_open_model(root, formulation)
        root.infeasibility, blocks = evident_infeasibility(instance, root.threads), []
        if ascent and root.infeasibility is None:
            engine = Engine(root)
            engine.ascend(ascent, None)
            engine.certify()
            blocks = block_rows(engine)
        ids = (instance.node_ids, instance.arc_ids, instance.commodity_ids)
        self._open = mip.open_model(root, ids, families, formulation, solver, blocks)
        self._expressions = self._open.expressions
        self._nodes, self._arcs, self._commodities = (
            {name: place for place, name in enumerate(own)} for own in ids
        )
        self._last_routes: Routes | None = None
        self._values: dict[int, tuple[Any, float]] = {}

    @property
    def mip(self) -> Any:
        """The `mip.Model`. Its objective starts as `cost`."""
        return self._open.solver.model

    @mip.setter
    def mip(self, model: Any) -> None:
        """`model.mip += row` assigns."""
        if model is not self.mip:
            raise InputError("Model.mip cannot be replaced; add to it")

    @property
    def cost(self) -> Any:
        """What the plan costs."""
        return self._expressions.cost()

    def units(self, arc: str) -> Any:
        """The units that an arc runs."""
        return self._expressions.units(self._arc(arc))

    def load(self, arc: str, measure: int = 1) -> Any:
        """The volume on an arc, in the first, second or third measure."""
        measure = whole_number("measure", measure, 1, len(self._instance._data.all_measures))
        return self._expressions.load(self._arc(arc), measure - 1)

    def uses(self, commodity: str, arc: str) -> Any:
        """1 if the commodity's route has the arc, and otherwise 0."""
        k = _position("commodity", commodity, self._commodities)
        return self._expressions.uses(k, self._arc(arc))

    def direct(self, commodity: str) -> Any:
        """1 if the commodity ships direct, and otherwise 0."""
        return self._expressions.direct(_position("commodity", commodity, self._commodities))

    def transferred(self, node: str) -> Any:
        """The volume that changes lanes at a node."""
        return self._expressions.transferred(_position("node", node, self._nodes))

    def opened(self, node: str) -> Any:
        """1 if the node transfers any volume, and otherwise 0."""
        return self._expressions.opened(_position("node", node, self._nodes))

    def leaving(self, node: str) -> tuple[str, ...]:
        """The ids of the arcs from a node."""
        return self._arcs_at(node, self._instance._data.tail)

    def entering(self, node: str) -> tuple[str, ...]:
        """The ids of the arcs to a node."""
        return self._arcs_at(node, self._instance._data.head)

    def solve(
        self,
        time_limit: float = 60,
        *,
        gap: float = DEFAULT_GAP,
        progress: Callable[[Progress], object] | None = None,
    ) -> Result:
        """Find a plan that meets every row, and a bound on the objective.

        The run ends after `time_limit` seconds, once the objective's relative gap is at most
        `gap`, or on Ctrl-C. The model may then be changed and solved again.
        """
        from mcnd.mip.open.search import OpenSearch

        root, gap = self._root, fraction("gap", gap)
        run = new_run(self._instance, time_limit, root.threads, root.seed, progress, gap)
        run.infeasibility = root.infeasibility
        if root.certificate is not None and "lagrangian" in root.bounds:
            run.offer_bound(root.bounds["lagrangian"], "lagrangian")
            run.certificate = root.certificate
        search, cuts = OpenSearch(self._open, run, Planner(run)), self._open.cut_rows
        self._values = {}
        try:
            if run.infeasibility is None:
                search.run(self._last_routes)
            run.report(force=True)
            status = search.status
        except KeyboardInterrupt:
            status = "interrupted"
        incumbent = search.incumbent
        if incumbent.routes is not None and incumbent.solution is not None:
            self._last_routes = incumbent.routes
            run.offer_routes(incumbent.routes)
            values = zip(self.mip.vars, incumbent.solution.tolist(), strict=False)
            self._values = {id(variable): (variable, value) for variable, value in values}
        run.statistics["model"] = {
            "solver": self._open.solver_name,
            "columns": self.mip.num_cols,
            "block_rows": len(self._open.blocks),
            "callback_rows": self._open.cut_rows - cuts,
            "priced_rounds": search.rounds,
            "neighbourhoods": search.steps,
        }
        result = replace(build_result(self._instance, run, status), model=search.figures())
        return inputs.recorded(result, self._instance._inputs)

    def value(self, expression: Any) -> float:
        """A variable's or expression's value in the plan of the last `solve`."""
        import mip

        if not isinstance(expression, mip.Var | mip.LinExpr):
            raise InputError(f"value takes a variable or expression, not {expression!r}")
        terms = mip.xsum([expression])
        if self._last_routes is None or not all(id(v) in self._values for v in terms.expr):
            raise InputError("there is no value: the last solve had no plan, or not this variable")
        products = (weight * self._values[id(v)][1] for v, weight in terms.expr.items())
        return float(math.fsum(products) + terms.const)

    def _arc(self, name: str) -> int:
        """`FROM>TO` also names an arc with an id of its own, unless it has a parallel one."""
        if str(name) not in self._arcs:
            nodes, data = self._instance.node_ids, self._instance._data
            ends = enumerate(zip(data.tail.tolist(), data.head.tolist(), strict=True))
            arcs = [a for a, (i, j) in ends if arc_label(nodes[i], nodes[j]) == name]
            if len(arcs) == 1:
                return arcs[0]
            if arcs:
                ids = ", ".join(quoted(self._instance.arc_ids[a]) for a in arcs)
                raise InputError(f"{quoted(name)} has parallel arcs; name one of {ids}")
        return _position("arc", name, self._arcs)

    def _arcs_at(self, node: str, ends: Any) -> tuple[str, ...]:
        arcs = np.flatnonzero(ends == _position("node", node, self._nodes))
        return tuple(self._instance.arc_ids[a] for a in arcs)


def _position(kind: str, name: object, positions: dict[str, int]) -> int:
    if (position := positions.get(str(name))) is not None:
        return position
    close = difflib.get_close_matches(str(name), positions, n=1)
    hint = f"did you mean {quoted(close[0])}?" if close else f"instance.{kind}_ids lists them"
    raise InputError(f"there is no {kind} {quoted(str(name))}; {hint}")
