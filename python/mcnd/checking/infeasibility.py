"""Quick proofs that an instance has no plan, in words that name what is at fault."""

from __future__ import annotations

import math

import numpy as np

from mcnd import _core
from mcnd.checking.allowed import TOLERANCE
from mcnd.checking.passages import Passages
from mcnd.data.instance import Instance
from mcnd.data.result import Shortage
from mcnd.data.wording import NAMES_SHOWN, amount, counted, duration, listed
from mcnd.io.problems import quoted


def evident_infeasibility(instance: Instance, threads: int) -> str | None:
    """One cause a line."""
    return _causes(Passages(instance), instance._network.unroutable(threads))


def confirmed_infeasibility(instance: Instance) -> str | None:
    """The same, from the checker's own graph and route search in place of the solver's."""
    return _causes(Passages(instance), _core.checker.unroutable(instance._data))


def _causes(passages: Passages, stuck: list[int]) -> str | None:
    instance = passages.instance
    if stuck:
        lines = [_why_stuck(passages, k) for k in stuck[:NAMES_SHOWN]]
        if rest := [quoted(instance.commodity_ids[k]) for k in stuck[NAMES_SHOWN:]]:
            lines.append(f"{counted(len(rest), 'more shipment')} cannot travel: {listed(rest)}")
        return "\n".join(lines)
    return _overloaded_node(passages)


def in_words(shortage: Shortage) -> str:
    lacking = shortage.volume - shortage.capacity
    several = len(shortage.lanes) + len(shortage.hubs) > 1
    return (
        f"{named(shortage.lanes, shortage.hubs)} must {'together ' * several}carry "
        f"{amount(shortage.volume)} and {'hold' if several else 'holds'} "
        f"{amount(shortage.capacity)}, which is {lacking:,.12g} too little"
    )


def named(lanes: tuple[str, ...], hubs: tuple[str, ...]) -> str:
    return " and ".join(
        f"{noun}{'s' * (len(names) > 1)} {listed([*map(quoted, names)])}"
        for noun, names in (("lane", lanes), ("hub", hubs))
        if names
    )


def _why_stuck(passages: Passages, k: int) -> str:
    instance, data = passages.instance, passages.instance._data
    name, demand = f"commodity {quoted(instance.commodity_ids[k])}", int(data.demand[k])
    fixed = bool(data.rules.is_fixed[k])
    widest = passages.best_route(k, 1 / np.maximum(passages.room, 0.5), max)
    if widest is None:
        return f"{name} has no allowed route"
    on_route = passages.on(widest)
    narrowest = min(on_route, key=passages.room.__getitem__)
    if (room := passages.room[narrowest]) < demand:
        place = named(*passages.names([narrowest]))
        if room == 0:
            if fixed or passages.must_use([narrowest])[k]:
                which = "its fixed route" if fixed else "its only way"
                return f"{name} cannot travel: {which} uses the closed {place}"
            return f"{name} cannot travel: each of its routes is closed, one at {place}"
        return (
            f"{name} has a demand of {amount(demand / data.volume_scale)}, but "
            f"{'its fixed' if fixed else 'the widest'} route holds "
            f"{amount(room / data.volume_scale)} (at {place}), and a shipment is never split"
        )
    if (promise := float(data.rules.lead_time[k])) < math.inf:
        fastest = passages.least_time(k)
        if promise * (1 - TOLERANCE) <= fastest < math.inf:
            waiting = "" if fastest > promise * (1 + TOLERANCE) else " before any wait for a truck"
            return (
                f"{name} has a lead time of {duration(promise, fastest)}, but "
                f"{'its fixed' if fixed else 'the fastest'} route takes "
                f"{duration(fastest, promise)}{waiting}"
            )
    on_time = " and on time" if promise < math.inf else ""
    return f"{name} has no route that is wide enough{on_time} among {instance.route_set}"


def _overloaded_node(passages: Passages) -> str | None:
    instance, data = passages.instance, passages.instance._data
    nodes, scale = len(instance.node_ids), data.volume_scale
    for verb, arc_end, end in (
        ("leave", data.tail, data.origin),
        ("enter", data.head, data.destination),
    ):
        volume = np.bincount(end, data.demand * passages.captive, nodes)
        capacity = np.bincount(arc_end, passages.room[: passages.arcs], nodes)
        for node in np.flatnonzero(volume > capacity):
            lanes = named(*passages.names(np.flatnonzero(arc_end == node).tolist()))
            return (
                f"a volume of {amount(volume[node] / scale)} must {verb} node "
                f"{quoted(instance.node_ids[node])}, but {lanes} can carry at most "
                f"{amount(capacity[node] / scale)}"
            )
    return None
