"""Where to draw each node: at its coordinates, or so that distances resemble the lanes' lengths."""

from __future__ import annotations

import heapq
import math
from typing import NamedTuple

import numpy as np

from mcnd.data.arrays import Floats, Ints
from mcnd.data.instance import Instance

PIVOT_WORK = 2_000_000
"""Pivots times arcs: the effort spent on distances."""

PIVOTS = (8, 200)
"""The fewest and most nodes from which distances are measured."""

ROUNDS = 80


class Projection(NamedTuple):
    """Longitudes count from `middle`, and shrink by `scale` as at the network's latitude."""

    middle: float
    scale: float

    def place(self, latitude: Floats, longitude: Floats) -> Floats:
        return np.column_stack([(longitude - self.middle) * self.scale, latitude])


def node_positions(instance: Instance) -> tuple[Floats, Projection | None]:
    """An `(x, y)` row per node, and their projection if they are places on a map."""
    data, labels = instance._data, instance._labels
    length = less_flat_part(data.fixed_cost) if np.isnan(labels.length).any() else labels.length
    return positions(labels.latitude, labels.longitude, data.tail, data.head, length)


def less_flat_part(price: Floats) -> Floats:
    """A stand-in for length: a truck's price is a flat part plus a part per mile."""
    return price - 0.9 * price.min() if len(price) else price


def positions(
    latitude: Floats, longitude: Floats, tail: Ints, head: Ints, length: Floats
) -> tuple[Floats, Projection | None]:
    placed = ~np.isnan(latitude)
    if 2 * placed.sum() <= len(placed) or np.ptp(latitude[placed]) + np.ptp(longitude[placed]) == 0:
        return _by_distance(len(placed), tail, head, length), None
    # Longitudes count from their circular mean, so that a network may span the date line.
    middle = np.angle(np.exp(1j * np.radians(longitude[placed])).sum(), deg=True)
    projection = Projection(float(middle), math.cos(math.radians(latitude[placed].mean())))
    points = projection.place(latitude, (longitude - middle + 180) % 360 - 180 + middle)
    # A node without coordinates goes amid its neighbours, drawn a little toward the centre.
    sums, weights = np.tile(points[placed].mean(axis=0), (len(points), 1)), np.ones(len(points))
    for node, other in ((tail, head), (head, tail)):
        known = placed[other]
        np.add.at(sums, node[known], 3 * points[other[known]])
        np.add.at(weights, node[known], 3)
    return np.where(placed[:, None], points, sums / weights[:, None]), projection


def _by_distance(count: int, tail: Ints, head: Ints, length: Floats) -> Floats:
    """Stress majorization against a set of pivots, started from their principal components."""
    if count < 3 or not len(tail):
        angle = np.linspace(0, 2 * math.pi, count, endpoint=False)
        return np.column_stack([np.cos(angle), np.sin(angle)])
    wanted = min(count, int(np.clip(PIVOT_WORK // (len(tail) + 10 * count), *PIVOTS)))
    pivots = np.linspace(0, count - 1, wanted).astype(np.int64)
    distance = _distances(count, tail, head, length, pivots)
    squared = distance**2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1)[:, None] + squared.mean()
    vectors, values, _ = np.linalg.svd(centred, full_matrices=False)
    points = (vectors[:, 0] * values[0] ** 0.5) + 1j * (vectors[:, 1] * values[1] ** 0.5)
    # Nodes with the same neighbours would otherwise never part.
    points += 1e-2 * np.abs(points).max(initial=1e-9) * np.exp(1j * np.arange(count))
    weight = np.divide(1, squared, out=np.zeros_like(squared), where=squared > 0)
    for _ in range(ROUNDS):
        away = points[:, None] - points[pivots]
        target = points[pivots] + distance * away / np.maximum(np.abs(away), 1e-12)
        points = (points + (weight * target).sum(axis=1) / weight.sum(axis=1)) / 2
    return np.column_stack([points.real, points.imag])


def _distances(count: int, tails: Ints, heads: Ints, length: Floats, pivots: Ints) -> Floats:
    """From each node to each pivot, over arcs in either direction."""
    length = np.clip(length / (np.median(length) or 1), 0.2, 5)
    neighbours: list[list[tuple[int, float]]] = [[] for _ in range(count)]
    for tail, head, own in zip(tails.tolist(), heads.tolist(), length.tolist(), strict=True):
        neighbours[tail].append((head, own))
        neighbours[head].append((tail, own))
    columns = []
    for pivot in pivots.tolist():
        reached, queue = [math.inf] * len(neighbours), [(0.0, pivot)]
        reached[pivot] = 0.0
        while queue:
            so_far, node = heapq.heappop(queue)
            for other, own in neighbours[node] if so_far == reached[node] else ():
                if so_far + own < reached[other]:
                    reached[other] = so_far + own
                    heapq.heappush(queue, (so_far + own, other))
        columns.append(reached)
    distance = np.array(columns).T
    apart = np.isinf(distance)
    return np.where(apart, 1.2 * distance[~apart].max(initial=1), distance)
