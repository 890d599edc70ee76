"""`compare`: the changes from one result to another, which need not share an instance."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator
from itertools import pairwise

from mcnd.data.comparison import Comparison, CostChange, HubChange, LaneChange, RouteChange
from mcnd.data.labels import arc_label
from mcnd.data.plan import COST_KINDS, Hub, Lane, Plan, Route
from mcnd.data.result import Result
from mcnd.errors import InputError
from mcnd.io import result_file
from mcnd.io.atomic import PathLike
from mcnd.io.network.listed_paths import DIRECT

LaneKey = tuple[str, str, str]


def compare(a: Result | PathLike, b: Result | PathLike) -> Comparison:
    """What changes from result `a` to result `b`. Either may be the path of a result file.

    Lanes, hubs and commodities are matched by name.
    """
    a, b = _result(a), _result(b)
    (low_a, high_a), (low_b, high_b) = _cost_range(a), _cost_range(b)
    figures = _minus(b.cost, a.cost), _minus(low_b, high_a), _minus(high_b, low_a)
    if a.plan is None or b.plan is None:
        return Comparison(a, b, *figures)
    key = lane_key(a.plan, b.plan)
    return Comparison(
        a,
        b,
        *figures,
        costs=tuple(_costs(a.plan, b.plan)),
        lanes=tuple(sorted(_lanes(a.plan, b.plan, key), key=_largest_first)),
        hubs=tuple(sorted(_hubs(a.plan, b.plan), key=lambda h: -abs(h.volume_b - h.volume_a))),
        routes=tuple(_routes(a.plan, b.plan, key)),
    )


def lane_key(a: Plan, b: Plan) -> Callable[[str, str, str], LaneKey]:
    """A lane's identity, from its id and ends.

    A lane without an id of its own is the other plan's first with the same ends and capacity.
    """
    alias: dict[LaneKey, LaneKey] = {}
    for one, other in ((a, b), (b, a)):
        unnamed = {
            (lane.origin, lane.destination, lane.capacity): lane[:3]
            for lane in one.lanes
            if lane.id == arc_label(lane.origin, lane.destination)
        }
        for lane in other.lanes:
            if same := unnamed.pop((lane.origin, lane.destination, lane.capacity), None):
                alias[same] = lane[:3]
    return lambda *key: alias.get(key, key)


def _result(source: Result | PathLike) -> Result:
    if isinstance(source, str | os.PathLike):
        return result_file.load(source)
    if not isinstance(source, Result):
        raise InputError("compare takes two Results or result files; mcnd.evaluate gives a plan's")
    return source


def _cost_range(result: Result) -> tuple[float | None, float | None]:
    if result.status == "evaluated":
        return result.cost, result.cost
    if result.model:  # Its "mip" bound holds only under the user's own rows.
        return result.bounds.get("lagrangian"), result.cost
    return result.lower_bound, result.cost


def _minus(first: float | None, second: float | None) -> float | None:
    if first is None or second is None:
        return None
    return 0.0 if math.isclose(first, second, rel_tol=1e-13) else first - second


def _largest_first(lane: LaneChange) -> float:
    return -abs((lane.cost_b or 0) - (lane.cost_a or 0))


def _costs(a: Plan, b: Plan) -> Iterator[CostChange]:
    if a.cost_by_kind and b.cost_by_kind:
        for kind in COST_KINDS:
            before, after = a.cost_by_kind.get(kind, 0.0), b.cost_by_kind.get(kind, 0.0)
            if before or after:
                # The core and the checker sum in different orders.
                is_same = math.isclose(before, after, rel_tol=1e-12)
                yield CostChange(kind, before, after, 0.0 if is_same else after - before)


def _lanes(a: Plan, b: Plan, key: Callable[[str, str, str], LaneKey]) -> Iterator[LaneChange]:
    before, after = ({key(*lane[:3]): lane for lane in plan.lanes} for plan in (a, b))
    unused = Lane("", "", "", 0, 0.0, None, 0.0)
    for name, lane in (before | after).items():
        old, new = before.get(name, unused), after.get(name, unused)
        if old.units != new.units:
            change = "opened" if not old.units else "resized" if new.units else "closed"
        elif old.empty_units != new.empty_units:
            change = "empties"
        else:
            continue
        figures = old.units, new.units, old.load, new.load, old.cost, new.cost
        empties = old.empty_units, new.empty_units
        yield LaneChange(lane.id, lane.origin, lane.destination, change, *figures, *empties)


def _hubs(a: Plan, b: Plan) -> Iterator[HubChange]:
    before, after = ({hub.id: hub for hub in plan.hubs} for plan in (a, b))
    unused = Hub("", 0.0)
    for name in before | after:
        old, new = before.get(name, unused), after.get(name, unused)
        if _minus(new.volume, old.volume) or _minus(new.cost, old.cost):
            change = "opened" if old is unused else "closed" if new is unused else "changed"
            yield HubChange(name, change, old.volume, new.volume, old.cost, new.cost)


def _routes(a: Plan, b: Plan, key: Callable[[str, str, str], LaneKey]) -> Iterator[RouteChange]:
    def lanes(route: Route) -> list[LaneKey]:
        legs = zip(route.arc_ids, pairwise(route.nodes), strict=False)
        return [key(name, *leg) for name, leg in legs]

    def text(route: Route | None, with_ids: bool) -> str | None:
        if route is None or route.direct:
            return route and DIRECT
        return ">".join(route.nodes) + (f" ({', '.join(route.arc_ids)})" if with_ids else "")

    before, after = ({route.commodity: route for route in plan.routes} for plan in (a, b))
    for name in before | after:
        old, new, same_stops = before.get(name), after.get(name), False
        if old and new:
            same_stops = (old.nodes, old.direct) == (new.nodes, new.direct)
            if same_stops and (old.arc_ids == new.arc_ids or lanes(old) == lanes(new)):
                continue
        yield RouteChange(
            name,
            "rerouted" if old and new else "added" if new else "removed",
            text(old, same_stops),
            text(new, same_stops),
            old.demand if old else None,
            new.demand if new else None,
            old.time if old else None,
            new.time if new else None,
        )
