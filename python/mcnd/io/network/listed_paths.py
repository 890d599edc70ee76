"""Listed and fixed routes, written as `A>B>C`, turned into arcs."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from functools import partial
from itertools import chain, pairwise, product, repeat

import numpy as np

from mcnd.data.arrays import NetworkData, PathData
from mcnd.data.labels import Labels, arcs_by_leg
from mcnd.io.limits import MAX_LEGS, MAX_ROWS
from mcnd.io.network.names import ARROW, Names
from mcnd.io.problems import Message, quoted, suggestion
from mcnd.io.tables import numerals
from mcnd.io.tables.screening import says_none
from mcnd.io.tables.table import Table

MAX_VARIANTS = 4_096
"""Paths that one route over parallel arcs may stand for."""

MAX_NAME_PIECES = 12
"""Pieces into which `>` may cut one name."""

DIRECT = "direct"
"""The route of a direct shipment."""


class _Fault(Exception):
    def __init__(self, cause: Message) -> None:
        self.cause = cause


def read_paths(table: Table, data: NetworkData, labels: Labels) -> tuple[PathData, dict[int, str]]:
    """The paths, and by commodity a no-transfer node for which one was left out.

    Faulty rows are reported and left out. Of two equal paths the cheaper is kept.
    """
    reader = _RouteReader(data, labels)
    commodity_index = {name: k for k, name in enumerate(labels.commodities)}
    ids = Names(labels.commodities)
    closed = {labels.nodes[node] for node in np.flatnonzero(~data.transfer)}
    found: list[dict[tuple[int, ...], float]] = [{} for _ in labels.commodities]
    costs = numerals.amounts(table, "cost", 0.0).tolist()
    rows = zip(*map(table.cells, ("commodity", "route", "arc_ids")), costs, strict=True)
    barred: dict[int, str] = {}
    total = 0
    for index, (name, route, arc_ids, cost) in enumerate(rows):
        try:
            k = commodity_index.get(name)
            if k is None and (k := commodity_index.get(ids.find(name) or "")) is None:
                raise _Fault(partial(_unknown, "commodity", name, labels.commodities))
            nodes, variants = reader.read(route, arc_ids, k)
        except _Fault as fault:
            table.error(index, fault.cause)
            continue
        if not closed.isdisjoint(nodes[1:-1]):
            barred[k] = next(node for node in nodes[1:-1] if node in closed)
            cause = f"the route is left out, as {quoted(barred[k])} allows no transfer"
            table.warn("routes through no-transfer nodes", index, cause)
            continue
        if (total := total + len(variants)) > MAX_ROWS["paths"]:
            table.error(index, f"more than the limit of {MAX_ROWS['paths']:,} paths")
            break
        for arcs in variants:
            if (earlier := found[k].setdefault(arcs, cost)) != cost:
                cause = "the route is listed before at another cost; the lower one counts"
                table.warn("repeated routes", index, cause)
                found[k][arcs] = min(earlier, cost)
    for local in np.flatnonzero(data.origin == data.destination):
        found[local].setdefault((), 0.0)
    return _as_arrays(found), barred


def read_fixed_routes(commodities: Table, data: NetworkData, labels: Labels) -> PathData:
    """Each commodity's fixed route, over every choice of parallel arcs; none if it ships direct."""
    routes = commodities.cells("fixed_route")
    if not any(routes):
        return data.rules.fixed_paths
    reader = _RouteReader(data, labels)
    closed = {labels.nodes[node] for node in np.flatnonzero(~data.transfer)}
    found: list[dict[tuple[int, ...], float]] = [{} for _ in routes]
    for k, route in enumerate(routes):
        try:
            if route.casefold() == DIRECT:
                if not commodities.cells("direct_cost")[k]:
                    raise _Fault(f"{quoted(route)} needs a direct_cost")
            elif route:
                nodes, variants = reader.read(route, "", k)
                if barred := [node for node in nodes[1:-1] if node in closed]:
                    raise _Fault(f"{quoted(barred[0])} allows no transfer")
                found[k] = _listed_costs(data.paths, k, variants)
        except _Fault as fault:
            commodities.error(k, partial(_about_fixed_route, fault.cause))
    return _as_arrays(found)


def _about_fixed_route(cause: Message) -> str:
    return f"fixed_route: {cause if isinstance(cause, str) else cause()}"


def _listed_costs(
    paths: PathData | None, k: int, variants: list[tuple[int, ...]]
) -> dict[tuple[int, ...], float]:
    """A choice of arcs that is not listed costs as much as the cheapest that is."""
    listed = {}
    if paths is not None:
        for path in range(paths.first[k], paths.first[k + 1]):
            arcs = paths.arcs[paths.start[path] : paths.start[path + 1]]
            listed[tuple(arcs.tolist())] = float(paths.cost[path])
    cheapest = min((listed[arcs] for arcs in variants if arcs in listed), default=0.0)
    return {arcs: listed.get(arcs, cheapest) for arcs in variants}


def _as_arrays(found: Sequence[dict[tuple[int, ...], float]]) -> PathData:
    paths = list(chain.from_iterable(found))
    return PathData(
        first=np.cumsum([0, *map(len, found)], dtype=np.int64),
        start=np.cumsum([0, *map(len, paths)], dtype=np.int64),
        arcs=np.fromiter(chain.from_iterable(paths), np.int64),
        cost=np.fromiter(chain.from_iterable(own.values() for own in found), np.float64),
    )


class _RouteReader:
    def __init__(self, data: NetworkData, labels: Labels) -> None:
        self._nodes, self._arcs = Names(labels.nodes), Names(labels.arcs)
        self._legs = arcs_by_leg(data, labels.nodes)
        self._only_arc = {leg: arcs[0] for leg, arcs in self._legs.items() if len(arcs) == 1}
        self._arc_index = {name: arc for arc, name in enumerate(labels.arcs)}
        # An unknown end, reported with its commodity, is -1.
        names = (*labels.nodes, None)
        ends = zip(data.origin.tolist(), data.destination.tolist(), strict=True)
        self._ends = [(names[origin], names[destination]) for origin, destination in ends]

    def read(self, route: str, arc_ids: str, k: int) -> tuple[list[str], list[tuple[int, ...]]]:
        """The route's nodes and paths. A clean route over single arcs is taken quickly."""
        nodes = route.split(">")
        if not arc_ids and (nodes[0], nodes[-1]) == self._ends[k]:
            arcs = tuple(map(self._only_arc.get, pairwise(nodes), repeat(-1)))
            if -1 not in arcs and len(set(nodes)) == len(nodes) <= MAX_LEGS:
                return nodes, [arcs]
        nodes = self._route_nodes(route, k)
        return nodes, self._paths(nodes, arc_ids)

    def _route_nodes(self, route: str, k: int) -> list[str]:
        nodes = _split(route, self._nodes, "node")
        origin, destination = self._ends[k]
        if origin and destination and (nodes[0] != origin or nodes[-1] != destination):
            raise _Fault(
                f"route {quoted(route)} does not run from its commodity's origin "
                f"{quoted(origin)} to its destination {quoted(destination)}"
            )
        if len(set(nodes)) < len(nodes):
            raise _Fault(f"route {quoted(route)} visits a node twice")
        return nodes

    def _paths(self, nodes: Sequence[str], arc_ids: str) -> list[tuple[int, ...]]:
        """Every way to run over the nodes, or the one way that `arc_ids` names."""
        try:
            choices = [self._legs[leg] for leg in pairwise(nodes)]
        except KeyError as missing:
            tail, head = map(quoted, missing.args[0])
            raise _Fault(f"the route is broken: there is no arc from {tail} to {head}") from None
        if arc_ids in self._arcs or (arc_ids and not says_none(arc_ids)):
            arcs = tuple(self._arc_index[name] for name in _split(arc_ids, self._arcs, "arc"))
            if len(arcs) != len(choices) or not all(map(list.__contains__, choices, arcs)):
                raise _Fault(f"arc_ids {quoted(arc_ids)} do not follow the route")
            return [arcs]
        if math.prod(map(len, choices)) > MAX_VARIANTS:
            raise _Fault("the route has too many choices of parallel arcs; name them in arc_ids")
        return list(product(*choices))


def split_names(text: str, known: Names) -> list[str]:
    """The names in `A>B>C`, known or not."""
    try:
        return _split(text, known, "node")
    except _Fault:
        return [piece.strip() for piece in ARROW.split(text)]


def _split(text: str, known: Names, kind: str) -> list[str]:
    """The names in `A>B>C`. Spaces and arrows may join them, and a name may itself hold `>`."""
    pieces = text.split(">")
    if len(pieces) > MAX_LEGS + 1:
        raise _Fault(f"the route is longer than the limit of {MAX_LEGS:,} legs")
    if all(map(known.__contains__, pieces)):
        return pieces
    trimmed = [known.find(piece.strip()) or piece.strip() for piece in ARROW.split(text)]
    unknown = next((name for name in trimmed if name not in known), None)
    if unknown is None:
        return trimmed
    readings: dict[int, list[str]] = {0: []}
    for end in range(1, len(pieces) + 1):
        for start in range(max(0, end - MAX_NAME_PIECES), end):
            if start in readings and (name := known.find(">".join(pieces[start:end]).strip())):
                readings[end] = [*readings[start], name]
    if len(pieces) in readings:
        return readings[len(pieces)]
    raise _Fault(partial(_unknown, kind, unknown, known) if text else "route is empty")


def _unknown(kind: str, name: str, known: Collection[str]) -> str:
    if not name:
        return f"a {kind}'s name is missing" if kind != "arc" else "an arc's id is missing"
    return f"unknown {kind} {quoted(name)}{suggestion(name, known)}"
