"""Warnings about input that is valid, and yet probably a mistake."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping

import numpy as np

from mcnd.data.arrays import NetworkData
from mcnd.data.labels import Labels
from mcnd.io.problems import quoted
from mcnd.io.tables.table import Table

MANY_TRUCKS = 100
"""If most shipments fill more of the largest truck than this, the units probably differ."""

_BETWEEN_DIGITS = re.compile(r"(?<=[0-9])[\W_]+(?=[0-9])")
_IMMATERIAL = re.compile(r"[^\w\0]|_|(?<![0-9])0+(?=[0-9])")


def raise_doubts(tables: Mapping[str, Table], data: NetworkData, labels: Labels) -> None:
    arcs, commodities = tables["arcs"], tables["commodities"]
    listed = set(tables["nodes"].cells("id")) if "nodes" in tables else set()
    _similar_names(arcs, data, labels, listed)
    # The benchmark formats number their nodes, and have no headings that could be misread.
    if arcs.headings and len(commodities):
        _dead_ends(arcs, data, labels)
        _oversized(commodities, data)
        _promises(commodities, data)
        if "paths" in tables:
            _unlisted(tables["paths"], data)


def _similar_names(arcs: Table, data: NetworkData, labels: Labels, listed: set[str]) -> None:
    """Two names that the nodes table lists both are meant to be two."""
    first: dict[str, str] = {}
    for node, name in enumerate(labels.nodes):
        folded = _BETWEEN_DIGITS.sub("\0", unicodedata.normalize("NFKD", name).casefold())
        twin = first.setdefault(_IMMATERIAL.sub("", folded) or name, name)
        if twin != name and not {twin, name} <= listed:
            on = np.flatnonzero((data.tail == node) | (data.head == node))
            cause = f"{quoted(name)} and {quoted(twin)} are read as two nodes"
            row = arcs.rows[on[0]] if len(on) else None
            arcs.problems.warn("pairs of similar names", arcs.source, row, cause)


def _dead_ends(arcs: Table, data: NetworkData, labels: Labels) -> None:
    useful = ~data.transfer
    useful[data.tail] = useful[data.destination] = True
    stuck = np.flatnonzero(~useful[data.head])
    nodes, first = np.unique(data.head[stuck], return_index=True)
    for node, arc in zip(nodes.tolist(), stuck[first].tolist(), strict=True):
        name = quoted(labels.nodes[node])
        cause = f"freight can enter {name} and never leave, and no shipment ends there"
        arcs.warn("dead ends", arc, cause)


def _oversized(commodities: Table, data: NetworkData) -> None:
    if len(data.capacity) and np.median(data.demand) > MANY_TRUCKS * float(data.capacity.max()):
        cause = f"most shipments fill over {MANY_TRUCKS} of the largest trucks"
        commodities.note("sizes", f"{cause}; are demand and capacity in the same unit?")


def _promises(commodities: Table, data: NetworkData) -> None:
    rules = data.rules
    if not (promised := np.isfinite(rules.lead_time)).any():
        return
    if not (rules.transit_time.any() or rules.wait_time.any() or rules.handling_time.any()):
        cause = "lead_time has no effect, as no transit_time, wait_time or handling_time is read"
        commodities.note("times", cause)
        return
    quickest = np.full(len(data.transfer), np.inf)
    np.minimum.at(quickest, data.tail, rules.transit_time)
    first_leg = quickest[data.origin]
    hopeless = (first_leg > rules.lead_time) & np.isfinite(first_leg)
    if 2 * hopeless.sum() > promised.sum():
        cause = "most lead times are shorter than any first leg; are all times in the same unit?"
        commodities.note("times", cause)


def _unlisted(paths: Table, data: NetworkData) -> None:
    assert data.paths is not None
    count = int(((np.diff(data.paths.first) == 0) & ~data.rules.is_fixed).sum())
    if 2 * count > len(data.demand):
        paths.note(
            "unlisted shipments",
            f"{count:,} of {len(data.demand):,} shipments have no listed route, and can only go "
            "direct; to pin some and leave the rest free, drop this table and give them a "
            "fixed_route",
        )
