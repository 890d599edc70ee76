"""Chooses among parallel arcs for routes that name their nodes only."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import islice, product

from mcnd.checking.allowed import Allowed, Arcs, is_late
from mcnd.checking.pricing import Flows, Ways
from mcnd.data.instance import Instance

MAX_VARIANTS = 256
"""The most combinations of arcs that are tried for one route."""


def choose_arcs(
    instance: Instance,
    decided: Ways,
    undecided: Mapping[int, list[list[int]]],
    stated_units: Mapping[int, int],
) -> dict[int, Arcs]:
    """The largest shipments choose first: what fits and can be on time, then what adds least."""
    data, rules, allowed = instance._data, instance._data.rules, Allowed(instance)
    loads, capacity = Flows(instance, decided).loads.tolist(), data.capacity.tolist()
    least, most = rules.min_units.tolist(), data.max_units.tolist()
    for a, units in stated_units.items():
        least[a] = most[a] = units
    fixed, rate = data.fixed_cost.tolist(), (data.unit_cost / data.volume_scale).tolist()

    def units_for(a: int, load: int) -> int:
        return int(max(least[a], -(-load // capacity[a])))

    def rank(k: int, arcs: Arcs, paths: Mapping[Arcs, float] | None) -> tuple[bool | float, ...]:
        demand = int(data.demand[k])
        excess, added = 0, (paths or {}).get(arcs, 0.0)
        for a in arcs:
            units = units_for(a, loads[a] + demand)
            excess += max(0, units - most[a])
            added += (units - units_for(a, loads[a])) * fixed[a] + demand * rate[a]
        return paths is not None and arcs not in paths, excess, is_late(data, k, arcs, most), added

    chosen = {}
    for k in sorted(undecided, key=lambda k: -data.demand[k]):
        paths, variants = allowed.paths(k), islice(product(*undecided[k]), MAX_VARIANTS)
        chosen[k] = min((rank(k, arcs, paths), arcs) for arcs in variants)[1]
        for a in chosen[k]:
            loads[a] += int(data.demand[k])
    return chosen
