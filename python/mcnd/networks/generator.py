"""Synthetic networks: the paper's fulfillment networks, and carriers' networks."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from mcnd._core import generate as native
from mcnd.arguments import native_threads, whole_number
from mcnd.data.arrays import NetworkData, PathData, Rules
from mcnd.data.instance import Instance, RouteSet
from mcnd.data.labels import Labels, arc_label
from mcnd.errors import InputError
from mcnd.networks.further_rules import FurtherRules

MAX_SITES = 100_000
MAX_FCS = 500
MAX_TERMINALS = 1_000
MAX_PAIRS = 2_000_000
"""The most vendor-destination pairs, and the most arcs."""

KINDS = "give either a group, or all of vendors, fcs and destinations, or terminals"


def generate(
    group: int | None = None,
    *,
    vendors: int | None = None,
    fcs: int | None = None,
    destinations: int | None = None,
    terminals: int | None = None,
    promises: bool = False,
    measures: int = 1,
    variation: float = 0,
    extra_price: float = 1,
    next_stops: bool = False,
    fleet: bool = False,
    seed: int = 0,
    threads: int | None = None,
) -> Instance:
    """A random network, which the seed alone decides, whatever the number of threads.

    It is an e-commerce network of the paper's `group` 1, 2 or 3, or with the given `vendors`, `fcs`
    and `destinations`; or a carrier's, in which any route among the `terminals` is allowed.
    `promises` adds transit, waiting and lead times to the same network. It can also have up to
    three `measures`; a `variation`, as a fraction of a truckload, with extras hired at
    `extra_price` times the cost; the rule of `next_stops`; and a `fleet` that must come back.
    """
    seed, threads = whole_number("seed", seed, 0, 2**64 - 1), native_threads(threads)
    for switch, value in (("promises", promises), ("next_stops", next_stops), ("fleet", fleet)):
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{switch} must be True or False, not {value!r}")
    further = FurtherRules(measures, variation, extra_price, bool(next_stops), bool(fleet))
    if terminals is None:
        size = _size(group, vendors, fcs, destinations)
        try:
            made = native.fulfillment(size, bool(promises), seed, threads)
        except ValueError:
            cause = "a network of this size has too many paths; ask for fewer sites"
            raise InputError(cause) from None
        name = f"group{group}" if group else "fulfillment-{}-{}-{}".format(*size)
        sites = dict(zip(("V", "FC", "D"), size, strict=True))
    elif any(count is not None for count in (group, vendors, fcs, destinations)):
        raise InputError(KINDS)
    else:
        terminals = whole_number("terminals", terminals, 2, MAX_TERMINALS)
        made = native.carrier(terminals, bool(promises), seed)
        name, sites = f"carrier-{terminals}", {"T": terminals}
    names = [f"{prefix}{n + 1}" for prefix, count in sites.items() for n in range(count)]
    name = "-".join([name, *["promises"] * bool(promises), *further.tags, f"seed{seed}"])
    instance = _instance(made, names, name)
    return replace(instance, _data=further.added_to(instance._data, seed))


def _instance(made: dict[str, Any], names: list[str], name: str) -> Instance:
    # Readers number nodes as the arcs meet them. Doing the same makes a saved copy read back equal.
    met = np.column_stack([made["tail"], made["head"]]).ravel().tolist()
    order = list(dict.fromkeys([*met, *range(len(names))]))
    position = np.argsort(order).astype(np.int64)
    for end in ("tail", "head", "origin", "destination"):
        made[end] = position[made[end]]
    for column in ("latitude", "longitude", "transfer", "handling_time"):
        made[column] = made[column][order]
    latitude, longitude, length = map(made.pop, ("latitude", "longitude", "length"))
    if listed := made["paths"]:
        first, start, arcs = listed
        made["paths"] = PathData(first, start, arcs, np.zeros(first[-1]))
    times = {c: made.pop(c) for c in ("transit_time", "wait_time", "handling_time", "lead_time")}
    rules = replace(Rules.none(len(names), len(made["tail"]), len(made["demand"])), **times)
    data = NetworkData(**made, volume_scale=1, rules=rules)

    nodes = tuple(names[node] for node in order)
    labels = Labels(
        nodes=nodes,
        arcs=tuple(
            arc_label(nodes[t], nodes[h]) for t, h in zip(data.tail, data.head, strict=True)
        ),
        commodities=tuple(f"K{k + 1}" for k in range(len(data.demand))),
        length=np.full(len(data.tail), math.nan) if length is None else length,
        latitude=latitude,
        longitude=longitude,
    )
    return Instance(data, labels, RouteSet(listed=data.paths is not None), name)


def _size(
    group: int | None, vendors: int | None, fcs: int | None, destinations: int | None
) -> tuple[int, int, int]:
    missing = [count is None for count in (vendors, fcs, destinations)]
    if group is not None and all(missing):
        return native.GROUPS[whole_number("group", group, 1, len(native.GROUPS)) - 1]
    if group is not None or any(missing):
        raise InputError(KINDS)
    vendors = whole_number("vendors", vendors, 1, MAX_SITES)
    fcs = whole_number("fcs", fcs, 1, MAX_FCS)
    destinations = whole_number("destinations", destinations, 1, MAX_SITES)
    if max(vendors * destinations, fcs * (vendors + fcs + destinations)) > MAX_PAIRS:
        raise InputError(f"the limit is {MAX_PAIRS:,} vendor-destination pairs, and as many arcs")
    return vendors, fcs, destinations
