"""Puts back a start's routes where that costs nothing, so that each change has a reason."""

from __future__ import annotations

import math
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import takewhile

import numpy as np

from mcnd.checking.allowed import Allowed, Arcs, Way
from mcnd.checking.flows import Flows, Ways
from mcnd.data.arrays import Ints
from mcnd.data.instance import Instance

SAME_COST = 1e-14
"""By this fraction of its terms, a sum may be off through rounding."""

ON_TIME = 1 + 1e-12
"""Within the tolerance of the checks, with room for their rounding."""

SWEEPS_AFTER_GROUPS = 4
"""Groups leave time for this many sweeps over the single routes, for which they may make room."""

MAX_ADDED_UNITS = 200
"""The most departures that are tried to bring one route on time."""


def put_back(
    instance: Instance, ways: dict[int, Way], units: Ints, start: Ways, seconds: float
) -> tuple[Ints, bool]:
    """Change the feasible `ways` in place; give their units, and whether no route can go back.

    Routes go back one by one. With time to spare, so do the groups that left or joined one arc.
    """
    deadline, plan = time.monotonic() + seconds, _Plan(instance, ways, units, start)

    def sweep(groups: Iterable[Sequence[int]], until: float) -> bool:
        moved = False
        for group in takewhile(lambda _: time.monotonic() < until, groups):
            if left := [k for k in group if ways[k] != start[k]]:
                moved |= plan.try_back(left)
        return moved

    while True:
        began, changed = time.monotonic(), [k for k, way in start.items() if ways[k] != way]
        moved, ended = sweep(([k] for k in changed), deadline), time.monotonic()
        if ended >= deadline:
            return np.array(plan.units, np.int64), not changed
        spare_until = deadline - SWEEPS_AFTER_GROUPS * (ended - began)
        if not moved and not sweep(_groups(changed, ways, start), spare_until):
            return np.array(plan.units, np.int64), True


def _groups(changed: list[int], now: Ways, start: Ways) -> Iterable[Sequence[int]]:
    sharing = defaultdict(list)
    for k in changed:
        for arc in set(now[k] or ()) ^ set(start[k] or ()):
            sharing[arc].append(k)
    return dict.fromkeys(tuple(group) for group in sharing.values() if len(group) > 1)


class _Plan:
    def __init__(self, instance: Instance, ways: dict[int, Way], units: Ints, start: Ways) -> None:
        data, rules, flows = instance._data, instance._data.rules, Flows(instance, ways)
        self.ways, self.start, allowed = ways, start, Allowed(instance)
        self._own_cost = cache(lambda k, way: allowed.judge(k, way)[0])
        self.units: list[int] = units.tolist()
        self.loads, self.handled = flows.loads.tolist(), flows.handled.tolist()
        self.demand, self.tail = data.demand.tolist(), data.tail.tolist()
        self.capacity, self.fixed = data.capacity.tolist(), data.fixed_cost.tolist()
        self.rate = (data.unit_cost / data.volume_scale).tolist()
        self.least, self.most = rules.min_units.tolist(), data.max_units.tolist()
        self.handling = (rules.handling_cost / data.volume_scale).tolist()
        self.opening, self.limit = rules.opening_cost.tolist(), rules.max_throughput.tolist()
        self.transit, self.wait = rules.transit_time.tolist(), rules.wait_time.tolist()
        self.delay, self.promise = rules.handling_time.tolist(), rules.lead_time.tolist()
        self.promised: defaultdict[int, set[int]] = defaultdict(set)
        """By arc, the commodities on it that have a lead time."""
        for k, way in ways.items():
            for a in way if way and self.promise[k] < math.inf else ():
                self.promised[a].add(k)

    def try_back(self, group: Sequence[int]) -> bool:
        present = {k: self.ways[k] for k in group}
        loads, handled = defaultdict[int, int](int), defaultdict[int, int](int)
        for k in group:
            for way, volume in ((present[k], -self.demand[k]), (self.start[k], self.demand[k])):
                for place, a in enumerate(way or ()):
                    loads[a] += volume
                    if place:
                        handled[self.tail[a]] += volume
        floor = {
            a: max(self.least[a], -(-(self.loads[a] + more) // self.capacity[a]))
            for a, more in loads.items()
        }
        if any(floor[a] > self.most[a] for a in floor) or any(
            self.handled[node] + more > self.limit[node] for node, more in handled.items()
        ):
            return False
        terms = [more * self.rate[a] for a, more in loads.items()]
        for node, more in handled.items():
            opened = (self.handled[node] + more > 0) - (self.handled[node] > 0)
            terms += more * self.handling[node], opened * self.opening[node]
        for k in group:
            terms += self._own_cost(k, self.start[k]), -self._own_cost(k, present[k])
        before = {a: self.units[a] for a in floor}
        if not self._is_free(terms, floor, before):
            return False
        self._take({k: self.start[k] for k in group})
        if self._equip(group, floor) and self._is_free(terms, self.units, before):
            for totals, changes in ((self.loads, loads), (self.handled, handled)):
                for place, more in changes.items():
                    totals[place] += more
            return True
        self._take(present)
        for a, units in before.items():
            self.units[a] = units
        return False

    def _is_free(
        self, terms: list[float], units: dict[int, int] | list[int], before: dict[int, int]
    ) -> bool:
        terms = terms + [(units[a] - earlier) * self.fixed[a] for a, earlier in before.items()]
        return math.fsum(terms) <= SAME_COST * sum(map(abs, terms))

    def _take(self, ways: Ways) -> None:
        for k, way in ways.items():
            if self.promise[k] < math.inf:
                for a in self.ways[k] or ():
                    self.promised[a].remove(k)
                for a in way or ():
                    self.promised[a].add(k)
            self.ways[k] = way

    def _equip(self, group: Sequence[int], floor: dict[int, int]) -> bool:
        """Add the units that the group's loads and promises need, and drop those that none does."""
        for a, least in floor.items():
            waited_for = self.wait[a] and self.promised[a]
            self.units[a] = max(self.units[a], least, 1) if waited_for else least
            if self.units[a] > self.most[a]:
                return False
        if not all(self._hurry(k, self.ways[k] or ()) for k in group):
            return False
        for a in sorted(floor, key=lambda a: -self.fixed[a]):
            needed, units = floor[a], self.units[a]
            for k in self.promised[a]:
                if needed >= units:
                    break
                spare = self._slack(k, self.ways[k] or ()) + self.wait[a] / units
                needed = max(needed, math.ceil(self.wait[a] / spare) if spare > 0 else units)
            self.units[a] = min(needed, units)
        return True

    def _hurry(self, k: int, arcs: Arcs) -> bool:
        def price_of_time(a: int) -> float:
            return float(self.fixed[a] * self.units[a] * (self.units[a] + 1) / self.wait[a])

        for _ in range(MAX_ADDED_UNITS):
            if self.promise[k] == math.inf or self._slack(k, arcs) >= 0:
                return True
            if not (
                open_arcs := [a for a in arcs if self.wait[a] and self.units[a] < self.most[a]]
            ):
                break
            self.units[min(open_arcs, key=price_of_time)] += 1
        return False

    def _slack(self, k: int, arcs: Arcs) -> float:
        taken = sum(self.delay[self.tail[a]] for a in arcs[1:])
        for a in arcs:
            taken += self.transit[a] + (self.wait[a] and self.wait[a] / self.units[a])
        return float(self.promise[k] * ON_TIME - taken)
