"""Adds up the price of a truck from its parts, which are no columns of an instance."""

from __future__ import annotations

import re
from decimal import Decimal

from mcnd.io.network.quantities import EXACT, number
from mcnd.io.tables import numerals
from mcnd.io.tables.cells import Computed, Plain
from mcnd.io.tables.header import named
from mcnd.io.tables.schema import Heading
from mcnd.io.tables.table import Table
from mcnd.io.tables.vocabulary import SURCHARGES

PARTS = ("length_cost", "min_charge", *SURCHARGES, *(f"{column} in %" for column in SURCHARGES))

_PERCENT = re.compile(r"%|\b(?:pct|percent\w*|prozent)\b", re.IGNORECASE)


def by_length(column: str) -> str:
    """The column that marks the rows of a rate card whose cell is yet to be multiplied."""
    return f"{column} by length"


def in_percent(heading: Heading) -> bool:
    given = heading.unit and heading.unit not in heading.text
    return bool(_PERCENT.search(heading.unit if given else heading.text.replace("_", " ")))


def set_percentages_apart(arcs: Table) -> None:
    """They have no unit to convert, and apply once the rate is a price."""
    for column in (column for column in SURCHARGES if column in arcs.headings):
        heading, cells = arcs.headings[column], arcs.columns[column]
        all_are = in_percent(heading)
        shares = [cell if all_are or cell.endswith("%") else "" for cell in cells]
        if not any(shares):
            continue
        arcs.columns[column] = [
            "" if own else cell for cell, own in zip(cells, shares, strict=True)
        ]
        # A workbook stores 22% as 0.22.
        if "%" not in "".join(shares) and all((numerals.figure(own) or 0) < 1 for own in shares):
            arcs.note("shares", f"{named(heading)} holds fractions, so 0.2 is read as 20%")
            values = (numerals.values(own, "," if "," in own else ".") for own in shares)
            shares = [
                Plain(100 * v[0]) if v else own for v, own in zip(values, shares, strict=True)
            ]
        arcs.columns[f"{column} in %"] = [
            own.removesuffix("%").strip() if "%" in own else own for own in shares
        ]


def add_up_prices(arcs: Table) -> None:
    """max(min_charge, fixed_cost + length_cost), plus its percentages and other surcharges."""
    zero = Decimal(0)
    parts = {
        c: numerals.parse_column(arcs, c, numerals.volume, zero) for c in PARTS if c in arcs.columns
    }
    prices, unit_costs = arcs.cells("fixed_cost"), arcs.cells("unit_cost")
    for index, row in enumerate(zip(*parts.values(), strict=True)):
        part = dict(zip(parts, row, strict=True))
        has_rate = "length_cost" in parts and arcs.columns["length_cost"][index]
        base = number(prices[index] or ("0" if has_rate else ""), arcs)
        if base is None or not (has_rate or any(row)):
            continue
        base = EXACT.add(base, part.get("length_cost", zero))
        factor = 1 + sum((own for column, own in part.items() if "%" in column), zero) / 100
        if not base and (rate := number(unit_costs[index], arcs)):
            unit_costs[index] = Computed(f"{EXACT.multiply(rate, factor):f}")
        elif base:
            base = max(base, part.get("min_charge", zero))
        added = sum((part.get(column, zero) for column in SURCHARGES), zero)
        prices[index] = Computed(f"{EXACT.fma(base, factor, added):f}")
