"""An instance as tables again."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from mcnd.data.arrays import NO_FLEET, UNLIMITED, Floats, Ints, NetworkData, PathData, Rules
from mcnd.data.labels import Labels, arc_label, arcs_by_leg
from mcnd.data.volume import Volume
from mcnd.errors import InputError
from mcnd.io import atomic
from mcnd.io.network.listed_paths import DIRECT
from mcnd.io.sources import delimited
from mcnd.io.sources.folder import table_files
from mcnd.io.sources.text import read_bytes

Columns = dict[str, list[Any]]


def to_tables(data: NetworkData, labels: Labels) -> dict[str, Columns]:
    """An optional column that holds only its default is left out."""

    def names(nodes: Ints) -> list[str]:
        return [labels.nodes[node] for node in nodes.tolist()]

    rules, further = data.rules, [*enumerate(data.rules.measures, 2)]
    tails, heads = names(data.tail), names(data.head)
    implied = map(arc_label, tails, heads)
    ids = [None if own == label else own for own, label in zip(labels.arcs, implied, strict=True)]
    parallel = any(len(arcs) > 1 for arcs in arcs_by_leg(data, labels.nodes).values())
    tables = {
        "arcs": {
            "from": tails,
            "to": heads,
            "capacity": _volumes(data.capacity, data.volume_scale),
            "fixed_cost": data.fixed_cost.tolist(),
            **_if_any("unit_cost", data.unit_cost.tolist(), 0),
            **_if_any("max_units", _limits(data.max_units, 1)),
            **_if_any("length", _finite(labels.length)),
            **_if_any("transit_time", rules.transit_time.tolist(), 0),
            **_if_any("wait_time", rules.wait_time.tolist(), 0),
            **_if_any("min_units", rules.min_units.tolist(), 0),
            **{f"capacity_{n}": _limits(own.capacity, own.scale) for n, own in further},
            **_unless_none("extra_cost", rules.extra_cost),
            **_if_any(
                "fleet",
                [None if f == NO_FLEET else rules.fleet_names[f] for f in rules.fleet.tolist()],
            ),
            **_unless_none("empty_cost", rules.empty_cost),
            **_if_any("id", labels.arcs if parallel else ids),
        },
        "commodities": {
            "id": list(labels.commodities),
            "origin": names(data.origin),
            "destination": names(data.destination),
            "demand": _volumes(data.demand, data.volume_scale),
            **_if_any("direct_cost", _finite(data.direct_cost)),
            **_if_any("lead_time", _finite(rules.lead_time)),
            **_if_any("fixed_route", _fixed_routes(rules, names(data.origin), heads)),
            **{f"demand_{n}": _volumes(own.demand, own.scale) for n, own in further},
            **_if_any("demand_sd", rules.demand_sd.tolist(), 0),
        },
        "nodes": {
            "id": list(labels.nodes),
            **_if_any("latitude", _finite(labels.latitude)),
            **_if_any("longitude", _finite(labels.longitude)),
            "transfer": ["yes" if open_ else "no" for open_ in data.transfer],
            **_if_any("handling_cost", rules.handling_cost.tolist(), 0),
            **_if_any("handling_time", rules.handling_time.tolist(), 0),
            **_if_any("max_throughput", _limits(rules.max_throughput, data.volume_scale)),
            **_if_any("opening_cost", rules.opening_cost.tolist(), 0),
            **_if_any(
                "one_next_stop", ["yes" if one else "no" for one in rules.one_next_stop], "no"
            ),
        },
    }
    if data.paths is not None:
        tables["paths"] = _paths(data.paths, labels, names(data.origin), heads, parallel)
    return tables


def _paths(
    paths: PathData, labels: Labels, origins: list[str], heads: list[str], parallel: bool
) -> Columns:
    owners = np.repeat(np.arange(len(origins)), np.diff(paths.first)).tolist()
    arcs = paths.arcs.tolist()
    routes = [arcs[start:end] for start, end in pairwise(paths.start.tolist())]
    columns: Columns = {
        "commodity": [labels.commodities[k] for k in owners],
        "route": [
            ">".join([origins[k], *(heads[a] for a in route)])
            for k, route in zip(owners, routes, strict=True)
        ],
        "cost": paths.cost.tolist(),
    }
    if parallel:
        columns["arc_ids"] = [">".join(labels.arcs[a] for a in route) for route in routes]
    return columns


def _fixed_routes(rules: Rules, origins: list[str], heads: list[str]) -> list[str | None]:
    paths = rules.fixed_paths
    routes: list[str | None] = [None] * len(origins)
    for k in np.flatnonzero(rules.is_fixed).tolist():
        if (path := paths.first[k]) == paths.first[k + 1]:
            routes[k] = DIRECT
        else:
            arcs = paths.arcs[paths.start[path] : paths.start[path + 1]]
            routes[k] = ">".join([origins[k], *(heads[a] for a in arcs)])
    return routes


def _limits(scaled: Ints, scale: int) -> list[Any]:
    pairs = zip(_volumes(scaled, scale), scaled == UNLIMITED, strict=True)
    return [None if unlimited else value for value, unlimited in pairs]


def _if_any(name: str, values: Sequence[Any], default: Any = None) -> Columns:
    return {name: list(values)} if any(value != default for value in values) else {}


def _unless_none(name: str, values: Floats | None) -> Columns:
    return {} if values is None else {name: values.tolist()}


def _finite(values: Floats) -> list[float | None]:
    return [v if ok else None for v, ok in zip(values.tolist(), np.isfinite(values), strict=True)]


def _volumes(scaled: Ints, scale: int) -> list[int] | list[Volume]:
    values: list[int] = scaled.tolist()
    return values if scale == 1 else [Volume.scaled(value, scale) for value in values]


def write_tables(tables: dict[str, Columns], folder: Path, overwrite: bool) -> None:
    files = {f"{name}.csv": delimited.render(table).encode() for name, table in tables.items()}
    atomic.require_writable_folder(folder)
    different = [file for file in table_files(folder) if read_bytes(file) != files.get(file.name)]
    if different and not overwrite:
        raise InputError(
            f"{different[0]}: exists already; choose another folder, or overwrite it with "
            "--force (in Python, overwrite=True)"
        )
    # A table left from another instance would be read as part of this one. It goes first: where
    # names ignore case, Arcs.csv is the file that arcs.csv is about to be.
    for file in different:
        if file.name not in files:
            file.unlink()
    atomic.write_files(folder, files)
