"""The array forms in which data passes between the package's parts and the native core."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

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
class NetworkData:
    """An instance's numbers, by position.

    `capacity` and `demand` are the user's values times `volume_scale`, exactly. `unit_cost` is
    per unit of the user's volume. `direct_cost` is infinite where there is no such option. A
    demand may be zero: that commodity needs a route but no unit. Without `paths`, any route is
    allowed.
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


class Routes(NamedTuple):
    """A plan: commodity `k` ships direct, or runs over `arcs[start[k]:start[k + 1]]`."""

    direct: Flags
    start: Ints
    arcs: Ints


@dataclass(frozen=True, eq=False)
class BlockRow:
    """A valid row from one block of the decomposition.

    With `z[k]` the flow of `commodities[k]` summed over `arcs`, and `n` their units together:
    `weights @ z <= slope * n + constant`. A single arc's row may carry `levels`, which gives the
    stronger `weights @ z <= levels[n]`; past its end, the last entry holds. `levels[0]` is 0.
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
