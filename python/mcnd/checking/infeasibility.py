"""Quick proofs that an instance has no plan, which can name what is at fault."""

from __future__ import annotations

import numpy as np

from mcnd.data.arrays import MAX_VOLUME
from mcnd.data.instance import Instance

NAMES_SHOWN = 5


def evident_infeasibility(instance: Instance, threads: int) -> str | None:
    if stuck := instance._network.unroutable(threads):
        names = ", ".join(repr(instance.commodity_ids[k]) for k in stuck[:NAMES_SHOWN])
        more = f" and {len(stuck) - NAMES_SHOWN} more" if len(stuck) > NAMES_SHOWN else ""
        noun = "commodity" if len(stuck) == 1 else "commodities"
        return f"no route has enough capacity for {noun} {names}{more}"
    return _overloaded_node(instance)


def _overloaded_node(instance: Instance) -> str | None:
    data, nodes = instance._data, len(instance.node_ids)
    captive = np.isinf(data.direct_cost) & (data.origin != data.destination)
    # Doubles are exact up to the largest total demand, and a larger capacity is never short.
    room = np.minimum(data.capacity * data.max_units.astype(np.float64), MAX_VOLUME)
    for verb, arc_end, end in (
        ("leave", data.tail, data.origin),
        ("enter", data.head, data.destination),
    ):
        volume = np.bincount(end, data.demand * captive, nodes)
        capacity = np.bincount(arc_end, room, nodes)
        for node in np.flatnonzero(volume > capacity):
            return (
                f"a volume of {volume[node] / data.volume_scale:,.15g} must {verb} node "
                f"{instance.node_ids[node]!r}, but the arcs that {verb} it carry at most "
                f"{capacity[node] / data.volume_scale:,.15g}"
            )
    return None
