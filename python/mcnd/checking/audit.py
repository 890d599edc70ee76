"""A second opinion on a result: its plan priced afresh, and its bound proved again.

The plan is priced here in plain Python, sharing nothing with the native code that made it.
"""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from mcnd.data.instance import Instance
from mcnd.data.labels import arc_label, arcs_by_leg
from mcnd.data.plan import Plan, Route
from mcnd.data.result import Result
from mcnd.data.run_state import SOLVER_TOLERANCE, relative_gap
from mcnd.errors import InputError
from mcnd.io.problems import MAX_ERRORS, quoted
from mcnd.networks.routing import limited_as

TOLERANCE = 1e-9
"""By this fraction two sums of the same terms may differ."""

_TRUSTED = {
    "branching": "mcnd's branching search",
    "lp": "an LP solver",
    "mip": "a MIP solver",
}


@dataclass(frozen=True)
class Verdict:
    """What `check` found. It is true when nothing is wrong.

    `cost` is recomputed from the routes, and `certified_bound` is proved from the instance alone.
    `notes` says what was confirmed and what has to be taken on trust.
    """

    failures: tuple[str, ...]
    notes: tuple[str, ...]
    cost: float | None
    certified_bound: float | None

    @property
    def ok(self) -> bool:
        return not self.failures

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        lines = [f"wrong: {failure}" for failure in self.failures[:MAX_ERRORS]]
        if len(self.failures) > MAX_ERRORS:
            lines.append(f"... and {len(self.failures) - MAX_ERRORS:,} more")
        return "\n".join([*self.notes, *lines, "Check passed." if self.ok else "Check failed."])


def check(instance: Instance, result: Result) -> Verdict:
    """Test a result's claims against the instance, with no solver.

    Limits on legs and detour that the result names are applied to the instance first.
    """
    if not isinstance(instance, Instance) or not isinstance(result, Result):
        raise InputError("check takes an Instance and a Result; see mcnd.read and Result.load")
    try:
        instance = limited_as(instance, result.route_set)
    except InputError as error:
        return Verdict((f"the result's route limits do not apply: {error}",), (), None, None)
    audit = _Audit(instance, result)
    if result.instance_fingerprint not in (None, instance.fingerprint):
        audit.fail("the result is for another instance: the values or the order of rows differ")
    cost = audit.plan(result.plan) if result.plan else None
    certified = audit.certificate()
    audit.summary_figures()
    if not audit.failures:
        audit.describe_bound(certified)
    return Verdict(tuple(audit.failures), tuple(audit.notes), cost, certified)


def _exceeds(value: float, limit: float) -> bool:
    return not value <= limit + TOLERANCE * abs(limit)


def _differ(stated: float | None, true: float | None) -> bool:
    if stated is None or true is None:
        return stated is not true
    return not math.isclose(stated, true, rel_tol=TOLERANCE, abs_tol=1e-12)


class _Audit:
    def __init__(self, instance: Instance, result: Result) -> None:
        self.instance, self.result, self.data = instance, result, instance._data
        self.legs = arcs_by_leg(self.data, instance.node_ids)
        self.failures: list[str] = []
        self.notes: list[str] = []
        self.fail = self.failures.append

    def plan(self, plan: Plan) -> float | None:
        """The plan's true cost, if it is feasible."""
        data, ids, before = self.data, self.instance.commodity_ids, len(self.failures)
        index = {name: k for k, name in enumerate(ids)}
        counts = Counter(route.commodity for route in plan.routes)
        for name in (name for name in ids if counts[name] != 1):
            self.fail(f"commodity {quoted(name)} has {counts[name]} routes")
        loads = Counter[int]()
        costs: dict[str, list[float]] = {"fixed": [], "flow": [], "path": [], "direct": []}
        for route in plan.routes:
            try:
                if (k := index.get(route.commodity)) is None:
                    raise ValueError("is not in the instance")
                arcs, price = self._route(k, route)
            except ValueError as cause:
                self.fail(f"commodity {quoted(route.commodity)} {cause}")
                continue
            costs["direct" if route.direct else "path"].append(price)
            loads.update(dict.fromkeys(arcs, int(data.demand[k])))
        units = {a: -(-load // int(data.capacity[a])) for a, load in loads.items()}
        for a, load in loads.items():
            if units[a] > data.max_units[a]:
                name = quoted(self.instance.arc_ids[a])
                self.fail(f"arc {name} needs {units[a]} units but may have {data.max_units[a]}")
            costs["fixed"].append(units[a] * data.fixed_cost[a])
            costs["flow"].append(load / data.volume_scale * data.unit_cost[a])
        if len(self.failures) > before:
            return None
        self._lanes(plan, loads, units)
        parts = {kind: math.fsum(terms) for kind, terms in costs.items()}
        cost = math.fsum(parts.values())
        if _differ(self.result.cost, cost):
            self.fail(f"the stated cost is {self.result.cost}, but the routes cost {cost}")
        if plan.costs and any(_differ(getattr(plan.costs, kind), parts[kind]) for kind in parts):
            self.fail("the stated breakdown of the cost is not that of the routes")
        self.notes.append(f"The routes are feasible and cost {cost:,.2f}.")
        return cost

    def _arc(self, leg: tuple[str, str], arc_id: str) -> int | None:
        """A result may leave out the id of an arc that has no parallel."""
        arcs = self.legs.get(leg, [])
        if len(arcs) == 1 and arc_id == arc_label(*leg):
            return arcs[0]
        return next((a for a in arcs if self.instance.arc_ids[a] == arc_id), None)

    def _route(self, k: int, route: Route) -> tuple[list[int], float]:
        """The route's arcs, and its direct or path cost; ValueError if it is not allowed."""
        data, nodes = self.data, self.instance.node_ids
        origin, destination = nodes[data.origin[k]], nodes[data.destination[k]]
        if (route.nodes[0], route.nodes[-1]) != (origin, destination):
            raise ValueError(f"does not run from {quoted(origin)} to {quoted(destination)}")
        demand = int(data.demand[k]) / data.volume_scale
        if route.demand is not None and _differ(route.demand, demand):
            raise ValueError(f"has a demand of {demand:.15g}, not {route.demand:.15g}")
        if route.direct:
            if math.isinf(data.direct_cost[k]):
                raise ValueError("has no direct option")
            return [], float(data.direct_cost[k])
        arcs: list[int] = []
        for leg, arc_id in zip(pairwise(route.nodes), route.arc_ids, strict=True):
            if (arc := self._arc(leg, arc_id)) is None:
                raise ValueError(f"uses {quoted(arc_id)}, which is no arc between its nodes")
            if arcs and not data.transfer[data.tail[arc]]:
                raise ValueError(f"passes through {quoted(leg[0])}, which allows no transfer")
            arcs.append(arc)
        if len(set(route.nodes)) < len(route.nodes):
            raise ValueError("visits a node twice")
        if (paths := data.paths) is None:
            return arcs, 0.0
        for p in range(paths.first[k], paths.first[k + 1]):
            if paths.arcs[paths.start[p] : paths.start[p + 1]].tolist() == arcs:
                return arcs, float(paths.cost[p])
        raise ValueError(f"takes {quoted('>'.join(route.nodes))}, which is not among its routes")

    def _lanes(self, plan: Plan, loads: Counter[int], units: dict[int, int]) -> None:
        data, stated = self.data, set[int]()
        for lane in plan.lanes:
            a = self._arc((lane.origin, lane.destination), lane.id)
            if a is None or a in stated:
                self.fail(f"arc {quoted(lane.id)} is unknown or stated twice")
                continue
            stated.add(a)
            load, needed = loads[a] / data.volume_scale, units.get(a, 0)
            cost = needed * data.fixed_cost[a] + load * data.unit_cost[a]
            extras = (lane.cost, cost), (lane.capacity, data.capacity[a] / data.volume_scale)
            if lane.units != needed or _differ(lane.load, load):
                self.fail(
                    f"arc {quoted(lane.id)} is stated with {lane.units} units and a load of "
                    f"{lane.load:.15g}, but the routes give {needed} and {load:.15g}"
                )
            elif any(given is not None and _differ(given, true) for given, true in extras):
                self.fail(f"arc {quoted(lane.id)} is stated with a wrong cost or capacity")
        for a in (a for a, load in loads.items() if load and a not in stated):
            self.fail(f"arc {quoted(self.instance.arc_ids[a])} carries a load but is not stated")

    def certificate(self) -> float | None:
        """The bound that the certificate proves."""
        from mcnd.io.certificate import prove

        result = self.result
        if result.certificate is None:
            if result.bounds.get("lagrangian", 0) > 0:
                self.fail("the Lagrangian bound has no certificate")
            return None
        try:
            proved = prove(self.instance, result.certificate)
        except ValueError as cause:
            self.fail(f"the certificate is rejected: {cause}")
            return None
        own = result.bounds.get("lagrangian") if result.bounds else result.lower_bound
        for claim in (own, result.certificate.get("bound")):
            if isinstance(claim, int | float) and _exceeds(claim, proved):
                self.fail(f"the certificate proves a bound of {proved}, not {claim}")
                break
        return proved

    def summary_figures(self) -> None:
        result, cost, bound = self.result, self.result.cost, self.result.lower_bound
        gap = relative_gap(cost, bound)
        if result.plan is None and cost is not None:
            self.fail("a cost is stated without routes")
        if result.plan is not None and result.status == "infeasible":
            self.fail("the status is infeasible, yet there is a plan")
        if bound is not None and cost is not None and _exceeds(bound, cost):
            self.fail(f"the lower bound {bound} exceeds the cost {cost}")
        if bound is not None and result.bounds and _exceeds(bound, max(result.bounds.values())):
            self.fail(f"the lower bound {bound} is above that of every source, {result.bounds}")
        if _differ(result.gap, gap):
            self.fail(f"the stated gap is {result.gap}, but the cost and bound give {gap}")
        target = result.settings.get("gap")
        if result.status == "optimal" and (
            gap is None or (isinstance(target, int | float) and gap > target + 2 * SOLVER_TOLERANCE)
        ):
            self.fail("the status is optimal, but the requested gap is not met")
        if result.route_set not in (None, self.instance.route_set):
            self.fail(f"the result covers {result.route_set}, not {self.instance.route_set}")

    def describe_bound(self, certified: float | None) -> None:
        result, bound, routes = self.result, self.result.lower_bound, self.instance.route_set
        source = _TRUSTED.get(result.bound_source or "", "the program that wrote the result")
        if result.status == "infeasible":
            self.notes.append(self._infeasibility())
        elif bound is None:
            self.notes.append("The result states no lower bound.")
        elif certified is None:
            self.notes.append(
                f"The lower bound {bound:,.2f} is not certified: the result has no certificate, "
                f"so it rests on {source}."
            )
        elif _exceeds(bound, certified):
            self.notes.append(
                f"A lower bound of {certified:,.2f} is certified for {routes}. The rest, up to "
                f"the stated {bound:,.2f}, rests on {source} and is not checked."
            )
        else:
            self.notes.append(f"The lower bound {bound:,.2f} is certified for {routes}.")

    def _infeasibility(self) -> str:
        if stuck := self.instance._network.unroutable(0):
            name = quoted(self.instance.commodity_ids[stuck[0]])
            return f"Infeasibility is confirmed: no route is wide enough for commodity {name}."
        return "The claim of infeasibility rests on the run that made it and is not checked."
