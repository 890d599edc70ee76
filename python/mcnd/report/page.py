"""The pages of a result and of a comparison: each one HTML file that needs no network.

The page's script fills the tables. A row's last cell lists its lanes by their place on the map.
"""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any, NamedTuple

from mcnd import _core
from mcnd.data.comparison import Comparison, LaneChange
from mcnd.data.instance import Instance
from mcnd.data.plan import Lane, Plan
from mcnd.data.result import Result
from mcnd.data.wording import amount, counted, money, percent
from mcnd.io import atomic, inputs
from mcnd.io.suffixes import mismatch
from mcnd.report import changes, maps, plots, summary
from mcnd.report.saving import shipping_direct

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Table(NamedTuple):
    """`columns` maps each heading to the format of its cells."""

    title: str
    hint: str
    columns: dict[str, str]
    rows: list[list[Any]]

    def without(self, *headings: str) -> _Table:
        kept = [heading not in headings for heading in self.columns]
        columns = dict(compress(self.columns.items(), kept))
        rows = [[*compress(row, kept), row[-1]] for row in self.rows]
        return self._replace(columns=columns, rows=rows)


def write_report(instance: Instance, result: Result, path: atomic.PathLike) -> None:
    """Write a self-contained page: the figures in words, a map, plots and searchable tables."""
    instance, plan = plots.require_same_instance(instance, result), result.plan
    inputs.spare(instance._inputs + result._inputs, path)
    figures = {"network": maps.plot_network(instance, result)}
    if result.history:
        figures["progress"] = plots.plot_progress(result)
    if plan and plan.costs:
        figures["costs"] = plots.plot_costs(instance, result)
    drawn = maps.drawn_lanes(plan)
    _write(
        path,
        "report.html",
        figures,
        _result_tables(result, drawn),
        [*map(_lane_tip, drawn)],
        instance=instance,
        result=result,
        words=summary.plain_words(result),
        details=dict(summary.instance_rows(instance) + summary.result_rows(result)).items(),
        baseline=plan and result.feasible and shipping_direct(instance, plan),
        saving=summary.saving(result),
        undrawn=len(plan.lanes if plan else ()) > len(drawn),
    )


def write_comparison(comparison: Comparison, path: atomic.PathLike) -> None:
    inputs.spare(comparison.a._inputs + comparison.b._inputs, path)
    drawn = maps.drawn_changes(comparison)
    _write(
        path,
        "comparison.html",
        {"network": maps.plot_changes(comparison)},
        _change_tables(comparison, drawn) if comparison.a.plan and comparison.b.plan else {},
        [*map(_change_tip, drawn)],
        comparison=comparison,
        words=changes.plain_words(comparison),
        details=changes.rows(comparison),
        labels=summary.COST_LABELS,
        undrawn=len(comparison.lanes) > len(drawn),
    )


def _write(
    path: atomic.PathLike,
    template: str,
    figures: dict[str, Figure],
    tables: dict[str, _Table],
    tips: list[str],
    **values: Any,
) -> None:
    import jinja2

    from mcnd.report.figure import as_svg

    if problem := mismatch(path, ".html"):
        warnings.warn(problem, stacklevel=3)
    loader = jinja2.PackageLoader("mcnd.report", "templates")
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    pages.filters.update(money=money, percent=percent, counted=counted, signed=changes.signed)
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    page = pages.get_template(template).render(
        figures={name: as_svg(figure) for name, figure in figures.items()},
        tables=tables,
        data={"tables": {name: table.rows for name, table in tables.items()}, "tips": tips},
        max_drawn=maps.MAX_DRAWN_LANES,
        version=_core.__version__,
        **values,
    )
    atomic.write_text(path, page)


def _lane_tip(lane: Lane) -> str:
    frequency = f", {lane.frequency_units:,} for frequency" * bool(lane.frequency_units)
    return (
        f"{lane.origin} → {lane.destination}\nTrucks: {lane.units:,}{frequency}, "
        f"{lane.fill or 0:.0%} full\nLoad: {amount(lane.load)}\nCost: {money(lane.cost)}"
    )


def _change_tip(lane: LaneChange) -> str:
    return (
        f"{lane.origin} → {lane.destination}: {lane.change}\n"
        f"Trucks: {lane.units_a:,} → {lane.units_b:,}\n"
        f"Load: {amount(lane.load_a)} → {amount(lane.load_b)}"
    )


class _Places:
    def __init__(self, drawn: Sequence[Lane | LaneChange]) -> None:
        self._by_id = {lane.id: place for place, lane in enumerate(drawn)}
        self._by_node = defaultdict[str, list[int]](list)
        for place, lane in enumerate(drawn):
            self._by_node[lane.origin].append(place)
            self._by_node[lane.destination].append(place)

    def of(self, arc_ids: Iterable[str]) -> list[int]:
        return [self._by_id[arc] for arc in arc_ids if arc in self._by_id]

    def at(self, node: str) -> list[int]:
        return self._by_node[node]


def _result_tables(result: Result, drawn: list[Lane]) -> dict[str, _Table]:
    tables = {}
    if result.violations:
        rows = [[*violation.partition(": ")[::2], []] for violation in result.violations]
        tables["violations"] = _Table("Violations", "Search", _texts("Kind", "Detail"), rows)
    if result.left_behind:
        rows = [[name, []] for name in result.left_behind]
        title = "Left behind by the best partial plan found"
        tables["left"] = _Table(title, "Search", _texts("Commodity"), rows)
    return tables | (_plan_tables(result.plan, _Places(drawn)) if result.plan else {})


def _texts(*headings: str) -> dict[str, str]:
    return dict.fromkeys(headings, "text")


def _numbers(*headings: str) -> dict[str, str]:
    return dict.fromkeys(headings, "number")


def _plan_tables(plan: Plan, places: _Places) -> dict[str, _Table]:
    lanes = _Table(
        "Lanes",
        "Search by node or lane",
        _texts("From", "To", "Lane")
        | _numbers("Trucks", "For frequency", "Load")
        | {"Fill": "share", "Cost": "money"},
        [
            [*x[1:3], x.id, x.units, x.frequency_units, x.load, x.fill, x.cost, places.of([x.id])]
            for x in sorted(plan.lanes, key=lambda lane: -(lane.cost or 0))
        ],
    )
    routes = _Table(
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
    hubs = _Table(
        "Hubs",
        "Search by hub",
        _texts("Hub") | _numbers("Volume", "Limit") | {"Handling": "money", "Opening": "money"},
        [
            [x.id, x.volume, x.max_throughput, x.handling_cost, x.opening_cost, places.at(x.id)]
            for x in sorted(plan.hubs, key=lambda hub: -hub.volume)
        ],
    )
    if not plan._timed:
        lanes, routes = lanes.without("For frequency"), routes.without("Time", "Slack")
    unused = [h for i, h in enumerate(hubs.columns) if not any(row[i] for row in hubs.rows)]
    tables = {"lanes": lanes, "hubs": hubs.without(*unused), "routes": routes}
    return {name: table for name, table in tables.items() if table.rows}


def _change_tables(comparison: Comparison, drawn: list[LaneChange]) -> dict[str, _Table]:
    places, arcs = _Places(drawn), defaultdict[str, list[str]](list)
    plans = [result.plan for result in (comparison.a, comparison.b) if result.plan]
    for route in (route for plan in plans for route in plan.routes):
        arcs[route.commodity] += route.arc_ids
    lanes = _Table(
        "Lanes that change",
        "Search by node or change",
        _texts("From", "To", "Lane", "Change")
        | _numbers("Trucks A", "Trucks B", "Load A", "Load B")
        | {"Cost change": "change"},
        [
            [
                *(x.origin, x.destination, x.id, x.change, x.units_a, x.units_b),
                *(x.load_a, x.load_b, (x.cost_b or 0) - (x.cost_a or 0), places.of([x.id])),
            ]
            for x in comparison.lanes
        ],
    )
    hubs = _Table(
        "Hubs that change",
        "Search by hub or change",
        _texts("Hub", "Change") | _numbers("Volume A", "Volume B") | {"Cost change": "change"},
        [
            [x.id, x.change, x.volume_a, x.volume_b, x.cost_b - x.cost_a, places.at(x.id)]
            for x in comparison.hubs
        ],
    )
    routes = _Table(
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
