"""Which routes a commodity may take, and what taking one costs apart from its arcs and hubs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

from mcnd.data.arrays import NetworkData, PathData
from mcnd.data.instance import Instance
from mcnd.io.problems import quoted

TOLERANCE = 1e-9
"""By this fraction a route may pass its limit on length or time."""

Arcs = tuple[int, ...]

Way = Arcs | None
"""A commodity's arcs, or `None` for a direct shipment."""


class PathLists:
    def __init__(self, paths: PathData) -> None:
        self._first, self._start = paths.first.tolist(), paths.start.tolist()
        self._arcs, self._cost = tuple(paths.arcs.tolist()), paths.cost.tolist()

    def of(self, k: int) -> dict[Arcs, float]:
        """The commodity's paths and their costs."""
        first, last = self._first[k], self._first[k + 1]
        spans = pairwise(self._start[first : last + 1])
        return dict(zip([self._arcs[i:j] for i, j in spans], self._cost[first:last], strict=True))


def is_late(data: NetworkData, k: int, arcs: Arcs, units: Sequence[int]) -> bool:
    """Whether commodity `k` would break its promise on `arcs`, with these units per arc."""
    rules = data.rules
    time = sum(rules.handling_time[data.tail[a]] for a in arcs[1:])
    for a in arcs:
        wait = rules.wait_time[a]
        time += rules.transit_time[a] + (wait and (wait / units[a] if units[a] else math.inf))
    return bool(time > rules.lead_time[k] * (1 + TOLERANCE))


class Allowed:
    def __init__(self, instance: Instance) -> None:
        data = instance._data
        self._instance, self._limits = instance, data.limits
        self._listed = None if data.paths is None else PathLists(data.paths)
        self._fixed, self._is_fixed = (
            PathLists(data.rules.fixed_paths),
            data.rules.is_fixed.tolist(),
        )
        self._direct_cost, self._transfer = data.direct_cost.tolist(), data.transfer.tolist()
        self._origin, self._head = data.origin.tolist(), data.head.tolist()

    def paths(self, k: int) -> dict[Arcs, float] | None:
        """The commodity's only routes; `None` if it may take any."""
        if self._is_fixed[k]:
            return self._fixed.of(k)
        return None if self._listed is None else self._listed.of(k)

    def judge(self, k: int, way: Way) -> tuple[float, str | None]:
        """The direct or path cost of a connected route, and why it is not allowed, if so."""
        if way is None:
            if math.isinf(cost := self._direct_cost[k]):
                return 0.0, "has no direct option"
            return cost, self._off_fixed(k) if self._is_fixed[k] and self._fixed.of(k) else None
        paths = self.paths(k)
        if paths is not None and way in paths:
            return paths[way], None
        stops = [self._origin[k], *map(self._head.__getitem__, way)]
        for node in stops[1:-1]:
            if not self._transfer[node]:
                name = quoted(self._instance.node_ids[node])
                return 0.0, f"passes through {name}, which allows no transfer"
        if len(set(stops)) < len(stops):
            return 0.0, "visits a node twice"
        if self._is_fixed[k]:
            return 0.0, self._off_fixed(k)
        if paths is not None:
            return 0.0, f"takes {self._name(k, way)}, which is not among its routes"
        return 0.0, None if self._limits is None else self._past_limits(k, way)

    def _past_limits(self, k: int, arcs: Arcs) -> str | None:
        assert self._limits is not None
        most, longest = self._limits.max_legs, float(self._limits.max_length[k])
        if most is not None and len(arcs) > most:
            return f"takes {len(arcs)} legs, and is allowed {most}"
        if (length := math.fsum(self._limits.length[a] for a in arcs)) > longest * (1 + TOLERANCE):
            return f"takes a route of length {length:,.6g}, and is allowed {longest:,.6g}"
        return None

    def _off_fixed(self, k: int) -> str:
        fixed = next((self._name(k, arcs) for arcs in self._fixed.of(k)), "'direct'")
        return f"does not keep to its fixed route {fixed}"

    def _name(self, k: int, arcs: Arcs) -> str:
        stops = [self._origin[k], *map(self._head.__getitem__, arcs)]
        return quoted(">".join(self._instance.node_ids[node] for node in stops))
