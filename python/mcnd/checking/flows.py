"""A plan's routes leg by leg, and what they put on arcs and through nodes."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import chain

import numpy as np

from mcnd.checking.allowed import Way
from mcnd.data.arrays import UNLIMITED, Floats, Ints, Routes
from mcnd.data.instance import Instance

Ways = Mapping[int, Way]
"""By commodity. One that is absent is not carried and costs nothing."""


def as_arrays(ways: Ways, commodities: int, units: Ints | None = None) -> Routes:
    """A commodity without a way gets no arcs and is not direct."""
    every = [ways.get(k, ()) for k in range(commodities)]
    arcs = [way or () for way in every]
    return Routes(
        np.array([way is None for way in every], np.bool_),
        np.cumsum([0, *map(len, arcs)], dtype=np.int64),
        np.fromiter(chain.from_iterable(arcs), np.int64),
        units,
    )


def as_ways(routes: Routes) -> dict[int, Way]:
    arcs, start = tuple(routes.arcs.tolist()), routes.start.tolist()
    direct = enumerate(routes.direct.tolist())
    return {k: None if is_direct else arcs[start[k] : start[k + 1]] for k, is_direct in direct}


class Flows:
    """Volumes are scaled, and under variation they are the means."""

    def __init__(self, instance: Instance, ways: Ways) -> None:
        data = instance._data
        routes = as_arrays(ways, len(data.demand))
        self._arcs = len(data.tail)
        self.arc = routes.arcs
        self.commodity = np.repeat(np.arange(len(data.demand)), np.diff(routes.start))
        self.follows_transfer = np.arange(len(self.arc)) > routes.start[self.commodity]
        self.node = data.tail[self.arc]
        self.volume = data.demand[self.commodity]
        # Doubles add volumes exactly up to the largest total demand.
        handled = np.bincount(self.node, self.volume * self.follows_transfer, len(data.transfer))
        self.handled = handled.astype(np.int64)
        self.measured = [self.per_arc(m.demand).astype(np.int64) for m in data.all_measures]
        """The loads in each measure."""
        self.loads = self.measured[0]
        self.filled = [
            np.where(measure.capacity == UNLIMITED, 0, -(-loads // measure.capacity))
            for measure, loads in zip(data.all_measures, self.measured, strict=True)
        ]
        """The units that the loads fill, in each measure."""
        self.filled_units: Ints = np.max(self.filled, axis=0)
        self.is_used = np.bincount(self.arc, minlength=self._arcs) > 0
        self.least_units = self.is_used.astype(np.int64) if data.rules.varies else self.filled_units
        """What the freight needs. Under variation that is one planned unit, for any shipment."""

    def per_arc(self, by_commodity: Ints | Floats) -> Floats:
        """The sum of a figure over each arc's commodities."""
        return np.bincount(self.arc, by_commodity[self.commodity], self._arcs).astype(np.float64)
