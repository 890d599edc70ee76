"""The routes within limits as a list, for the few purposes that cannot do without one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mcnd import _core
from mcnd.data.arrays import NetworkData, PathData, RouteLimits, Rules
from mcnd.errors import InputError

MAX_PATHS = _core.generate.MAX_PATHS

QUICK_PATHS = 200_000
"""So many are listed, or found to be too many, in a moment."""


def bare_network(data: NetworkData, limits: RouteLimits | None = None) -> _core.Network:
    """The user's nodes and arcs with any route allowed. Without rules, there are no hub arcs."""
    rules = Rules.none(len(data.transfer), len(data.tail), len(data.demand))
    return _core.Network(replace(data, paths=None, rules=rules, limits=limits))


def listed(data: NetworkData, max_paths: int = MAX_PATHS, threads: int = 0) -> NetworkData | None:
    """The same problem with paths in place of any `limits`; `None` if they are too many."""
    if data.limits is None:
        return data
    paths = paths_within(data, data.limits, False, max_paths, threads)
    return None if paths is None else replace(data, paths=paths, limits=None)


def paths_within(
    data: NetworkData, limits: RouteLimits, standard_routes: bool, max_paths: int, threads: int
) -> PathData | None:
    network = bare_network(data, limits)
    found = _core.generate.enumerate_paths(network, standard_routes, max_paths, threads)
    if found is None:
        return None
    first, start, arcs = found
    return PathData(first, start, arcs, np.zeros(first[-1]))


def too_many(purpose: str) -> InputError:
    return InputError(
        f"{purpose} needs a list of the routes within the limits, and these are too many (over "
        f"{MAX_PATHS:,}, or as much work to find); the default methods of solve and bound keep to "
        "the limits without a list"
    )
