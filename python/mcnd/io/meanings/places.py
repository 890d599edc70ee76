"""Columns that tell which place a row means."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping

from mcnd.io.meanings.spare import Clear, Doubt, Remark, Spare, Verdict, plain, says
from mcnd.io.network.names import NODE_COLUMNS, names_outside, node_cells, rename_nodes
from mcnd.io.problems import listed, quoted
from mcnd.io.request import Request
from mcnd.io.tables.cells import as_shown, squeezed
from mcnd.io.tables.header import named
from mcnd.io.tables.regions import COUNTRY, STATE, region_code
from mcnd.io.tables.schema import GIVEN, USUAL, Heading
from mcnd.io.tables.screening import says_none
from mcnd.io.tables.table import Table

_SIDES = (
    r"from|o|org|orig|origin|source|src|pick ?up|pu|start|shipper|sender|von",
    r"to|d|dst|dest|destination|deliver\w*|drop\w*|end|consignee|receiver|customer|nach",
)
_PARTNERS = (
    *(("from", "to"), ("origin", "destination"), ("orig", "dest"), ("source", "target")),
    *(("source", "sink"), ("source", "destination"), ("src", "dst"), ("tail", "head")),
    *(("pickup", "delivery"), ("start", "end")),
)
_PLAINEST = r"^(?:from|to|origin|destination)$"
_REGION = r"region"
_POSTCODE = r"zip\w*|post(?:al)? ?code|plz"
_CITY = r"city|town|stadt|ort|ville|ciudad"
_NAME = rf"name|code|id|no|number|label|description|alias|abbr\w*|short|{_CITY}"
_NAME += r"|site|location|node|facility|terminal|hub|depot|dc|plant|place"
_OF_ANOTHER = r"parent|nearest|home|assigned|serv\w*|default|backup|manager|contact|region|via"


def truer_end(spare: Spare) -> Verdict:
    """`Source` may be the plant that made the goods, or the system that took the order."""
    table, (start, end) = spare.table, NODE_COLUMNS[spare.schema.name]
    found = spare.schema.candidates([spare.heading.text])
    column = next((own for own in (start, end) if own in found), None)
    if column is None or (read := table.headings[column]).rank == GIVEN:
        return None
    if spare.cells == table.columns[column]:
        return None
    known = set(map(squeezed, names_outside(spare.tables, table)))
    if not spare.values or not known.issuperset(map(_key, spare.values)):
        return None
    if known.isdisjoint(map(_key, table.columns[column])):
        if _lists_both(spare, column):
            return None
        return spare.read_as(column, f"is read as '{column}', since {named(read)} names no node")
    other = table.headings[end if column == start else start]
    pairs_off, read_pairs_off = (_are_partners(own, other) for own in (spare.heading, read))
    is_end = found[column][0].rank <= USUAL + 1 and says(spare.heading, "|".join(_SIDES))
    text = f"names other nodes than {named(read)}, which is read as '{column}'"
    if is_end and not read_pairs_off and (pairs_off or not says(read, _PLAINEST)):
        return Doubt(f"{text}, and may be the true one", f"use {spare.option(column)}")
    return Remark(text) if is_end else None


def region(spare: Spare) -> Verdict:
    """Portland, OR is not Portland, ME. A name that only one region has stays as it is."""
    level = next((own for own in (STATE, COUNTRY, _REGION) if _qualified(spare, own)), None)
    if level is None:
        return None
    columns = {
        (name, column): own
        for name in NODE_COLUMNS
        for own in spare.of(name)
        if (column := _qualified(own, level))
    }
    shared = _shared_names(columns)
    if not shared.keys() & set(spare.table.columns[str(_qualified(spare, level))]):
        return None
    first = next(iter(shared))
    text = f"tells {listed(quoted(f'{first}, {code}') for code in sorted(shared[first]))} apart"
    for name, column, cells in node_cells(spare.tables):
        regions = columns[name, column].cells if (name, column) in columns else [""] * len(cells)
        for index, (cell, own) in enumerate(zip(cells, regions, strict=True)):
            if cell in shared and not own:
                where = f"row {spare.tables[name].rows[index]} of the {name}"
                way = "give it there too, in a column like this one"
                return Doubt(f"{text}, and may be needed for {quoted(cell)} in {where}", way)

    def apply() -> None:
        for (name, column), own in columns.items():
            pairs = zip(own.table.columns[column], own.cells, strict=True)
            cells = [f"{n}, {region_code(r)}" if n in shared else n for n, r in pairs]
            spare.tables[name].columns[column] = cells
            own.table.settle(own.heading)

    return Clear(text + f", and {len(shared) - 1:,} more likewise" * (len(shared) > 1), apply)


def postcode(spare: Spare) -> Verdict:
    """One town has many postcodes, but they begin alike."""
    column = _side(spare, _POSTCODE)
    if column is None or not says(spare.table.headings[column], _CITY):
        return None
    first: dict[str, str] = {}
    for own in (spare, *spare.others()):
        if side := _side(own, _POSTCODE):
            for name, code in dict.fromkeys(zip(own.table.columns[side], own.cells, strict=True)):
                # A workbook drops the zero from 04101.
                if (
                    re.fullmatch("[0-9]{4,5}", code)
                    and first.setdefault(name, code).zfill(5)[0] != code.zfill(5)[0]
                ):
                    text = f"may tell towns apart: {quoted(name)} has {first[name]} and {code}"
                    return Doubt(
                        text, f"add the state, or name the nodes by it with {spare.option(column)}"
                    )
    return None


def other_name(spare: Spare) -> Verdict:
    """A node may go by its code in one table and by its name in another. The arcs' name counts."""
    if not spare.says(_NAME) or spare.says(_OF_ANOTHER):
        return None
    ids, others = ([*map(as_shown, own)] for own in (spare.table.cells("id"), spare.cells))
    used: dict[str, set[str]] = defaultdict(set)
    for name, _, cells in node_cells(spare.tables):
        used[name].update(map(as_shown, cells))
    listed_ids, rows = used.pop("nodes"), defaultdict(list)
    for own, other in zip(ids, others, strict=True):
        rows[other].append(own)
    renamed: dict[str, str] = {}
    for other, (own, *more) in rows.items():
        users = [names for names in used.values() if other in names]
        # A table that has both means two places, such as a depot and its town.
        if other and users and not (more or other in listed_ids or any(own in n for n in users)):
            renamed |= {own: other} if other in used.get("arcs", ()) else {other: own}
    if not renamed:
        return None
    old, new = next(iter(renamed.items()))
    text = f"gives nodes a second name, so that {quoted(old)} is {quoted(new)}"
    return Clear(text, lambda: rename_nodes(spare.tables, renamed))


def whereabouts(tables: Mapping[str, Table], request: Request) -> dict[str, tuple[str, str, str]]:
    """By node its town, state and country, as far as any column tells. The nodes table wins."""
    found: dict[str, list[str]] = {}
    for schema in sorted(request.schemas, key=lambda schema: schema.name == "nodes"):
        if schema.name not in NODE_COLUMNS or (table := tables.get(schema.name)) is None:
            continue
        for heading in [own for own in (*table.unread, *table.settled) if not schema.ignores(own)]:
            spare = Spare(tables, request, schema, heading)
            for part, level in enumerate((_CITY, STATE, COUNTRY)):
                if (column := _side(spare, level)) and not spare.says(_OF_ANOTHER):
                    for name, text in dict(
                        zip(table.columns[column], spare.cells, strict=True)
                    ).items():
                        if text and not says_none(text):
                            found.setdefault(name, [name, "", ""])[part] = text
                    table.settle(heading)
                    break
    return {name: (town, state, country) for name, (town, state, country) in found.items()}


def _key(name: str) -> str:
    return squeezed(as_shown(name))


def _lists_both(spare: Spare, column: str) -> bool:
    """A lane from a place that no other table names is no fault; a shipment from one is."""
    if spare.schema.name == "commodities":
        return False
    start, end = NODE_COLUMNS[spare.schema.name]
    return len(spare.cells) < 2 or not {*spare.table.columns[column]}.isdisjoint(
        spare.table.columns[end if column == start else start]
    )


def _are_partners(one: Heading, other: Heading) -> bool:
    """`Ship from` and `Ship to` are, and `Source` and `Ship to` are not."""
    texts = {plain(one.text), plain(other.text)}
    return any(
        {text, re.sub(rf"\b{start}\b", end, text)} == texts
        for text in texts
        for start, end in _PARTNERS
    )


def _qualified(spare: Spare, level: str) -> str | None:
    """The column of names whose state or country this is."""
    column = _side(spare, level)
    if column is None or spare.schema.name == "nodes" or says(spare.table.headings[column], _CITY):
        return column
    if level == _REGION:
        return None
    # On one side only, it may describe the goods or the customer.
    return (
        column if any(_side(own, level) not in (None, column) for own in spare.others()) else None
    )


def _side(spare: Spare, level: str) -> str | None:
    columns = [c for c in NODE_COLUMNS[spare.schema.name] if c in spare.table.headings]
    if not columns or not spare.says(level) or spare.says("of origin"):
        return None
    if len(columns) == 1:
        return columns[0]
    if sides := [c for c, side in zip(columns, _SIDES, strict=True) if spare.says(side)]:
        return sides[0]
    after = {c: spare.heading.position - spare.table.headings[c].position for c in columns}
    return min((c for c in columns if 0 < after[c] <= 3), key=after.__getitem__, default=None)


def _shared_names(columns: Mapping[tuple[str, str], Spare]) -> dict[str, set[str]]:
    """The names that stand in several regions. Two tables may spell one region in two ways."""
    seen: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for (name, column), own in columns.items():
        for place, text in dict.fromkeys(zip(own.table.columns[column], own.cells, strict=True)):
            if text in own.values:
                seen[place][name].add(region_code(text))
    shared = {}
    for place, by_table in seen.items():
        codes = set().union(*by_table.values())
        alike = all(len(code) == 2 for code in codes)
        if len(codes) > 1 and (alike or any(len(own) > 1 for own in by_table.values())):
            shared[place] = codes
    return shared
