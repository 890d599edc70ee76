"""The paper's synthetic fulfillment networks."""

from __future__ import annotations

import math

import numpy as np

from mcnd._core import generate as native
from mcnd.arguments import native_threads, whole_number
from mcnd.data.arrays import NetworkData, PathData, Rules
from mcnd.data.instance import Instance, RouteSet
from mcnd.data.labels import Labels, arc_label
from mcnd.errors import InputError

MAX_SITES = 100_000
MAX_FCS = 500
MAX_PAIRS = 2_000_000
"""The most vendor-destination pairs, and the most arcs."""


def generate(
    group: int | None = None,
    *,
    vendors: int | None = None,
    fcs: int | None = None,
    destinations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> Instance:
    """A random e-commerce network: of the paper's `group` 1, 2 or 3, or with the given counts.

    The seed alone decides the instance, whatever the number of threads.
    """
    vendors, fcs, destinations = _size(group, vendors, fcs, destinations)
    seed, threads = whole_number("seed", seed, 0, 2**64 - 1), native_threads(threads)
    try:
        made = native.fulfillment(vendors, fcs, destinations, seed, threads)
    except ValueError:
        raise InputError("a network of this size has too many paths; ask for fewer sites") from None
    kinds = (("V", vendors), ("FC", fcs), ("D", destinations))
    names = [f"{prefix}{n + 1}" for prefix, count in kinds for n in range(count)]

    # Readers number nodes as the arcs meet them. Doing the same makes a saved copy read back equal.
    met = np.column_stack([made["tail"], made["head"]]).ravel().tolist()
    order = list(dict.fromkeys([*met, *range(len(names))]))
    position = np.argsort(order).astype(np.int64)
    for end in ("tail", "head", "origin", "destination"):
        made[end] = position[made[end]]
    latitude, longitude, transfer = (
        made.pop(c)[order] for c in ("latitude", "longitude", "transfer")
    )
    first, start, arcs = made.pop("paths")
    paths = PathData(first, start, arcs, np.zeros(first[-1]))
    rules = Rules.none(len(transfer), len(made["tail"]), len(made["demand"]))
    data = NetworkData(**made, transfer=transfer, paths=paths, volume_scale=1, rules=rules)

    nodes = tuple(names[node] for node in order)
    labels = Labels(
        nodes=nodes,
        arcs=tuple(
            arc_label(nodes[t], nodes[h]) for t, h in zip(data.tail, data.head, strict=True)
        ),
        commodities=tuple(f"K{k + 1}" for k in range(len(data.demand))),
        length=np.full(len(data.tail), math.nan),
        latitude=latitude,
        longitude=longitude,
    )
    size = f"group{group}" if group else f"fulfillment-{vendors}-{fcs}-{destinations}"
    return Instance(data, labels, RouteSet(listed=True), f"{size}-seed{seed}")


def _size(
    group: int | None, vendors: int | None, fcs: int | None, destinations: int | None
) -> tuple[int, int, int]:
    missing = [count is None for count in (vendors, fcs, destinations)]
    if group is not None and all(missing):
        return native.GROUPS[whole_number("group", group, 1, len(native.GROUPS)) - 1]
    if group is not None or any(missing):
        raise InputError("give either a group, or all of vendors, fcs and destinations")
    vendors = whole_number("vendors", vendors, 1, MAX_SITES)
    fcs = whole_number("fcs", fcs, 1, MAX_FCS)
    destinations = whole_number("destinations", destinations, 1, MAX_SITES)
    if max(vendors * destinations, fcs * (vendors + fcs + destinations)) > MAX_PAIRS:
        raise InputError(f"the limit is {MAX_PAIRS:,} vendor-destination pairs, and as many arcs")
    return vendors, fcs, destinations
