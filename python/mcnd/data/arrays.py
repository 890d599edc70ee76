"""The array forms in which data passes between the package's parts and the native core."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

UNLIMITED = 2**63 - 1
"""`max_units` of an arc that may buy any number of units."""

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
class Rules:
    """Times, hubs and contracts, by position.

    `max_throughput` is a scaled volume, or `UNLIMITED`. `handling_cost` is per unit of the user's
    volume. `lead_time` is infinite where there is no promise. A commodity that `is_fixed` must take
    one of its `fixed_paths`, whatever is listed or limited, and ships direct if it has none. It has
    several where its route passes parallel arcs.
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
        )

    def in_force(self) -> tuple[str, ...]:
        """The names of the columns that hold anything but their default."""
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

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The first release's pickles have no rules."""
        if "rules" not in state:
            state["rules"] = Rules.none(*(len(state[n]) for n in ("transfer", "tail", "demand")))
        vars(self).update(state)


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
