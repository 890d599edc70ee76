"""What differs between two results, called A and B."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from mcnd.data import services
from mcnd.data.result import Result


@dataclass(frozen=True)
class CostChange:
    kind: str
    cost_a: float
    cost_b: float
    difference: float


@dataclass(frozen=True)
class LaneChange:
    """`change` is "opened", "closed", "resized" or, for other empty runs alone, "empties"."""

    id: str
    origin: str
    destination: str
    change: str
    units_a: int
    units_b: int
    load_a: float
    load_b: float
    cost_a: float | None
    cost_b: float | None
    empty_units_a: int = 0
    empty_units_b: int = 0


@dataclass(frozen=True)
class HubChange:
    """`change` is "opened", "closed" or, for another volume or cost, "changed"."""

    id: str
    change: str
    volume_a: float
    volume_b: float
    cost_a: float
    cost_b: float


@dataclass(frozen=True)
class RouteChange:
    """`change` is "rerouted", "added" or "removed". A route reads `A>B>C` or `direct`."""

    commodity: str
    change: str
    route_a: str | None
    route_b: str | None
    demand_a: float | None
    demand_b: float | None
    time_a: float | None
    time_b: float | None


@dataclass(frozen=True, repr=False)
class Comparison:
    """The changes from `a` to `b`. There are none unless both have a plan.

    `difference` is B's cost less A's. The same difference between the best possible plans lies
    from `least` to `most`. An evaluated plan stands for itself there. What is unknown is `None`.
    """

    a: Result
    b: Result
    difference: float | None
    least: float | None
    most: float | None
    costs: tuple[CostChange, ...] = ()
    lanes: tuple[LaneChange, ...] = ()
    hubs: tuple[HubChange, ...] = ()
    routes: tuple[RouteChange, ...] = ()

    def costs_frame(self, library: str = "pandas") -> Any:
        """One row per kind of cost, as a "pandas" or "polars" data frame."""
        return services.table_frame(self, "costs", library)

    def lanes_frame(self, library: str = "pandas") -> Any:
        """One row per lane that is opened, closed or resized."""
        return services.table_frame(self, "lanes", library)

    def hubs_frame(self, library: str = "pandas") -> Any:
        """One row per hub that is opened, closed or changed."""
        return services.table_frame(self, "hubs", library)

    def routes_frame(self, library: str = "pandas") -> Any:
        """One row per commodity that is rerouted, added or removed."""
        return services.table_frame(self, "routes", library)

    def write_csv(self, folder: services.PathLike) -> None:
        """Write the four frames as `cost_changes.csv`, `lane_changes.csv` and so on."""
        services.write_csv(self, folder)

    def write_report(self, path: services.PathLike) -> None:
        """Write a self-contained page with the changes on the map."""
        services.write_comparison(self, path)

    def __str__(self) -> str:
        return services.as_text(self)

    def __repr__(self) -> str:
        return services.as_line(self)

    def _repr_html_(self) -> str:
        return services.as_html(self)
