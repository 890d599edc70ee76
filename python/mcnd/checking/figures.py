"""Figures of a plan that need its instance, and so are kept in the result's `statistics`."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from mcnd import _core
from mcnd._core.generate import great_circle_miles
from mcnd.data.arrays import NO_FLEET, Routes
from mcnd.data.instance import Instance
from mcnd.data.plan import Plan


def plan_figures(instance: Instance, routes: Routes, plan: Plan) -> dict[str, float]:
    rules, figures = instance._data.rules, {}
    if rules.varies and (firm := _cost_in_mean_period(instance, routes)) is not None:
        figures["variation_cost"] = math.fsum(plan.costs or ()) - firm
    if rules.has_fleets and (share := _empty_share(instance, plan)) is not None:
        figures["empty_share"] = share
    return figures


def _cost_in_mean_period(instance: Instance, routes: Routes) -> float | None:
    """Of the same routes, with units bought afresh or, if that is cheaper, added to the plan's."""
    data = instance._data
    rules = replace(data.rules, demand_sd=np.zeros(len(data.demand)), extra_cost=None)
    network, costs = _core.Network(replace(data, rules=rules)), []
    for units in (None, routes.units):
        with suppress(ValueError):
            costs.append(math.fsum(network.evaluate(routes._replace(units=units))[2]))
    return min(costs, default=None)


def _empty_share(instance: Instance, plan: Plan) -> float | None:
    """Of the distance that the fleets run. `None` without lengths or coordinates."""
    data, labels = instance._data, instance._labels
    index = {name: arc for arc, name in enumerate(labels.arcs)}
    lanes = [lane for lane in plan.lanes if data.rules.fleet[index[lane.id]] != NO_FLEET]
    arcs = np.array([index[lane.id] for lane in lanes], np.int64)
    if np.isnan(length := labels.length[arcs]).any():
        ends = (data.tail[arcs], data.head[arcs])
        length = great_circle_miles(
            *(own[end] for end in ends for own in (labels.latitude, labels.longitude))
        )
    empty = float(length @ [lane.empty_units for lane in lanes])
    total = empty + float(length @ [lane.units for lane in lanes])
    return empty / total if total > 0 else None
