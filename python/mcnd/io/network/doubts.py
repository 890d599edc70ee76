"""Warnings about input that is valid, and yet probably a mistake."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping

import numpy as np

from mcnd.data.arrays import NetworkData
from mcnd.data.labels import Labels
from mcnd.io.problems import quoted
from mcnd.io.tables.schema import USUAL
from mcnd.io.tables.table import Table

MANY_TRUCKS = 100
"""If most shipments fill more of the largest truck than this, the units probably differ."""

LEAST_RATE = 0.05
"""A truck that costs less than this per mile or km was probably priced by distance."""

_ENDS = {"arcs": ("from", "to"), "commodities": ("origin", "destination")}
_BETWEEN_DIGITS = re.compile(r"(?<=[0-9])[\W_]+(?=[0-9])")
_IMMATERIAL = re.compile(r"[^\w\0]|_|(?<![0-9])0+(?=[0-9])")


def doubt_names(tables: Mapping[str, Table]) -> None:
    """Comes before validation, whose errors a split name may explain."""
    first: dict[str, str] = {}
    seen = {""}
    for name, columns in _ENDS.items():
        table = tables[name]
        unseen = set().union(*map(table.cells, columns)) - seen
        for index, ends in enumerate(zip(*map(table.cells, columns), strict=True)):
            if not unseen:
                break
            for node in ends:
                if node in seen:
                    continue
                seen.add(node)
                unseen.remove(node)
                twin = first.setdefault(_likeness(node), node)
                if twin != node:
                    cause = f"{quoted(node)} and {quoted(twin)} are read as two nodes"
                    table.warn("pairs of similar names", index, cause)


def _likeness(name: str) -> str:
    folded = _BETWEEN_DIGITS.sub(
        "\0", unicodedata.normalize("NFKD", name).casefold().removesuffix(".0")
    )
    return _IMMATERIAL.sub("", folded) or name


def raise_doubts(tables: Mapping[str, Table], data: NetworkData, labels: Labels) -> None:
    arcs, commodities = tables["arcs"], tables["commodities"]
    # The benchmark formats number their nodes, and have no headings that could be misread.
    if commodities.place and len(commodities):
        _dead_ends(arcs, data, labels)
        _oversized(commodities, data)
        _bare_rates(arcs, data, labels)
        _promises(commodities, data)
        if "paths" in tables:
            _unlisted(tables["paths"], data)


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


def _bare_rates(arcs: Table, data: NetworkData, labels: Labels) -> None:
    heading = arcs.headings.get("fixed_cost")
    cheap = (data.fixed_cost > 0) & (data.fixed_cost < LEAST_RATE * labels.length)
    if heading and heading.rank >= USUAL and 2 * cheap.sum() > len(cheap):
        cause = f"{quoted(heading.text)} is read as the price of a truck; is it a rate by distance?"
        arcs.note("rates", cause)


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
