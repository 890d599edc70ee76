"""Commodities that cannot travel at all, which is a fault of the input."""

from __future__ import annotations

import dataclasses
from collections import deque

import numpy as np

from mcnd import _core
from mcnd.data.arrays import NetworkData, Rules
from mcnd.data.labels import Labels
from mcnd.io.problems import quoted


def without_route(data: NetworkData) -> list[int]:
    """Commodities with no direct option and no route, however wide or slow."""
    if np.isfinite(data.direct_cost).all():
        return []
    rules = Rules.none(len(data.transfer), len(data.tail), len(data.demand))
    weightless = dataclasses.replace(data, demand=np.zeros_like(data.demand), rules=rules)
    return [k for k in _core.Network(weightless).unroutable(0) if not data.rules.is_fixed[k]]


def no_route(data: NetworkData, labels: Labels, k: int, kind: str) -> str:
    origin, destination = (quoted(labels.nodes[end[k]]) for end in (data.origin, data.destination))
    name = quoted(labels.commodities[k])
    return f"commodity {name} has no {kind}route from {origin} to {destination} and no direct_cost"


def why_no_route(data: NetworkData, labels: Labels, k: int, barred: dict[int, str]) -> str:
    """`barred` has, by commodity, a no-transfer node on a route that was listed for it."""
    if data.paths is None:
        cause, node = no_route(data, labels, k, ""), _in_the_way(data, labels, k)
    else:
        cause, node = no_route(data, labels, k, "listed "), barred.get(k)
    return cause if node is None else f"{cause}; {quoted(node)} allows no transfer"


def _in_the_way(data: NetworkData, labels: Labels, k: int) -> str | None:
    """The first no-transfer node on the route that has the fewest."""
    heads: dict[int, list[int]] = {}
    for tail, head in zip(data.tail.tolist(), data.head.tolist(), strict=True):
        heads.setdefault(tail, []).append(head)
    origin = int(data.origin[k])
    first_closed: dict[int, str | None] = {origin: None}
    queue = deque([origin])
    while queue:
        node = queue.popleft()
        own = None if node == origin or data.transfer[node] else labels.nodes[node]
        for head in heads.get(node, ()):
            if head not in first_closed:
                first_closed[head] = first_closed[node] or own
                (queue.appendleft if data.transfer[head] else queue.append)(head)
    return first_closed.get(int(data.destination[k]))
