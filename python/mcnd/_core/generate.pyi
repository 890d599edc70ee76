from collections.abc import Sequence
from typing import Any

from mcnd._core import Network
from mcnd.data.arrays import Floats, Ints

__all__ = [
    "GROUPS",
    "TRUCK_CAPACITY",
    "direct_cost",
    "enumerate_paths",
    "fulfillment",
    "great_circle_miles",
    "truckload_cost",
]

GROUPS: list[tuple[int, int, int]]
TRUCK_CAPACITY: int

def fulfillment(
    vendors: int, fcs: int, destinations: int, seed: int, threads: int
) -> dict[str, Any]:
    """The arrays of `NetworkData`, `latitude` and `longitude`; `paths` is as below."""

def enumerate_paths(
    network: Network,
    length: Sequence[float],
    direct_length: Sequence[float] | None,
    max_legs: int,
    max_detour: float,
    standard_routes: bool,
    threads: int,
) -> tuple[Ints, Ints, Ints]:
    """`first`, `start` and `arcs` of `PathData`; ValueError if they would be too many."""

def great_circle_miles(
    from_latitude: Floats, from_longitude: Floats, to_latitude: Floats, to_longitude: Floats
) -> Floats: ...
def truckload_cost(miles: float) -> float: ...
def direct_cost(pounds: float, miles: float) -> float: ...
