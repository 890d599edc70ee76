"""What the same shipments would cost with no consolidation."""

from __future__ import annotations

import math
from dataclasses import dataclass

from mcnd.data.arrays import UNLIMITED, Measure
from mcnd.data.instance import Instance
from mcnd.data.labels import arcs_by_leg
from mcnd.data.plan import Plan


@dataclass(frozen=True)
class Baseline:
    """`priced` commodities have a direct cost. The `unpriced` go in trucks of their own."""

    cost: float
    priced: int
    unpriced: int


def shipping_direct(instance: Instance, plan: Plan) -> Baseline:
    """Own trucks run on the lane between the two ends, or on the plan's route if that is less."""
    data, legs = instance._data, arcs_by_leg(instance._data, instance.node_ids)
    arc_index = {name: a for a, name in enumerate(instance.arc_ids)}
    routes = {route.commodity: route for route in plan.routes}

    measures = data.all_measures

    def alone(k: int, arcs: list[int]) -> float:
        return math.fsum(
            max(_units(measure, k, a) for measure in measures) * data.fixed_cost[a]
            + data.demand[k] / data.volume_scale * data.unit_cost[a]
            for a in arcs
        )

    prices, priced = data.direct_cost.tolist(), 0
    for k, name in enumerate(instance.commodity_ids):
        if math.isfinite(prices[k]):
            priced += 1
            continue
        route = routes[name]
        ways = [[a] for a in legs.get((route.nodes[0], route.nodes[-1]), [])]
        ways.append([arc_index[arc] for arc in route.arc_ids])
        prices[k] = min(alone(k, arcs) for arcs in ways)
    return Baseline(math.fsum(prices), priced, len(prices) - priced)


def _units(measure: Measure, k: int, arc: int) -> int:
    demand, capacity = int(measure.demand[k]), int(measure.capacity[arc])
    return 0 if capacity == UNLIMITED else -(-demand // capacity)
