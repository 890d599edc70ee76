"""A plan in the user's own names and units.

Programs unpack `Route`, `Lane` and `Costs`, so their lengths are fixed. Further figures of a route
or lane are attributes beside the tuple, as in `os.stat_result`, and take no part in comparisons.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mcnd.data import services
from mcnd.data.inputs import Inputs

COST_KINDS = ("trucks", "volume", "paths", "direct", "handling", "opening", "extras", "empties")


class _Route(NamedTuple):
    commodity: str
    nodes: tuple[str, ...]
    direct: bool
    arc_ids: tuple[str, ...]
    demand: float | None


class Route(_Route):
    """How one commodity travels. A direct shipment has its two ends as `nodes`, and no arcs.

    `cost` is its share of the plan's cost. It has no `time` if it is direct, or if it waits for a
    lane that runs no unit.
    """

    time: float | None = None
    lead_time: float | None = None
    cost: float | None = None

    def _with(self, time: float | None, lead_time: float | None, cost: float | None) -> Route:
        self.time, self.lead_time, self.cost = time, lead_time, cost
        return self

    @property
    def slack(self) -> float | None:
        """The time to spare; negative if the commodity is late."""
        if self.time is None or self.lead_time is None:
            return None
        spare = self.lead_time - self.time
        return 0.0 if abs(spare) <= 1e-9 * self.lead_time else spare


class _Lane(NamedTuple):
    id: str
    origin: str
    destination: str
    units: int
    load: float
    capacity: float | None
    cost: float | None


class Lane(_Lane):
    """An arc with units or a load. `capacity` is that of one unit, in the first measure.

    `frequency_units` run only to shorten the wait: neither the load nor a contract needs them.
    Under variation `units` are those planned, `extra_units` is the mean number hired on top, and
    `overflow_chance` the chance of hiring any. `empty_units` bring a fleet back. `cost` covers all.
    """

    frequency_units: int = 0
    extra_units: float = 0.0
    overflow_chance: float = 0.0
    empty_units: int = 0
    _further: tuple[tuple[float, float | None], ...] = ()

    def _with(
        self,
        frequency_units: int,
        extra_units: float = 0.0,
        overflow_chance: float = 0.0,
        empty_units: int = 0,
        further: tuple[tuple[float, float | None], ...] = (),
    ) -> Lane:
        self.frequency_units, self.empty_units = frequency_units, empty_units
        self.extra_units, self.overflow_chance = extra_units, overflow_chance
        self._further = further
        return self

    @property
    def loads(self) -> tuple[float, ...]:
        """The load in each measure."""
        return (self.load, *(load for load, _ in self._further))

    @property
    def capacities(self) -> tuple[float | None, ...]:
        """What one unit holds in each measure; `None` where it sets no limit."""
        return (self.capacity, *(capacity for _, capacity in self._further))

    @property
    def fills(self) -> tuple[float | None, ...]:
        """The `fill` in each measure."""
        sizes = zip(self.loads, self.capacities, strict=True)
        return tuple(
            load / (self.units * size) if self.units and size else None for load, size in sizes
        )

    @property
    def filled_by(self) -> int | None:
        """The number of the fullest measure, from 1; `None` if the units carry nothing."""
        fills = [fill or 0.0 for fill in self.fills]
        return fills.index(max(fills)) + 1 if any(fills) else None

    @property
    def fill(self) -> float | None:
        """The share of the units' room that the load takes. Under variation it may pass 1."""
        return self.fills[0]


@dataclass(frozen=True)
class Hub:
    """A node at which the plan transfers some volume, and what it pays there."""

    id: str
    volume: float
    handling_cost: float = 0.0
    opening_cost: float = 0.0
    max_throughput: float | None = None

    @property
    def cost(self) -> float:
        return self.handling_cost + self.opening_cost


class Costs(NamedTuple):
    """A plan's whole cost: all units and open hubs, volume on arcs and hubs, paths, and direct."""

    fixed: float
    flow: float
    path: float
    direct: float

    @staticmethod
    def _of_kinds(kinds: dict[str, float]) -> Costs:
        fixed = kinds["trucks"] + kinds["opening"] + kinds["extras"] + kinds["empties"]
        return Costs(fixed, kinds["volume"] + kinds["handling"], kinds["paths"], kinds["direct"])


@dataclass(frozen=True, repr=False)
class Plan:
    """One route per commodity, the lanes' units, and the hubs that the routes pass.

    `cost_by_kind` tells the hubs' costs from the lanes'. `measures` names the measures, if there
    are several. What a result file from another program does not state is `None`.
    """

    routes: tuple[Route, ...]
    lanes: tuple[Lane, ...]
    costs: Costs | None
    hubs: tuple[Hub, ...] = field(default=(), compare=False)
    cost_by_kind: dict[str, float] | None = field(default=None, compare=False)
    measures: tuple[str, ...] = field(default=(), compare=False)
    _rules: tuple[str, ...] = field(default=(), compare=False, kw_only=True)
    _inputs: Inputs = field(default=(), compare=False, kw_only=True)

    def routes_frame(self, library: str = "pandas") -> Any:
        """One row per commodity, as a "pandas" or "polars" data frame."""
        return services.table_frame(self, "routes", library)

    def lanes_frame(self, library: str = "pandas") -> Any:
        """One row per arc with units or a load, as a "pandas" or "polars" data frame."""
        return services.table_frame(self, "lanes", library)

    def hubs_frame(self, library: str = "pandas") -> Any:
        """One row per node that transfers volume, as a "pandas" or "polars" data frame."""
        return services.table_frame(self, "hubs", library)

    def write_csv(self, folder: services.PathLike) -> None:
        """Write `routes.csv` and `loads.csv`; with times or hub rules, `hubs.csv` too.

        Under the rule of one next stop there is also `next_stops.csv`.
        """
        services.write_csv(self, folder)

    @property
    def _timed(self) -> bool:
        return any(route.time or route.lead_time is not None for route in self.routes)

    @property
    def _varies(self) -> bool:
        return "demand_sd" in self._rules

    @property
    def _has_next_stops(self) -> bool:
        return "one_next_stop" in self._rules

    @property
    def _has_fleets(self) -> bool:
        return "fleet" in self._rules

    def __repr__(self) -> str:
        units = sum(lane.units for lane in self.lanes)
        return f"<Plan: {len(self.routes):,} routes, {units:,} units on {len(self.lanes):,} lanes>"
