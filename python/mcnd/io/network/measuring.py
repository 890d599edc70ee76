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
_DIGITS = re.compile(r"[0-9]+(?:\.[0-9]+)?")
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
        if heading and not schema.ignores(own):
            bulk = "space" if {"volume", "vol"} & set(units.words(own.text)) else None
            kind = dimension(table, heading) or bulk
            if kind and kind not in found and _holds_volumes(table, schema, column, heading):
                found[kind] = heading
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
    """Free text, a negative number or a limit of 0 shows that it is about something else."""
    none, some = schema.columns[f"{column}_2"].none, False
    for cell in set(table.under(heading)):
        if not _DIGITS.fullmatch(cell):
            if not cell or says_none(cell, none):
                continue
            cell = (split_unit(cell, "volume") or [cell])[0]
            if not (values := numerals.values(cell, ".")) or values[0] < 0:
                return False
        is_zero = not cell.strip("0.,")
        if is_zero and column == "capacity":
            return False
        some |= not is_zero
    return some
