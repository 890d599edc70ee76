"""An earlier plan as the start of a run."""

from __future__ import annotations

import math
from itertools import chain, pairwise

import numpy as np

from mcnd.data.arrays import Routes
from mcnd.data.instance import Instance
from mcnd.data.labels import arcs_by_leg
from mcnd.data.plan import Route
from mcnd.data.result import Result
from mcnd.errors import InputError


def start_routes(instance: Instance, result: Result) -> Routes:
    """An earlier plan on an instance that may have changed since.

    A commodity that is new, or whose route is no longer allowed, gets no arcs and is not direct.
    Capacities are not checked.
    """
    if result.plan is None:
        raise InputError("the start result holds no plan")
    data, nodes = instance._data, instance.node_ids
    earlier = {route.commodity: route for route in result.plan.routes}
    legs = arcs_by_leg(data, nodes)

    def arcs_of(k: int, route: Route) -> list[int]:
        arcs = []
        for leg, arc_id in zip(pairwise(route.nodes), route.arc_ids, strict=True):
            if leg not in legs:
                return []
            arcs.append(next((a for a in legs[leg] if instance.arc_ids[a] == arc_id), legs[leg][0]))
        if (paths := data.paths) is not None:
            spans = pairwise(paths.start[paths.first[k] : paths.first[k + 1] + 1].tolist())
            return arcs if any(paths.arcs[i:j].tolist() == arcs for i, j in spans) else []
        simple = len(set(route.nodes)) == len(route.nodes)
        return arcs if simple and data.transfer[data.tail[arcs[1:]]].all() else []

    direct = np.zeros(len(instance.commodity_ids), np.bool_)
    mapped: list[list[int]] = [[] for _ in direct]
    for k, name in enumerate(instance.commodity_ids):
        route, ends = earlier.get(name), (nodes[data.origin[k]], nodes[data.destination[k]])
        if route is None or (route.nodes[0], route.nodes[-1]) != ends:
            continue
        if route.direct:
            direct[k] = math.isfinite(data.direct_cost[k])
        else:
            mapped[k] = arcs_of(k, route)
    start = np.cumsum([0, *map(len, mapped)], dtype=np.int64)
    return Routes(direct, start, np.fromiter(chain.from_iterable(mapped), np.int64))
