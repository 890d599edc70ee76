"""Leaves out rows, and with them the rows of other tables that cannot do without them."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from itertools import chain, pairwise

from mcnd.data.wording import counted
from mcnd.io.network.listed_paths import split_names
from mcnd.io.network.names import Names
from mcnd.io.tables.cells import as_shown, squeezed
from mcnd.io.tables.table import Table


def leave_out(tables: Mapping[str, Table], name: str, indices: Collection[int]) -> None:
    """A node takes its arcs along, and an arc or a commodity its listed paths."""
    if not indices:
        return
    table, paths = tables[name], tables.get("paths")
    if name == "nodes":
        gone = _only_in(table, indices, "id")
        for other in ("arcs", "distances"):
            if (links := tables.get(other)) is not None:
                ends = zip(*map(links.cells, ("from", "to")), strict=True)
                idle = [i for i, leg in enumerate(ends) if any((_key(end),) in gone for end in leg)]
                _follow(tables, other, idle, "nodes")
    elif name == "commodities" and paths:
        # Which heading is the id may still be open.
        ids = [*map(table.under, table.rivals.get("id", ()))] or [table.cells("id")]
        stacked = [index + part * len(table) for part in range(len(ids)) for index in indices]
        gone = _only_among([[*chain(*ids)]], stacked)
        owners = enumerate(paths.cells("commodity"))
        _follow(tables, "paths", [i for i, own in owners if (_key(own),) in gone], "shipments")
    elif name == "arcs" and paths:
        _follow(tables, "paths", _paths_over(paths, table, indices), "lanes")
    table.drop(indices)


def _follow(tables: Mapping[str, Table], name: str, indices: Collection[int], why: str) -> None:
    if indices:
        rows = counted(len(indices), "row is", "rows are")
        tables[name].note(f"{name} of {why} left out", f"{rows} left out with their {why}")
        leave_out(tables, name, indices)


def _paths_over(paths: Table, arcs: Table, indices: Collection[int]) -> list[int]:
    legs, ids = _only_in(arcs, indices, "from", "to"), _only_in(arcs, indices, "id")
    nodes = Names(map(as_shown, chain(arcs.cells("from"), arcs.cells("to"))))
    known_ids = Names(filter(None, arcs.cells("id")))

    def is_broken(route: str, arc_ids: str) -> bool:
        if arc_ids and any((_key(own),) in ids for own in split_names(arc_ids, known_ids)):
            return True
        return not legs.isdisjoint(pairwise(map(_key, split_names(route, nodes))))

    rows = zip(paths.cells("route"), paths.cells("arc_ids"), strict=True)
    return [index for index, row in enumerate(rows) if is_broken(*row)]


def _only_in(table: Table, indices: Collection[int], *columns: str) -> set[tuple[str, ...]]:
    return _only_among([table.cells(column) for column in columns], indices)


def _only_among(columns: list[list[str]], indices: Collection[int]) -> set[tuple[str, ...]]:
    """The names that these rows have, and no others."""
    keys, going = [tuple(map(_key, row)) for row in zip(*columns, strict=True)], set(indices)
    staying = {key for index, key in enumerate(keys) if index not in going}
    return {keys[index] for index in going} - staying


def _key(name: str) -> str:
    return squeezed(as_shown(name))
