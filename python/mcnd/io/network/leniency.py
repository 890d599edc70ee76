"""Optional columns that turn out to be spare ones: a `Lead time` of `next day`, a `Fleet` of 12.

Such a heading is as natural for a note as for a rule, so its free text must not stop a run. Under
the column's exact name, or one that the user gave, only the usual phrases pass.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import product

from mcnd.io.network.quantities import split_unit
from mcnd.io.problems import quoted
from mcnd.io.tables import dates, numerals
from mcnd.io.tables.cells import Plain, Uncalculated
from mcnd.io.tables.flags import truth
from mcnd.io.tables.header import named, option
from mcnd.io.tables.schema import GIVEN, WITH_UNIT, Schema
from mcnd.io.tables.screening import says_none
from mcnd.io.tables.table import Table

_PHRASE = re.compile(
    r"tb[acd]|\?+|unknown|var(?:ies|iable)|asap|(?:next|same)[ -]?(?:day|week)|overnight|standard|"
    r"express|economy|urgent|priority|normal|(?:up)?on request|"
    r"[0-9.]+ ?(?:-|\u2013|to) ?[0-9.]+\D*",
    re.IGNORECASE,
)
_NEEDS = {"extra_cost": {"demand_sd"}, "empty_cost": {"fleet"}, "kind": {"from_kind", "to_kind"}}
"""Columns that are about something else unless one of these is read."""


def release_spare_columns(
    tables: Mapping[str, Table], schemas: Sequence[Schema], varies: bool
) -> None:
    """`varies` tells that the demands' deviations are yet to be worked out."""
    for schema in (schema for schema in schemas if schema.name in tables):
        table = tables[schema.name]
        for column, heading in list(table.headings.items()):
            if heading.rank == GIVEN:
                continue
            if (schema.name, column) == ("arcs", "length") and heading.rank >= WITH_UNIT:
                _empty_free_text(table, schema, column)
            elif schema.columns[column].lenient:
                _release(table, schema, column)
    read = {column for table in tables.values() for column in table.columns}
    read |= {"demand_sd"} if varies else set()
    for table, (column, needed) in product(tables.values(), _NEEDS.items()):
        own = table.headings.get(column)
        is_asked = own and (own.rank == GIVEN or (own.text == column and column != "kind"))
        if own and not is_asked and read.isdisjoint(needed):
            table.choose(column, None)


def _release(table: Table, schema: Schema, column: str) -> None:
    """The whole column goes, since a rule that held for some rows only would mislead."""
    heading, free = table.headings[column], _free_text(table, schema, column)
    if not free or (heading.text == column and not all(map(_PHRASE.fullmatch, free))):
        return
    cause = (
        f"{named(heading)} is not read, since {quoted(free[0])} is no {column}; to have it count, "
        f"mend such cells and use {option(schema, column, heading.text)}"
    )
    table.warn(f"free text in {column}", table.columns[column].index(free[0]), cause)
    table.choose(column, None)
    table.settle(heading)


def _empty_free_text(table: Table, schema: Schema, column: str) -> None:
    if free := _free_text(table, schema, column):
        cells, gone = table.columns[column], set(free)
        cause = f"in {named(table.headings[column])}, {quoted(free[0])} is read as an empty cell"
        table.warn(f"free text in {column}", cells.index(free[0]), cause)
        table.columns[column] = ["" if cell in gone else cell for cell in cells]


def _free_text(table: Table, schema: Schema, column: str) -> list[str]:
    """A date, a negative number and a formula with no value are faults rather than notes."""
    own = schema.columns[column]
    cells = [c for c in dict.fromkeys(table.columns[column]) if c and not says_none(c, own.none)]
    if kind := own.kind:
        texts = (
            c for c in cells if not isinstance(c, Plain | Uncalculated) and not numerals.values(c)
        )
        return [c for c in texts if not (split_unit(c, kind) or _is_date(c))]
    if column == "kind":
        return []
    if column == "fleet":
        return cells if all(map(numerals.values, cells)) else []
    if column == "fixed_route":
        return cells if not any(re.search("[>→]|^direct$", c, re.IGNORECASE) for c in cells) else []
    return [cell for cell in cells if truth(cell) is None]


def _is_date(cell: str) -> bool:
    return dates.is_date(cell) or bool(re.match("[0-9]{4}-[0-9]{2}-[0-9]{2}", cell))
