"""Instances with loads and a carrier's rules, built from clean tables without the reader."""

from dataclasses import replace

import numpy as np
from mcnd import Instance
from mcnd.data.arrays import NO_FLEET, UNLIMITED, Measure

NEW = ("demand_", "capacity_", "extra_cost", "one_next_stop", "fleet", "empty_cost")


def instance_of(tables):
    plain = {
        name: {key: cells for key, cells in table.items() if not key.startswith(NEW)}
        for name, table in tables.items()
    }
    instance = Instance.from_tables(**plain)
    data, arcs, shipments = instance._data, tables["arcs"], tables["commodities"]

    def filled(table, key, default):
        cells = zip(table.get(key, [None] * len(default)), default, strict=True)
        return np.array([own if cell is None else cell for cell, own in cells], default.dtype)

    measures = tuple(
        Measure(
            filled(shipments, f"demand_{number}", 0 * data.demand),
            filled(arcs, f"capacity_{number}", np.full(len(data.tail), UNLIMITED)),
            1,
            f"demand_{number}",
        )
        for number in (2, 3)
        if f"demand_{number}" in shipments
    )
    nodes = tables.get("nodes", {})
    stops = dict(zip(nodes.get("id", ()), nodes.get("one_next_stop", ()), strict=False))
    fleets = arcs.get("fleet", [None] * len(data.tail))
    names = tuple(dict.fromkeys(filter(None, fleets)))
    rules = replace(
        data.rules,
        measures=measures,
        demand_sd=filled(shipments, "demand_sd", data.rules.demand_sd),
        extra_cost=filled(arcs, "extra_cost", data.fixed_cost),
        one_next_stop=np.array([stops.get(node) == "yes" for node in instance.node_ids]),
        fleet=np.array([names.index(name) if name else NO_FLEET for name in fleets]),
        fleet_names=names,
        empty_cost=filled(arcs, "empty_cost", data.fixed_cost),
    )
    return replace(instance, _data=replace(data, rules=rules))


def plan_table(tables, routes):
    """A plan for `evaluate`, from routes as `small_rules` gives them."""
    heads = dict(zip(tables["arcs"]["id"], tables["arcs"]["to"], strict=True))
    return {
        "commodity": tables["commodities"]["id"],
        "route": [
            "direct" if route is None else ">".join([origin, *map(heads.get, route)])
            for origin, route in zip(tables["commodities"]["origin"], routes, strict=True)
        ],
        "arc_ids": ["|".join(route or ()) for route in routes],
    }
