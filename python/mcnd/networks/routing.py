"""Candidate routes for a network that has none, or fewer for one that has."""

from __future__ import annotations

import math
import numbers
from dataclasses import replace

import numpy as np

from mcnd._core import generate as native
from mcnd.arguments import native_threads, whole_number
from mcnd.data import listing
from mcnd.data.arrays import Floats, Ints, NetworkData, PathData, RouteLimits
from mcnd.data.instance import Instance, RouteSet
from mcnd.errors import InputError
from mcnd.io.limits import MAX_LEGS
from mcnd.io.network.reach import no_route, without_route
from mcnd.io.problems import Problems, quoted


def enumerate_paths(
    instance: Instance,
    *,
    max_legs: int | None = 3,
    max_detour: float | None = 0.1,
    threads: int | None = None,
) -> Instance:
    """The instance with candidate routes by the paper's rule, in place of any that it lists.

    These are all routes of at most `max_legs` arcs that exceed the direct distance by at most the
    fraction `max_detour`, and a few standard ones through the nearest hubs. Lengths come from the
    arcs' `length`, where the direct distance is that of the shortest route, or else from the
    nodes' coordinates, where it is the great circle.
    """
    routes = _route_set(False, max_legs, max_detour)
    data, direct, threads = instance._data, None, native_threads(threads)
    if routes.max_detour is not None and np.isnan(instance._labels.length).any():
        direct = _great_circle(instance, data.origin, data.destination)
    limits = _limits(instance, routes, direct, threads)
    if (paths := listing.paths_within(data, limits, True, listing.MAX_PATHS, threads)) is None:
        raise InputError(
            f"these limits allow too many routes to list (at most {listing.MAX_PATHS:,} are "
            "supported); limit_routes keeps to them without a list"
        )
    return _routed(instance, replace(data, paths=paths, limits=None), RouteSet(listed=True))


def limit_routes(
    instance: Instance,
    *,
    max_legs: int | None = None,
    max_detour: float | None = None,
    threads: int | None = None,
) -> Instance:
    """The instance with exactly those of its routes that keep to the limits.

    A route may have `max_legs` arcs, and be longer than its commodity's shortest allowed route by
    the fraction `max_detour`. Direct shipments and fixed routes stay allowed. Where any route was
    allowed, those that remain are not listed, so the network may have any size.
    """
    routes = _route_set(instance.route_set.listed, max_legs, max_detour)
    if not routes.limited:
        return instance
    if instance.route_set.limited:
        raise InputError(f"the routes are limited already, to {instance.route_set}")
    data = instance._data
    if data.paths is None:
        data = replace(data, limits=_limits(instance, routes, None, native_threads(threads)))
    else:
        data = replace(data, paths=_within(data.paths, routes, _lengths(instance, routes)))
    return _routed(instance, data, routes)


def limited_as(instance: Instance, routes: RouteSet | None) -> Instance:
    """The instance under the limits that a result names, unless it has limits already."""
    if routes is None or instance.route_set.limited:
        return instance
    return limit_routes(instance, max_legs=routes.max_legs, max_detour=routes.max_detour)


def _route_set(listed: bool, max_legs: object, max_detour: object) -> RouteSet:
    legs = None if max_legs is None else whole_number("max_legs", max_legs, 1, MAX_LEGS)
    if max_detour is None:
        return RouteSet(listed, legs)
    if not isinstance(max_detour, numbers.Real) or not 0 <= float(max_detour) < math.inf:
        raise InputError(f"max_detour must be a fraction such as 0.1, not {max_detour!r}")
    return RouteSet(listed, legs, float(max_detour))


def _lengths(instance: Instance, limits: RouteSet) -> Floats:
    data, given = instance._data, instance._labels.length
    if limits.max_detour is None:
        return np.ones(len(given))
    return _great_circle(instance, data.tail, data.head) if np.isnan(given).any() else given


def _great_circle(instance: Instance, starts: Ints, ends: Ints) -> Floats:
    latitude, longitude = instance._labels.latitude, instance._labels.longitude
    nodes = np.concatenate([starts, ends])
    if len(unplaced := nodes[np.isnan(latitude[nodes])]):
        arc = instance.arc_ids[np.isnan(instance._labels.length).argmax()]
        raise InputError(
            "a limit on the detour needs a length for every arc or coordinates for every node, but "
            f"arc {quoted(arc)} and node {quoted(instance.node_ids[unplaced[0]])} have none"
        )
    return native.great_circle_miles(
        latitude[starts], longitude[starts], latitude[ends], longitude[ends]
    )


def _limits(
    instance: Instance, routes: RouteSet, direct: Floats | None, threads: int
) -> RouteLimits:
    """A detour is measured against `direct`, or else against the shortest route."""
    data, length = instance._data, _lengths(instance, routes)
    if routes.max_detour is None:
        return RouteLimits(routes.max_legs, length, np.full(len(data.demand), math.inf))
    if direct is None:
        direct = native.shortest_lengths(listing.bare_network(data), length.tolist(), threads)
    return RouteLimits(routes.max_legs, length, native.max_lengths(direct, routes.max_detour))


def _within(paths: PathData, limits: RouteSet, length: Floats) -> PathData:
    legs = np.diff(paths.start)
    kept = legs <= (limits.max_legs or math.inf)
    if limits.max_detour is not None:
        total = np.bincount(np.repeat(np.arange(len(legs)), legs), length[paths.arcs], len(legs))
        owner = np.repeat(np.arange(len(paths.first) - 1), np.diff(paths.first))
        shortest = np.full(len(paths.first) - 1, math.inf)
        np.minimum.at(shortest, owner, total)
        kept &= total <= native.max_lengths(shortest, limits.max_detour)[owner]
    return PathData(
        first=np.cumsum(np.insert(kept, 0, False), dtype=np.int64)[paths.first],
        start=np.cumsum(np.insert(legs[kept], 0, 0), dtype=np.int64),
        arcs=paths.arcs[np.repeat(kept, legs)],
        cost=paths.cost[kept],
    )


def _routed(instance: Instance, data: NetworkData, route_set: RouteSet) -> Instance:
    problems = Problems()
    for k in without_route(data):
        cause = no_route(data, instance._labels, k, "")
        problems.error(instance.name, None, f"within these limits, {cause}")
    problems.raise_any()
    return replace(instance, _data=data, route_set=route_set)
