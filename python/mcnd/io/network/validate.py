"""From tables of text to an instance's arrays, reporting every fault on the way."""

from __future__ import annotations

import dataclasses
import math
import re
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from mcnd.data.arrays import UNLIMITED, Floats, Ints, NetworkData, Rules
from mcnd.data.labels import Labels, arc_label
from mcnd.io.network.listed_paths import read_paths
from mcnd.io.network.reach import why_no_route, without_route
from mcnd.io.network.rules import read_rules
from mcnd.io.network.volumes import read_volumes
from mcnd.io.problems import Problems, quoted, suggestion
from mcnd.io.tables import numerals
from mcnd.io.tables.asides import drop_unused_asides
from mcnd.io.tables.flags import flag
from mcnd.io.tables.table import Table

_CONTROL = re.compile("[\x00-\x1f\x7f\ud800-\udfff]")


def validate(
    tables: Mapping[str, Table], measure_names: Sequence[str], problems: Problems
) -> tuple[NetworkData, Labels]:
    """InputError lists all that is wrong."""
    arcs, commodities = tables["arcs"], tables["commodities"]
    _drop_loops(arcs)
    nodes = tables.get("nodes", Table("nodes", {}, [], problems))
    ends_of = (*map(arcs.cells, ("from", "to")), *map(commodities.cells, ("origin", "destination")))
    drop_unused_asides(nodes, "id", set().union(*ends_of))
    node_index = _index_nodes(arcs, commodities, nodes)

    def ends(table: Table, column: str) -> Ints:
        return np.array([node_index.get(name, -1) for name in _names(table, column)], np.int64)

    nodes = _in_order(nodes, node_index)
    volumes = read_volumes(arcs, commodities, nodes)
    latitude, longitude = coordinates(nodes)
    max_units = numerals.parse_column(arcs, "max_units", numerals.count, UNLIMITED)
    data = NetworkData(
        transfer=np.array(numerals.parse_column(nodes, "transfer", flag, True), np.bool_),
        tail=ends(arcs, "from"),
        head=ends(arcs, "to"),
        capacity=volumes.capacity,
        fixed_cost=numerals.amounts(arcs, "fixed_cost"),
        unit_cost=numerals.amounts(arcs, "unit_cost", 0.0),
        max_units=np.array(max_units, np.int64),
        origin=ends(commodities, "origin"),
        destination=ends(commodities, "destination"),
        demand=volumes.demand,
        direct_cost=numerals.amounts(commodities, "direct_cost", math.inf),
        paths=None,
        volume_scale=volumes.scale,
        volume_name=measure_names[0],
        rules=Rules.none(len(nodes), len(arcs), len(commodities)),
    )
    labels = Labels(
        nodes=tuple(node_index),
        arcs=_arc_ids(arcs),
        commodities=_unique_ids(commodities),
        length=numerals.amounts(arcs, "length", math.nan),
        latitude=latitude,
        longitude=longitude,
    )
    barred: dict[int, str] = {}
    if "paths" in tables:
        paths, barred = read_paths(tables["paths"], data, labels)
        data = dataclasses.replace(data, paths=paths)
    rules = read_rules(
        arcs, commodities, nodes, data, labels, volumes.max_throughput, measure_names
    )
    data = dataclasses.replace(data, rules=rules)
    problems.raise_any()
    for k in without_route(data):
        commodities.error(k, partial(why_no_route, data, labels, k, barred))
    problems.raise_any()
    return data, labels


def _drop_loops(arcs: Table) -> None:
    kept = []
    for index, (tail, head) in enumerate(zip(arcs.cells("from"), arcs.cells("to"), strict=True)):
        if tail and tail == head:
            arcs.warn("loops", index, f"the arc from {quoted(tail)} to itself is left out")
        else:
            kept.append(index)
    if len(kept) < len(arcs):
        arcs.keep(kept)


def _names(table: Table, column: str, *, required: bool = True) -> list[str]:
    cells = table.cells(column)
    if (required and not all(cells)) or _CONTROL.search("".join(cells)):
        for index, cell in enumerate(cells):
            if required and not cell:
                table.error(index, f"{column} is empty")
            elif _CONTROL.search(cell):
                table.error(index, f"{column} {quoted(cell)} has a line break or control character")
    return list(map(str, cells))


def _unique_ids(table: Table) -> tuple[str, ...]:
    ids, first = _names(table, "id"), dict[str, int]()
    for index, name in enumerate(ids):
        if name and first.setdefault(name, index) != index:
            table.error(
                index, f"duplicate id {quoted(name)}, also in row {table.rows[first[name]]}"
            )
    return tuple(ids)


def _arc_ids(arcs: Table) -> tuple[str, ...]:
    given = _names(arcs, "id", required=False)
    ids: list[str] = []
    first_id: dict[str, int] = {}
    first_leg: dict[tuple[str, str], int] = {}
    for index, leg in enumerate(zip(arcs.cells("from"), arcs.cells("to"), strict=True)):
        ids.append(name := given[index] or arc_label(*leg))
        twin = first_leg.setdefault(leg, index)
        if not all(leg):
            continue
        if twin != index and not (given[index] and given[twin]):
            arcs.error(
                index,
                f"duplicate arc from {quoted(leg[0])} to {quoted(leg[1])}, also in row "
                f"{arcs.rows[twin]}; parallel arcs each need an id",
            )
        elif first_id.setdefault(name, index) != index:
            row = arcs.rows[first_id[name]]
            arcs.error(index, f"duplicate id {quoted(name)}, also in row {row}")
    return tuple(ids)


def _index_nodes(arcs: Table, commodities: Table, nodes: Table) -> dict[str, int]:
    """Nodes are numbered as the arcs meet them, so that a nodes table changes no position."""
    listed = dict.fromkeys(filter(None, _unique_ids(nodes)))
    known: dict[str, None] = {}

    def unknown(column: str, name: str, what: str, among: Mapping[str, None]) -> str:
        return f"{column} {quoted(name)} {what}{suggestion(name, among.keys() - {name})}"

    for index, leg in enumerate(zip(arcs.cells("from"), arcs.cells("to"), strict=True)):
        for column, name in zip(("from", "to"), leg, strict=True):
            if name and name not in known:
                known[str(name)] = None
                if listed and name not in listed:
                    cause = partial(unknown, column, name, "is not in the nodes table", listed)
                    arcs.warn("nodes missing from the nodes table", index, cause)
    declared = known | listed
    direct = commodities.cells("direct_cost")
    for column in ("origin", "destination"):
        for index, name in enumerate(commodities.cells(column)):
            if name in declared:
                known[str(name)] = None
            elif name and (listed or not direct[index]):
                cause = partial(unknown, column, name, "is an unknown node", declared)
                commodities.error(index, cause)
            elif name and name not in known:
                known[str(name)] = None
                cause = partial(unknown, column, name, "is on no arc, so it ships direct", declared)
                commodities.warn("nodes on no arc", index, cause)
    return {name: position for position, name in enumerate(known | listed)}


def _in_order(nodes: Table, node_index: Mapping[str, int]) -> Table:
    """The table with one row per node. A node that it does not list has empty cells."""
    listed = {name: index for index, name in enumerate(nodes.cells("id"))}
    order = [listed.get(name, -1) for name in node_index]
    padded = {column: [*cells, ""] for column, cells in nodes.columns.items()}
    columns = {column: [cells[i] for i in order] for column, cells in padded.items()}
    rows = [*nodes.rows, 0]
    return dataclasses.replace(nodes, columns=columns, rows=[rows[i] for i in order])


def coordinates(nodes: Table) -> tuple[Floats, Floats]:
    latitude = numerals.parse_column(nodes, "latitude", numerals.degrees(90), math.nan)
    longitude = numerals.parse_column(nodes, "longitude", numerals.degrees(360), math.nan)
    for index, pair in enumerate(zip(*map(nodes.cells, ("latitude", "longitude")), strict=True)):
        if any(pair) and not all(pair):
            nodes.error(index, "give both latitude and longitude, or neither")
    return np.array(latitude, float), np.array(longitude, float)
