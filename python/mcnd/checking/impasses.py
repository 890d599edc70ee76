"""Quick proofs that a carrier's rules leave no plan."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mcnd.checking.passages import Passages, named
from mcnd.data.arrays import NO_FLEET, Flags, NetworkData
from mcnd.data.instance import Instance
from mcnd.data.wording import counted, listed
from mcnd.io.problems import quoted

Unroutable = Callable[[NetworkData], list[int]]
"""Finds the commodities that cannot travel even alone."""


def disagreeing_routes(passages: Passages) -> str | None:
    """Two shipments that have no choice of stops, and part at a node with one next stop."""
    instance, data = passages.instance, passages.instance._data
    if not data.rules.one_next_stop.any():
        return None
    is_bound = data.rules.is_fixed
    if data.paths is not None:
        is_bound = is_bound | (np.diff(data.paths.first) == 1)
    first: dict[tuple[int, int], tuple[int, int]] = {}
    for k in np.flatnonzero(is_bound & passages.captive).tolist():
        for a in next(iter(passages.allowed.paths(k) or ()), ()):
            node, stop, end = int(data.tail[a]), int(data.head[a]), int(data.destination[k])
            other, other_stop = first.setdefault((node, end), (k, stop))
            if data.rules.one_next_stop[node] and other_stop != stop:
                at, to, one, two = (
                    quoted(instance.node_ids[n]) for n in (node, end, other_stop, stop)
                )
                who = listed([quoted(instance.commodity_ids[c]) for c in (other, k)])
                which = "fixed" if data.rules.is_fixed[[other, k]].all() else "only"
                return (
                    f"node {at} may have one next stop for {to}, but the {which} routes of {who} "
                    f"go on to {one} and {two}"
                )
    return None


def stranded_fleet(passages: Passages, unroutable: Unroutable) -> str | None:
    """Units that must run and cannot come back."""
    if not passages.instance._data.rules.has_fleets:
        return None
    return _one_way_lane(passages, unroutable) or _lopsided_node(passages)


def _one_way_lane(passages: Passages, unroutable: Unroutable) -> str | None:
    instance, data = passages.instance, passages.instance._data
    one_way = _without_return(data)
    if (contracted := np.flatnonzero(one_way & (data.rules.min_units > 0))).size:
        a = int(contracted[0])
        must = counted(int(data.rules.min_units[a]), "unit")
        return f"{_no_return(instance, a)}, but lane {quoted(instance.arc_ids[a])} must run {must}"
    if one_way.any():
        for k in unroutable(replace(data, max_units=np.where(one_way, 0, data.max_units))):
            who = f"commodity {quoted(instance.commodity_ids[k])}"
            tolls = np.where(passages.holds(k), 0.0, np.inf)
            tolls[: passages.arcs] += one_way
            route = passages.best_route(k, tolls, np.add) or ()
            if (lane := next((a for a in route if one_way[a]), None)) is not None:
                return (
                    f"{_no_return(instance, lane)}, and {who} needs lane "
                    f"{quoted(instance.arc_ids[lane])} or another without a way back"
                )
            return f"{who} can be on time and within its limits only on a lane without a way back"
    return None


def _no_return(instance: Instance, a: int) -> str:
    data = instance._data
    start, end = (quoted(instance.node_ids[node[a]]) for node in (data.tail, data.head))
    fleet = quoted(data.rules.fleet_names[data.rules.fleet[a]])
    return f"fleet {fleet} cannot return from {end} to {start}"


def _without_return(data: NetworkData) -> Flags:
    """The open lanes that lie on no circle of their fleet, and so can run no unit."""
    fleets, one_way = data.rules.fleet, np.zeros(len(data.tail), np.bool_)
    for fleet in np.unique(fleets[fleets != NO_FLEET]).tolist():
        lanes = np.flatnonzero((fleets == fleet) & (data.max_units > 0))
        _, ends = np.unique(np.append(data.tail[lanes], data.head[lanes]), return_inverse=True)
        tails, heads = np.split(ends, 2)
        reaches = np.eye(ends.max(initial=0) + 1, dtype=np.bool_)
        reaches[tails, heads] = True
        for via in range(len(reaches)):
            reaches[reaches[:, via]] |= reaches[via]
        one_way[lanes] = ~reaches[heads, tails]
    return one_way


def _lopsided_node(passages: Passages) -> str | None:
    """A node at which contracts or its own freight need more units one way than may run back."""
    instance, data, rules = (
        passages.instance,
        passages.instance._data,
        passages.instance._data.rules,
    )
    nodes, is_open = len(data.transfer), data.max_units > 0
    for verb, back, near, far, end in (
        ("enter", "leave", data.head, data.tail, data.destination),
        ("leave", "enter", data.tail, data.head, data.origin),
    ):
        largest = np.ones(nodes, np.int64)
        np.maximum.at(largest, near[is_open], data.capacity[is_open])
        volume = np.bincount(end, data.demand * passages.captive, nodes).astype(np.int64)
        filled = np.minimum(volume, 1) if rules.varies else -(-volume // largest)
        for fleet, name in enumerate(rules.fleet_names):
            own = rules.fleet == fleet
            is_alone = np.bincount(near, is_open & ~own, nodes) == 0
            needed = np.maximum(np.bincount(near, rules.min_units * own, nodes), filled * is_alone)
            allowed = np.bincount(far, data.max_units * own, nodes)
            for node in np.flatnonzero(needed > allowed).tolist():
                lanes = named(*passages.names(np.flatnonzero(own & (far == node)).tolist()))
                return (
                    f"fleet {quoted(name)} cannot be balanced at "
                    f"{quoted(instance.node_ids[node])}: {counted(int(needed[node]), 'unit')} must "
                    f"{verb}, and {int(allowed[node]):,} may {back}{f', on {lanes}' * bool(lanes)}"
                )
    return None
