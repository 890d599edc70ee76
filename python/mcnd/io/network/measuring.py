"""Further measures: a volume that shipments state and lanes limit, besides the first."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from mcnd.io.network.choosing import dimension
from mcnd.io.network.quantities import split_unit
from mcnd.io.tables import numerals, units
from mcnd.io.tables.header import key, named
from mcnd.io.tables.measures import Measure
from mcnd.io.tables.schema import Heading, Schema
from mcnd.io.tables.screening import says_none
from mcnd.io.tables.table import Table
from mcnd.io.tables.vocabulary import FURTHER, LANE_TABLES

_LIMIT = {"max", "maximum", "capacity", "cap", "limit", "payload", "spaces", "positions", "slots"}
_LIMIT |= {"truck", "trailer", "vehicle", "container", "usable"}
_AMOUNT = {
    "total",
    "gross",
    "shipment",
    "order",
    "ship",
    "no",
    "number",
    "of",
    "count",
    "qty",
    "in",
}
_AMOUNT |= {
    "weight",
    "wt",
    "wgt",
    "volume",
    "vol",
    "cube",
    "cubic",
    "space",
    "floor",
    "load",
    "loading",
}
_NOUNS = {"space": "cube", "weight": "weight"}


def pair_further_measures(tables: Mapping[str, Table], schemas: Sequence[Schema]) -> None:
    by_name = {schema.name: schema for schema in schemas}
    commodities, schema = tables["commodities"], by_name["commodities"]
    lanes = [(tables[name], by_name[name]) for name in LANE_TABLES if name in tables]
    sides = [(commodities, schema, "demand"), *((*own, "capacity") for own in lanes)]
    columns = [
        (table, column)
        for table, _, stem in sides
        for column in (stem, *(f"{stem}_{n}" for n in FURTHER))
    ]
    counted = {dimension(table, table.headings[c]) for table, c in columns if c in table.headings}
    for kind, demand in _volumes(commodities, schema, "demand").items():
        found = [(table, _volumes(table, own, "capacity").get(kind)) for table, own in lanes]
        limits = [(table, heading) for table, heading in found if heading]
        free = [
            n for n in FURTHER if not any(_is_taken(t, s, f"{stem}_{n}") for t, s, stem in sides)
        ]
        if kind in counted or commodities.under(demand) == commodities.cells("demand"):
            continue
        if limits and free:
            commodities.choose(f"demand_{free[0]}", demand)
            for table, heading in limits:
                table.choose(f"capacity_{free[0]}", heading)
            first = named(commodities.headings["demand"])
            cause = (
                f"{first} and {named(demand)} both count: a truck must also hold its load within "
                f'{named(limits[0][1])}; to do without, --ignore "{key(schema, demand)}"'
            )
            commodities.note("further measures", cause)
        elif limits:
            commodities.note(
                "further measures", f"{named(demand)} does not count; three measures is the most"
            )
        elif dimension(commodities, demand) and counted - {None}:
            commodities.note(
                "further measures", f"{named(demand)} does not count, as no lane limits it"
            )


def measure_name(commodities: Table, column: str, unit: Measure | None) -> str:
    """For reports: `cube (m3)`, `pallets`, or else the heading."""
    if unit:
        return f"{_NOUNS[unit.dimension]} ({unit.name})" if unit.dimension in _NOUNS else unit.name
    heading = commodities.headings.get(column)
    is_own = heading and heading.position >= 0 and not commodities.otherwise
    return " ".join(heading.text.split()).lower()[:40] if heading and is_own else column


def _is_taken(table: Table, schema: Schema, column: str) -> bool:
    return column in table.columns or column in schema.ignored


def _volumes(table: Table, schema: Schema, column: str) -> dict[str, Heading]:
    """By dimension, the likeliest unread heading that holds such a demand or capacity."""
    rivals = {heading.position: heading for heading in table.rivals.get(column, ())}
    found: dict[str, Heading] = {}
    for own in sorted(
        table.unread,
        key=lambda h: (rivals[h.position].rank if h.position in rivals else 99, h.position),
    ):
        heading = rivals.get(own.position) or _with_unit(schema, column, own)
        if heading and not schema.ignores(own) and _holds_volumes(table, schema, column, heading):
            bulk = "space" if {"volume", "vol"} & set(units.words(own.text)) else None
            if kind := dimension(table, heading) or bulk:
                found.setdefault(kind, heading)
    return found


def _with_unit(schema: Schema, column: str, heading: Heading) -> Heading | None:
    """A heading of nothing but a unit and plain words. `Pallets` of a lane may be last year's."""
    words = units.words(heading.text)
    plain = _AMOUNT | _LIMIT if column == "capacity" else _AMOUNT | {"spaces", "positions"}
    rest = " ".join(word for word in words if word not in plain)
    if rest and not units.is_known(rest, "volume"):
        rest = " ".join(word for word in words if word not in plain - {"cubic", "loading"})
        if not units.is_known(rest, "volume"):
            return None
    if column == "capacity" and schema.name == "arcs" and _LIMIT.isdisjoint(words):
        return None
    if re.search(r"\b(?:per|/) (?!truck|trailer|vehicle|load|week|day|month)", rest):
        return None
    return schema.as_column(column, heading)._replace(unit=rest)


def _holds_volumes(table: Table, schema: Schema, column: str, heading: Heading) -> bool:
    none = schema.columns[f"{column}_2"].none
    cells = [cell for cell in set(table.under(heading)) if cell and not says_none(cell, none)]
    values = [
        numerals.values(c, ".") or numerals.values((split_unit(c, "volume") or [""])[0], ".")
        for c in cells
    ]
    if not all(values) or any(own[0] < 0 for own in values):
        return False
    return (all if column == "capacity" else any)(own[0] for own in values) and bool(values)
