"""The route files of the `lgreening/middle-mile` data set: one row per route and freight mode.

A vendor-to-destination route is a direct option, priced by the tariff. Every other leg is a
truckload arc. Commodities are named K1, K2, ... in order. Sales are ignored, and so
are lead times unless they are asked for.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from mcnd._core import generate as tariff
from mcnd.io.problems import Problems, listed, quoted
from mcnd.io.sources import delimited, route_times
from mcnd.io.tables import numerals
from mcnd.io.tables.cells import Plain
from mcnd.io.tables.header import named
from mcnd.io.tables.schema import Schema
from mcnd.io.tables.table import Table

_LEGS = (1, 2, 3)
_DISTANCES = [f"LEG{leg}_DIST" for leg in _LEGS]
_TEXTS = ["DEMAND_ID", "ORIGIN_ID", "LEG1_TYPE", *(f"DEST{leg}" for leg in _LEGS)]
_NUMBERS = ["WGT", "HANDLING_PER_LB", *_DISTANCES]
_SCHEMA = Schema("paths", dict.fromkeys([*_TEXTS, *_NUMBERS, "LEGS"], ""), {})
_TIMED_SCHEMA = Schema("paths", {**_SCHEMA.required, "LT_UPPER_BD": ""}, {})
_DIRECT = "VND->LMD"

_Entries = dict[Any, tuple[int, list[Any]]]
"""Per key, the row that first gave it and its cells."""


def is_route_file(text: str) -> bool:
    return delimited.find_header(text, _SCHEMA)[0] >= len(_SCHEMA.required) // 2


def parse(
    text: str, source: str, problems: Problems, decimal: str | None, timed: bool
) -> dict[str, Table]:
    table = delimited.parse(text, _TIMED_SCHEMA if timed else _SCHEMA, source, problems)
    if table.unread:
        hint = {} if timed else {"LT_UPPER_BD": " (to read it: --lead-times)"}
        names = (named(heading) + hint.get(heading.text, "") for heading in table.unread)
        problems.passed_over.append(f"the headings {listed(names)}")
    numerals.settle_decimal_marks([table], decimal, _NUMBERS)
    weights = numerals.parse_column(table, "WGT", numerals.volume, None, required=True)
    handling, *miles = (numerals.amounts(table, column).tolist() for column in _NUMBERS[1:])
    leg_counts = numerals.parse_column(table, "LEGS", _leg_count, 1, required=True)
    promises = numerals.parse_column(table, "LT_UPPER_BD", numerals.amount, 0.0, required=True)
    problems.raise_any()

    arcs: _Entries = {}
    commodities: _Entries = {}
    paths: _Entries = {}
    texts = zip(
        *([_id(c, table.decimal) for c in table.cells(name)] for name in _TEXTS), strict=True
    )
    for i, (demand_id, origin, kind, *stops) in enumerate(texts):
        row, nodes, pounds = (
            table.rows[i],
            [origin, *stops[: leg_counts[i]]],
            float(weights[i] or 0),
        )
        own = [f"K{len(commodities) + 1}", origin, nodes[-1], weights[i], "", promises[i]]
        first_row, commodity = commodities.setdefault(demand_id, (row, own))
        if commodity[1:4] != own[1:4]:
            cause = f"has other ends or another weight than in row {first_row}"
            table.error(i, f"DEMAND_ID {quoted(demand_id)} {cause}")
        elif commodity[5] != own[5]:
            table.error(i, f"DEMAND_ID {quoted(demand_id)} has another promise in row {first_row}")
        elif kind.upper() == _DIRECT:
            price = (
                route_times.direct_cost(pounds, miles[0][i], promises[i])
                if timed
                else tariff.direct_cost(pounds, miles[0][i])
            )
            commodity[4] = "" if price is None else round(price, 2)
        else:
            for tail, head, length in zip(nodes, nodes[1:], (m[i] for m in miles), strict=False):
                cost = round(tariff.truckload_cost(length), 2)
                cells = [tail, head, tariff.TRUCK_CAPACITY, cost, length]
                cells += [route_times.truckload_days(length), route_times.WAIT_TIME]
                arcs.setdefault((tail, head), (row, cells))
            cells = [commodity[0], ">".join(nodes), round(pounds * handling[i], 2)]
            paths.setdefault((demand_id, *nodes), (row, cells))

    def as_table(entries: _Entries, columns: Sequence[str]) -> Table:
        found = entries.values()
        cells: dict[str, list[str]] = {
            name: [Plain(own[i]) for _, own in found] for i, name in enumerate(columns)
        }
        return Table(source, cells, [row for row, _ in found], problems)

    arc_columns = ["from", "to", "capacity", "fixed_cost", "length"]
    commodity_columns = ["id", "origin", "destination", "demand", "direct_cost"]
    if timed:
        arc_columns += ["transit_time", "wait_time"]
        commodity_columns.append("lead_time")
    return {
        "arcs": as_table(arcs, arc_columns),
        "commodities": as_table(commodities, commodity_columns),
        "paths": as_table(paths, ("commodity", "route", "cost")),
    }


def _id(cell: str, decimal: str | None) -> str:
    """These files number their sites, and a spreadsheet may save 1004 as `1,004` or `1004.0`."""
    try:
        return cell if cell.isdigit() else str(numerals.count(cell, decimal))
    except ValueError:
        return cell


def _leg_count(cell: str, decimal: str | None) -> int:
    if (count := numerals.count(cell, decimal)) not in _LEGS:
        raise ValueError(f"is not from 1 to {len(_LEGS)}")
    return count
