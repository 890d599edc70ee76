"""A plan as tables: data frames and CSV files."""

from __future__ import annotations

from typing import Any

from mcnd.data.plan import Lane, Plan
from mcnd.errors import InputError
from mcnd.extras import require
from mcnd.io import atomic, delimited

CSV_FILES = ("routes.csv", "loads.csv")


def frame(plan: Plan, table: str, library: str) -> Any:
    if library not in ("pandas", "polars"):
        raise InputError(f"library must be 'pandas' or 'polars', not {library!r}")
    columns = {"routes": _route_columns, "lanes": _lane_columns}[table](plan)
    return require(library, "A data frame").DataFrame(columns)


def write_csv(plan: Plan, folder: atomic.PathLike) -> None:
    tables = dict(zip(CSV_FILES, (_route_columns(plan), _lane_columns(plan)), strict=True))
    texts = {name: delimited.render(columns) for name, columns in tables.items()}
    # Without a byte-order mark, Excel reads a file in the local code page.
    files = {
        n: text.encode("ascii" if text.isascii() else "utf-8-sig") for n, text in texts.items()
    }
    atomic.write_files(folder, files)


def _route_columns(plan: Plan) -> dict[str, list[Any]]:
    return {
        "commodity": [route.commodity for route in plan.routes],
        "origin": [route.nodes[0] for route in plan.routes],
        "destination": [route.nodes[-1] for route in plan.routes],
        "demand": [route.demand for route in plan.routes],
        "direct": [route.direct for route in plan.routes],
        "legs": [len(route.arc_ids) for route in plan.routes],
        "route": [">".join(route.nodes) for route in plan.routes],
        "arc_ids": [" | ".join(route.arc_ids) for route in plan.routes],
    }


def _lane_columns(plan: Plan) -> dict[str, list[Any]]:
    renamed = {"origin": "from", "destination": "to"}
    return {
        renamed.get(field, field): [getattr(lane, field) for lane in plan.lanes]
        for field in (*Lane._fields, "fill")
    }
