"""The pages' tables and tips. A row's last cell lists its lanes by their place on the map."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import compress
from typing import Any, NamedTuple

from mcnd.checking.differences import lane_key
from mcnd.data.comparison import Comparison, LaneChange
from mcnd.data.plan import Lane, Plan
from mcnd.data.result import Result
from mcnd.data.wording import amount, counted, listed, money
from mcnd.io.plan_tables import measure_name, next_stops
from mcnd.report.loads import fullest


class Table(NamedTuple):
    """`columns` maps each heading to the format of its cells."""

    title: str
    hint: str
    columns: dict[str, str]
    rows: list[list[Any]]

    def without(self, *headings: str) -> Table:
        kept = [heading not in headings for heading in self.columns]
        columns = dict(compress(self.columns.items(), kept))
        rows = [[*compress(row, kept), row[-1]] for row in self.rows]
        return self._replace(columns=columns, rows=rows)


class Places:
    """The `empties` are drawn after the lanes."""

    def __init__(self, drawn: Sequence[Lane | LaneChange], empties: Sequence[Lane] = ()) -> None:
        self._by_id = {lane.id: place for place, lane in enumerate(drawn)}
        self._empty = {lane.id: place for place, lane in enumerate(empties, len(drawn))}
        self._by_node = defaultdict[str, list[int]](list)
        for place, lane in enumerate(drawn):
            self._by_node[lane.origin].append(place)
            self._by_node[lane.destination].append(place)

    def of(self, arc_ids: Iterable[str]) -> list[int]:
        return [self._by_id[arc] for arc in arc_ids if arc in self._by_id]

    def with_empties(self, arc_id: str) -> list[int]:
        return [own[arc_id] for own in (self._by_id, self._empty) if arc_id in own]

    def at(self, node: str) -> list[int]:
        return self._by_node[node]


def lane_tip(lane: Lane, plan: Plan) -> str:
    frequency = f", {lane.frequency_units:,} for frequency" * bool(lane.frequency_units)
    by = f" by {name}" if (name := measure_name(plan, lane)) else ""
    lines = [
        f"{lane.origin} → {lane.destination}",
        f"{_trucks(plan)}: {lane.units:,}{frequency}, {fullest(lane) or 0:.0%} full{by}",
    ]
    if plan._varies:
        lines.append(f"Expected extras: {lane.extra_units:,.2f}")
        lines.append(f"Chance of overflow: {lane.overflow_chance:.0%}")
    loads = zip(plan.measures or ["Load"], lane.loads, strict=False)
    lines += [f"{name}: {amount(load)}" for name, load in loads]
    return "\n".join([*lines, f"Cost: {money(lane.cost)}"])


def empty_tip(lane: Lane) -> str:
    return f"{lane.origin} → {lane.destination}\nEmpty trucks: {lane.empty_units:,}"


def change_tip(lane: LaneChange) -> str:
    empties = f"\nEmpty trucks: {lane.empty_units_a:,} → {lane.empty_units_b:,}"
    return (
        f"{lane.origin} → {lane.destination}: {lane.change}\n"
        f"Trucks: {lane.units_a:,} → {lane.units_b:,}\n"
        f"Load: {amount(lane.load_a)} → {amount(lane.load_b)}"
    ) + empties * bool(lane.empty_units_a or lane.empty_units_b)


def trees(plan: Plan, places: Places) -> list[tuple[str, str, list[int]]]:
    """Per destination: its name, its freight in words, and its lanes, the last legs first."""
    routes = defaultdict(list)
    for route in (route for route in plan.routes if route.arc_ids):
        routes[route.nodes[-1]].append(route)
    found = []
    for name, own in routes.items():
        arcs = dict.fromkeys(route.arc_ids[-1] for route in own)
        arcs |= dict.fromkeys(arc for route in own for arc in route.arc_ids)
        legs = {leg for route in own for leg in zip(route.nodes, route.nodes[1:], strict=False)}
        tails = Counter(tail for tail, _ in legs)
        split = sorted(node for node, count in tails.items() if count > 1)
        words = f"{counted(len(own), 'shipment')} for {name}, on {counted(len(arcs), 'lane')}. "
        words += (
            f"The freight splits at {listed(split)}." if split else "Each node has one next stop."
        )
        found.append((name, words, places.of(arcs)))
    return found


def of_result(result: Result, places: Places) -> dict[str, Table]:
    tables = {}
    if result.violations:
        rows = [[*violation.partition(": ")[::2], []] for violation in result.violations]
        tables["violations"] = Table("Violations", "Search", _texts("Kind", "Detail"), rows)
    if result.left_behind:
        rows = [[name, []] for name in result.left_behind]
        title = "Left behind by the best partial plan found"
        tables["left"] = Table(title, "Search", _texts("Commodity"), rows)
    return tables | (_of_plan(result.plan, places) if result.plan else {})


def _texts(*headings: str) -> dict[str, str]:
    return dict.fromkeys(headings, "text")


def _numbers(*headings: str) -> dict[str, str]:
    return dict.fromkeys(headings, "number")


def _trucks(plan: Plan) -> str:
    return "Planned trucks" if plan._varies else "Trucks"


def _lanes(plan: Plan, places: Places) -> Table:
    columns: list[tuple[str, str, Callable[[Lane], Any]]] = [
        ("From", "text", lambda x: x.origin),
        ("To", "text", lambda x: x.destination),
        ("Lane", "text", lambda x: x.id),
        (_trucks(plan), "number", lambda x: x.units),
    ]
    if plan._timed:
        columns.append(("For frequency", "number", lambda x: x.frequency_units))
    if plan._varies:
        columns.append(("Expected extras", "money", lambda x: x.extra_units))
        columns.append(("Chance of overflow", "share", lambda x: x.overflow_chance))
    if plan._has_fleets:
        columns.append(("Empty", "number", lambda x: x.empty_units))
    for m, name in enumerate(plan.measures):
        columns.append((f"Load, {name}", "number", partial(_load, measure=m)))
    if not plan.measures:
        columns.append(("Load", "number", lambda x: x.load))
    columns.append(("Fill", "share", fullest))
    if plan.measures:
        columns.append(("Filled by", "text", lambda x: measure_name(plan, x) or ""))
    columns.append(("Cost", "money", lambda x: x.cost))
    rows = [
        [*(cell(lane) for _, _, cell in columns), places.with_empties(lane.id)]
        for lane in sorted(plan.lanes, key=lambda lane: -(lane.cost or 0))
    ]
    kinds = {heading: kind for heading, kind, _ in columns}
    return Table("Lanes", "Search by node or lane", kinds, rows)


def _load(lane: Lane, measure: int) -> float:
    return lane.loads[measure]


def _of_plan(plan: Plan, places: Places) -> dict[str, Table]:
    routes = Table(
        "Routes",
        "Search by commodity or node",
        _texts("Commodity", "Route", "Way")
        | {"Demand": "number", "Time": "time", "Slack": "time", "Share of cost": "money"},
        [
            [
                x.commodity,
                " → ".join(x.nodes),
                "direct" if x.direct else counted(len(x.arc_ids), "leg"),
                *(x.demand, x.time, x.slack, x.cost, places.of(x.arc_ids)),
            ]
            for x in plan.routes
        ],
    )
    hubs = Table(
        "Hubs",
        "Search by hub",
        _texts("Hub") | _numbers("Volume", "Limit") | {"Handling": "money", "Opening": "money"},
        [
            [x.id, x.volume, x.max_throughput, x.handling_cost, x.opening_cost, places.at(x.id)]
            for x in sorted(plan.hubs, key=lambda hub: -hub.volume)
        ],
    )
    if not plan._timed:
        routes = routes.without("Time", "Slack")
    unused = [h for i, h in enumerate(hubs.columns) if not any(row[i] for row in hubs.rows)]
    tables = {"lanes": _lanes(plan, places), "hubs": hubs.without(*unused), "routes": routes}
    if plan._has_next_stops:
        by_leg = defaultdict[tuple[str, str], list[int]](list)
        for lane in plan.lanes:
            by_leg[lane.origin, lane.destination] += places.of([lane.id])
        rows = [[*stop, by_leg[stop[0], stop[2]]] for stop in next_stops(plan)]
        columns = _texts("Node", "Destination", "Next stop")
        tables["stops"] = Table("Load plan", "Search by node", columns, rows)
    return {name: table for name, table in tables.items() if table.rows}


def _further_columns(plans: Sequence[Plan]) -> dict[str, tuple[str, Callable[[Plan, Lane], Any]]]:
    """Per heading, its format and its cell."""
    columns: dict[str, tuple[str, Callable[[Plan, Lane], Any]]] = {}
    if any(plan.measures for plan in plans):
        columns["Filled by"] = "text", measure_name
    if any(plan._varies for plan in plans):
        columns["Extras"] = "money", lambda _, lane: lane.extra_units
        columns["Overflow"] = "share", lambda _, lane: lane.overflow_chance
    if any(plan._has_fleets for plan in plans):
        columns["Empty"] = "number", lambda _, lane: lane.empty_units
    return columns


def of_comparison(comparison: Comparison, drawn: list[LaneChange]) -> dict[str, Table]:
    places, arcs = Places(drawn), defaultdict[str, list[str]](list)
    plans = [result.plan for result in (comparison.a, comparison.b) if result.plan]
    for route in (route for plan in plans for route in plan.routes):
        arcs[route.commodity] += route.arc_ids
    more, key = _further_columns(plans), lane_key(*plans)
    sides = [(plan, {key(*lane[:3]): lane for lane in plan.lanes}) for plan in plans]

    def further(change: LaneChange) -> list[Any]:
        found = [
            (plan, own.get(key(change.id, change.origin, change.destination)))
            for plan, own in sides
        ]
        return [lane and cell(plan, lane) for _, cell in more.values() for plan, lane in found]

    lanes = Table(
        "Lanes that change",
        "Search by node or change",
        _texts("From", "To", "Lane", "Change")
        | _numbers("Trucks A", "Trucks B", "Load A", "Load B")
        | {f"{heading} {side}": kind for heading, (kind, _) in more.items() for side in "AB"}
        | {"Cost change": "change"},
        [
            [
                *(x.origin, x.destination, x.id, x.change, x.units_a, x.units_b),
                *(x.load_a, x.load_b, *further(x)),
                *((x.cost_b or 0) - (x.cost_a or 0), places.of([x.id])),
            ]
            for x in comparison.lanes
        ],
    )
    hubs = Table(
        "Hubs that change",
        "Search by hub or change",
        _texts("Hub", "Change") | _numbers("Volume A", "Volume B") | {"Cost change": "change"},
        [
            [x.id, x.change, x.volume_a, x.volume_b, x.cost_b - x.cost_a, places.at(x.id)]
            for x in comparison.hubs
        ],
    )
    routes = Table(
        "Shipments that change",
        "Search by commodity or node",
        _texts("Commodity", "Change", "Route A", "Route B")
        | {"Demand": "number", "Time A": "time", "Time B": "time"},
        [
            [
                *(x.commodity, x.change),
                *((text or "").replace(">", " → ") for text in (x.route_a, x.route_b)),
                x.demand_a if x.demand_b is None else x.demand_b,
                *(x.time_a, x.time_b, places.of(arcs[x.commodity])),
            ]
            for x in comparison.routes
        ],
    )
    if not any(plan._timed for plan in plans):
        routes = routes.without("Time A", "Time B")
    if not any(hub.cost_a or hub.cost_b for hub in comparison.hubs):
        hubs = hubs.without("Cost change")
    tables = {"lanes": lanes, "hubs": hubs, "routes": routes}
    return {name: table for name, table in tables.items() if table.rows}
