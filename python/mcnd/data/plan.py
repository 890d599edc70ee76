"""A plan in the user's own names and units."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from mcnd.data import services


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
        return services.table_frame(self, "routes", library)

    def lanes_frame(self, library: str = "pandas") -> Any:
        """One row per loaded arc, as a "pandas" or "polars" data frame."""
        return services.table_frame(self, "lanes", library)

    def write_csv(self, folder: services.PathLike) -> None:
        """Write the two frames as `routes.csv` and `loads.csv`."""
        services.write_csv(self, folder)

    def __repr__(self) -> str:
        units = sum(lane.units for lane in self.lanes)
        return f"<Plan: {len(self.routes):,} routes, {units:,} units on {len(self.lanes):,} lanes>"
