"""The array forms in which data passes between the package's parts and the native core."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

UNLIMITED = 2**63 - 1
"""`max_units` of an arc that may buy any number of units."""

NO_FLEET = -1

MAX_VOLUME = 2**52
"""The most that one scaled capacity, or all scaled demands together, may be."""


@dataclass(frozen=True, eq=False)
class PathData:
    """Candidate routes: simple, through transfer nodes only, grouped by commodity.

    Commodity `k` owns the paths `first[k]:first[k + 1]`, and path `p` runs over
    `arcs[start[p]:start[p + 1]]`. A commodity whose origin is its destination has an empty path.
    """

    first: Ints
    start: Ints
    arcs: Ints
    cost: Floats


@dataclass(frozen=True, eq=False)
class Measure:
    """One way to measure freight, such as weight or cube.

    `demand` (per commodity) and `capacity` (per unit of an arc) are the user's values times
    `scale`, exactly. A capacity is at least 1, and `UNLIMITED` where the arc sets no limit.
    """

    demand: Ints
    capacity: Ints
    scale: int
    name: str


@dataclass(frozen=True, eq=False)
class Rules:
    """Times, hubs, contracts, loads and a carrier's rules, by position.

    `max_throughput` is a scaled volume, or `UNLIMITED`. `handling_cost` is per unit of the user's
    volume. `lead_time` is infinite where there is no promise. A commodity that `is_fixed` must take
    one of its `fixed_paths`, whatever is listed or limited, and ships direct if it has none. It has
    several where its route passes parallel arcs.

    `measures` are those beyond the first, two at most. `demand_sd` is in the user's volume.
    `extra_cost` is `None` where it is `fixed_cost` on every arc, and counts only under variation.

    An arc's `fleet` is a position in `fleet_names`, or `NO_FLEET`. `empty_cost` is `None` where it
    is `fixed_cost` on every arc, and counts only on the arcs of a fleet.
    """

    min_units: Ints
    transit_time: Floats
    wait_time: Floats
    handling_cost: Floats
    handling_time: Floats
    max_throughput: Ints
    opening_cost: Floats
    lead_time: Floats
    is_fixed: Flags
    fixed_paths: PathData
    demand_sd: Floats
    one_next_stop: Flags
    fleet: Ints
    fleet_names: tuple[str, ...] = ()
    empty_cost: Floats | None = None
    extra_cost: Floats | None = None
    measures: tuple[Measure, ...] = ()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The second release's pickles end with the fixed paths."""
        sizes = (len(state[name]) for name in ("opening_cost", "min_units", "lead_time"))
        vars(self).update(vars(Rules.none(*sizes)) | state)

    @staticmethod
    def none(nodes: int, arcs: int, commodities: int) -> Rules:
        start, first = np.zeros(1, np.int64), np.zeros(commodities + 1, np.int64)
        return Rules(
            min_units=np.zeros(arcs, np.int64),
            transit_time=np.zeros(arcs),
            wait_time=np.zeros(arcs),
            handling_cost=np.zeros(nodes),
            handling_time=np.zeros(nodes),
            max_throughput=np.full(nodes, UNLIMITED, np.int64),
            opening_cost=np.zeros(nodes),
            lead_time=np.full(commodities, np.inf),
            is_fixed=np.zeros(commodities, np.bool_),
            fixed_paths=PathData(first, start, np.zeros(0, np.int64), np.zeros(0)),
            demand_sd=np.zeros(commodities),
            one_next_stop=np.zeros(nodes, np.bool_),
            fleet=np.full(arcs, NO_FLEET, np.int64),
        )

    def service_only(self) -> Rules:
        """Times, hubs and contracts alone."""
        none = Rules.none(len(self.opening_cost), len(self.min_units), len(self.lead_time))
        loads = ("measures", "demand_sd", "extra_cost")
        carrier = ("one_next_stop", "fleet", "fleet_names", "empty_cost")
        return replace(self, **{name: getattr(none, name) for name in loads + carrier})

    @property
    def has_fleets(self) -> bool:
        return bool((self.fleet != NO_FLEET).any())

    @property
    def varies(self) -> bool:
        return bool(self.demand_sd.any())

    def in_force(self) -> tuple[str, ...]:
        """The names of the columns that hold anything but their default."""
        return (*self.service_columns(), *self.load_columns(), *self.carrier_columns())

    def service_columns(self) -> tuple[str, ...]:
        """Those in force for times, hubs and contracts."""
        given = {
            "transit_time": self.transit_time,
            "wait_time": self.wait_time,
            "min_units": self.min_units,
            "handling_cost": self.handling_cost,
            "handling_time": self.handling_time,
            "max_throughput": self.max_throughput != UNLIMITED,
            "opening_cost": self.opening_cost,
            "lead_time": np.isfinite(self.lead_time),
            "fixed_route": self.is_fixed,
        }
        return tuple(column for column, values in given.items() if values.any())

    def load_columns(self) -> tuple[str, ...]:
        """Those in force for further measures and variation."""
        given = {}
        for number, measure in enumerate(self.measures, 2):
            given[f"demand_{number}"] = bool(measure.demand.any())
            given[f"capacity_{number}"] = bool((measure.capacity != UNLIMITED).any())
        given["demand_sd"] = self.varies
        given["extra_cost"] = self.varies and self.extra_cost is not None
        return tuple(column for column, holds in given.items() if holds)

    def carrier_columns(self) -> tuple[str, ...]:
        """Those in force for next stops and fleets."""
        given = {
            "one_next_stop": bool(self.one_next_stop.any()),
            "fleet": self.has_fleets,
            "empty_cost": self.has_fleets and self.empty_cost is not None,
        }
        return tuple(column for column, holds in given.items() if holds)


@dataclass(frozen=True, eq=False)
class RouteLimits:
    """Narrows "any route" without listing what remains.

    A route may have `max_legs` arcs, and the `length` of its arcs may add up to its commodity's
    `max_length`, which is infinite where there is no limit.
    """

    max_legs: int | None
    length: Floats
    max_length: Floats


@dataclass(frozen=True, eq=False)
class NetworkData:
    """An instance's numbers, by position.

    `capacity` and `demand` are the user's values times `volume_scale`, exactly. `unit_cost` is
    per unit of the user's volume. `direct_cost` is infinite where there is no such option. A
    demand may be zero: that commodity needs a route but no unit. Without `paths`, any route
    within the `limits` is allowed.
    """

    transfer: Flags
    tail: Ints
    head: Ints
    capacity: Ints
    fixed_cost: Floats
    unit_cost: Floats
    max_units: Ints
    origin: Ints
    destination: Ints
    demand: Ints
    direct_cost: Floats
    paths: PathData | None
    volume_scale: int
    rules: Rules
    limits: RouteLimits | None = None
    volume_name: str = "demand"
    """What the first measure is called, beside further ones."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The first release's pickles have no rules."""
        if "rules" not in state:
            state["rules"] = Rules.none(*(len(state[n]) for n in ("transfer", "tail", "demand")))
        vars(self).update(state)

    @property
    def all_measures(self) -> tuple[Measure, ...]:
        """The first measure, and then the further ones."""
        first = Measure(self.demand, self.capacity, self.volume_scale, self.volume_name)
        return (first, *self.rules.measures)

    @property
    def extra_cost(self) -> Floats:
        """The price of a unit hired on the day, on every arc."""
        return self.fixed_cost if self.rules.extra_cost is None else self.rules.extra_cost

    @property
    def empty_cost(self) -> Floats:
        """The price of running a unit empty, on every arc."""
        return self.fixed_cost if self.rules.empty_cost is None else self.rules.empty_cost


class Routes(NamedTuple):
    """A plan: commodity `k` ships direct, or runs over `arcs[start[k]:start[k + 1]]`.

    Without `units`, each arc buys enough for its load, its contract and the lead times.
    """

    direct: Flags
    start: Ints
    arcs: Ints
    units: Ints | None = None


@dataclass(frozen=True, eq=False)
class BlockRow:
    """A valid row from one block of the decomposition.

    With `z[k]` the flow of `commodities[k]` summed over `arcs`, and `n` their units together:
    `weights @ z <= slope * n + constant`. A single arc's row may carry `levels`, which gives the
    stronger `weights @ z <= levels[n]`; past its end, the last entry or the line holds, whichever
    is higher. `levels[0]` is 0.
    """

    arcs: Ints
    commodities: Ints
    weights: Floats
    slope: float
    constant: float
    levels: Floats | None


@dataclass(frozen=True, eq=False)
class Strengthening:
    """What the decomposition hands to an LP or MIP.

    The rows hold for every plan with simple routes. The unit ranges and the dropped variables
    hold for every plan that buys no needless unit and costs no more than the best one known.
    `dropped_paths` indexes the listed paths. When any route is allowed, commodity
    `dropped_flow_commodities[i]` stays off `dropped_flow_arcs[i]`.
    """

    rows: list[BlockRow]
    min_units: Ints
    max_units: Ints
    dropped_paths: Ints
    dropped_flow_arcs: Ints
    dropped_flow_commodities: Ints
