"""Lanes and hubs as the limited passages of a network: which must be used, and which are short.

Passage `p` is arc `p`, or the transfer at node `p - arcs`.
"""

from __future__ import annotations

import heapq
import math
import operator
from collections.abc import Callable, Collection
from functools import cached_property, reduce

import numpy as np

from mcnd.checking.allowed import Allowed, Arcs
from mcnd.data.arrays import UNLIMITED, Flags, Floats, NetworkData, PathData
from mcnd.data.instance import Instance
from mcnd.data.result import Shortage
from mcnd.data.wording import listed
from mcnd.io.problems import quoted

MAX_CUT_STEPS = 200


def named(lanes: tuple[str, ...], hubs: tuple[str, ...]) -> str:
    return " and ".join(
        f"{noun}{'s' * (len(names) > 1)} {listed([*map(quoted, names)])}"
        for noun, names in (("lane", lanes), ("hub", hubs))
        if names
    )


class Passages:
    """Room and volume are counted in one measure. Hubs limit the first alone."""

    def __init__(self, instance: Instance, measure: int = 0) -> None:
        self.instance, data = instance, instance._data
        self.arcs, self._data = len(data.tail), data
        self.measure = data.all_measures[measure]
        self.label = self.measure.name if measure else None
        self.room = _room(data, measure)
        can_go_direct = np.isfinite(data.direct_cost) & (np.diff(data.rules.fixed_paths.first) == 0)
        self.captive: Flags = ~can_go_direct & (data.origin != data.destination)

    @staticmethod
    def in_each_measure(instance: Instance) -> list[Passages]:
        return [Passages(instance, m) for m in range(len(instance._data.all_measures))]

    def holds(self, k: int) -> Flags:
        """The passages that could take the commodity alone, in every measure."""
        data = self._data
        fits = [_room(data, m) >= own.demand[k] for m, own in enumerate(data.all_measures)]
        if data.rules.varies:  # Even a shipment of no volume needs a planned unit.
            fits[0][: self.arcs] &= data.max_units > 0
        return np.asarray(np.all(fits, axis=0))

    @cached_property
    def allowed(self) -> Allowed:
        return Allowed(self.instance)

    def on(self, arcs: Arcs) -> list[int]:
        return [*arcs, *(self.arcs + int(self._data.tail[a]) for a in arcs[1:])]

    def best_route(
        self, k: int, toll: Floats, join: Callable[[float, float], float]
    ) -> Arcs | None:
        """The route whose passages' tolls, joined, are least. Times and limits are not heeded."""
        if (paths := self.allowed.paths(k)) is not None:
            return min(paths, key=lambda arcs: reduce(join, toll[self.on(arcs)], 0.0), default=None)
        data, tolls = self._data, toll.tolist()
        queue: list[tuple[float, int, Arcs]] = [(0.0, int(data.origin[k]), ())]
        best = [math.inf] * len(data.transfer)
        best[data.origin[k]] = 0.0
        while queue:
            total, node, arcs = heapq.heappop(queue)
            if node == data.destination[k]:
                return arcs
            if total > best[node] or (arcs and not data.transfer[node]):
                continue
            total = join(total, tolls[self.arcs + node]) if arcs else total
            for arc, head in self._leaving[node]:
                if (onward := join(total, tolls[arc])) < best[head]:
                    best[head] = onward
                    heapq.heappush(queue, (onward, head, (*arcs, arc)))
        return None

    def least_time(self, k: int) -> float:
        """Of the routes that are wide enough, with every lane at its most units."""
        rules, most = self._data.rules, self._data.max_units
        waits = np.where(rules.wait_time > 0, np.inf, 0.0)
        np.divide(rules.wait_time, most, out=waits, where=most > 0)
        times = np.concatenate([rules.transit_time + waits, rules.handling_time])
        times[~self.holds(k)] = np.inf
        route = self.best_route(k, times, operator.add)
        return math.inf if route is None else float(times[self.on(route)].sum())

    def barrier(self, k: int, full: Flags) -> tuple[int, ...]:
        """The full passages at which the commodity's routes first stop."""
        if (paths := self.allowed.paths(k)) is not None:
            stops = (next((p for p in self.on(arcs) if full[p]), None) for arcs in paths)
            return tuple(sorted({p for p in stops if p is not None}))
        data = self._data
        arrives = self.reach(int(data.origin[k]), full)
        onward = ~arrives[self.arcs :] & data.transfer
        onward[data.origin[k]], onward[data.destination[k]] = False, True
        matters = np.concatenate([onward[data.head], data.transfer])
        return tuple(np.flatnonzero(arrives & full & matters).tolist())

    def tight_cut(self, k: int) -> tuple[int, ...]:
        """The arcs out of a set of nodes, grown from the commodity's origin or shrunk from all but
        its destination, for as long as that adds more to the crossing volume than to its room."""
        data, nodes = self._data, len(self._data.transfer)
        start, end = np.append(data.origin, data.tail), np.append(data.destination, data.head)
        demand = self.measure.demand
        room = np.minimum(self.room[: self.arcs], demand.sum() + 1.0)
        excess = np.append(demand * self.captive, -room) * (start != end)
        best: tuple[float, tuple[int, ...]] = (0.0, ())
        for inside in (np.arange(nodes) == data.origin[k], np.arange(nodes) != data.destination[k]):
            for _ in range(MAX_CUT_STEPS):
                joining = np.bincount(start, excess * ~inside[end], nodes)
                joining -= np.bincount(end, excess * inside[start], nodes)
                gain = np.where(inside, -joining, joining)
                gain[[data.origin[k], data.destination[k]]] = 0
                if gain.max() <= 0:
                    break
                inside[gain.argmax()] ^= True
            leaves = inside[start] & ~inside[end]
            cut = tuple(np.flatnonzero(leaves[len(data.demand) :]).tolist())
            best = max(best, (float(excess[leaves].sum()), cut))
        return best[1]

    @cached_property
    def _leaving(self) -> list[list[tuple[int, int]]]:
        leaving: list[list[tuple[int, int]]] = [[] for _ in self._data.transfer]
        ends = zip(self._data.tail.tolist(), self._data.head.tolist(), strict=True)
        for arc, (tail, head) in enumerate(ends):
            leaving[tail].append((arc, head))
        return leaving

    def reach(self, origin: int, closed: Flags) -> Flags:
        """The passages at which freight from the origin can arrive without using a closed one."""
        data = self._data
        leaves = np.zeros(len(data.transfer), np.bool_)
        leaves[origin], through = True, data.transfer & ~closed[self.arcs :]
        entered = np.zeros_like(leaves)
        while True:
            entered[data.head[leaves[data.tail] & ~closed[: self.arcs]]] = True
            if not (new := entered & through & ~leaves).any():
                return np.concatenate([leaves[data.tail], entered])
            leaves |= new

    def must_use(self, passages: Collection[int]) -> Flags:
        """The commodities that have no way around all of these."""
        data, closed = self._data, np.zeros(len(self.room), np.bool_)
        closed[list(passages)] = True
        if data.paths is not None:
            around = self._has_open_path(data.paths, closed)
        else:
            around = np.zeros(len(data.demand), np.bool_)
            for origin in np.unique(data.origin[self.captive]).tolist():
                own = data.origin == origin
                around[own] = self.reach(origin, closed)[self.arcs + data.destination[own]]
        fixed = self._has_open_path(data.rules.fixed_paths, closed)
        return self.captive & ~np.where(data.rules.is_fixed, fixed, around)

    def shortage(self, passages: Collection[int]) -> Shortage | None:
        """A proof that there is no plan, if these cannot carry what has no way around them."""
        volume = int(self.measure.demand[self.must_use(passages)].sum())
        room, scale = math.fsum(self.room[list(passages)].tolist()), self.measure.scale
        if volume <= room:
            return None
        return Shortage(*self.names(passages), volume / scale, room / scale, self.label)

    def names(self, passages: Collection[int]) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Of the lanes, and of the hubs."""
        instance, ordered = self.instance, sorted(passages)
        lanes = tuple(instance.arc_ids[p] for p in ordered if p < self.arcs)
        return lanes, tuple(instance.node_ids[p - self.arcs] for p in ordered if p >= self.arcs)

    def confirms(self, claim: Shortage) -> bool:
        lanes, hubs = set(claim.lanes), set(claim.hubs)
        own = [a for a, name in enumerate(self.instance.arc_ids) if name in lanes]
        own += [self.arcs + n for n, name in enumerate(self.instance.node_ids) if name in hubs]
        return self.shortage(own) == claim

    def _has_open_path(self, paths: PathData, closed: Flags) -> Flags:
        count, commodities = len(paths.cost), len(paths.first) - 1
        path = np.repeat(np.arange(count), np.diff(paths.start))
        transfers = np.arange(len(path)) > paths.start[path]
        blocked = closed[paths.arcs] | transfers & closed[self.arcs + self._data.tail[paths.arcs]]
        owner = np.repeat(np.arange(commodities), np.diff(paths.first))
        return np.bincount(owner, np.bincount(path, blocked, count) == 0, commodities) > 0


def _room(data: NetworkData, measure: int) -> Floats:
    """Doubles are exact up to the largest total demand, and a larger room is never short."""
    hubs = np.full(len(data.transfer), UNLIMITED) if measure else data.rules.max_throughput
    limits = np.concatenate([data.max_units, hubs])
    sizes = np.concatenate([data.all_measures[measure].capacity, np.ones_like(hubs)])
    unlimited = (limits == UNLIMITED) | (sizes == UNLIMITED)
    return np.where(unlimited, np.inf, sizes * limits.astype(np.float64))
