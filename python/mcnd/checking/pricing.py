"""What routes and units cost, and which rules they break.

This shares no code with the native core, so it is a second opinion on every plan.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain

import numpy as np

from mcnd.checking.allowed import TOLERANCE, Allowed, Way
from mcnd.data.arrays import UNLIMITED, Floats, Ints, Routes
from mcnd.data.instance import Instance
from mcnd.data.plan import Costs, Hub, Lane, Plan, Route
from mcnd.data.wording import amount, counted, duration
from mcnd.io.problems import quoted

Ways = Mapping[int, Way]
"""By commodity. One that is absent is not carried and costs nothing."""


@dataclass(frozen=True)
class Priced:
    """Each violation starts with its kind and a colon."""

    plan: Plan
    cost: float
    violations: tuple[str, ...]


def as_arrays(ways: Ways, commodities: int, units: Ints | None = None) -> Routes:
    """A commodity without a way gets no arcs and is not direct."""
    every = [ways.get(k, ()) for k in range(commodities)]
    arcs = [way or () for way in every]
    return Routes(
        np.array([way is None for way in every], np.bool_),
        np.cumsum([0, *map(len, arcs)], dtype=np.int64),
        np.fromiter(chain.from_iterable(arcs), np.int64),
        units,
    )


def as_ways(routes: Routes) -> dict[int, Way]:
    arcs, start = tuple(routes.arcs.tolist()), routes.start.tolist()
    direct = enumerate(routes.direct.tolist())
    return {k: None if is_direct else arcs[start[k] : start[k + 1]] for k, is_direct in direct}


def price(instance: Instance, ways: Ways, units: Ints) -> Priced:
    pricing = _Pricing(instance, ways, units)
    kinds = pricing.cost_by_kind()
    plan = Plan(pricing.routes(), pricing.lanes(), Costs._of_kinds(kinds), pricing.hubs(), kinds)
    return Priced(plan, math.fsum(kinds.values()), tuple(pricing.violations()))


class Flows:
    """The routes leg by leg, and the volumes that they put on arcs and through nodes."""

    def __init__(self, instance: Instance, ways: Ways) -> None:
        data = instance._data
        routes = as_arrays(ways, len(data.demand))
        self.arc = routes.arcs
        self.commodity = np.repeat(np.arange(len(data.demand)), np.diff(routes.start))
        self.follows_transfer = np.arange(len(self.arc)) > routes.start[self.commodity]
        self.node = data.tail[self.arc]
        self.volume = data.demand[self.commodity]
        # Doubles add volumes exactly up to the largest total demand.
        self.loads = np.bincount(self.arc, self.volume, len(data.tail)).astype(np.int64)
        handled = np.bincount(self.node, self.volume * self.follows_transfer, len(data.transfer))
        self.handled = handled.astype(np.int64)
        self.filled_units = -(-self.loads // data.capacity)


class _Pricing:
    def __init__(self, instance: Instance, ways: Ways, units: Ints) -> None:
        self.instance, self.ways, self.units = instance, ways, units
        self.data, self.rules = instance._data, instance._data.rules
        self.flows = flows = Flows(instance, ways)
        data, rules, scale = self.data, self.rules, self.data.volume_scale
        allowed = Allowed(instance)
        self.judged = {k: allowed.judge(k, ways[k]) for k in sorted(ways)}
        self.fixed, self.flow = units * data.fixed_cost, flows.loads * data.unit_cost / scale
        self.handling = flows.handled * rules.handling_cost / scale
        self.opening = (flows.handled > 0) * rules.opening_cost
        waits = np.where(rules.wait_time > 0, np.inf, 0.0)
        np.divide(rules.wait_time, units, out=waits, where=units > 0)
        legs = (rules.transit_time + waits)[flows.arc]
        legs += flows.follows_transfer * rules.handling_time[flows.node]
        self.times = np.bincount(flows.commodity, legs, len(data.demand)).astype(np.float64)

    def cost_by_kind(self) -> dict[str, float]:
        own = self.judged.items()
        return {
            "trucks": math.fsum(self.fixed.tolist()),
            "volume": math.fsum(self.flow.tolist()),
            "paths": math.fsum(cost for k, (cost, _) in own if self.ways[k] is not None),
            "direct": math.fsum(cost for k, (cost, _) in own if self.ways[k] is None),
            "handling": math.fsum(self.handling.tolist()),
            "opening": math.fsum(self.opening.tolist()),
        }

    def _shares(self) -> Floats:
        """Each lane's and hub's cost goes to its users by volume, and unused lanes' to everyone."""
        flows, demand, lanes = self.flows, self.data.demand, self.fixed + self.flow
        weight = np.where(flows.loads[flows.arc] > 0, flows.volume, 1.0)
        used = np.bincount(flows.arc, weight, len(lanes))
        legs = lanes[flows.arc] * weight / used[flows.arc]
        hubs = (self.handling + self.opening) / np.maximum(flows.handled, 1)
        legs += flows.follows_transfer * hubs[flows.node] * flows.volume
        shares = np.bincount(flows.commodity, legs, len(demand)).astype(np.float64)
        if carried := list(self.judged):
            volumes = demand[carried] if demand[carried].any() else np.ones(len(carried))
            shares[carried] += lanes[used == 0].sum() * volumes / volumes.sum()
            shares[carried] += [cost for cost, _ in self.judged.values()]
        return shares

    def routes(self) -> tuple[Route, ...]:
        instance, data, names = self.instance, self.data, self.instance.node_ids
        origins, destinations, heads = (
            [names[node] for node in nodes.tolist()]
            for nodes in (data.origin, data.destination, data.head)
        )
        times, promises = _finite(self.times), _finite(self.rules.lead_time)
        demands, shares = (data.demand / data.volume_scale).tolist(), self._shares().tolist()
        ids, arc_id, head = instance.commodity_ids, instance.arc_ids.__getitem__, heads.__getitem__
        routes = []
        for k in self.judged:
            if (way := self.ways[k]) is None:
                route = Route(ids[k], (origins[k], destinations[k]), True, (), demands[k])
            else:
                nodes = (origins[k], *map(head, way))
                route = Route(ids[k], nodes, False, tuple(map(arc_id, way)), demands[k])
            routes.append(route._with(None if way is None else times[k], promises[k], shares[k]))
        return tuple(routes)

    def lanes(self) -> tuple[Lane, ...]:
        data, names, loads = self.data, self.instance.node_ids, self.flows.loads
        needed = np.maximum(self.flows.filled_units, self.rules.min_units)
        for_frequency = np.maximum(self.units - needed, 0) * (self.rules.wait_time > 0)
        return tuple(
            Lane(
                self.instance.arc_ids[a],
                names[data.tail[a]],
                names[data.head[a]],
                int(self.units[a]),
                int(loads[a]) / data.volume_scale,
                int(data.capacity[a]) / data.volume_scale,
                float(self.fixed[a] + self.flow[a]),
            )._with(int(for_frequency[a]))
            for a in np.flatnonzero(loads | self.units).tolist()
        )

    def hubs(self) -> tuple[Hub, ...]:
        scale, limits = self.data.volume_scale, self.rules.max_throughput.tolist()
        return tuple(
            Hub(
                self.instance.node_ids[node],
                int(self.flows.handled[node]) / scale,
                float(self.handling[node]),
                float(self.opening[node]),
                None if limits[node] == UNLIMITED else limits[node] / scale,
            )
            for node in np.flatnonzero(self.flows.handled).tolist()
        )

    def violations(self) -> Iterator[str]:
        instance, rules, scale = self.instance, self.rules, self.data.volume_scale
        for k, (_, fault) in self.judged.items():
            if fault:
                yield f"forbidden route: commodity {quoted(instance.commodity_ids[k])} {fault}"
        yield from self._lane_violations()
        for node in np.flatnonzero(self.flows.handled > rules.max_throughput):
            volume, limit = self.flows.handled[node] / scale, rules.max_throughput[node] / scale
            yield (
                f"overloaded hub: {quoted(instance.node_ids[node])} transfers {amount(volume)} "
                f"and may transfer {amount(limit)}"
            )
        for k in np.flatnonzero(self.times > rules.lead_time * (1 + TOLERANCE)).tolist():
            time, promise = self.times[k], rules.lead_time[k]
            takes = f"takes {duration(time, promise)}"
            yield (
                f"late: commodity {quoted(instance.commodity_ids[k])} "
                f"{takes if math.isfinite(time) else 'waits for a lane that runs no truck'} "
                f"and is allowed {duration(promise, time)}"
            )

    def _lane_violations(self) -> Iterator[str]:
        data, units, least = self.data, self.units, self.rules.min_units
        filled, running = self.flows.filled_units, np.minimum(units, data.max_units)
        for a in np.flatnonzero((filled > running) | (units > data.max_units) | (units < least)):
            name, runs = quoted(self.instance.arc_ids[a]), counted(int(units[a]), "unit")
            if filled[a] > running[a]:
                load = amount(self.flows.loads[a] / data.volume_scale)
                room = amount(int(running[a]) * int(data.capacity[a]) / data.volume_scale)
                has = f"may have {data.max_units[a]}"
                yield (
                    f"overloaded lane: {name} carries {load} and holds {room}; it needs "
                    f"{counted(int(filled[a]), 'unit')} but "
                    f"{has if filled[a] > data.max_units[a] else f'is given {units[a]}'}"
                )
            if units[a] > max(data.max_units[a], filled[a]):
                yield f"too many units: lane {name} runs {runs} and may run {data.max_units[a]}"
            if units[a] < least[a]:
                yield f"broken contract: lane {name} runs {runs} and must run {least[a]}"


def _finite(values: Floats) -> list[float | None]:
    return [value if value < math.inf else None for value in values.tolist()]
