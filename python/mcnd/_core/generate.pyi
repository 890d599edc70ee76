from collections.abc import Sequence
from typing import Any

from mcnd._core import Network
from mcnd.data.arrays import Floats, Ints

__all__ = [
    "GROUPS",
    "MAX_PATHS",
    "TRUCK_CAPACITY",
    "carrier",
    "direct_cost",
    "enumerate_paths",
    "fulfillment",
    "great_circle_miles",
    "max_lengths",
    "shortest_lengths",
    "truckload_cost",
]

GROUPS: list[tuple[int, int, int]]
MAX_PATHS: int
TRUCK_CAPACITY: int

def fulfillment(
    size: tuple[int, int, int], promises: bool, seed: int, threads: int
) -> dict[str, Any]:
    """The arrays of `NetworkData`, the times of `Rules`, and the geography of `Labels`.

    `paths` is as below. It and `length` may be `None`. ValueError if the paths are too many.
    """

def carrier(terminals: int, promises: bool, seed: int) -> dict[str, Any]:
    """As `fulfillment`."""

def shortest_lengths(network: Network, length: Sequence[float], threads: int) -> Floats:
    """Per commodity, on a network without hubs; infinite where there is no route."""

def max_lengths(direct: Floats, detour: float) -> Floats:
    """The longest that routes may be, with room for rounding."""

def enumerate_paths(
    network: Network, standard_routes: bool, max_paths: int, threads: int
) -> tuple[Ints, Ints, Ints] | None:
    """`first`, `start` and `arcs` of the routes within the limits of a network without hubs.

    `None` if they are more than `max_paths`, or as much work to find.
    """

def great_circle_miles(
    from_latitude: Floats, from_longitude: Floats, to_latitude: Floats, to_longitude: Floats
) -> Floats: ...
def truckload_cost(miles: float) -> float: ...
def direct_cost(pounds: float, miles: float) -> float: ...
