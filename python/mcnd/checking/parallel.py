"""Chooses among parallel arcs for routes that name their nodes only."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import islice, product
from operator import add

import numpy as np

from mcnd.checking.allowed import Allowed, Arcs, is_late
from mcnd.checking.flows import Flows, Ways
from mcnd.data.arrays import UNLIMITED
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
    loads = np.transpose(Flows(instance, decided).measured).tolist()
    sizes = np.transpose([measure.capacity for measure in data.all_measures]).tolist()
    demands = np.transpose([measure.demand for measure in data.all_measures]).tolist()
    least, most = rules.min_units.tolist(), data.max_units.tolist()
    for a, units in stated_units.items():
        least[a] = most[a] = units
    fixed, rate = data.fixed_cost.tolist(), (data.unit_cost / data.volume_scale).tolist()

    def units_for(a: int, load: Iterable[int]) -> int:
        limited = (pair for pair in zip(load, sizes[a], strict=True) if pair[1] != UNLIMITED)
        return int(max(least[a], *(-(-volume // size) for volume, size in limited)))

    def rank(k: int, arcs: Arcs, paths: Mapping[Arcs, float] | None) -> tuple[bool | float, ...]:
        excess, added = 0, (paths or {}).get(arcs, 0.0)
        for a in arcs:
            units = units_for(a, map(add, loads[a], demands[k]))
            excess += max(0, units - most[a])
            added += (units - units_for(a, loads[a])) * fixed[a] + demands[k][0] * rate[a]
        return paths is not None and arcs not in paths, excess, is_late(data, k, arcs, most), added

    chosen = {}
    for k in sorted(undecided, key=lambda k: -data.demand[k]):
        paths, variants = allowed.paths(k), islice(product(*undecided[k]), MAX_VARIANTS)
        chosen[k] = min((rank(k, arcs, paths), arcs) for arcs in variants)[1]
        for a in chosen[k]:
            loads[a] = [*map(add, loads[a], demands[k])]
    return chosen
