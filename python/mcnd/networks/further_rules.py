"""Adds measures, variation, next stops and a fleet to a generated network."""

from __future__ import annotations

import numbers
from dataclasses import dataclass, replace

import numpy as np

from mcnd._core.generate import TRUCK_CAPACITY
from mcnd.arguments import whole_number
from mcnd.data.arrays import NO_FLEET, Floats, Measure, NetworkData
from mcnd.errors import InputError

CUBIC_FEET, SQUARE_FEET = 1_500, 220
"""What a truck holds."""

SPREAD = 0.35
"""The standard deviation of the logarithm of a density or a height."""

MOST_DEVIATION = 0.5
"""As a share of the demand. Beyond it, a normal volume would often be negative."""

EMPTY_PRICE = 0.8


@dataclass(frozen=True)
class FurtherRules:
    """The fields are the arguments of `generate`."""

    measures: int
    variation: float
    extra_price: float
    next_stops: bool
    fleet: bool

    def __post_init__(self) -> None:
        whole_number("measures", self.measures, 1, 3)
        for name, least, most in (("variation", 0, 1), ("extra_price", 1, 100)):
            value = getattr(self, name)
            if not isinstance(value, numbers.Real) or not least <= float(value) <= most:
                raise InputError(f"{name} must be a number from {least} to {most}, not {value!r}")
        if self.extra_price != 1 and not self.variation:
            raise InputError("extra_price needs a variation, without which no truck is hired")

    @property
    def tags(self) -> list[str]:
        """For the instance's name."""
        chosen = {
            f"{self.measures}measures": self.measures > 1,
            "variation": self.variation > 0,
            "stops": self.next_stops,
            "fleet": self.fleet,
        }
        return [tag for tag, is_chosen in chosen.items() if is_chosen]

    def added_to(self, data: NetworkData, seed: int) -> NetworkData:
        rules = data.rules
        if self.measures > 1:
            rules = replace(rules, measures=_cube_and_floor(data, seed)[: self.measures - 1])
            data = replace(data, volume_name="Weight (lb)")
        if self.variation:
            deviation = self.variation * np.sqrt(TRUCK_CAPACITY * data.demand)
            deviation = np.minimum(deviation, MOST_DEVIATION * data.demand).round(1)
            rules = replace(rules, demand_sd=deviation)
        if self.extra_price != 1:
            price = (self.extra_price * data.fixed_cost).round(2)
            rules = replace(rules, extra_cost=np.maximum(price, data.fixed_cost))
        if self.next_stops:
            rules = replace(rules, one_next_stop=data.transfer)
        # Only the lanes between hubs have a way back.
        if self.fleet and (own := data.transfer[data.tail] & data.transfer[data.head]).any():
            rules = replace(
                rules,
                fleet=np.where(own, 0, NO_FLEET).astype(np.int64),
                fleet_names=("own",),
                empty_cost=np.where(own, (EMPTY_PRICE * data.fixed_cost).round(2), data.fixed_cost),
            )
        return replace(data, rules=rules)


def _cube_and_floor(data: NetworkData, seed: int) -> tuple[Measure, ...]:
    # Unlike NumPy's newer generator, this one gives the same numbers in every version.
    random = np.random.RandomState(divmod(seed, 2**32))
    by_origin = random.lognormal(0, SPREAD, len(data.transfer))[data.origin]
    cube = data.demand * by_origin * random.lognormal(0, SPREAD, len(data.demand))
    floor = cube * random.lognormal(0, SPREAD, len(data.demand))

    def measure(shares: Floats, capacity: int, name: str) -> Measure:
        total = data.demand.sum() / TRUCK_CAPACITY * capacity
        demand = np.maximum(np.round(shares * total / (shares.sum() or 1)), 1).astype(np.int64)
        return Measure(demand, np.full(len(data.tail), capacity, np.int64), 1, name)

    return measure(cube, CUBIC_FEET, "Cube (ft3)"), measure(floor, SQUARE_FEET, "Floor (ft2)")
