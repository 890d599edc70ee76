"""The units that are hired on the day, where demands are independent and normal."""

from __future__ import annotations

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from mcnd.checking.allowed import TOLERANCE
from mcnd.checking.flows import Flows
from mcnd.data.arrays import UNLIMITED, Floats, Ints, NetworkData

WINDOW = 9
"""A load is this many deviations from its mean with a chance of 1e-19."""

WIDE = 100
"""From a deviation of this many units, a series gives the sum of the tails to the last digit."""


class NormalLoad(NamedTuple):
    """A lane's load in one measure, counted in units. `filled` is the mean, rounded up exactly."""

    mean: float
    deviation: float
    filled: int

    def overflow_chance(self, units: int) -> float:
        if not self.deviation:
            return float(self.filled > units)
        return math.erfc((units - self.mean) / (self.deviation * math.sqrt(2))) / 2

    def extras(self, units: int) -> float:
        """The sum of `overflow_chance` from `units` up."""
        mean, deviation = self.mean, self.deviation
        if not deviation:
            return max(self.filled - units, 0)
        if deviation >= WIDE:  # Euler-Maclaurin.
            z, tail = (units - mean) / deviation, self.overflow_chance(units)
            density = math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
            corrections = 1 / (12 * deviation) - (z * z - 1) / (720 * deviation**3)
            return deviation * (density - z * tail) + tail / 2 + density * corrections
        first = max(units, math.floor(mean - WINDOW * deviation))
        counts = range(first, math.ceil(mean + WINDOW * deviation) + 1)
        return first - units + math.fsum(map(self.overflow_chance, counts))


class Variation:
    """The loads of a plan's lanes. Without variation, nothing is ever hired."""

    def __init__(self, data: NetworkData, flows: Flows) -> None:
        self._data = data
        self._loads: dict[int, list[NormalLoad]] = {}
        if not data.rules.varies:
            return
        spread = data.rules.demand_sd * data.volume_scale / np.maximum(data.demand, 1)
        for measure, loads, filled in zip(
            data.all_measures, flows.measured, flows.filled, strict=True
        ):
            deviations = np.sqrt(flows.per_arc((spread * measure.demand) ** 2))
            for a in np.flatnonzero(flows.is_used & (measure.capacity != UNLIMITED)).tolist():
                size = int(measure.capacity[a])
                load = NormalLoad(int(loads[a]) / size, float(deviations[a]) / size, int(filled[a]))
                self._loads.setdefault(a, []).append(load)

    def overflow(self, units: Ints) -> tuple[Floats, Floats]:
        """Per arc, the expected extras and the chance of any, in the measure that has the most."""
        extras, chances = np.zeros(len(units)), np.zeros(len(units))
        for a, loads in self._loads.items():
            count = int(units[a])
            extras[a], chances[a] = max((x.extras(count), x.overflow_chance(count)) for x in loads)
        return extras, chances

    def worth_planning(self, a: int, least: int, most: int) -> int:
        """From `least` to `most` units, the largest count at which the lane costs least."""
        if a not in self._loads:
            return least
        planned, hired = self._data.fixed_cost[a], self._data.extra_cost[a]

        def extras(units: int) -> float:
            return max(load.extras(units) for load in self._loads[a])

        def next_is_a_loss(units: int) -> bool:
            return bool(hired * (extras(units) - extras(units + 1)) <= planned * (1 - TOLERANCE))

        return least + bisect_left(range(least, most), True, key=next_is_a_loss)
