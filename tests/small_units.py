"""The cheapest units for given freight, under several measures, variation and fleets."""

import math
from collections import Counter
from functools import cache

MEASURES = ("", "_2", "_3")


class Lane:
    """An arc's row with the rows of the shipments that ride it."""

    def __init__(self, arc, riders, varies):
        self.arc, self.fixed, self.known = arc, arc["fixed_cost"], {}
        self.most = math.inf if arc["max_units"] is None else arc["max_units"]
        self.hired, self.empty = (
            self.fixed if arc.get(key) is None else arc[key] for key in ("extra_cost", "empty_cost")
        )
        self.fills, filled = [], 0
        for m in MEASURES if riders else ():
            if (capacity := arc.get(f"capacity{m}")) is not None:
                demands = [rider.get(f"demand{m}") or 0 for rider in riders]
                filled = max(filled, -(-sum(demands) // capacity))
                spreads = [
                    rider["demand_sd"] * demand / rider["demand"]
                    for rider, demand in zip(riders, demands, strict=True)
                    if rider.get("demand_sd")
                ]
                if varies:
                    self.fills.append((sum(demands) / capacity, math.hypot(*spreads) / capacity))
        self.least = max(arc["min_units"], int(bool(riders)) if varies else filled)
        self.fits = max(self.least, filled) <= self.most

    def extras(self, units):
        return max((_extras(mean, sd, units) for mean, sd in self.fills), default=0)

    def cost(self, units):
        if units not in self.known:
            self.known[units] = self.fixed * units + self.hired * self.extras(units)
        return self.known[units]

    def least_cost(self):
        """No more riders can bring the cost below this. The cost itself may fall with variance."""
        return self.fixed * max([self.least, *(mean for mean, _ in self.fills)])

    def best_units(self, floor):
        while floor < self.most and self.cost(floor + 1) < self.cost(floor):
            floor += 1
        return floor

    def running(self, floor, total):
        """The least cost of `total` loaded and empty units, and how many of them are loaded."""
        if not floor <= total <= self.most:
            return math.inf, floor
        if (key := (floor, total)) not in self.known:
            empty, fewer = self.running(floor, total - 1)
            self.known[key] = min((self.cost(total), total), (empty + self.empty, fewer))
        return self.known[key]


@cache
def _extras(mean, sd, units):
    if not sd:
        return max(0, math.ceil(mean) - units)
    counts = range(units, math.ceil(mean + 10 * sd) + 1)
    return sum(math.erfc((count - mean) / (sd * math.sqrt(2))) / 2 for count in counts)


def cheapest_units(lanes, floor, below):
    """The least cost of units, extras and empties with at least `floor` planned, and those units.

    The cost is infinite if a fleet cannot be balanced, and may be so if it is not `below`.
    """
    units = {a: lane.best_units(floor[a]) for a, lane in lanes.items()}
    costs = {a: lane.cost(units[a]) for a, lane in lanes.items()}
    if sum(costs.values()) >= below:
        return math.inf, units
    for fleet in {lane.arc.get("fleet") for lane in lanes.values()} - {None}:
        own = {a: lane for a, lane in lanes.items() if lane.arc.get("fleet") == fleet}
        if (totals := _balanced(own, floor, {a: units[a] for a in own})) is None:
            return math.inf, units
        for a, total in totals.items():
            costs[a], units[a] = own[a].running(floor[a], total)
    return sum(costs.values()), units


def _balanced(lanes, floor, totals):
    """Costs are convex, so from each lane's best count, shortest paths of one unit stay optimal."""
    while True:
        surplus, steps = Counter(), []
        for a, lane in lanes.items():
            tail, head = lane.arc["from"], lane.arc["to"]
            surplus.update({head: totals[a], tail: -totals[a]})
            now = lane.running(floor[a], totals[a])[0]
            for start, end, change in ((tail, head, 1), (head, tail, -1)):
                if (cost := lane.running(floor[a], totals[a] + change)[0]) < math.inf:
                    steps.append((start, end, cost - now, (a, change)))
        source = max(surplus, key=surplus.get)
        if not surplus[source]:
            return totals
        paths = {source: (0, (), {source})}
        for start, end, cost, step in steps * len(surplus):
            if start in paths and end not in paths[start][2]:
                total, path, seen = paths[start]
                if end not in paths or total + cost < paths[end][0]:
                    paths[end] = (total + cost, (*path, step), seen | {end})
        if (sink := next((node for node in paths if surplus[node] < 0), None)) is None:
            return None
        for a, change in paths[sink][1]:
            totals[a] += change
