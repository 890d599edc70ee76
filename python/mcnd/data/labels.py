"""The part of an instance that no algorithm needs: names, lengths and places."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from mcnd.data.arrays import Floats, NetworkData


@dataclass(frozen=True, eq=False)
class Labels:
    """Ids by position. A length (per arc) or coordinate (per node) that was not given is NaN.

    Commodities that came without ids are `numbered` by their rows. `stored` has the same ids
    without a workbook's formats, `7` for `007`, as results of format 1 have them.
    """

    nodes: tuple[str, ...]
    arcs: tuple[str, ...]
    commodities: tuple[str, ...]
    length: Floats
    latitude: Floats
    longitude: Floats
    numbered: bool = False
    stored: Labels | None = None


def arc_label(tail: str, head: str) -> str:
    """The id of an arc that was given none."""
    return f"{tail}>{head}"


def arcs_by_leg(data: NetworkData, nodes: Sequence[str]) -> dict[tuple[str, str], list[int]]:
    """The arcs from one node to another; several if they are parallel."""
    legs: dict[tuple[str, str], list[int]] = {}
    for arc, (tail, head) in enumerate(zip(data.tail.tolist(), data.head.tolist(), strict=True)):
        if min(tail, head) >= 0:
            legs.setdefault((nodes[tail], nodes[head]), []).append(arc)
    return legs
