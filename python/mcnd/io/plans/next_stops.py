"""Routes from a load plan, which says where each node sends the freight for each destination."""

from __future__ import annotations

import math

from mcnd.data.plan import Route
from mcnd.io.plans.spelling import Spelling
from mcnd.io.problems import quoted
from mcnd.io.tables.table import Table


def followed(table: Table, spelling: Spelling) -> list[Route]:
    """A shipment that its origin does not send on goes direct, if it can."""
    columns = (spelling.nodes.spelled(table.cells(c)) for c in ("node", "destination", "next"))
    stops: dict[tuple[str, str], str] = {}
    for index, (node, destination, following) in enumerate(zip(*columns, strict=True)):
        if not (node and destination and following):
            table.error(index, "a node, a destination and a next stop are all needed")
        elif (first := stops.setdefault((node, destination), following)) != following:
            cause = f"{quoted(node)} has several next stops for {quoted(destination)}"
            table.warn("split destinations", index, f"{cause}; all goes to {quoted(first)}")
    data, routes = spelling.instance._data, []
    is_pinned_direct = data.rules.is_fixed
    if is_pinned_direct.any():
        first_paths = data.rules.fixed_paths.first
        is_pinned_direct = is_pinned_direct & (first_paths[1:] == first_paths[:-1])
    for k, (name, (node, destination)) in enumerate(spelling.ends.items()):
        passed = {node: None}
        while node != destination and (node := stops.get((node, destination), "")):
            if node in passed:
                break
            passed[node] = None
        is_unsent = len(passed) == 1 and node != destination
        if is_pinned_direct[k] or (is_unsent and math.isfinite(data.direct_cost[k])):
            routes.append(Route(name, (), True, (), None))
        elif node == destination:
            routes.append(Route(name, tuple(passed), False, (), None))
        else:
            fault = "runs in a circle through" if node else "has no next stop at"
            cause = f"the freight for {quoted(destination)} {fault} {quoted([*passed][-1])}"
            table.note("dead ends", f"{cause}, so {quoted(name)} has no route")
    return routes
