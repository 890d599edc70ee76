"""Units that stand in a row under the header, or in a column of their own."""

from __future__ import annotations

import re

from mcnd.io.tables import numerals, units
from mcnd.io.tables.measures import is_volume
from mcnd.io.tables.schema import GIVEN, Heading, Schema, simplify
from mcnd.io.tables.table import Table

_UNIT_HEADING = re.compile(
    r"(?P<of>.*?)(?:uom|um|units?|unitofmeasure|einheit|(?P<currency>currency|ccy)(?:code)?"
    r"|(?P<basis>basis|(?<=rate)type|(?<=cost)type))"
)
_VALUE = re.compile(r"(?<![a-z³^/0-9,])(?<!per )(?<!/ )(?!000|'000)[0-9]", re.IGNORECASE)
"""A digit that is no part of a unit such as `m3`, `$000` or `per 100 kg`."""
_DEGREES = re.compile(r"[(\[]?(?:°[NE]?|deg|degrees|decimal degrees)[)\]]?", re.IGNORECASE)
_BRACKETED = re.compile(r"\((.*)\)|\[(.*)\]")


def take_row_of_units(table: Table, schema: Schema) -> None:
    """The first row is one if it names a unit, and has no number where numbers belong."""
    if not len(table):
        return
    first = {column: cells[0] for column, cells in table.columns.items() if cells[0]}
    known = any(_DEGREES.fullmatch(first.get(c, "")) for c in ("latitude", "longitude"))
    known |= len(first) > 1 and all(map(_BRACKETED.fullmatch, first.values()))
    for column, cell in first.items():
        if kind := schema.columns[column].kind:
            if _VALUE.search(cell) or numerals.values(cell):
                return
            known |= units.parse(cell, kind).stated
        elif column in ("latitude", "longitude") and numerals.values(cell):
            return
    if not known:
        return

    def with_unit(heading: Heading) -> Heading:
        cell = table.under(heading)[0]
        unit = re.sub(r"[()\[\]]", ",", cell).strip(", ")
        overruled = heading.rank == GIVEN and heading.unit and heading.unit not in heading.text
        if overruled or cell == heading.text:
            return heading
        return heading._replace(unit=", ".join(filter(None, (heading.unit, unit))))

    table.rivals = {column: list(map(with_unit, own)) for column, own in table.rivals.items()}
    table.headings = {column: with_unit(own) for column, own in table.headings.items()}
    table.keep(range(1, len(table)))


def take_columns_of_units(table: Table, schema: Schema) -> None:
    """`Weight UOM` belongs to `Weight`, `UOM` to the nearest volume, `Currency` to all costs."""
    pairs = [(c, h) for c, own in table.rivals.items() for h in own] + [*table.headings.items()]
    kinds = {heading: kind for column, heading in pairs if (kind := schema.columns[column].kind)}
    for holder in list(table.unread):
        match = _UNIT_HEADING.fullmatch(simplify(holder.text))
        if not match or schema.ignores(holder) or not (texts := set(table.under(holder)) - {""}):
            continue
        owners = [
            heading
            for heading, kind in kinds.items()
            if (match["of"] in simplify(heading.text) or match["basis"])
            and (kind in units.MONEY or not (match["basis"] or match["currency"]))
            and any(_suits(text, heading, kind, bool(match["currency"])) for text in texts)
        ]
        # `Mile` beside `Load` or `Flat` is what a rate is per, and no unit of the length.
        if not match["of"] and all(units.parse(units.as_basis(t), "cost").per for t in texts):
            owners = [
                h
                for h in owners
                if kinds[h] != "length" or all(_suits(t, h, "length", False) for t in texts)
            ]
        if not match["currency"]:
            owners.sort(
                key=lambda h: (h.position > holder.position, abs(h.position - holder.position))
            )
            del owners[1:]
        for heading in owners:
            spell = units.as_basis if kinds[heading] in units.MONEY else units.spelled_out
            spelled = {"": ""} | {text: spell(text) for text in texts}
            attach(table, heading, holder, [spelled[cell] for cell in table.under(holder)])
        if owners:
            table.settle(holder)


def attach(table: Table, heading: Heading, holder: Heading, cells: list[str]) -> None:
    """Give each row under the heading a unit, besides any that it has."""
    if earlier := table.row_units.get(heading.position):
        cells = [", ".join(filter(None, pair)) for pair in zip(earlier, cells, strict=True)]
    table.row_units[heading.position], table.unit_holders[heading.position] = cells, holder


def _suits(text: str, heading: Heading, kind: units.Kind, currency: bool) -> bool:
    unit = units.parse(text, kind)
    if not units.is_known(text, kind) or (currency and not unit.currency):
        return False
    if kind in units.MONEY:
        return bool(unit.currency or re.match(r"(?i)per |/", text))
    if unit.measure is None:
        return False
    if kind != "volume":
        return unit.measure.dimension == kind
    # Beside `Weight`, a unit of `pallets` tells how the goods are packed.
    own = units.parse(heading.unit, kind).measure
    expected = own.dimension if own else units.implied_dimension(heading.text)
    return is_volume(unit.measure) and expected in (None, unit.measure.dimension)
