"""Plans and comparisons as tables: data frames and CSV files."""

from __future__ import annotations

import dataclasses
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from mcnd.data.comparison import Comparison, CostChange, HubChange, LaneChange, RouteChange
from mcnd.data.instance import Instance
from mcnd.data.plan import Lane, Plan
from mcnd.errors import InputError
from mcnd.extras import require
from mcnd.io import atomic, inputs
from mcnd.io.sources import delimited

CHANGE_FILES = {f"{kind}s": f"{kind}_changes.csv" for kind in ("cost", "lane", "hub", "route")}
ARC_SEPARATOR = " | "

Columns = dict[str, list[Any]]

_HUB_RULES = {"handling_cost", "opening_cost", "max_throughput"}
_TIMES = {"transit_time", "wait_time", "handling_time", "lead_time"}
_HEADINGS = {"origin": "from", "destination": "to"}
_HUB_FIELDS = ("id", "volume", "max_throughput", "handling_cost", "opening_cost", "cost")
_STOP_FIELDS = ("node", "destination", "next")
_CHANGES = {"costs": CostChange, "lanes": LaneChange, "hubs": HubChange, "routes": RouteChange}


def columns(value: Plan | Comparison, table: str) -> Columns:
    if isinstance(value, Plan) and table == "next_stops":
        stops = next_stops(value)
        return {name: [stop[i] for stop in stops] for i, name in enumerate(_STOP_FIELDS)}
    rows = getattr(value, table)
    if isinstance(value, Comparison):
        fields = [field.name for field in dataclasses.fields(_CHANGES[table])]
        if not any(own.plan and own.plan._has_fleets for own in (value.a, value.b)):
            fields = [name for name in fields if not name.startswith("empty_units")]
        return _columns(rows, fields)
    if table == "lanes":
        return _lanes(value)
    if table == "hubs":
        return _columns(rows, _HUB_FIELDS)
    return {
        "commodity": [route.commodity for route in rows],
        "origin": [route.nodes[0] for route in rows],
        "destination": [route.nodes[-1] for route in rows],
        **_columns(rows, ("demand", "direct")),
        "legs": [len(route.arc_ids) for route in rows],
        "route": [">".join(route.nodes) for route in rows],
        "arc_ids": [ARC_SEPARATOR.join(route.arc_ids) for route in rows],
        **_columns(rows, ("time", "lead_time", "slack", "cost")),
    }


def next_stops(plan: Plan) -> list[tuple[str, str, str]]:
    """A node that splits a destination has a row for each next stop, the busiest first."""
    volumes = defaultdict[tuple[str, str, str], float](float)
    for route in (route for route in plan.routes if not route.direct):
        for node, following in pairwise(route.nodes):
            volumes[node, route.nodes[-1], following] += route.demand or 0.0
    return sorted(volumes, key=lambda stop: (*stop[:2], -volumes[stop]))


def measure_name(plan: Plan, lane: Lane) -> str | None:
    """Which of several measures fills the lane."""
    return plan.measures[lane.filled_by - 1] if plan.measures and lane.filled_by else None


def _lanes(plan: Plan) -> Columns:
    """The columns of loads and fleets appear only under those rules."""
    lanes = plan.lanes
    table = _columns(lanes, (*Lane._fields, "fill", "frequency_units"))
    for m in range(1, len(plan.measures)):
        for name, field in (("load", "loads"), ("capacity", "capacities"), ("fill", "fills")):
            table[f"{name}_{m + 1}"] = [getattr(lane, field)[m] for lane in lanes]
    if plan.measures:
        table["filled_by"] = [measure_name(plan, lane) for lane in lanes]
    further = ["extra_units", "overflow_chance"] * plan._varies + ["empty_units"] * plan._has_fleets
    return table | _columns(lanes, further)


def _columns(rows: Sequence[Any], fields: Sequence[str]) -> Columns:
    return {_HEADINGS.get(name, name): [getattr(row, name) for row in rows] for name in fields}


def frame(value: Plan | Comparison, table: str, library: str) -> Any:
    if library not in ("pandas", "polars"):
        raise InputError(f"library must be 'pandas' or 'polars', not {library!r}")
    return require(library, "A data frame").DataFrame(columns(value, table))


def write_csv(value: Plan | Comparison, folder: atomic.PathLike) -> None:
    if isinstance(value, Comparison):
        names, read = CHANGE_FILES, value.a._inputs + value.b._inputs
    else:
        has_rules = any(hub.cost or hub.max_throughput is not None for hub in value.hubs)
        names = _plan_files(folder, hubs=has_rules or value._timed, stops=value._has_next_stops)
        read = value._inputs
    inputs.spare(read, *(Path(folder, name) for name in names.values()))
    atomic.write_files(folder, {name: _csv(columns(value, table)) for table, name in names.items()})


def possible_files(instance: Instance, folder: atomic.PathLike) -> list[str]:
    """The files that `write_csv` may write for a plan of this instance."""
    rules = set(instance._data.rules.in_force())
    hubs = bool(rules & (_HUB_RULES | _TIMES))
    return list(_plan_files(folder, hubs=hubs, stops="one_next_stop" in rules).values())


def _plan_files(folder: atomic.PathLike, *, hubs: bool, stops: bool) -> dict[str, str]:
    names = {"routes": "routes.csv", "lanes": "loads.csv"}
    if hubs or _is_earlier_hub_table(Path(folder, "hubs.csv")):
        names["hubs"] = "hubs.csv"
    if stops:
        names["next_stops"] = "next_stops.csv"
    return names


def _is_earlier_hub_table(path: Path) -> bool:
    """One that stayed would pass for this plan's."""
    try:
        with path.open("rb") as file:
            return ",".join(_HUB_FIELDS).encode() in file.readline(200)
    except OSError:
        return False


def _csv(table: Mapping[str, Sequence[Any]]) -> bytes:
    text = delimited.render(table)
    # Without a byte-order mark, Excel reads a file in the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="backslashreplace")
