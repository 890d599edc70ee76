"""Coordinates from which lengths are worked out, and so must be right."""

from __future__ import annotations

import numpy as np

from mcnd.data.arrays import Flags, Floats
from mcnd.io.network.validate import coordinates
from mcnd.io.problems import listed, quoted
from mcnd.io.tables.table import Table

EARTH_RADIUS = 6371.0088
"""The mean, in km."""

SETTLED = (-56, 72)
"""The latitudes between which freight moves."""

FAR = 4
"""A site is out of place if it is this many times as far from the middle as the median site is, and
as it would be with its coordinates swapped."""


def great_circle(start: Floats, ends: Floats) -> Floats:
    """In km, from one `(latitude, longitude)` to each of several."""
    (latitude, longitude), (latitudes, longitudes) = np.radians(start), np.radians(ends).T
    across = np.cos(latitude) * np.cos(latitudes) * np.sin((longitudes - longitude) / 2) ** 2
    haversine = np.sin((latitudes - latitude) / 2) ** 2 + across
    kilometres: Floats = 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    return kilometres


def usable_coordinates(nodes: Table) -> tuple[Floats, set[str]]:
    """A row for each node, and the nodes at 0, 0, which is how geocoders say "not found"."""
    places, names = np.column_stack(coordinates(nodes)), np.array(nodes.cells("id"), object)
    at_zero = (places == 0).all(axis=1)
    places[at_zero] = np.nan
    placed = np.flatnonzero(~np.isnan(places).any(axis=1))
    if len(swapped := placed[_look_swapped(places[placed])]):
        cause = f"latitude and longitude look swapped for {listed(map(quoted, names[swapped]))}"
        nodes.warn("swapped coordinates", int(swapped[0]), f"{cause}; they are read as they stand")
    return places, set(names[at_zero])


def _look_swapped(places: Floats) -> Flags:
    def is_settled(latitudes: Floats) -> Flags:
        return (SETTLED[0] <= latitudes) & (latitudes <= SETTLED[1])

    could_be = is_settled(places[:, 1])
    found = could_be & ~is_settled(places[:, 0])
    if len(places) > 2:
        middle = np.median(places, axis=0)
        away, otherwise = great_circle(middle, places), great_circle(middle, places[:, ::-1])
        found |= could_be & (away > FAR * np.maximum(otherwise, np.median(away)))
    return found
