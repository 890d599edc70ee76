"""Puts each unread column to each meaning, and acts on the first verdict that it gets.

A meaning looks at the heading and the cells. It is silent unless the column would change the
instance, so a harmless column costs no more than its line in the list of unread headings.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

from mcnd.io.meanings import lanes, periods, places, prices, shipments, status
from mcnd.io.meanings.spare import Clear, Doubt, Spare, Verdict, spares
from mcnd.io.request import Request
from mcnd.io.tables.header import key, named
from mcnd.io.tables.table import Table


class Meaning(NamedTuple):
    """It is not asked where the user has named, set or ignored its `column`."""

    tables: str
    judge: Callable[[Spare], Verdict]
    column: str = ""


MEANINGS = (
    # Those that change rows and names go first, as the others compare them.
    Meaning("arcs commodities", places.truer_end),
    Meaning("arcs commodities nodes trucks direct_rates", status.switch),
    Meaning("arcs commodities nodes distances", places.region),
    Meaning("arcs commodities", places.postcode),
    Meaning("nodes", places.other_name),
    Meaning("commodities", periods.history, "date"),
    Meaning("commodities", shipments.order, "order"),
    Meaning("arcs trucks commodities", shipments.unit),
    Meaning("commodities", shipments.truer_demand, "demand"),
    Meaning("arcs", periods.validity),
    Meaning("arcs", lanes.carrier, "carrier"),
    Meaning("arcs", lanes.choice, "carrier"),
    Meaning("arcs", lanes.direction, "two_way"),
    Meaning("arcs trucks", prices.basis),
    Meaning("arcs", prices.all_in, "fixed_cost"),
    Meaning("arcs", prices.minimum, "min_charge"),
    Meaning("arcs trucks", prices.surcharge),
    Meaning("trucks direct_rates", prices.unread_price),
    Meaning("trucks", lanes.end_in_card),
)


def heed_unread(tables: Mapping[str, Table], request: Request) -> None:
    judged: set[tuple[str, int]] = set()
    for meaning in MEANINGS:
        for name in meaning.tables.split():
            for spare in spares(tables, request, name):
                schema, place = spare.schema, (name, spare.heading.position)
                decided = meaning.column in {*schema.given, *schema.values, *schema.ignored}
                if not decided and place not in judged and (verdict := meaning.judge(spare)):
                    judged.add(place)
                    _act(spare, verdict)


def _act(spare: Spare, verdict: Verdict) -> None:
    assert verdict
    table, text = spare.table, f"{named(spare.heading)} {verdict.text}"
    ignore = f'--ignore "{key(spare.schema, spare.heading)}"'
    if isinstance(verdict, Doubt):
        table.problems.error(table.place, None, f"{text}. If so, {verdict.way}; if not, {ignore}")
        return
    if isinstance(verdict, Clear):
        verdict.apply()
        table.settle(spare.heading)
        text += f"; to do without, {ignore}"
    table.note(f"meanings of {spare.heading.text}", text)
