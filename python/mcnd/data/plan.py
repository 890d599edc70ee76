"""A plan in the user's own names and units."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from mcnd.data.arrays import Routes
from mcnd.data.instance import Instance
from mcnd.errors import InputError
from mcnd.extras import require
from mcnd.io import atomic, delimited


class Route(NamedTuple):
    """How one commodity travels. A direct shipment has its two ends as `nodes`, and no arcs."""

    commodity: str
    nodes: tuple[str, ...]
    direct: bool
    arc_ids: tuple[str, ...]
    demand: float | None


class Lane(NamedTuple):
    """An arc that carries a load. `capacity` is that of one unit; `cost` is fixed plus flow."""

    id: str
    origin: str
    destination: str
    units: int
    load: float
    capacity: float | None
    cost: float | None

    @property
    def fill(self) -> float | None:
        """The share of the units' room that the load takes."""
        return self.load / (self.units * self.capacity) if self.units and self.capacity else None


class Costs(NamedTuple):
    """A plan's cost by kind: units, volume on arcs, listed paths, and direct shipments."""

    fixed: float
    flow: float
    path: float
    direct: float


@dataclass(frozen=True, repr=False)
class Plan:
    """One route per commodity, and the lanes that they load.

    What a result file from another program does not state is `None`.
    """

    routes: tuple[Route, ...]
    lanes: tuple[Lane, ...]
    costs: Costs | None

    def routes_frame(self, library: str = "pandas") -> Any:
        """One row per commodity, as a "pandas" or "polars" data frame."""
        return _frame(self._route_columns(), library)

    def lanes_frame(self, library: str = "pandas") -> Any:
        """One row per loaded arc, as a "pandas" or "polars" data frame."""
        return _frame(self._lane_columns(), library)

    def write_csv(self, folder: atomic.PathLike) -> None:
        """Write the two frames as `routes.csv` and `loads.csv`."""
        tables = {"routes.csv": self._route_columns(), "loads.csv": self._lane_columns()}
        texts = {name: delimited.render(columns) for name, columns in tables.items()}
        # Without a byte-order mark, Excel reads a file in the local code page.
        files = {
            n: text.encode("ascii" if text.isascii() else "utf-8-sig") for n, text in texts.items()
        }
        atomic.write_files(folder, files)

    def _route_columns(self) -> dict[str, list[Any]]:
        return {
            "commodity": [route.commodity for route in self.routes],
            "origin": [route.nodes[0] for route in self.routes],
            "destination": [route.nodes[-1] for route in self.routes],
            "demand": [route.demand for route in self.routes],
            "direct": [route.direct for route in self.routes],
            "legs": [len(route.arc_ids) for route in self.routes],
            "route": [">".join(route.nodes) for route in self.routes],
            "arc_ids": [" | ".join(route.arc_ids) for route in self.routes],
        }

    def _lane_columns(self) -> dict[str, list[Any]]:
        renamed = {"origin": "from", "destination": "to"}
        return {
            renamed.get(field, field): [getattr(lane, field) for lane in self.lanes]
            for field in (*Lane._fields, "fill")
        }

    def __repr__(self) -> str:
        units = sum(lane.units for lane in self.lanes)
        return f"<Plan: {len(self.routes):,} routes, {units:,} units on {len(self.lanes):,} lanes>"


def _frame(columns: dict[str, list[Any]], library: str) -> Any:
    if library not in ("pandas", "polars"):
        raise InputError(f"library must be 'pandas' or 'polars', not {library!r}")
    return require(library, "A data frame").DataFrame(columns)


def name_plan(instance: Instance, routes: Routes) -> Plan:
    """Price the routes and put the instance's names to them."""
    data, nodes, arc_ids = instance._data, instance.node_ids, instance.arc_ids
    loads, units, costs = instance._network.evaluate(routes)
    scale, arcs, heads = data.volume_scale, routes.arcs.tolist(), data.head.tolist()
    named = []
    for k, (start, end) in enumerate(pairwise(routes.start.tolist())):
        direct, legs = bool(routes.direct[k]), arcs[start:end]
        stops = [data.destination[k]] if direct else [heads[arc] for arc in legs]
        named.append(
            Route(
                instance.commodity_ids[k],
                tuple(nodes[node] for node in (data.origin[k], *stops)),
                direct,
                tuple(arc_ids[arc] for arc in legs),
                int(data.demand[k]) / scale,
            )
        )
    lanes = [
        Lane(
            arc_ids[a],
            nodes[data.tail[a]],
            nodes[data.head[a]],
            int(units[a]),
            int(loads[a]) / scale,
            int(data.capacity[a]) / scale,
            float(units[a] * data.fixed_cost[a] + loads[a] * data.unit_cost[a] / scale),
        )
        for a in loads.nonzero()[0]
    ]
    return Plan(tuple(named), tuple(lanes), Costs(*costs))
