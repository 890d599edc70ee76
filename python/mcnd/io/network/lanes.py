"""From the rows of a rate sheet to arcs: unpriced rows go, and two-way rows come twice."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping

from mcnd.data.labels import arc_label
from mcnd.data.wording import counted
from mcnd.io.network.leaving import leave_out
from mcnd.io.problems import listed, quoted
from mcnd.io.tables import numerals
from mcnd.io.tables.cells import Formatted
from mcnd.io.tables.flags import flag
from mcnd.io.tables.screening import says_none
from mcnd.io.tables.table import Table

_UNQUOTED = re.compile(
    r"no (?:bid|rate|quote|service|offer)|not (?:offered|served|quoted)|"
    r"tb[acd]|poa|(?:up)?on request",
    re.IGNORECASE,
)


def drop_unpriced(tables: Mapping[str, Table]) -> None:
    """`$ -` is how a sheet shows a zero, but nobody runs a truck or a shipment for nothing."""
    commodities, arcs = tables["commodities"], tables.get("arcs")
    prices = commodities.cells("direct_cost")
    if dashes := {cell for cell in set(prices) if numerals.is_dash(cell)}:
        commodities.columns["direct_cost"] = ["" if cell in dashes else cell for cell in prices]
        cause = f"in direct_cost, {quoted(min(dashes))} is read as no option; if free, write 0"
        commodities.note("dashes for prices", cause)
    if arcs is None:
        return
    prices = arcs.cells("fixed_cost")
    marks = {
        c
        for c in set(prices)
        if not c or says_none(c) or numerals.is_dash(c) or _UNQUOTED.fullmatch(c)
    }
    others = [arcs.columns[c] for c in ("unit_cost", "length_cost") if c in arcs.columns]
    required = [arcs.cells(column) for column in ("from", "to")]

    def is_bare(index: int) -> bool:
        return all(own[index] for own in required) and not any(
            numerals.figure(own[index]) for own in others
        )

    unpriced = [index for index, cell in enumerate(prices) if cell in marks and is_bare(index)]
    if unpriced and len(unpriced) < len(arcs):
        shown = listed(
            quoted(mark) if mark else "empty" for mark in sorted({prices[i] for i in unpriced})
        )
        rows = listed(str(arcs.rows[index]) for index in unpriced)
        cause = f"{counted(len(unpriced), 'lane')} whose price is {shown}"
        arcs.note("unpriced lanes", f"left out: {cause} (row {rows}); if one is free, write 0")
        leave_out(tables, "arcs", unpriced)
    for index, cell in enumerate(arcs.cells("fixed_cost")):
        if cell == "0" and isinstance(cell, Formatted) and not others:
            arcs.warn(
                "free lanes",
                index,
                "the price is 0, so the lane is free; if it has none, empty the cell",
            )


def add_return_lanes(arcs: Table) -> None:
    """A return lane is a copy of its row. Where the table lists one, that counts."""
    if "two_way" not in arcs.columns:
        return
    both = numerals.parse_column(arcs, "two_way", flag, False)
    legs = [*zip(arcs.cells("from"), arcs.cells("to"), strict=True)]
    known, count = set(legs), len(arcs)
    turned = [index for index, leg in enumerate(legs) if both[index] and leg[::-1] not in known]
    arcs.keep([*range(count), *turned])
    tails, heads = arcs.columns["from"], arcs.columns["to"]
    tails[count:], heads[count:] = heads[count:], tails[count:]
    if ids := arcs.columns.get("id"):
        ids[count:] = [own and f"{own} back" for own in ids[count:]]


def name_by_carrier(arcs: Table) -> None:
    if "carrier" in arcs.columns:
        ids, carriers = list(arcs.cells("id")), arcs.columns["carrier"]
        tails, heads = arcs.cells("from"), arcs.cells("to")
        for index in (index for rows in unnamed_twins(arcs) for index in rows):
            name = ids[index] or arc_label(tails[index], heads[index])
            ids[index] = f"{name}:{carriers[index]}" if carriers[index] else name
        arcs.columns["id"] = ids


def unnamed_twins(arcs: Table, *, by_carrier: bool = False) -> list[list[int]]:
    """The groups of rows that have the same ends and the same id, or none."""
    columns = ("from", "to", "id", "carrier") if by_carrier else ("from", "to", "id")
    legs = [*zip(arcs.cells("from"), arcs.cells("to"), strict=True)]
    if len(set(legs)) == len(legs):
        return []
    rows = defaultdict(list)
    for index, row in enumerate(zip(*map(arcs.cells, columns), strict=True)):
        rows[row].append(index)
    return [own for own in rows.values() if len(own) > 1]
