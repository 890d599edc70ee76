"""One spelling for each node and shipment, across the tables."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache, cached_property
from itertools import chain, pairwise

from mcnd.data.arrays import NetworkData
from mcnd.data.labels import Labels, arc_label
from mcnd.io.problems import quoted
from mcnd.io.tables.cells import Formatted, as_shown, squeezed
from mcnd.io.tables.screening import says_none
from mcnd.io.tables.table import Table

NODE_COLUMNS = {"arcs": ("from", "to"), "commodities": ("origin", "destination"), "nodes": ("id",)}
NODE_COLUMNS |= {"distances": ("from", "to"), "direct_rates": ("from", "to")}
ARROW = re.compile("-?>|→")

_NODES = tuple(f"{table}.{column}" for table, own in NODE_COLUMNS.items() for column in own)
_ROUTES = (("paths", "route"), ("commodities", "fixed_route"))
_SHIPMENTS = ("commodities.id", "paths.commodity")

_WRAPPED = re.compile("[\\t\\n\\r]")

_Columns = list[tuple[Table, str]]


class Names(frozenset[str]):
    """Known names, among which one can be found whatever its white space."""

    def find(self, text: str) -> str | None:
        return text if text in self else self._by_letters.get(squeezed(text))

    @cached_property
    def _by_letters(self) -> dict[str, str]:
        return {squeezed(name): name for name in sorted(self)}


def unify_names(tables: Mapping[str, Table]) -> dict[str, dict[str, str]]:
    """Gives, per field of `Labels`, the stored number of each name that a format made."""

    def present(names: Iterable[str]) -> _Columns:
        pairs = (name.split(".") for name in names)
        return [(tables[t], c) for t, c in pairs if t in tables and c in tables[t].headings]

    routes = present(["paths.route"])
    stored = {
        "nodes": _show_formats(present(_NODES), routes),
        "commodities": _show_formats(present(_SHIPMENTS), []),
        "arcs": _show_formats(present(["arcs.id"]), present(["paths.arc_ids"])),
    }
    _join_spellings(tables, present(_NODES))
    for table, column in present(["arcs.id"]):
        cells = table.columns[column]
        if blanks := {c for c in set(cells) if c and says_none(c) and cells.count(c) > 1}:
            table.columns[column] = ["" if cell in blanks else cell for cell in cells]
    return stored


def node_cells(tables: Mapping[str, Table]) -> Iterator[tuple[str, str, list[str]]]:
    """Each column that names nodes: its table's name, its own, and its cells."""
    for name, columns in NODE_COLUMNS.items():
        for column in columns if name in tables else ():
            yield name, column, tables[name].cells(column)


def names_outside(tables: Mapping[str, Table], table: Table) -> set[str]:
    """The nodes that the other tables name, as they are shown."""
    others = (set(cells) for name, _, cells in node_cells(tables) if tables[name] is not table)
    return set(map(as_shown, set().union(*others)))


def rename_nodes(tables: Mapping[str, Table], renamed: Mapping[str, str]) -> None:
    for name, column, cells in node_cells(tables):
        tables[name].columns[column] = [renamed.get(as_shown(cell), cell) for cell in cells]
    for table, column in _routes(tables):
        table.columns[column] = [
            ">".join(renamed.get(stop, stop) for stop in stops)
            if not renamed.keys().isdisjoint(stops := _stops(route))
            else route
            for route in table.columns[column]
        ]


def _routes(tables: Mapping[str, Table]) -> _Columns:
    return [
        (tables[name], c) for name, c in _ROUTES if name in tables and c in tables[name].columns
    ]


def _stops(route: str) -> list[str]:
    return [stop.strip() for stop in ARROW.split(route)]


def with_stored(labels: Labels, data: NetworkData, stored: dict[str, dict[str, str]]) -> Labels:
    if not any(stored.values()):
        return labels
    nodes, commodities = (
        tuple(stored[field].get(name, name) for name in getattr(labels, field))
        for field in ("nodes", "commodities")
    )
    arcs = tuple(
        arc_label(nodes[tail], nodes[head])
        if name == arc_label(labels.nodes[tail], labels.nodes[head])
        else stored["arcs"].get(name, name)
        for name, tail, head in zip(labels.arcs, data.tail, data.head, strict=True)
    )
    return replace(labels, stored=replace(labels, nodes=nodes, arcs=arcs, commodities=commodities))


def _show_formats(columns: _Columns, routes: _Columns) -> dict[str, str]:
    """The number 7030 shown as `07030` is that text, unless it only occurs as `7030` elsewhere."""
    sheets = [(table, column) for table, column in columns if not table.separator]
    if not any(Formatted in map(type, table.columns[column]) for table, column in sheets):
        return {}
    cells = chain.from_iterable(table.columns[column] for table, column in columns)
    unformatted = {cell for cell in cells if as_shown(cell) == cell}
    texts = {text for table, column in routes for text in table.columns[column]}
    unformatted |= {name.strip() for text in texts if ">" in text for name in text.split(">")}
    stored: dict[str, str] = {}

    def shown(cell: str) -> str:
        look = as_shown(cell)
        return look if look in unformatted or cell not in unformatted else cell

    for table, column in sheets:
        own = table.columns[column]
        stored |= {shown(cell): str(cell) for cell in own if shown(cell) != cell}
        table.columns[column] = list(map(shown, own))
    return stored


def _join_spellings(tables: Mapping[str, Table], columns: _Columns) -> None:
    """Names that differ only in white space take the spelling with most words, singly spaced."""
    spellings: dict[str, list[str]] = {}
    for name in dict.fromkeys(chain.from_iterable(table.columns[c] for table, c in columns)):
        spellings.setdefault(squeezed(name), []).append(name)
    joined: dict[str, str] = {}
    groups = [names for names in spellings.values() if len(names) > 1 or _WRAPPED.search(names[0])]
    apart = _told_apart(tables, groups) if groups else set()
    for names in groups:
        for name in (name for name in names if name not in apart):
            alike = [_spaced(name)] if apart.intersection(names) else names
            if (own := _spaced(max(alike, key=lambda name: len(name.split())))) != name:
                joined[name] = own
    for table, column in columns if joined else ():
        cells = table.columns[column]
        table.columns[column] = [joined.get(cell, cell) for cell in cells]
        first_rows = {cell: i for i, cell in reversed(list(enumerate(cells))) if cell in joined}
        for name, index in first_rows.items():
            cause = f"{quoted(name)} is read as {quoted(joined[name])}; only white space differs"
            table.warn("names that differ in white space", index, cause)


def _spaced(name: str) -> str:
    return " ".join(name.split())


def _told_apart(tables: Mapping[str, Table], groups: list[list[str]]) -> set[str]:
    """`DC 1` and `DC1` are two nodes if the nodes table lists both.

    If it lists neither, they are two where the arcs have both, and nothing needs them to be one.
    """
    listed = set(tables["nodes"].cells("id")) if "nodes" in tables else set()
    apart = {
        name
        for names in groups
        if len(listed.intersection(names)) > 1
        for name in names
        if name in listed
    }
    if "arcs" not in tables:
        return apart
    legs = set(zip(*(map(_spaced, tables["arcs"].cells(c)) for c in ("from", "to")), strict=True))
    on_arcs = set(chain.from_iterable(legs))
    spaced = ({*map(_spaced, names)} for names in groups if listed.isdisjoint(names))
    twins = set().union(*(names for names in spaced if len(names) > 1 and names <= on_arcs))
    return apart | twins if twins and not _need_joining(tables, legs, twins) else apart


def _need_joining(tables: Mapping[str, Table], legs: set[tuple[str, str]], twins: set[str]) -> bool:
    """Whether some route, or some shipment, gets through only if the twins are one node."""
    for table, column in _routes(tables):
        for route in set(table.columns[column]):
            used = pairwise(map(_spaced, _stops(route)))
            if any(leg not in legs and not twins.isdisjoint(leg) for leg in used):
                return True
    ends = (map(_spaced, tables["commodities"].cells(c)) for c in ("origin", "destination"))
    trips = set(zip(*ends, strict=True))
    joined = [{(squeezed(start), squeezed(end)) for start, end in own} for own in (legs, trips)]
    stranded = {(squeezed(start), squeezed(end)) for start, end in _stranded(legs, trips)}
    return bool(stranded - _stranded(*joined))


def _stranded(legs: set[tuple[str, str]], trips: set[tuple[str, str]]) -> set[tuple[str, str]]:
    heads: dict[str, set[str]] = {}
    for tail, head in legs:
        heads.setdefault(tail, set()).add(head)

    @cache
    def reach(origin: str) -> set[str]:
        seen, queue = {origin}, [origin]
        for node in queue:
            queue += (new := heads.get(node, set()) - seen)
            seen |= new
        return seen

    return {(origin, end) for origin, end in trips if end not in reach(origin)}
