"""Days and timed prices for the middle-mile route files, by their authors' rules."""

from __future__ import annotations

import math

from mcnd._core import generate as tariff

WAIT_TIME = 3.5
"""The mean wait, in days, for one departure a week."""

MAX_TRUCKS = 7
MAX_LTL_DISPATCHES = 5
MAX_LTL_POUNDS = 4_000


def truckload_days(miles: float) -> float:
    return round(max(0.5, miles / 550), 1)


def direct_cost(pounds: float, miles: float, lead_time: float) -> float | None:
    """The price of the cheapest mode and weekly frequency that is on time, if one is."""
    truck = tariff.truckload_cost(miles)

    def frequencies(days: float, most: int, room: float) -> list[int]:
        on_time = (n for n in range(1, most + 1) if days + WAIT_TIME / n <= lead_time * (1 + 1e-9))
        return [n for n in on_time if pounds <= n * room]

    trucks = frequencies(truckload_days(miles), MAX_TRUCKS, tariff.TRUCK_CAPACITY)
    dispatches = frequencies(_ltl_days(miles), MAX_LTL_DISPATCHES, MAX_LTL_POUNDS)
    prices = [n * truck for n in trucks] + [n * _ltl_cost(pounds / n, truck) for n in dispatches]
    return min(prices, default=None)


def _ltl_days(miles: float) -> float:
    return max(1, 0.5 + math.ceil(miles / 550 + miles / 2100 - 0.5))


def _ltl_cost(pounds: float, truck: float) -> float:
    if pounds <= 2_700:
        return truck * (0.05 + min(pounds, 2_000) / 3_200)
    return truck * pounds / MAX_LTL_POUNDS
