"""The tables of a plan, and the layouts in which routes come."""

from __future__ import annotations

from mcnd.io.tables.schema import Column, Schema
from mcnd.io.tables.vocabulary import ARCS, COMMODITIES


def _combined(firsts: str, seconds: str) -> str:
    return " ".join(first + second for first in firsts.split() for second in seconds.split())


def _leg_end(end: str, words: str) -> Column:
    """`From` and `Leg origin` go before `Origin`, which may be that of the whole shipment."""
    column = ARCS.columns[end]
    own = f"{_combined('leg lane', words)} {end}node"
    return Column(own, usual=(column.synonyms, *column.usual))


_ID = COMMODITIES.columns["id"]
_COMMODITY = Column(
    "commodityid shipment shipmentid order orderid id", usual=(*_ID.usual, _ID.synonyms)
)
_WHICH = "plan planned current today todays actual assigned chosen selected proposed new baseline"
_ROUTE = Column(
    "path routing nodes",
    usual=(
        _combined(f"{_WHICH} shipment order full", "route routing path")
        + " itinerary routeplan routetaken laufweg",
    ),
    hints="route routing path itinerary stops via",
)
_ENDS = {"from": _leg_end("from", "from origin start"), "to": _leg_end("to", "to destination end")}
_DETAILS = {"direct": "", "arc_ids": "laneids"}
_LEG_DETAILS = {"via": "", "direct": "", "arc_ids": "laneids laneid arcid"}


def _routes(required: dict[str, Column], optional: dict[str, Column | str]) -> Schema:
    return Schema(
        "routes",
        required,
        optional,
        other_name="plan",
        contested=("commodity",),
        takes_options=True,
    )


BY_ROUTE = _routes({"commodity": _COMMODITY, "route": _ROUTE}, {**_DETAILS})
BY_ROUTE_ALONE = _routes({"route": _ROUTE}, {**_DETAILS})
BY_STOPS = _routes({"commodity": _COMMODITY}, {**_ENDS, **_LEG_DETAILS})
BY_STOPS_ALONE = _routes(_ENDS, {**_LEG_DETAILS})
NEXT_STOPS = Schema(
    "routes",
    {
        "node": Column("terminal hub location site facility at", usual=("from origin",)),
        "destination": Column("finaldestination dest", usual=(ARCS.columns["to"].synonyms,)),
        "next": Column(_combined("next", "stop node hub terminal hop location") + " loadto"),
    },
    {},
    other_name="next_stops",
    takes_options=True,
)
LAYOUTS = (BY_ROUTE, NEXT_STOPS, BY_ROUTE_ALONE, BY_STOPS, BY_STOPS_ALONE)
"""In the order in which they are tried."""

TITLES = "plan plans route routes routing legs stops today current baseline actual"
"""Words that tell a plan's sheet from others with the same columns."""

ROUTES = _routes({}, {name: c for layout in LAYOUTS for name, c in layout.columns.items()})
"""Every layout's columns, for the options to name."""

LOADS = Schema(
    "loads",
    {"from": ARCS.required["from"], "to": ARCS.required["to"]},
    {"units": "trucks", "empty_units": "emptytrucks", "id": "arcid laneid"},
    other_name="lanes",
    takes_options=True,
)
