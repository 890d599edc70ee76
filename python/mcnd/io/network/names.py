"""One spelling for each node and shipment, across the tables."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import chain

from mcnd.data.arrays import NetworkData
from mcnd.data.labels import Labels, arc_label
from mcnd.io.problems import quoted
from mcnd.io.tables.cells import Formatted, as_shown, squeezed
from mcnd.io.tables.screening import says_none
from mcnd.io.tables.table import Table

_NODES = ("arcs.from", "arcs.to", "commodities.origin", "commodities.destination", "nodes.id")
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
    _join_spellings(present(_NODES))
    for table, column in present(["arcs.id"]):
        cells = table.columns[column]
        if blanks := {c for c in set(cells) if c and says_none(c) and cells.count(c) > 1}:
            table.columns[column] = ["" if cell in blanks else cell for cell in cells]
    return stored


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


def _join_spellings(columns: _Columns) -> None:
    """Names that differ only in white space take the spelling with most words, singly spaced."""
    spellings: dict[str, list[str]] = {}
    for name in dict.fromkeys(chain.from_iterable(table.columns[c] for table, c in columns)):
        spellings.setdefault(squeezed(name), []).append(name)
    joined: dict[str, str] = {}
    for names in spellings.values():
        if len(names) > 1 or _WRAPPED.search(names[0]):
            own = " ".join(max(names, key=lambda name: len(name.split())).split())
            joined |= {name: own for name in names if name != own}
    for table, column in columns if joined else ():
        cells = table.columns[column]
        table.columns[column] = [joined.get(cell, cell) for cell in cells]
        first_rows = {cell: i for i, cell in reversed(list(enumerate(cells))) if cell in joined}
        for name, index in first_rows.items():
            cause = f"{quoted(name)} is read as {quoted(joined[name])}; only white space differs"
            table.warn("names that differ in white space", index, cause)
