"""Plans and comparisons as tables: data frames and CSV files."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from mcnd.data.comparison import Comparison, CostChange, HubChange, LaneChange, RouteChange
from mcnd.data.plan import Lane, Plan
from mcnd.errors import InputError
from mcnd.extras import require
from mcnd.io import atomic
from mcnd.io.sources import delimited

CSV_FILES = ("routes.csv", "loads.csv", "hubs.csv")
CHANGE_FILES = {f"{kind}s": f"{kind}_changes.csv" for kind in ("cost", "lane", "hub", "route")}
ARC_SEPARATOR = " | "

Columns = dict[str, list[Any]]

_HEADINGS = {"origin": "from", "destination": "to"}
_HUB_FIELDS = ("id", "volume", "max_throughput", "handling_cost", "opening_cost", "cost")
_CHANGES = {"costs": CostChange, "lanes": LaneChange, "hubs": HubChange, "routes": RouteChange}


def columns(value: Plan | Comparison, table: str) -> Columns:
    rows = getattr(value, table)
    if isinstance(value, Comparison):
        return _columns(rows, [field.name for field in dataclasses.fields(_CHANGES[table])])
    if table == "lanes":
        return _columns(rows, (*Lane._fields, "fill", "frequency_units"))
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


def _columns(rows: Sequence[Any], fields: Sequence[str]) -> Columns:
    return {_HEADINGS.get(name, name): [getattr(row, name) for row in rows] for name in fields}


def frame(value: Plan | Comparison, table: str, library: str) -> Any:
    if library not in ("pandas", "polars"):
        raise InputError(f"library must be 'pandas' or 'polars', not {library!r}")
    return require(library, "A data frame").DataFrame(columns(value, table))


def write_csv(value: Plan | Comparison, folder: atomic.PathLike) -> None:
    if isinstance(value, Comparison):
        names = CHANGE_FILES
    else:
        names = dict(zip(("routes", "lanes", "hubs"), CSV_FILES, strict=True))
        has_rules = any(hub.cost or hub.max_throughput is not None for hub in value.hubs)
        if not (has_rules or value._timed or _is_earlier_hub_table(Path(folder, names["hubs"]))):
            del names["hubs"]
    atomic.write_files(folder, {name: _csv(columns(value, table)) for table, name in names.items()})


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
