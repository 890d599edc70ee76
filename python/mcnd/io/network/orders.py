"""The rows of one order, joined into one commodity."""

from __future__ import annotations

import functools
from collections import Counter, defaultdict
from decimal import Decimal

from mcnd.io.network.quantities import EXACT, number
from mcnd.io.problems import quoted
from mcnd.io.tables.cells import Computed, Plain, as_shown
from mcnd.io.tables.screening import says_none
from mcnd.io.tables.table import Table

_SUMMED = ("demand", "demand_2", "demand_3", "direct_cost")


def order_ids(commodities: Table, orders: list[str]) -> list[str]:
    """An order with two pairs of ends is `SO-3` and `SO-3/2`. A row of no order stands alone."""
    ends = (commodities.cells(column) for column in ("origin", "destination"))
    parts: Counter[str] = Counter()
    names: dict[tuple[str, ...], str] = {}
    ids = []
    for row, key in zip(
        commodities.rows, zip(map(as_shown, orders), *ends, strict=True), strict=True
    ):
        if not (order := key[0]) or says_none(order):
            ids.append(f"row {row}")
            continue
        if key not in names:
            parts[order] += 1
            names[key] = order if parts[order] == 1 else f"{order}/{parts[order]}"
        ids.append(names[key])
    return ids


def join_orders(commodities: Table) -> None:
    """Volumes and direct prices add up, and the shortest promise holds. Comes after conversion."""
    if "order" not in commodities.columns:
        return
    orders = defaultdict(list)
    for index, name in enumerate(commodities.columns["id"]):
        orders[name].append(index)
    kept = [i for rows in orders.values() for i in (rows[:1] if _join(commodities, rows) else rows)]
    for index in set(kept) - {rows[0] for rows in orders.values()}:
        commodities.columns["id"][index] += f" in row {commodities.rows[index]}"
    commodities.keep(kept)


def _join(table: Table, rows: list[int]) -> bool:
    """Puts the whole into the first row. With a faulty cell all stay, for validation to report."""
    if len(rows) == 1:
        return True
    values: dict[str, list[Decimal]] = {}
    for column in table.columns.keys() & {*_SUMMED, "demand_sd", "lead_time"}:
        cells = [table.columns[column][index] for index in rows]
        numbers = [number(cell, table) for cell in cells if cell or column == "demand"]
        if None in numbers:
            return False
        values[column] = [own for own in numbers if own is not None]
    for column, own in values.items():
        computed = any(isinstance(table.columns[column][index], Computed) for index in rows)
        if not own or (column == "direct_cost" and len(own) < len(rows)):
            cell = ""
        elif column == "demand_sd":
            cell = Computed(f"{EXACT.sqrt(sum((v * v for v in own), Decimal(0))):f}")
        else:
            value = min(own) if column == "lead_time" else functools.reduce(EXACT.add, own)
            cell = (Computed if computed else Plain)(f"{value:f}")
        table.columns[column][rows[0]] = cell
    if fixed := table.columns.get("fixed_route"):
        routes = list(dict.fromkeys(fixed[index] for index in rows if fixed[index]))
        if len(routes) > 1:
            both = " and ".join(map(quoted, routes[:2]))
            table.error(rows[0], f"the rows of one order have the fixed routes {both}")
        fixed[rows[0]] = routes[0] if routes else ""
    return True
