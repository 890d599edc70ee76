"""From the state of a run that has ended to its `Result`."""

from __future__ import annotations

import json
import math
import platform
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from mcnd import _core
from mcnd.data.arrays import Routes
from mcnd.data.instance import Instance
from mcnd.data.plan import Costs, Lane, Plan, Route
from mcnd.data.result import STATUSES, Result
from mcnd.data.run_state import Progress, Run, relative_gap

HISTORY_POINTS = 400
"""A longer history is thinned to about this many points."""


def build_result(instance: Instance, run: Run, status: str) -> Result:
    if status not in STATUSES:
        raise ValueError(f"unknown status {status!r}")
    bounded = status != "infeasible"
    lower_bound = float(run.lower_bound) if bounded and run.lower_bound is not None else None
    plan = None if run.routes is None else name_plan(instance, run.routes)
    settings = {
        "time_limit": run.time_limit,
        "gap": run.target_gap,
        "threads": run.threads,
        "seed": run.seed,
    }
    return Result(
        status=status,
        cost=run.cost,
        lower_bound=lower_bound,
        gap=relative_gap(run.cost, lower_bound),
        seconds=run.elapsed(),
        plan=plan,
        bounds=_as_json(run.bounds) if bounded else {},
        route_set=instance.route_set,
        infeasibility=run.infeasibility,
        warnings=(*instance.warnings, *run.warnings),
        instance_name=instance.name,
        instance_fingerprint=instance.fingerprint,
        settings=_as_json(settings),
        versions={"mcnd": _core.__version__, "python": platform.python_version()},
        statistics=_as_json(run.statistics),
        history=_thinned(run.history),
        certificate=run.certificate if bounded else None,
    )


def _as_json(values: dict[str, Any]) -> dict[str, Any]:
    """The values as they will load back: NumPy's types made plain, and infinities null."""
    text = json.dumps(values, default=lambda value: value.tolist())
    return dict(json.loads(text, parse_constant=lambda _: None))


def _thinned(history: Sequence[Progress]) -> tuple[Progress, ...]:
    """The last point of each time step, on a scale that is finer early."""
    if len(history) <= HISTORY_POINTS:
        return tuple(history)
    span = history[-1].seconds or 1.0

    def step(point: Progress) -> tuple[int, bool, bool]:
        position = int(HISTORY_POINTS * math.sqrt(max(point.seconds, 0.0) / span))
        return position, point.cost is None, point.lower_bound is None

    kept = [point for point, later in pairwise(history[1:]) if step(point) != step(later)]
    return (history[0], *kept, history[-1])


def name_plan(instance: Instance, routes: Routes) -> Plan:
    """Price the routes and put the instance's names to them."""
    data, nodes, arc_ids = instance._data, instance.node_ids, instance.arc_ids
    loads, units, costs = instance._network.evaluate(routes)
    scale, arcs, heads = data.volume_scale, routes.arcs.tolist(), data.head.tolist()
    named = []
    for k, (start, end) in enumerate(pairwise(routes.start.tolist())):
        direct, legs = bool(routes.direct[k]), arcs[start:end]
        stops = [data.destination[k]] if direct else [heads[arc] for arc in legs]
        named.append(
            Route(
                instance.commodity_ids[k],
                tuple(nodes[node] for node in (data.origin[k], *stops)),
                direct,
                tuple(arc_ids[arc] for arc in legs),
                int(data.demand[k]) / scale,
            )
        )
    lanes = [
        Lane(
            arc_ids[a],
            nodes[data.tail[a]],
            nodes[data.head[a]],
            int(units[a]),
            int(loads[a]) / scale,
            int(data.capacity[a]) / scale,
            float(units[a] * data.fixed_cost[a] + loads[a] * data.unit_cost[a] / scale),
        )
        for a in loads.nonzero()[0]
    ]
    return Plan(tuple(named), tuple(lanes), Costs(*costs[:4]))
