"""What routes and units cost, and which rules they break.

This shares no code with the native core, so it is a second opinion on every plan.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mcnd.checking import carrier
from mcnd.checking.allowed import TOLERANCE, Allowed
from mcnd.checking.flows import Flows, Ways
from mcnd.checking.variation import Variation
from mcnd.data.arrays import UNLIMITED, Floats, Ints
from mcnd.data.instance import Instance
from mcnd.data.plan import Costs, Hub, Lane, Plan, Route
from mcnd.data.wording import amount, counted, duration, in_measure
from mcnd.io.problems import quoted


@dataclass(frozen=True)
class Priced:
    """Each violation starts with its kind and a colon."""

    plan: Plan
    cost: float
    violations: tuple[str, ...]


def price(instance: Instance, ways: Ways, units: Ints, empties: Ints | None = None) -> Priced:
    """`units` are the planned ones. Without `empties`, none run."""
    pricing = _Pricing(instance, ways, units, np.zeros_like(units) if empties is None else empties)
    kinds, measures = pricing.cost_by_kind(), instance._data.all_measures
    names = tuple(measure.name for measure in measures) if len(measures) > 1 else ()
    costs = Costs._of_kinds(kinds)
    parts = pricing.routes(), pricing.lanes(), costs, pricing.hubs(), kinds, names
    plan = Plan(*parts, _rules=instance._data.rules.in_force())
    return Priced(plan, math.fsum(kinds.values()), tuple(pricing.violations()))


class _Pricing:
    def __init__(self, instance: Instance, ways: Ways, units: Ints, empties: Ints) -> None:
        self.instance, self.ways, self.units, self.empties = instance, ways, units, empties
        self.measures = instance._data.all_measures
        self.data, self.rules = instance._data, instance._data.rules
        self.flows = flows = Flows(instance, ways)
        data, rules, scale = self.data, self.rules, self.data.volume_scale
        allowed = Allowed(instance)
        self.judged = {k: allowed.judge(k, ways[k]) for k in sorted(ways)}
        self.fixed, self.flow = units * data.fixed_cost, flows.loads * data.unit_cost / scale
        self.variation = Variation(data, flows)
        self.extras, self.chances = self.variation.overflow(units)
        self.hired, self.repositioning = self.extras * data.extra_cost, empties * data.empty_cost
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
            "extras": math.fsum(self.hired.tolist()),
            "empties": math.fsum(self.repositioning.tolist()),
        }

    def _shares(self) -> Floats:
        """Lanes and hubs are paid by their users; unused lanes and empty runs by everyone."""
        flows, demand, lanes = self.flows, self.data.demand, self.fixed + self.flow + self.hired
        weight = np.where(flows.loads[flows.arc] > 0, flows.volume, 1.0)
        used = np.bincount(flows.arc, weight, len(lanes))
        legs = lanes[flows.arc] * weight / used[flows.arc]
        hubs = (self.handling + self.opening) / np.maximum(flows.handled, 1)
        legs += flows.follows_transfer * hubs[flows.node] * flows.volume
        shares = np.bincount(flows.commodity, legs, len(demand)).astype(np.float64)
        if carried := list(self.judged):
            volumes = demand[carried] if demand[carried].any() else np.ones(len(carried))
            common = lanes[used == 0].sum() + self.repositioning.sum()
            shares[carried] += common * volumes / volumes.sum()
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
        running = np.any(self.flows.measured, axis=0) | (self.units > 0) | (self.empties > 0)
        return tuple(map(self._lane, np.flatnonzero(running).tolist()))

    def _lane(self, a: int) -> Lane:
        data, names, units = self.data, self.instance.node_ids, int(self.units[a])
        (load, capacity), *further = (
            (
                int(loads[a]) / m.scale,
                None if m.capacity[a] == UNLIMITED else int(m.capacity[a]) / m.scale,
            )
            for m, loads in zip(self.measures, self.flows.measured, strict=True)
        )
        cost = float(self.fixed[a] + self.flow[a] + self.hired[a] + self.repositioning[a])
        ends = names[data.tail[a]], names[data.head[a]]
        return Lane(self.instance.arc_ids[a], *ends, units, load, capacity, cost)._with(
            self._frequency_units(a),
            float(self.extras[a]),
            float(self.chances[a]),
            int(self.empties[a]),
            tuple(further),
        )

    def _frequency_units(self, a: int) -> int:
        units = int(self.units[a])
        needed = int(max(self.flows.least_units[a], self.rules.min_units[a]))
        if units <= needed or not self.rules.wait_time[a]:
            return 0
        return units - self.variation.worth_planning(a, needed, units)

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
        yield from carrier.split_destinations(instance, self.flows)
        yield from carrier.fleet_violations(instance, self.units, self.empties)

    def _lane_violations(self) -> Iterator[str]:
        data, units, least, flows = self.data, self.units, self.rules.min_units, self.flows
        # Under variation, hired units carry what the planned ones do not.
        holding = data.max_units if self.rules.varies else np.minimum(units, data.max_units)
        overloaded, unserved = flows.filled_units > holding, flows.least_units > units
        for a in np.flatnonzero(overloaded | unserved | (units > data.max_units) | (units < least)):
            name, runs = quoted(self.instance.arc_ids[a]), counted(int(units[a]), "unit")
            if overloaded[a]:
                yield f"overloaded lane: {name} {self._overload(int(a), int(holding[a]))}"
            elif unserved[a]:
                yield f"unserved lane: {name} carries freight and plans no unit"
            if units[a] > max(data.max_units[a], flows.filled_units[a]):
                yield f"too many units: lane {name} runs {runs} and may run {data.max_units[a]}"
            if units[a] < least[a]:
                yield f"broken contract: lane {name} runs {runs} and must run {least[a]}"

    def _overload(self, a: int, holding: int) -> str:
        needed, most = int(self.flows.filled_units[a]), self.data.max_units[a]
        worst = [filled[a] for filled in self.flows.filled].index(needed)
        measure = self.measures[worst]
        load = amount(self.flows.measured[worst][a] / measure.scale)
        room = amount(holding * int(measure.capacity[a]) / measure.scale)
        return (
            f"carries {load}{in_measure(measure.name if worst else None)} and holds {room}; it "
            f"needs {counted(needed, 'unit')} but "
            f"{f'may have {most}' if needed > most else f'is given {self.units[a]}'}"
        )


def _finite(values: Floats) -> list[float | None]:
    return [value if value < math.inf else None for value in values.tolist()]
