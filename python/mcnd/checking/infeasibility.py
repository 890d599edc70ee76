"""Quick proofs that an instance has no plan, in words that name what is at fault."""

from __future__ import annotations

import math

import numpy as np

from mcnd import _core
from mcnd.checking import impasses
from mcnd.checking.allowed import TOLERANCE
from mcnd.checking.passages import Passages, named
from mcnd.data.arrays import NetworkData
from mcnd.data.instance import Instance
from mcnd.data.result import Shortage
from mcnd.data.wording import NAMES_SHOWN, amount, counted, duration, in_measure, listed
from mcnd.io.problems import quoted


def evident_infeasibility(instance: Instance, threads: int) -> str | None:
    """One cause a line."""

    def unroutable(data: NetworkData) -> list[int]:
        network = instance._network if data is instance._data else _core.Network(data)
        return network.unroutable(threads)

    return _causes(instance, unroutable)


def confirmed_infeasibility(instance: Instance) -> str | None:
    """The same, from the checker's own graph and route search in place of the solver's."""
    return _causes(instance, _core.checker.unroutable)


def _causes(instance: Instance, unroutable: impasses.Unroutable) -> str | None:
    measured = Passages.in_each_measure(instance)
    if stuck := unroutable(instance._data):
        lines = [_why_stuck(measured, k) for k in stuck[:NAMES_SHOWN]]
        if rest := [quoted(instance.commodity_ids[k]) for k in stuck[NAMES_SHOWN:]]:
            lines.append(f"{counted(len(rest), 'more shipment')} cannot travel: {listed(rest)}")
        return "\n".join(lines)
    return (
        next(filter(None, map(_overloaded_node, measured)), None)
        or impasses.disagreeing_routes(measured[0])
        or impasses.stranded_fleet(measured[0], unroutable)
    )


def in_words(shortage: Shortage) -> str:
    lacking = shortage.volume - shortage.capacity
    several = len(shortage.lanes) + len(shortage.hubs) > 1
    return (
        f"{named(shortage.lanes, shortage.hubs)} must {'together ' * several}carry "
        f"{amount(shortage.volume)}{in_measure(shortage.measure)} and "
        f"{'hold' if several else 'holds'} {amount(shortage.capacity)}, "
        f"which is {lacking:,.12g} too little"
    )


def _too_narrow(passages: Passages, k: int) -> str | None:
    """Why no route holds the commodity in this measure, to follow its name."""
    data, measure = passages.instance._data, passages.measure
    demand, fixed = int(measure.demand[k]), bool(data.rules.is_fixed[k])
    widest = passages.best_route(k, 1 / np.maximum(passages.room, 0.5), max)
    if widest is None:
        return "has no allowed route"
    narrowest = min(passages.on(widest), key=passages.room.__getitem__)
    place, room = named(*passages.names([narrowest])), passages.room[narrowest]
    if room == 0 and not passages.holds(k)[narrowest]:
        if fixed or passages.must_use([narrowest])[k]:
            which = "its fixed route" if fixed else "its only way"
            return f"cannot travel: {which} uses the closed {place}"
        return f"cannot travel: each of its routes is closed, one at {place}"
    if room < demand:
        return (
            f"has a demand of {amount(demand / measure.scale)}{in_measure(passages.label)}, but "
            f"{'its fixed' if fixed else 'the widest'} route holds "
            f"{amount(room / measure.scale)} (at {place}), and a shipment is never split"
        )
    return None


def _why_stuck(measured: list[Passages], k: int) -> str:
    passages = measured[0]
    instance, data = passages.instance, passages.instance._data
    name, fixed = f"commodity {quoted(instance.commodity_ids[k])}", data.rules.is_fixed[k]
    if cause := next(filter(None, (_too_narrow(own, k) for own in measured)), None):
        return f"{name} {cause}"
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
    nodes, scale = len(instance.node_ids), passages.measure.scale
    for verb, arc_end, end in (
        ("leave", data.tail, data.origin),
        ("enter", data.head, data.destination),
    ):
        volume = np.bincount(end, passages.measure.demand * passages.captive, nodes)
        capacity = np.bincount(arc_end, passages.room[: passages.arcs], nodes)
        for node in np.flatnonzero(volume > capacity):
            lanes = named(*passages.names(np.flatnonzero(arc_end == node).tolist()))
            return (
                f"a volume of {amount(volume[node] / scale)}{in_measure(passages.label)} must "
                f"{verb} node {quoted(instance.node_ids[node])}, but {lanes} can carry at most "
                f"{amount(capacity[node] / scale)}"
            )
    return None
